//! What is known of one channel's books: whether they are whole, and how fresh each part is.

use foldhash::{HashMap, HashSet};
use limitgate_globex::SecurityId;
use limitgate_globex::mdp::Snapshot;

/// The parts of an instrument's state, each of which a snapshot may be too old for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Bid,
    Offer,
    Limits,
    Status,
}

/// A loss, and the snapshots that have come since.
struct Loss {
    /// A snapshot makes up for it if it takes account of this packet.
    last_lost: u32,
    recovered: HashSet<SecurityId>,
    /// The last packet that all of those snapshots take account of.
    recovered_to: u32,
}

#[derive(Default)]
pub struct Freshness {
    /// The packet in which each part last changed.
    changed_in: HashMap<(SecurityId, Part), u32>,
    /// The last packet with a status for a whole group.
    group_status_in: u32,
    loss: Option<Loss>,
    /// That of the last loss that snapshots made up for.
    recovered_to: u32,
}

impl Freshness {
    pub fn has_loss(&self) -> bool {
        self.loss.is_some()
    }

    /// Packets up to this one are lost or unsound.
    pub fn lose(&mut self, last_lost: u32) {
        // The numbers may have gone back, and then those that were noted mean nothing.
        self.changed_in.retain(|_, packet| *packet <= last_lost);
        self.group_status_in = self.group_status_in.min(last_lost);
        self.loss = Some(Loss { last_lost, recovered: HashSet::default(), recovered_to: u32::MAX });
    }

    /// Takes the number of the first packet since the feed was joined. Returns whether all that came
    /// before it is known: it is the week's first, or snapshots have covered the rest.
    pub fn begin_at(&mut self, number: u32) -> bool {
        let before = number.saturating_sub(1);
        let is_whole = before == 0 || (self.loss.is_none() && before <= self.recovered_to);
        if is_whole {
            self.restore()
        } else {
            self.lose(before)
        }
        is_whole
    }

    pub fn restore(&mut self) {
        self.loss = None;
    }

    #[inline]
    pub fn note_change(&mut self, security: SecurityId, part: Part, packet: u32) {
        self.changed_in.insert((security, part), packet);
    }

    pub fn note_group_status(&mut self, packet: u32) {
        self.group_status_in = packet;
    }

    /// Whether the snapshot is at least as new as what the incremental feed has said of this part.
    pub fn is_current(&self, snapshot: &Snapshot, part: Part) -> bool {
        let own = self.changed_in.get(&(snapshot.security, part)).copied().unwrap_or(0);
        snapshot.as_of_packet >= own.max(if part == Part::Status { self.group_status_in } else { 0 })
    }

    /// A loss is over once every instrument of the loop has had a snapshot from after it.
    pub fn note_snapshot(&mut self, snapshot: &Snapshot) {
        let ended = self.loss.take_if(|loss| {
            snapshot.as_of_packet >= loss.last_lost && {
                loss.recovered_to = loss.recovered_to.min(snapshot.as_of_packet);
                loss.recovered.insert(snapshot.security);
                snapshot.loop_length > 0 && loss.recovered.len() >= snapshot.loop_length as usize
            }
        });
        self.recovered_to = ended.map_or(self.recovered_to, |loss| loss.recovered_to);
    }
}
