//! Turns a capture's packets into events: UDP is read as MDP 3.0, and TCP as iLink 3.

use super::udp::{destination, plain_datagram};
use crate::input::source::Context;
use etherparse::{LaxSlicedPacket, NetSlice, SlicedPacket, TransportSlice};
use limitgate_engine::{Datagram, Datagrams, Event, Kind, Place, Symbol, Wire};
use limitgate_globex::ilink::{Flow, Piece};
use limitgate_globex::mdp::{Header, is_packet};
use limitgate_market::Time;
use limitgate_market::time::SECOND;
use pcap_parser::Linktype;
use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};

/// One read ends once its datagrams have this many bytes.
const MOST_BYTES: usize = 64 << 10;
const MOST_FLOWS: usize = 65_536;
/// A capture of several interfaces or queues may be out of order by this much.
const MOST_DISORDER: i64 = SECOND / 10;
/// A time before 1980 is that of a clock which began at 1970 when its machine was switched on.
const EARLIEST_TRUE_TIME: i128 = 315_532_800 * SECOND as i128;

/// A datagram's address and its payload.
type Udp<'a> = (SocketAddr, &'a [u8]);

pub struct Interface {
    pub link: Linktype,
    pub ticks_per_second: u64,
    pub offset_seconds: i64,
}

impl Interface {
    #[inline]
    fn nanos(&self, (seconds, ticks): (u32, u64)) -> i128 {
        // Nearly every capture has one of these two units, which need no slow division.
        let rest = match self.ticks_per_second {
            1_000_000_000 => ticks.into(),
            1_000_000 => i128::from(ticks) * 1000,
            per_second => i128::from(ticks) * i128::from(SECOND) / i128::from(per_second),
        };
        (i128::from(seconds) + i128::from(self.offset_seconds)) * i128::from(SECOND) + rest
    }
}

#[derive(Default)]
pub struct Packets {
    /// How many have been taken.
    pub count: u64,
    pub interfaces: Vec<Interface>,
    time: Time,
    flows: BTreeMap<[SocketAddr; 2], Flow>,
    unreadable: u64,
    /// The time of the last packet, on the capture's own clock.
    stamp: i128,
    /// What the last packet held, other than a datagram.
    found: Vec<Wire>,
    datagrams: Datagrams,
    /// For each run of those: the position of the event that waits for it, and its length.
    runs: Vec<(usize, usize)>,
}

fn framed(found: &mut Vec<Wire>, ends: [SocketAddr; 2]) -> impl FnMut(Piece) {
    move |piece| found.push(Wire::Ilink(piece, ends))
}

impl Packets {
    #[inline]
    pub fn wants_more(&self, events: &[Event], context: &Context) -> bool {
        events.len() + self.datagrams.count() < context.chunk && self.datagrams.size() < MOST_BYTES
    }

    /// `time` is in seconds and in the interface's ticks.
    #[inline(always)]
    pub fn take(
        &mut self,
        interface: usize,
        time: (u32, u64),
        bytes: &[u8],
        into: &mut Vec<Event>,
        context: &mut Context,
    ) -> Result<(), String> {
        let interface = self
            .interfaces
            .get(interface)
            .ok_or("the capture is damaged: the packet's interface is not described")?;
        let (link, place) = (interface.link, Place::new(context.input, self.count + 1));
        self.stamp = interface.nanos(time);
        match plain_datagram(bytes) {
            Some(udp)
                if link == Linktype::ETHERNET
                    && !context.keeps_frames
                    && self.stamp >= EARLIEST_TRUE_TIME =>
            {
                self.push_datagram(Time::new(self.stamp)?, place, udp, into)
            }
            _ => self.take_any(link, place, bytes, into, context)?,
        }
        self.count += 1;
        Ok(())
    }

    #[inline(never)]
    fn take_any(
        &mut self,
        link: Linktype,
        place: Place,
        bytes: &[u8],
        into: &mut Vec<Event>,
        context: &mut Context,
    ) -> Result<(), String> {
        if context.keeps_frames && link != Linktype::ETHERNET {
            return Err(
                "the capture has no Ethernet headers for a card to send on; capture one interface".into()
            );
        }
        let udp = self.other_packet(link, bytes)?;
        if context.keeps_frames {
            let stamp = Time(i64::try_from(self.stamp).unwrap_or_default());
            self.found.push(Wire::Frame { stamp, bytes: bytes.into() });
        }
        self.hand_over(udp, place, into, context)
    }

