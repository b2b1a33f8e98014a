//! Every instrument that has been heard of, by each of its spellings. The ledger has only those that the firm
//! has had to do with, so that half a million definitions cost its log nothing.

use crate::event::Definition;
use crate::ids::{ContractId, InstrumentId};
use crate::marks::{OptionTerms, Relation};
use crate::money::Money;
use crate::report::Group;
use crate::slab::Id;
use crate::terms::{Part, Products, Series, Terms};
use crate::ticks::Tick;
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::symbol::{Shape, tidy};
use limitgate_gate::{Price, Strike};
use std::ops::{Index, IndexMut};

/// A spread of spreads is opened no deeper than this, which ends any circle of definitions.
const DEEPEST_LEG: usize = 4;

/// An outright that one of a spread trades. The fields are those of a [`Leg`](crate::event::Leg).
#[derive(Clone, Copy)]
pub struct OpenedLeg {
    pub instrument: InstrumentId,
    pub ratio: i16,
    pub delta: u32,
}

pub struct Instrument {
    /// With its years in full.
    pub name: CompactString,
    /// `None` until it has had a definition.
    pub terms: Option<Box<Terms>>,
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
        &self.instruments[id.place()]
    }
}

impl IndexMut<InstrumentId> for Directory {
    #[inline]
    fn index_mut(&mut self, id: InstrumentId) -> &mut Instrument {
        &mut self.instruments[id.place()]
    }
}

impl Directory {
    pub fn new(products: Products, year: i16) -> Self {
        Self { products, year, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.instruments.len()
    }

    /// Forgets those of the ledger's contracts that `is_kept` does not pick.
    pub fn begin_day(&mut self, year: i16, is_kept: impl Fn(ContractId) -> bool) {
        if self.year != year {
            self.year = year;
            self.by_spelling.retain(|spelling, id| self.instruments[id.place()].name == spelling);
        }
        for instrument in &mut self.instruments {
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
        let next = InstrumentId::at(self.instruments.len() as u32);
        let id = *self.by_spelling.entry(name.clone()).or_insert(next);
        if id == next {
            self.instruments.push(Instrument {
                name,
                terms: None,
                contract: None,
                has_unlogged_prices: false,
            });
        }
        self.by_spelling.insert(spelling.into(), id);
        id
    }

    /// All its terms but its legs. One that has had no definition takes them from its symbol and its product.
    pub fn definition(&mut self, id: InstrumentId) -> Definition {
        // An option has its future's multiplier.
        let underlying = self.future_of(id).unwrap_or(id);
        let of_future = self[underlying].terms.as_ref().map(|terms| terms.specs).unwrap_or_default();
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
        let is_option = terms.future.is_some() || matches!(shape, Some(Shape::Option(..)));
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
            specs: terms.specs,
            money: Money::of(
                product,
                of_rules.multiplier,
                of_future.point_value.or(terms.specs.point_value),
                terms.specs.currency.or(of_future.currency),
            ),
            legs: Vec::new(),
            expiry: terms.expiry,
            is_defined,
        }
    }

    /// Its definition's, or else its product's.
    pub fn display_factor(&self, id: InstrumentId) -> Option<Price> {
        let of_rules = || self.products.futures.get(Shape::parse(&self[id].name)?.product())?.display_factor;
        self[id].terms.as_ref().and_then(|terms| terms.display_factor).or_else(of_rules)
    }

    /// What the rules say of an option's series.
    fn series(&self, id: InstrumentId) -> Option<Series> {
        let Shape::Option(series, ..) = Shape::parse(&self[id].name)? else { return None };
        self.products.series.as_ref()?(series.product, series.month(self.year))
    }

    fn future_of(&mut self, id: InstrumentId) -> Option<InstrumentId> {
        let defined = self[id].terms.as_ref().and_then(|terms| terms.future.clone());
        let name = defined.filter(|name| !name.is_empty()).or_else(|| Some(self.series(id)?.future))?;
        Some(self.find(&name)).filter(|&future| future != id)
    }

    /// Which other instruments' prices move this one's.
    pub fn relation(&mut self, id: InstrumentId) -> Relation {
        let Some(future) = self.future_of(id) else {
            let Some(Shape::Future(own)) = Shape::parse(&self[id].name) else { return Relation::None };
            return Relation::Month { product: own.product.into(), month: own.month(self.year) };
        };
        let terms = self[id].terms.as_deref();
        let series = self.series(id);
        // Only in the products of the rules is a symbol known to have its strike in points.
        let spelt = match Shape::parse(&self[id].name).filter(|_| series.is_some()) {
            Some(Shape::Option(_, right, price)) => Some(Strike { price, is_call: right == 'C' }),
            _ => None,
        };
        Relation::Option(OptionTerms {
            future,
            strike: terms.and_then(|terms| terms.specs.strike).or(spelt),
            expiry: terms.and_then(|terms| terms.expiry).or(series.map(|series| series.expiry)),
        })
    }

    /// The outrights that one of a spread buys, each once with its ratio. An outright has none.
    pub fn legs(&mut self, id: InstrumentId) -> Vec<OpenedLeg> {
        let mut legs = Vec::new();
        self.add_legs(OpenedLeg { instrument: id, ratio: 1, delta: 0 }, 0, &mut legs);
        legs.retain(|leg| leg.instrument != id && leg.ratio != 0);
        // A covered is held to the limits of its options first.
        legs.sort_by_key(|leg| leg.delta != 0);
        legs
    }

    fn add_legs(&mut self, whole: OpenedLeg, depth: usize, legs: &mut Vec<OpenedLeg>) {
        let parts = if depth < DEEPEST_LEG { self.parts(whole.instrument) } else { Vec::new() };
        for part in &parts {
            let instrument = self.find(&part.symbol);
            let ratio = whole.ratio.saturating_mul(part.ratio.into());
            self.add_legs(
                OpenedLeg { instrument, ratio, delta: part.delta.max(whole.delta) },
                depth + 1,
                legs,
            );
        }
        if parts.is_empty() {
            let is_alike =
                |leg: &&mut OpenedLeg| leg.instrument == whole.instrument && leg.delta | whole.delta == 0;
            match legs.iter_mut().find(is_alike) {
                Some(leg) => leg.ratio = leg.ratio.saturating_add(whole.ratio),
                None => legs.push(whole),
            }
        }
    }

    /// The legs that its definition lists, or else its symbol. Any of them may be a spread.
    fn parts(&self, id: InstrumentId) -> Vec<Part> {
        let Instrument { name, terms, .. } = &self[id];
        let named = terms.as_ref().map(|terms| terms.legs.clone()).unwrap_or_default();
        if named.is_empty()
            && let Some(shape @ Shape::Spread(..)) = Shape::parse(name)
            && let Some((near, far)) = name.split_once('-')
        {
            // An equity-index calendar spread buys its far month. CME's others buy the near one.
            let near_ratio = if self.products.futures.contains_key(shape.product()) { -1 } else { 1 };
            let part = |symbol: &str, ratio: i8| Part { symbol: symbol.into(), ratio, delta: 0 };
            return vec![part(near, near_ratio), part(far, -near_ratio)];
        }
        named
    }
}
