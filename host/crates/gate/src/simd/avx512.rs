//! AVX-512, for a table that fits in registers. Gathering a larger one is slower than AVX2's loads.

use super::avx2;
use super::prefetch::prefetch;
use crate::row::Rows;
use crate::{Order, Verdict};
use std::arch::x86_64::*;

const IN_REGISTERS: usize = 16;

#[target_feature(enable = "avx512f")]
pub fn check(rows: &Rows, loaded: usize, orders: &[Order], verdicts: &mut [Verdict]) -> usize {
    if loaded > IN_REGISTERS {
        return avx2::check(rows, orders, verdicts);
    }
    let (orders, verdicts) = (orders.as_chunks::<8>().0, verdicts.as_chunks_mut::<8>().0);
    if orders.is_empty() {
        return 0;
    }
    // SAFETY: it is given only slots of orders or under 16, so word 0, 1 or 2 of a row that exists.
    let gather = |word: usize, slots| unsafe {
        _mm512_i64gather_epi64::<8>(_mm512_slli_epi64::<2>(slots), rows.as_ptr().cast::<i64>().add(word))
    };
    let (first, second) =
        (_mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7), _mm512_setr_epi64(8, 9, 10, 11, 12, 13, 14, 15));
    // An array's `map` is not compiled for AVX-512, so a closure given to it would not be inlined.
    let hold = |word: usize| [gather(word, first), gather(word, second)];
    let held = [hold(0), hold(1), hold(2)];

    for (orders, verdicts) in orders.iter().zip(verdicts.iter_mut()) {
        prefetch(orders);
        // SAFETY: an order is 16 bytes with no padding, so each load covers four of the eight.
        let load = |at: usize| unsafe { _mm512_loadu_si512(orders.as_ptr().add(at).cast()) };
        let (front, back) = (load(0), load(4));
        let prices = _mm512_permutex2var_epi64(front, _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14), back);
        let rest = _mm512_permutex2var_epi64(front, _mm512_setr_epi64(1, 3, 5, 7, 9, 11, 13, 15), back);
        let slots = _mm512_srli_epi64::<32>(rest);
        let near = _mm512_cmpge_epu64_mask(slots, _mm512_set1_epi64(IN_REGISTERS as i64)) == 0;
        let fetch = |word: usize| match near {
            true => _mm512_permutex2var_epi64(held[word][0], slots, held[word][1]),
            false => gather(word, slots),
        };
        let (below, above) =
            (_mm512_cmplt_epi64_mask(prices, fetch(0)), _mm512_cmpgt_epi64_mask(prices, fetch(1)));
        let shifts = _mm512_and_si512(rest, _mm512_set1_epi64(0xff));
        let shifts = _mm512_mask_or_epi64(shifts, below, shifts, _mm512_set1_epi64(4));
        let shifts = _mm512_mask_or_epi64(shifts, above, shifts, _mm512_set1_epi64(8));
        let codes = _mm512_and_si512(_mm512_srlv_epi64(fetch(2), shifts), _mm512_set1_epi64(15));
        // SAFETY: `verdicts` is 8 bytes, and a row holds nothing but `Verdict`s.
        unsafe { _mm_storel_epi64(verdicts.as_mut_ptr().cast(), _mm512_cvtepi64_epi8(codes)) };
    }
    8 * orders.len().min(verdicts.len())
}
