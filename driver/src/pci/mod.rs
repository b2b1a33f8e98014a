//! Finds PCI functions through sysfs, and maps their registers.
//!
//! The files are those of the kernel's `Documentation/PCI/sysfs-pci.rst`.

mod config;
#[cfg(target_os = "linux")]
mod vfio;

pub use config::{Config, Link};

use crate::{Error, Mmio, Result};
use limitgate_abi::WINDOW;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// Who else may have the card open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Nobody who owns it: for loading the table and sending events.
    Owner,
    /// Anybody: for reading the status and for the kill switch.
    Visitor,
}

/// A PCI function with the wanted ids. Those are the bridge vendor's, so it may be anything.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Such as `0000:03:00.0`.
    pub address: String,
    /// The kernel driver that has it.
    pub driver: Option<String>,
    /// `None` if it does not answer as an endpoint.
    pub config: Option<Config>,
    path: PathBuf,
}

/// The functions under `sysfs` (normally `/sys`) with these ids, by address. Opens no other device.
pub fn find(sysfs: &Path, vendor: u16, device: u16) -> Result<Vec<Function>> {
    let folder = sysfs.join("bus/pci/devices");
    let entries = match fs::read_dir(&folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(|source| Error::io(&folder, source))?,
    };
    let id = |path: &Path, name| fs::read_to_string(path.join(name)).ok().and_then(|text| hex(text.trim()));
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        id(path, "vendor") == Some(vendor.into()) && id(path, "device") == Some(device.into())
    });
    paths.sort();
    paths.into_iter().map(Function::read).collect()
}

fn hex(text: &str) -> Option<u64> {
    u64::from_str_radix(text.strip_prefix("0x")?, 16).ok()
}

fn name(path: &Path) -> Option<String> {
    Some(path.file_name()?.to_string_lossy().into_owned())
}

impl Function {
    fn read(path: PathBuf) -> Result<Self> {
        let bytes = fs::read(path.join("config")).map_err(|source| Error::io(path.join("config"), source))?;
        let window = fs::metadata(path.join("resource0")).map_or(0, |file| file.len());
        Ok(Self {
            address: name(&path).unwrap_or_default(),
            driver: fs::read_link(path.join("driver")).ok().as_deref().and_then(name),
            config: Config::decode(&bytes, window),
            path,
        })
    }

    /// Maps BAR 0: through VFIO if the function is bound to it, else through `resource0`.
    pub fn map(&self, access: Access) -> Result<Mmio> {
        let config = self.config.as_ref().ok_or(Error::Gone)?;
        if config.window < WINDOW as u64 {
            return Err(Error::NoWindow(self.address.clone()));
        }
        match self.driver.as_deref() {
            #[cfg(target_os = "linux")]
            Some("vfio-pci") => match vfio::map(&self.path) {
                // A group opens only once, so a visitor can get past an owner only through sysfs.
                Err(busy @ Error::InUse(_)) if access == Access::Visitor => {
                    self.map_resource(access).or(Err(busy))
                }
                mapped => mapped,
            },
            Some(driver) => Err(Error::Bound { address: self.address.clone(), driver: driver.into() }),
            None if !config.decodes_memory => Err(Error::DecodingOff(self.path.clone())),
            None => self.map_resource(access),
        }
    }

    fn map_resource(&self, access: Access) -> Result<Mmio> {
        let path = self.path.join("resource0");
        let file =
            File::options().read(true).write(true).open(&path).map_err(|source| Error::io(&path, source))?;
        if access == Access::Owner {
            file.try_lock().map_err(|source| Error::io(&path, source.into()))?;
        }
        // Opening has already tested the file's permissions; only lockdown refuses at this step.
        Mmio::map(file, 0).map_err(|source| match source.kind() {
            io::ErrorKind::PermissionDenied => Error::Lockdown(path),
            _ => Error::io(path, source),
        })
    }
}
