//! What can go wrong between the host and a card, and what to do about it.

use std::io;
use std::path::PathBuf;

/// The driver's result.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure to reach or to trust a card.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error(
        "the card is gone: its registers read as all ones. Check the link with `lspci -vv`, and rescan the bus if it was reflashed"
    )]
    Gone,
    #[error(
        "not a limitgate card: its identity register reads {0:#010x}, so nothing was written to it. Flash the limitgate image, or choose another device"
    )]
    Foreign(u32),
    #[error(
        "the card's image is version {major}.{minor}, and this driver knows version 1. Flash the image of this release"
    )]
    Version { major: u32, minor: u32 },
    #[error("the card reports {0}, which no limitgate image does. Flash it again")]
    Implausible(&'static str),
    #[error("the card did not finish {0} in time. Check its clock, then reset or reflash it")]
    Timeout(&'static str),
    #[error(
        "slot {0} did not read back as written, so the card cannot be trusted. Run `limitgate card selftest`"
    )]
    Readback(u16),
    #[error(
        "the card's table is at generation {found}, not {expected}: it was reset, or something else writes to it. Load it again"
    )]
    Generation { expected: u16, found: u16 },
    #[error(
        "the card's image is version 1.0, which cannot apply a display factor to the wire's prices. Flash the image of this release"
    )]
    NoWireLimits,
    #[error("the card's image has no Ethernet ports. Flash one that has; see docs/cable.md")]
    NoWirePath,
    #[error(
        "the card's Ethernet path is of version {0}, and this driver knows version 2. Flash the image of this release"
    )]
    OtherCablePath(u8),
    #[error("this card can list {most} {what}, and there are {given}")]
    TooManyFlows { what: &'static str, most: usize, given: usize },
    #[error("slot {slot} is past the card's {capacity} slots")]
    Slot { slot: u16, capacity: usize },
    #[error(
        "security id {id} does not fit the card's lookup beside the {loaded} already there. List fewer ids"
    )]
    LookupFull { id: u32, loaded: usize },
    #[error("offset {0:#x} is not a register")]
    Offset(usize),
    #[error("{0} is in use by another process. Stop that process first")]
    InUse(PathBuf),
    #[error("no permission to open {0}. Run as root, or install the udev rule in docs/operations.md")]
    Permission(PathBuf),
    #[error("memory decoding is off, so the card cannot answer. Run: echo 1 | sudo tee {0}/enable")]
    DecodingOff(PathBuf),
    #[error(
        "the kernel refuses to map {0}, as it does in lockdown (Secure Boot). Bind the card to vfio-pci; see docs/operations.md"
    )]
    Lockdown(PathBuf),
    #[error(
        "the {driver} driver has the card. Run: echo {address} | sudo tee /sys/bus/pci/drivers/{driver}/unbind"
    )]
    Bound { address: String, driver: String },
    #[error("{0} is not a limitgate card: it has no memory BAR 0 of 4 KiB or more")]
    NoWindow(String),
    #[error(
        "VFIO: {0}. Check that the IOMMU is on, that every device in the card's group is bound to vfio-pci, and that you may open /dev/vfio"
    )]
    Vfio(String),
    #[error(
        "the board's reply was missing or damaged ({0}). Check the cable, the port, and that the board is flashed"
    )]
    Serial(String),
    #[error("{path}: {source}")]
    Io { path: PathBuf, source: io::Error },
}

impl Error {
    pub(crate) fn io(path: impl Into<PathBuf>, source: io::Error) -> Self {
        match source.kind() {
            io::ErrorKind::PermissionDenied => Self::Permission(path.into()),
            io::ErrorKind::WouldBlock | io::ErrorKind::ResourceBusy => Self::InUse(path.into()),
            _ => Self::Io { path: path.into(), source },
        }
    }
}
