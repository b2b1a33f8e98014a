//! Orders on a fixed schedule, with a busy feed. Each is timed from when it was due until the exchange has it,
//! so a stall counts against every order that it holds up.

use crate::feed::busy_packet;
use crate::pair::Pair;
use crate::paths::{INSTRUMENTS, NAMES, Paths};
use crate::plot::{self, Curves};
use crate::stage::listed;
use limitgate_globex::ilink::layout::{execution_report_elimination, header, new_order, order_reject};
use limitgate_rehearsal::Feeds;
use std::time::{Duration, Instant};

const RATES: [u32; 2] = [10_000, 100_000];
const TURNS: usize = 15;
const TURN: Duration = Duration::from_millis(250);
/// About 10,000 packets a second on each of the A and B feeds, out of step with the orders.
const PACKET_INTERVAL: Duration = Duration::from_micros(97);

/// An order that is refused never arrives, and counts as the slowest.
fn turn(pair: &mut Pair, feeds: &mut Feeds, packets: &[Vec<Vec<u8>>], rate: u32) -> Vec<Duration> {
    let (first, interval) = (pair.messages.sent + 1, Duration::from_secs(1) / rate);
    let count = TURN.div_duration_f64(interval).round() as u32;
    let (mut delays, mut ended, mut packets) =
        (vec![Duration::MAX; count as usize], 0, packets.iter().zip(0..).peekable());
    let start = Instant::now();
    while ended < count {
        let now = start.elapsed();
        while Some(pair.messages.sent + 1 - first).is_some_and(|next| next < count && interval * next <= now)
        {
            pair.messages.order(&mut pair.firm.outbox);
        }
        pair.firm.send();
        let mut arrived = None;
        pair.exchange.receive(|order, out| {
            let place = new_order::ORDER_REQUEST_ID.get(order) as u32 - first;
            delays[place as usize] = *arrived.get_or_insert_with(|| start.elapsed()) - interval * place;
            pair.messages.answer(order, out);
        });
        pair.exchange.send();
        pair.firm.receive(|report, _| {
            ended += u32::from(matches!(
                header::TEMPLATE.get(report),
                execution_report_elimination::TEMPLATE | order_reject::TEMPLATE
            ))
        });
        if let Some((packet, _)) = packets.next_if(|&(_, place)| PACKET_INTERVAL * place <= now) {
            feeds.send(packet).unwrap();
        }
        // The server's other threads may have no core but this one.
        std::thread::yield_now();
    }
    delays.sort();
    delays
}

pub fn run() {
    let (mut paths, listed, mut rng) = (Paths::new(), listed(INSTRUMENTS), fastrand::Rng::with_seed(310));
    let packets: Vec<_> = (0..TURN.div_duration_f64(PACKET_INTERVAL) as usize)
        .map(|_| busy_packet(&listed, &mut rng))
        .collect();
    // A server has more to do the first time that it hears of an instrument, as it does once a week.
    paths.take_turns(|_, pair, feeds| drop(turn(pair, feeds, &packets, RATES[0])));
    let curves = RATES.map(|rate| {
        let mut delays = NAMES.map(|_| Vec::new());
        for _ in 0..TURNS {
            paths.take_turns(|path, pair, feeds| delays[path].push(turn(pair, feeds, &packets, rate)));
        }
        Curves { rate, delays }
    });
    println!(
        "| Orders a second | Path | Median, µs | 90th | 99th | 99.9th | Worst of all turns | Refused |\n|--:|---|--:|--:|--:|--:|--:|--:|"
    );
    for curve in &curves {
        for (path, name) in NAMES.iter().enumerate() {
            let cells = [0.5, 0.9, 0.99, 0.999].map(|share| format!("{:.0}", curve.micros(path, share)));
            let (refused, passed): (Vec<Duration>, Vec<_>) =
                curve.delays[path].iter().flatten().partition(|&&delay| delay == Duration::MAX);
            let worst = passed.into_iter().max().unwrap_or_default().as_micros();
            println!("| {} | {name} | {} | {worst} | {} |", curve.rate, cells.join(" | "), refused.len());
        }
    }
    let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/load.svg");
    plot::draw(&curves, file).unwrap();
    println!("\n- The plot is in {file}.");
}
