//! What the testbenches share.
#![allow(dead_code, reason = "each testbench uses a part")]

use limitgate_abi::record::{Entry, Event, Report};
use limitgate_abi::{kind, state};
use limitgate_driver::{Bus, Card};
use limitgate_sim::Simulator;
use std::time::Duration;

pub fn band(low: i64, high: i64) -> Entry {
    Entry { low: low as u64, high: high as u64, state: state::OPEN as u64, limited: true, ..Entry::default() }
}

/// Slot 1 leads group 3 with limits of 100 and 200; slot 2 is its options.
pub fn future_and_options() -> [(u16, Entry); 2] {
    let options = Entry { follows: true, group: 3, ..band(i64::MIN, i64::MAX) };
    [(1, Entry { leads: true, group: 3, ..band(100, 200) }), (2, options)]
}

pub fn loaded<B: Bus>(bus: B, entries: &[(u16, Entry)]) -> Card<B> {
    let mut card = Card::open(bus).unwrap();
    card.clear().unwrap();
    card.load(entries).unwrap();
    card.lease(Duration::from_secs(60)).unwrap();
    card
}

pub fn card() -> Card<Simulator> {
    loaded(Simulator::default(), &future_and_options())
}

pub fn order(slot: u64, price: i64) -> Event {
    Event { kind: kind::ORDER as u64, slot, price: price as u64, ..Event::default() }
}

pub fn offer(slot: u64, price: i64) -> Event {
    Event { kind: kind::QUOTE as u64, sell: true, ..order(slot, price) }
}

pub fn verdict(card: &mut Card<impl Bus>, event: Event) -> usize {
    card.send(event).unwrap().verdict as usize
}

/// Each waiting report as its slot, whether it is the offer's, and whether the lock began.
pub fn reports(card: &mut Card<impl Bus>) -> Vec<(u64, bool, bool)> {
    let mut reports: Vec<Report> = Vec::new();
    card.reports(&mut reports).unwrap();
    reports.iter().map(|report| (report.slot, report.sell, report.locked)).collect()
}
