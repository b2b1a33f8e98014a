//! `limitgate replay` as a whole process, beside a library that only decodes the same file.
//!
//! If `LIMITGATE_DATA` names the folder of public data, real files are timed too.

mod capture;
mod day;

use dbn::decode::{DbnDecoder, DecodeRecordRef};
use serde_json::{Map, Value};
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const EVENTS: u64 = 5_000_000;
const ROUNDS: usize = 21;
const DAY: &str = "--limits limits.csv eve.csv";
const HERE: &str = env!("CARGO_TARGET_TMPDIR");

fn replay(words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_limitgate"));
    command.args("replay --backend software".split(' ').chain(words.split(' ')));
    command.current_dir(HERE).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

fn decode(path: &Path) -> u64 {
    let mut count = 0;
    if path.extension().is_some_and(|end| end == "csv") {
        let (mut reader, mut row) = (csv::Reader::from_path(path).unwrap(), csv::ByteRecord::new());
        while reader.read_byte_record(&mut row).unwrap() {
            count += 1;
        }
    } else if path.extension().is_some_and(|end| end == "pcap") {
        capture::walk(path, |frame| count += u64::from(!std::hint::black_box(frame).is_empty()));
    } else {
        let mut source: Box<dyn Read> = Box::new(File::open(path).unwrap());
        if path.extension().is_some_and(|end| end == "zst") {
            source = Box::new(zstd::Decoder::new(source).unwrap());
        }
        let mut decoder = DbnDecoder::with_upgrade_policy(source, dbn::VersionUpgradePolicy::AsIs).unwrap();
        while let Some(record) = decoder.decode_record_ref().unwrap() {
            count += u64::from(std::hint::black_box(record).header().instrument_id == 7);
        }
    }
    count
}

/// The median nanoseconds for an event of each job. The jobs take turns, so that a busy spell of the
/// machine slows them all alike.
fn in_turns(jobs: &[&dyn Fn()]) -> Vec<f64> {
    let mut samples = vec![Vec::new(); jobs.len()];
    for _ in 0..ROUNDS {
        for (job, samples) in jobs.iter().zip(&mut samples) {
            let start = Instant::now();
            job();
            samples.push(start.elapsed());
        }
    }
    samples.iter_mut().for_each(|times| times.sort());
    samples.iter().map(|times| times[ROUNDS / 2].as_nanos() as f64 / EVENTS as f64).collect()
}

fn beside_decoding(figures: &mut Map<String, Value>) {
    let path = |name: &str| Path::new(HERE).join(name);
    fs::write(path("eve.csv"), day::EVE).and(fs::write(path("limits.csv"), day::LIMITS)).unwrap();
    let create = |name: &str| File::create(path(name)).unwrap();
    day::write_dbn(day::records(EVENTS), create("day.dbn"));
    day::write_dbn(day::records(EVENTS), zstd::Encoder::new(create("day.dbn.zst"), 0).unwrap().auto_finish());
    day::write_csv(EVENTS, create("day.csv"));
    capture::write(&capture::made_up(), EVENTS, &path("day.pcap"));
    let mut files =
        vec![("dbn-zstd", "day.dbn.zst"), ("dbn", "day.dbn"), ("csv", "day.csv"), ("mdp", "day.pcap")];
    if let Some(data) = std::env::var_os("LIMITGATE_DATA").map(|folder| Path::new(&folder).join("data")) {
        day::write_dbn(
            day::repeated(&data.join("dbn/esh4-2023-12-25.mbo.dbn.zst"), EVENTS),
            create("real.dbn"),
        );
        capture::write(
            &capture::real(&data.join("cme/mdp3-v8-channel320.pcapng")),
            EVENTS,
            &path("real.pcap"),
        );
        files.extend([("dbn-real", "real.dbn"), ("mdp-real", "real.pcap")]);
    }
    for (name, file) in files {
        File::open(path(file)).and_then(|file| file.sync_all()).unwrap();
        let words = match file.strip_suffix(".pcap") {
            Some(stem) => format!("{file} --rules exchange --instruments {stem}.dat"),
            None => format!("{DAY} {file}"),
        };
        let run = |words: &str| assert!(replay(words).status().unwrap().success());
        let jobs: [&dyn Fn(); 3] = [&|| assert_eq!(decode(&path(file)), EVENTS), &|| run(&words), &|| {
            run(&format!("{words} --verdicts /dev/null"))
        }];
        let times = in_turns(if name == "csv" { &jobs } else { &jobs[..2] });
        for (job, time) in ["decode", "replay", "verdicts"].into_iter().zip(times) {
            figures.insert(format!("{name}/{job}"), time.into());
        }
    }
}

/// One timed run of each size, with every output on. GNU time reports the peak memory.
fn in_proportion(figures: &mut Map<String, Value>) {
    for millions in [5, 50] {
        let file = tempfile::NamedTempFile::new_in(HERE).unwrap();
        day::write_dbn(
            day::records(millions * 1_000_000),
            zstd::Encoder::new(file.as_file(), 1).unwrap().auto_finish(),
        );
        file.as_file().sync_all().unwrap();
        let inner = replay(&format!("{DAY} --verdicts /dev/null --timeline timeline.csv --report day.html"));
        let start = Instant::now();
        let run = Command::new("time")
            .args(["-f", "%M"])
            .arg(inner.get_program())
            .args(inner.get_args())
            .arg(file.path())
            .current_dir(HERE)
            .output()
            .unwrap();
        assert!(run.status.success());
        figures.insert(
            format!("scale/{millions}"),
            (start.elapsed().as_secs_f64() * 1e3 / millions as f64).into(),
        );
        figures.insert(
            format!("kib/{millions}"),
            String::from_utf8_lossy(&run.stderr).trim().parse::<u64>().unwrap().into(),
        );
        figures.insert(
            format!("page/{millions}"),
            fs::metadata(Path::new(HERE).join("day.html")).unwrap().len().into(),
        );
    }
}

fn main() {
    // `cargo test --all-targets` runs this too, with no argument.
    if std::env::args().any(|word| word == "--bench") {
        let mut figures = Map::new();
        beside_decoding(&mut figures);
        in_proportion(&mut figures);
        fs::write(Path::new(HERE).join("replay.json"), Value::from(figures).to_string()).unwrap();
    }
}
