//! The gap that the exchange finds when a session with withheld messages is established again.

use super::state::{Outboxes, Phase, Relay};
use crate::judge::Judge;
use crate::record::Record;
use crate::session::Session;
use limitgate_globex::ilink::SessionNews;
use limitgate_globex::ilink::frames::copy;
use limitgate_globex::ilink::layout::not_applied::{FROM_SEQ_NO, MSG_COUNT};

impl<J: Judge> Relay<J> {
    /// Fills the gap, once all that is left of it is of withheld messages.
    #[inline]
    pub(super) fn fill_gap(&mut self, session: &mut Session, to_exchange: &mut Vec<u8>) {
        let outer = |inner: u32| session.numbering.request_outer(inner);
        if let Some(end) = self.own.gap_end.take_if(|end| outer(self.own.firm_next) >= outer(*end)) {
            self.own.firm_next = self.own.firm_next.max(end);
            session.record(Record::Filled(self.own.firm_next));
            self.send_sequence(self.own.firm_next, to_exchange);
        }
    }

    /// Tells the firm of those messages in the exchange's Not Applied that were really lost.
    pub(super) fn not_applied(&mut self, frame: &[u8], out: &mut Outboxes) {
        let shared = self.session.clone();
        let from = FROM_SEQ_NO.get(frame);
        let next = self.own.established_at;
        let session = &mut *shared.lock();
        let stated_end = from.saturating_add(MSG_COUNT.get(frame));
        // After Establish, CME's count includes the number that it gave, which no message has had yet.
        let counts_next = from < next && stated_end.checked_sub(1) == Some(next);
        let end = stated_end - u32::from(counts_next);
        let mut ignored_to = 0;
        let is_from_establish = !std::mem::replace(&mut self.own.has_reported_gap, true) && from < next;
        if is_from_establish {
            // The last fill never reached the exchange. That gap was not foreseen, so messages may
            // have been sent into it.
            if session.numbering.has_filled_past(from) {
                session.record(Record::Rewound(from));
                ignored_to = self.own.firm_next;
            }
            self.own.gap_end = Some(next).filter(|&next| session.numbering.request_outer(next) != next);
        }
        if matches!(self.own.phase, Phase::AwaitingGap(_)) {
            self.own.phase = Phase::Established;
        }
        let numbering = &session.numbering;
        let lost_to = match self.own.gap_end {
            Some(gap_end) if gap_end == end => end,
            _ if numbering.has_filled_past(from) && numbering.request_outer(end) == end => end,
            _ => numbering.request_inner(end.saturating_sub(1)).saturating_add(1),
        };
        let lost = numbering.request_inner(from)..lost_to.max(ignored_to);
        if !lost.is_empty() {
            self.judge.handle_news(SessionNews::NotApplied(lost.clone()));
            let sent = copy(&mut out.to_firm, frame);
            FROM_SEQ_NO.set(sent, lost.start);
            MSG_COUNT.set(sent, (lost.len() as u32).saturating_add((counts_next && lost.end == next).into()));
            // The gap stays open until the firm answers, so the exchange ignores what is on its way. A
            // heartbeat that has crossed this message has answered it already.
            if ignored_to > 0 || self.own.last_heartbeat <= lost.start {
                self.own.firm_next = self.own.firm_next.min(lost.start);
                self.own.may_skip = true;
            } else if is_from_establish && self.own.first_heartbeat > lost.end {
                self.judge.handle_news(SessionNews::NotApplied(lost.end..self.own.first_heartbeat));
            }
        } else if self.own.gap_end.is_none() {
            self.send_sequence(numbering.request_outer(self.own.firm_next), &mut out.to_exchange);
        } else {
            self.fill_gap(session, &mut out.to_exchange);
        }
    }
}
