//! What `limitgate risk check` says of each product's money.

use limitgate_gate::symbol::Shape;
use limitgate_gate::{Limits, Price};
use limitgate_globex::{Class, Directory, Instrument};
use limitgate_market::DecimalPrice;
use limitgate_records::text::printable;
use limitgate_risk::{Money, Products, RiskLimits};
use std::collections::BTreeSet;

/// The future of a product that expires first.
fn nearest<'a>(code: &str, directory: &'a Directory) -> Option<&'a Instrument> {
    let is_of_product = |future: &&Instrument| {
        future.class == Class::Future
            && Shape::parse(&future.symbol).is_some_and(|shape| shape.product() == code)
    };
    let all = directory.instruments().iter().map(|instrument| &**instrument);
    all.filter(is_of_product).min_by_key(|future| future.expiry.unwrap_or(i64::MAX))
}

/// The exchange sets a future's limits around its last price.
fn middle(Limits { low, high }: Limits) -> Option<Price> {
    (low > Price::MIN && high < Price::MAX).then(|| Price::from_nanos(low.nanos().midpoint(high.nanos())))
}

fn line(code: &str, limits: &RiskLimits, products: &Products, directory: &Directory) -> String {
    let future = nearest(code, directory);
    let specs = future.map(|future| future.specs).unwrap_or_default();
    let of_edition = products.futures.get(code).and_then(|product| product.multiplier);
    let money = Money::of(code, of_edition, specs.point_value, specs.currency);
    let unless = "Until then, an order that max_value or max_loss must value is refused.";
    let Some(multiplier) = limits.multiplier(code, money) else {
        return format!("{code} has no known multiplier; give products.{code}.multiplier. {unless}");
    };
    let currency = money.currency.unwrap_or(limits.currency);
    let stated =
        format!("{code} has a multiplier of {} {currency}, from {}", multiplier.value, multiplier.source);
    let Ok(point_value) = limits.point_value(code, money) else {
        return format!("{stated}, and {currency} has no rate; give rates.{currency}. {unless}");
    };
    let worth = |(future, price): (&Instrument, Price)| {
        let sum = point_value.decimal().checked_mul(price.decimal().abs())?.round_dp(2).normalize();
        Some(format!(
            "At {price}, the middle of its limits, one {} is worth {sum} {}.",
            future.symbol, limits.currency
        ))
    };
    let priced = future.and_then(|future| Some((future, middle(future.limits?)?))).and_then(worth);
    let unpriced = || format!("One contract is worth its price times {point_value} {}.", limits.currency);
    format!("{stated}. {}", priced.unwrap_or_else(unpriced))
}

/// A line for each product that any account lists or includes.
pub fn describe(limits: &RiskLimits, products: &Products, directory: &Directory) -> String {
    let mut codes = BTreeSet::new();
    for product in limits.accounts.iter().flat_map(|account| &account.products) {
        codes.insert(&product.code);
        codes.extend(product.includes.iter().map(|(code, _)| code));
    }
    let mut text = format!("Every sum of money is in {}.\n", limits.currency);
    for code in codes {
        text += &format!("  {}\n", printable(&line(code, limits, products, directory)));
    }
    text + "\n"
}
