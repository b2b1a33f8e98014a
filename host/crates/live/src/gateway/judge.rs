//! Judges a firm's messages against the board's table, and puts each verdict in the audit trail.

use super::board::{Board, View};
use super::counts::Counts;
use crate::trail::{TRAIL_IS_FULL, TrailSender};
use limitgate_gate::Verdict;
use limitgate_globex::ilink::{Ask, Message, Origin, Refusal, text};
use limitgate_records::judged::Judged;
use limitgate_session::{Judge, SessionName};
use std::sync::Arc;
use std::time::Duration;

/// It allocates nothing for an order. Its times count from the board's origin.
pub struct BoardJudge {
    pub(super) board: Arc<Board>,
    pub(super) counts: Arc<Counts>,
    trail: Option<TrailSender>,
    /// The gateway's port, and the session's name in the trail.
    port: u16,
    pub(super) session: Arc<str>,
    /// Something has been judged since this was last cleared.
    pub(super) has_judged: bool,
}

impl BoardJudge {
    pub fn new(board: Arc<Board>, counts: Arc<Counts>, trail: Option<TrailSender>, port: u16) -> Self {
        Self { board, counts, trail, port, session: format!("port {port}").into(), has_judged: false }
    }

    #[inline]
    fn view(&self, message: &Message, now: Duration) -> View {
        let now = self.board.origin + now;
        if !message.can_trade() {
            return self.board.glance(now);
        }
        let (view, is_trail_full) =
            (self.board.view(now), self.trail.as_ref().is_some_and(TrailSender::is_full));
        View { refusal: view.refusal.or(is_trail_full.then_some((Verdict::Closed, TRAIL_IS_FULL))), ..view }
    }

    /// Counts a verdict. `fill` adds what is known of the order, and runs only if a trail is kept.
    #[inline]
    fn note(&self, frame: &[u8], verdict: Verdict, view: &View, fill: impl FnOnce(Judged) -> Judged) {
        self.counts.verdicts[verdict as usize].add(1);
        if let Some(trail) = &self.trail {
            let blank = Judged::new(view.time, verdict, self.session.clone(), view.table.generation);
            trail.send(&fill(Judged { trader: text(&Origin::of(frame).sender), ..blank }));
        }
    }
}

impl Judge for BoardJudge {
    #[inline]
    fn judge(
        &mut self,
        frame: &[u8],
        message: &Message,
        skipped: &[u32],
        now: Duration,
        mut refuse: impl FnMut(usize, Refusal),
    ) {
        self.has_judged = true;
        let view = &self.view(message, now);
        message.for_each(skipped, |place, ask| match ask {
            Ask::Order(order) => {
                let found = view.table.find(order.instrument, view.refusal);
                let (order, ruling) = found.judge(order);
                self.note(frame, ruling.verdict, view, |blank| Judged {
                    symbol: found.symbol(),
                    limits: found.limits(),
                    warning: found.warning(),
                    ..blank.with_order(&order)
                });
                found.refusal(ruling, view.time).into_iter().for_each(|refusal| refuse(place, refusal));
            }
            Ask::Cancel { security, side, id } => self.note(frame, Verdict::Accept, view, |blank| {
                let found = security.map(|security| view.table.find(security, None));
                let (symbol, limits) =
                    found.map(|found| (found.symbol(), found.limits())).unwrap_or_default();
                Judged { event: "cancel", id: id.into(), symbol, limits, side, ..blank }
            }),
            Ask::Unjudged(verdict) => {
                self.note(frame, verdict, view, |blank| blank);
                refuse(place, Refusal::of_message(verdict, view.time.0 as u64));
            }
        });
    }

    fn established(&mut self, name: SessionName) {
        self.session = format!("{}:{}", name.label(), self.port).into();
        tracing::info!(event = "gateway", session = %self.session, uuid = name.uuid, "the session is established");
    }
}
