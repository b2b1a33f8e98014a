//! A halt from the feed, in a form that a gateway can apply before any entry has been worked out again.

use crate::event::{Event, Kind};
use crate::symbols::Symbols;
use compact_str::CompactString;
use limitgate_gate::State;
use limitgate_globex::{Code, Instrument};
use limitgate_market::{GroupStatus, News};

/// The instruments that a status names. Others may stop with them, such as their options.
#[derive(Clone)]
pub enum Halt {
    Instrument(CompactString),
    /// All of a security group, or those of it with an asset.
    Group(Code, Option<Code>),
}

impl Halt {
    #[inline]
    pub fn of(event: &Event, symbols: &Symbols) -> Option<Self> {
        let Kind::News(news) = &event.kind else { return None };
        match news.content() {
            News::Status(State::Halted) => Some(Self::Instrument(symbols.name(event.symbol).into())),
            News::GroupStatus(status) => {
                let GroupStatus { group, asset, state: Some(State::Halted) } = &**status else { return None };
                let code = |text: &String| Code::new(text.as_bytes()).filter(|_| !text.is_empty());
                Some(Self::Group(code(group)?, asset.as_ref().and_then(code)))
            }
            _ => None,
        }
    }

    pub(crate) fn names(&self, instrument: &Instrument) -> bool {
        match self {
            Self::Instrument(symbol) => instrument.symbol == symbol,
            Self::Group(group, asset) => {
                instrument.group == *group && asset.is_none_or(|asset| instrument.asset == asset)
            }
        }
    }
}
