//! The firm's frames, on their way to the exchange.

use super::business::Numbered;
use super::state::{Outboxes, Phase, Relay};
use crate::fault::Fault;
use crate::judge::Judge;
use crate::record::Record;
use crate::sessions::SessionName;
use limitgate_globex::ilink::frames::{OutOfStep, copy, first_frame, has_field};
use limitgate_globex::ilink::layout::{
    establish, header, negotiate, new_order, retransmit_request, sequence,
};
use limitgate_globex::ilink::{Message, SessionNews, sort};
use std::time::Duration;

/// Nothing more is judged while this much waits for the exchange, so that no verdict grows old here.
const MOST_UNSENT: usize = 1024;
/// How long party details wait for their order. CME wants the two together.
const DETAILS_WAIT: Duration = Duration::from_millis(50);

fn frame_of(bytes: &[u8]) -> Result<Option<&[u8]>, Fault> {
    first_frame(bytes).map_err(|OutOfStep| Fault::OutOfStep("firm"))
}

impl<J: Judge> Relay<J> {
    /// Takes whole frames from the start of `bytes`, and returns how many bytes it has used.
    /// After a fault, the outboxes hold all that came before it.
    pub fn take_requests(&mut self, bytes: &[u8], now: Duration, out: &mut Outboxes) -> Result<usize, Fault> {
        let unsent = out.to_exchange.len();
        if matches!(self.own.phase, Phase::AwaitingGap(until) if until <= now) {
            self.own.phase = Phase::Established;
            self.own.has_reported_gap = true;
            self.fill_gap(&mut self.session.clone().lock(), &mut out.to_exchange);
        }
        let used = self.take_frames(bytes, now, out)?;
        // A firm that has gone quiet gets no heartbeat from here, so that the exchange finds that out.
        self.own.owes_heartbeat |= used > 0;
        if out.to_exchange.is_empty() && self.heartbeat_due().is_some_and(|due| due <= now) {
            let next = self.session.lock().numbering.request_outer(self.own.firm_next);
            self.send_sequence(next, &mut out.to_exchange);
        }
        if out.to_exchange.len() > unsent || unsent > 0 {
            self.own.last_sent = now;
            self.own.owes_heartbeat = false;
        }
        Ok(used)
    }

    #[inline]
    fn take_frames(&mut self, bytes: &[u8], now: Duration, out: &mut Outboxes) -> Result<usize, Fault> {
        // This is set again below, if the details still wait.
        let mut details_wait = self.own.details_wait.take();
        let mut used = 0;
        while out.to_exchange.len() < MOST_UNSENT
            && let Some(frame) = frame_of(&bytes[used..])?
        {
            let is_paused = matches!(self.own.phase, Phase::Establishing(_) | Phase::AwaitingGap(_));
            let Some(message) = self.numbered(frame) else {
                let is_harmless = matches!(Message::read(frame), Message::Harmless);
                let has_numbers =
                    matches!(header::TEMPLATE.get(frame), sequence::TEMPLATE | retransmit_request::TEMPLATE);
                match is_harmless {
                    _ if is_paused && (has_numbers || !is_harmless) => break,
                    true => self.session_request(frame, out),
                    false => {
                        self.refuse_unnumbered(frame, &Message::Unjudged(unnumbered_verdict(frame)), now, out)
                    }
                }
                used += frame.len();
                continue;
            };
            if is_paused {
                break;
            }
            let mut owner = None;
            if message.is_details_on_demand() {
                let next = frame_of(&bytes[used + frame.len()..])?;
                let until = details_wait.unwrap_or(now + DETAILS_WAIT);
                if next.is_none() && now < until {
                    self.own.details_wait = Some(until);
                    break;
                }
                let follows = |next: &Numbered| message.number().checked_add(1) == Some(next.number());
                owner = next.and_then(Numbered::of).filter(follows);
                details_wait = None;
            }
            self.business(owner.map(|_| message), owner.unwrap_or(message), now, out)?;
            used += frame.len() + owner.map_or(0, |owner| owner.frame.len());
        }
        Ok(used)
    }