    /// The capture has ended.
    pub fn finish(&mut self, name: &str, into: &mut Vec<Event>, context: &mut Context) -> Result<(), String> {
        self.flows.iter_mut().for_each(|(&ends, flow)| flow.finish(&mut framed(&mut self.found, ends)));
        if let count @ 1.. = self.unreadable {
            context
                .warnings
                .push(format!("{name}: skipped {count} packets that are cut short, damaged or fragments"));
        }
        self.hand_over(None, Place::new(context.input, self.count), into, context)
    }

    /// Gives the events that wait for datagrams their runs.
    pub fn fill_runs(&mut self, events: &mut [Event]) {
        let mut rest = self.datagrams.take();
        for (position, length) in self.runs.drain(..) {
            let later = rest.split_off(length);
            events[position].kind = Kind::Datagrams(std::mem::replace(&mut rest, later));
        }
    }

    fn other_packet<'a>(&mut self, link: Linktype, bytes: &'a [u8]) -> Result<Option<Udp<'a>>, String> {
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
            Ok(sliced) if !sliced.is_ip_payload_fragmented() => self.transport(&sliced),
            cut => {
                self.found.extend(cut.err().flatten().map(|to| Wire::Damaged { to }));
                self.unreadable += 1;
                Ok(None)
            }
        }
    }

    fn transport<'a>(&mut self, packet: &SlicedPacket<'a>) -> Result<Option<Udp<'a>>, String> {
        let (from, to): (IpAddr, IpAddr) = match &packet.net {
            Some(NetSlice::Ipv4(ip)) => {
                (ip.header().source_addr().into(), ip.header().destination_addr().into())
            }
            Some(NetSlice::Ipv6(ip)) => {
                (ip.header().source_addr().into(), ip.header().destination_addr().into())
            }
            _ => return Ok(None),
        };
        match &packet.transport {
            Some(TransportSlice::Udp(udp)) => {
                return Ok(Some(((to, udp.destination_port()).into(), udp.payload())));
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
        Ok(None)
    }

    /// Returns whether that has taken the time backwards, which the merge of inputs then refuses.
    #[inline]
    fn move_to(&mut self, time: Time) -> bool {
        let is_backwards = self.time.0 - time.0 > MOST_DISORDER;
        self.time = if is_backwards { time } else { time.max(self.time) };
        is_backwards
    }

    #[inline(always)]
    fn push_datagram(&mut self, time: Time, place: Place, (to, bytes): Udp, into: &mut Vec<Event>) {
        let is_backwards = self.move_to(time);
        match self.runs.last_mut() {
            Some((position, length)) if *position + 1 == into.len() && !is_backwards => *length += 1,
            _ => {
                self.runs.push((into.len(), 1));
                into.push(Event { place, ..Event::new(self.time, Symbol::NONE, Kind::Clock) });
            }
        }
        self.datagrams.push(Datagram { time: self.time, place, to, bytes });
    }

    fn hand_over(
        &mut self,
        udp: Option<Udp>,
        place: Place,
        into: &mut Vec<Event>,
        context: &mut Context,
    ) -> Result<(), String> {
        if self.found.is_empty() && udp.is_none() {
            return Ok(());
        }
        let offset = if self.stamp < EARLIEST_TRUE_TIME { self.clock_offset(udp, context) } else { Some(0) };
        let Some(offset) = offset else {
            // Other traffic may come before the first packet that shows the time.
            let has_ilink = self.found.iter().any(|wire| matches!(wire, Wire::Ilink(..)));
            self.found.retain(|wire| matches!(wire, Wire::Frame { .. }));
            return match has_ilink {
                true => Err("the capture's clock was not set, and no MDP packet has shown the time; mend it with editcap -t".into()),
                false => Ok(()),
            };
        };
        let time = Time::new(self.stamp + offset)?;
        udp.into_iter().for_each(|udp| self.push_datagram(time, place, udp, into));
        self.move_to(time);
        let event =
            |wire: Wire| Event { place, ..Event::new(self.time, Symbol::NONE, Kind::Wire(Box::new(wire))) };
        into.extend(self.found.drain(..).map(event));
        Ok(())
    }

    /// All such captures take one offset, from the first sending time in any of them.
    fn clock_offset(&self, udp: Option<Udp>, context: &mut Context) -> Option<i128> {
        if let (None, Some((_, bytes))) = (context.capture_offset, udp) {
            let sent = Header::of(bytes).filter(|_| is_packet(bytes))?.sent;
            context.capture_offset = Some(i128::from(sent) - self.stamp);
            context.warnings.push("a capture's clock was not set, so its times are counted from its first packet's sending time".into());
        }
        context.capture_offset
    }
}
