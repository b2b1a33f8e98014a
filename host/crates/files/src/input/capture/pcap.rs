//! Packet captures, pcap and pcapng: UDP is read as MDP 3.0, and TCP as iLink 3.

use super::udp::{destination, plain_datagram};
use crate::input::source::{Context, Source};
use crate::input::stream::{Bytes, Stream};
use etherparse::{LaxSlicedPacket, NetSlice, SlicedPacket, TransportSlice};
use limitgate_engine::{Datagrams, Event, Kind, Place, Symbol, Wire};
use limitgate_globex::ilink::{Flow, Piece};
use limitgate_globex::mdp::{Header, is_packet};
use limitgate_market::Time;
use limitgate_market::time::SECOND;
use limitgate_records::damaged;
use limitgate_records::{Error, Result};
use pcap_parser::traits::PcapReaderIterator;
use pcap_parser::{Block, Linktype, PcapBlockOwned, PcapError};
use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};

const LONGEST_BLOCK: usize = 1 << 20;
/// One read ends once its datagrams have this many bytes.
const MOST_BYTES: usize = 1 << 20;
const MOST_FLOWS: usize = 65_536;
/// A capture of several interfaces or queues may be out of order by this much.
const MOST_DISORDER: i64 = SECOND / 10;
/// A time before 1980 is that of a clock which began at 1970 when its machine was switched on.
const EARLIEST_TRUE_TIME: i128 = 315_532_800 * SECOND as i128;

pub struct Capture {
    name: String,
    reader: Box<dyn PcapReaderIterator + Send>,
    has_grown: bool,
    packets: Packets,
}

struct Interface {
    link: Linktype,
    ticks_per_second: u64,
    offset_seconds: i64,
}

impl Interface {
    #[inline]
    fn nanos(&self, ticks: u64) -> i128 {
        // Nearly every capture has one of these two units, which need no slow division.
        match self.ticks_per_second {
            1_000_000_000 => ticks.into(),
            1_000_000 => i128::from(ticks) * 1000,
            per_second => i128::from(ticks) * i128::from(SECOND) / i128::from(per_second),
        }
    }
}

#[derive(Default)]
struct Packets {
    count: u64,
    time: Time,
    interfaces: Vec<Interface>,

    flows: BTreeMap<[SocketAddr; 2], Flow>,
    unreadable: u64,
    /// The time of the last packet, on the capture's own clock.
    stamp: i128,
    /// What the last packet held. If it was a datagram, that is the last of `datagrams`.
    found: Vec<Wire>,
    is_datagram: bool,
    datagrams: Datagrams,
    /// For each of those, the position of the event that waits for it.
    awaited: Vec<usize>,
    keeps_frames: bool,
}

/// The parser takes a short read for the end of the file, and a pipe gives many.
struct Full(Bytes);

impl std::io::Read for Full {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        let mut filled = 0;
        while filled < into.len() {
            match self.0.read(&mut into[filled..]) {
                Ok(0) => break,
                Ok(length) => filled += length,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }
}

impl Capture {
    pub fn new(stream: Stream) -> Result<Self> {
        let reader =
            pcap_parser::create_reader((8 * stream.buffer).min(LONGEST_BLOCK / 4), Full(stream.bytes));
        let reader = reader
            .map_err(|_| Error::input("the capture's header is truncated or damaged").at(&stream.name))?;
        Ok(Self { name: stream.name, reader, has_grown: false, packets: Packets::default() })
    }

