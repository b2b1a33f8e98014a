//! One channel: the market's true state, its packets on their way, and what the gate has been shown of it.

use crate::sbe::{Block, mdp, padded};
use crate::terms::{LOWEST_LIMIT, Listed, on_wire, stamp, trace};
use fastrand::Rng;
use std::time::Duration;

const HEARTBEAT: Duration = Duration::from_secs(30);
/// By the manual: how long a missing packet is waited for, how long one may trail a snapshot, and how long
/// a feed may be quiet.
const GAP_WAIT: Duration = Duration::from_millis(10);
const SNAPSHOT_LEAD: Duration = Duration::from_millis(50);
const SILENCE: Duration = Duration::from_secs(32);
/// The week's packets before the simulation's first.
pub const PACKETS_BEFORE: u32 = 700;

/// The bytes of a packet that holds one message.
pub fn packet(number: u32, now: Duration, message: &[u8]) -> Vec<u8> {
    [&number.to_le_bytes()[..], &stamp(now).to_le_bytes(), message].concat()
}

#[derive(Clone, Copy, Debug)]
pub struct Trading {
    pub is_open: bool,
    pub low: i64,
}

impl Trading {
    pub fn takes(self, prices: &[i64]) -> bool {
        self.is_open && prices.iter().all(|&price| price >= self.low)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    A,
    B,
    Snapshots,
}

pub struct Packet {
    pub side: Side,
    pub bytes: Vec<u8>,
    pub sent: u64,
    due: Duration,
    /// Its own number, or that of the last packet which its snapshot takes account of.
    number: u32,
}

/// What one run of the gate has been given.
#[derive(Default)]
struct Shown {
    /// When each packet first came, by its place in the history.
    packets: Vec<(usize, Duration)>,
    snapshots: Vec<(usize, Duration)>,
    /// When the gate started, or last had a packet.
    last_heard: Duration,
    /// It has had a snapshot of the present at a quiet moment, and nothing has been lost since.
    is_whole: bool,
}

pub struct Channel {
    listed: &'static Listed,
    /// The state after each packet. The first is that before the simulation.
    history: Vec<Trading>,
    last_sent: Duration,
    in_flight: Vec<Packet>,
    /// Whether the A feed, and the B feed, lose all that is sent just now.
    pub is_down: [bool; 2],
    shown: Shown,
}

impl Channel {
    pub fn new(listed: &'static Listed, is_open: bool) -> Self {
        let (last_sent, in_flight, is_down, shown) = Default::default();
        Self {
            listed,
            history: vec![Trading { is_open, low: LOWEST_LIMIT }],
            last_sent,
            in_flight,
            is_down,
            shown,
        }
    }

    pub fn trading(&self) -> Trading {
        self.history[self.history.len() - 1]
    }

    fn last_number(&self) -> u32 {
        PACKETS_BEFORE + self.history.len() as u32 - 1
    }

    fn send(&mut self, side: Side, numbers: [u32; 2], message: &[u8], now: Duration, delay: Duration) {
        let [own, number] = numbers;
        let bytes = packet(own, now, message);
        self.in_flight.push(Packet { side, bytes, sent: stamp(now), due: now + delay, number });
    }

    fn publish(&mut self, trading: Trading, message: &[u8], now: Duration, rng: &mut Rng) {
        self.history.push(trading);
        self.last_sent = now;
        let is_lost = self.is_down.map(|is_down| is_down || rng.u8(..8) == 0);
        self.shown.is_whole &= is_lost != [true; 2];
        for (side, _) in [Side::A, Side::B].into_iter().zip(is_lost).filter(|&(_, is_lost)| !is_lost) {
            self.send(side, [self.last_number(); 2], message, now, Duration::from_micros(rng.u64(..3000)));
        }
    }

    fn status_code(is_open: bool) -> u8 {
        if is_open { 17 } else { 2 }
    }

    pub fn set_open(&mut self, is_open: bool, now: Duration, rng: &mut Rng) {
        let security_group = padded(self.listed.group);
        let security_trading_status = Self::status_code(is_open);
        let status = mdp::SecurityStatus { security_group, security_trading_status, ..Default::default() };
        self.publish(Trading { is_open, ..self.trading() }, &status.message(), now, rng);
    }

    pub fn set_low(&mut self, low: i64, now: Duration, rng: &mut Rng) {
        let security_id = self.listed.id;
        let low_limit_price = on_wire(low);
        let entry = mdp::MdIncrementalRefreshLimitsBandingMdEntries {
            security_id,
            low_limit_price,
            ..Default::default()
        };
        let limits = mdp::MdIncrementalRefreshLimitsBanding { md_entries: vec![entry], ..Default::default() };
        self.publish(Trading { low, ..self.trading() }, &limits.message(), now, rng);
    }

