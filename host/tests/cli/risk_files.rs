//! The firm's own limits in a replay, and the commands that explain and suggest them.

use crate::{Desk, answers};

const REFERENCES: &str = "time,event,symbol,price
2025-04-04 15:00,settle,SPX,5000
2025-04-04 15:00,fixing,ESM5,5000
2025-04-04 15:00,fixing,ESU5,5000
";
pub const DEFINITIONS: &str = "35=d|55=ESM5|48=1|1151=ES|6937=ES|562=1|1140=3000|969=25|9787=0.01|1143=600|1147=50|
35=d|55=ESU5|48=2|1151=ES|6937=ES|562=1|1140=3000|969=25|9787=0.01|1143=600|1147=50|
35=d|55=ESM5-ESU5|48=3|1151=ES|6937=ES|562=1|1140=15000|969=5|9787=0.01|555=2|602=1|623=1|624=2|602=2|623=1|624=1|
35=d|55=ESM5 P4500|48=4|167=OOF|311=ESM5|1151=EW|6350=15|9787=0.01|1147=50|
35=d|55=ESM5 P4600|48=5|167=OOF|311=ESM5|1151=EW|6350=4|9787=0.01|1147=50|
35=d|55=ESM5 P4700|48=6|167=OOF|311=ESM5|1151=EW|6350=99|9787=0.01|1147=50|
";

/// One default account, with these lines for it and for its ES.
pub fn risk(account: &str, product: &str) -> String {
    format!(
        "version = 1\n[accounts.desk]\ndefault = true\n{account}\n[accounts.desk.products.ES]\n{product}\n"
    )
}

pub fn desk(risk: &str) -> Desk {
    let desk = Desk::new();
    desk.write("risk.toml", risk).write("references.csv", REFERENCES).write("secdef.dat", DEFINITIONS);
    desk
}

pub fn judged(desk: &Desk, files: &str) -> String {
    desk.replay(&format!("references.csv {files} --risk risk.toml --instruments secdef.dat")).0
}

/// A line is a date and a time, or `event,symbol,side,price,qty,id,bid,ask,tif,mitigated` and after `=` its answer.
#[track_caller]
pub fn told(risk: &str, story: &str) -> String {
    let (mut day, mut expected, mut time) = (
        String::from("time,event,symbol,side,price,qty,id,bid,ask,tif,mitigated\n"),
        Vec::new(),
        "2025-04-07 09:00",
    );
    for line in story.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if line.starts_with("20") {
            time = line;
            continue;
        }
        let (row, answer) = line.split_once(" = ").unwrap_or((line, ""));
        day += &format!("{time},{row}{}\n", ",".repeat(9 - row.matches(',').count()));
        expected.extend(answer.split_whitespace());
    }
    let verdicts = judged(desk(risk).write("day.csv", day), "day.csv");
    assert_eq!(answers(&verdicts), expected, "{verdicts}");
    verdicts
}

#[test]
fn ticks_and_sizes_are_the_definitions() {
    told(
        &risk("", "[accounts.desk.products.ES.options]"),
        "order,ESM5,buy,5000.25,3000 = accept
        order,ESM5,buy,5000.1,1 = off_tick
        order,ESM5,buy,5000,3001 = bad_size
        order,ESM5,buy,5000,0 = bad_size
        order,ESM5-ESU5,buy,-0.05,15000 = accept
        order,ESM5-ESU5,buy,-0.01,1 = off_tick
        order,ESM5 P4500,buy,4.95,1 = accept
        order,ESM5 P4500,buy,5.01,1 = off_tick
        order,ESM5 P4500,buy,9.95,1 = accept
        order,ESM5 P4500,buy,10.1,1 = off_tick
        order,ESM5 P4500,buy,100.25,1 = accept
        order,ESM5 P4600,buy,5.1,1 = off_tick
        order,ESM5 P4600,buy,100.25,1 = accept
        order,ESM5 P4700,buy,5.01,1 = accept",
    );
}

#[test]
fn value_and_distance_follow_the_market_and_a_spread_is_worth_its_larger_leg() {
    told(
        &risk("", "max_value = 500_000.0\nmax_through = 'band'"),
        "order,ESM5,buy,5000,1 = no_market
        trade,ESM5,,4990,1 = accept
        order,ESM5,buy,4996,2 = accept
        order,ESM5,buy,4996.25,1 = through_market
        order,ESM5-ESU5,buy,,1 = no_market
        quote,ESU5,,,,,5000,5000.25
        order,ESM5-ESU5,sell,,2 = accept
        order,ESM5-ESU5,buy,,2 = order_value",
    );
}

