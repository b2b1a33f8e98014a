//! How the server shares its time with a card.

use limitgate_driver::{Bus, Card};
use std::time::{Duration, Instant};

pub(super) type AnyCard = Card<Box<dyn Bus>>;

/// How often the tallies are read, and new definitions are looked for.
pub(super) const INTERVAL: Duration = Duration::from_millis(100);
/// Each kind of work stops after this long in one turn, so that a slow link cannot hold up the table.
const SHARE: Duration = Duration::from_millis(2);

/// Says whether there is time for more of some work.
#[derive(Clone, Copy)]
pub(super) struct Turn(Instant);

impl Turn {
    pub fn begin() -> Self {
        Self(Instant::now())
    }

    pub fn goes_on(self) -> bool {
        self.0.elapsed() < SHARE
    }
}
