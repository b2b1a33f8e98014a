//! An edition file: every number, hour and link between products.

use crate::points::Points;
use jiff::civil::{Date, Time as Clock};
use limitgate_gate::Price;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::ops::Index;

/// A step of the ladder: 1, 2 or 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u8")]
pub struct Level(u8);

impl Level {
    pub const ALL: [Self; 3] = [Self(1), Self(2), Self(3)];
    pub const FIRST: Self = Self(1);
    pub const LAST: Self = Self(3);

    pub fn next(self) -> Self {
        Self(self.0 + 1).min(Self::LAST)
    }

    pub fn number(self) -> u8 {
        self.0
    }

    /// This level's one of three.
    pub fn of<T: Copy>(self, three: [T; 3]) -> T {
        three[usize::from(self.0 - 1)]
    }
}

impl TryFrom<u8> for Level {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        (1..=3).contains(&number).then_some(Self(number)).ok_or("a level is 1, 2 or 3")
    }
}

/// A percentage, above 0 and under 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "Points")]
pub struct Percent(Points);

impl Percent {
    pub fn of(self, value: Decimal) -> Decimal {
        value * self.0.decimal() / Decimal::ONE_HUNDRED
    }

    /// Whether `to` is this much of `from` away from it, or more.
    pub fn spans(self, from: Price, to: Price) -> bool {
        let whole = |price: Price| u128::from(price.nanos().unsigned_abs());
        from != to
            && u128::from(from.nanos().abs_diff(to.nanos())) * 100_000_000_000
                >= whole(from) * whole(self.0.price())
    }
}

impl TryFrom<Points> for Percent {
    type Error = &'static str;

    fn try_from(points: Points) -> Result<Self, Self::Error> {
        (points.decimal() < Decimal::ONE_HUNDRED).then_some(Self(points)).ok_or("a percentage is under 100")
    }
}

impl std::fmt::Display for Percent {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}%", self.0)
    }
}

