//! The sizes of each image that has Ethernet ports.

/// Each is the power of two, as `Capacity` gives it.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    pub slots: usize,
    pub sessions: usize,
    pub channels: usize,
    pub families: usize,
    pub ids: usize,
    pub classes: usize,
    pub counters: usize,
    pub window: usize,
    pub ring: usize,
    pub rulings: usize,
}

impl Sizes {
    /// Fails to compile if a record's field, or a count in the hardware, is too narrow for a size.
    const fn checked(self) -> Self {
        assert!(self.slots <= 15 && self.ids <= 15 && self.classes <= 8 && self.counters <= 16);
        assert!(self.sessions >= 1 && self.sessions <= 5 && self.channels <= 2 && self.families <= 5);
        // A window holds two of the longest segments, and a ring four.
        assert!(self.window >= 12 && self.window <= 16 && self.ring >= 10 && self.rulings >= 9);
        assert!(self.ring <= 24 && self.rulings <= 24);
        self
    }
}

pub const ALVEO: Sizes = Sizes {
    slots: 10,
    sessions: 5,
    channels: 2,
    families: 5,
    ids: 15,
    classes: 8,
    counters: 12,
    window: 16,
    ring: 16,
    rulings: 13,
}
.checked();

pub const VERSA: Sizes = Sizes {
    slots: 10,
    sessions: 2,
    channels: 1,
    families: 2,
    ids: 9,
    classes: 6,
    counters: 5,
    window: 12,
    ring: 10,
    rulings: 9,
}
.checked();

/// For proofs.
pub const LEAST: Sizes =
    Sizes { slots: 2, channels: 0, families: 1, ids: 2, classes: 1, counters: 1, sessions: 1, ..VERSA }
        .checked();
