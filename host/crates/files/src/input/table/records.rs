//! What a blotter and a file of bars have in common: their times, their symbols, and prices that have
//! been through a float.

use super::digits;
use super::numbers::without_noise;
use super::reader::{ABSENT, Header, Table};
use super::wall::{self, Times};
use crate::input::{Context, Hints};
use jiff::civil::{self, Date};
use limitgate_engine::{Event, Kind, Origin, Place};
use limitgate_gate::Price;
use limitgate_market::time::zone;
use limitgate_market::{DecimalPrice, Time};
use limitgate_records::{Error, Result};
use rust_decimal::Decimal;

const DATE: &[&str] = &["date", "orderdate", "entrydate", "day", "tradedate", "tradingday"];
const TIME: &[&str] = &[
    "time",
    "timestamp",
    "datetime",
    "ordertime",
    "orderdatetime",
    "transacttime",
    "entrytime",
    "timeplaced",
    "placedtime",
    "placetime",
    "placed",
    "submittime",
    "submitted",
    "submittedat",
    "createdat",
    "created",
    "createtime",
    "createdtime",
    "creationtime",
    "sendingtime",
    "tradetime",
    "exectime",
    "executiontime",
    "filltime",
    "filledat",
    "executedat",
    "ts",
    "enteredat",
    "opentime",
    "entrydatetime",
    "openedat",
    "boughttimestamp",
    "buytime",
];
/// When an order has filled.
pub const FILL_TIME: &[&str] = &[
    "filltime",
    "filledtime",
    "filledat",
    "lastfilltime",
    "filldatetime",
    "exectime",
    "executiontime",
    "executedat",
    "tradetime",
];
pub const SYMBOL: &[&str] = &[
    "symbol",
    "contract",
    "contractname",
    "localsymbol",
    "instrument",
    "ticker",
    "security",
    "securitydesc",
    "financialinstrument",
    "sym",
    "product",
];
/// The endings by which a column's name gives its zone, as in `Time (ET)`.
const ZONES: [(&[&str], &str); 5] = [
    (&["utc", "gmt"], "UTC"),
    (&["et", "est", "edt", "eastern"], "America/New_York"),
    (&["ct", "cst", "cdt", "central"], "America/Chicago"),
    (&["mt", "mst", "mdt"], "America/Denver"),
    (&["pt", "pst", "pdt"], "America/Los_Angeles"),
];
/// Columns that only Interactive Brokers' reports have. Their times are New York's.
const OF_NEW_YORK: &[&str] = &["iborderid", "ibexecid", "ibcommission", "brokerageorderid", "conid"];

/// The column of times, with the zone that its name gives.
fn time_column(header: &Header) -> Option<(usize, Option<&'static str>)> {
    let with_zone = |(name, at): (&String, usize)| {
        let has = |ending: &&str| {
            name.strip_suffix(ending).is_some_and(|rest| TIME.contains(&rest) || rest == "date")
        };
        Some((at, Some(ZONES.iter().find(|(endings, _)| endings.iter().any(has))?.1)))
    };
    let mut zoned = header.names().iter().zip(0..).filter_map(with_zone);
    match header.find(TIME) {
        Some(at) => zoned.find(|&(other, _)| other == at).or(Some((at, None))),
        None => zoned.next().filter(|_| !header.is_chosen("time")),
    }
}

/// The column with the first of these names that any has, with or without a zone after it.
pub fn find_time(header: &Header, names: &[&str]) -> Option<usize> {
    let is_zone = |ending: &str| ZONES.iter().any(|(endings, _)| endings.contains(&ending));
    let with_zone =
        |name: &&str| header.names().iter().position(|own| own.strip_prefix(name).is_some_and(is_zone));
    header.find(names).or_else(|| names.iter().find_map(with_zone))
}

pub fn has_time_other_than(header: &Header, names: &[&str]) -> bool {
    let others: Vec<&str> = TIME.iter().copied().filter(|name| !names.contains(name)).collect();
    find_time(header, &others).is_some()
}

