//! Three weeks of `limitgate serve` on a fast clock, with a feed, sessions and an operator. It prints the server's memory
//! and open files on each trade date, and fails if they grow.

use crate::feed::busy_packet;
use crate::stage::{OPEN, Process, Site, listed};
use jiff::civil::{Date, DateTime};
use limitgate::Side;
use limitgate_globex::encode::ilink::{cancel, mass_quote, new_order};
use limitgate_globex::encode::mdp;
use limitgate_globex::ilink::layout;
use limitgate_rehearsal::{Answer, Exchange, FUTURE, Trader, Trading, on_wire};
use rustix::process::Signal;
use serde_json::Value;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::os::unix::net::UnixStream;
use std::time::Duration;

/// A day takes 17 seconds.
const SPEED: u32 = 5000;
/// From one Sunday's open. These weeks have no holiday.
const START: &str = "2025-04-27T17:00";
const WEEK: usize = 5;
/// The first week fills the caches. The other two are compared.
const TRADE_DATES: usize = 3 * WEEK;
/// So many rounds of orders come quickly, so that the accounts' log is first begun again within that week.
const QUICK_ROUNDS: u64 = 100_000;
/// Of a week's median. The resident size moves up or down by as much as 2 MiB while the heap in use stays level.
const MOST_GROWTH: f64 = 1.02;

const MONDAY: i8 = 0;
const FRIDAY: i8 = 4;
const SUNDAY: i8 = 6;

#[derive(Default)]
struct Counts {
    passed: u64,
    refused: u64,
    packets: u64,
    connections: u64,
}

struct Soak {
    site: Site,
    server: Process,
    exchange: Exchange,
    metrics: String,
    trader: Trader,
    counts: Counts,
}

