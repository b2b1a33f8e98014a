//! Every instrument that has been heard of, by each of its spellings. The ledger has only those that the firm
//! has had to do with, so that half a million definitions cost its log nothing.

use crate::event::Definition;
use crate::ids::ContractId;
use crate::report::Group;
use crate::terms::{Prices, Products, Terms};
use crate::ticks::Tick;
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::Specs;
use limitgate_gate::symbol::{Shape, tidy};
use std::ops::{Index, IndexMut};

/// A spread of spreads is opened no deeper than this, which ends any circle of definitions.
const DEEPEST_LEG: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub struct InstrumentId(usize);

pub struct Instrument {
    /// With its years in full.
    pub name: CompactString,
    /// `None` until it has had a definition.
    pub terms: Option<Box<Terms>>,
    pub prices: Prices,
    pub contract: Option<ContractId>,
    /// The ledger has prices of it that the log has not.
    pub has_unlogged_prices: bool,
}

#[derive(Default)]
pub struct Directory {
    pub products: Products,
    instruments: Vec<Instrument>,
    by_spelling: HashMap<CompactString, InstrumentId>,
    /// The trade date's, which gives a short year its meaning.
    year: i16,
}

impl Index<InstrumentId> for Directory {
    type Output = Instrument;

    #[inline]
    fn index(&self, id: InstrumentId) -> &Instrument {
        &self.instruments[id.0]
    }
}

impl IndexMut<InstrumentId> for Directory {
    #[inline]
    fn index_mut(&mut self, id: InstrumentId) -> &mut Instrument {
        &mut self.instruments[id.0]
    }
}

impl Directory {
    pub fn new(products: Products, year: i16) -> Self {
        Self { products, year, ..Self::default() }
    }

    /// Forgets the prices, and those of the ledger's contracts that `is_kept` does not pick.
    pub fn begin_day(&mut self, year: i16, is_kept: impl Fn(ContractId) -> bool) {
        if self.year != year {
            self.year = year;
            self.by_spelling.retain(|spelling, id| self.instruments[id.0].name == spelling);
        }
        for instrument in &mut self.instruments {
            instrument.prices = Prices::default();
            instrument.contract = instrument.contract.filter(|&contract| is_kept(contract));
        }
    }

    /// The instrument that is spelt so. It is added if it is new.
    #[inline]
    pub fn find(&mut self, spelling: &str) -> InstrumentId {
        match self.by_spelling.get(spelling) {
            Some(&id) => id,
            None => self.add(spelling),
        }
    }

    #[cold]
    fn add(&mut self, spelling: &str) -> InstrumentId {
        let name: CompactString = match Shape::parse(&tidy(spelling.trim())) {
            Some(shape) => shape.full_name(self.year).into(),
            None => spelling.into(),
        };
        let next = InstrumentId(self.instruments.len());
        let id = *self.by_spelling.entry(name.clone()).or_insert(next);
        if id == next {
            let prices = Prices::default();
            self.instruments.push(Instrument {
                name,
                terms: None,
                prices,
                contract: None,
                has_unlogged_prices: false,
            });
        }
        self.by_spelling.insert(spelling.into(), id);
        id
    }

    /// All its terms but its legs. One that has had no definition takes them from its symbol and its product.
    pub fn definition(&self, id: InstrumentId) -> Definition {
        let Instrument { name, terms, .. } = &self[id];
        let is_defined = terms.is_some();
        let none = Terms::default();
        let terms = terms.as_deref().unwrap_or(&none);
        let shape = Shape::parse(name);
        let spelt_product = match shape {
            Some(Shape::Option(series, ..)) => {
                self.products.options.get(series.product).map_or(series.product, String::as_str)
            }
            Some(other) => other.product(),
            None => "",
        };
        let product = terms.product.as_deref().unwrap_or(spelt_product);
        let of_rules = self.products.futures.get(product).copied().unwrap_or_default();
        let is_option = terms.is_option || matches!(shape, Some(Shape::Option(..)));
        let tick = match (terms.tick, of_rules.tick, shape) {
            (Tick::Unknown, Some(tick), Some(Shape::Future(_))) if !is_option => Tick::Fixed(tick),
            (tick, ..) => tick,
        };
        Definition {
            name: name.clone(),
            product: product.into(),
            is_option,
            group: Group::new(&terms.group),
            tick,
            specs: Specs { multiplier: terms.specs.multiplier.or(of_rules.multiplier), ..terms.specs },
            legs: Vec::new(),
            expiry: terms.expiry,
            is_defined,
        }
    }

    /// The outrights that one of a spread buys, each once with its ratio. An outright has none.
    pub fn legs(&mut self, id: InstrumentId) -> Vec<(InstrumentId, i16)> {
        let mut legs = Vec::new();
        self.add_legs(id, 1, 0, &mut legs);
        legs.retain(|&(leg, ratio)| leg != id && ratio != 0);
        legs
    }

    fn add_legs(&mut self, id: InstrumentId, ratio: i16, depth: usize, legs: &mut Vec<(InstrumentId, i16)>) {
        let parts = if depth < DEEPEST_LEG { self.parts(id) } else { Vec::new() };
        for &(part, count) in &parts {
            self.add_legs(part, ratio.saturating_mul(count), depth + 1, legs);
        }
        if parts.is_empty() {
            match legs.iter_mut().find(|(leg, _)| *leg == id) {
                Some((_, sum)) => *sum = sum.saturating_add(ratio),
                None => legs.push((id, ratio)),
            }
        }
    }

    /// The legs that its definition lists, or else its symbol. Any of them may be a spread.
    fn parts(&mut self, id: InstrumentId) -> Vec<(InstrumentId, i16)> {
        let Instrument { name, terms, .. } = &self[id];
        let mut named = terms.as_ref().map(|terms| terms.legs.clone()).unwrap_or_default();
        if named.is_empty()
            && let Some(shape @ Shape::Spread(..)) = Shape::parse(name)
            && let Some((near, far)) = name.split_once('-')
        {
            // An equity-index calendar spread buys its far month. CME's others buy the near one.
            let near_ratio = if self.products.futures.contains_key(shape.product()) { -1 } else { 1 };
            named = vec![(near.into(), near_ratio), (far.into(), -near_ratio)];
        }
        named.iter().map(|(leg, ratio)| (self.find(leg), i16::from(*ratio))).collect()
    }
}
