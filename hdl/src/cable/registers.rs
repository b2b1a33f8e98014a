//! The cable path's registers, but for those of its listing. A read has latency 2, and an address that is not
//! one of these reads zero.

use super::listing::Written;
use super::rings::{Filling, Reading};
use super::rulings::{AccountWrites, Standings};
use super::wide_news::HearingWrites;
use crate::counter::Counter;
use crate::records::{Ruling, records};
use crate::settings;
use limitgate_abi::wire::{self, tally};
use rust_hdl::prelude::*;

const TALLIES: usize = tally::SWAPPED + 1;
// A page has as many items as five bits of an address choose.
const _: () = assert!(wire::PAGE_ITEMS == 32 && wire::RULING_STRIDE == 32);
const STAGE_WORDS: usize = 8;
/// The register after that of a ring's oldest place, and those after the first of a record or of the time.
const FIRM_NEWEST: usize = wire::FIRM_OLDEST + 4;
const EXCHANGE_NEWEST: usize = wire::EXCHANGE_OLDEST + 4;
const RULINGS_NEWEST: usize = wire::RULINGS_OLDEST + 4;
const CAPACITY_HIGH: usize = wire::CAPACITY + 4;
const TIME_HIGH: usize = wire::TIME + 4;
/// The bits of an address above a page of words, and above that of rulings.
const WORD_PAGE: usize = 0xf00;
const RULING_PAGE: usize = 0xc00;

