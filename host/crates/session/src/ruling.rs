//! What becomes of one business message, once each order in it has its verdict. It allocates nothing.

use crate::judge::Judge;
use limitgate_gate::Verdict;
use limitgate_globex::ilink::frames::copy;
use limitgate_globex::ilink::quotes::{Kept, QuoteEntry};
use limitgate_globex::ilink::reject::Reject;
use limitgate_globex::ilink::{Message, Refusal, padded};
use std::time::Duration;

/// A group's count is one byte.
const MOST_ENTRIES: usize = 255;

/// It is used again for each message.
pub struct Ruling {
    /// The message's first refusal, which its reject gives in words.
    refusal: Option<Refusal>,
    /// Of a mass quote: what is sent on of each entry, and the entries that its reject lists.
    kept: Vec<Kept>,
    refused: Vec<(QuoteEntry, Verdict)>,
}

impl Ruling {
    pub fn new() -> Self {
        Self {
            refusal: None,
            kept: Vec::with_capacity(MOST_ENTRIES),
            refused: Vec::with_capacity(MOST_ENTRIES),
        }
    }

    /// `barred` are the ids of a mass quote's entries that were refused when it was first sent.
    #[inline]
    pub fn make(
        &mut self,
        judge: &mut impl Judge,
        frame: &[u8],
        message: &Message,
        barred: &[u32],
        now: Duration,
    ) {
        self.refusal = None;
        let Message::Quote(quote) = message else {
            return judge.judge(frame, message, barred, now, |_, refusal| {
                self.refusal = self.refusal.take().or(Some(refusal))
            });
        };
        let mut verdicts = [None; MOST_ENTRIES];
        judge.judge(frame, message, barred, now, |place, refusal| {
            verdicts[place].get_or_insert(refusal.verdict);
            self.refusal.get_or_insert(refusal);
        });
        self.kept.clear();
        self.refused.clear();
        for (entry, verdict) in quote.entries().zip(verdicts) {
            self.kept.push(match (verdict.is_some() || barred.contains(&entry.id), entry.cancels_a_side()) {
                (false, _) => Kept::All,
                (true, true) => Kept::Cancel,
                (true, false) => Kept::Nothing,
            });
            self.refused.extend(verdict.map(|verdict| (entry, verdict)));
        }
    }

    /// Whether nothing of the message is left to send on.
    #[inline]
    pub fn withholds(&self, message: &Message) -> bool {
        match message {
            Message::Quote(_) => !self.kept.is_empty() && self.kept.iter().all(|&kept| kept == Kept::Nothing),
            _ => self.refusal.is_some(),
        }
    }

    /// Appends what is left of the message, and returns it.
    #[inline]
    pub fn copy_kept<'a>(&self, frame: &[u8], message: &Message, out: &'a mut Vec<u8>) -> &'a mut [u8] {
        match message {
            Message::Quote(quote) if self.kept.iter().any(|&kept| kept != Kept::All) => {
                quote.copy_kept(&self.kept, out)
            }
            _ => copy(out, frame),
        }
    }

    /// What the message's reject says, if it gets one. Its number is yet to be given.
    #[inline]
    pub fn reject(&self, uuid: u64) -> Option<Reject> {
        let refusal = self.refusal.as_ref()?;
        Some(Reject { uuid, number: 0, time: refusal.time, verdict: refusal.verdict, text: padded(refusal) })
    }

    /// `refused` is the message's own number, if it has one.
    pub fn write_reject(
        &self,
        reject: &Reject,
        frame: &[u8],
        message: &Message,
        refused: Option<u32>,
        out: &mut Vec<u8>,
    ) {
        match message {
            Message::Order(_) => reject.order(frame, out),
            Message::Quote(quote) => reject.quotes(*quote, &self.refused, out),
            _ => reject.business(frame, refused, out),
        }
    }
}
