//! The editions of 2013 and 2020, and reconciliation with the feed.

use crate::*;

/// On Monday ES has a band of 4755.25 to 5465.25, and limits of 4755.25, 4450.75 and 4095.5.
const FRIDAY: &str = "2025-04-04
    15:00 fixing ESM5 5110.25
    15:00 fixing YMM5 38529
    15:00 settle SPX 5074.08
    15:00 settle DJIA 38314.86
    2025-04-07\n";

#[track_caller]
fn monday(text: &str) -> String {
    told(&format!("{FRIDAY}{text}"))
}

#[test]
fn a_day_shaped_like_2020_03_09() {
    // The 7% and 13% offsets are 208 and 386; the index fires at 2764.3041.
    told_with(
        "--no-known-halts",
        "2020-03-06\n15:00 fixing ESH0 2967.50\n15:00 settle SPX 2972.37
          2020-03-08
          16:59 sell ESH0 2900 = queue
          19:05 quote ESH0 - 2819
          19:05 sell ESH0 2819 = accept
          19:05 sell MESH0 2818.75 = below_limit
          19:05 buy ESH0_P2800 90 = halted
          2020-03-09
          08:26 sell ESH0 2780 = queue
          08:30 sell ESH0 2759.5 = accept
          08:31 quote ESH0 - 2759.5
          08:33:30 sell ESH0 2759.25 = below_limit
          08:34 index SPX 2764.31
          08:34 sell ESH0 2760 = accept
          08:34:13 index SPX 2764.21
          08:49:12 sell ESH0 2760 = halted
          08:49:13 sell ESH0 2581.5 = accept
          08:49:13 sell ESH0 2581.25 = below_limit",
    );
}

#[test]
fn in_2020_futures_resume_ten_minutes_into_a_halt_but_not_from_level_3() {
    monday(
        "09:00 nyse_halt 1\n09:09:59 sell ESM5 4800 = halted\n09:10 sell ESM5 4450.75 = accept\n09:10 sell YMM5 33548 = below_limit",
    );
    monday(
        "09:00 index SPX 4700\n09:12 index SPX 4400\n09:12 sell ESM5 4500 = accept\n09:15 index SPX 4400\n09:15 sell ESM5 4500 = halted",
    );
    monday(
        "14:25 index SPX 4400\n14:25 sell ESM5 4095.5 = accept\n14:50 index SPX 4059\n15:59 sell ESM5 4500 = halted",
    );
}

#[test]
fn the_dow_runs_a_two_minute_ladder_and_the_sp_none() {
    monday(
        "09:00 quote ESM5 - 4755.25
         09:00 quote YMM5 - 35847
         09:02 sell MYMM5 36000 = halted
         09:04 sell MYMM5 33549 = accept
         09:30 sell ESM5 4755.25 = accept
         09:30 sell ESM5 4755 = below_limit",
    );
}

#[test]
fn the_fixing_comes_from_the_last_thirty_seconds_and_the_band_never_goes_under_level_3() {
    // (4200 * 3 + 4201.75) / 4 is 4200.4375; 7% of 4200 is 294.
    monday(
        "14:59:29 trade ESM5 5000 50 = accept
         14:59:30 trade ESM5 4200 3 = accept
         14:59:40 trade ESM5 4000 9 = below_limit
         14:59:59 trade ESM5 4201.75 1 = accept
         15:00 buy ESM5 4200 = no_limits
         15:00 settle SPX 4200
         15:01 buy MESM5 4494.25 = accept
         15:01 buy ESM5 4494.5 = above_limit
         15:01 sell ESM5 4095.25 = below_limit
         16:00 sell ESM5 4200 = closed
         17:00 sell ESM5 3906.25 = accept
         17:00 sell ESM5 3906 = below_limit",
    );
}

#[test]
fn the_breakers_width_is_a_share_of_the_settlement_and_its_pause_a_pre_open() {
    // 3.5% of 5000 is 175. Of the earlier trade it would be 182.
    monday(
        "00:30 settle ESM5 5000
         01:00 trade ESM5 5400 = accept
         02:01 trade ESM5 5200 = accept
         02:30 trade ESM5 5025.25 = accept
         02:30 buy ESM5 5000 = accept
         02:31 trade ESM5 5025 = accept
         02:32:59 buy MESM5 4900 = queue
         02:32:59 buy ESM5 - = halted
         02:32:59 buy ESM5 5465.5 = above_limit
         02:33 trade ESM5 5025 = accept
         02:33 buy ESM5 4900 = accept
         09:00 trade ESM5 5200 = accept
         09:01 trade ESM5 4800 = accept
         09:01 buy ESM5 4900 = accept",
    );
}

