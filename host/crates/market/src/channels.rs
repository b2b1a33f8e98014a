//! The exchange's channels: which instruments each one carries, and whether it can be trusted.
//!
//! Every name here has its years in full. Journals store all this: fields may be added, never changed.

use crate::time::Time;
use limitgate_gate::Doubt;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// A channel's number, such as 310.
pub type ChannelId = u32;

/// Stands for the feed that a card hears while its server hears none.
pub const CARD_CHANNEL: ChannelId = ChannelId::MAX;

/// What can be said of a channel. `Carries`, `Snapshot` and `Trade` come with an instrument's symbol.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ChannelNews {
    /// What `config.xml` says that it carries.
    Lists(Box<ChannelListing>),
    /// It has sent a message about the instrument.
    Carries,
    /// What it sent after `since` may have been missed. `cause` is `Joined` or `Lost`.
    Loss { cause: Doubt, since: Time },
    /// The instrument has had a snapshot from after the loss.
    Snapshot,
    /// The instrument has traded since the loss.
    Trade,
    /// A whole loop of snapshots has come since the loss.
    Recovered,
    /// Why nothing that it sends now can be seen; `None` once it can.
    Unseen(Option<Doubt>),
    /// Whether a capture has had nothing of it for long.
    Quiet(bool),
    /// It is no longer followed.
    Left,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ChannelListing {
    /// The codes of its products and of their security groups. It is empty if the file gives none.
    pub codes: BTreeSet<String>,
    /// It is a channel of options, which carries no future.
    pub is_for_options: bool,
}

/// What decides an instrument's channel. CME keeps a security group's futures on one channel, and its
/// options on another.
#[derive(Clone, Copy)]
pub struct Membership<'a> {
    pub product: Option<&'a str>,
    pub group: Option<&'a str>,
    pub is_option: bool,
    /// As its definition gives it.
    pub channel: Option<ChannelId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loss {
    pub cause: Doubt,
    /// Its place in the order of statuses.
    pub sequence: u64,
    /// The instruments whose state is known again.
    pub known: BTreeSet<String>,
    /// Of those, the options, by their series.
    pub known_options: BTreeMap<String, BTreeSet<String>>,
    /// Of those, the ones that have had a snapshot, so that their book is known too.
    pub quoted: BTreeSet<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Channel {
    pub id: ChannelId,
    pub listing: ChannelListing,
    /// The groups that it has carried: first those of futures and spreads, then those of options.
    pub carried: [BTreeSet<String>; 2],
    pub loss: Option<Loss>,
    pub unseen: Option<Doubt>,
    pub is_quiet: bool,
}

impl Channel {
    pub fn has_carried(&self, member: Membership) -> bool {
        self.carried[usize::from(member.is_option)].contains(member.group.unwrap_or_default())
    }

    /// Whether an instrument that no channel has carried yet could be this one's.
    fn could_carry(&self, member: Membership) -> bool {
        let ChannelListing { codes, is_for_options } = &self.listing;
        let [own_kind, other_kind] =
            [member.is_option, !member.is_option].map(|kind| &self.carried[usize::from(kind)]);
        match member.channel.filter(|_| self.id != CARD_CHANNEL) {
            Some(channel) => channel == self.id,
            None if *is_for_options && !member.is_option => false,
            None if codes.is_empty() => other_kind.is_empty() || !own_kind.is_empty(),
            None => [member.product, member.group].into_iter().flatten().any(|code| codes.contains(code)),
        }
    }

    /// Why its instruments are stale, unless they have been seen since a loss.
    pub fn doubt(&self) -> Option<Doubt> {
        self.unseen.or(self.loss.as_ref().map(|loss| loss.cause))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Channels(Vec<Channel>);

impl Channels {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn all(&self) -> &[Channel] {
        &self.0
    }

    pub fn get(&self, id: ChannelId) -> Option<&Channel> {
        self.0.iter().find(|channel| channel.id == id)
    }

    /// Adds the channel if it is new.
    pub fn entry(&mut self, id: ChannelId) -> &mut Channel {
        let place = self.0.iter().position(|channel| channel.id == id).unwrap_or_else(|| {
            self.0.push(Channel { id, ..Channel::default() });
            self.0.len() - 1
        });
        &mut self.0[place]
    }

    pub fn remove(&mut self, id: ChannelId) {
        self.0.retain(|channel| channel.id != id);
    }

    #[inline]
    pub fn are_whole(&self) -> bool {
        self.0.iter().all(|channel| channel.doubt().is_none())
    }

    /// The channels that have carried the instrument's group, or if none has, all that could.
    pub fn of(&self, member: Membership) -> impl Iterator<Item = &Channel> {
        let is_placed = self.0.iter().any(|channel| channel.has_carried(member));
        self.0.iter().filter(move |channel| {
            if is_placed { channel.has_carried(member) } else { channel.could_carry(member) }
        })
    }

    /// Why an instrument is stale, if it is. With no name, it is a whole series of options.
    pub fn doubt(&self, name: Option<&str>, member: Membership) -> Option<Doubt> {
        let is_known = |loss: &Loss| name.is_some_and(|name| loss.known.contains(name));
        self.of(member).find_map(|channel| {
            channel.unseen.or(channel.loss.as_ref().filter(|loss| !is_known(loss)).map(|loss| loss.cause))
        })
    }

    /// Whether some channel carries the instrument, and has missed nothing.
    pub fn vouch_for(&self, member: Membership) -> bool {
        let mut own = self.of(member).peekable();
        own.peek().is_some() && own.all(|channel| channel.doubt().is_none() && !channel.is_quiet)
    }

    /// Whether a future's best prices, and so its lock, are known.
    pub fn knows_book(&self, name: &str, member: Membership) -> bool {
        self.of(member).all(|channel| {
            channel.unseen.is_none() && channel.loss.as_ref().is_none_or(|loss| loss.quoted.contains(name))
        })
    }

    /// The options of a series whose state is known, while that of the rest is not.
    pub fn known_options(&self, series: &str) -> impl Iterator<Item = &str> {
        let losses = self.0.iter().filter_map(|channel| channel.loss.as_ref());
        losses.filter_map(move |loss| loss.known_options.get(series)).flatten().map(String::as_str)
    }
}

/// How a message names a channel.
pub fn name_of(id: ChannelId) -> String {
    if id == CARD_CHANNEL { "the card's channel".into() } else { format!("channel {id}") }
}
