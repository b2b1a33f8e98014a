//! The way to a card's registers.

use crate::Result;

/// A way to reach the core's 32-bit registers. Accesses take effect in the order they are made.
pub trait Bus {
    /// Reads the register at a byte offset.
    fn read(&mut self, offset: usize) -> Result<u32>;
    /// Writes the register at a byte offset. It may still be on its way until the next read.
    fn write(&mut self, offset: usize, value: u32) -> Result<()>;

    /// Reads the registers from a byte offset on. A slow link may ask for them all at once.
    fn read_many(&mut self, first: usize, words: &mut [u32]) -> Result<()> {
        words
            .iter_mut()
            .zip((first..).step_by(4))
            .try_for_each(|(word, offset)| self.read(offset).map(|read| *word = read))
    }

    /// Makes these writes in turn. A slow link may send them all at once.
    fn write_many(&mut self, writes: &[(usize, u32)]) -> Result<()> {
        writes.iter().try_for_each(|&(offset, value)| self.write(offset, value))
    }
}

impl<B: Bus + ?Sized> Bus for Box<B> {
    fn read(&mut self, offset: usize) -> Result<u32> {
        (**self).read(offset)
    }

    fn write(&mut self, offset: usize, value: u32) -> Result<()> {
        (**self).write(offset, value)
    }

    fn read_many(&mut self, first: usize, words: &mut [u32]) -> Result<()> {
        (**self).read_many(first, words)
    }

    fn write_many(&mut self, writes: &[(usize, u32)]) -> Result<()> {
        (**self).write_many(writes)
    }
}
