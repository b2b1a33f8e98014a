//! Thresholds, and the table of those that have been loaded.

use crate::points::Points;
use crate::rulebook::{Product, Term};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::{self, Display};

/// The distances from the reference to the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Thresholds {
    pub band: Points,
    /// `None` for a product with a band all day.
    pub levels: Option<[Points; 3]>,
}

impl Thresholds {
    /// The band, then any levels.
    pub fn all(self) -> Vec<Points> {
        [self.band].into_iter().chain(self.levels.into_iter().flatten()).collect()
    }

    /// Refuses thresholds that are out of order, as a slip in typing would make them.
    pub fn new(band: Points, levels: Option<[Points; 3]>) -> Result<Self, String> {
        match levels {
            Some([one, two, three]) if !(band <= one && one < two && two < three) => Err(format!(
                "the band and levels {band}, {one}, {two} and {three} are out of order; they must rise"
            )),
            _ => Ok(Self { band, levels }),
        }
    }
}

/// Such as `550 / 1100 / 2200 / 3350`.
impl Display for Thresholds {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.band)?;
        self.levels.iter().flatten().try_for_each(|level| write!(out, " / {level}"))
    }
}

/// One row of a limits file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Loaded {
    #[serde(flatten)]
    thresholds: Thresholds,
    /// Of a trade date: the fixing of its primary month.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reference: Option<Points>,
}

/// All the thresholds loaded, by term and leader's code.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ThresholdTable(BTreeMap<Term, BTreeMap<String, Loaded>>);

impl ThresholdTable {
    pub fn get(&self, term: Term, leader: &Product) -> Option<Thresholds> {
        let of_term = self.0.get(&term)?;
        Some(of_term.get(&leader.code).or_else(|| of_term.get(leader.thresholds_of.as_ref()?))?.thresholds)
    }

    pub fn reference(&self, term: Term, leader: &Product) -> Option<Points> {
        self.0.get(&term)?.get(&leader.code)?.reference
    }

    /// Two different values for one product and term are an error: neither can be trusted.
    pub fn insert(&mut self, term: Term, leader: &str, thresholds: Thresholds) -> Result<(), String> {
        self.insert_with_reference(term, leader, thresholds, None)
    }

    pub fn insert_with_reference(
        &mut self,
        term: Term,
        leader: &str,
        thresholds: Thresholds,
        reference: Option<Points>,
    ) -> Result<(), String> {
        let known = self
            .0
            .entry(term)
            .or_default()
            .entry(leader.to_owned())
            .or_insert(Loaded { thresholds, reference });
        let differs = |known: &dyn Display, new: &dyn Display| {
            Err(format!("{leader} already has {known} for {term}, and this says {new}; keep only one"))
        };
        match known.reference.zip(reference) {
            _ if known.thresholds != thresholds => differs(&known.thresholds, &thresholds),
            Some((old, new)) if old != new => differs(&old, &new),
            _ => {
                known.reference = known.reference.or(reference);
                Ok(())
            }
        }
    }
}
