//! The host's side of the card's counters: what each one limits, how far it has counted, and its allowance.
//!
//! An allowance is the count as of the last order that the accounts have, plus the room that they then leave.
//! Orders since then have used some of that, and the card has counted them.

use super::turn::AnyCard;
use foldhash::HashMap;
use limitgate_abi::record::Allowance;
use limitgate_abi::wire::counter;
use limitgate_driver::Result;
use limitgate_risk::{AccountId, Pool, Room};

/// Counts wrap at 24 bits.
const LAST_COUNT: u64 = 0xff_ffff;
/// The most room that an allowance gives. Of so much, it is renewed only when half has gone.
const MOST_ROOM: i64 = 1 << 22;

/// A `counter` code, and a place among those of that kind.
pub(super) type Place = (usize, u16);

#[derive(Default)]
struct Counter {
    count: u64,
    /// `None` until the card's count has been begun at zero.
    given: Option<Allowance>,
}

#[derive(Default)]
pub(super) struct Counters {
    /// How many each bank has room for.
    most: usize,
    pools: HashMap<(AccountId, Pool), Place>,
    used: [usize; 2],
    all: HashMap<Place, Counter>,
    /// Counts that may include an order which the accounts do not have yet.
    unsettled: Vec<(Place, u64)>,
}

impl Counters {
    pub fn new(most: usize) -> Self {
        Self { most, ..Self::default() }
    }

    /// `None` if the bank is full.
    pub fn place_of(&mut self, account: AccountId, pool: Pool, bank: usize) -> Option<u16> {
        if !self.pools.contains_key(&(account, pool)) && self.used[bank] < self.most {
            self.pools
                .insert((account, pool), ([counter::FIRST, counter::SECOND][bank], self.used[bank] as u16));
            self.used[bank] += 1;
        }
        self.pools.get(&(account, pool)).map(|&(_, place)| place)
    }

    pub fn pools(&self) -> impl Iterator<Item = (AccountId, Pool, Place)> {
        self.pools.iter().map(|(&(account, pool), &place)| (account, pool, place))
    }

    pub fn has_begun(&self, place: Place) -> bool {
        self.all.get(&place).is_some_and(|counter| counter.given.is_some())
    }

    pub fn note(&mut self, place: Place, count: u64) {
        self.unsettled.push((place, count));
    }

    /// The accounts now have every order that the noted counts include.
    pub fn settle(&mut self) {
        for (place, count) in self.unsettled.drain(..) {
            self.all.entry(place).or_default().count = count;
        }
    }

    pub fn allow(&mut self, card: &mut AnyCard, place: Place, room: Room) -> Result<()> {
        let Counter { count, given } = self.all.entry(place).or_default();
        let ceiling = |room: Option<i64>, given: Option<u64>| {
            let room = room.unwrap_or(MOST_ROOM).clamp(-MOST_ROOM, MOST_ROOM);
            let left = |given: &u64| (given.wrapping_sub(*count) & LAST_COUNT) as i64;
            let is_ample =
                |given: &u64| room == MOST_ROOM && (MOST_ROOM / 2..=MOST_ROOM).contains(&left(given));
            given.filter(is_ample).unwrap_or(count.wrapping_add_signed(room) & LAST_COUNT)
        };
        let allowance = Allowance {
            ceiling: ceiling(room.within_limit, given.map(|given| given.ceiling)),
            reducing: ceiling(room.reducing, given.map(|given| given.reducing)),
            ..Allowance::default()
        };
        if *given == Some(allowance) {
            return Ok(());
        }
        card.set_allowance(
            place.0,
            place.1,
            Allowance { restarts: given.replace(allowance).is_none(), ..allowance },
        )
    }
}
