//! Puts a risk file in force. No change of names or sessions lets an account start flat, or sheds a kill.

use crate::event::Holds;
use crate::ids::{AccountId, LabelId};
use crate::ledger::parts::{Label, Stake};
use crate::ledger::state::{Ledger, Notice};
use crate::limits::{AccountLimits, RiskLimits};
use foldhash::{HashMap, HashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// By the heir, and the account whose orders it now takes: whether that one has traded by the same way in.
type Heirs = BTreeMap<(AccountId, AccountId), bool>;

/// The orders that an account takes without their naming it.
fn ways_in(limits: &AccountLimits) -> (BTreeSet<&String>, BTreeSet<&u64>, bool) {
    (limits.sessions.iter().collect(), limits.parties.iter().collect(), limits.is_default)
}

impl Ledger {
    pub(super) fn set_limits(&mut self, limits: &Arc<RiskLimits>) {
        let old_labels: Vec<(LabelId, Label)> =
            self.sessions.labels.iter().map(|(id, label)| (id, label.clone())).collect();
        let old_default = self.accounts.default;
        self.follow_renames(limits);
        let added = self.list_accounts(limits);
        self.limits = limits.clone();
        for contract in self.contracts.all.ids() {
            self.value_point(contract);
        }
        self.route();

        let mut heirs = Heirs::new();
        if let (Some(old), Some(new)) = (old_default, self.accounts.default) {
            heirs.insert((new, old), false);
        }
        for (id, old) in &old_labels {
            self.find_heirs_by_label(*id, old, &mut heirs);
        }
        let dropped = self.find_heirs_of_dropped(&added, &mut heirs);
        heirs.retain(|(heir, from), _| heir != from);
        for (&(heir, from), &has_traded) in &heirs {
            self.inherit(heir, from, has_traded);
        }
        if heirs.values().any(|&has_traded| has_traded) {
            self.move_orders(&dropped, &added);
        }
        self.doubts_new_accounts = false;
        self.outbox.have_switches_changed |= std::mem::take(&mut self.kills_new_accounts);
    }

    /// A new name that takes the very sessions of a name that has gone, or is the default as that was, is the same account.
    fn follow_renames(&mut self, limits: &RiskLimits) {
        let known = self.accounts.by_any_name();
        let names: HashSet<&str> = limits.accounts.iter().map(|own| own.name.as_str()).collect();
        let mut gone = BTreeMap::new();
        let old_limits = self.limits.clone();
        for old in old_limits.accounts.iter().filter(|old| !names.contains(old.name.as_str())) {
            if old.is_default || !old.sessions.is_empty() {
                gone.insert(ways_in(old), known[old.name.as_str()]);
            }
        }
        for new in limits.accounts.iter().filter(|new| !known.contains_key(new.name.as_str())) {
            if let Some(id) = gone.remove(&ways_in(new)) {
                let old = std::mem::replace(&mut self.accounts[id].name, new.name.as_str().into());
                self.outbox.notices.push(Notice::Renamed { old: old.into(), new: new.name.clone() });
                self.outbox.have_switches_changed = true;
            }
        }
    }

    /// Gives each account its rules. Returns those that are new.
    fn list_accounts(&mut self, limits: &RiskLimits) -> Vec<AccountId> {
        let mut unlisted = self.accounts.by_any_name();
        let mut added = Vec::new();
        for own in &limits.accounts {
            let id = unlisted.remove(own.name.as_str()).unwrap_or_else(|| {
                let id = self.add_account(&own.name);
                added.push(id);
                id
            });
            self.accounts[id].lacks_heir = false;
            if self.accounts[id].rules.limits.as_deref() != Some(own) {
                self.set_rules(id, Some(own.clone().into()));
            }
        }
        for id in unlisted.into_values().collect::<BTreeSet<_>>() {
            if self.accounts[id].is_listed() {
                self.accounts[id].lacks_heir = true;
                self.set_rules(id, None);
            }
        }
        added
    }

    fn add_account(&mut self, name: &str) -> AccountId {
        let id = self.accounts.add(name);
        self.accounts[id].needs_positions = self.doubts_new_accounts;
        self.accounts[id].holds.is_killed = self.kills_new_accounts;
        id
    }

    /// Works out which account takes the orders of each name and of each session.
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
                let label = *labels.entry(session.clone()).or_insert_with(|| self.add_label(session));
                let label = &mut self.sessions.labels[label];
                label.by_party.extend(own.parties.iter().map(|&party| (party, account)));
                if own.parties.is_empty() {
                    label.rest = Some(account);
                }
            }
        }
        self.find_doubts();
    }

    fn find_heirs_by_label(&mut self, id: LabelId, old: &Label, heirs: &mut Heirs) {
        let new = &mut self.sessions.labels[id];
        let parties = old.by_party.keys().chain(new.by_party.keys());
        let by_party = parties.map(|&party| new.account(party).zip(old.account(party)));
        for pair in by_party.chain([new.rest.zip(old.rest)]).flatten() {
            heirs.entry(pair).or_default();
        }
        for (&party, &user) in &old.users {
            if let Some(heir) = new.account(party) {
                heirs.insert((heir, user), true);
                new.users.insert(party, heir);
            }
        }
        if old.has_unseen_past {
            let old_accounts: HashSet<AccountId> = old.accounts().collect();
            for account in new.accounts().filter(|account| !old_accounts.contains(account)) {
                self.accounts[account].needs_positions = true;
            }
            new.has_unseen_past = new.rest.is_none();
        }
    }

    /// Nothing shows which new account stands for one that has no session, so each of them may.
    /// Returns the accounts that have been given heirs so.
    fn find_heirs_of_dropped(&mut self, added: &[AccountId], heirs: &mut Heirs) -> Vec<AccountId> {
        let mut dropped = self.accounts.all.select(|account| account.lacks_heir);
        dropped.retain(|_| !added.is_empty());
        for &from in &dropped {
            self.accounts[from].lacks_heir = false;
            for &heir in added {
                heirs.insert((heir, from), true);
            }
        }
        dropped
    }

    fn inherit(&mut self, heir: AccountId, from: AccountId, has_traded: bool) {
        let old = &self.accounts[from];
        let has_stake = old.holdings.iter().any(|&holding| self.holdings[holding].stake != Stake::default());
        let is_in_doubt = has_traded && (has_stake || old.needs_positions);
        let old_holds = old.holds;
        if !is_in_doubt && old_holds == Holds::default() {
            return;
        }
        let account = self.accounts[heir].name.to_string();
        self.outbox.notices.push(Notice::Inherits { account, from: old.name.to_string(), is_in_doubt });
        self.accounts[heir].needs_positions |= is_in_doubt;
        self.change_holds(heir, |holds| {
            holds.is_killed |= old_holds.is_killed;
            holds.is_reduce_only |= old_holds.is_reduce_only;
            holds.reached_loss = holds.reached_loss.or(old_holds.reached_loss);
        });
    }

    /// An order goes to the account that now takes its session's orders. One of no session goes from an account
    /// that has been dropped to the only one that has been added.
    fn move_orders(&mut self, dropped: &[AccountId], added: &[AccountId]) {
        let mut moves = Vec::new();
        for (id, order) in self.orders.iter() {
            let heir = match (order.session, added) {
                (Some((_, label)), _) => self.sessions.labels[label].account(order.party),
                (None, &[only]) if dropped.contains(&order.account) => Some(only),
                (None, _) => None,
            };
            moves.extend(heir.filter(|&heir| heir != order.account).map(|heir| (id, heir)));
        }
        for (id, heir) in moves {
            self.move_to_account(id, heir);
        }
    }
}
