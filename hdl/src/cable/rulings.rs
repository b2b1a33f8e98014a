//! Gives each price its verdict: the gate's, then by what the feed has said, and then by its account's
//! limits. One price in each clock, with latency 7 from when the gate is asked.

use super::counters::{Counters, Grant};
use super::hearing::{Best, HeardLimits};
use super::price_checks::{PriceChecks, PriceFindings};
use super::wide_news::Heard;
use crate::compare::Compare;
use crate::ilink::progress::Part;
use crate::memory::Memory;
use crate::records::{Answer, Binding, Ruling, Terms, records};
use crate::settings;
use limitgate_abi::verdict;
use limitgate_abi::wire::{counter, reason};
use rust_hdl::prelude::*;

const NO_SLOT: usize = 0xffff;
const NO_UNITS_SLOT: usize = 0xfffe;
const COUNTERS: usize = 4;

records! {
    /// A bit for each account, in each.
    Standings {
        are_enforced: 1,
        killed: 32,
        in_doubt: 32,
        at_loss: 32,
    }
    /// The host's writes. `word` is a row or a counter, and `staged` the record.
    AccountWrites {
        terms: 1,
        allowance: 1,
        word: 32,
        staged: 240,
    }
    /// What is known of a price at each clock, besides its `Part`.
    Case {
        account: 5,
        class: 8,
        has_account: 1,
        is_known: 1,
        /// The firm's limits apply to it; and they can be read.
        is_checked: 1,
        is_counted: 1,
        is_killed: 1,
        is_in_doubt: 1,
        is_at_loss: 1,
        is_permitted: 1,
        is_bad_size: 1,
        is_too_large: 1,
        may_reduce: 1,
        /// A bit for each counter that binds it; and it takes from that of messages.
        binds: 4,
        is_message: 1,
        is_stale: 1,
        is_halted: 1,
        is_queueing: 1,
        is_below: 1,
        is_above: 1,
        /// By all that is known before its price checks and its counters.
        verdict: 5,
        passes: 1,
        generation: 16,
    }
}

#[derive(LogicBlock, Default)]
pub struct Rulings<const ACCOUNT_BITS: usize, const TERMS_BITS: usize, const COUNTER_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub writes: Signal<In, AccountWrites>,
    pub standings: Signal<In, Standings>,
    pub has_unread_records: Signal<In, bool>,
    pub part: Signal<In, Part>,
    pub binding: Signal<In, Binding>,
    /// Its place, plus one; zero for none.
    pub account: Signal<In, Bits<6>>,
    /// At clock 2.
    pub bid: Signal<In, Best>,
    pub offer: Signal<In, Best>,
    pub limits: Signal<In, HeardLimits>,
    /// At clock 3.
    pub heard: Signal<In, Heard>,
    /// At clock 4.
    pub checks_low: Signal<In, bool>,
    pub checks_high: Signal<In, bool>,
    /// At clock 5. A price that gets no answer, as in a reset, is `CLOSED`.
    pub answered: Signal<In, bool>,
    pub answer: Signal<In, Answer>,
    pub is_ruled: Signal<Out, bool>,
    pub ruling: Signal<Out, Ruling>,
    /// At clock 8: it is refused, or the price just after it is.
    pub refuses: Signal<Out, bool>,
    all_terms: Memory<Terms, TERMS_BITS>,
    price_checks: PriceChecks,
    under_low: Compare,
    over_high: Compare,
    first: Counters<COUNTER_BITS>,
    second: Counters<COUNTER_BITS>,
    working: Counters<ACCOUNT_BITS>,
    messages: Counters<ACCOUNT_BITS>,
    grant: Signal<Local, Grant>,
    row: Signal<Local, Bits<16>>,
    own: Signal<Local, Bits<6>>,
    accounts: Signal<Local, Bits<32>>,
    terms: Signal<Local, Terms>,
    weight: Signal<Local, Bits<16>>,
    found: Signal<Local, PriceFindings>,
    is_charged: Signal<Local, bool>,
    reduces: Signal<Local, bool>,
    /// A bit for each counter whose allowance it is over.
    over: Signal<Local, Bits<COUNTERS>>,
    passes: Signal<Local, bool>,
    /// The number after each name is its clock.
    part1: DFF<Part>,
    part2: DFF<Part>,
    part3: DFF<Part>,
    part4: DFF<Part>,
    part5: DFF<Part>,
    part6: DFF<Part>,
    case1: DFF<Case>,
    case2: DFF<Case>,
    case3: DFF<Case>,
    case4: DFF<Case>,
    case5: DFF<Case>,
    case6: DFF<Case>,
    first_need3: DFF<Bits<32>>,
    second_need3: DFF<Bits<32>>,
    ruling7: DFF<Ruling>,
    is_ruled7: DFF<bool>,
    takes7: DFF<Bits<COUNTERS>>,
    is_refused7: DFF<bool>,
    refuses8: DFF<bool>,
}

