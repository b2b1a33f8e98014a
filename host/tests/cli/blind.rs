//! A gate that cannot see the market is closed, and says why.

use crate::channels::*;
use crate::rig::*;
use crate::server::{Server, eventually};
use crate::*;
use limitgate::{SharedGate, Side, Verdict};
use limitgate_globex::encode::mdp;
use limitgate_rehearsal::{FUTURE, PUT, on_wire};
use rustix::process::Signal;

const ORDERS: [&str; 4] = ["sell ESM5 4700", "sell ESU5 4700", "buy ESM5_P4500 90", "buy ESM5_P4600 90"];

fn send_references(server: &Server) {
    server.client().tell("settle SPX 5000").tell("fixing ESM5 5000").tell("fixing ESU5 5000");
}

fn start<'a>(desk: &'a Desk, options: &str) -> (Server<'a>, [Channel; 2]) {
    let (channels, flags) = two_channels(desk);
    let live =
        if options.contains("--backend") { LIVE.replace("--backend software", "") } else { LIVE.into() };
    (Server::spawn(desk, desk.command(&format!("{live} {flags} {options}"))), channels)
}

/// With the references sent, and both channels whole.
fn trading<'a>(desk: &'a Desk, options: &str) -> (Server<'a>, [Channel; 2]) {
    let (server, mut channels) = start(desk, options);
    send_references(&server);
    recover(&server, &mut channels);
    assert_eq!(answers(&server), "accept accept accept accept");
    (server, channels)
}

fn answers(server: &Server) -> String {
    let mut client = server.client();
    ORDERS.map(|order| client.answer(order)).join(" ")
}

fn cause(server: &Server) -> String {
    server.client().ask(ORDERS[0])["error"].as_str().unwrap_or_default().into()
}

#[test]
fn a_lost_halt_closes_futures_that_have_references_on_every_way_in() {
    for backend in BACKENDS {
        let (desk, exchange) = (Desk::new(), exchange());
        let options =
            format!("--backend {backend} --shared table --gateway 127.0.0.1:0={}", exchange.address);
        let (server, [mut futures, _options]) = trading(&desk, &options);
        let mut trader = server.trader(0, 7);
        futures.lose(&server);
        assert_eq!(answers(&server), "stale stale halted halted", "on {backend}");
        assert_eq!(
            outcome(&mut trader, buy(4700, "a")),
            "limitgate stale: the feed lost packets, and is recovering from snapshots"
        );
        let table = SharedGate::open(desk.path("table")).unwrap();
        assert_eq!(table.check(table.contract("ESM5").unwrap(), Side::Sell, None), Verdict::Stale);
        assert_eq!(server.client().answer("cancel ESM5 a"), "accept");
        let status = desk.run("status --socket sock").ok();
        assert!(
            status.contains("The gate is stale") && status.contains("channel 310 are stale: the feed lost"),
            "{status}"
        );

        // The back month has no book, so the loop has no snapshot of it.
        futures.snapshot(&server, FUTURE, HALTED, 1);
        assert_eq!(answers(&server), "halted halted halted halted");
        futures.send(group_status("ES", OPEN));
        futures.await_read(&server);
        assert_eq!((answers(&server), arrived(&exchange)), ("accept accept accept accept".into(), vec![]));
    }
}

#[test]
fn a_server_that_starts_in_a_halt_is_closed_and_does_not_blame_the_references() {
    let desk = Desk::new();
    let (server, [mut futures, _options]) = start(&desk, "");
    futures.beat();
    assert!(cause(&server).contains("just been joined"));
    assert_eq!(server.status()["lacking"], serde_json::json!([]));
    send_references(&server);
    assert_eq!(answers(&server), "stale stale stale stale");
    futures.snapshot(&server, FUTURE, HALTED, 2);
    assert_eq!(answers(&server), "halted stale stale stale");
}

#[test]
fn neither_new_limits_nor_a_snapshot_from_before_the_loss_reopen_a_future() {
    let desk = Desk::new();
    let (server, mut channels) = start(&desk, "");
    recover(&server, &mut channels);
    let [futures, _] = &mut channels;
    let before = futures.last;
    futures.lose(&server);
    futures.send(lower_limit(FUTURE, 4350));
    futures.await_read(&server);
    futures.snapshot_as_of(&server, before, FUTURE, OPEN, 1);
    assert_eq!(server.client().answer("sell ESM5 4700"), "stale");
    futures.snapshot(&server, FUTURE, OPEN, 2);
    assert_eq!(server.client().answer("sell ESM5 4700"), "accept");
}

