//! The live gate in front of a simulated card that fails, lies, or has a feed of its own.

use crate::SimulatedBus;
use crate::encode::*;
use limitgate_abi::reg;
use limitgate_driver::{Bus, Card};
use limitgate_engine::backend::CardGate;
use limitgate_engine::wire::Translator;
use limitgate_files::input::ClientLines;
use limitgate_files::input::events::parse_time;
use limitgate_globex::channels::Channels;
use limitgate_globex::{Directory, DisplayFactor, Instrument};
use limitgate_live::journal::Writer;
use limitgate_live::{CardChoice, Clock, Feed, Parser, Parts, Server};
use limitgate_market::rulebook::Rulebook;
use limitgate_records::{Error, Result};
use limitgate_rehearsal::FeedAddresses;
use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

/// One point of ES, on the bus.
const ONE: i64 = 100_000_000_000;

/// After so many more accesses, every read is passed through `fault`.
struct Failing {
    bus: SimulatedBus,
    left: Rc<Cell<u64>>,
    fault: fn(usize, u32) -> u32,
}

impl Bus for Failing {
    fn read(&mut self, offset: usize) -> limitgate_driver::Result<u32> {
        let value = self.bus.read(offset)?;
        Ok(if self.left.replace(self.left.get().saturating_sub(1)) == 0 {
            (self.fault)(offset, value)
        } else {
            value
        })
    }

    fn write(&mut self, offset: usize, value: u32) -> limitgate_driver::Result<()> {
        self.bus.write(offset, value)
    }
}

const GONE: fn(usize, u32) -> u32 = |_, _| u32::MAX;
const ACCEPTS_ALL: fn(usize, u32) -> u32 =
    |offset, value| if offset == reg::ANSWER && value & 15 < 6 { value | 7 } else { value };

struct Bench {
    server: Server,
    bus: SimulatedBus,
    left: Rc<Cell<u64>>,
    parser: Parser,
}

impl Bench {
    fn new(fault: Option<fn(usize, u32) -> u32>, card_only: bool, journal: Option<&Path>) -> Self {
        Self::hearing(fault, card_only, journal, None)
    }

