//! Names security ids, and finds their display factors.
//!
//! A directory may hold all of CME's instruments. The market is given the definition of one only
//! when an event first names it, unless a gateway needs them all ahead.

use super::output::Output;
use crate::error::Result;
use crate::symbols::Symbol;
use compact_str::ToCompactString;
use foldhash::{HashMap, HashSet};
use limitgate_gate::symbol::{Shape, tidy};
use limitgate_globex::channels::Channels;
use limitgate_globex::{Class, Directory, DisplayFactor, Instrument, SecurityId};
use limitgate_market::channels::ChannelId;
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{Definition, News, Points, Time, day_start};
use std::sync::Arc;

/// An id that has been met, with its record.
#[derive(Clone)]
pub struct Named {
    /// The directory's own, unless a watch or an edition gives another symbol or factor.
    pub instrument: Arc<Instrument>,
    pub is_option: bool,
    /// Its number among the events' symbols, once it has had a price.
    symbol: Option<Symbol>,
}

impl Named {
    pub fn name(&self) -> &str {
        &self.instrument.symbol
    }
}

pub struct Instruments {
    pub directory: Directory,
    rulebook: Rulebook,
    /// The channels that a live server hears.
    pub followed: Vec<ChannelId>,
    /// The ids that have been met.
    named: HashMap<SecurityId, Named>,
    /// The ids in the directory whose definitions the market has.
    sent: HashSet<SecurityId>,
    /// By the exchange's spelling: the symbols that events named before the directory had them.
    awaited: HashSet<String>,
    /// By the exchange's spelling: the factors that came in definitions among the events.
    defined: HashMap<String, Option<DisplayFactor>>,
    /// Once definitions are sent ahead of need: the ids whose name has changed since a caller last asked.
    renamed: Option<HashSet<SecurityId>>,
}

fn exchange_name(name: &str) -> String {
    Shape::parse(name).map_or_else(|| name.to_owned(), Shape::exchange_name)
}

impl Instruments {
    pub fn new(directory: Directory, rulebook: Rulebook) -> Self {
        Self {
            directory,
            rulebook,
            followed: Vec::new(),
            named: HashMap::default(),
            sent: HashSet::default(),
            awaited: HashSet::default(),
            defined: HashMap::default(),
            renamed: None,
        }
    }

    /// Whether the exchange's own limits are the only ones.
    pub fn feed_decides(&self) -> bool {
        self.rulebook.editions().iter().all(|edition| edition.feed_decides())
    }

    /// Whether the name is that of a product's future, whose locks halt options.
    pub fn is_listed_future(&self, name: &str) -> bool {
        matches!(Shape::parse(name), Some(Shape::Future(future)) if self.rulebook.editions().iter().any(|edition| edition.product(future.product).is_some()))
    }

    /// Takes a definition that the market is about to be given, from a file of events.
    pub fn note_definition(&mut self, name: &str, definition: &Definition) {
        let factor = definition.display_factor.and_then(|factor| DisplayFactor::new(factor.price()));
        self.defined.insert(exchange_name(name), factor);
    }

    /// Gives an id its name, as a watch or a definition does.
    pub fn name(&mut self, id: SecurityId, name: &str) {
        let instrument = self.directory.by_symbol(name);
        let defined =
            self.defined.get(&exchange_name(name)).copied().flatten().or_else(|| instrument?.factor);
        let of_edition = || {
            self.rulebook
                .editions()
                .iter()
                .rev()
                .find_map(|edition| DisplayFactor::new(edition.display_factor(name)?.price()))
        };
        let is_option = matches!(Shape::parse(name), Some(Shape::Option(..)))
            || instrument.is_some_and(|found| self.directory.future_of(found).is_some());
        let factor = defined.or_else(of_edition);
        let listed = instrument
            .filter(|found| (found.id, found.symbol.as_str(), found.factor) == (id, name, factor))
            .cloned();
        let instrument = listed.unwrap_or_else(|| {
            Arc::new(Instrument { id, symbol: name.into(), factor, ..Instrument::default() })
        });
        self.note_renamed(id);
        self.named.insert(id, Named { instrument, is_option, symbol: None });
    }

    pub fn named(&self, id: SecurityId) -> Option<&Named> {
        self.named.get(&id)
    }

