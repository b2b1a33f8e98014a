//! A file whose rows are nearly in order of time, as those that several threads add to an audit trail are.

use super::reader::{Context, Source};
use limitgate_engine::Event;
use limitgate_market::time::SECOND;
use limitgate_records::Result;
use std::collections::VecDeque;

/// How much earlier a row may be than one above it.
const LONGEST_LAG: i64 = 2 * SECOND;

pub struct Reordered {
    source: Box<dyn Source>,
    /// In order of time.
    waiting: VecDeque<Event>,
}

impl Reordered {
    pub fn boxed(source: Box<dyn Source>) -> Box<dyn Source> {
        Box::new(Self { source, waiting: VecDeque::new() })
    }
}

impl Source for Reordered {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        let (start, has_more) = (into.len(), self.source.read(into, context)?);
        for event in into.drain(start..) {
            self.waiting.insert(self.waiting.partition_point(|earlier| earlier.time <= event.time), event);
        }
        let unsettled =
            self.waiting.back().filter(|_| has_more).map_or(i64::MAX, |last| last.time.0 - LONGEST_LAG);
        into.extend(self.waiting.drain(..self.waiting.partition_point(|event| event.time.0 < unsettled)));
        Ok(has_more)
    }
}
