//! A table as people save it: any delimiter, titles above the header, footers below the data.

use super::body::{Body, FrameRows};
use super::dates::{self, Dated};
use super::numbers::{self, Number};
use super::rows::{Lines, Row};
use super::xlsx;
use crate::input::frame::Frame;
use crate::input::stream::identify;
use crate::input::stream::{Format, Stream};
use crate::input::{DateOrder, Hints, Mark};
use jiff::civil::Date;
use limitgate_gate::Price;
use limitgate_market::Points;
use limitgate_market::quoted;
use limitgate_records::{Error, Result};
use rust_decimal::Decimal;
use std::fmt::Display;

pub use super::header::{ABSENT, Header, simplified};

/// The header must come within this many lines.
const MOST_TITLES: usize = 100;

/// The name and the first bytes of a file that has no table.
type NameAndHead = (String, Vec<u8>);

pub struct Table {
    pub name: String,
    pub header: Header,
    /// The lines above the header.
    pub titles: Vec<String>,
    pub row: Row,
    /// The present row's line, or in a frame its number.
    pub line: u64,
    /// What the user has said, and what the file has shown so far.
    pub hints: Hints,
    /// The columns whose cells are evidence of the decimal mark.
    pub numeric: Vec<usize>,
    body: Body,
    /// The first line that was no data, and why. It is a footer unless data follows.
    footer: Option<(u64, String)>,
    /// How many cells that line and those since have had.
    cells_aside: usize,
    /// The line of the first row of data, and by how many fields it was wider than the header.
    first_row: Option<(u64, usize)>,
}

impl Table {
    /// The file's table, or each of a workbook's, whose header `fits`. `wanted` describes that header.
    pub fn all(stream: Stream, hints: &Hints, wanted: &str, fits: fn(&Header) -> bool) -> Result<Vec<Self>> {
        let is_frame = stream.frame.is_some();
        Self::find_all(stream, hints, fits)?.map_err(|(name, head)| {
            if is_frame {
                let names = String::from_utf8_lossy(&head).replace(',', ", ");
                return Error::input(format!("its columns are {names}, and it needs {wanted}")).at(name);
            }
            let cause = format!("found no header; the file needs a row that names {wanted}");
            Error::at_line(&name, 1, identify::misplaced(&head).unwrap_or(cause))
        })
    }

    /// As [`all`](Self::all), but it is no error if there is no such table.
    pub fn find_all(
        stream: Stream,
        hints: &Hints,
        fits: fn(&Header) -> bool,
    ) -> Result<Result<Vec<Self>, NameAndHead>> {
        let (name, head) = (stream.name.clone(), stream.head.clone());
        if let Some(frame) = stream.frame {
            let table = Self::of_frame(name.clone(), frame, hints);
            return Ok(if fits(&table.header) { Ok(vec![table]) } else { Err((name, head)) });
        }
        let streams = match stream.format {
            Format::Workbook => xlsx::sheets(stream)?,
            Format::Text if !identify::is_markup(&head) && !head.contains(&0) => vec![stream],
            _ => Vec::new(),
        };
        let mut tables = Vec::new();
        for stream in streams {
            tables.extend(Self::find_header(stream, hints, fits)?);
        }
        Ok(if tables.is_empty() { Err((name, head)) } else { Ok(tables) })
    }

    /// A table that is given its rows one by one, by setting [`row`](Self::row).
    pub fn unread(name: &str, header: Header, hints: &Hints) -> Self {
        let lines = Lines::new(Box::new(std::io::empty()), 0);
        Self::with(name.into(), Body::Text { lines, delimiter: b',' }, header, hints)
    }

    fn of_frame(name: String, frame: Frame, hints: &Hints) -> Self {
        let mut names = Row::default();
        frame.columns.iter().for_each(|column| names.push(column.name.as_bytes()));
        let has_fractions = frame.columns.iter().any(|column| column.is_fractional);
        let body = Body::Frame(FrameRows::new(frame, hints.stop.clone()));
        let mut table = Self::with(name, body, Header::of(&names).with_roles(hints), hints);
        table.hints.decimal = has_fractions.then_some(Mark::Point).or(hints.decimal);
        table
    }

