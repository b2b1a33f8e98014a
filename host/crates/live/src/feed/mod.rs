//! Hears the market: reads the feeds' sockets, and applies what their packets say.

mod backlog;
mod ffi;
mod health;
mod sockets;

pub use backlog::Backlog;

use crate::clock::Clock;
use crate::journalled::Journalled;
use health::HealthLog;
use limitgate_engine::halt::Halt;
use limitgate_engine::wire::{Output, Translator};
use limitgate_engine::{Event, Kind, Place, Symbols};
use limitgate_globex::channels::Channels;
use limitgate_globex::mdp::{ChannelId, Header};
use limitgate_records::{Error, Result};
use sockets::{FeedSocket, WANTED_BUFFER};
use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tracing::warn;

/// A turn takes at most this many packets from each socket, so that the table is published between turns.
const PACKETS_PER_TURN: usize = 64;
/// A channel whose sockets have not been emptied after this much reading is stale until they are.
const BEHIND_AFTER: Duration = Duration::from_millis(5);
/// A feed can fail in the same way with every packet, so the log has one such line in this time.
const WARNING_INTERVAL: Duration = Duration::from_secs(10);

pub struct Feed {
    pub(crate) channels: Vec<ChannelId>,
    pub(crate) sockets: Vec<FeedSocket>,
    pub(crate) backlog: Arc<Backlog>,
    pub(crate) health: HealthLog,
    /// The poll says only when a socket becomes readable, so this stays set until all are empty.
    pub(crate) is_readable: bool,
    /// When a packet's sending time last bore out the clock.
    pub(crate) confirmed_clock: Option<Instant>,
    /// For each channel, when a turn first left its incremental sockets with packets in them.
    unread_since: Vec<Option<Instant>>,
    /// When the last turn began.
    turned: Instant,
    packet: Box<[u8]>,
    events: Vec<Event>,
    warned: Option<Instant>,
}

/// Runs a step of the translator, which appends to `events` at the market's time.
pub(crate) fn translate(
    journalled: &mut Journalled,
    events: &mut Vec<Event>,
    step: impl FnOnce(&mut Output) -> limitgate_engine::Result<()>,
) -> limitgate_engine::Result<()> {
    step(&mut Output {
        events,
        time: journalled.now(),
        symbols: &mut journalled.symbols,
        place: Place::default(),
    })
}

impl Feed {
    /// Joins the channels' feeds, on the interface with this address or else by the routing table.
    pub fn join(listed: &Channels, channels: &[ChannelId], interface: Option<Ipv4Addr>) -> Result<Self> {
        let mut distinct = Vec::new();
        for id in channels {
            if !distinct.contains(id) {
                distinct.push(*id);
            }
        }
        let sockets = sockets::open(listed, &distinct, interface)?;
        let incremental = sockets.iter().filter(|feed| feed.is_incremental()).map(|feed| feed.socket.clone());
        Ok(Self {
            backlog: Backlog::new(incremental.collect()).into(),
            unread_since: vec![None; distinct.len()],
            channels: distinct,
            sockets,
            health: HealthLog::default(),
            is_readable: true,
            confirmed_clock: None,
            turned: Instant::now(),
            packet: vec![0; 1 << 16].into(),
            events: Vec::new(),
            warned: None,
        })
    }

    pub(crate) fn begin(
        &mut self,
        journalled: &mut Journalled,
        translator: &mut Translator,
        speed: u32,
    ) -> Result<()> {
        if let Some(held) = self.sockets.first().map(FeedSocket::buffer).filter(|&held| held < WANTED_BUFFER)
        {
            let cure = format!("set net.core.rmem_max to {WANTED_BUFFER}");
            warn!(
                event = "feed",
                "the kernel holds only {held} bytes for each feed, so a burst may be lost; {cure}"
            );
        }
        translate(journalled, &mut self.events, |out| translator.join(&self.channels, speed, out))?;
        self.apply(journalled)
    }

    /// Reads what has come, a packet from each socket in turn so that the A and B feeds stay in step.
    /// What they say is applied by the next [`settle`](Self::settle).
    pub(crate) fn take_turn(
        &mut self,
        journalled: &mut Journalled,
        translator: &mut Translator,
        clock: &Clock,
    ) -> Result<()> {
        let now = Instant::now();
        if !self.is_readable && self.backlog.is_recent(now) {
            return Ok(());
        }
        self.turned = now;
        let mut busy = Vec::new();
        if self.is_readable || self.backlog.has_packets() {
            self.backlog.begin_reading();
            busy.extend(0..self.sockets.len());
            let mut packet = std::mem::take(&mut self.packet);
            for _ in 0..PACKETS_PER_TURN {
                busy.retain(|&index| self.read(index, &mut packet, journalled, translator, clock));
            }
            self.packet = packet;
        }
        self.is_readable = !busy.is_empty();
        (0..self.channels.len()).try_for_each(|place| self.note_unread(place, &busy, journalled, translator))
    }

