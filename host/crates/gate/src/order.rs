//! What the gate is asked.

use crate::Price;

/// A contract's place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u16);

impl Slot {
    /// Slots in a table.
    #[doc(hidden)]
    pub const COUNT: usize = 1024;
    /// One past the table: its orders are `UnknownSymbol`.
    #[doc(hidden)]
    pub const UNKNOWN: Self = Self(Self::COUNT as u16);

    /// The slot with this number, if the table has it. It has at least 1,024.
    pub fn new(number: usize) -> Option<Self> {
        (number < Self::COUNT).then_some(Self(number as u16))
    }

    #[doc(hidden)]
    pub fn index(self) -> usize {
        self.0.into()
    }

    /// Every slot, in order.
    #[doc(hidden)]
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u16).map(Self)
    }
}

/// Buy or sell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
pub enum Side {
    /// A buy order, or the bid.
    Buy,
    /// A sell order, or the offer.
    Sell,
}

/// What is asked. The number is where its verdicts start in a `Row`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Class {
    /// A limit order to buy.
    Buy = 0,
    /// A limit order to sell.
    Sell = 16,
    /// A trade to audit.
    Trade = 32,
    /// A market order.
    Market = 48,
    /// A cancel.
    Cancel = 56,
}

/// An order, a cancel or a trade to be judged: 16 bytes, like the card's event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Order {
    pub(crate) price: Price,
    pub(crate) class: Class,
    /// Never past `Slot::UNKNOWN`, which the vector paths rely on.
    slot: u32,
}

impl Order {
    #[inline]
    fn new(slot: Slot, class: Class, price: Price) -> Self {
        Self { price, class, slot: slot.0.into() }
    }

    /// A limit order.
    #[inline]
    pub fn limit(slot: Slot, side: Side, price: Price) -> Self {
        Self::new(slot, if side == Side::Buy { Class::Buy } else { Class::Sell }, price)
    }

    /// A market order.
    #[inline]
    pub fn market(slot: Slot) -> Self {
        Self::new(slot, Class::Market, Price::MIN)
    }

    /// A cancel, which always passes.
    #[inline]
    pub fn cancel(slot: Slot) -> Self {
        Self::new(slot, Class::Cancel, Price::MIN)
    }

    /// A trade to audit.
    #[inline]
    pub fn trade(slot: Slot, price: Price) -> Self {
        Self::new(slot, Class::Trade, price)
    }

    /// A limit order, or a market order if it has no price.
    #[inline]
    #[doc(hidden)]
    pub fn priced(slot: Slot, side: Side, price: Option<Price>) -> Self {
        price.map_or(Self::market(slot), |price| Self::limit(slot, side, price))
    }

    /// What is asked, and at which price. An order with no price has the least.
    #[doc(hidden)]
    pub fn parts(self) -> (Class, Price) {
        (self.class, self.price)
    }

    /// 0 for an order, 1 for a cancel and 2 for a trade.
    #[inline]
    #[doc(hidden)]
    pub fn kind(self) -> usize {
        usize::from(self.class == Class::Cancel) + 2 * usize::from(self.class == Class::Trade)
    }

    #[inline]
    #[doc(hidden)]
    pub fn slot(self) -> Slot {
        Slot(self.slot as u16)
    }
}
