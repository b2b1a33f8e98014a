//! AVX2. Its gathers are slow, so each order's row is one plain load, and four are transposed.

use super::prefetch::prefetch;
use crate::row::Rows;
use crate::{Order, Verdict};
use std::arch::x86_64::*;

#[target_feature(enable = "avx2")]
pub fn check(rows: &Rows, orders: &[Order], verdicts: &mut [Verdict]) -> usize {
    let (orders, verdicts) = (orders.as_chunks::<16>().0, verdicts.as_chunks_mut::<16>().0);
    for (orders, verdicts) in orders.iter().zip(verdicts.iter_mut()) {
        prefetch(orders);
        let fours = orders.as_chunks::<4>().0;
        let first = _mm256_or_si256(four(rows, &fours[0]), _mm256_slli_epi64::<8>(four(rows, &fours[1])));
        let second = _mm256_or_si256(four(rows, &fours[2]), _mm256_slli_epi64::<8>(four(rows, &fours[3])));
        let lanes = _mm256_or_si256(first, _mm256_slli_epi64::<16>(second));
        let packed = _mm256_permutevar8x32_epi32(lanes, _mm256_setr_epi32(0, 4, 2, 6, 0, 0, 0, 0));
        let in_order = _mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
        let bytes = _mm_shuffle_epi8(_mm256_castsi256_si128(packed), in_order);
        // SAFETY: `verdicts` is 16 bytes, and a row holds nothing but `Verdict`s.
        unsafe { _mm_storeu_si128(verdicts.as_mut_ptr().cast(), bytes) };
    }
    16 * orders.len().min(verdicts.len())
}

/// The verdicts of orders 0, 2, 1 and 3, one to a lane.
#[inline]
#[target_feature(enable = "avx2")]
fn four(rows: &Rows, orders: &[Order; 4]) -> __m256i {
    // SAFETY: an order is 16 bytes with no padding, so each load covers two of the four.
    let pair = |at: usize| unsafe { _mm256_loadu_si256(orders.as_ptr().add(at).cast()) };
    // SAFETY: an order's slot is never past the last row, and a row is 32 aligned bytes.
    let row = |at: usize| unsafe { _mm256_load_si256(rows.as_ptr().add(orders[at].slot().index()).cast()) };
    let prices = _mm256_unpacklo_epi64(pair(0), pair(2));
    let classes = _mm256_and_si256(_mm256_unpackhi_epi64(pair(0), pair(2)), _mm256_set1_epi64x(0xff));

    let (even, odd) = (_mm256_unpacklo_epi64(row(0), row(2)), _mm256_unpacklo_epi64(row(1), row(3)));
    let crossed = _mm256_permute2x128_si256::<0x21>(even, odd);
    let lows = _mm256_blend_epi32::<0xf0>(even, crossed);
    let verdicts = _mm256_blend_epi32::<0xf0>(crossed, odd);
    let highs = _mm256_blend_epi32::<0xf0>(
        _mm256_unpackhi_epi64(row(0), row(2)),
        _mm256_unpackhi_epi64(row(1), row(3)),
    );

    let below = _mm256_and_si256(_mm256_cmpgt_epi64(lows, prices), _mm256_set1_epi64x(4));
    let above = _mm256_and_si256(_mm256_cmpgt_epi64(prices, highs), _mm256_set1_epi64x(8));
    let shifts = _mm256_or_si256(classes, _mm256_or_si256(below, above));
    _mm256_and_si256(_mm256_srlv_epi64(verdicts, shifts), _mm256_set1_epi64x(15))
}
