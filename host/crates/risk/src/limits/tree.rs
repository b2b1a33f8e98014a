//! Which accounts are above and under each other, and what each takes from those.

use super::accounts::{AccountLimits, ProductLimits, RiskLimits};
use super::rows::Maxima;
use foldhash::HashMap;
use limitgate_gate::Verdict;

/// Where an account's list of products comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Listing {
    /// It has its own, and refuses any other product.
    #[default]
    Own,
    /// It has none, and may trade what the accounts above it list.
    Above,
    /// Neither it nor any above it has one. It binds the accounts under it, and can send no order of its own.
    Under,
}

/// An account's limits, with what follows from its place. One that lists no product has those of other accounts,
/// with no limits, so that its positions are still summed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Placed {
    pub limits: AccountLimits,
    pub listing: Listing,
}

pub struct Tree<'a> {
    accounts: &'a [AccountLimits],
    by_name: HashMap<&'a str, &'a AccountLimits>,
    children: HashMap<&'a str, Vec<&'a AccountLimits>>,
}

fn unlimited(product: &ProductLimits) -> ProductLimits {
    ProductLimits {
        futures: Maxima::default(),
        options: product.options.as_ref().map(|_| Maxima::default()),
        ..product.clone()
    }
}

impl RiskLimits {
    pub fn tree(&self) -> Tree<'_> {
        let mut children = HashMap::<&str, Vec<&AccountLimits>>::default();
        for account in &self.accounts {
            if let Some(parent) = &account.parent {
                children.entry(parent).or_default().push(account);
            }
        }
        let by_name = self.accounts.iter().map(|account| (account.name.as_str(), account)).collect();
        Tree { accounts: &self.accounts, by_name, children }
    }
}

impl<'a> Tree<'a> {
    pub fn named(&self, name: &str) -> Option<&'a AccountLimits> {
        self.by_name.get(name).copied()
    }

    /// The account, and then each above it.
    pub fn path(&self, account: &'a AccountLimits) -> impl Iterator<Item = &'a AccountLimits> {
        std::iter::successors(Some(account), |own| self.named(own.parent.as_deref()?))
    }

    /// The account, and then all that are under it. Each comes before its own children.
    pub fn branch(&self, account: &'a AccountLimits) -> Vec<&'a AccountLimits> {
        let mut branch = Vec::new();
        let mut waiting = vec![account];
        while let Some(next) = waiting.pop() {
            branch.push(next);
            waiting.extend(self.children.get(next.name.as_str()).into_iter().flatten().rev());
        }
        branch
    }

    /// Every account, each followed by those under it.
    pub fn in_order(&self) -> Vec<&'a AccountLimits> {
        let roots = self.accounts.iter().filter(|account| account.parent.is_none());
        roots.flat_map(|root| self.branch(root)).collect()
    }

    /// The account whose sessions this one's traders send their orders in.
    pub fn owner_of_sessions(&self, account: &'a AccountLimits) -> Option<&'a AccountLimits> {
        self.path(account).skip(1).find(|above| above.is_default || !above.sessions.is_empty())
    }

    pub fn place(&self, account: &'a AccountLimits) -> Placed {
        let mut limits = account.clone();
        for above in self.path(account).skip(1) {
            // An order counts as the same size in every account, so one that is strict makes all under it so.
            limits.has_loose_replaces &= above.has_loose_replaces;
            // These two are the exchange's own limits, which only an order's own account tests.
            limits.warn.extend(
                above.warn.iter().filter(|reason| matches!(reason, Verdict::OffTick | Verdict::BadSize)),
            );
        }
        if !account.products.is_empty() {
            return Placed { limits, listing: Listing::Own };
        }
        if let Some(above) = self.path(account).find(|above| !above.products.is_empty()) {
            limits.products = above.products.iter().map(unlimited).collect();
            return Placed { limits, listing: Listing::Above };
        }
        limits.products = self.products_under(account);
        Placed { limits, listing: Listing::Under }
    }

    /// A product that any of them includes in another is a part of that one.
    fn products_under(&self, account: &'a AccountLimits) -> Vec<ProductLimits> {
        let mut all: Vec<&ProductLimits> =
            self.branch(account).iter().flat_map(|own| &own.products).collect();
        all.sort_by_key(|product| std::cmp::Reverse(product.includes.len()));
        let mut products: Vec<ProductLimits> = Vec::new();
        for product in all {
            let overlaps =
                |other: &&mut ProductLimits| product.codes().any(|code| other.weight(code).is_some());
            match products.iter_mut().find(overlaps) {
                Some(other) if product.options.is_some() => other.options = Some(Maxima::default()),
                Some(_) => {}
                None => products.push(unlimited(product)),
            }
        }
        products
    }
}
