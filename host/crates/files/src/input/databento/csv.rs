//! Databento's CSV export, with plain or pretty prices and times.

use super::meaning::{Books, Defined, LAST, Leg, Record, STATISTICS, Statistic, Step, bar_length};
use crate::input::table::wall::Times;
use crate::input::table::{Header, Table};
use crate::input::{Context, Source};
use dbn::rtype;
use foldhash::HashMap;
use limitgate_engine::Symbol;
use limitgate_engine::{Event, Place};
use limitgate_records::Result;
use std::str::FromStr;

pub struct Export {
    pub(crate) table: Table,
    columns: HashMap<String, usize>,
    /// For `ts_recv`, and for the other times.
    times: [Times; 2],
    books: Books,
}

impl Export {
    pub fn fits(header: &Header) -> bool {
        ["tsevent", "rtype", "instrumentid"].iter().all(|name| header.find(&[name]).is_some())
    }

    pub fn new(mut table: Table) -> Result<Self> {
        table.hints.time_zone.get_or_insert(jiff::tz::TimeZone::UTC);
        let columns = table.header.names().iter().cloned().zip(0..).collect();
        Ok(Self { table, columns, times: Default::default(), books: Books::default() })
    }

    /// For rows that name their own columns.
    pub(crate) fn set_header(&mut self, header: Header) {
        self.columns = header.names().iter().cloned().zip(0..).collect();
        self.table.header = header;
    }

    fn column(&self, name: &str) -> Result<usize> {
        let found = self.columns.get(name).copied().filter(|&column| column < self.table.row.width());
        found.ok_or_else(|| {
            self.table.fault(format!("the row has no {name}; export the file again, with all its columns"))
        })
    }

    fn number<T: FromStr>(&self, name: &str) -> Result<T> {
        let column = self.column(name)?;
        let parsed = str::from_utf8(self.table.row.cell(column)).ok().and_then(|text| text.parse().ok());
        parsed.ok_or_else(|| self.table.cell_fault(column, "is not a whole number that fits"))
    }

    fn letter(&self, name: &str) -> Result<u8> {
        Ok(self.table.row.cell(self.column(name)?).first().map_or(0, u8::to_ascii_uppercase))
    }

    /// A pretty price always has a decimal mark; a plain one counts units of 1e-9.
    fn price(&mut self, name: &str) -> Result<i64> {
        let column = self.column(name)?;
        let is_fractional = self.table.frame().is_some_and(|frame| frame.columns[column].is_fractional);
        match self.number::<i64>(name) {
            Ok(nanos) if nanos == 0 || nanos.unsigned_abs() >= 1_000_000 => Ok(nanos),
            Ok(_) if !is_fractional => Err(self.table.cell_fault(column, "may be in points or in units of 1e-9; export the file again, and do not save it from a spreadsheet")),
            // Databento's own frames have NaN for no price.
            _ if is_fractional && self.table.row.cell(column) == b"NaN" => Ok(i64::MAX),
            _ => Ok(self.table.price(column)?.map_or(i64::MAX, limitgate_gate::Price::nanos)),
        }
    }

    /// A time that may be undefined.
    fn other_time(&mut self, name: &str) -> Result<u64> {
        let column = self.column(name)?;
        match (self.number(name), self.table.row.cell(column)) {
            (Ok(nanos), _) => Ok(nanos),
            (_, []) => Ok(u64::MAX),
            _ => Ok(self.times[1].read(&mut self.table, column)?.0 as u64),
        }
    }

    fn symbol(&self, kind: u8, id: u32, context: &mut Context) -> Result<Symbol> {
        let column = if kind == rtype::INSTRUMENT_DEF {
            Some(self.column("rawsymbol")?)
        } else {
            self.column("symbol").ok()
        };
        // A parent or continuous symbol, such as `ES.c.0`, names no contract. It serves only for bars.
        let is_continuous =
            |name: &[u8]| bar_length(kind).is_some() && name.last().is_some_and(u8::is_ascii_digit);
        let is_contract = |name: &&[u8]| {
            !name.is_empty() && (name.contains(&b' ') || !name.contains(&b'.') || is_continuous(name))
        };
        let symbol = match column.map(|column| self.table.row.cell(column)).filter(is_contract) {
            Some(name) => context.symbols.intern(name),
            None => context.symbols.stand_in(id),
        };
        symbol.map_err(|cause| self.table.fault(cause))
    }

