//! Works out what a refusal would make of each site. Latency 3.
//!
//! Only bytes of the present segment can change. So each kind of site ends with a byte that fails the order
//! by itself, and that is used where an earlier segment has taken the others.

use super::lanes::Slide;
use super::marked::{Edit, Marked};
use crate::ilink::progress::Site;
use crate::records::records;
use limitgate_abi::ilink;
use rust_hdl::prelude::*;

/// The highest byte, and the high half, of a size that no exchange takes.
const HUGE_BYTE: usize = 0x7f;
const HUGE_HALF: usize = 0x7fff;
/// FIX's time in force for the opening, which iLink lacks.
const AT_THE_OPENING: usize = 2;
const NO_SCHEMA: usize = 0xff;
/// Adding this to a sum takes away what a refusal writes: `HUGE_HALF`, the date of 1, and the time in force.
const LESS_THE_EDIT: usize = 0xffff - HUGE_HALF - 1 - 256 * ilink::GOOD_TILL_DATE;
/// The bytes of a site that change: all but an order's type; and the highest of each of two sizes.
const ORDER_BYTES: usize = 0b1011_1111;
const TWO_SIZES: usize = 0b1000_1000;
const LAST_BUT_ONE: usize = 0b0100_0000;
const LAST_BYTE: usize = 0b1000_0000;
/// The places in a site of the high byte of `ExpireDate`, and of the highest of a size before a side.
const DATE_HIGH: usize = 5;
const SIZE_HIGH: usize = 6;

records! {
    /// The eight bytes from `DisplayQty` on.
    OrderSite {
        /// Whatever leaves the TCP checksum as it was.
        balance: 16,
        display_qty_high: 16,
        expire_date: 16,
        order_type: 8,
        time_in_force: 8,
    }
}

#[derive(LogicBlock, Default)]
pub struct Sites {
    pub clock: Signal<In, Clock>,
    pub beat: Signal<In, Marked>,
    pub site: Signal<In, Site>,
    pub edit: Signal<Out, Edit>,
    placed: Slide,
    /// The lane of the site's last byte.
    lane: Signal<Local, Bits<3>>,
    both: Signal<Local, Bits<16>>,
    total: Signal<Local, Bits<19>>,
    order: Signal<Local, OrderSite>,
    earlier_fresh: DFF<Bits<8>>,
    /// The number after each name is its clock.
    site1: DFF<Site>,
    lane1: DFF<Bits<3>>,
    /// The bytes of the site that are in this segment.
    present1: DFF<Bits<8>>,
    total1: DFF<Bits<17>>,
    lane2: DFF<Bits<3>>,
    edit2: DFF<Edit>,
    edit3: DFF<Edit>,
}

impl Logic for Sites {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, earlier_fresh, site1, lane1, present1, total1, lane2, edit2, edit3);
        if self.beat.val().valid {
            self.earlier_fresh.d.next = self.beat.val().fresh;
        }
        self.lane.next = self.site.val().lane - self.beat.val().position.get_bits::<3>(0);
        self.both.next = (bit_cast::<16, 8>(self.beat.val().fresh) << 7)
            | (bit_cast::<16, 8>(self.earlier_fresh.q.val()) >> 1);
        self.both.next = self.both.val() >> self.lane.val();
        self.present1.d.next = self.both.val().get_bits::<8>(0);
        self.site1.d.next = self.site.val();
        self.lane1.d.next = self.lane.val();
        self.total.next = bit_cast::<19, 18>(self.site.val().sum) + LESS_THE_EDIT.to_bits::<19>();
        self.total1.d.next = bit_cast::<17, 16>(self.total.val().get_bits::<16>(0))
            + bit_cast::<17, 3>(self.total.val().get_bits::<3>(16));

        self.order.next = 0.into();
        self.order.next.balance =
            self.total1.q.val().get_bits::<16>(0) + bit_cast::<16, 1>(self.total1.q.val().get_bits::<1>(16));
        self.order.next.display_qty_high = HUGE_HALF.to_bits();
        self.order.next.expire_date = 1.into();
        self.order.next.time_in_force = AT_THE_OPENING.to_bits();
        if self.present1.q.val().get_bit(DATE_HIGH) {
            self.order.next.time_in_force = ilink::GOOD_TILL_DATE.to_bits();
        }
        self.edit2.d.next = 0.into();
        self.edit2.d.next.is_asked =
            self.site1.q.val().is_order || self.site1.q.val().is_two_sided || self.site1.q.val().is_sided;
        self.edit2.d.next.is_unjudged = self.site1.q.val().is_unjudged;
        if self.site1.q.val().is_order {
            self.edit2.d.next.bytes = self.order.val().into();
            self.edit2.d.next.lanes = self.present1.q.val() & ORDER_BYTES.to_bits::<8>();
        } else if self.site1.q.val().is_two_sided && self.site1.q.val().cancels && self.present1.q.val().all()
        {
            // Both sizes become zero, so that the side which is cancelled still is.
            self.edit2.d.next.lanes = !bits::<8>(0);
        } else if self.site1.q.val().is_two_sided {
            self.edit2.d.next.bytes = (HUGE_BYTE.to_bits::<64>() << 24) | (HUGE_BYTE.to_bits::<64>() << 56);
            self.edit2.d.next.lanes = self.present1.q.val() & TWO_SIZES.to_bits::<8>();
        } else if self.site1.q.val().is_sided {
            // Failing the size, the side becomes zero, which is neither.
            self.edit2.d.next.bytes = HUGE_BYTE.to_bits::<64>() << 48;
            self.edit2.d.next.lanes = LAST_BYTE.to_bits();
            if self.present1.q.val().get_bit(SIZE_HIGH) {
                self.edit2.d.next.lanes = LAST_BUT_ONE.to_bits();
            }
        } else if self.site1.q.val().is_unjudged {
            self.edit2.d.next.bytes = NO_SCHEMA.to_bits::<64>() << 56;
            self.edit2.d.next.lanes = LAST_BYTE.to_bits();
        }
        self.lane2.d.next = self.lane1.q.val();

        self.placed.low.next = self.edit2.q.val().bytes;
        self.placed.high.next = self.edit2.q.val().bytes;
        self.placed.lane.next = !self.lane2.q.val();
        self.both.next = (bit_cast::<16, 8>(self.edit2.q.val().lanes) << 1) << self.lane2.q.val();
        self.edit3.d.next = self.edit2.q.val();
        self.edit3.d.next.bytes = self.placed.bytes.val();
        self.edit3.d.next.earlier_lanes = self.both.val().get_bits::<8>(0);
        self.edit3.d.next.lanes = self.both.val().get_bits::<8>(8);
        self.edit.next = self.edit3.q.val();
    }
}
