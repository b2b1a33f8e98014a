//! Logs each change in a channel's health, and the death of its A or B side.

use super::sockets::FeedSocket;
use limitgate_engine::wire::{Health, Translator};
use limitgate_gate::Doubt;
use limitgate_globex::mdp::ChannelId;
use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::{Duration, Instant};
use tracing::{info, warn};

/// A side is dead once it has sent nothing for this long after the other has got ahead of it.
const DEAD_AFTER: Duration = Duration::from_secs(1);

/// An incremental feed that trails its twin.
struct Trailing {
    /// How many packets it had sent when that was first seen.
    packets: u64,
    since: Instant,
    is_dead: bool,
}

#[derive(Default)]
pub struct HealthLog {
    /// As the log last had it. A wait for one packet is too brief to count.
    logged: BTreeMap<ChannelId, Health>,
    trailing: BTreeMap<SocketAddr, Trailing>,
}

impl HealthLog {
    pub fn note_channel(&mut self, channel: ChannelId, translator: &Translator) {
        let health = translator.channel_state(channel).map(|state| state.health);
        let is_news = |&health: &Health| {
            health != Health::Waiting && self.logged.insert(channel, health) != Some(health)
        };
        let (health, words) = match health.filter(is_news) {
            None => return,
            Some(Health::Whole | Health::Waiting) => {
                return info!(event = "feed", channel, health = "whole", "nothing is missing");
            }
            Some(Health::Recovering) => ("recovering", "waiting for a loop of snapshots"),
            Some(Health::Silent) => ("silent", Doubt::Silent.words()),
            Some(Health::Behind) => ("behind", Doubt::Behind.words()),
            Some(Health::Mistimed) => ("mistimed", Doubt::Mistimed.words()),
        };
        warn!(event = "feed", channel, health, "{words}");
    }

    pub fn is_dead(&self, socket: &FeedSocket) -> bool {
        self.trailing.get(&socket.feed.address).is_some_and(|trailing| trailing.is_dead)
    }

    pub fn note_sides(&mut self, sockets: &[FeedSocket], now: Instant) {
        let incremental = || sockets.iter().filter(|socket| socket.is_incremental());
        for own @ FeedSocket { channel, feed, packets, .. } in incremental() {
            if self.trailing.get(&feed.address).is_some_and(|trailing| trailing.packets != *packets)
                && self.trailing.remove(&feed.address).is_some_and(|trailing| trailing.is_dead)
            {
                info!(
                    event = "feed",
                    channel,
                    feed = feed.name,
                    "feed {channel}{} is alive again",
                    feed.name
                );
            }
            let is_ahead = |other: &FeedSocket| {
                other.channel == own.channel
                    && other.last_heard > own.last_heard
                    && other.last_number != own.last_number
            };
            if incremental().any(is_ahead) {
                let new = Trailing { packets: *packets, since: now, is_dead: false };
                let trailing = self.trailing.entry(feed.address).or_insert(new);
                if now - trailing.since > DEAD_AFTER && !std::mem::replace(&mut trailing.is_dead, true) {
                    let effect = "so any packet that the other side loses will close the channel";
                    warn!(
                        event = "feed",
                        channel,
                        feed = feed.name,
                        "feed {channel}{} at {} is dead, {effect}",
                        feed.name,
                        feed.address
                    );
                }
            }
        }
    }
}
