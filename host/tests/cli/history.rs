//! Rules that changed by date, and the halts that really happened.

use crate::*;

#[test]
fn the_day_ends_and_pauses_as_it_did_on_each_date() {
    for (eve, day, future, at_1520, at_1610) in [
        ("2014-10-22", "2014-10-23", "ESZ4", "queue", "accept"),
        ("2015-09-21", "2015-09-22", "ESZ5", "queue", "closed"),
        ("2021-06-28", "2021-06-29", "ESU1", "accept", "closed"),
    ] {
        let references = format!("15:00 fixing {future} 2000\n15:00 settle SPX 2000");
        told(&format!(
            "{eve}\n{references}\n{day}\n{references}
             15:20 buy {future} 2000 = {at_1520}
             15:30 buy {future} 2000 = accept
             16:10 buy {future} 2000 = {at_1610}
             16:15 buy {future} 2000 = closed"
        ));
    }
}

#[test]
fn the_limits_in_cmes_guide_for_2014_10_23_are_enforced() {
    told(
        "2014-10-22\n15:00 fixing ESZ4 1920.50\n15:00 settle SPX 1927.11
         2014-10-23
         01:00 buy ESZ4 2016.50 = accept
         01:00 buy ESZ4 2016.75 = above_limit
         01:00 sell ESZ4 1824.50 = accept
         01:00 sell ESZ4 1824.25 = below_limit
         09:00 sell ESZ4 1786 = accept
         09:00 sell ESZ4 1785.75 = below_limit
         14:25 sell ESZ4 1535.50 = accept
         14:25 sell ESZ4 1535.25 = below_limit",
    );
}

const MARCH_12: &str = "2020-03-11\n15:00 fixing ESH0 2740\n15:00 settle SPX 2741.38\n2020-03-12\n";

#[test]
fn known_halts_stop_trading_and_move_the_level() {
    let orders =
        "08:34 sell ESH0 2500 = below_limit\n08:40 sell ESH0 2600 = halted\n08:51 sell ESH0 2500 = accept";
    for options in ["", "--known-halts"] {
        told_with(options, &format!("{MARCH_12}{orders}"));
    }
    told_with("--no-known-halts", &format!("{MARCH_12}08:40 sell ESH0 2600 = accept"));
}

#[test]
fn the_known_pauses_and_outages_stop_only_what_they_stopped() {
    told(
        "2015-08-21\n15:00 fixing ESU5 1970\n15:00 settle SPX 1970\n15:00 fixing NQU5 4200\n15:00 settle NDX 4200
         2015-08-24
         08:24 sell ESU5 1850 = below_limit
         08:26 sell ESU5 1850 = queue
         08:26 sell NQU5 4100 = accept
         08:30 sell ESU5 1850 = accept",
    );
    told(
        "2014-08-22\n15:00 fixing ESU4 1990\n15:00 settle SPX 1990
         2014-08-24
         18:00 sell ESU4 1990 = halted
         20:45 sell ESU4 1990 = queue
         21:00 sell ESU4 1990 = accept",
    );
}

#[test]
fn where_the_feed_decides_a_day_that_had_a_halt_warns_unless_the_feed_tells_of_it() {
    let desk = Desk::new();
    let warnings = |events: &str| {
        let day = format!("2020-03-12\n08:00 band ESH0 2500 2900\n{events}09:00 cancel ESH0");
        desk.write("day.csv", story(&day).0).run("replay day.csv --rules exchange").err
    };
    assert!(warnings("").contains("halted at 08:35 on 2020-03-12"));
    assert_eq!(warnings("08:36 status ESH0 halted\n"), "");
}

#[test]
fn an_edition_of_your_own_changes_by_date() {
    let desk = Desk::new();
    let edition =
        desk.run("rules 2020").ok() + "\n[[changes]]\nfrom = \"2025-04-08\"\nhours.close = \"15:30\"\n";
    let (day, expected) =
        story("2025-04-07\n15:45 buy ESM5 - = no_limits\n2025-04-08\n15:45 buy ESM5 - = closed");
    desk.write("mine.toml", &edition).write("day.csv", day);
    assert_eq!(answers(&desk.replay("day.csv --rules mine.toml").0), expected);
    desk.write("mine.toml", edition + "remove = [\"hours.siesta\"]\n")
        .run("replay day.csv --rules mine.toml")
        .refused(&["mine.toml", "hours.siesta"]);
}

#[test]
fn a_breaker_with_only_the_released_keys_still_halts_on_a_share_of_the_earlier_trade() {
    let desk = Desk::new();
    let is_new = |line: &&str| {
        ["percent_of ", "pause = \"", "months ", "closing "].iter().any(|key| line.starts_with(key))
    };
    let edition: Vec<_> =
        desk.run("rules 2020").ok().lines().filter(|line| !is_new(line)).map(String::from).collect();
    let (day, expected) = story(
        "2025-04-04\n15:00 fixing ESM5 5110.25\n15:00 settle SPX 5074.08\n2025-04-07
         02:01 trade ESM5 5000 = accept
         02:30 trade ESM5 4825.25 = accept
         02:31 trade ESM5 4825 = accept
         02:32 buy ESM5 4900 = halted",
    );
    desk.write("old.toml", edition.join("\n")).write("day.csv", day);
    assert_eq!(answers(&desk.replay("day.csv --rules old.toml").0), expected);
}
