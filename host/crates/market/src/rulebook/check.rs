//! Reads an edition. A bad one is refused with the key and the cause, and the links of a good one are resolved.

use super::edition::{BeforeOpen, Edition, Formula, OptionExpiry, ProductId};
use crate::error::{Error, Result, quoted};
use limitgate_abi::GROUPS;
use serde::Deserialize;

const MOST_CHANGES: usize = 100;

type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, key: impl AsRef<str>, cause: &str) -> Checked {
    if holds { Ok(()) } else { Err(format!("{}: {cause}", key.as_ref())) }
}

fn rising<T: PartialOrd>(values: impl IntoIterator<Item = T>) -> bool {
    values.into_iter().is_sorted_by(|a, b| a < b)
}

impl Edition {
    /// The edition as it began, then as each of its changes left it.
    pub fn parse(text: &str) -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let explain = |error: toml::de::Error| {
            let start = error.span().map_or(0, |span| span.start);
            let line = text.as_bytes()[..start.min(text.len())].iter().filter(|&&byte| byte == b'\n').count();
            let source = quoted(text.lines().nth(line).unwrap_or_default());
            Error::Edition(format!("line {}, {source}: {}", line + 1, error.message()))
        };
        match toml::from_str::<Versioned>(text).map_err(explain)?.version {
            1 => with_changes(toml::from_str(text).map_err(explain)?, text).map_err(Error::Edition),
            other => Err(Error::Edition(format!(
                "version: this release reads version 1, not {other}; upgrade limitgate"
            ))),
        }
    }
}

fn with_changes(mut first: Edition, text: &str) -> Checked<Vec<Edition>> {
    let changes = std::mem::take(&mut first.changes);
    require(rising(changes.iter().map(|change| change.from)), "changes", "their dates must rise")?;
    require(changes.len() <= MOST_CHANGES, "changes", &format!("there are at most {MOST_CHANGES}"))?;
    let mut editions = vec![linked(first)?];
    if !changes.is_empty() {
        let mut keys: toml::Table = text.parse().map_err(|error: toml::de::Error| error.to_string())?;
        keys.remove("changes");
        for change in changes {
            let changed = change.apply(&mut keys).and_then(|()| {
                let edition = Edition::deserialize(keys.clone());
                linked(edition.map_err(|error| error.to_string().trim().replace('\n', " "))?)
            });
            let changed = changed.map_err(|cause| format!("the change from {}: {cause}", change.from))?;
            editions.push(Edition { changed_on: Some(change.from), ..changed });
        }
    }
    Ok(editions)
}

fn linked(mut edition: Edition) -> Checked<Edition> {
    hours(&edition)?;
    rules(&edition)?;
    for id in edition.ids() {
        edition.products[id.0].leader = leader(&edition, id)?;
    }
    let mut groups = 0;
    for id in edition.ids() {
        product(&edition, id)?;
        if edition[id].options_rule && edition.leader(id).lock_group.is_none() {
            let key = format!("products.{}.options_rule", edition[id].code);
            require(groups < GROUPS, key, "the gate can stop the options of at most 16 leaders")?;
            let leader = edition[id].leader;
            edition.products[leader.0].lock_group = Some(groups as u8);
            groups += 1;
        }
    }
    nyse(&edition)?;
    Ok(edition)
}

