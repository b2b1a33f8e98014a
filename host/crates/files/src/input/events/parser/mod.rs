//! The event file.

mod news;

use super::columns::{COLUMNS, resembled};
use super::word::{EVENTS, Word, word};
use crate::input::source::fills;
use crate::input::table::digits::whole_number;
use crate::input::table::wall::{Times, at_the_close};
use crate::input::table::words::{order_id, side_named, tif_named};
use crate::input::table::{ABSENT, Header, Table, simplified};
use crate::input::{Context, Source};
use limitgate_engine::Origin;
use limitgate_engine::Symbol;
use limitgate_engine::{Event, Id, Kind, Marking, Place};
use limitgate_gate::Price;
use limitgate_gate::{FullOrder, OrderKind, Quote, Side, Verdict};
use limitgate_market::Points;
use limitgate_market::Time;
use limitgate_records::{Error, Result};

pub use crate::input::table::wall::parse as parse_time;

#[inline]
fn blank() -> Event {
    Event { origin: Origin::Typed, ..Event::new(Time::default(), Symbol::NONE, Kind::Clock) }
}

/// Turns a table's rows into events.
pub struct Events {
    pub table: Table,
    times: Times,
    time: usize,
    event: usize,
    symbol: usize,
    side: usize,
    price: usize,
    qty: usize,
    id: usize,
    bid: usize,
    ask: usize,
    level: usize,
    state: usize,
    low: usize,
    high: usize,
    confirm: usize,
    /// The stop price, the time in force, the account, the kind, the other side's price, the reason, the
    /// mitigation and a fill's id.
    more: [usize; 8],
    /// The table has one of those.
    has_more: bool,
    /// Other columns whose names resemble an optional one's.
    pub(crate) lookalikes: Vec<Lookalike>,
    warned_of_no_price: bool,
    warned_of_a_tif: bool,
}

pub(crate) struct Lookalike {
    pub name: String,
    pub resembles: &'static str,
    /// Where its value is in the row.
    pub column: usize,
}

impl Events {
    pub fn fits(header: &Header) -> bool {
        COLUMNS[..2].iter().all(|names| header.find(names).is_some())
    }

    pub fn new(mut table: Table) -> Result<Self> {
        let mut columns = [ABSENT; COLUMNS.len()];
        for (column, names) in columns.iter_mut().zip(COLUMNS) {
            *column = table.header.column(names).map_err(|cause| table.fault(cause))?;
        }
        let [
            time,
            event,
            symbol,
            side,
            price,
            qty,
            id,
            bid,
            ask,
            level,
            state,
            low,
            high,
            confirm,
            more @ ..,
        ] = columns;
        let unused = table.header.names().iter().zip(0..).filter(|(_, column)| !columns.contains(column));
        let lookalikes = unused
            .filter_map(|(name, column)| {
                Some(Lookalike { name: name.clone(), resembles: resembled(name)?, column })
            })
            .collect();
        table.numeric = vec![price, bid, ask, low, high, more[0]];
        let (times, warned_of_no_price) = (Times::default(), false);
        Ok(Self {
            table,
            times,
            time,
            event,
            symbol,
            side,
            price,
            qty,
            id,
            bid,
            ask,
            level,
            state,
            low,
            high,
            confirm,
            more,
            has_more: more.iter().any(|&column| column != ABSENT),
            warned_of_a_tif: false,
            lookalikes,
            warned_of_no_price,
        })
    }

    /// The event in the table's present row, stamped `now` if that is given.
    pub fn parse(&mut self, now: Option<Time>, context: &mut Context) -> Result<Event> {
        let word = self.word().ok_or_else(|| self.no_event())?;
        let mut event = blank();
        self.fill(&mut event, word, now, context).map(|()| event)
    }

    #[inline]
    fn word(&self) -> Option<Word> {
        let cell = self.table.row.cell(self.event);
        word(cell).or_else(|| word(simplified(cell).as_bytes()))
    }

    fn no_event(&self) -> Error {
        self.table.cell_fault(self.event, format!("is none of {EVENTS}"))
    }