    fn hearing(
        fault: Option<fn(usize, u32) -> u32>,
        card_only: bool,
        journal: Option<&Path>,
        feeds: Option<FeedAddresses>,
    ) -> Self {
        let channels = feeds.map(|feeds| Channels::parse(&feeds.config_xml()).unwrap()).unwrap_or_default();
        let feed = feeds.map(|_| Feed::join(&channels, &[310], None).unwrap());
        let (bus, left) = (SimulatedBus::default(), Rc::new(Cell::new(u64::MAX)));
        let card = fault.map(|fault| {
            let bus: Box<dyn Bus> = Box::new(Failing { bus: bus.clone(), left: left.clone(), fault });
            CardChoice {
                cable: None,
                gate: CardGate::new(Card::open(bus).unwrap()).unwrap(),
                name: "card".into(),
                is_required: card_only,
            }
        });
        let (rulebook, mut directory) = (Rulebook::new(Default::default()).unwrap(), Directory::default());
        let factor = DisplayFactor::new("0.01".parse().unwrap());
        for (id, symbol) in [(80, "NQH9"), (81, "NQM9")] {
            directory
                .insert(Instrument { id, symbol: symbol.into(), factor, ..Instrument::default() })
                .unwrap();
        }
        let translator = Translator::new(directory, channels, rulebook.clone());
        let parts = Parts {
            thresholds: serde_json::from_str(r#"{"2009Q1": {"ES": {"band": 40, "levels": [80, 160, 240]}}}"#)
                .unwrap(),
            journal: journal.map(|folder| Writer::open(folder).unwrap()),
            card,
            feed,
            ..Parts::bare(rulebook, translator, Clock::new(parse_time("2009-01-13 09:00").ok(), 1))
        };
        let mut bench = Self {
            server: Server::start(parts).unwrap(),
            bus,
            left,
            parser: Parser::new(ClientLines::boxed()),
        };
        bench.ask("event,symbol,side,price,ask,id").unwrap();
        bench
    }

    fn ask(&mut self, line: &str) -> Result<String> {
        let reply = self.server.answer(&mut self.parser, line.as_bytes())?.json();
        self.server
            .turn()
            .map(|()| reply["reason"].as_str().or(reply["verdict"].as_str()).unwrap_or("ok").to_owned())
    }

    fn answers<const N: usize>(&mut self, lines: [&str; N]) -> [String; N] {
        lines.map(|line| self.ask(line).unwrap())
    }

    /// Gives the card a packet, and the server time to poll it.
    fn feed(&mut self, sequence: u32, message: Vec<u8>) {
        self.bus.send(&[], &[packet(sequence, &[message])]);
        self.poll();
    }

    fn poll(&mut self) {
        std::thread::sleep(std::time::Duration::from_millis(2));
        self.server.turn().unwrap();
    }
}

/// Longer than the card waits for a missing packet.
const GAP_WAIT_CLOCKS: u64 = 2_600_000;
const OPTION: &str = "order,ESH9 P800,buy,5,,";

#[test]
fn wherever_the_card_fails_the_answers_are_softwares() {
    let script = [
        "settle,ESH9,,900,,",
        OPTION,
        "quote,ESH9,,,820,",
        OPTION,
        "order,ESH9,sell,819,,",
        "settle,ESH9,,890,,",
        OPTION,
        "quote,ESH9,,,810,",
        OPTION,
        "order,ESH9,sell,809,,",
    ];
    let expected = Bench::new(None, false, None).answers(script);
    assert_eq!(expected.join(" "), "ok accept ok halted below_limit ok accept ok halted below_limit");
    for (fault, accesses) in (0..90).map(|accesses| (GONE, accesses)).chain([(ACCEPTS_ALL, 0)]) {
        let mut bench = Bench::new(Some(fault), false, None);
        bench.left.set(accesses);
        assert_eq!(
            (bench.answers(script), bench.server.backend()),
            (expected.clone(), "software"),
            "after {accesses} accesses"
        );
    }
}

#[test]
fn a_server_told_to_use_the_card_stops_when_it_fails() {
    let mut bench = Bench::new(Some(GONE), true, None);
    bench.answers(["settle,ESH9,,900,,"]);
    bench.left.set(0);
    assert!(
        matches!(bench.ask("order,ESH9,buy,900,,"), Err(Error::Failure(message)) if message.contains("the card is gone"))
    );
}

#[test]
fn the_kill_switch_outlives_the_card() {
    let mut bench = Bench::new(Some(GONE), false, None);
    bench.answers(["settle,ESH9,,900,,"]);
    bench.bus.write(reg::KILL, 1).unwrap();
    bench.poll();
    bench.left.set(0);
    assert_eq!(
        bench.answers(["order,ESH9,buy,900,,", "order,ESH9,buy,900,,", "cancel,ESH9,,,,"]),
        ["killed", "killed", "accept"]
    );
}

#[test]
fn what_the_card_learns_from_its_own_feed_reaches_the_market_and_the_journal() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::new(Some(GONE), false, Some(folder.path()));
    bench.answers(["settle,ESH9,,900,,", "watch,ESH9,,,,70", "restore,,,,,50"]);
    bench.feed(50, grouped(50, [0, 0], &[limits_entry(70, 830 * ONE, NULL)]));
    assert_eq!(bench.answers(["order,ESH9,sell,825,,", OPTION]), ["below_limit", "accept"]);
    bench.feed(52, message(99, 0, &[]));
    bench.bus.0.borrow_mut().run(GAP_WAIT_CLOCKS);
    bench.poll();
    assert_eq!(bench.answers([OPTION, "restore,,,,,53", OPTION]), ["stale", "ok", "accept"]);
    bench.feed(53, grouped(46, [0, 0], &[best(70, true, Some(830 * ONE))]));
    assert!(bench.server.state().market().conditions()[0].condition.lock.offered);
    drop(bench);
    assert_eq!(
        Bench::new(None, false, Some(folder.path())).answers(["order,ESH9,sell,825,,", OPTION]),
        ["below_limit", "halted"]
    );
}

