//! The audit trail loses nothing, and shows nothing to other users.

use crate::rig::*;
use crate::server::{Server, eventually};
use crate::*;
use limitgate_globex::encode::ilink::{cancel, frame};
use limitgate_globex::ilink::layout::{new_order, replace};
use limitgate_globex::ilink::padded;
use limitgate_rehearsal::FUTURE;
use rustix::process::Signal;
use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;

/// These columns of each row, with a space between them.
fn cells(trail: &str, columns: &[&str]) -> Vec<String> {
    let rows = csv::Reader::from_reader(trail.as_bytes()).into_deserialize::<BTreeMap<String, String>>();
    let chosen = |row: BTreeMap<String, String>| {
        columns.iter().map(|column| row[*column].clone()).collect::<Vec<_>>().join(" ")
    };
    rows.map(|row| chosen(row.unwrap())).collect()
}

fn mode(desk: &Desk, name: &str) -> u32 {
    desk.path(name).metadata().unwrap().mode() & 0o777
}

fn user(desk: &Desk) -> String {
    desk.shell("id -un").ok().trim().into()
}

#[test]
fn the_trail_has_every_order_and_grows_across_restarts() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "--verdicts trail.csv");
    let port = server.gateway(0).port();
    outcome(&mut server.trader(0, 7), buy(4649, "=1+1"));
    server.client().tell("fixing ESM5 4900").answer("sell ESM5 4649 3 b");
    server.stop();
    desk.shell("printf 2025-04 >>trail.csv").ok();
    let server = Server::with_gateways(&desk, &[exchange.address], "--verdicts trail.csv");
    server.client().answer("cancel ESM5 c");
    server.stop();
    let trail = desk.read("trail.csv");
    assert_eq!(trail.lines().nth(3), Some("2025-04"));
    let columns = "event id symbol verdict reason low high session side price qty stop";
    let trail = trail.replace("2025-04\n", "");
    assert_eq!(
        cells(&trail, &columns.split(' ').collect::<Vec<_>>()),
        [
            format!("order '=1+1 ESM5 reject below_limit 4650  ABC123:{port} buy 4649 1 "),
            "order b ESM5 accept  4550  socket 2 sell 4649 3 ".into(),
            "cancel c ESM5 accept  4550  socket 1    ".into()
        ]
    );
    let generations: Vec<u64> =
        cells(&trail, &["generation"]).iter().map(|cell| cell.parse().unwrap()).collect();
    assert!(generations[0] < generations[1]);
    desk.run("serve --no-journal --verdicts secdef.dat").refused(&["no audit trail"]);
    desk.run("serve --verdicts out.csv --timeline out.csv").refused(&["named twice"]);
}

#[test]
fn after_a_kill_every_order_that_was_sent_on_has_exactly_one_row() {
    let (desk, exchange, mut rng) = (Desk::new(), exchange(), fastrand::Rng::with_seed(25));
    for uuid in 1..=20 {
        let server = Server::with_gateways(&desk, &[exchange.address], "--verdicts trail.csv");
        let mut trader = server.trader(0, uuid);
        let orders: Vec<_> =
            (0..300).flat_map(|count| trader.number(buy(4700, &format!("{uuid}-{count}")))).collect();
        trader.write(&orders).unwrap();
        (0..rng.usize(1..300)).for_each(|_| drop(trader.answer().unwrap()));
    }
    Server::with_gateways(&desk, &[exchange.address], "--verdicts trail.csv").stop();
    let (mut rows, arrived) = (cells(&desk.read("trail.csv"), &["id"]), arrived(&exchange));
    rows.sort();
    assert!(rows.windows(2).all(|pair| pair[0] != pair[1]) && arrived.len() > 1000);
    assert_eq!(arrived.iter().filter(|id| rows.binary_search(id).is_err()).count(), 0);
}

