//! The made-up exchange's order entry: its connections, and the numbering of its sessions.

use crate::book::{Arrival, Book, Report, Trading, mark_resent};
use crate::stream::{Frames, now};
use limitgate_globex::ilink::frames::{append, copy, number_field};
use limitgate_globex::ilink::layout::*;
use limitgate_globex::ilink::padded;
use std::collections::HashMap;
use std::io::{self, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A quiet connection gets a heartbeat this often.
const HEARTBEAT: Duration = Duration::from_secs(1);
const ABSENT: u8 = u8::MAX;

#[derive(Default)]
struct Session {
    /// How many of the firm's numbers have been used or skipped.
    received: u32,
    /// Not Applied has been sent, and the firm has not yet reached this number.
    gap_end: Option<u32>,
    sent: Vec<Vec<u8>>,
    /// The connection that has established it, by its number.
    connection: Option<(usize, TcpStream)>,
}

impl Session {
    fn expected(&self) -> u32 {
        self.received + 1
    }

    /// A lost connection is found by its reader.
    fn write(&mut self, frames: &[u8]) {
        self.connection.as_mut().map(|(_, stream)| stream.write_all(frames));
    }

    /// Appends Not Applied, which counts the numbers up to `last`, unless the firm has been told of a gap
    /// already. The gap is filled once the firm reaches `end`.
    fn report_gap(&mut self, uuid: u64, last: u32, end: u32, out: &mut Vec<u8>) {
        if self.gap_end.is_none() {
            self.gap_end = Some(end);
            let frame = append(out, not_applied::TEMPLATE, not_applied::BLOCK);
            not_applied::UUID.set(frame, uuid);
            not_applied::FROM_SEQ_NO.set(frame, self.expected());
            not_applied::MSG_COUNT.set(frame, last - self.expected() + 1);
            not_applied::SPLIT_MSG.set(frame, ABSENT);
        }
    }

    fn reach(&mut self, next: u32) {
        self.received = next - 1;
        self.gap_end.take_if(|end| next >= *end);
    }
}

struct Venue {
    sessions: HashMap<u64, Session>,
    book: Book,
    arrivals: Vec<Arrival>,
    faults: Vec<String>,
    /// How many have been accepted.
    connections: usize,
}

/// It serves from threads of its own, until the process ends.
#[derive(Clone)]
pub struct Exchange {
    pub address: SocketAddr,
    venue: Arc<Mutex<Venue>>,
}

impl Exchange {
    pub fn listen(address: SocketAddr, trading: Trading) -> io::Result<Self> {
        let venue = Venue {
            sessions: HashMap::new(),
            book: Book::new(trading),
            arrivals: Vec::new(),
            faults: Vec::new(),
            connections: 0,
        };
        let exchange = Self { address, venue: Arc::new(Mutex::new(venue)) };
        Ok(Self { address: exchange.also_listen(address)?, ..exchange })
    }

    /// Serves the same sessions on another address, as a backup does. Returns the address that was bound.
    pub fn also_listen(&self, address: SocketAddr) -> io::Result<SocketAddr> {
        let (listener, own) = (TcpListener::bind(address)?, self.clone());
        let bound = listener.local_addr()?;
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (own, mut venue) = (own.clone(), own.venue());
                venue.connections += 1;
                let connection = venue.connections;
                std::thread::spawn(move || own.serve(connection, stream));
            }
        });
        Ok(bound)
    }

    fn venue(&self) -> MutexGuard<'_, Venue> {
        self.venue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_trading(&self, trading: Trading) {
        let mut venue = self.venue();
        let reports = venue.book.set_trading(trading);
        venue.send(reports);
    }

    /// Every business message that it has applied, in order.
    pub fn arrivals(&self) -> Vec<Arrival> {
        self.venue().arrivals.clone()
    }

    /// Why it has terminated sessions.
    pub fn faults(&self) -> Vec<String> {
        self.venue().faults.clone()
    }

    /// Drops every established connection, with no word.
    pub fn cut_connections(&self) {
        let mut venue = self.venue();
        let connections = venue.sessions.values_mut().filter_map(|session| session.connection.take());
        connections.for_each(|(_, stream)| drop(stream.shutdown(Shutdown::Both)));
    }

    fn serve(&self, connection: usize, stream: TcpStream) -> io::Result<()> {
        let (mut frames, mut uuid) = (Frames::new(stream)?, None);
        let outcome = loop {
            let frame = match frames.next(HEARTBEAT) {
                Ok(frame) => frame,
                Err(error) => break Err(error),
            };
            let (mut venue, mut out) = (self.venue(), Vec::new());
            let is_current =
                |session: &Session| session.connection.as_ref().is_some_and(|(own, _)| *own == connection);
            let step = match (uuid, frame) {
                (Some(uuid), _) if !venue.sessions.get(&uuid).is_some_and(is_current) => break Ok(()),
                (Some(uuid), frame) => venue.established(uuid, frame.as_deref(), &mut out),
                (None, Some(frame)) => {
                    venue.opening(&frame, (connection, frames.stream.try_clone()?), &mut uuid, &mut out)
                }
                (None, None) => Ok(true),
            };
            if step != Ok(true) {
                let ending = append(&mut out, terminate::TEMPLATE, terminate::BLOCK);
                terminate::REASON.set(ending, padded(step.clone().err().unwrap_or_default()));
                terminate::UUID.set(ending, uuid.unwrap_or(0));
                terminate::REQUEST_TIMESTAMP.set(ending, now());
                terminate::SPLIT_MSG.set(ending, ABSENT);
                venue.faults.extend(step.clone().err());
            }
            if frames.stream.write_all(&out).is_err() || step != Ok(true) {
                break Ok(());
            }
        };
        frames.stream.shutdown(Shutdown::Both).and(outcome)
    }
}