    /// A template that is newer than this program is a business message if it has the next number where
    /// nearly all of those do.
    #[inline]
    fn numbered<'a>(&self, frame: &'a [u8]) -> Option<Numbered<'a>> {
        Numbered::of(frame).or_else(|| {
            let is_newer =
                sort(header::TEMPLATE.get(frame).into()).is_none() && has_field(frame, new_order::SEQ_NUM);
            let next = self.own.firm_next;
            let possible = next.saturating_sub(self.own.may_repeat.into())..=next;
            Some(Numbered { frame, field: new_order::SEQ_NUM })
                .filter(|guess| is_newer && possible.contains(&guess.number()))
        })
    }

    fn session_request(&mut self, frame: &[u8], out: &mut Outboxes) {
        match header::TEMPLATE.get(frame) {
            negotiate::TEMPLATE if !self.is_established() => {
                let session = negotiate::SESSION.get(frame);
                let firm = negotiate::FIRM.get(frame);
                self.own.name = SessionName { session, firm, uuid: negotiate::UUID.get(frame) };
            }
            establish::TEMPLATE if self.own.phase == Phase::Unestablished => {
                let session = establish::SESSION.get(frame);
                let firm = establish::FIRM.get(frame);
                self.own.name = SessionName { session, firm, uuid: establish::UUID.get(frame) };
                self.own.phase = Phase::Establishing(establish::NEXT_SEQ_NO.get(frame));
                self.own.keep_alive = Duration::from_millis(establish::KEEP_ALIVE_INTERVAL.get(frame).into());
            }
            sequence::TEMPLATE => return self.sequence(frame, out),
            // CME takes one such request at a time, so only the last need wait.
            retransmit_request::TEMPLATE if self.owes_the_firm() || self.is_firm_busy(out) => {
                return self.own.waiting_request = Some(frame.into());
            }
            retransmit_request::TEMPLATE => return self.request_again(frame, out),
            _ => {}
        }
        copy(&mut out.to_exchange, frame);
    }

    /// A heartbeat, or the firm's own filling of a gap.
    fn sequence(&mut self, frame: &[u8], out: &mut Outboxes) {
        let shared = self.session.clone();
        let next = sequence::NEXT_SEQ_NO.get(frame);
        let session = &mut *shared.lock();
        if !self.own.is_standing_by {
            self.follow_firm_to(next, session);
        }
        if self.own.gap_end.take_if(|end| next >= *end).is_some() {
            session.record(Record::Filled(next));
        }
        // What the firm has sent into the gap was ignored, and it now skips that too.
        if std::mem::take(&mut self.own.may_skip) && next > self.own.firm_next {
            self.judge.handle_news(SessionNews::NotApplied(self.own.firm_next..next));
        }
        self.own.firm_next = self.own.firm_next.max(next);
        self.own.last_heartbeat = next;
        if self.own.first_heartbeat == 0 {
            self.own.first_heartbeat = next;
        }
        sequence::NEXT_SEQ_NO.set(copy(&mut out.to_exchange, frame), session.numbering.request_outer(next));
    }

    pub(super) fn request_again(&mut self, frame: &[u8], out: &mut Outboxes) {
        let uuid = self.uuid_asked_for(retransmit_request::LAST_UUID.get(frame));
        match self.session_of(uuid) {
            Some(session) => self.own.retransmit.request(
                frame,
                uuid,
                &session.lock(),
                &mut out.to_exchange,
                &mut out.to_firm,
            ),
            None => out.to_exchange.extend_from_slice(frame),
        }
    }
}

/// A message that can be read, but whose number cannot, is not well formed.
fn unnumbered_verdict(frame: &[u8]) -> limitgate_gate::Verdict {
    if let Message::Unjudged(verdict) = Message::read(frame) {
        verdict
    } else {
        limitgate_gate::Verdict::Malformed
    }
}
