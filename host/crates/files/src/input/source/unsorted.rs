//! A file whose rows may come in any order. It is read whole, and sorted by time.

use super::fills;
use super::reader::{Context, Source};
use limitgate_engine::Event;
use limitgate_records::Result;

/// At about 100 bytes a row, this keeps such a file under half a gigabyte.
const MOST_ROWS: usize = 5_000_000;

type Reader = Box<dyn FnOnce(&mut Context) -> Result<Vec<Event>> + Send>;

pub struct Unsorted {
    reader: Option<Reader>,
    events: std::vec::IntoIter<Event>,
}

impl Unsorted {
    pub fn boxed(
        reader: impl FnOnce(&mut Context) -> Result<Vec<Event>> + Send + 'static,
    ) -> Box<dyn Source> {
        Box::new(Self { reader: Some(Box::new(reader)), events: Vec::new().into_iter() })
    }
}

/// Adds a row's event, unless the file is too long.
pub fn push(events: &mut Vec<Event>, event: Event) -> Result<(), String> {
    if events.len() == MOST_ROWS {
        return Err(format!("a file that must be sorted has at most {MOST_ROWS} rows; split it"));
    }
    events.push(event);
    Ok(())
}

/// In a file that is newest first, so are the rows that share a time.
pub fn is_newest_first(events: &[Event]) -> bool {
    !events.is_sorted_by_key(|event| event.time) && events.is_sorted_by(|a, b| a.time >= b.time)
}

impl Source for Unsorted {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        if let Some(reader) = self.reader.take() {
            let mut events = reader(context)?;
            if is_newest_first(&events) {
                events.reverse();
            }
            events.sort_by_key(|event| event.time);
            if context.has_accounts {
                fills::put_after_their_orders(&mut events);
                fills::join_legs(&mut events);
            }
            self.events = events.into_iter();
        }
        into.extend(self.events.by_ref().take(if context.has_read_references {
            usize::MAX
        } else {
            context.chunk
        }));
        Ok(self.events.len() > 0)
    }
}
