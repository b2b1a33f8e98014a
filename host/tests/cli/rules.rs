//! The rules of the filings, and of the edition in which the feed decides.

use crate::*;

/// Monday's settlements. On Tuesday ES has a band of 860 to 940, and limits of 820, 740 and 660.
const EVE: &str = "2009-01-12
    15:15 settle ESH9 900
    15:15 settle ESM9 897
    15:15 settle SPH9 900.10
    15:15 settle YMH9 8400
    15:15 settle YMM9 8350
    15:15 settle DJIA 8500
    2009-01-13\n";

#[track_caller]
fn tuesday(text: &str) -> String {
    told(&format!("{EVE}{text}"))
}

#[test]
fn a_lock_at_the_periods_end_halts_every_month_and_follower_for_two_minutes() {
    let timeline = tuesday(
        "10:00 quote ESH9 - 820
         10:09:59.999999999 sell ESH9 820 = accept
         10:10 sell ESM9 850 = halted
         10:10 sell SPH9 850 = halted
         10:10 sell YMH9 8000 = accept
         10:11 cancel ESH9 = accept
         10:12 sell SPH9 740.1 = accept
         10:12 sell SPH9 740 = below_limit",
    );
    assert_eq!(
        rows(&timeline, "period", &["time", "product", "until"])[0],
        "10:00:00 ES 2009-01-13T10:10:00-06:00"
    );
    assert!(
        rows(&timeline, "state", &["time", "product", "state", "cause"])
            .contains(&"10:10:00 SP halted limit offered at the end of the period".into())
    );
}

#[test]
fn leaving_the_limit_does_not_restart_the_period() {
    tuesday(
        "10:00 quote ESH9 - 820\n10:01 quote ESH9 - 825\n10:08 quote ESH9 - 820\n10:10 buy ESH9 830 = halted",
    );
}

#[test]
fn a_halt_that_runs_through_1330_ends_at_level_2_and_not_3() {
    tuesday(
        "13:19 quote ESH9 - 820\n13:30:30 sell ESH9 800 = halted\n13:31 sell ESH9 740 = accept\n13:31 sell ESH9 739.75 = below_limit",
    );
}

#[test]
fn the_lapse_comes_before_a_period_that_ends_at_1330() {
    tuesday("13:20 quote ESH9 - 820\n13:30 sell ESH9 740 = accept\n13:30 sell YMH9 7549 = below_limit");
}

#[test]
fn a_pre_open_needs_the_same_side_locked_at_both_instants() {
    tuesday("08:00 quote ESH9 - 860\n08:20 quote ESH9 940 -\n08:26 buy ESH9 900 = accept");
    tuesday("08:15 quote ESH9 - 860\n08:26 buy ESH9 900 = accept");
    tuesday(
        "08:00 quote ESH9 - 860\n08:16 quote ESH9 - 870\n08:24 quote ESH9 - 860\n08:26 buy ESM9 950 = queue\n08:26 buy ESH9_C900 5 = halted",
    );
}

#[test]
fn in_2008_a_moments_lock_from_0828_halts_until_the_open() {
    told(
        "2008-10-23\n15:15 settle ESZ8 915.20\n2008-10-24
          08:28:30 sell ESZ8 855.25 = accept
          08:29 quote ESZ8 - 855.25
          08:29:01 quote ESZ8 - 860
          08:29:59 sell ESZ8 860 = halted
          08:30 sell ESZ8 795.25 = accept",
    );
}

#[test]
fn the_indicative_price_follows_orders_and_cancels() {
    let timeline = tuesday(
        "08:00 quote ESH9 - 860
         08:25 buy ESH9 850 5 a = queue
         08:26 sell ESH9 830 5 b = queue
         08:27 sell ESH9 819 9 c = below_limit
         08:27 sell ESH9 825 9 d = queue
         08:28 cancel ESH9 d = accept
         08:29 cancel ESH9 a = accept",
    );
    assert_eq!(
        rows(&timeline, "indicative", &["time", "price"]),
        ["08:26:00 850", "08:27:00 825", "08:28:00 850", "08:29:00 "]
    );
}

