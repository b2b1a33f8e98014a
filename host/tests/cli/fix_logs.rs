//! FIX logs as brokers write them, under the firm's own limits.

use crate::risk_files::{desk, judged, risk};
use crate::{Desk, answers};

const REPLAY: &str = "replay references.csv fix.log --risk risk.toml";

/// Each message begins with its second, and has its number in the log as its sequence number.
fn with_log(account: &str, messages: &[&str]) -> Desk {
    let line = |(message, number): (&&str, u32)| {
        let (second, rest) = message.split_once(' ').unwrap();
        let contract = if rest.contains("|55=") { "" } else { "55=ESM5|" };
        format!("8=FIX.4.4|35={rest}|34={number}|{contract}60=20250407-14:00:{second}|\n")
    };
    let desk = desk(&risk(account, "max_position = 10"));
    desk.write("fix.log", messages.iter().zip(1..).map(line).collect::<String>());
    desk
}

fn verdicts(account: &str, messages: &[&str]) -> Vec<String> {
    answers(&judged(&with_log(account, messages), "fix.log"))
}

#[test]
fn a_logs_units_are_those_that_fit_the_references() {
    for (header, buy, sell, units) in [
        ("56=CME|107=ESM5", "5000", "4990", "in points"),
        ("56=CME|107=ESM5", "5000.25", "4990.25", "in points"),
        ("56=TT", "500000", "499000", "in CME's wire units"),
    ] {
        let messages = [
            &*format!("01 8|{header}|11=a|17=1|150=F|54=1|31={buy}|32=2"),
            &format!("02 8|{header}|11=b|17=2|150=F|54=2|31={sell}|32=2"),
            &format!("03 D|{header}|11=c|54=1|38=1|40=2|44={sell}"),
        ];
        assert_eq!(verdicts("max_loss = 1000", &messages), ["loss"], "{header}");
        assert_eq!(verdicts("max_loss = 1001", &messages), ["accept"], "{header}");
        let notes = with_log("", &messages).run(REPLAY).err;
        assert!(notes.contains(&format!("{units}, by the day's references")), "{notes}");
    }
}

#[test]
fn a_log_that_fits_neither_way_is_refused_unless_its_units_are_given() {
    let desk = with_log("", &["01 D|11=a|54=1|38=1|40=2|44=50000"]);
    desk.run(REPLAY).refused(&["fix.log", "fits neither", "--fix-prices"]);
    assert_eq!(answers(&judged(&desk, "fix.log --fix-prices points")).len(), 1);
}

#[test]
fn a_reject_of_any_kind_ends_its_order_and_only_that() {
    let first = "01 D|49=FIRM|56=BROKER|11=a|54=1|38=8|40=2|44=5000";
    let next = "05 D|49=FIRM|56=BROKER|11=z|54=1|38=8|40=2|44=5000";
    for (reject, answer) in [
        ("02 j|49=BROKER|56=FIRM|379=a|372=D", "accept"),
        ("02 j|49=BROKER|56=FIRM|45=1|372=D", "accept"),
        ("02 3|49=BROKER|56=FIRM|45=1", "accept"),
        ("02 3|49=BROKER|56=FIRM|45=77", "position"),
        ("02 3|49=FIRM|56=BROKER|45=1", "position"),
    ] {
        assert_eq!(verdicts("", &[first, reject, next]), ["accept", answer], "{reject}");
    }
    let cancel = "02 F|49=FIRM|56=BROKER|11=b|41=a|54=1";
    let reject = "03 j|49=BROKER|56=FIRM|379=b|372=F";
    assert_eq!(verdicts("", &[first, cancel, reject, next]), ["accept", "accept", "position"]);
}

#[test]
fn an_order_that_is_known_only_from_its_reports_counts_until_it_ends() {
    let messages = [
        "01 8|11=a|37=9|150=0|39=0|54=1|38=8|151=8|44=5000",
        "02 D|11=over|54=1|38=3|40=2|44=5000",
        "03 8|11=a|37=9|17=1|150=F|39=1|54=1|38=8|151=6|14=2|31=5000|32=2",
        "04 D|11=still|54=1|38=3|40=2|44=5000",
        "05 8|11=a|37=9|150=4|39=4|54=1|38=8|151=0|14=2",
        "06 D|11=room|54=1|38=8|40=2|44=5000",
        "07 D|11=full|54=1|38=1|40=2|44=5000",
    ];
    assert_eq!(verdicts("", &messages), ["position", "position", "accept", "position"]);
}

#[test]
fn a_fill_whose_clock_is_behind_follows_its_order() {
    let messages = [
        "05 D|11=a|54=1|38=8|40=2|44=5000",
        "03 8|11=a|37=9|17=1|150=F|39=2|54=1|38=8|151=0|31=5000|32=8",
        "06 D|11=room|54=1|38=2|40=2|44=5000",
        "07 D|11=full|54=1|38=1|40=2|44=5000",
    ];
    assert_eq!(verdicts("", &messages), ["accept", "accept", "position"]);
}

#[test]
fn a_second_order_with_a_working_id_is_no_replace_and_its_reject_leaves_the_first() {
    let messages = [
        "01 D|11=a|54=1|38=6|40=2|44=5000",
        "02 8|11=a|37=9|150=0|39=0|54=1|38=6|151=6",
        "03 D|11=a|54=1|38=4|40=2|44=5000",
        "04 D|11=full|54=1|38=1|40=2|44=5000",
        "05 8|11=a|150=8|39=8|54=1|38=4|151=0",
        "06 D|11=over|54=1|38=5|40=2|44=5000",
        "07 D|11=room|54=1|38=4|40=2|44=5000",
    ];
    assert_eq!(verdicts("", &messages), ["accept", "accept", "position", "position", "accept"]);
}

#[test]
fn no_loss_is_tested_between_a_spreads_legs() {
    let messages = [
        "01 8|11=a|17=1|150=F|54=1|31=5000|32=5",
        "02 8|55=ESM5|11=b|17=2|150=F|442=2|54=2|31=4800|32=5",
        "02.100 8|55=ESU5|11=b|17=3|150=F|442=2|54=1|31=4800|32=5",
        "03 D|55=ESU5|11=c|54=1|38=1|40=2|44=5000",
    ];
    assert_eq!(verdicts("max_loss = 1", &messages), ["accept"]);
}
