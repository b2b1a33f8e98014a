//! A blotter: a firm's own orders as a broker exports them, with no `event` column.

use crate::input::Context;
use crate::input::source::unsorted;
use crate::input::table::records::{Records, SYMBOL, Stamp, has_times};
use crate::input::table::words::{order_id, side_named, tif_named};
use crate::input::table::{ABSENT, Header, Table, simplified};
use jiff::civil::Date;
use limitgate_engine::{Event, Kind};
use limitgate_gate::symbol::{Month, Outright};
use limitgate_gate::{FullOrder, OrderKind, Price, Side};
use limitgate_market::{MonthDates, Time};
use limitgate_records::Result;

/// A plain `price` may be what an order was filled at, so a name that says "limit" comes first.
const PRICE: &[&str] = &[
    "limitprice",
    "limitpx",
    "lmtprice",
    "lmtpx",
    "limit",
    "lmt",
    "orderprice",
    "orderpx",
    "price",
    "px",
    "prc",
];
const FILL_PRICE: &[&str] = &[
    "fillprice",
    "fillpx",
    "filledprice",
    "execprice",
    "executionprice",
    "tradeprice",
    "tprice",
    "lastpx",
    "avgfillprice",
    "avgprice",
    "averageprice",
    "avgpx",
];
const SIDE: &[&str] = &["side", "buysell", "bs", "direction", "orderside", "transactiontype"];
const ACTION: &[&str] = &["action", "orderaction", "msgtype"];
const QTY: &[&str] = &[
    "qty",
    "quantity",
    "orderqty",
    "orderquantity",
    "ordqty",
    "totalquantity",
    "totalqty",
    "size",
    "ordersize",
    "lots",
    "contracts",
    "signedqty",
    "filledqty",
    "volume",
];
const ID: &[&str] = &[
    "id",
    "orderid",
    "clordid",
    "clientorderid",
    "ordernumber",
    "orderno",
    "order",
    "orderref",
    "ref",
    "ticket",
];
const TYPE: &[&str] = &["ordertype", "ordtype", "type"];
const STOP: &[&str] = &["stopprice", "stoppx", "stop", "auxprice", "triggerprice"];
const TIF: &[&str] = &["tif", "timeinforce", "duration"];
const ACCOUNT: &[&str] = &["account", "accountid", "accountname", "acct"];
const EXPIRY: &[&str] = &[
    "expiry",
    "contractmonth",
    "expiration",
    "expirationdate",
    "maturitymonthyear",
    "maturity",
    "month",
    "exp",
];
const STRIKE: &[&str] = &["strike", "strikeprice"];
const RIGHT: &[&str] = &["right", "putcall", "callput", "putorcall", "pc", "cp"];
/// The hour at which an evening's trading belongs to the next trade date, in every edition since 2012.
const EVENING: i8 = 17;

pub fn fits(header: &Header) -> bool {
    let has = |names: &[&str]| header.find(names).is_some();
    has_times(header)
        && [SYMBOL, SIDE, ACTION, QTY, PRICE].into_iter().filter(|names| has(names)).count() >= 2
}

