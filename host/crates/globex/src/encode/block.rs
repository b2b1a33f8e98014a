//! A block of fields, which is filled in one field after another.

use crate::units::WirePrice;
use limitgate_abi::schema::{Field, Value};

pub struct Block(pub Vec<u8>);

impl Block {
    pub fn zeros(length: usize) -> Self {
        Self(vec![0; length])
    }

    pub fn put<T: Value>(mut self, field: Field<T>, value: T) -> Self {
        field.set(&mut self.0, value);
        self
    }

    pub fn price(self, field: Field<i64>, price: Option<WirePrice>) -> Self {
        self.put(field, WirePrice::mantissa(price))
    }
}

/// Each value in two bytes.
pub fn header(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u16).to_le_bytes()).collect()
}
