//! Splits text into lines, and lines into cells.
//!
//! The `csv` crate would read an unclosed quote to the end of the file in silence, has no limit
//! on a line, and does not count lines that end in a bare carriage return.

use crate::input::frame::Cells;
use crate::input::stream::Bytes;
use limitgate_records::LONGEST_LINE;
use limitgate_records::damaged;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::sync::Arc;

pub const MOST_CELLS: usize = 256;
/// The most lines, and bytes, that may follow one another with no data. A spreadsheet may save
/// all of its 1,048,576 rows.
pub const MOST_IDLE_LINES: u64 = 1_100_000;
const MOST_IDLE_BYTES: usize = 128 << 20;

/// One row's cells, without their quotes or padding.
#[derive(Clone, Default)]
pub struct Row {
    text: Vec<u8>,
    cells: Vec<Range<usize>>,
}

impl Row {
    /// An absent cell is empty.
    #[inline]
    pub fn cell(&self, index: usize) -> &[u8] {
        self.cells.get(index).map_or(&[], |range| &self.text[range.clone()])
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.width()).map(|index| self.cell(index))
    }

    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(Range::is_empty)
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.cells.clear();
    }

    pub fn push(&mut self, cell: &[u8]) {
        let start = self.text.len();
        self.text.extend_from_slice(cell);
        self.end_cell(start, self.text.len());
    }

    /// How many bytes its cells have.
    pub fn size(&self) -> usize {
        self.text.len()
    }

    /// Becomes a frame's next row. Returns whether there was one.
    #[inline]
    pub fn take_from(&mut self, frame: &mut dyn Cells) -> Result<bool, String> {
        self.clear();
        let is_read = frame.next(&mut self.text, &mut self.cells)?;
        self.cells.iter_mut().for_each(|cell| *cell = bare(&self.text, cell.clone()));
        Ok(is_read)
    }

    #[inline]
    fn end_cell(&mut self, start: usize, end: usize) {
        self.cells.push(bare(&self.text, start..end));
    }

    /// Splits one line. Returns whether it ends inside quotes, and so needs the next line too.
    pub fn split(&mut self, line: &[u8], delimiter: u8) -> Result<bool, String> {
        self.clear();
        let open = match memchr::memchr(b'"', line) {
            Some(_) => self.split_quoted(line, delimiter),
            None => {
                self.split_plain(line, delimiter);
                false
            }
        };
        if self.width() > MOST_CELLS {
            Err(format!("a row has at most {MOST_CELLS} fields"))
        } else {
            Ok(open)
        }
    }

    /// Finds delimiters eight bytes at a time, since most cells are shorter than a vector.
    fn split_plain(&mut self, line: &[u8], delimiter: u8) {
        const LOW: u64 = u64::from_ne_bytes([0x7f; 8]);
        self.text.extend_from_slice(line);
        self.text.extend_from_slice(&[0; 8]);
        let mut start = 0;
        for at in (0..line.len()).step_by(8) {
            let word = u64::from_le_bytes(*self.text[at..].first_chunk().unwrap_or(&[0; 8]))
                ^ u64::from_ne_bytes([delimiter; 8]);
            let mut found = !(((word & LOW) + LOW) | word | LOW);
            while found != 0 {
                let end = at + found.trailing_zeros() as usize / 8;
                self.end_cell(start, end);
                (start, found) = (end + 1, found & (found - 1));
            }
        }
        self.end_cell(start, line.len());
    }

    fn split_quoted(&mut self, line: &[u8], delimiter: u8) -> bool {
        let (mut start, mut quoted, mut begun) = (0, false, false);
        let mut bytes = line.iter().copied().peekable();
        while let Some(byte) = bytes.next() {
            match byte {
                b'"' if quoted && bytes.next_if_eq(&b'"').is_some() => self.text.push(byte),
                b'"' if quoted || !begun => (quoted, begun) = (!quoted, true),
                _ if byte == delimiter && !quoted => {
                    self.end_cell(start, self.text.len());
                    (start, begun) = (self.text.len(), false);
                }
                _ => {
                    begun |= byte != b' ';
                    self.text.push(byte);
                }
            }
        }
        self.end_cell(start, self.text.len());
        quoted
    }
}

/// A cell without its padding.
#[inline]
fn bare(text: &[u8], cell: Range<usize>) -> Range<usize> {
    let is_plain = |at: usize| (b'!'..0x80).contains(&text[at]);
    if cell.is_empty() || (is_plain(cell.start) && is_plain(cell.end - 1)) {
        cell
    } else {
        unpadded(text, cell)
    }
}

#[cold]
fn unpadded(text: &[u8], mut range: Range<usize>) -> Range<usize> {
    const PADDING: [&[u8]; 6] = [b" ", b"\t", b"\0", b"\r", b"\n", "\u{a0}".as_bytes()];
    while let Some(pad) = PADDING.iter().find(|pad| text[range.clone()].starts_with(pad)) {
        range.start += pad.len();
    }
    while let Some(pad) = PADDING.iter().find(|pad| text[range.clone()].ends_with(pad)) {
        range.end -= pad.len();
    }
    range
}

/// Lines that end in LF, CRLF or CR.
pub struct Lines {
    source: Bytes,
    buffer: Vec<u8>,
    unread: Range<usize>,
    after_cr: bool,
    /// Of the line last returned.
    pub number: u64,
    /// The last line that held data, and that line and the bytes read since as of the last refill.
    data_line: u64,
    idle: (u64, usize),
}