    pub(crate) fn take(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<()> {
        let (kind, id) = (self.number("rtype")?, self.number("instrumentid")?);
        if matches!(kind, rtype::SYSTEM | rtype::ERROR) {
            return Ok(());
        }
        let column = self
            .column(if bar_length(kind).is_some() { "tsevent" } else { "tsrecv" })
            .map_err(|_| self.table.fault(super::dbn::unusable(kind)))?;
        let (time, symbol) = (self.times[0].read(&mut self.table, column)?, self.symbol(kind, id, context)?);
        let mut out = Record { time, symbol, place: Place::new(context.input, self.table.line), into };
        match kind {
            rtype::MBO => {
                let (action, side, price) =
                    (self.letter("action")?, self.letter("side")?, self.price("price")?);
                let flags = if self.columns.contains_key("flags") { self.number("flags")? } else { LAST };
                let step = Step {
                    action,
                    side,
                    price,
                    size: self.number("size")?,
                    order: self.number("orderid")?,
                    flags,
                };
                out.order(&mut self.books, step).map_err(|cause| self.table.fault(cause))?;
            }
            rtype::MBP_0 | rtype::MBP_1 | rtype::MBP_10 | rtype::BBO_1S | rtype::BBO_1M => {
                if kind <= rtype::MBP_10 && self.letter("action")? == b'T' {
                    let trade =
                        out.trade(self.price("price")?, self.number("size")?, self.number("sequence")?);
                    trade.map_err(|cause| self.table.fault(cause))?;
                }
                if kind != rtype::MBP_0 {
                    out.quote(self.price("bidpx00")?, self.price("askpx00")?);
                }
            }
            rtype::STATISTICS => {
                // Other statistics put numbers that are no prices in this column.
                let kind = self.number("stattype")?;
                if STATISTICS.contains(&kind) {
                    let (date, flags) =
                        (self.other_time("tsref").unwrap_or(u64::MAX), self.number("statflags").unwrap_or(0));
                    out.statistic(Statistic {
                        kind,
                        price: self.price("price")?,
                        date,
                        update: self.number("updateaction")?,
                        flags,
                    });
                }
            }
            rtype::STATUS => out.status(
                self.number("action")?,
                self.number("tradingevent").unwrap_or(0),
                self.letter("istrading")?,
            ),
            rtype::INSTRUMENT_DEF => {
                let text = |name: &str| self.column(name).map(|column| self.table.text(column));
                let (underlying, [group, asset, leg, currency]) = (
                    text("underlying")?,
                    ["group", "asset", "legrawsymbol", "currency"].map(|name| text(name).unwrap_or_default()),
                );
                let defined = Defined {
                    id,
                    class: self.letter("instrumentclass")?,
                    low: self.price("lowlimitprice")?,
                    high: self.price("highlimitprice")?,
                    tick: self.price("minpriceincrement").unwrap_or(i64::MAX),
                    as_of: self.other_time("tsevent")?,
                    expiry: self.other_time("expiration")?,
                    underlying: &underlying,
                    group: &group,
                    asset: &asset,
                    display_factor: self.price("displayfactor").unwrap_or(i64::MAX),
                    least_qty: self.number("mintradevol").unwrap_or(0),
                    most_qty: self.number("maxtradevol").unwrap_or(0),
                    scaled_tick_value: self.price("minpriceincrementamount").unwrap_or(i64::MAX),
                    units: self.price("unitofmeasureqty").unwrap_or(i64::MAX),
                    currency: &currency,
                    strike: self.price("strikeprice").unwrap_or(i64::MAX),
                    depth: self.number("marketdepth").unwrap_or(0),
                    band: self.price("maxpricevariation").unwrap_or(i64::MAX),
                    tick_table: self.number("tickrule").unwrap_or(0),
                    leg: self.number("legindex").ok().filter(|_| !leg.is_empty()).map(|position| Leg {
                        position,
                        symbol: leg.clone(),
                        side: self.letter("legside").unwrap_or(0),
                        ratio: self.number("legratioqtynumerator").unwrap_or(1),
                        delta: self.price("legdelta").unwrap_or(i64::MAX),
                    }),
                };
                out.definition(&mut self.books, defined);
            }
            other => {
                let length =
                    bar_length(other).ok_or_else(|| self.table.fault(super::dbn::unusable(other)))?;
                out.bar(length, self.price("low")?, self.price("high")?)
                    .map_err(|cause| self.table.fault(cause))?;
            }
        }
        Ok(())
    }
}

impl Source for Export {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        while into.len() < context.chunk {
            if !self.table.advance()? {
                context.warnings.extend(self.table.footer_warning());
                return Ok(false);
            }
            if self.table.row.cell(0).first().is_some_and(u8::is_ascii_digit)
                || self.number::<u8>("rtype").is_ok()
            {
                self.table.confirm()?;
                self.take(into, context)?;
            } else {
                self.table.set_aside("the row is no record");
            }
        }
        Ok(true)
    }
}
