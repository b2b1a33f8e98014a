//! Sets the exchange's own limits and status beside the computed ones.

use crate::feed::FeedState;
use crate::time::{SECOND, Time};
use limitgate_gate::{Entry, Limits, Price, State};

/// The feed and the clock never change in the same nanosecond, so a difference must last this long.
const GRACE: i64 = SECOND;

pub struct Difference {
    pub text: String,
    /// When it will be reported; `None` once it has been.
    pub due: Option<Time>,
}

impl Difference {
    /// Replaces `known` with the present difference, unless that is the same one.
    pub fn update(known: &mut Option<Self>, computed: Entry, feed: FeedState, now: Time) {
        let text = feed.doubt.is_none().then(|| describe(computed, feed)).flatten();
        if text.as_ref() != known.as_ref().map(|difference| &difference.text) {
            *known = text.map(|text| Self { text, due: Some(Time(now.0 + GRACE)) });
        }
    }
}

fn describe(computed: Entry, feed: FeedState) -> Option<String> {
    let state = feed.state.filter(|&state| state != computed.state);
    let state = state
        .map(|state| format!("the exchange is {} and the rules say {}", state.name(), computed.state.name()));
    let limits = computed.shown().and_then(|ours| {
        let theirs = Limits::new(feed.low.unwrap_or(ours.low), feed.high.unwrap_or(ours.high));
        (theirs != ours).then(|| format!("the exchange allows {theirs} and the rules {ours}"))
    });
    state.into_iter().chain(limits).reduce(|state, limits| format!("{state}; {limits}"))
}

/// Where a contract's limits come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// It has none.
    None,
    /// They are computed from references, and the feed has given none.
    Rules,
    Feed,
    /// The tighter of the computed limits and the feed's.
    Both,
}

impl Source {
    pub fn name(self) -> &'static str {
        ["none", "rules", "feed", "both"][self as usize]
    }
}

/// The tighter of the two. If `computed` has no limits, neither has the result.
pub fn tighter(computed: Entry, feed: FeedState) -> Entry {
    let limits = Limits::new(feed.low.unwrap_or(Price::MIN), feed.high.unwrap_or(Price::MAX));
    computed
        .stricter(Entry { doubt: feed.doubt, ..Entry::new(feed.state.unwrap_or(State::Open), Some(limits)) })
}

/// Where the feed decides, a contract has no limits until both sides are known.
pub fn feed_alone(feed: FeedState) -> Entry {
    let limits = feed.low.zip(feed.high).map(|(low, high)| Limits::new(low, high));
    Entry { doubt: feed.doubt, ..Entry::new(feed.state.unwrap_or(State::Open), limits) }
}
