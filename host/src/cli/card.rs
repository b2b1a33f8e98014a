//! `limitgate card`.

use super::backend::{self, AnyCard, Search, take, take_idle};
use super::globex::Globex;
use super::replay;
use super::rules::Setting;
use crate::replay::{Inputs, Replay, Writers};
use limitgate_driver::pci::{Access, Function};
use limitgate_engine::backend::{Standby, selftest};
use limitgate_files::input::events::parse_time;
use limitgate_files::output::Format;
use limitgate_gate::{Limits, Slot};
use limitgate_market::{Key, Time};
use limitgate_records::text::{columns, json_document, print, warn};
use limitgate_records::{Error, Result};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate card list
  limitgate card status --format json
  limitgate card load settlements.csv --limits limits.csv
  limitgate card kill")]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
    #[arg(long, global = true, default_value = "table")]
    format: Format,
    #[command(flatten)]
    search: Search,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the devices with the card's ids, and say which are limitgate cards
    List,
    /// Show a card's identity, condition and counters
    Status,
    /// Load the table that holds now. It runs out at the next change, since only `serve` runs the halts
    Load(Box<Load>),
    /// Run boundary cases through an idle card, and compare it with software
    Selftest,
    /// Throw the kill switch: only cancels pass
    Kill {
        /// Release the switch instead
        #[arg(long)]
        release: bool,
    },
}

#[derive(clap::Args)]
struct Load {
    /// Events that give the references, such as settlements
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Load the table of this time, and not of now
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    at: Option<Time>,
    /// Close the gate after this long at the latest
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u64).range(1..=14_400))]
    hold: u64,
    #[command(flatten)]
    setting: Setting,
    #[command(flatten)]
    globex: Globex,
}

pub fn run(Arguments { action, format, search }: Arguments) -> Result<()> {
    let found = match action {
        Action::List => search.functions()?.iter().map(listing).collect(),
        Action::Status => status(search.card(Access::Visitor)?)?,
        Action::Load(arguments) => load(&arguments, &search)?,
        Action::Selftest => {
            let (mut gate, name) = take_idle(search.card(Access::Owner)?)?;
            if gate.card().status()?.killed {
                return Err(Error::Failure(
                    "the kill switch is thrown; release it with `limitgate card kill --release`".into(),
                ));
            }
            let compared = selftest::compare(&mut gate, 64)?;
            gate.card().clear()?;
            json!({ "backend": name, "selftest": "passed", "answers_compared": compared })
        }
        Action::Kill { release } => {
            let (mut card, name) = search.card(Access::Visitor)?;
            if release {
                card.release()?
            } else {
                card.kill()?
            }
            status((card, name))?
        }
    };
    print(if format == Format::Json { json_document(&found) } else { as_text(&found) })
}

/// An object as a line per key, and a list of objects as a table.
fn as_text(value: &Value) -> String {
    let cell = |value: &Value| {
        if value.is_null() {
            "-".into()
        } else {
            value.as_str().map_or_else(|| value.to_string(), str::to_owned)
        }
    };
    let pairs = |value: &Value| value.as_object().cloned().unwrap_or_default();
    match value {
        Value::Array(rows) if rows.is_empty() => "None found.\n".into(),
        Value::Array(rows) => {
            let header = pairs(&rows[0]).keys().cloned().collect();
            columns(
                "",
                &[header]
                    .into_iter()
                    .chain(rows.iter().map(|row| pairs(row).values().map(cell).collect()))
                    .collect::<Vec<_>>(),
            )
        }
        _ => {
            let (lists, plain): (Vec<_>, Vec<_>) =
                pairs(value).into_iter().partition(|(_, value)| value.is_array());
            let lines = columns(
                "",
                &plain
                    .iter()
                    .map(|(key, value)| vec![key.replace('_', " "), cell(value)])
                    .collect::<Vec<_>>(),
            );
            lists.iter().fold(lines, |out, (_, list)| out + "\n" + &as_text(list))
        }
    }
}

fn listing(function: &Function) -> Value {
    let link = function
        .config
        .and_then(|config| config.link)
        .map(|link| format!("Gen{} x{}", link.generation, link.lanes));
    let card = backend::open(function, Access::Visitor);
    json!({
        "address": function.address, "driver": function.driver, "link": link, "bar0_bytes": function.config.map(|config| config.window),
        "source_hash": card.as_ref().ok().map(|card| format!("{:016x}", card.identity().source_hash)),
        "problem": card.err().map(|error| error.to_string()),
    })
}

fn status((mut card, name): (AnyCard, String)) -> Result<Value> {
    let (identity, status) = (card.identity(), card.status()?);
    let mut out = json!({
        "card": name, "version": format!("{}.{}", identity.version >> 16, identity.version & 0xffff),
        "source_hash": format!("{:016x}", identity.source_hash), "slots": identity.capacity, "clock_khz": identity.clock_khz,
        "ilink": identity.ilink, "mdp": identity.mdp, "live": status.ready && !status.stale && !status.killed, "killed": status.killed,
        "stale": status.stale, "locks_unknown": status.locks_unknown, "generation": status.generation,
    });
    card.counters()?.into_iter().for_each(|(name, value)| out[name.to_lowercase()] = value.into());
    Ok(out)
}

/// The events run in software, so that the card never holds a table of the past.
fn load(arguments: &Load, search: &Search) -> Result<Value> {
    let Load { files, at, hold, setting, globex } = arguments;
    let (Inputs { merge, choices }, mut writers) =
        (replay::open(files, &setting.hints, |bytes| bytes)?, Writers::default());
    let rulebook = setting.rulebook(choices.unwrap_or_default())?;
    let (thresholds, translator) =
        (setting.thresholds(&rulebook)?, globex.translator(&rulebook, &setting.hints)?);
    let engine = Replay { translator, ..Replay::new(merge, rulebook, thresholds) }
        .run(Standby::default(), &mut writers)?;
    let (mut engine, at) =
        (engine.ok_or_else(|| Error::input("the input has no events"))?, at.unwrap_or_else(Time::now));
    if at < engine.market().now() {
        return Err(Error::input(format!(
            "the events run on to {}, past {at}; pass a later --at",
            engine.market().now()
        )));
    }
    engine.advance(at, &mut writers)?;

    let (mut gate, name) = take(search.card(Access::Owner)?)?;
    if search
        .functions()?
        .iter()
        .any(|function| function.driver.is_some() && name.ends_with(&function.address))
    {
        warn("VFIO resets the card as this command ends, which closes the gate again; use `limitgate serve`");
    }
    if engine.state().is_killed() {
        gate.card().kill()?;
    }
    engine.gate.copy_to(&mut gate)?;
    let good_for =
        Duration::from_nanos((engine.market().due().0 - at.0) as u64).min(Duration::from_secs(*hold));
    gate.keep_for(good_for)?;
    let row = |(slot, key): (Slot, &Key)| {
        let (name, entry) =
            (key.is_named().then_some(&key.name), engine.state().entry(slot).copied().unwrap_or_default());
        let [low, high] = Limits::sides(entry.shown());
        json!({ "slot": slot.index(), "contract": name, "state": entry.state, "limited": entry.limits.is_some(), "low": low, "high": high })
    };
    Ok(
        json!({ "backend": name, "time": at.to_string(), "good_for_seconds": good_for.as_secs(), "table": engine.state().contracts().map(row).collect::<Vec<_>>() }),
    )
}
