//! What is known of one channel: its sequence, whether its books are whole, and how fresh each part is.

use foldhash::{HashMap, HashSet};
use limitgate_gate::Doubt;
use limitgate_globex::SecurityId;
use limitgate_globex::mdp::{Sequencer, Snapshot};
use limitgate_market::Time;

#[derive(Default)]
pub struct Channel {
    pub sequencer: Sequencer,
    pub freshness: Freshness,
    /// The number of the last packet that was read, and when that was.
    pub last_packet: u32,
    pub last_read: Time,
    /// It has been joined, or the kernel has dropped packets. Its next packet shows how much is missing.
    pub is_resuming: bool,
    pub losses: u64,
    /// Its packets are waiting in a socket.
    pub is_behind: bool,
    /// Its latest packet was not sent at the time that the clock shows.
    pub is_mistimed: bool,
    /// What the market was last told of [`unseen`](Self::unseen).
    pub told: Option<Doubt>,
    /// The ids that the market has been told that it carries.
    pub carried: HashSet<SecurityId>,
}

impl Channel {
    /// Why nothing that a live channel sends now can be seen.
    #[inline]
    pub fn unseen(&self) -> Option<Doubt> {
        let causes = [
            (self.is_mistimed, Doubt::Mistimed),
            (self.is_behind, Doubt::Behind),
            (self.sequencer.is_silent(), Doubt::Silent),
        ];
        causes.into_iter().find(|&(holds, _)| holds).map(|(_, doubt)| doubt)
    }
}

/// The parts of an instrument's state, each of which a snapshot may be too old for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Bid,
    Offer,
    /// All the levels of one side.
    Levels(limitgate_gate::Side),
    Indicative,
    Limits,
    Status,
}

/// A loss, and what has come since.
#[derive(Default)]
struct Loss {
    /// A snapshot makes up for it if it takes account of this packet.
    last_lost: u32,
    /// The ids that have had such a snapshot.
    recovered: HashSet<SecurityId>,
    /// Of those, the ones that are not trading and have no name, so that the market does not know it.
    unreported: HashSet<SecurityId>,
    /// The named ids that have had such a snapshot, and those that have traded.
    quoted: HashSet<SecurityId>,
    traded: HashSet<SecurityId>,
}

#[derive(Default)]
pub struct Freshness {
    /// The packet in which each part last changed, or as of which a snapshot last gave it.
    changed_in: HashMap<(SecurityId, Part), u32>,
    /// The last packet with a status for a whole group.
    group_status_in: u32,
    loss: Option<Loss>,
    /// The last packet that all the snapshots which made up for the latest loss take account of.
    recovered_to: Option<u32>,
}

impl Freshness {
    #[inline]
    pub fn has_loss(&self) -> bool {
        self.loss.is_some()
    }

    /// Packets up to this one are lost or unsound.
    pub fn lose(&mut self, last_lost: u32) {
        // The numbers may have gone back, and then those that were noted mean nothing.
        self.changed_in.retain(|_, packet| *packet <= last_lost);
        self.group_status_in = self.group_status_in.min(last_lost);
        self.loss = Some(Loss { last_lost, ..Loss::default() });
        self.recovered_to = None;
    }

    /// A loss of unknown length turns out to end with this packet. Returns whether the snapshots that
    /// have been used since it began are new enough.
    pub fn bound_loss(&mut self, last_lost: u32) -> bool {
        if let Some(loss) = &mut self.loss {
            loss.last_lost = last_lost;
        }
        self.recovered_to.is_none_or(|packet| packet >= last_lost)
    }

    /// Returns whether there was a loss.
    pub fn restore(&mut self) -> bool {
        self.loss.take().is_some()
    }

    #[inline]
    pub fn note_change(&mut self, security: SecurityId, part: Part, packet: u32) {
        self.changed_in.insert((security, part), packet);
    }

    pub fn note_group_status(&mut self, packet: u32) {
        self.group_status_in = packet;
    }

    /// Returns whether it is the first word of the instrument since a loss.
    pub fn note_trade(&mut self, security: SecurityId) -> bool {
        self.loss
            .as_mut()
            .is_some_and(|loss| !loss.quoted.contains(&security) && loss.traded.insert(security))
    }

    pub fn is_before_loss(&self, as_of_packet: u32) -> bool {
        self.loss.as_ref().is_some_and(|loss| as_of_packet < loss.last_lost)
    }

    /// Whether a snapshot as of this packet is at least as new as all that has been heard of this part. If so, no
    /// older one is.
    pub fn take_if_current(&mut self, security: SecurityId, as_of_packet: u32, part: Part) -> bool {
        let own = self.changed_in.get(&(security, part)).copied().unwrap_or(0);
        let is_current = !self.is_before_loss(as_of_packet)
            && as_of_packet >= own.max(if part == Part::Status { self.group_status_in } else { 0 });
        if is_current {
            self.note_change(security, part, as_of_packet);
        }
        is_current
    }

    /// Takes a snapshot that is not from before a loss. Returns whether it is the first since then that
    /// the market can be told of.
    pub fn note_snapshot(&mut self, snapshot: &Snapshot, is_named: bool) -> bool {
        let (Some(loss), id) = (&mut self.loss, snapshot.security) else { return false };
        self.recovered_to = Some(self.recovered_to.unwrap_or(u32::MAX).min(snapshot.as_of_packet));
        loss.recovered.insert(id);
        match !is_named && snapshot.is_paused() {
            true => loss.unreported.insert(id),
            false => loss.unreported.remove(&id),
        };
        is_named && loss.quoted.insert(id)
    }

    /// Ends a loss once every instrument of the loop has had a snapshot from after it. Returns whether it did.
    pub fn end_loss(&mut self, loop_length: u32) -> bool {
        let is_over =
            |loss: &mut Loss| loss.recovered.len() >= loop_length as usize && loss.unreported.is_empty();
        loop_length > 0 && self.loss.take_if(is_over).is_some()
    }
}
