//! Runs recorded events through an engine, and hands what happens to the writers.

use limitgate_engine::backend::Gate;
use limitgate_engine::wire::Translator;
use limitgate_engine::{Batch, Engine, Observer, State};
use limitgate_files::input::stream::{Format, Stream};
use limitgate_files::input::{Filter, Hints, Merge};
use limitgate_files::output::file::Output;
use limitgate_files::output::report::Report;
use limitgate_files::output::rows::{Timeline, Verdicts};
use limitgate_files::output::summary::Summary;
use limitgate_files::output::text;
use limitgate_files::{Error, Result};
use limitgate_gate::{Quote, Slot, Verdict};
use limitgate_live::journal;
use limitgate_market::limits::ThresholdTable;
use limitgate_market::rulebook::{Choices, Rulebook};
use limitgate_market::{Change, Market};
use std::collections::BTreeSet;

const MOST_EXPLAINED: usize = 10;

/// The files of events, of any format.
#[derive(Default)]
pub struct Inputs {
    pub merge: Merge,
    /// The rules that the first journal among them was written under.
    pub choices: Option<Choices>,
}

impl Inputs {
    pub fn add(&mut self, stream: Stream, hints: &Hints) -> Result<()> {
        if stream.format != Format::Journal {
            return self.merge.add(stream, hints);
        }
        let (name, reader) = (stream.name.clone(), journal::Reader::new(stream)?);
        self.choices.get_or_insert_with(|| reader.choices.clone());
        self.merge.add_source(name, Box::new(reader));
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
}

impl Replay {
    /// With no directory of instruments, and no filter.
    pub fn new(merge: Merge, rulebook: Rulebook, thresholds: ThresholdTable) -> Self {
        let translator = Translator::new(Default::default(), Default::default(), rulebook.clone());
        Self { merge, translator, filter: Filter::default(), rulebook, thresholds }
    }

    /// Runs every event. The engine is `None` if there were none.
    pub fn run<G: Gate>(self, gate: G, writers: &mut Writers) -> Result<Option<Engine<G>>> {
        let Self { mut merge, mut translator, mut filter, rulebook, thresholds } = self;
        let (mut events, mut engine, mut parts, mut has_more) =
            (Vec::new(), None, Some((rulebook, thresholds, gate)), true);
        while has_more {
            has_more = merge.next(&mut events)?;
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
            if let Some((rulebook, thresholds, gate)) = parts.take() {
                let market = Market::new(rulebook, thresholds, first.time)
                    .map_err(|error| merge.locate((first.place, error)))?;
                engine = Some(Engine::new(market, gate));
            }
            engine
                .iter_mut()
                .try_for_each(|engine| engine.run(&events, &merge.context.symbols, writers))
                .map_err(|error| merge.locate(error))?;
            writers.check()?;
            writers.summary.events += events.len() as u64;
            writers.summary.span.get_or_insert((first.time, last.time)).1 = last.time;
        }
        writers.summary.unread = translator.unread().clone();
        if let Some(engine) = &mut engine {
            engine.finish(writers)?;
            writers.summary.editions = engine.market().editions_used().to_vec();
        }
        writers.check().map(|()| engine)
    }
}

#[derive(Default)]
pub struct Writers {
    pub summary: Summary,
    pub verdicts: Option<Verdicts>,
    pub timeline: Option<Timeline>,
    pub report: Option<(Report, Output)>,
    /// The slots whose want of limits has been explained.
    explained: BTreeSet<Slot>,
    /// The first write that failed.
    failure: Option<Error>,
}

impl Writers {
    fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    fn keep_failure(&mut self, written: Option<Result<()>>) {
        if let Some(Err(error)) = written {
            self.failure.get_or_insert(error);
        }
    }

    fn explain(&mut self, batch: &Batch) {
        for (event, slot, _) in batch.rows().filter(|&(.., verdict)| verdict == Verdict::NoLimits) {
            if self.explained.len() < MOST_EXPLAINED && self.explained.insert(slot) {
                let name = batch.symbols.name(event.symbol);
                batch
                    .state
                    .why_no_limits(slot)
                    .into_iter()
                    .for_each(|why| self.warned(format!("{name} is no_limits: {why}")));
            }
        }
    }
}

impl Observer for Writers {
    #[inline]
    fn judged(&mut self, batch: &Batch) {
        let unlimited = self.summary.unlimited();
        self.summary.count(batch);
        if self.summary.unlimited() != unlimited && self.explained.len() < MOST_EXPLAINED {
            self.explain(batch);
        }
        self.report.iter_mut().for_each(|(report, _)| report.trades(batch));
        let written = self.verdicts.as_mut().map(|verdicts| verdicts.write(batch));
        self.keep_failure(written);
    }

    fn changed(&mut self, change: Change) {
        self.report.iter_mut().for_each(|(report, _)| report.change(&change));
        let written = self.timeline.as_mut().map(|timeline| timeline.write(&change));
        self.keep_failure(written);
        self.summary.keep(change);
    }

    fn warned(&mut self, warning: String) {
        text::warn(&warning);
        self.summary.warnings.push(warning);
    }

    #[inline]
    fn quoted(&mut self, state: &State, slot: Slot, quote: Quote) {
        self.report.iter_mut().for_each(|(report, _)| report.quote(state, slot, quote));
    }
}
