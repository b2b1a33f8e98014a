//! The account of a run. It keeps the first of everything, so its size has a bound.

use super::changes::Changes;
use super::refusals::{self, Refusals, is_unjudged};
use limitgate_engine::Batch;
use limitgate_gate::{ByVerdict, Order, State, Verdict};
use limitgate_market::Time;
use limitgate_market::{Change, What};
use limitgate_records::judged::Judged;
use limitgate_records::rows::change_json;
use limitgate_records::text::{self, columns, count};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const BUSTS_PRINTED: usize = 10;

const NOTHING: &str = "\nThe input has no orders, cancels or trades to judge. Definitions, statistics, status and quotes\n\
                       take effect when they are replayed together with a file that has.\n";

pub const BARS: &str =
    "A bar shows that a limit was reached. Bars cannot show a lock, so no period or halt follows from them.";

const KINDS: [&str; 3] = ["order", "cancel", "trade"];

#[derive(Default)]
pub struct Summary {
    pub backend: String,
    pub editions: Vec<String>,
    /// Each file of events, with the number of events that it gave.
    pub inputs: Vec<(String, usize)>,
    /// The words of the command line, after the program's name.
    pub command: Vec<String>,
    pub events: u64,
    pub bars: u64,
    pub span: Option<(Time, Time)>,
    pub changes: Changes,
    pub refusals: Refusals,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// How many messages in captures were not read, by what they were.
    pub unread: BTreeMap<String, u64>,
    /// By kind, then by verdict.
    counts: [ByVerdict<u64>; KINDS.len()],
    /// By kind: a bit for each verdict of which `refusals` wants no more.
    unwanted: [u64; KINDS.len()],
}

pub fn wall(time: Time) -> String {
    time.chicago().strftime("%H:%M:%S%.f").to_string()
}

/// What a change amounts to, in a few words.
pub fn gist(change: &Change) -> String {
    let now = change.condition;
    let until = change.until.map(|until| format!(" until {}", wall(until))).unwrap_or_default();
    let level = now.level.map(|level| format!("level {}, ", level.number())).unwrap_or_default();
    let limits = now.limits.map_or("no limits".into(), |limits| limits.to_string());
    match (change.what, now.state) {
        (What::Lock, _) => if now.lock.any() { "locked" } else { "unlocked" }.into(),
        (What::Period, _) => format!("period{until}"),
        (What::Indicative, _) => {
            change.price.map_or("no opening price".into(), |price| format!("would open at {price}"))
        }
        (What::Reached, _) => change.price.map(|limit| format!("reached {limit}")).unwrap_or_default(),
        (What::Difference, _) => "difference".into(),
        (_, State::Closed) => "closed".into(),
        (_, State::Halted) => format!("halted{until}"),
        (_, state) => format!("{}, {level}{limits}", state.name()),
    }
}

fn bust_cells(bust: &Judged) -> Vec<String> {
    let price = bust.terms.price.map(|price| price.to_string()).unwrap_or_default();
    vec![
        bust.time.to_string(),
        bust.symbol.to_string(),
        bust.id.to_string(),
        price,
        bust.verdict.name().into(),
    ]
}

impl Summary {
    #[inline]
    pub fn count(&mut self, batch: &Batch) {
        let mut seen = 0;
        for (&order, &verdict) in batch.orders.iter().zip(batch.verdicts) {
            let kind = Order::kind(order);
            self.counts[kind][verdict as usize] += 1;
            seen |= 1 << verdict as u64 & !self.unwanted[kind];
        }
        if seen != 0 {
            self.list_refusals(batch);
        }
    }

    #[inline(never)]
    fn list_refusals(&mut self, batch: &Batch) {
        self.refusals.take(batch);
        let unwanted = |kind: usize| {
            Verdict::ALL
                .into_iter()
                .filter(|&verdict| !self.refusals.wants(kind == 0, verdict))
                .map(|verdict| 1 << verdict as u64)
                .sum()
        };
        self.unwanted = std::array::from_fn(unwanted);
    }

    /// How many events have been refused for want of limits.
    #[inline]
    pub fn unlimited(&self) -> u64 {
        self.counts.iter().map(|kind| kind[Verdict::NoLimits as usize]).sum()
    }

    /// Each verdict that came up, passes first, with its count for each kind.
    pub fn tally(&self) -> Vec<(Verdict, [u64; 3])> {
        let mut tally: Vec<_> = Verdict::ALL
            .iter()
            .map(|&verdict| (verdict, self.counts.map(|kind| kind[verdict as usize])))
            .collect();
        tally.retain(|(_, counts)| counts != &[0; 3]);
        tally.sort_by_key(|&(verdict, _)| (verdict != Verdict::Accept, verdict != Verdict::Queue));
        tally
    }

    pub fn bustable(&self) -> u64 {
        self.tally().iter().filter(|(verdict, _)| verdict.is_bustable()).map(|(_, [.., trades])| trades).sum()
    }

    /// How many orders, and how many trades and fills, were refused.
    pub fn refused(&self) -> [u64; 2] {
        let refused = self.tally().into_iter().filter(|(verdict, _)| !verdict.passes());
        refused.fold([0; 2], |sums, (_, [orders, _, trades])| [sums[0] + orders, sums[1] + trades])
    }

