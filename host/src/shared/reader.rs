//! Checks orders against the published table.

use super::map::Map;
use super::{LEASE, MAGIC, Place, key, now};
use crate::gate::Row;
use crate::symbol::{Shape, tidy};
use crate::{Order, Price, Side, Slot, Verdict};
use std::path::Path;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::fence;
use std::{fs, io};

/// The table that `limitgate serve --shared FILE` keeps up to date.
///
/// A check takes no lock and makes no system call. It answers [`Verdict::Stale`] once the server
/// has been silent for a second, or is late for a change that it knew was due. A server that
/// restarts uses the same file, so there is no need to open it again.
pub struct SharedGate(Map);

/// A contract in a [`SharedGate`]. It stays valid for as long as the server knows the contract.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Contract {
    key: u64,
    /// Where it was last seen.
    slot: u64,
}

impl SharedGate {
    /// Maps the table, read-only.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let map = Map::new(&fs::File::open(path)?, false)?;
        match map.layout().magic.load(Relaxed) {
            MAGIC => Ok(Self(map)),
            _ => {
                Err(io::Error::new(io::ErrorKind::InvalidData, "it is not a limitgate table of this version"))
            }
        }
    }

    /// Finds a symbol such as `ESH9`. The server has it once any event has named it.
    pub fn contract(&self, symbol: &str) -> Option<Contract> {
        let (layout, name) = (self.0.layout(), tidy(symbol.trim()));
        let key = key(&Shape::parse(&name)
            .map_or(name.clone(), |shape| shape.canonical(layout.year.load(Relaxed) as i16)));
        self.consistently(|bank| search(bank, key)).map(|slot| Contract { key, slot: slot as u64 })
    }

    /// Judges a limit order, or with no price a market order. A cancel needs no check.
    #[inline]
    pub fn check(&self, contract: Contract, side: Side, price: Option<Price>) -> Verdict {
        // A time far ahead is from before the machine last started.
        if self.0.layout().good_until.load(Relaxed).wrapping_sub(now()) > 2 * LEASE {
            return Verdict::Stale;
        }
        fence(Acquire);
        let words = self.consistently(|bank| {
            let place = &bank[contract.slot as usize % Slot::COUNT];
            let place = if place.key.load(Relaxed) == contract.key {
                place
            } else {
                &bank[search(bank, contract.key)?]
            };
            Some(place.row.each_ref().map(|word| word.load(Relaxed)))
        });
        words.map_or(Verdict::UnknownSymbol, |words| {
            Row::from_words(words).check(Order::priced(Slot::UNKNOWN, side, price))
        })
    }

    #[inline]
    fn consistently<T>(&self, read: impl Fn(&[Place; Slot::COUNT]) -> T) -> T {
        let layout = self.0.layout();
        loop {
            let generation = layout.generation.load(Relaxed);
            fence(Acquire);
            let found = read(&layout.banks[generation as usize % 2]);
            fence(Acquire);
            if layout.generation.load(Relaxed) == generation {
                return found;
            }
        }
    }
}

#[cold]
fn search(bank: &[Place], key: u64) -> Option<usize> {
    bank.iter().position(|place| key != 0 && place.key.load(Relaxed) == key)
}
