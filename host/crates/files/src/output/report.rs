//! The day as one page that needs no network and runs no script.

use super::chart;
use super::refusals::{HEADINGS, MOST_LISTED, Refusals, cells};
use super::series::Series;
use super::summary::{BARS, Summary, gist, wall};
use foldhash::HashMap;
use limitgate_engine::Batch;
use limitgate_engine::Kind;
use limitgate_engine::State;
use limitgate_gate::Price;
use limitgate_gate::{Quote, Slot};
use limitgate_market::{Bar, Change, What};
use limitgate_records::text::{count, html};

const MOST_CHARTS: usize = 48;

#[derive(Default)]
pub struct Report {
    series: Vec<Series>,
    by_product: HashMap<String, usize>,
    crowded: bool,
}

impl Report {
    pub fn change(&mut self, change: &Change) {
        // Such a row may be of any month, and changes nothing.
        if change.what == What::Reached {
            return;
        }
        if !self.by_product.contains_key(&change.product) && self.series.len() < MOST_CHARTS {
            self.by_product.insert(change.product.clone(), self.series.len());
            self.series.push(Series::new(change));
        }
        match self.by_product.get(&change.product) {
            Some(&at) => self.series[at].change(change),
            None => self.crowded = true,
        }
    }

    fn price(&mut self, state: &State, slot: Slot, time: limitgate_market::Time, prices: [Option<Price>; 2]) {
        if let Some(&at) = state.headline(slot).and_then(|product| self.by_product.get(product)) {
            prices.into_iter().flatten().for_each(|price| self.series[at].price(time, price));
        }
    }

    pub fn trades(&mut self, batch: &Batch) {
        for (event, slot, _) in batch.rows() {
            if let Kind::Trade { price, .. } | Kind::Fill { price, .. } = event.kind {
                self.price(batch.state, slot, event.time, [Some(price), None]);
            }
        }
    }

    pub fn bar(&mut self, state: &State, slot: Slot, bar: Bar) {
        self.price(state, slot, state.market().now(), [Some(bar.low), Some(bar.high)]);
    }

    /// A crossed quote, as a book has before it opens, is no price.
    pub fn quote(&mut self, state: &State, slot: Slot, quote: Quote) {
        if quote.bid.zip(quote.ask).is_none_or(|(bid, ask)| bid <= ask) {
            self.price(state, slot, state.market().now(), [quote.bid, quote.ask]);
        }
    }

    pub fn page(&mut self, summary: &Summary) -> String {
        let mut out = format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>limitgate report</title><style>{}</style>\n<h1>Price limits</h1><p>{}</p>\n",
            include_str!("report.css"),
            html(&summary.heading())
        );
        out += &sources(summary);
        out.extend(summary.warnings.iter().map(|warning| format!("<p>Warning: {}</p>\n", html(warning))));
        for series in &mut self.series {
            series.reach(summary.span.unwrap_or_default().1);
            out += &format!("<h2>{}</h2>{}\n<p>", html(&series.symbol), chart::draw(series));
            let keys = ["price", "limit", "lock", "period", "preopen", "halted", "closed"];
            let names = ["trades and quotes", "limit", "lock", "period", "pre-open", "halt", "closed"];
            out.extend(keys.iter().zip(names).map(|(key, name)| format!("<i class=\"{key}\"></i>{name}")));
            out += "</p>\n";
        }
        if self.crowded {
            out +=
                &format!("<p>Only the first {MOST_CHARTS} products are drawn; --symbols chooses them.</p>\n");
        }

        let verdicts = summary.tally().into_iter().map(|(verdict, counts)| {
            [verdict.name().to_owned()].into_iter().chain(counts.map(count)).collect()
        });
        out += &table("Verdicts", &["Verdict or reason", "Orders", "Cancels", "Trades"], verdicts, 0);
        out += &refusals(summary);
        let row = |change: &Change| {
            let time = format!("{} {}", change.time.chicago().date(), wall(change.time));
            vec![time, change.symbol.clone(), gist(change), change.cause.clone(), change.rule.clone()]
        };
        out + &table(
            "Timeline",
            &["Time", "Contract", "Change", "Cause", "Rule"],
            summary.changes.iter().map(row),
            summary.omitted,
        ) + "</html>\n"
    }
}

/// What the page was made from, so that it can be filed and made again.
fn sources(summary: &Summary) -> String {
    let inputs: Vec<_> =
        summary.inputs.iter().map(|(name, events)| format!("{name} ({})", count(*events as u64))).collect();
    let mut lines = vec![format!(
        "Made by limitgate {}. Inputs, with their events: {}.",
        env!("CARGO_PKG_VERSION"),
        inputs.join(", ")
    )];
    lines.push(format!("Arguments: {}", summary.command.join(" ")));
    lines.extend((summary.bars > 0).then(|| BARS.to_owned()));
    lines.extend(summary.notes.iter().map(|note| format!("Note: {note}")));
    lines.iter().map(|line| format!("<p>{}</p>\n", html(line))).collect()
}

fn refusals(summary: &Summary) -> String {
    let (Refusals { orders, busts, doubts, .. }, [refused_orders, refused_trades]) =
        (&summary.refusals, summary.refused());
    let lists = [
        ("Refused orders", orders, refused_orders),
        ("Trades that the exchange may bust", busts, summary.bustable()),
        ("Other doubtful trades", doubts, refused_trades - summary.bustable()),
    ];
    let mut out =
        format!("<p>Each list below holds its first {} rows at most.</p>\n", count(MOST_LISTED as u64));
    for (title, rows, all) in lists {
        out += &table(title, &HEADINGS, rows.iter().map(cells), all - rows.len() as u64);
    }
    if !summary.refusals.unknown.is_empty() {
        out += &table(
            "Unknown symbols",
            &["Symbol", "Events", "Likely cause"],
            summary.unknown_rows().into_iter(),
            0,
        );
    }
    out
}

fn table(title: &str, names: &[&str], rows: impl Iterator<Item = Vec<String>>, more: u64) -> String {
    let rows: String = rows
        .map(|row| {
            format!("<tr>{}\n", row.iter().map(|cell| format!("<td>{}", html(cell))).collect::<String>())
        })
        .collect();
    let more = if more > 0 {
        format!("<p>{} more are left out; --verdicts and --timeline write them all.</p>", count(more))
    } else {
        String::new()
    };
    match rows.is_empty() {
        true => format!("<h2>{title}</h2><p>None.</p>\n"),
        false => format!("<h2>{title}</h2><table><tr><th>{}\n{rows}</table>{more}\n", names.join("<th>")),
    }
}
