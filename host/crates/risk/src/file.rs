//! Reads a risk file. A number is taken from its text, so that it is exact.

use crate::amount::{Amount, BILLION};
use crate::limits::{AccountLimits, Limit, Maxima, ProductLimits, RiskLimits};
use limitgate_gate::{Currency, Price, Verdict};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const ACCOUNT_KEYS: &str = "sessions, parties, default, max_working, max_rate, max_repeats, max_loss, cancel_on_loss, market_orders, strict_replaces, warn or products";
const PRODUCT_KEYS: &str = "max_order, max_value, max_through, max_position or max_contract_position";
/// It keeps every sum of sizes far within 64 bits.
const MOST_PARTS: i64 = 100_000;

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct FileError {
    pub line: usize,
    pub cause: String,
}

/// A place in the text, and what is wrong there.
type Outcome<T> = Result<T, (usize, String)>;
type Value<'a> = Spanned<DeValue<'a>>;

fn fault<T>(value: &Value, cause: impl Into<String>) -> Outcome<T> {
    Err((value.span().start, cause.into()))
}

/// In the order of the text.
fn entries<'a, 'i>(table: &'a DeTable<'i>) -> Vec<(&'a str, &'a Value<'i>)> {
    let mut entries: Vec<_> = table.iter().map(|(key, value)| (key.get_ref().as_ref(), value)).collect();
    entries.sort_by_key(|(_, value)| value.span().start);
    entries
}

fn table<'a, 'i>(key: &str, value: &'a Value<'i>) -> Outcome<Vec<(&'a str, &'a Value<'i>)>> {
    value
        .get_ref()
        .as_table()
        .map_or_else(|| fault(value, format!("{key} must be a table")), |found| Ok(entries(found)))
}

fn list<T>(key: &str, value: &Value, item: impl Fn(&Value) -> Outcome<T>) -> Outcome<Vec<T>> {
    match value.get_ref().as_array() {
        Some(items) => items.iter().map(item).collect(),
        None => fault(value, format!("{key} must be a list, in square brackets")),
    }
}

fn flag(key: &str, value: &Value) -> Outcome<bool> {
    value.get_ref().as_bool().map_or_else(|| fault(value, format!("{key} must be true or false")), Ok)
}

fn integer(value: &Value) -> Option<i128> {
    value.get_ref().as_integer().and_then(|found| i128::from_str_radix(found.as_str(), found.radix()).ok())
}

fn number(key: &str, value: &Value) -> Outcome<Amount> {
    let found = match value.get_ref() {
        DeValue::Float(float) => Amount::parse(float.as_str()),
        DeValue::String(text) => Amount::parse(text),
        _ => integer(value).map(|whole| Amount(whole.saturating_mul(BILLION))),
    };
    match found {
        None => fault(value, format!("{key} must be a number, with at most 9 decimal places")),
        Some(Amount(..0)) => fault(value, format!("{key} is negative; a limit is zero or more")),
        Some(found) if found > Amount::MOST => {
            fault(value, format!("{key} is over {}; leave it out for no limit", Amount::MOST))
        }
        Some(found) => Ok(found),
    }
}

/// A multiplier or a rate.
fn factor(key: &str, value: &Value) -> Outcome<Price> {
    match number(key, value).map(|amount| i64::try_from(amount.0)) {
        Ok(Ok(nanos @ 1..)) => Ok(Price::from_nanos(nanos)),
        _ => fault(
            value,
            format!("{key} must be above zero and under 9 billion, with at most 9 decimal places"),
        ),
    }
}

fn currency(code: Option<&str>, value: &Value) -> Outcome<Currency> {
    let found = code.and_then(|code| Currency::new(code.as_bytes()));
    found.map_or_else(|| fault(value, "a currency is a code of three letters, such as \"USD\""), Ok)
}

/// Returns whether the key is that of one of `limits`.
fn maximum(maxima: &mut Maxima, limits: &[Limit], key: &str, value: &Value) -> Outcome<bool> {
    let Some(&limit) = limits.iter().find(|limit| limit.key() == key) else { return Ok(false) };
    if limit == Limit::Through && value.get_ref().as_str() == Some("band") {
        maxima.is_through_band = true;
        return Ok(true);
    }
    let amount = number(key, value)?;
    if matches!(limit, Limit::Working | Limit::Rate | Limit::Repeats) && amount.0 % BILLION != 0 {
        return fault(value, format!("{key} must be a whole number"));
    }
    maxima.set(limit, Some(amount));
    Ok(true)
}

