//! `limitgate replay` as a whole process, beside a library that only decodes the same file.
//!
//! If `LIMITGATE_DATA` names the folder of public data, real files are timed too.

mod capture;
mod day;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use dbn::decode::{DbnDecoder, DecodeRecordRef};
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const EVENTS: u64 = 5_000_000;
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

fn beside_decoding(criterion: &mut Criterion) {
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
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(EVENTS)).sample_size(10).sampling_mode(SamplingMode::Flat);
        group.bench_function("decode", |bencher| bencher.iter(|| assert_eq!(decode(&path(file)), EVENTS)));
        let words = match file.strip_suffix(".pcap") {
            Some(stem) => format!("{file} --rules exchange --instruments {stem}.dat"),
            None => format!("{DAY} {file}"),
        };
        let with_verdicts = (name == "csv").then(|| ("verdicts", format!("{words} --verdicts /dev/null")));
        for (name, words) in [("replay", words)].into_iter().chain(with_verdicts) {
            group.bench_function(name, |bencher| {
                bencher.iter(|| assert!(replay(&words).status().unwrap().success()))
            });
        }
    }
}

/// One timed run of each size, with every output on. GNU time reports the peak memory.
fn in_proportion(_: &mut Criterion) {
    let mut figures = serde_json::Map::new();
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
    fs::write(Path::new(HERE).join("scale.json"), serde_json::to_string(&figures).unwrap()).unwrap();
}

criterion_group!(benches, beside_decoding, in_proportion);
criterion_main!(benches);
