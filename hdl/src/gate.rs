//! The gate: a table of price limits, a verdict for each order, and a report when a lock begins or
//! ends, with the registers and the feed. Whoever holds it reads orders off the wire, and asks about each.
//!
//! An order is answered 5 clocks after it is asked about, and is never refused a turn.

use crate::arbiter::Arbiter;
use crate::axi_lite::{AxiLite, AxiLitePort};
use crate::byte_stream::BytesIn;
use crate::commands::Commands;
use crate::counter::Counter;
use crate::guard::Guard;
use crate::host_port::HostPort;
use crate::judge::Judge;
use crate::locks::Locks;
use crate::mdp::{Mdp, Said, Tuning};
use crate::outlet::Outlet;
use crate::queue::Queue;
use crate::readout::{COUNTERS, Readout};
use crate::records::{Answer, Event, Key, Notice, Report};
use crate::settings;
use crate::table::Table;
use crate::wipe::Wipe;
use limitgate_abi::{feature, verdict};
use rust_hdl::prelude::*;

// The place of each counter in `counters`.
const PASSED: usize = 0;
const REJECTED: usize = 1;
const LOCK_CHANGES: usize = 2;
const FRAMES_REFUSED: usize = 3;
const DUPLICATES: usize = 4;
const FEED_FAULTS: usize = 5;

// It has `2^(KEY_BITS - 1)` slots, and queues of `2^DEPTH_BITS - 1` places. `WIPE_BITS` is the greater of
// `KEY_BITS` and `BUCKET_BITS`.
#[derive(LogicBlock, Default)]
pub struct Gate<
    const KEY_BITS: usize,
    const DEPTH_BITS: usize,
    const BUCKET_BITS: usize,
    const WIPE_BITS: usize,
    const CHANNELS: usize,
> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub s_axil: AxiLite,
    pub s_axis_event_tdata: Signal<In, Bits<128>>,
    pub s_axis_event_tvalid: Signal<In, bool>,
    pub s_axis_event_tready: Signal<Out, bool>,
    pub m_axis_answer_tdata: Signal<Out, Bits<64>>,
    pub m_axis_answer_tvalid: Signal<Out, bool>,
    pub m_axis_answer_tready: Signal<In, bool>,
    pub s_axis_mdp: BytesIn,
    pub tuning: Signal<In, Tuning>,
    pub said: Signal<Out, Said>,
    /// An order in the wire's units.
    pub order_asks: Signal<In, bool>,
    pub order: Signal<In, Event>,
    pub order_answered: Signal<Out, bool>,
    pub order_answer: Signal<Out, Answer>,
    /// A clock before that: its price is held to the lower limit, and to the upper.
    pub checks_low: Signal<Out, bool>,
    pub checks_high: Signal<Out, bool>,
    /// Counts towards `FRAMES_REFUSED`.
    pub order_refused: Signal<In, bool>,
    /// With `write_word`, these four keep the holder's own lookup of security ids.
    pub bind_id: Signal<Out, bool>,
    pub staged: Signal<Out, Bits<160>>,
    pub wiping: Signal<Out, bool>,
    pub wiped_key: Signal<Out, Key>,
    /// Every whole write, for the holder's own registers.
    pub write: Signal<Out, bool>,
    pub write_address: Signal<Out, Bits<12>>,
    pub write_word: Signal<Out, Bits<32>>,
    pub read_address: Signal<Out, Bits<12>>,
    /// The holder's register at `read_address`, within two clocks; zero if it has none there.
    pub read_word: Signal<In, Bits<32>>,
    port: AxiLitePort,
    commands: Commands,
    readout: Readout,
    guard: Guard,
    wipe: Wipe<WIPE_BITS>,
    host: HostPort,
    arbiter: Arbiter,
    limits: Table<KEY_BITS>,
    judge: Judge<KEY_BITS>,
    outlet: Outlet,
    locks: Locks<KEY_BITS>,
    reports: Queue<Report, DEPTH_BITS>,
    notices: Queue<Notice, DEPTH_BITS>,
    feed: Mdp<BUCKET_BITS, CHANNELS>,
    /// In the order of their registers.
    counters: [Counter; COUNTERS],
    passed: Signal<Local, bool>,
}

impl<
    const KEY_BITS: usize,
    const DEPTH_BITS: usize,
    const BUCKET_BITS: usize,
    const WIPE_BITS: usize,
    const CHANNELS: usize,
