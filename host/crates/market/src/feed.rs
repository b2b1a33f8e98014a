//! What the exchange's own feed says of each instrument: its definition, limits and status.
//!
//! Every name here has its years in full. Journals store all this: fields may be added, never changed.

use crate::channels::ChannelId;
use crate::limits::Rounder;
use crate::news::{Definition, GroupStatus, Speaker};
use crate::points::Points;
use crate::time::Time;
use foldhash::HashMap;
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Doubt, Limits, Price, State};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// Of one instrument, or of a product's code.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Terms {
    /// `None` until the feed has spoken of that side.
    low: Option<Price>,
    high: Option<Price>,
    as_of: Time,
    /// The limits are a definition's, which is not kept up through the day.
    defined: bool,
    /// A loss may have hidden a scheduled change, so the limits count only until then.
    #[serde(skip_serializing_if = "Option::is_none")]
    ends_at: Option<Time>,
    /// Who gave the limits.
    limits_by: Speaker,
    #[serde(flatten)]
    status: Status,
    tick: Option<Points>,
    #[serde(flatten)]
    pub profile: Profile,
}

/// What a definition says besides prices. All the strikes of a series have the same.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Profile {
    pub expiry: Option<Time>,
    pub underlying: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub legs: Vec<String>,
    pub group: Option<String>,
    pub asset: Option<String>,
    pub display_factor: Option<Points>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<ChannelId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Status {
    pub state: Option<State>,
    /// It is in pre-open only until its first trade.
    pub opening: bool,
    /// Counts the statuses received. Of all that reach an instrument, the latest holds.
    pub sequence: u64,
    pub stated_by: Speaker,
}

/// As much of an instrument's terms as is in force.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FeedState {
    pub state: Option<State>,
    pub low: Option<Price>,
    pub high: Option<Price>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<Doubt>,
    /// Whether the state, and the limits, outrank those that the rules give.
    #[serde(default)]
    pub is_state_believed: bool,
    #[serde(default)]
    pub are_limits_believed: bool,
}

/// The names under which a status reaches an instrument, besides its own.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    pub product: Option<&'a str>,
    pub group: Option<&'a str>,
    pub asset: Option<&'a str>,
}

/// From when on limits count. A definition's may count from later than others.
#[derive(Clone, Copy)]
pub struct CountsFrom {
    pub band: Time,
    pub definition: Time,
    /// An option whose limits no longer count has none, and trades on.
    pub frees_options: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Feed {
    #[serde(rename = "feed")]
    terms: HashMap<String, Terms>,
    /// By group, and then by asset. The whole group's is under the empty asset.
    groups: BTreeMap<String, BTreeMap<String, Status>>,
    statuses: u64,
    /// By the name of the series. This and the next are derived from `terms`.
    #[serde(skip)]
    series: BTreeMap<String, Profile>,
    /// For each series, the options that have a status, limits or an expiry of their own.
    #[serde(skip)]
    set_apart: BTreeMap<String, BTreeSet<String>>,
}

impl Profile {
    fn of(definition: &Definition, full_name: impl Fn(&str) -> String) -> Self {
        Self {
            expiry: definition.expiry,
            underlying: definition.underlying.as_deref().map(&full_name),
            legs: definition.legs.iter().map(|leg| full_name(leg)).collect(),
            group: definition.group.clone(),
            asset: definition.asset.clone(),
            display_factor: definition.display_factor,
            channel: definition.channel,
        }
    }
}

impl Terms {
    /// When the limits were set, unless there are none.
    pub fn limited_since(&self) -> Option<Time> {
        (!self.is_unlimited() && self.low.and(self.high).is_some()).then_some(self.as_of)
    }

    /// Whether it is stated to have no limits. From a definition, as of a spread, that does not go out of date.
    fn is_unlimited(&self) -> bool {
        (self.low, self.high) == (Some(Price::MIN), Some(Price::MAX))
    }

    pub fn is_defined(&self) -> bool {
        self.defined || self.tick.is_some() || self.profile != Profile::default()
    }

    /// Whether a channel has sent just these limits, at `since` or later.
    pub fn has_heard(&self, low: Option<Price>, high: Option<Price>, since: Time) -> bool {
        (self.low, self.high, self.limits_by) == (low, high, Speaker::Channel)
            && !self.defined
            && self.as_of >= since
            && self.ends_at.is_none()
    }

    fn limits_count(&self, now: Time, from: CountsFrom) -> bool {
        let is_recent = self.as_of >= if self.defined { from.definition } else { from.band };
        self.ends_at.is_none_or(|end| now < end) && (is_recent || (self.defined && self.is_unlimited()))
    }
}

impl Feed {
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.groups.is_empty()
    }

    pub fn terms(&self, name: &str) -> Option<&Terms> {
        self.terms.get(name)
    }

    /// The profile of an instrument, or of a series by the name that its strikes share.
    pub fn profile(&self, name: &str) -> Option<&Profile> {
        self.series.get(name).or_else(|| Some(&self.terms.get(name)?.profile))
    }

