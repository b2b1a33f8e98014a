//! Brings the market back to where the journal left it.

use crate::clock::Clock;
use crate::journal::{Reader, Writer};
use limitgate_engine::backend::Standby;
use limitgate_engine::{Engine, Observer};
use limitgate_engine::{Event, Kind};
use limitgate_engine::{Symbol, Symbols};
use limitgate_files::input::stream::Stream;
use limitgate_files::input::{Context, Source};
use limitgate_files::{Error, Result};
use limitgate_market::Market;
use limitgate_market::Time;
use limitgate_market::limits::ThresholdTable;
use limitgate_market::rulebook::Rulebook;

/// An engine at the clock's present time, and whether it came from a journal.
pub fn recover(
    rulebook: &Rulebook,
    journal: Option<&mut Writer>,
    clock: &mut Clock,
    context: &mut Context,
    out: &mut impl Observer,
) -> Result<(Engine<Standby>, bool)> {
    let start = |rulebook: &Rulebook, time| {
        Ok::<_, Error>(Engine::new(
            Market::new(rulebook.clone(), ThresholdTable::default(), time)?,
            Standby::default(),
        ))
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
        run_all(&mut engine, &events, &context.symbols, out)
            .map_err(|(line, error)| Error::from(error).at(format!("{}, line {line}", path.display())))?;
        events.clear();
        if context.symbols.is_crowded() {
            context.symbols = Symbols::default();
            engine.forget_symbols();
        }
        if !more {
            break;
        }
        more = reader.read(&mut events, context)?;
    }

    let last = engine.market().now();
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
        if engine.market().trade_date() == date {
            let cause = "this trade date began with other --rules, --calendar or --allow-passive; restart with those, and change them after the close; or give another --journal";
            return Err(Error::input(cause).at(path.display()));
        }
        let (memory, time): (_, Time) = (Box::new(engine.state().memory()), engine.market().now());
        engine = start(rulebook, time)?;
        engine
            .run(&[Event::new(time, Symbol::NONE, Kind::Recall(memory))], &context.symbols, out)
            .map_err(|(_, error)| error)?;
    }
    Ok((engine, true))
}

/// An earlier release shared the slots out otherwise, so a quote or an order that it had room for may
/// now have none. That is no reason not to start. An error comes with its line.
fn run_all(
    engine: &mut Engine<Standby>,
    mut events: &[Event],
    symbols: &Symbols,
    out: &mut impl Observer,
) -> Result<(), (u64, limitgate_engine::Error)> {
    loop {
        match engine.run(events, symbols, out) {
            Err((place, limitgate_engine::Error::TableFull(_))) => {
                events = &events[events.partition_point(|event| event.place.number() <= place.number())..]
            }
            outcome => return outcome.map_err(|(place, error)| (place.number(), error)),
        }
    }
}
