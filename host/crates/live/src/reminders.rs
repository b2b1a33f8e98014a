//! Warnings for the operator: of what the coming trade date lacks, and of a system clock that has stepped.

use crate::clock::Clock;
use limitgate_market::{Market, Time};
use tracing::warn;

/// The market's minutes from a start or a close to the first reminder, and between the later ones.
const FIRST_MINUTES: i64 = 1;
const LATER_MINUTES: i64 = 10;

#[derive(Default)]
pub struct Reminders {
    /// The start of the trade date, and when its next reminder is due.
    next: Option<(Time, Time)>,
    /// In seconds, as last warned of.
    pub drift: i64,
}

impl Reminders {
    pub fn give(&mut self, market: &Market, clock: &Clock) {
        let (day, now) = (market.day_start(), market.now());
        match self.next.filter(|&(of_day, _)| of_day == day) {
            None => self.next = Some((day, now.plus_minutes(FIRST_MINUTES))),
            Some((_, due)) if due <= now => {
                self.next = Some((day, now.plus_minutes(LATER_MINUTES)));
                market.lacking().iter().for_each(|lack| warn!(event = "lacking", "{lack}"));
            }
            Some(_) => {}
        }
        let drift = clock.drift();
        if (drift - self.drift).abs() > 1 {
            self.drift = drift;
            warn!(
                event = "clock",
                "the system clock is {drift} s ahead of the market's, which did not step; restart outside a period or halt to adopt it"
            );
        }
    }
}