struct Blotter {
    records: Records,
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

pub fn read(table: Table, context: &mut Context) -> Result<Vec<Event>> {
    let (mut blotter, mut events) = (Blotter::new(Records::new(table)?)?, Vec::new());
    let id = blotter.records.column("id", ID)?;
    while let Some(stamp) = blotter.records.next()? {
        let Stamp::At(time) = stamp else {
            let cause =
                "the row has a date and no time of day, which the limits depend on; pass --column time=NAME";
            return Err(blotter.records.table.fault(cause));
        };
        let (name, kind, records) = (blotter.name()?, blotter.kind()?, &blotter.records);
        let event =
            Event { id: order_id(records.table.row.cell(id)), ..records.event(time, &name, kind, context)? };
        unsorted::push(&mut events, event).map_err(|cause| records.table.fault(cause))?;
    }
    blotter.finish(&events, context);
    Ok(events)
}

impl Blotter {
    fn new(mut records: Records) -> Result<Self> {
        let header = &records.table.header;
        let is_of_fills = header.find(PRICE).is_none() && !header.is_chosen("price");
        let has_side = header.find(SIDE).is_some() || header.is_chosen("side");
        let side = records.column("side", if has_side { SIDE } else { ACTION })?;
        let action = if has_side { records.column("action", ACTION)? } else { side };
        let (qty, price) = (
            records.column("qty", QTY)?,
            records.column("price", if is_of_fills { FILL_PRICE } else { PRICE })?,
        );
        let mut column = |role, names| records.column(role, names);
        let (order_type, stop) = (column("type", TYPE)?, column("stop", STOP)?);
        let (tif, account) = (column("tif", TIF)?, column("account", ACCOUNT)?);
        let (expiry, strike, right) =
            (column("expiry", EXPIRY)?, column("strike", STRIKE)?, column("right", RIGHT)?);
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

    fn kind(&mut self) -> Result<Kind> {
        let action = self.word(self.action);
        if matches!(action.as_str(), "cancel" | "cxl" | "cancelrequest" | "ordercancelrequest" | "f") {
            return Ok(Kind::Cancel);
        }
        let (side, qty) = self.side_and_size()?;
        if self.is_of_fills || matches!(action.as_str(), "fill" | "partialfill" | "execution" | "trade") {
            let price = self.records.price(self.price)?;
            let price = price.ok_or_else(|| self.records.table.fault("the fill has no price; add it"))?;
            return Ok(Kind::Fill { side: Some(side), price, qty });
        }
        let ([price, stop], table) = (self.prices()?, &self.records.table);
        let is_replace = matches!(action.as_str(), "replace" | "modify" | "amend" | "g");
        let (kind, tif) = (
            if is_replace { OrderKind::Replace } else { OrderKind::New },
            tif_named(table.row.cell(self.tif)).unwrap_or_default(),
        );
        Ok(Kind::of_order(&FullOrder {
            kind,
            stop,
            tif,
            account: &table.text(self.account),
            ..FullOrder::new((), side, qty, price)
        }))
    }

    /// The limit price and the stop price. A market order has neither, and a stop price of zero is none.
    fn prices(&mut self) -> Result<[Option<Price>; 2]> {
        let is_market = |word: &str| matches!(word, "market" | "mkt");
        let order_type = self.word(self.order_type);
        if is_market(&order_type) || is_market(&self.word(self.price)) {
            return Ok([None; 2]);
        }
        let is_stop = matches!(order_type.as_str(), "stop" | "stp" | "stopmarket");
        let limit = self.records.price(self.price)?.filter(|price| !is_stop || price.nanos() != 0);
        // Brokers put other figures in that column too, such as the distance of a trailing stop.
        let is_stop_limit = matches!(order_type.as_str(), "" | "stoplimit" | "stplmt" | "stoplmt" | "stl");
        let stop =
            if limit.is_none() || is_stop || is_stop_limit { self.records.price(self.stop)? } else { None };
        let stop = stop.filter(|stop| stop.nanos() != 0);
        let price = limit.or(stop);
        match price.is_none() && (is_stop || order_type.contains("limit") || order_type.contains("lmt")) {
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

    fn finish(self, events: &[Event], context: &mut Context) {
        let name = &self.records.table.name;
        let sides = || events.iter().filter_map(|event| event.kind.terms().0);
        if self.side == ABSENT && sides().next().is_some() && sides().all(|side| side == Side::Buy) {
            context.warnings.push(format!(
                "{name} has no side column and no negative size, so every row is read as a buy"
            ));
        }
        if let Some(line) = self.unpriced.first() {
            context.warnings.push(format!(
                "{name}, line {line}: an order with no price is read as a market order, which no limit refuses; the file has {} of them",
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
        let more: &[&str] = if self.side == ABSENT { &["a negative size is a sell"] } else { &[] };
        self.records.finish(
            if self.is_of_fills { "a blotter of fills" } else { "a blotter of orders" },
            more,
            context,
        );
    }
}
