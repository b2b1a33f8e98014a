//! `limitgate limits`.

use crate::*;

/// September 2008's 21 trading days.
pub fn september() -> impl DoubleEndedIterator<Item = u32> {
    (2..=30).filter(|day| !matches!(day % 7, 6 | 0))
}

fn closes(value: impl Fn(u32) -> String) -> String {
    september().fold("Date,Close\n".into(), |file, day| file + &format!("2008-09-{day:02},{}\n", value(day)))
}

fn row(desk: &Desk, words: &str) -> String {
    desk.run(&format!("limits {words} --format csv")).ok().lines().nth(1).unwrap().into()
}

#[test]
fn cme_rounds_down_and_multiplies_and_cbot_rounds_each_level_with_a_half_going_up() {
    let desk = Desk::new();
    desk.write("sp.csv", closes(|_| "1299.99".into()))
        .write("dow.csv", closes(|_| "11250".into()))
        .write("tiny.csv", closes(|_| "99".into()));
    assert_eq!(row(&desk, "--product sp --period 2008Q4 --closes sp.csv"), "2008Q4,SP,60,120,240,360");
    assert_eq!(row(&desk, "--product YM --period 2008Q4 --closes dow.csv"), "2008Q4,YM,570,1150,2250,3400");
    assert!(
        desk.run("limits --product YM --period 2008Q4 --closes dow.csv")
            .ok()
            .contains("P = 11250, the average of 21 closes")
    );
    desk.run("limits --product BIO --period 2008Q4 --closes tiny.csv").refused(&["zero"]);
}

#[test]
fn a_missing_or_doubled_day_is_named_and_weekly_rows_are_refused() {
    let (desk, words, whole) =
        (Desk::new(), "limits --product YM --period 2008Q4 --closes c.csv", closes(|_| "11000".into()));
    desk.write("c.csv", whole.replace("2008-09-15,11000", "2008-09-15,.")).run(words).refused(&[
        "c.csv",
        "2008-09-15",
        "--allow-gaps",
    ]);
    assert!(desk.run(&format!("{words} --allow-gaps")).ok().contains("average of 20"));
    desk.write("c.csv", format!("{whole}2008-09-15,11001\n"))
        .run(words)
        .refused(&["2008-09-15 has two closes"]);
    desk.write("c.csv", "Date,Close\n2008-09-02,1\n2008-09-08,1\n2008-09-15,1\n")
        .run(&format!("{words} --allow-gaps"))
        .refused(&["weekly"]);
}

#[test]
fn the_primary_months_closes_are_picked_through_the_roll() {
    // 13 days of the September future, then 8 of December's from the Friday on which it expires.
    let rows = september().map(|day| {
        format!("2008-09-{day:02},SPU8,1000\n2008-09-{day:02},SPZ8,2050\n2008-09-{day:02},NDZ8,5\n")
    });
    let desk = Desk::new();
    desk.write("c.csv", format!("date,contract,settle\n{}", rows.collect::<String>()));
    assert_eq!(row(&desk, "--product ES --period 2008Q4 --closes c.csv"), "2008Q4,ES,70,140,280,420");
}

#[test]
fn a_settlement_on_a_boundary_takes_the_lower_tier() {
    let desk = Desk::new();
    for (product, settlement, band) in
        [("NKD", "20000", 1000), ("NKD", "20005", 1500), ("FXN", "30005", 4000), ("ASA", "3000", 150)]
    {
        assert_eq!(
            row(&desk, &format!("--product {product} --period 2008-01 --settlement {settlement}")),
            format!("2008-01,{product},{band},,,")
        );
    }
    desk.run("limits --product NKD --period 2008Q1 --settlement 9").refused(&["a month"]);
}

#[test]
fn the_days_limit_prices_are_shown_from_a_fixing_or_a_settlement() {
    let desk = Desk::new();
    for (words, lows) in [
        (
            "ES --period 2025-04-07 --fixing 5110.25 --index-close 5074.08",
            ["4755.25", "4755.25", "4450.75", "4095.5"],
        ),
        (
            "YM --period 2025-04-07 --fixing 38529 --index-close 38314.86",
            ["35847", "35847", "33549", "30867"],
        ),
        (
            "ES --period 2020-03-09 --fixing 2967.75 --index-close 2972.37",
            ["2819", "2759.5", "2581.5", "2373.5"],
        ),
        (
            "ES --period 2008Q4 --table limits.csv --settlement 915.20",
            ["855.25", "795.25", "675.25", "555.25"],
        ),
    ] {
        let found: serde_json::Value =
            serde_json::from_str(&desk.run(&format!("limits --product {words} --format json")).ok()).unwrap();
        assert_eq!(
            ["band", "level1", "level2", "level3"]
                .map(|level| found[0]["limits"][level]["low"].as_str().unwrap()),
            lows
        );
    }
}

#[test]
fn a_published_table_is_taken_as_it_stands_and_compared() {
    let desk = Desk::new();
    let table = "Limits, 4th Quarter 2008\n\nContracts\tOvernight\t10% Limit\t20% Limit\t30% Limit\n\
                 DJIA ($5, $10 and $25 multiplier)\t550.00\t1,100\t2,200\t3,350\nMidCap 400™ & E-mini\t37.00\t75.00\t150.00\t225.00\n\nSome prose.\n";
    desk.write("t.txt", table).write("dow.csv", closes(|_| "11250".into()));
    assert!(
        desk.run("limits --table t.txt --format csv")
            .ok()
            .ends_with("2008Q4,YM,550,1100,2200,3350\n2008Q4,EMD,37,75,150,225\n")
    );
    assert!(desk.run("limits --product DJ --table t.txt --closes dow.csv").ok().contains("table differs"));
    desk.write("t.txt", table.replace("MidCap", "Mystery"))
        .run("limits --table t.txt")
        .refused(&["line 5", "Mystery"]);
}

#[test]
fn a_bad_limits_file_is_refused_with_its_line() {
    let desk = Desk::new();
    for (row, cause) in [
        ("2009Q1,ES,41,80,160,240", "already has"),
        ("2009Q2,ES,40,160,80,240", "out of order"),
        ("2009Q2,ES,40,80,160,", "three levels"),
        ("2009Q2,EZ,40,80,160,240", "no product"),
        ("2009Q5,ES,40,80,160,240", "not a period"),
        ("2009Q2,ES,-40,80,160,240", "above zero"),
        ("2009Q2,YM,550,1,100,2,200,3,350", "more fields"),
    ] {
        desk.write("bad.csv", format!("{LIMITS}{row}\n"))
            .run("limits --table bad.csv")
            .refused(&["bad.csv, line 7", cause]);
    }
    desk.write("new.csv", "version,period,product,band\n2,2009-01,NKD,1000\n")
        .run("limits --table new.csv")
        .refused(&["upgrade"]);
}
