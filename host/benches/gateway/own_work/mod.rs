//! The gateway's own work, from bytes in to bytes out, for a firm of a real size. There is no socket.
//! Every check is on, and each order is in the log, for the audit trail and for the ledger, before it is given out.
//!
//! `tools/bench-release` runs this same file on the last release too.

mod firm;
mod gate;

use crate::messages::Messages;
use crate::stage::{folder, percentiles};
use firm::{Firm, QUOTE_ENTRIES, Shape};
use limitgate_files::input::ClientLines;
use limitgate_globex::ilink::frames::first_frame;
use limitgate_live::Parser;
use limitgate_session::Outboxes;
use std::hint::black_box;
use std::time::{Duration, Instant};

const WORKING_ORDERS: usize = 100_000;
const TURNS: usize = 2001;
/// Orders, fills or sides of quotes to a turn. One is far quicker than the clock that times it.
const PER_TURN: usize = 120;
/// The least time for a turn, so that the other threads keep up.
const PACE: Duration = Duration::from_micros(1500);

struct Stage {
    gate: gate::Gate,
    out: Outboxes,
    messages: Messages,
    firm: Firm,
}

fn frames(mut bytes: &[u8]) -> Vec<&[u8]> {
    let mut frames = Vec::new();
    while let Some(frame) = first_frame(bytes).unwrap() {
        frames.push(frame);
        bytes = &bytes[frame.len()..];
    }
    frames
}

impl Stage {
    /// With so many orders working.
    fn new(shape: Shape, working_orders: usize) -> Self {
        let firm = Firm::new();
        let mut gate = gate::Gate::start(&folder("own-work"), firm.directory(), &firm.risk_file(shape));
        let mut parser = Parser::new(ClientLines::boxed());
        for line in firm.market_events() {
            let reply = gate.server.answer(&mut parser, line.as_bytes()).unwrap().json();
            assert_eq!(reply["ok"], true, "{line}: {reply}");
        }
        let mut stage = Self { gate, out: Outboxes::default(), messages: Messages::default(), firm };
        let mut establish = Vec::new();
        Messages::establish(&mut establish);
        stage.send_and_answer(&establish);
        stage.measure(working_orders.div_ceil(PER_TURN), Stage::orders);
        stage
    }

    fn now(&mut self) -> Duration {
        self.gate.server.turn().unwrap();
        self.gate.server.board().unwrap().origin.elapsed()
    }

    /// Times the firm's frames, which are given to the relay one at a time.
    fn send(&mut self, requests: &[u8]) -> Duration {
        let frames = frames(requests);
        let now = self.now();
        let mut sent = 0;
        let start = Instant::now();
        for frame in frames {
            self.gate.relay.take_requests(black_box(frame), now, &mut self.out).unwrap();
            sent += black_box(&self.out.to_exchange).len();
            self.out.to_exchange.clear();
        }
        let time = start.elapsed();
        assert_eq!(sent, requests.len(), "{}", String::from_utf8_lossy(&self.out.to_firm));
        time
    }

    /// Times the exchange's frames likewise.
    fn deliver(&mut self, reports: &[u8]) -> Duration {
        let frames = frames(reports);
        let now = self.now();
        let mut sent = 0;
        let start = Instant::now();
        for frame in frames {
            self.gate.relay.take_responses(black_box(frame), now, &mut self.out).unwrap();
            sent += black_box(&self.out.to_firm).len();
            self.out.to_firm.clear();
        }
        let time = start.elapsed();
        assert_eq!(sent, reports.len());
        time
    }

    /// The times of the requests, and of their answers.
    fn send_and_answer(&mut self, requests: &[u8]) -> [Duration; 2] {
        let mut answers = Vec::new();
        for request in frames(requests) {
            self.messages.answer(request, &mut answers);
        }
        let times = [self.send(requests), self.deliver(&answers)];
        self.firm.note_acknowledged(&frames(&answers));
        times
    }

    fn orders(&mut self) -> [Duration; 2] {
        let mut requests = Vec::new();
        for _ in 0..PER_TURN {
            let order = self.firm.order();
            self.messages.number(&order, &mut requests);
        }
        self.send_and_answer(&requests)
    }

