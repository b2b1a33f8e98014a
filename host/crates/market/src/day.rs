//! A trade date's hours, as instants.

use crate::cause::Cause;
use crate::error::Result;
use crate::rulebook::{BeforeOpen, DayKind, Edition, Formula, Level, ProductId, Rulebook, known_halt};
use crate::time::{SECOND, Time};
use jiff::civil::{Date, Time as Clock};
use std::ops::Range;
use std::sync::Arc;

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
    late_open: Time,
    shift_minutes: i64,
    sessions: Vec<Range<Time>>,
    /// By product: when it is closed though a session runs.
    stops: Vec<Vec<Range<Time>>>,
    /// Every instant at which a rule of the clock acts, in order.
    instants: Vec<Time>,
    first_fixing: Time,
}

/// The trade date that `time` falls in: the first whose close is still ahead.
pub fn trade_date(rulebook: &Rulebook, time: Time) -> Date {
    let (calendar, date) = (&rulebook.calendar, rulebook.calendar.from(time.chicago().date()));
    if time < close_on(rulebook, date) { date } else { calendar.after(date) }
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

        // A holiday's session belongs to the trade date after it.
        let traded = || dates.windows(2).filter(|pair| calendar.kind(pair[1]) != DayKind::Closed);
        let session = |pair: &[Date]| {
            let open = Time::at(pair[0], if pair[0] == before { hours.open } else { hours.open_after_break });
            open..if pair[1] == date { close } else { Time::at(pair[1], hours.holiday_close) }
        };
        let stops = |product: ProductId| {
            let windows = hours.pause.iter().chain(&edition[product].closed);
            windows
                .flat_map(|&[from, to]| dates.iter().map(move |&day| Time::at(day, from)..Time::at(day, to)))
                .collect()
        };
        let late_open = traded().next().zip(hours.late_open).map(|(pair, clock)| Time::at(pair[0], clock));
        let mut day = Self {
            date,
            start: close_on(rulebook, before),
            regular: Time::at(date, hours.regular),
            stock_close: edition.stock_close_on(calendar, date),
            close,
            known_halt: known_halt(date).filter(|_| rulebook.choices.known_halts),
            late_open: late_open.unwrap_or_default(),
            shift_minutes: if early { hours.early.shift_minutes.into() } else { 0 },
            sessions: traded().map(session).collect(),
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
            self.sessions.iter().chain(self.stops.iter().flatten()).flat_map(|span| [span.start, span.end]),
        );
        instants.extend(self.edition.ids().filter_map(|product| self.lapse(product)));
        instants.extend(self.known_halt.map(|(time, _)| time));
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

    pub fn is_open(&self, product: ProductId, now: Time, late: bool) -> bool {
        let within = |spans: &[Range<Time>]| spans.iter().any(|span| span.contains(&now));
        let is_listed = self.edition[product].listed.is_none_or(|first| first <= self.date);
        is_listed
            && within(&self.sessions)
            && !within(&self.stops[product.0])
            && !(late && now < self.late_open)
    }

    pub fn cause_at(&self, now: Time) -> Cause {
        match now {
            _ if now == self.close => Cause::Close,
            _ if now == self.regular => Cause::RegularHours,
            _ if now == self.stock_close => Cause::StockClose,
            _ if now == self.late_open => Cause::LateOpen,
            _ => Cause::Hours,
        }
    }
}
