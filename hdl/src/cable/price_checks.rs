//! Holds a price to its account's limits on value and on distance through the market. Latency 4.

use super::hearing::Best;
use crate::ilink::progress::Part;
use crate::records::{Terms, records};
use rust_hdl::prelude::*;

const SIGN_BIT: usize = 63;
const WIDE_SIGN_BIT: usize = 65;
/// Inverting the sign bit puts signed numbers in the order of unsigned ones.
const SIGN: usize = 0x8000_0000_0000_0000;

records! {
    /// The products of a size and each quarter of a price. The even ones do not overlap, nor do the odd.
    Products {
        first: 32,
        third: 32,
        second: 32,
        fourth: 32,
    }
    PriceFindings {
        lacks_market: 1,
        checks_value: 1,
        checks_through: 1,
        is_over_value: 1,
        is_through: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct PriceChecks {
    pub clock: Signal<In, Clock>,
    pub part: Signal<In, Part>,
    /// The price of the part after it, which is its stop price if it has one.
    pub stop: Signal<In, Bits<64>>,
    pub terms: Signal<In, Terms>,
    pub bid: Signal<In, Best>,
    pub offer: Signal<In, Best>,
    pub findings: Signal<Out, PriceFindings>,
    market: Signal<Local, Bits<64>>,
    reference: Signal<Local, Bits<64>>,
    valued: Signal<Local, Bits<64>>,
    has_market: Signal<Local, bool>,
    product_bits: Signal<Local, Bits<128>>,
    spare: Signal<Local, Bits<66>>,
    /// The number after each name is its clock.
    findings1: DFF<PriceFindings>,
    higher1: DFF<Bits<64>>,
    lower1: DFF<Bits<64>>,
    magnitude1: DFF<Bits<64>>,
    qty1: DFF<Bits<16>>,
    terms1: DFF<Terms>,
    findings2: DFF<PriceFindings>,
    through2: DFF<Bits<66>>,
    products2: DFF<Products>,
    terms2: DFF<Terms>,
    findings3: DFF<PriceFindings>,
    value3: DFF<Bits<80>>,
    most_value3: DFF<Bits<64>>,
    findings4: DFF<PriceFindings>,
    is_over4: DFF<bool>,
}

impl Logic for PriceChecks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, findings1, higher1, lower1, magnitude1, qty1, terms1, findings2, through2);
        dff_setup!(self, clock, products2, terms2, findings3, value3, most_value3, findings4, is_over4);
        // The market price is the other side's best, or failing that the order's own side's.
        self.market.next = self.offer.val().price;
        if !self.offer.val().is_known || (self.part.val().sell && self.bid.val().is_known) {
            self.market.next = self.bid.val().price;
        }
        self.has_market.next = self.bid.val().is_known || self.offer.val().is_known;
        self.reference.next = self.market.val();
        if self.part.val().has_stop {
            self.reference.next = self.stop.val();
        }
        self.higher1.d.next = self.part.val().price ^ SIGN.to_bits::<64>();
        self.lower1.d.next = self.reference.val() ^ SIGN.to_bits::<64>();
        if self.part.val().sell {
            self.higher1.d.next = self.reference.val() ^ SIGN.to_bits::<64>();
            self.lower1.d.next = self.part.val().price ^ SIGN.to_bits::<64>();
        }
        self.valued.next = self.market.val();
        if self.part.val().has_price {
            self.valued.next = self.part.val().price;
        }
        // The complement of a negative price is short of its magnitude by far less than a tick.
        self.magnitude1.d.next = self.valued.val();
        if self.valued.val().get_bit(SIGN_BIT) {
            self.magnitude1.d.next = !self.valued.val();
        }
        self.qty1.d.next = self.part.val().qty;
        self.terms1.d.next = self.terms.val();
        self.findings1.d.next.checks_value = self.terms.val().has_value;
        self.findings1.d.next.checks_through = self.terms.val().has_through && self.part.val().is_limit;
        self.findings1.d.next.is_over_value = self.part.val().qty > self.terms.val().most_by_value;
        self.findings1.d.next.lacks_market = self.terms.val().lacks_market
            || (!self.has_market.val()
                && ((self.terms.val().has_value && !self.part.val().has_price)
                    || (self.terms.val().has_through
                        && self.part.val().is_limit
                        && !self.part.val().has_stop)));

        self.findings2.d.next = self.findings1.q.val();
        self.terms2.d.next = self.terms1.q.val();
        self.through2.d.next =
            bit_cast::<66, 64>(self.higher1.q.val()) - bit_cast::<66, 64>(self.lower1.q.val());
        self.products2.d.next.first = self.qty1.q.val() * self.magnitude1.q.val().get_bits::<16>(0);
        self.products2.d.next.second = self.qty1.q.val() * self.magnitude1.q.val().get_bits::<16>(16);
        self.products2.d.next.third = self.qty1.q.val() * self.magnitude1.q.val().get_bits::<16>(32);
        self.products2.d.next.fourth = self.qty1.q.val() * self.magnitude1.q.val().get_bits::<16>(48);

        self.findings3.d.next = self.findings2.q.val();
        self.spare.next = bit_cast::<66, 64>(self.terms2.q.val().most_through) - self.through2.q.val();
        self.findings3.d.next.is_through = self.spare.val().get_bit(WIDE_SIGN_BIT);
        self.product_bits.next = self.products2.q.val().into();
        self.value3.d.next = bit_cast::<80, 64>(self.product_bits.val().get_bits::<64>(0))
            + (bit_cast::<80, 64>(self.product_bits.val().get_bits::<64>(64)) << 16);
        self.most_value3.d.next = self.terms2.q.val().most_value;

        self.findings4.d.next = self.findings3.q.val();
        self.findings4.d.next.is_through =
            self.findings3.q.val().is_through && self.findings3.q.val().checks_through;
        self.findings4.d.next.is_over_value = self.findings3.q.val().is_over_value
            || (self.findings3.q.val().checks_value && self.value3.q.val().get_bits::<16>(64).any());
        self.spare.next = bit_cast::<66, 64>(self.most_value3.q.val())
            - bit_cast::<66, 64>(self.value3.q.val().get_bits::<64>(0));
        self.is_over4.d.next = self.spare.val().get_bit(WIDE_SIGN_BIT);
        self.findings.next = self.findings4.q.val();
        self.findings.next.is_over_value = self.findings4.q.val().is_over_value
            || (self.findings4.q.val().checks_value && self.is_over4.q.val());
    }
}
