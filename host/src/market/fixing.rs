//! Section 10: the fixing, from the trades just before the stock market closes.

use super::Market;
use super::seats::Listing;
use crate::gate::Slot;
use crate::price::{Points, Price};

#[derive(Default)]
pub struct Volume {
    qty: i128,
    /// In units of 1e-9.
    value: i128,
}

impl Market {
    /// A follower takes its leader's fixing, so only a leader's trades count.
    pub(super) fn count_toward_fixing(&mut self, slot: Slot, price: Price, qty: u32) {
        if self.day.is_fixing(self.now)
            && let Listing::Future((product, _)) = self.seats[slot].listing
            && self.edition()[product].leader == product
            && self.day.fixing_from(product).is_some_and(|from| from <= self.now)
        {
            let volume = &mut self.seats[slot].volume;
            volume.qty += i128::from(qty);
            volume.value = volume.value.saturating_add(i128::from(price.nanos()) * i128::from(qty));
        }
    }

    /// A `fixing` event comes after this, and so has the last word.
    pub(super) fn fix_prices(&mut self) {
        for slot in self.seats.slots() {
            let Volume { qty, value } = std::mem::take(&mut self.seats[slot].volume);
            let average = value.checked_div(qty).and_then(|nanos| i64::try_from(nanos).ok());
            if let Some(Ok(fixing)) = average.map(|nanos| Points::try_from(Price::from_nanos(nanos))) {
                let name = self.seats[slot].key.name.clone();
                self.references_mut().fixings.insert(name, fixing);
            }
        }
    }
}
