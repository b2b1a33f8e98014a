//! Decodes a copy of one function's configuration space.
//!
//! The `pcie` crate is a bare-metal enumerator: it writes as it goes, and panics on headers that
//! it does not know. So it only ever sees memory, and only an endpoint's header.

use pcie::{Bar, CommandRegister, Controller, PciAddress, PciCapability, PcieController};

// Offsets in 32-bit words, from the PCI Express Base Specification, section 7.5.
const HEADER_TYPE: usize = 3;
const BAR0: usize = 4;
const BAR5: usize = 9;
/// In bytes, from the start of the PCI Express capability; Link Status is the high half.
const LINK_CONTROL: u16 = 0x10;

/// What configuration space says of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The vendor id.
    pub vendor: u16,
    /// The device id.
    pub device: u16,
    /// It answers memory accesses.
    pub decodes_memory: bool,
    /// BAR 0's size in bytes; zero unless it is memory.
    pub window: u64,
    /// `None` without the right to read past the first 64 bytes, or on conventional PCI.
    pub link: Option<Link>,
}

/// A trained link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The PCI Express generation whose speed it runs at.
    pub generation: u8,
    /// Its width.
    pub lanes: u8,
}

/// A bus with one function on it.
struct Copy {
    words: [u32; 64],
    window: u64,
    /// Reads left, so that a capability list which loops still ends.
    reads_left: u32,
}

impl rdif_pcie::DriverGeneric for Copy {
    fn name(&self) -> &str {
        "copy"
    }
}

impl Controller for Copy {
    fn read(&mut self, address: PciAddress, offset: u16) -> u32 {
        if address != PciAddress::new(0, 0, 0, 0) {
            return u32::MAX;
        }
        self.reads_left = self.reads_left.saturating_sub(1);
        self.words.get(usize::from(offset / 4)).filter(|_| self.reads_left > 0).copied().unwrap_or(0)
    }

    /// Only BAR 0 takes writes, and only in its address bits, which is how its size is found.
    fn write(&mut self, _: PciAddress, offset: u16, value: u32) {
        let address_bits = self.window.wrapping_neg();
        match usize::from(offset / 4) {
            BAR0 => self.words[BAR0] = value & address_bits as u32 & !0xf | self.words[BAR0] & 0xf,
            high if high == BAR0 + 1 && self.words[BAR0] & 4 != 0 => {
                self.words[high] = value & (address_bits >> 32) as u32;
            }
            _ => {}
        }
    }
}

impl Config {
    /// Decodes sysfs's `config`, given the size that sysfs reports for BAR 0.
    pub(super) fn decode(bytes: &[u8], window: u64) -> Option<Self> {
        let mut words = [0; 64];
        for (word, bytes) in words.iter_mut().zip(bytes.as_chunks().0) {
            *word = u32::from_le_bytes(*bytes);
        }
        if bytes.len() < 64 || words[HEADER_TYPE] >> 16 & 0x7f != 0 {
            return None;
        }
        // The crate panics on a BAR of a reserved type, and overflows on one of no size.
        let usable =
            matches!(words[BAR0] & 7, 0 | 4) && window.is_power_of_two() && (16..1 << 32).contains(&window);
        let kept = if usable { 1 + usize::from(words[BAR0] & 4 != 0) } else { 0 };
        words[BAR0 + kept..=BAR5].fill(0);

        let mut bus =
            PcieController::new(Copy { words, window: if usable { window } else { 0 }, reads_left: 1000 });
        let endpoint = pcie::enumerate_by_controller(&mut bus, Some(0..1)).next()?;
        let window = match usable.then(|| endpoint.bar(0)).flatten() {
            Some(Bar::Memory32 { size, .. }) => size.into(),
            Some(Bar::Memory64 { size, .. }) => size,
            _ => 0,
        };
        let decodes_memory = endpoint.command().contains(CommandRegister::MEMORY_ENABLE);
        let link = endpoint.capabilities().into_iter().find_map(|capability| match capability {
            PciCapability::PciExpress(at) => Some(endpoint.read(at.offset + LINK_CONTROL) >> 16),
            _ => None,
        });
        Some(Self {
            vendor: endpoint.vendor_id(),
            device: endpoint.device_id(),
            decodes_memory,
            window,
            link: link
                .map(|status| Link { generation: (status & 0xf) as u8, lanes: (status >> 4 & 0x3f) as u8 }),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_configuration_space_panics_or_hangs_the_decoder() {
        let mut rng = fastrand::Rng::with_seed(5);
        let mut decoded = 0;
        for _ in 0..3000 {
            let mut bytes: Vec<u8> = (0..[63, 64, 256][rng.usize(..3)]).map(|_| rng.u8(..)).collect();
            bytes[14] &= 0x81;
            decoded +=
                usize::from(Config::decode(&bytes, [0, 3, 4096, 1 << 31, 1 << 40][rng.usize(..5)]).is_some());
        }
        assert!(decoded > 500);
    }
}
