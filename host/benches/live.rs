//! Tails, which criterion does not give: a check through shared memory while the table keeps
//! changing, and how late the server's timers fire.

use limitgate::{Entry, Limits, Order, Price, SharedGate, Side, Slot, SoftwareGate, State, Verdict};
use serde_json::{Value, json};
use std::fs::{self, File};
use std::hint::black_box;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::sleep;
use std::time::{Duration, Instant};

const HERE: &str = env!("CARGO_TARGET_TMPDIR");
/// Checks to a sample: one is far quicker than the clock that times it.
const RUN: i64 = 256;

fn serve(options: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_limitgate"));
    command
        .args("serve --backend software --start 2025-04-07T09:00".split(' ').chain(options.split(' ')))
        .current_dir(HERE);
    let log = File::create(Path::new(HERE).join("serve.log")).unwrap();
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(log).spawn().unwrap();
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(b"event,symbol,price,level\nsettle,SPX,5000,\nfixing,ESM5,5000,\n")
        .unwrap();
    sleep(Duration::from_millis(300));
    child
}

fn percentiles<const N: usize>(mut samples: Vec<f64>, wanted: [f64; N]) -> [f64; N] {
    samples.sort_by(f64::total_cmp);
    wanted.map(|share| samples[(samples.len() as f64 * share) as usize])
}

/// The nanoseconds for each of a run of checks.
fn per_check(check: impl Fn(Price) -> Verdict) -> f64 {
    let start = Instant::now();
    (0..RUN).for_each(|nanos| _ = black_box(check(Price::from_nanos(black_box(nanos) + 4_900_000_000_000))));
    start.elapsed().as_nanos() as f64 / RUN as f64
}

fn shared_memory() -> Value {
    let (mut server, done) = (serve("--shared table"), AtomicBool::new(false));
    let (shared, mut software) =
        (SharedGate::open(Path::new(HERE).join("table")).unwrap(), SoftwareGate::default());
    let (contract, slot) = (shared.contract("ESM5").unwrap(), Slot::new(0).unwrap());
    software.load(&[(
        slot,
        Entry::new(State::Open, Some(Limits::new(Price::from_nanos(4_650_000_000_000), Price::MAX))),
    )]);
    let (mut input, start) = (server.stdin.take().unwrap(), Instant::now());
    let figures = std::thread::scope(|scope| {
        let updates = scope.spawn(|| {
            let step = |count: &u64| {
                !done.load(Relaxed)
                    && writeln!(input, "fixing,ESM5,{},", 5000 + count % 2)
                        .map(|()| sleep(Duration::from_micros(20)))
                        .is_ok()
            };
            (0..).take_while(step).count()
        });
        assert_eq!(
            shared.check(contract, Side::Buy, Some(Price::from_nanos(4_900_000_000_000))),
            Verdict::Accept
        );
        let in_turns = |_| {
            (
                per_check(|price| shared.check(black_box(contract), Side::Buy, Some(price))),
                per_check(|price| software.check(Order::limit(black_box(slot), Side::Buy, price))),
            )
        };
        let (theirs, ours) = (0..2_000_000).map(in_turns).unzip();
        let [theirs, ours] = [theirs, ours].map(|samples| percentiles(samples, [0.5, 0.999]));
        done.store(true, Relaxed);
        let rate = updates.join().unwrap() as f64 / start.elapsed().as_secs_f64();
        json!({ "shared/median": theirs[0], "shared/tail": theirs[1], "own/median": ours[0], "own/tail": ours[1], "shared/updates": rate })
    });
    drop(input);
    assert!(server.wait().unwrap().success());
    figures
}

/// Ten-minute halts at 60,000 times the speed, each journalled.
fn timers() -> [f64; 2] {
    fs::remove_dir_all(Path::new(HERE).join("journal")).ok();
    let mut server = serve("--speed 60000 --journal journal --shared table");
    for _ in 0..1500 {
        server.stdin.as_mut().unwrap().write_all(b"nyse_halt,,,1\n").unwrap();
        sleep(Duration::from_millis(15));
    }
    assert!(server.wait().unwrap().success());
    let log = fs::read_to_string(Path::new(HERE).join("serve.log")).unwrap();
    percentiles(
        log.lines()
            .flat_map(serde_json::from_str::<Value>)
            .flat_map(|entry| entry["late_ns"].as_f64())
            .collect(),
        [0.5, 0.99],
    )
}

fn main() {
    // `cargo test --all-targets` runs this too, with no argument.
    if std::env::args().any(|word| word == "--bench") {
        let (mut figures, [median, tail]) = (shared_memory(), timers());
        (figures["timers/median"], figures["timers/tail"]) = (median.into(), tail.into());
        fs::write(Path::new(HERE).join("live.json"), figures.to_string()).unwrap();
    }
}
