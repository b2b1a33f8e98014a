//! Each cost that could grow too fast, at one size and at ten times that size, as a whole process.
//! GNU time reports the peak memory. It prints a Markdown table.

use limitgate_globex::{Class, Code, DisplayFactor, Instrument, encode};
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const SERVE: &str = "serve --backend software --start 2025-04-07T09:00 --journal journal --shared table";
const REPLAY: &str = "replay --backend software";
const REFERENCES: &str = "event,symbol,price,side,ask,id\nsettle,SPX,5074.08,,,\nfixing,ESM5,5110.25,,,\n";

/// Writes the inputs for a size into a folder, and returns the command's words.
type Setup = fn(&Path, usize) -> String;

fn write(path: PathBuf, header: &str, lines: impl Iterator<Item = String>) {
    let mut file = BufWriter::new(File::create(path).unwrap());
    file.write_all(header.as_bytes()).unwrap();
    lines.for_each(|line| writeln!(file, "{line}").unwrap());
}

/// Seconds and MiB. Standard input is the file `lines`, if there is one.
fn run(folder: &Path, words: &str) -> (f64, f64) {
    let input = File::open(folder.join("lines")).map_or_else(|_| Stdio::null(), Stdio::from);
    let mut command = Command::new("time");
    command.args(["-f", "%M", "-o", "peak", env!("CARGO_BIN_EXE_limitgate")]).args(words.split(' '));
    let start = Instant::now();
    let status = command
        .current_dir(folder)
        .stdin(input)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .unwrap();
    assert_eq!(status.code(), Some(if words.ends_with("blank.gz") { 2 } else { 0 }), "{words}");
    let (seconds, peak) = (start.elapsed().as_secs_f64(), fs::read_to_string(folder.join("peak")).unwrap());
    (seconds, peak.lines().last().unwrap().parse::<f64>().unwrap() / 1024.0)
}

fn served(folder: &Path, lines: impl Iterator<Item = String>) -> String {
    write(folder.join("lines"), REFERENCES, lines);
    SERVE.into()
}

fn restarted(folder: &Path, lines: impl Iterator<Item = String>) -> String {
    run(folder, &served(folder, lines));
    fs::remove_file(folder.join("lines")).unwrap();
    SERVE.into()
}

fn quotes(folder: &Path, count: usize) -> String {
    restarted(folder, (0..count).map(|n| format!("quote,ESM5,,,{},", 4900 + n % 97)))
}

fn locks(folder: &Path, count: usize) -> String {
    restarted(folder, (0..count).map(|n| format!("quote,ESM5,,,{}.25,", 4755 + n % 2)))
}

fn watches(folder: &Path, count: usize) -> String {
    served(folder, (1..=count).map(|n| format!("watch,ESM5 P{n},,,,{n}")))
}

fn junk(folder: &Path, count: usize) -> String {
    served(folder, (0..count).map(|n| format!("order,J{n},1,buy,,")))
}

fn pre_open(folder: &Path, count: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    fs::write(
        folder.join("limits.csv"),
        "period,product,band,level1,level2,level3\n2009Q1,YM,400000,800000,850000,900000\n",
    )
    .unwrap();
    let eve = "time,event,symbol,price,side,ask,id\n2009-01-12 15:15,settle,YMH9,1000000,,,\n2009-01-13 08:00,quote,YMH9,,,600000,\n";
    let order = |n: usize| {
        format!("2009-01-13 08:27,order,YMH9,{},{},,{n}", rng.u32(600_000..1_400_000), ["buy", "sell"][n % 2])
    };
    write(folder.join("day.csv"), eve, (0..count).map(order));
    format!("{REPLAY} day.csv --limits limits.csv")
}