#[test]
fn a_kill_on_the_card_is_journalled_and_a_restart_throws_it_on_a_card_that_was_reset() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::new(Some(GONE), false, Some(folder.path()));
    bench.answers(["settle,ESH9,,900,,", "watch,ESH9,,,,70"]);
    bench.bus.write(reg::KILL, 1).unwrap();
    bench.poll();
    drop(bench);
    let mut bench = Bench::new(Some(GONE), false, Some(folder.path()));
    let on_the_wire = |bench: &Bench| {
        limitgate::Verdict::from_code(
            bench.bus.send(&[order(514, 116, 70, false, 900 * ONE, 1, "")], &[])[0].verdict as u64,
        )
        .name()
    };
    assert_eq!((on_the_wire(&bench), bench.answers(["order,ESH9,buy,900,,"])), ("killed", ["killed".into()]));
    assert_eq!(bench.answers(["release,,,,,", "order,ESH9,buy,900,,"]), ["ok", "accept"]);
    assert_eq!(on_the_wire(&bench), "accept");
}

#[test]
fn a_watch_takes_its_id_from_the_directory_and_so_does_its_primary_month() {
    let mut bench = Bench::new(Some(GONE), false, None);
    assert_eq!(bench.answers(["watch,NQM9,,,,80", "watch,NQM9,,,,"]), ["malformed", "ok"]);
    assert_eq!(bench.server.state().securities().collect::<Vec<_>>(), [(80, "NQH2009"), (81, "NQM2009")]);
}

#[test]
fn a_watch_past_the_cards_last_place_for_an_id_is_refused_and_its_orders_with_it() {
    let mut bench = Bench::new(Some(GONE), false, None);
    bench.answers(["settle,ESH9,,900,,"]);
    let id_of = |strike: u32| fastrand::Rng::with_seed(strike.into()).u32(100..1 << 31);
    let refused = (1..5000)
        .find(|&strike| bench.ask(&format!("watch,ESH9 P{strike},,,,{}", id_of(strike))).unwrap() != "ok")
        .unwrap();
    assert!((1800..=4097).contains(&refused), "{refused}");
    assert!(!bench.server.state().market().is_watched(&format!("ESH9 P{refused}")));
    let frames: Vec<_> =
        (1..=refused).map(|strike| order(514, 116, id_of(strike), false, 5 * ONE, 1, "")).collect();
    assert!(
        bench
            .bus
            .send(&frames, &[])
            .iter()
            .map(|frame| frame.dropped)
            .eq((1..=refused).map(|strike| strike == refused))
    );
}

#[test]
fn a_server_that_hears_the_feed_gives_the_card_its_restore_once_its_own_snapshots_are_whole() {
    use limitgate_globex::encode::mdp;
    use limitgate_globex::mdp::{Snapshot, Top};
    let feeds = FeedAddresses::on_loopback().unwrap();
    let mut bench = Bench::hearing(Some(GONE), true, None, Some(feeds));
    bench.answers(["settle,ESH9,,900,,", "watch,ESH9,,,,70", "watch,ESH9 P800,,,,71"]);
    let on_the_wire = |bench: &Bench| {
        let verdict = bench.bus.send(&[order(514, 116, 71, false, 5 * ONE, 1, "")], &[])[0].verdict;
        limitgate::Verdict::from_code(verdict as u64).name()
    };
    let hear = |bench: &mut Bench, feed: usize, packet: Vec<u8>| {
        bench.server.handle_packets([(feeds.0[feed], &packet[..])].into_iter()).unwrap();
        bench.poll();
    };
    // Both join in mid-week, at packet 50.
    bench.feed(50, message(99, 0, &[]));
    bench.bus.0.borrow_mut().run(GAP_WAIT_CLOCKS);
    hear(&mut bench, 0, packet(50, &[message(99, 0, &[])]));
    assert_eq!(on_the_wire(&bench), "closed", "the card has no word for stale");
    let (phase, low, high, references) = Default::default();
    let (bid, offer) = (Top::Empty, Top::Empty);
    let snapshot =
        Snapshot { as_of_packet: 50, loop_length: 1, security: 70, phase, low, high, bid, offer, references };
    hear(&mut bench, 2, mdp::packet(1, 1, &[mdp::snapshot(&snapshot, 17)]));
    assert_eq!(on_the_wire(&bench), "accept");
    // The card reads the next packet by itself.
    bench.bus.send(&[], &[packet(51, &[grouped(46, [0, 0], &[best(70, true, Some(820 * ONE))])])]);
    assert_eq!(on_the_wire(&bench), "halted");
}
