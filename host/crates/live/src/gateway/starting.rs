//! Carries sessions while the server reads its files, so that a cancel need not wait for that.
//!
//! The accounts cannot follow a session without the instruments. So all that they must be told is kept here,
//! in the order in which it happened, and they are told before the first order is judged.

use limitgate_engine::catalog::IdTable;
use limitgate_engine::firm::{Accounts, SessionRisk};
use limitgate_gate::Verdict;
use limitgate_globex::ilink::frames::{first_frame, number_field};
use limitgate_globex::ilink::{Ask, Message, SessionNews};
use limitgate_market::Time;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

/// Why an order is refused until then.
pub const STARTING: &str = "the server is starting";
/// How long a connection's orders may wait for the start, and how many bytes of them.
pub const LONGEST_WAIT: Duration = Duration::from_secs(1);
const MOST_WAITING: usize = 64 << 10;
/// Past this, the exchange is not read. A cancel of quotes is then not noted, so those quotes go on counting.
const MOST_NOTES: usize = 1 << 18;

type Note = Box<dyn FnOnce(&mut SessionRisk, &IdTable, Time) + Send>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ConnectionId(u64);

#[derive(Default)]
pub struct Starting {
    pub is_over: bool,
    connections: u64,
    /// With no note, the connection has ended.
    notes: Vec<(ConnectionId, Option<Note>)>,
    /// Once it is over: what the notes of each open connection have led to, until that connection takes it.
    followed: BTreeMap<ConnectionId, SessionRisk>,
}

impl Starting {
    /// `None` if the start is over.
    pub fn connect(&mut self) -> Option<ConnectionId> {
        self.connections += 1;
        (!self.is_over).then_some(ConnectionId(self.connections))
    }

    pub fn disconnect(&mut self, id: ConnectionId) {
        if self.is_over { drop(self.take(id)) } else { self.notes.push((id, None)) }
    }

    pub fn is_full(&self) -> bool {
        self.notes.len() >= MOST_NOTES
    }

    pub fn note_news(&mut self, id: ConnectionId, news: SessionNews) {
        let plain = |news: SessionNews<'static>| {
            Box::new(move |risk: &mut SessionRisk, table: &IdTable, _| risk.hear(news, || table))
        };
        let note: Note = match news {
            SessionNews::Carries { stream, session } => {
                let (stream, session) = (stream.to_owned(), session.to_owned());
                Box::new(move |risk, table, _| {
                    risk.hear(SessionNews::Carries { stream: &stream, session: &session }, || table)
                })
            }
            SessionNews::FollowsOn { stream, last } => {
                let stream = stream.map(str::to_owned);
                Box::new(move |risk, table, _| {
                    risk.hear(SessionNews::FollowsOn { stream: stream.as_deref(), last }, || table)
                })
            }
            SessionNews::Report { frame, number, earlier } => {
                let (frame, earlier) = (frame.to_vec(), earlier.map(str::to_owned));
                Box::new(move |risk, table, _| {
                    risk.hear(
                        SessionNews::Report { frame: &frame, number, earlier: earlier.as_deref() },
                        || table,
                    )
                })
            }
            SessionNews::Next { number, is_start } => plain(SessionNews::Next { number, is_start }),
            // The relay says this of every number that it sends, so it is kept only while there is room.
            SessionNews::NotApplied(_) if self.is_full() => return,
            SessionNews::NotApplied(numbers) => plain(SessionNews::NotApplied(numbers)),
            SessionNews::Ended => plain(SessionNews::Ended),
            SessionNews::Left => plain(SessionNews::Left),
        };
        self.notes.push((id, Some(note)));
    }

    /// Takes a message of the firm's. Its orders were all stale, and so count only if the gate is observing.
    pub fn note_message(&mut self, id: ConnectionId, frame: &[u8], skipped: &[u32]) {
        let (frame, skipped) = (frame.to_vec(), skipped.to_vec());
        let note: Note = Box::new(move |risk, table, time| {
            let message = Message::read(&frame);
            let Some(mut firm) = risk.begin(&frame, &message, table) else { return };
            message.for_each(&skipped, |_, ask| match ask {
                Ask::Order(order, part) => {
                    let found = table.find(order.instrument, None);
                    firm.order(&found, &found.judge(order).0, part, Verdict::Stale, time);
                }
                Ask::Cancel { security: Some(security), side: Some(side), part, .. } => {
                    firm.cancel_side(&table.find(security, None), side, part)
                }
                Ask::Cancel { .. } | Ask::Unjudged(_) => {}
            });
        });
        self.notes.extend((!self.is_full()).then_some((id, Some(note))));
    }

    /// Tells the accounts of all that has been noted.
    pub fn end(&mut self, accounts: Option<&Arc<Accounts>>, table: &IdTable, time: Time) {
        self.is_over = true;
        let (notes, Some(accounts)) = (std::mem::take(&mut self.notes), accounts) else { return };
        for (id, note) in notes {
            match note {
                Some(note) => note(
                    self.followed.entry(id).or_insert_with(|| SessionRisk::new(accounts.clone())),
                    table,
                    time,
                ),
                None => drop(self.take(id)),
            }
        }
    }

    pub fn take(&mut self, id: ConnectionId) -> Option<SessionRisk> {
        self.followed.remove(&id)
    }
}

/// How many of a firm's bytes must be taken at once, though the server is starting. Its business messages
/// may wait, unless a cancel is among them.
pub fn urgent_length(bytes: &[u8]) -> usize {
    let (mut length, mut first_business, mut has_cancel) = (0, None, false);
    while let Ok(Some(frame)) = first_frame(&bytes[length..]) {
        first_business = first_business.or(number_field(frame).map(|_| length));
        Message::read(frame).for_each(&[], |_, ask| has_cancel |= matches!(ask, Ask::Cancel { .. }));
        length += frame.len();
    }
    first_business.filter(|_| !has_cancel && bytes.len() < MOST_WAITING).unwrap_or(bytes.len())
}
