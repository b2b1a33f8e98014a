//! One end of a connection: a socket that never blocks, and the bytes that have come from it.

use limitgate_globex::ilink::frames::first_frame;
use mio::event::Event;
use mio::net::TcpStream;
use socket2::{SockRef, TcpKeepalive};
use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::ops::Range;
use std::time::Duration;

/// Half of it holds two of the longest frames that a length can state.
const INBOX: usize = 1 << 18;
/// Frames for the exchange are written together only up to this size, so that none is split between packets.
const PACKET: usize = 1400;
/// The kernel takes no further write while this much is unsent.
const MOST_UNSENT: u32 = 512;
/// Linux's `MSG_EOR`, which keeps one write out of the packet of the next, and its `MSG_NOSIGNAL`.
const SEND_FLAGS: i32 = 0x80 | 0x4000;
/// A peer that answers nothing for this long is dead.
const DEAD_AFTER: Duration = Duration::from_secs(30);

pub struct Peer {
    pub stream: TcpStream,
    inbox: Box<[u8]>,
    /// The part of the inbox that has been filled and not yet taken.
    unread: Range<usize>,
    /// The most that is written at a time, unless one frame is longer.
    longest_write: usize,
    /// The poll says only when a socket becomes ready, so each stays set until the socket proves otherwise.
    is_readable: bool,
    is_writable: bool,
    /// The poll has seen its end, which may lie behind the bytes that are read next.
    is_ending: bool,
    /// It will send no more.
    pub has_ended: bool,
    /// It takes no more.
    pub is_deaf: bool,
    /// What is left of a write that the socket took only in part.
    unwritten: usize,
}

impl Peer {
    /// A firm that is slow to read keeps its connection, since its cancels may still come.
    pub fn firm(stream: TcpStream) -> io::Result<Self> {
        Self::new(stream, usize::MAX)
    }

    /// The kernel takes hardly more than it can send at once, so that orders do not grow old in it.
    pub fn exchange(stream: TcpStream) -> io::Result<Self> {
        let socket = SockRef::from(&stream);
        socket.set_tcp_notsent_lowat(MOST_UNSENT)?;
        socket.set_tcp_user_timeout(Some(DEAD_AFTER))?;
        Self::new(stream, PACKET)
    }

    fn new(stream: TcpStream, longest_write: usize) -> io::Result<Self> {
        let socket = SockRef::from(&stream);
        socket.set_tcp_nodelay(true)?;
        socket.set_tcp_keepalive(
            &TcpKeepalive::new().with_time(DEAD_AFTER / 3).with_interval(DEAD_AFTER / 6),
        )?;
        Ok(Self {
            stream,
            inbox: vec![0; INBOX].into(),
            unread: 0..0,
            longest_write,
            is_readable: false,
            is_writable: false,
            is_ending: false,
            has_ended: false,
            is_deaf: false,
            unwritten: 0,
        })
    }

    #[inline]
    pub fn wake(&mut self, event: &Event) {
        self.is_ending |= event.is_read_closed() || event.is_error();
        self.is_readable |= event.is_readable() || self.is_ending;
        self.is_writable |= event.is_writable() || event.is_error();
    }

    #[inline]
    pub fn assume_ready(&mut self) {
        self.is_readable = true;
        self.is_writable = true;
    }

    #[inline]
    pub fn received(&self) -> &[u8] {
        &self.inbox[self.unread.clone()]
    }

    #[inline]
    pub fn consume(&mut self, length: usize) {
        assert!(length <= self.unread.len(), "only bytes that have come are taken");
        self.unread.start += length;
        // What is left is moved only once as much has been taken. Until then it has over half of the inbox.
        let Range { start, end } = self.unread;
        if start > 0 && (end - start <= start) {
            self.inbox.copy_within(start..end, 0);
            self.unread = 0..end - start;
        }
    }

    #[inline]
    pub fn can_read(&self) -> bool {
        self.is_readable && !self.has_ended && self.unread.end < INBOX
    }

    /// Reads once. A read that does not fill the inbox has emptied the socket.
    #[inline]
    pub fn read(&mut self) -> io::Result<()> {
        if !self.can_read() {
            return Ok(());
        }
        match self.stream.read(&mut self.inbox[self.unread.end..]) {
            Ok(length @ 1..) => {
                self.unread.end += length;
                self.is_readable = self.unread.end == INBOX || self.is_ending;
            }
            Ok(_) => self.has_ended = true,
            Err(error) if error.kind() == ErrorKind::WouldBlock => self.is_readable = false,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                self.has_ended = true;
                self.is_deaf = true;
                return Err(error);
            }
        }
        Ok(())
    }

    /// Forgets what it has sent, and reads no more.
    pub fn ignore(&mut self) {
        self.unread = 0..0;
        self.has_ended = true;
    }

    /// Writes as many of the frames in `outbox` as the socket takes.
    #[inline]
    pub fn write(&mut self, outbox: &mut Vec<u8>) -> io::Result<()> {
        let mut written = 0;
        let mut outcome = Ok(());
        while self.is_writable && !self.is_deaf && written < outbox.len() {
            if self.unwritten == 0 {
                self.unwritten = write_length(&outbox[written..], self.longest_write);
            }
            match SockRef::from(&self.stream)
                .send_with_flags(&outbox[written..][..self.unwritten], SEND_FLAGS)
            {
                Ok(length) => (written, self.unwritten) = (written + length, self.unwritten - length),
                Err(error) if error.kind() == ErrorKind::WouldBlock => self.is_writable = false,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => (self.is_deaf, outcome) = (true, Err(error)),
            }
        }
        outbox.drain(..if self.is_deaf { outbox.len() } else { written });
        outcome
    }

    /// Tells it that nothing more will come.
    pub fn finish(&mut self) {
        if !std::mem::replace(&mut self.is_deaf, true) {
            self.stream.shutdown(Shutdown::Write).ok();
        }
    }
}

/// The length of the whole frames that fit in `longest`, or of the first if none does.
#[inline]
fn write_length(frames: &[u8], longest: usize) -> usize {
    if frames.len() <= longest {
        return frames.len();
    }
    let mut length = 0;
    while let Ok(Some(frame)) = first_frame(&frames[length..])
        && (length == 0 || length + frame.len() <= longest)
    {
        length += frame.len();
    }
    if length == 0 { frames.len() } else { length }
}
