//! Tells systemd that the server is ready, and then that it is alive. With no systemd it does nothing.

use sd_notify::NotifyState;
use std::time::{Duration, Instant};
use tracing::warn;

/// The watchdog is answered this many times within its timeout, so that one late answer does no harm.
const ANSWERS_PER_TIMEOUT: u32 = 5;

pub struct Systemd {
    /// `None` with no watchdog.
    interval: Option<Duration>,
    answered: Instant,
}

fn tell(state: NotifyState) {
    if let Err(cause) = sd_notify::notify(&[state]) {
        warn!(event = "systemd", "systemd cannot be reached: {cause}");
    }
}

impl Systemd {
    pub fn ready() -> Self {
        tell(NotifyState::Ready);
        let interval = sd_notify::watchdog_enabled().map(|timeout| timeout / ANSWERS_PER_TIMEOUT);
        Self { interval, answered: Instant::now() }
    }

    /// Answers the watchdog if that is due, unless a gateway has hung.
    #[inline]
    pub fn reassure(&mut self, are_gateways_responsive: impl FnOnce() -> bool) {
        if self.interval.is_none_or(|interval| self.answered.elapsed() < interval) {
            return;
        }
        self.answered = Instant::now();
        if are_gateways_responsive() {
            tell(NotifyState::Watchdog);
        } else {
            warn!(event = "systemd", "a gateway does not respond, so the watchdog is not answered");
        }
    }

    pub fn stopping(self) {
        tell(NotifyState::Stopping);
    }
}