fn references(folder: &Path, years: usize) -> String {
    let days = jiff::civil::date(2015, 1, 2).series(jiff::Span::new().days(1)).take(365 * years);
    let day = |date: jiff::civil::Date| {
        let contract = |code: &str| {
            format!("{code}{}{}", ["H", "M", "U", "Z"][(date.month() as usize - 1) / 3], date.year() % 10)
        };
        let pairs = [("SPX", "ES"), ("NDX", "NQ"), ("DJIA", "YM")];
        pairs
            .map(|(index, code)| {
                format!("{date} 15:05,settle,{index},3000\n{date} 15:05,fixing,{},3000", contract(code))
            })
            .join("\n")
    };
    write(
        folder.join("days.csv"),
        "time,event,symbol,price\n",
        days.filter(|date| date.weekday().to_monday_zero_offset() < 5).map(day),
    );
    format!("{REPLAY} days.csv --rules 2020")
}

fn files(folder: &Path, count: usize) -> String {
    (0..count).fold(REPLAY.into(), |mut words, file| {
        let order = |n: usize| {
            format!("2025-04-07 09:{:02}:{:02}.{n:04},order,ESM5,buy,5000,{file}-{n}", n / 3600, n / 60 % 60)
        };
        write(folder.join(format!("{file}.csv")), "time,event,symbol,side,price,id\n", (0..4000).map(order));
        write!(words, " {file}.csv").unwrap();
        words
    })
}

fn blank_lines(folder: &Path, mebibytes: usize) -> String {
    let mut packed = flate2::write::GzEncoder::new(
        File::create(folder.join("blank.gz")).unwrap(),
        flate2::Compression::fast(),
    );
    packed.write_all(b"time,event\n").unwrap();
    (0..mebibytes).for_each(|_| packed.write_all(&vec![b'\n'; 1 << 20]).unwrap());
    format!("{REPLAY} blank.gz")
}

/// Options, with enough unread fields that a line is as long as CME's: about 600 bytes.
fn secdef(folder: &Path, count: usize) -> String {
    let (code, factor) = (Code::new(b"EW").unwrap(), DisplayFactor::new("0.01".parse().unwrap()));
    let unread: String = (0..34).map(|tag| format!("{}=00000000\x01", 37_600 + tag)).collect();
    let line = |n: usize| {
        let class = Class::Option { future: "ESM5".into(), future_id: Some(1) };
        let (symbol, tick) = (format!("EW{}M5 P{}", 1 + n % 4, 1 + n / 4).into(), "0.25".parse().ok());
        let option = Instrument {
            id: 2 + n as u32,
            symbol,
            class,
            group: code,
            asset: code,
            factor,
            tick,
            expiry: Some(1 << 61),
            ..Instrument::default()
        };
        encode::secdef::line(&option).replace('\n', &unread)
    };
    write(folder.join("secdef.dat"), "", (0..count).map(line));
    write(
        folder.join("day.csv"),
        "time,event,symbol,side\n2025-04-07 09:00,order,EW1M5 P1,buy\n",
        std::iter::empty(),
    );
    format!("{REPLAY} day.csv --instruments secdef.dat")
}

const CASES: [(&str, usize, Setup); 9] = [
    ("Lines of `secdef.dat`", 70_000, secdef),
    ("Restart, after this many quotes", 500_000, quotes),
    ("Restart, after this many changes of a lock", 10_000, locks),
    ("Options watched", 4000, watches),
    ("Junk symbols on the socket", 200_000, junk),
    ("Pre-open orders, over 800,000 prices", 20_000, pre_open),
    ("Years of daily references", 1, references),
    ("Overlapping files of 4,000 orders", 100, files),
    ("MiB of blank lines in a gzip, until refused", 100, blank_lines),
];

fn main() {
    // `cargo test --all-targets` runs this too, with no argument.
    if !std::env::args().any(|word| word == "--bench") {
        return;
    }
    println!(
        "| Cost | Size | Seconds | MiB | Ten times the size: seconds | MiB | Time ratio |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (name, size, setup) in CASES {
        let [small, large] = [size, 10 * size].map(|size| {
            let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
            run(folder.path(), &setup(folder.path(), size))
        });
        println!(
            "| {name} | {size} | {:.3} | {:.0} | {:.3} | {:.0} | {:.1} |",
            small.0,
            small.1,
            large.0,
            large.1,
            large.0 / small.0
        );
    }
}
