//! What a risk file says.

mod accounts;
mod rows;
mod tree;

pub use accounts::{AccountLimits, DEFAULT_STRESS, Difference, ProductLimits, RiskLimits};
pub use rows::{Limit, Maxima};
pub use tree::{Listing, Placed, Tree};