pub fn has_times(header: &Header) -> bool {
    time_column(header).is_some() || header.find(DATE).is_some()
}

/// A row's stamp, which may be a date alone.
#[derive(Clone, Copy)]
pub enum Stamp {
    At(Time),
    On(Date),
}

pub struct Records {
    pub table: Table,
    /// The hints as they were given, before the header had its say.
    hints: Hints,
    /// Whether a row that is no data is the header of another section.
    pub begins_section: fn(&Header) -> bool,
    next_header: Option<Header>,
    /// Each column that has a role, with another of nearly its name. The two must agree.
    twins: Vec<[usize; 2]>,
    date: usize,
    time: usize,
    times: Times,
    pub symbol: usize,
    /// Each role with its column, for the note that says how the file was read.
    roles: Vec<(&'static str, usize)>,
    /// How many prices had a float's noise taken off.
    rounded: u64,
}

impl Records {
    pub fn new(mut table: Table) -> Result<Self> {
        let (time, named_zone) = time_column(&table.header).unwrap_or((ABSENT, None));
        let hints = table.hints.clone();
        let own_zone = hints.time_zone.clone().filter(|_| !hints.is_zone_shared);
        let usual_zone = || table.header.find(OF_NEW_YORK).and_then(|_| zone("America/New_York").ok());
        table.hints.time_zone =
            own_zone.or_else(|| zone(named_zone?).ok()).or(hints.time_zone.clone()).or_else(usual_zone);
        let (roles, twins, next_header, rounded) = Default::default();
        let begins_section = |_: &Header| false;
        let mut records = Self {
            table,
            hints,
            begins_section,
            next_header,
            twins,
            date: ABSENT,
            time,
            times: Times::default(),
            symbol: ABSENT,
            roles,
            rounded,
        };
        records.date = records.column("date", DATE);
        records.roles.push(("time", time));
        records.symbol = records.column("symbol", SYMBOL);
        if records.symbol == ABSENT && records.table.hints.symbol.is_none() {
            let remedy = "name the contract with --symbol ESM5, or the column with --column symbol=NAME";
            return Err(records.table.fault(format!("the file has no symbol column; {remedy}")));
        }
        Ok(records)
    }

    /// Finds the column that has a role, which goes by any of `names`. It is [`ABSENT`] if there is none.
    pub fn column(&mut self, role: &'static str, names: &[&str]) -> usize {
        let column = self.table.header.find(names).unwrap_or(ABSENT);
        self.twins.extend(self.table.header.twins(column).map(|twin| [column, twin]));
        self.roles.push((role, column));
        column
    }

    fn check_twins(&mut self) -> Result<()> {
        for at in 0..self.twins.len() {
            let ([one, other], table) = (self.twins[at], &mut self.table);
            let is_same = table.row.cell(one).eq_ignore_ascii_case(table.row.cell(other))
                || matches!((table.decimal(one), table.decimal(other)), (Ok(one), Ok(other)) if one == other);
            if !is_same {
                let role =
                    self.roles.iter().find(|&&(_, column)| column == one).map_or("time", |&(role, _)| role);
                return Err(self.differ(role, [one, other]));
            }
        }
        Ok(())
    }

    fn differ(&self, role: &str, columns: [usize; 2]) -> Error {
        let [one, other] = columns.map(|column| &self.table.header.spelt()[column]);
        self.table.fault(format!(
            "two columns, {one} and {other}, differ; say which counts with --column {role}=NAME"
        ))
    }

    /// Of two columns of times, one that has an offset counts.
    fn choose_time(&self) -> Result<usize> {
        let (row, mut twins) = (&self.table.row, self.table.header.twins(self.time));
        let Some(twin) = twins.find(|&twin| row.cell(twin) != row.cell(self.time)) else {
            return Ok(self.time);
        };
        let has_offset = |&column: &usize| {
            let text = self.table.text(column);
            super::dates::read(&text).and_then(|(_, rest)| time_of_day(rest)?.1).is_some()
        };
        [self.time, twin].into_iter().find(has_offset).ok_or_else(|| self.differ("time", [self.time, twin]))
    }

