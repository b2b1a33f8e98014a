//! The prices of the firm's own working orders, for an account that bars self-matches.

use crate::ids::{AccountId, HoldingId, SessionId};
use crate::reach::Reach;
use crate::simd::prefetch_item;
use crate::slab::Id;
use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_gate::Side;
use smallvec::SmallVec;

/// Messages that go by one way reach the exchange in the order in which they are sent.
#[derive(Clone, Copy, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub enum Way {
    Session(SessionId),
    /// For an order that came in no session.
    Account(AccountId),
}

/// Where a working order may be met.
#[derive(Clone, Copy, PartialEq)]
pub struct Standing {
    pub side: Side,
    pub reach: Reach,
    /// The way by which its cancel has gone, if one has.
    pub leaving: Option<Way>,
}

/// Each price with its count of orders. The furthest reach is last, so a test takes the same time however many
/// there are, and a change near the market moves few.
#[derive(Clone, Default)]
struct Ladder(SmallVec<[(Reach, u32); 2]>);

impl Ladder {
    #[inline]
    fn add(&mut self, reach: Reach) {
        match self.0.binary_search_by_key(&reach, |&(own, _)| own) {
            Ok(place) => self.0[place].1 += 1,
            Err(place) => self.0.insert(place, (reach, 1)),
        }
    }

    #[inline]
    fn remove(&mut self, reach: Reach) {
        let place = self.0.binary_search_by_key(&reach, |&(own, _)| own).expect("it has been added");
        self.0[place].1 -= 1;
        if self.0[place].1 == 0 {
            self.0.remove(place);
        }
    }

    /// Without one order of the reach `left_out`.
    #[inline]
    fn furthest(&self, left_out: Option<Reach>) -> Reach {
        let mut others = self.0.iter().rev().filter(|&&(reach, count)| count > 1 || Some(reach) != left_out);
        others.next().map_or(Reach::NONE, |&(reach, _)| reach)
    }
}

/// Of one contract, in an account and all that are under it.
#[derive(Clone, Default)]
struct Book {
    staying: [Ladder; 2],
    leaving: Vec<(Way, [Ladder; 2])>,
}

impl Book {
    #[inline]
    fn ladder(&mut self, Standing { side, leaving, .. }: Standing) -> &mut Ladder {
        let Some(way) = leaving else { return &mut self.staying[side as usize] };
        let place = self.leaving.iter().position(|(own, _)| *own == way).unwrap_or_else(|| {
            self.leaving.push((way, Default::default()));
            self.leaving.len() - 1
        });
        &mut self.leaving[place].1[side as usize]
    }
}

/// By the place of the barring account's holding.
#[derive(Clone, Default)]
pub struct Books(Vec<Book>);

impl Books {
    #[inline]
    pub fn prefetch(&self, holding: HoldingId) {
        prefetch_item(&self.0, holding.place());
    }

    #[inline]
    pub fn change(&mut self, holding: HoldingId, old: Option<Standing>, new: Option<Standing>) {
        if self.0.len() <= holding.place() {
            self.0.resize_with(holding.place() + 1, Book::default);
        }
        let book = &mut self.0[holding.place()];
        if let Some(old) = old {
            book.ladder(old).remove(old.reach);
        }
        if let Some(new) = new {
            book.ladder(new).add(new.reach);
        }
    }

    /// The furthest reach on this side that an order which goes by `way` could meet. `replaced` is an order that
    /// goes as that one comes.
    #[inline]
    pub fn furthest(&self, holding: HoldingId, side: Side, way: Way, replaced: Option<Standing>) -> Reach {
        let Some(book) = self.0.get(holding.place()) else { return Reach::NONE };
        let left_out =
            |leaving: Option<Way>| replaced.filter(|old| old.leaving == leaving).map(|old| old.reach);
        let mut furthest = book.staying[side as usize].furthest(left_out(None));
        for (other, ladders) in book.leaving.iter().filter(|(other, _)| *other != way) {
            furthest = furthest.max(ladders[side as usize].furthest(left_out(Some(*other))));
        }
        furthest
    }
}
