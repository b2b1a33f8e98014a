//! One FIX message, and what its fields say of an order.

use crate::input::Context;
use crate::input::table::words::{order_id, tif_named};
use jiff::civil::DateTime;
use jiff::tz::Offset;
use limitgate_engine::{Event, FirmNews, Kind, Origin, Outcome, Place};
use limitgate_gate::symbol::{Month, Shape};
use limitgate_gate::{FullOrder, OrderKind, Price, Side, TimeInForce};
use limitgate_market::{DecimalPrice, Time, quoted};

pub mod tag {
    pub const ACCOUNT: &str = "1";
    pub const EXEC_ID: &str = "17";
    pub const EXEC_REF_ID: &str = "19";
    pub const EXEC_TRANS_TYPE: &str = "20";
    pub const LAST_PX: &str = "31";
    pub const LAST_QTY: &str = "32";
    pub const CUM_QTY: &str = "14";
    pub const MSG_SEQ_NUM: &str = "34";
    pub const ORDER_ID: &str = "37";
    pub const REF_SEQ_NUM: &str = "45";
    pub const SENDER: &str = "49";
    pub const REF_MSG_TYPE: &str = "372";
    pub const BUSINESS_REJECT_REF_ID: &str = "379";
    pub const ORD_STATUS: &str = "39";
    pub const ORIG_CL_ORD_ID: &str = "41";
    pub const EXEC_TYPE: &str = "150";
    pub const LEAVES_QTY: &str = "151";
    pub const REJECT_RESPONSE_TO: &str = "434";
    pub const MULTI_LEG_REPORTING_TYPE: &str = "442";
    pub const CHECKSUM: &str = "10";
    pub const BODY_LENGTH: &str = "9";
    pub const CL_ORD_ID: &str = "11";
    pub const MSG_TYPE: &str = "35";
    pub const ORDER_QTY: &str = "38";
    pub const ORD_TYPE: &str = "40";
    pub const POSS_DUP: &str = "43";
    pub const PRICE: &str = "44";
    pub const SECURITY_ID: &str = "48";
    pub const SENDING_TIME: &str = "52";
    pub const SIDE: &str = "54";
    pub const SYMBOL: &str = "55";
    pub const TARGET: &str = "56";
    pub const TIME_IN_FORCE: &str = "59";
    pub const TRANSACT_TIME: &str = "60";
    pub const STOP_PX: &str = "99";
    pub const SECURITY_DESC: &str = "107";
    pub const MATURITY: &str = "200";
    pub const PUT_OR_CALL: &str = "201";
    pub const STRIKE: &str = "202";
}

/// One message's tags and values, in order.
pub struct Message<'a>(Vec<(&'a str, &'a str)>);

/// The messages of a line. Whatever the log puts before the first tag is left out.
pub fn messages<'a>(line: &'a str, separator: &str) -> Vec<Message<'a>> {
    let mut found: Vec<Message> = Vec::new();
    for field in line.split(separator) {
        let field = field
            .find("8=FIX")
            .filter(|&at| !field[..at].ends_with(|last: char| last.is_ascii_digit()))
            .map_or(field, |at| &field[at..]);
        let Some((tag, value)) = field.split_once('=') else { continue };
        let tag = &tag[tag.trim_end_matches(|letter: char| letter.is_ascii_digit()).len()..];
        match found.last_mut().filter(|_| tag != "8") {
            Some(message) => message.0.push((tag, value.trim())),
            None => found.push(Message(vec![(tag, value.trim())])),
        }
    }
    found
}

