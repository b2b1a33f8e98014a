//! Chooses the gate: software, the simulated core, or a card.

use limitgate_driver::pci::{self, Access, Function};
use limitgate_driver::{Bus, Card, KillRecord, Serial};
use limitgate_engine::backend::CardGate;
use limitgate_records::text::warn;
use limitgate_records::{Error, Result};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Backend {
    /// A card if there is one, else software
    Auto,
    Software,
    /// The core's Verilog, under Verilator
    Sim,
    Card,
}

#[cfg(not(feature = "sim"))]
pub const NO_SIM: &str =
    "this build has no sim backend; run `make`, or install Verilator and build with --features sim";

pub type AnyCard = Card<Box<dyn Bus>>;

/// Where to look for a card.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Card")]
pub struct Search {
    /// A PCI address such as 0000:03:00.0, or a serial port such as /dev/ttyUSB1 [default: the only card]
    #[arg(long, global = true, value_name = "DEVICE", env = "LIMITGATE_CARD")]
    card: Option<String>,
    /// The vendor and device ids that the image was built with
    #[arg(long, global = true, value_name = "VVVV:DDDD", env = "LIMITGATE_PCI_ID", default_value = "10ee:9034", value_parser = ids)]
    pci_id: (u16, u16),
    /// Where sysfs is mounted
    #[arg(long, global = true, value_name = "FOLDER", env = "LIMITGATE_SYSFS", default_value = "/sys")]
    sysfs: PathBuf,
}

fn ids(text: &str) -> Result<(u16, u16), &'static str> {
    let hex = |text| u16::from_str_radix(text, 16).ok();
    text.split_once(':')
        .and_then(|(vendor, device)| hex(vendor).zip(hex(device)))
        .ok_or("give two hex numbers, such as 10ee:9034")
}

pub fn open(function: &Function, access: Access) -> Result<AnyCard> {
    // VFIO is the only driver that a card may be bound to.
    let folder =
        std::env::var_os("LIMITGATE_RUN").map_or_else(|| PathBuf::from("/run/limitgate"), PathBuf::from);
    let (bus, path) = (function.map(access)?, folder.join(format!("{}.killed", function.address)));
    let is_kept = function.driver.is_some() || path.exists();
    Ok(Card::open(if is_kept {
        Box::new(KillRecord::new(bus, path)?) as Box<dyn Bus>
    } else {
        Box::new(bus)
    })?)
}

impl Search {
    pub fn functions(&self) -> Result<Vec<Function>> {
        let mut functions = pci::find(&self.sysfs, self.pci_id.0, self.pci_id.1)?;
        functions.retain(|function| {
            self.card.as_ref().is_none_or(|wanted| function.address.ends_with(&wanted.to_ascii_lowercase()))
        });
        Ok(functions)
    }

    /// The card and its name. `None` if nothing has the ids.
    fn find(&self, access: Access) -> Result<Option<(AnyCard, String)>> {
        if let Some(port) = self.card.as_ref().filter(|name| name.contains('/')) {
            return Ok(Some((
                Card::open(Box::new(Serial::open(Path::new(port))?) as Box<dyn Bus>)?,
                port.clone(),
            )));
        }
        match &self.functions()?[..] {
            [] => Ok(None),
            [function] => {
                let card =
                    open(function, access).map_err(|error| Error::failure(&function.address, error))?;
                Ok(Some((card, function.address.clone())))
            }
            several => {
                let addresses: Vec<_> = several.iter().map(|function| function.address.as_str()).collect();
                Err(Error::input(format!(
                    "several devices have the card's ids ({}); choose one with --card",
                    addresses.join(", ")
                )))
            }
        }
    }

    pub fn card(&self, access: Access) -> Result<(AnyCard, String)> {
        let ((vendor, device), at) =
            (self.pci_id, self.card.as_ref().map(|card| format!(" at {card}")).unwrap_or_default());
        let missing = || {
            format!(
                "there is no card with ids {vendor:04x}:{device:04x}{at}; check `lspci -nn` and --pci-id, or use --backend software"
            )
        };
        self.find(access)?.ok_or_else(|| Error::Failure(missing()))
    }
}

/// Takes a card over, unless its table is live: wiping that would close someone's gate.
pub fn take_idle((mut card, name): (AnyCard, String)) -> Result<(CardGate, String)> {
    if !card.status()?.stale {
        return Err(Error::Failure(format!(
            "{name} is in use: its table is live. Stop its server, or wait for what was loaded to run out"
        )));
    }
    take((card, name))
}

pub fn take((card, name): (AnyCard, String)) -> Result<(CardGate, String)> {
    Ok((CardGate::new(card)?, format!("card {name}")))
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Card")]
pub struct Choice {
    /// Which gate judges [default: auto; software for the demo]
    #[arg(long)]
    pub backend: Option<Backend>,
    /// With --backend sim: write every signal to a VCD file
    #[arg(long, value_name = "FILE")]
    pub waveform: Option<PathBuf>,
    #[command(flatten)]
    search: Search,
}

type Named<T> = (T, String);

impl Choice {
    /// The hardware gate and its name, or `None` for software.
    pub fn hardware(
        &self,
        take: fn(Named<AnyCard>) -> Result<Named<CardGate>>,
    ) -> Result<Option<Named<CardGate>>> {
        match self.backend.unwrap_or(Backend::Auto) {
            Backend::Sim => Ok(Some((CardGate::new(Card::open(self.simulator()?)?)?, "sim".into()))),
            _ if self.waveform.is_some() => Err(Error::input("--waveform needs --backend sim")),
            Backend::Software => Ok(None),
            Backend::Card => take(self.search.card(Access::Owner)?).map(Some),
            Backend::Auto => {
                self.search.find(Access::Owner).and_then(|found| found.map(take).transpose()).or_else(
                    |error| {
                        warn(&format!("software is used, not the card: {error}"));
                        Ok(None)
                    },
                )
            }
        }
    }

    #[cfg(feature = "sim")]
    fn simulator(&self) -> Result<Box<dyn Bus>> {
        use limitgate_sim::Simulator;
        Ok(Box::new(match &self.waveform {
            Some(path) => {
                Simulator::with_waveform(path).map_err(|error| Error::writing(path.display(), error))?
            }
            None => Simulator::default(),
        }))
    }

    #[cfg(not(feature = "sim"))]
    fn simulator(&self) -> Result<Box<dyn Bus>> {
        Err(Error::input(NO_SIM))
    }
}
