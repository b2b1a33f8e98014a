//! An account: its limits in the form that a check needs, and its sums.

use crate::amount::Amount;
use crate::contracts::{Contract, ContractId, Holding};
use crate::limits::{AccountLimits, Limit, Maxima};
use crate::orders::scope_of;
use limitgate_gate::{Price, Side};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

pub(crate) const SECOND: i64 = 1_000_000_000;
/// In place of a limit that is left out.
pub(crate) const NO_LIMIT: i64 = i64::MAX;

/// One table of the file: a product's futures, or its options. Sizes are in parts, `scale` to a contract.
#[derive(Default)]
pub(crate) struct Group {
    pub is_options: bool,
    pub scale: i64,
    pub max_order: i64,
    pub max_position: i64,
    pub max_contract_position: i64,
    pub max_value: Option<i128>,
    pub max_through: Option<i128>,
    pub is_through_band: bool,
    pub sums: Sums,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    pub position: i64,
    /// By side: each working order by its net.
    pub working: [i64; 2],
    /// The sum of each contract's worse side.
    pub worse_sides: i64,
}

/// What a restart needs of an account, apart from its holdings and its orders.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    pub name: String,
    pub is_killed: bool,
    /// The loss at which it reached its limit, in billionths of billionths.
    pub reached_loss: Option<i128>,
    /// Reports are lost that no retransmission can bring back.
    pub needs_positions: bool,
    /// An operator has given its positions on this trade date.
    pub is_stated: bool,
}

/// The last orders that passed, as far back as they were alike.
#[derive(Default)]
pub(crate) struct Run {
    pub terms: Option<(ContractId, Side, Option<Price>, u32)>,
    pub count: i64,
    pub time: i64,
}

#[derive(Default)]
pub(crate) struct Account {
    pub standing: Standing,
    /// `None` if the file no longer has it.
    pub limits: Option<AccountLimits>,
    pub groups: Vec<Group>,
    pub max_working: i64,
    pub max_rate: i64,
    pub max_repeats: i64,
    pub max_loss: Option<i128>,
    /// A bit for each reason that only warns.
    pub warns: u32,
    pub needs_reports: bool,
    /// One of its sessions is missing reports.
    pub has_gap: bool,
    /// The ids of its orders that come in no session are unique within this.
    pub scope: u64,
    pub working: i64,
    pub profit: i128,
    pub worst_loss: i128,
    /// When its latest messages passed.
    pub sent: VecDeque<i64>,
    pub run: Run,
    pub held: Vec<ContractId>,
}

impl Account {
    pub fn new(standing: Standing) -> Self {
        Self { scope: scope_of("account", &standing.name), standing, ..Self::default() }
    }

    /// The sums stay as they are, so they must be counted again unless the tables are the same ones.
    pub fn set_limits(&mut self, limits: Option<AccountLimits>) {
        let own = limits.clone().unwrap_or_default();
        let parts = |maxima: &Maxima, limit: Limit, scale: i64| {
            maxima.in_force(limit).map_or(NO_LIMIT, |most| most.parts(scale))
        };
        let group = |(place, (product, is_options, maxima)): (
            usize,
            (&crate::limits::ProductLimits, bool, &Maxima),
        )| {
            let scale = product.scale();
            Group {
                is_options,
                scale,
                max_order: parts(maxima, Limit::Order, scale),
                max_position: parts(maxima, Limit::Position, scale),
                max_contract_position: parts(maxima, Limit::ContractPosition, scale),
                max_value: maxima.get(Limit::Value).map(Amount::money),
                max_through: maxima.get(Limit::Through).map(|most| most.0),
                is_through_band: maxima.is_through_band,
                sums: self.groups.get(place).map(|before| before.sums).unwrap_or_default(),
            }
        };
        self.groups = own.tables().enumerate().map(group).collect();
        [self.max_working, self.max_rate, self.max_repeats] =
            [Limit::Working, Limit::Rate, Limit::Repeats].map(|limit| parts(&own.maxima, limit, 1));
        self.max_loss = own.maxima.get(Limit::Loss).map(Amount::money);
        self.warns = own.warn.iter().fold(0, |bits, &reason| bits | 1 << reason as u32);
        self.sent.reserve(if self.max_rate == NO_LIMIT { 0 } else { self.max_rate.min(1 << 20) as usize });
        (self.needs_reports, self.limits) = (own.needs_reports(), limits);
    }

    /// Finds the table that limits a holding.
    pub fn assign(&self, contract: &Contract) -> (Option<u32>, i64) {
        let tables = self.limits.iter().flat_map(AccountLimits::tables).zip(0..);
        let mut of_its_kind = tables.filter(|((_, is_options, _), _)| *is_options == contract.is_option);
        let found = of_its_kind
            .find_map(|((product, ..), place)| Some((Some(place), product.weight(&contract.product)?)));
        found.unwrap_or((None, 0))
    }

    /// Changes a holding, and keeps the sums over its table in step, all but that of working orders.
    #[inline]
    pub fn change(&mut self, holding: &mut Holding, change: impl FnOnce(&mut Holding)) {
        let (position, worse_side) = (holding.stake.position, holding.worse_side());
        change(holding);
        if let Some(group) = holding.group {
            let sums = &mut self.groups[group as usize].sums;
            sums.position += (holding.stake.position - position) * holding.weight;
            sums.worse_sides += (holding.worse_side() - worse_side) * holding.weight;
        }
    }

    /// How many messages have passed later than a second ago.
    #[inline]
    pub fn rate(&mut self, now: i64) -> i64 {
        while self.sent.pop_front_if(|time| now - *time >= SECOND).is_some() {}
        // This takes the ring back to its start, so that only as much of it is touched as a burst needs.
        self.sent.is_empty().then(|| self.sent.clear());
        self.sent.len() as i64
    }

    /// Whether reports of its orders may have been missed.
    #[inline]
    pub fn is_in_doubt(&self) -> bool {
        self.has_gap || self.standing.needs_positions
    }
}
