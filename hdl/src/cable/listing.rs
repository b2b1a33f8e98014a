//! What the host has listed of the cable's sessions, feeds and order ports. Read latency 1.

use super::cutter::Allotment;
use crate::records::records;
use crate::several::Several;
use limitgate_abi::wire;
use rust_hdl::prelude::*;

records! {
    ListedSession {
        firm: 32,
        exchange: 32,
        /// Zero for no session.
        exchange_port: 16,
        /// Zero for any.
        firm_port: 16,
    }
    ListedFeed {
        address: 32,
        /// Zero for no feed.
        port: 16,
    }
    /// The exchange's order ports. All zeros stands for every address and every port.
    OrderPorts {
        network: 32,
        mask: 32,
        lowest: 16,
        /// 65,535 less the highest.
        unused: 16,
    }
    /// A write to a register. The address and the word hold for some clocks.
    Written {
        valid: 1,
        address: 12,
        word: 32,
    }
    /// Which register of a listing is being written.
    ListingWrite {
        feed_address: 1,
        feed_port: 1,
        firm: 1,
        exchange: 1,
        ports: 1,
        account: 1,
        rewrites: 1,
        cut: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Listing<const SESSIONS: usize, const FEEDS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub written: Signal<In, Written>,
    pub read_address: Signal<In, Bits<12>>,
    pub read_word: Signal<Out, Bits<32>>,
    pub sessions: Several<Signal<Out, ListedSession>, SESSIONS>,
    pub feeds: Several<Signal<Out, ListedFeed>, FEEDS>,
    pub order_ports: Signal<Out, OrderPorts>,
    pub allowed: Signal<Out, Bits<4>>,
    /// Each has a bit for the session that has just been written to.
    pub forget: Signal<Out, Bits<SESSIONS>>,
    pub sets_rewrites: Signal<Out, Bits<SESSIONS>>,
    pub cuts: Signal<Out, Bits<SESSIONS>>,
    pub ports: Several<Signal<In, Bits<16>>, SESSIONS>,
    pub allotments: Several<Signal<In, Allotment>, SESSIONS>,
    /// A session's place, and a clock later its account.
    pub session: Signal<In, Bits<5>>,
    pub account: Signal<Out, Bits<6>>,
    feed: Signal<Local, ListedFeed>,
    listed: Signal<Local, ListedSession>,
    whole: Signal<Local, Bits<96>>,
    place: DFF<Bits<5>>,
    /// A bit for the session at `place`.
    chosen: DFF<Bits<SESSIONS>>,
    writes: DFF<ListingWrite>,
    all_sessions: Several<DFF<ListedSession>, SESSIONS>,
    accounts: Several<DFF<Bits<6>>, SESSIONS>,
    all_feeds: Several<DFF<ListedFeed>, FEEDS>,
    guarded: DFF<OrderPorts>,
    allowed_kinds: DFF<Bits<4>>,
    found_account: DFF<Bits<6>>,
    /// Copies of those at `place`.
    own_feed: DFF<ListedFeed>,
    own_session: DFF<ListedSession>,
    own_account: DFF<Bits<6>>,
    own_port: DFF<Bits<16>>,
    own_allotment: DFF<Allotment>,
    result: DFF<Bits<32>>,
}

impl<const SESSIONS: usize, const FEEDS: usize> Logic for Listing<SESSIONS, FEEDS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            place,
            chosen,
            writes,
            guarded,
            allowed_kinds,
            found_account,
            own_feed,
            own_session
        );
        dff_setup!(self, clock, own_account, own_port, own_allotment, result);
        self.writes.d.next = 0.into();
        if self.written.val().valid {
            match self.written.val().address.index() {
                wire::ORDER_NETWORK => self.guarded.d.next.network = self.written.val().word,
                wire::ORDER_MASK => self.guarded.d.next.mask = self.written.val().word,
                wire::ORDER_PORTS => {
                    self.guarded.d.next.lowest = self.written.val().word.get_bits::<16>(0);
                    self.guarded.d.next.unused = self.written.val().word.get_bits::<16>(16);
                }
                wire::ALLOWED => self.allowed_kinds.d.next = self.written.val().word.get_bits::<4>(0),
                wire::PLACE => self.place.d.next = self.written.val().word.get_bits::<5>(0),
                wire::FEED_ADDRESS => self.writes.d.next.feed_address = true,
                wire::FEED_PORT => self.writes.d.next.feed_port = true,
                wire::SESSION_FIRM => self.writes.d.next.firm = true,
                wire::SESSION_EXCHANGE => self.writes.d.next.exchange = true,
                wire::SESSION_PORTS => self.writes.d.next.ports = true,
                wire::SESSION_CONNECTED => self.writes.d.next.cut = true,
                wire::SESSION_ACCOUNT => self.writes.d.next.account = true,
                wire::SESSION_REWRITES => self.writes.d.next.rewrites = true,
                _ => {}
            }
        }
        if self.reset.val() {
            self.guarded.d.next = 0.into();
            self.allowed_kinds.d.next = 0.into();
        }
        self.order_ports.next = self.guarded.q.val();
        self.allowed.next = self.allowed_kinds.q.val();

        self.own_feed.d.next = 0.into();
        for each in 0..FEEDS {
            self.all_feeds[each].clock.next = self.clock.val();
            self.feed.next = self.all_feeds[each].q.val();
            self.feeds[each].next = self.feed.val();
            if self.place.q.val().index() == each {
                self.own_feed.d.next = self.feed.val();
                if self.writes.q.val().feed_address {
                    self.feed.next.address = self.written.val().word;
                }
                if self.writes.q.val().feed_port {
                    self.feed.next.port = self.written.val().word.get_bits::<16>(0);
                }
            }
            if self.reset.val() {
                self.feed.next.port = 0.into();
            }
            self.all_feeds[each].d.next = self.feed.val();
        }

        self.chosen.d.next = bits::<SESSIONS>(1) << self.place.q.val();
        self.own_session.d.next = 0.into();
        for each in 0..SESSIONS {
            self.all_sessions[each].clock.next = self.clock.val();
            self.accounts[each].clock.next = self.clock.val();
            self.accounts[each].d.next = self.accounts[each].q.val();
            self.listed.next = self.all_sessions[each].q.val();
            self.sessions[each].next = self.listed.val();
            if self.session.val().index() == each {
                self.found_account.d.next = self.accounts[each].q.val();
            }
            if self.chosen.q.val().get_bit(each) {
                self.own_session.d.next = self.listed.val();
                self.own_account.d.next = self.accounts[each].q.val();
                self.own_port.d.next = self.ports[each].val();
                self.own_allotment.d.next = self.allotments[each].val();
                if self.writes.q.val().firm {
                    self.listed.next.firm = self.written.val().word;
                }
                if self.writes.q.val().exchange {
                    self.listed.next.exchange = self.written.val().word;
                }
                if self.writes.q.val().ports {
                    self.listed.next.exchange_port = self.written.val().word.get_bits::<16>(0);
                    self.listed.next.firm_port = self.written.val().word.get_bits::<16>(16);
                }
                if self.writes.q.val().account {
                    self.accounts[each].d.next = self.written.val().word.get_bits::<6>(0);
                }
            }
            if self.reset.val() {
                self.listed.next.exchange_port = 0.into();
                self.accounts[each].d.next = 0.into();
            }
            self.all_sessions[each].d.next = self.listed.val();
        }
        self.account.next = self.found_account.q.val();
        self.forget.next = 0.into();
        self.sets_rewrites.next = 0.into();
        self.cuts.next = 0.into();
        if self.reset.val() {
            self.forget.next = !bits::<SESSIONS>(0);
        } else if self.writes.q.val().firm || self.writes.q.val().exchange || self.writes.q.val().ports {
            self.forget.next = self.chosen.q.val();
        }
        if self.writes.q.val().rewrites {
            self.sets_rewrites.next = self.chosen.q.val();
        }
        if self.writes.q.val().cut {
            self.cuts.next = self.chosen.q.val();
        }

        self.result.d.next = 0.into();
        self.whole.next = self.guarded.q.val().into();
        match self.read_address.val().index() {
            wire::ORDER_NETWORK => self.result.d.next = self.guarded.q.val().network,
            wire::ORDER_MASK => self.result.d.next = self.guarded.q.val().mask,
            wire::ORDER_PORTS => self.result.d.next = self.whole.val().get_bits::<32>(64),
            wire::ALLOWED => self.result.d.next = bit_cast::<32, 4>(self.allowed_kinds.q.val()),
            wire::PLACE => self.result.d.next = bit_cast::<32, 5>(self.place.q.val()),
            wire::FEED_ADDRESS => self.result.d.next = self.own_feed.q.val().address,
            wire::FEED_PORT => self.result.d.next = bit_cast::<32, 16>(self.own_feed.q.val().port),
            wire::SESSION_FIRM => self.result.d.next = self.own_session.q.val().firm,
            wire::SESSION_EXCHANGE => self.result.d.next = self.own_session.q.val().exchange,
            wire::SESSION_PORTS => {
                self.whole.next = self.own_session.q.val().into();
                self.result.d.next = self.whole.val().get_bits::<32>(64);
            }
            wire::SESSION_CONNECTED => {
                self.whole.next = bit_cast::<96, 16>(self.own_port.q.val());
                self.whole.next = self.whole.val().replace_bit(16, self.own_allotment.q.val().is_cut);
                self.result.d.next = self.whole.val().get_bits::<32>(0);
            }
            wire::SESSION_ACCOUNT => self.result.d.next = bit_cast::<32, 6>(self.own_account.q.val()),
            wire::SESSION_REWRITES => {
                self.result.d.next = bit_cast::<32, 16>(self.own_allotment.q.val().rewrites)
            }
            _ => {}
        }
        self.read_word.next = self.result.q.val();
    }
}
