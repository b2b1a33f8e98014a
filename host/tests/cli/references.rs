//! References from the tables that a desk has already, so that nothing is typed twice.

use crate::files::savings;
use crate::*;

const FIXINGS: &str =
    "date,contract,fixing\n2025-04-03,ESM5,5432.75\n2025-04-04,ESM5,5110.25\n2025-04-07,ESM5,5097.25\n";
const CLOSES: &str = "DATE,SP500\n1999-01-04,1228.1\n2025-04-03,5396.52\n2025-04-04,5074.08\n2025-04-07,5062.25\n2031-01-02,.\n";

/// A desk with orders either side of CME's published limit for 2025-04-07.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("day.csv", story("2025-04-07\n09:00 sell ESM5 4755.25\n09:00 sell MESM5 4755").0);
    desk.write("fix.csv", FIXINGS).write("spx.csv", CLOSES);
    desk
}

#[track_caller]
fn meets_the_limit(desk: &Desk, words: &str) {
    let ran = desk.run(&format!("replay day.csv {words} --verdicts -"));
    assert!(
        ran.err.contains("to 2025-04-07 09:00:00") && !ran.err.contains("2025-04-03"),
        "{words}: {}",
        ran.err
    );
    assert_eq!(answers(&ran.ok()), ["accept", "below_limit"], "{words}");
}

#[test]
fn tables_of_closes_and_fixings_serve_the_days_that_are_replayed() {
    let desk = desk();
    for bytes in savings(FIXINGS) {
        meets_the_limit(desk.write("saved", bytes), "saved spx.csv");
    }
    desk.write(
        "long.csv",
        "date,symbol,close,fixing\n2025-04-04,^GSPC,5074.08,\n2025-04-04,ES,5110.5,5110.25\n",
    );
    desk.write("wide.csv", "Date,Close,Fixing\n4/4/2025,5074.08,5110.25\n");
    desk.write("bars.csv", "Date,Open,High,Low,Close,Volume\n2025-04-04,5292,5292,5069,5074.080078125,1\n");
    for words in ["long.csv", "wide.csv --symbol ES", "fix.csv bars.csv --symbol bars.csv=^GSPC"] {
        meets_the_limit(&desk, words);
    }
    desk.run("replay day.csv wide.csv").refused(&["wide.csv, line 1", "--symbol wide.csv="]);
}

#[test]
fn the_references_in_a_file_that_limits_wrote_are_used() {
    let desk = desk();
    for words in [
        "--from 2025-04-04 --to 2025-04-08 --closes spx.csv --fixings fix.csv",
        "--period 2025-04-07 --fixing 5110.25 --index-close 5074.08",
    ] {
        desk.write("daily.csv", desk.run(&format!("limits --product ES --format csv {words}")).ok());
        meets_the_limit(&desk, "--limits daily.csv");
        meets_the_limit(&desk, "daily.csv");
    }
    desk.write("far.csv", story("2025-04-07\n09:00 sell ESU5 5000").0);
    assert_eq!(
        answers(&desk.replay("far.csv daily.csv").0),
        ["no_limits"],
        "it is the primary month's alone"
    );
}

#[test]
fn a_settlement_stands_in_for_a_fixing_only_when_asked_and_is_marked() {
    let (desk, words) = (desk(), "limits --product ES --period 2025-04-07 --closes spx.csv --fixings es.csv");
    desk.write("es.csv", "Date,Settle\n2025-04-04,5110.5\n")
        .run(words)
        .refused(&["es.csv", "--allow-settlement"]);
    for asked in ["--allow-settlement", "--column fixing=Settle"] {
        let shown = |format: &str| desk.run(&format!("{words} {asked} --format {format}")).ok();
        assert!(shown("table").contains("a settlement in place of the fixing"));
        assert!(shown("json").contains(r#""reference_from": "settlement""#));
        assert!(shown("csv").contains(",reference_from\n") && shown("csv").ends_with(",settlement\n"));
    }
}
