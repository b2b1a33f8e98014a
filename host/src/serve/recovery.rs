//! Brings the market back to where the journal left it.

use super::Clock;
use crate::engine::{Engine, Observer};
use crate::error::{Error, Result};
use crate::event::{Event, Kind};
use crate::gate::Standby;
use crate::input::stream::Stream;
use crate::input::{Context, Source};
use crate::journal::{Reader, Writer};
use crate::limits::Book;
use crate::market::Market;
use crate::rulebook::Rulebook;
use crate::time::Time;

/// An engine at the clock's present time, and whether it came from a journal.
pub fn recover(
    rulebook: &Rulebook,
    journal: Option<&mut Writer>,
    clock: &mut Clock,
    context: &mut Context,
    out: &mut impl Observer,
) -> Result<(Engine<Standby>, bool)> {
    let start = |rulebook: &Rulebook, time| {
        Ok::<_, Error>(Engine::new(Market::new(rulebook.clone(), Book::default(), time)?, Standby::default()))
    };
    let latest = journal.as_deref().map(Writer::latest).transpose()?.flatten();
    let (Some(journal), Some(date)) = (journal, latest) else {
        return Ok((start(rulebook, clock.now())?, false));
    };

    let path = journal.path(date);
    let mut reader = Reader::new(Stream::open(&path)?)?;
    let mut events = Vec::new();
    let mut more = reader.read(&mut events, context)?;
    let first = events
        .first()
        .ok_or_else(|| Error::input("the journal is damaged: it has no records").at(path.display()))?;
    let mut engine = start(&Rulebook::new(reader.choices.clone())?, first.time)?;
    loop {
        engine
            .run(&events, &context.symbols, out)
            .map_err(|(place, error)| error.at(format!("{}, line {}", path.display(), place.number())))?;
        events.clear();
        if !more {
            break;
        }
        more = reader.read(&mut events, context)?;
    }

    let last = engine.market.now();
    if clock.is_real() && last > clock.now().plus_minutes(1) {
        return Err(Error::input(format!(
            "it ends at {last}, which is in the future; set the clock right, or use another folder"
        ))
        .at(path.display()));
    }
    clock.catch_up(last);
    journal.resume(date, &reader)?;
    if reader.choices != rulebook.choices {
        // The rules can change only between trade dates, where all that counts is the memory.
        engine.advance(clock.now(), out)?;
        if engine.market.trade_date() == date {
            let cause = "this trade date began with other --rules, --calendar or --allow-passive; restart with those, and change them after the close";
            return Err(Error::input(cause).at(path.display()));
        }
        let (memory, time): (_, Time) = (Box::new(engine.market.memory()), engine.market.now());
        engine = start(rulebook, time)?;
        engine
            .run(&[Event::new(time, Default::default(), Kind::Recall(memory))], &context.symbols, out)
            .map_err(|(_, error)| error)?;
    }
    Ok((engine, true))
}
