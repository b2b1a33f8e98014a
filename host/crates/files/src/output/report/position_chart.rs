//! An account's trade date in one product as an SVG picture: its position and its worst cases, within its limit.

use super::axis::{LEFT, TOP, TimeAxis, ValueAxis, WIDE, picture};
use super::day::Holding;
use limitgate_gate::Price;

const HIGH: i128 = 1600;
const ONE: i128 = 1_000_000_000;

/// In billionths of a contract.
fn size(holding: &Holding, parts: i64) -> i128 {
    i128::from(parts) * ONE / i128::from(holding.scale)
}

/// One of the track's three values, which holds from each point to the next.
fn steps(holding: &Holding, value: usize, times: &TimeAxis, sizes: &ValueAxis) -> String {
    let (mut path, y) = (String::new(), |parts: i64| sizes.y(size(holding, parts)));
    for (time, extents) in &holding.track.points {
        let (x, extent) = (times.x(*time), extents[value]);
        path += &if path.is_empty() { format!("M{x} {}", y(extent.last)) } else { format!("H{x}") };
        if extent.low != extent.high {
            path += &format!("V{}V{}", y(extent.low), y(extent.high));
        }
        path += &format!("V{}", y(extent.last));
    }
    format!("{path}H{}", LEFT + WIDE)
}

pub fn draw(holding: &Holding, times: &TimeAxis) -> String {
    let limits = holding.max_position.into_iter().flat_map(|most| [most, -most]);
    let all = holding.track.extremes().chain(limits.clone()).chain([0]).map(|parts| size(holding, parts));
    let sizes = ValueAxis::new(all.clone().min().unwrap_or(0), all.max().unwrap_or(0), HIGH);
    let limits: String =
        limits.map(|most| format!("M{LEFT} {}h{WIDE}", sizes.y(size(holding, most)))).collect();
    let [position, long, short] = [0, 1, 2].map(|value| steps(holding, value, times, &sizes));
    let body = format!(
        r#"{}{}<path class="limit" d="{limits}"/><path class="worst" d="{long}{short}"/><path class="position" d="{position}"/>"#,
        times.draw(TOP + HIGH),
        sizes.draw(ONE)
    );
    picture(
        &format!("Position of {} in {} against time", holding.account, holding.product),
        TOP + HIGH,
        &body,
    )
}

/// The picture's figures, in words.
pub fn caption(holding: &Holding) -> String {
    let shown = |parts: i64| Price::from_nanos(size(holding, parts).try_into().unwrap_or(i64::MAX));
    let last = holding.track.points.last().map_or(0, |(_, extents)| extents[0].last);
    let limit = holding
        .max_position
        .map_or("no max_position".into(), |most| format!("a max_position of {}", shown(most)));
    format!("It ends at {}. Its worst case reached {}, with {limit}.", shown(last), shown(holding.worst()))
}
