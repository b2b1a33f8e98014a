//! AVX2, for orders in the first 16 slots. Only the limits are compared in 64 bits. All else is done on
//! 32 orders at once, a byte to each.
//!
//! Until the end, the low half of a vector has the even orders and the high half has the odd ones.

use super::avx2;
use super::pairs::{Pairs, SLOTS};
use super::prefetch::prefetch;
use crate::row::Rows;
use crate::{Order, Verdict};
use std::arch::x86_64::*;

const BLOCK: usize = 32;
/// A batch of more orders than this may have to come from memory.
const IN_CACHE: usize = 1 << 12;

/// What is known of a block before any limit is loaded.
#[derive(Clone, Copy)]
struct Sorted {
    classes: __m256i,
    slots: __m256i,
    /// Where each pair's limits are, in bytes. They mean nothing unless every slot is under 16.
    offsets: [u16; BLOCK / 2],
}

#[target_feature(enable = "avx2")]
pub fn check(rows: &Rows, pairs: &Pairs, orders: &[Order], verdicts: &mut [Verdict]) -> usize {
    let count = orders.len().min(verdicts.len());
    let Some(last) = count.checked_sub(BLOCK) else { return avx2::check(rows, orders, verdicts) };
    // The first order is judged alone if that keeps each load within one line of the cache. The last block
    // may overlap the one before.
    let (first, zeros) = (usize::from(!orders.as_ptr().addr().is_multiple_of(32)), _mm256_setzero_si256());
    verdicts[0] = rows[orders[0].slot().index()].check(orders[0]);
    let block =
        |start: usize| orders[start.min(last)..].first_chunk::<BLOCK>().expect("it ends within the batch");
    // Each block's slots are read while the one before is judged, so that no load waits for its address.
    let mut ahead = [Sorted { classes: zeros, slots: zeros, offsets: [0; _] }; 2];
    sort(block(first), &mut ahead[0]);
    for start in (first..count).step_by(BLOCK) {
        sort(block(start + BLOCK), &mut ahead[(start / BLOCK + 1) % 2]);
        let (orders, sorted) = (block(start), &ahead[start / BLOCK % 2]);
        let verdicts = &mut verdicts[start.min(last)..][..BLOCK];
        if count > IN_CACHE {
            prefetch(orders);
        }
        if _mm256_testz_si256(sorted.slots, _mm256_set1_epi8(-(SLOTS as i8))) == 0 {
            avx2::check(rows, orders, verdicts);
            continue;
        }
        let codes = look_up(pairs, sorted, compare(pairs, orders, sorted));
        let alternate = _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
        let in_order = _mm256_shuffle_epi8(
            _mm256_permute4x64_epi64::<0b11_01_10_00>(codes),
            _mm256_broadcastsi128_si256(alternate),
        );
        // SAFETY: `verdicts` is 32 bytes, and a row holds nothing but `Verdict`s.
        unsafe { _mm256_storeu_si256(verdicts.as_mut_ptr().cast(), in_order) };
    }
    count
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(orders: &[Order; BLOCK], pair: usize) -> __m256i {
    // SAFETY: an order is 16 bytes with no padding, and the slice has two.
    unsafe { _mm256_loadu_si256(orders[2 * pair..][..2].as_ptr().cast()) }
}

/// A slot that is too great for its byte becomes 255.
#[inline]
#[target_feature(enable = "avx2")]
fn sort(orders: &[Order; BLOCK], Sorted { classes, slots, offsets }: &mut Sorted) {
    let two = |at: usize| _mm256_unpackhi_epi64(load(orders, at), load(orders, at + 1));
    let four = |at: usize| _mm256_packs_epi32(two(at), two(at + 2));
    let (front, back) = (_mm256_packus_epi16(four(0), four(4)), _mm256_packus_epi16(four(8), four(12)));
    let low_byte = _mm256_set1_epi16(0xff);
    *classes = _mm256_packus_epi16(_mm256_and_si256(front, low_byte), _mm256_and_si256(back, low_byte));
    *slots = _mm256_packus_epi16(_mm256_srli_epi16::<8>(front), _mm256_srli_epi16::<8>(back));
    let (even, odd) = (_mm256_castsi256_si128(*slots), _mm256_extracti128_si256::<1>(*slots));
    let places = _mm256_cvtepu8_epi16(_mm_or_si128(_mm_slli_epi16::<4>(even), odd));
    // SAFETY: `offsets` is 32 bytes.
    unsafe { _mm256_storeu_si256(offsets.as_mut_ptr().cast(), _mm256_slli_epi16::<5>(places)) };
}

/// Which orders are below their limits, and which are not above them.
#[inline]
#[target_feature(enable = "avx2")]
fn compare(pairs: &Pairs, orders: &[Order; BLOCK], Sorted { offsets, .. }: &Sorted) -> [__m256i; 2] {
    let one = |pair: usize| {
        // SAFETY: an offset is a byte times 32, and the table has 256 aligned entries of that size.
        let limits =
            unsafe { _mm256_load_si256(pairs.limits.as_ptr().byte_add(offsets[pair].into()).cast()) };
        _mm256_cmpgt_epi64(limits, _mm256_shuffle_epi32::<0b01_00_01_00>(load(orders, pair)))
    };
    // All eight bytes of a comparison are alike, so blends can gather eight of them, a byte from each.
    let two = |at: usize| _mm256_blend_epi32::<0b1010_1010>(one(at), one(at + 4));
    let four = |at: usize| _mm256_blend_epi16::<0b1010_1010>(two(at), two(at + 2));
    let eight = |at: usize| _mm256_blendv_epi8(four(at), four(at + 1), _mm256_set1_epi16(i16::MIN));
    let (front, back) = (eight(0), eight(8));
    [_mm256_unpacklo_epi64(front, back), _mm256_unpackhi_epi64(front, back)]
}

/// A verdict's byte in its row is an eighth of the class, or the next one if the order is above its limits.
#[inline]
#[target_feature(enable = "avx2")]
fn look_up(
    pairs: &Pairs,
    &Sorted { classes, slots, .. }: &Sorted,
    [below, not_above]: [__m256i; 2],
) -> __m256i {
    // SAFETY: each of these tables is 32 aligned bytes.
    let table = |at: usize| unsafe { _mm256_load_si256(pairs.verdicts[at].as_ptr().cast()) };
    let byte = |at: usize| _mm256_shuffle_epi8(table(at), slots);
    // A blend goes by the highest bit of each byte.
    let is_even = _mm256_andnot_si256(_mm256_slli_epi16::<4>(classes), not_above);
    let of_two = |at: usize| _mm256_blendv_epi8(byte(at + 1), byte(at), is_even);
    let of_four = |at: usize| _mm256_blendv_epi8(of_two(at), of_two(at + 2), _mm256_slli_epi16::<3>(classes));
    let both = _mm256_blendv_epi8(of_four(0), of_four(4), _mm256_slli_epi16::<2>(classes));
    let chosen = _mm256_blendv_epi8(both, _mm256_srli_epi16::<4>(both), below);
    _mm256_and_si256(chosen, _mm256_set1_epi8(15))
}
