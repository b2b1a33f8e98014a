//! Captures in Globex's own units and codes, for each of three products. The day is 2025-04-07.

use crate::*;
use limitgate::{Limits, Price, Side};
use limitgate_files::output::capture::Capture;
use limitgate_globex::encode::{ilink, mdp, secdef};
use limitgate_globex::mdp::{Reference, Scope, Snapshot, Top};
use limitgate_globex::{Class, Code, Instrument, WirePrice};
use limitgate_market::Time;
use std::net::SocketAddrV4;

const FUTURE: u32 = 101;
const MICRO: u32 = 102;
const OPTION: u32 = 103;
const SPREAD: u32 = 104;
const FAR: u32 = 105;
const A: &str = "239.255.0.1:14318";
const B: &str = "239.255.1.1:15318";
/// It shares feed A's port.
const SNAPSHOTS: &str = "239.255.0.2:14318";

#[derive(Clone, Copy)]
struct Product {
    code: &'static str,
    micro: &'static str,
    option: &'static str,
    /// Of the future, the micro and the option.
    groups: [&'static str; 3],
    index: &'static str,
    close: &'static str,
    fixing: &'static str,
    factor: &'static str,
    /// The lower limit at 7%, in points. It was worked out by hand from the close and the fixing.
    limit: &'static str,
    /// On the wire: the fixing, that limit, and a tick.
    wire: [i64; 3],
}

#[rustfmt::skip]
const PRODUCTS: [Product; 3] = [
    Product { code: "NQ", micro: "MNQ", option: "QN2J5 P16000", groups: ["NQ", "NQ", "NW"], index: "NDX", close: "17397.7", fixing: "17539", factor: "0.01", limit: "16321.25", wire: [1_753_900, 1_632_125, 25] },
    Product { code: "RTY", micro: "M2K", option: "RTOM5 P1700", groups: ["RY", "RY", "R4"], index: "RUT", close: "1827.03", fixing: "1839.2", factor: "0.01", limit: "1711.4", wire: [183_920, 171_140, 10] },
    Product { code: "YM", micro: "MYM", option: "OYMM5 P36000", groups: ["YM", "YM", "C9"], index: "DJIA", close: "38314.86", fixing: "38530", factor: "1", limit: "35848", wire: [38_530, 35_848, 1] },
];

fn wire(price: i64) -> WirePrice {
    WirePrice::new(price * 1_000_000_000).unwrap()
}

fn code(text: &str) -> Code {
    Code::new(text.as_bytes()).unwrap()
}

/// A capture being written, with the answers that it should get.
struct Day {
    product: Product,
    desk: Desk,
    capture: Capture,
    now: Time,
    number: u32,
    expected: Vec<&'static str>,
    /// On the wire.
    limit: i64,
    tick: i64,
}

impl Day {
    fn each() -> impl Iterator<Item = Self> {
        PRODUCTS.into_iter().map(|product| {
            let now = Time::at(jiff::civil::date(2025, 4, 7), jiff::civil::time(9, 0, 0, 0));
            let [_, limit, tick] = product.wire;
            let day = Self {
                product,
                desk: Desk::new(),
                capture: Capture::default(),
                now,
                number: 700,
                expected: Vec::new(),
                limit,
                tick,
            };
            day.desk.write("secdef.dat", day.instruments().iter().map(secdef::line).collect::<String>());
            day.events(&format!("08:59 fixing {}M5 {}", product.code, product.fixing));
            day
        })
    }

    /// Replaces the event file: the index's close, and then these lines.
    fn events(&self, lines: &str) {
        self.desk.write(
            "day.csv",
            story(&format!(
                "2025-04-07\n08:59 settle {} {}\n{lines}",
                self.product.index, self.product.close
            ))
            .0,
        );
    }

    fn instruments(&self) -> [Instrument; 5] {
        let Product { code: root, micro, option, groups, factor, .. } = self.product;
        let factor = limitgate_globex::DisplayFactor::new(factor.parse().unwrap());
        let one = |id, symbol: &str, class, group, asset| Instrument {
            id,
            symbol: symbol.into(),
            class,
            group: code(group),
            asset: code(asset),
            factor,
            ..Instrument::default()
        };
        [
            one(FUTURE, &format!("{root}M5"), Class::Future, groups[0], root),
            one(MICRO, &format!("{micro}M5"), Class::Future, groups[1], micro),
            one(
                OPTION,
                option,
                Class::Option { future: format!("{root}M5").into(), future_id: Some(FUTURE) },
                groups[2],
                &option[..3],
            ),
            one(SPREAD, &format!("{root}M5-{root}U5"), Class::Spread([FUTURE, FAR].into()), groups[0], root),
            one(FAR, &format!("{root}U5"), Class::Future, groups[0], root),
        ]
    }

