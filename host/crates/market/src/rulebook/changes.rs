//! An edition's changes by date. Each is laid over the keys as they stood before it.

use jiff::civil::Date;
use serde::Deserialize;
use toml::{Table, Value};

/// Keys that say what an edition is, and so cannot change within it.
const FIXED: [&str; 5] = ["version", "name", "first_trade_date", "last_trade_date", "changes"];

#[derive(Debug, Deserialize)]
pub struct Change {
    /// The first trade date on which it holds.
    pub from: Date,
    /// Dotted keys, which are taken out before the new values are put in.
    #[serde(default)]
    remove: Vec<String>,
    #[serde(flatten)]
    values: Table,
}

impl Change {
    pub fn apply(&self, keys: &mut Table) -> Result<(), String> {
        if let Some(key) = self.values.keys().chain(&self.remove).find(|key| FIXED.contains(&key.as_str())) {
            return Err(format!("{key} cannot change by date"));
        }
        for key in &self.remove {
            remove(keys, key).ok_or_else(|| format!("there is no key {key} to remove"))?;
        }
        lay_over(keys, &self.values);
        Ok(())
    }
}

fn remove(keys: &mut Table, dotted: &str) -> Option<Value> {
    match dotted.split_once('.') {
        Some((first, rest)) => remove(keys.get_mut(first)?.as_table_mut()?, rest),
        None => keys.remove(dotted),
    }
}

/// Tables are merged key by key. Any other value, a list included, is replaced whole.
fn lay_over(keys: &mut Table, values: &Table) {
    for (key, value) in values {
        match (keys.get_mut(key), value) {
            (Some(Value::Table(old)), Value::Table(new)) => lay_over(old, new),
            _ => drop(keys.insert(key.clone(), value.clone())),
        }
    }
}
