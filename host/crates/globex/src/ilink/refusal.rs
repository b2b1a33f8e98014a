//! Why something is refused, in the words of its reject.

use arrayvec::ArrayString;
use compact_str::CompactString;
use limitgate_gate::{Limits, Price, Verdict};
use std::fmt::{self, Display};

#[derive(Clone, Debug)]
pub struct Refusal {
    pub verdict: Verdict,
    pub symbol: CompactString,
    /// The price that is outside the limits, if one is.
    pub price: Option<Price>,
    pub limits: Option<Limits>,
    /// The words for a verdict that has more than one cause.
    pub cause: Option<&'static str>,
    /// The words of a refusal by the firm's own limits.
    pub detail: ArrayString<200>,
    /// In nanoseconds since 1970.
    pub time: u64,
}

impl Refusal {
    /// Of a whole message, which names no instrument.
    pub fn of_message(verdict: Verdict, time: u64) -> Self {
        let (symbol, price, limits, cause, detail) = Default::default();
        Self { verdict, symbol, price, limits, cause, detail, time }
    }
}

impl Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (symbol, [low, high]) = (&self.symbol, Limits::sides(self.limits));
        write!(out, "limitgate {}: ", self.verdict.name())?;
        match (self.verdict, self.price.zip(low), self.price.zip(high)) {
            _ if !self.detail.is_empty() => out.write_str(&self.detail),
            _ if let Some(cause) = self.cause => out.write_str(cause),
            (Verdict::BelowLimit, Some((price, low)), _) => {
                write!(out, "{symbol} at {price} is under its lower limit of {low}")
            }
            (Verdict::AboveLimit, _, Some((price, high))) => {
                write!(out, "{symbol} at {price} is over its upper limit of {high}")
            }
            (Verdict::Halted, ..) => {
                write!(out, "{symbol} is not trading")
            }
            (Verdict::Closed, ..) => write!(out, "{symbol} is closed"),
            (Verdict::NoLimits, ..) => write!(out, "the limits of {symbol} are not known"),
            (Verdict::UnknownSymbol, ..) => write!(out, "{symbol} is no instrument that the gate knows"),
            (Verdict::UnknownUnits, ..) => write!(out, "the display factor of {symbol} is not known"),
            (Verdict::Killed, ..) => out.write_str("the kill switch is thrown"),
            (Verdict::Unsupported, ..) => {
                out.write_str("this kind of message can trade, and cannot be judged")
            }
            _ => out.write_str("the message is not well formed"),
        }
    }
}
