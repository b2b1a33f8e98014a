//! Messages in words, for the trace of a failing seed.

use crate::sbe::ilink::*;
use crate::sbe::{Block, Primitive};

/// An iLink frame's template and sequence numbers, for a trace.
pub fn describe(frame: &[u8]) -> String {
    macro_rules! first_of {
        ($($name:ident { $($field:ident),* }),*) => {
            None$(.or_else(|| $name::from_frame(frame).map(|sent| format!("{} {:?}", stringify!($name), [$(u64::from(sent.$field)),*]))))*
        };
    }
    let known = first_of!(
        Establish { uuid, next_seq_no },
        EstablishmentAck { next_seq_no },
        Sequence { next_seq_no },
        NotApplied { from_seq_no, msg_count },
        RetransmitRequest { from_seq_no, msg_count },
        Retransmission { from_seq_no, msg_count },
        BusinessReject { seq_num, ref_seq_num },
        ExecutionReportNew { seq_num, order_id, order_qty },
        ExecutionReportModify { seq_num, order_id, leaves_qty },
        ExecutionReportTradeOutright { seq_num, order_id, last_qty, leaves_qty },
        ExecutionReportCancel { seq_num, order_id },
        ExecutionReportTradeAddendumOutright { seq_num, order_id, exec_type, last_qty },
        ExecutionReportTradeSpread { seq_num, order_id, last_qty, leaves_qty },
        MassQuoteAck { seq_num, quote_id },
        QuoteCancelAck { seq_num, quote_id },
        NewOrderSingle { seq_num },
        OrderCancelReplaceRequest { seq_num },
        OrderCancelRequest { seq_num },
        MassQuote { seq_num, quote_id },
        QuoteCancel { seq_num },
        NewOrderCross { seq_num },
        PartyDetailsDefinitionRequest { seq_num }
    );
    known.unwrap_or_else(|| format!("template {}", u16::read(&mut &frame[6..]).unwrap_or(0)))
}
