//! Turns the serial protocol's requests into register accesses, one at a time.

use crate::records::records;
use limitgate_abi::serial;
use rust_hdl::prelude::*;

/// The bit of `count` that is set once all eight bytes of a request have come.
const WHOLE_REQUEST_BIT: usize = 3;
/// The bit of `quiet` that is set once a partial request is to be dropped.
const TIMEOUT_BIT: usize = 20;
/// Four bytes of data, and a check byte.
const REPLY_BYTES: usize = 5;

records! {
    Request {
        operation: 8,
        address: 16,
        word: 32,
        check: 8,
    }
    Arriving {
        rest: 56,
        newest: 8,
    }
}

#[derive(LogicBlock, Default)]
pub struct Bridge {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub received: Signal<In, bool>,
    pub octet_in: Signal<In, Bits<8>>,
    pub send: Signal<Out, bool>,
    pub octet_out: Signal<Out, Bits<8>>,
    pub sender_busy: Signal<In, bool>,
    /// Each pulses once; the address and the word then hold until the next request.
    pub read: Signal<Out, bool>,
    pub write: Signal<Out, bool>,
    pub address: Signal<Out, Bits<16>>,
    pub word: Signal<Out, Bits<32>>,
    pub done: Signal<In, bool>,
    pub result: Signal<In, Bits<32>>,
    bytes: Signal<Local, Bits<64>>,
    request: Signal<Local, Request>,
    arriving: DFF<Arriving>,
    count: DFF<Bits<4>>,
    sum: DFF<Bits<8>>,
    quiet: DFF<Bits<21>>,
    reading: DFF<bool>,
    writing: DFF<bool>,
    is_write: DFF<bool>,
    word_written: DFF<Bits<32>>,
    finished: DFF<bool>,
    fetched: DFF<Bits<32>>,
    reply: DFF<Bits<32>>,
    reply_sum: DFF<Bits<8>>,
    /// A one for each byte still to send.
    reply_left: DFF<Bits<REPLY_BYTES>>,
}

impl Logic for Bridge {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            arriving,
            count,
            sum,
            quiet,
            reading,
            writing,
            is_write,
            word_written,
            finished,
            fetched
        );
        dff_setup!(self, clock, reply, reply_sum, reply_left);
        self.bytes.next = self.arriving.q.val().into();
        self.request.next = self.bytes.val().into();
        self.read.next = self.reading.q.val();
        self.write.next = self.writing.q.val();
        self.address.next = self.request.val().address;
        self.word.next = self.request.val().word;

        self.quiet.d.next = self.quiet.q.val() + 1;
        if self.reset.val()
            || self.count.q.val().get_bit(WHOLE_REQUEST_BIT)
            || self.quiet.q.val().get_bit(TIMEOUT_BIT)
        {
            self.count.d.next = 0.into();
            self.sum.d.next = 0.into();
        }
        if self.received.val() {
            self.arriving.d.next.rest = self.bytes.val().get_bits::<56>(8);
            self.arriving.d.next.newest = self.octet_in.val();
            self.count.d.next = self.count.q.val() + 1;
            self.sum.d.next = self.sum.q.val() ^ self.octet_in.val();
            self.quiet.d.next = 0.into();
        }
        self.word_written.d.next = self.request.val().word;
        self.is_write.d.next = self.request.val().operation.index() == serial::WRITE;
        self.reading.d.next = false;
        self.writing.d.next = false;
        if self.count.q.val().get_bit(WHOLE_REQUEST_BIT) && (self.sum.q.val().index() == serial::CHECK) {
            self.reading.d.next = self.request.val().operation.index() == serial::READ;
            self.writing.d.next = self.request.val().operation.index() == serial::WRITE;
        }

        self.send.next = self.reply_left.q.val().get_bit(0);
        self.octet_out.next = self.reply_sum.q.val();
        if self.reply_left.q.val().get_bit(1) {
            self.octet_out.next = self.reply.q.val().get_bits::<8>(0);
        }
        if self.reply_left.q.val().get_bit(0) && !self.sender_busy.val() {
            self.reply.d.next = self.reply.q.val() >> 8;
            self.reply_sum.d.next = self.reply_sum.q.val() ^ self.reply.q.val().get_bits::<8>(0);
            self.reply_left.d.next = self.reply_left.q.val() >> 1;
        }
        self.finished.d.next = self.done.val();
        self.fetched.d.next = self.result.val();
        if self.is_write.q.val() {
            self.fetched.d.next = self.word_written.q.val();
        }
        if self.finished.q.val() {
            self.reply.d.next = self.fetched.q.val();
            self.reply_sum.d.next = serial::CHECK.to_bits();
            self.reply_left.d.next = !bits::<REPLY_BYTES>(0);
        }
    }
}
