//! What the rules and the definitions say of a contract, as the firm's limits need it.

use jiff::civil::Date;
use limitgate_gate::symbol::{Month, Shape};
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{Definition, Points};
use limitgate_risk::{Part, Products, Series, Terms, Tick};
use std::sync::Arc;

/// Every product of every edition. Where editions differ on a tick, the finest is taken.
pub fn products(rulebook: &Rulebook) -> Products {
    let mut products = Products::default();
    for edition in rulebook.editions().iter().map(|edition| &**edition).chain(rulebook.all_editions()) {
        for listed in edition.ids().map(|id| &edition[id]) {
            let product = products.futures.entry(listed.code.clone()).or_default();
            let tick = listed.tick.price();
            product.tick = Some(product.tick.map_or(tick, |other| other.min(tick)));
            product.multiplier = product.multiplier.or(listed.multiplier.map(Points::price));
            product.display_factor = product.display_factor.or(listed.display_factor.map(Points::price));
            products.options.extend(listed.options.iter().flat_map(|class| {
                (1..=5).map(|week| (class.code.replace('#', &week.to_string()), listed.code.clone()))
            }));
        }
    }
    let rulebook = rulebook.clone();
    products.series = Some(Arc::new(move |class, month| series(&rulebook, class, month)));
    products
}

/// By the edition that is in force in the series' own month, or else by any that has its class.
fn series(rulebook: &Rulebook, class: &str, month: Month) -> Option<Series> {
    let date = Date::new(month.year().try_into().ok()?, month.number().try_into().ok()?, 1).ok()?;
    let in_force = rulebook.edition_on(date).ok().map(|edition| &**edition);
    in_force.into_iter().chain(rulebook.all_editions()).find_map(|edition| {
        let (product, _) = edition.option_class(class)?;
        let found = edition.option_series(&rulebook.calendar, class, month)?;
        Some(Series {
            future: format!("{}{}", edition[product].code, found.future),
            expiry: found.expiry.at.0,
        })
    })
}

fn parts_of(definition: &Definition) -> Vec<Part> {
    let deltas = definition.deltas.iter().copied().chain(std::iter::repeat(0));
    let parts = definition.parts.iter().zip(deltas);
    parts.map(|((symbol, ratio), delta)| Part { symbol: symbol.clone(), ratio: *ratio, delta }).collect()
}

pub(super) fn terms_of(name: &str, definition: &Definition) -> Terms {
    let product_of = |name: &str| Some(Shape::parse(name)?.product().into());
    let of_future = definition.underlying.as_deref().and_then(product_of);
    let by_table = definition
        .specs
        .tick_table
        .zip(definition.display_factor)
        .map(|(table, factor)| Tick::Table(table, factor.price()));
    Terms {
        product: of_future
            .or_else(|| definition.asset.as_deref().filter(|_| Shape::parse(name).is_none()).map(Into::into)),
        future: definition.underlying.clone(),
        display_factor: definition.display_factor.map(Points::price),
        group: definition.group.as_deref().unwrap_or_default().into(),
        tick: by_table.or(definition.tick.map(|tick| Tick::Fixed(tick.price()))).unwrap_or_default(),
        specs: definition.specs,
        legs: parts_of(definition),
        expiry: definition.expiry.map(|expiry| expiry.0),
    }
}
