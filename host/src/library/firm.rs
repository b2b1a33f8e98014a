//! The firm's own limits, in an engine.

use super::engine::Engine;
use super::error::Error;
use super::time::Time;
use limitgate_engine::firm::{Firm, SharedRisk, products};
use limitgate_engine::{FirmNews, Id, Kind, Origin, Outcome};
use limitgate_files::input::risk::read_limits;
use limitgate_gate::{Price, Side, Verdict};
use limitgate_risk::{AccountUse, Risk, Switch, Use};
use std::path::Path;

/// What an [`Engine`] that has a risk file can be told of an account. Each is the event file's event of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AccountEvent<'a> {
    /// It moves the position, and comes off the order.
    Fill {
        /// The order's id, or empty.
        id: &'a str,
        /// The contract.
        symbol: &'a str,
        /// `None` takes the order's.
        side: Option<Side>,
        /// In points.
        price: Price,
        /// How many contracts.
        qty: u32,
    },
    /// The order with this id has so much still working. Zero ends it.
    Leaves(&'a str, u32),
    /// The position in this contract is so many, from this price. A short one is negative.
    Position(&'a str, i32, Price),
    /// Only cancels pass, in the account and in all that are under it.
    Kill,
    /// Only orders that reduce pass there.
    ReduceOnly,
    /// Lifts the account's holds.
    Release,
}

/// How much of one limit an account uses. Its figures are exact decimal numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LimitUse {
    /// Its key in the risk file.
    pub limit: &'static str,
    /// Such as `ES` or `ES.options`. Empty for a limit of the whole account.
    pub product: String,
    /// How much is in use.
    pub used: String,
    /// How much may be.
    pub most: String,
}

/// How an account stands, together with the accounts under it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AccountStanding {
    /// Its name in the risk file.
    pub name: String,
    /// The account above it.
    pub parent: Option<String>,
    /// What its orders are refused for, if it is closed.
    pub closed: Option<Verdict>,
    /// How many orders it has working.
    pub working: i64,
    /// The trade date's profit, as an exact decimal number.
    pub profit: String,
    /// Each limit that binds a sum.
    pub uses: Vec<LimitUse>,
}

impl From<AccountUse> for AccountStanding {
    fn from(AccountUse { name, parent, closed, working, profit, uses, .. }: AccountUse) -> Self {
        let convert = |Use { product, limit, used, most }: Use| {
            Some(LimitUse { limit: limit.key(), product, used: used?.to_string(), most: most?.to_string() })
        };
        Self {
            name,
            parent,
            closed,
            working,
            profit: profit.to_string(),
            uses: uses.into_iter().filter_map(convert).collect(),
        }
    }
}

impl Engine {
    /// Holds each later order to the limits of a risk file, in the account that the order names. A second call is a
    /// reload. After an error the old limits stay in force.
    pub fn set_risk(&mut self, file: impl AsRef<Path>) -> Result<(), Error> {
        let rulebook = self.inner.market().rulebook();
        let products = products(rulebook);
        let is_product = |code: &str| {
            products.futures.contains_key(code) || rulebook.choices.unjudged.iter().any(|own| own == code)
        };
        let limits =
            read_limits(file.as_ref(), &is_product).map_err(|cause| Error::Invalid(cause.to_string()))?;
        let new = || Firm::new(SharedRisk::new(Risk::new(products), None).into(), Vec::new()).into();
        self.inner.firm.get_or_insert_with(new).risk.lock().set_limits(limits);
        self.advance(Time(self.inner.market().now()))
    }

    /// Moves the clock on to `time`, and applies the event. An empty name is the default account, or for a switch
    /// the whole firm. A fill gets a verdict, as a trade does, and counts whatever that is.
    pub fn apply_to_account(
        &mut self,
        time: Time,
        account: &str,
        event: AccountEvent,
    ) -> Result<Option<Verdict>, Error> {
        let id_of = |id: &str| if id.is_empty() { Id::None } else { Id::Text(id.into()) };
        let of_firm = |news: FirmNews| Kind::Firm(news.into());
        let throw = |switch: Switch| of_firm(FirmNews::Switch { account: account.into(), switch });
        let (symbol, id, kind) = match event {
            AccountEvent::Fill { id, symbol, side, price, qty } => {
                (symbol, id, Kind::fill(side, price, qty, account, ""))
            }
            AccountEvent::Leaves(id, qty) => (
                "",
                id,
                of_firm(FirmNews::Outcome { account: account.into(), outcome: Outcome::Leaves(qty) }),
            ),
            AccountEvent::Position(symbol, qty, price) => {
                (symbol, "", of_firm(FirmNews::Position { account: account.into(), qty, price }))
            }
            AccountEvent::Kill if account.is_empty() => ("", "", Kind::Kill(true)),
            AccountEvent::Release if account.is_empty() => ("", "", Kind::Kill(false)),
            AccountEvent::Kill => ("", "", throw(Switch::Kill)),
            AccountEvent::ReduceOnly => ("", "", throw(Switch::ReduceOnly)),
            AccountEvent::Release => ("", "", throw(Switch::Release)),
        };
        self.run(time, symbol, (id_of(id), kind), Origin::Typed)
    }

    /// Each account of the risk file, followed by those under it.
    pub fn accounts(&self) -> Vec<AccountStanding> {
        let usage =
            self.inner.firm.as_ref().map(|firm| firm.risk.lock().ledger().usage(self.inner.market().now().0));
        usage.into_iter().flatten().map(AccountStanding::from).collect()
    }
}
