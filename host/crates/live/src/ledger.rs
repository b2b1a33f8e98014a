//! The engine with its journal. Whatever a restart would need is written here, and nothing else.

use crate::journal::Writer;
use crate::recorder::Recorder;
use limitgate_engine::backend::Standby;
use limitgate_engine::{Engine, Event, Kind, State, Symbol, Symbols};
use limitgate_files::input::Context;
use limitgate_files::{Error, Result};
use limitgate_market::Time;
use limitgate_market::rulebook::Choices;

pub struct Ledger {
    pub engine: Engine<Standby>,
    pub recorder: Recorder,
    /// Holds the symbols of the events that come here.
    pub context: Context,
    journal: Option<Writer>,
    choices: Choices,
    /// Why the gate has been closed for good.
    closed: Option<String>,
}

impl Ledger {
    pub fn new(
        mut engine: Engine<Standby>,
        recorder: Recorder,
        context: Context,
        journal: Option<Writer>,
        choices: Choices,
    ) -> Self {
        engine.refuses_unknown_symbols = true;
        Self { engine, recorder, context, journal, choices, closed: None }
    }

    pub fn state(&self) -> &State {
        self.engine.state()
    }

    pub fn now(&self) -> Time {
        self.engine.market().now()
    }

    pub fn closed(&self) -> Option<&str> {
        self.closed.as_deref()
    }

    /// Starts a new table of symbols if clients have filled the old one. Returns whether it did.
    pub fn renew_symbols(&mut self) -> bool {
        self.context.symbols.is_crowded() && {
            self.context.symbols = Symbols::default();
            self.engine.forget_symbols();
            true
        }
    }

    /// An event of the server's own, which concerns no symbol.
    pub fn apply_own(&mut self, kind: Kind) -> Result<()> {
        self.apply(&Event::new(self.now(), Symbol::NONE, kind))
    }

    /// The event is not durable until the next [`sync`](Self::sync).
    pub fn apply(&mut self, event: &Event) -> Result<()> {
        if self.closed.is_some() && event.kind.judged_as().is_none() {
            return Ok(());
        }
        let before = self.state().revision();
        self.engine
            .run(std::slice::from_ref(event), &self.context.symbols, &mut self.recorder)
            .map_err(|(_, error)| error)?;
        let has_changed = self.state().revision() != before;
        if has_changed && matches!(event.kind, Kind::Quote(_) | Kind::Best { .. }) {
            self.engine.report_quotes(&mut self.recorder);
        }
        self.write_quotes(event.time);
        if let Some(journal) = self.journal.as_mut().filter(|_| has_changed) {
            journal.append(event, self.context.symbols.name(event.symbol));
        }
        Ok(())
    }

    /// Does what is due by `now`, and starts a new file on a new trade date.
    pub fn advance(&mut self, now: Time) -> Result<()> {
        let (before, changes) = (self.now(), self.recorder.changes);
        self.engine.advance(now, &mut self.recorder)?;
        self.write_quotes(before);
        let state = self.engine.state();
        if let Some(journal) =
            self.journal.as_mut().filter(|journal| journal.date() != Some(state.market().trade_date()))
        {
            journal.rotate(state, &self.choices).unwrap_or_else(|error| self.close(&error));
        }
        if let Some(journal) = self.journal.as_mut().filter(|_| self.recorder.changes != changes) {
            journal.append(&Event::new(now, Symbol::NONE, Kind::Clock), "");
        }
        Ok(())
    }

    /// Takes the locks that a card has found in its own feed.
    pub fn poll(&mut self) -> Result<()> {
        self.engine.poll(&mut self.recorder)?;
        self.write_quotes(self.now());
        Ok(())
    }

    /// Writes every standing quote that the journal lacks, as when the server stops.
    pub fn save_quotes(&mut self) {
        self.engine.report_quotes(&mut self.recorder);
        self.write_quotes(self.now());
    }

    fn write_quotes(&mut self, time: Time) {
        for (name, quote) in self.recorder.quotes.drain(..) {
            self.journal.iter_mut().for_each(|journal| {
                journal.append(&Event::new(time, Symbol::NONE, Kind::Quote(quote)), &name)
            });
        }
    }

    /// Makes what has been applied durable.
    pub fn sync(&mut self) {
        self.journal.as_mut().map_or(Ok(()), Writer::sync).unwrap_or_else(|error| self.close(&error));
    }

    /// Makes sure that nobody has taken the journal's file away.
    pub fn check_journal(&mut self) {
        self.journal.as_mut().map_or(Ok(()), Writer::check).unwrap_or_else(|error| self.close(&error));
    }

    /// What cannot be journalled cannot be acknowledged, so the table would fall behind the market.
    fn close(&mut self, error: &Error) {
        let why = format!("{error}; the gate is closed until there is room and the server is restarted");
        tracing::error!(event = "journal", "{why}");
        self.engine.shut();
        self.engine.gate.detach();
        (self.journal, self.closed) = (None, Some(why));
    }
}
