//! The rows under a table's header, which come from text or from a frame.

use super::rows::{Lines, MOST_IDLE_LINES, Row};
use crate::input::frame::{Cells, Frame};
use crate::input::stop::Stop;
use limitgate_records::LONGEST_LINE;
use std::io;

pub enum Body {
    Text { lines: Lines, delimiter: u8 },
    Frame(FrameRows),
}

pub struct FrameRows {
    pub frame: Frame,
    cells: Box<dyn Cells>,
    stop: Stop,
    /// How many rows have been read, and how many had been when the last one of data was.
    pub count: u64,
    count_at_data: u64,
}

impl FrameRows {
    pub fn new(frame: Frame, stop: Stop) -> Self {
        Self { cells: (frame.rows)(), frame, stop, count: 0, count_at_data: 0 }
    }

    #[inline]
    fn next(&mut self, row: &mut Row) -> Result<bool, String> {
        self.stop.check()?;
        if !row.take_from(&mut *self.cells)? {
            return Ok(false);
        }
        self.count += 1;
        if row.size() > LONGEST_LINE {
            Err(format!(
                "a row has at most {} KiB; leave out the columns that are so long",
                LONGEST_LINE >> 10
            ))
        } else if self.count - self.count_at_data > MOST_IDLE_LINES {
            Err(format!("over {MOST_IDLE_LINES} rows in a row have no data; remove them"))
        } else {
            Ok(true)
        }
    }
}

impl Body {
    /// Reads the next row, and returns its number. An error comes with the number too.
    #[inline]
    pub fn next_row(&mut self, row: &mut Row) -> Result<Option<u64>, (u64, String)> {
        match self {
            Self::Text { lines, delimiter } => lines.next_row(row, *delimiter),
            Self::Frame(rows) => {
                let number = rows.count;
                rows.next(row).map(|is_read| is_read.then_some(number)).map_err(|cause| (number, cause))
            }
        }
    }

    /// The row last read held data.
    #[inline]
    pub fn note_data(&mut self) {
        match self {
            Self::Text { lines, .. } => lines.note_data(),
            Self::Frame(rows) => rows.count_at_data = rows.count,
        }
    }

    /// The first thing that `of` finds in the rows that have not been read. They are still there to be read.
    pub fn find_ahead<T>(&mut self, mut of: impl FnMut(&Row) -> Option<T>) -> io::Result<Option<T>> {
        let mut row = Row::default();
        match self {
            Self::Text { lines, delimiter } => lines.look_ahead(|lines| {
                while let Ok(Some(_)) = lines.next_row(&mut row, *delimiter) {
                    if let Some(found) = of(&row) {
                        return Some(found);
                    }
                    if row.cells().any(|cell| cell.first().is_some_and(u8::is_ascii_digit)) {
                        lines.note_data();
                    }
                }
                None
            }),
            Self::Frame(rows) => {
                let mut again = FrameRows::new(rows.frame.clone(), rows.stop.clone());
                while let Ok(true) = again.next(&mut row) {
                    if again.count > rows.count
                        && let Some(found) = of(&row)
                    {
                        return Ok(Some(found));
                    }
                    if !row.is_blank() {
                        again.count_at_data = again.count;
                    }
                }
                Ok(None)
            }
        }
    }
}
