//! Brokers' blotters and statements of positions, under the firm's own limits.

use crate::risk_files::{desk, judged, risk};
use crate::{Desk, answers};

/// With `max_position = 10`, the first of these orders is refused and the second passes.
fn probes(position: i32) -> String {
    let rows = [11, 10].map(|total| format!("2025-04-07 12:00,order,ESM5,buy,4900,{}\n", total - position));
    format!("time,event,symbol,side,price,qty\n{}", rows.concat())
}

/// Checks the long position in ES, and the loss, that a file leaves when the market is at 4990.
#[track_caller]
fn leaves(option: &str, file: &str, position: i32, loss: u32) {
    let quote = "time,event,symbol,bid,ask\n2025-04-07 11:00,quote,ESM5,4990,4990\n";
    for (most, expected) in [(loss + 1, ["position", "accept"]), (loss, ["loss", "loss"])] {
        let desk = desk(&risk(&format!("max_loss = {most}"), "max_position = 10"));
        desk.write("file", file).write("quote.csv", quote).write("probes.csv", probes(position));
        let found = answers(&judged(&desk, &format!("quote.csv probes.csv {option} file")));
        assert_eq!(found[found.len() - 2..], expected, "with max_loss = {most}, after\n{file}");
    }
}

#[test]
fn a_fill_that_a_blotter_repeats_counts_once() {
    let row = "2025-04-07 09:00,desk,77,ESM5,Buy,3,5000\n";
    leaves("", &format!("Time,Account,Fill ID,Symbol,Side,Qty,Price\n{row}{row}"), 3, 1500);
}

#[test]
fn a_table_of_fills_is_known_with_no_status() {
    for table in [
        "Time,Symbol,Side,Qty,Price,Commission\n2025-04-07 09:00,ESM5,Buy,3,5000,2.5\n",
        "Time,Symbol,Side,Qty,Limit Price,Fill Price,Exec ID\n2025-04-07 09:00,ESM5,Buy,3,5002,5000,e1\n",
        "Fill Time,Symbol,Side,Qty,Price\n2025-04-07 09:00,ESM5,Buy,3,5000\n",
    ] {
        leaves("", table, 3, 1500);
    }
}

#[test]
fn a_price_of_zero_means_none() {
    let orders = "Time,Order ID,Symbol,Side,Qty,Limit Price,Status,Filled Qty,Avg Fill Price
2025-04-07 09:00,1,ESM5,Buy,2,0,Filled,2,5000
2025-04-07 09:01,2,ESM5,Buy,1,5000,Filled,1,0
2025-04-07 09:02,3,ESM5,Buy,4,4900,Canceled,0,0
";
    leaves("", orders, 3, 1500);
}

#[test]
fn a_round_trip_is_two_fills_and_an_open_one_is_one() {
    let header = "Trade number,Instrument,Market pos.,Qty,Entry price,Exit price,Entry time,Exit time\n";
    let closed = "1,ES 06-25,Short,2,4995,5000,2025-04-07 09:00,2025-04-07 09:05\n";
    let open = "2,ES 06-25,Long,3,5000,,2025-04-07 09:10,\n";
    leaves("", &format!("{header}{closed}{open}"), 3, 2000);
    leaves("", &format!("{header}{open}{closed}"), 3, 2000);
    let by_side = "symbol,qty,buyPrice,sellPrice,boughtTimestamp,soldTimestamp\n\
                   ESM5,2,5000,4995,2025-04-07 09:05,2025-04-07 09:00\n";
    leaves("", by_side, 0, 500);
}

#[test]
fn an_order_fills_at_the_time_of_its_fill() {
    let orders = "Time,Fill Time,Order ID,Symbol,Side,Qty,Limit Price,Status,Filled Qty
2025-04-07 09:00,2025-04-07 09:00,1,ESM5,Buy,10,5000,Filled,10
2025-04-07 09:01,2025-04-07 10:00,2,ESM5,Sell,10,5010,Filled,10
2025-04-07 09:30,,3,ESM5,Buy,1,4900,Canceled,0
2025-04-07 10:30,,4,ESM5,Buy,1,4900,Canceled,0
";
    let desk = desk(&risk("", "max_position = 10"));
    let found = answers(&judged(desk.write("orders.csv", orders), "orders.csv"));
    assert_eq!(found, ["accept", "accept", "position", "accept"]);
}

#[test]
fn a_table_of_positions_is_read_however_a_broker_writes_it() {
    for table in [
        "Account,Instrument,Net Pos,Avg Price\nDESK,ES\u{a0}06-25,3,5000\n",
        "Symbol,Expiry,Long,Short,Cost Price,Settlement\nES,202506,4,1,5400,5000\n",
        "Symbol,Position,Avg Cost\n/ESM5,3,250000\n",
        "Symbol,Position,Cost Basis\nESM25,3,\"750,000.00\"\n",
        "symbol,qty,price\nESM5,3,500000\n",
        "symbol,qty,price\nESM5,3,0\n",
        "Trade Date,Symbol,Qty,Trade Price,Settle\n2025-04-01,ESM5,1,5300,5000\n2025-04-02,ESM5,2,5200,5000\nTotal,,3,,\n",
        "Asset Class,Symbol,Quantity,Close Price\nStocks,AAPL,100,188.38\nFutures,ESM5,3,5000\n",
        r#"<FlexQueryResponse><OpenPositions>
        <OpenPosition accountId="desk" assetCategory="FUT" symbol="ESM5" position="3" markPrice="5000" costBasisPrice="5400"/>
        </OpenPositions></FlexQueryResponse>"#,
    ] {
        leaves("--positions", table, 3, 1500);
    }
}

fn replay_with(table: &str, options: &str) -> crate::Ran {
    let desk: Desk = desk(&risk("max_loss = 5000", "max_position = 10"));
    desk.write("held.csv", table).write("probes.csv", probes(3));
    desk.run(&format!(
        "replay references.csv probes.csv --risk risk.toml --positions held.csv --verdicts - {options}"
    ))
}

#[test]
fn a_note_says_which_price_a_position_is_counted_from() {
    let both = "Symbol,Qty,Cost Price,Settlement\nESM5,3,5400,5000\n";
    assert!(replay_with(both, "").err.contains("from Settlement, and not from Cost Price"));
    assert_eq!(answers(&replay_with(both, "--column price=CostPrice").ok()), ["loss", "loss"]);
    assert!(replay_with("symbol,qty,price\nESM5,3,250000\n", "").err.contains("it includes the multiplier"));
}

#[test]
fn a_position_whose_price_is_nowhere_near_the_market_is_refused() {
    replay_with("symbol,qty,price\nESM5,3,50\n", "").refused(&["ESM5", "50", "5000"]);
}
