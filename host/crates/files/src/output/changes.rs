//! The rows of the timeline that a summary shows. Their number has a bound.

use limitgate_market::{Change, What};

/// Rows kept: of what can flicker, and of the rest of the timeline.
const MOST_FLICKERS: usize = 200;
const MOST_CHANGES: usize = 1000;
/// The rows of idle trade dates are left out if there are more than this. A few show how a day came about.
const MOST_IDLE: u64 = 40;

#[derive(Default)]
struct List {
    rows: Vec<Change>,
    flickers: usize,
    offered: u64,
}

impl List {
    fn offer(&mut self, change: &Change) {
        let flickers = matches!(change.what, What::Lock | What::Indicative);
        let has_room = if flickers {
            self.flickers < MOST_FLICKERS
        } else {
            self.rows.len() - self.flickers < MOST_CHANGES
        };
        self.offered += 1;
        if has_room {
            self.flickers += usize::from(flickers);
            self.rows.push(change.clone());
        }
    }
}

/// A trade date is idle if the input has no orders and no prices on it.
#[derive(Default)]
pub struct Changes {
    all: List,
    of_busy_days: List,
    /// Today's rows, for as long as it is idle. `None` once it is busy.
    waiting: Option<Vec<Change>>,
}

impl Changes {
    pub fn begin_day(&mut self) {
        self.waiting = Some(Vec::new());
    }

    pub fn mark_day_busy(&mut self) {
        self.waiting.take().iter().flatten().for_each(|change| self.of_busy_days.offer(change));
    }

    pub fn keep(&mut self, change: Change) {
        self.all.offer(&change);
        match &mut self.waiting {
            Some(waiting) if waiting.len() < MOST_CHANGES => waiting.push(change),
            Some(_) => {}
            None => self.of_busy_days.offer(&change),
        }
    }

    fn leaves_out_idle_days(&self) -> bool {
        self.of_busy_days.offered > 0 && self.all.offered - self.of_busy_days.offered > MOST_IDLE
    }

    pub fn rows(&self) -> &[Change] {
        if self.leaves_out_idle_days() { &self.of_busy_days.rows } else { &self.all.rows }
    }

    pub fn omitted(&self) -> u64 {
        self.all.offered - self.rows().len() as u64
    }

    /// Says what has been left out, if anything has.
    pub fn omission(&self) -> Option<String> {
        let count = limitgate_records::text::count(self.omitted());
        let such_as =
            if self.leaves_out_idle_days() { ", such as those of days with no orders or prices" } else { "" };
        (self.omitted() > 0)
            .then(|| format!("{count} more changes are left out here{such_as}; --timeline writes them all."))
    }
}
