//! A book that is sent as CME sends one, by its top levels alone. The gate must always know its best prices.

use crate::feed::{PACKETS_BEFORE, Side, packet};
use crate::gate::{address, translator};
use crate::sbe::Block;
use crate::sbe::mdp::{MdIncrementalRefreshBook, MdIncrementalRefreshBookMdEntries};
use crate::terms::{LISTED, on_wire};
use fastrand::Rng;
use limitgate_engine::wire::Output;
use limitgate_engine::{Kind, Marking, Place, Symbols};
use std::time::Duration;

const NEW: u8 = 0;
const DELETE: u8 = 2;

/// Adds a bid or takes it away, and returns the entries that say so. `bids` is the whole book, best first.
/// Nothing is said of a level that falls off the end, and one that comes into view is sent as new.
fn toggle(bids: &mut Vec<i64>, price: i64, depth: usize) -> Vec<MdIncrementalRefreshBookMdEntries> {
    let mut changes = Vec::new();
    match bids.binary_search_by(|bid| price.cmp(bid)) {
        Err(place) => {
            bids.insert(place, price);
            changes.extend((place < depth).then_some((NEW, place, price)));
        }
        Ok(place) => {
            bids.remove(place);
            if place < depth {
                changes.push((DELETE, place, price));
                changes.extend(bids.get(depth - 1).map(|&price| (NEW, depth - 1, price)));
            }
        }
    }
    let entry = |(action, place, price): (u8, usize, i64)| MdIncrementalRefreshBookMdEntries {
        security_id: LISTED[0].id,
        md_entry_type: b'0',
        md_update_action: action,
        md_price_level: place as u8 + 1,
        md_entry_px: on_wire(price),
        ..Default::default()
    };
    changes.into_iter().map(entry).collect()
}

#[test]
fn the_next_level_takes_the_place_of_the_best() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let depth = [1, 3, 10][rng.usize(..3)];
        let prices = rng.i64(2..30);
        let mut translator = translator(depth as u8).unwrap();
        translator.serve_accounts();
        let mut events = Vec::new();
        let mut symbols = Symbols::default();
        let mut bids = Vec::new();
        let mut told = None;
        for number in PACKETS_BEFORE..PACKETS_BEFORE + 300 {
            // The best is often taken, so that a book empties now and then.
            let price = bids.first().copied().filter(|_| rng.bool()).unwrap_or(5000 + rng.i64(0..prices));
            let md_entries = toggle(&mut bids, price, depth);
            let bytes = packet(
                number,
                Duration::ZERO,
                &MdIncrementalRefreshBook { md_entries, ..Default::default() }.message(),
            );
            let time = crate::judge::time(Duration::ZERO);
            let mut out =
                Output { events: &mut events, symbols: &mut symbols, time, place: Place::default() };
            translator.handle_packet(address(0, Side::A), &bytes, true, &mut out).unwrap();
            for event in events.drain(..) {
                if let Kind::Marking(Marking::Best(limitgate_gate::Side::Buy, price)) = event.kind {
                    told = price.map(|price| price.nanos() / 1_000_000_000);
                }
            }
            assert_eq!(told, bids.first().copied(), "seed {seed}, packet {number}");
        }
    }
}
