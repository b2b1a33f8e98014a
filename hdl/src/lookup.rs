//! Finds the binding of a security id, and puts its slot into an event. Latency 5.
//!
//! Both ways of a cuckoo table are read at once. An id in neither gets the slot of all ones.
//! A write waits for a clock with no read, since block memory is undefined when they collide.

use crate::records::{Binding, Event, Key};
use limitgate_abi::lookup::MASKS;
use rust_hdl::prelude::*;

/// Clocks from `start` to `done`.
const LATENCY: usize = 5;
const LAST_STAGE: usize = LATENCY - 1;
/// Clocks from a security id to the contents of its bucket.
const READ_CLOCKS: usize = 3;
const WAYS: usize = 2;
const HASH_BITS: usize = 16;
/// The slot of an id that is not in the table.
const NO_SLOT: usize = 0xffff;

/// One way of the cuckoo table: hashes a security id, and reads the bucket that may hold it.
#[derive(LogicBlock)]
struct Way<const BUCKET_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub security: Signal<In, Bits<32>>,
    /// `security`, three clocks later.
    pub wanted: Signal<In, Bits<32>>,
    /// Four clocks after `security`: its binding after the id itself, or all ones.
    pub meaning: Signal<Out, Bits<48>>,
    pub write: Signal<In, bool>,
    pub write_bucket: Signal<In, Bits<BUCKET_BITS>>,
    pub binding: Signal<In, Binding>,
    /// Each bit of the hash is the parity of the id under one mask.
    masks: [Constant<Bits<32>>; HASH_BITS],
    hash: Signal<Local, Bits<16>>,
    bucket: DFF<Bits<BUCKET_BITS>>,
    memory: RAM<Binding, BUCKET_BITS>,
    fetched: DFF<Bits<80>>,
    same: DFF<bool>,
    candidate: DFF<Bits<48>>,
}

impl<const BUCKET_BITS: usize> Way<BUCKET_BITS> {
    fn new(masks: [u32; HASH_BITS]) -> Self {
        Self {
            clock: Default::default(),
            security: Default::default(),
            wanted: Default::default(),
            meaning: Default::default(),
            write: Default::default(),
            write_bucket: Default::default(),
            binding: Default::default(),
            masks: masks.map(|mask| Constant::new(mask.to_bits())),
            hash: Default::default(),
            bucket: Default::default(),
            memory: Default::default(),
            fetched: Default::default(),
            same: Default::default(),
            candidate: Default::default(),
        }
    }
}

impl<const BUCKET_BITS: usize> Logic for Way<BUCKET_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bucket, fetched, same, candidate);
        self.memory.read_clock.next = self.clock.val();
        self.memory.write_clock.next = self.clock.val();
        self.memory.write_address.next = self.write_bucket.val();
        self.memory.write_data.next = self.binding.val();
        self.memory.write_enable.next = self.write.val();

        self.hash.next = 0.into();
        for bit in 0..HASH_BITS {
            if (self.security.val() & self.masks[bit].val()).xor() {
                self.hash.next = self.hash.val() | (bits::<16>(1) << bit.to_bits::<4>());
            }
        }
        self.bucket.d.next = self.hash.val().get_bits::<BUCKET_BITS>(0);
        self.memory.read_address.next = self.bucket.q.val();
        self.fetched.d.next = self.memory.read_data.val().into();
        self.same.d.next = self.fetched.q.val().get_bits::<32>(0) == self.wanted.val();
        self.candidate.d.next = self.fetched.q.val().get_bits::<48>(32);
        self.meaning.next = !bits::<48>(0);
        if self.same.q.val() {
            self.meaning.next = self.candidate.q.val();
        }
    }
}

/// The host's writes to a lookup, and the wipe's.
#[derive(LogicInterface, Default)]
pub struct Binder {
    pub write: Signal<In, bool>,
    pub place: Signal<In, Bits<32>>,
    pub data: Signal<In, Bits<160>>,
    pub wiping: Signal<In, bool>,
    pub wipe_key: Signal<In, Key>,
}

