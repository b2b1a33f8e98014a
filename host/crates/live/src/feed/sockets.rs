//! The sockets on which a channel's feeds arrive.

use limitgate_globex::channels::{Channels, Feed, FeedKind};
use limitgate_globex::mdp::ChannelId;
use limitgate_records::{Error, Result};
use socket2::{Domain, Socket, Type};
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::Instant;

/// What the kernel is asked to hold for each socket while the server is busy. `net.core.rmem_max` caps it.
pub const WANTED_BUFFER: usize = 8 << 20;

pub struct FeedSocket {
    pub channel: ChannelId,
    pub feed: Feed,
    pub socket: Arc<UdpSocket>,
    pub packets: u64,
    pub last_heard: Option<Instant>,
    /// The number in its last packet.
    pub last_number: u32,
    /// When it was last known to be empty, and how many packets have been read since.
    pub emptied: Instant,
    pub read_since: u32,
    /// How many packets the kernel had dropped at the last look.
    dropped: u32,
}

/// Joins every feed of the channels that the gate has a use for, with the incremental ones first.
pub fn open(listed: &Channels, wanted: &[ChannelId], interface: Option<Ipv4Addr>) -> Result<Vec<FeedSocket>> {
    let mut feeds: Vec<(ChannelId, &Feed)> = Vec::new();
    for &id in wanted {
        let own =
            || listed.0.iter().filter(move |channel| channel.id == id).flat_map(|channel| &channel.feeds);
        if own().all(|feed| feed.kind != FeedKind::Incremental) {
            return Err(Error::input(format!(
                "--channels has no incremental feed of channel {id}; check --feed against that file"
            )));
        }
        for feed in own().filter(|feed| !feed.is_by_order()) {
            match listed.find(feed.address) {
                Some((first, _)) if first != id => {
                    return Err(Error::input(format!(
                        "--channels gives {} to both channel {first} and channel {id}",
                        feed.address
                    )));
                }
                _ if feeds.iter().any(|(_, known)| known.address == feed.address) => {}
                _ => feeds.push((id, feed)),
            }
        }
    }
    feeds.sort_by_key(|(_, feed)| feed.kind != FeedKind::Incremental);
    let join = |(channel, feed): (ChannelId, &Feed)| {
        let socket = join(feed.address, interface.unwrap_or(Ipv4Addr::UNSPECIFIED)).map_err(|error| {
            let cure = if feed.address.ip().is_multicast() {
                "; --interface must be the address of the network that carries it"
            } else {
                ""
            };
            Error::failure(
                format!("cannot join feed {channel}{} at {}", feed.name, feed.address),
                format!("{error}{cure}"),
            )
        })?;
        let feed = feed.clone();
        let socket = socket.into();
        let emptied = Instant::now();
        Ok(FeedSocket {
            channel,
            feed,
            socket,
            packets: 0,
            last_heard: None,
            last_number: 0,
            emptied,
            read_since: 0,
            dropped: 0,
        })
    };
    feeds.into_iter().map(join).collect()
}

/// A socket is bound to its feed's own address, since a channel's feeds share their ports.
fn join(address: SocketAddr, interface: Ipv4Addr) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    // Other programs may listen to a multicast feed too. They would take a unicast one away.
    socket.set_reuse_address(address.ip().is_multicast())?;
    socket.set_recv_buffer_size(WANTED_BUFFER)?;
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    match address.ip() {
        IpAddr::V4(group) if group.is_multicast() => socket.join_multicast_v4(&group, &interface)?,
        IpAddr::V6(group) if group.is_multicast() => socket.join_multicast_v6(&group, 0)?,
        _ => {}
    }
    Ok(socket.into())
}

impl FeedSocket {
    pub fn is_incremental(&self) -> bool {
        self.feed.kind == FeedKind::Incremental
    }

    /// How many packets the kernel has dropped since the last call, for want of room.
    pub fn take_drops(&mut self) -> io::Result<u32> {
        let dropped = super::ffi::dropped_packets(&self.socket)?;
        Ok(dropped.wrapping_sub(std::mem::replace(&mut self.dropped, dropped)))
    }

    /// How many bytes the kernel holds for it.
    pub fn buffer(&self) -> usize {
        socket2::SockRef::from(&*self.socket).recv_buffer_size().unwrap_or(0)
    }
}
