//! DBN and Databento's CSV and JSON exports, written by the `dbn` crate's own encoders.

use crate::*;
use dbn::encode::{CsvEncoder, DbnEncoder, EncodeRecordRef, EncodeRecordTextExt, JsonEncoder};
use dbn::record::str_to_c_chars;
use dbn::{
    BidAskPair, MappingInterval, Metadata, RecordHeader, RecordRef, SType, SymbolMapping, rtype, v1, v2, v3,
};

const ONE: i64 = 1_000_000_000;
/// 2024-05-08 00:00 UTC: Tuesday 19:00 in Chicago, on Wednesday's trade date.
const START: u64 = 1_715_126_400;
const DAY: u64 = 86_400;

fn nanos(second: u64) -> u64 {
    second * ONE as u64
}

/// Id 7 is ESM4 on the first day, and NQM4 on the next.
fn file(version: u8, records: &[RecordRef]) -> Vec<u8> {
    let mut metadata = Metadata::builder()
        .dataset("GLBX.MDP3")
        .schema(None)
        .start(nanos(START))
        .stype_in(Some(SType::RawSymbol))
        .stype_out(SType::InstrumentId)
        .version(version)
        .build();
    let date = |day: u64| dbn::record::ts_to_dt(nanos(START + day * DAY)).unwrap().date();
    let mapping = |name: &str, day| SymbolMapping {
        raw_symbol: name.into(),
        intervals: vec![MappingInterval {
            start_date: date(day),
            end_date: date(day + 1),
            symbol: "7".into(),
        }],
    };
    metadata.mappings = vec![mapping("ESM4", 0), mapping("NQM4", 1)];
    let mut bytes = Vec::new();
    let mut encoder = DbnEncoder::new(&mut bytes, &metadata).unwrap();
    records.iter().for_each(|&record| encoder.encode_record_ref(record).unwrap());
    bytes
}

fn mbo(second: u64, action: u8, side: u8, price: i64, order_id: u64) -> v3::MboMsg {
    let hd = RecordHeader::new::<v3::MboMsg>(rtype::MBO, 1, 7, 1);
    v3::MboMsg {
        hd,
        ts_recv: nanos(START + second),
        action: action as _,
        side: side as _,
        price: price * ONE,
        size: 1,
        order_id,
        flags: 128.into(),
        ..Default::default()
    }
}

/// ESM4 from 4800 to 5500, until an hour in. It was last changed so many seconds before the start.
macro_rules! definition {
    ($version:ident) => {
        definition!($version, 3600)
    };
    ($version:ident, $age:expr) => {
        $version::InstrumentDefMsg {
            hd: RecordHeader::new::<$version::InstrumentDefMsg>(
                rtype::INSTRUMENT_DEF,
                1,
                7,
                nanos(START - $age),
            ),
            ts_recv: nanos(START),
            raw_symbol: str_to_c_chars("ESM4").unwrap(),
            instrument_class: b'F' as _,
            low_limit_price: 4800 * ONE - 1,
            high_limit_price: 5500 * ONE,
            min_price_increment: ONE / 4,
            expiration: nanos(START + 3600),
            ..Default::default()
        }
    };
}

macro_rules! lower_limit {
    ($version:ident) => {
        $version::StatMsg {
            hd: RecordHeader::new::<$version::StatMsg>(rtype::STATISTICS, 1, 7, 1),
            ts_recv: nanos(START + 10),
            stat_type: 18,
            price: 4700 * ONE,
            ..Default::default()
        }
    };
}

fn status(second: u64, action: u16) -> v3::StatusMsg {
    v3::StatusMsg {
        hd: RecordHeader::new::<v3::StatusMsg>(rtype::STATUS, 1, 7, 1),
        ts_recv: nanos(START + second),
        action,
        ..Default::default()
    }
}

