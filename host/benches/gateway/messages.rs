//! Numbers the frames of one session. The answers are those of the rehearsal's exchange.

use crate::stage::OPEN;
use limitgate::{Side, TimeInForce};
use limitgate_globex::encode;
use limitgate_globex::ilink::frames::{append, copy, number_field};
use limitgate_globex::ilink::layout::{establish, establishment_ack, header, new_order, response};
use limitgate_rehearsal::{Book, FUTURE, on_wire};

const UUID: u64 = 0;

pub struct Messages {
    /// A fill-and-kill order that finds nothing to fill, and so has two reports.
    order: Vec<u8>,
    pub book: Book,
    /// How many business messages the firm has sent, and the exchange.
    pub sent: u32,
    answered: u32,
}

impl Default for Messages {
    fn default() -> Self {
        let mut order =
            encode::ilink::new_order(FUTURE, Side::Buy, Some(on_wire(4700)), 1, "order0000000000");
        new_order::TIME_IN_FORCE.set(&mut order, TimeInForce::Ioc.fix_code());
        Self { order, book: Book::new(OPEN), sent: 0, answered: 0 }
    }
}

impl Messages {
    pub fn establish(out: &mut Vec<u8>) {
        let request = append(out, establish::TEMPLATE, establish::BLOCK);
        establish::SESSION.set(request, *b"ABC");
        establish::FIRM.set(request, *b"123\0\0");
        establish::NEXT_SEQ_NO.set(request, 1);
    }

    /// Appends a business message under the firm's next number.
    pub fn number<'a>(&mut self, frame: &[u8], out: &'a mut Vec<u8>) -> &'a mut [u8] {
        self.sent += 1;
        let sent = copy(out, frame);
        number_field(frame).unwrap().set(sent, self.sent);
        sent
    }

    /// Appends a buy with an id of its own. Its request id is its sequence number.
    pub fn order(&mut self, out: &mut Vec<u8>) {
        self.sent += 1;
        let (order, number) = (copy(out, &self.order), self.sent);
        new_order::SEQ_NUM.set(order, number);
        new_order::ORDER_REQUEST_ID.set(order, number.into());
        new_order::CL_ORD_ID.update(order, |mut id| {
            id[5..15].iter_mut().rev().fold(number, |rest, digit| {
                *digit = b'0' + (rest % 10) as u8;
                rest / 10
            });
            id
        });
    }

    /// Appends a report under the exchange's next number.
    pub fn report(&mut self, report: &[u8], out: &mut Vec<u8>) {
        self.answered += 1;
        response::SEQ_NUM.set(copy(out, report), self.answered);
    }

    /// Appends the exchange's answers.
    pub fn answer(&mut self, request: &[u8], out: &mut Vec<u8>) {
        if header::TEMPLATE.get(request) == establish::TEMPLATE {
            let answer = append(out, establishment_ack::TEMPLATE, establishment_ack::BLOCK);
            establishment_ack::NEXT_SEQ_NO.set(answer, 1);
        } else if number_field(request).is_some() {
            for (_, report) in self.book.take(UUID, request) {
                self.report(&report, out);
            }
        }
    }
}