fn reason(value: &Value) -> Outcome<Verdict> {
    let can_warn = |reason: &Verdict| {
        reason.is_the_firms()
            && !matches!(reason, Verdict::UnknownAccount | Verdict::UnknownPosition | Verdict::ReduceOnly)
    };
    let reasons = || Verdict::ALL.into_iter().filter(can_warn);
    reasons().find(|reason| Some(reason.name()) == value.get_ref().as_str()).map_or_else(
        || {
            fault(
                value,
                format!(
                    "only these reasons can be set to warn: {}",
                    reasons().map(Verdict::name).collect::<Vec<_>>().join(", ")
                ),
            )
        },
        Ok,
    )
}

fn session(value: &Value) -> Outcome<String> {
    let is_sound =
        |text: &&str| (4..=8).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let cause = "a session is its id of three characters and then its firm's id, such as \"ABC123\"";
    value.get_ref().as_str().filter(is_sound).map_or_else(|| fault(value, cause), |text| Ok(text.into()))
}

struct Reader<'a> {
    is_product: &'a dyn Fn(&str) -> bool,
    limits: RiskLimits,
}

impl Reader<'_> {
    /// `taken` are the products that the account has named so far.
    fn code(&self, code: &str, value: &Value, taken: &mut Vec<String>) -> Outcome<String> {
        if !(self.is_product)(code) {
            return fault(
                value,
                format!(
                    "{code:?} is no known product; write its code as CME does, or give its definitions with --instruments"
                ),
            );
        } else if taken.iter().any(|other| other == code) {
            return fault(value, format!("this account names {code} twice; list it or include it, once"));
        }
        taken.push(code.into());
        Ok(code.into())
    }

    fn take_multiplier(&mut self, code: &str, value: &Value) -> Outcome<()> {
        let multiplier = factor("multiplier", value)?;
        match self.limits.multipliers.insert(code.into(), multiplier) {
            Some(other) if other != multiplier => {
                fault(value, format!("another account gives {code} a multiplier of {other}; give it once"))
            }
            _ => Ok(()),
        }
    }

    /// A product that another includes has no limits of its own, but may have a table with only its multiplier.
    fn products(&mut self, whole: &Value) -> Outcome<Vec<ProductLimits>> {
        let is_only_a_multiplier = |value: &Value| {
            value.get_ref().as_table().is_some_and(|keys| matches!(entries(keys)[..], [("multiplier", _)]))
        };
        let mut tables = table("products", whole)?;
        tables.sort_by_key(|(_, value)| is_only_a_multiplier(value));
        let mut products = Vec::new();
        let mut taken: Vec<String> = Vec::new();
        for (code, value) in tables {
            if is_only_a_multiplier(value) && taken.iter().any(|other| other == code) {
                self.take_multiplier(code, table(code, value)?[0].1)?;
            } else {
                products.push(self.product(code, value, &mut taken)?);
            }
        }
        Ok(products)
    }

    fn take_rates(&mut self, whole: &Value) -> Outcome<()> {
        for (code, value) in table("rates", whole)? {
            let rate = factor("a rate", value)?.into();
            let other = currency(Some(code), value)?;
            if other == self.limits.currency && rate != Amount::whole(1) {
                return fault(value, format!("{other} is the file's own currency, so its rate is 1"));
            } else if self.limits.rates.insert(other, rate).is_some() {
                return fault(value, format!("{other} has a rate already"));
            }
        }
        Ok(())
    }

    fn product(&mut self, code: &str, whole: &Value, taken: &mut Vec<String>) -> Outcome<ProductLimits> {
        let mut product = ProductLimits { code: self.code(code, whole, taken)?, ..ProductLimits::default() };
        for (key, value) in table(code, whole)? {
            match key {
                "includes" => {
                    for (code, count) in table(key, value)? {
                        let Some(number @ 1..) = integer(count).and_then(|number| u32::try_from(number).ok())
                        else {
                            return fault(
                                count,
                                format!(
                                    "give how many {code} count as one {}, as a whole number",
                                    product.code
                                ),
                            );
                        };
                        product.includes.push((self.code(code, count, taken)?, number));
                    }
                    if product.scale() > MOST_PARTS {
                        return fault(
                            value,
                            format!("these would divide a contract into over {MOST_PARTS} parts"),
                        );
                    }
                }
                "multiplier" => self.take_multiplier(code, value)?,
                "options" => {
                    let options = product.options.insert(Maxima::default());
                    for (key, value) in table(key, value)? {
                        if !maximum(options, &Limit::OF_PRODUCT, key, value)? {
                            return fault(value, format!("{key:?} is none of {PRODUCT_KEYS}"));
                        }
                    }
                }
                _ if maximum(&mut product.futures, &Limit::OF_PRODUCT, key, value)? => {}
                _ => {
                    return fault(
                        value,
                        format!("{key:?} is none of includes, options, multiplier, {PRODUCT_KEYS}"),
                    );
                }
            }
        }
        Ok(product)
    }

    fn account(&mut self, name: &str, whole: &Value) -> Outcome<AccountLimits> {
        let mut account = AccountLimits { name: name.into(), ..AccountLimits::default() };
        if name.is_empty() {
            return fault(whole, "an account needs a name");
        }
        let party = |value: &Value| {
            let id = integer(value).and_then(|id| u64::try_from(id).ok());
            id.map_or_else(|| fault(value, "a party is a PartyDetailsListReqID, as a whole number"), Ok)
        };
        let keys = table(name, whole)?;
        for &(key, value) in &keys {
            match key {
                "sessions" => account.sessions = list(key, value, session)?,
                "parties" => account.parties = list(key, value, party)?,
                "default" => account.is_default = flag(key, value)?,
                "cancel_on_loss" => account.cancels_on_loss = flag(key, value)?,
                "market_orders" => account.bars_market_orders = !flag(key, value)?,
                "strict_replaces" => account.has_loose_replaces = !flag(key, value)?,
                "warn" => account.warn = list(key, value, reason)?,
                "products" => account.products = self.products(value)?,
                _ if maximum(&mut account.maxima, &Limit::OF_ACCOUNT, key, value)? => {}
                _ => return fault(value, format!("{key:?} is none of {ACCOUNT_KEYS}")),
            }
        }
        match self.conflict(&account) {
            Some((at, cause)) => {
                fault(keys.iter().find(|(key, _)| *key == at).map_or(whole, |(_, value)| value), cause)
            }
            None => Ok(account),
        }
    }

    /// The key that contradicts another, and how.
    fn conflict(&self, account: &AccountLimits) -> Option<(&'static str, String)> {
        if !account.parties.is_empty() && account.sessions.is_empty() {
            return Some((
                "parties",
                "parties narrow the account's sessions, and it has none; add them".into(),
            ));
        } else if account.cancels_on_loss && account.maxima.get(Limit::Loss).is_none() {
            return Some(("cancel_on_loss", "cancel_on_loss needs max_loss".into()));
        }
        self.limits.accounts.iter().find_map(|other| {
            let are_apart = !account.parties.is_empty() && !other.parties.is_empty() && !account.parties.iter().any(|party| other.parties.contains(party));
            match account.sessions.iter().find(|session| other.sessions.contains(session) && !are_apart) {
                Some(session) => Some(("sessions", format!("{session} is in the account {:?} too; give each its own sessions, or its own parties", other.name))),
                None => (account.is_default && other.is_default).then(|| ("default", format!("{:?} is the default already; only one account can be", other.name))),
            }
        })
    }

    fn read(mut self, text: &str) -> Outcome<RiskLimits> {
        let root = DeTable::parse(text)
            .map_err(|error| (error.span().map_or(0, |span| span.start), error.message().to_owned()))?;
        let root = entries(root.get_ref());
        match root.iter().find(|(key, _)| *key == "version") {
            Some((_, version)) if integer(version) == Some(1) => {}
            Some((_, version)) if integer(version).is_none() => {
                return fault(version, "the version is a number; write version = 1");
            }
            Some((_, version)) => {
                return fault(version, "this program reads version 1 of the risk file; use a later release");
            }
            None => return Err((0, "the file has no version; begin it with the line version = 1".into())),
        }
        if let Some((_, value)) = root.iter().find(|(key, _)| *key == "currency") {
            self.limits.currency = currency(value.get_ref().as_str(), value)?;
        }
        for (key, value) in root {
            match key {
                "version" | "currency" => {}
                "rates" => self.take_rates(value)?,
                "accounts" => {
                    for (name, value) in table(key, value)? {
                        let account = self.account(name, value)?;
                        self.limits.accounts.push(account);
                    }
                }
                _ => return fault(value, format!("{key:?} is none of version, currency, rates or accounts")),
            }
        }
        match self.limits.accounts.is_empty() {
            true => Err((
                0,
                "the file has no account, so every order would be refused; add [accounts.NAME]".into(),
            )),
            false => Ok(self.limits),
        }
    }
}

impl RiskLimits {
    /// `is_product` says whether a code is that of a product.
    pub fn parse(text: &str, is_product: &dyn Fn(&str) -> bool) -> Result<Self, FileError> {
        Reader { is_product, limits: Self::default() }.read(text).map_err(|(place, cause)| FileError {
            line: 1 + text.bytes().take(place).filter(|&byte| byte == b'\n').count(),
            cause,
        })
    }
}
