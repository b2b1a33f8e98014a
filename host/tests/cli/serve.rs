//! The live gate at work.

use crate::server::{Server, eventually};
use crate::*;
use limitgate::{SharedGate, Side, Verdict};
use rustix::process::Signal;
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;

#[test]
fn standard_input_gets_a_reply_per_line_on_every_backend() {
    let desk = Desk::new();
    desk.write("in", "{\"event\":\"settle\",\"symbol\":\"ESH9\",\"price\":900}\nnonsense\nevent,symbol,side,price\norder,ESH9,sell,820\norder,ESH9,sell,819\norder,ESH9,sell,82");
    for backend in BACKENDS {
        let out = desk
            .shell(&format!(
                "$LIMITGATE serve --limits limits.csv --start '2009-01-13 09:00' --backend {backend} <in"
            ))
            .ok();
        let parts = [
            "\"ok\":true",
            "malformed",
            "\"ok\":true",
            "\"accept\"",
            "below_limit",
            "must end in a line feed",
        ];
        assert!(
            out.lines().count() == parts.len()
                && out.lines().zip(parts).all(|(line, part)| line.contains(part)),
            "{out}"
        );
    }
}

#[test]
fn timers_run_by_themselves_and_the_journals_replay_to_the_same_timeline() {
    let desk = Desk::new();
    let mut server = Server::start(&desk, "09:00", "--speed 6000");
    server.client().tell("settle ESH9 900").tell("declare ESH9 offered").answer("buy NQH9 1");
    server.await_log("change", "the halt is over");
    server.await_log("lacking", "ESH9 has no reference for trade date 2009-01-14");
    server.client().tell("settle ESH9 800");
    server.await_log("change", "\"low\":\"760\"");
    server.signal(Signal::TERM);
    assert!(server.child.wait().unwrap().success() && !desk.path("sock").exists());
    assert_eq!(desk.replay("journal/2009-01-13.journal journal/2009-01-14.journal").1, desk.read("live.csv"));
    assert!(desk.replay("journal/2009-01-14.journal").1.contains(",760,840,"), "a file stands alone");
}

#[test]
fn other_processes_check_through_shared_memory_until_the_heartbeat_stops() {
    let desk = Desk::new();
    let server = Server::start(&desk, "09:00", "");
    let mut client = server.client();
    client.tell("settle ESH9 900").tell("watch ESH9_P800");
    let gate = SharedGate::open(desk.path("table")).unwrap();
    let becomes = |symbol, price: &str, verdict| {
        eventually(price, || {
            (gate.check(gate.contract(symbol).unwrap(), Side::Sell, price.parse().ok()) == verdict)
                .then_some(())
        })
    };
    becomes("ESH9", "820", Verdict::Accept);
    becomes("ESH09", "819.75", Verdict::BelowLimit);
    client.tell("quote ESH9 - 820");
    becomes("ESH9 C900", "5", Verdict::Halted);
    assert!(gate.contract("NQH9").is_none());

    desk.compile("examples/check.c", "include", "check");
    eventually("the C example answers", || {
        (desk.shell("./check table ESH9 820000000000; ./check table ESH9 1").ok()
            == "send, code 7\nhold, code 3\n")
            .then_some(())
    });

    // `strtoll` saturates, and the result must not pass for a market order.
    assert_eq!(
        desk.shell("./check table ESH9 99999999999999999999").ok(),
        format!("hold, code {}\n", Verdict::Malformed as u8)
    );

    server.signal(Signal::STOP);
    becomes("ESH9", "820", Verdict::Stale);
    drop(server);
    let _again = Server::start(&desk, "09:00", "");
    becomes("ESH9", "820", Verdict::Accept);
}

#[test]
fn limits_reload_without_a_gap_and_a_bad_file_leaves_the_old_ones() {
    let desk = Desk::new();
    let server = Server::start(&desk, "09:00", "");
    let mut client = server.client();
    client.tell("settle ESH9 900");
    desk.write("limits.csv", LIMITS.replace("40,80", "40,eighty"));
    server.signal(Signal::HUP);
    server.await_log("reload", "line 3");
    assert_eq!(client.answer("sell ESH9 820"), "accept");
    desk.write("limits.csv", LIMITS.replace("40,80", "40,70"));
    server.signal(Signal::HUP);
    eventually("the new limit", || {
        assert_eq!(client.answer("sell ESH9 830"), "accept");
        (client.answer("sell ESH9 820") == "below_limit").then_some(())
    });
}

#[test]
fn the_socket_is_its_owners_the_metrics_are_on_loopback_and_a_second_server_is_refused() {
    let desk = Desk::new();
    let server = Server::start(&desk, "09:00", "--metrics 0");
    assert_eq!(desk.path("sock").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(server.client().tell("settle ESH9 900").answer("sell ESH9 1"), "below_limit");
    let address: std::net::SocketAddr =
        server.logged("metrics")[0]["address"].as_str().unwrap().parse().unwrap();
    assert!(address.ip().is_loopback());
    let _silent = std::net::TcpStream::connect(address).unwrap();
    eventually("the metrics count it", || {
        let (mut stream, mut page) = (std::net::TcpStream::connect(address).unwrap(), String::new());
        stream
            .write_all(b"GET /metrics HTTP/1.1\r\n\r\n")
            .and_then(|()| stream.read_to_string(&mut page))
            .unwrap();
        (page.contains("limitgate_verdicts_total{verdict=\"below_limit\"} 1\n")
            && page.contains("limitgate_level{product=\"ES\"} 1\n"))
        .then_some(())
    });
    for option in ["--socket sock", "--journal journal", "--shared table"] {
        let second = desk.run(&format!("serve {option}"));
        assert!(second.code == Some(1) && second.err.contains("stop it first"), "{}", second.err);
    }
}
