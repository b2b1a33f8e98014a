//! What a trading process needs for the firm's own limits: each contract's terms and market prices, and each
//! account's kill switch. They are in a second table in shared memory, which has the first one's layout.

use super::shared::SharedRisk;
use crate::state::State;
use compact_str::CompactString;
use limitgate_gate::shared::{Key, Table};
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Currency, Price, Row, SharedGate, Slot, Specs};
use limitgate_risk::{Binding, Facts, Tick};
use std::path::{Path, PathBuf};

/// Where they are, given where the table of limits is.
pub fn path_beside(table: &Path) -> PathBuf {
    table.with_added_extension("risk")
}

fn day_key() -> Key {
    Key::contract("the trade date")
}

fn account_key(name: &str) -> Key {
    Key::contract(&format!("the account {name}"))
}

fn word(price: Option<Price>) -> u64 {
    price.unwrap_or(Price::MAX).nanos() as u64
}

fn price(word: u64) -> Option<Price> {
    Price::nullable(word as i64)
}

fn words(facts: &Facts) -> [[u64; 3]; 3] {
    let Facts { market: [to_buy, to_sell], mark, reference, specs, .. } = *facts;
    let (tick, table) = match facts.tick {
        Tick::Unknown => (None, 0),
        Tick::Fixed(tick) => (Some(tick), 0),
        Tick::Table(table, factor) => (Some(factor), table),
    };
    let sizes = u64::from(specs.least_qty) << 32 | u64::from(specs.most_qty.unwrap_or(0));
    let [first, second, third] = specs.currency.map_or([0; 3], Currency::letters);
    let codes = u32::from_le_bytes([table, first, second, third]);
    [
        [to_sell, to_buy, mark].map(word),
        [tick, specs.point_value, specs.band].map(word),
        [sizes, codes.into(), word(reference)],
    ]
}

/// `name` has its years in full.
pub fn of_contract(shared: &SharedGate, name: &str) -> Option<Facts> {
    let [prices, terms, [sizes, codes, reference]] = shared.words(Key::contract(name))?;
    let [to_sell, to_buy, mark] = prices.map(price);
    let [tick, point_value, band] = terms.map(price);
    let [table, currency @ ..] = (codes as u32).to_le_bytes();
    let specs = Specs {
        least_qty: (sizes >> 32) as u32,
        most_qty: Some(sizes as u32).filter(|&most| most != 0),
        point_value,
        currency: Currency::new(&currency),
        band,
        ..Specs::default()
    };
    let tick = match (tick, table) {
        (None, _) => Tick::Unknown,
        (Some(tick), 0) => Tick::Fixed(tick),
        (Some(factor), table) => Tick::Table(table, factor),
    };
    Some(Facts { market: [to_buy, to_sell], mark, reference: price(reference), tick, specs })
}

/// The server's trade date. Times are in nanoseconds since 1970.
#[derive(Clone, Copy)]
pub struct Day {
    pub start: i64,
    pub year: i16,
    /// When these facts were written.
    pub now: i64,
}

pub fn day(shared: &SharedGate) -> Option<Day> {
    shared.words(day_key()).map(|[[start, year, now]]| Day {
        start: start as i64,
        year: year as i16,
        now: now as i64,
    })
}

/// `None` if the server's risk file has no such account.
pub fn binding(shared: &SharedGate, account: &str) -> Option<Binding> {
    let [[is_killed, is_reduce_only, _]] = shared.words(account_key(account))?;
    Some(Binding { is_killed: is_killed != 0, is_reduce_only: is_reduce_only != 0 })
}

fn all_bindings(risk: &SharedRisk) -> Vec<(CompactString, Binding)> {
    risk.lock().ledger().bindings().map(|(name, binding)| (name.into(), binding)).collect()
}

/// It has every future and spread with a slot and every option that is watched, as far as there is room.
/// The ledger is locked for one contract at a time, so that no order waits for the whole table.
pub fn table(state: &State, risk: &SharedRisk) -> Table {
    let market = state.market();
    let year = market.trade_date().year();
    let mut places = vec![(day_key(), [market.day_start().0 as u64, year as u64, market.now().0 as u64])];
    for (name, Binding { is_killed, is_reduce_only }) in all_bindings(risk) {
        places.push((account_key(&name), [is_killed.into(), is_reduce_only.into(), 0]));
    }
    let is_option = |name: &&str| matches!(Shape::parse(name), Some(Shape::Option(..)));
    let with_slots = state.contracts().map(|(_, key)| key.name.as_str()).filter(|name| !is_option(name));
    let room = Slot::COUNT.saturating_sub(places.len()) / 3;
    for name in with_slots.chain(market.watched().filter(is_option)).take(room) {
        let facts = risk.lock().facts(name);
        places.extend([Key::contract(name), Key::NONE, Key::NONE].into_iter().zip(words(&facts)));
    }
    Table {
        slots: places.into_iter().map(|(key, words)| (key, Row::from_words(words))).collect(),
        exceptions: Vec::new(),
        year,
    }
}