fn orders() -> [v3::MboMsg; 10] {
    [
        mbo(1, b'A', b'A', 4800, 1),
        mbo(2, b'A', b'A', 4800, 2),
        mbo(3, b'F', b'A', 4800, 1),
        mbo(3, b'C', b'A', 4800, 1),
        mbo(4, b'M', b'A', 4801, 2),
        mbo(5, b'A', b'B', 5501, 3),
        mbo(11, b'T', b'B', 4799, 0),
        mbo(21, b'A', b'B', 4799, 4),
        mbo(3600, b'A', b'B', 4799, 5),
        mbo(DAY, b'A', b'B', 4799, 6),
    ]
}

const ANSWERS: [&str; 9] =
    ["accept", "accept", "accept", "accept", "above_limit", "accept", "halted", "closed", "no_limits"];

#[test]
fn every_version_gives_limits_ticks_expiries_status_and_locks_from_the_rebuilt_book() {
    let (desk, orders, halt) = (Desk::new(), orders(), status(20, 8));
    for (version, terms) in [
        (1, file(1, &[(&definition!(v1)).into(), (&lower_limit!(v1)).into(), (&halt).into()])),
        (2, file(2, &[(&definition!(v2)).into(), (&lower_limit!(v2)).into(), (&halt).into()])),
        (3, file(3, &[(&definition!(v3)).into(), (&lower_limit!(v3)).into(), (&halt).into()])),
    ] {
        desk.write("terms", terms).write(
            "orders",
            zstd::encode_all(&file(version, &orders.each_ref().map(Into::into))[..], 0).unwrap(),
        );
        let (verdicts, timeline) = desk.replay("terms orders --rules exchange");
        assert_eq!(answers(&verdicts), ANSWERS);
        assert!(
            verdicts.contains(",3,ESM4,reject,above_limit,4800,5500\n") && verdicts.contains(",6,NQM4,"),
            "{verdicts}"
        );
        assert_eq!(
            rows(&timeline, "lock", &["time", "lock"]),
            ["19:00:01 offered", "19:00:04 none", "19:00:05 bid", "16:00:00 none"]
        );
    }
}

#[test]
fn a_band_from_an_earlier_trade_date_is_never_used() {
    let desk = Desk::new();
    desk.write("feed", file(3, &[(&definition!(v3, 3 * DAY)).into(), (&mbo(5, b'A', b'B', 5000, 1)).into()]));
    assert_eq!(answers(&desk.replay("feed --rules exchange").0), ["no_limits"]);
    assert!(desk.run("replay feed --rules exchange").err.contains("its band is of trade date 2024-05-06"));
}

#[test]
fn a_snapshots_orders_only_fill_the_book_and_a_passive_order_is_good_till() {
    let (desk, resting) =
        (Desk::new(), v3::MboMsg { flags: (128 | 32).into(), ..mbo(1, b'A', b'A', 4800, 1) });
    let orders =
        [resting, mbo(2, b'A', b'B', 4000, 2), mbo(3, b'A', b'A', 6000, 3), mbo(4, b'A', b'A', 4000, 4)];
    desk.write("terms", file(3, &[(&definition!(v3)).into()]))
        .write("orders", file(3, &orders.each_ref().map(Into::into)));
    let (verdicts, timeline) = desk.replay("terms orders --rules exchange");
    assert_eq!(answers(&verdicts), ["accept", "accept", "below_limit"]);
    assert_eq!(rows(&timeline, "lock", &["time", "lock"]), ["19:00:01 offered"]);
}

#[test]
fn a_recorded_status_outranks_the_calendar_until_the_next_scheduled_change() {
    let desk = Desk::new();
    desk.write("eve.csv", story("2024-05-07\n15:00 fixing ESM4 5000\n15:00 settle SPX 5000").0);
    desk.write("closed.csv", "date,kind\n2024-05-08,closed\n");
    let orders = [mbo(1, b'A', b'B', 5000, 1), mbo(9, b'A', b'B', 5000, 2)];
    desk.write("feed", file(3, &[(&orders[0]).into(), (&status(5, 7)).into(), (&orders[1]).into()]));
    desk.write("late.csv", story("2024-05-08\n16:10 buy ESM4 5000").0);
    assert_eq!(
        answers(&desk.replay("eve.csv feed late.csv --calendar closed.csv").0),
        ["closed", "accept", "queue"]
    );
}

