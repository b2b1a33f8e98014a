//! Sets the exchange's own limits and status beside the computed ones.

use crate::feed::FeedState;
use crate::time::{SECOND, Time};
use limitgate_gate::{Entry, Limits, Price, State};

/// The feed and the clock never change in the same nanosecond. So a difference must last this long to be
/// reported, and what the rules have just done stands this long against the exchange's word.
pub const GRACE: i64 = SECOND;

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
    let outcome =
        |is_believed: bool| if is_believed { "the exchange is believed" } else { "the tighter is enforced" };
    let ours = computed.state.broad();
    let state = feed.state.map(State::broad).filter(|&theirs| theirs != ours).map(|theirs| {
        (
            format!("the exchange is {} and the rules say {}", theirs.name(), ours.name()),
            feed.is_state_believed,
        )
    });
    let limits = computed.shown().and_then(|ours| {
        let theirs = Limits::new(feed.low.unwrap_or(ours.low), feed.high.unwrap_or(ours.high));
        (theirs != ours)
            .then(|| (format!("the exchange allows {theirs} and the rules {ours}"), feed.are_limits_believed))
    });
    let (text, is_believed) = state
        .into_iter()
        .chain(limits)
        .reduce(|state, limits| (format!("{}; {}", state.0, limits.0), state.1 && limits.1))?;
    Some(format!("{text}; {}", outcome(is_believed)))
}

/// Where a contract's limits come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// It has none.
    None,
    /// They are computed from references, and the feed has given none.
    Rules,
    Feed,
    /// There are computed limits, and the feed's.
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

/// When one of the rules' answers last changed.
#[derive(Default)]
pub struct Acted<T> {
    answer: T,
    at: Time,
}

impl<T: PartialEq> Acted<T> {
    pub fn note(&mut self, answer: T, now: Time) {
        if answer != self.answer {
            *self = Self { answer, at: now };
        }
    }

    /// Until then it stands, though the exchange has not followed.
    pub fn grace_ends(&self) -> Time {
        Time(self.at.0 + GRACE)
    }
}
