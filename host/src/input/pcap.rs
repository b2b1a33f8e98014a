//! Packet captures, pcap and pcapng: UDP is read as MDP 3.0, and TCP as iLink 3.

use super::mdp::{self, Channel, Subject};
use super::stream::{Bytes, Stream, damaged};
use super::tcp::Flow;
use super::{Context, Source, ilink};
use crate::error::{Error, Result};
use crate::event::{Event, Id, Kind, Place};
use crate::symbol::Symbol;
use crate::time::{SECOND, Time};
use etherparse::{LaxSlicedPacket, NetSlice, SlicedPacket, TransportSlice};
use pcap_parser::traits::PcapReaderIterator;
use pcap_parser::{Block, Linktype, PcapBlockOwned, PcapError};
use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};

const LONGEST_BLOCK: usize = 1 << 20;
const MOST_FLOWS: usize = 65_536;

pub struct Capture {
    name: String,
    reader: Box<dyn PcapReaderIterator>,
    packets: Packets,
}

struct Interface {
    link: Linktype,
    ticks_per_second: u64,
    offset_seconds: i64,
}

#[derive(Default)]
struct Packets {
    count: u64,
    time: Time,
    interfaces: Vec<Interface>,
    /// By the last three digits of the port, which a channel's A and B feeds share.
    channels: BTreeMap<u16, Channel>,
    flows: BTreeMap<[SocketAddr; 2], Flow>,
    unreadable: u64,
    found: Vec<(Subject, Id, Kind)>,
}

/// The parser takes a short read for the end of the file, and a pipe gives many.
struct Full(Bytes);

impl std::io::Read for Full {
    fn read(&mut self, mut into: &mut [u8]) -> std::io::Result<usize> {
        std::io::copy(&mut self.0.by_ref().take(into.len() as u64), &mut into).map(|length| length as usize)
    }
}

impl Capture {
    pub fn new(stream: Stream) -> Result<Self> {
        let reader = pcap_parser::create_reader(LONGEST_BLOCK, Full(stream.bytes));
        let reader = reader
            .map_err(|_| Error::input("the capture's header is truncated or damaged").at(&stream.name))?;
        Ok(Self { name: stream.name, reader, packets: Packets::default() })
    }

    fn step(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool, String> {
        let truncated = || damaged(&std::io::ErrorKind::UnexpectedEof.into());
        while into.len() < Context::CHUNK {
            let exhausted = self.reader.reader_exhausted();
            match self.reader.next() {
                Ok((length, block)) => {
                    self.packets.block(block)?;
                    self.reader.consume(length);
                }
                Err(PcapError::Incomplete(_)) if exhausted => return Err(truncated()),
                Err(PcapError::Incomplete(_)) => self.reader.refill().map_err(|_| truncated())?,
                Err(PcapError::UnexpectedEof) => return Err(truncated()),
                Err(PcapError::Eof) => {
                    self.packets
                        .flows
                        .values_mut()
                        .for_each(|flow| flow.finish(&mut framed(&mut self.packets.found)));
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
        self.step(into, context).map_err(|cause| {
            Error::input(cause).at(format!("{}, packet {}", self.name, self.packets.count + 1))
        })
    }
}

fn framed(found: &mut Vec<(Subject, Id, Kind)>) -> impl FnMut(&[u8]) {
    |frame| {
        found.extend(ilink::decode_frame(frame).map(|message| {
            (message.security.map_or(Subject::Feed, Subject::Security), message.id, message.kind)
        }))
    }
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
        self.time = Time::new(
            whole * i128::from(SECOND)
                + i128::from(ticks) * i128::from(SECOND) / i128::from(interface.ticks_per_second),
        )?;
        let cooked = |ether_type: usize, payload: usize| {
            SlicedPacket::from_ether_type(
                u16::from_be_bytes(ilink::field(bytes, ether_type)).into(),
                bytes.get(payload..).unwrap_or_default(),
            )
        };
        let sliced = match interface.link {
            Linktype::ETHERNET => SlicedPacket::from_ethernet(bytes),
            Linktype::LINUX_SLL => cooked(14, 16),
            Linktype::LINUX_SLL2 => cooked(0, 20),
            Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 => SlicedPacket::from_ip(bytes),
            other => return Err(format!("link type {other} is not read; capture Ethernet")),
        };
        match sliced {
            Ok(sliced) if !sliced.is_ip_payload_fragmented() => self.transport(&sliced)?,
            _ => {
                // The next packet would show the gap, but there may be none before the next order.
                let lax = LaxSlicedPacket::from_ethernet(bytes).ok().and_then(|packet| packet.transport);
                if matches!(lax, Some(TransportSlice::Udp(udp)) if self.channels.contains_key(&(udp.destination_port() % 1000)))
                {
                    self.found.push((Subject::Feed, Id::None, Kind::Gap));
                }
                self.unreadable += 1;
            }
        }
        self.count += 1;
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
                let channel = udp.destination_port() % 1000;
                if self.channels.contains_key(&channel) || mdp::is_packet(udp.payload()) {
                    let out = &mut |subject, kind| self.found.push((subject, Id::None, kind));
                    self.channels.entry(channel).or_default().decode(udp.payload(), out);
                }
            }
            Some(TransportSlice::Tcp(tcp)) => {
                if self.flows.len() > MOST_FLOWS {
                    return Err(format!(
                        "there are over {MOST_FLOWS} TCP flows; filter the capture to the iLink sessions"
                    ));
                }
                let ends = [(from, tcp.source_port()).into(), (to, tcp.destination_port()).into()];
                let (flow, out) = (self.flows.entry(ends).or_default(), &mut framed(&mut self.found));
                if tcp.syn() {
                    std::mem::take(flow).finish(out);
                }
                flow.segment(tcp.sequence_number().wrapping_add(tcp.syn().into()), tcp.payload(), out);
            }
            _ => {}
        }
        Ok(())
    }

    fn hand_over(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<(), String> {
        for (subject, id, kind) in self.found.drain(..) {
            let symbol = match subject {
                Subject::Security(security) => context.symbols.stand_in(security)?,
                Subject::Group(code) => context.symbols.intern(code.as_bytes())?,
                Subject::Feed => Symbol::NONE,
            };
            into.push(Event {
                time: self.time,
                symbol,
                id,
                kind,
                place: Place::new(context.input, self.count),
            });
        }
        Ok(())
    }
}