    /// The name that an option shares with the others of its series. `None` if it is no option.
    pub fn series_of(&self, name: &str) -> Option<String> {
        if let Some(option @ Shape::Option(..)) = Shape::parse(name) {
            return Some(option.table_name(0));
        }
        let profile = &self.terms.get(name)?.profile;
        Some(format!(
            "options on {} in {}",
            profile.underlying.as_ref()?,
            profile.group.as_deref().unwrap_or("any group")
        ))
    }

    /// Whether this is the name of an option, or of a series.
    pub fn is_option(&self, name: &str) -> bool {
        self.series.contains_key(name) || self.series_of(name).is_some()
    }

    /// The options of a series that may stand otherwise than the rest of it.
    pub fn set_apart(&self, series: &str) -> impl Iterator<Item = &str> {
        self.set_apart.get(series).into_iter().flatten().map(String::as_str)
    }

    pub fn is_set_apart(&self, series: &str, name: &str) -> bool {
        self.set_apart.get(series).is_some_and(|names| names.contains(name))
    }

    pub fn expiries(&self) -> impl Iterator<Item = Time> {
        self.terms.values().filter_map(|terms| terms.profile.expiry)
    }

    /// A side that is `None` stays as it was, if it still counts: a definition's other side may be
    /// days old, and must not pass for today's.
    pub fn set_band(
        &mut self,
        name: &str,
        [low, high]: [Option<Price>; 2],
        speaker: Speaker,
        now: Time,
        from: CountsFrom,
    ) {
        let terms = self.terms.entry(name.into()).or_default();
        let kept = |side: Option<Price>| side.filter(|_| terms.limits_count(now, from));
        (terms.low, terms.high) = (low.or(kept(terms.low)), high.or(kept(terms.high)));
        (terms.as_of, terms.defined, terms.ends_at, terms.limits_by) = (now, false, None, speaker);
        self.index(name);
    }

    /// The instruments that have limits, each with the time that they were stated.
    pub fn limited(&self) -> impl Iterator<Item = (&str, Time)> {
        self.terms.iter().filter_map(|(name, terms)| Some((name.as_str(), terms.limited_since()?)))
    }

    /// The instrument's limits count only until `end`, unless they are stated again.
    pub fn end_limits_at(&mut self, name: &str, end: Time) {
        self.terms.get_mut(name).map(|terms| terms.ends_at.get_or_insert(end));
    }

    /// A place in the order of statuses, for one that may have been lost just now.
    pub fn skip_status(&mut self) -> u64 {
        self.statuses += 1;
        self.statuses
    }

    /// Takes a status that must have been lost at `sequence`, unless a later one has come.
    pub fn infer_group_status(&mut self, group: &str, asset: &str, state: State, sequence: u64) {
        let last = self.status(None, Scope { product: None, group: Some(group), asset: Some(asset) });
        if last.sequence <= sequence && last.state.unwrap_or(State::Open) != state {
            let status = Status { state: Some(state), opening: false, sequence, stated_by: Speaker::Channel };
            self.groups.entry(group.into()).or_default().insert(asset.into(), status);
        }
    }

    /// No state stands for the opening.
    pub fn set_status(&mut self, name: &str, state: Option<State>, speaker: Speaker) {
        self.terms.entry(name.into()).or_default().status = self.next_status(state, speaker);
        self.index(name);
    }

    pub fn set_group_status(&mut self, news: &GroupStatus) {
        let status = self.next_status(news.state, Speaker::Channel);
        self.groups
            .entry(news.group.clone())
            .or_default()
            .insert(news.asset.clone().unwrap_or_default(), status);
    }

    fn next_status(&mut self, state: Option<State>, stated_by: Speaker) -> Status {
        self.statuses += 1;
        Status {
            state: state.or(Some(State::PreOpen)),
            opening: state.is_none(),
            sequence: self.statuses,
            stated_by,
        }
    }

    /// Whether [`define`](Self::define) would change nothing.
    pub fn has_definition(
        &self,
        name: &str,
        definition: &Definition,
        full_name: impl Fn(&str) -> String,
    ) -> bool {
        self.terms.get(name).is_some_and(|terms| {
            let has_limits = |limits: Limits| {
                let stated = (Some(limits.low), Some(limits.high), definition.as_of, true);
                definition.as_of < terms.as_of
                    || (terms.low, terms.high, terms.as_of, terms.defined) == stated
            };
            terms.tick == definition.tick
                && definition.limits.is_none_or(has_limits)
                && terms.profile == Profile::of(definition, full_name)
        })
    }

    /// `full_name` spells out the years of the symbols that the definition names.
    pub fn define(&mut self, name: &str, definition: &Definition, full_name: impl Fn(&str) -> String) {
        let terms = self.terms.entry(name.into()).or_default();
        terms.tick = definition.tick;
        terms.profile = Profile::of(definition, full_name);
        if let Some(limits) = definition.limits.filter(|_| definition.as_of >= terms.as_of) {
            (terms.low, terms.high) = (Some(limits.low), Some(limits.high));
            terms.ends_at.take_if(|_| definition.as_of > terms.as_of);
            (terms.as_of, terms.defined, terms.limits_by) = (definition.as_of, true, Speaker::Channel);
        }
        self.index(name);
    }

