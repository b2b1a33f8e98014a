//! Round trips of one order at a time, with an idle feed, on each path.

use crate::paths::{BUSY, DIRECT, GATEWAY, NAMES, Paths, RELAYS, SPINNING};
use crate::stage::{percentiles, verdict};

/// The paths take turns, so that each meets the same noise. A turn is long enough to meet the disks' threads.
const TURNS: usize = 50;
const ORDERS_PER_TURN: usize = 2000;

/// By path: the median and the 99th percentile of a round trip, and of what the path adds to one.
fn measure(paths: &mut Paths) -> [[[f64; 2]; NAMES.len()]; 2] {
    let mut samples = NAMES.map(|_| Vec::new());
    for _ in 0..TURNS {
        paths.take_turns(|path, pair, _| {
            samples[path].extend((0..ORDERS_PER_TURN).map(|_| pair.round_trip()))
        });
    }
    let times = samples.map(percentiles);
    [times, times.map(|time| [0, 1].map(|part| time[part] - times[DIRECT][part]))]
}

pub fn run() {
    let mut paths = Paths::new();
    let [times, added] = measure(&mut paths);
    println!(
        "| Path | Round trip: median, µs | 99th percentile | Added: median | 99th percentile |\n|---|--:|--:|--:|--:|"
    );
    for (name, ([median, tail], [added_median, added_tail])) in NAMES.iter().zip(times.iter().zip(added)) {
        println!("| {name} | {median:.1} | {tail:.1} | {added_median:.1} | {added_tail:.1} |");
    }
    println!();
    let faster = [0, 1].map(|part| added[RELAYS[0]][part].min(added[RELAYS[1]][part]));
    for (path, other, beside, target) in [
        (GATEWAY, "the faster relay", faster, 1.1),
        (BUSY, "the faster relay", faster, 0.5),
        (BUSY, "the spinning relay", added[SPINNING], 1.2),
    ] {
        let [median, tail] = [0, 1].map(|part| verdict(added[path][part] / beside[part], target));
        println!(
            "- {}, beside {other}: {median} at the median, and {tail} at the 99th percentile.",
            NAMES[path]
        );
    }
    paths.defer_disks();
    let [_, added] = measure(&mut paths);
    let [median, tail] = [0, 1].map(|part| added[BUSY][part] / added[SPINNING][part]);
    println!(
        "- The same, with the disks' threads running only between turns: {median:.2} times at the median, and {tail:.2} at the 99th percentile."
    );
}