    fn step(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool, String> {
        let truncated = || damaged(&std::io::ErrorKind::UnexpectedEof.into());
        self.packets.keeps_frames = context.keeps_frames;
        while into.len() < context.chunk && self.packets.datagrams.size() < MOST_BYTES {
            let exhausted = self.reader.reader_exhausted();
            match self.reader.next() {
                Ok((length, block)) => {
                    self.packets.block(block)?;
                    self.reader.consume(length);
                }
                Err(PcapError::Incomplete(_)) if exhausted => return Err(truncated()),
                Err(PcapError::Incomplete(_)) => self.reader.refill().map_err(|_| truncated())?,
                Err(PcapError::BufferTooSmall) if !std::mem::replace(&mut self.has_grown, true) => {
                    self.reader.grow(LONGEST_BLOCK);
                }
                Err(PcapError::UnexpectedEof) => return Err(truncated()),
                Err(PcapError::Eof) => {
                    self.packets
                        .flows
                        .iter_mut()
                        .for_each(|(&ends, flow)| flow.finish(&mut framed(&mut self.packets.found, ends)));
                    if self.packets.unreadable > 0 {
                        let count = self.packets.unreadable;
                        context.warnings.push(format!(
                            "{}: skipped {count} packets that are cut short, damaged or fragments",
                            self.name
                        ));
                    }
                    return self.packets.hand_over(into, context).map(|()| false);
                }
                Err(_) => {
                    return Err(format!(
                        "the capture is damaged, or a block is over {} MiB",
                        LONGEST_BLOCK >> 20
                    ));
                }
            }
            self.packets.hand_over(into, context)?;
        }
        Ok(true)
    }
}

impl Source for Capture {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        let (has_more, Packets { datagrams, awaited, count, .. }) =
            (self.step(into, context), &mut self.packets);
        awaited
            .drain(..)
            .zip(datagrams.take())
            .for_each(|(at, datagram)| into[at].kind = Kind::Datagram(datagram));
        has_more.map_err(|cause| Error::input(cause).at(format!("{}, packet {}", self.name, *count + 1)))
    }
}

fn framed(found: &mut Vec<Wire>, ends: [SocketAddr; 2]) -> impl FnMut(Piece) {
    move |piece| found.push(Wire::Ilink(piece, ends))
}

impl Packets {
    fn block(&mut self, block: PcapBlockOwned) -> Result<(), String> {
        match block {
            PcapBlockOwned::LegacyHeader(header) => {
                let ticks_per_second =
                    if header.is_nanosecond_precision() { SECOND as u64 } else { 1_000_000 };
                self.interfaces =
                    vec![Interface { link: header.network, ticks_per_second, offset_seconds: 0 }];
            }
            PcapBlockOwned::Legacy(packet) => {
                self.packet(0, packet.ts_sec, packet.ts_usec.into(), packet.data)?
            }
            PcapBlockOwned::NG(Block::SectionHeader(_)) => self.interfaces.clear(),
            PcapBlockOwned::NG(Block::InterfaceDescription(interface)) => self.interfaces.push(Interface {
                link: interface.linktype,
                ticks_per_second: interface
                    .ts_resolution()
                    .filter(|&ticks| ticks > 0)
                    .ok_or("an interface has no sound time unit")?,
                offset_seconds: interface.ts_offset(),
            }),
            PcapBlockOwned::NG(Block::EnhancedPacket(packet)) => {
                let ticks = u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low);
                self.packet(
                    packet.if_id as usize,
                    0,
                    ticks,
                    packet.data.get(..packet.caplen as usize).unwrap_or(packet.data),
                )?;
            }
            PcapBlockOwned::NG(Block::SimplePacket(_)) => {
                return Err("the packet has no time; capture again, with timestamps".into());
            }
            PcapBlockOwned::NG(_) => {}
        }
        Ok(())
    }

    fn packet(&mut self, interface: usize, seconds: u32, ticks: u64, bytes: &[u8]) -> Result<(), String> {
        let interface = self
            .interfaces
            .get(interface)
            .ok_or("the capture is damaged: the packet's interface is not described")?;
        let whole = i128::from(seconds) + i128::from(interface.offset_seconds);
        self.stamp = whole * i128::from(SECOND) + interface.nanos(ticks);
        if self.keeps_frames && interface.link != Linktype::ETHERNET {
            return Err(
                "the capture has no Ethernet headers for a card to send on; capture one interface".into()
            );
        }
        let link = interface.link;
        match plain_datagram(bytes).filter(|_| link == Linktype::ETHERNET) {
            Some((to, payload)) => self.datagram(to, payload),
            None => self.other_packet(link, bytes)?,
        }
        if self.keeps_frames {
            let stamp = Time(i64::try_from(self.stamp).unwrap_or_default());
            self.found.push(Wire::Frame { stamp, bytes: bytes.into() });
        }
        self.count += 1;
        Ok(())
    }

    #[inline]
    fn datagram(&mut self, to: SocketAddr, payload: &[u8]) {
        self.datagrams.push(to, payload);
        self.is_datagram = true;
    }

