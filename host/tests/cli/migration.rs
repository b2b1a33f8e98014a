//! All that the release `95cf67c` stored opens whole. `samples/95cf67c` has what one of its servers left when it was
//! stopped, and what the next left when it was killed with a full disk.

use crate::risk_files::risk;
use crate::risk_live::{buy, report_of, start};
use crate::scripted::{Script, UUID, message, upstream};
use crate::server::{Server, eventually};
use crate::{Desk, HOST};
use limitgate_globex::ilink::layout;
use limitgate_globex::ilink::padded;
use limitgate_rehearsal::FUTURE;
use std::net::TcpListener;
use std::os::unix::ffi::OsStrExt;

fn copy_of(sample: &str) -> Desk {
    let desk = Desk::new();
    let samples = format!("{HOST}/tests/samples/95cf67c");
    desk.shell(&format!("cp -R {samples}/{{risk.toml,held.csv,stopped/trail.csv,{sample}/journal}} .")).ok();
    // Cargo cannot package a file with a colon in its name, so the sample gets its real name here.
    desk.shell("mv journal/sessions/sample.session journal/sessions/-7-127.0.0.1:41001.session").ok();
    desk
}

/// The samples' sessions belong to this address.
fn their_upstream() -> TcpListener {
    eventually("the port is free", || TcpListener::bind("127.0.0.1:41001").ok())
}

/// Puts a sample where the release kept the spool of this file.
fn place_spool(desk: &Desk, sample: &str, owner: &str) -> String {
    let owner = desk.0.path().canonicalize().unwrap().join(owner);
    let hash = crc32fast::hash(owner.as_os_str().as_bytes());
    let path = format!("/dev/shm/limitgate-spool-{}-{hash:08x}", rustix::process::geteuid().as_raw());
    desk.shell(&format!("umask 077; zcat {HOST}/tests/samples/95cf67c/killed/spools/{sample}.gz > {path}"))
        .ok();
    path
}

fn table(desk: &Desk) -> String {
    desk.run("risk positions --socket sock").ok()
}

#[test]
fn the_accounts_the_session_and_the_trail_of_a_stopped_server_open_whole() {
    let (desk, exchange) = (copy_of("stopped"), their_upstream());
    let trail = desk.read("trail.csv");
    let mut server: Option<Server> = None;
    for _ in 0..2 {
        drop(server);
        server = Some(start(&desk, &[&exchange], "--positions held.csv"));
        assert!(
            table(&desk).ends_with("\ndesk,ESM5,3,4700,500,1\nthe other,NQM5,-2,17000,0,1\n"),
            "{}",
            table(&desk)
        );
    }
    let server = server.unwrap();
    // The replace that waits now counts beside what rests of its order.
    assert_eq!(
        (server.working(), server.states()),
        (vec![10, 8, 5, 3, 2], vec!["open".into(), "killed".into()])
    );
    assert!(!desk.path("journal/sessions").exists());
    let mut script = Script::connect(&server, 0, &exchange).establish([7, 5]);
    script.exchange.send(crate::scripted::gap(6, 2));
    script.exchange.expect("sequence 7");
    script.exchange.send(report_of!(execution_report_modify 5, "a2", 71, LEAVES_QTY = 7));
    script.firm.expect("531 #6");
    script.is_refused(buy(7, 21, "over"), "would make 41");
    server.stop();
    assert!(desk.read("trail.csv").starts_with(&trail));
    assert_eq!(
        desk.read("trail.csv").matches("none -> listed").count(),
        trail.matches("none -> listed").count()
    );
}

#[test]
fn what_a_killed_server_left_in_its_spools_is_taken_too() {
    let (desk, exchange) = (copy_of("killed"), their_upstream());
    let owners = [
        ("accounts", "journal/accounts/session"),
        ("sessions", "journal/sessions/session"),
        ("trail", "trail.csv"),
    ];
    let spools = owners.map(|(sample, owner)| place_spool(&desk, sample, owner));
    let server = start(&desk, &[&exchange], "");
    assert_eq!(server.positions(), ["desk ESM5 6", "the other NQM5 -2"]);
    assert_eq!(server.working(), [10, 8, 5, 2]);
    let mut script = Script::connect(&server, 0, &exchange).establish([8, 6]);
    script.exchange.send(crate::scripted::report(UUID, 6));
    script.firm.expect("522 #8");
    server.stop();
    assert_eq!(desk.read("trail.csv").matches(",spooled,").count(), 1);
    assert!(spools.iter().all(|path| !std::path::Path::new(path).exists()));
}

#[test]
fn an_older_log_opens_whole_and_a_damaged_one_closes_every_account() {
    let sample = std::fs::read(format!("{HOST}/tests/samples/accounts-1")).unwrap();
    let (desk, exchange) = (Desk::new(), upstream());
    start(desk.write("risk.toml", risk("", "max_position = 10")), &[&exchange], "").stop();
    let server = start(desk.write("journal/accounts/log", &sample), &[&exchange], "");
    assert!(table(&desk).ends_with("\ndesk,ESM5,2,4700,0,1\n"));
    assert_eq!(server.working(), [4, 3]);
    server.stop();
    let mut damaged = sample;
    damaged[40] ^= 1;
    let server = start(desk.write("journal/accounts/log", &damaged), &[&exchange], "");
    assert_eq!(server.states(), ["killed"]);
    assert_eq!(std::fs::read(desk.path("journal/accounts/log.damaged")).unwrap(), damaged);
}
