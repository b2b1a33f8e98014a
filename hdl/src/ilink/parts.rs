//! Gathers the fields of an order or of an entry from each hop's bytes, and gives out its prices.
//!
//! The first price comes one clock after the last hop's bytes, and any second a clock later.

use super::progress::{Gathered, Part, Shape, Step};
use crate::records::records;
use limitgate_abi::ilink;
use rust_hdl::prelude::*;

/// The high half of the greatest price, which stands for none.
const NULL_PRICE_HIGH: usize = 0x7fff_ffff;

records! {
    /// Nine bytes that end with a side, in an order.
    OrderTerms {
        qty: 32,
        security: 32,
        side: 8,
    }
    /// The same in an entry with one side. That of a cross has no price there.
    SidedTerms {
        price_high: 32,
        qty: 32,
        side: 8,
    }
    /// Nine bytes that end with two words: an entry's sizes, or a price's halves.
    TwoWords {
        earlier: 8,
        low: 32,
        high: 32,
    }
    Tail {
        earlier: 56,
        order_type: 8,
        time_in_force: 8,
    }
    PriceHalves {
        low: 32,
        high: 32,
    }
}

#[derive(LogicBlock, Default)]
pub struct Parts {
    pub clock: Signal<In, Clock>,
    pub step: Signal<In, Step>,
    pub bytes: Signal<In, Bits<72>>,
    pub position: Signal<In, Bits<13>>,
    pub shape: Signal<In, Shape>,
    pub gathered: Signal<In, Gathered>,
    /// With no latency: `gathered` with these bytes; and that they are of an entry which cancels a side.
    pub updated: Signal<Out, Gathered>,
    pub cancels: Signal<Out, bool>,
    pub part: Signal<Out, Part>,
    terms: Signal<Local, OrderTerms>,
    sided: Signal<Local, SidedTerms>,
    words: Signal<Local, TwoWords>,
    tail: Signal<Local, Tail>,
    halves: Signal<Local, PriceHalves>,
    is_price: Signal<Local, bool>,
    has_stop: Signal<Local, bool>,
    has_side: Signal<Local, bool>,
    quotes_bid: Signal<Local, bool>,
    quotes_offer: Signal<Local, bool>,
    first: Signal<Local, Part>,
    /// The second price waits here, without the price itself.
    second: DFF<Part>,
    result: DFF<Part>,
}

