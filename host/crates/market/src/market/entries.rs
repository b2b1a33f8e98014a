//! Gives the gate its entries, and reacts to its locks, orders and trades.

use super::Market;
use crate::cause::Cause;
use crate::contracts::ContractId;
use crate::feed::FeedState;
use crate::listing::{Future, Listing};
use crate::points::DecimalPrice;
use crate::reconcile::Difference;
use crate::rulebook::{Breaker, BreakerBasis, BreakerMonths, ProductId};
use crate::rules::{BeforeOpenStage, BreakerTrade};
use crate::state::MarketState;
use crate::timeline::{self, Change, What};
use compact_str::CompactString;
use limitgate_gate::{Entry, Price, Side, State};

impl Market {
    #[inline]
    pub fn has_entries(&self) -> bool {
        !self.outdated.is_empty()
    }

    /// The present entry of each contract whose entry may have changed.
    pub fn take_entries(&mut self) -> Vec<(ContractId, Entry)> {
        std::mem::take(&mut self.outdated).into_iter().map(|id| (id, self.refresh(id))).collect()
    }

    fn refresh(&mut self, id: ContractId) -> Entry {
        let (state, contract) = (&self.state, &self.state.contracts[id]);
        let parts @ (computed, feed) = state.computed_and_feed(&contract.key, &contract.listing);
        let (entry, now) = (state.enforced(&contract.key, &contract.listing, parts), state.now);
        let expiry = || contract.listing.expiry(state.edition(), &state.rulebook.calendar);
        let is_over = entry.state == State::Closed
            && entry.limits.is_none()
            && expiry().is_some_and(|expiry| expiry < state.day.start);
        self.follow_level(id, computed, feed);
        let contract = &mut self.state.contracts[id];
        if matches!(contract.listing, Listing::Future(_)) {
            Difference::update(&mut contract.difference, computed, feed, now);
            self.differing.extend(contract.difference.as_ref().map(|_| id));
        }
        if contract.last_limits.replace(entry.limits).is_some_and(|before| before != entry.limits) {
            contract.declared = None;
        }
        contract.entry = Entry { declared: contract.declared, ..entry };
        contract.is_over = is_over;
        self.changed.insert(id);
        contract.entry
    }

    /// The exchange's lower limit shows its level, if it is exactly that level's limit.
    fn follow_level(&mut self, id: ContractId, computed: Entry, feed: FeedState) {
        let Listing::Future(future @ (product, _)) = self.state.contracts[id].listing else { return };
        let looser = feed.low.filter(|&low| computed.limits.is_some_and(|ours| low < ours.low));
        if let Some(level) = looser.and_then(|low| self.state.deeper_level_at(future, low)) {
            let leader = self.state.edition()[product].leader;
            self.state.families[leader.0].ladder.lapse(level);
            self.family_changed(leader, Some(Cause::FeedLevel));
        }
    }

    /// Takes the gate's word that a lock began or ended.
    pub fn report(&mut self, id: ContractId, side: Side, locked: bool) {
        *self.state.contracts[id].lock.side(side) = locked;
        self.changed.insert(id);
    }

    /// Acts on the locks, once the gate has judged them against the present limits.
    /// Returns whether there are more entries for the gate; if not, the timeline is up to date.
    pub fn react(&mut self) -> bool {
        self.leaders().for_each(|leader| self.react_to_lock(leader));
        if self.has_entries() {
            return true;
        }
        let changed = std::mem::take(&mut self.changed);
        let primaries = self.state.primaries.iter().flatten().copied();
        for id in changed.into_iter().filter(|_| self.state.edition().feed_decides()).chain(primaries) {
            self.timeline.record(&self.state, id, self.cause);
        }
        self.state.families.iter_mut().for_each(|family| family.cause = None);
        self.report_differences(false);
        self.schedule();
        false
    }

