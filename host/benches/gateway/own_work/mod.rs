//! The gateway's own work, from bytes in to bytes out, for a firm of a real size. There is no socket.
//! Every check is on, and each order is in the log, for the audit trail and for the ledger, before it is given out.
//!
//! `tools/bench-release` runs this same file on the last release too.

mod firm;
mod gate;

use crate::messages::Messages;
use crate::stage::{folder, percentiles};
use firm::{Firm, QUOTE_ENTRIES};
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
    fn new() -> Self {
        let firm = Firm::new();
        let mut gate = gate::Gate::start(&folder("own-work"), firm.directory(), &firm.risk_file());
        let mut parser = Parser::new(ClientLines::boxed());
        for line in firm.market_events() {
            let reply = gate.server.answer(&mut parser, line.as_bytes()).unwrap().json();
            assert_eq!(reply["ok"], true, "{line}: {reply}");
        }
        Self { gate, out: Outboxes::default(), messages: Messages::default(), firm }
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
}

pub fn run() {
    let mut stage = Stage::new();
    let mut establish = Vec::new();
    Messages::establish(&mut establish);
    stage.send_and_answer(&establish);
    stage.measure(WORKING_ORDERS.div_ceil(PER_TURN), Stage::orders);
    let [order, acknowledgement, fill] = stage.measure(TURNS, |stage| {
        let [order, acknowledgement] = stage.orders();
        [order, acknowledgement, stage.fills()]
    });
    let [side, side_answered] = stage.measure(TURNS, Stage::quotes);
    println!("| Work | Nanoseconds |\n|---|---|");
    println!("| An order | {order:.0} |");
    println!("| Its acknowledgement | {acknowledgement:.0} |");
    println!("| A fill | {fill:.0} |");
    println!("| A side of a mass quote | {side:.0} |");
    println!("| Its share of the acknowledgement | {side_answered:.0} |");
}