#[test]
fn the_csv_and_json_exports_read_as_the_dbn_does_whether_plain_or_pretty() {
    let desk = Desk::new();
    for pretty in [false, true] {
        macro_rules! export {
            ($name:literal, $type:ty, $records:expr) => {{
                let mut bytes = Vec::new();
                let mut encoder = CsvEncoder::builder(&mut bytes)
                    .use_pretty_px(pretty)
                    .use_pretty_ts(pretty)
                    .with_symbol(true)
                    .write_header(false)
                    .build()
                    .unwrap();
                encoder.encode_header::<$type>(true).unwrap();
                let mut lines = Vec::new();
                let mut json = JsonEncoder::new(&mut lines, false, pretty, pretty);
                for record in $records {
                    let symbol = Some(if record.ts_recv < nanos(START + DAY) { "ES.c.0" } else { "NQM4" });
                    encoder.encode_record_with_sym(&record, symbol).unwrap();
                    json.encode_record_with_sym(&record, symbol).unwrap();
                }
                drop(encoder);
                desk.write($name, bytes).write(concat!($name, ".json"), lines);
            }};
        }
        export!("a", v3::InstrumentDefMsg, [definition!(v3)]);
        export!("b", v3::StatMsg, [lower_limit!(v3)]);
        export!("c", v3::StatusMsg, [status(20, 8)]);
        export!("d", v3::MboMsg, orders());
        assert_eq!(answers(&desk.replay("a b c d --rules exchange").0), ANSWERS);
        assert_eq!(answers(&desk.replay("a.json b.json c.json d.json --rules exchange").0), ANSWERS);
    }
}

#[test]
fn every_schema_with_a_top_of_book_gives_locks() {
    let top = |ask: i64| BidAskPair { ask_px: ask * ONE, ..Default::default() };
    let one = v3::Mbp1Msg {
        hd: RecordHeader::new::<v3::Mbp1Msg>(rtype::MBP_1, 1, 7, 1),
        ts_recv: nanos(START + 1),
        action: b'T' as _,
        price: 4000 * ONE,
        levels: [top(4800)],
        ..Default::default()
    };
    let ten = v3::Mbp10Msg {
        hd: RecordHeader::new::<v3::Mbp10Msg>(rtype::MBP_10, 1, 7, 1),
        ts_recv: nanos(START + 2),
        levels: std::array::from_fn(|_| top(4801)),
        ..Default::default()
    };
    let hd = RecordHeader::new::<v3::BboMsg>(rtype::BBO_1S, 1, 7, 1);
    let sampled = v3::BboMsg {
        hd,
        ts_recv: nanos(START + 3),
        levels: [top(4800)],
        ..v3::BboMsg::default_for_schema(dbn::Schema::Bbo1S)
    };
    let desk = Desk::new();
    desk.write("all", file(3, &[(&definition!(v3)).into(), (&one).into(), (&ten).into(), (&sampled).into()]));
    let (verdicts, timeline) = desk.replay("all --rules exchange");
    assert_eq!(
        (answers(&verdicts), rows(&timeline, "lock", &["lock"])),
        (vec!["below_limit".to_owned()], ["offered", "none", "offered"].map(String::from).to_vec())
    );
}

#[test]
fn a_stale_definition_is_neither_a_difference_nor_enforced() {
    let desk = Desk::new();
    desk.write("eve.csv", story("2024-05-07\n15:00 fixing ESM4 5000\n15:00 settle SPX 5000").0);
    desk.write("feed", file(3, &[(&definition!(v3, 3 * DAY)).into(), (&mbo(5, b'A', b'B', 4700, 1)).into()]));
    let (verdicts, timeline) = desk.replay("eve.csv feed");
    assert!(
        verdicts.ends_with("accept,,4650,5350\n") && !timeline.contains("difference"),
        "{verdicts}{timeline}"
    );
}