#[test]
fn buying_a_calendar_spread_buys_its_far_month_whether_or_not_it_is_defined() {
    let limits = risk("", "max_contract_position = 10");
    let story = "position,ESU5,,5000,8
        order,ESM5-ESU5,buy,5,3 = position
        order,ESM5-ESU5,buy,5,2 = accept
        order,ESM5-ESU5,sell,5,10 = accept";
    told(&limits, story);
    let day = "time,event,symbol,side,price,qty\n2025-04-07 09:00,position,ESU5,,5000,8\n2025-04-07 09:00,order,ESM5-ESU5,buy,5,3\n";
    assert_eq!(
        answers(&desk(&limits).write("day.csv", day).replay("references.csv day.csv --risk risk.toml").0),
        ["position"]
    );
}

#[test]
fn options_are_not_netted_and_an_exit_is_never_refused_for_its_position() {
    told(
        &risk("", "max_position = 2\n[accounts.desk.products.ES.options]\nmax_position = 10"),
        "order,ESM5 P4500,buy,5,6 = accept
        order,ESM5 P4500,sell,5,6 = accept
        order,ESM5 P4600,sell,5,5 = position
        order,ESM5 P4600,sell,5,4 = accept
        position,ESM5,,5000,-9
        order,ESM5,sell,5000,1 = position
        order,ESM5,buy,5000,9 = accept
        order,ESM5,buy,5000,2 = accept
        order,ESM5,buy,5000,1 = position",
    );
}

#[test]
fn the_close_ends_day_orders_and_a_hold_for_loss_and_carries_positions_at_their_fixing() {
    told(
        &risk("max_loss = 1000", "max_position = 10"),
        "fill,ESM5,buy,5000,2 = accept
        order,ESM5,buy,4900,3,kept,,,gtc = accept
        order,ESM5,buy,4900,5,ends = accept
        quote,ESM5,,,,,4989.75,4990
        order,ESM5,buy,4900,1 = loss
        2025-04-07 15:00
        settle,SPX,,4950
        fixing,ESM5,,4950
        2025-04-08 09:00
        quote,ESM5,,,,,4940,4940.25
        order,ESM5,buy,4900,6 = position
        order,ESM5,buy,4900,4 = accept
        quote,ESM5,,,,,4939.75,4940
        order,ESM5,buy,4900,1 = loss",
    );
}

#[test]
fn the_fills_of_a_refused_order_are_left_out_and_a_warning_has_its_column() {
    let verdicts = told(
        &risk("warn = ['off_tick']", "max_order = 5\nmax_position = 5"),
        "order,ESM5,buy,5000,9,big = order_size
        fill,ESM5,buy,5000,9,big = accept
        order,ESM5,buy,5000.1,5,odd = accept",
    );
    assert!(verdicts.starts_with("time,event,id,symbol,verdict,reason,low,high,account,warning\n"));
    assert!(verdicts.ends_with(",odd,ESM5,accept,,4650,,desk,off_tick\n"), "{verdicts}");
}

#[test]
fn a_fix_log_gives_fills_busts_and_replaces_under_their_changing_ids() {
    let messages = [
        "D|11=a|1=desk|54=1|38=8|40=2|44=5000",
        "8|11=a|17=f1|150=F|54=1|31=5000|32=3",
        "8|11=a|17=f1|150=F|54=1|31=5000|32=3|43=Y",
        "G|11=b|41=a|1=desk|54=1|38=10|40=2|44=5000",
        "D|11=full|1=desk|54=1|38=1|40=2|44=5000",
        "9|11=b|41=a|434=2",
        "D|11=room|1=desk|54=1|38=2|40=2|44=5000",
        "F|11=c|41=a|54=1",
        "8|11=c|41=a|150=4|54=1",
        "8|11=a|17=f2|19=f1|150=H|54=1|31=5000|32=3",
        "D|11=rest|1=desk|54=1|38=8|40=2|44=5000",
        "D|11=over|1=desk|54=1|38=1|40=2|44=5000",
    ];
    let log: String = messages
        .iter()
        .map(|message| format!("8=FIX.4.4|35={message}|55=ESM5|60=20250407-14:00:00|\n"))
        .collect();
    let verdicts = judged(desk(&risk("", "max_position = 10")).write("fix.log", log), "fix.log");
    assert_eq!(
        answers(&verdicts),
        ["accept", "accept", "position", "accept", "accept", "accept", "position"]
    );
}

const BLOTTER: &str = "Time,Account,Order ID,Symbol,Side,Qty,Limit Price,Status,Filled Qty
2025-04-07 09:00,desk,1,ESM5,Buy,9,5000,Canceled,4
2025-04-07 09:01,desk,2,ESM5,Buy,6,5000,Rejected,0
2025-04-07 09:02,desk,3,ESM5,Buy,6,5000,Working,0
2025-04-07 09:03,desk,4,ESM5,Buy,1,5000,Working,0
";

