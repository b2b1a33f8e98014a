//! Keeps the card's copy of the firm's own limits in step with the accounts.
//!
//! Which counters an order takes from never changes while a session has an account, since a ruling names only its
//! class. For any such change the sessions lose their accounts, the records are read, and all is loaded again.

use super::classes::{Class, Classes};
use super::counters::{Counters, Place};
use super::hearing::Hearing;
use super::session::Session;
use super::turn::{AnyCard, INTERVAL, Turn};
use foldhash::HashMap;
use limitgate_abi::record::{Capacity, Terms};
use limitgate_abi::wire::counter;
use limitgate_driver::{Recorded, Result, Standings};
use limitgate_engine::firm::SharedRisk;
use limitgate_engine::wire::Translator;
use limitgate_gate::Side;
use limitgate_market::Time;
use limitgate_risk::{AccountId, AccountRoom, CardTerms, RiskLimits, Room};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

/// The most that one order may take from a counter.
const MOST_TAKEN: i64 = 1 << 19;
const BILLION: i128 = 1_000_000_000;

/// An account's place, a class, and whether it sells.
type Row = (usize, u8, bool);

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// The sessions are to lose their accounts; and then the records of their last orders are to be read.
    Closing,
    Draining,
    Loading,
    /// The sessions have had their accounts since the card's clocks were these.
    Open(u64),
}

pub(super) struct CardLimits {
    risk: Arc<SharedRisk>,
    capacity: Capacity,
    stage: Stage,
    pub classes: Classes,
    counters: Counters,
    /// By their places on the card.
    used: Vec<AccountId>,
    /// As the card has them: each session's account, each row's terms, and the accounts' standings.
    routes: HashMap<usize, Option<usize>>,
    rows: HashMap<Row, Terms>,
    standings: Option<Standings>,
    /// The terms that it is yet to be given.
    unstored: VecDeque<(Row, Terms)>,
    reckoned: Option<Reckoning>,
}

/// When the terms were last worked out, and for which limits and how many classes.
struct Reckoning {
    time: Instant,
    limits: Arc<RiskLimits>,
    classes: usize,
}

fn places(terms: &Terms) -> [Option<Place>; 2] {
    [(counter::FIRST, terms.first, terms.first_weight), (counter::SECOND, terms.second, terms.second_weight)]
        .map(|(kind, place, weight)| (weight != 0).then_some((kind, place as u16)))
}

impl CardLimits {
    pub fn new(risk: Arc<SharedRisk>, capacity: Capacity) -> Self {
        Self {
            risk,
            capacity,
            stage: Stage::Closing,
            classes: Classes::new(1 << capacity.classes),
            counters: Counters::default(),
            used: Vec::new(),
            routes: HashMap::default(),
            rows: HashMap::default(),
            standings: None,
            unstored: VecDeque::new(),
            reckoned: None,
        }
    }

    pub fn begin_again(&mut self) {
        self.stage = Stage::Closing;
    }

    pub fn is_loaded(&self) -> bool {
        matches!(self.stage, Stage::Open(_)) && self.classes.are_placed()
    }

    /// Takes the counts in a segment's rulings.
    pub fn note(&mut self, segment: &Recorded) {
        let Stage::Open(since) = self.stage else { return };
        let is_since = (segment.clocks().wrapping_sub(since) << 16) as i64 >= 0;
        for ruling in segment.rulings.iter().filter(|ruling| is_since && ruling.is_counted) {
            let Some(terms) = self.rows.get(&(ruling.account as usize, ruling.class as u8, ruling.sell))
            else {
                continue;
            };
            let of_account =
                [counter::WORKING, counter::MESSAGES].map(|kind| Some((kind, ruling.account as u16)));
            let counts = [ruling.first, ruling.second, ruling.working, ruling.messages];
            for (place, count) in places(terms).into_iter().chain(of_account).zip(counts) {
                if let Some(place) = place {
                    self.counters.note(place, count);
                }
            }
        }
    }

