//! The server's state: the engine, its journal, its card and its published table, kept in step.

mod card;
mod gauges;
mod witness;

use super::protocol::{Parser, refusal, withdrawn};
use super::recovery::recover;
use super::{Clock, Log};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::event::{Event, Kind};
use crate::gate::{CardGate, Slot, Standby, Verdict};
use crate::input::Context;
use crate::journal::Writer;
use crate::limits::Book;
use crate::output::rows::{Timeline, change_json};
use crate::rulebook::{Choices, Rulebook};
use crate::shared::Publisher;
use crate::symbol::Symbol;
use crate::time::Time;
use serde_json::{Value, json};
use std::time::{Duration, Instant};
use witness::Witness;

const HEARTBEAT: Duration = Duration::from_millis(50);
const CARD_POLL: Duration = Duration::from_millis(1);
/// How late a change that was due may be before readers of the table call it stale.
const LATENESS: Duration = Duration::from_millis(20);
/// The market's minutes between warnings of what the coming trade date lacks.
const REMINDER_MINUTES: i64 = 10;

/// What a server is made from.
pub struct Parts {
    pub rulebook: Rulebook,
    pub thresholds: Option<Book>,
    pub clock: Clock,
    pub journal: Option<Writer>,
    pub publisher: Option<Publisher>,
    pub timeline: Option<Timeline>,
    /// The card, and its backend's name.
    pub card: Option<(CardGate, String)>,
    /// Stop if the card fails, where otherwise software would take over.
    pub card_only: bool,
    pub log: Log,
}

pub struct Live {
    engine: Engine<Standby>,
    witness: Witness,
    context: Context,
    choices: Choices,
    clock: Clock,
    journal: Option<Writer>,
    publisher: Option<Publisher>,
    published: Option<((u64, Option<Verdict>), u64)>,
    card_name: String,
    card_only: bool,
    /// Why the gate has been closed for good.
    closed: Option<String>,
    tended: Instant,
    reminder: Time,
    drift: i64,
    latest_timer: Duration,
}

impl Live {
    pub fn start(parts: Parts) -> Result<Self> {
        let Parts { rulebook, thresholds, mut clock, mut journal, publisher, timeline, card, card_only, log } =
            parts;
        let mut witness = Witness {
            log,
            timeline,
            recovering: true,
            reply: None,
            verdicts: Default::default(),
            changes: 0,
        };
        let mut context = Context::default();
        let (engine, recovered) =
            recover(&rulebook, journal.as_mut(), &mut clock, &mut context, &mut witness)?;
        witness.recovering = false;
        let reminder = clock.now().plus_minutes(1);
        let (published, card_name, closed, drift, latest_timer) = Default::default();
        let (choices, tended) = (rulebook.choices, Instant::now());
        let mut live = Self {
            engine,
            witness,
            context,
            choices,
            clock,
            journal,
            publisher,
            published,
            card_name,
            card_only,
            closed,
            tended,
            reminder,
            drift,
            latest_timer,
        };
        live.run_timers()?;
        if let Some(book) = thresholds {
            live.load(book)?;
        }
        if let Some((mut card, name)) = card {
            // What the card's own feed said while no server ran is lost.
            if recovered && card.card().identity().mdp && live.engine.gate.has_securities() {
                live.take("", Kind::Gap)?;
            }
            live.card_name = name;
            live.engine.gate.attach(card)?;
        }
        live.engine
            .market
            .conditions()
            .iter()
            .for_each(|now| live.witness.log.info("standing", change_json(now)));
        Ok(live)
    }

    pub fn log(&self) -> &Log {
        &self.witness.log
    }

    pub fn backend(&self) -> &str {
        if self.engine.gate.has_card() { &self.card_name } else { "software" }
    }

    pub fn trade_date(&self) -> jiff::civil::Date {
        self.engine.market.trade_date()
    }

    pub fn closed(&self) -> Option<&str> {
        self.closed.as_deref()
    }

    fn until_due(&self) -> Duration {
        if self.closed.is_some() {
            Duration::MAX
        } else {
            self.clock.between(self.clock.now(), self.engine.market.due())
        }
    }

    /// How long the server may sleep.
    pub fn patience(&self) -> Duration {
        self.until_due().min(if self.engine.gate.has_card() { CARD_POLL } else { HEARTBEAT })
    }

    /// The reply to one line. It must not be sent before the next [`turn`](Self::turn).
    pub fn hear(&mut self, parser: &mut Parser, line: &[u8]) -> Result<Value> {
        let now = self.run_timers()?;
        let reply = match parser
            .parse(line, now, &mut self.context)
            .and_then(|event| event.map(|event| self.answer(&event)).transpose())
        {
            Ok(reply) => reply.unwrap_or(json!({ "ok": true })),
            Err(Error::Input(cause)) => refusal(&cause),
            Err(other) => return Err(other),
        };
        self.check_card()?;
        self.publish();
        Ok(match self.closed() {
            Some(why) => withdrawn(reply, why),
            None => reply,
        })
    }