    /// Moves to the section's next row of data, and gives its stamp.
    pub fn next(&mut self) -> Result<Option<Stamp>> {
        while self.table.advance()? {
            let (row, first) = (&self.table.row, self.date.min(self.time));
            let has_digit = |column: usize| row.cell(column).iter().any(u8::is_ascii_digit);
            let begins_with_digit = |column: usize| row.cell(column).first().is_some_and(u8::is_ascii_digit);
            // A footer may count the rows, but has nothing under the other columns.
            let is_data = begins_with_digit(self.date)
                || begins_with_digit(self.time)
                || (has_digit(first) && row.cells().filter(|cell| !cell.is_empty()).count() > 2);
            if is_data && !self.table.is_comment() {
                self.table.confirm()?;
                self.check_twins()?;
                return self.stamp().map(Some);
            }
            let header = Header::of(row).with_roles(&self.hints);
            if self.table.frame().is_none() && (self.begins_section)(&header) {
                self.next_header = Some(header);
                return Ok(None);
            }
            self.table.set_aside("the row has no date or time");
        }
        Ok(None)
    }

    fn stamp(&mut self) -> Result<Stamp> {
        let column = if self.time == ABSENT { self.date } else { self.choose_time()? };
        self.stamp_in(column)
    }

    /// The time in another of the row's columns. `None` if that has none, or only a date.
    pub fn time_in(&mut self, column: usize) -> Result<Option<Time>> {
        if !self.table.row.cell(column).iter().any(|byte| (b'1'..=b'9').contains(byte)) {
            return Ok(None);
        }
        Ok(if let Stamp::At(time) = self.stamp_in(column)? { Some(time) } else { None })
    }

    fn stamp_in(&mut self, column: usize) -> Result<Stamp> {
        let table = &mut self.table;
        if let Some(time) = self.times.recall(table.row.cell(column)) {
            return Ok(Stamp::At(time));
        }
        // Unix time counts seconds, or thousandths, millionths or billionths of one.
        if let (length @ (10 | 13 | 16 | 19), Some(number)) =
            (table.row.cell(column).len(), digits::whole_number(table.row.cell(column)))
        {
            let nanos = u128::from(number) * 10_u128.pow(19 - length as u32);
            return Time::new(nanos).map(Stamp::At).map_err(|cause| table.fault(cause));
        }
        let text = table.text(column);
        let is_clock = self.date != ABSENT && column != self.date && time_of_day(&text).is_some();
        let dated = if is_clock { None } else { table.date(column)? };
        let (date, rest, is_whole) = match dated {
            // A spreadsheet gives a time of day the date on which its calendar begins.
            Some((date, rest)) if date.year() > 1904 || self.date == ABSENT => (date, rest, true),
            _ if self.date == ABSENT => {
                return Err(table.cell_fault(
                    column,
                    "has no date; write 2025-04-07 09:00:00, or pass --column date=NAME",
                ));
            }
            dated => {
                let date = table
                    .date(self.date)?
                    .ok_or_else(|| table.cell_fault(self.date, "is not a date such as 2025-04-07"))?;
                (date.0, dated.map_or(text, |(_, rest)| rest), false)
            }
        };
        if rest.trim().is_empty() {
            return Ok(Stamp::On(date));
        }
        let (clock, offset) = time_of_day(&rest)
            .ok_or_else(|| table.cell_fault(column, "has no time of day such as 09:00:00.5"))?;
        let time = self.times.resolve(table, column, date.to_datetime(clock), offset)?;
        if is_whole {
            self.times.remember(table, table.row.cell(column), (date.to_datetime(clock), offset), time);
        }
        Ok(Stamp::At(time))
    }

    /// Whether the date column is named for a trade date, whose evening is that of the day before.
    pub fn has_trade_dates(&self) -> bool {
        self.table.header.names().get(self.date).is_some_and(|name| name.starts_with("trad"))
    }