#[test]
fn a_settlement_before_1500_corrects_the_reference_and_a_later_one_waits() {
    tuesday(
        "09:00 settle ESH9 910
         09:00 sell ESH9 829.75 = below_limit
         15:00 settle ESH9 700
         15:01 sell ESH9 749.75 = below_limit
         15:30 sell ESH9 660 = accept
         15:30 sell ESM9 897 = no_limits",
    );
}

#[test]
fn a_new_month_takes_its_standards_settlement_or_the_carry() {
    // 8350 * (1 + (8350 / 8400 - 1) * 91 / 91) is 8300.3.
    told(
        "2009-01-12
          15:15 list YMU9
          15:15 list ESZ9
          15:15 list NQZ9
          15:15 settle YMH9 8400
          15:15 settle YMM9 8350
          15:15 settle SPZ9 890.10
          18:00 sell YMU9 7880 = accept
          18:00 sell YMU9 7879 = below_limit
          18:00 sell ESZ9 850.25 = accept
          18:00 sell ESZ9 850 = below_limit
          18:00 sell NQZ9 1200 = no_limits",
    );
}

#[test]
fn the_lead_month_rolls_eight_days_before_the_third_friday() {
    told(
        "2009-03-10\n15:15 settle YMH9 7000\n15:15 settle YMM9 7000
          2009-03-11
          09:00 sell YMH9 5000 = below_limit
          09:00 sell YMM9 5000 = accept
          15:15 settle YMH9 7000\n15:15 settle YMM9 7000
          2009-03-12
          09:00 sell YMH9 5000 = accept
          09:00 sell YMM9 5000 = below_limit",
    );
}

#[test]
fn options_follow_the_next_month_once_a_locked_primary_expires() {
    told(
        "2009-03-19\n15:15 settle ESH9 780\n15:15 settle ESM9 777\n2009-03-20
          08:20 quote ESH9 - 740
          08:20 buy ESM9_P700 9 = halted
          08:30 buy ESM9_P700 9 = accept
          08:30 buy ESH9_P700 9 = closed",
    );
}

#[test]
fn a_deeper_nyse_level_uses_up_those_above_and_a_declared_one_counts() {
    tuesday(
        "09:00 index DJIA 6800\n10:59 buy YMM9 8000 = halted\n11:00 sell ESH9 660 = accept\n11:01 index DJIA 7600\n11:01 sell ESH9 660 = accept",
    );
    tuesday(
        "09:00 nyse_halt 1\n09:30 index DJIA 6000\n10:00 nyse_resume\n10:01 index DJIA 7600\n10:01 sell ESH9 740 = accept",
    );
    tuesday("13:10 index DJIA 7650\n13:39 buy ESH9 900 = halted\n13:40 sell YMH9 6700 = accept");
    tuesday(
        "13:30 index DJIA 7650\n13:30 sell YMH9 7549 = below_limit\n15:00 index DJIA 1\n15:01 buy ESH9 900 = accept",
    );
}