#[test]
fn a_truncated_or_unusable_file_names_the_place_and_the_cause() {
    let (desk, whole) = (Desk::new(), file(3, &orders().each_ref().map(Into::into)));
    desk.write("cut", &whole[..whole.len() - 9])
        .run("replay cut --rules exchange")
        .refused(&["cut, record 10", "truncated"]);
    desk.write("cut", &whole[..50]).run("replay cut").refused(&["cut, in its metadata", "truncated"]);
    let packed = zstd::encode_all(&whole[..], 0).unwrap();
    desk.write("cut", &packed[..packed.len() - 9]).run("replay cut").refused(&["cut", "truncated"]);
    let mut askew = whole.clone();
    askew[whole.len() - 3 * 56] += 1;
    desk.write("askew", askew).run("replay askew").refused(&["askew, record 8", "length is impossible"]);
    let imbalance = v3::ImbalanceMsg::default();
    desk.write("other", file(3, &[(&imbalance).into()]))
        .run("replay other")
        .refused(&["other, record 1", "use the schemas"]);
}

#[test]
fn bars_show_the_limit_that_they_reach_in_each_encoding() {
    let hd = RecordHeader::new::<v3::OhlcvMsg>(rtype::OHLCV_1M, 1, 7, nanos(START + 60));
    let bar = v3::OhlcvMsg {
        hd,
        open: 4900 * ONE,
        high: 4950 * ONE,
        low: 4800 * ONE,
        close: 4850 * ONE,
        volume: 9,
    };
    let (desk, mut csv, mut json) = (Desk::new(), Vec::new(), Vec::new());
    let mut encoder = CsvEncoder::builder(&mut csv).with_symbol(true).write_header(false).build().unwrap();
    encoder.encode_header::<v3::OhlcvMsg>(true).unwrap();
    encoder.encode_record_with_sym(&bar, Some("ESM4")).unwrap();
    drop(encoder);
    JsonEncoder::new(&mut json, false, true, true).encode_record_with_sym(&bar, Some("ESM4")).unwrap();
    desk.write("terms", file(3, &[(&definition!(v3)).into()]));
    for bars in [file(3, &[(&bar).into()]), csv, json] {
        let timeline = desk.write("bars", bars).replay("terms bars --rules exchange").1;
        assert_eq!(rows(&timeline, "reached", &["time", "symbol", "price"]), ["19:01:00 ESM4 4800"]);
    }
}

#[test]
fn a_fixing_or_a_settlement_in_statistics_serves_the_trade_date_after_its_own() {
    // Each is sent at the start of Wednesday's trade date, and is of this many days before Wednesday.
    let statistic = |stat_type, days: u64, stat_flags, price: i64| v3::StatMsg {
        hd: RecordHeader::new::<v3::StatMsg>(rtype::STATISTICS, 1, 7, 1),
        ts_recv: nanos(START),
        ts_ref: nanos(START - days * DAY),
        stat_type,
        stat_flags,
        price: price * ONE,
        ..Default::default()
    };
    let desk = Desk::new();
    desk.write("limits.csv", "period,product,band,level1,level2,level3\n2024Q2,ES,300,600,1200,1800\n");
    desk.write("day.csv", story("2024-05-07\n15:05 settle SPX 5000\n20:00 sell ESM4 1").0);
    let (daily, quarterly) = ("", "--rules 2009 --limits limits.csv");
    for (rules, record, ending) in [
        (daily, statistic(10, 1, 0, 5200), "below_limit,4850,5550\n"),
        (daily, statistic(10, 2, 0, 5200), "no_limits,,\n"),
        (quarterly, statistic(3, 1, 3, 5200), "below_limit,4900,5500\n"),
        (quarterly, statistic(3, 1, 8, 5200), "no_limits,,\n"),
    ] {
        desk.write("statistics.dbn", file(3, &[(&record).into()]));
        let verdicts = desk.replay(&format!("day.csv statistics.dbn {rules}")).0;
        assert!(verdicts.ends_with(ending), "{verdicts}");
    }
}
