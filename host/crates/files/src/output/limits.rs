//! What `limitgate limits` prints.

use limitgate_gate::Limits;
use limitgate_market::Points;
use limitgate_market::limits::{Average, Thresholds};
use limitgate_market::rulebook::Term;
use limitgate_records::text::{columns, json_document, printable};
use serde_json::{Value, json};

const NAMES: [&str; 4] = ["band", "level 1", "level 2", "level 3"];
const PRICES: [&str; 6] = ["reference", "band_low", "band_high", "limit1", "limit2", "limit3"];
/// The column that marks a reference which is no fixing, and its mark.
const SOURCE: &str = "reference_from";
const SETTLEMENT: &str = "settlement";

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    /// A limits file, which --limits reads
    Csv,
    Json,
}

/// One product's thresholds for one term, with whatever else is known of them.
pub struct Sheet {
    pub term: Term,
    pub product: String,
    /// The product's name, to go with its working.
    pub name: Option<String>,
    pub thresholds: Thresholds,
    pub average: Option<Average>,
    /// How each threshold was worked out; empty if they were read from a table.
    pub steps: Vec<String>,
    /// Where the exchange's practice differs from its formula.
    pub note: Option<String>,
    pub published: Option<Thresholds>,
    /// A reference, and the limits that each threshold then gives.
    pub prices: Option<(Points, Vec<Limits>)>,
    /// A settlement has stood in for the fixing, so the prices are not the exchange's.
    pub is_from_settlement: bool,
}

impl Sheet {
    /// Thresholds of which nothing else is known.
    pub fn new(term: Term, product: &str, thresholds: Thresholds) -> Self {
        let (name, average, steps, note, published, prices) = Default::default();
        Self {
            term,
            product: product.into(),
            name,
            thresholds,
            average,
            steps,
            note,
            published,
            prices,
            is_from_settlement: false,
        }
    }

    /// The reference, both limits of the band, and the lower limit of each level.
    fn price_cells(&self) -> Vec<String> {
        let Some((reference, limits)) = &self.prices else { return vec![String::new(); PRICES.len()] };
        let prices =
            [limits[0].low, limits[0].high].into_iter().chain(limits[1..].iter().map(|limits| limits.low));
        let mut cells: Vec<_> =
            [reference.price()].into_iter().chain(prices).map(|price| price.to_string()).collect();
        cells.resize(PRICES.len(), String::new());
        cells
    }

    fn cells(&self) -> Vec<String> {
        let mut cells = vec![self.term.to_string(), self.product.clone()];
        cells.extend(self.thresholds.all().iter().map(Points::to_string));
        cells.resize(2 + NAMES.len(), String::new());
        cells
    }

    fn json(&self) -> Value {
        let keyed = |values: Vec<Value>| {
            NAMES.iter().map(|name| name.replace(' ', "")).zip(values).collect::<serde_json::Map<_, _>>()
        };
        let points =
            |thresholds: Thresholds| keyed(thresholds.all().iter().map(|points| json!(points)).collect());
        let mut out = json!({ "period": self.term, "product": self.product });
        points(self.thresholds).into_iter().for_each(|(key, value)| out[key] = value);
        out["working"] = json!(self.steps);
        if let Some(note) = &self.note {
            out["note"] = json!(note);
        }
        if let Some(average) = &self.average {
            let day = |(date, contract, close): &(_, String, rust_decimal::Decimal)| json!({ "date": date, "contract": contract, "close": close.to_string() });
            out["average"] = json!(average.value.round_dp(9).normalize().to_string());
            (out["days"], out["gaps"]) = (average.days.iter().map(day).collect(), json!(average.gaps));
        }
        if let Some(published) = self.published {
            (out["published"], out["agrees"]) =
                (points(published).into(), json!(published == self.thresholds));
        }
        if let Some((reference, limits)) = &self.prices {
            let sides = limits
                .iter()
                .map(|&limits| Limits::sides(Some(limits)))
                .map(|[low, high]| json!({ "low": low, "high": high }));
            (out["reference"], out["limits"]) = (json!(reference), keyed(sides.collect()).into());
            if self.is_from_settlement {
                out[SOURCE] = json!(SETTLEMENT);
            }
        }
        out
    }

    fn working(&self) -> String {
        let name = self.name.as_ref().map(|name| format!(" ({})", printable(name))).unwrap_or_default();
        let mut out = format!("{}{name} {}: {}\n\n", self.product, self.term, self.thresholds);
        if let Some(average) = &self.average {
            let days: Vec<_> = average
                .days
                .iter()
                .map(|(date, contract, close)| {
                    vec![date.to_string(), format!("{close:.2}"), contract.clone()]
                })
                .collect();
            let value = average.value.round_dp(4).normalize();
            out += &format!(
                "{}\nP = {value}, the average of {} closes of {}\n",
                columns("  ", &days),
                days.len(),
                printable(&average.of)
            );
            out.extend(average.gaps.iter().map(|gap| format!("{gap} has no close, and is left out\n")));
            out += "\n";
        }
        let row = |(index, points): (usize, Points)| {
            let mut cells = vec![NAMES[index].to_owned(), points.to_string()];
            cells.extend(self.prices.as_ref().map(|(_, limits)| format!("limit {}", limits[index])));
            cells.extend(
                self.published
                    .and_then(|published| published.all().get(index).copied())
                    .map(|published| format!("published {published}")),
            );
            cells.extend(self.steps.get(index).cloned());
            cells
        };
        out += &columns("  ", &self.thresholds.all().into_iter().enumerate().map(row).collect::<Vec<_>>());
        out.extend(
            self.prices
                .as_ref()
                .map(|(reference, _)| format!("\nThe limits are from a reference of {reference}.\n")),
        );
        if self.is_from_settlement {
            out += "That is a settlement in place of the fixing, so the exchange's limits will differ.\n";
        }
        out.extend(self.published.map(|published| match published == self.thresholds {
            true => "\nThe published table agrees.\n",
            false => "\nThe published table differs; the exchange enforces what it publishes.\n",
        }));
        out
    }
}

/// One period is shown with its working. A range is shown as a row for each period, with its limit
/// prices if it has any.
pub fn render(sheets: &[Sheet], format: Format, is_range: bool) -> String {
    // A trade date's file has its reference, so that a replay needs nothing else.
    let shows_prices =
        |sheet: &Sheet| sheet.prices.is_some() && (is_range || matches!(sheet.term, Term::Day(_)));
    let (has_prices, is_marked) =
        (sheets.iter().any(shows_prices), sheets.iter().any(|sheet| sheet.is_from_settlement));
    let names = ["period", "product"].iter().chain(&NAMES).chain(PRICES.iter().filter(|_| has_prices));
    let names = names.chain(is_marked.then_some(&SOURCE));
    let row = |sheet: &Sheet| {
        let prices = sheet.price_cells().into_iter().filter(|_| has_prices);
        sheet
            .cells()
            .into_iter()
            .chain(prices)
            .chain(is_marked.then(|| SETTLEMENT.into()))
            .collect::<Vec<_>>()
    };
    let rows = [names.map(|name| name.to_string()).collect()].into_iter().chain(sheets.iter().map(row));
    match (format, sheets) {
        (Format::Csv, _) => rows.map(|row| row.join(",").replace(' ', "") + "\n").collect(),
        (Format::Json, _) => json_document(&sheets.iter().map(Sheet::json).collect()),
        (Format::Table, [sheet]) if !is_range => sheet.working(),
        (Format::Table, _) => columns("", &rows.collect::<Vec<_>>()),
    }
}
