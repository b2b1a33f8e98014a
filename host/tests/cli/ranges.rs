//! `limitgate limits` on files of closes and fixings, for one period and for many.

use crate::limits::september;
use crate::*;

const CLOSES: &str = "Date,Close\n2025-04-07,5062.25\n2025-04-04,5074.08\n2025-04-03,5396.52\n";
const DAYS: &str = "limits --product ES --from 2025-04-04 --to 2025-04-08 --closes spx.csv --format csv";

#[test]
fn a_range_of_days_has_a_row_for_each_trading_day_with_its_limit_prices() {
    let desk = Desk::new();
    let fixings = "date,contract,fixing\n2025-04-03,ESM5,5432.75\n2025-04-04,ESU5,5150\n2025-04-04,ESM5,5110.25\n2025-04-07,ESM5,5097.25\n";
    let found = desk
        .write("spx.csv", CLOSES)
        .write("fix.csv", fixings)
        .run(&format!("{DAYS} --fixings fix.csv"))
        .ok();
    let lines: Vec<_> = found.lines().collect();
    assert_eq!(lines.len(), 4, "{found}");
    assert_eq!(
        lines[0],
        "period,product,band,level1,level2,level3,reference,band_low,band_high,limit1,limit2,limit3"
    );
    assert_eq!(
        lines[2],
        "2025-04-07,ES,355,355,659.5,1014.75,5110.25,4755.25,5465.25,4755.25,4450.75,4095.5"
    );
    assert_eq!(
        desk.write("out.csv", found).run("limits --table out.csv --format csv").ok().lines().count(),
        4
    );
}

#[test]
fn a_day_with_no_close_is_an_error_unless_gaps_are_allowed() {
    let desk = Desk::new();
    desk.write("spx.csv", CLOSES.replace("5074.08", ".")).run(DAYS).refused(&[
        "spx.csv",
        "2025-04-04",
        "--allow-gaps",
    ]);
    let ran = desk.run(&format!("{DAYS} --allow-gaps"));
    assert!(ran.err.contains("no close for 2025-04-04") && !ran.out.contains("2025-04-07"), "{}", ran.err);
    assert_eq!(ran.ok().lines().count(), 3);
}

#[test]
fn a_range_must_be_of_one_kind_and_in_order() {
    let desk = Desk::new();
    desk.run("limits --product ES --from 2008Q1 --to 2008-12").refused(&["both"]);
    desk.run("limits --product ES --from 2009Q1 --to 2008Q1").refused(&["swap"]);
    assert_eq!(
        desk.run("limits --table limits.csv --from 2009Q1 --to 2009Q4 --format csv").ok().lines().count(),
        4
    );
}

#[test]
fn settle_is_taken_before_close_and_a_holidays_row_is_skipped() {
    let rows: String = september().map(|day| format!("2008-09-{day:02},1310,1210\n")).collect();
    let desk = Desk::new();
    desk.write("es.csv", format!("Date,Close,Settle\n2008-09-01,9000,9000\n{rows}"));
    let words = "limits --product ES --period 2008Q4 --closes es.csv --format csv";
    let ran = desk.run(words);
    assert!(
        ran.err.contains("Settle is taken") && ran.err.contains("line 2: 2008-09-01 is no trading day"),
        "{}",
        ran.err
    );
    assert!(ran.ok().ends_with("ES,60,120,240,360\n"));
    assert!(desk.run(&format!("{words} --column close=Close")).ok().ends_with("ES,65,130,260,390\n"));
}

#[test]
fn the_dows_published_band_is_noted_where_it_differs() {
    let rows: String = september().map(|day| format!("2008-09-{day:02},8593\n")).collect();
    let desk = Desk::new();
    let ran = desk
        .write("dow.csv", format!("Date,Close\n{rows}"))
        .run("limits --product YM --period 2008Q4 --closes dow.csv");
    assert!(ran.err.contains("a band of 450") && ran.ok().contains("band     420"));
}

#[test]
fn the_nikkeis_offsets_come_from_twenty_closes_and_hold_for_three_months() {
    // CME published 1580, 2370 and 3170 for these months, which any average from 19,813 to 19,833 gives.
    let close = |day: u32| format!("2015-05-{day:02},{}\n", if day > 9 { 19_820 } else { 1 });
    let desk = Desk::new();
    desk.write("n.csv", format!("Date,Close\n{}2015-06-01,5\n", (1..=29).map(close).collect::<String>()));
    let found = desk.run("limits --product NKD --from 2015-06 --to 2015-08 --closes n.csv --format csv").ok();
    assert_eq!(found.matches(",NKD,1580,1580,2370,3170\n").count(), 3, "{found}");
}
