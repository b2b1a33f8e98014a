//! A series as an SVG picture: price against time, with the limits as steps.

use super::series::{SHADES, Series};
use limitgate_gate::Limits;
use limitgate_gate::Price;
use limitgate_market::Time;
use limitgate_market::time::SECOND;
use limitgate_records::text::html;

// In tenths of a pixel, so that every coordinate is whole.
const LEFT: i128 = 640;
const WIDE: i128 = 9900;
const TOP: i128 = 100;
const HIGH: i128 = 2600;

struct Frame<'a> {
    series: &'a Series,
    end: i64,
    low: i128,
    high: i128,
}

impl Frame<'_> {
    fn x(&self, time: i64) -> i128 {
        LEFT + WIDE * i128::from(time.min(self.end) - self.series.start.0)
            / i128::from(self.end - self.series.start.0)
    }

    fn x_of_bucket(&self, index: usize) -> i128 {
        self.x(self.series.start.0 + index as i64 * self.series.width)
    }

    fn y(&self, nanos: impl Into<i128>) -> i128 {
        TOP + HIGH * (self.high - nanos.into()) / (self.high - self.low)
    }

    fn shading(&self) -> String {
        let mut out = String::new();
        for (shade, name) in SHADES.iter().enumerate() {
            let mut at = 0;
            for run in self.series.buckets.chunk_by(|a, b| a.shades[shade] == b.shades[shade]) {
                let (from, to) = (self.x_of_bucket(at), self.x_of_bucket(at + run.len()));
                at += run.len();
                // A lock is a strip of its own, since it overlaps the rest.
                let (y, height) = if *name == "lock" { (TOP + HIGH - 70, 70) } else { (TOP, HIGH) };
                if run[0].shades[shade] {
                    out += &format!(
                        r#"<rect class="{name}" x="{from}" y="{y}" width="{}" height="{height}"/>"#,
                        (to - from).max(12)
                    );
                }
            }
        }
        out
    }

    fn axes(&self) -> String {
        let mut out = String::new();
        let round = (0..20).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i128.pow(power)));
        let step = round.clone().find(|step| (self.high - self.low) / step < 7).unwrap_or(i128::MAX);
        for nanos in (self.low.div_euclid(step) + 1..=self.high.div_euclid(step))
            .flat_map(|count| i64::try_from(count * step))
        {
            let (y, price) = (self.y(nanos), Price::from_nanos(nanos));
            out += &format!(
                r#"<path class="grid" d="M{LEFT} {y}h{WIDE}"/><text x="{}" y="{}" text-anchor="end">{price}</text>"#,
                LEFT - 60,
                y + 40
            );
        }
        let (start, day) = (self.series.start, 86_400);
        let seconds = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 21_600, 43_200]
            .into_iter()
            .chain((0..20).map(|power| day << power));
        let step = seconds.clone().find(|step| (self.end - start.0) / SECOND / step < 13).unwrap_or(day);
        let offset = i64::from(start.chicago().offset().seconds());
        for count in (start.0 / SECOND + offset) / step + 1..=(self.end / SECOND + offset) / step {
            let time = Time((count * step - offset) * SECOND);
            let label = time
                .chicago()
                .strftime(
                    [("%H:%M:%S"), "%H:%M", "%a %H:%M", "%Y-%m-%d"]
                        [[60, 21_600, day].partition_point(|&from| from <= step)],
                )
                .to_string();
            let x = self.x(time.0);
            out += &format!(
                r#"<path class="grid" d="M{x} {TOP}v{HIGH}"/><text x="{x}" y="{}" text-anchor="middle">{label}</text>"#,
                TOP + HIGH + 180
            );
        }
        out
    }

    fn limits(&self) -> String {
        let (mut path, steps) = (String::new(), &self.series.steps);
        for side in 0..2 {
            let mut joined = false;
            for (index, (from, limits)) in steps.iter().enumerate() {
                let price = Limits::sides(*limits)[side]
                    .map(|price| i128::from(price.nanos()))
                    .filter(|price| (self.low..=self.high).contains(price));
                if let Some(y) = price.map(|price| self.y(price)) {
                    let to = self.x(steps.get(index + 1).map_or(self.end, |next| next.0.0));
                    path += &format!("{}{} {y}H{to}", if joined { 'L' } else { 'M' }, self.x(from.0));
                }
                joined = price.is_some();
            }
        }
        format!(r#"<path class="limit" d="{path}"/>"#)
    }

    fn prices(&self) -> String {
        let (mut path, mut joined) = (String::new(), false);
        for (index, bucket) in self.series.buckets.iter().enumerate() {
            if let Some((low, high)) = bucket.prices {
                path += &format!(
                    "{}{} {}V{}",
                    if joined { 'L' } else { 'M' },
                    self.x_of_bucket(index),
                    self.y(high.nanos()),
                    self.y(low.nanos())
                );
            }
            joined = (joined || bucket.prices.is_some()) && !bucket.shades[0];
        }
        format!(r#"<path class="price" d="{path}"/>"#)
    }
}

pub fn draw(series: &Series) -> String {
    let traded = series.buckets.iter().flat_map(|bucket| bucket.prices).flat_map(|(low, high)| [low, high]);
    let limits = series.steps.iter().flat_map(|step| Limits::sides(step.1)).flatten();
    let all = traded.chain(limits).map(|price| i128::from(price.nanos()));
    let (low, high) = (all.clone().min().unwrap_or(0), all.max().unwrap_or(0));
    let margin = ((high - low) / 14).max(if low == high { SECOND.into() } else { 1 });
    let end = series.start.0 + series.width * series.buckets.len().max(1) as i64;
    let frame = Frame { series, end, low: low - margin, high: high + margin };
    format!(
        r#"<svg viewBox="0 0 10800 2950" role="img" aria-label="Price of {} against time">{}{}{}{}</svg>"#,
        html(&series.symbol),
        frame.shading(),
        frame.axes(),
        frame.limits(),
        frame.prices()
    )
}
