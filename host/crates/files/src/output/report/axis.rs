//! The two axes of a picture. Lengths are in tenths of a pixel, so that every coordinate is whole.

use super::day::{Day, Holding};
use limitgate_gate::Price;
use limitgate_market::Time;
use limitgate_market::time::SECOND;
use std::ops::Range;

pub const LEFT: i128 = 640;
pub const WIDE: i128 = 9900;
pub const TOP: i128 = 100;
/// What is left of a time in which all is closed.
const CUT: i128 = 90;
/// The least distance between two labels of time.
const LABEL: i128 = 640;

struct Stretch {
    times: Range<Time>,
    is_open: bool,
    xs: Range<i128>,
}

/// A trade date from left to right, with its closed hours cut to narrow strips.
pub struct TimeAxis {
    stretches: Vec<Stretch>,
}

fn length(times: &Range<Time>) -> i128 {
    i128::from(times.end.0 - times.start.0)
}

/// When any product that is drawn was not closed, within `bounds`.
fn open_times(day: &Day, bounds: &Range<Time>) -> Vec<Range<Time>> {
    let shadings = day.contracts.iter().filter_map(|contract| day.shadings.get(&contract.product));
    let mut spans: Vec<_> = shadings
        .flat_map(|shading| shading.open())
        .map(|span| span.start.max(bounds.start)..span.end.min(bounds.end))
        .filter(|span| !span.is_empty())
        .collect();
    spans.sort_by_key(|span| span.start);
    spans.dedup_by(|next, joined| {
        let overlaps = next.start <= joined.end;
        joined.end = if overlaps { joined.end.max(next.end) } else { joined.end };
        overlaps
    });
    spans
}

/// From the day's first mark to its last.
fn marked_times(day: &Day) -> Option<Range<Time>> {
    let marks = day.contracts.iter().flat_map(|contract| &contract.marks).flat_map(|marks| marks.sorted());
    let times: Vec<_> = marks.map(|mark| mark.time).collect();
    Some(*times.iter().min()?..Time(times.iter().max()?.0 + SECOND))
}

/// The least span that has all of these.
fn hull(spans: impl Iterator<Item = Range<Time>>) -> Option<Range<Time>> {
    spans.reduce(|all, span| all.start.min(span.start)..all.end.max(span.end))
}

fn with_margins(times: Range<Time>, day: &Day) -> Range<Time> {
    let margin = ((times.end.0 - times.start.0) / 50).clamp(SECOND, 300 * SECOND);
    day.when.span.start.max(Time(times.start.0 - margin))..day.when.span.end.min(Time(times.end.0 + margin))
}

impl TimeAxis {
    /// From the day's first price or order to its end, or to `last`, which is the time of the replay's last event.
    pub fn of_prices(day: &Day, last: Time) -> Self {
        let priced = day.contracts.iter().filter_map(|contract| contract.prices.points.first());
        let firsts = priced.map(|point| point.0).chain(marked_times(day).map(|times| times.start));
        let first = firsts.min().unwrap_or(day.when.span.start);
        Self::new(day, with_margins(first..last.min(day.when.span.end).max(first), day))
    }

    /// From the first change of any account's position or orders to the last.
    pub fn of_accounts(day: &Day) -> Self {
        let busy = hull(day.holdings.iter().filter_map(Holding::busy_times));
        Self::new(day, busy.map_or(day.when.span.clone(), |times| with_margins(times, day)))
    }

    fn new(day: &Day, bounds: Range<Time>) -> Self {
        let mut open = open_times(day, &bounds);
        if open.is_empty() {
            open.push(marked_times(day).unwrap_or(bounds.clone()));
        }
        let (mut parts, mut from) = (Vec::new(), bounds.start);
        for span in open {
            let before = std::mem::replace(&mut from, span.end)..span.start;
            parts.extend([(before, false), (span, true)]);
        }
        parts.push((from..bounds.end, false));
        parts.retain(|(times, _)| !times.is_empty());

        let cuts = parts.iter().filter(|(_, is_open)| !is_open).count() as i128;
        let cut = CUT.min(WIDE / 4 / cuts.max(1));
        let all_open: i128 =
            parts.iter().filter(|(_, is_open)| *is_open).map(|(times, _)| length(times)).sum();
        let (mut elapsed, mut in_cuts, mut x) = (0, 0, LEFT);
        let stretch = |(times, is_open): (Range<Time>, bool)| {
            *(if is_open { &mut elapsed } else { &mut in_cuts }) +=
                if is_open { length(&times) } else { cut };
            let end = LEFT + in_cuts + (WIDE - cuts * cut) * elapsed / all_open.max(1);
            Stretch { times, is_open, xs: std::mem::replace(&mut x, end)..end }
        };
        Self { stretches: parts.into_iter().map(stretch).collect() }
    }

