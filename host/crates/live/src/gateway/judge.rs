//! Judges a firm's messages against the board's table, and puts each verdict in the audit trail.

use super::board::{Board, View};
use super::counts::Counts;
use crate::trail::{TRAIL_IS_FULL, TrailSender};
use limitgate_engine::firm::SessionRisk;
use limitgate_gate::Verdict;
use limitgate_globex::ilink::{Ask, Message, Origin, Refusal, SessionNews, text};
use limitgate_records::judged::{Judged, OBSERVED};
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
    /// `None` unless the firm has limits of its own.
    pub(super) risk: Option<SessionRisk>,
}

impl BoardJudge {
    pub fn new(board: Arc<Board>, counts: Arc<Counts>, trail: Option<TrailSender>, port: u16) -> Self {
        let risk = board.accounts.clone().map(SessionRisk::new);
        Self { board, counts, trail, port, risk, session: format!("port {port}").into(), has_judged: false }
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
        let (view, is_observing) = (&self.view(message, now), self.board.is_observing);
        let mut firm = self.risk.as_mut().and_then(|risk| risk.begin(frame, message, &view.table));
        // Counts a verdict. If a trail is kept, returns the start of its row.
        let count = |verdict: Verdict| {
            self.counts.verdicts[verdict as usize].add(1);
            let blank = || Judged::new(view.time, verdict, self.session.clone(), view.table.generation);
            self.trail.as_ref().map(|_| Judged { trader: text(&Origin::of(frame).sender), ..blank() })
        };
        let record = |row: Judged| {
            let warning = if is_observing && !row.verdict.passes() { Some(OBSERVED) } else { row.warning };
            self.trail.iter().zip(Some(Judged { warning, ..row })).for_each(|(trail, row)| trail.send(&row));
        };
        let mut refuse = |place: usize, refusal: Refusal| (!is_observing).then(|| refuse(place, refusal));
        message.for_each(skipped, |place, ask| match ask {
            Ask::Order(order, part) => {
                let found = view.table.find(order.instrument, view.refusal);
                let (order, ruling) = found.judge(order);
                let finding =
                    firm.as_mut().map(|firm| firm.order(&found, &order, part, ruling.verdict, view.time));
                let (verdict, firm) = (
                    finding.map_or(ruling.verdict, |finding| finding.verdict),
                    firm.as_ref().zip(finding.as_ref()),
                );
                if let Some(blank) = count(verdict) {
                    let row = Judged {
                        symbol: found.symbol(),
                        limits: found.limits(),
                        warning: found.warning(),
                        ..blank.with_order(&order)
                    };
                    record(firm.into_iter().fold(row, |row, (firm, finding)| {
                        row.with_firm(firm.account(finding), finding.breach, finding.warning)
                    }));
                }
                if !verdict.passes() {
                    let refusal = firm.map_or_else(
                        || found.refusal(ruling, view.time),
                        |(firm, finding)| firm.refusal(&found, ruling, finding, view.time),
                    );
                    refusal.and_then(|refusal| refuse(place, refusal));
                }
            }
            Ask::Cancel { security, side, id, part } => {
                let found = || security.map(|security| view.table.find(security, None));
                if let Some((firm, side)) = firm.as_mut().zip(side) {
                    found().into_iter().for_each(|found| firm.cancel_side(&found, side, part));
                }
                if let Some(blank) = count(Verdict::Accept) {
                    let (symbol, limits) =
                        found().map(|found| (found.symbol(), found.limits())).unwrap_or_default();
                    record(Judged { event: "cancel", id: id.into(), symbol, limits, side, ..blank });
                }
            }
            Ask::Unjudged(verdict) => {
                count(verdict).into_iter().for_each(record);
                refuse(place, Refusal::of_message(verdict, view.time.0 as u64));
            }
        });
    }

    #[inline]
    fn hear(&mut self, news: SessionNews) {
        if let Some(risk) = &mut self.risk {
            risk.hear(news, || self.board.table());
        }
    }

    fn established(&mut self, name: SessionName) {
        self.session = format!("{}:{}", name.label(), self.port).into();
        tracing::info!(event = "gateway", session = %self.session, uuid = name.uuid, "the session is established");
    }
}
