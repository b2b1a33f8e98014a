//! Writes events as a pcap file, in Globex's own units: the market's as MDP 3.0, and orders as iLink 3.
//!
//! Every address in it is from a range that is kept for documentation or for local use.

use etherparse::PacketBuilder;
use limitgate_engine::{Event, Kind};
use limitgate_gate::{Price, Side};
use limitgate_globex::encode::{ilink, mdp};
use limitgate_globex::mdp::{Reference, Top};
use limitgate_globex::{DisplayFactor, Instrument};
use limitgate_market::time::SECOND;
use limitgate_market::{News, Points, Time};
use std::net::{Ipv4Addr, SocketAddrV4};

const FIRM: [u8; 4] = [192, 0, 2, 1];
const EXCHANGE: [u8; 4] = [192, 0, 2, 2];
const HEARTBEAT: i64 = 30 * SECOND;
/// A pcap header for Ethernet, with times in nanoseconds.
const HEADER: [u32; 6] = [0xa1b2_3c4d, 0x0004_0002, 0, 0, 65_535, 1];

pub struct Capture {
    pub bytes: Vec<u8>,
    /// The number and the time of the feed's last packet.
    last_packet: Option<(u32, Time)>,
    tcp_sequence: u32,
}

impl Default for Capture {
    fn default() -> Self {
        Self {
            bytes: HEADER.iter().flat_map(|word| word.to_le_bytes()).collect(),
            last_packet: None,
            tcp_sequence: 1,
        }
    }
}

impl Capture {
    /// Where the incremental feed is sent.
    pub const FEED: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 255, 0, 1), 14310);

    /// Adds the event, if the wire has a message for it. A settlement or a fixing is of the day it is sent on.
    pub fn event(&mut self, event: &Event, instrument: &Instrument) {
        let (security, factor, id) =
            (instrument.id, instrument.factor.unwrap_or(DisplayFactor::ONE), event.id.text());
        let top = |price: Option<Price>| price.map_or(Top::Empty, |price| Top::At(factor.to_wire(price)));
        let reference = |is_fixing: bool, price: Points| {
            mdp::reference(
                security,
                Reference {
                    is_fixing,
                    price: factor.to_wire(price.price()),
                    date: event.time.chicago().date(),
                },
            )
        };
        self.keep_alive(event.time);
        match event.kind {
            Kind::Order { side, price, qty, .. } => self.ilink(
                event.time,
                &ilink::new_order(security, side, price.map(|price| factor.to_wire(price)), qty, &id),
            ),
            Kind::Cancel => self.ilink(event.time, &ilink::cancel(security, &id)),
            Kind::Quote(quote) => self.mdp(
                event.time,
                mdp::book(security, &[(Side::Buy, top(quote.bid)), (Side::Sell, top(quote.ask))]),
            ),
            Kind::Trade { price, qty } => {
                self.mdp(event.time, mdp::trade(security, factor.to_wire(price), qty))
            }
            Kind::News(News::Settle(price)) => self.mdp(event.time, reference(false, price)),
            Kind::News(News::Fixing(price)) => self.mdp(event.time, reference(true, price)),
            _ => {}
        }
    }

    /// Adds the heartbeats that the feed would have sent by `time`.
    pub fn keep_alive(&mut self, time: Time) {
        while let Some((_, last)) = self.last_packet.filter(|(_, last)| last.0 + HEARTBEAT < time.0) {
            self.mdp(Time(last.0 + HEARTBEAT), mdp::heartbeat());
        }
    }

    /// Adds the feed's next packet.
    pub fn mdp(&mut self, time: Time, message: Vec<u8>) {
        let number = self.last_packet.map_or(1, |(number, _)| number + 1);
        self.last_packet = Some((number, time));
        self.datagram(time, Self::FEED, &mdp::packet(number, time.0 as u64, &[message]));
    }

    pub fn datagram(&mut self, time: Time, to: SocketAddrV4, payload: &[u8]) {
        let packet = PacketBuilder::ethernet2([2, 0, 0, 0, 0, 2], [1, 0, 0x5e, 0x7f, 0, 1])
            .ipv4(EXCHANGE, to.ip().octets(), 1)
            .udp(to.port(), to.port());
        let mut frame = Vec::new();
        packet.write(&mut frame, payload).expect("a message is far smaller than a datagram may be");
        self.frame(time, &frame);
    }

    /// Adds bytes from the firm to the exchange.
    pub fn ilink(&mut self, time: Time, payload: &[u8]) {
        let packet = PacketBuilder::ethernet2([2, 0, 0, 0, 0, 1], [2, 0, 0, 0, 0, 2])
            .ipv4(FIRM, EXCHANGE, 1)
            .tcp(50_000, 9000, self.tcp_sequence, 65_535)
            .ack(1);
        let mut frame = Vec::new();
        packet.write(&mut frame, payload).expect("a message is far smaller than a segment may be");
        self.tcp_sequence = self.tcp_sequence.wrapping_add(payload.len() as u32);
        self.frame(time, &frame);
    }

    /// Adds a frame as it is.
    pub fn frame(&mut self, time: Time, frame: &[u8]) {
        let header =
            [(time.0 / SECOND) as u32, (time.0 % SECOND) as u32, frame.len() as u32, frame.len() as u32];
        self.bytes.extend(header.iter().flat_map(|word| word.to_le_bytes()).chain(frame.iter().copied()));
    }
}
