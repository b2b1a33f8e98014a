//! The rules as data: editions, their products, and the trading calendar.

mod calendar;
mod changes;
mod check;
mod edition;
mod editions;
mod known_halts;
mod months;
mod numbers;
mod term;

pub use calendar::{CALENDAR, Calendar, DayKind};
pub use edition::{
    BeforeOpen, Breaker, BreakerBasis, BreakerMonths, BreakerPause, Edition, Formula, Hours, Ladder, Lapse,
    Nyse, OptionClass, Product, ProductId,
};
pub use editions::{BUILT_IN, Choices, Rulebook, built_in};
pub use known_halts::{known_halt, known_pauses, known_pre_open};
pub use months::{Expiry, OptionSeries};
pub use numbers::{Level, Percent};
pub use term::Term;
