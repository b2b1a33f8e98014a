//! The rehearsal's limit-down day, with an option maker and a runaway strategy, over a faulty cable.

use crate::site::Site;
use limitgate::Side;
use limitgate_globex::encode::ilink::{cancel, mass_quote, new_order};
use limitgate_globex::ilink::{layout, reject::refused_entries};
use limitgate_rehearsal::day::{self, Action};
use limitgate_rehearsal::{Answer, EXPIRED, Exchange, FUTURE, PUT, Trader, on_wire};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

const SPEED: u32 = 300;
/// At these minutes the trader sends a burst, of which every other order is far under the limit.
const BURSTS: [u32; 2] = [9 * 60 + 40, 12 * 60 + 30];
/// At this one it sends a burst of puts. The account may hold 20, and the maker is bidding for 2.
const RUNAWAY: u32 = 11 * 60 + 10;
/// When the maker quotes, and whether the put then trades.
const QUOTES: [(u32, bool); 4] =
    [(8 * 60 + 45, true), (9 * 60 + 12, false), (10 * 60 + 20, true), (11 * 60 + 55, false)];

/// A session, and the last word on each of its orders.
struct Firm {
    trader: Trader,
    answers: BTreeMap<String, Vec<Answer>>,
}

impl Firm {
    fn await_answer(&mut self, id: &str) -> &Answer {
        while !self.answers.contains_key(id) {
            let answer = self.trader.answer().unwrap();
            self.answers.entry(answer.id()).or_default().push(answer);
        }
        &self.answers[id][0]
    }

    fn act(&mut self, minute: u32, action: Action, exchange: &Exchange) {
        let id = minute.to_string();
        match action {
            Action::Order(side, security, points) => {
                self.trader.send(new_order(security, side, Some(on_wire(points)), 1, &id)).unwrap();
            }
            Action::Cancel => {
                let mut frame = cancel(PUT, &id);
                layout::cancel::ORDER_ID.set(&mut frame, self.answers["530"][0].order());
                self.trader.send(frame).unwrap();
            }
            Action::Reconnect => {
                self.trader.connect(exchange.address).unwrap();
                self.trader.ask_again(self.trader.numbers_received()).unwrap();
                while !self.trader.misses_nothing() {
                    self.trader.answer().unwrap();
                }
                return;
            }
        }
        self.await_answer(&id);
    }

    /// Sends 40 orders at once.
    fn burst(&mut self, minute: u32, order: impl Fn(usize, &str) -> Vec<u8>) {
        let id = |index: usize| format!("{minute}-{index}");
        let frames: Vec<_> = (0..40).flat_map(|index| self.trader.number(order(index, &id(index)))).collect();
        self.trader.write(&frames).unwrap();
        self.await_answer(&id(39));
    }
}

/// The first entry is of the put, and the second is too large. A cancel follows in the same write.
fn quote(maker: &mut Trader, minute: u32, is_trading: bool) {
    let sides = |qty: u32| [Some((on_wire(40), qty)), Some((on_wire(60), qty))];
    let frames = [mass_quote(minute, &[(PUT, sides(2)), (PUT, sides(21))]), cancel(PUT, "behind")]
        .map(|frame| maker.number(frame));
    maker.write(&frames.concat()).unwrap();
    assert_eq!(
        Vec::from_iter(refused_entries(&maker.answer().unwrap().0)),
        [1, 2][usize::from(is_trading)..],
        "at {minute}"
    );
    assert_eq!(maker.answer().unwrap().text(), "no such order");
}

