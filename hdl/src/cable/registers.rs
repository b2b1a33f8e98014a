//! The cable path's registers. A read has latency 2, and an address that is not one of these reads zero.

use super::listing::{ListedFeed, ListedSession, OrderPorts};
use crate::counter::Counter;
use crate::settings;
use limitgate_abi::wire::{self, tally};
use rust_hdl::prelude::*;

const SESSIONS: usize = wire::SESSIONS;
const FEEDS: usize = wire::FEEDS;
const TALLIES: usize = tally::OVERRUN + 1;
/// The bytes of a `Refusal`.
const REFUSAL_BYTES: usize = 56;

#[derive(LogicBlock, Default)]
pub struct WireRegisters {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub write: Signal<In, bool>,
    pub write_address: Signal<In, Bits<12>>,
    pub write_word: Signal<In, Bits<32>>,
    pub read_address: Signal<In, Bits<12>>,
    pub read_word: Signal<Out, Bits<32>>,
    pub sessions: [Signal<Out, ListedSession>; SESSIONS],
    pub feeds: [Signal<Out, ListedFeed>; FEEDS],
    pub order_ports: Signal<Out, OrderPorts>,
    /// A bit for each session whose listing has just changed.
    pub forget: Signal<Out, Bits<SESSIONS>>,
    pub ports: [Signal<In, Bits<16>>; SESSIONS],
    /// A bit for each `tally` code.
    pub tallies: Signal<In, Bits<16>>,
    pub refusals_waiting: Signal<In, Bits<7>>,
    pub next_refusal: Signal<Out, bool>,
    /// The two words of the oldest refusal that `read_address` lies in, a clock after it.
    pub refusal_words: Signal<In, Bits<64>>,
    counters: [Counter; TALLIES],
    feed: Signal<Local, ListedFeed>,
    port: Signal<Local, Bits<16>>,
    session: Signal<Local, ListedSession>,
    whole: Signal<Local, Bits<96>>,
    changed: Signal<Local, Bits<SESSIONS>>,
    listed: [DFF<ListedSession>; SESSIONS],
    tapped: [DFF<ListedFeed>; FEEDS],
    guarded: DFF<OrderPorts>,
    forgotten: DFF<Bits<SESSIONS>>,
    address: DFF<Bits<12>>,
    result: DFF<Bits<32>>,
}

impl Logic for WireRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, guarded, forgotten, address, result);
        self.address.d.next = self.read_address.val();
        self.read_word.next = self.result.q.val();
        self.order_ports.next = self.guarded.q.val();
        self.forget.next = self.forgotten.q.val();
        self.next_refusal.next = self.write.val() && (self.write_address.val().index() == wire::REFUSALS);

        self.whole.next = self.guarded.q.val().into();
        self.result.d.next = 0.into();
        match self.address.q.val().index() {
            wire::ID => self.result.d.next = settings::WIRE_IDENTITY.to_bits(),
            wire::REFUSALS => self.result.d.next = bit_cast::<32, 7>(self.refusals_waiting.val()),
            wire::ORDER_NETWORK => self.result.d.next = self.guarded.q.val().network,
            wire::ORDER_MASK => self.result.d.next = self.guarded.q.val().mask,
            wire::ORDER_PORTS => self.result.d.next = self.whole.val().get_bits::<32>(64),
            _ => {}
        }
        if (self.address.q.val().index() >= wire::REFUSAL)
            && (self.address.q.val().index() < wire::REFUSAL + REFUSAL_BYTES)
        {
            self.result.d.next = self.refusal_words.val().get_bits::<32>(0);
            if self.address.q.val().get_bit(2) {
                self.result.d.next = self.refusal_words.val().get_bits::<32>(32);
            }
        }
        if self.write.val() {
            match self.write_address.val().index() {
                wire::ORDER_NETWORK => self.guarded.d.next.network = self.write_word.val(),
                wire::ORDER_MASK => self.guarded.d.next.mask = self.write_word.val(),
                wire::ORDER_PORTS => {
                    self.guarded.d.next.lowest = self.write_word.val().get_bits::<16>(0);
                    self.guarded.d.next.unused = self.write_word.val().get_bits::<16>(16);
                }
                _ => {}
            }
        }
        if self.reset.val() {
            self.guarded.d.next = bits::<96>(0).into();
        }

        for code in 0..TALLIES {
            self.counters[code].clock.next = self.clock.val();
            self.counters[code].reset.next = self.reset.val();
            self.counters[code].pulse.next = self.tallies.val().get_bit(code);
            if self.address.q.val().index() == wire::TALLIES + 4 * code {
                self.result.d.next = self.counters[code].total.val();
            }
        }

        for place in 0..FEEDS {
            self.tapped[place].clock.next = self.clock.val();
            self.feed.next = self.tapped[place].q.val();
            self.feeds[place].next = self.tapped[place].q.val();
            if self.address.q.val().index() == wire::FEED_ADDRESS + 8 * place {
                self.result.d.next = self.feed.val().address;
            } else if self.address.q.val().index() == wire::FEED_PORT + 8 * place {
                self.result.d.next = bit_cast::<32, 16>(self.feed.val().port);
            }
            if self.reset.val() {
                self.feed.next = bits::<48>(0).into();
            } else if self.write.val() && (self.write_address.val().index() == wire::FEED_ADDRESS + 8 * place)
            {
                self.feed.next.address = self.write_word.val();
            } else if self.write.val() && (self.write_address.val().index() == wire::FEED_PORT + 8 * place) {
                self.feed.next.port = self.write_word.val().get_bits::<16>(0);
            }
            self.tapped[place].d.next = self.feed.val();
        }

        self.changed.next = 0.into();
        for place in 0..SESSIONS {
            self.listed[place].clock.next = self.clock.val();
            self.sessions[place].next = self.listed[place].q.val();
            self.session.next = self.listed[place].q.val();
            self.port.next = self.ports[place].val();
            self.whole.next = self.session.val().into();
            if self.address.q.val().index() == wire::SESSION_FIRM + 16 * place {
                self.result.d.next = self.session.val().firm;
            } else if self.address.q.val().index() == wire::SESSION_EXCHANGE + 16 * place {
                self.result.d.next = self.session.val().exchange;
            } else if self.address.q.val().index() == wire::SESSION_PORTS + 16 * place {
                self.result.d.next = self.whole.val().get_bits::<32>(64);
            } else if self.address.q.val().index() == wire::SESSION_CONNECTED + 16 * place {
                self.result.d.next = bit_cast::<32, 16>(self.port.val());
            }
            if self.reset.val() {
                self.session.next = bits::<96>(0).into();
            } else if self.write.val()
                && (self.write_address.val().index() == wire::SESSION_FIRM + 16 * place)
            {
                self.session.next.firm = self.write_word.val();
            } else if self.write.val()
                && (self.write_address.val().index() == wire::SESSION_EXCHANGE + 16 * place)
            {
                self.session.next.exchange = self.write_word.val();
            } else if self.write.val()
                && (self.write_address.val().index() == wire::SESSION_PORTS + 16 * place)
            {
                self.session.next.exchange_port = self.write_word.val().get_bits::<16>(0);
                self.session.next.firm_port = self.write_word.val().get_bits::<16>(16);
            }
            self.listed[place].d.next = self.session.val();
            if self.session.val() != self.listed[place].q.val() {
                self.changed.next = self.changed.val() | (bits::<SESSIONS>(1) << place.to_bits::<2>());
            }
        }
        self.forgotten.d.next = self.changed.val();
    }
}
