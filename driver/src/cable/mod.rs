//! The part of the card's protocol that concerns its Ethernet ports.

mod accounts;
mod flows;
mod hearing;
mod rings;

pub use accounts::Standings;
pub use flows::{Allowed, Flows, OrderNetwork, Session};
pub use hearing::Heard;
pub use rings::Recorded;

use crate::{Bus, Card, Counters, Error, Result};
use limitgate_abi::record::Capacity;
use limitgate_abi::wire::{self, tally};

/// How a listed session stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Connection {
    /// The firm's port in the connection that the card follows.
    pub port: Option<u16>,
    /// That connection has been cut.
    pub is_cut: bool,
    /// How many more rewritten orders the session may send.
    pub rewrites: u16,
}

impl<B: Bus> Card<B> {
    /// Whether the image has Ethernet ports.
    pub fn has_wire_path(&mut self) -> Result<bool> {
        Ok(self.cable.is_some())
    }

    /// What the cable path has room for.
    pub fn capacity(&self) -> Result<Capacity> {
        self.cable.ok_or(Error::NoWirePath)
    }

    /// Tells the card of its cable. A session that keeps its place in the list keeps its connection.
    pub fn list(&mut self, flows: &Flows) -> Result<()> {
        let capacity = self.capacity()?;
        let (sessions, channels) = (1 << capacity.sessions, 1 << capacity.channels);
        for (what, most, given) in [
            ("sessions", sessions, flows.sessions().len()),
            ("channels", channels, flows.feeds.len().div_ceil(2)),
        ] {
            if given > most {
                return Err(Error::TooManyFlows { what, most, given });
            }
        }
        let mut is_guarded = false;
        for place in 0..sessions {
            self.relist(place, &flows.session_registers(place), &mut is_guarded)?;
        }
        for place in 0..2 * channels {
            self.relist(place, &flows.feed_registers(place), &mut is_guarded)?;
        }
        // This may itself raise the guard, which a second pass then lowers.
        (0..2).try_for_each(|_| self.relist(0, &flows.other_registers(), &mut is_guarded))?;
        self.allow_rewrites(flows)
    }

    /// Writes those that differ. While the list is half written, all TCP that is of no session is dropped.
    fn relist(&mut self, place: usize, registers: &[(usize, u32)], is_guarded: &mut bool) -> Result<()> {
        self.bus().write(wire::PLACE, place as u32)?;
        for &(offset, value) in registers {
            if self.bus().read(offset)? == value {
                continue;
            }
            if !std::mem::replace(is_guarded, true) {
                self.bus().write_many(&[(wire::ORDER_MASK, 0), (wire::ORDER_PORTS, 0)])?;
            }
            self.bus().write(offset, value)?;
            if self.bus().read(offset)? != value {
                return Err(Error::Implausible("a list of flows that is not as it was written"));
            }
        }
        Ok(())
    }

    /// Gives each session its whole number of rewritten orders again.
    pub fn allow_rewrites(&mut self, flows: &Flows) -> Result<()> {
        let places = 0..flows.sessions().len() as u32;
        self.write_and_confirm(&Vec::from_iter(
            places.flat_map(|place| [(wire::PLACE, place), (wire::SESSION_REWRITES, flows.rewrites.into())]),
        ))
    }

    /// Resets a session's connection, with the next segment that the firm sends on it.
    pub fn cut(&mut self, place: usize) -> Result<()> {
        self.write_and_confirm(&[(wire::PLACE, place as u32), (wire::SESSION_CONNECTED, 0)])
    }

    /// Reads what the cable path has counted, each named as its `tally` code is.
    pub fn tallies(&mut self) -> Result<Counters> {
        let counts: [u32; tally::ALL.len()] = self.read_words(wire::TALLIES)?;
        self.status().map(|_| tally::ALL.iter().map(|code| (code.name, counts[code.value])).collect())
    }

    /// How the session at this place in the list stands.
    pub fn connection(&mut self, place: usize) -> Result<Connection> {
        self.bus().write(wire::PLACE, place as u32)?;
        let [connected, _, rewrites] = self.read_words(wire::SESSION_CONNECTED)?;
        let port = Some(connected as u16).filter(|&port| port != 0);
        self.status().map(|_| Connection {
            port,
            is_cut: port.is_some() && connected >> 16 == 1,
            rewrites: rewrites as u16,
        })
    }

    /// The card's clocks since power-on.
    pub fn clocks(&mut self) -> Result<u64> {
        let [low, high] = self.read_words(wire::TIME)?;
        let has_carried = self.bus().read(wire::TIME)? < low;
        let high = if has_carried { self.bus().read(wire::TIME + 4)?.wrapping_sub(1) } else { high };
        Ok(u64::from(high) << 32 | u64::from(low))
    }

    fn write_and_confirm(&mut self, writes: &[(usize, u32)]) -> Result<()> {
        self.bus().write_many(writes)?;
        self.status().map(drop)
    }

    /// Puts a record in `STAGE`, and then writes the register that stores it.
    fn store(&mut self, record: &[u32], register: usize, place: u32) -> Result<()> {
        let staged = (wire::STAGE..).step_by(4).zip(record.iter().copied());
        self.write_and_confirm(&Vec::from_iter(staged.chain([(register, place)])))
    }
}
