//! What one more definition from the feed costs a server with a gateway, until its orders can be judged.

use crate::feed::server;
use limitgate_globex::Instrument;
use limitgate_globex::encode::mdp;
use limitgate_rehearsal::instruments;
use std::time::Instant;

const ADDED: u32 = 2000;

/// In microseconds.
fn cost(count: u32) -> f64 {
    let [future, put] = instruments();
    let option = |n: u32| Instrument {
        id: 10_000 + n,
        symbol: format!("EW{}M5 P{}", 1 + n % 4, 1 + n / 4).into(),
        ..put.clone()
    };
    let (mut server, addresses) =
        server(&[future].into_iter().chain((0..count).map(option)).collect::<Vec<_>>());
    let packet = |n: u32| mdp::packet(1 + n, n.into(), &[mdp::definition(&option(count + n), None)]);
    let mut times: Vec<_> = (0..ADDED)
        .map(packet)
        .map(|packet| {
            let start = Instant::now();
            server
                .handle_packets([(addresses.0[0], &packet[..])].into_iter())
                .and_then(|()| server.turn())
                .unwrap();
            start.elapsed()
        })
        .collect();
    times.sort();
    times[times.len() / 2].as_secs_f64() * 1e6
}

pub fn run() {
    let [few, many] = [2000, 200_000].map(cost);
    println!(
        "- A new definition takes {few:.1} µs with 2,000 instruments, and {many:.1} µs with 200,000: {:.2} times as long.",
        many / few
    );
}
