//! Reads an account's products.

use super::values::*;
use crate::limits::{Limit, Maxima, ProductLimits};
use limitgate_gate::Price;
use std::collections::BTreeMap;

/// It keeps every sum of sizes far within 64 bits.
const MOST_PARTS: i64 = 100_000;

pub struct ProductReader<'a> {
    pub is_product: &'a dyn Fn(&str) -> bool,
    /// All that the file has given so far.
    pub multipliers: BTreeMap<String, Price>,
}

fn read_maxima(maxima: &mut Maxima, limits: &[Limit], name: &str, whole: &Value) -> Outcome<()> {
    for (key, value) in table(name, whole)? {
        if !maximum(maxima, limits, key, value)? {
            return unknown_key(key, value, &[], limits);
        }
    }
    Ok(())
}

fn is_only_a_multiplier(value: &Value) -> bool {
    value.get_ref().as_table().is_some_and(|keys| matches!(entries(keys)[..], [("multiplier", _)]))
}

impl ProductReader<'_> {
    /// Each key that is given replaces its like in `products`, which are those of the account that this one is like.
    pub fn read(&mut self, products: &mut Vec<ProductLimits>, whole: &Value) -> Outcome<()> {
        let mut tables = table("products", whole)?;
        tables.sort_by_key(|(_, value)| is_only_a_multiplier(value));
        for (code, value) in tables {
            // A product that another includes has no limits of its own, but may have its multiplier.
            if is_only_a_multiplier(value) && products.iter().any(|other| other.weight(code).is_some()) {
                self.take_multiplier(code, table(code, value)?[0].1)?;
                continue;
            }
            let place = products.iter().position(|product| product.code == code);
            let mut product = match place {
                Some(place) => products.remove(place),
                None => {
                    ProductLimits { code: self.code(code, value, products.iter())?, ..Default::default() }
                }
            };
            self.read_product(&mut product, value, products)?;
            products.insert(place.unwrap_or(products.len()), product);
        }
        Ok(())
    }

    /// `named` are the products that the account has named so far.
    fn code<'a>(
        &self,
        code: &str,
        value: &Value,
        mut named: impl Iterator<Item = &'a ProductLimits>,
    ) -> Outcome<String> {
        if !(self.is_product)(code) {
            let cure = "write its code as CME does, or give its definitions with --instruments";
            fault(value, format!("{code:?} is no known product; {cure}"))
        } else if named.any(|product| product.weight(code).is_some()) {
            fault(value, format!("this account names {code} twice; list it or include it, once"))
        } else {
            Ok(code.into())
        }
    }

    fn take_multiplier(&mut self, code: &str, value: &Value) -> Outcome<()> {
        let multiplier = factor("multiplier", value)?;
        match self.multipliers.insert(code.into(), multiplier) {
            Some(other) if other != multiplier => {
                fault(value, format!("another account gives {code} a multiplier of {other}; give it once"))
            }
            _ => Ok(()),
        }
    }

    fn read_product(
        &mut self,
        product: &mut ProductLimits,
        whole: &Value,
        others: &[ProductLimits],
    ) -> Outcome<()> {
        for (key, value) in table(&product.code, whole)? {
            match key {
                "includes" => self.read_includes(product, value, others)?,
                "multiplier" => self.take_multiplier(&product.code, value)?,
                "options" => {
                    read_maxima(product.options.get_or_insert_default(), &Limit::OF_OPTIONS, key, value)?
                }
                "spreads" => read_maxima(&mut product.futures, &Limit::OF_SPREADS, key, value)?,
                _ if maximum(&mut product.futures, &Limit::OF_FUTURES, key, value)? => {}
                _ => {
                    let others = ["includes", "options", "spreads", "multiplier"];
                    return unknown_key(key, value, &others, &Limit::OF_FUTURES);
                }
            }
        }
        Ok(())
    }

    fn read_includes(
        &self,
        product: &mut ProductLimits,
        whole: &Value,
        others: &[ProductLimits],
    ) -> Outcome<()> {
        product.includes.clear();
        for (code, value) in table("includes", whole)? {
            let Some(count @ 1..) = integer(value).and_then(|count| u32::try_from(count).ok()) else {
                return fault(
                    value,
                    format!("give how many {code} count as one {}, as a whole number", product.code),
                );
            };
            let code = self.code(code, value, others.iter().chain([&*product]))?;
            product.includes.push((code, count));
        }
        if product.scale() > MOST_PARTS {
            return fault(whole, format!("these would divide a contract into over {MOST_PARTS} parts"));
        }
        Ok(())
    }
}
