//! The translator of a live server, which hears packets straight from its sockets.

use super::channel::Channel;
use super::instruments::Named;
use super::output::Output;
use super::translator::Translator;
use crate::error::Result;
use crate::state::State;
use limitgate_gate::Doubt;
use limitgate_gate::symbol::Shape;
use limitgate_globex::SecurityId;
use limitgate_globex::channels::Channels;
use limitgate_globex::mdp::{ChannelId, Sequencer};
use limitgate_market::channels::ChannelNews;
use limitgate_market::{News, Time};
use serde::Serialize;
use std::net::SocketAddr;

/// How far a channel can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Health {
    /// Nothing is missing.
    Whole,
    /// One feed has lost a packet, which may yet come on the other.
    Waiting,
    /// Something is missing, and a whole loop of snapshots has not come since.
    Recovering,
    /// A heartbeat has been missed, or a snapshot has shown packets that have not come.
    Silent,
    /// Its packets are waiting to be read.
    Behind,
    /// Its packets' times contradict the clock.
    Mistimed,
}

impl Health {
    /// Whether the channel's instruments can be judged.
    pub fn is_sound(self) -> bool {
        matches!(self, Self::Whole | Self::Waiting)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChannelState {
    pub health: Health,
    /// The number of the packet that is due, once one has been read.
    pub next_packet: Option<u32>,
    /// How often both feeds have lost the same packets, or the kernel has dropped some.
    pub losses: u64,
}

impl Translator {
    pub fn listed_channels(&self) -> &Channels {
        self.feeds.channels()
    }

    /// Begins to follow these channels, which are in doubt until snapshots or the week's first packet come.
    /// The clock runs `speed` times as fast as real time.
    pub fn join(&mut self, channels: &[ChannelId], speed: u32, out: &mut Output) -> Result<()> {
        self.is_live = true;
        self.updates.instruments.followed = channels.into();
        // The journal may end in a gap or a wait of the last run's.
        for news in [News::QuotesKnown, News::Waiting(false)] {
            out.news("", news)?;
        }
        for &id in channels {
            let mut reading = self.reading(id, out)?;
            reading.channel.sequencer = Sequencer::joined(reading.out.time.0, speed);
            reading.channel.is_resuming = true;
            reading.tell(ChannelNews::Unseen(None))?;
            reading.lose(0, Doubt::Joined)?;
        }
        self.tell_doubts(out)
    }

    /// Takes a packet, which is not read unless it `is_timely`: sent at about the time that the clock shows.
    /// Call [`settle`](Self::settle) once every socket has had its turn.
    #[inline]
    pub fn handle_packet(
        &mut self,
        to: SocketAddr,
        packet: &[u8],
        is_timely: bool,
        out: &mut Output,
    ) -> Result<()> {
        self.datagram(to, packet, is_timely, out).map(drop)
    }

    /// Ends the waits that are over, and tells the market of any change in how far the feed can be trusted.
    pub fn settle(&mut self, out: &mut Output) -> Result<()> {
        if out.time < self.deadline { self.tell_doubts(out) } else { self.expire(out) }
    }

    /// When [`settle`](Self::settle) next has something to do.
    pub fn deadline(&self) -> Time {
        self.deadline
    }

    /// Takes `count` packets after the channel's last for lost. The next packet shows how many really are.
    pub fn lose(&mut self, id: ChannelId, count: u32, out: &mut Output) -> Result<()> {
        let mut reading = self.reading(id, out)?;
        let last_lost = reading.channel.last_packet.saturating_add(count);
        reading.channel.sequencer.give_up_to(last_lost);
        reading.channel.is_resuming = true;
        reading.channel.losses += 1;
        reading.lose(last_lost, Doubt::Lost)
    }

    /// Says whether the channel's packets are waiting in a socket.
    pub fn set_behind(&mut self, id: ChannelId, is_behind: bool) {
        self.channels.entry(id).and_modify(|channel| channel.is_behind = is_behind);
    }

    pub fn channel_state(&self, id: ChannelId) -> Option<ChannelState> {
        let channel @ Channel { sequencer, freshness, losses, .. } = self.channels.get(&id)?;
        let health = match channel.unseen() {
            Some(Doubt::Mistimed) => Health::Mistimed,
            Some(Doubt::Behind) => Health::Behind,
            Some(_) => Health::Silent,
            None if freshness.has_loss() => Health::Recovering,
            None if sequencer.is_waiting() => Health::Waiting,
            None => Health::Whole,
        };
        Some(ChannelState { health, next_packet: sequencer.expected(), losses: *losses })
    }

    /// Takes the ids that `state` has recovered from a journal.
    pub fn recall_watches(&mut self, state: &State) {
        for (id, name) in state.securities() {
            if self.updates.instruments.directory.by_id(id).is_none() {
                self.updates
                    .instruments
                    .rename(id, Some((&Shape::short(name), state.market().display_factor(name))));
            }
        }
    }

    /// From now on the market is given every definition that could let an order pass as soon as it is known,
    /// since an order on the wire cannot wait for one.
    pub fn define_ahead(&mut self, out: &mut Output) -> Result<()> {
        self.updates.instruments.send_all(out)
    }

    /// The ids that have been given a name since the last call, once definitions go ahead.
    pub fn take_named(&mut self) -> Vec<(SecurityId, Option<Named>)> {
        self.updates.instruments.take_named()
    }
}
