//! The way to a card's registers.

use crate::Result;

/// A way to reach the core's 32-bit registers. Accesses take effect in the order they are made.
pub trait Bus {
    /// Reads the register at a byte offset.
    fn read(&mut self, offset: usize) -> Result<u32>;
    /// Writes the register at a byte offset. It may still be on its way until the next read.
    fn write(&mut self, offset: usize, value: u32) -> Result<()>;
}

impl<B: Bus + ?Sized> Bus for Box<B> {
    fn read(&mut self, offset: usize) -> Result<u32> {
        (**self).read(offset)
    }

    fn write(&mut self, offset: usize, value: u32) -> Result<()> {
        (**self).write(offset, value)
    }
}
