//! What the benchmarks share: the instruments, and a real server.

use limitgate_globex::{Class, Code, Instrument, encode};
use limitgate_rehearsal::{FUTURE, FeedAddresses, Feeds, Trading, day, instruments};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use std::fs::{self, File};
use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

pub const OPEN: Trading = Trading { is_open: true, low: 4650, high: None, offer: 4800 };

/// Every check is on, and none refuses.
pub const RISK: &str = "version = 1
[accounts.desk]
default = true
max_working = 10000000
max_rate = 1000000
max_repeats = 10000000
max_loss = 100000000
[accounts.desk.products.ES]
max_order = 50
max_value = 100000000
max_through = 100
max_position = 10000000
[accounts.desk.products.ES.options]
max_order = 50
max_value = 100000000
max_through = 100
max_position = 10000000";

/// Five months of each of four products with their calendar spreads, which make 60, and then options on ESM5.
/// Those are in series of 500 strikes, or in 200 series if there are more than that would hold.
pub fn listed(count: usize) -> Vec<Instrument> {
    let ([future, put], months) = (instruments(), ["M5", "U5", "Z5", "H6", "M6"]);
    let mut all = vec![future.clone()];
    for product in ["ES", "MES", "NQ", "MNQ"] {
        let code = Code::new(product.as_bytes()).unwrap();
        let (first, of_product) =
            (2000 + all.len() as u32, Instrument { group: code, asset: code, ..future.clone() });
        let ids =
            [0, 1, 2, 3, 4].map(|month| if (product, month) == ("ES", 0) { FUTURE } else { first + month });
        all.extend(months.iter().zip(ids).map(|(month, id)| Instrument {
            id,
            symbol: format!("{product}{month}").into(),
            ..of_product.clone()
        }));
        for (near, far) in (0..5).flat_map(|near| (near + 1..5).map(move |far| (near, far))) {
            let (symbol, class) = (
                format!("{product}{}-{product}{}", months[near], months[far]),
                Class::Spread([ids[near], ids[far]].into()),
            );
            all.push(Instrument {
                id: 2000 + all.len() as u32,
                symbol: symbol.into(),
                class,
                ..of_product.clone()
            });
        }
    }
    let series = (1..=4).flat_map(|week| {
        ["E#A", "E#B", "E#C", "E#D", "EW#"].map(|code| code.replace('#', &week.to_string()))
    });
    let months = ["K5", "M5", "N5", "Q5", "U5", "V5", "X5", "Z5", "F6", "G6"];
    let names = months.iter().flat_map(|month| series.clone().map(move |code| format!("{code}{month}")));
    for name in names {
        for strike in 0..count.div_ceil(200).max(500) {
            all.push(Instrument {
                id: 2000 + all.len() as u32,
                symbol: format!("{name} P{}", 3500 + 5 * strike).into(),
                ..put.clone()
            });
        }
    }
    all.truncate(1 + count);
    all.split_off(1)
}

pub fn folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::remove_dir_all(&folder).ok();
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Killed when dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

impl Process {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }
}

pub fn free_address() -> SocketAddr {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap()
}

/// The files and the addresses of a server as a firm would run it, with a journal, an audit trail, a risk file
/// and a feed.
pub struct Site {
    pub folder: PathBuf,
    pub gateway: SocketAddr,
    /// Where the gateway connects to. It is the address of `upstream`, unless that is changed.
    pub exchange: SocketAddr,
    pub upstream: TcpListener,
    pub feeds: Feeds,
    pub start: &'static str,
}

impl Site {
    pub fn new(name: &str, listed: &[Instrument]) -> Self {
        let (folder, addresses) = (folder(name), FeedAddresses::on_loopback().unwrap());
        fs::write(folder.join("config.xml"), addresses.config_xml()).unwrap();
        fs::write(folder.join("secdef.dat"), listed.iter().map(encode::secdef::line).collect::<String>())
            .unwrap();
        fs::write(folder.join("risk.toml"), RISK).unwrap();
        let (upstream, feeds) = (
            TcpListener::bind("127.0.0.1:0").unwrap(),
            Feeds::new(addresses, OPEN, day::LAST_FIXING, 0).unwrap(),
        );
        Self {
            folder,
            gateway: free_address(),
            exchange: upstream.local_addr().unwrap(),
            upstream,
            feeds,
            start: "2025-04-07T09:00",
        }
    }

    pub fn spawn(&self, more: &str) -> Process {
        let Self { gateway, exchange, start, .. } = self;
        let options = format!(
            "serve --backend software --start {start} --journal journal --verdicts verdicts.csv --risk risk.toml \
             --instruments secdef.dat --channels config.xml --feed 310 --gateway {gateway}={exchange} {more}"
        );
        let mut command = Command::new(env!("CARGO_BIN_EXE_limitgate"));
        command.args(options.split_whitespace()).current_dir(&self.folder).stdin(Stdio::null());
        Process(command.stderr(File::create(self.folder.join("log")).unwrap()).spawn().unwrap())
    }

    /// The first line of the log that has this in it.
    pub fn find_logged(&self, part: &str) -> Option<Value> {
        let log = fs::read_to_string(self.folder.join("log")).unwrap();
        serde_json::from_str(log.lines().find(|line| line.contains(part))?).ok()
    }

    /// Waits for such a line.
    pub fn logged(&self, part: &str) -> Value {
        for _ in 0..12_000 {
            if let Some(line) = self.find_logged(part) {
                return line;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        panic!("the server never logged {part}");
    }

    /// A server whose market is open.
    pub fn serve(&mut self, more: &str) -> Process {
        let process = self.spawn(more);
        self.logged("\"ready\"");
        self.feeds.send(&[]).and_then(|()| self.feeds.send_loops()).unwrap();
        self.logged("the feed's limits are in force");
        process
    }
}

pub fn verdict(ratio: f64, target: f64) -> String {
    format!("{ratio:.2} times (target: {target}, {})", if ratio <= target { "met" } else { "**missed**" })
}

/// The median and the 99th percentile, in microseconds.
pub fn percentiles(mut samples: Vec<Duration>) -> [f64; 2] {
    samples.sort();
    [50, 99].map(|percent| samples[samples.len() * percent / 100].as_secs_f64() * 1e6)
}
