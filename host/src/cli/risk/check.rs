//! `limitgate risk check`.

use super::money;
use crate::cli::globex::Globex;
use crate::cli::risk_files::{product_codes, read_limits};
use crate::cli::rules::Setting;
use limitgate_engine::firm::products;
use limitgate_gate::symbol::Shape;
use limitgate_globex::Directory;
use limitgate_market::rulebook::Choices;
use limitgate_records::Result;
use limitgate_records::text::{columns, print, printable};
use limitgate_risk::{AccountLimits, KNOWN_TABLES, Limit, Maxima, ProductLimits, RiskLimits};
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  limitgate risk check risk.toml --instruments secdef.dat.gz")]
pub struct Arguments {
    /// The risk file
    file: PathBuf,
    #[command(flatten)]
    setting: Setting,
    #[command(flatten)]
    globex: Globex,
}

pub fn run(Arguments { file, setting, globex }: Arguments) -> Result<()> {
    let rulebook = setting.rulebook(Choices::default())?;
    let translator = globex.translator(&rulebook, &setting.hints)?;
    let limits = read_limits(&file, &product_codes(&rulebook, &translator))?;
    let strangers = match limits.accounts.iter().any(|account| account.is_default) {
        true => "An order that names any other account is refused as unknown_account.\n",
        false => "No account is the default, so any other order is refused as unknown_account.\n",
    };
    print(
        limits.accounts.iter().map(account).collect::<String>()
            + &money::describe(&limits, &products(&rulebook), translator.directory())
            + strangers
            + &ticks(&limits, translator.directory()),
    )
}

fn account(account: &AccountLimits) -> String {
    let parties: Vec<_> = account.parties.iter().map(u64::to_string).collect();
    let narrowed =
        if parties.is_empty() { String::new() } else { format!(" with the parties {}", parties.join(", ")) };
    let takes = [
        Some("the orders that name it".to_owned()),
        (!account.sessions.is_empty())
            .then(|| format!("those of the sessions {}{narrowed}", account.sessions.join(", "))),
        account
            .is_default
            .then(|| "those that name no account, or are of a session that no account lists".into()),
    ];
    let warns: Vec<_> = account.warn.iter().map(|reason| reason.name()).collect();
    let notes = [
        account.bars_market_orders.then(|| "Market orders are refused.".to_owned()),
        account.cancels_on_loss.then(|| {
            "At max_loss its connections are dropped, so that the exchange cancels what rests.".into()
        }),
        account.has_loose_replaces.then(|| {
            "Every replace is counted as if it had in-flight mitigation, so one without can take a position past its limit.".into()
        }),
        (!warns.is_empty()).then(|| format!("These only warn, and refuse nothing: {}.", warns.join(", "))),
        account.products.is_empty().then(|| "It lists no product, so it can trade nothing.".into()),
    ];
    let heading = format!(
        "Account {} takes {}.",
        account.name,
        takes.into_iter().flatten().collect::<Vec<_>>().join(", and ")
    );
    let notes: String = notes.into_iter().flatten().map(|note| format!("  {note}\n")).collect();
    let products: String = account.products.iter().map(product).collect();
    format!(
        "{}\n{notes}{}{products}\n",
        printable(&heading),
        table("  ", &account.maxima, &Limit::OF_ACCOUNT)
    )
}

fn product(ProductLimits { code, includes, futures, options }: &ProductLimits) -> String {
    let included: String =
        includes.iter().map(|(other, count)| format!("; {count} {other} count as one")).collect();
    let options = match options {
        Some(options) => {
            format!("  {code} options, which are not netted:\n{}", table("    ", options, &Limit::OF_PRODUCT))
        }
        None => format!("  {code} options are refused.\n"),
    };
    format!(
        "  {code} futures and their spreads{included}:\n{}{options}",
        table("    ", futures, &Limit::OF_PRODUCT)
    )
}

fn table(indent: &str, maxima: &Maxima, limits: &[Limit]) -> String {
    let row = |&limit: &Limit| {
        let words = match maxima.in_force(limit) {
            Some(most) => format!("{most} {}", limit.unit()),
            None if limit == Limit::Through && maxima.is_through_band => {
                "each contract's own band; one that has none is refused".into()
            }
            None => "not checked".into(),
        };
        vec![limit.key().to_owned(), words]
    };
    columns(indent, &limits.iter().map(row).collect::<Vec<_>>())
}

/// Which of the products' contracts have a tick that is not checked.
fn ticks(limits: &RiskLimits, directory: &Directory) -> String {
    let known = KNOWN_TABLES.map(|table| table.to_string()).join(", ");
    if directory.is_empty() {
        return format!(
            "With no definitions, only a future's tick is checked, and no size of the exchange's. An option's tick is checked\nif its definition names one of the tick tables {known}; any other table is not checked.\n"
        );
    }
    let products = || limits.accounts.iter().flat_map(|account| &account.products);
    let is_listed = |code: &str| {
        products()
            .any(|product| product.code == code || product.includes.iter().any(|(other, _)| other == code))
    };
    let mut unknown = BTreeMap::<(&str, u8), u64>::new();
    for instrument in directory.instruments() {
        let code =
            Shape::parse(directory.future_of(instrument).unwrap_or(&instrument.symbol)).map(Shape::product);
        if let Some(found) = code
            .zip(instrument.specs.tick_table)
            .filter(|(code, table)| is_listed(code) && !KNOWN_TABLES.contains(table))
        {
            *unknown.entry(found).or_default() += 1;
        }
    }
    let line = |((code, table), count): (&(&str, u8), &u64)| {
        format!(
            "Tick table {table} is not known, so the tick is not checked for {count} of {code}'s contracts.\n"
        )
    };
    if unknown.is_empty() {
        "Every tick table that these products' definitions name is known.\n".into()
    } else {
        unknown.iter().map(line).collect()
    }
}
