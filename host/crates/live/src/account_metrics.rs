//! The accounts' metrics. There may be very many, so they are made only for a scrape, from the ledger's replica.

use crate::storage::Follower;
use foldhash::HashSet;
use limitgate_gate::Verdict;
use limitgate_market::Time;
use limitgate_records::text::printable;
use limitgate_risk::{AccountUse, Amount};
use metrics::{describe_gauge, gauge};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

/// After this, a scrape has the figures of the one before.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
const REASONS: [Verdict; 6] = [
    Verdict::Killed,
    Verdict::NoMarket,
    Verdict::UnknownPosition,
    Verdict::Loss,
    Verdict::Traded,
    Verdict::ReduceOnly,
];

type Labels = [(&'static str, String); 3];

/// Where the server leaves the follower and the market's time for the thread that serves scrapes.
#[derive(Clone, Default)]
pub struct Source(Arc<Mutex<Option<(Follower, Time)>>>);

impl Source {
    fn lock(&self) -> MutexGuard<'_, Option<(Follower, Time)>> {
        self.0.lock().expect("no thread has panicked with it")
    }

    pub fn set(&self, follower: &Follower, now: Time) {
        *self.lock() = Some((follower.clone(), now));
    }
}

pub struct AccountMetrics {
    source: Source,
    /// The labels of the limits that were last shown.
    shown: HashSet<Labels>,
    /// Likewise, each account with its parent.
    parents: HashSet<[(&'static str, String); 2]>,
}

fn number(amount: Option<Amount>) -> f64 {
    amount.and_then(|amount| amount.to_string().parse().ok()).unwrap_or(f64::NAN)
}

impl AccountMetrics {
    pub fn new(source: Source) -> Self {
        Self { source, shown: HashSet::default(), parents: HashSet::default() }
    }

    pub fn describe() {
        describe_gauge!("limitgate_account_closed", "1 while the account is closed for this reason.");
        describe_gauge!("limitgate_account_parent", "1 while the account is directly under this parent.");
        describe_gauge!("limitgate_account_profit", "The trade date's profit; a loss is negative.");
        describe_gauge!(
            "limitgate_account_limit",
            "A limit of the risk file; NaN once a reload has removed it."
        );
        describe_gauge!("limitgate_account_used", "How much of that limit is in use.");
    }

    pub fn refresh(&mut self) {
        let Some((follower, now)) = self.source.lock().clone() else { return };
        let usage = follower.ask(move |replica, _| replica.ledger().usage(now.0));
        let Ok(usage) = usage.recv_timeout(LONGEST_WAIT) else { return };
        let before = std::mem::take(&mut self.shown);
        let parents_before = std::mem::take(&mut self.parents);
        for account in &usage {
            self.show(account);
        }
        for labels in before.difference(&self.shown) {
            gauge!("limitgate_account_limit", labels).set(f64::NAN);
        }
        for labels in parents_before.difference(&self.parents) {
            gauge!("limitgate_account_parent", labels).set(0);
        }
    }

    fn show(&mut self, AccountUse { name, parent, closed, profit, uses, .. }: &AccountUse) {
        let account = ("account", printable(name).into_owned());
        gauge!("limitgate_account_profit", std::slice::from_ref(&account)).set(number(Some(*profit)));
        if let Some(parent) = parent {
            let labels = [account.clone(), ("parent", printable(parent).into_owned())];
            gauge!("limitgate_account_parent", &labels).set(1);
            self.parents.insert(labels);
        }
        for reason in REASONS {
            let labels = [account.clone(), ("reason", reason.name().into())];
            gauge!("limitgate_account_closed", &labels).set(u8::from(*closed == Some(reason)));
        }
        for one in uses {
            let labels =
                [account.clone(), ("product", one.product.clone()), ("limit", one.limit.key().into())];
            gauge!("limitgate_account_limit", &labels).set(number(one.most));
            if one.used.is_some() {
                gauge!("limitgate_account_used", &labels).set(number(one.used));
            }
            self.shown.insert(labels);
        }
    }
}