#[test]
fn a_row_names_its_trader_and_an_operators_row_its_user() {
    for name in ["trail.csv", "trail.jsonl"] {
        let (desk, exchange) = (Desk::new(), exchange());
        let server = Server::with_gateways(
            &desk,
            &[exchange.address],
            &format!("--verdicts {name} --limits limits.csv"),
        );
        let mut trader = server.trader(0, 7);
        let mut change = frame(515, &[&buy(4700, "b")[12..12 + 69], &[0; 64]].concat());
        replace::ORD_TYPE.set(&mut change, b'2');
        for mut message in [buy(4700, "a"), change, cancel(FUTURE, "c")] {
            new_order::SENDER_ID.set(&mut message, padded("DESK,1"));
            outcome(&mut trader, message);
        }
        ["kill", "release"]
            .iter()
            .for_each(|command| drop(desk.run(&format!("{command} --socket sock")).ok()));
        server.signal(Signal::HUP);
        eventually("the reload's row", || desk.read(name).contains("reload").then_some(()));
        server.client().answer("sell ESM5 4700");
        server.stop();
        let (trail, user) = (desk.read(name), user(&desk));
        let of_json = |line| {
            let row: serde_json::Value = serde_json::from_str(line).unwrap();
            ["event", "verdict", "trader"].map(|key| row[key].as_str().unwrap_or_default()).join(" ")
        };
        let rows = if name == "trail.csv" {
            cells(&trail, &["event", "verdict", "trader"])
        } else {
            trail.lines().map(of_json).collect()
        };
        let of_trader = ["order", "replace", "cancel"].map(|event| format!("{event} accept DESK,1"));
        let of_user = ["kill ", "release ", "reload ", "order accept"].map(|event| format!("{event} {user}"));
        assert_eq!(rows, [&of_trader[..], &of_user].concat());
        assert_eq!(desk.replay(name).0.lines().count(), 5, "replay reads each kind of row");
    }
}

#[test]
fn no_other_output_takes_the_place_of_a_trail() {
    for name in ["verdicts.csv", "verdicts.jsonl"] {
        let desk = Desk::new();
        desk.write("day.csv", story("2009-01-13\n09:00 cancel ESH9 a").0);
        let server = Server::with_gateways(&desk, &[], &format!("--verdicts {name}"));
        desk.run(&format!("replay day.csv --verdicts {name}"))
            .refused(&[name, "a running server is writing"]);
        desk.run(&format!("serve --no-journal --verdicts {name}"))
            .refused(&[name, "another limitgate serve"]);
        server.client().answer("sell ESM5 4700 1 kept");
        server.stop();
        for command in
            ["replay day.csv --verdicts", "replay day.csv --timeline", "serve --no-journal --timeline"]
        {
            desk.run(&format!("{command} {name}")).refused(&[name, "audit trail"]);
        }
        assert!(desk.read(name).contains("kept"));
    }
}

#[test]
fn a_trail_that_is_removed_rotated_or_emptied_is_opened_again() {
    let desk = Desk::new();
    let server = Server::with_gateways(&desk, &[], "--verdicts trail.csv");
    for (count, change) in (1..).zip([
        "rm trail.csv",
        "mv trail.csv old.csv",
        ": >trail.csv",
        "mv trail.csv old.csv; touch trail.csv",
    ]) {
        desk.shell(change).ok();
        server.client().answer(&format!("sell ESM5 4700 1 row{count}"));
        let trail = eventually(change, || {
            fs::read_to_string(desk.path("trail.csv")).ok().filter(|text| text.contains("row"))
        });
        assert_eq!((cells(&trail, &["id"]), mode(&desk, "trail.csv")), (vec![format!("row{count}")], 0o600));
        eventually("it is logged", || (server.logged("verdicts").len() >= count).then_some(()));
    }
    server.await_log("verdicts", "has been opened again");
}

