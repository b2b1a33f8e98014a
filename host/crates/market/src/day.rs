//! A trade date's hours, as instants.

use crate::cause::Cause;
use crate::error::Result;
use crate::rulebook::{
    BeforeOpen, Calendar, DayKind, Edition, Formula, Hours, Level, ProductId, Rulebook, known_halt,
    known_pauses, known_pre_open,
};
use crate::time::{SECOND, Time};
use jiff::civil::{Date, Time as Clock};
use limitgate_gate::State;
use std::ops::Range;
use std::sync::Arc;

/// How much sooner than regular hours a [`DayKind::Short`] session ends.
const SHORT_BY_MINUTES: i64 = 15;

/// A stretch of time, with the state in it.
type Span = (Range<Time>, State);

pub struct Day {
    pub date: Date,
    pub edition: Arc<Edition>,
    /// The close of the trade date before.
    pub start: Time,
    pub regular: Time,
    pub stock_close: Time,
    pub close: Time,
    /// The market-wide halt that history has on this date, if it was asked for.
    pub known_halt: Option<(Time, Level)>,
    /// Likewise a pre-open before regular hours, with its leader.
    pub known_pre_open: Option<(Time, ProductId)>,
    late_open: Time,
    shift_minutes: i64,
    /// Each session, and its pre-open. Outside them the market is closed.
    sessions: Vec<Span>,
    /// By product: when it does not trade though a session runs.
    stops: Vec<Vec<Span>>,
    /// When the known pauses begin and end.
    known_instants: Vec<Time>,
    /// Every instant at which a rule of the clock acts, in order.
    instants: Vec<Time>,
    first_fixing: Time,
}

/// The trade date that `time` falls in: the first whose close is still ahead.
pub fn trade_date(rulebook: &Rulebook, time: Time) -> Date {
    let (calendar, date) = (&rulebook.calendar, rulebook.calendar.from(time.chicago().date()));
    if time < close_on(rulebook, date) { date } else { calendar.after(date) }
}

/// The close before the trade date that `time` falls in.
pub fn day_start(rulebook: &Rulebook, time: Time) -> Time {
    close_on(rulebook, rulebook.calendar.before(trade_date(rulebook, time)))
}

/// The close of the trade date that `time` falls in.
pub fn day_close(rulebook: &Rulebook, time: Time) -> Time {
    close_on(rulebook, trade_date(rulebook, time))
}

/// A scheduled pre-open, whose last seconds take no replaces.
fn pre_open(hours: &Hours, span: Range<Time>) -> [Span; 2] {
    let last = span.start.max(Time(span.end.0 - i64::from(hours.no_cancel_seconds) * SECOND));
    [(span.start..last, State::PreOpen), (last..span.end, State::NoCancel)]
}

/// The sessions from the evening of the first of `dates` to the close of the last, each after its pre-open.
/// A holiday's session belongs to the trade date after it.
fn sessions(edition: &Edition, calendar: &Calendar, dates: &[Date]) -> Vec<Span> {
    let (hours, mut spans) = (&edition.hours, Vec::new());
    for &[eve, day] in dates.array_windows() {
        let end = match calendar.kind(day) {
            DayKind::Closed => continue,
            DayKind::Open | DayKind::Early => edition.close_on(calendar, day),
            DayKind::Holiday => Time::at(day, hours.holiday_close),
            DayKind::Overnight => Time::at(day, hours.regular),
            DayKind::Short => Time::at(day, hours.regular).plus_minutes(-SHORT_BY_MINUTES),
        };
        let open = Time::at(eve, if calendar.trades_on(eve) { hours.open } else { hours.open_after_break });
        let queues_from = match calendar.kind(eve) {
            DayKind::Closed => hours.preopen_after_break,
            DayKind::Holiday => hours.preopen.and(Some(hours.holiday_close)),
            _ => hours.preopen,
        };
        spans.extend(queues_from.into_iter().flat_map(|clock| pre_open(hours, Time::at(eve, clock)..open)));
        spans.push((open..end, State::Open));
    }
    spans
}

/// A date before every edition takes the first one's hours, so that its close can serve the next.
fn close_on(rulebook: &Rulebook, date: Date) -> Time {
    rulebook.edition_on(date).unwrap_or(&rulebook.editions()[0]).close_on(&rulebook.calendar, date)
}

