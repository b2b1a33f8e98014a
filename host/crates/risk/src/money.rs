//! What one point of a contract is worth.

use crate::amount::{Amount, BILLION};
use crate::breach::Missing;
use crate::limits::RiskLimits;
use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_gate::{Currency, Price};
use std::fmt::{self, Display};

/// CME's most traded products, by the dollars that one point is worth. A point is a unit of the wire's price
/// times its display factor, so for grains and livestock it is a cent.
const IN_DOLLARS: &[(&str, &[&str])] = &[
    ("0.1", &["MBT", "MET"]),
    ("5", &["BTC", "NKD"]),
    ("10", &["MGC", "XC", "XK", "XW"]),
    ("50", &["ETH", "KE", "PL", "ZC", "ZO", "ZS", "ZW"]),
    ("100", &["GC", "MCL", "PA", "ZM"]),
    ("400", &["HE", "LE"]),
    ("500", &["GF", "QM"]),
    ("600", &["ZL"]),
    ("1000", &["BZ", "CL", "SIL", "TN", "UB", "ZB", "ZF", "ZN"]),
    ("2000", &["ZT"]),
    ("2500", &["GE", "SR3"]),
    ("4167", &["SR1", "ZQ"]),
    ("5000", &["SI"]),
    ("10000", &["NG"]),
    ("25000", &["HG"]),
    ("42000", &["HO", "RB"]),
    ("62500", &["6B"]),
    ("100000", &["6A", "6C", "6N"]),
    ("125000", &["6E", "6S"]),
    ("500000", &["6M"]),
    ("12500000", &["6J"]),
];
const IN_YEN: &[(&str, &[&str])] = &[("100", &["ENY"]), ("500", &["NIY"])];

/// Where a multiplier comes from. The first that has one counts.
#[derive(Clone, Copy, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub enum Source {
    RiskFile,
    Edition,
    BuiltIn,
    Definition,
}

impl Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::RiskFile => "the risk file",
            Self::Edition => "the edition",
            Self::BuiltIn => "the built-in table",
            Self::Definition => "its definition",
        })
    }
}

/// The money that one point is worth, in the contract's own currency.
#[derive(Clone, Copy, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Multiplier {
    pub value: Price,
    pub source: Source,
}

/// What is known of a contract's money, apart from the risk file.
#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Money {
    pub multiplier: Option<Multiplier>,
    pub currency: Option<Currency>,
}

fn built_in(product: &str) -> Option<(Price, Currency)> {
    let find = |table: &[(&str, &[&str])]| {
        let (value, _) = table.iter().find(|(_, products)| products.contains(&product))?;
        Some(value.parse::<Price>().expect("the table's values are numbers"))
    };
    let in_dollars = find(IN_DOLLARS).map(|value| (value, Currency::USD));
    in_dollars.or_else(|| Some((find(IN_YEN)?, Currency::JPY)))
}

impl Money {
    /// `defined` and `currency` are the definition's. An edition's products are in dollars, unless either the
    /// definition or the built-in table says otherwise.
    pub fn of(
        product: &str,
        of_edition: Option<Price>,
        defined: Option<Price>,
        currency: Option<Currency>,
    ) -> Self {
        let listed = built_in(product);
        let sources = [
            (of_edition, Source::Edition),
            (listed.map(|(value, _)| value), Source::BuiltIn),
            (defined, Source::Definition),
        ];
        Self {
            multiplier: sources
                .into_iter()
                .find_map(|(value, source)| Some(Multiplier { value: value?, source })),
            currency: currency.or(listed.map(|(_, currency)| currency)).or(of_edition.map(|_| Currency::USD)),
        }
    }
}

impl RiskLimits {
    pub fn multiplier(&self, product: &str, money: Money) -> Option<Multiplier> {
        let own = self.multipliers.get(product).map(|&value| Multiplier { value, source: Source::RiskFile });
        own.or(money.multiplier)
    }

    /// What one point is worth in the file's own currency. A contract whose currency nothing names is in that.
    pub fn point_value(&self, product: &str, money: Money) -> Result<Price, Missing> {
        let multiplier = self.multiplier(product, money).ok_or(Missing::Multiplier)?;
        let rate = match money.currency.filter(|&currency| currency != self.currency) {
            Some(currency) => *self.rates.get(&currency).ok_or(Missing::Rate(currency))?,
            None => Amount::whole(1),
        };
        let value = i128::from(multiplier.value.nanos()).saturating_mul(rate.0) / BILLION;
        Ok(Price::from_nanos(value.clamp(1, i64::MAX.into()) as i64))
    }
}
