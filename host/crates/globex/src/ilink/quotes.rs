//! A firm's mass quote: its entries, and a copy of it with some of them left out.

use super::frames::{GROUP_HEADER, after_root, copy, group};
use super::layout::{NO_PRICE, NO_U32, header, mass_quote, one_sided_quote};
use crate::instrument::SecurityId;
use crate::units::WirePrice;
use limitgate_abi::ilink::{BUY, LONGEST, SELL};
use limitgate_abi::schema::Field;
use limitgate_gate::Side;
use mass_quote::quote_entries as two;
use one_sided_quote::quote_entries as one;

/// The price and the size of the bid, and of the offer, in an entry with two sides.
pub(crate) const SIDES: [(Side, Field<i64>, Field<u32>); 2] =
    [(Side::Buy, two::BID_PX, two::BID_SIZE), (Side::Sell, two::OFFER_PX, two::OFFER_SIZE)];

/// Tag 54.
#[inline]
pub fn side_of(code: u8) -> Option<Side> {
    match usize::from(code) {
        BUY => Some(Side::Buy),
        SELL => Some(Side::Sell),
        _ => None,
    }
}

pub(crate) fn side_code(side: Side) -> u8 {
    (if side == Side::Buy { BUY } else { SELL }) as u8
}

/// One side of an entry. With a size of zero it cancels the quote that stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QuotedSide {
    pub side: Side,
    pub price: Option<WirePrice>,
    pub qty: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QuoteEntry {
    pub id: u32,
    pub set: u16,
    pub security: SecurityId,
    /// The sides that it speaks of.
    pub sides: [Option<QuotedSide>; 2],
}

impl QuoteEntry {
    /// The sides that it would leave standing.
    pub fn quoted(&self) -> impl Iterator<Item = QuotedSide> {
        self.sides.into_iter().flatten().filter(|side| side.qty != 0)
    }

    pub fn cancels_a_side(&self) -> bool {
        self.sides.iter().flatten().any(|side| side.qty == 0)
    }
}

/// What is sent on of an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kept {
    All,
    /// Only the side that it cancels.
    Cancel,
    Nothing,
}

#[derive(Clone, Copy)]
pub struct MassQuote<'a> {
    /// The frame up to its first entry.
    head: &'a [u8],
    entries: &'a [u8],
    stride: usize,
    is_two_sided: bool,
}

impl<'a> MassQuote<'a> {
    /// `None` unless the frame is a mass quote that ends with its last entry, and all are sound.
    pub fn parse(frame: &'a [u8]) -> Option<Self> {
        let (is_two_sided, least) = match header::TEMPLATE.get(frame) {
            mass_quote::TEMPLATE => (true, two::BLOCK),
            one_sided_quote::TEMPLATE => (false, one::BLOCK),
            _ => return None,
        };
        let groups = after_root(frame)?;
        let (chunks, rest) = group(groups, least)?;
        let (head, entries) = frame.split_at(frame.len() - groups.len() + GROUP_HEADER);
        let quote =
            Self { head, entries, stride: chunks.clone().next().map_or(least, <[u8]>::len), is_two_sided };
        let is_sound = usize::from(header::BLOCK.get(frame)) >= mass_quote::FIRST_BLOCK
            && frame.len() <= LONGEST
            && rest.is_empty();
        (is_sound && quote.entries().count() == chunks.len()).then_some(quote)
    }

    /// The two templates' root blocks agree up to the total of their entries.
    pub fn frame_head(&self) -> &'a [u8] {
        self.head
    }

    pub fn id(&self) -> u32 {
        mass_quote::QUOTE_ID.get(self.head)
    }

    pub fn entries(self) -> impl Iterator<Item = QuoteEntry> + 'a {
        let entry = if self.is_two_sided { two_sided } else { one_sided };
        self.entries.chunks(self.stride).map_while(entry)
    }

    /// Appends the frame with what `kept` says of each entry, and returns it.
    pub fn copy_kept<'b>(&self, kept: &[Kept], out: &'b mut Vec<u8>) -> &'b mut [u8] {
        let (start, mut count) = (out.len(), 0);
        out.extend_from_slice(self.head);
        for (entry, &kept) in
            self.entries.chunks(self.stride).zip(kept).filter(|(_, kept)| **kept != Kept::Nothing)
        {
            let entry = copy(out, entry);
            for (_, price, qty) in SIDES.into_iter().filter(|_| kept == Kept::Cancel && self.is_two_sided) {
                if qty.get(entry) != 0 {
                    price.set(entry, NO_PRICE);
                    qty.set(entry, NO_U32);
                }
            }
            count += 1;
        }
        let frame = &mut out[start..];
        header::LENGTH.set(frame, frame.len() as u16);
        let left_out = std::mem::replace(&mut frame[self.head.len() - 1], count) - count;
        mass_quote::TOT_NO_QUOTE_ENTRIES.update(frame, |total| total.saturating_sub(left_out));
        frame
    }
}

/// An entry with no price and no size on either side cancels both.
fn two_sided(entry: &[u8]) -> Option<QuoteEntry> {
    let mut sides = SIDES.map(|(side, price, qty)| {
        let (price, qty) = (WirePrice::new(price.get(entry)), qty.get(entry));
        (price.is_some() || qty != NO_U32).then_some(QuotedSide { side, price, qty })
    });
    if sides == [None; 2] {
        sides = SIDES.map(|(side, ..)| Some(QuotedSide { side, price: None, qty: 0 }));
    }
    let (id, security) = (two::QUOTE_ENTRY_ID.get(entry), two::SECURITY_ID.get(entry));
    Some(QuoteEntry { id, set: two::QUOTE_SET_ID.get(entry), security, sides })
}

/// `None` if its side is neither.
fn one_sided(entry: &[u8]) -> Option<QuoteEntry> {
    let (side, price) = (side_of(one::SIDE.get(entry))?, WirePrice::new(one::PRICE.get(entry)));
    let sides = [Some(QuotedSide { side, price, qty: one::ORDER_QTY.get(entry) }), None];
    let (id, security) = (one::QUOTE_ENTRY_ID.get(entry), one::SECURITY_ID.get(entry));
    Some(QuoteEntry { id, set: one::QUOTE_SET_ID.get(entry), security, sides })
}
