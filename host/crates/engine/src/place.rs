//! Where an event came from, for an error's message.

/// An input, by its position on the command line, and a line, record or packet of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place(u64);

impl Place {
    #[inline]
    pub fn new(input: usize, number: u64) -> Self {
        Self((input as u64) << 44 | number)
    }

    pub fn input(self) -> usize {
        (self.0 >> 44) as usize
    }

    pub fn number(self) -> u64 {
        self.0 & ((1 << 44) - 1)
    }
}