    /// Returns whether the socket may have more.
    #[inline]
    fn read(
        &mut self,
        index: usize,
        packet: &mut [u8],
        journalled: &mut Journalled,
        translator: &mut Translator,
        clock: &Clock,
    ) -> bool {
        let socket = &mut self.sockets[index];
        let now = self.turned;
        let packet = match socket.socket.recv(packet) {
            Ok(length) => &packet[..length],
            Err(error) => return error.kind() == ErrorKind::Interrupted,
        };
        let Header { number, sent } =
            Header::of(packet).unwrap_or(Header { number: socket.last_number, sent: 0 });
        socket.packets += 1;
        socket.read_since = socket.read_since.saturating_add(1);
        socket.last_heard = Some(now);
        socket.last_number = number;
        // A relay may blank the times, and then they say nothing of the clock.
        let confirms_clock = sent != 0 && clock.agrees_with(sent, socket.emptied..now);
        self.confirmed_clock = if confirms_clock { Some(now) } else { self.confirmed_clock };
        let to = socket.feed.address;
        self.handle_packet(to, packet, confirms_clock || sent == 0, journalled, translator);
        true
    }

    /// Finds whether a channel has fallen behind its sockets, or the kernel has dropped its packets.
    fn note_unread(
        &mut self,
        place: usize,
        busy: &[usize],
        journalled: &mut Journalled,
        translator: &mut Translator,
    ) -> Result<()> {
        let id = self.channels[place];
        let now = self.turned;
        let mut is_busy = false;
        let mut fewest_dropped = None::<u32>;
        for (index, socket) in self.sockets.iter_mut().enumerate().filter(|(_, socket)| socket.channel == id)
        {
            if busy.contains(&index) {
                is_busy |= socket.is_incremental();
                continue;
            }
            socket.emptied = now;
            // The kernel drops a packet only when others fill the socket.
            if std::mem::take(&mut socket.read_since) > 1 && socket.is_incremental() {
                let dropped = socket
                    .take_drops()
                    .map_err(|error| Error::failure("cannot count the feed's drops", error))?;
                fewest_dropped = fewest_dropped.into_iter().chain((dropped > 0).then_some(dropped)).min();
            }
        }
        if let Some(count) = fewest_dropped {
            warn!(
                event = "feed",
                channel = id,
                dropped = count,
                "the kernel has dropped {count} packets, since the server did not read them in time"
            );
            translate(journalled, &mut self.events, |out| translator.lose(id, count, out))?;
        }
        self.unread_since[place] = is_busy.then(|| self.unread_since[place].unwrap_or(now));
        translator.set_behind(id, self.unread_since[place].is_some_and(|since| now - since > BEHIND_AFTER));
        Ok(())
    }

    /// Whether some channel has packets unread, and is not stale for that yet. Nothing may then be judged.
    pub(crate) fn is_catching_up(&self) -> bool {
        self.unread_since.iter().flatten().any(|&since| self.turned - since <= BEHIND_AFTER)
    }

    /// Tells other threads that the last turn's work has been published.
    pub(crate) fn end_reading(&self) {
        self.backlog.end_reading(self.turned);
    }

    /// Takes one packet. What it says is applied by the next [`settle`](Self::settle).
    #[inline]
    pub(crate) fn handle_packet(
        &mut self,
        to: SocketAddr,
        packet: &[u8],
        is_timely: bool,
        journalled: &mut Journalled,
        translator: &mut Translator,
    ) {
        if let Err(cause) = translate(journalled, &mut self.events, |out| {
            translator.handle_packet(to, packet, is_timely, out)
        }) {
            self.warn(&format!("a packet to {to} is lost: {cause}"));
            if let Some((id, _)) = translator.listed_channels().find(to) {
                translate(journalled, &mut self.events, |out| translator.lose(id, 0, out)).ok();
            }
        }
    }

    /// The halts among what has been heard, and is yet to be applied.
    pub(crate) fn halts(&self, symbols: &Symbols) -> Vec<Halt> {
        self.events.iter().filter_map(|event| Halt::of(event, symbols)).collect()
    }

    pub(crate) fn settle(&mut self, journalled: &mut Journalled, translator: &mut Translator) -> Result<()> {
        if let Err(cause) = translate(journalled, &mut self.events, |out| translator.settle(out)) {
            self.warn(&cause.to_string());
        }
        self.apply(journalled)?;
        for &id in &self.channels {
            self.health.note_channel(id, translator);
        }
        Ok(())
    }

    fn apply(&mut self, journalled: &mut Journalled) -> Result<()> {
        let mut events = std::mem::take(&mut self.events);
        for event in events.drain(..) {
            let is_repeat = |news| journalled.engine.is_repeat(news, journalled.symbols.name(event.symbol));
            if matches!(&event.kind, Kind::News(news) if is_repeat(news)) {
                continue;
            }
            match journalled.apply_heard(&event) {
                Err(cause) if cause.is_bad_input() => self.warn(&cause.to_string()),
                applied => applied?,
            }
        }
        self.events = events;
        Ok(())
    }

    fn warn(&mut self, message: &str) {
        if self.warned.is_none_or(|time| time.elapsed() > WARNING_INTERVAL) {
            self.warned = Some(Instant::now());
            warn!(event = "feed", "{message}");
        }
    }
}
