//! Thresholds and limit prices.

use super::error::{Error, points};
use limitgate_gate::{Limits, Price};
use limitgate_market::Points;
use limitgate_market::limits::{self, Rounder, ThresholdTable, round_fixing};
use limitgate_market::rulebook::{Choices, Edition, ProductId, Rulebook, Term};

/// The distances from a reference price to its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Thresholds {
    /// Either side of the reference, outside regular hours.
    pub band: Price,
    /// Under the reference, in regular hours. `None` for a product with a band all day.
    pub levels: Option<[Price; 3]>,
}

impl Thresholds {
    /// Thresholds as the exchange published them.
    pub fn new(band: Price, levels: Option<[Price; 3]>) -> Self {
        Self { band, levels }
    }

    fn checked(self) -> Result<limits::Thresholds, Error> {
        let levels =
            self.levels.map(|[one, two, three]| Ok::<_, Error>([points(one)?, points(two)?, points(three)?]));
        limits::Thresholds::new(points(self.band)?, levels.transpose()?).map_err(Error::Invalid)
    }
}

/// The editions of the rules, with any thresholds that they need.
///
/// A `period` is a quarter (`2008Q4`), a month (`2008-01`) or a trade date (`2025-04-07`), as the
/// product's rule of that time has it.
///
/// ```
/// let rules = limitgate::Rules::by_trade_date();
/// let thresholds = rules.thresholds("ES", "2025-04-07", "5074.08".parse()?)?;
/// let limits = rules.limit_prices("ES", "2025-04-07", "5110.25".parse()?, thresholds)?;
/// assert_eq!(limits[1].low.to_string(), "4755.25");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Rules {
    pub(crate) rulebook: Rulebook,
    pub(crate) thresholds: ThresholdTable,
}

fn with_history() -> Choices {
    Choices { known_halts: true, ..Choices::default() }
}

impl Rules {
    /// The built-in editions, each on the trade dates that it was in force.
    pub fn by_trade_date() -> Self {
        let rulebook = Rulebook::new(with_history()).expect("the built-in editions are tested");
        Self { rulebook, thresholds: ThresholdTable::default() }
    }

    /// One edition on every date: a built-in one by its name, such as `2020`, or your own as TOML.
    pub fn edition(name_or_text: &str) -> Result<Self, Error> {
        let rulebook = Rulebook::new(Choices { edition: Some(name_or_text.into()), ..with_history() })
            .map_err(Error::of)?;
        Ok(Self { rulebook, thresholds: ThresholdTable::default() })
    }

    /// Leaves out the halts and pauses that really happened, which an [`Engine`](crate::Engine) otherwise adds.
    pub fn without_known_halts(mut self) -> Self {
        self.rulebook.choices.known_halts = false;
        self
    }

    /// Computes a product's thresholds. `basis` is the average close of the month before a quarter,
    /// the lead month's settlement before a month (for today's Nikkei, the index's average), or the index's
    /// close before a trade date.
    pub fn thresholds(&self, product: &str, period: &str, basis: Price) -> Result<Thresholds, Error> {
        let ((term, edition, product), basis) = (self.find(product, period)?, points(basis)?);
        let working = match term {
            Term::Quarter(_) => limits::quarterly(edition, product, basis.decimal()),
            Term::Month(_) => limits::monthly(edition, product, basis),
            Term::Day(_) => limits::daily(edition, product, basis),
        };
        let limits::Thresholds { band, levels } = working.map_err(Error::Invalid)?.thresholds;
        Ok(Thresholds { band: band.price(), levels: levels.map(|levels| levels.map(Points::price)) })
    }

    /// The limits under the band, then those at each level. `reference` is a settlement, or for a trade
    /// date a fixing.
    pub fn limit_prices(
        &self,
        product: &str,
        period: &str,
        reference: Price,
        thresholds: Thresholds,
    ) -> Result<Vec<Limits>, Error> {
        let ((term, edition, product), reference) = (self.find(product, period)?, points(reference)?);
        let reference = if matches!(term, Term::Day(_)) {
            round_fixing(edition, product, reference).map_err(Error::Invalid)?
        } else {
            reference
        };
        Ok(Rounder { tick: edition[product].tick }.all(
            &edition.rule(product).formula,
            reference,
            thresholds.checked()?,
        ))
    }

    /// Gives an [`Engine`](crate::Engine) a quarter's or a month's thresholds. It works out a trade date's
    /// from the index's close.
    pub fn set_thresholds(
        &mut self,
        product: &str,
        period: &str,
        thresholds: Thresholds,
    ) -> Result<(), Error> {
        let (term, leader) = self
            .rulebook
            .storage_key(product, self.find(product, period)?.0)
            .map_err(Error::UnknownSymbol)?;
        self.thresholds.insert(term, &leader, thresholds.checked()?).map_err(Error::Invalid)
    }

    fn find(&self, product: &str, period: &str) -> Result<(Term, &Edition, ProductId), Error> {
        let term = period.parse::<Term>().map_err(|cause| Error::Invalid(cause.to_string()))?;
        let missing = || Error::UnknownSymbol(self.rulebook.why_no_thresholds(product, term));
        self.rulebook
            .nearest_with(product, term)
            .map(|(edition, product)| (term, edition, product))
            .ok_or_else(missing)
    }
}
