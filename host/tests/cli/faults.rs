//! The live gate when things go wrong.

use crate::server::{SERVE, Server, eventually};
use crate::*;
use limitgate::{SharedGate, Side, Verdict};
use std::io::Write;
use std::time::Duration;

const JOURNAL: &str = "journal/2009-01-13.journal";

/// Each day runs a period and a halt, and is killed ten times on the way while settlements of a
/// far month stream in, each a point above the last.
#[test]
fn two_hundred_kills_lose_nothing_acknowledged_and_move_no_deadline() {
    let (mut rng, mut states) = (fastrand::Rng::with_seed(9), Vec::new());
    for _ in 0..20 {
        let desk = Desk::new();
        let mut server = Server::start(&desk, "09:00", "");
        server.client().tell("settle ESH9 900").tell("settle ESM9 1000").tell("quote ESH9 - 820");
        let period = server.await_log("change", "starts a period");
        let (mut sent, mut acknowledged) = (1000, 1000);
        let mut minutes: Vec<_> =
            (0..10).map(|_| [rng.u32(0..10), 11, rng.u32(13..20)][rng.usize(..3)]).collect();
        minutes.sort();
        for minute in minutes {
            let (mut client, first) = (server.client(), sent + 1);
            for _ in 0..rng.u32(1..60) {
                sent += 1;
                client.send(&format!("settle ESM9 {sent}"));
            }
            std::thread::sleep(Duration::from_micros(rng.u64(..3000)));
            drop(server);
            let replies = std::iter::from_fn(|| client.reply())
                .inspect(|reply| assert_eq!(reply["ok"], true))
                .count() as u32;
            acknowledged = if replies > 0 { first + replies - 1 } else { acknowledged };

            server = Server::start(&desk, &format!("09:{minute:02}"), "");
            let (mut client, standing) = (server.client(), server.logged("standing").remove(0));
            let probe = client.ask("sell ESM9 1");
            let threshold = if minute > 11 { 160 } else { 80 };
            let reference = probe["low"].as_str().unwrap().parse::<u32>().unwrap() + threshold;
            assert!(
                (acknowledged..=sent).contains(&reference),
                "{reference} is not within {acknowledged}..={sent}"
            );
            let expected = match minute {
                0..=10 => {
                    assert_eq!(standing["until"], period["until"]);
                    ["accept", "below_limit", "halted"]
                }
                11 => {
                    assert_eq!(
                        standing["until"],
                        period["until"].as_str().unwrap().replace("T09:10", "T09:12")
                    );
                    ["halted"; 3]
                }
                _ => ["accept"; 3],
            };
            assert_eq!(
                ["sell ESH9 820", "sell ESH9 819.75", "buy ESH9_P800 5"].map(|order| client.answer(order)),
                expected,
                "at 09:{minute}"
            );
            states.push(expected);
        }
        let live = desk.read("live.csv");
        drop(server);
        assert_eq!(desk.run(&format!("replay {JOURNAL} --timeline -")).ok(), live);
    }
    states.sort();
    assert!(
        states.len() == 200 && states.chunk_by(|a, b| a == b).filter(|same| same.len() > 30).count() == 3
    );
}

#[test]
fn a_torn_last_record_is_dropped_with_a_warning_and_other_damage_is_an_error() {
    let desk = Desk::new();
    Server::start(&desk, "09:00", "")
        .client()
        .tell("settle ESH9 900")
        .tell("settle ESH9 905")
        .tell("settle ESH9 910");
    let whole = desk.read(JOURNAL);
    let lines: Vec<_> = whole.split_inclusive('\n').collect();
    let all_but = |skipped| {
        lines.iter().enumerate().filter(|&(at, _)| at != skipped).map(|(_, line)| *line).collect::<String>()
    };
    let joined = format!("{} {}", all_but(lines.len() - 1).trim_end(), lines[lines.len() - 1].trim_end());
    for damaged in [
        whole.replace("\"905\"", "\"906\""),
        whole.replace("\"910\"", "\"911\""),
        all_but(lines.len() - 2),
        joined,
    ] {
        desk.write(JOURNAL, damaged);
        desk.run(&format!("replay {JOURNAL}")).refused(&["journal, line", "damaged"]);
        desk.run(&format!("{SERVE} --start 2009-01-13T09:00")).refused(&["journal, line", "damaged"]);
    }
    desk.write(JOURNAL, whole.replace("journal 1", "journal 2"))
        .run(&format!("replay {JOURNAL}"))
        .refused(&["upgrade"]);
    for cut in [1, 2, 30] {
        desk.write(JOURNAL, &whole[..whole.len() - cut]);
        let server = Server::start(&desk, "09:00", "");
        server.await_log("input", "torn");
        assert_eq!(server.client().ask("sell ESH9 1")["low"], "825");
        assert!(!desk.run(&format!("replay {JOURNAL}")).err.contains("torn"), "the server has cut it off");
    }
    desk.run(&format!("{SERVE} --start 2009-01-13T09:00 --allow-passive")).refused(&["after the close"]);
    let next_day = Server::start(&desk, "16:00", "--allow-passive");
    assert_eq!(next_day.client().tell("settle ESH9 900").answer("buy ESH9 1"), "accept");
}