    fn react_to_lock(&mut self, leader: ProductId) {
        let (lock, now) = (self.state.lock(leader), self.state.now);
        if !lock.any() {
            return;
        }
        let cause = self
            .before_open_times(leader)
            .and_then(|times| self.state.families[leader.0].before_open.locked(times, now));
        self.family_changed(leader, cause);
        let state = &self.state;
        // While the feed stands in, the level is not known for certain, and the halts are the feed's too.
        let rule = state.edition().rule(leader);
        let is_on_a_level = (now >= state.day.regular || rule.formula.is_two_way())
            && state.level(leader).is_some()
            && !state.all_months_stopped(leader)
            && !state.feed_stands_in((leader, state.family(leader).primary));
        let side =
            if lock.offered { Some(Side::Sell) } else { rule.formula.is_two_way().then_some(Side::Buy) };
        if let Some((ladder, side)) = rule.ladder.zip(side).filter(|_| is_on_a_level) {
            self.state.families[leader.0].ladder.locked(ladder, now, side);
        }
    }

    /// Whether [`queue`](Self::queue) must be told of orders and cancels just now.
    #[inline]
    pub fn wants_orders(&self) -> bool {
        self.wants_orders
    }

    /// Whether [`trade`](Self::trade) must be told of trades just now.
    #[inline]
    pub fn wants_trades(&self) -> bool {
        self.wants_trades
    }

    /// Whether the symbol's next trade is its opening one, so that it must be opened first.
    #[inline]
    pub fn is_opening(&self, name: &str) -> bool {
        self.has_opening && self.state.feed_status(&self.state.full_name(name)).opening
    }

    /// Takes an order that was queued in a pre-open, or with none a cancel. Returns whether the
    /// indicative price has changed.
    pub fn queue(
        &mut self,
        id: ContractId,
        order_id: CompactString,
        order: Option<(Side, Price, u32)>,
    ) -> bool {
        let state = &self.state;
        let Listing::Future(future @ (product, _)) = state.contracts[id].listing else { return false };
        let in_pre_open = state.family(product).before_open == BeforeOpenStage::PreOpen;
        let Some(reference) = state.references(state.day.date).price(future).filter(|_| in_pre_open) else {
            return false;
        };
        let (tick, contract) = (state.edition()[product].tick, &mut self.state.contracts[id]);
        contract.auction.update(order_id, order);
        let price = contract.auction.price(tick, reference.decimal());
        let has_changed = std::mem::replace(&mut contract.indicative_price, price) != price;
        if has_changed {
            let cause = if price.is_some() { Cause::Crossed } else { Cause::Uncrossed };
            self.timeline
                .rows
                .push(Change { price, ..timeline::change(&self.state, id, What::Indicative, cause) });
        }
        has_changed
    }

    /// Takes a trade that stands. A follower takes its leader's fixing, so only a leader's trades
    /// count. Returns whether it starts a pause.
    pub fn trade(&mut self, id: ContractId, price: Price, qty: u32) -> bool {
        let (now, state) = (self.state.now, &mut self.state);
        let Listing::Future((leader, month)) = state.contracts[id].listing else { return false };
        if state.edition()[leader].leader != leader {
            return false;
        }
        if state.day.is_fixing(now) && state.day.fixing_from(leader).is_some_and(|from| from <= now) {
            state.contracts[id].fixing.trade(price, qty);
        }
        let close = state.day.close;
        let cause = breaker_trade(state, (leader, month), price)
            .and_then(|(rule, trade)| state.families[leader.0].breaker.trade(rule, trade, close));
        self.family_changed(leader, cause);
        cause.is_some()
    }
}

/// A leader's trade as the dynamic breaker sees it, if the breaker is watching that month just now.
fn breaker_trade(state: &MarketState, future: Future, price: Price) -> Option<(Breaker, BreakerTrade)> {
    let (edition, time, (leader, month)) = (state.edition(), state.now, future);
    let rule = edition.breaker.filter(|_| !state.day.stocks_trade(time))?;
    if edition.rule(leader).formula.is_two_way() {
        return None;
    }
    let leads = match rule.months {
        BreakerMonths::Primary => (month == state.family(leader).primary).then_some(true)?,
        BreakerMonths::Each => month == edition.lead_month(leader, state.day.date),
    };
    let width = match rule.percent_of {
        BreakerBasis::Trade => None,
        BreakerBasis::Settlement => {
            let settlement = state.references(state.day.date).settlement(future)?;
            Some(
                Price::from_decimal(edition[leader].tick.floor(rule.percent.of(settlement.decimal())))
                    .ok()?,
            )
        }
    };
    Some((rule, BreakerTrade { time, price, month, leads, width }))
}
