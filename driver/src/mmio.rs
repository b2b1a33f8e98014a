//! Registers in mapped memory. No pointer leaves this module.
#![allow(unsafe_code)]

use crate::{Bus, Error, Result};
use limitgate_abi::WINDOW;
use memmap2::{MmapAsRawDesc, MmapOptions, MmapRaw};
use std::any::Any;
use std::io;

/// A card's register window, mapped into this process.
///
/// Every access is one aligned, volatile, 32-bit load or store. The kernel maps a
/// non-prefetchable BAR uncached, so the processor neither merges nor reorders them.
pub struct Mmio {
    window: MmapRaw,
    /// Holds the lock on the card, or its VFIO group.
    _device: Box<dyn Any + Send>,
}

impl Mmio {
    /// Maps the window at `offset` in `device`, and keeps `device` open for as long.
    pub(crate) fn map<D: Any + Send>(device: D, offset: u64) -> io::Result<Self>
    where
        for<'a> &'a D: MmapAsRawDesc,
    {
        let window = MmapOptions::new().offset(offset).len(WINDOW).map_raw(&device)?;
        Ok(Self { window, _device: Box::new(device) })
    }

    fn register(&self, offset: usize) -> Result<*mut u32> {
        if offset >= WINDOW || !offset.is_multiple_of(4) {
            return Err(Error::Offset(offset));
        }
        Ok(self.window.as_mut_ptr().wrapping_add(offset).cast())
    }
}

impl Bus for Mmio {
    fn read(&mut self, offset: usize) -> Result<u32> {
        let register = self.register(offset)?;
        // SAFETY: `register` is aligned and inside the mapping, which lives as long as `self`.
        Ok(u32::from_le(unsafe { register.read_volatile() }))
    }

    fn write(&mut self, offset: usize, value: u32) -> Result<()> {
        let register = self.register(offset)?;
        // SAFETY: as in `read`; and no Rust reference to the mapping exists.
        unsafe { register.write_volatile(value.to_le()) };
        Ok(())
    }
}