#[test]
fn a_loss_closes_only_its_own_channel_and_each_instrument_reopens_by_itself() {
    let (desk, exchange) = (Desk::new(), exchange());
    let (server, [mut futures, mut options]) =
        trading(&desk, &format!("--gateway 127.0.0.1:0={}", exchange.address));
    let mut trader = server.trader(0, 7);
    let mut puts = || {
        let order = |id| limitgate_globex::encode::ilink::new_order(id, Side::Buy, Some(on_wire(90)), 1, "p");
        [PUT, OTHER_PUT].map(|id| !outcome(&mut trader, order(id)).contains("stale"))
    };
    options.lose(&server);
    assert_eq!((answers(&server), puts()), ("accept accept stale stale".into(), [false; 2]));
    assert_eq!(server.status()["gate"], "open");
    options.snapshot(&server, PUT, OPEN, 3);
    assert_eq!((answers(&server), puts()), ("accept accept accept stale".into(), [true, false]));
    options.send(mdp::trade(OTHER_PUT, on_wire(90), 1));
    options.await_read(&server);
    assert_eq!((answers(&server), puts()), ("accept accept accept accept".into(), [true; 2]));

    // The end of a halt is lost. A trade shows that the future is open, but not whether it is locked.
    futures.send(group_status("ES", HALTED));
    futures.lose(&server);
    futures.send(mdp::trade(FUTURE, on_wire(4700), 1));
    futures.await_read(&server);
    assert_eq!(answers(&server), "accept stale halted halted");
    futures.lose(&server);
    assert_eq!(answers(&server), "stale stale halted halted");
}

#[test]
fn limits_that_a_trade_has_reopened_stand_only_until_the_next_scheduled_change() {
    let desk = Desk::new();
    let (mut channels, flags) = two_channels(&desk);
    let mut command = desk.command(&format!("{} {flags}", LIVE.replace("09:00", "14:23:00")));
    command.args(["--speed", "20"]);
    let server = Server::spawn(&desk, command);
    recover(&server, &mut channels);
    let [futures, _] = &mut channels;
    futures.lose(&server);
    futures.send(mdp::trade(FUTURE, on_wire(4700), 1));
    futures.await_read(&server);
    assert_eq!(
        ["sell ESM5 4650", "sell ESM5 4649"].map(|order| server.client().answer(order)),
        ["accept", "below_limit"]
    );
    server.await_log("timer", "14:25:00");
    assert_eq!(server.client().answer("sell ESM5 4650"), "no_limits");
    futures.send(lower_limit(FUTURE, 4000));
    futures.await_read(&server);
    assert_eq!(server.client().answer("sell ESM5 4000"), "accept");
}

#[test]
fn one_missed_heartbeat_closes_a_channel_even_in_the_middle_of_a_recovery() {
    let desk = Desk::new();
    let (server, [mut futures, mut options]) = trading(&desk, "");
    options.lose(&server);
    options.snapshot(&server, PUT, OPEN, 2);
    assert_eq!(answers(&server), "accept accept accept stale");
    options.await_health(&server, "silent");
    server.client().tell("restore");
    assert_eq!(
        (answers(&server), cause(&server)),
        ("stale stale stale stale".into(), "the feed is silent".into())
    );
    futures.beat();
    futures.await_health(&server, "whole");
    assert_eq!(answers(&server), "accept accept stale stale");
}

#[test]
fn a_snapshot_that_is_ahead_of_the_incremental_feeds_shows_them_to_be_silent() {
    let desk = Desk::new();
    let (server, [mut futures, _options]) = trading(&desk, "");
    futures.snapshot_as_of(&server, futures.last + 1, FUTURE, OPEN, 2);
    futures.await_health(&server, "silent");
    assert!(futures.status(&server)["feeds"][0]["quiet_ms"].as_u64().unwrap() < 30_000);
    assert_eq!(cause(&server), "the feed is silent");
    futures.beat();
    futures.await_health(&server, "whole");
    assert_eq!(answers(&server), "accept accept accept accept");
}