#[test]
fn a_back_month_pauses_alone_and_the_lead_month_pauses_all() {
    monday(
        "00:30 fixing ESU5 5150
         01:00 trade ESU5 5300 = accept
         01:01 trade ESU5 5100 = accept
         01:02 buy ESU5 5100 = queue
         01:02 buy ESM5 5100 = accept
         01:03 buy ESU5 5100 = accept
         02:00 trade ESM5 5300 = accept
         02:01 trade ESM5 5100 = accept
         02:02 buy ESU5 5100 = queue",
    );
}

#[test]
fn a_fill_is_judged_as_a_trade_and_moves_no_breaker_and_no_fixing() {
    monday(
        "01:00 fill ESM5 5400 = accept
         01:01 fill ESM5 4800 = accept
         01:02 buy ESM5 4900 = accept
         01:03 fill ESM5 4755 = below_limit
         14:59:40 trade ESM5 5000 1 = accept
         14:59:50 fill ESM5 5400 99 = accept
         15:00 settle SPX 5000
         15:01 buy ESM5 5350 = accept
         15:01 buy ESM5 5350.25 = above_limit",
    );
}

#[test]
fn a_product_has_the_rule_from_the_day_that_it_was_listed() {
    // 7% of 549.5 is 38.465, and XAF's tick is 0.05.
    monday(
        "01:00 fixing XAFM5 550.07
         01:00 settle IXM 549.5
         01:01 sell XAFM5 511.6 = accept
         01:01 sell XAFM5 511.55 = below_limit",
    );
    told("2019-05-03\n09:00 buy MESM9 2900 = closed\n2019-05-06\n09:00 buy MESM9 2900 = no_limits");
}

#[test]
fn the_nikkei_has_a_ladder_on_both_sides_and_no_halt_with_the_stock_market() {
    let desk = Desk::new();
    let (day, expected) = story(
        "2025-04-04
         15:00 settle NKDM5 33000
         2025-04-07
         01:00 buy NKDM5 36000 = accept
         01:00 buy NKDM5 36005 = above_limit
         01:00 sell NKDM5 29995 = below_limit
         01:01 quote NKDM5 36000 -
         01:03 buy NKDM5 35000 = halted
         01:05 buy NKDM5 37500 = accept
         01:05 buy NKDM5 37505 = above_limit
         09:00 nyse_halt 1
         09:01 buy NKDM5 35000 = accept",
    );
    desk.write("day.csv", day)
        .write("nkd.csv", "period,product,band,level1,level2,level3\n2025-04,NKD,3000,3000,4500,6000\n");
    assert_eq!(answers(&desk.replay("day.csv --limits nkd.csv").0), expected);
}

#[test]
fn the_tighter_of_the_rules_and_the_feed_is_enforced_and_each_difference_reported() {
    let timeline = monday(
        "01:00 band ESM5 4755.25 5465.25
         02:00 band ESM5 4800 5500
         02:01 sell ESM5 4799.75 = below_limit
         02:01 buy ESM5 5465.5 = above_limit
         03:00 band ESM5 4755.25 5465.25
         08:30:00.2 band ESM5 4755.25 -
         09:00 status ESM5 halted
         09:00 buy ESM5 5000 = halted",
    );
    assert_eq!(
        rows(&timeline, "difference", &["time", "cause"]),
        [
            "02:00:01 the exchange allows 4800 to 5500 and the rules 4755.25 to 5465.25; the tighter is enforced",
            "09:00:00 the exchange is halted and the rules say open; the tighter is enforced",
        ]
    );
}

#[test]
fn the_exchanges_limit_moves_the_level_only_if_it_is_exactly_a_levels() {
    let timeline = monday(
        "08:40 status ES halted
         08:55 band ESM5 4450.5 -
         08:55 status ES open
         08:56 sell ESM5 4755 = below_limit
         08:57 band ESM5 4450.75 -
         08:58 sell ESM5 4450.75 = accept
         08:58 sell MESM5 4450.75 = accept
         08:58 sell ESM5 4450.5 = below_limit
         08:58 sell YMM5 35000 = below_limit
         09:00 band ESM5 4095.5 -
         09:01 sell MESM5 4095.5 = accept",
    );
    let moves = rows(&timeline, "level", &["time", "product", "level", "cause"]);
    assert!(moves.contains(&"08:57:00 ES 2 the exchange has moved to this level".into()), "{timeline}");
}

#[test]
fn a_leaders_halt_in_the_feed_reaches_its_followers_and_not_the_other_way() {
    monday(
        "09:00 status ES halted
         09:01 status MES open
         09:01 sell MESM5 5000 = halted
         09:01 buy MESM5_P4800 50 = halted
         09:02 status ES open
         09:02 sell MESM5 5000 = accept
         09:03 status MES halted
         09:03 sell ESM5 5000 = accept
         09:03 sell MESM5 5000 = halted",
    );
}