    /// The symbol and the factor of an id that has had a price, and whether it is an option's.
    #[inline]
    pub fn scaled(&self, id: SecurityId) -> Option<(Symbol, DisplayFactor, bool)> {
        let named = self.named.get(&id)?;
        Some((named.symbol?, named.instrument.factor?, named.is_option))
    }

    pub fn remember(&mut self, id: SecurityId, symbol: Symbol) {
        self.named.entry(id).and_modify(|named| named.symbol = Some(symbol));
    }

    pub fn forget_symbols(&mut self) {
        self.awaited.clear();
        for named in self.named.values_mut() {
            named.symbol = None;
        }
    }

    fn note_renamed(&mut self, id: SecurityId) {
        self.renamed.as_mut().map(|renamed| renamed.insert(id));
    }

    pub fn take_named(&mut self) -> Vec<(SecurityId, Option<Named>)> {
        let renamed = self.renamed.iter_mut().filter(|ids| !ids.is_empty()).flat_map(std::mem::take);
        let unsent = |id: SecurityId| {
            let instrument = self.directory.by_id(id)?.clone();
            Some(Named {
                is_option: self.directory.future_of(&instrument).is_some(),
                instrument,
                symbol: None,
            })
        };
        renamed.map(|id| (id, self.named.get(&id).cloned().or_else(|| unsent(id)))).collect()
    }

    /// Sends every definition that could let an order pass, now and as each comes.
    pub fn send_all(&mut self, out: &mut Output) -> Result<()> {
        let all = self.directory.instruments().iter();
        self.renamed =
            Some(self.named.keys().copied().chain(all.clone().map(|instrument| instrument.id)).collect());
        let since = day_start(&self.rulebook, out.time);
        let needed = all.filter(|instrument| self.is_needed(instrument, since));
        let ids: Vec<_> = needed.map(|instrument| instrument.id).collect();
        ids.into_iter().try_for_each(|id| self.send(id, out))
    }

    /// A directory may hold all of CME's instruments. One that has no rule, and no limits of the trade date
    /// that began at `since`, refuses every order whether or not the market knows it.
    fn is_needed(&self, instrument: &Instrument, since: Time) -> bool {
        let is_limited = |future: &Instrument| future.limits.is_some() && Time(future.updated) >= since;
        let has_limits = || match (self.directory.future_of(instrument), &instrument.class) {
            (Some(future), _) => self.directory.by_symbol(future).is_some_and(|future| is_limited(future)),
            (None, Class::Spread(_)) => {
                self.directory.legs(instrument).is_none_or(|legs| legs.into_iter().all(is_limited))
            }
            (None, _) => is_limited(instrument),
        };
        let is_unjudged =
            || self.rulebook.choices.is_unjudged(&instrument.symbol, instrument.asset.text().as_deref());
        self.is_covered(instrument)
            || is_unjudged()
            || match self.followed[..] {
                [] => has_limits(),
                _ => instrument.channel.is_none_or(|channel| self.followed.contains(&channel)),
            }
    }

    /// Whether the rules can judge the instrument. An option waits for its future, whose lock binds it.
    pub fn is_covered(&self, instrument: &Instrument) -> bool {
        let is_known =
            |future: &str| self.is_listed_future(future) && self.directory.by_symbol(future).is_some();
        self.feed_decides()
            || match (self.directory.future_of(instrument), self.directory.legs(instrument)) {
                (Some(future), _) => is_known(future),
                (None, Some(legs)) => legs.iter().all(|leg| is_known(&leg.symbol)),
                (None, None) => self.is_listed_future(&instrument.symbol),
            }
    }

    /// Replaces all that is known of an id with a name and a factor, or with what the directory says.
    pub fn rename(&mut self, id: SecurityId, known: Option<(&str, Option<Points>)>) {
        self.named.remove(&id);
        self.note_renamed(id);
        if let Some((name, factor)) = known {
            self.defined
                .insert(exchange_name(name), factor.and_then(|factor| DisplayFactor::new(factor.price())));
            self.name(id, name);
        } else if let Some(instrument) = self.directory.by_id(id).filter(|_| self.sent.contains(&id)) {
            self.name(id, &tidy(&instrument.symbol));
        }
    }

    /// What an id is, with its definition sent first if the directory has one.
    pub fn find(&mut self, id: SecurityId, out: &mut Output) -> Result<Option<Named>> {
        if !self.named.contains_key(&id) {
            self.send(id, out)?;
        }
        Ok(self.named.get(&id).cloned())
    }

