//! Hides the wait for memory in a long batch.

use crate::Order;

/// Asks for the orders some way ahead, which a batch too large for the cache would wait for.
#[inline]
#[target_feature(enable = "sse")]
pub fn prefetch(orders: &[Order]) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    const AHEAD: usize = 128;
    for line in (0..orders.len()).step_by(4) {
        _mm_prefetch::<_MM_HINT_T0>(orders.as_ptr().wrapping_add(AHEAD + line).cast());
    }
}