    fn answer(&mut self, event: &Event) -> Result<Value> {
        if let (Kind::Restore, Some(sequence)) = (&event.kind, event.id.number()) {
            self.engine.gate.restore(sequence);
        }
        self.apply(event)?;
        Ok(self.witness.reply.take().unwrap_or_else(|| {
            let mut reply = json!({ "ok": true, "time": event.time.to_string() });
            if event.kind == Kind::Watch {
                reply["slot"] =
                    json!(self.engine.market.find(self.context.symbols.name(event.symbol)).map(Slot::index));
            }
            reply
        }))
    }

    /// Puts new thresholds in force.
    pub fn load(&mut self, book: Book) -> Result<()> {
        self.run_timers()?;
        self.take("", Kind::Thresholds(Box::new(book)))?;
        self.sync();
        if self.closed.is_none() {
            self.witness.log.info("limits", json!({ "message": "the limits files are in force" }));
        }
        Ok(())
    }

    /// An event of the server's own.
    fn take(&mut self, name: &str, kind: Kind) -> Result<()> {
        let symbol = self.context.symbols.intern(name.as_bytes()).map_err(Error::Input)?;
        self.apply(&Event::new(self.engine.market.now(), symbol, kind))
    }

    fn apply(&mut self, event: &Event) -> Result<()> {
        if self.closed.is_some() && event.kind.judged_as().is_none() {
            return Ok(());
        }
        let inert = self.engine.market.ignores(event);
        self.engine
            .run(std::slice::from_ref(event), &self.context.symbols, &mut self.witness)
            .map_err(|(_, error)| error)?;
        if !inert {
            self.record(event);
        }
        Ok(())
    }

    fn record(&mut self, event: &Event) {
        if let Some(journal) = &mut self.journal {
            journal.append(event, self.context.symbols.name(event.symbol));
        }
    }

    /// Does what is due, and returns the time that the market has reached.
    fn run_timers(&mut self) -> Result<Time> {
        let (now, due, changes) = (self.clock.now(), self.engine.market.due(), self.witness.changes);
        if self.closed.is_some() {
            return Ok(self.engine.market.now());
        }
        self.engine.advance(now, &mut self.witness)?;
        if due <= now && self.published.is_some() {
            self.publish();
            self.latest_timer = self.clock.between(due, self.clock.now());
            self.witness.log.info(
                "timer",
                json!({ "due": due.to_string(), "late_ns": self.latest_timer.as_nanos() as u64 }),
            );
        }
        let market = &self.engine.market;
        if let Some(journal) =
            self.journal.as_mut().filter(|journal| journal.date() != Some(market.trade_date()))
        {
            journal.rotate(market, &self.choices).unwrap_or_else(|error| self.close(&error));
            self.reminder = now.plus_minutes(1);
        }
        if self.witness.changes != changes {
            self.record(&Event::new(now, Symbol::NONE, Kind::Clock));
        }
        Ok(now)
    }

    /// Does all that does not wait for a client, and makes the journal durable.
    pub fn turn(&mut self) -> Result<()> {
        let now = self.run_timers()?;
        if self.engine.gate.has_card() && self.tended.elapsed() >= CARD_POLL {
            self.tended = Instant::now();
            self.tend_card()?;
        }
        self.check_card()?;
        self.publish();
        self.sync();
        self.context.warnings.drain(..).for_each(|warning| self.witness.log.warn("input", &warning));
        if now >= self.reminder {
            self.reminder = now.plus_minutes(REMINDER_MINUTES);
            self.engine.market.lacking().iter().for_each(|lack| self.witness.log.warn("lacking", lack));
        }
        let drift = self.clock.drift();
        if (drift - self.drift).abs() > 1 {
            self.drift = drift;
            let message = format!(
                "the system clock is {drift} s ahead of the market's, which did not step; restart outside a period or halt to adopt it"
            );
            self.witness.log.warn("clock", &message);
        }
        Ok(())
    }

    fn publish(&mut self) {
        let (revision, good_for) = (
            Some((self.engine.gate.revision(), self.engine.market.seatings())),
            self.until_due().saturating_add(LATENESS),
        );
        let changed = std::mem::replace(&mut self.published, revision) != revision;
        let Some(publisher) = &mut self.publisher else { return };
        if changed {
            let names = self.engine.market.table().map(|(_, name, _)| name);
            publisher.publish(names.zip(self.engine.gate.rows()), self.engine.market.trade_date().year());
        }
        publisher.beat(good_for);
    }

    fn sync(&mut self) {
        if let Some(Err(error)) = self.journal.as_mut().map(Writer::sync) {
            self.close(&error);
        }
    }

    /// What cannot be journalled cannot be acknowledged, so the table would fall behind the market.
    fn close(&mut self, error: &Error) {
        let why = format!("{error}; the gate is closed until there is room and the server is restarted");
        self.witness.log.error("journal", &why);
        self.engine.gate.shut(Verdict::Closed);
        (self.journal, self.closed) = (None, Some(why));
        self.publish();
    }

    pub fn stop(mut self) -> Result<()> {
        self.sync();
        self.witness.log.info("stopped", json!({}));
        self.closed.map_or(Ok(()), |why| Err(Error::Failure(why)))
    }
}
