//! The rules in time, on the caller's clock.

use super::error::Error;
use super::event::Event;
use super::rules::Rules;
use super::time::Time;
use limitgate_engine::{Batch, Id, Kind, Observer, Origin, Symbols};
use limitgate_gate::symbol::tidy;
use limitgate_gate::{FullOrder, Limits, SoftwareGate, State, Verdict};
use limitgate_market::{Condition, Market};

/// How a contract stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standing {
    /// Whether it trades. An option that is open is still refused while it is locked.
    pub state: State,
    /// `None` if it has none, or they are not known.
    pub limits: Option<Limits>,
    /// The level in force, from 1 to 3. `None` under a band.
    pub level: Option<u8>,
    /// Whether its product's primary contract is limit bid or limit offered.
    pub is_locked: bool,
}

impl From<Condition> for Standing {
    fn from(Condition { state, limits, level, lock, .. }: Condition) -> Self {
        Self { state, limits, level: level.map(|level| level.number()), is_locked: lock.any() }
    }
}

/// A row of the timeline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// When it happened.
    pub time: Time,
    /// The product's primary contract.
    pub symbol: String,
    /// As in the timeline file's `change` column, such as `state` or `lock`.
    pub what: &'static str,
    /// How the contract stands afterwards.
    pub standing: Standing,
    /// When the period or the halt under way will end, if that is known.
    pub until: Option<Time>,
    /// Why, in words.
    pub cause: String,
}

#[derive(Default)]
struct Outcome {
    verdict: Option<Verdict>,
    why: Option<String>,
    timeline: Vec<Change>,
    warnings: Vec<String>,
}

impl Observer for Outcome {
    fn judged(&mut self, batch: &Batch) {
        self.verdict = batch.verdicts.last().copied();
        self.why = batch.firm.and_then(|row| Some(row.breach?.explain(&row.refuser)));
    }

    fn changed(&mut self, change: limitgate_market::Change) {
        let limitgate_market::Change { time, symbol, what, condition, until, cause, .. } = change;
        self.timeline.push(Change {
            time: Time(time),
            symbol,
            what: what.name(),
            standing: condition.into(),
            until: until.map(Time),
            cause,
        });
    }

    fn warned(&mut self, warning: String) {
        self.warnings.push(warning);
    }
}

/// Runs the rules on your events. It has no clock of its own: time moves only as far as you say.
///
/// ```
/// use limitgate::{Engine, Event, Rules, Side, Verdict};
///
/// let nine = "2025-04-07 09:00".parse()?;
/// let mut engine = Engine::new(Rules::by_trade_date(), nine)?;
/// engine.apply(nine, "SPX", Event::Settle("5074.08".parse()?))?;
/// engine.apply(nine, "ESM5", Event::Fixing("5110.25".parse()?))?;
///
/// let sell = Event::Order { id: 1, side: Side::Sell, price: Some("4755".parse()?), qty: 1 };
/// assert_eq!(engine.apply(nine, "ESM5", sell)?, Some(Verdict::BelowLimit));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Engine {
    pub(super) inner: limitgate_engine::Engine<SoftwareGate>,
    symbols: Symbols,
    outcome: Outcome,
}

impl Engine {
    /// An engine whose clock shows `start`, and which knows no reference prices yet.
    pub fn new(rules: Rules, start: Time) -> Result<Self, Error> {
        let market = Market::new(rules.rulebook, rules.thresholds, start.0).map_err(Error::of)?;
        let mut inner = limitgate_engine::Engine::new(market, SoftwareGate::default());
        inner.refuses_unknown_symbols = true;
        let mut engine = Self { inner, symbols: Symbols::default(), outcome: Outcome::default() };
        engine.advance(start).map(|()| engine)
    }

    /// Moves the clock on to `time`, and does all that falls due on the way.
    pub fn advance(&mut self, time: Time) -> Result<(), Error> {
        self.inner.advance(time.0, &mut self.outcome).map_err(Error::of)
    }

    /// Moves the clock on to `time`, and applies the event. An order, a cancel and a trade get a verdict.
    pub fn apply(&mut self, time: Time, symbol: &str, event: Event) -> Result<Option<Verdict>, Error> {
        self.run(time, symbol, event.parts()?, Origin::Typed)
    }

    /// Moves the clock on to `time`, and judges a whole order, whose instrument is a symbol.
    pub fn apply_order(&mut self, time: Time, order: &FullOrder<&str>) -> Result<Verdict, Error> {
        let id = if order.id.is_empty() { Id::None } else { Id::Text(order.id.into()) };
        let verdict = self.run(time, order.instrument, (id, Kind::of_order(order)), Origin::Typed)?;
        Ok(verdict.expect("every order that is taken gets a verdict"))
    }

    /// As [`apply`](Self::apply), for a settlement or a fixing that is right, however unlikely.
    pub fn apply_confirmed(
        &mut self,
        time: Time,
        symbol: &str,
        event: Event,
    ) -> Result<Option<Verdict>, Error> {
        self.run(time, symbol, event.parts()?, Origin::Confirmed)
    }

    pub(super) fn run(
        &mut self,
        time: Time,
        symbol: &str,
        (id, kind): (Id, Kind),
        origin: Origin,
    ) -> Result<Option<Verdict>, Error> {
        if self.symbols.is_crowded() {
            self.symbols = Symbols::default();
            self.inner.forget_symbols();
        }
        let symbol = self.symbols.intern(symbol.as_bytes()).map_err(Error::of)?;
        let event =
            limitgate_engine::Event { id, origin, ..limitgate_engine::Event::new(time.0, symbol, kind) };
        self.inner.run(&[event], &self.symbols, &mut self.outcome).map_err(|(_, error)| Error::of(error))?;
        Ok(self.outcome.verdict.take())
    }

    /// If the firm's own limits refused the last order: the limit, its value and the order's.
    pub fn why(&self) -> Option<&str> {
        self.outcome.why.as_deref()
    }

    /// How a contract stands now. `None` until an event has named it.
    pub fn standing(&self, symbol: &str) -> Option<Standing> {
        let state = self.inner.state();
        Some(state.condition(state.find(&tidy(symbol))?)?.into())
    }

    /// When a rule next acts by itself. Until then, only an event can change anything.
    pub fn next_deadline(&self) -> Time {
        Time(self.inner.market().due())
    }

    /// The timeline's rows since the last call.
    pub fn take_timeline(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.outcome.timeline)
    }

    /// What a person should be told, since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.outcome.warnings)
    }
}
