//! The server hears the market for itself.

use crate::rig::*;
use crate::server::Server;
use crate::*;
use limitgate_rehearsal::{FeedAddresses, Feeds, Trading, day};

const MORNING: Trading = Trading { is_open: true, low: 4650, high: None, offer: 4800 };
const HEALTH: &str = "/feeds/0/health";

fn listening<'a>(desk: &'a Desk, last_packet: u32, options: &str) -> (Server<'a>, Feeds) {
    let addresses = FeedAddresses::on_loopback().unwrap();
    desk.write("config.xml", addresses.config_xml());
    let server =
        Server::spawn(desk, desk.command(&format!("{LIVE} --channels config.xml --feed 310 {options}")));
    (server, Feeds::new(addresses, MORNING, day::LAST_FIXING, last_packet).unwrap())
}

/// The answers to a sell of the future at this price, and to an order of its put.
fn answers(server: &Server, price: i64) -> [String; 2] {
    [format!("sell ESM5 {price}"), "buy ESM5_P4500 90".into()].map(|order| server.client().answer(&order))
}

fn heard(server: &Server, feeds: &Feeds) {
    server.await_status("/feeds/0/next_packet", feeds.last_packet + 1);
}

#[test]
fn a_mid_week_start_and_a_gap_each_end_with_a_loop_of_snapshots() {
    let desk = Desk::new();
    let (server, mut feeds) = listening(&desk, 5000, "");
    feeds.publish(MORNING).unwrap();
    heard(&server, &feeds);
    assert_eq!(
        (server.status().pointer(HEALTH).unwrap().as_str(), &*answers(&server, 4700)[0]),
        (Some("recovering"), "stale")
    );
    feeds.send_loops().unwrap();
    server.await_status("/products/0/source", "feed");
    server.await_status(HEALTH, "whole");
    assert_eq!(
        [answers(&server, 4650), answers(&server, 4649)],
        [["accept", "accept"], ["below_limit", "accept"]]
    );
    server.await_log("source", "the feed's limits are in force");

    feeds.is_losing = [true, false];
    feeds.publish(Trading { offer: 4650, ..MORNING }).unwrap();
    heard(&server, &feeds);
    assert_eq!(
        (answers(&server, 4650), &server.status()["feeds"][0]["losses"]),
        (["accept".into(), "halted".into()], &0.into())
    );

    // The halt and the end of the lock are lost on both feeds.
    feeds.is_losing = [true; 2];
    feeds.publish(Trading { is_open: false, ..MORNING }).unwrap();
    feeds.is_losing = [false; 2];
    feeds.send(&[]).unwrap();
    server.await_status(HEALTH, "recovering");
    assert_eq!(answers(&server, 4700), ["stale", "stale"]);
    feeds.send_loops().unwrap();
    server.await_status(HEALTH, "whole");
    assert_eq!(answers(&server, 4700), ["halted", "halted"]);
    feeds.publish(Trading { low: 4350, ..MORNING }).unwrap();
    heard(&server, &feeds);
    assert_eq!(
        (answers(&server, 4350), &server.status()["products"][0]["level"]),
        (["accept"; 2].map(String::from), &2.into())
    );

    server.stop();
    let live = desk.replay("journal/2025-04-07.journal").1;
    assert!(
        live.lines().last().unwrap().contains("open,2,none,4350"),
        "the journal keeps the feed's part: {live}"
    );
}

#[test]
fn the_weeks_first_packet_needs_no_snapshot_and_a_repeated_loop_changes_nothing() {
    let desk = Desk::new();
    let (server, mut feeds) = listening(&desk, 0, "");
    feeds.send(&[]).unwrap();
    server.await_status(HEALTH, "whole");
    let after_a_loop = |count: u64| {
        feeds.send_loops().unwrap();
        server.await_status("/feeds/0/feeds/2/packets", count);
        server.await_status("/feeds/0/feeds/3/packets", 2 * count);
        let generation = server.status()["generation"].as_u64().unwrap();
        // These two are journalled, and their replies wait for that.
        server.client().tell("kill").tell("release");
        (generation, desk.read("journal/2025-04-07.journal").lines().count())
    };
    // The first loop's snapshots may be read before the definitions that they need.
    after_a_loop(1);
    let (generation, lines) = after_a_loop(2);
    assert_eq!(after_a_loop(3), (generation + 2, lines + 2));
}

#[test]
fn typed_references_join_the_feeds_limits_and_the_feed_serves_again_after_the_fixing() {
    let desk = Desk::new();
    let (server, mut feeds) = listening(&desk, 0, "");
    feeds.send(&[]).and_then(|()| feeds.send_loops()).unwrap();
    server.await_status("/products/0/source", "feed");
    server.client().tell("settle SPX 4000");
    assert_eq!(
        (answers(&server, 4719)[0].as_str(), &server.status()["products"][0]["source"]),
        ("accept", &"both".into()),
        "a mistyped close does not tighten the exchange's own limit"
    );
    drop(server);

    let afternoon = LIVE.replace("09:00", "15:01");
    let server = Server::spawn(&desk, desk.command(&format!("{afternoon} --channels config.xml --feed 310")));
    assert_eq!(
        answers(&server, 4700)[0],
        "stale",
        "what the feed said before the restart may be out of date"
    );
    feeds
        .publish(Trading { low: 4400, high: Some(5100), ..MORNING })
        .and_then(|()| feeds.send_loops())
        .unwrap();
    server.await_status(HEALTH, "whole");
    assert_eq!([4400, 5101].map(|price| answers(&server, price)[0].clone()), ["accept", "above_limit"]);
    assert_eq!(server.status()["lacking"], serde_json::json!([]));
    drop(server);
    assert_eq!(
        answers(&Server::spawn(&desk, desk.command(&afternoon)), 4700)[0],
        "no_limits",
        "no feed, so its limits do not serve"
    );
}

#[test]
fn a_feed_that_cannot_be_joined_is_explained() {
    let desk = Desk::new();
    desk.run("serve --feed 310").refused(&["--feed needs --channels"]);
    let (_server, _) = listening(&desk, 0, "");
    desk.run("serve --feed 310,999 --channels config.xml").refused(&["no incremental feed of channel 999"]);
    let second = desk.run("serve --feed 310 --channels config.xml");
    assert!(
        second.code == Some(1) && second.err.contains("cannot join feed 310IA at 127.0.0.1"),
        "{}",
        second.err
    );
}