fn hours(edition: &Edition) -> Checked {
    let hours = &edition.hours;
    let in_order =
        |stock_close, close| hours.regular < stock_close && stock_close <= close && close <= hours.open;
    require(
        in_order(hours.stock_close, hours.close),
        "hours",
        "regular, stock_close, close and open must come in that order",
    )?;
    require(
        in_order(hours.early.stock_close, hours.early.close),
        "hours.early",
        "stock_close and close are out of order",
    )?;
    let is_before = |preopen: Option<_>, open| preopen.is_none_or(|preopen| preopen <= open);
    require(
        is_before(hours.preopen, hours.open) && is_before(hours.preopen_after_break, hours.open_after_break),
        "hours.preopen",
        "a pre-open must begin before its open",
    )?;
    require(hours.pause.is_none_or(rising), "hours.pause", "it must end after it starts")?;
    let dates = [edition.first_trade_date, edition.last_trade_date].into_iter().flatten();
    require(dates.is_sorted(), "last_trade_date", "it is before first_trade_date")?;
    let before_open = match edition.before_open {
        Some(BeforeOpen::HaltFrom(from)) => rising([from, hours.regular]),
        Some(BeforeOpen::PreopenIfLockedAt([first, second])) => rising([first, second, hours.regular]),
        None => true,
    };
    require(before_open, "before_open", "its times must rise, and come before hours.regular")
}

fn rules(edition: &Edition) -> Checked {
    for (name, rule) in &edition.rules {
        let key = |part| format!("rules.{name}.{part}");
        match &rule.formula {
            Formula::Percents { levels, .. }
            | Formula::Daily { levels, .. }
            | Formula::Offsets { levels, .. } => {
                require(
                    rising(levels),
                    key("formula"),
                    "the levels are out of order; each must be above the last",
                )?;
            }
            Formula::Tiers(tiers) => {
                let open_ended = tiers.iter().position(|tier| tier.up_to.is_none());
                require(
                    open_ended.is_some_and(|at| at + 1 == tiers.len()),
                    key("formula"),
                    "the last tier, and only it, has no up_to",
                )?;
                require(
                    rising(tiers.iter().filter_map(|tier| tier.up_to)),
                    key("formula"),
                    "the tiers are out of order",
                )?;
                require(
                    rule.ladder.is_none() && rule.lapse.is_none(),
                    key("ladder"),
                    "a rule of tiers has no ladder or lapse",
                )?;
            }
            Formula::Multiples { .. } => {}
        }
        require(
            rule.lapse.is_none() || !rule.formula.is_two_way(),
            key("lapse"),
            "a rule of offsets has none",
        )?;
        let in_hours =
            rule.lapse.is_none_or(|lapse| rising([edition.hours.regular, lapse.at, edition.hours.close]));
        require(in_hours, key("lapse"), "it must fall in regular hours")?;
    }
    Ok(())
}

fn leader(edition: &Edition, id: ProductId) -> Checked<ProductId> {
    let mut chain = vec![id];
    let mut at = id;
    while let Some(code) = &edition[at].follows {
        let key = format!("products.{}.follows", edition[at].code);
        at = edition.product(code).ok_or_else(|| format!("{key}: there is no product {code}"))?;
        let names: Vec<_> = chain.iter().chain([&at]).map(|&id| edition[id].code.as_str()).collect();
        require(!chain.contains(&at), key, &format!("a cycle: {}", names.join(" follows ")))?;
        chain.push(at);
    }
    let key = format!("products.{}.rule", edition[at].code);
    let rule =
        edition[at].rule.as_ref().ok_or_else(|| format!("{key}: a product needs a rule, or follows"))?;
    require(edition.rules.contains_key(rule), key, &format!("there is no rule {rule}"))?;
    Ok(at)
}

