//! The connections. None is ever waited for, and each gets only so many lines in its turn.

use super::Live;
use super::protocol::{Parser, refusal, withdrawn};
use crate::error::{Error, Result};
use crate::input::rows::LONGEST_LINE;
use crate::output::text::json_line;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::Mode;
use serde_json::Value;
use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Duration;

const MOST_CLIENTS: usize = 256;
const LINES_PER_TURN: usize = 32;
/// A client with this much unread is not heard until it reads.
const MOST_UNREAD: usize = 1 << 20;

struct Client {
    stream: UnixStream,
    parser: Parser,
    received: Vec<u8>,
    /// Replies that wait for the journal.
    held: Vec<Value>,
    unsent: Vec<u8>,
    readable: bool,
    /// It will send no more.
    ended: bool,
}

impl Client {
    fn new(stream: UnixStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        let (parser, received, held, unsent) = Default::default();
        Ok(Self { stream, parser, received, held, unsent, readable: true, ended: false })
    }

    /// The length of the next whole line, with its end, if the client may be heard.
    fn next_line(&self) -> Option<usize> {
        memchr::memchr(b'\n', &self.received).filter(|_| self.unsent.len() < MOST_UNREAD).map(|at| at + 1)
    }

    fn wants_input(&self) -> bool {
        !self.ended && !self.received.contains(&b'\n')
    }

    fn receive(&mut self) {
        let mut part = [0; 8192];
        if !std::mem::take(&mut self.readable) || !self.wants_input() {
            return;
        }
        match self.stream.read(&mut part) {
            Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) => {}
            Ok(length @ 1..) => self.received.extend_from_slice(&part[..length]),
            _ => self.ended = true,
        }
        // What comes before a broken connection may be half a price.
        let too_long = memchr::memchr(b'\n', &self.received).unwrap_or(self.received.len()) > LONGEST_LINE;
        if too_long || (self.ended && !self.received.trim_ascii().is_empty()) {
            self.held.push(refusal("a line must end in a line feed, within 64 KiB"));
            (self.received, self.ended) = (Vec::new(), true);
        }
    }

    /// Returns whether the connection is still of use.
    fn send(&mut self) -> bool {
        match if self.unsent.is_empty() { Ok(0) } else { self.stream.write(&self.unsent) } {
            Ok(length) => drop(self.unsent.drain(..length)),
            Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) => {}
            Err(_) => return false,
        }
        !(self.ended && self.unsent.is_empty())
    }
}

#[derive(Default)]
pub struct Clients {
    listener: Option<(UnixListener, PathBuf)>,
    clients: Vec<Client>,
    /// Copies replies to standard output.
    printer: Option<JoinHandle<()>>,
}

impl Clients {
    /// Standard input and output may block, so threads join them to a socket that does not.
    pub fn standard() -> Result<Self> {
        let join = || {
            let (ours, theirs) = UnixStream::pair()?;
            let (mut up, mut down) = (theirs.try_clone()?, theirs);
            std::thread::spawn(move || {
                relay(&mut io::stdin(), &mut up);
                up.shutdown(Shutdown::Write).ok();
            });
            let printer = std::thread::spawn(move || {
                relay(&mut down, &mut io::stdout());
                down.shutdown(Shutdown::Both).ok();
            });
            Ok(Self { listener: None, clients: vec![Client::new(ours)?], printer: Some(printer) })
        };
        join().map_err(|error: io::Error| Error::failure("cannot read standard input", error))
    }

    /// A socket that only its owner can open. One left by a server that was killed is replaced.
    pub fn listen(path: &Path) -> Result<Self> {
        let bind = || {
            if path.symlink_metadata().is_ok_and(|found| found.file_type().is_socket()) {
                if UnixStream::connect(path).is_ok() {
                    return Err(io::Error::other("another server answers there; stop it first"));
                }
                std::fs::remove_file(path)?;
            }
            let before = rustix::process::umask(Mode::from_raw_mode(0o177));
            let listener = UnixListener::bind(path);
            rustix::process::umask(before);
            listener.and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        };
        let listener =
            bind().map_err(|error| Error::failure(format!("cannot listen on {}", path.display()), error))?;
        Ok(Self { listener: Some((listener, path.into())), clients: Vec::new(), printer: None })
    }

    pub fn count(&self) -> usize {
        self.clients.len()
    }

    pub fn expects_more(&self) -> bool {
        self.listener.is_some() || !self.clients.is_empty()
    }

    /// Waits until a client needs something, and at most for `patience`.
    pub fn wait(&mut self, patience: Duration) -> Result<()> {
        let patience = if self.clients.iter().any(|client| client.next_line().is_some()) {
            Duration::ZERO
        } else {
            patience
        };
        let interest = |client: &Client| {
            let when = |wanted: bool, flag| if wanted { flag } else { PollFlags::empty() };
            when(client.wants_input(), PollFlags::IN) | when(!client.unsent.is_empty(), PollFlags::OUT)
        };
        let mut waits: Vec<_> =
            self.clients.iter().map(|client| PollFd::new(&client.stream, interest(client))).collect();
        waits.extend(self.listener.as_ref().map(|(listener, _)| PollFd::new(listener, PollFlags::IN)));
        match poll(&mut waits, patience.try_into().ok().as_ref()) {
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(error) => return Err(Error::failure("cannot wait for clients", error)),
        }
        let ready: Vec<_> = waits.iter().map(|wait| !wait.revents().is_empty()).collect();
        self.clients.iter_mut().zip(&ready).for_each(|(client, &ready)| client.readable = ready);
        if let Some((listener, _)) = self.listener.as_ref().filter(|_| ready.last() == Some(&true)) {
            let client = listener.accept().and_then(|(stream, _)| Client::new(stream)).ok();
            self.clients.extend(client.filter(|_| ready.len() <= MOST_CLIENTS));
        }
        Ok(())
    }

    /// Hears every client, and replies once what they changed is in the journal.
    pub fn serve(&mut self, live: &mut Live) -> Result<()> {
        for client in &mut self.clients {
            client.receive();
            for _ in 0..LINES_PER_TURN {
                let Some(length) = client.next_line() else { break };
                let line = client.received[..length].trim_ascii();
                if !line.is_empty() {
                    client.held.push(live.hear(&mut client.parser, line)?);
                }
                client.received.drain(..length);
            }
        }
        let was_open = live.closed().is_none();
        live.turn()?;
        let lost = live.closed().filter(|_| was_open);
        self.clients.retain_mut(|client| {
            for reply in client.held.drain(..) {
                let reply = match lost {
                    Some(why) => withdrawn(reply, why),
                    None => reply,
                };
                client.unsent.extend_from_slice(json_line(&reply).as_bytes());
            }
            client.send()
        });
        Ok(())
    }

    /// Lets the last replies reach standard output, unless a signal has cut the run short.
    pub fn finish(mut self) {
        if let Some(printer) = self.printer.take().filter(|_| self.clients.is_empty()) {
            printer.join().ok();
        }
    }
}

impl Drop for Clients {
    fn drop(&mut self) {
        if let Some((_, path)) = &self.listener {
            std::fs::remove_file(path).ok();
        }
    }
}

/// Unlike `io::copy`, passes each piece on as it comes.
fn relay(from: &mut impl Read, to: &mut impl Write) {
    let mut part = [0; 8192];
    loop {
        match from.read(&mut part) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(length @ 1..) if to.write_all(&part[..length]).and_then(|()| to.flush()).is_ok() => {}
            _ => return,
        }
    }
}
