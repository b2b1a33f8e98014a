//! What a definition says of a contract's orders, apart from their limits and a fixed tick.

use crate::Price;

/// Journals store this as it is: fields may be added, never changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
pub struct Specs {
    /// MinTradeVol and MaxTradeVol.
    pub least_qty: u32,
    pub most_qty: Option<u32>,
    /// What one point is worth.
    pub multiplier: Option<Price>,
    /// MaxPriceVariation, in points.
    pub band: Option<Price>,
    /// Tag 6350.
    pub tick_table: Option<u8>,
}

impl Specs {
    /// From a definition's own fields, in which zero and the highest number both stand for none.
    pub fn new(
        [least, most]: [u32; 2],
        multiplier: Option<Price>,
        band: Option<Price>,
        tick_table: u8,
    ) -> Self {
        let size = |qty: u32| Some(qty).filter(|qty| (1..i32::MAX as u32).contains(qty));
        let [multiplier, band] = [multiplier, band].map(|price| price.filter(|price| price.nanos() > 0));
        let tick_table = Some(tick_table).filter(|table| (1..i8::MAX as u8).contains(table));
        Self { least_qty: size(least).unwrap_or(0), most_qty: size(most), multiplier, band, tick_table }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}
