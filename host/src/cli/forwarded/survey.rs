//! A first reading of the captures, which finds what a card would have been told in advance.

use etherparse::{NetSlice, SlicedPacket, TcpSlice, TransportSlice};
use limitgate_abi::sizes::ALVEO;
use limitgate_driver::{Flows, Session};
use limitgate_engine::{Kind, Wire};
use limitgate_files::input::Merge;
use limitgate_globex::SecurityId;
use limitgate_globex::ilink::{Ask, Message, Piece};
use limitgate_records::{Error, Result};
use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddrV4};

/// A connection's two ends: the sender's, and the receiver's.
pub type Ends = [SocketAddrV4; 2];

#[derive(Default)]
pub struct Survey {
    /// Each iLink connection, from the firm to the exchange.
    pub connections: BTreeSet<Ends>,
    /// The ids that orders name.
    pub securities: BTreeSet<SecurityId>,
    pub frames: u64,
}

/// A frame's IPv4 source, and its TCP segment if it has one.
pub fn parse(frame: &[u8]) -> Option<(Ipv4Addr, Option<(Ends, TcpSlice<'_>)>)> {
    let packet = SlicedPacket::from_ethernet(frame).ok()?;
    let NetSlice::Ipv4(ip) = packet.net? else { return None };
    let (from, to) = (ip.header().source_addr(), ip.header().destination_addr());
    let Some(TransportSlice::Tcp(tcp)) = packet.transport else { return Some((from, None)) };
    let ends = [SocketAddrV4::new(from, tcp.source_port()), SocketAddrV4::new(to, tcp.destination_port())];
    Some((from, Some((ends, tcp))))
}

impl Survey {
    pub fn of(mut merge: Merge) -> Result<Self> {
        let (mut survey, mut events, mut has_request) = (Self::default(), Vec::new(), false);
        let mut has_more = true;
        while has_more {
            has_more = merge.next(&mut events)?;
            for event in &events {
                let Kind::Wire(wire) = &event.kind else { continue };
                match &**wire {
                    Wire::Ilink(Piece::Request(frame), _) => {
                        let message = Message::read(frame);
                        has_request |= !matches!(message, Message::Unjudged(_));
                        message.for_each(&[], |_, ask| {
                            if let Ask::Order(order, _) = ask {
                                survey.securities.insert(order.instrument);
                            }
                        });
                    }
                    Wire::Frame { bytes, .. } => {
                        let segment = std::mem::take(&mut has_request).then(|| parse(bytes)?.1).flatten();
                        survey.connections.extend(segment.map(|(ends, _)| ends));
                        survey.frames += 1;
                    }
                    _ => {}
                }
            }
        }
        Ok(survey)
    }

    /// Each connection is a session, or if there are too many, each pair of a host and an exchange's port is.
    pub fn flows(&self) -> Result<Flows> {
        let keeps_port = self.connections.len() <= 1 << ALVEO.sessions;
        let firm = |end: SocketAddrV4| if keeps_port { end } else { SocketAddrV4::new(*end.ip(), 0) };
        let distinct: BTreeSet<_> = self.connections.iter().map(|&[from, to]| (firm(from), to)).collect();
        let sessions = distinct.into_iter().map(|(firm, exchange)| Session { firm, exchange });
        // No other port is known to take orders, so the network is one that has no host.
        let mut flows =
            Flows::new(sessions.collect(), Vec::new(), "0.0.0.0/32".parse().map_err(Error::input)?)
                .map_err(Error::input)?;
        flows.rewrites = u16::MAX;
        Ok(flows)
    }

    /// Whether the frame would come in at the firm's port. Any other passes unchanged.
    pub fn is_outbound(&self, frame: &[u8]) -> bool {
        // A fragment has no ports, and must still be dropped.
        parse(frame).is_some_and(|(from, segment)| {
            let is_reply = segment.is_some_and(|([from, to], _)| self.connections.contains(&[to, from]));
            !is_reply && self.connections.iter().any(|[firm, _]| *firm.ip() == from)
        })
    }
}
