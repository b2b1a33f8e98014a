//! The gateway among peers that misbehave, and through crashes.

use crate::rig::*;
use crate::server::{Server, eventually};
use crate::*;
use limitgate_rehearsal::{Recovery, Trader};
use rustix::process::Signal;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

/// In KiB, the most that the process has ever had in memory.
fn peak_memory(server: &Server) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", server.child.id())).unwrap();
    status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap()
        .trim_end_matches("kB")
        .trim()
        .parse()
        .unwrap()
}

#[test]
fn garbage_ends_its_own_connection_and_none_of_it_is_sent_on() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "");
    let mut good = server.trader(0, 1);
    let mut bad = server.trader(0, 2);
    bad.write(b"GET / HTTP/1.1\r\n\r\n").unwrap();
    let ended = bad.answer().unwrap_err();
    assert!(matches!(ended.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset), "{ended}");
    server.await_log("gateway", "not iLink frames");
    let _idle: Vec<_> = (0..20).map(|_| TcpStream::connect(server.gateway(0)).unwrap()).collect();
    assert_eq!(outcome(&mut server.trader(0, 9), buy(4700, "late")), "accepted");
    assert_eq!(outcome(&mut good, buy(4700, "good")), "accepted");
    assert_eq!((arrived(&exchange), exchange.faults()), (["late", "good"].map(String::from).into(), vec![]));
}

#[test]
fn an_exchange_that_never_reads_has_bounded_memory_and_holds_up_no_other_session() {
    let (desk, exchange, deaf) = (Desk::new(), exchange(), TcpListener::bind("127.0.0.1:0").unwrap());
    let unreachable = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let server =
        Server::with_gateways(&desk, &[exchange.address, deaf.local_addr().unwrap(), unreachable], "");
    let (mut good, before) = (server.trader(0, 1), peak_memory(&server));
    // Writes orders until the gateway takes no more.
    let flood = |route: usize, points: i64| {
        let (mut stream, mut numbers) = (TcpStream::connect(server.gateway(route)).unwrap(), 1..);
        stream.set_write_timeout(Some(Duration::from_millis(500))).unwrap();
        let mut order = buy(points, "flood");
        let error = numbers.find_map(|number| {
            limitgate_globex::ilink::layout::new_order::SEQ_NUM.set(&mut order, number);
            assert!(number < 1_000_000, "there is no back-pressure");
            stream.write_all(&order).err()
        });
        (stream, error.unwrap().kind())
    };
    let (_stalled, kind) = flood(1, 4700);
    assert_eq!(kind, ErrorKind::WouldBlock);
    assert_eq!(TcpStream::connect(server.gateway(2)).unwrap().read(&mut [0]).unwrap(), 0);
    server.await_log("gateway", "the exchange cannot be reached");
    assert_eq!(outcome(&mut good, buy(4700, "good")), "accepted");
    assert!(peak_memory(&server) < before + (16 << 10), "from {before} to {} KiB", peak_memory(&server));
}

#[test]
fn a_sessions_record_that_is_cut_off_is_dropped_and_one_that_is_damaged_refuses_the_session() {
    let (desk, exchange) = (Desk::new(), exchange());
    let mut server = Server::with_gateways(&desk, &[exchange.address], "");
    let mut trader = server.trader(0, 7);
    outcome(&mut trader, buy(4649, "a"));
    let path = desk.path("journal/accounts/log");
    server.stop();
    server = Server::with_gateways(&desk, &[exchange.address], "");
    let whole = fs::read(&path).unwrap();
    let name = whole.windows(9).rposition(|bytes| bytes == b"ABC123-7-").unwrap();
    // The record's header, and the length of its name, come before the name.
    let record = name - 25;
    let with_byte = |at: usize| [&whole[..at], b"x", &whole[at + 1..]].concat();
    let cut_off = [&whole[..], &whole[record..name + 9]].concat();
    // The second has a damaged length, which would take in the rest of the file.
    for (bytes, is_sound) in [(cut_off, true), (with_byte(record + 9), false), (with_byte(name), false)] {
        server.stop();
        fs::write(&path, bytes).unwrap();
        server = Server::with_gateways(&desk, &[exchange.address], "");
        assert_eq!(trader.connect(server.gateway(0)).is_ok(), is_sound);
        if is_sound {
            assert_eq!(outcome(&mut trader, buy(4700, "b")), "accepted");
        }
    }
    server.await_log(
        "gateway",
        "has lost records, to damage or for want of room on the disk; negotiate a new UUID",
    );
}

/// A trader, and all that it has been told of each order.
struct Firm {
    trader: Trader,
    /// Each order's price; its place here is its number less one.
    prices: Vec<i64>,
    answers: BTreeMap<String, Vec<&'static str>>,
    seen: BTreeSet<u32>,
}

