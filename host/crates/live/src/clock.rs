//! The market's time. The system clock is read once, so a step in it cannot stretch or cut a period.

use limitgate_market::Time;
use limitgate_market::time::SECOND;
use std::ops::Range;
use std::time::{Duration, Instant};

/// How far the feed's times, or the system clock, may be from the real clock.
const TOLERANCE: i64 = 5 * SECOND;
/// A rehearsal's feed is started by hand, and so is allowed far more.
const REHEARSAL_TOLERANCE: i64 = 600 * SECOND;

#[derive(Clone)]
pub struct Clock {
    origin: Time,
    started: Instant,
    speed: u32,
    /// It is meant to show the true time.
    real: bool,
}

impl Clock {
    /// With a `start`, or a `speed` other than 1, it is a rehearsal's. At speed 0 it stands still.
    pub fn new(start: Option<Time>, speed: u32) -> Self {
        Self {
            origin: start.unwrap_or_else(Time::now),
            started: Instant::now(),
            speed,
            real: start.is_none() && speed == 1,
        }
    }

    /// For the time before a server has read its journal. A rehearsal's clock stands still until then.
    pub fn before_start(start: Option<Time>, speed: u32) -> Self {
        let clock = Self::new(start, speed);
        Self { speed: clock.real.into(), ..clock }
    }

    pub fn now(&self) -> Time {
        self.at(Instant::now())
    }

    #[inline]
    pub fn at(&self, instant: Instant) -> Time {
        let elapsed = instant.saturating_duration_since(self.started).as_nanos();
        Time::new(self.origin.0 as u128 + elapsed * u128::from(self.speed)).unwrap_or(Time::LAST)
    }

    pub fn speed(&self) -> u32 {
        self.speed
    }

    pub fn is_real(&self) -> bool {
        self.real
    }

    /// Moves forward to `time`, if it is behind.
    pub fn catch_up(&mut self, time: Time) {
        self.origin.0 += (time.0 - self.now().0).max(0);
    }

    /// The real time from `from` to `to`; zero if that is backwards.
    pub fn between(&self, from: Time, to: Time) -> Duration {
        Duration::from_nanos((to.0.saturating_sub(from.0).max(0) as u64).div_ceil(self.speed.max(1).into()))
    }

    /// Whether a packet that arrived within this span can have been `sent` then. A rehearsal's feed may
    /// carry the true time, or any time that the rehearsal has been through.
    #[inline]
    pub fn agrees_with(&self, sent: u64, arrival: Range<Instant>) -> bool {
        let is_within = |from: Time, to: Time, tolerance: i64| {
            i64::try_from(sent)
                .is_ok_and(|sent| (from.0 - tolerance..=to.0.saturating_add(tolerance)).contains(&sent))
        };
        if self.real {
            return is_within(self.at(arrival.start), self.at(arrival.end), TOLERANCE);
        }
        is_within(self.origin, self.at(arrival.end), REHEARSAL_TOLERANCE)
            || is_within(Time::now(), Time::now(), REHEARSAL_TOLERANCE)
    }

    /// Whether the system clock has moved so far from this one that one of the two is wrong.
    pub fn has_stepped(&self) -> bool {
        self.drift().abs() * SECOND > TOLERANCE
    }

    /// Whole seconds by which the system clock is ahead of this one.
    pub fn drift(&self) -> i64 {
        if self.real { (Time::now().0 - self.now().0) / SECOND } else { 0 }
    }
}
