//! Applies news of a channel: its losses, and how each instrument recovers from them.

use super::Market;
use crate::channels::{ChannelId, ChannelNews, Loss};
use crate::listing::Listing;
use crate::news::Speaker;
use crate::time::Time;
use limitgate_gate::{Doubt, State};
use std::collections::BTreeMap;

impl Market {
    /// Every channel that is known, with the reason that its instruments are stale, if there is one.
    pub fn channels(&self) -> impl Iterator<Item = (ChannelId, Option<Doubt>)> {
        self.state.memory.channels.all().iter().map(|channel| (channel.id, channel.doubt()))
    }

    /// Whether a live server hears the exchange's feed for it.
    pub fn is_fed(&self) -> bool {
        self.state.memory.feed_serves
    }

    pub fn has_clock_stepped(&self) -> bool {
        self.state.memory.has_clock_stepped
    }

    pub(super) fn knows_of_channel(&self, id: ChannelId, news: &ChannelNews, name: &str) -> bool {
        let Some(channel) = self.state.memory.channels.get(id) else {
            return matches!(news, ChannelNews::Recovered | ChannelNews::Unseen(None) | ChannelNews::Left);
        };
        match news {
            ChannelNews::Lists(listing) => channel.listing == **listing,
            ChannelNews::Carries => channel.has_carried(self.state.membership(&self.state.full_name(name))),
            ChannelNews::Snapshot | ChannelNews::Trade | ChannelNews::Recovered => channel.loss.is_none(),
            ChannelNews::Unseen(doubt) => channel.unseen == *doubt,
            ChannelNews::Quiet(is_quiet) => channel.is_quiet == *is_quiet,
            ChannelNews::Loss { .. } | ChannelNews::Left => false,
        }
    }

    pub(super) fn apply_to_channel(&mut self, id: ChannelId, news: &ChannelNews, name: &str) {
        match news {
            ChannelNews::Snapshot => return self.reopen(id, name, true),
            ChannelNews::Trade => return self.reopen(id, name, false),
            ChannelNews::Lists(listing) => self.state.memory.channels.entry(id).listing = (**listing).clone(),
            ChannelNews::Carries => {
                let member = self.state.membership(name);
                let (kind, group) =
                    (usize::from(member.is_option), member.group.unwrap_or_default().to_owned());
                self.state.memory.channels.entry(id).carried[kind].insert(group);
            }
            ChannelNews::Loss { cause, since } => self.begin_loss(id, *cause, *since),
            ChannelNews::Recovered => self.end_loss(id),
            ChannelNews::Unseen(doubt) => self.state.memory.channels.entry(id).unseen = *doubt,
            ChannelNews::Quiet(is_quiet) => self.state.memory.channels.entry(id).is_quiet = *is_quiet,
            ChannelNews::Left => self.state.memory.channels.remove(id),
        }
        self.feed_changed();
    }

    /// A scheduled change of the limits may be among what was lost, so none outlasts the first after `since`.
    fn begin_loss(&mut self, id: ChannelId, cause: Doubt, since: Time) {
        let (sequence, (known, known_options, quoted)) =
            (self.state.memory.feed.skip_status(), Default::default());
        self.state.memory.channels.entry(id).loss =
            Some(Loss { cause, sequence, known, known_options, quoted });
        let state = &self.state;
        let is_carried =
            |name: &str| state.memory.channels.of(state.membership(name)).any(|channel| channel.id == id);
        let end = |stated: Time| match stated.max(since) {
            last if last < state.day.start => state.day.start,
            last => state.day.next_after(last),
        };
        let carried = state.memory.feed.limited().filter(|(name, _)| is_carried(name));
        let ends: Vec<_> = carried.map(|(name, stated)| (name.to_owned(), end(stated))).collect();
        ends.into_iter().for_each(|(name, end)| self.state.memory.feed.end_limits_at(&name, end));
        if cause == Doubt::Lost {
            let now = self.state.now.to_string();
            let effect = "so its instruments are stale until their next snapshot or trade, and options are halted while no lock is known";
            self.warn(
                &now,
                format!("{now}: the feed lost data on {}, {effect}", crate::channels::name_of(id)),
            );
        }
    }

    /// A trade shows that the instrument is open, whatever was heard of it before the loss.
    fn reopen(&mut self, id: ChannelId, name: &str, has_snapshot: bool) {
        let (series, status) = (self.state.memory.feed.series_of(name), self.state.feed_status(name));
        let Some(loss) = &mut self.state.memory.channels.entry(id).loss else { return };
        loss.known.insert(name.into());
        loss.quoted.extend(has_snapshot.then(|| name.into()));
        series
            .into_iter()
            .for_each(|series| loss.known_options.entry(series).or_default().extend([name.into()]));
        if !has_snapshot
            && status.sequence <= loss.sequence
            && status.state.is_some_and(|state| state != State::Open)
        {
            self.state.memory.feed.set_status(name, Some(State::Open), Speaker::Channel);
        }
        if matches!(self.state.listing(name), Listing::Future(_)) {
            self.outdate_all();
        }
        self.instrument_changed(name);
    }

    /// A loop has no snapshot of an instrument with an empty book. If all the snapshots of a group show a
    /// state that no status gave it, such a status was lost, and it reaches those instruments too.
    fn end_loss(&mut self, id: ChannelId) {
        let Some(loss) = self.state.memory.channels.entry(id).loss.take() else { return };
        let mut shown: BTreeMap<(String, String), Option<State>> = BTreeMap::new();
        for name in &loss.quoted {
            let (scope, state) =
                (self.state.scope(name), self.state.feed_status(name).state.or(Some(State::Open)));
            let Some(group) = scope.group else { continue };
            let common = shown.entry((group.into(), scope.asset.unwrap_or_default().into())).or_insert(state);
            common.take_if(|common| Some(*common) != state);
        }
        for ((group, asset), state) in shown {
            state.into_iter().for_each(|state| {
                self.state.memory.feed.infer_group_status(&group, &asset, state, loss.sequence)
            });
        }
    }
}
