//! What the benchmarks share: the instruments, a real server, and an exchange that does the least it can.

use limitgate::Side;
use limitgate_globex::ilink::frames::{append, first_frame};
use limitgate_globex::ilink::layout::*;
use limitgate_globex::{Class, Code, Instrument, encode};
use limitgate_rehearsal::{FUTURE, FeedAddresses, Feeds, Trading, day, instruments, on_wire};
use serde_json::Value;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

pub const OPEN: Trading = Trading { is_open: true, low: 4650, high: None, offer: 4800 };

/// Every check is on, and none refuses.
const RISK: &str = "version = 1
[accounts.desk]
default = true
max_working = 10000000
max_rate = 1000000
max_repeats = 10000000
max_loss = 1000000
[accounts.desk.products.ES]
max_order = 50
max_value = 100000000
max_through = 100
max_position = 10000000";

/// Five months of each of four products with their calendar spreads, and 20,000 options in 40 series.
pub fn listed() -> Vec<Instrument> {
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
    for name in series.flat_map(|code| ["K5", "M5"].map(|month| format!("{code}{month}"))) {
        for strike in 0..500 {
            all.push(Instrument {
                id: 2000 + all.len() as u32,
                symbol: format!("{name} P{}", 3500 + 5 * strike).into(),
                ..put.clone()
            });
        }
    }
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

/// A server as a firm would run it, with a journal, an audit trail, a risk file and a feed. Gives its gateway's address.
pub fn serve(name: &str, listed: &[Instrument], upstream: SocketAddr) -> (Process, SocketAddr, Feeds) {
    let (folder, addresses) = (folder(name), FeedAddresses::on_loopback().unwrap());
    fs::write(folder.join("config.xml"), addresses.config_xml()).unwrap();
    fs::write(folder.join("secdef.dat"), listed.iter().map(encode::secdef::line).collect::<String>())
        .unwrap();
    fs::write(folder.join("risk.toml"), RISK).unwrap();
    let options = format!(
        "serve --backend software --start 2025-04-07T09:00 --journal journal --verdicts verdicts.csv --risk risk.toml \
         --instruments secdef.dat --channels config.xml --feed 310 --gateway 127.0.0.1:0={upstream}"
    );
    let mut command = Command::new(env!("CARGO_BIN_EXE_limitgate"));
    command.args(options.split_whitespace()).current_dir(&folder).stdin(Stdio::null());
    let process = Process(command.stderr(File::create(folder.join("log")).unwrap()).spawn().unwrap());
    let logged = |part: &str| {
        for _ in 0..3000 {
            if let Some(line) =
                fs::read_to_string(folder.join("log")).unwrap().lines().find(|line| line.contains(part))
            {
                return serde_json::from_str::<Value>(line).unwrap();
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("the server never logged {part}");
    };
    logged("\"ready\"");
    let mut feeds = Feeds::new(addresses, OPEN, day::LAST_FIXING, 0).unwrap();
    feeds.send(&[]).and_then(|()| feeds.send_loops()).unwrap();
    logged("the feed's limits are in force");
    (process, logged("listening")["listen"].as_str().unwrap().parse().unwrap(), feeds)
}

/// Acknowledges Establish and every order, and checks nothing.
pub fn exchange() -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let serve = |stream: TcpStream| {
        let (mut wire, mut out) = (Wire::new(stream), Vec::new());
        for number in 0.. {
            let Some(template) = wire.read() else { return };
            out.clear();
            if template == establish::TEMPLATE {
                establishment_ack::NEXT_SEQ_NO
                    .set(append(&mut out, establishment_ack::TEMPLATE, establishment_ack::BLOCK), 1);
            } else {
                use execution_report_new::*;
                let ack = append(&mut out, TEMPLATE, BLOCK);
                SEQ_NUM.set(ack, number);
                CL_ORD_ID.set(ack, new_order::CL_ORD_ID.get(&wire.buffer));
                ORDER_ID.set(ack, number.into());
                ORDER_QTY.set(ack, 1);
            }
            wire.stream.write_all(&out).unwrap();
        }
    };
    std::thread::spawn(move || {
        listener.incoming().flatten().for_each(|stream| drop(std::thread::spawn(move || serve(stream))))
    });
    address
}

/// A connection with one message in flight at a time.
pub struct Wire {
    stream: TcpStream,
    buffer: [u8; 1024],
    order: Vec<u8>,
}

impl Wire {
    fn new(stream: TcpStream) -> Self {
        stream.set_nodelay(true).unwrap();
        Self {
            stream,
            buffer: [0; 1024],
            order: encode::ilink::new_order(FUTURE, Side::Buy, Some(on_wire(4700)), 1, "order"),
        }
    }

    pub fn establish(address: SocketAddr) -> Self {
        let connect = |_| {
            TcpStream::connect(address).inspect_err(|_| std::thread::sleep(Duration::from_millis(20))).ok()
        };
        let (mut wire, mut frame) =
            (Self::new((0..500).find_map(connect).expect("the relay listens")), Vec::new());
        establish::NEXT_SEQ_NO.set(append(&mut frame, establish::TEMPLATE, establish::BLOCK), 1);
        wire.stream.write_all(&frame).unwrap();
        assert_eq!(wire.read(), Some(establishment_ack::TEMPLATE));
        wire
    }

    /// The next frame's template.
    fn read(&mut self) -> Option<u16> {
        let mut length = 0;
        while first_frame(&self.buffer[..length]).unwrap().is_none() {
            length += self.stream.read(&mut self.buffer[length..]).ok().filter(|&more| more > 0)?;
        }
        Some(header::TEMPLATE.get(&self.buffer))
    }

    /// Sends an order, and returns whether it was accepted.
    pub fn order(&mut self) -> bool {
        new_order::SEQ_NUM.update(&mut self.order, |number| number + 1);
        let (mut id, number) = ([0; 20], new_order::SEQ_NUM.get(&self.order));
        write!(&mut id[..], "order{number}").unwrap();
        new_order::CL_ORD_ID.set(&mut self.order, id);
        self.stream.write_all(&self.order).unwrap();
        self.read().expect("the connection lasts") != order_reject::TEMPLATE
    }
}

/// The median and the 99th percentile, in microseconds.
pub fn percentiles(mut samples: Vec<Duration>) -> [f64; 2] {
    samples.sort();
    [50, 99].map(|percent| samples[samples.len() * percent / 100].as_secs_f64() * 1e6)
}