records! {
    /// At most one is high.
    WirePulses {
        begins_epoch: 1,
        terms: 1,
        allowance: 1,
        prices: 1,
        family: 1,
        firm_oldest: 1,
        exchange_oldest: 1,
        rulings_oldest: 1,
        has_accounts: 1,
        killed: 1,
        in_doubt: 1,
        at_loss: 1,
        channel: 1,
        page: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct WireRegisters {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub written: Signal<In, Written>,
    pub read_address: Signal<In, Bits<12>>,
    /// `read_address`, a clock later.
    pub address: Signal<Out, Bits<12>>,
    pub read_word: Signal<Out, Bits<32>>,
    pub clocks: Signal<Out, Bits<64>>,
    pub channel: Signal<Out, Bits<2>>,
    pub next_packet: Signal<In, Bits<32>>,
    pub has_news: Signal<In, bool>,
    pub locks_unknown: Signal<In, Bits<4>>,
    pub hearing_writes: Signal<Out, HearingWrites>,
    pub account_writes: Signal<Out, AccountWrites>,
    pub standings: Signal<Out, Standings>,
    /// A bit for each `tally` code.
    pub tallies: Signal<In, Bits<16>>,
    pub firm_reading: Signal<Out, Reading>,
    pub firm_filling: Signal<In, Filling>,
    pub firm_word: Signal<In, Bits<64>>,
    pub exchange_reading: Signal<Out, Reading>,
    pub exchange_filling: Signal<In, Filling>,
    pub exchange_word: Signal<In, Bits<64>>,
    pub rulings_reading: Signal<Out, Reading>,
    pub rulings_filling: Signal<In, Filling>,
    pub ruling: Signal<In, Ruling>,
    counters: [Counter; TALLIES],
    staged: Signal<Local, Bits<256>>,
    stage_word: Signal<Local, Bits<32>>,
    staging_now: Signal<Local, Bits<STAGE_WORDS>>,
    ruling_bits: Signal<Local, Bits<160>>,
    paged: Signal<Local, Bits<256>>,
    heard: Signal<Local, Bits<32>>,
    pulses: DFF<WirePulses>,
    staging: DFF<Bits<STAGE_WORDS>>,
    stage: [DFF<Bits<32>>; STAGE_WORDS],
    time_low: DFF<Bits<32>>,
    time_high: DFF<Bits<32>>,
    time_carries: DFF<bool>,
    chosen_channel: DFF<Bits<2>>,
    accounts: DFF<Standings>,
    page: DFF<Bits<24>>,
    offset: DFF<Bits<12>>,
    /// The address is in the firm's page, the exchange's, or that of the rulings.
    pages: DFF<Bits<3>>,
    result: DFF<Bits<32>>,
    tallied: DFF<Bits<32>>,
}

impl Logic for WireRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pulses, staging, time_low, time_high, time_carries, chosen_channel, accounts);
        dff_setup!(self, clock, page, offset, pages, result, tallied);
        self.pulses.d.next = 0.into();
        if self.written.val().valid {
            match self.written.val().address.index() {
                wire::HEARD => self.pulses.d.next.begins_epoch = true,
                wire::STORE_TERMS => self.pulses.d.next.terms = true,
                wire::STORE_ALLOWANCE => self.pulses.d.next.allowance = true,
                wire::STORE_PRICES => self.pulses.d.next.prices = true,
                wire::STORE_FAMILY => self.pulses.d.next.family = true,
                wire::FIRM_OLDEST => self.pulses.d.next.firm_oldest = true,
                wire::EXCHANGE_OLDEST => self.pulses.d.next.exchange_oldest = true,
                wire::RULINGS_OLDEST => self.pulses.d.next.rulings_oldest = true,
                wire::HAS_ACCOUNTS => self.pulses.d.next.has_accounts = true,
                wire::ACCOUNTS_KILLED => self.pulses.d.next.killed = true,
                wire::ACCOUNTS_IN_DOUBT => self.pulses.d.next.in_doubt = true,
                wire::ACCOUNTS_AT_LOSS => self.pulses.d.next.at_loss = true,
                wire::PAGE => self.pulses.d.next.page = true,
                wire::CHANNEL => self.pulses.d.next.channel = true,
                _ => {}
            }
        }
        self.staged.next = 0.into();
        self.staging_now.next = 0.into();
        for place in 0..STAGE_WORDS {
            self.staging_now.next = self.staging_now.val().replace_bit(
                place,
                self.written.val().valid && (self.written.val().address.index() == wire::STAGE + 4 * place),
            );
            self.stage[place].clock.next = self.clock.val();
            self.stage[place].d.next = self.stage[place].q.val();
            if self.staging.q.val().get_bit(place) {
                self.stage[place].d.next = self.written.val().word;
            }
            self.stage_word.next = self.stage[place].q.val();
            self.staged.next =
                (self.staged.val() >> 32) | (bit_cast::<256, 32>(self.stage_word.val()) << 224);
        }
        self.staging.d.next = self.staging_now.val();
        self.hearing_writes.next.begins_epoch = self.pulses.q.val().begins_epoch;
        self.hearing_writes.next.prices = self.pulses.q.val().prices;
        self.hearing_writes.next.family = self.pulses.q.val().family;
        self.hearing_writes.next.word = self.written.val().word;
        self.hearing_writes.next.staged = self.staged.val().get_bits::<130>(0);
        self.account_writes.next.terms = self.pulses.q.val().terms;
        self.account_writes.next.allowance = self.pulses.q.val().allowance;
        self.account_writes.next.word = self.written.val().word;
        self.account_writes.next.staged = self.staged.val().get_bits::<240>(0);
        if self.pulses.q.val().has_accounts {
            self.accounts.d.next.are_enforced = self.written.val().word.get_bit(0);
        }
        if self.pulses.q.val().killed {
            self.accounts.d.next.killed = self.written.val().word & settings::ALL_ACCOUNTS.to_bits::<32>();
        }
        if self.pulses.q.val().in_doubt {
            self.accounts.d.next.in_doubt = self.written.val().word & settings::ALL_ACCOUNTS.to_bits::<32>();
        }
        if self.pulses.q.val().at_loss {
            self.accounts.d.next.at_loss = self.written.val().word & settings::ALL_ACCOUNTS.to_bits::<32>();
        }
        if self.pulses.q.val().page {
            self.page.d.next = bit_cast::<24, 19>(self.written.val().word.get_bits::<19>(5)) << 5;
        }
        if self.pulses.q.val().channel {
            self.chosen_channel.d.next = self.written.val().word.get_bits::<2>(0);
        }
        if self.reset.val() {
            self.accounts.d.next = 0.into();
            self.chosen_channel.d.next = 0.into();
        }
        self.standings.next = self.accounts.q.val();
        self.channel.next = self.chosen_channel.q.val();

        self.time_low.d.next = self.time_low.q.val() + 1;
        self.time_carries.d.next = self.time_low.q.val() == !bits::<32>(1);
        if self.time_carries.q.val() {
            self.time_high.d.next = self.time_high.q.val() + 1;
        }
        self.clocks.next =
            (bit_cast::<64, 32>(self.time_high.q.val()) << 32) | bit_cast::<64, 32>(self.time_low.q.val());

        self.firm_reading.next.place =
            self.page.q.val() | bit_cast::<24, 5>(self.read_address.val().get_bits::<5>(3));
        self.firm_reading.next.moves_on = self.pulses.q.val().firm_oldest;
        self.firm_reading.next.word = self.written.val().word;
        self.exchange_reading.next.place =
            self.page.q.val() | bit_cast::<24, 5>(self.read_address.val().get_bits::<5>(3));
        self.exchange_reading.next.moves_on = self.pulses.q.val().exchange_oldest;
        self.exchange_reading.next.word = self.written.val().word;
        self.rulings_reading.next.place =
            self.page.q.val() | bit_cast::<24, 5>(self.read_address.val().get_bits::<5>(5));
        self.rulings_reading.next.moves_on = self.pulses.q.val().rulings_oldest;
        self.rulings_reading.next.word = self.written.val().word;

        self.offset.d.next = self.read_address.val();
        self.address.next = self.offset.q.val();
        self.heard.next = bit_cast::<32, 4>(self.locks_unknown.val()) << 8;
        self.heard.next = self.heard.val().replace_bit(0, self.has_news.val());
        self.result.d.next = 0.into();
        match self.offset.q.val().index() {
            wire::ID => self.result.d.next = settings::WIRE_IDENTITY.to_bits(),
            wire::CAPACITY => self.result.d.next = settings::WIRE_CAPACITY_LOW.to_bits(),
            CAPACITY_HIGH => self.result.d.next = settings::WIRE_CAPACITY_HIGH.to_bits(),
            wire::CHANNEL => self.result.d.next = bit_cast::<32, 2>(self.chosen_channel.q.val()),
            wire::NEXT_PACKET => self.result.d.next = self.next_packet.val(),
            wire::HEARD => self.result.d.next = self.heard.val(),
            wire::TIME => self.result.d.next = self.time_low.q.val(),
            TIME_HIGH => self.result.d.next = self.time_high.q.val(),
            wire::HAS_ACCOUNTS => {
                if self.accounts.q.val().are_enforced {
                    self.result.d.next = 1.into();
                }
            }
            wire::ACCOUNTS_KILLED => self.result.d.next = self.accounts.q.val().killed,
            wire::ACCOUNTS_IN_DOUBT => self.result.d.next = self.accounts.q.val().in_doubt,
            wire::ACCOUNTS_AT_LOSS => self.result.d.next = self.accounts.q.val().at_loss,
            wire::FIRM_OLDEST => self.result.d.next = self.firm_filling.val().oldest,
            FIRM_NEWEST => self.result.d.next = self.firm_filling.val().newest,
            wire::EXCHANGE_OLDEST => self.result.d.next = self.exchange_filling.val().oldest,
            EXCHANGE_NEWEST => self.result.d.next = self.exchange_filling.val().newest,
            wire::RULINGS_OLDEST => self.result.d.next = self.rulings_filling.val().oldest,
            RULINGS_NEWEST => self.result.d.next = self.rulings_filling.val().newest,
            _ => {}
        }
        self.tallied.d.next = 0.into();
        for code in 0..TALLIES {
            self.counters[code].clock.next = self.clock.val();
            self.counters[code].reset.next = self.reset.val();
            self.counters[code].pulse.next = self.tallies.val().get_bit(code);
            if self.offset.q.val().index() == wire::TALLIES + 4 * code {
                self.tallied.d.next = self.counters[code].total.val();
            }
        }

        self.pages.d.next = 0.into();
        if (self.offset.q.val() & WORD_PAGE.to_bits::<12>()).index() == wire::FIRM_PAGE {
            self.pages.d.next = 1.into();
        } else if (self.offset.q.val() & WORD_PAGE.to_bits::<12>()).index() == wire::EXCHANGE_PAGE {
            self.pages.d.next = 2.into();
        } else if (self.offset.q.val() & RULING_PAGE.to_bits::<12>()).index() == wire::RULINGS_PAGE {
            self.pages.d.next = 4.into();
        }
        self.ruling_bits.next = self.ruling.val().into();
        self.paged.next = 0.into();
        if self.pages.q.val().get_bit(0) {
            self.paged.next = bit_cast::<256, 64>(self.firm_word.val())
                >> (bit_cast::<8, 1>(self.offset.q.val().get_bits::<1>(2)) << 5);
        } else if self.pages.q.val().get_bit(1) {
            self.paged.next = bit_cast::<256, 64>(self.exchange_word.val())
                >> (bit_cast::<8, 1>(self.offset.q.val().get_bits::<1>(2)) << 5);
        } else if self.pages.q.val().get_bit(2) {
            self.paged.next = bit_cast::<256, 160>(self.ruling_bits.val())
                >> (bit_cast::<8, 3>(self.offset.q.val().get_bits::<3>(2)) << 5);
        }
        self.read_word.next = self.result.q.val() | self.tallied.q.val() | self.paged.val().get_bits::<32>(0);
    }
}
