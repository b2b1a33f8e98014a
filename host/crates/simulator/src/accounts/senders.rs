//! Who sends the orders, and the account that each one's are in.

use super::limits::{AccountId, DESK, OTHER, OTHER_PARTY, TRADER, TRADER_ID};
use crate::sbe::{padded, unpadded};
use fastrand::Rng;

const USUAL_PARTY: u64 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sender {
    pub party: u64,
    is_the_trader: bool,
}

impl Sender {
    /// One time in `odds` it has the other party, and as often it is the trader.
    pub fn random(odds: u8, rng: &mut Rng) -> Self {
        let party = if rng.u8(..odds) == 0 { OTHER_PARTY } else { USUAL_PARTY };
        Self { party, is_the_trader: rng.u8(..odds) == 0 }
    }

    pub fn on_wire(party: u64, sender_id: &[u8]) -> Self {
        Self { party, is_the_trader: unpadded(sender_id).eq_ignore_ascii_case(TRADER_ID) }
    }

    /// Tag 5392.
    pub fn id(self) -> [u8; 20] {
        padded(if self.is_the_trader { "aNN" } else { "BEN" })
    }
}

/// The desk is the default, and so has both sessions, but for one party in the second. The trader's orders are
/// taken from the desk's.
pub fn account_of(session: usize, sender: Sender) -> AccountId {
    match (session == 1 && sender.party == OTHER_PARTY, sender.is_the_trader) {
        (true, _) => OTHER,
        (false, true) => TRADER,
        (false, false) => DESK,
    }
}

/// Those that the account's own orders come in.
pub fn sessions_of(account: AccountId) -> std::ops::Range<usize> {
    match account {
        DESK | TRADER => 0..2,
        OTHER => 1..2,
        _ => 0..0,
    }
}
