//! A list whose items keep their places, and whose free places are used again.
//!
//! Events name things by their places. So a snapshot keeps the order of the free places too, and a ledger that is
//! read from one goes on to choose the same places as the ledger that it was taken from.

use crate::simd::prefetch_item;
use borsh::{BorshDeserialize, BorshSerialize};
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// A place in one kind of slab.
pub trait Id: Copy {
    fn at(place: u32) -> Self;
    fn place(self) -> usize;
}

#[derive(Clone, BorshSerialize, BorshDeserialize)]
pub struct Slab<I, T> {
    items: Vec<Option<T>>,
    free: Vec<u32>,
    id: PhantomData<I>,
}

impl<I, T> Default for Slab<I, T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new(), id: PhantomData }
    }
}

impl<I: Id, T> Slab<I, T> {
    pub fn reserve(&mut self, count: usize) {
        self.items.reserve(count);
        self.free.reserve(count);
    }

    #[inline]
    pub fn insert(&mut self, item: T) -> I {
        match self.free.pop() {
            Some(place) => {
                let free_place = &mut self.items[place as usize];
                assert!(free_place.is_none(), "a free place is empty");
                *free_place = Some(item);
                I::at(place)
            }
            None => {
                let place = u32::try_from(self.items.len()).expect("memory runs out before places do");
                self.items.push(Some(item));
                I::at(place)
            }
        }
    }

    #[inline]
    pub fn remove(&mut self, id: I) -> T {
        self.free.push(id.place() as u32);
        self.items[id.place()].take().expect("only what is there is removed")
    }

    #[inline]
    pub fn get(&self, id: I) -> Option<&T> {
        self.items.get(id.place())?.as_ref()
    }

    /// Asks for an item's memory, and does not wait for it.
    #[inline]
    pub fn prefetch(&self, id: I) {
        prefetch_item(&self.items, id.place());
    }

    /// Likewise for the place that the next item will take.
    #[inline]
    pub fn prefetch_next(&self) {
        prefetch_item(&self.items, self.free.last().map_or(self.items.len(), |&place| place as usize));
    }

    pub fn contains(&self, id: I) -> bool {
        self.get(id).is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        self.items.iter().zip(0..).filter_map(|(item, place)| Some((I::at(place), item.as_ref()?)))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.items.iter_mut().flatten()
    }

    /// The ids of the items that `is_wanted` picks, for a caller that goes on to change them.
    pub fn select(&self, is_wanted: impl Fn(&T) -> bool) -> Vec<I> {
        self.iter().filter(|(_, item)| is_wanted(item)).map(|(id, _)| id).collect()
    }

    pub fn ids(&self) -> Vec<I> {
        self.select(|_| true)
    }
}

impl<I: Id, T> Index<I> for Slab<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        self.items[id.place()].as_ref().expect("an id is dropped with what it names")
    }
}

impl<I: Id, T> IndexMut<I> for Slab<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        self.items[id.place()].as_mut().expect("an id is dropped with what it names")
    }
}
