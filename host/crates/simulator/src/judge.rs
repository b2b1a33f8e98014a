//! The gate's real judge, with a note of all that it is given and all that it answers.

use crate::terms::stamp;
use limitgate_engine::catalog::IdTable;
use limitgate_engine::firm::{Caller, LOG_IS_FULL, MessageJudge, SharedRisk, View, has_room_for_orders};
use limitgate_gate::Verdict;
use limitgate_globex::ilink::{Ask, Message, Refusal, SessionNews};
use limitgate_log::Log;
use limitgate_market::Time;
use limitgate_session::{Judge, SessionName};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

pub fn time(now: Duration) -> Time {
    Time(stamp(now) as i64)
}

/// One of the firm's messages, and what has become of it.
pub struct Judgement {
    pub frame: Vec<u8>,
    /// The entries of a mass quote that had been refused before.
    pub skipped: Vec<u32>,
    /// With the id of each order, side of a quote or cancel.
    pub verdicts: Vec<(String, Verdict)>,
    /// Whether each of those is of an order.
    are_orders: Vec<bool>,
    pub is_log_full: bool,
}

impl Judgement {
    pub fn of_orders(&self) -> impl Iterator<Item = &(String, Verdict)> {
        self.verdicts
            .iter()
            .zip(&self.are_orders)
            .filter(|(_, is_order)| **is_order)
            .map(|(verdict, _)| verdict)
    }
}

/// What has reached the judge.
pub enum Note {
    Judged(Judgement),
    Established {
        uuid: u64,
    },
    /// The exchange's last report before this UUID had this number.
    FollowsOn {
        last: u32,
    },
    /// The exchange's next report will have this number.
    Next(u32),
    Report {
        number: u32,
        frame: Vec<u8>,
    },
    NotApplied(Range<u32>),
    Behind(bool),
    Unread(bool),
}

pub struct NotingJudge {
    pub judge: MessageJudge,
    /// `None` unless there are accounts.
    pub shared: Option<Arc<SharedRisk>>,
    pub table: Rc<RefCell<IdTable>>,
    /// `None` unless orders need room in it.
    pub log: Option<Arc<Log>>,
    /// Since these were last taken.
    pub notes: Vec<Note>,
    /// The relay has said that it no longer reads the exchange.
    pub is_unread: bool,
}

struct Noting<F> {
    verdicts: Vec<(String, Verdict)>,
    refuse: F,
}

impl<F: FnMut(usize, Refusal)> Caller for Noting<F> {
    fn judged(&mut self, id: &str, verdict: Verdict) {
        self.verdicts.push((id.into(), verdict));
    }

    fn refused(&mut self, place: usize, refusal: Refusal) {
        (self.refuse)(place, refusal);
    }
}

impl NotingJudge {
    /// Its process is killed, so the ledger hears no more of this connection.
    pub fn fall_silent(&mut self) {
        if let Some(risk) = self.judge.risk.take() {
            risk.abandon();
        }
    }
}

impl Judge for NotingJudge {
    fn judge(
        &mut self,
        frame: &[u8],
        message: &Message,
        skipped: &[u32],
        now: Duration,
        refuse: impl FnMut(usize, Refusal),
    ) {
        let is_log_full = self.log.as_deref().is_some_and(|log| !has_room_for_orders(log));
        let refusal = is_log_full.then_some((Verdict::Closed, LOG_IS_FULL));
        let view = View { table: &self.table.borrow(), refusal, time: time(now) };
        let mut noting = Noting { verdicts: Vec::new(), refuse };
        self.judge.judge(frame, message, skipped, view, &mut noting);
        let mut are_orders = Vec::new();
        message.for_each(skipped, |_, ask| are_orders.push(matches!(ask, Ask::Order(..))));
        let judgement = Judgement {
            frame: frame.into(),
            skipped: skipped.into(),
            verdicts: noting.verdicts,
            are_orders,
            is_log_full,
        };
        self.notes.push(Note::Judged(judgement));
    }

    fn established(&mut self, name: SessionName) {
        self.notes.push(Note::Established { uuid: name.uuid });
    }

    fn handle_news(&mut self, news: SessionNews) {
        let Some(risk) = &mut self.judge.risk else { return };
        self.notes.extend(match news.clone() {
            SessionNews::FollowsOn { last, .. } => Some(Note::FollowsOn { last }),
            SessionNews::Next { number, .. } => Some(Note::Next(number)),
            SessionNews::Report { frame, number, .. } => Some(Note::Report { number, frame: frame.into() }),
            SessionNews::NotApplied(numbers) => Some(Note::NotApplied(numbers)),
            SessionNews::Behind(is_behind) => Some(Note::Behind(is_behind)),
            SessionNews::Unread(is_unread) => {
                self.is_unread = is_unread;
                Some(Note::Unread(is_unread))
            }
            SessionNews::Carries { .. } | SessionNews::Ended | SessionNews::Left => None,
        });
        let is_report = matches!(news, SessionNews::Report { .. });
        risk.handle_news(news, || self.table.borrow());
        // The server's own thread does this within a moment, and the model knows of no such moment.
        if let Some(shared) = self.shared.as_ref().filter(|_| is_report) {
            let mut risk = shared.lock();
            risk.revalue();
            risk.log_prices();
        }
    }
}
