//! The first refusals of a run, kept for its summary and its report.

use crate::input::spellings::why_unknown;
use limitgate_engine::{Batch, State};
use limitgate_gate::{Limits, Price, Verdict};
use limitgate_records::judged::{Judged, side_name};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The rows that each list keeps.
pub const MOST_LISTED: usize = 1000;
const MOST_SYMBOLS: usize = 100;

/// The headings of [`cells`].
const HEADINGS: [&str; 12] = [
    "Time",
    "Event",
    "Id",
    "Symbol",
    "Side",
    "Price",
    "Size",
    "Lower limit",
    "Upper limit",
    "Reason",
    "Account",
    "Why",
];

/// Whether the gate was closed for want of knowledge, so that the order may have broken no rule.
pub fn is_unjudged(verdict: Verdict) -> bool {
    use Verdict::*;
    matches!(
        verdict,
        NoLimits
            | UnknownSymbol
            | Stale
            | Malformed
            | Unsupported
            | UnknownUnits
            | NoMarket
            | UnknownPosition
    )
}

/// A symbol that the rules lack.
pub struct Unknown {
    pub events: u64,
    pub cause: String,
}

#[derive(Default)]
pub struct Refusals {
    /// Orders that did not pass, for whatever reason. Each is also in one of the next two lists.
    pub orders: Vec<Judged>,
    pub breaches: Vec<Judged>,
    pub unjudged: Vec<Judged>,
    /// Trades and fills that printed through a limit or in a halt.
    pub busts: Vec<Judged>,
    /// Trades and fills that were refused for any other reason.
    pub doubts: Vec<Judged>,
    pub unknown: BTreeMap<String, Unknown>,
    /// The events whose unknown symbols found no room in the list.
    pub more_unknown: u64,
}

impl Refusals {
    /// Whether [`take`](Self::take) has a use for such a verdict, of an order or else of a trade.
    pub fn wants(&self, is_order: bool, verdict: Verdict) -> bool {
        let list = match (is_order, verdict.is_bustable()) {
            (true, _) if is_unjudged(verdict) => &self.unjudged,
            (true, _) => &self.breaches,
            (false, true) => &self.busts,
            (false, false) => &self.doubts,
        };
        verdict == Verdict::UnknownSymbol || (!verdict.passes() && list.len() < MOST_LISTED)
    }

    pub fn take(&mut self, batch: &Batch) {
        for row @ (event, _, verdict) in batch.rows().filter(|(.., verdict)| !verdict.passes()) {
            if verdict == Verdict::UnknownSymbol {
                self.count_unknown(batch.state, batch.symbols.name(event.symbol));
            }
            let (list, orders) = match (event.kind.judged_as(), verdict.is_bustable()) {
                (Some("order"), _) if is_unjudged(verdict) => (&mut self.unjudged, Some(&mut self.orders)),
                (Some("order"), _) => (&mut self.breaches, Some(&mut self.orders)),
                (_, true) => (&mut self.busts, None),
                (_, false) => (&mut self.doubts, None),
            };
            for list in orders.into_iter().chain([list]).filter(|list| list.len() < MOST_LISTED) {
                list.push(Judged::of(batch, row));
            }
        }
    }

    pub fn count_unknown(&mut self, state: &State, symbol: &str) {
        if let Some(unknown) = self.unknown.get_mut(symbol) {
            unknown.events += 1;
        } else if self.unknown.len() < MOST_SYMBOLS {
            let (edition, rulebook) = state.market().rules();
            let cause = why_unknown(symbol, edition, rulebook);
            self.unknown.insert(symbol.into(), Unknown { events: 1, cause });
        } else {
            self.more_unknown += 1;
        }
    }
}

fn shown(price: Option<Price>) -> String {
    price.map(|price| price.to_string()).unwrap_or_default()
}

/// The last two columns are only of a run with a risk file.
pub fn headings(rows: &[Judged]) -> &'static [&'static str] {
    &HEADINGS[..if rows.iter().any(|row| row.has_account) { HEADINGS.len() } else { HEADINGS.len() - 2 }]
}

pub fn cells(row: &Judged) -> Vec<String> {
    let [low, high] = Limits::sides(row.limits).map(shown);
    let price = if row.terms.price.is_none() && row.terms.side.is_some() {
        "market".into()
    } else {
        shown(row.terms.price)
    };
    let mut cells = vec![
        row.time.chicago().strftime("%Y-%m-%d %H:%M:%S%.f").to_string(),
        row.event.into(),
        row.id.to_string(),
        row.symbol.to_string(),
        side_name(row.terms.side).into(),
        price,
        row.terms.qty.map(|qty| qty.to_string()).unwrap_or_default(),
        low,
        high,
        row.verdict.name().into(),
    ];
    if row.has_account {
        cells.extend([row.account.to_string(), row.error().unwrap_or_default()]);
    }
    cells
}

pub fn json(row: &Judged) -> Value {
    let mut object = row.json();
    object["price"] = json!(row.terms.price);
    object["qty"] = json!(row.terms.qty);
    object["side"] = json!(row.terms.side);
    object
}
