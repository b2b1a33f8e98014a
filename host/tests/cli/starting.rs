//! A server that is still reading its files. Its definitions come through a pipe, so the test says when that ends.

use crate::rig::LIVE;
use crate::risk_files::risk;
use crate::risk_live::{buy, fill};
use crate::scripted::*;
use crate::server::Server;
use crate::*;
use limitgate_globex::ilink::{layout::response, text};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;

const OPTIONS: &str = "--risk risk.toml --verdicts trail.csv";

/// The journal has the day's limits, and nothing has traded.
fn desk(upstream: &TcpListener) -> Desk {
    let desk = Desk::new();
    desk.write("risk.toml", risk("", "max_position = 10")).shell("mkfifo pipe").ok();
    Server::with_gateways(&desk, &[upstream.local_addr().unwrap()], OPTIONS).stop();
    desk
}

fn begin<'a>(desk: &'a Desk, upstream: &TcpListener, more: &str) -> Server<'a> {
    let route = upstream.local_addr().unwrap();
    let mut command =
        desk.command(&format!("{LIVE} {OPTIONS} --instruments pipe --gateway 127.0.0.1:0={route} {more}"));
    let log = fs::File::create(desk.path("log")).unwrap();
    Server { desk, child: command.stdin(Stdio::null()).stderr(log).spawn().unwrap() }
}

fn connect(server: &Server, upstream: &TcpListener) -> Script {
    let listen = server.await_log("starting", "cancels pass")["listen"].as_str().unwrap().to_owned();
    Script {
        firm: End::new(TcpStream::connect(listen).unwrap()),
        exchange: End::new(upstream.accept().unwrap().0),
    }
}

fn finish(server: &Server) {
    assert!(server.logged("ready").is_empty());
    server.desk.write("pipe", server.desk.read("secdef.dat"));
    server.await_log("ready", "ready");
}

#[test]
fn a_cancel_passes_and_an_order_is_stale_until_the_files_are_read() {
    let upstream = upstream();
    let desk = desk(&upstream);
    let server = begin(&desk, &upstream, "");
    let mut script = connect(&server, &upstream).negotiate().establish([1, 1]);
    script.firm.send([good(1), a_cancel(2)].concat());
    script.exchange.expect("516 #1");
    assert!(text(&response::TEXT.get(&script.firm.frame())).ends_with("the server is starting"));
    script.is_refused(good(3), "limitgate stale");
    finish(&server);
    script.firm.send(good(4));
    script.exchange.expect("514 #2");
    server.stop();
    let trail = desk.read("trail.csv");
    let judged: Vec<_> = answers(&trail).into_iter().filter(|answer| !answer.is_empty()).collect();
    assert_eq!(judged, ["stale", "accept", "stale", "accept"], "{trail}");
}

#[test]
fn an_order_with_no_cancel_behind_it_waits_for_a_short_start() {
    // A busy machine may take over the second that an order waits, and the order is then rightly refused.
    let has_passed = |_| {
        let upstream = upstream();
        let desk = desk(&upstream);
        let server = begin(&desk, &upstream, "");
        let mut script = connect(&server, &upstream).negotiate().establish([1, 1]);
        script.firm.send(good(1));
        std::thread::sleep(std::time::Duration::from_millis(50));
        finish(&server);
        script.firm.send(a_cancel(2));
        describe(&script.exchange.frame()) == "514 #1"
    };
    assert!((0..20).any(has_passed));
}

#[test]
fn fills_that_come_during_a_start_count_before_the_first_order_is_judged() {
    let upstream = upstream();
    let desk = desk(&upstream);
    let server = Server::with_gateways(&desk, &[upstream.local_addr().unwrap()], OPTIONS);
    Script::begin(&server, 0, &upstream).passes(buy(1, 6, "a"));
    drop(server);

    let server = begin(&desk, &upstream, "");
    connect(&server, &upstream).establish([2, 1]).hears(fill(1, "a", 71, [2, 4]));
    server.await_log("gateway", "the connection has ended");
    let mut script = connect(&server, &upstream).establish([2, 2]);
    script.hears(fill(2, "a", 71, [4, 0]));
    finish(&server);
    assert!(desk.run("risk positions --socket sock").ok().contains("\ndesk,ESM5,6,4700,0,1\n"));
    script.is_refused(buy(2, 5, "b"), "would make 11");
    script.passes(buy(3, 4, "c"));
}

#[test]
fn an_order_that_an_observing_gate_passes_during_a_start_counts() {
    let upstream = upstream();
    let desk = desk(&upstream);
    let server = begin(&desk, &upstream, "--observe");
    let mut script = connect(&server, &upstream).negotiate().establish([1, 1]);
    script.passes([buy(1, 6, "a"), a_cancel(2)].concat());
    finish(&server);
    assert_eq!(server.status()["accounts"][0]["limits"][0]["used"], "6");
}

#[test]
fn bad_definitions_end_the_start_and_its_sessions() {
    let upstream = upstream();
    let desk = desk(&upstream);
    let mut server = begin(&desk, &upstream, "");
    let mut script = connect(&server, &upstream).negotiate().establish([1, 1]);
    desk.write("pipe", "35=d|55=ESM5|48=x|\n");
    assert_eq!(server.child.wait().unwrap().code(), Some(2));
    assert!(desk.read("log").contains("pipe, line 1: tag 48"));
    script.is_dropped();
}
