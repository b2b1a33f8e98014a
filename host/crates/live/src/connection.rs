//! One client: its lines in, and its replies out. It is never waited for.

use crate::protocol::{Access, Parser, Reply, withdrawn};
use crate::server::Server;
use limitgate_market::time::TimeWriter;
use limitgate_records::text::json_line;
use limitgate_records::{LONGEST_LINE, Result};
use mio::event::Event;
use mio::net::UnixStream;
use mio::{Interest, Registry, Token};
use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::time::Instant;

/// So that one busy client cannot hold up the rest.
const LINES_PER_TURN: usize = 32;
/// A client with this much unread gets no more answers until it reads.
const MOST_UNREAD: usize = 1 << 20;
/// Nor does one with this many replies waiting for the journal.
const MOST_HELD: usize = 1024;

pub struct Connection {
    stream: UnixStream,
    parser: Parser,
    received: Vec<u8>,
    /// Replies that are not sent yet, each with the ticket that the journal must reach first.
    held: VecDeque<(u64, Reply)>,
    time_writer: TimeWriter,
    unsent: Vec<u8>,
    /// The poll says only when a socket becomes readable, so this stays set until a read empties it.
    is_readable: bool,
    /// The poll has seen its end, which may lie behind the bytes that are read next.
    is_ending: bool,
    /// The poll is to say when the socket has room. If it always were, each read of the client's would wake the server.
    awaits_room: bool,
    /// It will send no more.
    has_ended: bool,
    /// When it connected, or last sent anything.
    last_active: Instant,
}

impl Connection {
    pub fn new(stream: UnixStream, parser: Parser) -> Self {
        let (received, held, time_writer, unsent) = Default::default();
        Self {
            stream,
            parser,
            received,
            held,
            time_writer,
            unsent,
            is_readable: true,
            is_ending: false,
            awaits_room: false,
            has_ended: false,
            last_active: Instant::now(),
        }
    }

    pub fn access(&self) -> Access {
        self.parser.access
    }

    /// Since when it has been idle. `None` if it has a line to be answered, or a reply to come.
    pub fn idle_since(&self) -> Option<Instant> {
        Some(self.last_active).filter(|_| !self.has_work() && self.held.is_empty())
    }

    pub fn wake(&mut self, event: &Event) {
        self.is_ending |= event.is_read_closed() || event.is_error();
        self.is_readable = true;
    }

    /// Whether it needs a turn without waiting for its socket.
    pub fn has_work(&self) -> bool {
        self.next_line().is_some() || self.can_receive()
    }

    /// The length of the next whole line, with its end, if it may be answered now.
    fn next_line(&self) -> Option<usize> {
        memchr::memchr(b'\n', &self.received)
            .filter(|_| self.unsent.len() < MOST_UNREAD && self.held.len() < MOST_HELD)
            .map(|at| at + 1)
    }

    fn can_receive(&self) -> bool {
        self.is_readable && !self.has_ended && !self.received.contains(&b'\n')
    }

    fn receive(&mut self, server: &mut Server) {
        let mut part = [0; 2048];
        match self.stream.read(&mut part) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => self.is_readable = false,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Ok(length @ 1..) => {
                self.last_active = Instant::now();
                self.received.extend_from_slice(&part[..length]);
                self.is_readable = length == part.len() || self.is_ending;
            }
            _ => self.has_ended = true,
        }
        // What comes before a broken connection may be half a price.
        let is_too_long = memchr::memchr(b'\n', &self.received).unwrap_or(self.received.len()) > LONGEST_LINE;
        if is_too_long || (self.has_ended && !self.received.trim_ascii().is_empty()) {
            self.held.push_back((0, server.refuse("a line must end in a line feed, within 64 KiB")));
            (self.received, self.has_ended) = (Vec::new(), true);
        }
    }

    /// Answers a few lines, and holds the replies.
    pub fn take_turn(&mut self, server: &mut Server) -> Result<()> {
        if self.can_receive() {
            self.receive(server);
        }
        for _ in 0..LINES_PER_TURN {
            let Some(length) = self.next_line() else { break };
            let line = self.received[..length].trim_ascii();
            if !line.is_empty() {
                let reply = server.answer(&mut self.parser, line)?;
                self.held.push_back((if reply.acknowledges() { server.ticket() } else { 0 }, reply));
            }
            self.received.drain(..length);
        }
        Ok(())
    }

    /// Sends the replies that need wait no longer. Those that the journal has lost are withdrawn.
    /// Returns whether the connection is still of use.
    pub fn send(&mut self, server: &Server) -> bool {
        while let Some(&(ticket, _)) = self.held.front() {
            let is_durable = server.disk().has_synced(ticket);
            let lost = server.closed().filter(|_| !is_durable);
            let Some((_, reply)) = self.held.pop_front_if(|_| is_durable || lost.is_some()) else { break };
            match lost.into_iter().fold(reply, withdrawn) {
                Reply::Verdict(judged) => judged.write_json(&mut self.time_writer, &mut self.unsent),
                Reply::Other(value) => self.unsent.extend_from_slice(json_line(&value).as_bytes()),
            }
        }
        while !self.unsent.is_empty() {
            match self.stream.write(&self.unsent) {
                Ok(length @ 1..) => drop(self.unsent.drain(..length)),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                _ => return false,
            }
        }
        !(self.has_ended && self.unsent.is_empty() && self.held.is_empty())
    }

    /// Asks the poll to watch for room for as long as replies are unsent. Returns whether that worked.
    pub fn watch_for_room(&mut self, registry: &Registry, token: Token) -> bool {
        let needs_room = !self.unsent.is_empty();
        let interest = if needs_room { Interest::READABLE | Interest::WRITABLE } else { Interest::READABLE };
        std::mem::replace(&mut self.awaits_room, needs_room) == needs_room
            || registry.reregister(&mut self.stream, token, interest).is_ok()
    }
}