impl Message<'_> {
    pub fn get(&self, tag: &str) -> Option<&str> {
        self.0.iter().find(|(found, value)| *found == tag && !value.is_empty()).map(|&(_, value)| value)
    }

    fn parsed<T>(
        &self,
        tag: &str,
        what: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, String> {
        self.get(tag)
            .map(|text| parse(text).ok_or_else(|| format!("tag {tag}, {}, is not {what}", quoted(text))))
            .transpose()
    }

    fn required<T>(&self, tag: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, String> {
        self.parsed(tag, what, parse)?
            .ok_or_else(|| format!("the message lacks tag {tag}, {what}; is the line cut short?"))
    }

    pub fn price(&self, tag: &str) -> Result<Option<Price>, String> {
        self.parsed(tag, "a price of at most 9 decimal places", |text| text.parse().ok())
    }

    pub fn time(&self) -> Result<Time, String> {
        let tag = if self.get(tag::TRANSACT_TIME).is_some() { tag::TRANSACT_TIME } else { tag::SENDING_TIME };
        self.required(tag, "a UTC time such as 20250407-14:00:00.000", |text| {
            let wall = DateTime::strptime("%Y%m%d-%H:%M:%S%.f", text).ok()?;
            Time::new(Offset::UTC.to_timestamp(wall).ok()?.as_nanosecond()).ok()
        })
    }

    /// CME's own sessions have the contract in tag 107 and its group in 55. Brokers have the contract in
    /// 55, or the product there with the month in 200.
    fn name(&self) -> Result<Option<String>, String> {
        let is_whole = |name: &&str| Shape::parse(name).is_some();
        let described = self.get(tag::SECURITY_DESC);
        let symbol = self.get(tag::SYMBOL);
        let Some(name) = described.filter(is_whole).or(symbol).or(described) else { return Ok(None) };
        let month = self.parsed(tag::MATURITY, "a month such as 202506", |text| {
            let year = text.get(..4)?.parse().ok()?;
            let month = text.get(4..6)?.parse().ok()?;
            (1..=12).contains(&month).then(|| Month::new(year, month))
        })?;
        let name =
            month.filter(|_| !is_whole(&name)).map_or(name.to_owned(), |month| format!("{name}{month}"));
        let right =
            self.parsed(tag::PUT_OR_CALL, "0 or 1", |text| ["0", "1"].iter().position(|code| *code == text))?;
        Ok(Some(match right.zip(self.price(tag::STRIKE)?).filter(|_| !name.contains(' ')) {
            Some((right, strike)) => format!("{name} {}{strike}", ["P", "C"][right]),
            None => name,
        }))
    }

    pub fn side(&self) -> Result<Side, String> {
        self.required(tag::SIDE, "the side", |text| match text {
            "1" | "3" => Some(Side::Buy),
            "2" | "4" | "5" | "6" => Some(Side::Sell),
            _ => None,
        })
    }

    pub fn size(&self, tag: &str, least: u32) -> Result<u32, String> {
        self.required(tag, "a whole number of contracts", |text| {
            let qty = text.parse::<Price>().ok()?.decimal();
            u32::try_from(qty).ok().filter(|&whole| whole >= least && qty.is_integer())
        })
    }

    pub fn order(&self) -> Result<Kind, String> {
        let side = self.side()?;
        let qty = self.size(tag::ORDER_QTY, 1)?;
        let limit = self.price(tag::PRICE)?;
        let stop = self.price(tag::STOP_PX)?;
        let lacks_limit = "the order lacks tag 44, its price, and is no market order (40=1)";
        let (price, stop) = match self.get(tag::ORD_TYPE) {
            Some("1" | "K") => (None, None),
            Some("3") => (None, Some(stop.ok_or("the stop order lacks tag 99, its price")?)),
            Some("4") => (Some(limit.ok_or(lacks_limit)?), stop),
            // Under any other type, a stop price of zero is none.
            order_type => (
                Some(limit.ok_or(lacks_limit)?),
                stop.filter(|stop| order_type != Some("2") && stop.nanos() != 0),
            ),
        };
        let kind = if self.get(tag::MSG_TYPE) == Some("G") { OrderKind::Replace } else { OrderKind::New };
        let tif = self.time_in_force();
        let account = self.get(tag::ACCOUNT).unwrap_or_default();
        // In FIX a replace gives the order's whole size, fills included.
        let is_mitigated = kind == OrderKind::Replace;
        Ok(Kind::of_order(&FullOrder {
            kind,
            stop,
            tif,
            account,
            is_mitigated,
            ..FullOrder::new((), side, qty, price)
        }))
    }

    /// Whether it looks like iLink 2, whose prices are whole numbers in the wire's units.
    pub fn has_wire_prices(&self) -> bool {
        let is_whole = |tag: &&str| self.get(tag).is_none_or(|price| !price.contains('.'));
        [tag::SENDER, tag::TARGET].iter().any(|tag| self.get(tag) == Some("CME"))
            && self.get(tag::SECURITY_DESC).is_some()
            && [tag::PRICE, tag::STOP_PX, tag::LAST_PX].iter().all(is_whole)
    }

    pub fn time_in_force(&self) -> TimeInForce {
        self.get(tag::TIME_IN_FORCE).and_then(|code| tif_named(code.as_bytes())).unwrap_or_default()
    }

    pub fn event(
        &self,
        kind: impl FnOnce() -> Result<Kind, String>,
        id: &str,
        place: Place,
        context: &mut Context,
    ) -> Result<Event, String> {
        if self.get(tag::BODY_LENGTH).is_some() && self.get(tag::CHECKSUM).is_none() {
            return Err("the message ends before its checksum, tag 10; is the line cut short?".into());
        }
        let kind = kind()?;
        let symbol = match self.name()? {
            Some(name) => context.symbols.intern(name.as_bytes()),
            None if !needs_contract(&kind) => context.symbols.intern(b""),
            None => context.symbols.stand_in(self.required(
                tag::SECURITY_ID,
                "a security id in place of a symbol",
                |id| id.parse().ok(),
            )?),
        };
        let id = order_id(id.as_bytes());
        Ok(Event {
            origin: Origin::Typed,
            id,
            place,
            ..Event::new(self.time()?, symbol.map_err(|error| error.to_string())?, kind)
        })
    }
}

fn needs_contract(kind: &Kind) -> bool {
    match kind {
        Kind::Firm(news) => {
            matches!(**news, FirmNews::Outcome { outcome: Outcome::Fill(_) | Outcome::Rests { .. }, .. })
        }
        other => *other != Kind::Cancel,
    }
}
