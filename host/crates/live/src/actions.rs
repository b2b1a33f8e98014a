//! Puts what operators have done in the audit trail.

use compact_str::CompactString;
use limitgate_engine::firm::{Row, RowSender};
use limitgate_market::Time;
use std::collections::VecDeque;

/// A table of positions or a risk file may make a great many rows, which go to the log a few at a time.
const ROWS_PER_TURN: usize = 1024;

/// Who has done something.
#[derive(Clone, Copy)]
pub struct Who<'a> {
    /// The connection's name in the audit trail.
    pub session: &'a str,
    pub user: &'a str,
}

impl Who<'_> {
    pub const START: Self = Self { session: "start", user: "" };
    pub const SERVER: Self = Self { session: "server", user: "" };
    pub const CARD: Self = Self { session: "card", user: "" };
}

/// A row that is not in the log yet.
struct Action {
    time: i64,
    generation: u64,
    event: &'static str,
    session: CompactString,
    user: CompactString,
    account: CompactString,
    detail: String,
}

#[derive(Default)]
pub struct Actions(VecDeque<Action>);

impl Actions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(
        &mut self,
        time: Time,
        generation: u64,
        event: &'static str,
        who: Who,
        account: &str,
        detail: &str,
    ) {
        self.0.push_back(Action {
            time: time.0,
            generation,
            event,
            session: who.session.into(),
            user: who.user.into(),
            account: account.into(),
            detail: detail.into(),
        });
    }

    /// Sends the oldest rows. A long queue waits unless the log `is_mostly_empty`, so that orders have room there.
    pub fn send_some(&mut self, trail: &mut RowSender, is_mostly_empty: bool) {
        if !is_mostly_empty && self.0.len() > ROWS_PER_TURN {
            return;
        }
        for action in self.0.drain(..ROWS_PER_TURN.min(self.0.len())) {
            trail.send(&Row {
                time: action.time,
                generation: action.generation,
                event: action.event,
                session: &action.session,
                trader: &action.user,
                account: &action.account,
                detail: &action.detail,
                ..Row::default()
            });
        }
    }
}
