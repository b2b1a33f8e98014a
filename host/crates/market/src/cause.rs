//! Why something has changed, in the words of the timeline.

use crate::rulebook::Level;
use limitgate_gate::Side;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    First,
    Hours,
    RegularHours,
    StockClose,
    Close,
    LateOpen,
    Settlement,
    Fixing,
    Listed,
    Thresholds,
    Offered,
    Bid,
    Unlocked,
    Declared,
    Period(Side),
    LockedAtPeriodEnd(Side),
    FreeAtPeriodEnd,
    HaltOver,
    Lapse,
    LockedBeforeOpen,
    LockedTwice,
    Crossed,
    Uncrossed,
    NyseDeclared(Level),
    NyseDerived(Level),
    NyseKnown(Level),
    NyseOver,
    Known,
    Believed,
    Breaker,
    BreakerOver,
    Feed,
    FeedLevel,
    Difference,
    Reached,
}

impl Cause {
    /// In words, and the heading of its rule in `docs/rules.md`.
    pub fn explain(self) -> (String, &'static str) {
        const DAY: &str = "The trading day";
        const LADDER: &str = "The ladder";
        const OPEN: &str = "Before the open";
        const NYSE: &str = "Stock market halts";
        const TODAY: &str = "Today's rule";
        let (words, rule) = match self {
            Self::First => ("first seen", DAY),
            Self::Hours => ("trading hours", DAY),
            Self::RegularHours => ("regular hours begin", DAY),
            Self::StockClose => ("the stock market closes", TODAY),
            Self::Close => ("the close", DAY),
            Self::LateOpen => ("late open, after a halt or a lock at the close", DAY),
            Self::Settlement => ("settlement", "References"),
            Self::Fixing => ("fixing", TODAY),
            Self::Listed => ("implied reference", "References"),
            Self::Thresholds => ("thresholds loaded", "Thresholds"),
            Self::Offered => ("limit offered", LADDER),
            Self::Bid => ("limit bid", LADDER),
            Self::Unlocked => ("off the limit", LADDER),
            Self::Declared => ("declared by exchange staff", LADDER),
            Self::Period(Side::Sell) => ("limit offered starts a period", LADDER),
            Self::Period(Side::Buy) => ("limit bid starts a period", LADDER),
            Self::LockedAtPeriodEnd(Side::Sell) => ("limit offered at the end of the period", LADDER),
            Self::LockedAtPeriodEnd(Side::Buy) => ("limit bid at the end of the period", LADDER),
            Self::FreeAtPeriodEnd => ("the period ended off the limit", LADDER),
            Self::HaltOver => ("the halt is over", LADDER),
            Self::Lapse => ("the level lapses for the afternoon", LADDER),
            Self::LockedBeforeOpen => ("locked just before regular hours", OPEN),
            Self::LockedTwice => ("locked at both tests before regular hours", OPEN),
            Self::Crossed => ("indicative opening price", OPEN),
            Self::Uncrossed => ("the queued orders no longer cross", OPEN),
            Self::NyseDeclared(level) => {
                return (format!("NYSE level {} halt declared", level.number()), NYSE);
            }
            Self::NyseDerived(level) => {
                return (format!("the index fell to NYSE level {}", level.number()), NYSE);
            }
            Self::NyseKnown(level) => {
                return (format!("NYSE level {} halt, from the known halts", level.number()), NYSE);
            }
            Self::NyseOver => ("the NYSE halt is over", NYSE),
            Self::Known => ("from the known halts", "Known halts"),
            Self::Believed => ("the exchange has not followed the rules", "Reconciliation"),
            Self::Breaker => ("dynamic circuit breaker", TODAY),
            Self::BreakerOver => ("the circuit breaker's pause is over", TODAY),
            Self::Feed => ("the exchange's feed", "The feed decides"),
            Self::FeedLevel => ("the exchange has moved to this level", "Reconciliation"),
            Self::Difference => ("difference", "Reconciliation"),
            Self::Reached => ("reached", "Bars"),
        };
        (words.into(), rule)
    }
}
