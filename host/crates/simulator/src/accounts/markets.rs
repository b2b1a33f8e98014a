//! What the markets do while the accounts trade.

use super::trading::Trading;
use crate::contracts::Happening;
use crate::contracts::{self, CONTRACTS, ContractId, TICK, UNQUOTED};
use crate::terms::{Outcome, trace};

/// How far a stub quote is from the market. An option's is at most its whole premium.
const STUB: i64 = 150 * TICK;

impl Trading {
    fn happen(&mut self, contract: ContractId, happening: Happening) -> Outcome {
        trace(|| format!("    {} has {happening:?}", CONTRACTS[contract].symbol));
        self.model.marks.now = self.now;
        self.model.marks.hear(contract, happening);
        self.model.test_losses();
        self.gate.tell_of_market(CONTRACTS[contract].symbol, happening, self.now)
    }

    fn any_price(&mut self, contract: ContractId) -> i64 {
        CONTRACTS[contract].price + TICK * self.rng.i64(-12..10)
    }

    fn quote(&mut self, contract: ContractId) -> Outcome {
        let bid = self.any_price(contract);
        let offer = bid + TICK * self.rng.i64(1..4);
        self.happen(contract, Happening::Quote { bid: Some(bid), offer: Some(offer) })
    }

    pub(super) fn quote_all(&mut self) -> Outcome {
        (0..contracts::COUNT)
            .filter(|&contract| contract != UNQUOTED)
            .try_for_each(|contract| self.quote(contract))
    }

    /// A book may have a stub on either side, lose either side, or cross.
    pub(super) fn move_market(&mut self, contract: ContractId) -> Outcome {
        let price = self.any_price(contract);
        let [bid, offer] = match self.rng.u8(..20) {
            0 => [Some(price - STUB), Some(price)],
            1 => [Some(price), Some(price + STUB)],
            2 => [Some(price - STUB), None],
            3 => [None, Some(price + STUB)],
            4 | 5 => [None, None],
            6 | 7 => [Some(price + STUB), Some(price - STUB)],
            8 => return self.happen(contract, Happening::Indicative(price)),
            9..13 => return self.happen(contract, Happening::Trade(price)),
            _ => return self.quote(contract),
        };
        self.happen(contract, Happening::Quote { bid, offer })
    }

    /// ES has a pre-open with wild quotes, none of which is left at the open.
    pub(super) fn pre_open(&mut self) -> Outcome {
        self.model.marks.shut();
        self.gate.set_open("ES", false, self.now)?;
        for contract in (0..contracts::COUNT).filter(|&contract| CONTRACTS[contract].symbol.starts_with("ES"))
        {
            let price = self.any_price(contract);
            self.happen(contract, Happening::Quote { bid: Some(price + STUB), offer: None })?;
            self.happen(contract, Happening::Quote { bid: None, offer: None })?;
        }
        self.model.marks.open();
        self.gate.set_open("ES", true, self.now)?;
        self.tally.pre_opens += 1;
        self.quote_all()
    }

    /// After damage the gate's marks may be older than the model's, until each contract has traded again.
    pub(super) fn trade_all(&mut self) -> Outcome {
        for from_usual in [TICK, 0] {
            for (id, contract) in CONTRACTS.iter().enumerate() {
                self.happen(id, Happening::Trade(contract.price + from_usual))?;
            }
        }
        Ok(())
    }
}