#[test]
fn a_holiday_belongs_to_the_next_trade_date() {
    told("2009-01-16\n15:15 settle ESH9 850\n15:30 buy ESH9 850 = closed
          2009-01-18\n17:00 buy ESH9 890 = accept
          2009-01-19\n09:00 buy ESH9 890.25 = above_limit\n10:30 buy ESH9 850 = closed\n17:00 buy ESH9 850 = accept
          2009-01-20\n08:30 buy ESH9 1000 = accept");
    told(
        "2008-11-26\n15:15 settle ESZ8 880\n2008-11-28\n12:14 buy ESZ8 880 = accept\n12:15 buy ESZ8 880 = closed",
    );
}

#[test]
fn a_passive_order_may_rest_outside_the_limits_only_when_allowed() {
    let orders = "02:00 buy ESH9 800 = accept\n02:00 sell ESH9 999 = accept
                  02:00 sell ESH9 800 = below_limit\n02:00 buy ESH9 999 = above_limit\n02:00 trade ESH9 800 = below_limit";
    told_with("--allow-passive", &format!("{EVE}{orders}"));
}

#[test]
fn thousands_of_strikes_share_a_slot_and_stop_with_the_lock() {
    let strikes = |time, answer| {
        (1..=3000).map(|strike| format!("{time} buy ESH9_P{strike} 5 = {answer}\n")).collect::<String>()
    };
    tuesday(&format!("{}02:00 quote ESH9 940 -\n{}", strikes("01:00", "accept"), strikes("02:00", "halted")));
}

#[test]
fn a_spread_has_no_limits_and_stops_with_its_legs() {
    tuesday(
        "09:00 buy ESH9-ESM9 -3 = accept\n09:00 buy ESH9-ESU9 0 = no_limits\n09:00 nyse_halt 1\n09:00 buy ESH9-ESM9 -3 = halted",
    );
}

#[test]
fn filtering_for_a_follower_keeps_its_leaders_quotes() {
    told_with(
        "--symbols sp",
        &format!("{EVE}10:00 quote ESH9 - 820\n10:10 buy ESH9 900\n10:10 buy SPH9 900 = halted"),
    );
}

#[test]
fn under_exchange_only_the_feed_gives_limits_and_halts() {
    told_with(
        "--rules exchange",
        "1999-01-02
         01:00 buy CLG9 12 = no_limits
         01:01 band CLG9 10 14
         01:01 buy CLG1999 14.01 = above_limit
         01:02 status CL preopen
         01:02 buy CLG9 12 = queue
         01:03 status CLG9 open
         01:03 band CLG9 -40 -
         01:03 sell CLG9 -37.63 = accept
         01:04 status CL halted
         01:04 sell CLG9 12 = halted",
    );
}

#[test]
fn more_contracts_than_slots_is_an_error_that_names_the_filter() {
    let orders = |day: u32, from: u32| {
        format!("2024-05-0{day}\n")
            + &(from..from + 1000)
                .map(|n| format!("09:00 band X{n}H5 1 9\n09:00 buy X{n}H5 5\n"))
                .collect::<String>()
    };
    let desk = Desk::new();
    desk.write("one.csv", story(&(orders(6, 0) + &orders(6, 1000))).0)
        .write("two.csv", story(&(orders(6, 0) + &orders(7, 1000))).0);
    desk.run("replay one.csv --rules exchange").refused(&["one.csv, line 2051", "--symbols"]);
    assert_eq!(
        answers(&desk.run("replay one.csv --rules exchange --symbols X7,X1999H5 --verdicts -").ok()).len(),
        2
    );
    assert_eq!(
        answers(&desk.replay("two.csv --rules exchange").0).len(),
        2000,
        "yesterday's contracts make room"
    );
}

#[test]
fn a_users_edition_and_calendar_change_the_rules() {
    let desk = Desk::new();
    let edition = desk.run("rules 2009").ok();
    desk.write("mine.toml", edition.replacen("period_minutes = 10", "period_minutes = 3", 1));
    desk.write("day.csv", story(&format!("{EVE}10:00 quote ESH9 - 820\n10:03 buy ESH9 900")).0);
    assert_eq!(answers(&desk.replay("day.csv --limits limits.csv --rules mine.toml").0), ["halted"]);
    desk.write("days.csv", "date,kind\n2009-01-13,closed\n");
    assert_eq!(answers(&desk.replay("day.csv --limits limits.csv --calendar days.csv").0), ["closed"]);
    desk.write("bad.toml", edition.replacen("follows = \"ES\"\nlate", "follows = \"XX\"\nlate", 1));
    desk.run("replay day.csv --rules bad.toml").refused(&[
        "bad.toml",
        "products.SP.follows",
        "no product XX",
    ]);
    desk.write("old.csv", story("2001-01-02\n09:00 clock").0)
        .run("replay old.csv")
        .refused(&["old.csv, line 2", "--rules"]);
}
