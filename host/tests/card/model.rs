//! Drives a server with random lines, sound and unsound, through full tables, kills and restarts.
//!
//! After each line, the socket, the shared table and the card's iLink front end must all agree with a
//! plain reference, and a line that was refused must have changed nothing. The reference is a market of
//! its own, which has no slots, no card and no journal, and is told only what was acknowledged.

use crate::SimulatedBus;
use crate::encode::order;
use fastrand::Rng;
use limitgate::{Order, Price, SharedGate, Side, Slot, Verdict};
use limitgate_engine::Kind;
use limitgate_engine::wire::Translator;
use limitgate_files::input::ClientLines;
use limitgate_files::input::Context;
use limitgate_files::input::events::parse_time;
use limitgate_gate::shared::Publisher;
use limitgate_gate::{Quote, Role, reference};
use limitgate_live::journal::Writer;
use limitgate_live::{CardChoice, Clock, Parser, Parts, Server};
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{ContractId, Market, Time};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each symbol that is probed, with a usual price and its wire units to a point. Its id is its position.
const PROBED: [(&str, i64, i64); 8] = [
    ("ESM5", 5110, 100),
    ("ESU5", 5150, 100),
    ("MESM5", 5110, 100),
    ("ESM5 P4800", 40, 100),
    ("ESM5 C5200", 40, 100),
    ("EW3M5 P4800", 40, 100),
    ("YMM5", 38_500, 1),
    ("YMZ5", 39_000, 1),
];

struct Reference {
    market: Market,
    quotes: BTreeMap<ContractId, Quote>,

    is_killed: bool,
}

impl Reference {
    fn track(&mut self, name: &str) -> Option<ContractId> {
        let key = self.market.key(name)?;
        Some(self.market.find(&key).unwrap_or_else(|| self.market.track(key)))
    }

    fn react(&mut self) {
        loop {
            for key in self.market.missing_primaries(None) {
                self.market.track(key);
            }
            self.market.take_entries();
            for (&id, &quote) in &self.quotes {
                let mut lock =
                    reference::lock(&self.market.entry_of(&self.market.key_of(id).name).unwrap(), quote);
                [Side::Buy, Side::Sell]
                    .into_iter()
                    .for_each(|side| self.market.report(id, side, *lock.side(side)));
            }
            if !self.market.react() {
                return;
            }
        }
    }

    fn advance(&mut self, time: Time) {
        while self.market.due() <= time {
            let day = self.market.trade_date();
            self.market.step().unwrap();
            if self.market.trade_date() != day {
                self.quotes.values_mut().for_each(|quote| *quote = Quote::default());
            }
            self.react();
        }
        self.market.pass(time);
    }

    fn take(&mut self, line: &Value) {
        let mut context = Context::default();
        let event = ClientLines::boxed()
            .read(line.to_string().as_bytes(), 1, self.market.now(), &mut context.symbols)
            .unwrap()
            .unwrap();
        let name = context.symbols.name(event.symbol);
        match &event.kind {
            Kind::News(news) => self.market.apply(news, name),
            Kind::Watch => self.market.watch(name),
            Kind::Unwatch => self.market.unwatch(name),
            Kind::Kill(is_killed) => self.is_killed = *is_killed,
            &Kind::Quote(quote) => drop(self.track(name).map(|id| self.quotes.insert(id, quote))),
            _ => {}
        }
        self.react();
    }

    fn verdict(&mut self, name: &str, side: Side, price: Price) -> Verdict {
        let id = self.track(name).unwrap();
        self.react();
        let entry = self.market.entry_of(name).unwrap();
        let is_stopped = matches!(entry.role, Role::Follows(_)) && self.market.condition(id).lock.any();
        if self.is_killed {
            Verdict::Killed
        } else {
            reference::verdict(Some(&entry), is_stopped, Order::limit(Slot::UNKNOWN, side, price))
        }
    }
}

struct Running {
    server: Server,
    wire: SimulatedBus,
}

impl Running {
    /// Its clock stands still, but for the test's own steps.
    fn start(folder: &Path, time: Time) -> Self {
        let (rulebook, wire) = (Rulebook::new(Default::default()).unwrap(), SimulatedBus::default());
        let translator = Translator::new(Default::default(), Default::default(), rulebook.clone());
        let parts = Parts {
            journal: Some(Writer::open(&folder.join("journal")).unwrap()),
            publisher: Some(Publisher::create(&folder.join("table")).unwrap()),
            card: Some(CardChoice { gate: wire.gate(), name: "sim".into(), is_required: true, cable: None }),
            ..Parts::bare(rulebook, translator, Clock::new(Some(time), 0))
        };
        Self { server: Server::start(parts).unwrap(), wire }
    }