    pub fn trade(&mut self, now: Duration, rng: &mut Rng) {
        let security_id = self.listed.id;
        let md_entry_px = on_wire(4800);
        let entry = mdp::MdIncrementalRefreshTradeSummaryMdEntries {
            security_id,
            md_entry_px,
            md_entry_size: 1,
            ..Default::default()
        };
        let summary = mdp::MdIncrementalRefreshTradeSummary { md_entries: vec![entry], ..Default::default() };
        self.publish(self.trading(), &summary.message(), now, rng);
    }

    pub fn beat(&mut self, now: Duration, rng: &mut Rng) {
        self.publish(self.trading(), &mdp::AdminHeartbeat::default().message(), now, rng);
    }

    pub fn beat_if_due(&mut self, now: Duration, rng: &mut Rng) {
        if now >= self.last_sent + HEARTBEAT {
            self.beat(now, rng);
        }
    }

    /// A loop is one snapshot, which is `lag` packets old.
    pub fn snapshot(&mut self, lag: usize, now: Duration) {
        let place = self.history.len().saturating_sub(1 + lag);
        let Trading { is_open, low } = self.history[place];
        let number = PACKETS_BEFORE + place as u32;
        let snapshot = mdp::SnapshotFullRefresh {
            last_msg_seq_num_processed: number,
            tot_num_reports: 1,
            security_id: self.listed.id,
            md_security_trading_status: Self::status_code(is_open),
            low_limit_price: on_wire(low),
            ..Default::default()
        };
        self.send(Side::Snapshots, [1, number], &snapshot.message(), now, Duration::ZERO);
    }

    /// A packet from a week ago, which says that trading is open, under the number that is due.
    pub fn old_packet(&mut self) -> Packet {
        let status = mdp::SecurityStatus {
            security_group: padded(self.listed.group),
            security_trading_status: 17,
            ..Default::default()
        };
        let number = self.last_number() + 1;
        let sent = stamp(Duration::ZERO) - 7 * 86_400 * 1_000_000_000;
        self.shown.is_whole = false;
        let bytes = [&number.to_le_bytes()[..], &sent.to_le_bytes(), &status.message()].concat();
        Packet { side: Side::A, bytes, sent, due: Duration::ZERO, number }
    }

    /// The packets that reach the gate by now.
    pub fn arrivals(&mut self, now: Duration) -> Vec<Packet> {
        let mut due: Vec<_> = self.in_flight.extract_if(.., |packet| packet.due <= now).collect();
        due.sort_by_key(|packet| packet.due);
        for packet in &due {
            let place = (packet.number - PACKETS_BEFORE) as usize;
            let shown = &mut self.shown;
            trace(|| {
                format!(
                    "    {now:?} {} hears {:?} {}: {:?}",
                    self.listed.symbol, packet.side, packet.number, self.history[place]
                )
            });
            if packet.side == Side::Snapshots {
                let last = self.history.len() - 1;
                let has_last =
                    shown.packets.iter().any(|&(had, time)| had == last && time + 2 * GAP_WAIT < now);
                shown.is_whole |= place == last && has_last;
                shown.snapshots.push((place, now));
            } else if shown.packets.iter().all(|&(had, _)| had != place) {
                // One that comes after a later one has been waited for too long is as good as lost.
                shown.is_whole &=
                    shown.packets.iter().all(|&(had, time)| had < place || now < time + GAP_WAIT);
                shown.packets.push((place, now));
                shown.last_heard = now;
            }
        }
        due
    }

    /// A new run of the gate has been shown nothing.
    pub fn restart(&mut self, now: Duration) {
        self.shown = Shown { last_heard: now, ..Shown::default() };
    }

    /// Whether an order at these prices may pass: the gate is hearing the channel, and the market took such an
    /// order at some time since the newest packet that the gate has had reason to know of.
    pub fn may_pass(&self, prices: &[i64], now: Duration) -> bool {
        let Shown { packets, snapshots, last_heard, .. } = &self.shown;
        let newest = |shown: &[(usize, Duration)], wait: Duration| {
            shown.iter().filter(|(_, time)| *time + wait <= now).map(|&(place, _)| place).max()
        };
        let known = newest(packets, GAP_WAIT).max(newest(snapshots, SNAPSHOT_LEAD));
        let has_seen = !packets.is_empty() || !snapshots.is_empty();
        has_seen
            && now < *last_heard + SILENCE
            && self.history[known.unwrap_or(0)..].iter().any(|trading| trading.takes(prices))
    }

    /// Whether the gate has had all that there is to know, so that its verdict must be the market's own.
    pub fn is_in_sight(&self, now: Duration) -> bool {
        self.shown.is_whole && self.in_flight.is_empty() && now < self.shown.last_heard + HEARTBEAT
    }
}
