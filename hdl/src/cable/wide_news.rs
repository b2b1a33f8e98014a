//! Keeps what the feed has said of many instruments at once: the status of a group, and a gap in a channel.
//! Each is in force in the epoch that it came in, and in the next. Read latency 2.

use crate::records::{Binding, Family, Notice, records};
use crate::several::Several;
use limitgate_abi::mdp;
use rust_hdl::prelude::*;

records! {
    /// All that binds an order's instrument.
    Heard {
        has_limits: 1,
        is_halted: 1,
        is_queueing: 1,
        /// Its channel has lost a packet, waits for one, or is silent.
        is_stale: 1,
    }
    /// The host's writes. `word` is an index or a place, and `staged` the record.
    HearingWrites {
        begins_epoch: 1,
        prices: 1,
        family: 1,
        word: 32,
        staged: 130,
    }
    /// A bit for each family, and for each channel.
    Marks {
        halted: 32,
        queueing: 32,
        lost: 4,
    }
}

#[derive(LogicBlock, Default)]
pub struct WideNews<const FAMILIES: usize> {
    pub clock: Signal<In, Clock>,
    pub writes: Signal<In, HearingWrites>,
    /// The notice is a status that halts, or one that queues orders.
    pub notice: Signal<In, Notice>,
    pub halts: Signal<In, bool>,
    pub queues: Signal<In, bool>,
    /// A bit for each channel that has just lost a packet; and for each that waits for one, or is silent.
    pub losses: Signal<In, Bits<4>>,
    pub unheard: Signal<In, Bits<4>>,
    pub binding: Signal<In, Binding>,
    pub heard: Signal<Out, Heard>,
    family: Signal<Local, Family>,
    named: Signal<Local, Bits<32>>,
    channels: Signal<Local, Bits<8>>,
    arrived_bits: Signal<Local, Bits<68>>,
    marks: Signal<Local, Marks>,
    families: Several<DFF<Family>, FAMILIES>,
    arrived: DFF<Marks>,
    /// `Marks` of this epoch; and of this one or the last.
    newest: DFF<Bits<68>>,
    in_force: DFF<Bits<68>>,
    subject: DFF<Binding>,
    result: DFF<Heard>,
}

impl<const FAMILIES: usize> Logic for WideNews<FAMILIES> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, arrived, newest, in_force, subject, result);
        // Every status of a group names family 0.
        self.named.next = 1.into();
        for place in 0..FAMILIES {
            self.families[place].clock.next = self.clock.val();
            self.families[place].d.next = self.families[place].q.val();
            self.family.next = self.families[place].q.val();
            if (self.notice.val().low.get_bits::<48>(0) == self.family.val().group.get_bits::<48>(0))
                && (!self.notice.val().high.get_bits::<48>(0).any()
                    || (self.notice.val().high.get_bits::<48>(0)
                        == self.family.val().asset.get_bits::<48>(0)))
            {
                self.named.next = self.named.val().replace_bit(place, true);
            }
            if self.writes.val().family && (self.writes.val().word.get_bits::<5>(0).index() == place) {
                self.families[place].d.next = self.writes.val().staged.get_bits::<128>(0).into();
            }
        }
        self.arrived.d.next = 0.into();
        self.arrived.d.next.lost = self.losses.val();
        if self.notice.val().security.index() == mdp::NO_SECURITY {
            if self.halts.val() {
                self.arrived.d.next.halted = self.named.val();
            }
            if self.queues.val() {
                self.arrived.d.next.queueing = self.named.val();
            }
        }
        self.arrived_bits.next = self.arrived.q.val().into();
        self.newest.d.next = self.newest.q.val() | self.arrived_bits.val();
        self.in_force.d.next = self.in_force.q.val() | self.arrived_bits.val();
        if self.writes.val().begins_epoch {
            self.newest.d.next = self.arrived_bits.val();
            self.in_force.d.next = self.newest.q.val() | self.arrived_bits.val();
        }

        self.subject.d.next = self.binding.val();
        self.marks.next = self.in_force.q.val().into();
        self.channels.next =
            (bit_cast::<8, 4>(self.marks.val().lost) | bit_cast::<8, 4>(self.unheard.val())) << 1;
        self.named.next = self.marks.val().halted;
        self.result.d.next.is_halted = self.named.val().get_bit(self.subject.q.val().family.index());
        self.named.next = self.marks.val().queueing;
        self.result.d.next.is_queueing = self.named.val().get_bit(self.subject.q.val().family.index());
        self.result.d.next.is_stale = self.channels.val().get_bit(self.subject.q.val().channel.index());
        self.heard.next = self.result.q.val();
    }
}
