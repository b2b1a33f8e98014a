//! The first step of an event: it finds all that could refuse the event, and changes nothing.

use crate::error::{Error, Result};
use crate::event::{Event, Kind, Origin};
use crate::state::State;
use crate::table::Claim;
use limitgate_gate::Entry;
use limitgate_gate::symbol::Shape;
use limitgate_market::{Key, News};

/// Where a symbol's entry is, or will be.
pub enum Placement {
    /// The edition has no such contract.
    Unknown,
    /// It has a slot, or there is room for it and for the primary months that it needs.
    Fits(Key),
    /// There is no room, and none is needed: this entry accepts nothing but cancels.
    Nowhere(Entry),
}

/// What is to be done besides the event itself.
#[derive(Default)]
pub struct Plan {
    /// A contract to place first.
    pub contract: Option<Key>,
    pub warning: Option<String>,
}

/// Whether the contract has a slot, or can take one from a contract with less than `claim`.
fn fits(state: &State, key: &Key, claim: Claim) -> bool {
    let market = state.market();
    market.find(key).is_some()
        || state.table().has_room(1 + market.missing_primaries(Some(key)).len(), claim, market)
}

/// For an order, a cancel, a trade, a fill, a quote or a bar.
pub fn placement(state: &State, kind: &Kind, name: &str) -> Result<Placement> {
    let market = state.market();
    let Some((key, entry)) = market.key(name).zip(market.entry_of(name)) else {
        return Ok(Placement::Unknown);
    };
    let leaves_a_trace = match kind {
        Kind::Order { .. } | Kind::Cancel | Kind::Fill { .. } => false,
        Kind::Trade { .. } => market.wants_trades(),
        _ => true,
    };
    let is_known = (entry.limits.is_some() && entry.state != limitgate_gate::State::Closed) || leaves_a_trace;
    if fits(state, &key, if is_known { Claim::Used } else { Claim::Unknown }) {
        Ok(Placement::Fits(key))
    } else if !is_known || matches!(kind, Kind::Cancel | Kind::Fill { .. }) {
        Ok(Placement::Nowhere(entry))
    } else {
        Err(Error::TableFull(key.name))
    }
}

/// For any other event. Unless `is_strict`, a symbol that the rules do not have is only warned of.
pub fn plan(state: &State, event: &Event, name: &str, is_strict: bool) -> Result<Plan> {
    let planned = match &event.kind {
        Kind::News(news) => news_plan(state, news, name, event.origin),
        Kind::Watch => watch_plan(state, name, event),
        Kind::Unwatch if !state.market().is_watched(name) => Err(Error::NotWatched(name.into())),
        _ => Ok(Plan::default()),
    };
    match planned {
        Err(Error::Rules(error @ limitgate_market::Error::UnknownSymbol { .. })) if !is_strict => {
            Ok(Plan { contract: None, warning: Some(error.to_string()) })
        }
        // An earlier release may have journalled a watch that there was no room for.
        Err(error) if event.origin == Origin::Trusted => {
            Ok(Plan { contract: None, warning: Some(error.to_string()) })
        }
        planned => planned,
    }
}

/// News is taken whether or not its contract has room, since the market keeps it by name.
fn news_plan(state: &State, news: &News, name: &str, origin: Origin) -> Result<Plan> {
    let market = state.market();
    if origin != Origin::Trusted {
        market.check_symbol(news, name)?;
    }
    if origin == Origin::Typed {
        market.check_price(news, name)?;
    }
    match market.subject(news, name) {
        Some(key) if fits(state, &key, Claim::Used) => Ok(Plan { contract: Some(key), warning: None }),
        Some(key) if matches!(news, News::Declare(_)) => Err(Error::TableFull(key.name)),
        _ => Ok(Plan::default()),
    }
}

fn watch_plan(state: &State, name: &str, event: &Event) -> Result<Plan> {
    let market = state.market();
    let key = state.market().watched_key(name)?;
    if let Some((id, holder)) = event.security().and_then(|id| Some((id, state.security(id)?)))
        && event.origin != Origin::Trusted
        && holder != market.full_name(name)
        && !market.has_expired(holder)
    {
        return Err(Error::IdTaken { id, holder: Shape::short(holder) });
    }
    if fits(state, &key, Claim::Used) {
        Ok(Plan { contract: Some(key), warning: None })
    } else {
        Err(Error::TableFull(key.name))
    }
}
