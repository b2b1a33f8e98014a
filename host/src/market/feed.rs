//! Section 9: what the exchange's own feed says of each instrument.

use super::day::trade_date;
use super::{Cause, Market};
use crate::error::Result;
use crate::event::Definition;
use crate::gate::{Limits, State};
use crate::limits::Rounder;
use crate::price::{Points, Price};
use crate::symbol::Shape;
use crate::time::Time;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Terms {
    /// `None` until the feed has spoken of that side.
    low: Option<Price>,
    high: Option<Price>,
    as_of: Time,
    /// The limits are a definition's, which is not kept up through the day.
    defined: bool,
    state: Option<State>,
    tick: Option<Points>,
    pub expiry: Option<Time>,
    underlying: Option<String>,
}

/// As much of an instrument's terms as is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Given {
    pub state: Option<State>,
    pub low: Option<Price>,
    pub high: Option<Price>,
}

impl Given {
    pub const NOTHING: Self = Self { state: None, low: None, high: None };
}

impl Market {
    fn terms_mut(&mut self, name: &str) -> &mut Terms {
        let (name, is_option) = (self.full_name(name), self.is_option(name));
        self.cause = Cause::Feed;
        self.seats.stale.extend(self.seats.find(&name));
        if is_option {
            self.seats.rekey();
        }
        self.memory.feed.entry(name).or_default()
    }

    fn is_option(&self, name: &str) -> bool {
        self.underlying(name).is_some() || matches!(Shape::parse(name), Some(Shape::Option(_)))
    }

    /// A future takes a slot as soon as the feed speaks of it, so that it is in the timeline.
    fn seat_future(&mut self, name: &str) -> Result<()> {
        match Shape::parse(name) {
            Some(Shape::Future(_)) => self.slot_of(name).map(drop),
            _ => Ok(()),
        }
    }

    pub(super) fn band(&mut self, name: &str, low: Option<Price>, high: Option<Price>) -> Result<()> {
        self.seat_future(name)?;
        // A definition's other side may be days old, and must not pass for today's.
        let (now, keep) = (self.now, self.terms_in_force(name));
        let terms = self.terms_mut(name);
        (terms.low, terms.high) = (low.or(terms.low.filter(|_| keep)), high.or(terms.high.filter(|_| keep)));
        (terms.as_of, terms.defined) = (now, false);
        Ok(())
    }

    /// A bare product code stands for all its contracts.
    pub(super) fn status(&mut self, name: &str, state: State) -> Result<()> {
        self.seat_future(name)?;
        if Shape::parse(name).is_none() {
            let of_product = self
                .memory
                .feed
                .range_mut(name.to_owned()..)
                .take_while(|(other, _)| other.starts_with(name));
            for (other, terms) in of_product {
                terms.state.take_if(|_| Shape::parse(other).is_some_and(|shape| shape.product() == name));
            }
            self.seats.reconsider();
        }
        self.terms_mut(name).state = Some(state);
        Ok(())
    }

    pub(super) fn define(&mut self, name: &str, definition: &Definition) {
        self.expiries.extend(definition.expiry.filter(|&expiry| expiry > self.now));
        if definition.underlying.is_some() {
            self.seats.rekey();
        }
        let terms = self.terms_mut(name);
        (terms.tick, terms.expiry) = (definition.tick, definition.expiry);
        terms.underlying.clone_from(&definition.underlying);
        if let Some(limits) = definition.limits.filter(|_| definition.as_of >= terms.as_of) {
            (terms.low, terms.high) = (Some(limits.low), Some(limits.high));
            (terms.as_of, terms.defined) = (definition.as_of, true);
        }
    }

    pub(super) fn set_blind(&mut self, blind: bool) {
        if std::mem::replace(&mut self.memory.blind, blind) != blind {
            self.changed(Cause::Feed);
            if blind {
                let message =
                    "the quote feed lost data, so no lock is known: options are halted until a restore event";
                self.warn(&self.now.to_string(), format!("{}: {message}", self.now));
            }
        }
    }

    pub(super) fn underlying(&self, name: &str) -> Option<&str> {
        self.memory.feed.get(name)?.underlying.as_deref()
    }

    /// Where the rules give limits too, the feed's count only on their own trade date, and a
    /// definition's only until regular hours move them.
    fn terms_in_force(&self, name: &str) -> bool {
        self.memory.feed.get(&self.full_name(name)).is_some_and(|terms| {
            let since =
                if terms.defined && self.now >= self.day.regular { self.day.regular } else { self.day.start };
            self.edition().feed_decides() || terms.as_of >= since
        })
    }

    pub(super) fn given(&self, name: &str) -> Given {
        if self.memory.feed.is_empty() {
            return Given::NOTHING;
        }
        let of_product = Shape::parse(name).and_then(|shape| self.memory.feed.get(shape.product())?.state);
        let Some(terms) = self.memory.feed.get(&self.full_name(name)) else {
            return Given { state: of_product, ..Given::NOTHING };
        };
        let expired = terms.expiry.is_some_and(|expiry| expiry <= self.now);
        let state = if expired { Some(State::Closed) } else { terms.state.or(of_product) };
        if !self.terms_in_force(name) {
            return Given { state, ..Given::NOTHING };
        }
        let mut limits = Limits::new(terms.low.unwrap_or(Price::MIN), terms.high.unwrap_or(Price::MAX));
        if let Some(tick) = terms.tick {
            limits = Rounder { tick }.inward(limits);
        }
        Given { state, low: terms.low.and(Some(limits.low)), high: terms.high.and(Some(limits.high)) }
    }

    pub(super) fn warn_of_an_old_band(&mut self, name: &str) {
        let limited = |terms: &&Terms| {
            Limits::sides(terms.low.zip(terms.high).map(|(low, high)| Limits::new(low, high))) != [None; 2]
        };
        if let Some(terms) =
            self.memory.feed.get(name).filter(limited).filter(|terms| terms.as_of < self.day.start)
        {
            let (then, today) = (trade_date(&self.rulebook, terms.as_of), self.day.date);
            let days = then.until(today).map_or(0, |span| span.get_days());
            let age = if days == 1 { "1 day".into() } else { format!("{days} days") };
            let name = Shape::short(name);
            self.warn(
                &format!("old band of {name}"),
                format!("the band of {name} is {age} old: it is of trade date {then}, used on {today}; statistics records carry the live limits"),
            );
        }
    }
}
