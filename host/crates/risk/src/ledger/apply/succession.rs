//! A firm moves to a new UUID. Its orders rest on, and the exchange reports on them in the new stream.

use crate::event::LastMessage;
use crate::ids::{SessionId, StreamId};
use crate::ledger::parts::Stream;
use crate::ledger::state::Ledger;

impl Ledger {
    /// The exchange's last message before this stream was `last`, in `earlier` if that came through here.
    pub(super) fn follow_on(&mut self, id: StreamId, earlier: Option<StreamId>, last: &LastMessage) {
        let earlier = earlier.filter(|&earlier| earlier != id);
        let since = match earlier {
            Some(earlier) => {
                self.announce(earlier, last.number.saturating_add(1));
                // The session's past is known, so any report that has come before this connection is missing.
                let next = &mut self.sessions.streams[id].next;
                *next = (*next).max(1);
                self.succeed(earlier, id);
                self.sessions.streams[earlier].serial
            }
            None if last.number == 0 => 0,
            None => {
                if self.sessions.streams[id].next == 0 {
                    self.follow_unseen(id, last);
                }
                return;
            }
        };
        // A stream in between has had no message, so nothing that was sent in it was applied.
        let own = &self.sessions.streams[id];
        let is_silent = |other: &Stream| {
            (since + 1..own.serial).contains(&other.serial)
                && other.next <= 1
                && other.day == self.day
                && !own.name.segment.is_empty()
                && other.name.segment == own.name.segment
        };
        for silent in self.sessions.streams.select(is_silent) {
            self.succeed(silent, id);
        }
        self.find_doubts();
    }

    /// The stream's first connection shows that the session has been sent a message that did not come through here.
    fn follow_unseen(&mut self, id: StreamId, last: &LastMessage) {
        // The exchange names the same message to each new UUID, until it has sent another.
        let is_news =
            !self.sessions.streams.iter().any(|(_, other)| other.unseen_before.as_ref() == Some(last));
        self.sessions.streams[id].unseen_before = Some(last.clone());
        if is_news {
            self.note_unseen_past(id);
        }
        self.join_own_segment(id);
        // Reports that came before this connection are awaited like any that are missing, since they may end orders
        // that still count. They are not if positions have been given that may include their fills.
        let (session, label) = self.sessions.of_stream(id);
        let none_is_stated =
            self.sessions.labels[label].accounts().all(|account| self.accounts[account].needs_positions);
        if !is_news || (none_is_stated && self.sessions.all[session].orders > 0) {
            self.sessions.streams[id].next = 1;
        }
    }

    /// Another UUID has come between, so the ends of the earlier streams are not known. Their orders are this
    /// session's all the same.
    fn join_own_segment(&mut self, id: StreamId) {
        let own = &self.sessions.streams[id];
        let is_earlier = |other: &Stream| {
            other.serial < own.serial
                && !own.name.segment.is_empty()
                && other.name.segment == own.name.segment
        };
        for earlier in self.sessions.streams.select(is_earlier) {
            self.join(earlier, id);
        }
    }

    /// Makes two streams one session's. Returns whether they can be, as they cannot with different labels.
    fn join(&mut self, earlier: StreamId, later: StreamId) -> bool {
        let (kept, label) = self.sessions.of_stream(earlier);
        let (merged, later_label) = self.sessions.of_stream(later);
        if label == later_label && kept != merged {
            self.merge_sessions(kept, merged);
        }
        label == later_label
    }

    fn succeed(&mut self, earlier: StreamId, later: StreamId) {
        if self.join(earlier, later) {
            self.sessions.streams[earlier].has_ended = true;
            self.withdraw_if_ended(earlier);
        }
    }

    /// The second is nearly always new, and has nothing to move.
    fn merge_sessions(&mut self, kept: SessionId, merged: SessionId) {
        self.finish_spread_fill(merged);
        if self.sessions.all[merged].orders > 0 {
            for order in self.orders.select(|order| order.session.is_some_and(|(own, _)| own == merged)) {
                self.move_to_session(order, kept);
            }
        }
        let had_gap = self.sessions.misses_reports(merged);
        let old = self.sessions.all.remove(merged);
        assert_eq!(old.orders, 0, "a session goes only after its orders");
        let session = &mut self.sessions.all[kept];
        session.requests.reserve(old.requests.capacity());
        session.requests.extend(old.requests);
        session.early_corrections.extend(old.early_corrections);
        session.was_cut_off |= old.was_cut_off;
        session.is_mendable &= !had_gap;
        session.last_order_before_gap = session.last_order_before_gap.max(old.last_order_before_gap);
        for stream in self.sessions.streams.values_mut().filter(|stream| stream.session == merged) {
            stream.session = kept;
        }
    }

    /// Once every report of an ended stream has come, what it has left unanswered never reached the exchange.
    pub(super) fn withdraw_if_ended(&mut self, id: StreamId) {
        let stream = &self.sessions.streams[id];
        if stream.has_ended && stream.missing.is_empty() {
            self.withdraw_numbers(id, 0..u32::MAX);
        }
    }
}
