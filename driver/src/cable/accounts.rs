//! Gives the card the firm's own limits.

use crate::{Bus, Card, Result};
use limitgate_abi::record::{Allowance, Terms};
use limitgate_abi::wire;

/// Each has a bit for each account's place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Standings {
    /// Its kill switch is thrown.
    pub killed: u32,
    /// Its position is not known.
    pub in_doubt: u32,
    /// It has reached its loss.
    pub at_loss: u32,
}

impl<B: Bus> Card<B> {
    /// From now on each order needs an account, and the exchange's segments are recorded; or neither.
    pub fn enforce_accounts(&mut self, are_enforced: bool) -> Result<()> {
        self.write_and_confirm(&[(wire::HAS_ACCOUNTS, are_enforced.into())])
    }

    /// Gives the session at this place an account, whose terms must already be stored for every class in use.
    pub fn set_account(&mut self, session: usize, account: Option<usize>) -> Result<()> {
        let account = account.map_or(0, |place| place as u32 + 1);
        self.write_and_confirm(&[(wire::PLACE, session as u32), (wire::SESSION_ACCOUNT, account)])
    }

    /// Closes and opens accounts.
    pub fn set_standings(&mut self, Standings { killed, in_doubt, at_loss }: Standings) -> Result<()> {
        self.write_and_confirm(&[
            (wire::ACCOUNTS_KILLED, killed),
            (wire::ACCOUNTS_IN_DOUBT, in_doubt),
            (wire::ACCOUNTS_AT_LOSS, at_loss),
        ])
    }

    /// Sets what an account may do on one side of one class.
    pub fn set_terms(&mut self, account: usize, class: u8, sell: bool, terms: Terms) -> Result<()> {
        let row = (account << self.capacity()?.classes | usize::from(class)) << 1 | usize::from(sell);
        self.store(&terms.words(), wire::STORE_TERMS, row as u32)
    }

    /// Sets how far a counter may count. `kind` is a `counter` code.
    pub fn set_allowance(&mut self, kind: usize, place: u16, allowance: Allowance) -> Result<()> {
        self.store(&allowance.words(), wire::STORE_ALLOWANCE, (kind as u32) << 16 | u32::from(place))
    }
}