#[test]
fn a_blotters_status_ends_its_order_and_its_fills_count_once() {
    let desk = desk(&risk("", "max_position = 10"));
    let fills = "Time,Account,Order ID,Fill ID,Symbol,Side,Qty,Fill Price\n2025-04-07 09:00:30,desk,1,77,ESM5,Buy,4,5000\n";
    desk.write("orders.csv", BLOTTER).write("fills.csv", fills);
    assert_eq!(answers(&judged(&desk, "orders.csv")), ["accept", "accept", "accept", "position"]);
    assert_eq!(
        answers(&judged(&desk, "orders.csv fills.csv")),
        ["accept", "accept", "accept", "accept", "position"]
    );
}

#[test]
fn a_table_of_positions_is_read_as_people_save_it_or_is_refused() {
    let desk = desk(&risk("", "max_position = 10"));
    desk.write("day.csv", "time,event,symbol,side,price,qty\n2025-04-07 09:00,order,ESM5,sell,5000,3\n2025-04-07 09:00,order,ESM5,sell,5000,1\n");
    for table in [
        "account,symbol,qty,price\ndesk,ESM5,-7,5000\n",
        "\u{feff}Contract;Side;Quantity;Avg Price\r\nesm25;Short;7;5000,25\r\n",
    ] {
        assert_eq!(
            answers(&judged(desk.write("held.csv", table), "day.csv --positions held.csv")),
            ["accept", "position"]
        );
    }
    for (rows, cause) in [
        ("nobody,ESM5,1,5000", "no account"),
        ("desk,SOMETHING ELSE,1,5000", "no future or option"),
        ("desk,ES1!,1,5000", "names no month"),
        ("desk,ESM5-ESU5,1,5", "by its legs"),
        ("desk,ESM5 P4500,1,", "line 2"),
        ("desk,ESM5,1.5,5000", "line 2"),
        ("desk,ESM5,1,5000\ndesk,ESM5,1,5000", "line 3"),
    ] {
        desk.write("held.csv", format!("account,symbol,qty,price\n{rows}\n"));
        desk.run("replay day.csv --risk risk.toml --positions held.csv").refused(&["held.csv", cause]);
    }
    desk.run("replay day.csv --positions held.csv").refused(&["needs --risk"]);
}

#[test]
fn a_fault_in_a_risk_file_is_named_with_its_line() {
    let twice = "sessions = ['ABC123']\n[accounts.other]\nsessions = ['ABC123']";
    for (text, line, cause) in [
        (risk("max_wroking = 1", ""), 4, "is none of sessions"),
        (risk("", "max_order = -1"), 6, "negative"),
        (risk("", "max_order = 0.0000000001"), 6, "9 decimal places"),
        (risk("", "max_order = nan"), 6, "must be a number"),
        (risk("max_rate = 1.5", ""), 4, "whole number"),
        (risk("warn = ['killed']", ""), 4, "can be set to warn"),
        (risk("warn = ['unknown_position']", ""), 4, "can be set to warn"),
        (risk("", "includes = { MESS = 10 }"), 6, "no known product"),
        (risk("", "includes = { MES = 10 }\n[accounts.desk.products.MES]"), 7, "twice"),
        (risk("cancel_on_loss = true", ""), 4, "needs max_loss"),
        (risk(twice, ""), 6, "in the account"),
        (risk("[accounts.other]\ndefault = true", ""), 5, "the default already"),
        (risk("", "").replace("version = 1", "version = 2"), 1, "version 1"),
        (risk("", "max_order 5"), 6, ""),
        (risk("", "multiplier = 0"), 6, "above zero"),
        (risk("", "multiplier = 50\n[accounts.other.products.ES]\nmultiplier = 5"), 8, "give it once"),
        (format!("currency = 'dollars'\n{}", risk("", "")), 1, "three letters"),
        (format!("rates.JPY = -1\n{}", risk("", "")), 1, "above zero"),
        (format!("rates.USD = 2\n{}", risk("", "")), 1, "its rate is 1"),
    ] {
        desk(&text).run("risk check risk.toml").refused(&[&format!("risk.toml, line {line}"), cause]);
    }
}

