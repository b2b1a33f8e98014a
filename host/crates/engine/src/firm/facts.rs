//! What a trading process needs for the firm's own limits: each contract's terms and market prices, and each
//! account's kill switch. They are in a second table in shared memory, which has the first one's layout.

use super::shared::SharedRisk;
use crate::state::State;
use compact_str::CompactString;
use limitgate_gate::shared::{Key, Table};
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Price, Row, SharedGate, Slot, Specs};
use limitgate_market::Points;
use limitgate_risk::{Prices, Tick};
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

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Facts {
    pub prices: Prices,
    pub tick: Tick,
    pub specs: Specs,
    /// Its settlement or its fixing.
    pub reference: Option<Price>,
}

impl Facts {
    fn words(&self) -> [[u64; 3]; 3] {
        let Self { prices: Prices { bid, ask, last }, specs, reference, .. } = *self;
        let (tick, table) = match self.tick {
            Tick::Unknown => (None, 0),
            Tick::Fixed(tick) => (Some(tick), 0),
            Tick::Table(table, factor) => (Some(factor), table),
        };
        let sizes = u64::from(specs.least_qty) << 32 | u64::from(specs.most_qty.unwrap_or(0));
        [
            [bid, ask, last].map(word),
            [tick, specs.multiplier, specs.band].map(word),
            [sizes, table.into(), word(reference)],
        ]
    }

    /// `name` has its years in full.
    pub fn read(shared: &SharedGate, name: &str) -> Option<Self> {
        let [prices, terms, [sizes, table, reference]] = shared.words(Key::contract(name))?;
        let [bid, ask, last] = prices.map(price);
        let [tick, multiplier, band] = terms.map(price);
        let specs = Specs::new([(sizes >> 32) as u32, sizes as u32], multiplier, band, table as u8);
        let tick = tick.map_or(Tick::Unknown, |tick| {
            specs.tick_table.map_or(Tick::Fixed(tick), |table| Tick::Table(table, tick))
        });
        Some(Self { prices: Prices { bid, ask, last }, tick, specs, reference: price(reference) })
    }
}

/// The start of the trade date, and its year.
pub fn day(shared: &SharedGate) -> Option<(i64, i16)> {
    shared.words(day_key()).map(|[[start, year, _]]| (start as i64, year as i16))
}

/// What an operator has done to an account.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Holds {
    pub is_killed: bool,
    pub is_reduce_only: bool,
}

/// `None` if the server's risk file has no such account.
pub fn holds(shared: &SharedGate, account: &str) -> Option<Holds> {
    let [[is_killed, is_reduce_only, _]] = shared.words(account_key(account))?;
    Some(Holds { is_killed: is_killed != 0, is_reduce_only: is_reduce_only != 0 })
}

fn all_holds(risk: &SharedRisk) -> Vec<(CompactString, Holds)> {
    let risk = risk.lock();
    let holds = risk.ledger().operators_holds();
    holds
        .map(|(name, is_killed, is_reduce_only)| (name.into(), Holds { is_killed, is_reduce_only }))
        .collect()
}

/// It has every future and spread with a slot and every option that is watched, as far as there is room.
/// The ledger is locked for one contract at a time, so that no order waits for the whole table.
pub fn table(state: &State, risk: &SharedRisk) -> Table {
    let market = state.market();
    let year = market.trade_date().year();
    let mut places = vec![(day_key(), [market.day_start().0 as u64, year as u64, 0])];
    for (name, Holds { is_killed, is_reduce_only }) in all_holds(risk) {
        places.push((account_key(&name), [is_killed.into(), is_reduce_only.into(), 0]));
    }
    let is_option = |name: &&str| matches!(Shape::parse(name), Some(Shape::Option(..)));
    let with_slots = state.contracts().map(|(_, key)| key.name.as_str()).filter(|name| !is_option(name));
    let room = Slot::COUNT.saturating_sub(places.len()) / 3;
    for name in with_slots.chain(market.watched().filter(is_option)).take(room) {
        let (prices, tick, specs) = risk.lock().facts(name);
        let reference = market.reference(name).map(Points::price);
        places.extend(
            [Key::contract(name), Key::NONE, Key::NONE]
                .into_iter()
                .zip(Facts { prices, tick, specs, reference }.words()),
        );
    }
    Table {
        slots: places.into_iter().map(|(key, words)| (key, Row::from_words(words))).collect(),
        exceptions: Vec::new(),
        year,
    }
}