/// A length of time. Never zero, so a timer is always in the future.
pub type Minutes = NonZeroU16;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edition {
    #[serde(rename = "version")]
    _version: u32,
    pub name: String,
    pub first_trade_date: Option<Date>,
    pub last_trade_date: Option<Date>,
    pub hours: Hours,
    pub before_open: Option<BeforeOpen>,
    pub nyse: Option<Nyse>,
    pub breaker: Option<Breaker>,
    #[serde(default)]
    pub(super) rules: BTreeMap<String, Rule>,
    #[serde(default, deserialize_with = "in_code_order")]
    pub(super) products: Vec<Product>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hours {
    pub open: Clock,
    pub open_after_break: Clock,
    pub pause: Option<[Clock; 2]>,
    pub late_open: Option<Clock>,
    pub regular: Clock,
    pub stock_close: Clock,
    pub close: Clock,
    pub holiday_close: Clock,
    pub early: EarlyClose,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EarlyClose {
    pub stock_close: Clock,
    pub close: Clock,
    /// How much sooner the afternoon's other rules fall.
    #[serde(default)]
    pub shift_minutes: u16,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BeforeOpen {
    HaltFrom(Clock),
    PreopenIfLockedAt([Clock; 2]),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Nyse {
    pub index: String,
    pub thresholds_of: Option<String>,
    pub percents: Option<[Percent; 3]>,
    pub futures_resume_minutes: Option<Minutes>,
    pub halts: Vec<NyseHalt>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NyseHalt {
    pub level: Level,
    pub before: Option<Clock>,
    /// `None` is the rest of the day.
    pub minutes: Option<Minutes>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Breaker {
    pub percent: Percent,
    pub window_minutes: Minutes,
    pub pause_minutes: Minutes,
}

/// What a family of products has in common.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub formula: Formula,
    pub ladder: Option<Ladder>,
    pub lapse: Option<Lapse>,
    #[serde(default)]
    pub lead_month_only: bool,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Formula {
    /// Quarterly: level 1 is a percentage, rounded down, and the others are multiples of it.
    Multiples { percent: Percent, step: Points, band_step: Points },
    /// Quarterly: each level is its own percentage, to the nearest step.
    Percents { levels: [Percent; 3], step: Points, band_step: Points },
    /// Monthly: one band, all day, by the tier that a settlement falls in.
    Tiers(Vec<Tier>),
    /// Daily: percentages of the cash index's close, around the fixing.
    Daily { band: Percent, levels: [Percent; 3], fixing_seconds: NonZeroU16 },
}

impl Formula {
    pub fn is_monthly(&self) -> bool {
        matches!(self, Self::Tiers(_))
    }

    pub fn is_daily(&self) -> bool {
        matches!(self, Self::Daily { .. })
    }

    pub fn is_quarterly(&self) -> bool {
        !self.is_monthly() && !self.is_daily()
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tier {
    pub up_to: Option<Points>,
    pub band: Points,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ladder {
    pub period_minutes: Minutes,
    pub halt_minutes: Minutes,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lapse {
    pub at: Clock,
    pub to_level: Level,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Product {
    #[serde(skip)]
    pub code: String,
    pub name: String,
    pub chapter: Option<String>,
    pub tick: Points,
    pub(super) rule: Option<String>,
    pub(super) follows: Option<String>,
    pub(super) primary: Option<Primary>,
    pub(super) lead_days: Option<u8>,
    #[serde(default)]
    pub(super) expiry: LastDay,
    pub late_open_follows: Option<String>,
    /// Times of day at which it does not trade, though the others do.
    #[serde(default)]
    pub closed: Vec<[Clock; 2]>,
    #[serde(default)]
    pub options_rule: bool,
    /// The standard contract whose settlements stand in for this one's.
    pub standard: Option<String>,
    /// The cash index that its thresholds come from.
    pub index: Option<String>,
    /// Whose thresholds it takes when none are loaded for it.
    pub thresholds_of: Option<String>,
    /// Its own rounding step, in place of its formula's or its tick.
    pub step: Option<Points>,
    /// Its row in the exchange's published table.
    pub published: Option<String>,
    /// What a price on the wire is multiplied by to give points, unless a definition says otherwise.
    pub display_factor: Option<Points>,
    /// The security group of its futures, unless a definition says otherwise.
    pub group: Option<String>,
    /// The codes of its options. Its own code is always one.
    #[serde(default)]
    pub options: Vec<OptionClass>,
    #[serde(skip)]
    pub leader: ProductId,
    /// The lock group of a leader whose options stop with it.
    #[serde(skip)]
    pub lock_group: Option<u8>,
}

/// One code, or one code a week, under which a product has options.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OptionClass {
    /// `#` stands for the number of the week, from 1 to 5.
    pub code: String,
    #[serde(default)]
    pub(super) expires: OptionExpiry,
    /// Their security group, unless a definition says otherwise.
    pub group: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum OptionExpiry {
    /// With the future in a quarterly month, and on the third Friday in the others.
    #[default]
    Monthly,
    MonthEnd,
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Primary {
    Nearest,
    Lead,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum LastDay {
    /// At the start of regular hours.
    #[default]
    ThirdFriday,
    /// At the close.
    DayBeforeThirdFriday,
    /// At the close.
    #[serde(rename = "day-before-second-friday")]
    EveOfSecond,
}

/// A product's position in its edition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProductId(pub usize);

fn in_code_order<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Vec<Product>, D::Error> {
    let products = BTreeMap::<String, Product>::deserialize(from)?;
    Ok(products.into_iter().map(|(code, product)| Product { code, ..product }).collect())
}

impl Edition {
    pub fn covers(&self, date: Date) -> bool {
        self.first_trade_date.is_some_and(|first| first <= date)
            && self.last_trade_date.is_none_or(|last| date <= last)
    }

    /// An edition with no products takes every limit and halt from the feed.
    pub fn feed_decides(&self) -> bool {
        self.products.is_empty()
    }

    pub fn ids(&self) -> impl Iterator<Item = ProductId> + use<> {
        (0..self.products.len()).map(ProductId)
    }

    pub fn product(&self, code: &str) -> Option<ProductId> {
        self.products.binary_search_by(|product| product.code.as_str().cmp(code)).ok().map(ProductId)
    }

    /// Whether a rule uses the close of this index.
    pub fn has_index(&self, name: &str) -> bool {
        let of_products = self.products.iter().filter_map(|product| product.index.as_ref());
        of_products.chain(self.nyse.as_ref().map(|nyse| &nyse.index)).any(|index| index == name)
    }

    pub fn leader(&self, product: ProductId) -> &Product {
        &self[self[product].leader]
    }

    /// The rule of the product's leader.
    pub fn rule(&self, product: ProductId) -> &Rule {
        &self.rules[self.leader(product).rule.as_deref().unwrap_or_default()]
    }
}

impl Index<ProductId> for Edition {
    type Output = Product;

    fn index(&self, product: ProductId) -> &Product {
        &self.products[product.0]
    }
}