    fn ask(&mut self, line: &Value) -> Value {
        self.server
            .answer(&mut Parser::new(ClientLines::boxed()), line.to_string().as_bytes())
            .unwrap()
            .json()
    }
}

fn random_line(rng: &mut Rng, fillers: &mut Vec<String>) -> Value {
    let id = rng.usize(..PROBED.len());
    let (symbol, usual, _) = PROBED[id];
    let state = ["open", "open", "open", "halted", "preopen"][rng.usize(..5)];
    match rng.u8(..40) {
        0..6 => json!({ "event": "watch", "symbol": symbol, "id": id + 1 }),
        6 => {
            json!({ "event": "watch", "symbol": symbol, "id": rng.usize(1..=PROBED.len()) + 100 * rng.usize(..2) })
        }
        7 | 8 => json!({ "event": "unwatch", "symbol": symbol }),
        9 => json!({ "event": "unwatch", "symbol": fillers.pop() }),
        10 | 11 => {
            fillers.push(format!("ESH{}-ESM{}", rng.u8(60..70), rng.u8(60..70)));
            json!({ "event": "watch", "symbol": fillers.last() })
        }
        12..17 => {
            json!({ "event": "status", "symbol": (if rng.u8(..4) == 0 { "ES" } else { symbol }), "state": state })
        }
        17..25 => {
            json!({ "event": "quote", "symbol": "ESM5", "ask": (["4755.25", "4450.75", "4095.5", "5000", "5001"][rng.usize(..5)]) })
        }
        25 => json!({ "event": "nyse_halt", "level": rng.u8(1..3) }),
        26 => json!({ "event": "kill" }),
        27..30 => json!({ "event": "release" }),
        30 | 31 => json!({ "event": "band", "symbol": symbol, "low": usual * rng.i64(85..99) / 100 }),
        32..35 => {
            json!({ "event": "fixing", "symbol": symbol, "price": (if id == 0 { json!("5110.25") } else { json!(usual) }) })
        }
        35 => json!({ "event": "settle", "symbol": "SPX", "price": "5074.08" }),
        36 => json!({ "event": "settle", "symbol": "SPX", "price": 507_408 }),
        37 => {
            json!({ "event": (["status", "band", "index", "watch"][rng.usize(..4)]), "symbol": "EXM5", "state": "open", "low": 1, "price": 1 })
        }
        38 => json!({ "event": "order", "symbol": symbol, "side": "sell", "prcie": 1 }),
        _ => json!({ "event": "restore" }),
    }
}

/// With no room to list the strikes that are set apart, shared memory gives a series its strictest answer.
fn lacks_room_for_strikes(state: &limitgate_engine::State, name: &str) -> bool {
    let apart = |key| Some(state.market().options_set_apart(key).len()).filter(|&count| count > 0);
    let needed: usize = state.contracts().map(|(_, key)| 1 + apart(key).map_or(0, |count| count + 1)).sum();
    needed > Slot::COUNT && apart(&state.market().watched_key(name).unwrap()).is_some()
}

