//! Puts a file's reports where the firm's own limits need them: after their orders, and a spread's legs together.

use super::reader::Context;
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_engine::{Event, Id, Kind};
use limitgate_market::time::SECOND;
use limitgate_records::Result;

/// How far a broker's clock may be behind the firm's.
const MOST_SKEW: i64 = 600 * SECOND;
/// No spread has more legs.
const MOST_LEGS: usize = 65;

/// Moves each report that is stamped before its order to just after it. The events are in order of time.
pub fn put_after_their_orders(events: &mut Vec<Event>) {
    let mut first_orders = HashMap::<CompactString, usize>::default();
    for (place, event) in events.iter().enumerate() {
        if matches!(event.kind, Kind::Order { .. }) && event.id != Id::None {
            first_orders.entry(event.id.text()).or_insert(place);
        }
    }
    let mut places: Vec<(usize, bool)> = (0..events.len()).map(|place| (place, false)).collect();
    for place in 0..events.len() {
        let event = &events[place];
        if matches!(event.kind, Kind::Fill { .. } | Kind::Firm(_))
            && let Some(&order) = first_orders.get(&event.id.text())
            && order > place
            && events[order].time.0 - event.time.0 <= MOST_SKEW
        {
            events[place].time = events[order].time;
            places[place] = (order, true);
        }
    }
    if !places.is_sorted() {
        let mut placed: Vec<_> = places.into_iter().zip(events.drain(..)).collect();
        placed.sort_by_key(|(place, _)| *place);
        events.extend(placed.into_iter().map(|(_, event)| event));
    }
}

/// Whether the second fill is another leg of the first one's spread. A file that does not say shows a roll by its
/// two sides: they are of one size, at one instant.
fn is_other_leg(first: &Event, second: &Event) -> bool {
    let Some(((account, side, qty), (other_account, other_side, other_qty))) =
        first.kind.own_fill().zip(second.kind.own_fill())
    else {
        return false;
    };
    let are_said_to_be = first.kind.is_leg() && second.kind.is_leg() && second.time.0 - first.time.0 < SECOND;
    let is_roll = first.time == second.time && side != other_side && qty == other_qty;
    account == other_account && first.symbol != second.symbol && (are_said_to_be || is_roll)
}

/// Tells each leg of a spread's fill how many more follow it, so that no loss is tested between them.
pub fn join_legs(mut events: &mut [Event]) {
    while let Some((first, later)) = events.split_first() {
        let others = later.iter().take(MOST_LEGS - 1).take_while(|other| is_other_leg(first, other)).count();
        let (legs, rest) = events.split_at_mut(1 + others);
        if others > 0 {
            for (leg, to_come) in legs.iter_mut().rev().zip(0..) {
                leg.kind.set_legs_to_come(to_come);
            }
        }
        events = rest;
    }
}

/// For a source that is read a chunk at a time. A chunk that ends with a fill goes on, so that it parts no legs.
pub fn read_whole_spreads(
    into: &mut Vec<Event>,
    context: &mut Context,
    mut read: impl FnMut(&mut Vec<Event>, &mut Context) -> Result<bool>,
) -> Result<bool> {
    let mut has_more = read(into, context)?;
    if !context.has_accounts {
        return Ok(has_more);
    }
    let chunk = context.chunk;
    let is_fill = |event: &Event| matches!(event.kind, Kind::Fill { .. });
    while has_more && into.last().is_some_and(is_fill) && into.len() < chunk + MOST_LEGS {
        context.chunk = into.len() + 1;
        let outcome = read(into, context);
        context.chunk = chunk;
        has_more = outcome?;
        if matches!(into[..], [.., ref before, ref last] if is_other_leg(before, last)) {
            break;
        }
    }
    join_legs(into);
    Ok(has_more)
}