#[test]
fn a_trail_of_version_1_gains_the_new_columns_and_is_made_private_with_the_journal() {
    let desk = Desk::new();
    desk.shell(&format!("cp -R '{HOST}/tests/samples/093305d/.' . && chmod -R a+r .")).ok();
    let before = desk.read("trail.csv");
    for name in ["trail.csv", "trail.jsonl"] {
        let server = Server::with_gateways(&desk, &[], &format!("--verdicts {name}"));
        server.client().answer("sell ESM5 4700 1 new");
        server.stop();
        assert!(desk.read(name).lines().last().unwrap().contains("new"));
        assert_eq!([mode(&desk, name), mode(&desk, "journal/2025-04-07.journal")], [0o600; 2]);
    }
    let (columns, after): (Vec<_>, _) =
        (before.lines().next().unwrap().split(',').collect(), desk.read("trail.csv"));
    assert_eq!(cells(&after, &columns).split_last().unwrap().1, cells(&before, &columns));
    assert_eq!(cells(&after, &["trader"]).pop(), Some(user(&desk)));

    let new = Desk::new();
    Server::with_gateways(&new, &[], "--verdicts trail.csv").stop();
    assert_eq!([mode(&new, "trail.csv"), mode(&new, "journal/2025-04-07.journal")], [0o600; 2]);
}

#[test]
fn rows_that_the_disk_refuses_wait_and_close_the_gate_to_orders_before_any_is_lost() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "--verdicts trail.jsonl");
    desk.shell("rm trail.jsonl; mkdir -p trail.jsonl || { rm trail.jsonl; mkdir trail.jsonl; }").ok();
    let mut trader = server.trader(0, 7);
    assert_eq!([(); 3].map(|()| outcome(&mut trader, buy(4700, "a"))), ["accepted"; 3]);
    server.await_status("/verdicts_waiting", 3);
    let mut client = server.client();
    // A long id fills the ring sooner.
    let order = format!(
        r#"{{"event":"order","symbol":"ESM5","side":"sell","price":4700,"id":"{}"}}"#,
        "a".repeat(400)
    );
    let accepted = (0..100_000).take_while(|_| client.ask_raw(&order)["verdict"] == "accept").count();
    assert!((10_000..100_000).contains(&accepted), "{accepted}");
    assert!(outcome(&mut trader, buy(4700, "b")).contains("closed: the audit trail cannot be written"));
    assert_eq!(
        (client.answer("cancel ESM5 c"), &server.status()["gate"]),
        ("accept".into(), &"closed".into())
    );
    server.stop();
    desk.shell("rmdir trail.jsonl").ok();
    Server::with_gateways(&desk, &[], "--verdicts trail.jsonl").stop();
    assert_eq!(desk.read("trail.jsonl").lines().count(), 3 + accepted + 3);
}

#[test]
fn a_trail_that_hangs_does_not_keep_the_server_from_stopping() {
    let desk = Desk::new();
    desk.shell("mkfifo trail.jsonl").ok();
    let server = Server::with_gateways(&desk, &[], "--verdicts trail.jsonl");
    let mut client = server.client();
    (0..1000).for_each(|_| assert_eq!(client.answer("sell ESM5 4700"), "accept"));
    server.stop();
    assert!(desk.read("log").contains("the disk hangs"));
}

#[test]
fn a_trail_replays_to_its_own_verdicts_though_its_threads_wrote_rows_out_of_order() {
    let desk = Desk::new();
    desk.write("references.csv", story("2025-04-04\n15:00 settle SPX 5000\n15:00 fixing ESM5 5000").0);
    let row = |time: &str, id: &str, stop: &str| {
        format!("2025-04-07T09:00:{time}-05:00,order,{id},ESM5,,,,,A:1,sell,4700,1,{stop},1,,day,,new,\n")
    };
    let rows =
        [row("00.002", "late", "4649"), row("00.001", "early", "4650"), row("09", "last", "")].concat();
    desk.write("trail.csv", format!("{}{rows}", limitgate_records::trail_header::CSV_HEADER));
    assert_eq!(answers(&desk.replay("references.csv trail.csv").0), ["accept", "below_limit", "accept"]);
}

#[test]
fn a_restart_does_not_write_the_directory_to_the_journal_again() {
    let (desk, exchange) = (Desk::new(), exchange());
    let definitions = || {
        Server::with_gateways(&desk, &[exchange.address], "").stop();
        desk.read("journal/2025-04-07.journal").matches("\"define\"").count()
    };
    assert_eq!([definitions(), definitions(), definitions()], [2; 3]);
}
