//! Makes the reject that the exchange would send for a firm's message. None of this allocates.

use super::frames::{VERSION, after_root, append, append_group, group};
use super::layout::*;
use super::origin::Origin;
use super::quotes::{MassQuote, QuoteEntry, side_code};
use crate::bytes::padded;
use limitgate_gate::{Side, Verdict};

/// The oldest schema that is known.
const OLDEST: u16 = 5;

/// Appends an answer in the request's version of the schema, with every optional field absent.
macro_rules! begin {
    ($reject:expr, $name:ident, $request:expr, $out:expr) => {{
        let version = header::VERSION.get($request).clamp(OLDEST, VERSION);
        let frame =
            append($out, $name::TEMPLATE, if version > OLDEST { $name::BLOCK } else { $name::FIRST_BLOCK });
        header::VERSION.set(frame, version);
        $name::blank(frame);
        $name::SEQ_NUM.set(frame, $reject.number);
        $name::UUID.set(frame, $reject.uuid);
        $name::SENDING_TIME_EPOCH.set(frame, $reject.time);
        frame
    }};
}

/// Copies the fields of these names from a request to its answer.
macro_rules! echo {
    ($from:ident $request:expr => $to:ident $frame:expr; $($field:ident),* $(,)?) => {
        $($to::$field.set($frame, $from::$field.get($request));)*
    };
}

/// What every reject says.
pub struct Reject {
    pub uuid: u64,
    pub number: u32,
    /// In nanoseconds since 1970.
    pub time: u64,
    pub verdict: Verdict,
    pub text: [u8; 256],
}

/// CME's own code for an order that is refused for this reason, from its "Futures and Options Reject Codes".
fn order_code(verdict: Verdict) -> u16 {
    match verdict {
        Verdict::BelowLimit | Verdict::AboveLimit => 2137,
        Verdict::Closed | Verdict::Halted => 1003,
        Verdict::UnknownSymbol => 2047,
        _ => 7000,
    }
}

/// FIX's code for a quote: unknown symbol, exchange closed, invalid price, or other.
fn quote_code(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::UnknownSymbol => 1,
        Verdict::Closed | Verdict::Halted => 2,
        Verdict::BelowLimit | Verdict::AboveLimit => 8,
        _ => 99,
    }
}

impl Reject {
    /// It cannot be one of CME's, which are digits and colons.
    fn execution_id(&self) -> [u8; 40] {
        padded(format_args!("LG{}-{}", self.uuid, self.number))
    }

    /// Appends the reject of a new order, or of a replace.
    pub fn order(&self, request: &[u8], out: &mut Vec<u8>) {
        if header::TEMPLATE.get(request) == new_order::TEMPLATE {
            self.new_order(request, out)
        } else {
            self.replace(request, out)
        }
    }

    fn new_order(&self, request: &[u8], out: &mut Vec<u8>) {
        let frame = begin!(self, order_reject, request, out);
        echo!(new_order request => order_reject frame;
            SENDER_ID, CL_ORD_ID, PARTY_DETAILS_LIST_REQ_ID, PRICE, STOP_PX, ORDER_REQUEST_ID, LOCATION,
            SECURITY_ID, ORDER_QTY, MIN_QTY, DISPLAY_QTY, EXPIRE_DATE, ORD_TYPE, SIDE, TIME_IN_FORCE,
            MANUAL_ORDER_INDICATOR, EXEC_INST, EXECUTION_MODE, LIQUIDITY_FLAG, MANAGED_ORDER, SHORT_SALE_TYPE,
        );
        // The exchange reports a stop order as a stop-limit order, and has no code for the first.
        order_reject::ORD_TYPE.update(frame, |kind| if kind == b'3' { b'4' } else { kind });
        order_reject::TEXT.set(frame, self.text);
        order_reject::EXEC_ID.set(frame, self.execution_id());
        order_reject::TRANSACT_TIME.set(frame, self.time);
        order_reject::ORD_REJ_REASON.set(frame, order_code(self.verdict));
    }

    fn replace(&self, request: &[u8], out: &mut Vec<u8>) {
        let frame = begin!(self, replace_reject, request, out);
        echo!(replace request => replace_reject frame;
            SENDER_ID, CL_ORD_ID, PARTY_DETAILS_LIST_REQ_ID, ORDER_ID, ORDER_REQUEST_ID, LOCATION,
            MANUAL_ORDER_INDICATOR,
        );
        replace_reject::TEXT.set(frame, self.text);
        replace_reject::EXEC_ID.set(frame, self.execution_id());
        replace_reject::TRANSACT_TIME.set(frame, self.time);
        replace_reject::CXL_REJ_REASON.set(frame, order_code(self.verdict));
    }