    /// The accounts have every order that has had a ruling.
    pub fn settle(&mut self) {
        self.counters.settle();
    }

    pub fn follow(
        &mut self,
        card: &mut AnyCard,
        sessions: &[Session],
        translator: &Translator,
        hearing: &Hearing,
        is_drained: bool,
        now: Time,
    ) -> Result<()> {
        let risk = self.risk.lock();
        let owner_of = |session: &Session| risk.ledger().account_of_session(session.name()?);
        let owners: Vec<Option<AccountId>> = sessions.iter().map(owner_of).collect();
        let limits = risk.ledger().limits().clone();
        drop(risk);
        match self.stage {
            Stage::Draining if is_drained => self.forget(&owners),
            Stage::Draining => return Ok(()),
            _ if owners.iter().flatten().any(|owner| !self.used.contains(owner)) => self.begin_again(),
            _ => {}
        }
        if self.stage != Stage::Closing && self.must_reckon(&limits) {
            self.reckoned = Some(Reckoning { time: Instant::now(), limits, classes: self.classes.all.len() });
            self.reckon_terms();
        }
        if self.stage == Stage::Closing {
            self.stage = Stage::Draining;
            return (0..sessions.len()).try_for_each(|place| self.route(card, place, None));
        }
        let is_allowed = self.give_allowances(card, now)?;
        let is_stored = self.store_terms(card)?;
        self.classes.place(card, &self.risk, &self.used, translator, hearing)?;
        if self.stage == Stage::Loading && is_allowed && is_stored && self.classes.are_placed() {
            self.stage = Stage::Open(card.clocks()?);
        }
        if self.stage != Stage::Loading {
            for (place, owner) in owners.into_iter().enumerate() {
                self.route(card, place, self.used.iter().position(|&used| Some(used) == owner))?;
            }
        }
        Ok(())
    }

    fn must_reckon(&self, limits: &Arc<RiskLimits>) -> bool {
        let Some(last) = &self.reckoned else { return true };
        let is_old = self.unstored.is_empty() && last.time.elapsed() > INTERVAL;
        is_old || !Arc::ptr_eq(&last.limits, limits) || last.classes != self.classes.all.len()
    }

    fn forget(&mut self, owners: &[Option<AccountId>]) {
        self.used.clear();
        for owner in owners.iter().flatten() {
            if !self.used.contains(owner) {
                self.used.push(*owner);
            }
        }
        self.classes.forget();
        self.rows.clear();
        self.standings = None;
        self.unstored.clear();
        self.reckoned = None;
        self.counters = Counters::new(1 << self.capacity.counters);
        self.stage = Stage::Loading;
    }

    fn route(&mut self, card: &mut AnyCard, session: usize, account: Option<usize>) -> Result<()> {
        if self.routes.insert(session, account) == Some(account) {
            Ok(())
        } else {
            card.set_account(session, account)
        }
    }

    fn reckon_terms(&mut self) {
        self.unstored.clear();
        for place in 0..self.used.len() {
            for number in 0..=self.classes.all.len() {
                for side in [Side::Buy, Side::Sell] {
                    let row = (place, number as u8, side == Side::Sell);
                    let terms = self.terms_of(self.used[place], number, side).unwrap_or_default();
                    match self.rows.get(&row) {
                        Some(stored) if *stored == terms => {}
                        Some(stored) if places(stored) != places(&terms) => self.stage = Stage::Closing,
                        _ => self.unstored.push_back((row, terms)),
                    }
                }
            }
        }
    }

    /// `None` if the account may not trade the class with this number.
    fn terms_of(&mut self, account: AccountId, number: usize, side: Side) -> Option<Terms> {
        let class = &self.classes.all[number.checked_sub(1)?];
        let mut risk = self.risk.lock();
        let contract = risk.contract(&class.symbol);
        let terms = risk.ledger().card_terms(account, contract, side, class.stands_apart)?;
        record(&terms, class, account, &mut self.counters)
    }

