//! What a definition says of an instrument, whichever format it came in.

use crate::bytes::text;
use crate::units::{DisplayFactor, WirePrice};
use compact_str::CompactString;
use limitgate_gate::{Limits, Price, Specs};

/// Tag 48. CME uses an id again once its instrument has expired.
pub type SecurityId = u32;

/// The code of a security group or of an asset: up to six characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Code(pub(crate) [u8; 6]);

impl Code {
    /// `None` if the text is too long to be a code.
    pub fn new(code: &[u8]) -> Option<Self> {
        let mut padded = [0; 6];
        padded.get_mut(..code.len())?.copy_from_slice(code);
        Some(Self(padded))
    }

    /// `None` for a field that is empty.
    pub fn text(self) -> Option<CompactString> {
        Some(text(&self.0)).filter(|text| !text.is_empty())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Class {
    #[default]
    Future,
    /// An option, or a spread of options. Its definition names its future by symbol, by id or by both.
    Option { future: CompactString, future_id: Option<SecurityId> },
    /// Its legs, if the definition lists them.
    Spread(Box<[SecurityId]>),
}

/// Prices are in points, and times in nanoseconds since 1970.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Instrument {
    pub id: SecurityId,
    pub symbol: CompactString,
    pub class: Class,
    pub group: Code,
    pub asset: Code,
    pub factor: Option<DisplayFactor>,
    pub tick: Option<Price>,
    /// `None` if they are not known.
    pub limits: Option<Limits>,
    pub expiry: Option<i64>,
    /// When the definition, and so its limits, last changed.
    pub updated: i64,
    /// Tag 1180: the channel that carries it.
    pub channel: Option<u32>,
    pub specs: Specs,
    /// For each of a spread's legs, how many of it one spread buys; negative if it sells them.
    pub ratios: Box<[i8]>,
    /// Of a covered: each leg's tag 1017 in ten-thousandths, which is zero for all but its futures.
    pub deltas: Box<[u32]>,
    /// Tag 264: how many levels of its book the feed sends. Zero if that is not known.
    pub depth: u8,
}

impl Instrument {
    /// Takes each leg's delta. A spread that is no covered keeps none.
    pub fn set_deltas(&mut self, deltas: Vec<u32>) {
        let is_covered = deltas.iter().any(|&delta| delta != 0);
        self.deltas = if is_covered { deltas.into() } else { Box::default() };
    }

    /// A price of the wire's, if its display factor is known.
    pub(crate) fn in_points(&self, price: Option<WirePrice>) -> Option<Price> {
        Some(self.factor?.to_points(price?))
    }

    /// Takes the tick and the limits as the wire has them. With no factor they stay unknown.
    pub(crate) fn set_wire_prices(
        &mut self,
        tick: Option<WirePrice>,
        low: Option<WirePrice>,
        high: Option<WirePrice>,
    ) {
        let Some(factor) = self.factor else { return };
        self.tick = tick.map(|tick| factor.to_points(tick));
        // A spread may have no limits. An outright with none is one whose limits are not known.
        let known = low.or(high).is_some() || matches!(self.class, Class::Spread(_));
        self.limits = known.then(|| factor.limits(low, high));
    }
}

/// A leg's signed ratio, from tags 624 and 623.
pub(crate) fn signed_ratio(side: u8, ratio: u8) -> i8 {
    let ratio = ratio.clamp(1, i8::MAX as u8) as i8;
    if usize::from(side) == limitgate_abi::ilink::SELL { -ratio } else { ratio }
}
