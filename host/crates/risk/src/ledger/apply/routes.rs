//! Which account takes the orders of each name, of each session and of each trader.

use crate::ids::{AccountId, LabelId};
use crate::ledger::parts::Label;
use crate::ledger::state::Ledger;
use crate::limits::RiskLimits;
use crate::sender::Trader;
use foldhash::HashMap;

/// By the account that has the sessions: each trader in them, with the account that takes that one's orders.
type Traders = HashMap<AccountId, Vec<(Trader, AccountId)>>;

fn give_traders(label: &mut Label, traders: &Traders) {
    label.by_trader.clear();
    for owner in label.by_party.values().copied().chain(label.rest) {
        for &(trader, account) in traders.get(&owner).into_iter().flatten() {
            label.by_trader.insert((owner, trader), account);
        }
    }
}

impl Ledger {
    pub(in crate::ledger) fn route(&mut self) {
        self.accounts.index_names();
        let limits = self.limits.clone();
        let default = limits.accounts.iter().find(|own| own.is_default);
        self.accounts.default = default.map(|own| self.accounts.by_name[own.name.as_str()]);
        for label in self.sessions.labels.values_mut() {
            label.by_party.clear();
            label.rest = self.accounts.default;
        }
        let labels = self.sessions.labels.iter().map(|(id, label)| (label.name.clone(), id));
        let mut labels: HashMap<String, LabelId> = labels.collect();
        for own in &limits.accounts {
            let account = self.accounts.by_name[own.name.as_str()];
            for session in &own.sessions {
                let label = *labels
                    .entry(session.clone())
                    .or_insert_with(|| self.sessions.labels.insert(self.label(session)));
                let label = &mut self.sessions.labels[label];
                label.by_party.extend(own.parties.iter().map(|&party| (party, account)));
                if own.parties.is_empty() {
                    label.rest = Some(account);
                }
            }
        }
        let traders = self.traders(&limits);
        for label in self.sessions.labels.values_mut() {
            give_traders(label, &traders);
        }
        self.find_doubts();
    }

    /// For a session that no account lists.
    pub(super) fn add_label(&mut self, name: &str) -> LabelId {
        let mut label = self.label(name);
        give_traders(&mut label, &self.traders(&self.limits));
        self.sessions.labels.insert(label)
    }

    fn label(&self, name: &str) -> Label {
        Label { name: name.into(), rest: self.accounts.default, ..Label::default() }
    }

    fn traders(&self, limits: &RiskLimits) -> Traders {
        let tree = limits.tree();
        let id = |name: &str| self.accounts.by_name[name];
        let mut traders = Traders::default();
        for own in &limits.accounts {
            if let Some(owner) = tree.owner_of_sessions(own) {
                let named = own.traders.iter().map(|trader| (Trader::named(trader), id(&own.name)));
                traders.entry(id(&owner.name)).or_default().extend(named);
            }
        }
        traders
    }
}
