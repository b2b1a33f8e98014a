//! A firm's own records: blotters, FIX logs, and symbols as vendors spell them.

use crate::*;

/// On 2025-04-07 ES has a lower limit of 4755.25, and until 08:30 an upper one of 5465.25.
pub fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("eve.csv", story("2025-04-04\n15:00 fixing ESM5 5110.25\n15:00 settle SPX 5074.08").0);
    desk
}

/// Each row's id with its answer, in the order of time.
#[track_caller]
pub fn judged(file: impl AsRef<[u8]>, options: &str) -> Vec<String> {
    let verdicts = desk().write("file", file).replay(&format!("eve.csv file {options}")).0;
    let ids = verdicts.lines().skip(1).map(|line| line.split(',').nth(2).unwrap());
    ids.zip(answers(&verdicts)).map(|(id, answer)| format!("{id} {answer}")).collect()
}

#[test]
fn brokers_spellings_of_one_blotter_all_read_alike() {
    for file in [
        "Date,Time,Contract,B/S,Quantity,Limit Price,Order ID\n04/07/2025,09:00:00,ESM5,SLD,2,4755.00,b\n\
         04/07/2025,07:00:00,ESM5,BOT,1,\"5,465.25\",a\n04/14/2025,16:30:00,ESM5,B,1,5000,c\n",
        "Timestamp;Symbol;Side;Qty;Price;ClOrdID\n2025-04-14 16:30;ESM5;1;1;5000;c\n\
         2025-04-07 07:00;ESM5;1;1;5465,25;a\n2025-04-07 09:00;ESM5;2;2;4755;b\n",
        "time,symbol,size,px,id\n2025-04-07 07:00,ESM5,1,5465.250000000001,a\n\
         2025-04-07 09:00,ESM5,-2,4754.999999999999,b\n2025-04-14 16:30,ESM5,+1,5000,c\n",
        "date,time,symbol,side,price,id\n45754,0.2916666667,ESM5,buy,5465.25,a\n\
         45754,45754.375,ESM5,sell,4755,b\n45761,0.6875,ESM5,buy,5000,c\n",
        "Time (ET),Product,Expiry,Action,Lots,LmtPx,Ref\n2025-04-07 8:00 AM,ES,JUN25,Buy,1,5465.25,a\n\
         2025-04-07 10:00 AM,ES,202506,Sell,2,4755,b\n2025-04-14 5:30 PM,ES,2025-06-20,Buy,1,5000,c\n",
    ] {
        assert_eq!(judged(file, "--dates month-first"), ["a accept", "b below_limit", "c closed"], "{file}");
    }
}

#[test]
fn the_columns_are_named_in_a_note_and_a_flag_settles_them() {
    let file = "time,symbol,side,price,Worst,id\n2025-04-07 09:00,ESM5,S,4800,4700,a\n";
    assert_eq!(judged(file, ""), ["a accept"]);
    assert_eq!(judged(file, "--column price=Worst"), ["a below_limit"]);
    let desk = desk();
    let note = desk.write("b.csv", file).run("replay eve.csv b.csv --column price=worst").err;
    assert!(
        note.contains("note: b.csv: read as a blotter of orders") && note.contains("price=Worst"),
        "{note}"
    );
    desk.run("replay eve.csv b.csv --column price=Best").refused(&["no input has a column of that name"]);
}

#[test]
fn a_blotter_that_leaves_doubt_is_refused_with_its_line() {
    let desk = desk();
    for (row, cause) in [
        ("2025-04-07,ESM5,B,1,4800,LMT", "no time of day"),
        ("2025-04-07 09:00,ESM5,X,1,4800,LMT", "is not a side"),
        ("2025-04-07 09:00,ESM5,B,-1,4800,LMT", "is negative"),
        ("2025-04-07 09:00,ESM5,B,1.5,4800,LMT", "whole number"),
        ("2025-04-07 09:00,ESM5,B,1,,LMT", "needs a price"),
        ("2025-04-07 09:00,ESM5,B,1", "ends before"),
    ] {
        desk.write("b.csv", format!("time,symbol,side,qty,price,type\n{row}\n"));
        desk.run("replay b.csv").refused(&["b.csv, line 2", cause]);
    }
    desk.write("b.csv", "time,symbol,side,qty,Lvl\n2025-04-07 09:00,ESM5,B,1,4800\n");
    desk.run("replay b.csv").refused(&["--column price=NAME"]);
}

#[test]
fn an_empty_price_is_a_market_order_with_a_warning() {
    let ran = desk()
        .write("b.csv", "time,symbol,side,price\n2025-04-07 09:00,ESM5,S,\n")
        .run("replay eve.csv b.csv");
    assert!(ran.err.contains("warning: b.csv, line 2: an order with no price"), "{}", ran.err);
}

