//! Instrument definitions: templates 54, 55 and 56, and 27, 41 and 29 before them.

use super::framing::Message;
use super::update::Sort;
use crate::bytes::{field, i64_at, text, u8_at, u16_at, u32_at};
use crate::instrument::{Class, Code, Instrument};
use crate::units::{DisplayFactor, Places, WirePrice};
use limitgate_gate::Price;

// Offsets that the three kinds share.
const LOOP_LENGTH: usize = 1;
const UPDATE_ACTION: usize = 5;
const LAST_UPDATE_TIME: usize = 6;
const CHANNEL: usize = 15;
const GROUP: usize = 23;
const ASSET: usize = 29;
const SYMBOL: usize = 35;
const SECURITY: usize = 55;
/// The type of the event that is the last trading time.
const LAST_TRADE: u8 = 7;
/// Between the events and an option's future or a spread's legs: feed types, attributes and lot types.
const GROUPS_SKIPPED: usize = 3;

/// Offsets of the prices, which differ by kind.
struct Prices {
    tick: usize,
    factor: usize,
    low: usize,
    high: usize,
}

const FUTURE: Prices = Prices { tick: 91, factor: 99, low: 173, high: 165 };
const OPTION: Prices = Prices { tick: 111, factor: 127, low: 194, high: 202 };
const SPREAD: Prices = Prices { tick: 94, factor: 102, low: 175, high: 167 };

/// Only the definition feed says how many instruments its loop has.
pub fn is_of_a_loop(message: &Message) -> bool {
    u32_at(message.body, LOOP_LENGTH) != u32::MAX
}

/// `None` if the message is too short for its kind.
pub fn decode(message: &Message, sort: Sort, places: Places) -> Option<Instrument> {
    let at = match sort {
        Sort::Option(_) => OPTION,
        Sort::Spread(_) => SPREAD,
        _ => FUTURE,
    };
    let (root, mut groups) = (message.body, message.groups(at.low.max(at.high) + 8)?);
    let expiry = groups.next(9, 9)?.find(|event| event[0] == LAST_TRADE).map(|event| i64_at(event, 1));
    (0..GROUPS_SKIPPED).try_for_each(|_| groups.next(0, 0).map(drop))?;
    let class = match sort {
        Sort::Option(_) => {
            let first = groups.next(24, 24)?.next();
            let future = first.map(|entry| text(&field::<20>(entry, 4))).unwrap_or_default();
            Class::Option { future, future_id: first.map(|entry| u32_at(entry, 0)) }
        }
        Sort::Spread(_) => Class::Spread(groups.next(4, 4)?.map(|leg| u32_at(leg, 0)).collect()),
        _ => Class::Future,
    };
    let price = |offset: usize| WirePrice::with_places(i64_at(root, offset), places);
    let updated = i64_at(root, LAST_UPDATE_TIME);
    let mut instrument = Instrument {
        id: u32_at(root, SECURITY),
        symbol: text(&field::<20>(root, SYMBOL)),
        class,
        group: Code(field(root, GROUP)),
        asset: Code(field(root, ASSET)),
        factor: DisplayFactor::new(Price::from_nanos(WirePrice::mantissa(price(at.factor)))),
        expiry: if u8_at(root, UPDATE_ACTION) == b'D' { Some(updated) } else { expiry },
        updated,
        channel: Some(u16_at(root, CHANNEL) as u32).filter(|&channel| channel != 0),
        ..Instrument::default()
    };
    instrument.set_wire_prices(price(at.tick), price(at.low), price(at.high));
    Some(instrument)
}