> Logic for Gate<KEY_BITS, DEPTH_BITS, BUCKET_BITS, WIPE_BITS, CHANNELS>
{
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, port, commands, readout, guard, wipe, host, arbiter, limits, judge);
        clock!(self, clock, outlet, locks, reports, notices, feed);

        AxiLite::link(&mut self.s_axil, &mut self.port.bus);
        self.port.reset.next = self.reset.val();
        self.port.refused.next = self.commands.refused.val();
        self.port.read_data.next = self.readout.word.val() | self.read_word.val();
        self.write.next = self.port.write.val() && self.port.whole.val();
        self.write_address.next = self.port.write_address.val();
        self.write_word.next = self.port.write_data.val();
        self.read_address.next = self.port.read_address.val();
        self.commands.reset.next = self.reset.val();
        self.commands.write.next = self.port.write.val();
        self.commands.whole.next = self.port.whole.val();
        self.commands.address.next = self.port.write_address.val();
        self.commands.word.next = self.port.write_data.val();

        self.guard.reset.next = self.reset.val();
        self.guard.kill.next = self.commands.pulses.val().kill;
        self.guard.release_kill.next = self.commands.pulses.val().release_kill;
        self.guard.lease.next = self.commands.pulses.val().lease;
        self.guard.word.next = self.port.write_data.val();
        self.wipe.start.next = self.reset.val() || self.commands.pulses.val().clear;
        self.wipe.granted.next = self.arbiter.wipe_granted.val();

        self.host.reset.next = self.reset.val();
        self.host.send.next = self.commands.pulses.val().send;
        self.host.word.next = self.port.write_data.val();
        self.host.data.next = self.commands.data.val();
        self.host.granted.next = self.arbiter.host_granted.val();
        self.host.met.next = self.judge.entry_is_hosts.val();
        self.host.entry.next = self.limits.entry.val();
        self.host.wire_limits.next = self.limits.wire_limits.val();
        self.host.answered.next = self.judge.answer_route.val().host;
        self.host.answer.next = self.judge.answer.val();

        self.bind_id.next = self.commands.pulses.val().bind_id;
        self.staged.next = self.commands.data.val();
        self.wiping.next = self.wipe.wiping.val();
        self.wiped_key.next = self.wipe.key.val();
        self.order_answered.next = self.judge.answer_route.val().orders;
        self.order_answer.next = self.judge.answer.val();
        self.checks_low.next = self.judge.checks_low.val();
        self.checks_high.next = self.judge.checks_high.val();

        BytesIn::link(&mut self.s_axis_mdp, &mut self.feed.from);
        self.feed.reset.next = self.reset.val();
        self.feed.tuning.next = self.tuning.val();
        self.said.next = self.feed.said.val();
        self.feed.built.next = (settings::FEATURES & feature::MDP) != 0;
        self.feed.binder.write.next = self.commands.pulses.val().bind_id;
        self.feed.binder.place.next = self.port.write_data.val();
        self.feed.binder.data.next = self.commands.data.val();
        self.feed.binder.wiping.next = self.wipe.wiping.val();
        self.feed.binder.wipe_key.next = self.wipe.key.val();
        self.feed.restore.next = self.commands.pulses.val().restore;
        self.feed.set_gap_wait.next = self.commands.pulses.val().gap_wait;
        self.feed.set_silence.next = self.commands.pulses.val().silence;
        self.feed.word.next = self.port.write_data.val();
        self.feed.granted.next = self.arbiter.quote_granted.val();

        self.arbiter.reset.next = self.reset.val();
        self.arbiter.order_asks.next = self.order_asks.val();
        self.arbiter.order.next = self.order.val();
        self.arbiter.quote_asks.next = self.feed.asks.val();
        self.arbiter.quote.next = self.feed.job.val();
        self.arbiter.wipe_asks.next = self.wipe.wiping.val();
        self.arbiter.wipe.next = self.wipe.quote.val();
        self.arbiter.host_asks.next = self.host.asks.val();
        self.arbiter.host.next = self.host.job.val();
        self.arbiter.tdata.next = self.s_axis_event_tdata.val();
        self.arbiter.tvalid.next = self.s_axis_event_tvalid.val();
        self.arbiter.room.next = self.outlet.room.val();
        self.s_axis_event_tready.next = self.arbiter.tready.val();

        self.limits.reset.next = self.reset.val();
        self.limits.slot.next = self.arbiter.job.val().slot;
        self.limits.peek.next = self.arbiter.peek.val();
        self.limits.swap.next = self.commands.pulses.val().commit;
        self.limits.store.next = self.commands.pulses.val().store && self.wipe.ready.val();
        self.limits.store_wire.next = self.commands.pulses.val().store_wire && self.wipe.ready.val();
        self.limits.store_slot.next = self.port.write_data.val();
        self.limits.store_entry.next = self.commands.data.val();
        self.limits.wiping.next = self.wipe.wiping.val();
        self.limits.wipe_key.next = self.wipe.key.val();

        self.judge.reset.next = self.reset.val();
        self.judge.job.next = self.arbiter.job.val();
        self.judge.route.next = self.arbiter.route.val();
        self.judge.wire_units.next = self.arbiter.wire_units.val();
        self.judge.wire_limits.next = self.limits.wire_limits.val();
        self.judge.entry.next = self.limits.entry.val();
        self.judge.commit.next = 0.into();
        if self.commands.pulses.val().commit {
            self.judge.commit.next.valid = true;
            self.judge.commit.next.hold = self.port.write_data.val().get_bits::<16>(0);
        }
        self.judge.ready.next = self.wipe.ready.val();
        self.judge.killed.next = self.guard.killed.val();
        self.judge.stale.next = self.guard.stale.val();
        self.judge.locks_unknown.next = self.feed.halts_options.val();

        self.outlet.reset.next = self.reset.val();
        self.outlet.admitted.next = self.arbiter.route.val().stream;
        self.outlet.answered.next = self.judge.answer_route.val().stream;
        self.outlet.answer.next = self.judge.answer.val().into();
        self.outlet.tready.next = self.m_axis_answer_tready.val();
        self.m_axis_answer_tdata.next = self.outlet.tdata.val();
        self.m_axis_answer_tvalid.next = self.outlet.tvalid.val();

        self.locks.valid.next = self.judge.sets_lock.val();
        self.locks.lock.next = self.judge.lock.val();
        self.reports.reset.next = !self.wipe.ready.val() || self.commands.pulses.val().reset_reports;
        self.reports.push.next = self.locks.changed.val();
        self.reports.item.next = self.locks.report.val();
        self.reports.pop.next = self.commands.pulses.val().next_report;
        self.notices.reset.next = !self.wipe.ready.val() || self.commands.pulses.val().reset_notices;
        self.notices.push.next = self.feed.noticed.val();
        self.notices.item.next = self.feed.notice.val();
        self.notices.pop.next = self.commands.pulses.val().next_notice;

        self.passed.next = (self.judge.answer.val().verdict.index() == verdict::ACCEPT)
            || (self.judge.answer.val().verdict.index() == verdict::QUEUE);
        self.counters[PASSED].pulse.next = self.judge.answer_route.val().valid && self.passed.val();
        self.counters[REJECTED].pulse.next = self.judge.answer_route.val().valid
            && !self.passed.val()
            && (self.judge.answer.val().verdict.index() != verdict::NOTED);
        self.counters[LOCK_CHANGES].pulse.next = self.locks.changed.val() && self.wipe.ready.val();
        self.counters[FRAMES_REFUSED].pulse.next = self.order_refused.val();
        self.counters[DUPLICATES].pulse.next = self.feed.duplicate.val();
        self.counters[FEED_FAULTS].pulse.next = self.feed.fault.val();
        for which in 0..COUNTERS {
            self.counters[which].clock.next = self.clock.val();
            self.counters[which].reset.next = self.reset.val();
            self.readout.counters[which].next = self.counters[which].total.val();
        }

        self.readout.address.next = self.port.read_address.val();
        self.readout.status.next = 0.into();
        self.readout.status.next.ready = self.wipe.ready.val();
        self.readout.status.next.killed = self.guard.killed.val();
        self.readout.status.next.stale = self.guard.stale.val();
        self.readout.status.next.report = self.reports.waiting.val();
        self.readout.status.next.reports_lost = self.reports.lost.val();
        self.readout.status.next.notice = self.notices.waiting.val();
        self.readout.status.next.notices_lost = self.notices.lost.val();
        self.readout.status.next.locks_unknown = self.feed.locks_unknown.val();
        self.readout.status.next.generation = self.judge.generation.val();
        self.readout.answer.next = self.host.last_answer.val();
        self.readout.report.next = self.reports.head.val();
        self.readout.readback.next = self.host.readback.val();
        self.readout.wire_readback.next = self.host.wire_readback.val();
        self.readout.notice.next = self.notices.head.val().into();
    }
}