#[test]
fn a_fix_log_gives_its_orders_replacements_and_cancels() {
    let log = "09:00 out 8=FIX.4.2|35=D|11=a|55=ESM5|54=2|38=1|40=2|44=4755.25|60=20250407-14:00:00.000|
09:00 in 8=FIX.4.2|35=8|11=a|55=ESM5|54=2|38=1|44=1|60=20250407-14:00:00.001|
09:01 out 8=FIX.4.2|35=G|11=b|41=a|55=ES|200=202506|54=2|38=1|40=2|44=4755|60=20250407-14:01:00|
09:01 out 8=FIX.4.2|35=G|43=Y|11=b|41=a|55=ES|200=202506|54=2|38=1|40=2|44=4755|60=20250407-14:01:00|
09:02 out 8=FIX.4.2|35=F|11=c|41=a|55=ESM5|54=2|60=20250407-14:02:00|
09:03 out 8=FIX.4.2|35=D|11=d|55=ESM5|54=1|38=1|40=1|60=20250407-14:03:00|\n";
    for separator in ["|", "\u{1}", "^A"] {
        assert_eq!(
            judged(log.replace('|', separator), ""),
            ["a accept", "b below_limit", "c accept", "d accept"]
        );
    }
    let ilink = "8=FIX.4.2|35=D|56=CME|11=a|55=ES|107=ESM5|54=2|38=1|40=2|44=475500|60=20250407-14:00:00|\n";
    assert_eq!(judged(ilink, ""), ["a below_limit"]);
    assert_eq!(judged(ilink, "--fix-prices points"), ["a accept"]);
    desk().write("log", log.replace("44=4755.25|", "")).run("replay log").refused(&["log, line 1", "tag 44"]);
}

#[test]
fn every_vendors_spelling_meets_the_contracts_limits() {
    let spellings = [
        "/ESM5",
        "/ESM25",
        "ESM5 Index",
        "@ESM25",
        "ES JUN25",
        "ESM2025",
        "CME_MINI:ESM2025",
        "ESM25.CME",
        "ES 06-25",
        "F.US.EPM25",
        "ES Jun20'25",
        "ES",
        "ES=F",
        "ES1!",
        "ES1 Index",
        "ESc1",
        "ES.c.0",
        "esm5",
    ];
    let rows: String = spellings.iter().map(|symbol| format!("2025-04-07 09:00,{symbol},S,4755\n")).collect();
    let desk = desk();
    let verdicts = desk.write("b.csv", format!("time,symbol,side,price\n{rows}")).replay("eve.csv b.csv").0;
    assert_eq!(verdicts.matches(",reject,below_limit,4755.25,\n").count(), spellings.len(), "{verdicts}");
    assert!(desk.run("replay eve.csv b.csv").err.contains("\"ES\" is read as ESM5, the primary month"));
}

#[test]
fn unknown_symbols_are_listed_with_their_likely_cause() {
    let rows: String = ["CLM5", "CLM5", "ER2M5", "SPX", "what?"]
        .map(|symbol| format!("2025-04-07 09:00,{symbol},S,1\n"))
        .concat();
    let summary = desk().write("b.csv", format!("time,symbol,side,price\n{rows}")).run("replay b.csv").ok();
    for line in [
        "CLM5   2  CL is no US equity-index product",
        "ER2M5  1  edition 2020 has no ER2",
        "SPX    1  an index",
        "what?  1  not a spelling",
    ] {
        assert!(summary.contains(line), "{summary}");
    }
}

#[test]
fn the_report_lists_a_thousand_refusals_with_their_terms_and_names_its_sources() {
    let desk = desk();
    let orders: String = (0..1002).map(|id| format!("2025-04-07 07:00,ESM5,S,3,4755,o{id},New\n")).collect();
    let fills = "2025-04-07 07:01,ESM5,B,2,5500,f1,Fill\n2025-04-07 16:30,ESM5,B,2,5000,f2,Fill\n";
    desk.write("b.csv", format!("time,symbol,side,qty,price,id,action\n{orders}{fills}"));
    desk.run("replay eve.csv b.csv --report day.html").ok();
    let page = desk.read("day.html");
    for part in [
        "<td>2025-04-07 07:00:00<td>order<td>o999<td>ESM5<td>sell<td>4755<td>3<td>4755.25<td>5465.25<td>below_limit",
        "2 more are left out",
        "<td>fill<td>f1<td>ESM5<td>buy<td>5500<td>2<td>4755.25<td>5465.25<td>above_limit",
        "<td>fill<td>f2<td>ESM5<td>buy<td>5000<td>2<td><td><td>closed",
        "eve.csv (2), b.csv (1,004)",
        "Rules: 2020",
        concat!("limitgate ", env!("CARGO_PKG_VERSION")),
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("o1000"));
}

#[test]
fn a_file_in_the_wrong_place_is_named_with_where_it_goes() {
    let desk = Desk::new();
    desk.write("secdef", "35=d\u{1}48=1\u{1}55=ESM5\u{1}\n")
        .write(
            "config",
            "<?xml version=\"1.0\"?>\n<configuration><channel id=\"310\"></channel></configuration>\n",
        )
        .write("old", b"\x50\x2a\x4d\x18\x10\0\0\0DBZ\x01............")
        .write("closes", "Date,Close\n2008-09-02,1\n");
    for (words, parts) in [
        ("secdef", ["secdef.dat", "--instruments"]),
        ("config", ["config.xml", "--channels"]),
        ("old", ["DBZ", "convert"]),
        ("closes", ["closes", "--closes"]),
        ("limits.csv", ["a limits file", "--limits"]),
    ] {
        desk.run(&format!("replay {words}")).refused(&parts);
    }
    desk.write("day.csv", story("2025-04-07\n09:00 buy ESM5 1").0);
    desk.run("replay day.csv --instruments config").refused(&["config.xml", "--channels"]);
    desk.run("replay day.csv --limits secdef").refused(&["secdef.dat", "--instruments"]);
}

#[test]
fn a_fraction_of_a_day_that_is_far_over_one_is_refused() {
    let desk = Desk::new();
    desk.write("orders.csv", "Date,Time,Symbol,Qty,Price\n2009-01-13,.7e28,ESH9,1,900\n");
    desk.run("replay orders.csv --backend software").refused(&["orders.csv, line 2", ".7e28"]);
}