/// Each step appends its answer to `out`, and returns whether the connection goes on. An error is the
/// reason to terminate it.
impl Venue {
    fn opening(
        &mut self,
        frame: &[u8],
        connection: (usize, TcpStream),
        established: &mut Option<u64>,
        out: &mut Vec<u8>,
    ) -> Result<bool, String> {
        match header::TEMPLATE.get(frame) {
            negotiate::TEMPLATE => {
                use negotiation_response as answer;
                self.sessions.insert(negotiate::UUID.get(frame), Session::default());
                let sent = append(out, answer::TEMPLATE, answer::BLOCK);
                answer::UUID.set(sent, negotiate::UUID.get(frame));
                answer::REQUEST_TIMESTAMP.set(sent, negotiate::REQUEST_TIMESTAMP.get(frame));
                answer::FAULT_TOLERANCE_INDICATOR.set(sent, PRIMARY);
                answer::SPLIT_MSG.set(sent, ABSENT);
                // The length of the credentials, of which there are none.
                header::LENGTH.update(sent, |length| length + 2);
                out.extend([0, 0]);
            }
            establish::TEMPLATE => {
                use establishment_ack as answer;
                let (uuid, next) = (establish::UUID.get(frame), establish::NEXT_SEQ_NO.get(frame));
                let session = self.sessions.get_mut(&uuid).ok_or("the UUID has not been negotiated")?;
                if next < session.expected() {
                    return Err(format!("Establish has {next}, under {}", session.expected()));
                }
                session.connection.replace(connection).map(|(_, old)| old.shutdown(Shutdown::Both));
                (session.gap_end, *established) = (None, Some(uuid));
                let sent = append(out, answer::TEMPLATE, answer::BLOCK);
                answer::UUID.set(sent, uuid);
                answer::REQUEST_TIMESTAMP.set(sent, establish::REQUEST_TIMESTAMP.get(frame));
                answer::NEXT_SEQ_NO.set(sent, session.sent.len() as u32 + 1);
                answer::KEEP_ALIVE_INTERVAL.set(sent, establish::KEEP_ALIVE_INTERVAL.get(frame));
                answer::FAULT_TOLERANCE_INDICATOR.set(sent, PRIMARY);
                answer::SPLIT_MSG.set(sent, ABSENT);
                if next > session.expected() {
                    session.report_gap(uuid, next, next, out);
                }
            }
            template => return Err(format!("template {template} came before Establish")),
        }
        Ok(true)
    }

