//! The server's state: the engine, its journal, its card and its published table, kept in step.

use super::metrics::{family, label};
use super::protocol::Parser;
use super::recovery::recover;
use super::{Clock, Log};
use crate::engine::{Batch, Engine, Observer};
use crate::error::{Error, Result};
use crate::event::{Event, Kind};
use crate::gate::{CardGate, Slot, Standby, Verdict};
use crate::input::{Context, mdp};
use crate::journal::Writer;
use crate::limits::Book;
use crate::market::Change;
use crate::output::rows::{Timeline, change_json, verdict_json};
use crate::output::text::printable;
use crate::rulebook::{Choices, Rulebook};
use crate::shared::Publisher;
use crate::symbol::Symbol;
use crate::time::Time;
use serde_json::{Value, json};
use std::time::{Duration, Instant};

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

struct Witness {
    log: Log,
    timeline: Option<Timeline>,
    /// A journal is being read back, whose changes were logged when they happened.
    recovering: bool,
    reply: Option<Value>,
    verdicts: [u64; Verdict::ALL.len()],
    changes: u64,
}

impl Observer for Witness {
    fn judged(&mut self, batch: &Batch) -> Result<()> {
        for row in batch.rows().filter(|_| !self.recovering) {
            self.verdicts[row.2 as usize] += 1;
            self.reply = Some(verdict_json(batch, row));
        }
        Ok(())
    }

    fn changed(&mut self, change: Change) -> Result<()> {
        self.changes += 1;
        if !self.recovering {
            self.log.info("change", change_json(&change));
        }
        let written = self
            .timeline
            .as_mut()
            .map_or(Ok(()), |timeline| timeline.write(&change).and_then(|()| timeline.output.flush()));
        if let Err(error) = written {
            self.log.error("timeline", &format!("{error}; it is no longer kept"));
            self.timeline = None;
        }
        Ok(())
    }

    fn warned(&mut self, warning: String) {
        self.log.warn("market", &warning);
    }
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

/// The reply to a line that could not be taken. It reads as a rejection, in case it was an order.
pub fn refusal(cause: &str) -> Value {
    json!({ "verdict": "reject", "reason": Verdict::Malformed, "error": printable(cause) })
}

/// The reply once the gate is closed for good: only a cancel still passes.
pub fn withdrawn(mut reply: Value, why: &str) -> Value {
    if reply["event"] != "cancel" {
        reply.as_object_mut().map(|reply| reply.shift_remove("ok"));
        (reply["verdict"], reply["reason"], reply["error"]) =
            (json!("reject"), json!(Verdict::Closed), json!(why));
    }
    reply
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
        Ok(self.closed().map_or(reply.clone(), |why| withdrawn(reply, why)))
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

    fn tend_card(&mut self) -> Result<()> {
        let news = self.engine.gate.tend();
        self.engine.poll(&mut self.witness)?;
        if news.lost {
            self.take("", Kind::Gap)?;
        }
        for (subject, kind) in news.notices.into_iter().filter_map(mdp::notice) {
            let name = match subject {
                mdp::Subject::Security(id) => self.engine.market.security(id).map(str::to_owned),
                mdp::Subject::Group(code) => Some(code),
                mdp::Subject::Feed => None,
            };
            name.map_or(Ok(()), |name| self.take(&name, kind))?;
        }
        Ok(())
    }

    /// Journals the locks that the card has found by itself, and acts on its failure.
    fn check_card(&mut self) -> Result<()> {
        for (slot, quote) in std::mem::take(&mut self.engine.gate.adopted) {
            *self.engine.market.standing(slot) = quote;
            let name = self
                .engine
                .market
                .table()
                .find_map(|(at, name, _)| name.filter(|_| at == slot))
                .unwrap_or_default();
            let symbol = self.context.symbols.intern(name.as_bytes()).map_err(Error::Input)?;
            self.record(&Event::new(self.engine.market.now(), symbol, Kind::Quote(quote)));
        }
        let Some(failure) = self.engine.gate.failure.take() else { return Ok(()) };
        if self.card_only {
            self.sync();
            return Err(Error::failure("the card has failed, and --backend allows no other", failure));
        }
        self.witness.log.error(
            "card",
            &format!("THE CARD HAS FAILED; software now answers, with the locks intact: {failure}"),
        );
        // Its feed has gone with it.
        if self.engine.gate.has_securities() { self.take("", Kind::Gap) } else { Ok(()) }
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

    pub fn metrics(&self, clients: usize) -> String {
        let one = |name, help, value: i128| family(name, help, [(String::new(), value)]);
        let products = self.engine.market.conditions();
        let each = |name, help, value: fn(&Change) -> u8| {
            family(name, help, products.iter().map(|now| (label("product", &now.product), value(now).into())))
        };
        let verdicts = Verdict::ALL.map(|verdict| {
            (label("verdict", verdict.name()), self.witness.verdicts[verdict as usize].into())
        });
        [
            family("verdicts_total", "Orders, cancels and trades answered on the socket.", verdicts),
            each("state", "0 closed, 1 halted, 2 pre-open, 3 open.", |now| now.condition.state as u8),
            each("level", "The level in force; 0 under a band.", |now| {
                now.condition.level.map_or(0, |level| level.number())
            }),
            each("locked", "The primary contract is at a limit.", |now| now.condition.lock.any().into()),
            one("card_up", "A card is answering.", self.engine.gate.has_card().into()),
            one(
                "gate_shut",
                "The kill switch or a journal failure has closed the gate.",
                self.engine.gate.refusal().is_some().into(),
            ),
            one(
                "lacking",
                "References and thresholds missing for the coming trade date.",
                self.engine.market.lacking().len() as i128,
            ),
            one("clients", "Connections.", clients as i128),
            one(
                "timer_late_nanoseconds",
                "How late the last timer fired.",
                self.latest_timer.as_nanos() as i128,
            ),
            one("clock_drift_seconds", "The system clock's lead over the market's.", self.drift.into()),
            one(
                "log_lines_dropped_total",
                "Lines lost to a slow reader of the log.",
                self.witness.log.dropped().into(),
            ),
        ]
        .concat()
    }
}
