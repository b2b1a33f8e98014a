//! `limitgate risk suggest`.

use crate::cli::globex::Globex;
use crate::cli::replay::open;
use crate::cli::rules::Setting;
use crate::replay::{Replay, Writers};
use limitgate_engine::firm::{Firm, SharedRisk, products};
use limitgate_gate::SoftwareGate;
use limitgate_records::text::print;
use limitgate_records::{Error, Result};
use limitgate_risk::{AccountLimits, Amount, Limit, Maxima, Risk};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  limitgate risk suggest references.csv fix.log --margin 100 > risk.toml")]
pub struct Arguments {
    /// Past orders with their fills, and any quotes, in the formats of replay
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How much more than was ever used to allow
    #[arg(long, value_name = "PERCENT", default_value_t = 50, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    margin: u32,
    #[command(flatten)]
    setting: Setting,
    #[command(flatten)]
    globex: Globex,
}

pub fn run(Arguments { files, margin, setting, globex }: Arguments) -> Result<()> {
    let inputs = open(&files, &setting.hints, |bytes| bytes)?;
    let rulebook = setting.rulebook(inputs.choices.unwrap_or_default())?;
    let risk = Arc::new(SharedRisk::new(Risk::surveying(products(&rulebook)), None));
    let translator = globex.translator(&rulebook, &setting.hints)?;
    let firm = Some(Firm::new(risk.clone(), Vec::new()));
    let replay = Replay::new(inputs.merge, rulebook.clone(), setting.thresholds(&rulebook)?);
    let mut writers = Writers::default();
    Replay { translator, firm, ..replay }.run(SoftwareGate::default(), &mut writers)?;
    let surveyed = risk.lock().surveyed();
    if surveyed.accounts.iter().all(|account| account.products.is_empty()) {
        return Err(Error::input(
            "the input has no fill, and no order that the exchange would have taken; see what limitgate replay says of it",
        ));
    }
    let left_out = match writers.summary.refused()[0] {
        0 => String::new(),
        count => format!("# Orders that the gate refuses for another reason were left out: {count}.\n"),
    };
    let accounts: String = surveyed.accounts.iter().map(|own| account(own, margin)).collect();
    print(format!(
        "# Each limit is {margin}% over the most that was used, rounded up. Read them before you trust them.\n\
         # An order with no report of its end was counted as working until the close.\n{left_out}version = 1\n{accounts}"
    ))
}

fn key(name: &str) -> String {
    let is_bare =
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare { name.into() } else { quoted(name) }
}

/// What JSON makes of it with every control character escaped is a string in TOML too.
fn quoted(text: &str) -> String {
    let mut out = Vec::new();
    limitgate_records::text::json_string(text, &mut out);
    String::from_utf8_lossy(&out).into()
}

fn account(account: &AccountLimits, margin: u32) -> String {
    let list = |items: Vec<String>| items.join(", ");
    let flags = [
        account.parent.as_ref().map(|parent| format!("parent = {}\n", quoted(parent))),
        account
            .bars_self_matches
            .then(|| "self_match = false  # no order could have traded with another\n".into()),
        (!account.sessions.is_empty()).then(|| {
            format!(
                "sessions = [{}]\n",
                list(account.sessions.iter().map(|session| quoted(session)).collect())
            )
        }),
        account.is_default.then(|| "default = true  # these orders named no account\n".into()),
        account.bars_market_orders.then(|| "market_orders = false  # none was sent\n".into()),
        (!account.warn.is_empty()).then(|| {
            format!(
                "warn = [{}]  # some orders failed these, and the exchange would reject them\n",
                list(account.warn.iter().map(|reason| quoted(reason.name())).collect())
            )
        }),
    ];
    let name = format!("accounts.{}", key(&account.name));
    let products = account.products.iter().map(|product| {
        let table = format!("{name}.products.{}", key(&product.code));
        let mut text = format!("\n[{table}]\n{}", lines(&product.futures, &Limit::OF_FUTURES, margin));
        if product.futures.get(Limit::SpreadOrder) != Some(Amount::default()) {
            text += &format!("\n[{table}.spreads]\n{}", lines(&product.futures, &Limit::OF_SPREADS, margin));
        }
        if let Some(options) = &product.options {
            text += &format!("\n[{table}.options]\n{}", lines(options, &Limit::OF_OPTIONS, margin));
        }
        text
    });
    // The whole firm is given only the limits on money, since each account has its own on orders.
    let is_a_parent = !account.maxima.has(Limit::Rate);
    let own = lines(
        &account.maxima,
        if is_a_parent { &[Limit::Loss, Limit::Stress] } else { &Limit::OF_ACCOUNT },
        margin,
    );
    format!(
        "\n[{name}]\n{}{own}{}",
        flags.into_iter().flatten().collect::<String>(),
        products.collect::<String>()
    )
}

fn lines(maxima: &Maxima, limits: &[Limit], margin: u32) -> String {
    let line = |&limit: &Limit| match maxima.get(limit) {
        // A limit of zero would refuse every order, and the input has had none that this one binds.
        Some(used)
            if used == Amount::default()
                && !matches!(limit, Limit::Through | Limit::SpreadThrough | Limit::Repeats) =>
        {
            format!("# {} is left out, since the input shows no use of it\n", limit.own_key())
        }
        Some(used) => {
            // No past order need have crossed the market, or have followed another closely.
            let least = Amount::whole(u8::from(matches!(
                limit,
                Limit::Through | Limit::SpreadThrough | Limit::Repeats
            )));
            format!(
                "{} = {}  # the most was {used} {}\n",
                limit.own_key(),
                used.max(least).with_margin(margin),
                limit.unit()
            )
        }
        None if limit == Limit::Loss => {
            "# max_loss is left out, since the input shows no loss in dollars\n".into()
        }
        None => format!(
            "# {} is left out, since some order had no market price, multiplier or rate; add quotes and definitions\n",
            limit.own_key()
        ),
    };
    limits.iter().map(line).collect()
}
