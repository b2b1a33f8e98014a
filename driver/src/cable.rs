//! The part of the card's protocol that concerns its Ethernet ports.

use crate::{Bus, Card, Counters, Error, Flows, Result};
use limitgate_abi::record::Refusal;
use limitgate_abi::reg;
use limitgate_abi::wire::{self, SESSIONS, tally};

impl<B: Bus> Card<B> {
    /// Whether the image has Ethernet ports.
    pub fn has_wire_path(&mut self) -> Result<bool> {
        Ok(self.read_alive(wire::ID)? == wire::IDENTITY)
    }

    /// Tells the card of its cable. A session that keeps its place in the list keeps its connection.
    pub fn list(&mut self, flows: &Flows) -> Result<()> {
        if !self.has_wire_path()? {
            return Err(Error::NoWirePath);
        }
        let mut changes = Vec::new();
        for (offset, value) in flows.registers() {
            if self.bus().read(offset)? != value {
                changes.push((offset, value));
            }
        }
        if changes.is_empty() {
            return Ok(());
        }
        // While the list is half written, all TCP that is of no session is dropped.
        let guard = [wire::ORDER_MASK, wire::ORDER_PORTS];
        guard.iter().try_for_each(|&offset| self.bus().write(offset, 0))?;
        changes.retain(|(offset, _)| !guard.contains(offset));
        changes.extend(flows.registers().into_iter().filter(|(offset, _)| guard.contains(offset)));
        for (offset, value) in changes {
            self.bus().write(offset, value)?;
            if self.bus().read(offset)? != value {
                return Err(Error::Implausible("a list of flows that is not as it was written"));
            }
        }
        Ok(())
    }

    /// Appends the records of refused orders that are waiting, up to `most` of them.
    pub fn refusals(&mut self, most: usize, into: &mut Vec<Refusal>) -> Result<()> {
        for _ in 0..most.min(self.read_alive(wire::REFUSALS)? as usize) {
            let refusal = Refusal::from_words(self.read_words(wire::REFUSAL)?);
            self.bus().write(wire::REFUSALS, 0)?;
            self.read_alive(reg::STATUS)?;
            into.push(refusal);
        }
        Ok(())
    }

    /// Reads what the cable path has counted, each named as its `tally` code is.
    pub fn tallies(&mut self) -> Result<Counters> {
        let read =
            |code: &limitgate_abi::Named| Ok((code.name, self.bus().read(wire::TALLIES + 4 * code.value)?));
        let values = tally::ALL.iter().map(read).collect();
        self.status().and(values)
    }

    /// For each place in the list, the firm's port in the connection that the card follows.
    pub fn connections(&mut self) -> Result<[Option<u16>; SESSIONS]> {
        let mut ports = [None; SESSIONS];
        for (place, port) in ports.iter_mut().enumerate() {
            *port =
                Some(self.read_alive(wire::SESSION_CONNECTED + 16 * place)? as u16).filter(|&port| port != 0);
        }
        Ok(ports)
    }
}
