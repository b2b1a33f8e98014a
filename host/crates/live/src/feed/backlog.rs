//! Lets any thread ask whether the table has taken account of the packets that have arrived.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::net::UdpSocket;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

/// A packet that arrived this long before an order has been read by the time that the order is judged.
const LONGEST_LAG: Duration = Duration::from_millis(1);
/// The longest that an order waits for that, and how often it looks meanwhile.
const LONGEST_WAIT: Duration = Duration::from_millis(50);
const WAIT_STEP: Duration = Duration::from_micros(20);
/// So that asking allocates nothing.
const SOCKETS_PER_POLL: usize = 16;

pub struct Backlog {
    /// Those of the incremental feeds.
    sockets: Vec<Arc<UdpSocket>>,
    origin: Instant,
    /// In nanoseconds from `origin`. Each packet that arrived before then is in the table, or else its
    /// channel is stale there.
    heard_until: AtomicU64,
    /// Packets have left the sockets, and are not in the table yet.
    is_reading: AtomicBool,
    /// What `heard_until` was when an order last waited in vain. No other waits until it has moved.
    stuck_at: AtomicU64,
}

impl Backlog {
    pub fn new(sockets: Vec<Arc<UdpSocket>>) -> Self {
        Self {
            sockets,
            origin: Instant::now(),
            heard_until: 0.into(),
            is_reading: false.into(),
            stuck_at: u64::MAX.into(),
        }
    }

    pub fn begin_reading(&self) {
        self.is_reading.store(true, SeqCst);
    }

    /// The table has been published, with all that arrived before `heard_until`.
    pub fn end_reading(&self, heard_until: Instant) {
        self.move_on(heard_until);
        self.is_reading.store(false, SeqCst);
    }

    fn move_on(&self, heard_until: Instant) {
        self.heard_until
            .fetch_max(heard_until.saturating_duration_since(self.origin).as_nanos() as u64, SeqCst);
    }

    /// For a thread with time to spare. It asks the sockets of a quiet feed now, so that the next order need not.
    pub fn confirm_if_quiet(&self) {
        let now = Instant::now();
        if self.age(now) > LONGEST_LAG / 2 && self.is_drained() {
            self.move_on(now);
        }
    }

    /// The sockets are asked first, since a packet leaves them only once reading has begun.
    fn is_drained(&self) -> bool {
        !self.has_packets() && !self.is_reading.load(SeqCst)
    }

    /// For how long packets may have been arriving unseen.
    #[inline]
    pub fn age(&self, now: Instant) -> Duration {
        now.saturating_duration_since(self.origin + Duration::from_nanos(self.heard_until.load(SeqCst)))
    }

    #[inline]
    pub fn is_recent(&self, now: Instant) -> bool {
        self.age(now) < LONGEST_LAG
    }

    /// An error counts as a packet.
    pub fn has_packets(&self) -> bool {
        self.sockets.chunks(SOCKETS_PER_POLL).any(|sockets| {
            let mut asked: [_; SOCKETS_PER_POLL] =
                std::array::from_fn(|place| PollFd::new(&sockets[place % sockets.len()], PollFlags::IN));
            poll(&mut asked[..sockets.len()], Some(&Timespec::default())) != Ok(0)
        })
    }

    /// Whether the table has all that arrived before `now`.
    #[inline]
    pub fn is_read(&self, now: Instant) -> bool {
        self.is_recent(now) || self.is_drained()
    }

    /// As [`is_read`](Self::is_read), after a short wait for the server's thread if that is needed.
    /// The wait also ends well once the caller `has_enough`.
    #[inline]
    pub fn wait_until_read(&self, now: Instant, mut has_enough: impl FnMut() -> bool) -> bool {
        while !self.is_read(now) && !has_enough() {
            let heard_until = self.heard_until.load(SeqCst);
            if self.stuck_at.load(Relaxed) == heard_until || now.elapsed() > LONGEST_WAIT {
                self.stuck_at.store(heard_until, Relaxed);
                return false;
            }
            std::thread::sleep(WAIT_STEP);
        }
        true
    }
}
