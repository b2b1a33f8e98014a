//! The built-in editions, and the choice among them.

use super::calendar::{Calendar, DayKind};
use super::edition::{Edition, ProductId};
use super::term::Term;
use crate::error::{Error, Result, quoted};
use crate::month::MonthDates;
use jiff::civil::Date;
use limitgate_gate::symbol::{Month, Shape};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, LazyLock};

macro_rules! rules {
    ($($file:literal),+) => { concat!($(include_str!(concat!("../../rules/", $file))),+) };
}

/// The built-in editions' names and texts.
pub const BUILT_IN: [(&str, &str); 5] = [
    ("2008", rules!("2008.toml", "quarterly.toml")),
    ("2009", rules!("2009.toml", "quarterly.toml")),
    ("2013", rules!("2013.toml", "daily.toml")),
    ("2020", rules!("2020.toml", "daily.toml")),
    ("exchange", rules!("exchange.toml")),
];

/// Everything that a user may choose about the rules. A journal stores it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Choices {
    /// A built-in edition's name, or an edition's whole text. `None` lets the trade date pick.
    pub edition: Option<String>,
    /// Additions to the calendar.
    pub calendar: Vec<(Date, DayKind)>,
    pub allow_passive: bool,
    /// The codes of products whose orders pass unjudged.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unjudged: Vec<String>,
    /// Adds the halts of history. A server never does, so no journal stores it.
    #[serde(skip)]
    pub known_halts: bool,
}

impl Choices {
    /// Whether the symbol's product, or the asset that its definition gives, is among the unjudged.
    pub fn is_unjudged(&self, symbol: &str, asset: Option<&str>) -> bool {
        let is_named = |code: &String| {
            Some(code.as_str()) == asset || Shape::parse(symbol).is_some_and(|shape| shape.product() == code)
        };
        self.unjudged.iter().any(is_named)
    }
}

#[derive(Clone)]
pub struct Rulebook {
    /// In order of date. An edition is here once more for each of its changes.
    editions: Vec<Arc<Edition>>,
    pub calendar: Calendar,
    pub choices: Choices,
}

impl Rulebook {
    pub fn new(choices: Choices) -> Result<Self> {
        let texts: Vec<&str> = match choices.edition.as_deref() {
            None => BUILT_IN.iter().map(|(_, text)| *text).collect(),
            Some(chosen) => vec![built_in(chosen).unwrap_or(chosen)],
        };
        let parsed = texts.into_iter().map(Edition::parse).collect::<Result<Vec<_>>>()?;
        let editions: Vec<_> = parsed.into_iter().flatten().map(Arc::new).collect();
        let has_rule = |code: &&String| editions.iter().any(|edition| edition.option_class(code).is_some());
        if let Some(code) = choices.unjudged.iter().find(has_rule) {
            return Err(Error::HasRule(code.clone()));
        }
        Ok(Self { editions, calendar: Calendar::new(&choices.calendar), choices })
    }

    pub fn editions(&self) -> &[Arc<Edition>] {
        &self.editions
    }

    /// The edition in force on a trade date.
    pub fn edition_on(&self, date: Date) -> Result<&Arc<Edition>> {
        let is_chosen = |edition: &Edition| self.choices.edition.is_some() || edition.covers(date);
        let found = self.editions.iter().rfind(|edition| is_chosen(edition) && edition.has_changed_by(date));
        found.ok_or(Error::NoEdition(date))
    }

    /// A limits file may serve several editions, so those not chosen are searched too.
    pub fn all_editions(&self) -> impl Iterator<Item = &Edition> {
        static BUILT: LazyLock<Vec<Edition>> =
            LazyLock::new(|| BUILT_IN.iter().flat_map(|(_, text)| Edition::parse(text)).flatten().collect());
        let others = self.choices.edition.iter().flat_map(|_| BUILT.iter());
        self.editions.iter().map(|edition| &**edition).chain(others)
    }

    pub fn knows(&self, code: &str) -> bool {
        self.all_editions().any(|edition| edition.product(code).is_some())
    }

    /// Each row's name in the exchange's published table, with its product's code.
    pub fn published(&self) -> impl Iterator<Item = (&str, &str)> {
        let products = self.all_editions().flat_map(|edition| &edition.products);
        products
            .flat_map(|product| product.published.iter().map(|name| (name.as_str(), product.code.as_str())))
    }

    /// The term and the leader under which a product's thresholds for `term` are kept.
    pub fn storage_key(&self, code: &str, term: Term) -> Result<(Term, String), String> {
        // A spreadsheet turns 2008-01 into that month's first day.
        let month = Term::Month(Month::of(term.first_day()));
        let readings = [Some(term), Some(month).filter(|_| matches!(term, Term::Day(day) if day.day() == 1))];
        let holds = |term: Term| {
            self.all_editions().find_map(|edition| {
                let product =
                    edition.product(code).filter(|&product| term.suits(&edition.rule(product).formula))?;
                Some((term, edition.leader(product).code.clone()))
            })
        };
        readings.into_iter().flatten().find_map(holds).ok_or_else(|| self.why_no_thresholds(code, term))
    }

    /// Why a product has no thresholds for `term`.
    pub fn why_no_thresholds(&self, code: &str, term: Term) -> String {
        let formula =
            self.all_editions().find_map(|edition| Some(&edition.rule(edition.product(code)?).formula));
        let example = match formula {
            None => return format!("there is no product {}; `limitgate rules` lists them", quoted(code)),
            Some(formula) if formula.is_monthly() => "a month, such as 2008-01",
            Some(formula) if formula.is_daily() => "a day, such as 2025-04-07",
            Some(_) => "a quarter, such as 2008Q4",
        };
        format!("these rules give {code} no thresholds for {term}; its period is {example}")
    }

    /// Of the editions that list `code` with a formula that suits `term`, the nearest to it.
    pub fn nearest_with(&self, code: &str, term: Term) -> Option<(&Edition, ProductId)> {
        let date = term.last_day();
        let listed = self.editions.iter().filter_map(|edition| Some((&**edition, edition.product(code)?)));
        let suited: Vec<_> =
            listed.filter(|(edition, product)| term.suits(&edition.rule(*product).formula)).collect();
        let begun = suited.iter().rfind(|(edition, _)| {
            edition.first_trade_date.is_none_or(|first| first <= date) && edition.has_changed_by(date)
        });
        begun.or(suited.first()).copied()
    }
}

/// The text of the built-in edition of this name.
pub fn built_in(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, text)| *text)
}
