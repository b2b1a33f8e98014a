//! Finds the UDP datagram in a frame.

use etherparse::{IpNumber, Ipv4Slice, LaxNetSlice, LaxSlicedPacket, TransportSlice, UdpSlice};
use std::net::{IpAddr, SocketAddr};

/// The address and the payload of a whole datagram over IPv4, in an Ethernet frame with at most one
/// VLAN tag. Nearly every frame of a feed is one, and this is quicker than slicing any frame at all.
#[inline]
pub fn plain_datagram(frame: &[u8]) -> Option<(SocketAddr, &[u8])> {
    const ADDRESSES: usize = 12;
    let ([0x08, 0, packet @ ..] | [0x81, 0, _, _, 0x08, 0, packet @ ..]) = frame.get(ADDRESSES..)? else {
        return None;
    };
    let ip = Ipv4Slice::from_slice(packet).ok()?;
    let payload =
        Some(ip.payload()).filter(|payload| payload.ip_number == IpNumber::UDP && !payload.fragmented)?;
    let udp = UdpSlice::from_slice(payload.payload).ok()?;
    Some(((ip.header().destination_addr(), udp.destination_port()).into(), udp.payload()))
}

/// Where a datagram that was cut short was going.
pub fn destination(packet: &LaxSlicedPacket) -> Option<SocketAddr> {
    let address: IpAddr = match packet.net.as_ref()? {
        LaxNetSlice::Ipv4(ip) => ip.header().destination_addr().into(),
        LaxNetSlice::Ipv6(ip) => ip.header().destination_addr().into(),
        LaxNetSlice::Arp(_) => return None,
    };
    match packet.transport.as_ref()? {
        TransportSlice::Udp(udp) => Some((address, udp.destination_port()).into()),
        _ => None,
    }
}
