//! Finds the tightest limits that would have passed a run of orders.

use crate::amount::Amount;
use crate::breach::Breach;
use crate::contracts::Products;
use crate::ids::AccountId;
use crate::judge::Ticket;
use crate::limits::{AccountLimits, Limit, Maxima, ProductLimits, RiskLimits};
use crate::risk::Risk;
use limitgate_gate::{FullOrder, Verdict};

/// The account of the orders that name none.
const DEFAULT: &str = "default";

fn zeros(limits: &[Limit]) -> Maxima {
    let mut maxima = Maxima::default();
    limits.iter().for_each(|&limit| maxima.set(limit, Some(Amount::default())));
    maxima
}

impl Risk {
    /// It begins with no account, and adds accounts and products and raises limits as the orders need.
    pub fn surveying(products: Products) -> Self {
        Self { is_survey: true, is_replay: true, ..Self::new(products) }
    }

    /// The most that each account has used. A limit whose market price was ever lacking is left out.
    pub fn surveyed(&self) -> RiskLimits {
        let with_loss = |account: &crate::account::Account| {
            let mut limits = account.limits.clone()?;
            let knows_all = account
                .held
                .iter()
                .map(|&id| &self.contracts[id])
                .all(|held| held.specs.multiplier.is_some() || held.legs.len() > 1);
            limits.maxima.set(
                Limit::Loss,
                Some(Amount::of_money(account.worst_loss)).filter(|loss| knows_all && loss.0 > 0),
            );
            Some(limits)
        };
        RiskLimits { accounts: self.accounts.iter().filter_map(with_loss).collect() }
    }

    fn change_limits(&mut self, change: impl FnOnce(&mut RiskLimits)) {
        let mut limits = RiskLimits {
            accounts: self.accounts.iter().filter_map(|account| account.limits.clone()).collect(),
        };
        change(&mut limits);
        self.set_limits(&limits);
    }

    /// Adds the account of this name, or of this session, unless there is one.
    pub(crate) fn survey_account(&mut self, name: &str, session: Option<String>) {
        let name = session.as_deref().unwrap_or(name);
        if self.account_named(name).is_none() {
            let account = AccountLimits {
                name: if name.is_empty() { DEFAULT } else { name }.into(),
                is_default: name.is_empty(),
                sessions: session.iter().filter(|session| !session.is_empty()).cloned().collect(),
                bars_market_orders: true,
                maxima: zeros(&[Limit::Working, Limit::Rate, Limit::Repeats]),
                ..AccountLimits::default()
            };
            self.change_limits(|limits| {
                match limits.accounts.iter_mut().find(|other| other.name == account.name) {
                    Some(other) => other.is_default = true,
                    None => limits.accounts.push(account),
                }
            });
        }
    }

    /// Changes the limits until the order passes them.
    #[cold]
    pub(crate) fn widen_for(&mut self, order: &FullOrder<&str>, ticket: &Ticket, now: i64) {
        self.survey_account(
            order.account,
            ticket.stream.map(|stream| self.streams[stream.0 as usize].progress.session.clone()),
        );
        let Some(id) = self.account_of(order, ticket) else { return };
        loop {
            let effect = self.effect(id, order, ticket, now);
            let Err(breach) = self.test_message(&effect, order, ticket, now) else { return };
            let account = &mut self.accounts[id.0 as usize];
            let Some(mut limits) = account.limits.clone() else { return };
            match breach {
                Breach::Over { asked, .. } if asked > Amount::MOST => return,
                // A value has more places than an amount shows, so it may seem to be at its limit already.
                Breach::Over { limit, group, asked, allowed } => {
                    table(&mut limits, limit, group).set(limit, Some(asked.max(Amount(allowed.0 + 1))))
                }
                Breach::Lacks { limit, group, .. } => table(&mut limits, limit, group).set(limit, None),
                Breach::Other(Verdict::NotPermitted, _)
                    if order.price.or(order.stop).is_none() && limits.bars_market_orders =>
                {
                    limits.bars_market_orders = false
                }
                Breach::Other(Verdict::NotPermitted, _) => {
                    self.permit(id, effect.contract);
                    continue;
                }
                Breach::OffTick { .. } | Breach::BadSize { .. } => limits.warn.push(breach.verdict()),
                Breach::Other(..) => return,
            }
            account.set_limits(Some(limits));
        }
    }

    fn permit(&mut self, id: AccountId, contract: u32) {
        let legs = self.contracts[contract].legs.iter().map(|leg| &self.contracts[leg.contract]);
        let (legs, name): (Vec<_>, _) = (
            legs.map(|leg| (leg.product.to_string(), leg.is_option)).collect(),
            self.account_name(id).to_owned(),
        );
        self.change_limits(|limits| {
            for products in limits
                .accounts
                .iter_mut()
                .filter(|account| account.name == name)
                .map(|account| &mut account.products)
            {
                for (code, is_option) in &legs {
                    let place =
                        products.iter().position(|product| product.code == *code).unwrap_or_else(|| {
                            products.push(ProductLimits {
                                code: code.clone(),
                                futures: zeros(&Limit::OF_PRODUCT),
                                ..ProductLimits::default()
                            });
                            products.len() - 1
                        });
                    if *is_option {
                        products[place].options.get_or_insert_with(|| zeros(&Limit::OF_PRODUCT));
                    }
                }
            }
        });
    }
}

/// The table that has a limit: the account's own, or the one at this place among its products'.
fn table(limits: &mut AccountLimits, limit: Limit, group: u32) -> &mut Maxima {
    let mut tables = limits
        .products
        .iter_mut()
        .flat_map(|product| [&mut product.futures].into_iter().chain(&mut product.options));
    tables.nth(group as usize).filter(|_| Limit::OF_PRODUCT.contains(&limit)).unwrap_or(&mut limits.maxima)
}
