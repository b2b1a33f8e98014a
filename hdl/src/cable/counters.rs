//! Counters that orders take from, each with an allowance that the host gives. One order in each clock.
//!
//! A count only rises, and the host raises its ceiling as the exchange's reports make room. So a host that is
//! late can only refuse too much. An order is charged with the four just before it too, whatever their
//! counters and their verdicts, since their own counts are not yet written. That also errs on the safe side.

use crate::memory::Memory;
use crate::records::{Allowance, records};
use rust_hdl::prelude::*;

/// The clocks from an order's counter to its verdict.
const LATENCY: usize = 5;
const LAST_STAGE: usize = LATENCY - 1;
const SIGN_BIT: usize = 23;

records! {
    Ceilings {
        ceiling: 24,
        reducing: 24,
    }
    /// The host's write. The place and the record hold until it has been made.
    Grant {
        writes: 1,
        place: 16,
        allowance: 56,
    }
}

#[derive(LogicBlock, Default)]
pub struct Counters<const PLACE_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub grant: Signal<In, Grant>,
    pub place: Signal<In, Bits<16>>,
    /// At clock 1: how much the order would take. It is zero if there is no order.
    pub need: Signal<In, Bits<24>>,
    /// At clock 4: that would pass the ceiling; and it would do more than reduce a position.
    pub is_over: Signal<Out, bool>,
    pub adds: Signal<Out, bool>,
    /// At clock 5: it takes that much; and the count as that leaves it.
    pub takes: Signal<In, bool>,
    pub count: Signal<Out, Bits<24>>,
    counts: Memory<Bits<24>, PLACE_BITS>,
    ceilings: Memory<Ceilings, PLACE_BITS>,
    allowance: Signal<Local, Allowance>,
    spare: Signal<Local, Bits<24>>,
    places: [DFF<Bits<PLACE_BITS>>; LATENCY],
    needs: [DFF<Bits<24>>; LATENCY],
    is_restarting: DFF<bool>,
    /// The number after each name is its clock.
    charge2: DFF<Bits<24>>,
    count3: DFF<Bits<24>>,
    charged3: DFF<Bits<24>>,
    ceilings3: DFF<Ceilings>,
    count4: DFF<Bits<24>>,
    charged4: DFF<Bits<24>>,
    is_over4: DFF<bool>,
    adds4: DFF<bool>,
    count5: DFF<Bits<24>>,
    charged5: DFF<Bits<24>>,
}

impl<const PLACE_BITS: usize> Logic for Counters<PLACE_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            is_restarting,
            charge2,
            count3,
            charged3,
            ceilings3,
            count4,
            charged4,
            is_over4
        );
        dff_setup!(self, clock, adds4, count5, charged5);
        clock!(self, clock, counts, ceilings);
        for stage in 0..LATENCY {
            self.places[stage].clock.next = self.clock.val();
            self.needs[stage].clock.next = self.clock.val();
        }
        self.places[0].d.next = self.place.val().get_bits::<PLACE_BITS>(0);
        self.needs[0].d.next = self.need.val();
        for stage in 1..LATENCY {
            self.places[stage].d.next = self.places[stage - 1].q.val();
            self.needs[stage].d.next = self.needs[stage - 1].q.val();
        }
        self.counts.address.next = self.place.val().get_bits::<PLACE_BITS>(0);
        self.ceilings.address.next = self.place.val().get_bits::<PLACE_BITS>(0);
        self.charge2.d.next = self.charge2.q.val() + self.need.val() - self.needs[LAST_STAGE].q.val();

        self.count3.d.next = self.counts.item.val();
        self.charged3.d.next = self.counts.item.val() + self.charge2.q.val();
        self.ceilings3.d.next = self.ceilings.item.val();
        self.count4.d.next = self.count3.q.val();
        self.charged4.d.next = self.charged3.q.val();
        self.spare.next = self.ceilings3.q.val().ceiling - self.charged3.q.val();
        self.is_over4.d.next = self.spare.val().get_bit(SIGN_BIT);
        self.spare.next = self.ceilings3.q.val().reducing - self.charged3.q.val();
        self.adds4.d.next = self.spare.val().get_bit(SIGN_BIT);
        self.is_over.next = self.is_over4.q.val();
        self.adds.next = self.adds4.q.val();
        self.count5.d.next = self.count4.q.val();
        self.charged5.d.next = self.charged4.q.val();
        self.count.next = self.count5.q.val();

        self.allowance.next = self.grant.val().allowance.into();
        self.ceilings.writes.next = self.grant.val().writes;
        self.ceilings.write_address.next = self.grant.val().place.get_bits::<PLACE_BITS>(0);
        self.ceilings.write_item.next.ceiling = self.allowance.val().ceiling;
        self.ceilings.write_item.next.reducing = self.allowance.val().reducing;
        self.is_restarting.d.next = (self.grant.val().writes && self.allowance.val().restarts)
            || (self.is_restarting.q.val() && self.takes.val());
        self.counts.writes.next = self.takes.val() || self.is_restarting.q.val();
        self.counts.write_address.next = self.grant.val().place.get_bits::<PLACE_BITS>(0);
        self.counts.write_item.next = 0.into();
        if self.takes.val() {
            self.count.next = self.charged5.q.val();
            self.counts.write_address.next = self.places[LAST_STAGE].q.val();
            self.counts.write_item.next = self.charged5.q.val();
        }
    }
}
