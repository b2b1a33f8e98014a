//! A blotter: a firm's own orders as a broker exports them, with no `event` column.

mod columns;
mod meaning;
mod outcomes;
pub mod xml;

use crate::input::Context;
use crate::input::source::unsorted;
use crate::input::table::records::{Records, SYMBOL, Stamp, has_times};
use crate::input::table::words::{order_id, side_named, tif_named};
use crate::input::table::{ABSENT, Header, Table, simplified};
use columns::*;
use jiff::civil::Date;
use limitgate_engine::{Event, Kind};
use limitgate_gate::symbol::{Month, Outright};
use limitgate_gate::{FullOrder, OrderKind, Price, Side};
use limitgate_market::{MonthDates, Time};
use limitgate_records::{Error, Result};
use meaning::{Meaning, Reading};

/// The hour at which an evening's trading belongs to the next trade date, in every edition since 2012.
const EVENING: i8 = 17;

pub fn fits(header: &Header) -> bool {
    let has = |names: &[&str]| header.find(names).is_some();
    has_times(header)
        && [SYMBOL, SIDE, ACTION, QTY, PRICE].into_iter().filter(|names| has(names)).count() >= 2
}

/// Whether a header names something that only orders and fills have.
pub fn has_sides(header: &Header) -> bool {
    header.find(SIDE).or(header.find(ACTION)).is_some()
}

/// Whether a header is of orders or fills, whatever else it has, such as the bar that each fell in.
pub fn is_certain(header: &Header) -> bool {
    let has = |names: &[&str]| header.find(names).is_some();
    let signs = [has_sides(header), has(&["qty", "quantity"]), has(PRICE) || has(FILL_PRICE)];
    signs.into_iter().filter(|&sign| sign).count() >= 2
}

/// One section of a blotter.
struct Blotter {
    records: Records,
    id: usize,
    reported: usize,
    fill_price: usize,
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
    expiry: usize,
    strike: usize,
    right: usize,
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
    events.extend(outcomes);
    events.sort_by_key(|event| event.place.number());
    Ok(events)
}

