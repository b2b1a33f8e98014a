//! Finds the slips that people make in typing news, before any of it is applied.

use crate::error::{Error, Result};
use crate::listing::Listing;
use crate::news::News;
use crate::points::Points;
use crate::references::name_of;
use crate::rulebook::Edition;
use crate::state::MarketState;
use limitgate_gate::symbol::Shape;
use rust_decimal::Decimal;

/// Refuses news of a symbol that none of the rules has. Where the feed decides, any may exist.
pub fn symbol(state: &MarketState, news: &News, name: &str) -> Result<()> {
    // A reference may be for the first trade date of the next edition.
    let in_any_edition =
        |test: &dyn Fn(&Edition) -> bool| state.rulebook.editions().iter().any(|edition| test(edition));
    let is_index = || in_any_edition(&|edition| edition.has_index(name));
    let is_future = || matches!(Shape::parse(name), Some(Shape::Future(future)) if in_any_edition(&|edition| edition.product(future.product).is_some()));
    let is_contract = || state.key(&state.full_name(name), false).is_some();
    let is_defined = || state.memory.feed.terms(&state.full_name(name)).is_some();
    let (event, wanted, is_known) = match news.content() {
        _ if state.edition().feed_decides() => return Ok(()),
        News::Settle(_) => ("settle", "contract", is_index() || is_future() || is_contract()),
        News::Fixing(_) => ("fixing", "contract", is_future()),
        News::List => ("list", "contract", is_future()),
        News::Index(_) => ("index", "index", is_index()),
        News::Declare(_) => ("declare", "contract", state.edition().product(name).is_some() || is_contract()),
        News::Band { .. } => ("band", "contract", is_contract() || is_defined()),
        News::Status(_) => (
            "status",
            "contract or product",
            state.edition().option_class(name).is_some() || is_contract() || is_defined(),
        ),
        _ => return Ok(()),
    };
    if is_known { Ok(()) } else { Err(unknown_symbol(state, event, name, wanted)) }
}

pub fn unknown_symbol(state: &MarketState, event: &'static str, name: &str, wanted: &'static str) -> Error {
    Error::UnknownSymbol { event, symbol: name.into(), edition: state.edition().name.clone(), wanted }
}

/// Refuses a reference that is over one and a half times, or under two thirds of, a price that it
/// should be near. No day's move is that large, and a slipped decimal point is far larger.
pub fn price(state: &MarketState, news: &News, name: &str) -> Result<()> {
    let (event, price) = match *news {
        News::Settle(price) => ("settle", price),
        News::Fixing(price) => ("fixing", price),
        _ => return Ok(()),
    };
    let is_far = |other: Points| {
        let (low, high) = (price.min(other).decimal(), price.max(other).decimal());
        high * Decimal::TWO > low * Decimal::from(3)
    };
    let full_name = state.full_name(name);
    let far = neighbours(state, &full_name).into_iter().find(|&(_, other)| is_far(other));
    match far
        .map(|(what, other)| format!("{what}, {other}"))
        .or_else(|| swallowed_by_its_band(state, &full_name, price))
    {
        Some(other) if !state.edition().feed_decides() => {
            Err(Error::Implausible { event, symbol: name.into(), price: price.to_string(), other })
        }
        _ => Ok(()),
    }
}

/// The latest settlement or fixing under this name.
fn last_value(state: &MarketState, name: &str) -> Option<Points> {
    state
        .memory
        .references
        .values()
        .rev()
        .find_map(|day| day.fixings.get(name).or(day.settlements.get(name)))
        .copied()
}

/// The prices that a reference should be near, each with what it is.
fn neighbours(state: &MarketState, name: &str) -> Vec<(String, Points)> {
    let (edition, references) = (state.edition(), state.references(state.date_served()));
    let others: Vec<String> = match state.listing(name) {
        Listing::Future((product, _)) => {
            references.daily_index(product).map(str::to_owned).into_iter().collect()
        }
        _ => {
            let products = edition.ids().filter(|&product| references.daily_index(product) == Some(name));
            let futures = products
                .flat_map(|product| [0, 3].map(|ahead| (product, state.family(product).primary.plus(ahead))));
            futures.map(|future| name_of(edition, future)).collect()
        }
    };
    let own = last_value(state, name).map(|value| ("its last value".to_owned(), value));
    let loaded = match state.listing(name) {
        Listing::Future(future) => references.loaded(future),
        _ => None,
    };
    own.or(loaded.map(|value| ("its reference in the limits file".to_owned(), value)))
        .into_iter()
        .chain(others.iter().filter_map(|other| Some((Shape::short(other), last_value(state, other)?))))
        .collect()
}

/// A day's thresholds may have been loaded with no index to compare a fixing with.
fn swallowed_by_its_band(state: &MarketState, name: &str, price: Points) -> Option<String> {
    let (Listing::Future((product, _)), references) =
        (state.listing(name), state.references(state.date_served()))
    else {
        return None;
    };
    let band = references.daily_index(product).and(references.thresholds(product))?.band;
    (price <= band).then(|| format!("any price that has a band of {band}"))
}