    /// Returns whether the card has them all. A row waits until its counters have been begun.
    fn store_terms(&mut self, card: &mut AnyCard) -> Result<bool> {
        let turn = Turn::begin();
        let is_ready = |terms: &Terms, counters: &Counters| {
            places(terms).into_iter().flatten().all(|place| counters.has_begun(place))
        };
        while let Some((row @ (account, class, sell), terms)) =
            self.unstored.pop_front_if(|(_, terms)| turn.goes_on() && is_ready(terms, &self.counters))
        {
            card.set_terms(account, class, sell, terms)?;
            self.rows.insert(row, terms);
        }
        if self.unstored.is_empty() {
            for class in &mut self.classes.all {
                class.is_stored = true;
            }
        }
        Ok(self.unstored.is_empty())
    }

    /// Returns whether the card has them all.
    fn give_allowances(&mut self, card: &mut AnyCard, now: Time) -> Result<bool> {
        let mut standings = Standings::default();
        let mut rooms = Vec::new();
        let risk = self.risk.lock();
        for (&account, place) in self.used.iter().zip(0..) {
            let AccountRoom { is_killed, is_in_doubt, may_only_reduce, working, messages } =
                risk.ledger().account_room(account, now.0);
            standings.killed |= u32::from(is_killed) << place;
            standings.in_doubt |= u32::from(is_in_doubt) << place;
            standings.at_loss |= u32::from(may_only_reduce) << place;
            let room = |within_limit: Option<i64>| Room { within_limit, reducing: None };
            rooms.extend([
                ((counter::WORKING, place), room(working)),
                ((counter::MESSAGES, place), room(messages)),
            ]);
        }
        rooms.extend(
            self.counters.pools().map(|(account, pool, place)| (place, risk.ledger().room(account, pool))),
        );
        drop(risk);
        if self.standings.replace(standings) != Some(standings) {
            card.set_standings(standings)?;
        }
        // A counter that is in use is never kept waiting, since its room may have shrunk.
        let turn = Turn::begin();
        let mut is_whole = true;
        for (place, room) in rooms {
            let must_wait = !self.counters.has_begun(place) && !turn.goes_on();
            is_whole &= !must_wait;
            if !must_wait {
                self.counters.allow(card, place, room)?;
            }
        }
        Ok(is_whole)
    }
}

/// `None` if the card has no room for its counters, or one contract takes more than it can count.
fn record(terms: &CardTerms, class: &Class, account: AccountId, counters: &mut Counters) -> Option<Terms> {
    let mut draw = |bank: usize| match terms.draws[bank] {
        Some((pool, weight)) => {
            Some((u64::from(counters.place_of(account, pool, bank)?), u64::from(u8::try_from(weight).ok()?)))
        }
        None => Some((0, 0)),
    };
    let (first, first_weight) = draw(0)?;
    let (second, second_weight) = draw(1)?;
    let size = |most: Option<i64>| most.map_or(u16::MAX.into(), |most| most.clamp(0, u16::MAX.into()) as u64);
    let on_wire = |most: Option<i128>| {
        u64::try_from(most.unwrap_or(0).saturating_mul(BILLION) / i128::from(class.factor.value().nanos()))
            .unwrap_or(u64::MAX)
    };
    Some(Terms {
        most_value: on_wire(terms.most_value),
        most_through: on_wire(terms.most_through),
        most_traded: size(terms.most_traded),
        most: size(terms.most).min(size(Some(MOST_TAKEN / first_weight.max(second_weight).max(1) as i64))),
        most_by_value: size(terms.most_by_value),
        is_permitted: true,
        takes_market_orders: terms.takes_market_orders,
        lacks_market: terms.lacks_market,
        has_value: terms.most_value.is_some(),
        has_through: terms.most_through.is_some(),
        may_reduce: terms.may_reduce,
        counts_working: true,
        counts_messages: true,
        spare: 0,
        first,
        second,
        first_weight,
        second_weight,
    })
}
