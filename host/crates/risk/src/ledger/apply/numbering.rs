//! Follows each stream's numbers, to know when reports have been missed.

use crate::event::StreamName;
use crate::ids::StreamId;
use crate::ledger::parts::{Session, Statement, Stream};
use crate::ledger::state::Ledger;
use std::ops::Range;

/// A session has room for so many unanswered requests from when it connects.
const ROOM: usize = 4096;

impl Ledger {
    pub(super) fn connect(&mut self, name: &StreamName) {
        let id = self.sessions.stream_named(&name.name).unwrap_or_else(|| self.add_stream(name));
        let stream = &mut self.sessions.streams[id];
        stream.connections += 1;
        stream.has_ended = false;
        stream.is_unread = false;
        stream.day = self.day;
        self.sessions.all[stream.session].requests.reserve(ROOM);
        self.find_doubts();
    }

    pub(crate) fn add_stream(&mut self, name: &StreamName) -> StreamId {
        let label = self.sessions.label_named(&name.label).unwrap_or_else(|| self.add_label(&name.label));
        let session = self.sessions.all.insert(Session { label, ..Session::default() });
        self.sessions.last_serial += 1;
        let serial = self.sessions.last_serial;
        self.sessions.streams.insert(Stream { name: name.clone(), session, serial, ..Stream::default() })
    }

    pub(super) fn disconnect(&mut self, id: StreamId) {
        let stream = &mut self.sessions.streams[id];
        stream.connections = stream.connections.saturating_sub(1);
        // What a connection has left unread is missing, and the next one's numbers will show that.
        stream.is_unread = false;
        self.doubt_cancels(self.sessions.streams[id].session);
        self.withdraw_if_ended(id);
        self.find_doubts();
    }

    /// The exchange says that its next report will have this number.
    pub(super) fn announce(&mut self, id: StreamId, next: u32) {
        let session = self.sessions.streams[id].session;
        self.finish_spread_fill(session);
        let stream = &mut self.sessions.streams[id];
        for statement in stream.statements.values_mut() {
            if statement.unsure_below == Statement::AWAY {
                statement.unsure_below = next;
            }
        }
        let expected = stream.next;
        stream.next = expected.max(next).max(1);
        if expected == 0 && next > 1 {
            self.note_unseen_past(id);
        } else if expected > 0 && next > expected {
            self.miss(id, expected..next);
        }
        self.sessions.all[session].was_cut_off = false;
        self.find_doubts();
    }

    /// As [`announce`](Self::announce), by the answer to Establish. A lower number than was expected shows that
    /// the stream has begun again, so that the end of its last run is not known.
    pub(super) fn establish(&mut self, id: StreamId, next: u32) {
        if next < self.sessions.streams[id].next {
            let (session, label) = self.sessions.of_stream(id);
            let own = &self.sessions.all[session];
            if own.orders > 0 || own.was_cut_off || self.sessions.misses_reports(session) {
                self.lose_positions_of(label);
            }
            self.sessions.last_serial += 1;
            let stream = &mut self.sessions.streams[id];
            stream.serial = self.sessions.last_serial;
            stream.next = 0;
            stream.missing.clear();
            stream.statements.clear();
            self.end_gap(session);
        }
        self.announce(id, next);
    }

    fn miss(&mut self, id: StreamId, numbers: Range<u32>) {
        self.begin_gap(self.sessions.streams[id].session);
        self.sessions.streams[id].missing.push(numbers);
    }

    #[inline]
    pub(super) fn note_heard(&mut self, id: StreamId, number: u32) {
        let stream = &mut self.sessions.streams[id];
        if number >= stream.next {
            stream.next = number.saturating_add(1);
        } else {
            self.note_heard_late(id, number);
        }
    }

    #[cold]
    fn note_heard_late(&mut self, id: StreamId, number: u32) {
        let stream = &mut self.sessions.streams[id];
        let Some(place) = stream.missing.iter().position(|missing| missing.contains(&number)) else { return };
        let Range { start, end } = stream.missing[place];
        let rest = [start..number, number + 1..end].into_iter().filter(|rest| !rest.is_empty());
        stream.missing.splice(place..=place, rest);
        let session = stream.session;
        if stream.missing.is_empty() {
            stream.statements.retain(|_, statement| statement.unsure_below == Statement::AWAY);
            self.withdraw_if_ended(id);
        }
        if !self.sessions.misses_reports(session) {
            self.end_gap(session);
        }
        // Only the end of the last range decides which accounts are owed a report.
        if number + 1 == end {
            self.find_doubts();
        }
    }
}
