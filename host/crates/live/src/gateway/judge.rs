//! Judges a firm's messages against the board's table, and puts each verdict in the audit trail.

use super::board::{Board, View};
use super::counts::Counts;
use super::starting::{ConnectionId, Starting};
use crate::trail::{TRAIL_IS_FULL, TrailSender};
use limitgate_engine::catalog::IdTable;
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
    /// `None` unless the firm has limits of its own, and the server has started.
    risk: Option<SessionRisk>,
    /// `Some` until it has seen that the server has started.
    early: Option<ConnectionId>,
}

impl BoardJudge {
    pub fn new(board: Arc<Board>, counts: Arc<Counts>, trail: Option<TrailSender>, port: u16) -> Self {
        let early = board.starting().connect();
        let risk = board.accounts().filter(|_| early.is_none()).map(SessionRisk::new);
        let session = format!("port {port}").into();
        Self { board, counts, trail, port, risk, early, session, has_judged: false }
    }

    /// Gives `act` the notes of the start, unless that is over.
    #[inline]
    pub(super) fn if_starting<T>(&mut self, act: impl FnOnce(&mut Starting, ConnectionId) -> T) -> Option<T> {
        let (id, mut starting) = (self.early?, self.board.starting());
        if !starting.is_over {
            return Some(act(&mut starting, id));
        }
        self.early = None;
        self.risk = starting.take(id).or_else(|| self.board.accounts().map(SessionRisk::new));
        None
    }

    /// Whether the accounts want this connection dropped.
    #[inline]
    pub(super) fn must_cut(&self, is_woken: bool) -> bool {
        self.risk.as_ref().is_some_and(|risk| risk.must_cut(is_woken))
    }

    #[inline]
    fn view(&self, message: &Message, now: Duration) -> View {
        let now = self.board.origin + now;
        if !message.can_trade() {
            return self.board.glance(now);
        } else if self.early.is_some() {
            return self.board.view_while_starting(now);
        }
        let has_halted = |table: &IdTable| {
            let mut are_all_halted = true;
            message.for_each(&[], |_, ask| {
                are_all_halted &= !matches!(ask, Ask::Order(order, _) if !table.has_halted(order.instrument))
            });
            are_all_halted
        };
        let (view, is_trail_full) =
            (self.board.view(now, has_halted), self.trail.as_ref().is_some_and(TrailSender::is_full));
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
        self.if_starting(|starting, id| starting.note_message(id, frame, skipped));
        let (view, is_observing) = (&self.view(message, now), self.board.is_observing);
        let mut firm = self.risk.as_mut().and_then(|risk| risk.begin(frame, message, &view.table));
        // The orders of a message share one row, of which each sets every part that another does.
        let blank = |verdict: Verdict| Judged {
            trader: text(&Origin::of(frame).sender),
            ..Judged::new(view.time, verdict, self.session.clone(), view.table.generation)
        };
        let (trail, mut order_row) = (self.trail.as_ref(), None);
        let count = |verdict: Verdict| self.counts.verdicts[verdict as usize].add(1);
        let record = |row: &mut Judged| {
            row.warning = if is_observing && !row.verdict.passes() { Some(OBSERVED) } else { row.warning };
            trail.into_iter().for_each(|trail| trail.send(row));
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
                count(verdict);
                if trail.is_some() {
                    let row = order_row.get_or_insert_with(|| blank(verdict));
                    (row.verdict, row.symbol) = (verdict, found.symbol());
                    (row.limits, row.warning) = (found.limits(), found.warning());
                    row.set_order(&order);
                    if let Some((firm, finding)) = firm {
                        row.set_firm(firm.account(finding), finding.breach, finding.warning);
                    }
                    record(row);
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
                count(Verdict::Accept);
                if trail.is_some() {
                    let (symbol, limits) =
                        found().map(|found| (found.symbol(), found.limits())).unwrap_or_default();
                    record(&mut Judged {
                        event: "cancel",
                        id: id.into(),
                        symbol,
                        limits,
                        side,
                        ..blank(Verdict::Accept)
                    });
                }
            }
            Ask::Unjudged(verdict) => {
                count(verdict);
                record(&mut blank(verdict));
                refuse(place, Refusal::of_message(verdict, view.time.0 as u64));
            }
        });
    }

    #[inline]
    fn hear(&mut self, news: SessionNews) {
        self.if_starting(|starting, id| starting.note_news(id, news.clone()));
        if let Some(risk) = &mut self.risk {
            risk.hear(news, || self.board.table());
        }
    }

    fn established(&mut self, name: SessionName) {
        self.session = format!("{}:{}", name.label(), self.port).into();
        tracing::info!(event = "gateway", session = %self.session, uuid = name.uuid, "the session is established");
    }
}

impl Drop for BoardJudge {
    fn drop(&mut self) {
        if let Some(id) = self.early.filter(|_| !std::thread::panicking()) {
            self.board.starting().disconnect(id);
        }
    }
}