    #[inline(never)]
    fn other_packet(&mut self, link: Linktype, bytes: &[u8]) -> Result<(), String> {
        let cooked = |at: usize, payload: usize| {
            let ether_type = bytes
                .get(at..)
                .and_then(<[u8]>::first_chunk)
                .map_or(0, |&pair| u16::from_be_bytes(pair))
                .into();
            let payload = bytes.get(payload..).unwrap_or_default();
            SlicedPacket::from_ether_type(ether_type, payload)
                .map_err(|_| destination(&LaxSlicedPacket::from_ether_type(ether_type, payload)))
        };
        let sliced = match link {
            Linktype::ETHERNET => SlicedPacket::from_ethernet(bytes)
                .map_err(|_| destination(&LaxSlicedPacket::from_ethernet(bytes).ok()?)),
            Linktype::LINUX_SLL => cooked(14, 16),
            Linktype::LINUX_SLL2 => cooked(0, 20),
            Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 => {
                SlicedPacket::from_ip(bytes).map_err(|_| destination(&LaxSlicedPacket::from_ip(bytes).ok()?))
            }
            other => return Err(format!("link type {other} is not read; capture Ethernet")),
        };
        match sliced {
            Ok(sliced) if !sliced.is_ip_payload_fragmented() => self.transport(&sliced)?,
            cut => {
                self.found.extend(cut.err().flatten().map(|to| Wire::Damaged { to }));
                self.unreadable += 1;
            }
        }
        Ok(())
    }

    fn transport(&mut self, packet: &SlicedPacket) -> Result<(), String> {
        let (from, to): (IpAddr, IpAddr) = match &packet.net {
            Some(NetSlice::Ipv4(ip)) => {
                (ip.header().source_addr().into(), ip.header().destination_addr().into())
            }
            Some(NetSlice::Ipv6(ip)) => {
                (ip.header().source_addr().into(), ip.header().destination_addr().into())
            }
            _ => return Ok(()),
        };
        match &packet.transport {
            Some(TransportSlice::Udp(udp)) => {
                self.datagram((to, udp.destination_port()).into(), udp.payload())
            }
            Some(TransportSlice::Tcp(tcp)) => {
                if self.flows.len() > MOST_FLOWS {
                    return Err(format!(
                        "there are over {MOST_FLOWS} TCP flows; filter the capture to the iLink sessions"
                    ));
                }
                let ends @ [source, target] =
                    [(from, tcp.source_port()).into(), (to, tcp.destination_port()).into()];
                let mut flow = self.flows.remove(&ends).unwrap_or_default();
                let out = &mut framed(&mut self.found, ends);
                if tcp.syn() {
                    std::mem::take(&mut flow).finish(out);
                }
                self.flows.get(&[target, source]).into_iter().for_each(|opposite| flow.face(opposite));
                flow.segment(tcp.sequence_number().wrapping_add(tcp.syn().into()), tcp.payload(), out);
                self.flows.insert(ends, flow);
            }
            _ => {}
        }
        Ok(())
    }

    fn hand_over(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<(), String> {
        if self.found.is_empty() && !self.is_datagram {
            return Ok(());
        }
        let offset = if self.stamp < EARLIEST_TRUE_TIME { self.clock_offset(context) } else { Some(0) };
        let Some(offset) = offset else {
            // Other traffic may come before the first packet that shows the time.
            let has_ilink = self.found.iter().any(|wire| matches!(wire, Wire::Ilink(..)));
            self.found.retain(|wire| matches!(wire, Wire::Frame { .. }));
            if std::mem::take(&mut self.is_datagram) {
                self.datagrams.pop();
            }
            return match has_ilink {
                true => Err("the capture's clock was not set, and no MDP packet has shown the time; mend it with editcap -t".into()),
                false => Ok(()),
            };
        };
        let time = Time::new(self.stamp + offset)?;
        if time > self.time || self.time.0 - time.0 > MOST_DISORDER {
            self.time = time;
        }
        let place = Place::new(context.input, self.count);
        let event = |kind: Kind| Event { place, ..Event::new(self.time, Symbol::NONE, kind) };
        if std::mem::take(&mut self.is_datagram) {
            self.awaited.push(into.len());
            Event::push_to(into, || event(Kind::Clock));
        }
        if !self.found.is_empty() {
            into.extend(self.found.drain(..).map(|wire| event(Kind::Wire(Box::new(wire)))));
        }
        Ok(())
    }

    /// All such captures take one offset, from the first sending time in any of them.
    fn clock_offset(&self, context: &mut Context) -> Option<i128> {
        if let (None, Some(bytes)) =
            (context.capture_offset, self.datagrams.last().filter(|_| self.is_datagram))
        {
            let sent = Header::of(bytes).filter(|_| is_packet(bytes))?.sent;
            context.capture_offset = Some(i128::from(sent) - self.stamp);
            context.warnings.push("a capture's clock was not set, so its times are counted from its first packet's sending time".into());
        }
        context.capture_offset
    }
}
