//! A blotter: a firm's own orders as a broker exports them, with no `event` column.

mod columns;
mod layout;
mod meaning;
mod outcomes;
mod prices;
pub mod round_trips;
pub mod xml;

use crate::input::Context;
use crate::input::source::unsorted;
use crate::input::table::contract::{ACCOUNT, ASSET_CLASS, ContractColumns, is_other_asset};
use crate::input::table::records::{FILL_TIME, Records, SYMBOL, Stamp, find_time, has_times};
use crate::input::table::words::{order_id, side_named, tif_named};
use crate::input::table::{ABSENT, Header, Table, simplified};
use columns::*;
use jiff::civil::Date;
use limitgate_engine::{Event, Kind};
use limitgate_gate::{FullOrder, OrderKind, Side};
use limitgate_market::Time;
use limitgate_records::{Error, Result};
use meaning::{Meaning, Reading};
use std::cmp::Reverse;

/// The hour at which an evening's trading belongs to the next trade date, in every edition since 2012.
const EVENING: i8 = 17;

pub fn fits(header: &Header) -> bool {
    let has = |names: &[&str]| header.find(names).is_some();
    let signs = [has(SYMBOL), has(SIDE), has(ACTION), has(QTY), has(LIMIT_PRICE) || has(PLAIN_PRICE)];
    has_times(header) && signs.into_iter().filter(|&sign| sign).count() >= 2
}

/// Whether a header names something that only orders and fills have.
pub fn has_sides(header: &Header) -> bool {
    header.find(SIDE).or(header.find(ACTION)).is_some()
}

/// Whether a header is of orders or fills, whatever else it has, such as the bar that each fell in.
pub fn is_certain(header: &Header) -> bool {
    let has = |names: &[&str]| header.find(names).is_some();
    let signs = [
        has_sides(header),
        has(&["qty", "quantity"]),
        has(LIMIT_PRICE) || has(PLAIN_PRICE) || has(FILL_PRICE),
    ];
    signs.into_iter().filter(|&sign| sign).count() >= 2
}

/// One section of a blotter.
struct Blotter {
    records: Records,
    id: usize,
    reported: usize,
    fill_price: usize,
    fill_id: usize,
    fill_time: usize,
    end_time: usize,
    status: usize,
    filled: usize,
    /// The columns that say whether a row is of a future at all: its class, its detail and its booking.
    kinds: [usize; 3],
    /// How many rows were neither orders nor fills.
    skipped: u64,
    side: usize,
    action: usize,
    qty: usize,
    price: usize,
    order_type: usize,
    stop: usize,
    tif: usize,
    account: usize,
    contract: ContractColumns,
    /// Its only prices are those of executions.
    is_of_fills: bool,
    /// The lines that have no price, and do not say that they are market orders.
    unpriced: Vec<u64>,
}

/// The rows of all the sections.
#[derive(Default)]
struct Rows {
    events: Vec<Event>,
    /// Rows that only repeat others, such as the exchange's answer to an order. They serve if there are no others.
    repeats: Vec<Event>,
    /// The first of those that could not be read.
    fault: Option<Error>,
    /// Whether an order, and whether a fill, has a row of its own.
    has_own: [bool; 2],
    /// With a risk file: what the rows say has become of their orders.
    outcomes: Vec<Event>,
}

pub fn read(table: Table, context: &mut Context) -> Result<Vec<Event>> {
    let (mut rows, mut section) = (Rows::default(), Some(table));
    while let Some(table) = section {
        let mut blotter = Blotter::new(Records::new(table)?)?;
        let (first, mut is_empty) = (rows.events.len(), true);
        while let Some(stamp) = blotter.records.next()? {
            blotter.take(stamp, &mut rows, context)?;
            is_empty = false;
        }
        if !is_empty {
            blotter.describe(&rows.events[first..], context);
        }
        section = blotter.records.into_next_section(context);
    }
    let is_fill = |event: &Event| matches!(event.kind, Kind::Fill { .. });
    let Rows { mut events, repeats, fault, has_own, outcomes } = rows;
    fault.filter(|_| !has_own[0]).map_or(Ok(()), Err)?;
    events.extend(repeats.into_iter().filter(|event| !has_own[usize::from(is_fill(event))]));
    events.sort_by_key(|event| event.place.number());
    let is_newest_first = unsorted::is_newest_first(&events);
    // What has become of an order follows it, whichever way the rows run.
    events.extend(outcomes);
    match is_newest_first {
        true => events.sort_by_key(|event| (event.time, Reverse(event.place.number()))),
        false => events.sort_by_key(|event| (event.time, event.place.number())),
    }
    Ok(events)
}

