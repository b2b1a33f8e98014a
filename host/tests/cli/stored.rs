//! What the server has stored outlasts a full disk and a kill at any moment, and damage to it never opens an account.

use crate::Desk;
use crate::rig::LIVE;
use crate::risk_files::risk;
use crate::risk_live::{buy, fill, start};
use crate::scripted::{Script, upstream};
use crate::server::{Server, eventually};
use std::fs;

const LOG: &str = "journal/accounts/log";
const HELD: &str = "account,symbol,qty,price\ndesk,ESM5,4,4700\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("risk.toml", risk("", "max_position = 1000000")).write("held.csv", HELD);
    desk
}

fn serve<'a>(desk: &'a Desk, options: &str) -> Server<'a> {
    Server::spawn(desk, desk.command(&format!("{LIVE} --risk risk.toml {options}")))
}

#[test]
fn a_full_disk_loses_no_position_whether_the_server_then_stops_or_is_killed() {
    for is_killed in [false, true] {
        let (desk, exchange) = (desk(), upstream());
        let mut server = start(&desk, &[&exchange], "--positions held.csv");
        let mut script = Script::begin(&server, 0, &exchange);
        server.limit_files(Some(1));
        script.passes(buy(1, 6, "a"));
        script.hears(fill(1, "a", 71, [2, 4]));
        eventually("the status says so", || server.status()["error"].as_str().map(drop));
        if !is_killed {
            server.signal(rustix::process::Signal::TERM);
            server.child.wait().unwrap();
        }
        drop(server);
        let server = start(&desk, &[&exchange], "");
        assert_eq!((server.positions(), server.working()), (vec!["desk ESM5 6".into()], vec![4]));
        assert_eq!(server.states(), ["open"]);
    }
}

#[test]
fn a_kill_at_any_write_of_a_start_loses_nothing() {
    let desk = desk();
    let server = serve(&desk, "--positions held.csv");
    let mut client = server.client();
    client.tell("settle SPX 5000").tell("fixing ESM5 5000");
    for _ in 0..50 {
        assert_eq!(client.answer("buy ESM5 4700"), "accept");
    }
    // With its first line damaged, each start has to write the log anew.
    server.stop();
    let mut log = fs::read(desk.path(LOG)).unwrap();
    log[0] ^= 1;
    for call in ["ftruncate", "fdatasync", "fsync", "write", "rename"] {
        desk.write(LOG, &log);
        let mut strace = desk.program("strace");
        strace.args(["-f", "-o", "/dev/null", "-e", &format!("inject={call}:signal=KILL")]);
        for path in [LOG, "journal/accounts/log.new", "journal/accounts"] {
            strace.args(["-P", path, "-P"]).arg(desk.path(path));
        }
        strace
            .arg(env!("CARGO_BIN_EXE_limitgate"))
            .args(format!("{LIVE} --risk risk.toml").split_whitespace());
        let mut killed =
            Server { desk: &desk, child: strace.stderr(std::process::Stdio::null()).spawn().unwrap() };
        eventually(call, || killed.child.try_wait().unwrap());
        let server = serve(&desk, "");
        assert_eq!((server.positions(), server.working().len()), (vec!["desk ESM5 4".into()], 50), "{call}");
        assert_eq!(server.states(), ["open"], "{call}");
        server.stop();
    }
}

/// The log of a server that has been given positions and a kill, and has stopped.
fn log_with_a_kill(desk: &Desk) -> Vec<u8> {
    let server = serve(desk, "--positions held.csv");
    desk.run("kill --socket sock --account desk").ok();
    server.stop();
    fs::read(desk.path(LOG)).unwrap()
}

#[test]
fn no_flipped_bit_lifts_a_kill_or_changes_a_position_unnoticed() {
    let log = log_with_a_kill(&desk());
    let limits = limitgate_risk::RiskLimits::parse(&risk("", "max_position = 1000000"), &|_| true).unwrap();
    for bit in 0..8 * log.len() {
        let mut damaged = log.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let ring = limitgate_log::Log::in_memory(256).into();
        let recovered = limitgate_storage::recover(ring, damaged, 1).unwrap();
        assert!(recovered.is_damaged, "bit {bit}");
        let mut risk = limitgate_risk::Risk::resume(Default::default(), recovered.past.ledger().0, 0);
        risk.set_limits(limits.clone());
        assert_eq!(risk.ledger().usage(0)[0].closed, Some(limitgate::Verdict::Killed), "bit {bit}");
        risk.throw("desk", limitgate_risk::Switch::Release).unwrap();
        let is_in_doubt = risk.ledger().usage(0)[0].closed == Some(limitgate::Verdict::UnknownPosition);
        assert!(is_in_doubt || risk.ledger().positions()[0].qty == 4, "bit {bit}");
    }
}

#[test]
fn damage_is_named_and_only_an_operator_ends_the_doubt() {
    let desk = desk();
    let mut log = log_with_a_kill(&desk);
    let position = log.windows(3).position(|bytes| bytes == b"ESM").unwrap();
    log[position] ^= 1;
    desk.write(LOG, &log);
    for _ in 0..2 {
        let server = serve(&desk, "--positions held.csv");
        assert_eq!(server.states(), ["killed"]);
        server.stop();
    }
    let server = serve(&desk, "--positions held.csv");
    desk.run("release --socket sock --account desk").ok();
    assert_eq!(server.states(), ["unknown_position"]);
    assert!(log.starts_with(&fs::read(desk.path("journal/accounts/log.damaged")).unwrap()));
    desk.run("risk positions --socket sock --load held.csv").ok();
    assert_eq!(server.states(), ["open"]);
}

#[test]
fn a_log_that_is_lost_closes_every_account_unless_the_server_can_write_it_again() {
    let desk = desk();
    let server = serve(&desk, "--positions held.csv");
    fs::remove_dir_all(desk.path("journal/accounts")).unwrap();
    eventually("the log is back", || desk.path(LOG).exists().then_some(()));
    server.stop();
    let server = serve(&desk, "");
    assert_eq!((server.positions(), server.states()), (vec!["desk ESM5 4".into()], vec!["open".into()]));
    server.stop();
    fs::remove_file(desk.path(LOG)).unwrap();
    let server = serve(&desk, "");
    assert_eq!(server.states(), ["killed"]);
    server.await_log("accounts", "damaged or lost");
}

#[test]
fn a_log_of_a_later_version_is_left_alone() {
    let desk = desk();
    serve(&desk, "").stop();
    desk.write(LOG, "limitgate accounts 3\nmore")
        .run(&format!("{LIVE} --risk risk.toml"))
        .refused(&["later version"]);
    assert_eq!(desk.read(LOG), "limitgate accounts 3\nmore");
}