/// Stops the server, and queues this many packets, a halt, and an order on each way in.
fn stall(packets: u32) -> serde_json::Value {
    let (desk, exchange) = (Desk::new(), exchange());
    let (server, [mut futures, _options]) =
        trading(&desk, &format!("--gateway 127.0.0.1:0={}", exchange.address));
    let (mut trader, mut client) = (server.trader(0, 7), server.client());
    server.signal(Signal::STOP);
    (0..packets).for_each(|_| futures.beat());
    futures.send(group_status("ES", HALTED));
    std::thread::sleep(std::time::Duration::from_millis(5));
    trader.send(buy(4700, "a")).unwrap();
    client.send(ORDERS[0]);
    server.signal(Signal::CONT);
    assert_eq!(
        (trader.answer().unwrap().kind(), &client.reply().unwrap()["verdict"]),
        ("rejected", &"reject".into())
    );
    let status = eventually("the sockets are empty", || {
        Some(futures.status(&server)).filter(|status| status["health"] != "behind")
    });
    assert_ne!(client.answer(ORDERS[0]), "accept");
    futures.snapshot(&server, FUTURE, HALTED, 1);
    assert_eq!((client.answer(ORDERS[0]), arrived(&exchange)), ("halted".into(), vec![]));
    status
}

#[test]
fn no_order_passes_while_a_halt_waits_in_the_socket() {
    [0, 5000].into_iter().for_each(|packets| drop(stall(packets)));
}

#[test]
fn what_the_kernel_drops_is_a_loss() {
    let status = stall(100_000);
    assert_eq!((&status["health"], &status["losses"]), (&"recovering".into(), &1.into()));
}

#[test]
fn a_packet_that_was_sent_a_week_ago_opens_nothing() {
    let desk = Desk::new();
    let (server, mut channels) = start(&desk, "");
    send_references(&server);
    let [futures, _] = &mut channels;
    (futures.last, futures.offset) = (0, -7 * 86_400 * SECOND);
    futures.beat();
    futures.await_health(&server, "mistimed");
    futures.snapshot(&server, FUTURE, OPEN, 1);
    assert_eq!(cause(&server), "the feed's times contradict the server's clock");
    (futures.last, futures.offset) = (5000, 0);
    recover(&server, &mut channels);

    let [futures, _] = &mut channels;
    futures.send(group_status("ES", HALTED));
    futures.offset = -7 * 86_400 * SECOND;
    futures.send(group_status("ES", OPEN));
    futures.offset = 0;
    futures.beat();
    futures.await_health(&server, "recovering");
    assert_eq!(server.client().answer(ORDERS[0]), "stale");
}

#[test]
fn a_dead_side_is_logged_and_closes_nothing() {
    let desk = Desk::new();
    let (server, [mut futures, _options]) = trading(&desk, "");
    futures.sides = [true, false];
    futures.beat();
    server.await_log("feed", "feed 310IB at 127.0.0.1");
    assert!(desk.run("status --socket sock").ok().contains("IB 1 (dead)"));
    assert_eq!(answers(&server), "accept accept accept accept");
    futures.sides = [true; 2];
    futures.beat();
    server.await_log("feed", "feed 310IB is alive again");
    assert_eq!(server.logged("feed").iter().filter(|entry| entry.to_string().contains("is dead")).count(), 1);
}

#[test]
fn on_the_real_clock_only_the_feeds_times_can_vouch_for_the_hour() {
    let desk = Desk::new();
    let (mut channels, flags) = two_channels(&desk);
    let nine = "2025-04-07T14:00:00Z".parse::<jiff::Timestamp>().unwrap();
    let server = Server::on_fake_clock(
        &desk,
        &format!("serve --backend software --socket sock {flags}"),
        "2025-04-07 14:00:00",
    );
    let offset = (nine.as_nanosecond() - jiff::Timestamp::now().as_nanosecond()) as i64;
    channels.iter_mut().for_each(|channel| channel.offset = offset);
    recover(&server, &mut channels);
    let [futures, _] = &mut channels;

    server.step_clock("2025-04-07 20:30:00");
    eventually("the step is noticed", || {
        cause(&server).contains("the system clock has stepped").then_some(())
    });
    futures.beat();
    futures.await_read(&server);
    assert_eq!(
        server.client().answer(ORDERS[0]),
        "accept",
        "the feed bears out the time from before the step"
    );
    futures.offset += 60 * SECOND;
    futures.beat();
    futures.await_health(&server, "mistimed");
    assert_eq!(server.client().answer(ORDERS[0]), "stale");
}