    /// Appends a Business Reject. With no `refused` number, it says that the message has used none.
    pub fn business(&self, request: &[u8], refused: Option<u32>, out: &mut Vec<u8>) {
        use business_reject as to;
        /// FIX's reasons.
        const OTHER: u16 = 0;
        const UNSUPPORTED_TYPE: u16 = 3;
        let (frame, origin) = (begin!(self, business_reject, request, out), Origin::of(request));
        to::TEXT.set(frame, self.text);
        to::SENDER_ID.set(frame, origin.sender);
        to::PARTY_DETAILS_LIST_REQ_ID.set(frame, origin.party);
        to::BUSINESS_REJECT_REF_ID.set(frame, origin.request);
        to::LOCATION.set(frame, origin.location);
        to::REF_SEQ_NUM.set(frame, refused.unwrap_or(NO_U32));
        to::BUSINESS_REJECT_REASON
            .set(frame, if self.verdict == Verdict::Unsupported { UNSUPPORTED_TYPE } else { OTHER });
        to::REF_MSG_TYPE.set(frame, padded(origin.message_type));
        to::MANUAL_ORDER_INDICATOR.set(frame, origin.manual);
    }

    /// Appends the acknowledgement of party details on demand, which comes before the answer to their order.
    pub fn party_details(&self, request: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        let frame = begin!(self, party_details_ack, request, out);
        echo!(party_details request => party_details_ack frame;
            MEMO, AVG_PX_GROUP_ID, PARTY_DETAILS_LIST_REQ_ID, SELF_MATCH_PREVENTION_ID, CUST_ORDER_CAPACITY,
            CLEARING_ACCOUNT_TYPE, SELF_MATCH_PREVENTION_INSTRUCTION, AVG_PX_INDICATOR, CLEARING_TRADE_PRICE_TYPE,
            CMTA_GIVEUP_CD, CUST_ORDER_HANDLING_INST, LIST_UPDATE_ACTION, EXECUTOR, IDM_SHORT_CODE,
        );
        let mut rest = after_root(request).unwrap_or_default();
        for stride in [party_details::party_details::BLOCK, party_details::trd_reg_publications::BLOCK] {
            let (entries, after) = group(rest, stride).unwrap_or(([].chunks(1), &[]));
            let copies = append_group(out, start, stride, entries.len()).chunks_mut(stride);
            copies.zip(entries).for_each(|(copy, entry)| copy.copy_from_slice(&entry[..stride]));
            rest = after;
        }
    }

    /// Appends an acknowledgement that takes no entry of a mass quote, and lists the refused ones.
    pub fn quotes(&self, quote: MassQuote, refused: &[(QuoteEntry, Verdict)], out: &mut Vec<u8>) {
        let (request, start) = (quote.frame_head(), out.len());
        macro_rules! acknowledge {
            ($to:ident, $time:ident $(, $side:ident)?) => {{
                let frame = begin!(self, $to, request, out);
                echo!(mass_quote request => $to frame;
                    SENDER_ID, PARTY_DETAILS_LIST_REQ_ID, QUOTE_REQ_ID, LOCATION, QUOTE_ID, MANUAL_ORDER_INDICATOR,
                );
                $to::TEXT.set(frame, self.text);
                $to::$time.set(frame, self.time);
                $to::TOT_NO_QUOTE_ENTRIES.set(frame, refused.len() as u8);
                use $to::quote_entries as field;
                for (listed, (entry, verdict)) in append_group(out, start, field::BLOCK, refused.len()).chunks_mut(field::BLOCK).zip(refused) {
                    field::blank(listed);
                    field::QUOTE_ENTRY_ID.set(listed, entry.id);
                    field::SECURITY_ID.set(listed, entry.security);
                    field::QUOTE_SET_ID.set(listed, entry.set);
                    field::QUOTE_ENTRY_REJECT_REASON.set(listed, quote_code(*verdict));
                    $(field::$side.set(listed, side_code(entry.sides[0].map_or(Side::Buy, |quoted| quoted.side)));)?
                }
            }};
        }
        match header::TEMPLATE.get(request) {
            mass_quote::TEMPLATE => acknowledge!(quote_ack, REQUEST_TIME),
            _ => acknowledge!(one_sided_ack, TRANSACT_TIME, SIDE),
        }
    }
}

/// The ids of the entries that an acknowledgement of quotes lists as refused. Any other frame has none.
pub fn refused_entries(frame: &[u8]) -> impl Iterator<Item = u32> {
    let id = match header::TEMPLATE.get(frame) {
        quote_ack::TEMPLATE => Some(quote_ack::quote_entries::QUOTE_ENTRY_ID),
        one_sided_ack::TEMPLATE => Some(one_sided_ack::quote_entries::QUOTE_ENTRY_ID),
        _ => None,
    };
    let listed = id.zip(after_root(frame).and_then(|groups| group(groups, 0)));
    listed.into_iter().flat_map(|(id, (entries, _))| entries.map(move |entry| id.get(entry)))
}

/// Sets `PossRetransFlag` in a frame that [`Reject`] made.
pub fn mark_resent(frame: &mut [u8]) {
    let flag = match header::TEMPLATE.get(frame) {
        order_reject::TEMPLATE => order_reject::POSS_RETRANS_FLAG,
        replace_reject::TEMPLATE => replace_reject::POSS_RETRANS_FLAG,
        quote_ack::TEMPLATE => quote_ack::POSS_RETRANS_FLAG,
        one_sided_ack::TEMPLATE => one_sided_ack::POSS_RETRANS_FLAG,
        party_details_ack::TEMPLATE => party_details_ack::POSS_RETRANS_FLAG,
        _ => business_reject::POSS_RETRANS_FLAG,
    };
    flag.set(frame, 1);
}