impl<const ACCOUNT_BITS: usize, const TERMS_BITS: usize, const COUNTER_BITS: usize> Logic
    for Rulings<ACCOUNT_BITS, TERMS_BITS, COUNTER_BITS>
{
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, part1, part2, part3, part4, part5, part6, case1, case2, case3, case4, case5, case6
        );
        dff_setup!(self, clock, first_need3, second_need3, ruling7, is_ruled7, takes7, is_refused7, refuses8);
        clock!(self, clock, all_terms, price_checks, under_low, over_high, first, second, working, messages);
        self.all_terms.writes.next = self.writes.val().terms;
        self.all_terms.write_address.next = self.writes.val().word.get_bits::<TERMS_BITS>(0);
        self.all_terms.write_item.next = self.writes.val().staged.into();
        self.grant.next.place = self.writes.val().word.get_bits::<16>(0);
        self.grant.next.allowance = self.writes.val().staged.get_bits::<56>(0);
        self.grant.next.writes = self.writes.val().allowance
            && (self.writes.val().word.get_bits::<2>(16).index() == counter::FIRST);
        self.first.grant.next = self.grant.val();
        self.grant.next.writes = self.writes.val().allowance
            && (self.writes.val().word.get_bits::<2>(16).index() == counter::SECOND);
        self.second.grant.next = self.grant.val();
        self.grant.next.writes = self.writes.val().allowance
            && (self.writes.val().word.get_bits::<2>(16).index() == counter::WORKING);
        self.working.grant.next = self.grant.val();
        self.grant.next.writes = self.writes.val().allowance
            && (self.writes.val().word.get_bits::<2>(16).index() == counter::MESSAGES);
        self.messages.grant.next = self.grant.val();
        self.part1.d.next = self.part.val();
        self.part2.d.next = self.part1.q.val();
        self.part3.d.next = self.part2.q.val();
        self.part4.d.next = self.part3.q.val();
        self.part5.d.next = self.part4.q.val();
        self.part6.d.next = self.part5.q.val();

        // Clocks 0 and 1: the account's terms are fetched.
        self.own.next = self.account.val() - 1;
        self.row.next = ((bit_cast::<16, 6>(self.own.val()) << settings::CLASS_BITS.to_bits::<4>())
            | (bit_cast::<16, 8>(self.binding.val().class) & settings::LAST_CLASS.to_bits::<16>()))
            << 1;
        self.row.next = self.row.val().replace_bit(0, self.part.val().sell);
        self.all_terms.address.next = self.row.val().get_bits::<TERMS_BITS>(0);
        self.case1.d.next = 0.into();
        self.case1.d.next.account = self.own.val().get_bits::<5>(0);
        self.case1.d.next.class = self.binding.val().class & settings::LAST_CLASS.to_bits::<8>();
        self.case1.d.next.has_account = self.account.val().any();
        self.case1.d.next.is_known = (self.binding.val().slot.index() != NO_SLOT)
            && (self.binding.val().slot.index() != NO_UNITS_SLOT);
        self.case1.d.next.is_checked =
            self.part.val().valid && self.standings.val().are_enforced && !self.part.val().is_stop;
        self.case2.d.next = self.case1.q.val();
        self.case2.d.next.is_counted =
            self.case1.q.val().is_checked && self.case1.q.val().has_account && self.case1.q.val().is_known;
        self.accounts.next = self.standings.val().killed;
        self.case2.d.next.is_killed = self.accounts.val().get_bit(self.case1.q.val().account.index());
        self.accounts.next = self.standings.val().in_doubt;
        self.case2.d.next.is_in_doubt = self.accounts.val().get_bit(self.case1.q.val().account.index());
        self.accounts.next = self.standings.val().at_loss;
        self.case2.d.next.is_at_loss = self.accounts.val().get_bit(self.case1.q.val().account.index());

        // Clock 2: the checks begin.
        self.terms.next = self.all_terms.item.val();
        self.price_checks.part.next = self.part2.q.val();
        self.price_checks.stop.next = self.part1.q.val().price;
        self.price_checks.terms.next = self.terms.val();
        self.price_checks.bid.next = self.bid.val();
        self.price_checks.offer.next = self.offer.val();
        self.under_low.enabled.next = true;
        self.under_low.left.next = self.part2.q.val().price;
        self.under_low.right.next = self.limits.val().low;
        self.over_high.enabled.next = true;
        self.over_high.left.next = self.limits.val().high;
        self.over_high.right.next = self.part2.q.val().price;
        self.first.place.next = self.terms.val().first;
        self.second.place.next = self.terms.val().second;
        self.working.place.next = bit_cast::<16, 5>(self.case2.q.val().account);
        self.messages.place.next = bit_cast::<16, 5>(self.case2.q.val().account);
        self.weight.next = bit_cast::<16, 8>(self.terms.val().first_weight);
        self.first_need3.d.next = self.part2.q.val().qty * self.weight.val();
        self.weight.next = bit_cast::<16, 8>(self.terms.val().second_weight);
        self.second_need3.d.next = self.part2.q.val().qty * self.weight.val();
        self.case3.d.next = self.case2.q.val();
        self.case3.d.next.is_permitted = self.terms.val().is_permitted
            && (self.part2.q.val().has_price || self.terms.val().takes_market_orders);
        self.case3.d.next.is_bad_size = self.part2.q.val().is_huge
            || !self.part2.q.val().qty.any()
            || (self.part2.q.val().qty > self.terms.val().most_traded);
        self.case3.d.next.is_too_large = self.part2.q.val().qty > self.terms.val().most;
        self.case3.d.next.may_reduce = self.terms.val().may_reduce;
        self.over.next = 0.into();
        self.over.next = self.over.val().replace_bit(counter::FIRST, self.terms.val().first_weight.any());
        self.over.next = self.over.val().replace_bit(counter::SECOND, self.terms.val().second_weight.any());
        self.over.next = self
            .over
            .val()
            .replace_bit(counter::WORKING, self.terms.val().counts_working && !self.part2.q.val().is_replace);
        self.over.next = self.over.val().replace_bit(counter::MESSAGES, self.terms.val().counts_messages);
        if self.case2.q.val().is_counted {
            self.case3.d.next.binds = self.over.val();
            self.case3.d.next.is_message = self.terms.val().counts_messages && self.part2.q.val().is_first;
        }

        // Clock 3.
        self.is_charged.next = self.case3.q.val().is_counted
            && !self.case3.q.val().is_bad_size
            && !self.case3.q.val().is_too_large;
        self.first.need.next = 0.into();
        self.second.need.next = 0.into();
        self.working.need.next = 0.into();
        self.messages.need.next = 0.into();
        if self.is_charged.val() {
            self.first.need.next = self.first_need3.q.val().get_bits::<24>(0);
            self.second.need.next = self.second_need3.q.val().get_bits::<24>(0);
            self.working.need.next = bit_cast::<24, 1>(self.case3.q.val().binds.get_bits::<1>(2));
        }
        if self.case3.q.val().is_message {
            self.messages.need.next = 1.into();
        }
        self.case4.d.next = self.case3.q.val();
        self.case4.d.next.is_stale = self.heard.val().is_stale;
        self.case4.d.next.is_halted = self.heard.val().is_halted
            || (self.heard.val().is_queueing
                && (self.part3.q.val().is_quote || !self.part3.q.val().has_price));
        self.case4.d.next.is_queueing = self.heard.val().is_queueing;
        self.case4.d.next.is_below = self.heard.val().has_limits && self.under_low.less.val();
        self.case4.d.next.is_above = self.heard.val().has_limits && self.over_high.less.val();

        // Clock 4: all that would refuse it, were the gate to pass it.
        self.case5.d.next = self.case4.q.val();
        self.case5.d.next.passes = false;
        if self.case4.q.val().is_stale {
            self.case5.d.next.verdict = verdict::STALE.to_bits();
        } else if self.case4.q.val().is_halted {
            self.case5.d.next.verdict = verdict::HALTED.to_bits();
        } else if self.case4.q.val().is_below && self.checks_low.val() {
            self.case5.d.next.verdict = verdict::BELOW_LIMIT.to_bits();
        } else if self.case4.q.val().is_above && self.checks_high.val() {
            self.case5.d.next.verdict = verdict::ABOVE_LIMIT.to_bits();
        } else if self.has_unread_records.val() {
            self.case5.d.next.verdict = reason::UNREAD_RECORDS.to_bits();
        } else if self.case4.q.val().is_checked && !self.case4.q.val().has_account {
            self.case5.d.next.verdict = reason::UNKNOWN_ACCOUNT.to_bits();
        } else if self.case4.q.val().is_checked && self.case4.q.val().is_killed {
            self.case5.d.next.verdict = reason::ACCOUNT_KILLED.to_bits();
        } else if self.case4.q.val().is_checked && !self.case4.q.val().is_permitted {
            self.case5.d.next.verdict = reason::NOT_PERMITTED.to_bits();
        } else if self.case4.q.val().is_checked && self.case4.q.val().is_bad_size {
            self.case5.d.next.verdict = reason::BAD_SIZE.to_bits();
        } else if self.case4.q.val().is_checked && self.case4.q.val().is_too_large {
            self.case5.d.next.verdict = reason::ORDER_SIZE.to_bits();
        } else {
            self.case5.d.next.passes = true;
        }

        // Clock 5: the gate's answer.
        self.case6.d.next = self.case5.q.val();
        self.case6.d.next.generation = self.answer.val().generation;
        if self.part5.q.val().is_malformed {
            self.case6.d.next.verdict = verdict::MALFORMED.to_bits();
            self.case6.d.next.passes = false;
        } else if !self.answered.val() {
            self.case6.d.next.verdict = verdict::CLOSED.to_bits();
            self.case6.d.next.passes = false;
        } else if (self.answer.val().verdict.index() != verdict::ACCEPT)
            && (self.answer.val().verdict.index() != verdict::QUEUE)
        {
            self.case6.d.next.verdict = bit_cast::<5, 4>(self.answer.val().verdict);
            self.case6.d.next.passes = false;
        } else if self.case5.q.val().passes && self.case5.q.val().is_queueing {
            self.case6.d.next.verdict = verdict::QUEUE.to_bits();
        } else if self.case5.q.val().passes {
            self.case6.d.next.verdict = bit_cast::<5, 4>(self.answer.val().verdict);
        }

        // Clock 6: the price checks and the counters.
        self.found.next = self.price_checks.findings.val();
        self.over.next = 0.into();
        self.over.next = self.over.val().replace_bit(counter::FIRST, self.first.is_over.val());
        self.over.next = self.over.val().replace_bit(counter::SECOND, self.second.is_over.val());
        self.over.next = self.over.val().replace_bit(counter::WORKING, self.working.is_over.val());
        self.over.next = self.over.val().replace_bit(counter::MESSAGES, self.messages.is_over.val());
        self.over.next = self.over.val() & self.case6.q.val().binds;
        self.reduces.next = self.case6.q.val().may_reduce
            && !(self.case6.q.val().binds.get_bit(0) && self.first.adds.val())
            && !(self.case6.q.val().binds.get_bit(1) && self.second.adds.val());
        self.ruling7.d.next = 0.into();
        self.passes.next = false;
        if !self.case6.q.val().passes || !self.case6.q.val().is_checked {
            self.ruling7.d.next.verdict = bit_cast::<8, 5>(self.case6.q.val().verdict);
            self.passes.next = self.case6.q.val().passes;
        } else if self.found.val().lacks_market {
            self.ruling7.d.next.verdict = reason::NO_MARKET.to_bits();
        } else if self.found.val().is_over_value {
            self.ruling7.d.next.verdict = reason::ORDER_VALUE.to_bits();
        } else if self.found.val().is_through {
            self.ruling7.d.next.verdict = reason::THROUGH_MARKET.to_bits();
        } else if self.case6.q.val().is_in_doubt {
            self.ruling7.d.next.verdict = reason::UNKNOWN_POSITION.to_bits();
        } else if self.case6.q.val().is_at_loss && !self.reduces.val() {
            self.ruling7.d.next.verdict = reason::LOSS.to_bits();
        } else if self.over.val().get_bits::<2>(0).any() && !self.reduces.val() {
            self.ruling7.d.next.verdict = reason::POSITION.to_bits();
        } else if self.over.val().get_bit(counter::WORKING) {
            self.ruling7.d.next.verdict = reason::WORKING_ORDERS.to_bits();
        } else if self.over.val().get_bit(counter::MESSAGES) {
            self.ruling7.d.next.verdict = reason::RATE.to_bits();
        } else {
            self.ruling7.d.next.verdict = bit_cast::<8, 5>(self.case6.q.val().verdict);
            self.passes.next = true;
        }
        self.ruling7.d.next.position = bit_cast::<16, 13>(self.part6.q.val().position);
        self.ruling7.d.next.generation = self.case6.q.val().generation;
        self.ruling7.d.next.is_counted = self.case6.q.val().is_counted;
        self.ruling7.d.next.sell = self.part6.q.val().sell;
        self.ruling7.d.next.is_stop = self.part6.q.val().is_stop;
        self.ruling7.d.next.class = self.case6.q.val().class;
        self.ruling7.d.next.account = bit_cast::<8, 5>(self.case6.q.val().account);
        self.is_ruled7.d.next = self.part6.q.val().valid;
        self.is_refused7.d.next = self.part6.q.val().valid && !self.passes.val();
        self.refuses8.d.next = self.is_refused7.q.val() || (self.part6.q.val().valid && !self.passes.val());
        // A message of several orders counts with its first, whatever becomes of that. If that takes the count
        // past its ceiling, the rest are refused too.
        self.over.next = 0.into();
        if self.passes.val() {
            self.over.next = self.case6.q.val().binds;
        }
        self.over.next = self.over.val().replace_bit(
            counter::MESSAGES,
            self.case6.q.val().is_message
                && (self.passes.val() || self.part6.q.val().is_quote || self.part6.q.val().is_cross),
        );
        self.takes7.d.next = self.over.val();

        // Clock 7.
        self.first.takes.next = self.takes7.q.val().get_bit(counter::FIRST);
        self.second.takes.next = self.takes7.q.val().get_bit(counter::SECOND);
        self.working.takes.next = self.takes7.q.val().get_bit(counter::WORKING);
        self.messages.takes.next = self.takes7.q.val().get_bit(counter::MESSAGES);
        self.is_ruled.next = self.is_ruled7.q.val();
        self.ruling.next = self.ruling7.q.val();
        self.ruling.next.first = self.first.count.val();
        self.ruling.next.second = self.second.count.val();
        self.ruling.next.working = self.working.count.val();
        self.ruling.next.messages = self.messages.count.val();
        self.refuses.next = self.refuses8.q.val();
    }
}
