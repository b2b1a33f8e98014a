//! The rehearsal's limit-down day, carried by Linux's own TCP through the Verilated card between two
//! network namespaces. The real server loads the card.

mod link;

use limitgate::Side;
use limitgate_globex::encode::ilink::{cancel, new_order};
use limitgate_globex::ilink::layout;
use limitgate_rehearsal::day::{self, Action};
use limitgate_rehearsal::{Answer, EXPIRED, Exchange, FUTURE, FeedAddresses, Feeds, PUT, Trader, on_wire};
use link::{Cable, enter_network};
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

const SPEED: u32 = 400;
/// At these minutes the trader sends 40 orders at once, of which every other one is far under the limit.
const BURSTS: [u32; 3] = [9 * 60 + 40, 10 * 60 + 50, 12 * 60 + 30];

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        rustix::process::kill_process(
            rustix::process::Pid::from_child(&self.0),
            rustix::process::Signal::TERM,
        )
        .ok();
        self.0.wait().ok();
    }
}

fn status(folder: &Path) -> Option<Value> {
    let (mut socket, mut line) = (UnixStream::connect(folder.join("socket")).ok()?, String::new());
    socket
        .write_all(b"{\"query\":\"status\"}\n")
        .and_then(|()| BufReader::new(socket).read_line(&mut line))
        .ok()?;
    serde_json::from_str(&line).ok()
}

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

    fn burst(&mut self, minute: u32) {
        let id = |index: i64| format!("{minute}-{index}");
        let order = |index| {
            new_order(FUTURE, Side::Sell, Some(on_wire([6000, 3000][index as usize % 2])), 1, &id(index))
        };
        let frames: Vec<_> = (0..40).flat_map(|index| self.trader.number(order(index))).collect();
        self.trader.write(&frames).unwrap();
        self.await_answer(&id(39));
    }
}

fn packets_where(capture: &Path, filter: &str) -> usize {
    let checks = ["ip", "tcp", "udp"].map(|layer| format!("-o{layer}.check_checksum:TRUE"));
    let ran = Command::new("tshark").args(checks).args(["-Y", filter, "-r"]).arg(capture).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    ran.stdout.lines().count()
}

#[test]
fn a_limit_down_day_passes_through_the_card_over_a_faulty_cable() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, groups) = (scratch.path(), [1, 2, 3, 4].map(|group| ([239, 255, 0, group], 14310).into()));
    let exchange_tap = enter_network("198.51.100.1", "192.0.2.10");
    let exchange = Exchange::listen(([198, 51, 100, 1], 9000).into(), day::trading(day::START)).unwrap();
    let mut feeds =
        Feeds::new(FeedAddresses(groups), day::trading(day::START), day::LAST_FIXING, 48_210).unwrap();
    let cable = Cable::join(enter_network("192.0.2.10", "198.51.100.1"), exchange_tap);

    std::fs::write(folder.join("config.xml"), FeedAddresses(groups).config_xml()).unwrap();
    let words = format!(
        "serve --backend card --card {} --card-session 192.0.2.10=198.51.100.1:9000 --channels config.xml --feed 310 \
         --socket socket --journal journal --verdicts verdicts.csv --start 2025-04-07T08:05 --speed {SPEED}",
        cable.port.display()
    );
    let server = Server(
        Command::new(env!("CARGO_BIN_EXE_limitgate"))
            .args(words.split(' '))
            .current_dir(folder)
            .spawn()
            .unwrap(),
    );
    let mut tries = (0..600).inspect(|_| std::thread::sleep(Duration::from_millis(50)));
    let clock =
        tries.find_map(|_| status(folder)).expect("the server starts")["time"].as_str().unwrap().to_owned();
    let (started, origin) =
        (Instant::now(), 60 * clock[11..13].parse::<u32>().unwrap() + clock[14..16].parse::<u32>().unwrap());
    let mut firm = Firm { trader: Trader::new(7), answers: BTreeMap::new() };
    firm.trader.connect(exchange.address).unwrap();

    for minute in day::START..day::END {
        while started.elapsed() < Duration::from_secs(60) * minute.saturating_sub(origin) / SPEED {
            std::thread::sleep(Duration::from_millis(30));
            feeds.send(&[]).unwrap();
        }
        day::publish(minute, &mut feeds, &exchange).unwrap();
        // If the day has fallen behind the clock, the server still needs time to load the card.
        std::thread::sleep(Duration::from_millis(40));
        day::ACTIONS
            .into_iter()
            .filter(|action| action.0 == minute)
            .for_each(|(_, action)| firm.act(minute, action, &exchange));
        if BURSTS.contains(&minute) {
            firm.burst(minute);
        }
    }
    let tallies = status(folder).unwrap()["cable"]["tallies"].clone();
    drop(server);
    let capture = folder.join("departed.pcap");
    std::fs::write(&capture, cable.cut()).unwrap();
    println!("{tallies}");

    let mut expected: BTreeMap<_, _> = [
        (545, "below_limit"),
        (550, "halted"),
        (559, "halted"),
        (712, "below_limit"),
        (840, "below_limit"),
        (908, "above_limit"),
    ]
    .map(|(minute, why)| (minute.to_string(), why.to_owned()))
    .into();
    let odd = |minute: u32| {
        (1..40).step_by(2).map(move |index| (format!("{minute}-{index}"), "below_limit".into()))
    };
    expected.extend(BURSTS.into_iter().flat_map(odd));
    let mut trail = csv::Reader::from_path(folder.join("verdicts.csv")).unwrap();
    let rows: Vec<_> = trail.records().map(Result::unwrap).collect();
    assert_eq!(
        rows.iter().map(|row| (row[2].to_owned(), row[5].to_owned())).collect::<BTreeMap<_, _>>(),
        expected
    );
    let first =
        ["ESM5", "reject", "below_limit", "4650", "", "192.0.2.10=198.51.100.1:9000", "sell", "4640", "1"];
    assert_eq!(
        (rows.len(), rows[0].iter().skip(3).take(9).collect::<Vec<_>>()),
        (expected.len(), first.to_vec())
    );
    for (id, answers) in &firm.answers {
        let is_rejected = |answer: &Answer| answer.kind() == "rejected";
        match expected.contains_key(id) {
            true => assert!(
                answers.len() == 1 && is_rejected(&answers[0]) && answers[0].text() == EXPIRED,
                "{id}"
            ),
            false => assert!(!answers.iter().any(is_rejected), "{id}"),
        }
    }
    let arrivals = exchange.arrivals();
    assert_eq!((firm.answers.len(), arrivals.len(), exchange.faults()), (132, 132, vec![]));
    assert!(!arrivals.iter().any(|arrival| arrival.was_refused), "the card left a refusal to the exchange");
    assert!(
        ["resent", "out_of_order"].iter().all(|name| tallies[name].as_u64() > Some(0)),
        "the cable had no faults"
    );
    assert_eq!(
        packets_where(&capture, "ip.checksum.status==0 || tcp.checksum.status==0 || udp.checksum.status==0"),
        0
    );
    assert!(packets_where(&capture, "tcp.dstport==9000 && tcp.len>0 && tcp.checksum.status==1") > 132);
}
