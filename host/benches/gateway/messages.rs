//! The frames of a session whose exchange does the least it can, and checks nothing.

use limitgate::Side;
use limitgate_globex::encode;
use limitgate_globex::ilink::frames::{append, append_group, copy, number_field};
use limitgate_globex::ilink::layout::*;
use limitgate_rehearsal::{FUTURE, on_wire};

pub struct Messages {
    order: Vec<u8>,
    /// How many business messages the firm has sent, and the exchange.
    pub sent: u32,
    answered: u32,
}

impl Default for Messages {
    fn default() -> Self {
        let order = encode::ilink::new_order(FUTURE, Side::Buy, Some(on_wire(4700)), 1, "order0000000000");
        Self { order, sent: 0, answered: 0 }
    }
}

impl Messages {
    pub fn establish(out: &mut Vec<u8>) {
        establish::NEXT_SEQ_NO.set(append(out, establish::TEMPLATE, establish::BLOCK), 1);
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

    /// Appends the exchange's answer. An order is acknowledged and then ends, as a fill-and-kill order does that
    /// finds nothing to fill.
    pub fn answer(&mut self, request: &[u8], out: &mut Vec<u8>) {
        macro_rules! report {
            ($name:ident) => {{
                self.answered += 1;
                let report = append(out, $name::TEMPLATE, $name::BLOCK);
                $name::SEQ_NUM.set(report, self.answered);
                report
            }};
        }
        macro_rules! of_order {
            ($name:ident) => {{
                let report = report!($name);
                $name::CL_ORD_ID.set(report, new_order::CL_ORD_ID.get(request));
                $name::ORDER_ID.set(report, new_order::ORDER_REQUEST_ID.get(request));
                $name::SECURITY_ID.set(report, FUTURE);
                $name::SIDE.set(report, new_order::SIDE.get(request));
                $name::ORDER_QTY.set(report, 1);
            }};
        }
        match header::TEMPLATE.get(request) {
            establish::TEMPLATE => establishment_ack::NEXT_SEQ_NO
                .set(append(out, establishment_ack::TEMPLATE, establishment_ack::BLOCK), 1),
            new_order::TEMPLATE => {
                of_order!(execution_report_new);
                of_order!(execution_report_elimination);
            }
            mass_quote::TEMPLATE => {
                let start = out.len();
                quote_ack::QUOTE_ID.set(report!(quote_ack), mass_quote::QUOTE_ID.get(request));
                append_group(out, start, quote_ack::quote_entries::BLOCK, 0);
            }
            _ => {}
        }
    }
}
