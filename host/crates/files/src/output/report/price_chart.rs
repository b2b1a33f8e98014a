//! A contract's trade date as an SVG picture: its prices, its limits as steps, and a mark for each order.

use super::axis::{LEFT, TOP, TimeAxis, ValueAxis, WIDE, picture, side_label};
use super::day::{Contract, SHADES, Shading};
use super::marks::{Mark, Shape};
use limitgate_gate::Limits;
use limitgate_market::Time;
use limitgate_records::text::html;

const HIGH: i128 = 2600;
/// The strip under the prices, for the orders that have none on this scale.
const LANE: i128 = 260;

struct Chart<'a> {
    contract: &'a Contract,
    times: &'a TimeAxis,
    /// `None` if there are no prices, and so only the lane.
    prices: Option<ValueAxis>,
    /// The lower edges of the prices and of the lane.
    floor: i128,
    bottom: i128,
}

/// The scale holds all prices and limits, and the orders that are not far from them.
fn scale(contract: &Contract, marks: &[&Mark]) -> Option<ValueAxis> {
    let mut ordered: Vec<_> = marks.iter().filter_map(|mark| mark.price).map(|price| price.nanos()).collect();
    ordered.sort_unstable();
    let limits =
        contract.limits.iter().flat_map(|step| Limits::sides(step.1)).flatten().map(|price| price.nanos());
    let middle = ordered.get(ordered.len() / 2).copied();
    let known: Vec<_> = contract.prices.extremes().chain(limits).collect();
    let known = if known.is_empty() { vec![middle?] } else { known };
    let (low, high) = (i128::from(*known.iter().min()?), i128::from(*known.iter().max()?));
    let reach = (high - low).max(high.abs() / 5);
    let near =
        ordered.into_iter().map(i128::from).filter(|price| (low - reach..=high + reach).contains(price));
    let (low, high) = near.fold((low, high), |(low, high), price| (low.min(price), high.max(price)));
    Some(ValueAxis::new(low, high, HIGH))
}

impl Chart<'_> {
    fn shading(&self, shading: &Shading) -> String {
        let mut out = String::new();
        for (spans, name) in shading.spans.iter().zip(SHADES) {
            // A lock is a strip of its own, since it overlaps the rest.
            let (y, height) =
                if name == "lock" { ((self.floor - 70).max(TOP), 70) } else { (TOP, self.bottom - TOP) };
            let shown = spans.all.iter().map(|span| (self.times.x(span.start), self.times.x(span.end)));
            for (from, to) in
                shown.filter(|&(from, to)| from < to || (name != "closed" && from < LEFT + WIDE))
            {
                let width = (to - from).max(12);
                out += &format!(
                    r#"<rect class="{name}" x="{from}" y="{y}" width="{width}" height="{height}"/>"#
                );
            }
        }
        out
    }

    fn limits(&self, axis: &ValueAxis) -> String {
        let (mut path, steps) = (String::new(), &self.contract.limits);
        for side in 0..2 {
            let mut is_joined = false;
            for (index, (from, limits)) in steps.iter().enumerate() {
                let price = Limits::sides(*limits)[side].map(|price| price.nanos().into());
                let y = price.filter(|&price| axis.has(price)).map(|price| axis.y(price));
                if let Some(y) = y {
                    let to = self.times.x(steps.get(index + 1).map_or(Time::NEVER, |next| next.0));
                    path += &format!("{}{} {y}H{to}", if is_joined { 'L' } else { 'M' }, self.times.x(*from));
                }
                is_joined = y.is_some();
            }
        }
        format!(r#"<path class="limit" d="{path}"/>"#)
    }

    fn prices(&self, axis: &ValueAxis) -> String {
        let (mut path, mut last) = (String::new(), None);
        for &(time, [extent]) in &self.contract.prices.points {
            let is_joined = last.replace(time).is_some_and(|last| self.times.joins(last, time));
            let (x, high, low) = (self.times.x(time), axis.y(extent.high), axis.y(extent.low));
            path += &format!("{}{x} {high}V{low}", if is_joined { 'L' } else { 'M' });
        }
        format!(r#"<path class="price" d="{path}"/>"#)
    }

    fn marks(&self, shape: Shape) -> String {
        let (marks, class) = (&self.contract.marks[shape as usize], shape.class());
        let outline = |mark: &Mark| {
            let y = mark.price.zip(self.prices.as_ref()).map(|(price, axis)| axis.y(price.nanos()));
            format!("M{} {}{}", self.times.x(mark.time), y.unwrap_or(self.floor + LANE / 2), shape.outline())
        };
        let labelled = |mark: &Mark| {
            format!(
                r#"<path class="{class}" d="{}"><title>{}</title></path>"#,
                outline(mark),
                html(&mark.label)
            )
        };
        match marks.are_labelled() {
            true => marks.sorted().into_iter().map(labelled).collect(),
            false => {
                let path: String = marks.sorted().into_iter().map(outline).collect();
                format!(r#"<path class="{class} many" d="{path}"/>"#)
            }
        }
    }
}

pub fn draw(contract: &Contract, shading: Option<&Shading>, times: &TimeAxis) -> String {
    let marks: Vec<_> = contract.marks.iter().flat_map(|marks| marks.sorted()).collect();
    let (prices, has_lane) = (scale(contract, &marks), marks.iter().any(|mark| mark.price.is_none()));
    let floor = TOP + if prices.is_some() { HIGH } else { 0 };
    let chart = Chart { contract, times, prices, floor, bottom: floor + if has_lane { LANE } else { 0 } };
    let mut body =
        shading.map(|shading| chart.shading(shading)).unwrap_or_default() + &times.draw(chart.bottom);
    if let Some(axis) = &chart.prices {
        body.extend([axis.draw(1), chart.limits(axis), chart.prices(axis)]);
    }
    if has_lane {
        body += &format!(r#"<rect class="lane" x="{LEFT}" y="{floor}" width="{WIDE}" height="{LANE}"/>"#);
        body += &side_label(floor + LANE / 2, "others");
    }
    body.extend(Shape::ALL.map(|shape| chart.marks(shape)));
    picture(&format!("Prices and orders of {} against time", contract.symbol), chart.bottom, &body)
}
