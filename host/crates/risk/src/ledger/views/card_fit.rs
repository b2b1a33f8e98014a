//! Whether the card in a cable can enforce a risk file.

use crate::limits::{AccountLimits, Limit, RiskLimits, Tree};
use limitgate_gate::Verdict;

/// Whether the account has the limit anywhere, and it does more than warn.
fn enforces(account: &AccountLimits, limit: Limit) -> bool {
    let is_set = account.maxima.has(limit) || account.tables().any(|(.., maxima)| maxima.has(limit));
    is_set && !account.warn.contains(&limit.verdict())
}

fn only_as_a_warning(key: &str, reason: Verdict) -> String {
    format!("enforce {key}; leave that out, or add {:?} to warn", reason.name())
}

/// What a card cannot do for this account, which is on the path of an order that it judges.
fn unfit(account: &AccountLimits) -> Option<String> {
    if account.bars_self_matches && !account.warn.contains(&Verdict::SelfMatch) {
        return Some(only_as_a_warning("self_match", Verdict::SelfMatch));
    }
    let limit =
        [Limit::Repeats, Limit::Delta, Limit::Stress].into_iter().find(|&limit| enforces(account, limit))?;
    Some(only_as_a_warning(limit.key(), limit.verdict()))
}

/// Each of a card's counters is of one account, so it can hold only one to a sum of another's.
fn unfit_as_a_parent(parent: &AccountLimits, on_card: &[&AccountLimits], tree: &Tree) -> Option<String> {
    let sums = [Limit::Position, Limit::ContractPosition, Limit::Working, Limit::Rate];
    let key = sums.into_iter().find(|&limit| enforces(parent, limit))?.key();
    let is_within = |own: &&&AccountLimits| tree.path(own).any(|above| above.name == parent.name);
    let under: Vec<_> = on_card.iter().filter(is_within).collect();
    let [only] = under[..] else {
        return Some(format!(
            "share {key} among several accounts; divide it among them, or add its reason to warn"
        ));
    };
    let counts_otherwise = tree.place(only).limits.products.iter().any(|own| {
        let mut overlapping =
            parent.products.iter().filter(|above| own.codes().any(|code| above.weight(code).is_some()));
        overlapping.any(|above| (&above.code, &above.includes) != (&own.code, &own.includes))
    });
    (counts_otherwise && enforces(parent, Limit::ContractPosition))
        .then(|| format!("enforce {key} while {} has other includes; give both the same", only.name))
}

impl RiskLimits {
    /// Why a card cannot enforce them for these sessions, if it cannot.
    pub fn unfit_for_a_card(&self, sessions: &[&str]) -> Option<String> {
        let tree = self.tree();
        let is_listed =
            |name: &&str| self.accounts.iter().any(|own| own.sessions.iter().any(|own| own == name));
        let takes_the_rest =
            |own: &AccountLimits| own.is_default && (sessions.is_empty() || !sessions.iter().all(is_listed));
        let is_on_card = |own: &&AccountLimits| {
            takes_the_rest(own) || own.sessions.iter().any(|name| sessions.contains(&name.as_str()))
        };
        let on_card: Vec<&AccountLimits> = self.accounts.iter().filter(is_on_card).collect();
        let refuse = |own: &AccountLimits, cause: &str| {
            format!("account {}: the card in a cable cannot {cause}", own.name)
        };
        for own in &self.accounts {
            if !own.parties.is_empty() && is_on_card(&own) {
                return Some(refuse(own, "tell parties apart; give the account a session of its own"));
            } else if !own.traders.is_empty()
                && tree.owner_of_sessions(own).is_some_and(|owner| is_on_card(&owner))
            {
                return Some(refuse(own, "tell traders apart; give the account a session of its own"));
            }
        }
        let mut on_paths = on_card.iter().flat_map(|own| tree.path(own));
        on_paths.find_map(|own| {
            Some(refuse(own, &unfit(own).or_else(|| unfit_as_a_parent(own, &on_card, &tree))?))
        })
    }
}