    fn wait(&mut self, milliseconds: i64) -> &mut Self {
        self.now.0 += milliseconds * 1_000_000;
        self
    }

    fn send(&mut self, to: &str, packet: &[u8]) -> &mut Self {
        self.wait(1);
        self.capture.datagram(self.now, to.parse::<SocketAddrV4>().unwrap(), packet);
        self
    }

    fn packet(&mut self, message: Vec<u8>) -> Vec<u8> {
        self.number += 1;
        mdp::packet(self.number, self.wait(1).now.0 as u64, &[message])
    }

    fn feed(&mut self, message: Vec<u8>) -> &mut Self {
        let packet = self.packet(message);
        self.send(A, &packet).send(B, &packet)
    }

    /// An offer this many ticks over the limit.
    fn offer(&self, ticks: i64) -> Vec<u8> {
        mdp::book(FUTURE, &[(Side::Sell, Top::At(wire(self.limit + ticks * self.tick)))])
    }

    fn quote(&mut self, ticks: i64) -> &mut Self {
        self.feed(self.offer(ticks))
    }

    fn frame(&mut self, frame: &[u8], answer: &'static str) -> &mut Self {
        self.wait(1).expected.push(answer);
        self.capture.ilink(self.now, frame);
        self
    }

    /// A sell this many ticks over the limit.
    fn sell(&mut self, security: u32, ticks: i64, answer: &'static str) -> &mut Self {
        self.frame(
            &ilink::new_order(security, Side::Sell, Some(wire(self.limit + ticks * self.tick)), 1, "id"),
            answer,
        )
    }

    fn option(&mut self, answer: &'static str) -> &mut Self {
        self.frame(&ilink::new_order(OPTION, Side::Buy, Some(wire(500)), 1, "id"), answer)
    }

    fn snapshot(&mut self, security: u32, loop_length: u32, as_of_packet: u32, ticks: i64) -> &mut Self {
        let offer = Top::At(wire(self.limit + ticks * self.tick));
        let snapshot = Snapshot {
            as_of_packet,
            loop_length,
            security,
            phase: None,
            low: None,
            high: None,
            bid: Top::Empty,
            offer,
            references: Vec::new(),
        };
        self.send(SNAPSHOTS, &mdp::packet(9_000_000, 0, &[mdp::snapshot(&snapshot, 17)]))
    }

    /// Returns the verdicts file and the timeline.
    #[track_caller]
    fn check_with(&self, options: &str) -> (String, String) {
        let found =
            self.desk.write("day.pcap", &self.capture.bytes).replay(&format!("day.csv day.pcap {options}"));
        assert_eq!(answers(&found.0), self.expected, "{}\n{}", found.0, found.1);
        found
    }

