//! A firm's side of an iLink session. It knows nothing of limitgate.

use crate::stream::{Frames, now};
use limitgate_globex::ilink::frames::{append, number_field};
use limitgate_globex::ilink::layout::*;
use limitgate_globex::ilink::text;
use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Write};
use std::net::{SocketAddr, TcpStream};
use std::ops::Range;
use std::time::Duration;

const SESSION: [u8; 3] = *b"ABC";
const FIRM: [u8; 5] = *b"123\0\0";
/// Far longer than an answer takes: it only ends a hang.
const LONGEST_WAIT: Duration = Duration::from_secs(30);
const MOST_RETRANSMITTED: usize = 2500;

/// What to do about messages that the exchange has not applied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recovery {
    Resend,
    Skip,
}

/// A business message from the other side.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer(pub Vec<u8>);

impl Answer {
    /// One of `accepted`, `filled`, `replaced`, `cancelled`, `rejected` and `other`.
    pub fn kind(&self) -> &'static str {
        match header::TEMPLATE.get(&self.0) {
            business_reject::TEMPLATE
            | order_reject::TEMPLATE
            | cancel_reject::TEMPLATE
            | replace_reject::TEMPLATE => "rejected",
            execution_report_new::TEMPLATE => "accepted",
            execution_report_trade_outright::TEMPLATE => "filled",
            execution_report_modify::TEMPLATE => "replaced",
            execution_report_cancel::TEMPLATE => "cancelled",
            _ => "other",
        }
    }

    /// The firm's own id of the order that it is about.
    pub fn id(&self) -> String {
        text(
            &if self.kind() == "rejected" {
                order_reject::CL_ORD_ID
            } else {
                execution_report_new::CL_ORD_ID
            }
            .get(&self.0),
        )
        .into()
    }

    /// The exchange's id of an order that it has accepted.
    pub fn order(&self) -> u64 {
        execution_report_new::ORDER_ID.get(&self.0)
    }

    /// The words of a reject.
    pub fn text(&self) -> String {
        text(&response::TEXT.get(&self.0)).into()
    }
}

/// An error of the kind `InvalidData` means that the other side has broken a rule of the session.
pub struct Trader {
    uuid: u64,
    pub recovery: Recovery,
    is_negotiated: bool,
    frames: Option<Frames>,
    /// Every business message that has been given a number.
    sent: Vec<Vec<u8>>,
    /// The numbers of those that were not applied, and have been skipped.
    pub skipped: BTreeSet<u32>,
    /// The number in this connection's first heartbeat, which fills any gap that there was.
    first_heartbeat: Option<u32>,
    /// The number of the other side's next new message.
    next: u32,
    /// Earlier numbers that are still wanted; those that have been asked for; and those that are on their way.
    missing: BTreeSet<u32>,
    requested: Range<u32>,
    announced: Range<u32>,
}

fn require(rule: bool, broken: impl FnOnce() -> String) -> io::Result<()> {
    if rule { Ok(()) } else { Err(io::Error::new(ErrorKind::InvalidData, broken())) }
}

/// A message that ends with empty credentials.
fn with_credentials(template: u16, block: usize, fill: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut frame = Vec::new();
    fill(append(&mut frame, template, block));
    header::LENGTH.update(&mut frame, |length| length + 2);
    [frame, vec![0, 0]].concat()
}

impl Trader {
    pub fn new(uuid: u64) -> Self {
        let (is_negotiated, frames, sent, skipped, first_heartbeat, missing, requested, announced) =
            Default::default();
        Self {
            uuid,
            recovery: Recovery::Resend,
            is_negotiated,
            frames,
            sent,
            skipped,
            first_heartbeat,
            next: 1,
            missing,
            requested,
            announced,
        }
    }

    /// Drops any connection, and establishes the session on a new one.
    pub fn connect(&mut self, address: SocketAddr) -> io::Result<()> {
        (self.frames, self.first_heartbeat, self.requested, self.announced) = Default::default();
        self.frames = Some(Frames::new(TcpStream::connect(address)?)?);
        if !self.is_negotiated {
            self.write(&with_credentials(negotiate::TEMPLATE, negotiate::BLOCK, |frame| {
                negotiate::UUID.set(frame, self.uuid);
                negotiate::REQUEST_TIMESTAMP.set(frame, now());
                negotiate::SESSION.set(frame, SESSION);
                negotiate::FIRM.set(frame, FIRM);
            }))?;
            self.expect(negotiation_response::TEMPLATE)?;
            self.is_negotiated = true;
        }
        self.write(&with_credentials(establish::TEMPLATE, establish::BLOCK, |frame| {
            establish::UUID.set(frame, self.uuid);
            establish::REQUEST_TIMESTAMP.set(frame, now());
            establish::NEXT_SEQ_NO.set(frame, self.next_to_send());
            establish::SESSION.set(frame, SESSION);
            establish::FIRM.set(frame, FIRM);
            establish::KEEP_ALIVE_INTERVAL.set(frame, 30_000);
        }))?;
        let next = establishment_ack::NEXT_SEQ_NO.get(&self.expect(establishment_ack::TEMPLATE)?);
        require(next >= self.next, || format!("the acknowledgement has {next}, under {}", self.next))?;
        self.ask_again(self.next..next)?;
        self.next = next;
        Ok(())
    }

    pub fn disconnect(&mut self) {
        self.frames = None;
    }

    fn frames(&mut self) -> io::Result<&mut Frames> {
        self.frames.as_mut().ok_or(ErrorKind::NotConnected.into())
    }

