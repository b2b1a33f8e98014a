//! A listed card, a firm's end of a connection, and frames that etherparse builds and checks.

use crate::common::{future_and_options, loaded};
use etherparse::{NetSlice, PacketBuilder, SlicedPacket, TcpOptionElement, TransportSlice};
use limitgate_abi::verdict;
use limitgate_driver::{Card, Flows, OrderNetwork, Recorded, Session};
use limitgate_globex::WirePrice;
use limitgate_sim::{CableCard, Departure};
use std::net::SocketAddrV4;

pub const FIRM: [u8; 4] = [192, 0, 2, 10];
pub const EXCHANGE: [u8; 4] = [198, 51, 100, 1];
pub const FEED: [u8; 4] = [233, 252, 0, 1];
/// The security ids of the future, whose limits are 100 and 200, and of one of its options.
pub const FUTURE: u32 = 77;
pub const OPTION: u32 = 78;
pub const NO_PRICE: i64 = i64::MAX;

pub fn flows() -> Flows {
    let session = |port| format!("192.0.2.10=198.51.100.1:{port}").parse::<Session>().unwrap();
    let network: OrderNetwork = "198.51.100.0/24:9000-9099".parse().unwrap();
    let feeds = (14310..14318).map(|port| SocketAddrV4::new(FEED.into(), port));
    let mut flows = Flows::new((9000..9032).map(session).collect(), feeds.collect(), network).unwrap();
    flows.rewrites = u16::MAX;
    flows
}

pub fn card() -> Card<CableCard> {
    let mut card = loaded(CableCard::default(), &future_and_options());
    card.bind(FUTURE, 1).and_then(|()| card.bind(OPTION, 2)).and_then(|()| card.list(&flows())).unwrap();
    card
}

/// Sends the firm's frames back to back, and returns those that reach the exchange.
pub fn pass(card: &mut Card<CableCard>, frames: &[Vec<u8>]) -> Vec<Departure> {
    frames.iter().for_each(|frame| card.bus().outbound.send(frame));
    card.bus().drain();
    std::mem::take(&mut card.bus().outbound.departed)
}

pub fn records(card: &mut Card<CableCard>) -> Vec<Recorded> {
    let mut all = Vec::new();
    let take = |segment| {
        all.push(segment);
        true
    };
    assert!(card.records(take).unwrap());
    all
}

/// The verdict on each order among the records: that of its first price which is refused, or else of its first.
pub fn verdicts(records: &[Recorded]) -> Vec<usize> {
    let orders = records
        .iter()
        .flat_map(|segment| segment.rulings.chunk_by(|one, other| one.position == other.position));
    orders
        .map(|order| {
            order.iter().map(|ruling| ruling.verdict as usize).min_by_key(|&code| passes(code)).unwrap()
        })
        .collect()
}

pub fn passes(code: usize) -> bool {
    [verdict::ACCEPT, verdict::QUEUE].contains(&code)
}

/// A connection that sends each message in its turn.
pub struct Trader {
    pub firm: Connection,
    pub sent: usize,
}

impl Trader {
    pub fn new(card: &mut Card<CableCard>, place: u16) -> Self {
        Self { firm: Connection::new(place).open(card), sent: 0 }
    }

    pub fn segment(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.sent += bytes.len();
        self.firm.segment(self.sent - bytes.len(), bytes)
    }

    /// Sends one segment, and returns its payload as the exchange gets it.
    pub fn send(&mut self, card: &mut Card<CableCard>, bytes: &[u8]) -> Vec<u8> {
        payload(&pass(card, &[self.segment(bytes)])[0].bytes).unwrap()
    }

    /// Sends one order, checks that it has been rewritten only if it was refused, and returns its verdict.
    pub fn ask(&mut self, card: &mut Card<CableCard>, order: &[u8]) -> usize {
        let got = self.send(card, order);
        let [code] = verdicts(&records(card))[..] else { panic!("not one verdict") };
        assert_eq!(was_refused(order, &got), !passes(code));
        code
    }
}

pub fn on_wire(price: i64) -> WirePrice {
    WirePrice::new(price).unwrap()
}

/// The tallies that are not zero, but for that of all frames.
pub fn tallies(card: &mut Card<CableCard>) -> Vec<(&'static str, u32)> {
    card.tallies().unwrap().into_iter().filter(|&(name, count)| count > 0 && name != "FORWARDED").collect()
}

pub fn message(template: u16, block: usize) -> Vec<u8> {
    let header = [12 + block as u16, 0xcafe, block as u16, template, 8, 9].map(u16::to_le_bytes);
    let mut bytes = header.concat();
    bytes.extend((0..block).map(|at| (at * 37 + 11) as u8));
    bytes
}

pub fn cancel() -> Vec<u8> {
    message(516, 88)
}

