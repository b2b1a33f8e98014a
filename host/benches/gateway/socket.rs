//! Round trips of an order over the server's Unix socket, beside a process that only echoes the line.

use crate::stage::{Process, folder, percentiles, verdict};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// The two take turns, so that each meets the same noise.
const TURNS: usize = 400;
const ORDERS_PER_TURN: usize = 250;
const TARGET: f64 = 1.5;
const ORDER: &str = "{\"event\":\"order\",\"symbol\":\"ESM5\",\"side\":\"buy\",\"price\":\"4900.25\",\"qty\":1,\"id\":\"a1\"}\n";

/// The whole of the baseline's process: a blocking read and a write.
pub fn echo() {
    let (mut stream, mut buffer) = (UnixListener::bind("echo.sock").unwrap().accept().unwrap().0, [0; 1024]);
    while let Ok(length @ 1..) = stream.read(&mut buffer) {
        stream.write_all(&buffer[..length]).unwrap();
    }
}

struct Client(BufReader<UnixStream>, String);

impl Client {
    fn connect(path: &Path) -> Self {
        let connect =
            |_| UnixStream::connect(path).inspect_err(|_| std::thread::sleep(Duration::from_millis(20))).ok();
        Self(BufReader::new((0..500).find_map(connect).expect("it listens")), String::new())
    }

    fn ask(&mut self, line: &str) -> &str {
        self.1.clear();
        self.0.get_mut().write_all(line.as_bytes()).and_then(|()| self.0.read_line(&mut self.1)).unwrap();
        &self.1
    }
}

pub fn run() {
    let folder = folder("socket");
    let start = |program: &Path, words: &str| {
        Process(
            Command::new(program)
                .args(words.split(' '))
                .current_dir(&folder)
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    };
    let options = "serve --backend software --start 2025-04-07T09:00 --journal journal --verdicts verdicts.csv --shared table --socket gate.sock";
    let _processes = [
        start(&std::env::current_exe().unwrap(), "--echo"),
        start(Path::new(env!("CARGO_BIN_EXE_limitgate")), options),
    ];
    let mut paths = ["echo.sock", "gate.sock"].map(|name| (Client::connect(&folder.join(name)), Vec::new()));
    let gate = &mut paths[1].0;
    gate.ask("{\"event\":\"settle\",\"symbol\":\"SPX\",\"price\":5000}\n");
    gate.ask("{\"event\":\"fixing\",\"symbol\":\"ESM5\",\"price\":5000}\n");
    assert!(gate.ask(ORDER).contains("\"accept\""));
    for _ in 0..TURNS {
        for (client, samples) in &mut paths {
            for _ in 0..ORDERS_PER_TURN {
                let start = Instant::now();
                client.ask(ORDER);
                samples.push(start.elapsed());
            }
        }
    }
    let [echo, ours] = paths.map(|(_, samples)| percentiles(samples));
    let [median, tail] = [0, 1].map(|part| {
        format!(
            "{:.1} µs beside {:.1}, or {}",
            ours[part],
            echo[part],
            verdict(ours[part] / echo[part], TARGET)
        )
    });
    println!(
        "- A socket round trip beside an echo: {median} at the median, and {tail} at the 99th percentile."
    );
}
