//! Runs recorded events through an engine, and hands what happens to the writers.

mod writers;

pub use writers::Writers;

use limitgate_engine::Event;
use limitgate_engine::backend::Gate;
use limitgate_engine::firm::Firm;
use limitgate_engine::wire::Translator;
use limitgate_engine::{Engine, Observer};
use limitgate_files::input::spellings::Spellings;
use limitgate_files::input::stream::{Format, Stream};
use limitgate_files::input::{Context, Source};
use limitgate_files::input::{Filter, FixLogs, Hints, Merge};
use limitgate_live::journal;
use limitgate_market::Market;
use limitgate_market::limits::ThresholdTable;
use limitgate_market::rulebook::{Choices, Rulebook};
use limitgate_records::Result;

/// The files of events, of any format.
#[derive(Default)]
pub struct Inputs {
    pub merge: Merge,
    /// The rules that the first journal among them was written under.
    pub choices: Option<Choices>,
}

struct Journal(journal::Reader);

impl Source for Journal {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        while into.len() < context.chunk {
            let Some(event) = self.0.next_event(context.input, &mut context.symbols)? else {
                context.warnings.extend(self.0.warning());
                return Ok(false);
            };
            into.push(event);
        }
        Ok(true)
    }
}

impl Inputs {
    pub fn add(&mut self, stream: Stream, hints: &Hints) -> Result<()> {
        if stream.format != Format::Journal {
            return self.merge.add(stream, hints);
        }
        let (name, reader) = (stream.name.clone(), journal::Reader::new(stream.name, stream.bytes)?);
        self.choices.get_or_insert_with(|| reader.choices.clone());
        self.merge.add_source(name, Box::new(Journal(reader)));
        Ok(())
    }
}

/// Events pass through these in order.
pub struct Replay {
    pub merge: Merge,
    pub translator: Translator,
    pub filter: Filter,
    pub rulebook: Rulebook,
    pub thresholds: ThresholdTable,
    /// `None` unless the firm has limits of its own.
    pub firm: Option<Firm>,
}

impl Replay {
    /// With no directory of instruments, and no filter.
    pub fn new(merge: Merge, rulebook: Rulebook, thresholds: ThresholdTable) -> Self {
        let translator = Translator::new(Default::default(), Default::default(), rulebook.clone());
        Self { merge, translator, filter: Filter::default(), rulebook, thresholds, firm: None }
    }

    /// Runs every event. The engine is `None` if there were none.
    pub fn run<G: Gate>(self, gate: G, writers: &mut Writers) -> Result<Option<Engine<G>>> {
        let Self { mut merge, mut translator, mut filter, rulebook, thresholds, mut firm } = self;
        let risk = firm.as_ref().map(|firm| firm.risk.clone());
        merge.context.has_accounts = firm.is_some();
        if firm.is_some() {
            translator.serve_accounts();
        }
        let mut spellings = Spellings::new(rulebook.clone());
        merge.context.rulebook = Some(rulebook.clone());
        writers.rulebook = Some(rulebook.clone());
        let mut fix_logs = FixLogs::default();
        let mut events = Vec::new();
        // The engine is made from these once the first event's time is known.
        let mut parts = Some((rulebook, thresholds, gate));
        let mut engine = None;
        let mut has_more = true;
        while has_more {
            has_more = merge.next(&mut events)?;
            spellings.apply(&mut events, &mut merge.context).map_err(|error| merge.locate(error))?;
            fix_logs.collect(&mut spellings, &mut merge.context)?;
            merge.context.notes.drain(..).for_each(|note| writers.noted(note));
            let symbols = &mut merge.context.symbols;
            let translated = if has_more {
                translator.translate(&mut events, symbols)
            } else {
                translator.finish(&mut events, symbols)
            };
            translated.map_err(|error| merge.locate(error))?;
            filter.apply(&mut events, &merge.context.symbols);
            merge
                .context
                .warnings
                .drain(..)
                .chain(translator.take_warnings())
                .for_each(|warning| writers.warned(warning));
            let Some((first, last)) = events.first().zip(events.last()) else { continue };
            writers.summary.span.get_or_insert((first.time, last.time)).1 = last.time;
            if let Some((rulebook, thresholds, gate)) = parts.take() {
                let market = Market::new(rulebook, thresholds, first.time)
                    .map_err(|error| merge.locate((first.place, error)))?;
                engine.insert(Engine::new(market, gate)).firm = firm.take().map(Box::new);
            }
            if let Some(engine) = &mut engine {
                run_in_points(&mut events, engine, &mut fix_logs, &mut merge, writers)?;
            }
            writers.check()?;
            writers.summary.events += events.len() as u64;
        }
        if let Some(count @ 1..) = risk.map(|risk| risk.lock().fills_left_out()) {
            writers.noted(format!(
                "fills of orders that the risk file refuses were left out of the positions: {count}"
            ));
        }
        writers.summary.unread = translator.unread();
        writers.summary.inputs = merge.inputs().map(|(name, events)| (name.into(), events)).collect();
        if let Some(engine) = &mut engine {
            engine.show_accounts(writers);
            engine.finish(writers)?;
            writers.warn_of_missed_halts(engine.market());
            writers.summary.editions = engine.market().editions_used().to_vec();
        }
        writers.check().map(|()| engine)
    }
}

/// A FIX log's units show only against the references that the engine has by then, so the events are run up to
/// each one that needs that test.
fn run_in_points<G: Gate>(
    mut events: &mut [Event],
    engine: &mut Engine<G>,
    fix_logs: &mut FixLogs,
    merge: &mut Merge,
    writers: &mut Writers,
) -> Result<()> {
    while let Some(first) = events.first() {
        if fix_logs.needs_test(first) {
            engine.advance(first.time, writers).map_err(|error| merge.locate((first.place, error)))?;
            let tested = fix_logs.test(first, engine.market(), &mut merge.context);
            tested.map_err(|error| merge.locate((first.place, error)))?;
        }
        let (ready, rest) = events.split_at_mut(fix_logs.count_ready(events));
        fix_logs.convert(ready).map_err(|error| merge.locate(error))?;
        engine.run(ready, &merge.context.symbols, writers).map_err(|error| merge.locate(error))?;
        events = rest;
    }
    Ok(())
}
