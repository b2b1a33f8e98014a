//! A made-up day of order-by-order data, with about the mix of a real ES session.

use dbn::decode::{DbnDecoder, DecodeRecord};
use dbn::encode::{DbnEncoder, EncodeRecord};
use dbn::{
    MappingInterval, MboMsg, Metadata, RecordHeader, SType, Schema, SymbolMapping, UNDEF_PRICE, rtype,
};
use std::io::Write;
use std::path::Path;

/// 2009-01-13 08:30 in Chicago.
pub const OPEN: u64 = 1_231_857_000_000_000_000;
const HOURS: u64 = 6 * 3_600_000_000_000;
const TICK: i64 = 250_000_000;
pub const EVE: &str = "time,event,symbol,price\n2009-01-12 15:15:00,settle,ESH9,900\n";
pub const LIMITS: &str = "period,product,band,level1,level2,level3\n2009Q1,ES,40,80,160,240\n";

/// 10,000 orders rest, most of the action is among the newest, and they crowd near the middle.
pub fn records(count: u64) -> impl Iterator<Item = MboMsg> {
    let (mut rng, mut resting) = (fastrand::Rng::with_seed(1), Vec::<(u64, u8, i64)>::new());
    (0..count).map(move |number| {
        let side = if rng.bool() { b'B' } else { b'A' };
        let reach = if resting.len() < 9_900 { 300 } else { 8 };
        let away = rng.i64(1..=reach);
        let price = |side| (3600 + if side == b'B' { -away } else { away }) * TICK;
        let recent = resting.len().saturating_sub(rng.usize(1..100));
        let (action, (order_id, side, price)) = match rng.u8(..100) {
            0..65 if resting.len() >= 10_000 => (b'C', resting.swap_remove(recent)),
            turn if turn < 65 || resting.is_empty() => {
                (b'A', *resting.push_mut((6_400_000_000_000 + number, side, price(side))))
            }
            65..85 => {
                resting[recent].2 = price(resting[recent].1);
                (b'M', resting[recent])
            }
            85..95 => (b'F', resting[recent]),
            _ => (b'T', (0, side, 3600 * TICK)),
        };
        let ts_recv = OPEN + number * (HOURS / count);
        let hd = RecordHeader::new::<MboMsg>(rtype::MBO, 1, 7, ts_recv - 900);
        MboMsg {
            hd,
            ts_recv,
            order_id,
            price,
            size: 2,
            action: action as _,
            side: side as _,
            flags: 128.into(),
            sequence: number as u32,
            ..Default::default()
        }
    })
}

/// The records of a real file, over and over, as those of the made-up day's contract and hours.
/// Their prices are moved to the made-up day's, and all else is as it was.
pub fn repeated(path: &Path, count: u64) -> impl Iterator<Item = MboMsg> {
    let real = DbnDecoder::new(zstd::Decoder::new(std::fs::File::open(path).unwrap()).unwrap()).unwrap();
    let real = real.decode_records::<MboMsg>().unwrap();
    let shift = real.iter().find(|record| record.action as u8 == b'T').unwrap().price - 3600 * TICK;
    // The book is cleared at the end of each round.
    let clear = MboMsg { action: b'R' as _, price: UNDEF_PRICE, ..real[0].clone() };
    real.into_iter().chain([clear]).cycle().zip(0..count).map(move |(mut record, number)| {
        (record.hd.instrument_id, record.ts_recv) = (7, OPEN + number * (HOURS / count));
        record.price -= if record.price == UNDEF_PRICE { 0 } else { shift };
        record
    })
}

pub fn write_dbn(records: impl Iterator<Item = MboMsg>, out: impl Write) {
    let mut metadata = Metadata::builder()
        .dataset("GLBX.MDP3")
        .schema(Some(Schema::Mbo))
        .start(OPEN)
        .stype_in(Some(SType::RawSymbol))
        .stype_out(SType::InstrumentId)
        .build();
    let [start_date, end_date] =
        [OPEN, OPEN + 4 * HOURS].map(|time| dbn::record::ts_to_dt(time).unwrap().date());
    metadata.mappings = vec![SymbolMapping {
        raw_symbol: "ESH9".into(),
        intervals: vec![MappingInterval { start_date, end_date, symbol: "7".into() }],
    }];
    let mut encoder = DbnEncoder::new(std::io::BufWriter::new(out), &metadata).unwrap();
    records.for_each(|record| encoder.encode_record(&record).unwrap());
}

/// The same day as an event file, with a quote for each fill.
pub fn write_csv(count: u64, out: impl Write) {
    let mut out = std::io::BufWriter::new(out);
    writeln!(out, "time,event,symbol,side,price,qty,bid,ask,id").unwrap();
    for record in records(count) {
        let (micros, id) = ((record.ts_recv - OPEN) / 1000 + 30_600_000_000, record.order_id);
        let (second, price) = (micros / 1_000_000, limitgate::Price::from_nanos(record.price));
        write!(
            out,
            "2009-01-13 {:02}:{:02}:{:02}.{:06},",
            second / 3600,
            second / 60 % 60,
            second % 60,
            micros % 1_000_000
        )
        .unwrap();
        match record.action as u8 {
            b'C' => writeln!(out, "cancel,ESH9,,,,,,{id}"),
            b'T' => writeln!(out, "trade,ESH9,,{price},2,,,{}", record.sequence),
            b'F' => writeln!(out, "quote,ESH9,,,,899.75,900.{},", [25, 5][record.sequence as usize % 2]),
            _ => writeln!(
                out,
                "order,ESH9,{},{price},2,,,{id}",
                if record.side as u8 == b'B' { "buy" } else { "sell" }
            ),
        }
        .unwrap();
    }
}