    /// Fills orders of any age.
    fn fills(&mut self) -> Duration {
        let mut reports = Vec::new();
        for _ in 0..PER_TURN {
            let (_, fill) = self.messages.book.trade_against(self.firm.take_any_working()).unwrap();
            self.messages.report(&fill, &mut reports);
        }
        self.deliver(&reports)
    }

    fn quotes(&mut self) -> [Duration; 2] {
        let mut requests = Vec::new();
        for _ in 0..PER_TURN / (2 * QUOTE_ENTRIES) {
            let quote = self.firm.mass_quote();
            self.messages.number(&quote, &mut requests);
        }
        self.send_and_answer(&requests)
    }

    /// Takes paced turns. Returns each part's median, in nanoseconds for one order, report or side.
    fn measure<const N: usize>(&mut self, turns: usize, turn: fn(&mut Self) -> [Duration; N]) -> [f64; N] {
        let mut times = Vec::new();
        for _ in 0..turns {
            let began = Instant::now();
            times.push(turn(self));
            while began.elapsed() < PACE {}
        }
        std::array::from_fn(|part| {
            let median_micros = percentiles(times.iter().map(|turn| turn[part]).collect())[0];
            median_micros * 1e3 / PER_TURN as f64
        })
    }

    /// An order, its acknowledgement and a fill.
    fn measure_trading(&mut self) -> [f64; 3] {
        self.measure(TURNS, |stage| {
            let [order, acknowledgement] = stage.orders();
            [order, acknowledgement, stage.fills()]
        })
    }

    /// The main thread's microseconds to revalue every account, after a trade in the future of all the options.
    fn measure_a_move(&mut self) -> f64 {
        let mut parser = Parser::new(ClientLines::boxed());
        let time = |turn: usize| {
            let line = format!(r#"{{"event":"trade","symbol":"ESM5","price":{}}}"#, 4798 + turn % 2);
            let start = Instant::now();
            assert_eq!(
                self.gate.server.answer(&mut parser, line.as_bytes()).unwrap().json()["verdict"],
                "accept"
            );
            self.now();
            start.elapsed()
        };
        percentiles((0..101).map(time).collect())[0]
    }
}

/// What a tree of accounts costs, and whether that grows with the number of working orders.
pub fn run_levels() {
    const ROUNDS: usize = 3;
    let firms = [
        ("One level, without the limits of a whole firm", Shape::Plain, WORKING_ORDERS),
        ("One level, every limit", Shape::OneLevel, WORKING_ORDERS),
        ("Three levels, every limit", Shape::ThreeLevels, WORKING_ORDERS),
        ("Three levels, every limit", Shape::ThreeLevels, WORKING_ORDERS / 10),
    ];
    let measure = |(_, shape, working_orders)| {
        let mut stage = Stage::new(shape, working_orders);
        let [order, acknowledgement, fill] = stage.measure_trading();
        [order, acknowledgement, fill, stage.measure_a_move()]
    };
    let rounds = [(); ROUNDS].map(|()| firms.map(measure));
    println!(
        "| Accounts | Working orders | An order, ns | Its acknowledgement | A fill | A future's move, µs |\n|---|---|---|---|---|---|"
    );
    for (place, (name, _, working_orders)) in firms.iter().enumerate() {
        let [order, acknowledgement, fill, a_move] = std::array::from_fn(|part| {
            let mut times = rounds.map(|round| round[place][part]);
            times.sort_by(f64::total_cmp);
            times[ROUNDS / 2]
        });
        println!(
            "| {name} | {working_orders} | {order:.0} | {acknowledgement:.0} | {fill:.0} | {a_move:.0} |"
        );
    }
}

pub fn run() {
    let mut stage = Stage::new(Shape::Plain, WORKING_ORDERS);
    let [order, acknowledgement, fill] = stage.measure_trading();
    let [side, side_answered] = stage.measure(TURNS, Stage::quotes);
    println!("| Work | Nanoseconds |\n|---|---|");
    println!("| An order | {order:.0} |");
    println!("| Its acknowledgement | {acknowledgement:.0} |");
    println!("| A fill | {fill:.0} |");
    println!("| A side of a mass quote | {side:.0} |");
    println!("| Its share of the acknowledgement | {side_answered:.0} |");
}