/// A new order, or a replace.
pub fn order_of(is_replace: bool, security: u32, side: u8, price: i64, stop: i64) -> Vec<u8> {
    let (mut bytes, stop_at) = if is_replace { (message(515, 125), 89) } else { (message(514, 116), 97) };
    bytes[12..20].copy_from_slice(&price.to_le_bytes());
    bytes[24..28].copy_from_slice(&security.to_le_bytes());
    bytes[28] = side;
    bytes[stop_at..stop_at + 8].copy_from_slice(&stop.to_le_bytes());
    bytes
}

pub fn sized(mut order: Vec<u8>, qty: u32) -> Vec<u8> {
    order[20..24].copy_from_slice(&qty.to_le_bytes());
    order
}

pub fn buy(price: i64) -> Vec<u8> {
    order_of(false, FUTURE, 1, price, NO_PRICE)
}

/// Where an order's `DisplayQty` is.
pub fn site(order: &[u8]) -> usize {
    if order[6..8] == 515u16.to_le_bytes() { 122 } else { 114 }
}

/// Whether the order was refused. It fails if that has left it valid, or changed anything else about it.
pub fn was_refused(sent: &[u8], got: &[u8]) -> bool {
    if sent != got {
        let at = site(sent);
        assert_eq!((&got[..at], got[at + 6], &got[at + 8..]), (&sent[..at], sent[at + 6], &sent[at + 8..]));
        // It is good till a date in 1970, or else has a time in force that iLink lacks.
        assert!((got[at + 5], got[at + 7]) == (0, 6) || got[at + 7] == 2);
    }
    sent != got
}

pub fn tagged(mut frame: Vec<u8>, tags: usize) -> Vec<u8> {
    for kind in [[0x81, 0], [0x88, 0xa8], [0x81, 0]].iter().take(tags) {
        frame.splice(12..12, [kind[0], kind[1], 0, 7]);
    }
    frame
}

pub fn datagram(to: [u8; 4], port: u16, payload: &[u8]) -> Vec<u8> {
    let (builder, mut frame) = (PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4(EXCHANGE, to, 9), Vec::new());
    builder.udp(5, port).write(&mut frame, payload).unwrap();
    frame
}

/// The payload of a segment, if its checksum is right.
pub fn payload(frame: &[u8]) -> Option<Vec<u8>> {
    let packet = SlicedPacket::from_ethernet(frame).unwrap();
    let (Some(NetSlice::Ipv4(ip)), Some(TransportSlice::Tcp(tcp))) = (packet.net, packet.transport) else {
        panic!("not TCP")
    };
    let right = tcp.calc_checksum_ipv4(ip.header().source(), ip.header().destination()).unwrap();
    (right == tcp.checksum()).then(|| tcp.payload().to_vec())
}

#[derive(Clone, Copy)]
pub struct Connection {
    pub to: ([u8; 4], u16),
    pub port: u16,
    /// The sequence number of the SYN.
    pub first: u32,
    pub tags: usize,
    pub has_options: bool,
}

impl Connection {
    pub fn new(place: u16) -> Self {
        // The sequence numbers soon wrap.
        Self {
            to: (EXCHANGE, 9000 + place),
            port: 40_000,
            first: u32::MAX - 300,
            tags: 0,
            has_options: false,
        }
    }

    pub fn open(self, card: &mut Card<CableCard>) -> Self {
        assert_eq!(pass(card, &[self.syn()]).len(), 1);
        self
    }

    /// The exchange's answer to the SYN.
    pub fn acceptance(&self) -> Vec<u8> {
        self.answer(true, 4, 0, &[])
    }

    pub fn syn(&self) -> Vec<u8> {
        self.frame(self.first, true, &[])
    }

    /// The segment whose payload begins at this offset in the stream.
    pub fn segment(&self, offset: usize, payload: &[u8]) -> Vec<u8> {
        self.frame(self.first.wrapping_add(1 + offset as u32), false, payload)
    }

    /// The exchange's word that it has this many bytes.
    pub fn receipt(&self, bytes: usize) -> Vec<u8> {
        self.answer(false, 5, bytes, &[])
    }

    pub fn answer(&self, is_syn: bool, sequence: u32, received: usize, payload: &[u8]) -> Vec<u8> {
        let builder = PacketBuilder::ethernet2([4; 6], [2; 6]).ipv4(self.to.0, FIRM, 9);
        let (tcp, mut frame) = (builder.tcp(self.to.1, self.port, sequence, 999), Vec::new());
        let tcp = tcp.ack(self.first.wrapping_add(1 + received as u32));
        if is_syn { tcp.syn() } else { tcp }.write(&mut frame, payload).unwrap();
        tagged(frame, self.tags)
    }

    fn frame(&self, sequence: u32, is_syn: bool, payload: &[u8]) -> Vec<u8> {
        let builder = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4(FIRM, self.to.0, 9);
        let (tcp, mut frame) = (builder.tcp(self.port, self.to.1, sequence, 999), Vec::new());
        let options = [TcpOptionElement::Timestamp(sequence, 4)];
        let tcp = tcp.options(&options[..usize::from(self.has_options)]).unwrap();
        if is_syn { tcp.syn() } else { tcp.ack(6) }.write(&mut frame, payload).unwrap();
        tagged(frame, self.tags)
    }
}
