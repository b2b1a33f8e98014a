//! While a channel is whole, what it says outranks what the rules work out.

use crate::*;
use limitgate_files::input::events::parse_time;
use limitgate_files::output::capture::Capture;
use limitgate_globex::encode::{mdp, secdef};
use limitgate_globex::mdp::Scope;
use limitgate_rehearsal::{FUTURE, instruments, on_wire};

const OPEN: u8 = 17;
const FRIDAY: &str = "2025-04-04\n15:00 fixing ESM5 5000\n15:00 settle SPX 5000\n2025-04-07\n";

fn status(code: u8) -> Vec<u8> {
    mdp::status(Scope::Security(FUTURE), code)
}

fn limits(low: i64, high: Option<i64>) -> Vec<u8> {
    mdp::limits(FUTURE, Some(on_wire(low)), high.map(on_wire))
}

/// Checks a story beside a capture of these messages, which has heartbeats `until` then. Returns the timeline.
#[track_caller]
fn told_beside(messages: &[(&str, Vec<u8>)], until: &str, text: &str) -> String {
    let (mut capture, desk, (csv, expected)) = (Capture::default(), Desk::new(), story(text));
    for (time, message) in messages {
        capture.keep_alive(parse_time(time).unwrap());
        capture.mdp(parse_time(time).unwrap(), message.clone());
    }
    capture.keep_alive(parse_time(until).unwrap());
    desk.write("day.csv", csv).write("feed.pcap", capture.bytes);
    desk.write("secdef.dat", instruments().iter().map(secdef::line).collect::<String>());
    let (verdicts, timeline) = desk.replay("day.csv feed.pcap --instruments secdef.dat");
    assert_eq!(answers(&verdicts), expected, "\n{verdicts}\n{timeline}");
    timeline
}

#[test]
fn the_breaker_acts_first_and_lapses_if_the_exchange_has_not_followed_within_a_second() {
    let day = "02:01 trade ESM5 5000 = accept
               02:02 trade ESM5 4800 = accept
               02:02:00.9 sell ESM5 - = halted
               02:02:01 sell ESM5 - = accept
               02:02:01 buy ESM5_P4500 90 = accept";
    let timeline =
        told_beside(&[("2025-04-07 02:00", status(OPEN))], "2025-04-07 02:10", &format!("{FRIDAY}{day}"));
    assert_eq!(
        rows(&timeline, "difference", &["cause"]),
        ["the exchange is open and the rules say preopen; the exchange is believed"]
    );
}

#[test]
fn a_mistyped_close_does_not_tighten_the_exchanges_own_limit() {
    let day = "09:01 sell ESM5 4650 = accept\n09:01 sell ESM5 4649 = below_limit";
    let text = format!("{}{day}", FRIDAY.replace("SPX 5000", "SPX 4000"));
    told_beside(&[("2025-04-07 09:00", limits(4650, None))], "2025-04-07 09:10", &text);
}

#[test]
fn a_whole_feed_opens_a_day_that_the_calendar_has_closed_until_its_capture_ends() {
    let day = "2025-04-17\n15:00 fixing ESM5 5000\n15:00 settle SPX 5000\n2025-04-18
               06:59 sell ESM5 5000 = closed
               07:01 sell ESM5 5000 = accept
               07:01 sell ESM5 4000 = below_limit
               07:30 sell ESM5 5000 = closed";
    told_beside(&[("2025-04-18 07:00", status(OPEN))], "2025-04-18 07:10", day);
}

#[test]
fn a_lock_a_declared_halt_and_a_typed_status_still_bind() {
    let day = "09:01 quote ESM5 - 4650
               09:02 buy ESM5_P4500 90 = halted
               09:03 nyse_halt 1
               09:04 sell ESM5 4700 = halted
               09:05 nyse_resume
               09:06 sell ESM5 4700 = accept
               09:07 band ESM5 1000 -
               09:08 sell ESM5 4000 = below_limit";
    told_beside(&[("2025-04-07 09:00", status(OPEN))], "2025-04-07 09:10", &format!("{FRIDAY}{day}"));
    told(&format!("{FRIDAY}16:10 status ESM5 open\n16:11 sell ESM5 5000 = closed"));
}

#[test]
fn the_feed_gives_the_states_after_the_close_and_just_before_the_open() {
    let mut no_cancel = status(21);
    *no_cancel.last_mut().unwrap() = 1;
    let messages = [
        ("2025-04-07 16:05", limits(4650, Some(5350))),
        ("2025-04-07 16:05", status(26)),
        ("2025-04-07 16:20", no_cancel),
    ];
    let day = "2025-04-07
               16:10 buy ESM5 5000 = closed
               16:10 buy ESM5 5000 1 a gtc = queue
               16:21 buy ESM5 5000 = queue
               16:21 buy ESM5 5000 1 a day replace = halted";
    told_beside(&messages, "2025-04-07 16:30", day);
}