    /// The event is built where it will stay: copying one that was just written stalls the processor.
    #[inline]
    fn fill(
        &mut self,
        event: &mut Event,
        word: Word,
        now: Option<Time>,
        context: &mut Context,
    ) -> Result<()> {
        self.table.confirm()?;
        event.time = match now {
            Some(now) => now,
            None => self.times.read(&mut self.table, self.time)?,
        };
        if !self.lookalikes.is_empty() {
            self.check_lookalikes(word)?;
        }
        self.fill_kind(&mut event.kind, word, context)?;
        if matches!(word, Word::Settle | Word::Fixing) {
            event.origin = if self.is_confirmed()? { Origin::Confirmed } else { event.origin };
            if self.table.hints.is_zone_shared {
                event.time = at_the_close(&mut self.table, self.time, event.time, context)?;
            }
        }
        let row = &self.table.row;
        event.symbol =
            context.symbols.intern(row.cell(self.symbol)).map_err(|cause| self.table.fault(cause))?;
        if event.symbol == Symbol::NONE
            && !matches!(event.kind, Kind::Refused(_))
            && !matches!(
                word,
                Word::Cancel
                    | Word::NyseHalt
                    | Word::NyseResume
                    | Word::Restore
                    | Word::Kill
                    | Word::Release
                    | Word::ReduceOnly
                    | Word::ReleaseToReduce
                    | Word::Pull
                    | Word::Leaves
                    | Word::Clock
            )
        {
            return Err(self.missing("symbol"));
        }
        event.id = order_id(row.cell(self.id));
        event.place = Place::new(context.input, self.table.line);
        if matches!(word, Word::Watch | Word::Restore) && event.id != Id::None && event.id.number().is_none()
        {
            return Err(self.table.cell_fault(self.id, "is not a whole number of 32 bits"));
        }
        Ok(())
    }

    /// A value under a misspelt name must not pass for no value.
    fn check_lookalikes(&self, word: Word) -> Result<()> {
        let optional: &[(&str, usize)] = match word {
            Word::Order | Word::Replace => &[("price", self.price), ("stop", self.more[0])],
            Word::Quote => &[("bid", self.bid), ("ask", self.ask)],
            Word::Band => &[("low", self.low), ("high", self.high)],
            _ => &[],
        };
        let is_empty = |column: usize| self.table.row.cell(column).is_empty();
        let stands_in = |other: &&Lookalike| {
            !is_empty(other.column)
                && optional.iter().any(|&(name, column)| name == other.resembles && is_empty(column))
        };
        match self.lookalikes.iter().find(stands_in) {
            Some(Lookalike { name, resembles, .. }) => Err(self.table.fault(format!(
                "there is no {resembles}, but there is a {name}; if that is the {resembles}, name it so"
            ))),
            None => Ok(()),
        }
    }

    fn is_confirmed(&self) -> Result<bool> {
        match simplified(self.table.row.cell(self.confirm)).as_str() {
            "yes" | "y" | "true" | "1" => Ok(true),
            "no" | "n" | "false" | "0" | "" => Ok(false),
            _ => Err(self.table.cell_fault(self.confirm, "is not yes or no")),
        }
    }

    #[inline]
    fn fill_kind(&mut self, kind: &mut Kind, word: Word, context: &mut Context) -> Result<()> {
        match word {
            Word::Order | Word::Replace => {
                if self.price == ABSENT
                    && self.more[0] == ABSENT
                    && !std::mem::replace(&mut self.warned_of_no_price, true)
                {
                    context.warnings.push(format!(
                        "{} has no price column, so every order in it is a market order",
                        self.table.name
                    ));
                }
                *kind = if self.has_more || word == Word::Replace || context.has_accounts {
                    self.full_order(word, context)?
                } else {
                    Kind::Order {
                        side: self.side()?,
                        price: self.optional(self.price)?,
                        qty: self.qty()?,
                        tif: Default::default(),
                        more: None,
                    }
                }
            }
            Word::Cancel => *kind = Kind::Cancel,
            Word::Trade => {
                let price = self.table.price(self.price)?.ok_or_else(|| self.missing("price"))?;
                *kind = Kind::Trade { price, qty: self.qty()? }
            }
            Word::Fill => {
                let price = self.table.price(self.price)?.ok_or_else(|| self.missing("price"))?;
                let side = (!self.table.row.cell(self.side).is_empty()).then(|| self.side()).transpose()?;
                *kind = Kind::fill(side, price, self.qty()?, &self.account(), &self.table.text(self.more[7]))
            }
            Word::Quote if self.bid == ABSENT && self.ask == ABSENT => {
                return Err(self.missing("bid or ask column"));
            }
            Word::Quote => {
                *kind = Kind::Quote(Quote { bid: self.optional(self.bid)?, ask: self.optional(self.ask)? })
            }
            Word::Watch => *kind = Kind::Watch,
            Word::Unwatch => *kind = Kind::Unwatch,
            Word::Kill
            | Word::ReduceOnly
            | Word::Release
            | Word::ReleaseToReduce
            | Word::Pull
            | Word::Leaves
            | Word::Position => *kind = self.of_account(word, context.has_accounts)?,
            Word::Clock => *kind = Kind::Clock,
            // Only a product with no rule here can settle at or under zero, and the engine knows which those are.
            Word::Settle
                if let Some(price) = self.table.price(self.price)?.filter(|price| price.nanos() <= 0) =>
            {
                *kind = Kind::Marking(Marking::Settlement(price, None))
            }
            _ => *kind = Kind::News(self.news(word)?),
        }
        Ok(())
    }