    fn stretch(&self, time: Time) -> usize {
        self.stretches.partition_point(|stretch| stretch.times.end <= time)
    }

    pub fn x(&self, time: Time) -> i128 {
        let Some(Stretch { times, xs, .. }) = self.stretches.get(self.stretch(time)) else {
            return LEFT + WIDE;
        };
        xs.start + (xs.end - xs.start) * length(&(times.start..time.max(times.start))) / length(times)
    }

    /// Whether no cut lies between two times.
    pub fn joins(&self, earlier: Time, later: Time) -> bool {
        self.stretch(earlier) == self.stretch(later)
    }

    /// The cuts, the lines of the hours and their labels, for a picture whose lower edge is at `bottom`.
    pub fn draw(&self, bottom: i128) -> String {
        let (mut out, height) = (String::new(), bottom - TOP);
        for Stretch { xs, .. } in self.stretches.iter().filter(|stretch| !stretch.is_open) {
            let (x, width) = (xs.start, xs.end - xs.start);
            out += &format!(r#"<rect class="closed" x="{x}" y="{TOP}" width="{width}" height="{height}"/>"#);
        }
        let open = || self.stretches.iter().filter(|stretch| stretch.is_open).map(|stretch| &stretch.times);
        let seconds = open().map(length).sum::<i128>() as i64 / SECOND;
        let steps = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14_400];
        let step = steps.into_iter().find(|step| seconds / step < 13).unwrap_or(21_600);
        let (mut last_x, mut last_date) = (LEFT - LABEL, None);
        for times in open() {
            let offset = i64::from(times.start.chicago().offset().seconds());
            let first = (times.start.0 + offset * SECOND + step * SECOND - 1).div_euclid(step * SECOND);
            let ticks = (first..).map(|count| Time((count * step - offset) * SECOND));
            for time in ticks.take_while(|time| *time < times.end) {
                let (x, wall) = (self.x(time), time.chicago());
                if x - last_x >= LABEL {
                    let weekday =
                        if last_date.replace(wall.date()) == Some(wall.date()) { "" } else { "%a " };
                    let label = wall
                        .strftime(&format!("{weekday}%H:%M{}", if step < 60 { ":%S" } else { "" }))
                        .to_string();
                    out += &format!(
                        r#"<path class="grid" d="M{x} {TOP}v{height}"/><text x="{x}" y="{}" text-anchor="middle">{label}</text>"#,
                        bottom + 180
                    );
                    last_x = x;
                }
            }
        }
        out
    }
}

/// Prices or sizes from bottom to top, in billionths.
pub struct ValueAxis {
    low: i128,
    high: i128,
    height: i128,
}

impl ValueAxis {
    pub fn new(low: i128, high: i128, height: i128) -> Self {
        let margin = if low == high { SECOND.into() } else { ((high - low) / 14).max(1) };
        Self { low: low - margin, high: high + margin, height }
    }

    pub fn has(&self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// A value that is off the scale is put at its edge.
    pub fn y(&self, value: impl Into<i128>) -> i128 {
        TOP + self.height * (self.high - value.into().clamp(self.low, self.high)) / (self.high - self.low)
    }

    /// The lines of round values that are at least `least_step` apart, with their labels.
    pub fn draw(&self, least_step: i128) -> String {
        let mut round = (0..30).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i128.pow(power)));
        let is_wide = |step: &i128| *step >= least_step && (self.high - self.low) / step <= self.height / 400;
        let step = round.find(is_wide).unwrap_or(i128::MAX);
        let values = (self.low.div_euclid(step) + 1..=self.high.div_euclid(step)).map(|count| count * step);
        let line = |value: i64| {
            let (y, label) = (self.y(value), Price::from_nanos(value));
            format!(r#"<path class="grid" d="M{LEFT} {y}h{WIDE}"/>{}"#, side_label(y, &label.to_string()))
        };
        values.flat_map(i64::try_from).map(line).collect()
    }
}

pub fn side_label(y: i128, label: &str) -> String {
    format!(r#"<text x="{}" y="{}" text-anchor="end">{label}</text>"#, LEFT - 60, y + 40)
}

/// `bottom` is the lower edge of what is drawn, above the labels of time.
pub fn picture(title: &str, bottom: i128, body: &str) -> String {
    let title = limitgate_records::text::html(title);
    format!(r#"<svg viewBox="0 0 10800 {}" role="img" aria-label="{title}">{body}</svg>"#, bottom + 250)
}
