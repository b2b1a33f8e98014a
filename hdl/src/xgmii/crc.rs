//! Adds eight bytes to Ethernet's CRC-32, given them with the CRC so far already added to the first four.
//! No latency.

use rust_hdl::prelude::*;

/// With its lowest power at the top.
const POLYNOMIAL: u32 = 0xedb8_8320;
const WIDTH: usize = 32;

/// The CRC after so many more bits of zeros.
pub const fn after_zeros(mut remainder: u32, bits: usize) -> u32 {
    let mut done = 0;
    while done < bits {
        remainder = (remainder >> 1) ^ ((remainder & 1) * POLYNOMIAL);
        done += 1;
    }
    remainder
}

#[derive(LogicBlock)]
pub struct WideCrc {
    pub data: Signal<In, Bits<64>>,
    pub result: Signal<Out, Bits<32>>,
    /// Each bit of the result is the parity of the data under one mask.
    masks: [Constant<Bits<64>>; WIDTH],
    remainder: Signal<Local, Bits<32>>,
}

impl Default for WideCrc {
    fn default() -> Self {
        let mask =
            |bit: usize| (0..64).map(|at| u64::from(after_zeros(1, 64 - at) >> bit & 1) << at).sum::<u64>();
        let (data, result, remainder) = Default::default();
        Self { data, result, masks: std::array::from_fn(|bit| Constant::new(mask(bit).into())), remainder }
    }
}

impl Logic for WideCrc {
    #[hdl_gen]
    fn update(&mut self) {
        self.remainder.next = 0.into();
        for bit in 0..WIDTH {
            self.remainder.next =
                self.remainder.val().replace_bit(bit, (self.data.val() & self.masks[bit].val()).xor());
        }
        self.result.next = self.remainder.val();
    }
}

/// The CRC after a frame and its own FCS.
const RESIDUE: u32 = 0xdebb_20e3;
const LANES: usize = 8;

/// Tells whether a frame is sound, from its CRC with zeros in place of its terminate and the rest of that beat.
#[derive(LogicBlock)]
pub struct Residues {
    pub remainder: Signal<In, Bits<32>>,
    /// A bit for the lane of the terminate.
    pub terminate: Signal<In, Bits<8>>,
    pub is_sound: Signal<Out, bool>,
    by_lane: [Constant<Bits<32>>; LANES],
}

impl Default for Residues {
    fn default() -> Self {
        let residue = |lane: usize| Constant::new(after_zeros(RESIDUE, 8 * (LANES - lane)).to_bits());
        let (remainder, terminate, is_sound) = Default::default();
        Self { remainder, terminate, is_sound, by_lane: std::array::from_fn(residue) }
    }
}

impl Logic for Residues {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_sound.next = false;
        for lane in 0..LANES {
            if self.terminate.val().get_bit(lane) && (self.remainder.val() == self.by_lane[lane].val()) {
                self.is_sound.next = true;
            }
        }
    }
}