    fn full_order(&mut self, word: Word, context: &mut Context) -> Result<Kind> {
        let [stop, tif, account, kind, other_price, reason, mitigated, _] = self.more;
        let unjudged = [Verdict::Malformed, Verdict::Unsupported, Verdict::UnknownUnits];
        if let Some(verdict) =
            unjudged.into_iter().find(|verdict| verdict.name().as_bytes() == self.table.row.cell(reason))
        {
            return Ok(Kind::Refused(verdict));
        }
        // The firm's own limits have a verdict for a size of zero.
        let qty = self.count(self.qty, u32::from(!context.has_accounts))?.unwrap_or(1);
        let plain = FullOrder::new((), self.side()?, qty, self.optional(self.price)?);
        let (stop, other_price) = (self.table.price(stop)?, self.table.price(other_price)?);
        let kind = match self.table.row.cell(kind) {
            [] if word == Word::Replace => OrderKind::Replace,
            [] => OrderKind::New,
            cell => OrderKind::ALL
                .into_iter()
                .find(|known| known.name().as_bytes().eq_ignore_ascii_case(cell))
                .ok_or_else(|| self.table.cell_fault(kind, "is none of new, replace, quote or cross"))?,
        };
        let named = tif_named(self.table.row.cell(tif));
        if named.is_none() && !std::mem::replace(&mut self.warned_of_a_tif, true) {
            context.warnings.push(
                self.table
                    .cell_fault(tif, "is none of day, gtc, gtd, ioc or fok, so it is judged as a day order")
                    .to_string(),
            );
        }
        let is_mitigated = match simplified(self.table.row.cell(mitigated)).as_str() {
            "yes" | "y" | "true" | "1" => true,
            "" | "no" | "n" | "false" | "0" => false,
            _ => return Err(self.table.cell_fault(mitigated, "is neither yes nor no")),
        };
        let account = &String::from_utf8_lossy(self.table.row.cell(account));
        Ok(Kind::of_order(&FullOrder {
            kind,
            stop,
            other_price,
            tif: named.unwrap_or_default(),
            account,
            is_mitigated,
            ..plain
        }))
    }

    fn missing(&self, what: &str) -> Error {
        self.table.fault(format!("this {} has no {what}; add it", self.table.text(self.event).to_lowercase()))
    }

    /// A price whose absence has a meaning. A row cut short must not pass for that.
    #[inline]
    fn optional(&mut self, column: usize) -> Result<Option<Price>> {
        if column != ABSENT && column >= self.table.row.width() {
            let name = &self.table.header.names()[column];
            return Err(self.table.fault(format!(
                "the row ends before its {name}; if that is meant to be empty, add the delimiters"
            )));
        }
        self.table.price(column)
    }

    fn points(&mut self) -> Result<Points> {
        self.table.points(self.price)?.ok_or_else(|| self.missing("price"))
    }

    #[inline]
    fn side(&self) -> Result<Side> {
        let cell = self.table.row.cell(self.side);
        side_named(cell).ok_or_else(|| match cell {
            [] => self.missing("side"),
            _ => self.table.cell_fault(self.side, "is not buy or sell"),
        })
    }

    #[inline]
    fn qty(&mut self) -> Result<u32> {
        Ok(self.count(self.qty, 1)?.unwrap_or(1))
    }

    #[inline]
    fn count(&mut self, column: usize, least: u32) -> Result<Option<u32>> {
        let number = match (self.table.row.cell(column), whole_number(self.table.row.cell(column))) {
            ([], _) => return Ok(None),
            (_, Some(number)) => u32::try_from(number).ok(),
            _ => Some(self.table.decimal(column)?)
                .filter(|number| number.is_integer())
                .and_then(|number| number.try_into().ok()),
        };
        let positive = number.filter(|&number| number >= least).map(Some);
        positive.ok_or_else(|| {
            self.table.cell_fault(column, format!("is not a whole number from {least} to 4294967295"))
        })
    }
}

impl Source for Events {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        fills::read_whole_spreads(into, context, |into, context| self.read_rows(into, context))
    }
}

impl Events {
    fn read_rows(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        while into.len() < context.chunk {
            if !self.table.advance()? {
                context.warnings.extend(self.table.footer_warning());
                return Ok(false);
            }
            let row = &self.table.row;
            match self.word().filter(|_| !self.table.is_comment()) {
                Some(word) => {
                    let at = into.len();
                    into.resize_with(at + 1, blank);
                    self.fill(&mut into[at], word, None, context)?;
                }
                // A row with a time is no footer, whatever else is wrong with it.
                None if [self.time, 0]
                    .iter()
                    .any(|&at| row.cell(at).first().is_some_and(u8::is_ascii_digit)) =>
                {
                    return Err(self.no_event());
                }
                None => {
                    self.table.set_aside(format!("the row is no event; its event must be one of {EVENTS}"))
                }
            }
        }
        Ok(true)
    }
}
