//! Files as people have them: the same result, or a message that names the cause.

use crate::limits::september;
use crate::*;
use std::io::Write;

const DAY: &str = "time,event,symbol,side,price,id
2009-01-12 15:15:00,settle,ESH9,,1900.5,
2009-01-13 09:00:00.25,order,ESH9,sell,1820.5,é
2009-01-13 09:00:00.5,order,ESH9,sell,1820.25,2
";
const VERDICTS: &str = "time,event,id,symbol,verdict,reason,low,high
2009-01-13T09:00:00.25-06:00,order,é,ESH9,accept,,1820.5,
2009-01-13T09:00:00.5-06:00,order,2,ESH9,reject,below_limit,1820.5,
";
const REPLAY: &str = "replay day --limits limits.csv --verdicts -";

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A workbook in which each cell that is a number is stored as one.
fn workbook(csv: &str) -> Vec<u8> {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let rows: String = csv
        .lines()
        .map(|line| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>()))
        .collect();
    let link = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    zipped(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", br#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets><sheet name="S" sheetId="1" r:id="a"/></sheets></workbook>"#),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml").as_bytes()),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes()),
    ])
}

/// The ways of saving that any table must survive.
pub fn savings(csv: &str) -> Vec<Vec<u8>> {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{csv}").encode_utf16().flat_map(bytes).collect()
    };
    let (header, body) = csv.split_once('\n').unwrap();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(csv.as_bytes()).unwrap();
    let texts = [
        format!("\u{feff}{csv}"),
        csv.replace('\n', "\r\n"),
        csv.replace('\n', "\r"),
        csv.trim_end().into(),
        csv.replace(',', "\t"),
        csv.replace(',', ";").replace('.', ","),
        csv.replace(',', " , "),
        csv.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\", \""))).collect(),
        csv.to_uppercase().replace('É', "é"),
        format!(
            "Exported, with care\n\n{header}\n,,\n# a note\n\n{body}{header}\nTotal,,\nSource: a vendor\n"
        ),
    ];
    let binary = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        gzip.finish().unwrap(),
        zstd::encode_all(csv.as_bytes(), 0).unwrap(),
        workbook(csv),
    ];
    texts.into_iter().map(String::into_bytes).chain(binary).collect()
}