/// Returns the verdicts seen, and the errors. With an odd seed, the table soon fills.
fn drive(seed: u64) -> (BTreeSet<Verdict>, BTreeSet<String>) {
    let (folder, mut rng, mut now) =
        (tempfile::tempdir().unwrap(), Rng::with_seed(seed), parse_time("2025-04-07 09:00").unwrap());
    let market = Market::new(Rulebook::new(Default::default()).unwrap(), Default::default(), now).unwrap();
    let mut reference = Reference { market, quotes: BTreeMap::new(), is_killed: false };
    let mut running = Running::start(folder.path(), now);
    let shared = SharedGate::open(folder.path().join("table")).unwrap();
    reference.advance(now);
    let mut fillers: Vec<_> = (0..[900, 1016][seed as usize % 2])
        .map(|n| format!("ESH{}-ESM{}", 26 + n / 32, 26 + n % 32))
        .collect();
    let opening = [
        ("settle", "SPX", "5074.08"),
        ("fixing", "ESM5", "5110.25"),
        ("settle", "DJIA", "38314.86"),
        ("fixing", "YMM5", "38530"),
    ];
    let opening =
        opening.map(|(event, symbol, price)| json!({ "event": event, "symbol": symbol, "price": price }));
    for line in
        opening.into_iter().chain(fillers.iter().map(|symbol| json!({ "event": "watch", "symbol": symbol })))
    {
        assert_eq!(running.ask(&line)["ok"], true, "{line}");
        reference.take(&line);
    }
    let (mut verdicts, mut errors, mut watched) = (BTreeSet::new(), BTreeSet::new(), BTreeMap::new());
    for step in 0..400 {
        if rng.u8(..8) == 0 {
            now = now.plus_minutes(rng.i64(1..25));
            running.server.clock().catch_up(now);
            reference.advance(now);
        }
        running.server.turn().unwrap();
        let mut line = random_line(&mut rng, &mut fillers);
        if rng.u8(..50) == 0 {
            drop(running);
            running = Running::start(folder.path(), now);
            // A restart with a card is a gap in the card's feed.
            line = json!({ "event": "restore" });
        }
        let before = (running.server.state().memory(), running.server.state().revision());
        let (reply, context) = (running.ask(&line), format!("seed {seed}, step {step}, {now}, after {line}"));
        let symbol = line["symbol"].as_str().unwrap_or_default().to_owned();
        match (reply["error"].as_str(), line["event"].as_str()) {
            (Some(error), _) => {
                assert!(
                    before == (running.server.state().memory(), running.server.state().revision()),
                    "{context}"
                );
                errors.insert(error.to_owned());
            }
            (None, Some("watch")) => assert_eq!(
                *watched.entry(symbol).or_insert(reply["slot"].clone()),
                reply["slot"],
                "{context}"
            ),
            (None, Some("unwatch")) => drop(watched.remove(&symbol)),
            _ => {}
        }
        if reply["ok"] == true {
            reference.take(&line);
        }
        for (name, usual, units) in PROBED {
            let (points, side) =
                (usual * rng.i64(78..104) / 100, if rng.bool() { Side::Buy } else { Side::Sell });
            let price = Price::from_nanos(points * 1_000_000_000);
            let reply =
                running.ask(&json!({ "event": "order", "symbol": name, "side": side, "price": points }));
            let expected = reference.verdict(name, side, price);
            if reply["error"].is_string() {
                assert!(!watched.contains_key(name) && reply["verdict"] == "reject", "{context}: {reply}");
            } else {
                assert_eq!(
                    reply["reason"].as_str().or(reply["verdict"].as_str()),
                    Some(expected.name()),
                    "{context}: {reply}"
                );
            }
            match shared.contract(name).map(|contract| shared.check(contract, side, Some(price))) {
                Some(found) if lacks_room_for_strikes(running.server.state(), name) => {
                    assert!(
                        !found.passes()
                            || found == expected
                            || (found, expected) == (Verdict::Queue, Verdict::Accept),
                        "{context}: {name} is {found:?}"
                    )
                }
                Some(found) => assert_eq!(found, expected, "{context}: {name} in shared memory"),
                None => assert!(!watched.contains_key(name), "{context}: {name} is not in shared memory"),
            }
            let state = running.server.state();
            if let Some(slot) = watched.get(name) {
                assert_eq!(json!(state.find(name).map(Slot::index)), *slot, "{context}: {name} has moved");
            }
            for (id, _) in state.securities().filter(|&(_, bound)| bound == state.market().full_name(name)) {
                let out = running
                    .wire
                    .send(&[order(514, 116, id, side == Side::Sell, price.nanos() * units, 1, "")], &[]);
                assert_eq!(
                    Verdict::from_code(out[0].verdict as u64),
                    expected,
                    "{context}: {name} on the card"
                );
            }
            verdicts.insert(expected);
        }
    }
    (verdicts, errors)
}

#[test]
fn every_way_in_agrees_with_the_reference_and_a_refused_line_changes_nothing() {
    let (mut verdicts, mut errors) = (BTreeSet::new(), BTreeSet::new());
    for (seen, refused) in (1..=2).map(drive) {
        verdicts.extend(seen);
        errors.extend(refused);
    }
    use Verdict::*;
    assert!(
        [Accept, Queue, Halted, Closed, BelowLimit, NoLimits, Killed]
            .iter()
            .all(|verdict| verdicts.contains(verdict)),
        "{verdicts:?}"
    );
    for cause in ["does not fit", "is that of", "is far from", "has no such", "is not watched", "prcie"] {
        assert!(errors.iter().any(|error| error.contains(cause)), "{cause}: {errors:?}");
    }
}
