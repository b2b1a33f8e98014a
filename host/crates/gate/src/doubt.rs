//! Why the gate cannot see an instrument's market.

/// The cause of a `Stale` verdict that is given while the table itself is up to date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Doubt {
    /// Its channel was joined in mid-week.
    Joined,
    /// Both feeds of its channel lost the same packets.
    Lost,
    /// Its channel has missed a heartbeat, or packets that a snapshot has shown to exist.
    Silent,
    /// Its channel's packets have arrived, and have not been read yet.
    Behind,
    /// Its channel's packets were not sent at the time that the server's clock shows.
    Mistimed,
    /// The system clock has stepped, and nothing says which time is right.
    ClockStepped,
}

impl Doubt {
    /// The cause, as a reject gives it.
    pub fn words(self) -> &'static str {
        match self {
            Self::Joined => "the feed has just been joined, and is recovering from snapshots",
            Self::Lost => "the feed lost packets, and is recovering from snapshots",
            Self::Silent => "the feed is silent",
            Self::Behind => "the server is behind the feed",
            Self::Mistimed => "the feed's times contradict the server's clock",
            Self::ClockStepped => "the system clock has stepped; restart the server once it is right",
        }
    }
}