    /// How many orders passed, how many broke a rule, and how many could not be judged.
    pub fn orders(&self) -> [u64; 3] {
        let mut sums = [0; 3];
        for (verdict, [orders, ..]) in self.tally() {
            sums[usize::from(!verdict.passes()) + usize::from(is_unjudged(verdict))] += orders;
        }
        sums
    }

    pub fn heading(&self) -> String {
        let Some((first, last)) = self.span else { return format!("No events. Backend: {}.", self.backend) };
        let [first, last] =
            [first, last].map(|time| time.chicago().strftime("%Y-%m-%d %H:%M:%S").to_string());
        let (events, rules) = (
            count(self.events) + if self.events == 1 { " event" } else { " events" },
            self.editions.join(", "),
        );
        format!("{events} from {first} to {last}, Chicago time. Rules: {rules}. Backend: {}.", self.backend)
    }

    pub fn json(&self) -> Value {
        let of_kind = |kind: usize| -> serde_json::Map<_, _> {
            self.tally()
                .iter()
                .filter(|(_, counts)| counts[kind] > 0)
                .map(|(verdict, counts)| (verdict.name().into(), counts[kind].into()))
                .collect()
        };
        let listed = |rows: &[Judged]| rows.iter().map(refusals::json).collect::<Vec<_>>();
        let Refusals { orders, busts, unknown, .. } = &self.refusals;
        let unknown = unknown
            .iter()
            .map(|(name, one)| json!({ "symbol": name, "events": one.events, "cause": one.cause }));
        let inputs = self.inputs.iter().map(|(name, events)| json!({ "name": name, "events": events }));
        json!({
            "backend": self.backend, "rules": self.editions, "events": self.events,
            "first": self.span.map(|span| span.0.to_string()), "last": self.span.map(|span| span.1.to_string()),
            "verdicts": { KINDS[0]: of_kind(0), KINDS[1]: of_kind(1), KINDS[2]: of_kind(2) },
            "timeline": self.changes.rows().iter().map(change_json).collect::<Vec<_>>(),
            "timeline_omitted": self.changes.omitted(),
            "bustable": self.bustable(), "bustable_trades": listed(busts), "warnings": self.warnings,
            "unread": self.unread, "refused_orders": listed(orders), "unknown_symbols": unknown.collect::<Vec<_>>(),
            "bars": self.bars, "notes": self.notes, "inputs": inputs.collect::<Vec<_>>(), "command": self.command,
            "limitgate": env!("CARGO_PKG_VERSION"),
        })
    }

    /// Each unknown symbol, with its number of events and the likely cause.
    pub fn unknown_rows(&self) -> Vec<Vec<String>> {
        let Refusals { unknown, more_unknown, .. } = &self.refusals;
        let listed =
            unknown.iter().map(|(name, one)| vec![name.clone(), count(one.events), one.cause.clone()]);
        listed.chain((*more_unknown > 0).then(|| vec!["others".into(), count(*more_unknown)])).collect()
    }

    pub fn text(&self) -> String {
        let mut out = format!("{}\n", text::printable(&self.heading()));
        let row = |change: &Change| {
            vec![wall(change.time), change.symbol.clone(), gist(change), change.cause.clone()]
        };
        let lines = columns("  ", &self.changes.rows().iter().map(row).collect::<Vec<_>>());
        let mut day = None;
        for (change, line) in self.changes.rows().iter().zip(lines.lines()) {
            let date = change.time.chicago().date();
            if day.replace(date) != Some(date) {
                out += &format!("\n{}\n", date.strftime("%A %Y-%m-%d"));
            }
            out += &format!("{line}\n");
        }
        out.extend(self.changes.omission().map(|omission| format!("  {omission}\n")));

        let mut rows =
            vec![["Verdicts", "orders", "cancels", "trades"].map(|name| format!("{name:>7}")).to_vec()];
        let cells = |(verdict, counts): (Verdict, [u64; 3])| {
            [format!("  {}", verdict.name())]
                .into_iter()
                .chain(counts.map(|n| format!("{:>7}", count(n))))
                .collect()
        };
        rows.extend(self.tally().into_iter().map(cells));
        if rows.len() > 1 {
            out += &format!("\n{}", columns("", &rows));
        } else if self.bars == 0 {
            out += NOTHING;
        }
        if self.bars > 0 {
            out += &format!("\nBars: {}. {BARS}\n", count(self.bars));
        }
        if self.bustable() > 0 {
            let first = if self.bustable() > BUSTS_PRINTED as u64 {
                format!(", the first {BUSTS_PRINTED}")
            } else {
                String::new()
            };
            out += &format!("\nTrades that the exchange may bust: {}{first}\n", count(self.bustable()));
            out += &columns(
                "  ",
                &self.refusals.busts.iter().take(BUSTS_PRINTED).map(bust_cells).collect::<Vec<_>>(),
            );
        }
        if !self.refusals.unknown.is_empty() {
            out += &format!("\nUnknown symbols, and their events:\n{}", columns("  ", &self.unknown_rows()));
        }
        if !self.unread.is_empty() {
            let rows: Vec<_> = self
                .unread
                .iter()
                .map(|(what, &number)| vec![format!("{:>9}", count(number)), what.clone()])
                .collect();
            out += &format!("\nNot read, and not judged:\n{}", columns("", &rows));
        }
        out
    }
}
