//! Hides the wait for memory in a long batch.

use crate::Order;

/// Far enough for a path that reads each order once.
pub const AHEAD: usize = 128;

/// Asks for the orders so many places ahead, which a batch too large for the cache would wait for.
#[inline]
#[target_feature(enable = "sse")]
pub fn prefetch(orders: &[Order], ahead: usize) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    for line in (0..orders.len()).step_by(4) {
        _mm_prefetch::<_MM_HINT_T0>(orders.as_ptr().wrapping_add(ahead + line).cast());
    }
}
