//! `limitgate bench`: the software gate beside a card, on this machine.

use super::backend::{Choice, take_idle};
use limitgate_engine::backend::{Gate, Load};
use limitgate_files::output::Format;
use limitgate_gate::{BatchPath, Entry, Limits, Order, Price, Side, Slot, SoftwareGate, State, Verdict};
use limitgate_records::text::{columns, json_document, print};
use limitgate_records::{Error, Result};
use serde_json::json;
use std::hint::black_box;
use std::time::Instant;

const ORDERS: usize = 1024;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  limitgate bench\n  limitgate bench --backend card --format json")]
pub struct Arguments {
    /// Timings for each row
    #[arg(long, default_value_t = 20_000, value_parser = clap::value_parser!(u32).range(10..=10_000_000))]
    samples: u32,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    choice: Choice,
}

/// A row: its name, and picoseconds per order at the median and the 99.9th percentile.
type Timing = (String, [u128; 2]);

fn time(
    name: String,
    samples: u32,
    orders: usize,
    mut work: impl FnMut(usize) -> Result<()>,
) -> Result<Timing> {
    let mut sample = |turn| {
        let start = Instant::now();
        work(turn).map(|()| start.elapsed().as_nanos() * 1000 / orders as u128)
    };
    let mut times = (0..samples as usize).map(&mut sample).collect::<Result<Vec<_>>>()?;
    times.sort();
    Ok((name, [times[times.len() / 2], times[times.len() * 999 / 1000]]))
}

pub fn run(Arguments { samples, format, choice }: Arguments) -> Result<()> {
    let (mut rng, mut software) = (fastrand::Rng::with_seed(1), SoftwareGate::default());
    let band = Entry::new(State::Open, Some(Limits::new(Price::from_nanos(100), Price::from_nanos(900))));
    let table: Vec<_> = Slot::all().take(16).map(|slot| (slot, band)).collect();
    let orders = [(); ORDERS]
        .map(|()| Order::limit(table[rng.usize(..16)].0, Side::Buy, Price::from_nanos(rng.i64(0..1000))));
    let mut verdicts = [Verdict::Closed; ORDERS];
    software.load(&table);

    let mut rows = vec![time("software, one order at a time".into(), samples, 64, |turn| {
        orders[turn % 16 * 64..][..64]
            .iter()
            .for_each(|&order| _ = black_box(software.check(black_box(order))));
        Ok(())
    })?];
    for path in BatchPath::available() {
        rows.push(time(format!("software, batch, {path:?}"), samples, ORDERS, |_| {
            software.check_all_on(path, black_box(&orders), black_box(&mut verdicts));
            Ok(())
        })?);
    }
    let hardware = choice.hardware(take_idle)?;
    let note = match &hardware {
        None => "No card was used.",
        Some((_, name)) if name == "sim" => "The sim row is the simulator's speed, not the hardware's.",
        Some(_) => "The card's row is a round trip through its registers; in the stream it takes 4 clocks.",
    };
    if let Some((mut card, name)) = hardware {
        card.commit(&table.iter().copied().map(Load::from).collect::<Vec<_>>())?;
        rows.push(time(format!("{name}, one order at a time"), samples, 1, |turn| {
            let (at, mut verdict) = (turn % ORDERS, [Verdict::Closed]);
            card.judge(&orders[at..=at], &mut verdict)?;
            if verdict[0] == verdicts[at] {
                Ok(())
            } else {
                Err(Error::failure("the card and software disagree", verdict[0].name()))
            }
        })?);
    }

    let nanos = |picos: u128| format!("{}.{:02}", picos / 1000, picos % 1000 / 10);
    if format == Format::Json {
        let rows: Vec<_> = rows
            .iter()
            .map(|(name, [median, tail])| json!({ "path": name, "median_ps": median, "p999_ps": tail }))
            .collect();
        return print(json_document(&json!({ "per_order": rows, "note": note })));
    }
    let mut lines = vec![["ns per order, 16 contracts", "median", "99.9%"].map(String::from).to_vec()];
    lines.extend(rows.into_iter().map(|(name, [median, tail])| vec![name, nanos(median), nanos(tail)]));
    print(format!(
        "{}\n{note} Software is timed over runs of orders, since one is quicker than the clock.\n",
        columns("", &lines)
    ))
}