impl Lines {
    /// `buffer` is the size to start with. It grows for a long line.
    pub fn new(source: Bytes, buffer: usize) -> Self {
        Self {
            source,
            buffer: vec![0; buffer],
            unread: 0..0,
            after_cr: false,
            number: 0,
            data_line: 0,
            idle: (0, 0),
        }
    }

    /// The line last returned held data.
    #[inline]
    pub fn note_data(&mut self) {
        self.data_line = self.number;
    }

    #[inline]
    pub fn next_line(&mut self) -> Result<Option<&[u8]>, String> {
        self.number += 1;
        loop {
            if self.after_cr && !self.unread.is_empty() {
                self.unread.start += usize::from(self.buffer[self.unread.start] == b'\n');
                self.after_cr = false;
            }
            let (start, found) =
                (self.unread.start, memchr::memchr2(b'\n', b'\r', &self.buffer[self.unread.clone()]));
            if found.unwrap_or(self.unread.len()) > LONGEST_LINE {
                return Err(format!("a line has at most {} KiB; is this a text file?", LONGEST_LINE >> 10));
            }
            if let Some(length) = found {
                self.unread.start += length + 1;
                self.after_cr = self.buffer[start + length] == b'\r';
                return Ok(Some(&self.buffer[start..start + length]));
            }
            if !self.refill()? {
                let last = std::mem::take(&mut self.unread);
                return Ok((!last.is_empty()).then(|| &self.buffer[last]));
            }
        }
    }

    fn refill(&mut self) -> Result<bool, String> {
        if self.idle.0 != self.data_line {
            self.idle = (self.data_line, 0);
        }
        if self.number - self.data_line > MOST_IDLE_LINES || self.idle.1 > MOST_IDLE_BYTES {
            let (first, megabytes) = (self.data_line + 1, MOST_IDLE_BYTES >> 20);
            return Err(format!(
                "there is no data since line {first}, in over {MOST_IDLE_LINES} lines or {megabytes} MiB; remove the blank lines and comments"
            ));
        }
        self.buffer.copy_within(self.unread.clone(), 0);
        let kept = self.unread.len();
        self.unread = 0..kept;
        self.buffer.resize(self.buffer.len().max(2 * kept), 0);
        self.unread.end += self.source.read(&mut self.buffer[kept..]).map_err(|error| damaged(&error))?;
        self.idle.1 += self.unread.end - kept;
        Ok(self.unread.len() > kept)
    }

    /// Reads the next row, which a quoted line break may carry over several lines.
    /// Returns its first line's number.
    #[inline]
    pub fn next_row(&mut self, row: &mut Row, delimiter: u8) -> Result<Option<u64>, (u64, String)> {
        let first = self.number + 1;
        let Some(line) = self.next_line().map_err(|cause| (first, cause))? else { return Ok(None) };
        if row.split(line, delimiter).map_err(|cause| (first, cause))? {
            let mut joined = line.to_vec();
            self.finish_quote(&mut joined, row, delimiter).map_err(|cause| (first, cause))?;
        }
        Ok(Some(first))
    }

    #[cold]
    fn finish_quote(&mut self, joined: &mut Vec<u8>, row: &mut Row, delimiter: u8) -> Result<(), String> {
        let width = row.width();
        loop {
            let line = self
                .next_line()?
                .filter(|_| joined.len() <= LONGEST_LINE)
                .ok_or("a quote is never closed")?;
            // Two stray quotes would otherwise swallow the whole rows between them.
            if width > 2
                && memchr::memchr_iter(delimiter, line).count() >= width - 1
                && line.first().is_some_and(u8::is_ascii_digit)
            {
                return Err("a quote is not closed before the next row".into());
            }
            joined.push(b'\n');
            joined.extend_from_slice(line);
            if line.contains(&b'"') && !row.split(joined, delimiter)? {
                return Ok(());
            }
        }
    }

    /// Lets `look` read on, then comes back. What it reads waits in a temporary file, so that
    /// this works on a pipe too.
    pub fn look_ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> io::Result<T> {
        let spool = Arc::new(tempfile::tempfile()?);
        let rest =
            Arc::new(std::sync::Mutex::new(std::mem::replace(&mut self.source, Box::new(io::empty()))));
        let source = Box::new(Tee { source: rest.clone(), copy: Some(spool.clone()) });
        let found =
            look(&mut Self { source, buffer: self.buffer.clone(), unread: self.unread.clone(), ..*self });
        (&*spool).rewind()?;
        self.source = Box::new(spool.chain(Tee { source: rest, copy: None }));
        Ok(found)
    }
}

struct Tee {
    source: Arc<std::sync::Mutex<Bytes>>,
    copy: Option<Arc<std::fs::File>>,
}

impl Read for Tee {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut source = self.source.lock().map_err(|_| io::Error::other("an earlier read failed"))?;
        let read = source.read(into).and_then(|length| {
            self.copy.as_mut().map_or(Ok(()), |copy| copy.write_all(&into[..length])).map(|()| length)
        });
        // The reader proper must meet the same failure, and not a file that seems to end early.
        if let Err(error) = &read {
            *source = Box::new(Failed(error.kind(), error.to_string()));
        }
        read
    }
}

struct Failed(io::ErrorKind, String);

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::new(self.0, self.1.clone()))
    }
}
