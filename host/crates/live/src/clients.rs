//! Accepts connections, and waits until one needs something or the server's time is up.

use crate::connection::Connection;
use crate::server::Server;
use limitgate_files::{Error, Result};
use mio::net::UnixListener;
use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token};
use rustix::fs::Mode;
use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, timerfd_create, timerfd_settime,
};
use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Duration;

const MOST_CLIENTS: usize = 256;
const LISTENER: Token = Token(0);
const TIMER: Token = Token(1);
/// The poll's own timeout is in whole milliseconds, so a timer ends any sleep that is shorter than this.
const PRECISE_UNDER: Duration = Duration::from_millis(20);

pub struct Clients {
    poll: Poll,
    events: Events,
    timer: OwnedFd,
    listener: Option<(UnixListener, PathBuf)>,
    /// The listener may have a connection waiting.
    is_called: bool,
    connections: BTreeMap<Token, Connection>,
    last_token: Token,
    /// Copies replies to standard output.
    printer: Option<JoinHandle<()>>,
}

impl Clients {
    fn new() -> io::Result<Self> {
        let (poll, timer) = (
            Poll::new()?,
            timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK)?,
        );
        poll.registry().register(&mut SourceFd(&timer.as_raw_fd()), TIMER, Interest::READABLE)?;
        let (listener, is_called, connections, printer) = Default::default();
        Ok(Self {
            poll,
            events: Events::with_capacity(MOST_CLIENTS),
            timer,
            listener,
            is_called,
            connections,
            last_token: TIMER,
            printer,
        })
    }

    /// Standard input and output may block, so threads join them to a socket that does not.
    pub fn standard() -> Result<Self> {
        let join = || {
            let (mut clients, (ours, theirs)) = (Self::new()?, UnixStream::pair()?);
            let (mut up, mut down) = (theirs.try_clone()?, theirs);
            std::thread::spawn(move || {
                relay(&mut io::stdin(), &mut up);
                up.shutdown(Shutdown::Write).ok();
            });
            clients.printer = Some(std::thread::spawn(move || {
                relay(&mut down, &mut io::stdout());
                down.shutdown(Shutdown::Both).ok();
            }));
            ours.set_nonblocking(true)?;
            clients.add(mio::net::UnixStream::from_std(ours)).map(|()| clients)
        };
        join().map_err(|error: io::Error| Error::failure("cannot read standard input", error))
    }

    /// A socket that only its owner can open. One left by a server that was killed is replaced.
    pub fn listen(path: &Path) -> Result<Self> {
        let bind = || {
            let mut clients = Self::new()?;
            if path.symlink_metadata().is_ok_and(|found| found.file_type().is_socket()) {
                if UnixStream::connect(path).is_ok() {
                    return Err(io::Error::other("another server answers there; stop it first"));
                }
                std::fs::remove_file(path)?;
            }
            let before = rustix::process::umask(Mode::from_raw_mode(0o177));
            let listener = UnixListener::bind(path);
            rustix::process::umask(before);
            let (listener, _) = clients.listener.insert((listener?, path.into()));
            clients.poll.registry().register(listener, LISTENER, Interest::READABLE).map(|()| clients)
        };
        bind().map_err(|error| Error::failure(format!("cannot listen on {}", path.display()), error))
    }

    fn add(&mut self, mut stream: mio::net::UnixStream) -> io::Result<()> {
        self.last_token.0 += 1;
        self.poll.registry().register(
            &mut stream,
            self.last_token,
            Interest::READABLE | Interest::WRITABLE,
        )?;
        self.connections.insert(self.last_token, Connection::new(stream));
        Ok(())
    }

    pub(crate) fn count(&self) -> usize {
        self.connections.len()
    }

    pub(crate) fn expects_more(&self) -> bool {
        self.listener.is_some() || !self.connections.is_empty()
    }

    /// Waits until a client needs something, and for at most `longest`.
    pub(crate) fn wait(&mut self, longest: Duration) -> Result<()> {
        match self.poll(longest) {
            Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                return Err(Error::failure("cannot wait for clients", error));
            }
            _ => {}
        }
        for event in &self.events {
            self.is_called |= event.token() == LISTENER;
            self.connections.get_mut(&event.token()).into_iter().for_each(Connection::wake);
        }
        if let Some((listener, _)) = self.listener.as_ref().filter(|_| self.is_called) {
            match listener.accept() {
                Ok((stream, _)) if self.connections.len() < MOST_CLIENTS => drop(self.add(stream)),
                Ok(_) => {}
                Err(_) => self.is_called = false,
            }
        }
        Ok(())
    }

    fn poll(&mut self, longest: Duration) -> io::Result<()> {
        let is_busy = self.is_called || self.connections.values().any(Connection::has_work);
        let timeout = if is_busy || longest.is_zero() {
            Duration::ZERO
        } else if longest < PRECISE_UNDER {
            let it_value = Timespec { tv_sec: 0, tv_nsec: longest.subsec_nanos().into() };
            timerfd_settime(
                &self.timer,
                TimerfdTimerFlags::empty(),
                &Itimerspec { it_interval: Timespec::default(), it_value },
            )?;
            PRECISE_UNDER
        } else {
            longest - PRECISE_UNDER / 2
        };
        self.poll.poll(&mut self.events, Some(timeout))
    }

    /// Gives every client a turn, and replies once what they changed is in the journal.
    pub(crate) fn serve(&mut self, server: &mut Server) -> Result<()> {
        let was_open = server.closed().is_none();
        self.connections.values_mut().try_for_each(|connection| connection.take_turn(server))?;
        server.turn()?;
        self.connections.retain(|_, connection| connection.send(server.closed().filter(|_| was_open)));
        Ok(())
    }

    /// Lets the last replies reach standard output, unless a signal has cut the run short.
    pub(crate) fn finish(mut self) {
        if let Some(printer) = self.printer.take().filter(|_| self.connections.is_empty()) {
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