impl Blotter {
    fn new(mut records: Records) -> Result<Self> {
        records.begins_section = fits;
        let is_of_fills = layout::is_of_fills(&mut records.table)?;
        let header = &records.table.header;
        let has = |names: &[&str]| header.find(names).is_some();
        let has_side = has(SIDE) || header.is_chosen("side");
        let (price_names, qty_names) = match is_of_fills {
            true => ([FILL_PRICE, PLAIN_PRICE].concat(), [FILL_QTY, QTY].concat()),
            false => ([LIMIT_PRICE, PLAIN_PRICE].concat(), [QTY, FILL_QTY].concat()),
        };
        let [fill_time, end_time] =
            [FILL_TIME, END_TIME].map(|names| find_time(header, names).unwrap_or(ABSENT));
        // Beside its order's id, a fill's plain id is its own.
        let own_id =
            header.find(&["id"]).filter(|_| is_of_fills && has(&["orderid"]) && !header.is_chosen("id"));
        let fill_id = header.find(FILL_ID).or(own_id).unwrap_or(ABSENT);
        let prefixed =
            header.names().iter().filter(|name| name.ends_with("orderid") || name.ends_with("clordid"));
        let prefixed: Vec<_> = prefixed
            .filter(|name| !name.starts_with("orig") && !name.starts_with("parent"))
            .cloned()
            .collect();
        let id_names = ID_OF_FILL.iter().filter(|_| is_of_fills).chain(ID).copied();
        let id_names: Vec<_> = id_names.chain(prefixed.iter().map(String::as_str)).collect();
        let [fill_price, reported, class, detail, booking, status, filled] =
            [FILL_PRICE, REPORTED, ASSET_CLASS, DETAIL, BOOKING, STATUS, FILLED]
                .map(|names| header.find(names).unwrap_or(ABSENT));
        let side = records.column("side", if has_side { SIDE } else { &ACTION[2..] });
        let has_action = records.table.header.find(ACTION) != Some(side);
        let action = if has_action { records.column("action", ACTION) } else { side };
        let qty = records.column("qty", &qty_names);
        let price = records.column("price", &price_names);
        let order_type = records.column("type", TYPE);
        let stop = records.column("stop", STOP);
        let tif = records.column("tif", TIF);
        let account = records.column("account", ACCOUNT);
        let contract = ContractColumns::find(&mut records);
        let id = records.column("id", &id_names);
        let lacks = |role: &str| {
            let names = records.table.header.spelt().join(", ");
            records.table.fault(format!(
                "this blotter has no {role} column among {names}; name it with --column {role}=NAME"
            ))
        };
        if price == ABSENT && !records.table.header.is_chosen("price") {
            return Err(lacks("price"));
        } else if side == ABSENT && qty == ABSENT {
            return Err(lacks("side"));
        }
        records.table.numeric = vec![price, stop];
        Ok(Self {
            records,
            id,
            reported,
            fill_price,
            fill_id,
            fill_time,
            end_time,
            status,
            filled,
            kinds: [class, detail, booking],
            skipped: 0,
            side,
            action,
            qty,
            price,
            order_type,
            stop,
            tif,
            account,
            contract,
            is_of_fills,
            unpriced: Vec::new(),
        })
    }

    fn word(&self, column: usize) -> String {
        simplified(self.records.table.row.cell(column))
    }

    fn take(&mut self, stamp: Stamp, rows: &mut Rows, context: &mut Context) -> Result<()> {
        let (meaning, is_repeat) = self.meaning();
        self.skipped += u64::from(meaning == Meaning::Nothing);
        if context.has_accounts {
            self.answer(stamp, &mut rows.outcomes, context)?;
        }
        if meaning == Meaning::Nothing {
            return Ok(());
        }
        rows.has_own[usize::from(meaning == Meaning::Fill)] |= !is_repeat;
        let event = self.event(stamp, meaning, context);
        match event.and_then(|event| {
            if context.has_accounts {
                self.with_status(event, &mut rows.outcomes, context)
            } else {
                Ok(event)
            }
        }) {
            Ok(event) => unsorted::push(if is_repeat { &mut rows.repeats } else { &mut rows.events }, event)
                .map_err(|cause| self.records.table.fault(cause)),
            Err(error) if is_repeat && meaning != Meaning::Fill => {
                rows.fault.get_or_insert(error);
                Ok(())
            }
            Err(error) => Err(error),
        }
    }

    /// A broker's statement also has stocks, totals by order or by symbol, and bookings such as an expiry.
    fn meaning(&self) -> Reading {
        let [class, detail, booking] = self.kinds.map(|column| self.word(column));
        let is_booking = matches!(booking.as_str(), "booktrade" | "tradecancel");
        match (meaning::of(&self.word(self.action), &self.word(self.reported)), detail.as_str()) {
            _ if is_other_asset(&class) || is_booking => (Meaning::Nothing, false),
            (_, "symbolsummary" | "assetsummary" | "closedlot" | "washsale") => (Meaning::Nothing, false),
            _ if self.is_of_fills && self.is_unfilled() => (Meaning::Nothing, false),
            ((Meaning::Order, false), _) if self.is_of_fills => (Meaning::Fill, detail == "order"),
            (reading, _) => reading,
        }
    }

