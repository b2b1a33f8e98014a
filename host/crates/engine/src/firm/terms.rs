//! What the rules and the definitions say of a contract, as the firm's limits need it.

use limitgate_gate::symbol::Shape;
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{Definition, Points};
use limitgate_risk::{Products, Terms, Tick};

/// Every product of every edition. Where editions differ on a tick, the finest is taken.
pub fn products(rulebook: &Rulebook) -> Products {
    let mut products = Products::default();
    for edition in rulebook.editions().iter().map(|edition| &**edition).chain(rulebook.all_editions()) {
        for listed in edition.ids().map(|id| &edition[id]) {
            let product = products.futures.entry(listed.code.clone()).or_default();
            let tick = listed.tick.price();
            product.tick = Some(product.tick.map_or(tick, |other| other.min(tick)));
            product.multiplier = product.multiplier.or(listed.multiplier.map(Points::price));
            products.options.extend(listed.options.iter().flat_map(|class| {
                (1..=5).map(|week| (class.code.replace('#', &week.to_string()), listed.code.clone()))
            }));
        }
    }
    products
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
        is_option: definition.underlying.is_some(),
        group: definition.group.as_deref().unwrap_or_default().into(),
        tick: by_table.or(definition.tick.map(|tick| Tick::Fixed(tick.price()))).unwrap_or_default(),
        specs: definition.specs,
        legs: definition.parts.clone(),
        expiry: definition.expiry.map(|expiry| expiry.0),
    }
}
