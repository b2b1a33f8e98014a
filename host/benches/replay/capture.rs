//! Captures of a channel's A and B feeds, and `pcap-parser` walking them.

use crate::day::OPEN;
use etherparse::{SlicedPacket, TransportSlice};
use limitgate::Side;
use limitgate_files::output::capture::Capture;
use limitgate_globex::Instrument;
use limitgate_globex::encode::{mdp, secdef};
use limitgate_globex::mdp::{Header, Top, Update, decode};
use limitgate_market::Time;
use limitgate_rehearsal::{instruments, on_wire};
use pcap_parser::{Block, PcapBlockOwned, PcapError};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::net::SocketAddrV4;
use std::path::Path;

/// Gives `each` the bytes of every packet.
pub fn walk(path: &Path, mut each: impl FnMut(&[u8])) {
    let mut reader = pcap_parser::create_reader(1 << 18, File::open(path).unwrap()).unwrap();
    loop {
        match reader.next() {
            Ok((length, block)) => {
                match block {
                    PcapBlockOwned::Legacy(packet) => each(packet.data),
                    PcapBlockOwned::NG(Block::EnhancedPacket(packet)) => each(packet.data),
                    _ => {}
                }
                reader.consume(length);
            }
            Err(PcapError::Incomplete(_)) => reader.refill().unwrap(),
            Err(PcapError::Eof) => return,
            Err(error) => panic!("{error}"),
        }
    }
}

/// Packets that each move both sides of one of 20 best quotes. One in ten has a trade too.
pub fn made_up() -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(310);
    let packet = |_| {
        let (id, price) = (rng.u32(1..=20), rng.i64(4700..4900));
        let sides = [(Side::Buy, Top::At(on_wire(price - 1))), (Side::Sell, Top::At(on_wire(price)))];
        let trade = (rng.u8(..10) == 0).then(|| mdp::trade(id, on_wire(price), 1));
        mdp::packet(0, 0, &[mdp::book(id, &sides), trade.unwrap_or_default()])
    };
    (0..100_000).map(packet).collect()
}

/// One copy of each packet in a real capture of one channel.
pub fn real(path: &Path) -> Vec<Vec<u8>> {
    let mut packets = BTreeMap::new();
    walk(path, |frame| {
        if let Some(TransportSlice::Udp(udp)) = SlicedPacket::from_ethernet(frame).unwrap().transport {
            packets.insert(Header::of(udp.payload()).unwrap().number, udp.payload().to_vec());
        }
    });
    packets.into_values().collect()
}

/// Writes the packets over and over on both feeds, numbered afresh, until there are `count` frames.
/// Beside the capture goes a `secdef.dat` that gives each of their ids a name, a factor and limits.
pub fn write(packets: &[Vec<u8>], count: u64, path: &Path) {
    let (mut capture, mut ids) = (Capture::default(), BTreeSet::new());
    for (packet, number) in packets.iter().cycle().zip(1..=count / 2) {
        let time = OPEN + number * 10_000;
        let packet = [&(number as u32).to_le_bytes()[..], &time.to_le_bytes(), &packet[12..]].concat();
        for to in [Capture::FEED, SocketAddrV4::new([239, 255, 0, 2].into(), 15310)] {
            capture.datagram(Time(time as i64), to, &packet);
        }
    }
    for packet in packets {
        decode(packet, &mut |update| {
            if let Update::Top { security, .. } | Update::Trade { security, .. } = update {
                ids.insert(security);
            }
        });
    }
    let limits = Some(limitgate::Limits::new("-999999".parse().unwrap(), "999999".parse().unwrap()));
    let named = |id: u32| Instrument {
        id,
        symbol: format!("ID{id}").into(),
        limits,
        updated: OPEN as i64,
        ..instruments()[0].clone()
    };
    let lines: String = ids.into_iter().map(|id| secdef::line(&named(id))).collect();
    fs::write(path, capture.bytes).and(fs::write(path.with_extension("dat"), lines)).unwrap();
}