    /// Sends the symbol's definition if the directory has one, and returns its id.
    pub fn introduce(&mut self, name: &str, out: &mut Output) -> Result<Option<SecurityId>> {
        let id = self.directory.by_symbol(name).map(|instrument| instrument.id);
        if let Some(id) = id {
            self.send(id, out)?;
        } else {
            self.awaited.insert(exchange_name(name));
        }
        Ok(id)
    }

    /// With no definition of a watched symbol, `config.xml` may still give its security group.
    pub fn introduce_group(&self, name: &str, channels: &Channels, out: &mut Output) -> Result<()> {
        let Some(shape) = Shape::parse(name).filter(|_| !self.defined.contains_key(&exchange_name(name)))
        else {
            return Ok(());
        };
        let Some(group) = channels.group_of(shape.product(), matches!(shape, Shape::Option(..))) else {
            return Ok(());
        };
        let definition = Definition {
            group: Some(group.into()),
            asset: Some(shape.product().into()),
            ..Definition::default()
        };
        out.news(name, News::Define(Box::new(definition)))
    }

    /// Takes a definition from the feed. Returns whether the market has been given it.
    pub fn define(&mut self, instrument: Instrument, is_wanted: bool, out: &mut Output) -> Result<bool> {
        let id = instrument.id;
        let is_future = instrument.class == Class::Future;
        let is_wanted = is_wanted
            || is_future
            || self.awaited.remove(instrument.symbol.as_str())
            || self.named.contains_key(&id)
            || self.sent.contains(&id)
            || self.renamed.is_some();
        if self.directory.insert(instrument)? {
            self.sent.remove(&id);
        }
        if is_wanted { self.send(id, out).map(|()| true) } else { Ok(false) }
    }

    /// An option's future and a spread's legs go first.
    fn send(&mut self, id: SecurityId, out: &mut Output) -> Result<()> {
        self.send_within(id, 0, out)
    }

    /// `depth` is how many spreads it is a leg of.
    fn send_within(&mut self, id: SecurityId, depth: usize, out: &mut Output) -> Result<()> {
        let Some(instrument) = self.directory.by_id(id).filter(|_| self.sent.insert(id)) else {
            return Ok(());
        };
        let name = tidy(&instrument.symbol).to_compact_string();
        let definition = self.definition(instrument, out.time);
        for other in definition.underlying.iter().chain(&definition.legs) {
            if self.directory.by_symbol(other).is_some_and(|other| other.class == Class::Future) {
                self.introduce(other, out)?;
            }
        }
        // A leg may be a spread, as in a covered.
        for (leg, _) in definition.parts.iter().filter(|_| depth < Directory::DEEPEST_LEG) {
            if let Some(leg) = self.directory.by_symbol(leg) {
                self.send_within(leg.id, depth + 1, out)?;
            }
        }
        self.name(id, &name);
        out.news(&name, News::Define(Box::new(definition)))
    }

    fn definition(&self, instrument: &Instrument, now: Time) -> Definition {
        let underlying = self.directory.future_of(instrument).map(str::to_owned);
        let legs = self.directory.legs(instrument).filter(|_| underlying.is_none()).unwrap_or_default();
        let parts = self
            .directory
            .legs(instrument)
            .filter(|legs| legs.len() == instrument.ratios.len())
            .unwrap_or_default();
        Definition {
            // The rules give an option no limits, and the exchange's only keep its premium above zero.
            limits: instrument.limits.filter(|_| underlying.is_none() || self.feed_decides()),
            channel: instrument.channel,
            as_of: Time(instrument.updated).min(now),
            tick: instrument.tick.and_then(|tick| Points::try_from(tick).ok()),
            expiry: instrument.expiry.and_then(|expiry| Time::new(expiry).ok()),
            underlying,
            legs: legs.iter().map(|leg| leg.symbol.to_string()).collect(),
            specs: instrument.specs,
            parts: parts
                .iter()
                .zip(&instrument.ratios)
                .map(|(leg, &ratio)| (tidy(&leg.symbol), ratio))
                .collect(),
            deltas: instrument.deltas.to_vec(),
            depth: Some(instrument.depth).filter(|&depth| depth != 0),
            group: instrument.group.text().map(String::from),
            asset: instrument.asset.text().map(String::from),
            display_factor: instrument.factor.and_then(|factor| Points::try_from(factor.value()).ok()),
        }
    }
}
