//! A block of fields at fixed offsets.

use crate::units::WirePrice;

pub struct Block(pub Vec<u8>);

impl Block {
    pub fn zeros(length: usize) -> Self {
        Self(vec![0; length])
    }

    pub fn put(mut self, at: usize, field: impl AsRef<[u8]>) -> Self {
        self.0[at..at + field.as_ref().len()].copy_from_slice(field.as_ref());
        self
    }

    /// Text of at most `width` bytes; the rest is cut off.
    pub fn text(self, at: usize, width: usize, text: &str) -> Self {
        self.put(at, &text.as_bytes()[..text.len().min(width)])
    }

    pub fn price(self, at: usize, price: Option<WirePrice>) -> Self {
        self.put(at, WirePrice::mantissa(price).to_le_bytes())
    }
}

/// Each value in two bytes.
pub fn header(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u16).to_le_bytes()).collect()
}
