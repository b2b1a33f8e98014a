//! What outlives a trade date. Each journal file opens with it, and so stands alone.

use limitgate_market::Key;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Journals store this as it is: fields may be added, never changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    #[serde(flatten)]
    pub(crate) market: limitgate_market::Memory,
    /// The watched symbol of each security id. An id is in decimal, since a key in JSON is text.
    pub(crate) securities: BTreeMap<String, String>,
    /// The table's contracts, in the order of their slots.
    pub(crate) slots: Vec<Key>,
    pub(crate) killed: bool,
}
