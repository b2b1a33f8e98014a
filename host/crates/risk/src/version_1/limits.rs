//! The risk file that was in force, which version 1 kept as a list of settings.

use super::records::Settings;
use crate::amount::Amount;
use crate::limits::{AccountLimits, Limit, Maxima, ProductLimits, RiskLimits};
use limitgate_gate::Verdict;

pub fn limits_of(settings: &Settings) -> RiskLimits {
    let mut limits = RiskLimits::default();
    for ((name, key), value) in settings {
        let account = match limits.accounts.last_mut() {
            Some(account) if account.name == *name => account,
            _ => limits.accounts.push_mut(AccountLimits { name: name.clone(), ..AccountLimits::default() }),
        };
        set_of_account(account, key, value);
    }
    limits
}

/// A flag has a setting only where it is not the default.
fn set_of_account(account: &mut AccountLimits, key: &str, value: &str) {
    let words = || value.split(' ');
    match key {
        "sessions" => account.sessions = words().map(String::from).collect(),
        "parties" => account.parties = words().filter_map(|party| party.parse().ok()).collect(),
        "default" => account.is_default = true,
        "cancel_on_loss" => account.cancels_on_loss = true,
        "market_orders" => account.bars_market_orders = true,
        "warn" => {
            let reason = |word: &str| Verdict::ALL.into_iter().find(|reason| reason.name() == word);
            account.warn = words().filter_map(reason).collect();
        }
        _ => match key.strip_prefix("products.") {
            Some(rest) => set_of_product(&mut account.products, rest, value),
            None => set_maximum(&mut account.maxima, key, value),
        },
    }
}

fn set_of_product(products: &mut Vec<ProductLimits>, path: &str, value: &str) {
    let (code, key) = path.split_once('.').unwrap_or((path, ""));
    let product = match products.iter().position(|product| product.code == code) {
        Some(place) => &mut products[place],
        None => products.push_mut(ProductLimits { code: code.into(), ..ProductLimits::default() }),
    };
    match key.split_once('.').unwrap_or((key, "")) {
        ("options", key) => set_maximum(product.options.get_or_insert_default(), key, value),
        ("includes", code) => {
            let count = value.parse().ok().filter(|&count: &u32| count > 0);
            product.includes.extend(count.map(|count| (code.into(), count)));
        }
        _ => set_maximum(&mut product.futures, key, value),
    }
}

fn set_maximum(maxima: &mut Maxima, key: &str, value: &str) {
    match Limit::OF_ACCOUNT.into_iter().chain(Limit::OF_FUTURES).find(|limit| limit.key() == key) {
        Some(limit) if value == "band" => maxima.set_band(limit),
        Some(limit) => maxima.set(limit, Amount::parse(value)),
        None => {}
    }
}