#[test]
fn check_says_what_is_and_is_not_checked() {
    let desk = desk(&risk(
        "max_rate = 200",
        "includes = { MES = 10 }\nmax_position = 0.5\n[accounts.desk.products.ES.options]",
    ));
    let words = desk
        .run("risk check risk.toml --instruments secdef.dat")
        .ok()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    for part in [
        "max_rate 200 messages in one second",
        "max_loss not checked",
        "10 MES count as one",
        "max_contract_position 0.5 of any",
        "Tick table 99 is not known",
    ] {
        assert!(words.contains(part), "no {part:?} in {words}");
    }
}

#[test]
fn a_suggested_file_passes_its_orders_and_refuses_far_larger_ones() {
    let desk = desk("");
    let mut rng = fastrand::Rng::with_seed(25);
    let mut day = String::from(
        "time,event,account,symbol,side,price,qty,id,bid,ask\n2025-04-07 09:00,quote,,ESM5,,,,,4999.75,5000\n",
    );
    for id in 0..300 {
        let (account, side, qty) =
            (["a \"\"b\"\"", "", "c"][id % 3], ["buy", "sell"][rng.usize(..2)], rng.u32(1..=20));
        let (symbol, price) = if id % 7 == 0 { ("ESM5 P4500", 5) } else { ("ESM5", rng.u32(4995..5005)) };
        for event in ["order", "fill"].iter().take(rng.usize(1..3)) {
            day += &format!(
                "2025-04-07 09:01:{:02},{event},\"{account}\",{symbol},{side},{price},{qty},{id},,\n",
                id / 6
            );
        }
    }
    let suggested =
        desk.write("day.csv", &day).run("risk suggest references.csv day.csv --instruments secdef.dat").ok();
    assert!(
        suggested.contains("max_order = 30  # the most was 20 ")
            && suggested.contains("market_orders = false"),
        "{suggested}"
    );
    desk.write("risk.toml", &suggested)
        .write("day.csv", day + "2025-04-07 10:00,order,c,ESM5,buy,5000,31,big,,\n");
    let found = answers(&judged(&desk, "day.csv"));
    assert_eq!(
        found.iter().filter(|answer| *answer != "accept").collect::<Vec<_>>(),
        ["order_size"],
        "{suggested}"
    );
    assert!(
        desk.write("orders.csv", BLOTTER).run("risk suggest orders.csv").ok().contains("max_position = 17 ")
    );
}

#[test]
fn no_suggested_file_refuses_its_own_input() {
    const CONTRACTS: [(&str, u32); 5] =
        [("ESM5", 4990), ("ESU5", 4990), ("ESM5-ESU5", 1), ("ESM5 P4500", 1), ("ESM5 P4600", 5)];
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut day = String::from("time,event,account,symbol,side,price,qty,id,bid,ask\n");
        let mut second = 0;
        for _ in 0..rng.u32(3..60) {
            second += rng.u32(..2);
            let account = rng.choice(["", "a", "A", "b"]).unwrap();
            let (symbol, least) = rng.choice(CONTRACTS).unwrap();
            let side = rng.choice(["buy", "sell"]).unwrap();
            let price = least + rng.u32(..20);
            let qty = rng.u32(1..30);
            let id = rng.u32(..12);
            let row = match rng.u8(..10) {
                0 | 1 => format!("quote,,{symbol},,,,,{price},{}", price + 1),
                2 if !symbol.contains('-') => format!("position,{account},{symbol},,{price},{qty},,,"),
                3..6 => format!("fill,{account},{symbol},{side},{price},{qty},{id},,"),
                6 => format!("order,{account},{symbol},{side},,{qty},{id},,"),
                _ => format!("order,{account},{symbol},{side},{price},{qty},{id},,"),
            };
            day += &format!("2025-04-07 09:01:{second:02},{row}\n");
        }
        let desk = desk("");
        desk.write("day.csv", day + "2025-04-07 09:02,order,,ESM5,buy,5000,1,last,,\n");
        let suggested =
            desk.run("risk suggest references.csv day.csv --instruments secdef.dat --margin 1").ok();
        let replay = "replay references.csv day.csv --instruments secdef.dat --risk risk.toml --verdicts -";
        let verdicts = desk.write("risk.toml", &suggested).run(replay).ok();
        assert!(
            answers(&verdicts).iter().all(|answer| answer == "accept"),
            "seed {seed}\n{suggested}\n{verdicts}"
        );
    }
}

#[test]
fn a_fill_with_no_order_is_allowed_for_in_a_suggested_file() {
    let day = "time,event,account,symbol,side,price,qty\n2025-04-07 09:00,fill,a,ESM5,buy,5000,40\n";
    let suggested = desk("").write("day.csv", day).run("risk suggest references.csv day.csv").ok();
    assert!(suggested.contains("max_position = 60 ") && suggested.contains("max_order = 60 "), "{suggested}");
}
