//! Keeps the levels of each book, and tells the firm's own limits of the best prices.

use super::books::Book;
use super::output::Output;
use super::updates::Updates;
use crate::error::Result;
use crate::event::{Kind, Marking};
use limitgate_gate::Side;
use limitgate_globex::mdp::{Detail, Levels};
use limitgate_globex::{Directory, SecurityId, WirePrice};

impl Updates {
    #[inline]
    pub(super) fn take_detail(
        &mut self,
        security: SecurityId,
        detail: Detail,
        out: &mut Output,
    ) -> Result<()> {
        match detail {
            Detail::Level(side, change) => {
                let Some(book) = self.book(security) else { return Ok(()) };
                book.sides[side as usize].apply(change, book.depth);
                if change.is_of_the_best() { self.tell_best(security, side, out) } else { Ok(()) }
            }
            Detail::Indicative(price) => self.tell_price(security, price, Marking::Indicative, out),
            // Only its channel knows whether it is current.
            Detail::Snapshot(_) => Ok(()),
        }
    }

    /// `None` if there are too many.
    #[inline]
    fn book(&mut self, security: SecurityId) -> Option<&mut Book> {
        if self.books.len() == Directory::CAPACITY {
            return self.books.get_mut(&security);
        }
        let book = self.books.entry(security).or_default();
        if book.depth == 0 {
            book.depth = self.instruments.directory.by_id(security).map_or(0, |instrument| instrument.depth);
        }
        Some(book)
    }

    pub(super) fn set_levels(
        &mut self,
        security: SecurityId,
        side: Side,
        levels: Levels,
        out: &mut Output,
    ) -> Result<()> {
        let Some(book) = self.book(security) else { return Ok(()) };
        book.sides[side as usize] = levels;
        self.tell_best(security, side, out)
    }

    /// The best price stands through a gap. Any under it may have gone.
    pub(super) fn forget_deeper_levels(&mut self, security: SecurityId) {
        for side in self.books.get_mut(&security).into_iter().flat_map(|book| &mut book.sides) {
            side.forget_all_but_the_best();
        }
    }

    #[inline]
    pub(super) fn tell_best(&mut self, security: SecurityId, side: Side, out: &mut Output) -> Result<()> {
        let Some(book) = self.books.get(&security) else { return Ok(()) };
        self.tell_price(security, book.sides[side as usize].best(), |price| Marking::Best(side, price), out)
    }

    /// An id with no name or no factor is passed over. Its best prices are told once it has both.
    #[inline]
    fn tell_price(
        &mut self,
        security: SecurityId,
        price: Option<WirePrice>,
        marking: impl FnOnce(Option<limitgate_gate::Price>) -> Marking,
        out: &mut Output,
    ) -> Result<()> {
        if self.instruments.scaled(security).is_none() && self.instruments.find(security, out)?.is_some() {
            self.scale(security, out)?.ok();
        }
        if let Some((symbol, factor, _)) = self.instruments.scaled(security) {
            out.push_for(symbol, || Kind::Marking(marking(price.map(|price| factor.to_points(price)))));
        }
        Ok(())
    }
}
