//! The engine with its journal. Whatever a restart would need is written here, and nothing else.

use crate::disk::{Disk, Job};
use crate::journal::Encoder;
use crate::recorder::Recorder;
use crate::recovery::Recovered;
use jiff::civil::Date;
use limitgate_engine::backend::Standby;
use limitgate_engine::{Engine, Event, Kind, State, Symbol, Symbols};
use limitgate_market::Time;
use limitgate_market::rulebook::Choices;
use limitgate_records::Result;
use std::time::Duration;

pub struct Journalled {
    pub engine: Engine<Standby>,
    pub recorder: Recorder,
    /// Those of the events that come here.
    pub symbols: Symbols,
    pub disk: Disk,
    /// `None` if no journal is kept.
    journal: Option<Encoder>,
    /// The trade date of the journal's file, once it has one.
    date: Option<Date>,
    choices: Choices,
    /// Why the gate has been closed for good.
    closed: Option<String>,
    /// Something has been applied that the feed could not say again.
    needs_sync: bool,
}

impl Journalled {
    pub fn new(
        Recovered { mut engine, symbols, journal, date }: Recovered,
        recorder: Recorder,
        disk: Disk,
        choices: Choices,
    ) -> Self {
        engine.refuses_unknown_symbols = true;
        Self { engine, recorder, symbols, disk, journal, date, choices, closed: None, needs_sync: false }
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
        self.symbols.is_crowded() && {
            self.symbols = Symbols::default();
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
        let pending_length = self.pending_length();
        let outcome = self.run(event);
        self.needs_sync |= self.pending_length() != pending_length;
        outcome
    }

    /// An event from the feed. It gets no reply, and is not worth a wait for the disk, since snapshots
    /// make up for its loss.
    #[inline]
    pub fn apply_heard(&mut self, event: &Event) -> Result<()> {
        self.recorder.is_hearing = true;
        let outcome = self.run(event);
        self.recorder.is_hearing = false;
        outcome
    }

    fn pending_length(&self) -> usize {
        self.journal.as_ref().map_or(0, |journal| journal.pending.len())
    }

    #[inline]
    fn run(&mut self, event: &Event) -> Result<()> {
        if self.closed.is_some() && event.kind.judged_as().is_none() {
            return Ok(());
        }
        let before = self.state().revision();
        self.engine
            .run(std::slice::from_ref(event), &self.symbols, &mut self.recorder)
            .map_err(|(_, error)| error)?;
        let has_changed = self.state().revision() != before;
        if has_changed && matches!(event.kind, Kind::Quote(_) | Kind::Best { .. }) {
            self.engine.report_quotes(&mut self.recorder);
        }
        self.write_quotes(event.time);
        if let Some(journal) = self.journal.as_mut().filter(|_| has_changed) {
            journal.append(event, self.symbols.name(event.symbol));
        }
        Ok(())
    }

    /// Does what is due by `now`, and starts a new file on a new trade date.
    pub fn advance(&mut self, now: Time) -> Result<()> {
        let before = self.now();
        let changes = self.recorder.changes;
        let pending_length = self.pending_length();
        self.engine.advance(now, &mut self.recorder)?;
        self.write_quotes(before);
        let date = self.state().market().trade_date();
        if self.journal.is_some() && self.date.replace(date) != Some(date) {
            self.submit();
            let journal = self.journal.insert(Encoder::opening(self.engine.state(), &self.choices));
            self.disk.submit(Job::Rotate(date, std::mem::take(&mut journal.pending)));
            self.needs_sync = true;
        }
        if let Some(journal) = self.journal.as_mut().filter(|_| self.recorder.changes != changes) {
            journal.append(&Event::new(now, Symbol::NONE, Kind::Clock), "");
        }
        self.needs_sync |= self.pending_length() != pending_length;
        Ok(())
    }

    /// Takes the locks that a card has found in its own feed.
    pub fn poll(&mut self) -> Result<()> {
        self.engine.poll(&mut self.recorder)?;
        self.needs_sync |= !self.recorder.quotes.is_empty();
        self.write_quotes(self.now());
        Ok(())
    }

    /// Writes every standing quote that the journal lacks, as when the server stops.
    pub fn save_quotes(&mut self) {
        self.engine.report_quotes(&mut self.recorder);
        self.write_quotes(self.now());
        self.needs_sync = true;
    }

    #[inline]
    fn write_quotes(&mut self, time: Time) {
        for (name, quote) in self.recorder.quotes.drain(..) {
            if let Some(journal) = &mut self.journal {
                journal.append(&Event::new(time, Symbol::NONE, Kind::Quote(quote)), &name);
            }
        }
    }

    /// The ticket of the sync after which all that has been applied is durable.
    pub fn ticket(&self) -> u64 {
        self.disk.asked + u64::from(self.needs_sync)
    }

    fn submit(&mut self) {
        let lines = self.journal.as_mut().map(|journal| Job::Append(std::mem::take(&mut journal.pending)));
        let rows = self.recorder.timeline.as_mut().map(|(_, rows)| Job::Timeline(std::mem::take(rows)));
        let has_bytes =
            |job: &Job| !matches!(job, Job::Append(bytes) | Job::Timeline(bytes) if bytes.is_empty());
        for job in lines.into_iter().chain(rows).filter(has_bytes) {
            self.disk.submit(job);
        }
    }

    /// Sends what has been applied to the disk, to be made durable unless all of it came from the feed.
    /// It waits for nothing.
    pub fn sync(&mut self) {
        self.submit();
        if std::mem::take(&mut self.needs_sync) {
            self.disk.submit(Job::Sync);
        }
        self.check_disk();
    }

    /// For a start, before anyone is served.
    pub fn wait_for_disk(&mut self) {
        self.needs_sync = true;
        self.sync();
        while self.closed.is_none() && !self.disk.has_synced(self.disk.asked) {
            std::thread::sleep(Duration::from_micros(200));
            self.check_disk();
        }
    }

    /// Does the last writes.
    pub fn finish(&mut self) {
        self.sync();
        self.disk.finish();
        self.check_disk();
    }

    /// What cannot be journalled cannot be acknowledged, so the table would fall behind the market.
    fn check_disk(&mut self) {
        let Some(failure) = self.disk.failure().filter(|_| self.closed.is_none()) else { return };
        let why = format!("{failure}; the gate is closed until there is room and the server is restarted");
        tracing::error!(event = "journal", "{why}");
        self.engine.shut();
        self.engine.gate.detach();
        self.journal = None;
        self.closed = Some(why);
    }
}