    fn event(&mut self, stamp: Stamp, meaning: Meaning, context: &mut Context) -> Result<Event> {
        let Stamp::At(time) = stamp else {
            let cause =
                "the row has a date and no time of day, which the limits depend on; pass --column time=NAME";
            return Err(self.records.table.fault(cause));
        };
        let name = self.contract.name(&mut self.records)?;
        let kind = self.kind(meaning, &name, context)?;
        let own_time = if meaning == Meaning::Fill { self.records.time_in(self.fill_time)? } else { None };
        Ok(Event {
            id: order_id(self.records.table.row.cell(self.id)),
            ..self.records.event(own_time.unwrap_or(time), &name, kind, context)?
        })
    }

    fn kind(&mut self, meaning: Meaning, name: &str, context: &Context) -> Result<Kind> {
        if meaning == Meaning::Cancel {
            return Ok(Kind::Cancel);
        }
        let (side, qty) = self.side_and_size()?;
        if meaning == Meaning::Fill {
            let price = self.price_of_fill(name, context)?;
            let table = &self.records.table;
            let price = price.ok_or_else(|| table.fault("the fill has no price; add it"))?;
            return Ok(Kind::fill(Some(side), price, qty, &table.text(self.account), &self.id_of_fill()));
        }
        let [price, stop] = self.prices(name, context)?;
        let table = &self.records.table;
        let (kind, tif) = (
            if meaning == Meaning::Replace { OrderKind::Replace } else { OrderKind::New },
            tif_named(table.row.cell(self.tif)).unwrap_or_default(),
        );
        Ok(Kind::of_order(&FullOrder {
            kind,
            stop,
            tif,
            account: &table.text(self.account),
            // A broker's replace gives the order's whole size, as FIX does.
            is_mitigated: kind == OrderKind::Replace,
            ..FullOrder::new((), side, qty, price)
        }))
    }

    /// Empty if it has none. A broker may write 0 or a dash for that.
    fn id_of_fill(&self) -> String {
        let is_none = matches!(self.word(self.fill_id).as_str(), "" | "0" | "na" | "none");
        if is_none { String::new() } else { self.records.table.text(self.fill_id) }
    }

    fn side_and_size(&mut self) -> Result<(Side, u32)> {
        let table = &mut self.records.table;
        let signed = if table.row.cell(self.qty).is_empty() && self.side != ABSENT {
            1.into()
        } else {
            table.signed(self.qty)?
        };
        let qty =
            Some(signed.abs()).filter(|size| size.is_integer()).and_then(|size| u32::try_from(size).ok());
        let qty = qty.filter(|&qty| qty > 0).ok_or_else(|| {
            table.cell_fault(self.qty, "is not a whole number of contracts, other than zero")
        })?;
        match (side_named(table.row.cell(self.side)), signed.is_sign_negative()) {
            (_, is_negative) if self.side == ABSENT => {
                Ok((if is_negative { Side::Sell } else { Side::Buy }, qty))
            }
            (Some(Side::Buy), true) => {
                Err(table.cell_fault(self.qty, "is negative, but the row is a buy; correct one of them"))
            }
            (Some(side), _) => Ok((side, qty)),
            (None, _) => Err(table
                .cell_fault(self.side, "is not a side such as buy, BOT, B or 1; pass --column side=NAME")),
        }
    }

    fn describe(&self, events: &[Event], context: &mut Context) {
        let name = &self.records.table.name;
        let sides = || events.iter().filter_map(|event| event.kind.terms().0);
        if self.side == ABSENT && sides().next().is_some() && sides().all(|side| side == Side::Buy) {
            context.warnings.push(format!(
                "{name} has no side column and no negative size, so every row is read as a buy"
            ));
        }
        if let Some(line) = self.unpriced.first() {
            context.warnings.push(format!(
                "{name}, {} {line}: an order with no price is read as a market order, which no limit refuses; the file has {} of them",
                self.records.table.unit(),
                self.unpriced.len()
            ));
        }
        let says_nothing_of_fills = [self.status, self.filled, self.fill_price, self.reported] == [ABSENT; 4]
            && events.iter().all(|event| matches!(event.kind, Kind::Order { .. }));
        if context.has_accounts && !self.is_of_fills && says_nothing_of_fills {
            context.notes.push(format!(
                "{name} says nothing of fills, so each order counts as working until the close; if its rows are fills, pass --column fillprice=NAME"
            ));
        }
        let evening = |time: Time| -> Option<Date> {
            Some(time.chicago()).filter(|wall| wall.hour() >= EVENING).map(|wall| wall.date())
        };
        if let Some(date) =
            events.iter().filter(|_| self.records.has_trade_dates()).find_map(|event| evening(event.time))
        {
            context.warnings.push(format!(
                "{name}: its trade dates are read as calendar dates; an evening order dated {date} is judged on the trade date after"
            ));
        }
        let more = [
            (self.side == ABSENT).then(|| "a negative size is a sell".into()),
            (self.skipped > 0).then(|| {
                format!("{} rows are neither orders nor fills of a future, and were skipped", self.skipped)
            }),
        ];
        let what = if self.is_of_fills { "a blotter of fills" } else { "a blotter of orders" };
        self.records.describe(what, &more.into_iter().flatten().collect::<Vec<_>>(), context);
    }
}
