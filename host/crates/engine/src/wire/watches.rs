//! What a card in a cable must be told before an order comes, since it cannot ask.

use super::instruments::Named;
use super::translator::Translator;
use crate::error::Result;
use crate::event::{Event, Id, Kind};
use crate::symbols::Symbols;
use limitgate_globex::{Class, DisplayFactor, SecurityId};
use limitgate_market::Time;

impl Translator {
    /// The symbol that a watch or a definition has given the id.
    pub fn name_of(&self, id: SecurityId) -> Option<&str> {
        let instruments = &self.updates.instruments;
        let defined = || instruments.directory.by_id(id).map(|instrument| instrument.symbol.as_str());
        instruments.named(id).map(Named::name).or_else(defined)
    }

    pub fn factor_of(&self, id: SecurityId) -> Option<DisplayFactor> {
        let instruments = &self.updates.instruments;
        instruments
            .named(id)
            .map_or_else(|| instruments.directory.by_id(id)?.factor, |named| named.instrument.factor)
    }

    /// The channel that carries it, by its definition or else by its group in the list of channels.
    pub fn channel_of(&self, id: SecurityId) -> Option<u32> {
        let instrument = self.updates.instruments.directory.by_id(id)?;
        instrument.channel.or_else(|| self.listed_channels().carrying(&instrument.group.text()?))
    }

    /// How many instruments are defined.
    pub fn defined(&self) -> usize {
        self.updates.instruments.directory.instruments().len()
    }

    /// The ids of the futures that the rules cover, then of their spreads, and then of the first of their options, up to `most` in all.
    pub fn ids_to_watch(&self, most: usize) -> Vec<SecurityId> {
        let instruments = &self.updates.instruments;
        let covered =
            || instruments.directory.instruments().iter().filter(|found| instruments.is_covered(found));
        let futures = covered().filter(|found| found.class == Class::Future);
        let options = covered().filter(|found| instruments.directory.future_of(found).is_some());
        let spreads = covered().filter(|found| {
            matches!(found.class, Class::Spread(_)) && instruments.directory.future_of(found).is_none()
        });
        futures.chain(spreads).chain(options).take(most).map(|found| found.id).collect()
    }

    /// The event that watches the id, if its symbol is known. It is yet to be translated.
    pub fn watch_of(&self, id: SecurityId, time: Time, symbols: &mut Symbols) -> Result<Option<Event>> {
        let symbol = self.name_of(id).map(|name| symbols.intern(name.as_bytes())).transpose()?;
        Ok(symbol.map(|symbol| Event { id: Id::Number(id.into()), ..Event::new(time, symbol, Kind::Watch) }))
    }
}
