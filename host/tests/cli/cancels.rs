//! A cancel passes at once, whatever the state of the disk and whatever came before it.

use crate::channels::*;
use crate::rig::LIVE;
use crate::scripted::*;
use crate::server::{Server, eventually};
use crate::*;
use limitgate_globex::encode::ilink::frame;
use limitgate_globex::ilink::layout::{NO_U32, business_reject, response};
use std::io::{Read, Write};
use std::net::TcpListener;
use std::time::Duration;

fn serve<'a>(desk: &'a Desk, upstream: &TcpListener) -> Server<'a> {
    Server::with_gateways(desk, &[upstream.local_addr().unwrap()], "")
}

/// Sends refused orders with these numbers, and reads their rejects, which begin at the same number.
fn refuse(firm: &mut End, numbers: std::ops::Range<u32>) {
    for start in numbers.clone().step_by(200) {
        let batch = start..numbers.end.min(start + 200);
        firm.send(batch.clone().flat_map(bad).collect::<Vec<_>>());
        batch.for_each(|number| assert_eq!(response::SEQ_NUM.get(&firm.frame()), number));
    }
}

#[test]
fn with_the_disk_full_a_cancel_passes_behind_a_refusal_after_a_reconnect_and_after_a_crash() {
    let (desk, upstream) = (Desk::new(), upstream());
    let server = serve(&desk, &upstream);
    let Script { mut firm, mut exchange } = Script::begin(&server, 0, &upstream);
    server.limit_files(Some(8192));
    refuse(&mut firm, 1..101);
    firm.send(a_cancel(101));
    exchange.expect("516 #1");
    eventually("the status says so", || {
        server.status()["error"].as_str().filter(|error| error.contains("cannot write")).map(drop)
    });
    let Script { mut firm, mut exchange } = Script::connect(&server, 0, &upstream).establish([102, 1]);
    exchange.send(gap(2, 101));
    firm.send(a_cancel(102));
    exchange.expect("sequence 102, 516 #102");

    drop(server);
    let server = serve(&desk, &upstream);
    let Script { mut firm, mut exchange } = Script::connect(&server, 0, &upstream).establish([103, 1]);
    firm.send(a_cancel(103));
    exchange.expect("516 #103");
    exchange.send(report(UUID, 1));
    firm.expect("522 #101");
}

#[test]
fn rejects_that_outgrow_the_ring_reach_the_disk_later_and_a_crash_before_then_is_not_hidden() {
    for has_room_again in [true, false] {
        let (desk, upstream) = (Desk::new(), upstream());
        let server = serve(&desk, &upstream);
        let mut script = Script::begin(&server, 0, &upstream);
        server.limit_files(Some(8192));
        refuse(&mut script.firm, 1..80_001);
        script.firm.send(a_cancel(80_001));
        script.exchange.expect("516 #1");
        if has_room_again {
            server.limit_files(None);
            server.stop();
        } else {
            drop(server);
        }
        let server = serve(&desk, &upstream);
        let mut script = Script::connect(&server, 0, &upstream);
        if has_room_again {
            script = script.establish([80_002, 1]);
            script.exchange.send(report(UUID, 1));
            script.firm.expect("522 #80001");
        } else {
            let establish = std::panic::AssertUnwindSafe(|| drop(script.establish([80_002, 1])));
            assert!(std::panic::catch_unwind(establish).is_err(), "the connection is closed");
            server.await_log("gateway", "for want of room on the disk; negotiate a new UUID");
        }
    }
}

#[test]
fn with_every_write_to_a_disk_held_up_cancels_pass_and_halts_and_kills_bind() {
    let (desk, upstream) = (Desk::new(), upstream());
    let (mut channels, flags) = two_channels(&desk);
    let options = format!(
        "--verdicts trail.csv --timeline live.csv --gateway 127.0.0.1:0={}",
        upstream.local_addr().unwrap()
    );
    let server = Server::spawn(&desk, desk.command(&format!("{LIVE} {flags} {options}")));
    recover(&server, &mut channels);
    let Script { mut firm, mut exchange } = Script::begin(&server, 0, &upstream);
    // Each write and sync of these files, by any thread, takes far longer than this test waits for anything.
    let mut strace = desk.program("strace");
    strace.args([
        "-f",
        "-o",
        "/dev/null",
        "-e",
        "inject=write,pwrite64,fsync,fdatasync:delay_enter=600s",
        "-p",
        &server.child.id().to_string(),
    ]);
    for name in ["journal/accounts/log", "journal/2025-04-07.journal", "trail.csv", "live.csv"] {
        strace.arg("-P").arg(desk.path(name));
    }
    // It is dropped before the server, which cannot end while it is traced.
    let strace = Server {
        desk: &desk,
        child: strace.stderr(fs::File::create(desk.path("strace")).unwrap()).spawn().unwrap(),
    };
    eventually("strace has attached", || desk.read("strace").contains("attached").then_some(()));

    let mut waiting = server.client();
    waiting.send("settle SPX 5000");
    firm.send([bad(1), a_cancel(2)].concat());
    exchange.expect("516 #1");
    firm.expect("523 #1");
    channels[0].send(group_status("ES", HALTED));
    server.await_status("/products/0/state", "halted");
    server.client().send("kill");
    server.await_status("/gate", "killed");
    firm.send([good(3), a_cancel(4)].concat());
    exchange.expect("516 #2");
    assert_eq!(server.client().answer("cancel NQM5 a"), "accept");
    waiting.0.get_ref().set_nonblocking(true).unwrap();
    assert!(waiting.reply().is_none(), "nothing is acknowledged before it is on the disk");
    drop(strace);
    waiting.0.get_ref().set_nonblocking(false).unwrap();
    assert_eq!(waiting.reply().unwrap()["ok"], true);
}

