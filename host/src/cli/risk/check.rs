//! `limitgate risk check`.

use super::{explain, money};
use crate::cli::globex::Globex;
use crate::cli::risk_files::{product_codes, read_limits};
use crate::cli::rules::Setting;
use limitgate_engine::firm::products;
use limitgate_gate::symbol::Shape;
use limitgate_globex::Directory;
use limitgate_market::rulebook::Choices;
use limitgate_records::Result;
use limitgate_records::text::print;
use limitgate_risk::{KNOWN_TABLES, RiskLimits};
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
        explain::accounts(&limits)
            + &money::describe(&limits, &products(&rulebook), translator.directory())
            + strangers
            + &ticks(&limits, translator.directory()),
    )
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
