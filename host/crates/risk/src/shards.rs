//! A hash table in many parts. A table that grows moves all that it holds, and an order would wait for that.
//! Here only one part grows at a time.

use hashbrown::HashTable;

const PARTS: usize = 128;

#[derive(Clone)]
pub struct Shards<T>(Box<[HashTable<T>; PARTS]>);

impl<T> Default for Shards<T> {
    fn default() -> Self {
        Self(Box::new([const { HashTable::new() }; PARTS]))
    }
}

/// A table goes by the lowest bits of a hash and by the highest, so its part is chosen by some in between.
#[inline]
fn part_of(hash: u64) -> usize {
    (hash >> 50) as usize % PARTS
}

impl<T> Shards<T> {
    #[inline]
    pub fn part(&self, hash: u64) -> &HashTable<T> {
        &self.0[part_of(hash)]
    }

    #[inline]
    pub fn part_mut(&mut self, hash: u64) -> &mut HashTable<T> {
        &mut self.0[part_of(hash)]
    }

    pub fn reserve(&mut self, count: usize, hash: impl Fn(&T) -> u64) {
        for part in self.0.iter_mut() {
            part.reserve(count / PARTS, &hash);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().flatten()
    }

    pub fn retain(&mut self, keep: impl Fn(&mut T) -> bool) {
        for part in self.0.iter_mut() {
            part.retain(&keep);
        }
    }
}