    /// With no frame, the connection has been quiet.
    fn established(&mut self, uuid: u64, frame: Option<&[u8]>, out: &mut Vec<u8>) -> Result<bool, String> {
        let session = self.sessions.entry(uuid).or_default();
        let Some(frame) = frame else {
            let sent = append(out, sequence::TEMPLATE, sequence::BLOCK);
            sequence::UUID.set(sent, uuid);
            sequence::NEXT_SEQ_NO.set(sent, session.sent.len() as u32 + 1);
            sequence::FAULT_TOLERANCE_INDICATOR.set(sent, PRIMARY);
            return Ok(true);
        };
        let (template, is_business) = (header::TEMPLATE.get(frame), number_field(frame).is_some());
        let number = match number_field(frame) {
            Some(field) => field.get(frame),
            None if template == sequence::TEMPLATE => sequence::NEXT_SEQ_NO.get(frame),
            None if template == terminate::TEMPLATE => return Ok(false),
            None if template == retransmit_request::TEMPLATE => return retransmit(session, frame, out),
            None => return Err(format!("template {template} is out of place")),
        };
        match (number.cmp(&session.expected()), is_business) {
            (std::cmp::Ordering::Less, _) => {
                return Err(format!("number {number} is under {}", session.expected()));
            }
            (std::cmp::Ordering::Equal, true) => {
                session.reach(number.saturating_add(1));
                self.arrivals.push(Arrival { frame: frame.into(), was_refused: self.book.refuses(frame) });
                let reports = self.book.take(uuid, frame);
                self.send(reports);
            }
            (std::cmp::Ordering::Equal, false) => {}
            (_, false) if session.gap_end.is_some() => session.reach(number),
            _ => session.report_gap(uuid, number, number.saturating_add(is_business.into()), out),
        }
        Ok(true)
    }

    fn send(&mut self, reports: Vec<Report>) {
        for (uuid, mut frame) in reports {
            let session = self.sessions.entry(uuid).or_default();
            response::SEQ_NUM.set(&mut frame, session.sent.len() as u32 + 1);
            response::UUID.set(&mut frame, uuid);
            session.write(&frame);
            session.sent.push(frame);
        }
    }
}

fn retransmit(session: &Session, request: &[u8], out: &mut Vec<u8>) -> Result<bool, String> {
    use {retransmission as answer, retransmit_request as asked};
    let (from, count) = (asked::FROM_SEQ_NO.get(request), asked::MSG_COUNT.get(request));
    let wanted =
        (from as usize).checked_sub(1).and_then(|first| session.sent.get(first..first + usize::from(count)));
    let wanted = wanted
        .filter(|wanted| !wanted.is_empty())
        .ok_or(format!("{count} messages from {from} were never sent"))?;
    let sent = append(out, answer::TEMPLATE, answer::BLOCK);
    answer::UUID.set(sent, asked::UUID.get(request));
    answer::LAST_UUID.set(sent, asked::LAST_UUID.get(request));
    answer::REQUEST_TIMESTAMP.set(sent, asked::REQUEST_TIMESTAMP.get(request));
    answer::FROM_SEQ_NO.set(sent, from);
    answer::MSG_COUNT.set(sent, count);
    answer::SPLIT_MSG.set(sent, ABSENT);
    wanted.iter().for_each(|frame| mark_resent(copy(out, frame)));
    Ok(true)
}