impl Logic for Parts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, second, result);
        self.terms.next = self.bytes.val().into();
        self.sided.next = self.bytes.val().into();
        self.words.next = self.bytes.val().into();
        self.tail.next = self.bytes.val().into();
        self.is_price.next =
            !(self.words.val().low.all() && (self.words.val().high.index() == NULL_PRICE_HIGH));

        self.updated.next = self.gathered.val();
        if self.step.val().price
            || self.step.val().cross_price
            || (self.step.val().entry && !self.shape.val().is_cross && !self.shape.val().is_request)
        {
            self.updated.next.first = self.bytes.val().get_bits::<64>(8);
            self.updated.next.has_first = self.is_price.val();
        }
        if self.step.val().stop || self.step.val().offer {
            self.updated.next.second = self.bytes.val().get_bits::<64>(8);
            self.updated.next.has_second = self.is_price.val();
            self.updated.next.is_second_zero = !self.bytes.val().get_bits::<64>(8).any();
        }
        if self.step.val().terms {
            self.updated.next.security = self.terms.val().security;
            self.updated.next.qty = self.terms.val().qty.get_bits::<16>(0);
            self.updated.next.is_huge = self.terms.val().qty.get_bits::<16>(16).any();
            self.updated.next.buys = self.terms.val().side.index() == ilink::BUY;
            self.updated.next.sells = self.terms.val().side.index() == ilink::SELL;
        } else if self.step.val().group {
            // A cross's root block ends with its security id.
            self.updated.next.security = self.bytes.val().get_bits::<32>(16);
        } else if self.step.val().security {
            self.updated.next.security = self.words.val().high;
        } else if self.step.val().entry && self.shape.val().is_one_sided {
            self.updated.next.security = self.words.val().low;
        }

        // A type that has no use for a stop price has none. In an order of no known type, zero is none.
        self.has_stop.next = self.gathered.val().has_second
            && (self.tail.val().order_type.index() != ilink::MARKET)
            && (self.tail.val().order_type.index() != ilink::LIMIT)
            && (self.tail.val().order_type.index() != ilink::MARKET_LIMIT)
            && (!self.gathered.val().is_second_zero
                || (self.tail.val().order_type.index() == ilink::STOP)
                || (self.tail.val().order_type.index() == ilink::STOP_LIMIT));
        self.has_side.next =
            (self.sided.val().side.index() == ilink::BUY) || (self.sided.val().side.index() == ilink::SELL);
        // A side with neither a price nor a size is left out, and one with a size of zero is cancelled.
        self.quotes_bid.next =
            self.words.val().low.any() && (self.gathered.val().has_first || !self.words.val().low.all());
        self.quotes_offer.next =
            self.words.val().high.any() && (self.gathered.val().has_second || !self.words.val().high.all());
        self.cancels.next = !self.words.val().low.any() || !self.words.val().high.any();

        self.first.next = 0.into();
        self.first.next.price = self.gathered.val().first;
        self.first.next.has_price = self.gathered.val().has_first;
        self.first.next.is_limit = self.gathered.val().has_first;
        self.first.next.is_replace = self.shape.val().is_replace;
        self.first.next.is_quote = self.shape.val().is_two_sided || self.shape.val().is_one_sided;
        self.first.next.is_cross = self.shape.val().is_cross || self.shape.val().is_request;
        self.first.next.is_first = !self.gathered.val().has_begun;
        self.first.next.position = self.position.val();
        if self.shape.val().is_new || self.shape.val().is_replace {
            self.first.next.valid = self.step.val().tail;
            self.first.next.has_stop = self.has_stop.val();
            self.first.next.has_price = self.gathered.val().has_first || self.has_stop.val();
            if !self.gathered.val().has_first {
                self.first.next.price = self.gathered.val().second;
            }
            self.first.next.sell = self.gathered.val().sells;
            self.first.next.is_malformed = !self.gathered.val().buys && !self.gathered.val().sells;
            self.first.next.qty = self.gathered.val().qty;
            self.first.next.is_huge = self.gathered.val().is_huge;
            self.first.next.is_good_till = (self.tail.val().time_in_force.index() == ilink::GOOD_TILL_CANCEL)
                || (self.tail.val().time_in_force.index() == ilink::GOOD_TILL_DATE);
        } else if self.shape.val().is_two_sided {
            self.first.next.valid = self.step.val().sizes && self.quotes_bid.val();
            self.first.next.qty = self.words.val().low.get_bits::<16>(0);
            self.first.next.is_huge = self.words.val().low.get_bits::<16>(16).any();
        } else {
            self.first.next.valid = self.step.val().sizes
                && (self.sided.val().qty.any() || !self.has_side.val() || !self.shape.val().is_one_sided);
            self.first.next.sell = self.sided.val().side.index() == ilink::SELL;
            self.first.next.is_malformed =
                !self.has_side.val() || (!self.shape.val().is_one_sided && !self.gathered.val().has_first);
            self.first.next.qty = self.sided.val().qty.get_bits::<16>(0);
            self.first.next.is_huge = self.sided.val().qty.get_bits::<16>(16).any();
        }
        self.halves.next.low = self.gathered.val().first.get_bits::<32>(32);
        self.halves.next.high = self.sided.val().price_high;
        if self.shape.val().is_one_sided {
            self.first.next.price = self.halves.val().into();
            self.first.next.has_price = true;
            self.first.next.is_limit = true;
        }

        self.second.d.next = self.first.val();
        self.second.d.next.price = 0.into();
        self.second.d.next.valid = self.step.val().tail && self.has_stop.val();
        self.second.d.next.has_price = self.gathered.val().has_second;
        self.second.d.next.is_limit = self.gathered.val().has_second;
        self.second.d.next.is_stop = !self.shape.val().is_two_sided;
        self.second.d.next.is_first = !self.gathered.val().has_begun && !self.first.val().valid;
        if self.shape.val().is_two_sided {
            self.second.d.next.valid = self.step.val().sizes && self.quotes_offer.val();
            self.second.d.next.sell = true;
            self.second.d.next.qty = self.words.val().high.get_bits::<16>(0);
            self.second.d.next.is_huge = self.words.val().high.get_bits::<16>(16).any();
        }
        if self.first.val().valid
            || (self.step.val().sizes && self.shape.val().is_two_sided && self.quotes_offer.val())
        {
            self.updated.next.has_begun = true;
        }
        if self.step.val().header {
            self.updated.next.has_begun = false;
        }

        self.result.d.next = self.first.val();
        if self.second.q.val().valid {
            self.result.d.next = self.second.q.val();
            self.result.d.next.price = self.gathered.val().second;
        }
        self.part.next = self.result.q.val();
    }
}
