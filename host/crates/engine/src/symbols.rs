//! Gives each symbol a small number, so that an event need not carry its text.

use crate::error::{Error, Result};
use foldhash::HashMap;
use limitgate_gate::symbol::tidy;

const MOST_SYMBOLS: usize = 1_000_000;
const LONGEST_SYMBOL: usize = 128;

/// A symbol's number in [`Symbols`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// The empty symbol, of an event that needs none.
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Every symbol seen.
#[derive(Clone)]
pub struct Symbols {
    names: Vec<String>,
    by_bytes: HashMap<Box<[u8]>, Symbol>,
    /// The security id of each symbol that stands in for a name not yet known.
    stand_ins: HashMap<Symbol, u32>,
}

impl Default for Symbols {
    fn default() -> Self {
        let by_bytes = [(Box::default(), Symbol::NONE)].into_iter().collect();
        Self { names: vec![String::new()], by_bytes, stand_ins: HashMap::default() }
    }
}

impl Symbols {
    #[inline]
    pub fn intern(&mut self, bytes: &[u8]) -> Result<Symbol> {
        match self.by_bytes.get(bytes) {
            Some(&symbol) => Ok(symbol),
            None => self.add(bytes),
        }
    }

    #[cold]
    fn add(&mut self, bytes: &[u8]) -> Result<Symbol> {
        if bytes.len() > LONGEST_SYMBOL {
            return Err(Error::SymbolTooLong(LONGEST_SYMBOL));
        }
        if self.by_bytes.len() >= MOST_SYMBOLS {
            return Err(Error::TooManySymbols(MOST_SYMBOLS));
        }
        let name = tidy(&String::from_utf8_lossy(bytes));
        let symbol = *self.by_bytes.entry(name.as_bytes().into()).or_insert(Symbol(self.names.len() as u32));
        if symbol.index() == self.names.len() {
            self.names.push(name);
        }
        self.by_bytes.insert(bytes.into(), symbol);
        Ok(symbol)
    }

    /// A symbol for a security id, until a definition or a `watch` gives its name.
    pub fn stand_in(&mut self, security: u32) -> Result<Symbol> {
        let symbol = self.intern(format!("#{security}").as_bytes())?;
        self.stand_ins.insert(symbol, security);
        Ok(symbol)
    }

    /// Every symbol, in the order in which they were first seen.
    pub fn all(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.names.len() as u32).map(Symbol)
    }

    /// The security id that a symbol stands in for.
    pub fn stands_for(&self, symbol: Symbol) -> Option<u32> {
        self.stand_ins.get(&symbol).copied()
    }

    /// Whether a caller that runs without end should start a new table, to forget mistyped symbols.
    pub fn is_crowded(&self) -> bool {
        self.by_bytes.len() > MOST_SYMBOLS / 10
    }

    pub(crate) fn stand_ins(&self) -> &HashMap<Symbol, u32> {
        &self.stand_ins
    }

    #[inline]
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.index()]
    }
}