impl Day {
    pub fn containing(rulebook: &Rulebook, time: Time) -> Result<Self> {
        let (calendar, date) = (&rulebook.calendar, trade_date(rulebook, time));
        let edition = rulebook.edition_on(date)?.clone();
        if !edition.feed_decides() {
            calendar.require(date)?;
        }
        let (hours, before) = (&edition.hours, calendar.before(date));
        let early = calendar.kind(date) == DayKind::Early;
        let close = edition.close_on(calendar, date);
        let dates: Vec<_> = before.series(jiff::Span::new().days(1)).take_while(|&day| day <= date).collect();

        let has_history = rulebook.choices.known_halts;
        let known: Vec<_> = known_pauses(&dates).filter(|_| has_history).collect();
        let on_each_day =
            |[from, to]: [Clock; 2]| dates.iter().map(move |&day| Time::at(day, from)..Time::at(day, to));
        let pause = |span: Range<Time>| match hours.preopen {
            Some(_) => pre_open(hours, span).into(),
            None => vec![(span, State::Closed)],
        };
        let pauses: Vec<Span> = hours.pause.into_iter().flat_map(on_each_day).flat_map(pause).collect();
        let stops = |product: ProductId| {
            let own = edition[product]
                .closed
                .iter()
                .copied()
                .flat_map(on_each_day)
                .map(|span| (span, State::Closed));
            let known = known
                .iter()
                .filter(|(leader, ..)| leader.is_none_or(|code| code == edition.leader(product).code));
            own.chain(pauses.iter().cloned())
                .chain(known.map(|(_, span, state)| (span.clone(), *state)))
                .collect()
        };
        let first_eve = dates.array_windows().find(|[_, day]| calendar.kind(*day) != DayKind::Closed);
        let late_open = first_eve.zip(hours.late_open).map(|([eve, _], clock)| Time::at(*eve, clock));
        let mut day = Self {
            date,
            start: close_on(rulebook, before),
            regular: Time::at(date, hours.regular),
            stock_close: edition.stock_close_on(calendar, date),
            close,
            known_halt: known_halt(date).filter(|_| has_history),
            known_pre_open: known_pre_open(date)
                .filter(|_| has_history)
                .and_then(|(time, code)| Some((time, edition.product(code)?))),
            known_instants: known.iter().flat_map(|(_, span, _)| [span.start, span.end]).collect(),
            late_open: late_open.unwrap_or_default(),
            shift_minutes: if early { hours.early.shift_minutes.into() } else { 0 },
            sessions: sessions(&edition, calendar, &dates),
            stops: edition.ids().map(stops).collect(),
            instants: Vec::new(),
            first_fixing: Time::NEVER,
            edition: edition.clone(),
        };
        day.first_fixing =
            edition.ids().filter_map(|product| day.fixing_from(product)).min().unwrap_or(Time::NEVER);
        day.instants = day.list_instants();
        Ok(day)
    }

    fn list_instants(&self) -> Vec<Time> {
        let mut instants = vec![self.late_open, self.regular, self.first_fixing, self.stock_close];
        instants.extend(
            self.sessions
                .iter()
                .chain(self.stops.iter().flatten())
                .flat_map(|(span, _)| [span.start, span.end]),
        );
        instants.extend(self.edition.ids().filter_map(|product| self.lapse(product)));
        instants.extend(self.known_halt.map(|(time, _)| time));
        instants.extend(self.known_pre_open.map(|(time, _)| time));
        match self.edition.before_open {
            Some(BeforeOpen::HaltFrom(from)) => instants.push(self.at(from)),
            Some(BeforeOpen::PreopenIfLockedAt(tests)) => instants.extend(tests.map(|clock| self.at(clock))),
            None => {}
        }
        instants.sort();
        instants
    }

    pub fn next_after(&self, now: Time) -> Time {
        let next = self.instants.get(self.instants.partition_point(|&instant| instant <= now));
        next.map_or(self.close, |&next| next.min(self.close))
    }

    pub fn at(&self, clock: Clock) -> Time {
        Time::at(self.date, clock)
    }

    /// A rule of the afternoon, which an early close may bring forward.
    pub fn afternoon(&self, clock: Clock) -> Time {
        self.at(clock).plus_minutes(-self.shift_minutes)
    }

    pub fn lapse(&self, product: ProductId) -> Option<Time> {
        self.edition.rule(product).lapse.map(|lapse| self.afternoon(lapse.at))
    }

    pub fn fixing_from(&self, product: ProductId) -> Option<Time> {
        let Formula::Daily { fixing_seconds, .. } = self.edition.rule(product).formula else { return None };
        Some(Time(self.stock_close.0 - i64::from(fixing_seconds.get()) * SECOND))
    }

    pub fn is_fixing(&self, now: Time) -> bool {
        (self.first_fixing..self.stock_close).contains(&now)
    }

    /// When the product's band or levels give way to other limits: as regular hours begin, at the
    /// fixing, or at the close.
    pub fn limits_end(&self, product: ProductId, now: Time) -> Time {
        let formula = &self.edition.rule(product).formula;
        match now {
            _ if now < self.regular && !formula.is_monthly() => self.regular,
            _ if now < self.stock_close && formula.is_daily() => self.stock_close,
            _ => self.close,
        }
    }

    pub fn stocks_trade(&self, now: Time) -> bool {
        (self.regular..self.stock_close).contains(&now)
    }

    /// The product's state by its hours. One that opens `late` has no pre-open.
    pub fn state(&self, product: ProductId, now: Time, late: bool) -> State {
        let in_force = |spans: &[Span]| {
            spans.iter().filter(|(span, _)| span.contains(&now)).map(|&(_, state)| state).min()
        };
        let is_listed = self.edition[product].listed.is_none_or(|first| first <= self.date);
        let session = in_force(&self.sessions).filter(|_| is_listed && !(late && now < self.late_open));
        session.unwrap_or(State::Closed).min(in_force(&self.stops[product.0]).unwrap_or(State::Open))
    }

    pub fn cause_at(&self, now: Time) -> Cause {
        match now {
            _ if now == self.close => Cause::Close,
            _ if now == self.regular => Cause::RegularHours,
            _ if now == self.stock_close => Cause::StockClose,
            _ if now == self.late_open => Cause::LateOpen,
            _ if self.known_instants.contains(&now) => Cause::Known,
            _ => Cause::Hours,
        }
    }
}
