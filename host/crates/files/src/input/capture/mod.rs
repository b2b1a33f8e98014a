//! Packet captures.

mod packets;
pub mod pcap;
mod udp;