#[test]
fn events_read_the_same_however_they_were_saved() {
    let json = r#"{"time": 1231794900000000000, "event": "settle", "symbol": "ESH9", "price": 1900.5}

{"time": "2009-01-13T15:00:00.25Z", "event": "order", "symbol": "ESH9", "side": "sell", "price": "1820.50", "id": "\u00e9", "x": [1]}
{"Time": "2009-01-13T16:00:00.5+01:00", "event": "order", "symbol": "ESH9", "side": "sell", "price": 1.82025e3, "id": 2, "bid": null}"#;
    let spelt = DAY
        .replace("2009-01-12 15", "12/1/2009 3")
        .replace(":00,settle", ":00 PM,settle")
        .replace("2009-01-13", "13/1/2009")
        .replace("1820.25", "\"1,820.25\"");
    let desk = Desk::new();
    for bytes in savings(DAY).into_iter().chain([DAY.into(), json.into(), spelt.into()]) {
        assert_eq!(
            desk.write("day", &bytes).run(REPLAY).ok(),
            VERDICTS,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
    assert_eq!(
        desk.shell("cat day | $LIMITGATE replay - --limits limits.csv --verdicts -").ok(),
        VERDICTS,
        "a pipe can be read ahead too"
    );
}

#[test]
fn text_with_no_mark_is_utf_8_unless_an_encoding_is_named() {
    let (desk, spaced) = (Desk::new(), DAY.replace("1820.25", "1\u{a0}820.25"));
    desk.write("day", encoding_rs::WINDOWS_1252.encode(&spaced).0);
    assert_eq!(desk.run(REPLAY).ok(), VERDICTS.replace('é', "\u{fffd}"));
    assert_eq!(desk.run(&format!("{REPLAY} --encoding windows-1252")).ok(), VERDICTS);
    desk.write("day", DAY.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    desk.run(REPLAY).refused(&["day, line 1", "--encoding utf-16le"]);
    assert_eq!(desk.run(&format!("{REPLAY} --encoding day=utf-16le")).ok(), VERDICTS);
    desk.write("day", format!("\u{feff}{DAY}"));
    assert_eq!(desk.run(&format!("{REPLAY} --encoding windows-1252")).ok(), VERDICTS, "a mark comes first");
    desk.run(&format!("{REPLAY} --encoding night=utf-8")).refused(&["night", "not among the inputs"]);
    desk.run(&format!("{REPLAY} --encoding morse")).refused(&["morse is no encoding"]);
}

#[test]
fn limits_and_closes_read_the_same_however_they_were_saved() {
    let desk = Desk::new();
    for bytes in savings(LIMITS).into_iter().chain([LIMITS.replace("2009-01", "2009-01-01").into()]) {
        assert_eq!(desk.write("file", bytes).run("limits --table file --format csv").ok(), LIMITS);
    }
    let vendor = |header: &str, row: fn(u32) -> String| {
        september().rev().fold(format!("{header}\n"), |file, day| file + &row(day) + "\n")
    };
    let plain = vendor("observation_date,DJIA", |day| format!("2008-09-{day:02},110{day:02}.5"));
    let vendors = [
        vendor("Date,Open,Close,Adj Close", |day| format!("9/{day}/2008,1,110{day:02}.4999999999,1")),
        vendor("Date, Open, Close", |day| format!("09/{day:02}/08, 1, 110{day:02}.50")),
        vendor("<TICKER>,<DATE>,<TIME>,<CLOSE>", |day| format!("^DJI,200809{day:02},000000,110{day:02}.5")),
        vendor("Time,Open,Last", |day| format!("09/{day:02}/2008,1,110{day:02}.5"))
            + "\"Downloaded from Barchart.com as of 10-01-2008\"\n",
        vendor("Date,Price", |day| format!("\"Sep {day}, 2008\",\"11,0{day:02}.50\"")),
        vendor("Date;Close", |day| format!("{day}.09.2008;11.0{day:02},50")),
        vendor("Date,Close", |day| format!("{},110{day:02}.5", 39691 + day)),
    ];
    for bytes in savings(&plain).into_iter().chain(vendors.map(String::into_bytes)) {
        let out = desk.write("file", &bytes).run("limits --product YM --period 2008Q4 --closes file").ok();
        assert!(
            out.contains("P = 11016.119, the average of 21"),
            "{}\n{out}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn what_the_file_cannot_settle_is_refused_and_a_flag_settles_it() {
    let desk = Desk::new();
    for (rows, flag, settled) in [
        ("03/04/2009 09:00,order,X,buy,1,", "--dates day-first", "2009-04-03T09"),
        (
            "2009-01-13 09:00,band,X,,,\"1,200\"\n2009-01-13 09:00,order,X,buy,1,",
            "--decimal comma",
            "below_limit,1.2,",
        ),
        ("2009-11-01 01:30,order,X,buy,1,", "--repeated-hour second", "01:30:00-06:00"),
        ("2009-03-08 02:30,order,X,buy,1,", "--time-zone UTC", "2009-03-07T20:30"),
    ] {
        desk.write("day", format!("time,event,symbol,side,price,low\n{rows}\n"));
        desk.run(&format!("{REPLAY} --rules exchange"))
            .refused(&["day, line 2", flag.split(' ').next().unwrap()]);
        assert!(desk.run(&format!("{REPLAY} --rules exchange {flag}")).ok().contains(settled), "{flag}");
    }
    desk.write("day", "time,event\n2009-11-01 01:30,cancel\n2009-11-01 01:50,cancel\n2009-11-01 01:10,cancel\n2009-11-01 01:55,cancel\n");
    let offsets: Vec<_> = desk.run(REPLAY).ok().lines().skip(1).map(|row| row[19..22].to_owned()).collect();
    assert_eq!(offsets, ["-05", "-05", "-06", "-06"], "the clock going back shows which pass is which");
}

#[test]
fn a_bad_row_names_the_file_the_line_and_the_cause_and_outputs_stay_as_they_were() {
    let desk = Desk::new();
    desk.write("v.csv", "old");
    for (row, cause) in [
        ("2009-01-13 08:00:00,clock,,,,", "backwards"),
        ("2009-01-13 10:00:00,order,ESH9,sell,1.0000000001,3", "9 decimal places"),
        ("2009-01-13 10:00:00,order,ESH9,sell,9223372037,3", "does not fit"),
        ("2009-01-13 10:00:00,order,ESH9,sell,NaN,3", "not a number"),
        ("2009-01-13 10:00:00,order,ESH9,sell,\"820,25\",3", "decimal mark"),
        ("2009-01-13 10:00:00,order,ESH9,sell,1,820.25,3", "more fields"),
        ("2009-01-13 10:00:00,order,ESH9,sell", "ends before its price"),
        ("2009-01-13 10:00:00,order,ESH9,hold,1,3", "not buy or sell"),
        ("2009-01-13 10:00:00,order,,sell,1,3", "no symbol"),
        ("2009-01-13 10:00:00,oder,ESH9,sell,1,3", "none of order"),
        ("2009-01-13 10:00:00,settle,ESH9,,0,", "above zero"),
        ("2009-01-13 10:00:00,cancel,ESH9,,,\"3", "never closed"),
        ("2009-01-13 10:00:00,cancel,ESH9,,,\"3\n2009-01-13 10:00:00,cancel,ESH9,,,4\"", "not closed"),
        ("2009-01-13 25:00:00,clock,,,,", "not a time"),
        ("1231862400,clock,,,,", "not Unix nanoseconds"),
        ("stray words\n2009-01-13 10:00:00,clock,,,,", "no event"),
        (&"x".repeat(70_000), "64 KiB"),
        (&",".repeat(300), "256 fields"),
    ] {
        desk.write("day", format!("{DAY}{row}\n").replace('\n', "\r"));
        desk.run("replay day --verdicts v.csv --timeline t.csv").refused(&["day, line 5", cause]);
    }
    assert_eq!((desk.read("v.csv"), fs::read_dir(desk.path("")).unwrap().count()), ("old".into(), 3));
    desk.write("day", "").run(REPLAY).refused(&["empty"]);
    desk.write("day", "[\n  {\"event\": \"clock\"}]")
        .run(REPLAY)
        .refused(&["JSON array", "one object per line"]);
    desk.write("day", "time,event,price,Price\n").run(REPLAY).refused(&["two columns"]);
    desk.write("day", &zstd::encode_all(DAY.as_bytes(), 0).unwrap()[..60])
        .run(REPLAY)
        .refused(&["truncated"]);
    desk.write("day", zipped(&[("xl/huge", &vec![0; 65 << 20])])).run(REPLAY).refused(&["64 MiB"]);
    desk.write("day", DAY).run("replay day --verdicts ./day").refused(&["overwritten"]);
}

#[test]
fn inputs_merge_by_time_and_the_earlier_file_wins_a_tie() {
    let file = |name: &str, seconds: std::ops::Range<u64>, step| {
        seconds.step_by(step).fold("time,event,id\n".to_owned(), |file, at| {
            file + &format!("{},cancel,{name}{at}\n", (1_231_862_400 + at) * 1_000_000_000)
        })
    };
    let desk = Desk::new();
    desk.write("a", file("a", 0..3000, 2)).write("b", file("b", 600..4000, 3));
    let ids: Vec<_> = desk
        .run("replay b a --verdicts -")
        .ok()
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(2).unwrap().to_owned())
        .collect();
    let mut expected: Vec<_> =
        (600..4000).step_by(3).map(|at| (at, "b")).chain((0..3000).step_by(2).map(|at| (at, "a"))).collect();
    expected.sort_by_key(|&(at, _)| at);
    assert_eq!(ids, expected.iter().map(|(at, name)| format!("{name}{at}")).collect::<Vec<_>>());
}

#[test]
fn users_text_is_never_a_formula_or_an_escape() {
    let desk = Desk::new();
    desk.write(
        "day",
        "time,event,symbol,price,id\n2009-01-13 09:00,status,\x1b[2J\u{9b},,\n"
            .replace(",id", ",state")
            .replace(",,\n", ",,halted\n"),
    );
    desk.write("more", "time,event,symbol,price,id\n2009-01-13 09:00,trade,\x1b[2J\u{9b},1,\"=1+1,@A1\"\n2009-01-13 09:00,cancel,+x,,-7\n");
    for options in ["", "--rows jsonl --format json"] {
        let ran = desk.run(&format!("replay day more --rules exchange --verdicts - {options}"));
        assert!(
            !(ran.out.clone() + &ran.err).contains(['\x1b', '\u{9b}'])
                && ran.err.contains("\\u001b[2J\\u009b"),
            "{}",
            ran.err
        );
        assert!(ran.ok().contains(if options.is_empty() { "\"'=1+1,@A1\"" } else { "\"id\":\"=1+1,@A1\"" }));
    }
    assert!(desk.run("replay more --verdicts -").ok().contains(",cancel,-7,'+x,"));
}

#[test]
fn a_long_file_that_is_read_on_its_own_thread_keeps_its_late_symbols_warnings_and_errors() {
    let desk = Desk::new();
    let orders = "2009-01-13 09:00,order,ESH9,buy,900\n".repeat(60_000);
    let long = format!(
        "time,event,symbol,side,price\n{orders}2009-01-13 10:00,order,NQH9,buy,1\n2009-01-13 10:00,order,YMH9,buy,1\n"
    );
    // This file's symbols reach the table while the long one is being read, and in another order.
    let clocks = "2009-01-13 08:00,clock,,\n".repeat(600) + &"2009-01-13 09:00,clock,,\n".repeat(1200);
    desk.write("other.csv", format!("time,event,symbol,price\n{clocks}2009-01-13 09:30,settle,YMH9,8000\n"));
    let ran = desk
        .write("long.csv", format!("{long}Total\n"))
        .run("replay long.csv other.csv --limits limits.csv --verdicts -");
    assert!(ran.err.contains("long.csv: line 60004 and any after it"), "{}", ran.err);
    let verdicts = ran.ok();
    let last: Vec<_> = verdicts.lines().skip(60_001).map(|line| line.split_once(",,").unwrap().1).collect();
    assert_eq!(last, ["NQH9,reject,no_limits,,", "YMH9,reject,below_limit,7150,"]);
    desk.write("long.csv", format!("{long}2009-01-13 11:00,order,ESH9,buy,x\n"));
    desk.run("replay long.csv").refused(&["long.csv, line 60004", "not a number"]);
}
