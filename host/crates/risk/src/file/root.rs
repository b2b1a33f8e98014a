//! Reads the keys that are of the whole file.

use super::accounts::AccountTables;
use super::products::ProductReader;
use super::values::*;
use crate::amount::Amount;
use crate::limits::RiskLimits;
use toml::de::DeTable;

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct FileError {
    pub line: usize,
    pub cause: String,
}

fn check_version(version: Option<&Value>) -> Outcome<()> {
    let Some(version) = version else {
        return Err((0, "the file has no version; begin it with the line version = 1".into()));
    };
    match integer(version) {
        Some(1) => Ok(()),
        None => fault(version, "the version is a number; write version = 1"),
        Some(_) => fault(version, "this program reads version 1 of the risk file; use a later release"),
    }
}

fn take_rates(limits: &mut RiskLimits, whole: &Value) -> Outcome<()> {
    for (code, value) in table("rates", whole)? {
        let rate = factor("a rate", value)?.into();
        let other = currency(Some(code), value)?;
        if other == limits.currency && rate != Amount::whole(1) {
            return fault(value, format!("{other} is the file's own currency, so its rate is 1"));
        } else if limits.rates.insert(other, rate).is_some() {
            return fault(value, format!("{other} has a rate already"));
        }
    }
    Ok(())
}

fn read(text: &str, is_product: &dyn Fn(&str) -> bool) -> Outcome<RiskLimits> {
    let root = DeTable::parse(text)
        .map_err(|error| (error.span().map_or(0, |span| span.start), error.message().to_owned()))?;
    let root = root.get_ref();
    check_version(root.get("version"))?;
    let mut limits = RiskLimits::default();
    if let Some(value) = root.get("currency") {
        limits.currency = currency(value.get_ref().as_str(), value)?;
    }
    for (key, value) in entries(root) {
        match key {
            "version" | "currency" => {}
            "rates" => take_rates(&mut limits, value)?,
            "accounts" => {
                let tables = AccountTables::new(value)?;
                let mut products = ProductReader { is_product, multipliers: Default::default() };
                limits.accounts = tables.read(&mut products)?;
                limits.multipliers = products.multipliers;
                tables.check(&limits)?;
            }
            _ => return unknown_key(key, value, &["version", "currency", "rates", "accounts"], &[]),
        }
    }
    if limits.accounts.is_empty() {
        return Err((
            0,
            "the file has no account, so every order would be refused; add [accounts.NAME]".into(),
        ));
    }
    Ok(limits)
}

impl RiskLimits {
    /// `is_product` says whether a code is that of a product.
    pub fn parse(text: &str, is_product: &dyn Fn(&str) -> bool) -> Result<Self, FileError> {
        read(text, is_product).map_err(|(place, cause)| FileError {
            line: 1 + text.bytes().take(place).filter(|&byte| byte == b'\n').count(),
            cause,
        })
    }
}
