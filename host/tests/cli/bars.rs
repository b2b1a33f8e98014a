//! Bars of open, high, low and close.

use crate::blotters::desk;
use crate::*;

const BARS: &str = "Date,Time,Open,High,Low,Close,Volume
2025-04-07,02:00,4900,4910,4800,4850,10
2025-04-07,02:01,4850,4850,4755.25,4760,10
2025-04-07,02:02,4760,4770,4755.25,4770,10
2025-04-07,09:00,4770,4770,4400,4500,10
";

#[test]
fn the_first_bar_at_each_limit_is_shown_and_starts_no_lock() {
    let desk = desk();
    let timeline = desk.write("bars.csv", BARS).replay("eve.csv bars.csv --symbol ES").1;
    assert_eq!(
        rows(&timeline, "reached", &["time", "symbol", "price", "cause"]),
        [
            "02:01:00 ESM5 4755.25 a bar's low of 4755.25 is at the lower limit",
            "09:00:00 ESM5 4755.25 a bar's low of 4400 is past the lower limit of level 1",
            "09:00:00 ESM5 4450.75 a bar's low of 4400 is past the lower limit of level 2",
        ]
    );
    assert!(rows(&timeline, "lock", &["time"]).is_empty());
    assert!(desk.run("replay eve.csv bars.csv --symbol ES").ok().contains("Bars cannot show a lock"));
}

#[test]
fn bars_that_cannot_be_judged_say_why() {
    let desk = desk();
    desk.write("bars.csv", BARS).run("replay bars.csv").refused(&["--symbol"]);
    assert!(desk.run("replay bars.csv --symbol ESM5").err.contains("ESM5 is no_limits"));
    assert!(desk.run("replay bars.csv --symbol CLM5").ok().contains("CLM5  4  CL is no"));
    desk.write("bars.csv", BARS.replace("High,Low", "Low,High"))
        .run("replay bars.csv --symbol ES")
        .refused(&["bars.csv, line 2", "swap"]);
}
