//! Every instrument that a definition has named, by id and by symbol.

use crate::instrument::{Class, Instrument, SecurityId};
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::symbol::Shape;
use std::sync::Arc;

#[derive(Debug, thiserror::Error)]
#[error("there are over {} instruments; keep only the products that you trade", Directory::CAPACITY)]
pub struct DirectoryFull;

#[derive(Default)]
pub struct Directory {
    /// Each record is shared with whatever else holds the instrument.
    instruments: Vec<Arc<Instrument>>,
    by_id: HashMap<SecurityId, u32>,
    by_symbol: HashMap<CompactString, u32>,
}

impl Directory {
    /// The most instruments that it holds. All of CME's are about 700,000.
    pub const CAPACITY: usize = 2_000_000;
    /// A spread of spreads is opened no deeper than this, which ends any circle of definitions.
    pub const DEEPEST_LEG: usize = 3;

    /// Adds an instrument, in place of any with its id. Returns whether that changed anything.
    pub fn insert(&mut self, instrument: Instrument) -> Result<bool, DirectoryFull> {
        let (symbol, instrument) = (instrument.symbol.clone(), Arc::new(instrument));
        let position = match self.by_id.get(&instrument.id) {
            Some(&position) if self.instruments[position as usize] == instrument => return Ok(false),
            Some(&position) => {
                let old = std::mem::replace(&mut self.instruments[position as usize], instrument);
                if self.by_symbol.get(&old.symbol) == Some(&position) {
                    self.by_symbol.remove(&old.symbol);
                }
                position
            }
            None if self.instruments.len() == Self::CAPACITY => return Err(DirectoryFull),
            None => {
                let position = self.instruments.len() as u32;
                self.by_id.insert(instrument.id, position);
                self.instruments.push(instrument);
                position
            }
        };
        self.by_symbol.insert(symbol, position);
        Ok(true)
    }

    pub fn is_empty(&self) -> bool {
        self.instruments.is_empty()
    }

    pub fn instruments(&self) -> &[Arc<Instrument>] {
        &self.instruments
    }

    pub fn by_id(&self, id: SecurityId) -> Option<&Arc<Instrument>> {
        Some(&self.instruments[*self.by_id.get(&id)? as usize])
    }

    /// The year may be spelt with more digits than CME gives it.
    pub fn by_symbol(&self, symbol: &str) -> Option<&Arc<Instrument>> {
        let respelt = || self.by_symbol.get(Shape::parse(symbol)?.exchange_name().as_str());
        Some(&self.instruments[*self.by_symbol.get(symbol).or_else(respelt)? as usize])
    }

    /// The symbol of the future that an option is on. A spread with options among its legs, or among those of a
    /// spread that is one of its legs, is on the future of the first of them.
    pub fn future_of<'a>(&'a self, instrument: &'a Instrument) -> Option<&'a str> {
        self.future_within(instrument, Self::DEEPEST_LEG)
    }

    fn future_within<'a>(&'a self, instrument: &'a Instrument, depth: usize) -> Option<&'a str> {
        match &instrument.class {
            Class::Option { future, .. } if !future.is_empty() => Some(future.as_str()),
            Class::Option { future_id, .. } => Some(self.by_id((*future_id)?)?.symbol.as_str()),
            Class::Spread(_) if depth > 0 => {
                self.legs(instrument)?.into_iter().find_map(|leg| self.future_within(leg, depth - 1))
            }
            _ => None,
        }
    }

    /// The legs of a spread, if all of them are known.
    pub fn legs(&self, spread: &Instrument) -> Option<Vec<&Instrument>> {
        let Class::Spread(legs) = &spread.class else { return None };
        legs.iter().map(|&leg| self.by_id(leg).map(Arc::as_ref)).collect()
    }
}