fn product(edition: &Edition, id: ProductId) -> Checked {
    let product = &edition[id];
    let key = |part| format!("products.{}{part}", product.code);
    let plain = product.code.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    require(plain && !product.code.is_empty(), key(""), "a code is capital letters and digits")?;
    let leads = product.rule.is_some()
        || product.primary.is_some()
        || product.step.is_some()
        || product.index.is_some();
    require(
        product.follows.is_none() || !leads,
        key(".follows"),
        "a follower takes rule, primary, step and index from its leader",
    )?;
    for (part, code) in [
        (".late_open_follows", &product.late_open_follows),
        (".standard", &product.standard),
        (".thresholds_of", &product.thresholds_of),
    ] {
        if let Some(code) = code {
            require(edition.product(code).is_some(), key(part), &format!("there is no product {code}"))?;
        }
    }
    let standard = product.standard.as_ref().and_then(|code| edition.product(code));
    require(
        standard.is_none_or(|id| edition[id].standard.is_none()),
        key(".standard"),
        "a standard contract has no standard of its own",
    )?;
    require(
        product.closed.iter().all(|&window| rising(window)),
        key(".closed"),
        "a window must end after it starts",
    )?;
    let is_a_fraction = product.display_factor.is_none_or(|factor| factor.decimal() <= 1.into());
    require(is_a_fraction, key(".display_factor"), "a display factor is at most 1")?;
    for class in &product.options {
        let is_weekly = !matches!(class.expires, OptionExpiry::Monthly | OptionExpiry::MonthEnd);
        let cause = "a code has one # for the number of the week if it expires on a weekday, and else none";
        require(class.code.matches('#').count() == usize::from(is_weekly), key(".options"), cause)?;
    }
    let indexed = !edition.rule(id).formula.is_daily() || edition.leader(id).index.is_some();
    require(indexed, key(".index"), "a daily formula needs the index whose close it uses")
}

fn nyse(edition: &Edition) -> Checked {
    let Some(nyse) = &edition.nyse else { return Ok(()) };
    match (&nyse.thresholds_of, nyse.percents) {
        (Some(code), None) => {
            let quarterly = edition.product(code).is_some_and(|id| edition.rule(id).formula.is_quarterly());
            require(
                quarterly,
                "nyse.thresholds_of",
                &format!("there is no product {code} with a quarterly formula"),
            )
        }
        (None, Some(percents)) => require(rising(percents), "nyse.percents", "the levels are out of order"),
        _ => Err("nyse: give thresholds_of or percents, and not both".into()),
    }
}

#[cfg(test)]
mod tests {
    use crate::rulebook::{Edition, built_in};

    #[test]
    fn a_bad_edition_is_refused_with_the_key_and_the_cause() {
        for (old, new, message) in [
            (
                "follows = \"NQ\"\nlate",
                "follows = \"XX\"\nlate",
                "products.ND.follows: there is no product XX",
            ),
            ("rule = \"cbot\"", "follows = \"DJ\"", "a cycle: DD follows YM follows DJ follows YM"),
            ("[10, 20, 30]", "[10, 30, 20]", "rules.cbot.formula: the levels are out of order"),
            ("lead_month_only", "lead_only", "unknown field `lead_only`"),
            ("version = 1", "version = 2\nnovelty = 1", "reads version 1, not 2"),
            ("tick = \"0.25\"", "tick = 0", "must be above zero"),
            ("period_minutes = 10", "period_minutes = 0", "period_minutes"),
            ("standard = \"SP\"", "standard = \"ES\"", "products.ES.standard"),
            ("up_to = 30000", "up_to = 100", "rules.nikkei.formula: the tiers are out of order"),
            ("close = \"15:15\"", "close = \"08:00\"", "hours: regular"),
            ("thresholds_of = \"YM\"", "thresholds_of = \"NKD\"", "nyse.thresholds_of"),
            ("close = \"16:15\"", "close = \"08:00\"", "the change from 2012-11-19: hours: regular"),
            ("close = \"16:15\"", "clos = \"16:15\"", "the change from 2012-11-19: unknown field `clos`"),
            ("[[changes]]", "[[changes]]\nremove = [\"hours.nap\"]", "no key hours.nap to remove"),
            ("[[changes]]", "[[changes]]\nname = \"other\"", "name cannot change by date"),
            ("[[changes]]", "[[changes]]\nfrom = \"2013-01-01\"\n[[changes]]", "their dates must rise"),
        ] {
            let error =
                Edition::parse(&built_in("2009").unwrap().replacen(old, new, 1)).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn the_filings_have_23_products() {
        assert_eq!(Edition::parse(built_in("2008").unwrap()).unwrap()[0].ids().count(), 23);
    }
}
