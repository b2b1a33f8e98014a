//! The account of a run. It keeps the first of everything, so its size has a bound.

use super::rows::{change_json, verdict_json};
use super::text::{self, columns, count};
use limitgate_engine::Batch;
use limitgate_engine::Kind;
use limitgate_gate::{Order, State, Verdict};
use limitgate_market::Time;
use limitgate_market::{Change, What};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Rows kept: of what can flicker, of the rest of the timeline, and of bustable trades.
const MOST_FLICKERS: usize = 200;
const MOST_CHANGES: usize = 1000;
const MOST_BUSTS: usize = 200;
const BUSTS_PRINTED: usize = 10;

const NOTHING: &str = "\nThe input has no orders, cancels or trades to judge. Definitions, statistics, status and quotes\n\
                       take effect when they are replayed together with a file that has.\n";

const KINDS: [&str; 3] = ["order", "cancel", "trade"];

#[derive(Default)]
pub struct Summary {
    pub backend: String,
    pub editions: Vec<String>,
    pub events: u64,
    pub span: Option<(Time, Time)>,
    pub changes: Vec<Change>,
    pub omitted: u64,
    pub busts: Vec<Value>,
    pub warnings: Vec<String>,
    /// How many messages in captures were not read, by what they were.
    pub unread: BTreeMap<String, u64>,
    flickers: usize,
    /// By kind, then by verdict.
    counts: [[u64; Verdict::CODES]; KINDS.len()],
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
        (What::Difference, _) => "difference".into(),
        (_, State::Closed) => "closed".into(),
        (_, State::Halted) => format!("halted{until}"),
        (_, state) => format!("{}, {level}{limits}", state.name()),
    }
}

impl Summary {
    #[inline]
    pub fn count(&mut self, batch: &Batch) {
        let mut any_bust = false;
        for (&order, &verdict) in batch.orders.iter().zip(batch.verdicts) {
            let kind = Order::kind(order);
            self.counts[kind][verdict as usize] += 1;
            any_bust |= (kind == 2) & verdict.is_bustable();
        }
        if any_bust {
            for row @ (event, _, verdict) in batch.rows() {
                if let (Kind::Trade { price, qty }, true) =
                    (&event.kind, verdict.is_bustable() && self.busts.len() < MOST_BUSTS)
                {
                    let bust = self.busts.push_mut(verdict_json(batch, row));
                    (bust["price"], bust["qty"]) = (json!(price), json!(qty));
                }
            }
        }
    }

    /// How many events have been refused for want of limits.
    #[inline]
    pub fn unlimited(&self) -> u64 {
        self.counts.iter().map(|kind| kind[Verdict::NoLimits as usize]).sum()
    }

    pub fn keep(&mut self, change: Change) {
        let flickers = matches!(change.what, What::Lock | What::Indicative);
        if if flickers {
            self.flickers < MOST_FLICKERS
        } else {
            self.changes.len() - self.flickers < MOST_CHANGES
        } {
            self.flickers += usize::from(flickers);
            self.changes.push(change);
        } else {
            self.omitted += 1;
        }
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
        json!({
            "backend": self.backend, "rules": self.editions, "events": self.events,
            "first": self.span.map(|span| span.0.to_string()), "last": self.span.map(|span| span.1.to_string()),
            "verdicts": { KINDS[0]: of_kind(0), KINDS[1]: of_kind(1), KINDS[2]: of_kind(2) },
            "timeline": self.changes.iter().map(change_json).collect::<Vec<_>>(), "timeline_omitted": self.omitted,
            "bustable": self.bustable(), "bustable_trades": self.busts, "warnings": self.warnings,
            "unread": self.unread,
        })
    }

    /// A bustable trade's time, symbol, id, price and reason.
    pub fn bust_cells(bust: &Value) -> Vec<String> {
        ["time", "symbol", "id", "price", "reason"]
            .iter()
            .map(|key| bust[key].as_str().unwrap_or_default().to_owned())
            .collect()
    }

    pub fn text(&self) -> String {
        let mut out = format!("{}\n", text::printable(&self.heading()));
        let row = |change: &Change| {
            vec![wall(change.time), change.symbol.clone(), gist(change), change.cause.clone()]
        };
        let lines = columns("  ", &self.changes.iter().map(row).collect::<Vec<_>>());
        let mut day = None;
        for (change, line) in self.changes.iter().zip(lines.lines()) {
            let date = change.time.chicago().date();
            if day.replace(date) != Some(date) {
                out += &format!("\n{}\n", date.strftime("%A %Y-%m-%d"));
            }
            out += &format!("{line}\n");
        }
        if self.omitted > 0 {
            out += &format!(
                "  {} more changes are left out here; --timeline writes them all.\n",
                count(self.omitted)
            );
        }

        let mut rows =
            vec![["Verdicts", "orders", "cancels", "trades"].map(|name| format!("{name:>7}")).to_vec()];
        let cells = |(verdict, counts): (Verdict, [u64; 3])| {
            [format!("  {}", verdict.name())]
                .into_iter()
                .chain(counts.map(|n| format!("{:>7}", count(n))))
                .collect()
        };
        rows.extend(self.tally().into_iter().map(cells));
        out += &if rows.len() > 1 { format!("\n{}", columns("", &rows)) } else { NOTHING.into() };
        if self.bustable() > 0 {
            let first = if self.bustable() > BUSTS_PRINTED as u64 {
                format!(", the first {BUSTS_PRINTED}")
            } else {
                String::new()
            };
            out += &format!("\nTrades that the exchange may bust: {}{first}\n", count(self.bustable()));
            out += &columns(
                "  ",
                &self.busts.iter().take(BUSTS_PRINTED).map(Self::bust_cells).collect::<Vec<_>>(),
            );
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
