//! From sending a halt's packet to having the first reject, for a trader who sends orders without pause.
//!
//! The server's main thread has core 1 to itself, and all else takes turns on core 0. Otherwise that thread's
//! work on the rest of the table would hold up the trader, who is really on another core or another machine.

use crate::cores::{Pinned, pin};
use crate::pair::Pair;
use crate::stage::{OPEN, Site, listed, percentiles, verdict};
use limitgate_rehearsal::{Trading, instruments};
use rustix::process::Pid;
use std::time::{Duration, Instant};

const HALTS: usize = 500;
/// So that each server has finished with the last change.
const PAUSE: Duration = Duration::from_millis(5);

pub fn run() {
    let _pinned = Pinned::to(0);
    let mut servers = [instruments().to_vec(), listed(20_060), listed(500_000)].map(|listed| {
        let mut site = Site::new(&format!("halt-{}", listed.len()), &listed);
        let process = site.serve("");
        pin(Some(Pid::from_child(&process.0)), 1);
        (listed.len(), Pair::establish(site.gateway, &site.upstream), site, process, [Vec::new(), Vec::new()])
    });
    for _ in 0..HALTS {
        for (_, pair, Site { feeds, .. }, _, times) in &mut servers {
            std::thread::sleep(PAUSE);
            (0..10).for_each(|_| while !pair.order() {});
            let start = Instant::now();
            feeds.publish(Trading { is_open: false, ..OPEN }).unwrap();
            while pair.order() {}
            times[0].push(start.elapsed());
            std::thread::sleep(PAUSE);
            let start = Instant::now();
            feeds.publish(OPEN).unwrap();
            while !pair.order() {}
            times[1].push(start.elapsed());
        }
    }
    let times @ [(_, [[few, _], _]), ..] = servers.map(|(count, .., times)| (count, times.map(percentiles)));
    println!(
        "| Instruments | A halt's first refusal: median, µs | 99th percentile | Beside 2 | First accept after it: median |\n|--:|--:|--:|---|--:|"
    );
    for (count, [[median, tail], [reopening, _]]) in times {
        let beside = if count > 2 { verdict(median / few, 1.2) } else { String::new() };
        println!("| {count} | {median:.0} | {tail:.0} | {beside} | {reopening:.0} |");
    }
}
