//! From starting the program until a cancel has reached the exchange, beside the time until orders are judged.

use crate::pair::Pair;
use crate::stage::{Site, listed, percentiles, verdict};
use limitgate_globex::encode;
use limitgate_rehearsal::FUTURE;
use std::time::Instant;

const STARTS: usize = 5;
const INSTRUMENTS: usize = 200_000;

pub fn run() {
    let site = Site::new("start", &listed(INSTRUMENTS));
    for (name, is_first) in [("A first start", true), ("A restart after a crash", false)] {
        let start = |_| {
            is_first.then(|| std::fs::remove_dir_all(site.folder.join("journal")));
            let (start, _process) = (Instant::now(), site.spawn(""));
            let (mut pair, mut passed) = (Pair::establish(site.gateway, &site.upstream), None);
            pair.messages.number(&encode::ilink::cancel(FUTURE, "cancel"), &mut pair.firm.outbox);
            pair.firm.send();
            while passed.is_none() {
                pair.wait();
                pair.exchange.receive(|_, _| passed = Some(start.elapsed()));
            }
            site.logged("\"ready\"");
            (passed.unwrap(), start.elapsed())
        };
        let (cancel, ready): (Vec<_>, Vec<_>) = (0..STARTS).map(start).unzip();
        let [cancel, ready] = [cancel, ready].map(|times| percentiles(times)[0] / 1e3);
        println!(
            "- {name}, with {INSTRUMENTS} instruments: a cancel passes after {cancel:.0} ms, and orders are judged after {ready:.0}: {}.",
            verdict(cancel / ready, 0.1)
        );
    }
}
