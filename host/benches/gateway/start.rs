//! From starting the program until a cancel has reached the exchange, beside the time until orders are judged.
//! Likewise for the start of a trade date, when every instrument is worked out again.

use crate::pair::Pair;
use crate::stage::{Site, listed, percentiles, verdict};
use limitgate_globex::encode;
use limitgate_rehearsal::FUTURE;
use std::time::{Duration, Instant};

const STARTS: usize = 5;
const INSTRUMENTS: usize = 200_000;

/// Sends a cancel, and waits until the exchange has it.
fn cancel(pair: &mut Pair) {
    pair.messages.number(&encode::ilink::cancel(FUTURE, "cancel"), &mut pair.firm.outbox);
    pair.firm.send();
    let mut has_passed = false;
    while !has_passed {
        pair.wait();
        pair.exchange.receive(|_, _| has_passed = true);
    }
}

/// Cancels are sent one after another, from before the close until the server has begun the next trade date.
fn close(mut site: Site) {
    const CLOSE: &str = r#""due":"2025-04-07T16:00:00"#;
    site.start = "2025-04-07T15:59:50";
    std::fs::remove_dir_all(site.folder.join("journal")).unwrap();
    let _process = site.spawn("");
    site.logged("\"ready\"");
    let (mut pair, mut delays) = (Pair::establish(site.gateway, &site.upstream), Vec::new());
    while site.find_logged(CLOSE).is_none() {
        let start = Instant::now();
        cancel(&mut pair);
        delays.push(start.elapsed());
        std::thread::sleep(Duration::from_millis(5));
    }
    println!(
        "- The close, with {INSTRUMENTS} instruments: the next trade date begins after {:.0} ms. The slowest of {} cancels took {:.1} ms.",
        site.logged(CLOSE)["late_ns"].as_f64().unwrap() / 1e6,
        delays.len(),
        delays.iter().max().expect("the server was ready before the close").as_secs_f64() * 1e3
    );
}

pub fn run() {
    let site = Site::new("start", &listed(INSTRUMENTS));
    for (name, is_first) in [("A first start", true), ("A restart after a crash", false)] {
        let start = |_| {
            is_first.then(|| std::fs::remove_dir_all(site.folder.join("journal")));
            let (start, _process) = (Instant::now(), site.spawn(""));
            let mut pair = Pair::establish(site.gateway, &site.upstream);
            cancel(&mut pair);
            let passed = start.elapsed();
            site.logged("\"ready\"");
            (passed, start.elapsed())
        };
        let (cancel, ready): (Vec<_>, Vec<_>) = (0..STARTS).map(start).unzip();
        let [cancel, ready] = [cancel, ready].map(|times| percentiles(times)[0] / 1e3);
        println!(
            "- {name}, with {INSTRUMENTS} instruments: a cancel passes after {cancel:.0} ms, and orders are judged after {ready:.0}: {}.",
            verdict(cancel / ready, 0.1)
        );
    }
    close(site);
}
