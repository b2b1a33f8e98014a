//! Lines of the log that no one event causes: what the coming trade date lacks, where limits come from,
//! rows that the audit trail has lost, and a system clock that has stepped.

use crate::clock::Clock;
use limitgate_market::{Market, Source, Time};
use std::collections::BTreeMap;
use tracing::{error, info, warn};

/// The market's minutes from a start or a close to the first reminder, and between the later ones.
const FIRST_MINUTES: i64 = 1;
const LATER_MINUTES: i64 = 10;

#[derive(Default)]
pub struct Reminders {
    /// The start of the trade date, and when its next reminder is due.
    next: Option<(Time, Time)>,
    /// In seconds, as last warned of.
    pub drift: i64,
    /// By product, as last logged, and the table's generation then.
    sources: BTreeMap<String, Source>,
    sources_of: u64,
    lost_verdicts: u64,
}

impl Reminders {
    pub fn note_sources(&mut self, market: &Market, generation: u64) {
        if std::mem::replace(&mut self.sources_of, generation) == generation || market.feed_decides() {
            return;
        }
        for (now, source) in market.conditions().into_iter().zip(market.sources()) {
            if self.sources.insert(now.product.clone(), source) != Some(source) {
                let words = match source {
                    Source::None => "no limits are known",
                    Source::Rules => "the computed limits are in force",
                    Source::Feed => "the feed's limits are in force, since none can be computed",
                    Source::Both => "the tighter of the computed limits and the feed's are in force",
                };
                info!(event = "source", product = now.product, source = source.name(), "{words}");
            }
        }
    }

    pub fn note_lost_verdicts(&mut self, lost: u64) {
        if std::mem::replace(&mut self.lost_verdicts, lost) < lost {
            error!(
                event = "verdicts",
                lost, "the audit trail lacks rows, since its file is failing or too slow"
            );
        }
    }

    pub fn give(&mut self, market: &Market, clock: &Clock) {
        let day = market.day_start();
        let now = market.now();
        match self.next.filter(|&(of_day, _)| of_day == day) {
            None => self.next = Some((day, now.plus_minutes(FIRST_MINUTES))),
            Some((_, due)) if due <= now => {
                self.next = Some((day, now.plus_minutes(LATER_MINUTES)));
                for lack in market.lacking().iter() {
                    warn!(event = "lacking", "{lack}");
                }
            }
            Some(_) => {}
        }
        let drift = clock.drift();
        if (drift - self.drift).abs() > 1 {
            self.drift = drift;
            warn!(
                event = "clock",
                "the system clock is {drift} s ahead of the market's, which did not step; restart the server to adopt it"
            );
        }
    }
}
