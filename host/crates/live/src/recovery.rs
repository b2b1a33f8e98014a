//! Brings the market back to where the journal left it.

use crate::clock::Clock;
use crate::journal::{Encoder, Reader, Writer};
use jiff::civil::Date;
use limitgate_engine::backend::Standby;
use limitgate_engine::{Engine, Event, Kind, Observer, Symbol, Symbols};
use limitgate_market::Market;
use limitgate_market::Time;
use limitgate_market::limits::ThresholdTable;
use limitgate_market::rulebook::Rulebook;
use limitgate_records::{Error, Result};
use std::fs::File;

pub struct Recovered {
    pub engine: Engine<Standby>,
    pub symbols: Symbols,
    /// `None` if no journal is kept.
    pub journal: Option<Encoder>,
    /// The trade date of the file that the engine came from, if it came from one.
    pub date: Option<Date>,
}

/// Gives an engine at the clock's present time.
pub fn recover(
    rulebook: &Rulebook,
    journal: Option<&mut Writer>,
    clock: &mut Clock,
    out: &mut impl Observer,
) -> Result<Recovered> {
    let mut symbols = Symbols::default();
    let new_journal = journal.as_ref().map(|_| Encoder::default());
    let start = |rulebook: &Rulebook, time| {
        Ok::<_, Error>(Engine::new(
            Market::new(rulebook.clone(), ThresholdTable::default(), time)?,
            Standby::default(),
        ))
    };
    let latest = journal.as_deref().map(Writer::latest).transpose()?.flatten();
    let (Some(journal), Some(date)) = (journal, latest) else {
        return Ok(Recovered {
            engine: start(rulebook, clock.now())?,
            symbols,
            journal: new_journal,
            date: None,
        });
    };

    let path = journal.path(date);
    let file = File::open(&path)
        .map_err(|error| Error::input(format!("cannot open {}: {error}", path.display())))?;
    let mut reader = Reader::new(path.display().to_string(), Box::new(file))?;
    let mut next = reader.next_event(0, &mut symbols)?;
    let first = next
        .as_ref()
        .ok_or_else(|| Error::input("the journal is damaged: it has no records").at(path.display()))?;
    let mut engine = start(&Rulebook::new(reader.choices.clone())?, first.time)?;
    while let Some(event) = next {
        match engine.run(&[event], &symbols, out) {
            // An earlier release shared the slots out otherwise, so a quote or an order that it had room for
            // may now have none. That is no reason not to start.
            Ok(()) | Err((_, limitgate_engine::Error::TableFull(_))) => {}
            Err((place, error)) => {
                return Err(Error::from(error).at(format!("{}, line {}", path.display(), place.number())));
            }
        }
        if symbols.is_crowded() {
            symbols = Symbols::default();
            engine.forget_symbols();
        }
        next = reader.next_event(0, &mut symbols)?;
    }
    if let Some(warning) = reader.warning() {
        tracing::warn!(event = "input", "{warning}");
    }

    let last = engine.market().now();
    if clock.is_real() && last > clock.now().plus_minutes(1) {
        return Err(Error::input(format!(
            "it ends at {last}, which is in the future; set the clock right, or use another folder"
        ))
        .at(path.display()));
    }
    clock.catch_up(last);
    let journal = Some(journal.resume(date, &reader)?);
    if reader.choices != rulebook.choices {
        // The rules can change only between trade dates, where all that counts is the memory.
        engine.advance(clock.now(), out)?;
        if engine.market().trade_date() == date {
            let cause = "this trade date began with other --rules, --calendar, --unjudged or --allow-passive; restart with those, and change them after the close; or give another --journal";
            return Err(Error::input(cause).at(path.display()));
        }
        let (memory, time): (_, Time) = (Box::new(engine.state().memory()), engine.market().now());
        engine = start(rulebook, time)?;
        engine
            .run(&[Event::new(time, Symbol::NONE, Kind::Recall(memory))], &symbols, out)
            .map_err(|(_, error)| error)?;
    }
    Ok(Recovered { engine, symbols, journal, date: Some(date) })
}
