//! Answers a request for old messages, some of which are the exchange's and some the gateway's.

use crate::session::Session;
use limitgate_globex::ilink::frames::{append, copy};
use limitgate_globex::ilink::layout::{retransmission, retransmit_request as request};
use std::ops::Range;

/// CME refuses a request for more.
const MOST_AT_ONCE: u16 = 2500;

/// All the numbers here are as the firm knows them.
#[derive(Default)]
pub struct Retransmit {
    /// What the firm has asked for, and no Retransmission message has announced yet.
    requested: Range<u32>,
    /// What has been announced, and not sent yet.
    announced: Range<u32>,
    /// The session that those are of.
    uuid: u64,
}

impl Retransmit {
    /// Asks the exchange for its part of the range. If it has none, the firm is answered from here.
    pub fn request(
        &mut self,
        frame: &[u8],
        uuid: u64,
        session: &Session,
        to_exchange: &mut Vec<u8>,
        to_firm: &mut Vec<u8>,
    ) {
        let from = request::FROM_SEQ_NO.get(frame);
        let count = request::MSG_COUNT.get(frame);
        let inner = from..from.saturating_add(count.into());
        let outer = session.numbering.responses_outer(&inner);
        if !(1..=MOST_AT_ONCE).contains(&count) {
            request::FROM_SEQ_NO.set(copy(to_exchange, frame), outer.start);
            return;
        }
        if !outer.is_empty() {
            let sent = copy(to_exchange, frame);
            request::FROM_SEQ_NO.set(sent, outer.start);
            request::MSG_COUNT.set(sent, outer.len() as u16);
            self.requested = inner;
            return;
        }
        let answer = append(to_firm, retransmission::TEMPLATE, retransmission::BLOCK);
        retransmission::UUID.set(answer, request::UUID.get(frame));
        retransmission::LAST_UUID.set(answer, request::LAST_UUID.get(frame));
        retransmission::REQUEST_TIMESTAMP.set(answer, request::REQUEST_TIMESTAMP.get(frame));
        retransmission::FROM_SEQ_NO.set(answer, from);
        retransmission::MSG_COUNT.set(answer, count);
        retransmission::SPLIT_MSG.set(answer, u8::MAX);
        resend_rejects(&mut { inner }, uuid, session, to_firm)
    }

    /// Takes the exchange's word that some of its messages follow, and widens it to the rejects among them.
    pub fn announce(&mut self, frame: &[u8], uuid: u64, session: &Session, to_firm: &mut Vec<u8>) {
        let numbering = &session.numbering;
        let from = retransmission::FROM_SEQ_NO.get(frame);
        let end = from.saturating_add(retransmission::MSG_COUNT.get(frame).into());
        let first = numbering.response_inner(from);
        let mut inner =
            first..if end > from { numbering.response_inner(end - 1).saturating_add(1) } else { first };
        if !self.requested.is_empty() && numbering.responses_outer(&self.requested).start == from {
            inner =
                self.requested.start..numbering.response_inner(end).min(self.requested.end).max(inner.end);
            self.requested.start = inner.end;
        }
        let sent = copy(to_firm, frame);
        retransmission::FROM_SEQ_NO.set(sent, inner.start);
        retransmission::MSG_COUNT.set(sent, inner.len().min(u16::MAX.into()) as u16);
        self.announced = inner;
        self.uuid = uuid;
        resend_rejects(&mut self.announced, uuid, session, to_firm)
    }

    /// An exchange's message has been sent to the firm. If it is the next of a retransmission, the
    /// rejects that come after it follow.
    #[inline]
    pub fn sent(&mut self, uuid: u64, number: u32, session: &Session, to_firm: &mut Vec<u8>) {
        if self.announced.is_empty() || (uuid, number) != (self.uuid, self.announced.start) {
            return;
        }
        self.announced.start += 1;
        resend_rejects(&mut self.announced, uuid, session, to_firm)
    }
}

/// Sends the rejects that the range begins with, and takes them out of it.
fn resend_rejects(range: &mut Range<u32>, uuid: u64, session: &Session, to_firm: &mut Vec<u8>) {
    while let Some(index) = session.numbering.reject_at(range.start).filter(|_| range.start < range.end) {
        session.resend(index, uuid, to_firm);
        range.start += 1;
    }
}