    fn with(name: String, body: Body, header: Header, hints: &Hints) -> Self {
        let hints = hints.clone();
        Self {
            name,
            header,
            titles: Vec::new(),
            row: Row::default(),
            line: 0,
            hints,
            numeric: Vec::new(),
            body,
            footer: None,
            cells_aside: 0,
            first_row: None,
        }
    }

    fn find_header(stream: Stream, hints: &Hints, fits: fn(&Header) -> bool) -> Result<Option<Self>> {
        let (mut lines, mut row, mut titles) =
            (Lines::new(stream.bytes, stream.buffer), Row::default(), Vec::new());
        for number in 1..=MOST_TITLES as u64 {
            let Some(line) =
                lines.next_line().map_err(|cause| Error::at_line(&stream.name, number, cause))?
            else {
                break;
            };
            for delimiter in *b",;\t|" {
                row.split(line, delimiter).map_err(|cause| Error::at_line(&stream.name, number, cause))?;
                let header = Header::of(&row).with_roles(hints);
                if fits(&header) {
                    let table = Self::with(stream.name, Body::Text { lines, delimiter }, header, hints);
                    return Ok(Some(Self { titles, line: number, ..table }));
                }
            }
            titles.push(String::from_utf8_lossy(line).into_owned());
        }
        Ok(None)
    }

    /// `None` for a table of text.
    #[inline]
    pub fn frame(&self) -> Option<&Frame> {
        if let Body::Frame(rows) = &self.body { Some(&rows.frame) } else { None }
    }

