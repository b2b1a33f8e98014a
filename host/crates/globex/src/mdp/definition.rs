//! Instrument definitions: templates 54, 55 and 56, and 27, 41 and 29 before them.

use super::framing::Message;
use super::update::Sort;
use crate::bytes::text;
use crate::instrument::{Class, Code, Instrument, signed_ratio};
use crate::secdef::OUTRIGHT_BOOK;
use crate::units::{DisplayFactor, Places, WirePrice};
use limitgate_abi::schema::Field;
use limitgate_abi::schema::mdp::{future, option, spread};
use limitgate_gate::{Currency, Price, StatedSpecs, Strike};

/// The type of the event that is the last trading time.
pub(crate) const LAST_TRADE: u8 = 7;
/// Between the books' depths and an option's future or a spread's legs: attributes and lot types.
const GROUPS_SKIPPED: usize = 2;
/// Tag 201.
const CALL: u8 = 1;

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
    let depth = depth_of(groups.next(0, 0)?);
    (0..GROUPS_SKIPPED).try_for_each(|_| groups.next(0, 0).map(drop))?;
    let mut ratios = Box::default();
    let mut deltas = Vec::new();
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
            deltas = legs.clone().map(delta_of).collect();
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
        depth,
        ..Instrument::default()
    };
    instrument.set_wire_prices(price(tick), price(low), price(high));
    instrument.set_deltas(deltas);
    instrument.specs = stated_specs(message, sort, places, &instrument).into();
    Some(instrument)
}

fn depth_of<'a>(mut books: impl Iterator<Item = &'a [u8]>) -> u8 {
    use future::md_feed_types::{MARKET_DEPTH, MD_FEED_TYPE};
    let own = books.find(|book| MD_FEED_TYPE.get(book) == OUTRIGHT_BOOK);
    own.map_or(0, |book| MARKET_DEPTH.get(book))
}

/// The wire has it in ten-thousandths, with a sign of which CME takes no account.
fn delta_of(leg: &[u8]) -> u32 {
    match spread::legs::LEG_OPTION_DELTA.get(leg) as i32 {
        i32::MAX => 0,
        delta => delta.unsigned_abs(),
    }
}

fn stated_specs(message: &Message, sort: Sort, places: Places, instrument: &Instrument) -> StatedSpecs {
    let root = message.body;
    let number = |field: Field<i64>| {
        WirePrice::with_places(field.get(root), places).filter(|_| field.end() <= message.block)
    };
    let points = |field: Field<i64>| instrument.in_points(number(field));
    let money =
        |field: Field<i64>| number(field).map(|sum| Price::from_nanos(WirePrice::mantissa(Some(sum))));
    match sort {
        Sort::Option(_) => StatedSpecs {
            least_qty: option::MIN_TRADE_VOL.get(root),
            most_qty: option::MAX_TRADE_VOL.get(root),
            currency: Currency::new(&option::CURRENCY.get(root)),
            tick_table: option::TICK_RULE.get(root),
            strike: points(option::STRIKE_PRICE)
                .filter(|price| price.nanos() != 0)
                .map(|price| Strike { price, is_call: option::PUT_OR_CALL.get(root) == CALL }),
            ..StatedSpecs::default()
        },
        Sort::Spread(_) => StatedSpecs {
            least_qty: spread::MIN_TRADE_VOL.get(root),
            most_qty: spread::MAX_TRADE_VOL.get(root),
            currency: Currency::new(&spread::CURRENCY.get(root)),
            band: points(spread::MAX_PRICE_VARIATION),
            tick_table: spread::TICK_RULE.get(root),
            ..StatedSpecs::default()
        },
        _ => StatedSpecs {
            least_qty: future::MIN_TRADE_VOL.get(root),
            most_qty: future::MAX_TRADE_VOL.get(root),
            tick: instrument.tick,
            tick_value: money(future::MIN_PRICE_INCREMENT_AMOUNT),
            units: money(future::UNIT_OF_MEASURE_QTY),
            currency: Currency::new(&future::CURRENCY.get(root)),
            band: points(future::MAX_PRICE_VARIATION),
            ..StatedSpecs::default()
        },
    }
}