/// A limit on the size of files fails a write as a full disk does, and needs no mount.
#[test]
fn a_full_disk_closes_the_gate_and_loses_nothing_acknowledged() {
    let desk = Desk::new();
    let mut command = desk.program("bash");
    command.args(["-c", &format!("ulimit -f 80; exec $LIMITGATE {SERVE} --start 2009-01-13T09:00")]);
    let server = Server::spawn(&desk, command);
    let mut client = server.client();
    let refused =
        (900..9000).find(|price| client.ask(&format!("settle ESM9 {price}"))["ok"] != true).unwrap();
    assert!(refused > 1000);
    assert_eq!([client.answer("buy ESM9 9000"), client.answer("cancel ESM9 a")], ["closed", "accept"]);
    assert!(client.ask("buy ESM9 9000")["error"].as_str().unwrap().contains("cannot write"));
    let gate = SharedGate::open(desk.path("table")).unwrap();
    eventually("readers see it closed", || {
        (gate.check(gate.contract("ESM9")?, Side::Buy, None) == Verdict::Closed).then_some(())
    });
    drop(server);
    assert_eq!(
        Server::start(&desk, "09:00", "").client().ask("sell ESM9 1")["low"],
        (refused - 1 - 80).to_string()
    );
}

#[test]
fn slow_silent_and_garbled_clients_hold_up_neither_timers_nor_others() {
    let desk = Desk::new();
    let server = Server::start(&desk, "09:00", "--speed 300");
    let (_silent, mut dribbling, mut endless, mut garbled) =
        (server.connect(), server.connect(), server.client(), server.client());
    dribbling.write_all(b"{\"event\":\"nyse_h").unwrap();
    endless.0.get_mut().write_all(&[b'x'; 66_000]).unwrap();
    assert!(endless.reply().unwrap()["error"].as_str().unwrap().contains("64 KiB"));
    garbled.0.get_mut().write_all(b"\xff\0{\"\n").unwrap();
    assert_eq!(
        (garbled.reply().unwrap()["reason"].as_str(), garbled.answer("cancel X 1").as_str()),
        (Some("malformed"), "accept")
    );
    let mut deaf = server.connect();
    deaf.set_write_timeout(Some(Duration::from_millis(500))).unwrap();
    assert!(
        (0..100_000).any(|_| deaf.write_all(&b"{\"event\":\"cancel\"}\n".repeat(100)).is_err()),
        "it is not heard for ever"
    );

    let mut client = server.client();
    client.tell("settle ESH9 900").tell("quote ESH9 - 820");
    server.await_log("change", "the halt is over");
    assert_eq!(client.answer("sell ESH9 740"), "accept");
}

#[test]
fn a_far_step_of_the_system_clock_closes_the_gate_and_cuts_no_period() {
    let desk = Desk::new();
    let server = Server::on_fake_clock(&desk, SERVE, "2009-01-13 15:00:00");
    let mut client = server.client();
    client.tell("settle ESH9 900").tell("quote ESH9 - 820");
    let started = std::time::Instant::now();
    server.step_clock("2009-01-13 15:30:00");
    server.await_log("clock", "did not step");
    assert!(client.ask("sell ESH9 820")["error"].as_str().unwrap().contains("the system clock has stepped"));
    assert_eq!([client.answer("sell ESH9 820"), client.answer("cancel ESH9 a")], ["stale", "accept"]);
    server.step_clock(&format!("2009-01-13 15:00:{:02}", started.elapsed().as_secs()));
    eventually("it opens again", || (client.answer("sell ESH9 820") == "accept").then_some(()));
    assert_eq!(client.answer("sell ESH9 819.75"), "below_limit");
}