#[test]
fn a_cancel_passes_behind_a_million_rejects_that_the_firm_has_not_read() {
    const COUNT: u32 = 1_000_001;
    let (desk, upstream) = (Desk::new(), upstream());
    let server = Server::spawn(
        &desk,
        desk.command(&format!(
            "serve --backend software --socket sock --no-journal --gateway 127.0.0.1:0={}",
            upstream.local_addr().unwrap()
        )),
    );
    let Script { mut firm, mut exchange } = Script::begin(&server, 0, &upstream);
    let order = bad(0);
    for start in (1..=COUNT).step_by(1000) {
        firm.send(
            (start..=COUNT.min(start + 999))
                .map(|number| numbered(number, order.clone()))
                .collect::<Vec<_>>()
                .concat(),
        );
    }
    firm.send(a_cancel(COUNT + 1));
    exchange.expect("516 #1");
    exchange.send(report(UUID, 1));
    let first = firm.frame();
    let (mut reader, mut reject) = (std::io::BufReader::with_capacity(1 << 20, &firm.0), first.clone());
    for number in 2..=COUNT {
        reader.read_exact(&mut reject).unwrap();
        assert_eq!(response::SEQ_NUM.get(&reject), number);
    }
    let mut last = report(UUID, 0);
    reader.read_exact(&mut last).unwrap();
    assert_eq!((describe(&first), describe(&last)), ("523 #1".into(), format!("522 #{}", COUNT + 1)));
}

#[test]
fn a_cancel_passes_behind_any_message_that_cannot_be_read() {
    let (desk, upstream) = (Desk::new(), upstream());
    let server = serve(&desk, &upstream);
    let Script { mut firm, mut exchange } = Script::begin(&server, 0, &upstream);
    // Each message, the number that its reject says it had, and the firm's number for the cancel after it.
    let cases = [
        (numbered(1, frame(999, &[0; 100])), 1, 2),
        (frame(999, &[0; 100]), NO_U32, 3),
        (frame(514, &[0; 18]), NO_U32, 5),
        (bad(5), 5, 6),
    ];
    for (outer, (unreadable, refused, next)) in (1..).zip(cases) {
        firm.send([unreadable, a_cancel(next)].concat());
        exchange.expect(&format!("516 #{outer}"));
        let reject = firm.frame();
        assert!(
            describe(&reject) == "523 #4" || business_reject::REF_SEQ_NUM.get(&reject) == refused,
            "{outer}"
        );
    }
}

#[test]
fn with_a_stalled_exchange_only_a_few_orders_that_were_judged_before_a_kill_leave_after_it() {
    let (desk, upstream) = (Desk::new(), upstream());
    let server = serve(&desk, &upstream);
    let Script { mut firm, mut exchange } = Script::begin(&server, 0, &upstream);
    firm.0.set_write_timeout(Some(Duration::from_millis(500))).unwrap();
    assert!((1..1_000_000).any(|number| firm.0.write_all(&good(number)).is_err()));
    server.client().tell("kill");
    // What has reached the exchange's own socket has left the gate.
    let (length, arrived) = (good(1).len(), rustix::io::ioctl_fionread(&exchange.0).unwrap() as usize);
    let mut all = Vec::new();
    exchange.0.set_read_timeout(Some(Duration::from_secs(1))).unwrap();
    exchange.0.read_to_end(&mut all).unwrap_err();
    assert!(
        (all.len() - arrived) / length <= 24,
        "{} orders left after the kill",
        (all.len() - arrived) / length
    );
}