impl Firm {
    fn send(&mut self, price: i64) -> io::Result<()> {
        self.prices.push(price);
        self.trader.send(buy(price, &self.prices.len().to_string()))
    }

    fn receive(&mut self, timeout: Duration) -> io::Result<bool> {
        let Some(answer) = self.trader.receive(timeout)? else { return Ok(false) };
        if self.seen.insert(limitgate_globex::ilink::layout::response::SEQ_NUM.get(&answer.0)) {
            // A machine that is very busy may leave the table stale.
            let kind = if answer.text().contains("stale") { "stale" } else { answer.kind() };
            self.answers.entry(answer.id()).or_default().push(kind);
        }
        Ok(true)
    }

    /// Trades until the connection fails.
    fn trade(&mut self, rng: &mut fastrand::Rng) -> io::Result<()> {
        loop {
            match rng.u8(..20) {
                0 => self.trader.heartbeat()?,
                1 => {
                    let received = self.trader.numbers_received();
                    let from = rng.u32(1..=received.end);
                    self.trader.ask_again(from..received.end.min(from + rng.u32(..30)))?;
                }
                2..8 => (0..rng.u8(1..6)).try_for_each(|_| self.send(rng.i64(4630..4670)))?,
                _ => while self.receive(Duration::from_micros(100))? {},
            }
        }
    }
}

#[test]
fn through_200_crashes_and_200_cuts_no_refused_order_trades_and_none_is_lost_or_doubled() {
    let (desk, exchange, mut rng) = (Desk::new(), exchange(), fastrand::Rng::with_seed(14));
    let mut firm =
        Firm { trader: Trader::new(7), prices: Vec::new(), answers: BTreeMap::new(), seen: BTreeSet::new() };
    for _ in 0..200 {
        let server = Server::with_gateways(&desk, &[exchange.address], "");
        for is_crash in [false, true] {
            // The limit moves between 4640 and 4660, so an order that is sent again may meet another.
            server.client().tell(&format!("fixing ESM5 {}", rng.i64(4990..=5010)));
            let (delay, address) = (Duration::from_micros(rng.u64(..12_000)), server.gateway(0));
            firm.trader.recovery = if rng.u8(..4) == 0 { Recovery::Skip } else { Recovery::Resend };
            let is_over = std::sync::atomic::AtomicBool::new(false);
            let ended = std::thread::scope(|scope| {
                scope.spawn(|| {
                    std::thread::sleep(delay);
                    // A cut finds nothing until the session has been established.
                    while !is_over.load(std::sync::atomic::Ordering::Relaxed) {
                        if is_crash {
                            server.signal(Signal::KILL)
                        } else {
                            exchange.cut_connections()
                        }
                        std::thread::sleep(Duration::from_millis(2));
                    }
                });
                let ended = firm.trader.connect(address).and_then(|()| firm.trade(&mut rng)).unwrap_err();
                is_over.store(true, std::sync::atomic::Ordering::Relaxed);
                ended
            });
            assert!(
                !matches!(ended.kind(), ErrorKind::InvalidData | ErrorKind::TimedOut),
                "{ended}\n{}",
                desk.read("log")
            );
        }
    }
    let server = Server::with_gateways(&desk, &[exchange.address], "");
    firm.trader.connect(server.gateway(0)).unwrap();
    let is_settled = |firm: &Firm, number: u32| {
        firm.answers.contains_key(&number.to_string()) || firm.trader.skipped.contains(&number)
    };
    eventually("every order is answered or skipped", || {
        while firm.receive(Duration::from_millis(20)).unwrap() {}
        (firm.trader.misses_nothing()
            && (1..firm.trader.next_to_send()).all(|number| is_settled(&firm, number)))
        .then_some(())
    });

    let mut arrivals: BTreeMap<String, usize> = BTreeMap::new();
    arrived(&exchange).into_iter().for_each(|id| *arrivals.entry(id).or_default() += 1);
    for (number, price) in (1_u32..).zip(&firm.prices) {
        let (id, is_skipped) = (number.to_string(), firm.trader.skipped.contains(&number));
        match (firm.answers.get(&id).map_or(&[][..], Vec::as_slice), arrivals.get(&id)) {
            (["accepted"], Some(1)) => assert!(*price >= 4640, "order {id}"),
            (["rejected"], None) => assert!(*price < 4660, "order {id}"),
            (["stale"], None) => {}
            ([], None) => assert!(is_skipped, "order {id} is lost"),
            other => panic!("order {id}: {other:?}"),
        }
    }
    assert_eq!((exchange.faults(), firm.seen.len()), (vec![], firm.trader.numbers_received().len()));
    let rejected = firm.answers.len() - arrivals.len();
    assert!(
        arrivals.len() > 200 && rejected > 200 && !firm.trader.skipped.is_empty(),
        "{} and {rejected}",
        arrivals.len()
    );
}
