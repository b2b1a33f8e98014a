//! A map by order id, for ids that mostly rise and orders that mostly live a short time.
//!
//! The exchange numbers orders in sequence, so an id's low bits can be its place in a small array.
//! An order that is still there when its place is needed again moves to a hash map.

use foldhash::HashMap;
use std::ops::Range;

const FEWEST_PLACES: usize = 8;
const MOST_PLACES: usize = 4096;
/// A book that has grown to this is a liquid contract's. Its hash map takes all this room in one step.
const LARGE_BOOK: Range<usize> = 500..12_000;
/// Marks a place as free. An order with this very id lives in the hash map.
const FREE: u64 = u64::MAX;

pub struct OrderIds<T> {
    /// Its length is a power of two.
    recent: Vec<(u64, T)>,
    older: HashMap<u64, T>,
    /// No id in `older` is greater.
    greatest_older: u64,
}

impl<T: Copy + Default> Default for OrderIds<T> {
    fn default() -> Self {
        Self {
            recent: vec![(FREE, T::default()); FEWEST_PLACES],
            older: HashMap::default(),
            greatest_older: 0,
        }
    }
}

impl<T: Copy + Default> OrderIds<T> {
    /// Returns what the id had before.
    #[inline(always)]
    pub fn insert(&mut self, id: u64, value: T) -> Option<T> {
        if id == FREE {
            return self.put_older(id, value);
        }
        let (other, its_value) = std::mem::replace(self.place(id), (id, value));
        if other == id {
            return Some(its_value);
        } else if other != FREE {
            self.put_older(other, its_value);
        }
        self.remove_older(id)
    }

    #[inline(always)]
    pub fn remove(&mut self, id: u64) -> Option<T> {
        match self.place(id) {
            place if place.0 == id && id != FREE => {
                place.0 = FREE;
                Some(place.1)
            }
            _ => self.remove_older(id),
        }
    }

    #[inline(always)]
    fn place(&mut self, id: u64) -> &mut (u64, T) {
        let mask = self.recent.len() - 1;
        &mut self.recent[id as usize & mask]
    }

    #[inline(always)]
    fn remove_older(&mut self, id: u64) -> Option<T> {
        if id > self.greatest_older { None } else { self.older.remove(&id) }
    }

    /// The array grows with the book, so that a thinly traded option takes little memory.
    #[inline(never)]
    fn put_older(&mut self, id: u64, value: T) -> Option<T> {
        if self.recent.len() < MOST_PLACES.min(8 * self.older.len()) {
            let doubled = vec![(FREE, T::default()); 2 * self.recent.len()];
            for kept in std::mem::replace(&mut self.recent, doubled).into_iter().filter(|kept| kept.0 != FREE)
            {
                *self.place(kept.0) = kept;
            }
        }
        if self.older.len() == self.older.capacity() && LARGE_BOOK.contains(&self.older.len()) {
            self.older.reserve(LARGE_BOOK.end);
        }
        self.greatest_older = self.greatest_older.max(id);
        self.older.insert(id, value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_answers_as_a_hash_map_does() {
        let (mut rng, mut ids, mut plain) =
            (fastrand::Rng::with_seed(5), OrderIds::default(), HashMap::default());
        for step in 0..200_000 {
            let id =
                [step / 3, rng.u64(..=step / 3), rng.u64(..40) << 12, FREE - rng.u64(..2)][rng.usize(..4)];
            match rng.bool() {
                true => assert_eq!(ids.insert(id, step), plain.insert(id, step)),
                false => assert_eq!(ids.remove(id), plain.remove(&id)),
            }
        }
    }
}