    /// Writes any bytes at all.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.frames()?.stream.write_all(bytes)
    }

    fn expect(&mut self, template: u16) -> io::Result<Vec<u8>> {
        let frame = self.frames()?.next(LONGEST_WAIT)?.ok_or(ErrorKind::TimedOut)?;
        let found = header::TEMPLATE.get(&frame);
        require(found == template, || format!("template {found} came in place of {template}")).map(|()| frame)
    }

    pub fn next_to_send(&self) -> u32 {
        self.sent.len() as u32 + 1
    }

    /// The numbers of all the messages that the other side is known to have sent.
    pub fn numbers_received(&self) -> Range<u32> {
        1..self.next
    }

    pub fn misses_nothing(&self) -> bool {
        self.missing.is_empty()
    }

    /// Gives a business message the next number, and returns it to be written.
    pub fn number(&mut self, mut frame: Vec<u8>) -> Vec<u8> {
        number_field(&frame).into_iter().for_each(|field| field.set(&mut frame, self.next_to_send()));
        self.sent.push(frame.clone());
        frame
    }

    pub fn send(&mut self, frame: Vec<u8>) -> io::Result<()> {
        let frame = self.number(frame);
        self.write(&frame)
    }

    pub fn heartbeat(&mut self) -> io::Result<()> {
        let mut frame = Vec::new();
        let fields = append(&mut frame, sequence::TEMPLATE, sequence::BLOCK);
        sequence::UUID.set(fields, self.uuid);
        sequence::NEXT_SEQ_NO.set(fields, self.next_to_send());
        sequence::FAULT_TOLERANCE_INDICATOR.set(fields, PRIMARY);
        self.first_heartbeat.get_or_insert(self.next_to_send());
        self.write(&frame)
    }

    /// Asks for these messages, whether or not they have come before.
    pub fn ask_again(&mut self, numbers: Range<u32>) -> io::Result<()> {
        self.missing.extend(numbers);
        let Some(&first) = self.missing.first().filter(|_| self.requested.is_empty()) else { return Ok(()) };
        let count =
            self.missing.iter().zip(first..).take(MOST_RETRANSMITTED).take_while(|(a, b)| *a == b).count();
        self.requested = first..first + count as u32;
        let mut frame = Vec::new();
        let fields = append(&mut frame, retransmit_request::TEMPLATE, retransmit_request::BLOCK);
        retransmit_request::UUID.set(fields, self.uuid);
        retransmit_request::LAST_UUID.set(fields, NO_U64);
        retransmit_request::REQUEST_TIMESTAMP.set(fields, now());
        retransmit_request::FROM_SEQ_NO.set(fields, first);
        retransmit_request::MSG_COUNT.set(fields, count as u16);
        self.write(&frame)
    }

    /// The next business message. It is an error if none comes.
    pub fn answer(&mut self) -> io::Result<Answer> {
        self.receive(LONGEST_WAIT)?.ok_or(ErrorKind::TimedOut.into())
    }

    /// The next business message, or `None` if none has come after `timeout`.
    pub fn receive(&mut self, timeout: Duration) -> io::Result<Option<Answer>> {
        let start = std::time::Instant::now();
        while let Some(frame) = self.frames()?.next(timeout)? {
            match header::TEMPLATE.get(&frame) {
                sequence::TEMPLATE => {
                    let next = sequence::NEXT_SEQ_NO.get(&frame);
                    require(next == self.next, || format!("a heartbeat has {next}, and not {}", self.next))?;
                }
                not_applied::TEMPLATE => {
                    self.recover(not_applied::FROM_SEQ_NO.get(&frame), not_applied::MSG_COUNT.get(&frame))?
                }
                retransmission::TEMPLATE => {
                    let from = retransmission::FROM_SEQ_NO.get(&frame);
                    self.announced = from..from.saturating_add(retransmission::MSG_COUNT.get(&frame).into());
                    let is_wanted = from == self.requested.start && self.announced.end <= self.requested.end;
                    require(is_wanted, || {
                        format!("{:?} was asked for, and not {:?}", self.requested, self.announced)
                    })?;
                }
                terminate::TEMPLATE => {
                    require(false, || format!("terminated: {}", text(&terminate::REASON.get(&frame))))?
                }
                _ => return self.take(frame).map(Some),
            }
            if start.elapsed() > timeout {
                break;
            }
        }
        Ok(None)
    }

    fn take(&mut self, frame: Vec<u8>) -> io::Result<Answer> {
        let number = response::SEQ_NUM.get(&frame);
        require(response::UUID.get(&frame) == self.uuid, || "a message is of another session".into())?;
        if number == self.next {
            self.next += 1;
        } else {
            require(self.announced.next() == Some(number), || {
                format!("number {number} came, and not {}", self.next)
            })?;
            self.missing.remove(&number);
            self.requested.next();
            // The message has been taken, so a lost connection is left for the next call to find.
            self.ask_again(0..0).ok();
        }
        Ok(Answer(frame))
    }

    /// The exchange has applied nothing from `from` on, since it ignores all that comes after a gap.
    fn recover(&mut self, from: u32, count: u32) -> io::Result<()> {
        let lost = from..self.next_to_send();
        // After Establish, the count includes the number that it gave.
        require(from > 0 && !lost.is_empty() && (1..=lost.len() + 1).contains(&(count as usize)), || {
            format!("{count} from {from} were never sent")
        })?;
        if let Some(filled_to) = self.first_heartbeat.filter(|&next| from < next) {
            self.skipped.extend(from..filled_to);
            return Ok(());
        }
        if self.recovery == Recovery::Skip || lost.clone().any(|number| self.skipped.contains(&number)) {
            self.skipped.extend(lost);
            return self.heartbeat();
        }
        self.write(&self.sent[from as usize - 1..].concat())
    }
}