    /// Brings what is derived from an option's terms up to date.
    fn index(&mut self, name: &str) {
        let (Some(series), Some(terms)) = (self.series_of(name), self.terms.get(name)) else { return };
        let own = &terms.profile;
        let expiry = own.expiry.filter(|_| Shape::parse(name).is_some());
        if *own != Profile::default() {
            // One strike may be withdrawn early, and that is no reason to close the rest.
            let latest = self.series.get(&series).and_then(|shared| shared.expiry).max(expiry);
            let earlier = self.series.insert(series.clone(), Profile { expiry: latest, ..own.clone() });
            if earlier.is_some_and(|earlier| earlier.expiry != latest) {
                let strikes =
                    self.terms.keys().filter(|name| name.starts_with(series.trim_end_matches("C1")));
                self.set_apart.entry(series.clone()).or_default().extend(strikes.cloned());
            }
        }
        let expires_apart =
            own.expiry.is_some() && own.expiry != self.series.get(&series).and_then(|shared| shared.expiry);
        if terms.status.state.is_some() || terms.low.or(terms.high).is_some() || expires_apart {
            self.set_apart.entry(series).or_default().insert(name.into());
        }
    }

    /// Keeps the instruments that have not expired by `time`, under the names that `rename` gives.
    /// Earlier releases stored an option as it was spelt.
    pub fn rebuild(&mut self, time: Time, rename: impl Fn(&str) -> String) {
        let kept = std::mem::take(&mut self.terms)
            .into_iter()
            .filter(|(_, terms)| terms.profile.expiry.is_none_or(|expiry| expiry > time));
        (self.series, self.set_apart) = Default::default();
        for (name, mut terms) in kept.collect::<BTreeMap<_, _>>() {
            let name = rename(&name);
            terms.profile.underlying = terms.profile.underlying.as_deref().map(&rename);
            self.terms.insert(name.clone(), terms);
            self.index(&name);
        }
    }

    /// The latest status that reaches an instrument. With no name, it is that of a whole series.
    pub fn status(&self, name: Option<&str>, scope: Scope) -> Status {
        let of_terms = |name: Option<&str>| Some(self.terms.get(name?)?.status);
        let of_group = |asset: Option<&str>| self.groups.get(scope.group?)?.get(asset?).copied();
        let reaching = [of_group(Some("")), of_group(scope.asset), of_terms(scope.product), of_terms(name)];
        reaching
            .into_iter()
            .flatten()
            .filter(|status| status.state.is_some())
            .max_by_key(|status| status.sequence)
            .unwrap_or_default()
    }

    /// While there is `doubt`, the exchange may have opened since it was last heard to close. `is_vouched_for`
    /// says whether the instrument's channel is whole.
    pub fn state(
        &self,
        name: Option<&str>,
        scope: Scope,
        (doubt, is_vouched_for): (Option<Doubt>, bool),
        now: Time,
        from: CountsFrom,
    ) -> FeedState {
        let is_believed = |speaker: Speaker| match speaker {
            Speaker::Operator => false,
            Speaker::Channel => is_vouched_for,
            Speaker::Recording { until } => now < until,
        };
        let status = self.status(name, scope);
        let state = status.state.filter(|&state| state.broad() != State::Closed || doubt.is_none());
        let is_state_believed = state.is_some() && is_believed(status.stated_by);
        let unlimited = FeedState { state, doubt, is_state_believed, ..FeedState::default() };
        let Some(terms) = name.and_then(|name| self.terms.get(name)) else { return unlimited };
        let has_expired = terms.profile.expiry.is_some_and(|expiry| expiry <= now);
        let unlimited =
            FeedState { state: if has_expired { Some(State::Closed) } else { state }, ..unlimited };
        if !terms.limits_count(now, from) {
            // The exchange states an option's limits once, and they only keep its premium above zero.
            let is_free = from.frees_options
                && terms.profile.underlying.is_some()
                && terms.low.and(terms.high).is_some();
            return FeedState {
                low: is_free.then_some(Price::MIN),
                high: is_free.then_some(Price::MAX),
                ..unlimited
            };
        }
        let limits = Limits::new(terms.low.unwrap_or(Price::MIN), terms.high.unwrap_or(Price::MAX));
        let limits = terms.tick.map_or(limits, |tick| Rounder { tick }.inward(limits));
        FeedState {
            low: terms.low.and(Some(limits.low)),
            high: terms.high.and(Some(limits.high)),
            are_limits_believed: terms.low.or(terms.high).is_some()
                && !terms.is_unlimited()
                && is_believed(terms.limits_by),
            ..unlimited
        }
    }
}
