//! An edition file: every number, hour and link between products.

use super::changes::Change;
use super::numbers::{Level, Percent};
use crate::points::Points;
use jiff::civil::{Date, Time as Clock};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::ops::Index;

/// A length of time. Never zero, so a timer is always in the future.
pub type Minutes = NonZeroU16;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edition {
    #[serde(rename = "version")]
    pub(super) _version: u32,
    pub name: String,
    pub first_trade_date: Option<Date>,
    pub last_trade_date: Option<Date>,
    /// The trade date from which this state of the edition holds, unless it is the first.
    #[serde(skip)]
    pub changed_on: Option<Date>,
    #[serde(default)]
    pub(super) changes: Vec<Change>,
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
    /// When orders are first queued: after a trading day, and after a day with no session. With neither, there
    /// is no daily pre-open, and the pause is closed.
    pub preopen: Option<Clock>,
    pub preopen_after_break: Option<Clock>,
    /// How long before its end a scheduled pre-open takes no replaces.
    #[serde(default)]
    pub no_cancel_seconds: u16,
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

/// The dynamic circuit breaker. The defaults are what a file without those keys has always meant.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Breaker {
    pub percent: Percent,
    #[serde(default)]
    pub percent_of: BreakerBasis,
    pub window_minutes: Minutes,
    #[serde(default)]
    pub pause: BreakerPause,
    pub pause_minutes: Minutes,
    #[serde(default)]
    pub months: BreakerMonths,
    pub closing: Option<ClosingPause>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BreakerBasis {
    /// The earlier of the two trades that make the move.
    #[default]
    Trade,
    /// The contract's previous settlement. The width is then rounded down to the tick.
    Settlement,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BreakerPause {
    #[default]
    Halt,
    PreOpen,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BreakerMonths {
    /// Only the primary month's trades count, and it pauses every month.
    #[default]
    Primary,
    /// The lead month pauses every month, and any other month pauses alone.
    Each,
}

/// The shorter pause of the last `minutes` of trading.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClosingPause {
    pub minutes: Minutes,
    pub pause_seconds: NonZeroU16,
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
    /// The exchange's notices may give the band as `published_band` of the average instead.
    Percents { levels: [Percent; 3], step: Points, band_step: Points, published_band: Option<Percent> },
    /// Monthly: one band, all day, by the tier that a settlement falls in.
    Tiers(Vec<Tier>),
    /// For three months from March, June, September or December: three levels on both sides, all
    /// day. They are percentages of the average of the index's last `closes`, rounded down.
    Offsets { levels: [Percent; 3], step: Points, closes: NonZeroU16 },
    /// Daily: percentages of the cash index's close, around the fixing.
    Daily { band: Percent, levels: [Percent; 3], fixing_seconds: NonZeroU16 },
}

impl Formula {
    /// These are the products on foreign indexes, which the US stock market's hours and halts do not bind.
    pub fn is_monthly(&self) -> bool {
        matches!(self, Self::Tiers(_) | Self::Offsets { .. })
    }

    pub fn is_two_way(&self) -> bool {
        matches!(self, Self::Offsets { .. })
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
    /// What one point is worth, unless a definition says otherwise.
    pub multiplier: Option<Points>,
    /// Its first trade date. Before that it is closed.
    pub listed: Option<Date>,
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
    /// It is a standard-size contract, whose good-till orders must lie within the limits.
    #[serde(default)]
    pub standard_size: bool,
    /// The standard contract whose settlements stand in for this one's.
    pub standard: Option<String>,
    /// The cash index that its thresholds come from.
    pub index: Option<String>,
    /// Whose thresholds it takes when none are loaded for it.
    pub thresholds_of: Option<String>,
    /// Its own rounding step, in place of its formula's or its tick.
    pub step: Option<Points>,
    /// The names that its row has had in the exchange's published tables.
    #[serde(default, deserialize_with = "one_or_many")]
    pub published: Vec<String>,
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

fn one_or_many<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "a name, or a list of names")]
    enum Names {
        One(String),
        Many(Vec<String>),
    }
    Ok(match Names::deserialize(from)? {
        Names::One(name) => vec![name],
        Names::Many(names) => names,
    })
}

impl Edition {
    /// Whether this state of the edition had begun by `date`.
    pub fn has_changed_by(&self, date: Date) -> bool {
        self.changed_on.is_none_or(|from| from <= date)
    }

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
