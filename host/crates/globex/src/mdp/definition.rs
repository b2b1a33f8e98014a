//! Instrument definitions: templates 54, 55 and 56, and 27, 41 and 29 before them.

use super::framing::Message;
use super::update::Sort;
use crate::bytes::text;
use crate::instrument::{Class, Code, Instrument, signed_ratio};
use crate::units::{DisplayFactor, Places, WirePrice};
use limitgate_abi::schema::Field;
use limitgate_abi::schema::mdp::{future, option, spread};
use limitgate_gate::{Price, Specs};

/// The type of the event that is the last trading time.
pub(crate) const LAST_TRADE: u8 = 7;
/// Between the events and an option's future or a spread's legs: feed types, attributes and lot types.
const GROUPS_SKIPPED: usize = 3;

/// The tick, the display factor, the lower limit and the upper. The three kinds agree on all else that is read.
pub(crate) type Prices = [Field<i64>; 4];

macro_rules! prices {
    ($($name:ident of $kind:ident),*) => {$(
        pub(crate) const $name: Prices = [$kind::MIN_PRICE_INCREMENT, $kind::DISPLAY_FACTOR, $kind::LOW_LIMIT_PRICE, $kind::HIGH_LIMIT_PRICE];
        const _: () = assert!($kind::SECURITY_ID.offset == future::SECURITY_ID.offset);
    )*};
}
prices!(FUTURE of future, OPTION of option, SPREAD of spread);

/// Only the definition feed says how many instruments its loop has.
pub fn is_of_a_loop(message: &Message) -> bool {
    future::TOT_NUM_REPORTS.get(message.body) != u32::MAX
}

/// `None` if the message is too short for its kind.
pub fn decode(message: &Message, sort: Sort, places: Places) -> Option<Instrument> {
    use future::events::{BLOCK as EVENT, EVENT_TIME, EVENT_TYPE};
    let [tick, factor, low, high] = match sort {
        Sort::Option(_) => OPTION,
        Sort::Spread(_) => SPREAD,
        _ => FUTURE,
    };
    let (root, mut groups) = (message.body, message.groups(low.end().max(high.end()))?);
    let expiry = groups
        .next(EVENT, EVENT)?
        .find(|event| EVENT_TYPE.get(event) == LAST_TRADE)
        .map(|event| EVENT_TIME.get(event) as i64);
    (0..GROUPS_SKIPPED).try_for_each(|_| groups.next(0, 0).map(drop))?;
    let mut ratios = Box::default();
    let class = match sort {
        Sort::Option(_) => {
            use option::underlyings::*;
            let first = groups.next(BLOCK, BLOCK)?.next();
            let future = first.map(|entry| text(&UNDERLYING_SYMBOL.get(entry))).unwrap_or_default();
            Class::Option { future, future_id: first.map(|entry| UNDERLYING_SECURITY_ID.get(entry)) }
        }
        Sort::Spread(_) => {
            use spread::legs::{LEG_RATIO_QTY, LEG_SECURITY_ID, LEG_SIDE};
            let legs = groups.next(LEG_SECURITY_ID.end(), LEG_SECURITY_ID.end())?;
            ratios =
                legs.clone().map(|leg| signed_ratio(LEG_SIDE.get(leg), LEG_RATIO_QTY.get(leg))).collect();
            Class::Spread(legs.map(|leg| LEG_SECURITY_ID.get(leg)).collect())
        }
        _ => Class::Future,
    };
    let price = |field: Field<i64>| WirePrice::with_places(field.get(root), places);
    let updated = future::LAST_UPDATE_TIME.get(root) as i64;
    let mut instrument = Instrument {
        id: future::SECURITY_ID.get(root),
        symbol: text(&future::SYMBOL.get(root)),
        class,
        group: Code(future::SECURITY_GROUP.get(root)),
        asset: Code(future::ASSET.get(root)),
        factor: DisplayFactor::new(Price::from_nanos(WirePrice::mantissa(price(factor)))),
        expiry: if future::SECURITY_UPDATE_ACTION.get(root) == b'D' { Some(updated) } else { expiry },
        updated,
        channel: Some(future::APPL_ID.get(root).into()).filter(|&channel| channel != 0),
        ratios,
        ..Instrument::default()
    };
    instrument.set_wire_prices(price(tick), price(low), price(high));
    let (sizes, multiplier, band, table) = match sort {
        Sort::Option(_) => (
            [option::MIN_TRADE_VOL, option::MAX_TRADE_VOL],
            Some(option::UNIT_OF_MEASURE_QTY),
            None,
            Some(option::TICK_RULE),
        ),
        Sort::Spread(_) => (
            [spread::MIN_TRADE_VOL, spread::MAX_TRADE_VOL],
            None,
            Some(spread::MAX_PRICE_VARIATION),
            Some(spread::TICK_RULE),
        ),
        _ => (
            [future::MIN_TRADE_VOL, future::MAX_TRADE_VOL],
            Some(future::UNIT_OF_MEASURE_QTY),
            Some(future::MAX_PRICE_VARIATION),
            None,
        ),
    };
    let stated = |field: Option<Field<i64>>| price(field.filter(|field| field.end() <= message.block)?);
    instrument.specs = Specs::new(
        sizes.map(|field| field.get(root)),
        stated(multiplier).map(|multiplier| Price::from_nanos(WirePrice::mantissa(Some(multiplier)))),
        stated(band).zip(instrument.factor).map(|(band, factor)| factor.to_points(band)),
        table.map_or(0, |field| field.get(root)),
    );
    Some(instrument)
}