    #[track_caller]
    fn check(&self) -> (String, String) {
        self.check_with("--instruments secdef.dat")
    }
}

#[test]
fn prices_take_the_display_factor_of_a_definition_or_else_of_the_edition() {
    for mut day in Day::each() {
        day.sell(FUTURE, 0, "accept")
            .sell(FUTURE, -1, "below_limit")
            .sell(MICRO, 0, "accept")
            .sell(MICRO, -1, "below_limit")
            .sell(99, 0, "unknown_symbol");
        let Product { code, micro, fixing, limit, .. } = day.product;
        assert!(day.check().0.contains(&format!("{code}M5,accept,,{limit},\n")));
        day.events(&format!(
            "08:59 fixing {code}M5 {fixing}\n08:59 watch {code}M5 {FUTURE}\n08:59 watch {micro}M5 {MICRO}"
        ));
        day.check_with("");
        day.events(&format!("08:59 fixing {code}M5 {fixing}\n08:59 fixing {code}U5 {fixing}"));
        day.frame(&ilink::new_order(SPREAD, Side::Buy, Some(wire(-day.tick)), 1, "id"), "accept")
            .option("accept")
            .check();
    }
}

#[test]
fn a_definition_overrides_the_editions_factor_and_with_neither_an_order_is_refused() {
    for mut day in Day::each() {
        let factor = limitgate_globex::DisplayFactor::new("0.001".parse().unwrap());
        day.desk.write("secdef.dat", secdef::line(&Instrument { factor, ..day.instruments()[0].clone() }));
        day.sell(FUTURE, 0, "below_limit").frame(&ilink::cancel(FUTURE, "id"), "accept").check();
        day.events(&format!("08:59 watch {}M5 {FUTURE}", day.product.code));
        day.expected[0] = "unknown_units";
        day.check_with("--rules exchange");
        assert!(
            day.desk
                .run("replay day.csv day.pcap --rules exchange")
                .err
                .contains("has no known display factor")
        );
    }
}

#[test]
fn definitions_limits_and_the_fixing_come_from_the_feed_with_no_flag() {
    for mut day in Day::each() {
        day.events("");
        let fixing = |date| Reference {
            is_fixing: true,
            price: wire(day.product.wire[0]),
            date: jiff::civil::date(2025, 4, date),
        };
        let (old, fridays) = (mdp::reference(FUTURE, fixing(3)), mdp::reference(FUTURE, fixing(4)));
        day.instruments().iter().for_each(|instrument| _ = day.feed(mdp::definition(instrument, None)));
        day.feed(old).sell(FUTURE, 0, "no_limits").feed(fridays).sell(FUTURE, 0, "accept").sell(
            FUTURE,
            -1,
            "below_limit",
        );
        day.feed(mdp::limits(FUTURE, Some(wire(day.limit)), None)).sell(FUTURE, 0, "accept");
        assert!(!day.check_with("").1.contains("difference"));
        day.feed(mdp::limits(FUTURE, Some(wire(day.limit + day.tick)), None))
            .sell(FUTURE, 0, "below_limit")
            .sell(FUTURE, 1, "accept");
        assert!(day.check_with("").1.contains("difference"));
    }
}

#[test]
fn under_the_exchanges_rules_a_definition_gives_the_limits_in_points() {
    for mut day in Day::each() {
        let limits = Some(Limits::new(day.product.limit.parse().unwrap(), Price::MAX));
        day.desk.write(
            "secdef.dat",
            secdef::line(&Instrument { limits, updated: day.now.0, ..day.instruments()[0].clone() }),
        );
        day.sell(FUTURE, 0, "accept")
            .sell(FUTURE, -1, "below_limit")
            .check_with("--instruments secdef.dat --rules exchange");
    }
}

#[test]
fn a_lock_halts_a_weekly_option_with_a_definition_or_without() {
    for mut day in Day::each() {
        day.quote(1).option("accept").quote(0).option("halted").quote(1).option("accept").check();
        let Product { code, fixing, option, .. } = day.product;
        day.events(&format!(
            "08:59 fixing {code}M5 {fixing}\n08:59 watch {code}M5 {FUTURE}\n08:59 watch {} {OPTION}",
            option.replace(' ', "_")
        ));
        day.check_with("");
    }
}

#[test]
fn a_status_reaches_exactly_its_group_narrowed_by_its_asset() {
    for mut day in Day::each() {
        let Product { micro, groups, .. } = day.product;
        let status =
            |group, asset, state| mdp::status(Scope::Group { group: code(group), asset: code(asset) }, state);
        day.feed(status("ES", "", 2))
            .feed(status(groups[2], "", 2))
            .option("halted")
            .sell(FUTURE, 0, "accept")
            .feed(status(groups[2], "", 17));
        day.feed(status(groups[1], micro, 2))
            .sell(MICRO, 0, "halted")
            .sell(FUTURE, 0, "accept")
            .option("accept");
        day.feed(status(groups[0], "", 2)).sell(FUTURE, 0, "halted").sell(SPREAD, 0, "halted");
        day.feed(status(groups[0], "", 17)).sell(MICRO, 0, "accept").sell(FUTURE, 0, "accept").check();
    }
}

#[test]
fn the_opening_trade_after_status_15_stands() {
    for mut day in Day::each() {
        let (scope, trade) = (
            Scope::Group { group: code(day.product.groups[0]), asset: code("") },
            mdp::trade(FUTURE, wire(day.limit), 1),
        );
        day.feed(mdp::status(scope, 21)).sell(FUTURE, 0, "queue").feed(trade.clone()).expected.push("halted");
        day.feed(mdp::status(scope, 15)).feed(trade).expected.push("accept");
        day.check();
    }
}

#[test]
fn a_packet_lost_on_a_and_late_on_b_is_no_gap_unless_it_is_too_late() {
    for (mut day, (late, answer)) in Day::each().zip([(0, "accept"), (5, "accept"), (20, "halted")]) {
        day.quote(0);
        let [lost, next] = [day.offer(0), day.offer(2)].map(|message| day.packet(message));
        day.send(A, &next).option("halted").wait(late).send(B, &lost).send(B, &next).option(answer).check();
    }
}

#[test]
fn snapshots_on_the_same_port_silence_nothing_and_a_whole_loop_of_them_ends_a_gap() {
    for mut day in Day::each() {
        day.quote(1)
            .snapshot(FUTURE, 2, 600, 0)
            .option("accept")
            .quote(0)
            .option("halted")
            .quote(1)
            .option("accept");
        day.number += 1;
        let before_the_gap = day.number - 1;
        day.feed(mdp::heartbeat())
            .wait(20)
            .option("halted")
            .snapshot(FUTURE, 2, before_the_gap, 1)
            .snapshot(FAR, 2, before_the_gap, 1)
            .option("halted");
        let now = day.number;
        day.snapshot(FAR, 2, now, 1)
            .option("halted")
            .snapshot(FUTURE, 2, now, 1)
            .option("accept")
            .snapshot(FUTURE, 2, now, 0)
            .option("halted")
            .check();
        let feed = |kind, address: &str| {
            let (ip, port) = address.split_once(':').unwrap();
            format!("<connection><type feed-type='{kind}'/><ip>{ip}</ip><port>{port}</port></connection>")
        };
        let feeds = [feed("I", A), feed("I", B), feed("S", SNAPSHOTS)].concat();
        day.desk.write("config.xml", format!("<configuration><channel id='318' label='Futures'><connections>{feeds}</connections></channel></configuration>"));
        day.check_with("--instruments secdef.dat --channels config.xml");
    }
}

#[test]
fn the_feed_is_read_after_the_weekly_restart_and_after_a_restore_with_too_high_a_number() {
    for mut day in Day::each() {
        day.quote(1).number = 0;
        day.quote(0).option("halted").quote(1).option("accept").check();
        let Product { code, fixing, .. } = day.product;
        day.events(&format!("08:59 fixing {code}M5 {fixing}\n09:00:01 restore - 5000000\n09:00:02 restore"));
        day.wait(1100)
            .quote(1)
            .option("halted")
            .wait(1000)
            .option("accept")
            .quote(0)
            .option("halted")
            .check();
    }
}

#[test]
fn a_feed_that_is_silent_past_two_heartbeats_is_a_gap() {
    for mut day in Day::each() {
        day.quote(1)
            .wait(60_000)
            .feed(mdp::heartbeat())
            .wait(64_000)
            .option("accept")
            .wait(2000)
            .option("halted")
            .sell(FUTURE, 0, "accept");
        day.feed(mdp::heartbeat()).option("accept").check();
    }
}

#[test]
fn every_cancel_passes_and_what_is_not_read_is_counted() {
    for mut day in Day::each() {
        day.quote(1).feed(mdp::message(37, 11, &[0; 14])).feed(mdp::message(37, 11, &[0; 14]));
        for template in [528, 529, 568, 569, 570] {
            day.frame(&ilink::frame(template, &[0; 120]), "accept");
        }
        day.capture.ilink(day.now, &ilink::frame(506, &[0; 14]));
        day.check();
        let summary: serde_json::Value = serde_json::from_str(
            &day.desk.run("replay day.pcap --instruments secdef.dat --format json").ok(),
        )
        .unwrap();
        assert_eq!(summary["unread"], serde_json::json!({ "MDP template 37": 2, "iLink template 506": 1 }));
    }
}

#[test]
fn the_demos_capture_gives_the_verdicts_and_the_timeline_of_its_event_file() {
    let desk = Desk::new();
    desk.run("demo --save .").ok();
    let from_csv = desk.replay("day.csv --limits limits.csv");
    let from_wire = desk.replay("day.pcap --limits limits.csv --instruments secdef.dat");
    // A trade on the wire has no id.
    let without_ids = |verdicts: &str| {
        verdicts
            .lines()
            .map(|row| {
                row.split(',').enumerate().filter(|&(column, _)| column != 2).map(|(_, cell)| cell).collect()
            })
            .collect::<Vec<String>>()
    };
    assert!(from_csv.0.lines().count() > 2500);
    assert_eq!((without_ids(&from_wire.0), from_wire.1), (without_ids(&from_csv.0), from_csv.1));
}

#[test]
fn a_faulty_file_of_definitions_or_channels_is_refused_with_its_line() {
    let day = Day::each().next().unwrap();
    let secdef = day.desk.read("secdef.dat");
    day.desk.run("replay secdef.dat").refused(&["--instruments"]);
    day.desk.run("replay day.csv --instruments limits.csv").refused(&["limits.csv", "--limits"]);
    day.desk
        .write("cut.dat", &secdef[..secdef.len() - 3])
        .run("replay day.csv --instruments cut.dat")
        .refused(&["cut.dat, line 5"]);
    day.desk
        .write("config.xml", "<configuration>\n<channel id='x'>")
        .run("replay day.csv --channels config.xml")
        .refused(&["config.xml, line 2"]);
}