    /// The row's symbol, or else the one that the user has given.
    pub fn name(&self) -> Result<String> {
        let given = self.table.hints.symbol.clone().filter(|_| self.symbol == ABSENT);
        let name = given.unwrap_or_else(|| self.table.text(self.symbol));
        if name.is_empty() { Err(self.table.fault("the row has no symbol; add it")) } else { Ok(name) }
    }

    pub fn event(&self, time: Time, name: &str, kind: Kind, context: &mut Context) -> Result<Event> {
        let symbol = context.symbols.intern(name.as_bytes()).map_err(|cause| self.table.fault(cause))?;
        let place = Place::new(context.input, self.table.line);
        Ok(Event { origin: Origin::Typed, place, ..Event::new(time, symbol, kind) })
    }

    /// `None` for an empty cell. A row that is cut short must not pass for that.
    pub fn price(&mut self, column: usize) -> Result<Option<Price>> {
        if column != ABSENT && column >= self.table.row.width() {
            return Err(self
                .table
                .fault(format!("the row ends before its {}", self.table.header.spelt()[column])));
        } else if self.table.row.cell(column).is_empty() {
            return Ok(None);
        }
        // With at most four decimal places, it has no noise.
        if let Some(price) = self.table.plain_price(column).filter(|price| price.nanos() % 100_000 == 0) {
            return Ok(Some(price));
        }
        let written = self.table.decimal(column)?.normalize();
        let meant = without_noise(written);
        self.rounded += u64::from(meant != written);
        Price::from_decimal(meant).map(Some).map_err(|error| self.table.cell_fault(column, error))
    }

    /// The table at the start of its next section, if it has one.
    pub fn into_next_section(mut self, context: &mut Context) -> Option<Table> {
        let Some(header) = self.next_header else {
            context.warnings.extend(self.table.footer_warning());
            return None;
        };
        context.warnings.extend(self.table.begin_section(header));
        self.table.hints.time_zone = self.hints.time_zone;
        Some(self.table)
    }

    /// Says how the section was read. `what` it holds comes first, and `more` last.
    pub fn describe(&self, what: &str, more: &[String], context: &mut Context) {
        let spelt = self.table.header.spelt();
        let roles: Vec<_> =
            self.roles.iter().filter_map(|&(role, at)| Some(format!("{role}={}", spelt.get(at)?))).collect();
        let zone =
            self.table.hints.time_zone.as_ref().map_or(Some("America/Chicago"), |zone| zone.iana_name());
        let mut parts = vec![format!("{}: read as {what}, with {}", self.table.name, roles.join(", "))];
        parts.extend(zone.map(|zone| format!("a time with no offset is in {zone}")));
        parts.extend_from_slice(more);
        parts.extend(
            (self.rounded > 0)
                .then(|| format!("a float's noise was rounded off {} of its prices", self.rounded)),
        );
        let note = parts.join("; ") + "; --column ROLE=NAME changes a role";
        if !context.notes.contains(&note) {
            context.notes.push(note);
        }
    }
}

/// Such as `09:00:00`, `9:00 AM` or `090000`, with its offset if it has one.
fn time_of_day(text: &str) -> Option<(civil::Time, Option<jiff::tz::Offset>)> {
    let text = text.trim_start_matches([' ', ';', ',', '-', 'T']);
    if text.trim_start_matches('0').starts_with('.') {
        return fraction_of_day(text).map(|time| (time, None));
    }
    match text.split_at_checked(6).filter(|(digits, _)| digits.bytes().all(|byte| byte.is_ascii_digit())) {
        Some((digits, zone)) => {
            wall::clock(&format!("{}:{}:{}{zone}", &digits[..2], &digits[2..4], &digits[4..]))
        }
        None => wall::clock(text),
    }
}

/// A spreadsheet's time of day, such as `0.375`, to the millisecond that it can show.
fn fraction_of_day(text: &str) -> Option<civil::Time> {
    const MILLISECONDS: u32 = 86_400_000;
    let fraction: Decimal = format!("0{text}").parse().ok()?;
    let since = jiff::SignedDuration::from_millis(
        fraction.checked_mul(MILLISECONDS.into())?.round().try_into().ok()?,
    );
    civil::Time::midnight().checked_add(since).ok()
}