    /// What its rows are called.
    pub fn unit(&self) -> &'static str {
        if self.frame().is_some() { "row" } else { "line" }
    }

    #[inline]
    pub fn is_comment(&self) -> bool {
        self.row.cell(0).starts_with(b"#") && self.frame().is_none()
    }

    fn is_parted_by_commas(&self) -> bool {
        matches!(self.body, Body::Text { delimiter: b',', .. } | Body::Frame(_))
    }

    /// Moves to the next row that is not blank.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        if let (Some((line, cause)), Some(_)) = (&self.footer, self.frame()) {
            return Err(self.fault_at(*line, cause));
        }
        loop {
            let next = self.body.next_row(&mut self.row);
            let Some(line) = next.map_err(|(line, cause)| self.fault_at(line, cause))? else {
                return Ok(false);
            };
            self.line = line;
            if !self.row.is_blank() {
                return Ok(true);
            }
        }
    }

    /// The row is data. That makes any earlier row that was not an error.
    #[inline]
    pub fn confirm(&mut self) -> Result<()> {
        self.body.note_data();
        if let Some((line, cause)) = &self.footer {
            return Err(self.fault_at(*line, cause));
        }
        let extra = self.row.width().saturating_sub(self.header.names().len());
        if extra == 0 && matches!(self.first_row, Some((_, 0))) { Ok(()) } else { self.check_width(extra) }
    }

    /// Some programs end every row with a delimiter. Any other extra field has moved a value to the
    /// wrong column.
    fn check_width(&mut self, extra: usize) -> Result<()> {
        let (columns, (first_line, first_extra)) =
            (self.header.names().len(), self.first_row.unwrap_or((self.line, extra)));
        let is_digits = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
        let splits_thousands = |&column: &usize| {
            let next = self
                .row
                .cell(column.saturating_add(1))
                .split(|&byte| byte == b'.')
                .next()
                .unwrap_or_default();
            self.is_parted_by_commas()
                && self.row.cell(column).len() <= 3
                && is_digits(self.row.cell(column))
                && next.len() == 3
                && is_digits(next)
        };
        let is_too_wide = self.row.cells().skip(columns).any(|cell| !cell.is_empty())
            || extra > first_extra
            || (extra > 0 && self.first_row.is_none() && self.numeric.iter().any(splits_thousands));
        let cause = format_args!(
            "the row has more fields than the header's {columns}; put quotes around a value that holds the delimiter"
        );
        if is_too_wide {
            return Err(self.fault(cause));
        }
        self.first_row = Some((first_line, extra));
        if extra < first_extra { Err(self.fault_at(first_line, cause)) } else { Ok(()) }
    }

    /// The row is no data: a comment, the header again, or else a footer. In a frame it is an error.
    pub fn set_aside(&mut self, cause: impl Display) {
        if !self.is_comment() && Header::of(&self.row).names() != self.header.names() {
            self.footer.get_or_insert((self.line, cause.to_string()));
            self.cells_aside += self.row.cells().filter(|cell| !cell.is_empty()).count();
        }
    }

    /// The row is the header of another section. Returns a warning if more than a title was skipped above it.
    pub fn begin_section(&mut self, header: Header) -> Option<String> {
        let skipped = self.footer.take().filter(|_| self.cells_aside > 1);
        (self.header, self.first_row, self.cells_aside) = (header, None, 0);
        skipped.map(|(line, _)| {
            format!("{}: lines {line} to {} are not data, and were skipped", self.name, self.line - 1)
        })
    }

    /// At the end: what was skipped as a footer.
    pub fn footer_warning(&mut self) -> Option<String> {
        self.footer.take().map(|(line, _)| {
            format!("{}: line {line} and any after it are not data, and were skipped", self.name)
        })
    }

    /// A table with no `version` column is of version 1.
    pub fn require_version_1(&self) -> Result<()> {
        match self.header.find(&["version"]) {
            Some(at) if !matches!(self.row.cell(at), b"" | b"1") => {
                Err(self.cell_fault(at, "is newer than this release reads; upgrade limitgate"))
            }
            _ => Ok(()),
        }
    }

    pub fn fault(&self, cause: impl Display) -> Error {
        match &self.body {
            Body::Frame(FrameRows { count: 0, .. }) => Error::input(cause).at(&self.name),
            _ => self.fault_at(self.line, cause),
        }
    }

    fn fault_at(&self, line: u64, cause: impl Display) -> Error {
        Error::input(cause).at(format!("{}, {} {line}", self.name, self.unit()))
    }

    /// A fault of one cell, whose `cause` reads on from the cell's name and text.
    #[cold]
    pub fn cell_fault(&self, column: usize, cause: impl Display) -> Error {
        let name = self.header.names().get(column).map_or("the value", String::as_str);
        self.fault(format!("{name} {} {cause}", quoted(self.row.cell(column))))
    }

    pub fn text(&self, column: usize) -> String {
        String::from_utf8_lossy(self.row.cell(column)).into_owned()
    }

    /// The first evidence in this row or in any after it.
    pub fn evidence<T>(&mut self, mut of: impl FnMut(&Row) -> Option<T>) -> Result<Option<T>> {
        if let Some(found) = of(&self.row) {
            return Ok(Some(found));
        }
        self.body.find_ahead(of).map_err(|error| Error::failure("cannot make a temporary file", error))
    }

    /// `None` for an empty cell.
    #[inline]
    pub fn price(&mut self, column: usize) -> Result<Option<Price>> {
        if self.row.cell(column).is_empty() {
            return Ok(None);
        }
        self.plain_price(column).map_or_else(|| self.spelt_price(column), Ok).map(Some)
    }

    /// The cell's price, if it is in the plain spelling and can mean nothing else.
    #[inline]
    pub fn plain_price(&self, column: usize) -> Option<Price> {
        let cell = self.row.cell(column);
        Price::parse(cell).ok().filter(|_| self.hints.decimal == Some(Mark::Point) || !cell.contains(&b'.'))
    }

    #[cold]
    fn spelt_price(&mut self, column: usize) -> Result<Price> {
        self.plain_number(column)?.parse().map_err(|error| self.cell_fault(column, error))
    }

    pub fn points(&mut self, column: usize) -> Result<Option<Points>> {
        let points = self.price(column)?.map(Points::try_from).transpose();
        points.map_err(|_| self.cell_fault(column, "must be above zero, and at most 1000000000"))
    }

    /// With any number of decimal places.
    pub fn decimal(&mut self, column: usize) -> Result<Decimal> {
        self.plain_number(column)?
            .parse()
            .map_err(|_| self.cell_fault(column, "is not a number; write it as 855.25"))
    }

    /// As [`decimal`](Self::decimal). Accountants put a negative number in brackets.
    pub fn signed(&mut self, column: usize) -> Result<Decimal> {
        let (is_negative, digits) = match self.row.cell(column) {
            [b'(', digits @ .., b')'] | [b'-', digits @ ..] => (true, digits),
            digits => (false, digits),
        };
        match super::digits::whole_number(digits).map(Decimal::from) {
            Some(number) => Ok(if is_negative { -number } else { number }),
            None => self.decimal(column),
        }
    }

    fn plain_number(&mut self, column: usize) -> Result<String> {
        let number = numbers::read(&self.text(column));
        let mark = match (&number, self.hints.decimal) {
            (Number::None, _) => return Err(self.cell_fault(column, "is not a number; write it as 855.25")),
            (Number::Either(plain), _) => return Ok(plain.clone()),
            (_, Some(mark)) | (&Number::Only(mark, _), None) => mark,
            // Where commas part the fields, a bare point is the plain spelling.
            (Number::Ambiguous { .. }, None)
                if self.is_parted_by_commas() && self.row.cell(column).contains(&b'.') =>
            {
                Mark::Point
            }
            (Number::Ambiguous { .. }, None) => self.infer_mark(column)?,
        };
        self.hints.decimal = Some(mark);
        number.with(mark).ok_or_else(|| {
            self.cell_fault(
                column,
                "does not use the same decimal mark as the rest of the file, or as --decimal",
            )
        })
    }

    /// Notes the decimal mark of a cell whose value is not wanted.
    pub fn learn_mark(&mut self, column: usize) {
        if let (None, Number::Only(mark, _)) = (self.hints.decimal, numbers::read(&self.text(column))) {
            self.hints.decimal = Some(mark);
        }
    }

    fn infer_mark(&mut self, column: usize) -> Result<Mark> {
        let columns = self.numeric.clone();
        let shown = |cell: &[u8]| match numbers::read(&String::from_utf8_lossy(cell)) {
            Number::Only(mark, _) => Some(mark),
            _ => None,
        };
        let found = self.evidence(|row| columns.iter().find_map(|&column| shown(row.cell(column))))?;
        found.ok_or_else(|| self.cell_fault(column, "is ambiguous: its mark may part thousands or decimals; pass --decimal point or --decimal comma"))
    }

    /// The cell's date, and the text that follows it. `None` if it does not begin with a date.
    pub fn date(&mut self, column: usize) -> Result<Option<(Date, String)>> {
        let text = self.text(column);
        let Some((dated, rest)) = dates::read(&text) else { return Ok(None) };
        let order = match (dated, self.hints.dates) {
            (Dated::Either(date), _) => return Ok(Some((date, rest.to_owned()))),
            (_, Some(order)) | (Dated::Only(order, _), None) => order,
            (Dated::Ambiguous { .. }, None) => self.infer_order(column)?,
        };
        self.hints.dates = Some(order);
        let date = dated.with(order).ok_or_else(|| {
            self.cell_fault(
                column,
                "has its day and month in another order than the rest of the file, or than --dates",
            )
        })?;
        Ok(Some((date, rest.to_owned())))
    }

    fn infer_order(&mut self, column: usize) -> Result<DateOrder> {
        let found =
            self.evidence(|row| match dates::read(&String::from_utf8_lossy(row.cell(column)))?.0 {
                Dated::Only(order, _) => Some(order),
                _ => None,
            })?;
        found.ok_or_else(|| {
            self.cell_fault(
                column,
                "is ambiguous, as is every date in the file; pass --dates month-first or --dates day-first",
            )
        })
    }
}
