//! Packet captures.

pub mod pcap;
mod udp;