impl Soak {
    /// Each query has a connection of its own, as that of `limitgate status` does.
    fn status(&self) -> Value {
        let (mut stream, mut line) =
            (UnixStream::connect(self.site.folder.join("socket")).unwrap(), String::new());
        writeln!(stream, r#"{{"query":"status"}}"#)
            .and_then(|()| BufReader::new(stream).read_line(&mut line))
            .unwrap();
        serde_json::from_str(&line).unwrap()
    }

    fn ask(&mut self, frame: Vec<u8>) -> Answer {
        self.trader.send(frame).and_then(|()| self.trader.answer()).unwrap()
    }

    /// An order that rests and is cancelled, two that fill, and a quote. One time in twenty, an order under the limit.
    fn trade(&mut self, round: u64) {
        let order = |side: Side, price: i64, id: &str| {
            new_order(FUTURE, side, Some(on_wire(price)), 1, &format!("{id}{round}"))
        };
        for frame in
            [order(Side::Buy, 4700, "rests"), order(Side::Buy, 4820, "buy"), order(Side::Sell, 4780, "sell")]
                .into_iter()
                .chain(round.is_multiple_of(20).then(|| order(Side::Sell, 1, "low")))
        {
            let answer = self.ask(frame);
            if answer.kind() != "accepted" {
                self.counts.refused += 1;
                continue;
            }
            self.counts.passed += 1;
            if answer.id().starts_with("rests") {
                let mut frame = cancel(FUTURE, &answer.id());
                layout::cancel::ORDER_ID.set(&mut frame, answer.order());
                assert_eq!(self.ask(frame).kind(), "cancelled");
            } else {
                assert_eq!(self.trader.answer().unwrap().kind(), "filled");
            }
        }
        self.ask(mass_quote(round as u32, &[(FUTURE, [4740, 4860].map(|price| Some((on_wire(price), 1))))]));
    }

    /// The session connects again, a scraper reads the metrics, the snapshots come round, and trading halts briefly.
    fn begin_hour(&mut self) {
        self.trader.connect(self.site.gateway).unwrap();
        self.counts.connections += 1;
        let mut scraper = TcpStream::connect(&self.metrics).unwrap();
        scraper
            .write_all(b"GET /metrics HTTP/1.0\r\n\r\n")
            .and_then(|()| scraper.read_to_end(&mut Vec::new()))
            .unwrap();
        let feeds = &mut self.site.feeds;
        feeds
            .send(&[mdp::limits(FUTURE, Some(on_wire(OPEN.low)), None)])
            .and_then(|()| feeds.send_loops())
            .unwrap();
        feeds.publish(Trading { is_open: false, ..OPEN }).and_then(|()| feeds.publish(OPEN)).unwrap();
    }

    /// Prints a row, and returns the KiB and the open files. The files are counted at rest.
    fn note(&mut self, date: Date) -> (f64, usize) {
        let process = format!("/proc/{}", self.server.0.id());
        let status = fs::read_to_string(format!("{process}/status")).unwrap();
        let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
        let kib: f64 = resident.trim_end_matches("kB").trim().parse().unwrap();
        let count = |_| {
            std::thread::sleep(Duration::from_millis(3));
            fs::read_dir(format!("{process}/fd")).unwrap().count()
        };
        let files = (0..5).map(count).min().unwrap();
        let Counts { passed, refused, packets, connections } = std::mem::take(&mut self.counts);
        println!(
            "| {date} | {passed} | {refused} | {packets} | {connections} | {:.1} | {files} |",
            kib / 1024.0
        );
        assert!(passed > 0 && refused > 0, "each trade date has orders of both kinds");
        (kib, files)
    }
}

pub fn run() {
    let (listed, mut rng) = (listed(20_060), fastrand::Rng::with_seed(28));
    let exchange = Exchange::listen(([127, 0, 0, 1], 0).into(), OPEN).unwrap();
    let mut site = Site { start: START, exchange: exchange.address, ..Site::new("soak", &listed) };
    site.feeds.publish_fixing(jiff::civil::date(2025, 4, 25), 5000).unwrap();
    let server = site.serve(&format!(
        "--speed {SPEED} --socket socket --shared table --timeline timeline.csv --metrics 0"
    ));
    let metrics = site.logged("\"metrics\"")["address"].as_str().unwrap().into();
    let mut soak =
        Soak { site, server, exchange, metrics, trader: Trader::new(1), counts: Counts::default() };
    println!(
        "| Trade date | Orders passed | Refused | Packets | Connections | MiB | Open files |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    let (mut last_hour, mut notes, mut rounds) = (None, Vec::new(), 0..);
    while notes.len() < TRADE_DATES {
        let status = soak.status();
        let [now, date] =
            ["time", "trade_date"].map(|key| status[key].as_str().unwrap().parse::<DateTime>().unwrap());
        let hour = (now.weekday().to_monday_zero_offset(), now.hour());
        if last_hour.replace(hour) != Some(hour) {
            match hour {
                (MONDAY..=FRIDAY, 12) => notes.push(soak.note(date.date())),
                (MONDAY..=FRIDAY, 15) => soak.site.feeds.publish_fixing(date.date(), 5000).unwrap(),
                // A firm needs a new UUID only each week. One each day shows sooner what a session leaves behind.
                (_, 16) => {
                    soak.server.signal(Signal::HUP);
                    soak.trader = Trader::new(2 + now.day_of_year() as u64);
                }
                _ => {}
            }
            soak.begin_hour();
        }
        (0..20).for_each(|_| soak.site.feeds.send(&busy_packet(&listed, &mut rng)).unwrap());
        soak.counts.packets += 20;
        if !((FRIDAY, 16)..(SUNDAY, 17)).contains(&hour) {
            let count = if rounds.start < QUICK_ROUNDS { 20 } else { 1 };
            rounds.by_ref().take(count).for_each(|round| soak.trade(round));
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    assert_eq!(soak.exchange.faults(), Vec::<String>::new());
    let later = &notes[WEEK..];
    assert!(later.iter().all(|&(_, files)| files == later[0].1), "the open files have changed");
    let [second, third] = [0, WEEK].map(|from| {
        let mut sizes: Vec<_> = later[from..][..WEEK].iter().map(|&(kib, _)| kib).collect();
        sizes.sort_by(f64::total_cmp);
        sizes[WEEK / 2]
    });
    println!("\n- The third week's median memory is {:.3} times the second's.", third / second);
    assert!(third <= second * MOST_GROWTH, "memory has grown");
}
