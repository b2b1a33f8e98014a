//! The hash of the security id lookup: a cuckoo table of two ways, with twice as many buckets
//! in each as the gate has slots.

/// Bit `i` of a way's bucket is the parity of the id under mask `i`.
///
/// Each mask has at most 16 bits, so that it fits two levels of four-input logic. Under
/// either way, ids that differ only in their low bits never share a bucket.
pub const MASKS: [[u32; 16]; 2] = [masks(0x9e37_79b9), masks(0x85eb_ca6b)];

const fn masks(mut seed: u32) -> [u32; 16] {
    let mut masks = [0_u32; 16];
    let mut bit = 0;
    while bit < 16 {
        while masks[bit] == 0 || masks[bit].count_ones() > 16 {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            masks[bit] = ((seed ^ (seed >> 15)) | 1) << bit;
        }
        bit += 1;
    }
    masks
}

/// The place of `security` in one way of a core with `capacity` slots, as `BIND` takes it.
pub fn place(security: u32, way: usize, capacity: usize) -> usize {
    let parity = |bit: usize| ((security & MASKS[way][bit]).count_ones() as usize & 1) << bit;
    (0..16).map(parity).sum::<usize>() % (2 * capacity) * 2 + way
}
