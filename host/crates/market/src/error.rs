//! Why the market refuses a set of rules, a date or a piece of news.

use jiff::civil::Date;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// An edition's text is unsound. The message names the line or the key.
    #[error("{0}")]
    Edition(String),
    #[error("no edition covers trade date {0}; choose one with --rules")]
    NoEdition(Date),
    #[error("--unjudged names {0}, which the rules can judge; take it out of the list")]
    HasRule(String),
    #[error("the calendar does not cover {0}; list its holidays with --calendar")]
    NoCalendar(i16),
    #[error("{event} {}: edition {edition} has no such {wanted}", quoted(symbol))]
    UnknownSymbol { event: &'static str, symbol: String, edition: String, wanted: &'static str },
    /// A reference that is probably mistyped, and would move a limit out of reach.
    #[error(
        "{event} {symbol} at {price} is far from {other}; if it is right, send it with confirm set to yes"
    )]
    Implausible { event: &'static str, symbol: String, price: String, other: String },
}

/// A user's text in quotes, cut short if it is long.
pub fn quoted(text: impl AsRef<[u8]>) -> String {
    let text = String::from_utf8_lossy(text.as_ref());
    let more = if text.chars().count() > 60 { "..." } else { "" };
    format!("\"{}{more}\"", text.chars().take(60).collect::<String>())
}
