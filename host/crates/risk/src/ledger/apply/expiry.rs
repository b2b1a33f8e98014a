//! What becomes of the positions in an option when it expires.

use crate::event::Exercise;
use crate::ids::ContractId;
use crate::ledger::parts::Traded;
use crate::ledger::state::{Ledger, Notice};

impl Ledger {
    /// The option goes for nothing, and its future comes at the strike.
    pub(super) fn expire(&mut self, option: ContractId, exercise: Exercise) {
        let symbol = self.contracts[option].symbol();
        for id in self.contracts[option].holdings.clone() {
            let held = self.holdings[id].stake.position;
            let owner = self.holdings[id].account;
            if held == 0 {
                continue;
            }
            let account = self.account_name(owner).to_owned();
            let symbol = symbol.clone();
            self.change_stake(id, |stake| stake.trade(-held, 0));
            match exercise {
                Exercise::Lapses => {}
                Exercise::Into(future, strike) => {
                    let qty = if strike.is_call { held } else { -held };
                    let holding = self.holding(owner, future);
                    self.trade(holding, Traded { qty, price: strike.price.nanos() });
                    let future = self.contracts[future].symbol();
                    self.outbox.notices.push(Notice::Exercised { account, symbol, future, qty });
                }
                Exercise::Unknown => {
                    self.lose_positions(owner);
                    self.outbox.notices.push(Notice::UnknownExercise { account, symbol });
                }
            }
            self.note_profit(owner);
        }
    }
}
