//! The made-up exchange and the real server, in two network namespaces with the card between them.

use crate::link::{Cable, enter_network};
use limitgate_rehearsal::{Exchange, FeedAddresses, Feeds, day};
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::SocketAddr;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;
use tun_tap::Iface;

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        rustix::process::kill_process(
            rustix::process::Pid::from_child(&self.0),
            rustix::process::Signal::TERM,
        )
        .ok();
        self.0.wait().ok();
    }
}

fn status(folder: &Path) -> Option<Value> {
    let (mut socket, mut line) = (UnixStream::connect(folder.join("socket")).ok()?, String::new());
    socket
        .write_all(b"{\"query\":\"status\"}\n")
        .and_then(|()| BufReader::new(socket).read_line(&mut line))
        .ok()?;
    serde_json::from_str(&line).ok()
}

/// One account, since a card cannot tell traders apart.
pub const RISK: &str = "version = 1
[accounts.desk]
default = true
products.ES = { max_order = 50, max_position = 100, options.max_position = 20 }
";

pub struct Site {
    server: Server,
    pub exchange: Exchange,
    /// That of a second session.
    pub other_address: SocketAddr,
    pub feeds: Feeds,
    cable: Cable,
    folder: tempfile::TempDir,
}

/// What is left when the server has stopped.
pub struct Remains {
    pub exchange: Exchange,
    pub tallies: Value,
    /// The audit trail's rows, by column.
    pub rows: Vec<BTreeMap<String, String>>,
    folder: tempfile::TempDir,
}

impl Site {
    /// `flags` are more of the server's, and the market is as at `minute`.
    pub fn new(flags: &str, minute: u32, risk: &str) -> Self {
        Self::cabled(flags, minute, risk, Cable::join)
    }

    /// `join` is given the firm's end of the cable, and the exchange's.
    pub fn cabled(flags: &str, minute: u32, risk: &str, join: fn(Iface, Iface) -> Cable) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let groups = FeedAddresses([1, 2, 3, 4].map(|group| ([239, 255, 0, group], 14310).into()));
        let exchange_tap = enter_network("198.51.100.1", "192.0.2.10");
        let exchange = Exchange::listen(([198, 51, 100, 1], 9000).into(), day::trading(minute)).unwrap();
        let other_address = exchange.also_listen(([198, 51, 100, 1], 9001).into()).unwrap();
        let feeds = Feeds::new(groups, day::trading(minute), day::LAST_FIXING, 48_210).unwrap();
        let cable = join(enter_network("192.0.2.10", "198.51.100.1"), exchange_tap);

        std::fs::write(folder.path().join("config.xml"), groups.config_xml()).unwrap();
        std::fs::write(folder.path().join("risk.toml"), risk).unwrap();
        let words = format!(
            "serve --backend card --card {} --channels config.xml --feed 310 --risk risk.toml \
             --card-session 192.0.2.10=198.51.100.1:9000/ABC123 --card-session 192.0.2.10=198.51.100.1:9001/ABC123 \
             --socket socket --journal journal --verdicts verdicts.csv {flags}",
            cable.port.display()
        );
        let mut command = Command::new(env!("CARGO_BIN_EXE_limitgate"));
        let server = Server(command.args(words.split(' ')).current_dir(&folder).spawn().unwrap());
        let mut tries = (0..600).inspect(|_| std::thread::sleep(Duration::from_millis(50)));
        tries.find_map(|_| status(folder.path())).expect("the server starts");
        Self { server, exchange, other_address, feeds, cable, folder }
    }

    /// Runs one of the operator's commands.
    pub fn command(&self, words: &str) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_limitgate"));
        assert!(
            command
                .args(words.split(' '))
                .args(["--socket", "socket"])
                .current_dir(&self.folder)
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn status(&self) -> Value {
        status(self.folder.path()).unwrap()
    }

    /// Sends the loops until the server has the market, and the card has all that the server has.
    pub fn await_loading(&mut self) {
        let mut tries = (0..100).map(|_| {
            self.feeds.send(&[]).and_then(|()| self.feeds.send_loops()).unwrap();
            std::thread::sleep(Duration::from_millis(150));
            let status = self.status();
            status["gate"] == "open"
                && status["products"][0]["state"] == "open"
                && status["cable"]["loading"] == false
        });
        assert!((0..3).all(|_| tries.any(|is_loaded| is_loaded)), "the card is never loaded");
    }

    pub fn stop(self) -> Remains {
        let tallies = self.status()["cable"]["tallies"].clone();
        drop(self.server);
        std::fs::write(self.folder.path().join("departed.pcap"), self.cable.cut()).unwrap();
        let mut trail = csv::Reader::from_path(self.folder.path().join("verdicts.csv")).unwrap();
        Remains {
            exchange: self.exchange,
            tallies,
            rows: trail.deserialize().map(Result::unwrap).collect(),
            folder: self.folder,
        }
    }
}

impl Remains {
    /// How many of the frames that have left the card match this filter of Wireshark's.
    pub fn packets_where(&self, filter: &str) -> usize {
        let checks = ["ip", "tcp", "udp"].map(|layer| format!("-o{layer}.check_checksum:TRUE"));
        let mut tshark = Command::new("tshark");
        let ran = tshark
            .args(checks)
            .args(["-Y", filter, "-r", "departed.pcap"])
            .current_dir(&self.folder)
            .output()
            .unwrap();
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        ran.stdout.lines().count()
    }
}