#[derive(LogicBlock)]
pub struct Lookup<const BUCKET_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub binder: Binder,
    /// Never high for two clocks in a row.
    pub start: Signal<In, bool>,
    pub security: Signal<In, Bits<32>>,
    pub job: Signal<In, Event>,
    pub done: Signal<Out, bool>,
    /// Both hold until the next `done`. The binding lacks the id itself.
    pub found: Signal<Out, Event>,
    pub binding: Signal<Out, Binding>,
    ways: [Way<BUCKET_BITS>; WAYS],
    /// A bit for each stage that holds a job.
    flight: DFF<Bits<LATENCY>>,
    securities: [DFF<Bits<32>>; READ_CLOCKS],
    jobs: [DFF<Event>; LATENCY],
    wipe_bucket: Signal<Local, Bits<17>>,
    bucket: DFF<Bits<BUCKET_BITS>>,
    meaning: Signal<Local, Bits<48>>,
    result: DFF<Bits<80>>,
    stored: DFF<Binding>,
    pending: DFF<Bits<2>>,
    forced: DFF<bool>,
}

impl<const BUCKET_BITS: usize> Default for Lookup<BUCKET_BITS> {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            binder: Default::default(),
            start: Default::default(),
            security: Default::default(),
            job: Default::default(),
            done: Default::default(),
            found: Default::default(),
            ways: MASKS.map(Way::new),
            flight: Default::default(),
            securities: Default::default(),
            jobs: Default::default(),
            wipe_bucket: Default::default(),
            bucket: Default::default(),
            binding: Default::default(),
            meaning: Default::default(),
            result: Default::default(),
            stored: Default::default(),
            pending: Default::default(),
            forced: Default::default(),
        }
    }
}

impl<const BUCKET_BITS: usize> Logic for Lookup<BUCKET_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, flight, bucket, result, stored, pending, forced);
        self.flight.d.next = self.flight.q.val() << 1;
        if self.start.val() {
            self.flight.d.next = (self.flight.q.val() << 1) | 1;
        }
        if self.reset.val() {
            self.flight.d.next = 0.into();
        }
        for stage in 0..READ_CLOCKS {
            self.securities[stage].clock.next = self.clock.val();
        }
        for stage in 0..LATENCY {
            self.jobs[stage].clock.next = self.clock.val();
        }
        self.securities[0].d.next = self.security.val();
        self.jobs[0].d.next = self.job.val();
        for stage in 1..READ_CLOCKS {
            self.securities[stage].d.next = self.securities[stage - 1].q.val();
        }
        for stage in 1..LAST_STAGE {
            self.jobs[stage].d.next = self.jobs[stage - 1].q.val();
        }
        self.jobs[LAST_STAGE].d.next = self.jobs[LAST_STAGE].q.val();
        self.meaning.next = self.ways[0].meaning.val() & self.ways[1].meaning.val();
        if self.flight.q.val().get_bit(LAST_STAGE - 1) {
            self.jobs[LAST_STAGE].d.next = self.jobs[LAST_STAGE - 1].q.val();
            self.jobs[LAST_STAGE].d.next.slot = self.meaning.val().get_bits::<16>(0);
            self.result.d.next = bit_cast::<80, 48>(self.meaning.val()) << 32;
        }
        self.binding.next = self.result.q.val().into();
        self.done.next = self.flight.q.val().get_bit(LAST_STAGE);
        self.found.next = self.jobs[LAST_STAGE].q.val();

        for way in 0..WAYS {
            self.ways[way].clock.next = self.clock.val();
            self.ways[way].security.next = self.security.val();
            self.ways[way].wanted.next = self.securities[READ_CLOCKS - 1].q.val();
            self.ways[way].write_bucket.next = self.bucket.q.val();
            self.ways[way].binding.next = self.stored.q.val();
            self.ways[way].write.next =
                self.forced.q.val() || (self.pending.q.val().get_bit(way) && !self.flight.q.val().get_bit(0));
        }
        if !self.flight.q.val().get_bit(0) {
            self.pending.d.next = 0.into();
        }
        self.wipe_bucket.next = self.binder.wipe_key.val().into();
        self.forced.d.next = self.binder.wiping.val();
        if self.binder.wiping.val() {
            self.bucket.d.next = self.wipe_bucket.val().get_bits::<BUCKET_BITS>(0);
            self.stored.d.next.security = 0.into();
            self.stored.d.next.slot = NO_SLOT.to_bits();
        } else if self.binder.write.val() {
            self.bucket.d.next = self.binder.place.val().get_bits::<BUCKET_BITS>(1);
            self.stored.d.next = self.binder.data.val().get_bits::<80>(0).into();
            self.pending.d.next = bits::<2>(1) << self.binder.place.val().get_bits::<1>(0);
        }
    }
}
