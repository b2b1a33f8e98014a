//! Made-up rows in the layouts that brokers export. On 2025-04-07 ES has a lower limit of 4755.25.

use crate::blotters::desk;
use crate::files::savings;
use crate::*;

/// Each row's time in Chicago, its event, its id and its answer.
#[track_caller]
fn read(file: impl AsRef<[u8]>, options: &str) -> Vec<String> {
    let verdicts =
        desk().write("file", file).run(&format!("replay eve.csv file --verdicts - {options}")).ok();
    let row = |(line, answer): (&str, String)| {
        let cells: Vec<_> = line.split(',').collect();
        format!("{} {} {} {answer}", &cells[0][11..16], cells[1], cells[2].to_lowercase())
    };
    verdicts.lines().skip(1).zip(answers(&verdicts)).map(row).collect()
}

#[track_caller]
fn reads_however_saved(csv: &str, expected: &[&str]) {
    for bytes in savings(csv).into_iter().chain([csv.into()]) {
        assert_eq!(read(&bytes, "--dates month-first"), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn two_columns_of_nearly_one_name_are_one_if_they_agree() {
    let orders =
        "orderId,Order ID,B/S,Contract,filledQty,Timestamp,Quantity,Type,Limit Price,Stop Price,Filled Qty
1,1, Buy,ESM5,1,04/07/2025 09:01:00,1, Limit,4900.00,,1
2,2, Sell,ESM5,,04/07/2025 09:03:00,1, Stop,,4700.00,\n";
    reads_however_saved(orders, &["09:01 order 1 accept", "09:03 order 2 below_limit"]);
    desk().write("b.csv", orders.replace("2,2,", "2,3,")).run("replay b.csv --dates month-first").refused(&[
        "b.csv, line 3",
        "orderId and Order ID",
        "--column id=NAME",
    ]);
    assert_eq!(
        read(orders.replace("2,2,", "2,3,"), "--dates month-first --column id=orderId")[1],
        "09:03 order 2 below_limit"
    );
}

#[test]
fn a_table_with_the_ids_of_executions_is_of_fills_and_a_time_with_an_offset_counts() {
    let fills = "_id,_orderId,Timestamp,_timestamp,_qty,_price,Fill ID,Order ID,B/S,Quantity,Price,Contract,commission
7,1,04/07/2025 10:20:00,2025-04-07 14:20:00Z,1,4700.5,7,1, Buy,1,4700.50,ESM5,0.35\n";
    reads_however_saved(fills, &["09:20 fill 1 below_limit"]);
    let executions = "Instrument,Action,Quantity,Price,Time,ID,E/X,Position,Order ID,Name,Commission,Rate,Account,Connection,
ES 06-25,Sell,2,4900.25,4/7/2025 9:20:00 AM,e1,Entry,2 S,o1,Entry,$4.10,1,Sim101,Live,\n";
    reads_however_saved(executions, &["09:20 fill o1 accept"]);
}

#[test]
fn each_section_has_its_own_header_and_the_zone_that_it_names() {
    let history = "Working Orders
Status,Buy/Sell,Qty To Fill,Symbol,Price Type,Limit Price,Order Number,Update Time (EDT),Create Time (EDT)
Open,B,1,ESM5,L,4800.25,3,2025-04-07 12:00:00,2025-04-07 11:00:00

Completed Orders
Remarks,Order Number,Buy/Sell,Qty To Fill,Symbol,Price Type,Avg Fill Price,Limit Price,Create Time (CDT),Commission
,2,S,1,ESM5,M,4950.25,,2025-04-07 09:30:00,
,1,S,1,ESM5,L,,4750.25,2025-04-07 09:02:00,\n";
    let expected = ["09:02 order 1 below_limit", "09:30 order 2 accept", "10:00 order 3 accept"];
    reads_however_saved(history, &expected);
    assert_eq!(read(history, "--time-zone UTC"), expected, "a column's own zone comes first");
    let torn = history.replace("\n\nCompleted", "\nOpen,B,1,ESM5,L,4800,4,,\nCompleted");
    assert!(desk().write("b.csv", torn).run("replay b.csv").err.contains("lines 4 to 5 are not data"));
}

const TRAIL: &str =
    "Date,Time,Contract,Message Type,Exec Type,B/S,Order Qty,Price,Fill Price,Type,Desk Order ID
07Apr25,09:00:00,ES Jun25,NewOrderSingle,,S,2,4700.25,,Limit,a
07Apr25,09:00:01,ES Jun25,ExecutionReport,Rejected,S,2,4700.25,,Limit,a
07Apr25,09:01:00,ES Jun25-Sep25 Calendar,NewOrderSingle,,B,1,40.25,,Limit,b
07Apr25,09:01:01,ES Jun25-Sep25 Calendar,ExecutionReport,Trade,B,1,40.25,40.25,Limit,b
07Apr25,09:03:00,ES Jun25,OrderCancelRequest,,S,2,4700.25,,Limit,c
07Apr25,09:03:01,ES Jun25,ExecutionReport,Canceled,S,2,4700.25,,Limit,c\n";

#[test]
fn the_exchanges_reports_count_only_as_fills_unless_the_file_has_no_requests() {
    let expected =
        ["09:00 order a below_limit", "09:01 order b accept", "09:01 fill b accept", "09:03 cancel c accept"];
    let with_later_month = |file: String| {
        let later = "time,event,symbol,price\n2025-04-04 15:00,fixing,ESU5,5150\n";
        let desk = desk();
        let verdicts = desk.write("file", file).write("later.csv", later).replay("eve.csv later.csv file").0;
        let events =
            verdicts.lines().skip(1).map(|row| row.split(',').skip(1).take(2).collect::<Vec<_>>().join(" "));
        events.zip(answers(&verdicts)).map(|(event, answer)| format!("{event} {answer}")).collect::<Vec<_>>()
    };
    assert_eq!(with_later_month(TRAIL.into()), expected.map(|row| &row[6..]));
    let reports: String = TRAIL
        .lines()
        .filter(|row| !row.contains("Order") || row.starts_with("Date"))
        .map(|row| format!("{row}\n"))
        .collect();
    assert_eq!(with_later_month(reports), ["order a below_limit", "fill b accept", "cancel c accept"]);
    let unlimited = [
        "09:00 order a below_limit",
        "09:01 order b no_limits",
        "09:01 fill b no_limits",
        "09:03 cancel c accept",
    ];
    reads_however_saved(TRAIL, &unlimited);
}

const FLEX: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<FlexQueryResponse queryName="Fills &amp; more" type="AF">
<FlexStatements count="1"><FlexStatement accountId="U1"><Trades>
<Order assetCategory="FUT" symbol="ESM5" dateTime="20250407;100100" quantity="-3" tradePrice="4900" ibOrderID="1" buySell="SELL" />
<Trade assetCategory="FUT" symbol="ESM5" expiry="20250620" strike="" putCall="" orderTime="20250407;080000" dateTime="20250407;100100" quantity="-3" tradePrice="4900" ibOrderID="1" buySell="SELL" orderType="LMT" levelOfDetail="EXECUTION" />
<Trade assetCategory="STK" symbol="ES" expiry="" dateTime="20250407;100200" quantity="0.5" tradePrice="60" ibOrderID="2" buySell="BUY" />
<Trade assetCategory="FOP" symbol="ESM5 P4500" expiry="20250620" strike="4500" putCall="P" dateTime="2025-04-07, 10:03:00 EDT" quantity="1" tradePrice="90" ibOrderID="3" buySell="BUY" />
<Trade assetCategory="FUT" symbol="MESM5" dateTime="20250407;100400" quantity="1" tradePrice="4700" ibOrderID="4" buySell="BUY"></Trade>
</Trades></FlexStatement></FlexStatements>
</FlexQueryResponse>
"#;

#[test]
fn a_statement_in_xml_gives_its_fills_in_new_yorks_time() {
    let utf16: Vec<u8> = format!("\u{feff}{FLEX}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        FLEX.into(),
        FLEX.replace('\n', "\r\n"),
        FLEX.replace('\n', ""),
        FLEX.replace('"', "'"),
        FLEX.split_once('\n').unwrap().1.into(),
    ];
    for bytes in texts
        .into_iter()
        .map(String::into_bytes)
        .chain([utf16, zstd::encode_all(FLEX.as_bytes(), 0).unwrap()])
    {
        assert_eq!(
            read(bytes, ""),
            ["09:01 fill 1 accept", "09:03 fill 3 accept", "09:04 fill 4 below_limit"]
        );
    }
    let desk = desk();
    desk.write("f.xml", FLEX.replace("\"4700\"", "\"cheap\""))
        .run("replay f.xml")
        .refused(&["f.xml, line 8", "cheap"]);
    desk.write("f.xml", FLEX.split("</Trades>").next().unwrap())
        .run("replay f.xml")
        .refused(&["f.xml", "truncated"]);
    desk.write("f.xml", "<FlexQueryResponse a=\"1\"></FlexQueryResponse>")
        .run("replay f.xml")
        .refused(&["no element named Trade"]);
}

#[test]
fn a_zone_for_every_file_leaves_the_references_at_chicagos_close_or_is_named_as_the_cause() {
    let (desk, blotter) = (desk(), "time,symbol,side,price,id\n2025-04-07 10:13,ESM5,S,4750,a\n");
    for option in ["--time-zone America/New_York", "--time-zone file=America/New_York"] {
        assert_eq!(read(blotter, option), ["09:13 order a below_limit"]);
    }
    desk.write("b.csv", blotter).write("late.csv", desk.read("eve.csv").replace("15:00", "15:05"));
    let warnings = desk.run("replay late.csv b.csv --time-zone America/New_York").err;
    assert!(
        warnings.contains("stamped 2025-04-04 14:05") && warnings.contains("--time-zone FILE=ZONE"),
        "{warnings}"
    );
}
