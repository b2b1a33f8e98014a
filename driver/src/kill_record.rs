//! Keeps the kill switch in a file, for a card that is reset whenever it is opened or closed.
//!
//! Linux does that to a device that is bound to VFIO: `vfio_pci_core_enable` and `vfio_pci_core_disable`,
//! in `drivers/vfio/pci/vfio_pci_core.c`, each reset the function. A card is closed after a reset, but
//! its switch is released, and the next program to load it would open the gate.

use crate::bus::Bus;
use crate::error::{Error, Result};
use limitgate_abi::{control, reg};
use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

/// A bus whose kill switch is thrown for as long as a file exists.
pub struct KillRecord<B> {
    bus: B,
    path: PathBuf,
    /// The switch is still to be thrown again. That waits for the first use of the card, since a device
    /// that has not been identified must not be written to.
    is_owed: bool,
}

impl<B: Bus> KillRecord<B> {
    /// A folder that cannot be read is an error, since the file may be in it.
    pub fn new(bus: B, path: PathBuf) -> Result<Self> {
        let is_owed = path.try_exists().map_err(|source| Error::io(&path, source))?;
        Ok(Self { bus, path, is_owed })
    }

    fn throw_if_owed(&mut self) -> Result<()> {
        if std::mem::take(&mut self.is_owed) { self.bus.write(reg::KILL, 1) } else { Ok(()) }
    }
}

impl<B: Bus> Bus for KillRecord<B> {
    fn read(&mut self, offset: usize) -> Result<u32> {
        if offset == reg::STATUS {
            self.throw_if_owed()?;
        }
        self.bus.read(offset)
    }

    fn write(&mut self, offset: usize, value: u32) -> Result<()> {
        self.throw_if_owed()?;
        if offset == reg::CONTROL && value as usize == control::RELEASE {
            let removed = fs::remove_file(&self.path)
                .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) });
            removed.map_err(|source| Error::io(&self.path, source))?;
        }
        self.bus.write(offset, value)?;
        if offset == reg::KILL && !self.path.exists() {
            let made = self
                .path
                .parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::write(&self.path, ""));
            made.map_err(|source| Error::io(&self.path, source))?;
        }
        Ok(())
    }
}