#[test]
fn a_limit_down_day_passes_through_the_card_over_a_faulty_cable() {
    let mut site =
        Site::new(&format!("--start 2025-04-07T07:45 --speed {SPEED}"), day::START, crate::site::RISK);
    site.await_loading();
    let clock = site.status()["time"].as_str().unwrap().to_owned();
    let (started, origin) =
        (Instant::now(), 60 * clock[11..13].parse::<u32>().unwrap() + clock[14..16].parse::<u32>().unwrap());
    let (mut firm, mut maker) = (Firm { trader: Trader::new(7), answers: BTreeMap::new() }, Trader::new(8));
    firm.trader.connect(site.exchange.address).and_then(|()| maker.connect(site.other_address)).unwrap();

    for minute in day::START..day::END {
        while started.elapsed() < Duration::from_secs(60) * minute.saturating_sub(origin) / SPEED {
            std::thread::sleep(Duration::from_millis(50));
            site.feeds.send(&[]).unwrap();
        }
        day::publish(minute, &mut site.feeds, &site.exchange).unwrap();
        // If the day has fallen behind the clock, the server still needs time to load the card.
        std::thread::sleep(Duration::from_millis(100));
        for (_, action) in day::ACTIONS.into_iter().filter(|action| action.0 == minute) {
            firm.act(minute, action, &site.exchange);
        }
        for (_, is_trading) in QUOTES.into_iter().filter(|quote| quote.0 == minute) {
            quote(&mut maker, minute, is_trading);
        }
        if BURSTS.contains(&minute) {
            firm.burst(minute, |index, id| {
                new_order(FUTURE, Side::Sell, Some(on_wire([6000, 3000][index % 2])), 1, id)
            });
        } else if minute == RUNAWAY {
            firm.burst(minute, |_, id| new_order(PUT, Side::Buy, Some(on_wire(50)), 1, id));
        }
    }
    let remains = site.stop();

    let of_firm =
        || remains.rows.iter().filter(|row| row["session"].ends_with(":9000") && row["event"] == "order");
    let refused: BTreeMap<_, _> = of_firm()
        .filter(|row| row["verdict"] == "reject")
        .map(|row| (row["id"].clone(), &row["reason"][..]))
        .collect();
    let reasons = [
        (545, "below_limit"),
        (550, "halted"),
        (559, "halted"),
        (712, "below_limit"),
        (840, "below_limit"),
        (908, "above_limit"),
    ];
    let mut expected = BTreeMap::from(reasons.map(|(minute, why)| (minute.to_string(), why)));
    expected.extend(BURSTS.iter().flat_map(|minute| {
        (1..40).step_by(2).map(move |index| (format!("{minute}-{index}"), "below_limit"))
    }));
    expected.extend((18..40).map(|index| (format!("{RUNAWAY}-{index}"), "position")));
    assert_eq!((of_firm().count(), &refused), (131, &expected));
    let first = of_firm().find(|row| row["id"] == "545").unwrap();
    assert_eq!(
        ["symbol", "low", "side", "price", "qty", "account"].map(|column| &first[column]),
        ["ESM5", "4650", "sell", "4640", "1", "desk"]
    );
    assert_eq!(remains.rows.iter().filter(|row| row["order_kind"] == "quote").count(), 4 * QUOTES.len());

    for (id, answers) in &firm.answers {
        let rejects: Vec<_> =
            answers.iter().filter(|answer| answer.kind() == "rejected").map(Answer::text).collect();
        assert_eq!(rejects, [EXPIRED][..usize::from(expected.contains_key(id))], "{id}");
    }
    let arrivals = remains.exchange.arrivals();
    assert_eq!((firm.answers.len(), arrivals.len(), remains.exchange.faults()), (132, 140, vec![]));
    assert!(!arrivals.iter().any(|arrival| arrival.was_refused), "the card left a refusal to the exchange");
    assert!(
        ["resent", "out_of_order"].iter().all(|name| remains.tallies[name].as_u64() > Some(0)),
        "the cable had no faults"
    );
    assert_eq!(
        remains.packets_where("ip.checksum.status==0 || tcp.checksum.status==0 || udp.checksum.status==0"),
        0
    );
    assert!(remains.packets_where("tcp.dstport==9000 && tcp.len>0 && tcp.checksum.status==1") > 132);
}