impl Blotter {
    fn new(mut records: Records) -> Result<Self> {
        records.begins_section = fits;
        let header = &records.table.header;
        let has = |names: &[&str]| header.find(names).is_some();
        let (limit_names, plain_names) = PRICE.split_at(PRICE.len() - 3);
        let tells_rows_apart = has(&ACTION[..2]) || has(REPORTED) || (has(SIDE) && has(ACTION));
        // A broker's statement of fills may give the type of each one's order.
        let is_of_executions = has(OF_FILLS) && !tells_rows_apart && (!has(TYPE) || has(ASSET_CLASS));
        let is_of_fills =
            !header.is_chosen("price") && !has(limit_names) && (!has(plain_names) || is_of_executions);
        let has_side = has(SIDE) || header.is_chosen("side");
        let price_names = if is_of_fills && has(FILL_PRICE) { FILL_PRICE } else { PRICE };
        let prefixed =
            header.names().iter().filter(|name| name.ends_with("orderid") || name.ends_with("clordid"));
        let prefixed: Vec<_> = prefixed
            .filter(|name| !name.starts_with("orig") && !name.starts_with("parent"))
            .cloned()
            .collect();
        let id_names = ID_OF_FILL.iter().filter(|_| is_of_fills).chain(ID).copied();
        let id_names: Vec<_> = id_names.chain(prefixed.iter().map(String::as_str)).collect();
        let [fill_price, reported, class, detail, booking] =
            [FILL_PRICE, REPORTED, ASSET_CLASS, DETAIL, BOOKING]
                .map(|names| header.find(names).unwrap_or(ABSENT));
        let side = records.column("side", if has_side { SIDE } else { &ACTION[2..] });
        let has_action = records.table.header.find(ACTION) != Some(side);
        let action = if has_action { records.column("action", ACTION) } else { side };
        let mut column = |role, names| records.column(role, names);
        let (qty, price) = (column("qty", QTY), column("price", price_names));
        let (order_type, stop) = (column("type", TYPE), column("stop", STOP));
        let (tif, account) = (column("tif", TIF), column("account", ACCOUNT));
        let (expiry, strike, right) =
            (column("expiry", EXPIRY), column("strike", STRIKE), column("right", RIGHT));
        let id = column("id", &id_names);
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
            expiry,
            strike,
            right,
            is_of_fills,
            unpriced: Vec::new(),
        })
    }

    fn word(&self, column: usize) -> String {
        simplified(self.records.table.row.cell(column))
    }

    /// The symbol, with the month and the strike that other columns may give.
    fn name(&mut self) -> Result<String> {
        let mut name = self.records.name()?;
        let is_a_root = name.trim_start_matches(['/', '@']).bytes().all(|byte| byte.is_ascii_alphanumeric());
        if is_a_root
            && !self.word(self.expiry).is_empty()
            && Outright::parse(&name.to_ascii_uppercase()).is_none()
        {
            name = match self.records.table.date(self.expiry)? {
                Some((date, _)) => format!("{name}{}", Month::of(date)),
                None => format!("{name} {}", self.records.table.text(self.expiry)),
            };
        }
        let right = match self.word(self.right).as_str() {
            "c" | "call" => 'C',
            "p" | "put" => 'P',
            _ if self
                .records
                .price(self.strike)
                .is_ok_and(|strike| strike.is_none_or(|strike| strike.nanos() == 0)) =>
            {
                return Ok(name);
            }
            _ => {
                return Err(self.records.table.cell_fault(
                    self.strike,
                    "is a strike, but no column says put or call; pass --column right=NAME",
                ));
            }
        };
        let strike = self
            .records
            .price(self.strike)?
            .ok_or_else(|| self.records.table.fault("the option has no strike; pass --column strike=NAME"))?;
        let is_whole = name.to_ascii_uppercase().ends_with(&format!(" {right}{strike}"));
        Ok(if is_whole { name } else { format!("{name} {right}{strike}") })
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
            if context.has_accounts { self.with_status(event, &mut rows.outcomes) } else { Ok(event) }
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
        let is_other_asset =
            matches!(class.as_str(), "stk" | "cs" | "stocks" | "cash" | "forex" | "bond" | "fund" | "cfd");
        let is_booking = matches!(booking.as_str(), "booktrade" | "tradecancel");
        match (meaning::of(&self.word(self.action), &self.word(self.reported)), detail.as_str()) {
            _ if is_other_asset || is_booking => (Meaning::Nothing, false),
            (_, "symbolsummary" | "assetsummary" | "closedlot" | "washsale") => (Meaning::Nothing, false),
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
        let (name, kind, records) = (self.name()?, self.kind(meaning)?, &self.records);
        Ok(Event {
            id: order_id(records.table.row.cell(self.id)),
            ..records.event(time, &name, kind, context)?
        })
    }

    fn kind(&mut self, meaning: Meaning) -> Result<Kind> {
        if meaning == Meaning::Cancel {
            return Ok(Kind::Cancel);
        }
        let (side, qty) = self.side_and_size()?;
        if meaning == Meaning::Fill {
            let has_own_price = !self.is_of_fills && !self.word(self.fill_price).is_empty();
            let price = self.records.price(if has_own_price { self.fill_price } else { self.price })?;
            let price = price.ok_or_else(|| self.records.table.fault("the fill has no price; add it"))?;
            return Ok(Kind::fill(Some(side), price, qty, &self.records.table.text(self.account), ""));
        }
        let ([price, stop], table) = (self.prices()?, &self.records.table);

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

    /// The limit price and the stop price. A market order has neither, and a stop price of zero is none.
    fn prices(&mut self) -> Result<[Option<Price>; 2]> {
        let is_market = |word: &str| matches!(word, "market" | "mkt" | "m");
        let order_type = self.word(self.order_type);
        if is_market(&order_type) || is_market(&self.word(self.price)) {
            return Ok([None; 2]);
        }
        let is_stop = matches!(order_type.as_str(), "stop" | "stp" | "stopmarket" | "stpmkt" | "s" | "sm");
        let limit = self.records.price(self.price)?.filter(|price| !is_stop || price.nanos() != 0);
        // Brokers put other figures in that column too, such as the distance of a trailing stop.
        let is_stop_limit =
            matches!(order_type.as_str(), "" | "stoplimit" | "stplmt" | "stoplmt" | "stl" | "sl");
        let stop =
            if limit.is_none() || is_stop || is_stop_limit { self.records.price(self.stop)? } else { None };
        let stop = stop.filter(|stop| stop.nanos() != 0);
        let price = limit.or(stop);
        match price.is_none()
            && (is_stop || order_type == "l" || order_type.contains("limit") || order_type.contains("lmt"))
        {
            true => Err(self.records.table.cell_fault(
                self.order_type,
                "needs a price, and the row has none; pass --column price=NAME",
            )),
            false => {
                self.unpriced.extend(price.is_none().then_some(self.records.table.line));
                Ok([limit, stop])
            }
        }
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
