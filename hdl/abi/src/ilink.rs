//! What the hardware knows of iLink 3. The offsets are the [table's](crate::schema), and a test checks each
//! code against CME's schema.

use crate::schema::ilink::*;

crate::named! {
    /// The framing header's second half.
    MARKER = 0xcafe;
    /// iLink's schema id.
    SCHEMA = 8;
    /// Bytes before the body: the framing header and the message header.
    HEADER = 12;
    /// The longest frame that passes, in bytes.
    LONGEST = 4095;
    /// The shortest. No message of the schema is so short.
    SHORTEST = 25;
    /// Offset of `Price` in a judged body.
    PRICE = new_order::PRICE.offset;
    /// Offset of `OrderQty` in a judged body.
    QTY = new_order::ORDER_QTY.offset;
    /// Offset of `ClOrdID` in a judged body, and in a cancel's.
    ORDER_ID = new_order::CL_ORD_ID.offset;
    /// Template: Order Cancel Request.
    CANCEL = cancel::TEMPLATE as usize;
    /// Offset of `SecurityID` in its body.
    CANCEL_SECURITY = cancel::SECURITY_ID.offset;
    /// Offset of `SecurityID` in a judged body.
    SECURITY = new_order::SECURITY_ID.offset;
    /// Offset of `Side` in a judged body.
    SIDE = new_order::SIDE.offset;
    /// Offset of `SeqNum` in a judged body.
    NUMBER = new_order::SEQ_NUM.offset;
    /// Template: New Order Single.
    NEW_ORDER = new_order::TEMPLATE as usize;
    /// Offset of `StopPx` in its body.
    NEW_STOP = new_order::STOP_PX.offset;
    /// Offset of `DisplayQty` in its body. `ExpireDate`, `OrdType` and `TimeInForce` follow.
    NEW_DISPLAY_QTY = new_order::DISPLAY_QTY.offset;
    /// Template: Order Cancel Replace Request.
    REPLACE = replace::TEMPLATE as usize;
    /// Offset of `StopPx` in its body.
    REPLACE_STOP = replace::STOP_PX.offset;
    /// Offset of `DisplayQty` in its body. The same three fields follow.
    REPLACE_DISPLAY_QTY = replace::DISPLAY_QTY.offset;
    /// Template: Mass Quote.
    TWO_SIDED = mass_quote::TEMPLATE as usize;
    /// The length of its entries.
    TWO_SIDED_ENTRY = mass_quote::quote_entries::BLOCK;
    /// Template: Mass Quote Request, whose entries have one side.
    ONE_SIDED = one_sided_quote::TEMPLATE as usize;
    /// The length of its entries.
    ONE_SIDED_ENTRY = one_sided_quote::quote_entries::BLOCK;
    /// Template: New Order Cross.
    CROSS = cross::TEMPLATE as usize;
    /// Its root block, which ends with `SecurityID`.
    CROSS_BLOCK = cross::BLOCK;
    /// Offset of `Price` in its body.
    CROSS_PRICE = cross::PRICE.offset;
    /// The length of each of its sides.
    CROSS_ENTRY = cross::sides::BLOCK;
    /// Offset of `Side` in a side. `OrderQty` comes just before it.
    CROSS_SIDE = cross::sides::SIDE.offset;
    /// Template: Request for Cross, which has the same sides.
    REQUEST = request_for_cross::TEMPLATE as usize;
    /// Its root block, which ends with `SecurityID`.
    REQUEST_BLOCK = request_for_cross::BLOCK;
    /// Offset of `Price` in its body.
    REQUEST_PRICE = request_for_cross::PRICE.offset;
    /// `OrdType` of a market order with protection.
    MARKET = 0x31;
    /// `OrdType` of a limit order.
    LIMIT = 0x32;
    /// `OrdType` of a stop order with protection.
    STOP = 0x33;
    /// `OrdType` of a stop order with a limit.
    STOP_LIMIT = 0x34;
    /// `OrdType` of a market order whose rest becomes a limit order.
    MARKET_LIMIT = 0x4b;
    /// `TimeInForce` of an order that is good till cancelled.
    GOOD_TILL_CANCEL = 1;
    /// `TimeInForce` of an order that is good till a date.
    GOOD_TILL_DATE = 6;
    /// `Side` of a buy.
    BUY = 1;
    /// `Side` of a sell.
    SELL = 2;
}

// A replace and a cancel are read at a new order's offsets.
const _: () = assert!(
    replace::PRICE.offset == PRICE
        && replace::ORDER_QTY.offset == QTY
        && replace::SECURITY_ID.offset == SECURITY
        && replace::SIDE.offset == SIDE
        && replace::SEQ_NUM.offset == NUMBER
        && replace::CL_ORD_ID.offset == ORDER_ID
        && cancel::CL_ORD_ID.offset == ORDER_ID
);

// The hardware's reader takes these fields from fixed places in the nine bytes that it sees at a time.
const _: () = {
    use {mass_quote::quote_entries as two, one_sided_quote::quote_entries as one};
    assert!(PRICE == 0 && QTY == 8 && SECURITY == 12 && SIDE == 16);
    assert!(new_order::TIME_IN_FORCE.offset == NEW_DISPLAY_QTY + 7);
    assert!(replace::TIME_IN_FORCE.offset == REPLACE_DISPLAY_QTY + 7);
    assert!(two::BID_PX.offset == 0 && two::OFFER_PX.offset == 8 && two::SECURITY_ID.offset == 20);
    assert!(two::BID_SIZE.offset == 24 && two::OFFER_SIZE.offset == 28);
    assert!(one::SECURITY_ID.offset == 0 && one::PRICE.offset == 4);
    assert!(one::ORDER_QTY.offset == 12 && one::SIDE.offset == 16);
    assert!(cross::SECURITY_ID.offset + 4 == CROSS_BLOCK && cross::sides::ORDER_QTY.offset + 4 == CROSS_SIDE);
    assert!(request_for_cross::SECURITY_ID.offset + 4 == REQUEST_BLOCK);
};

/// The cancels of many orders or quotes.
pub const MASS_CANCELS: [u16; 5] = [
    quote_cancel::TEMPLATE,
    order_mass_action_request::TEMPLATE,
    quote_cancel_by_set::TEMPLATE,
    quote_cancel_by_group::TEMPLATE,
    quote_cancel_by_instrument::TEMPLATE,
];

/// A message that a firm may send.
#[derive(Clone, Copy, Debug)]
pub struct Template {
    /// The template id.
    pub id: u16,
    /// Its root block in schema version 5, or in 9 if it is newer than 5; later versions only add.
    pub block: u16,
    /// It carries a price to judge. Otherwise it cannot trade, and always passes.
    pub judged: bool,
}

macro_rules! templates {
    ($($name:ident: $judged:literal),*) => {
        [$(Template { id: $name::TEMPLATE, block: $name::FIRST_BLOCK as u16, judged: $judged }),*]
    };
}

/// The messages that have one order or none.
pub const TEMPLATES: [Template; 19] = templates![
    new_order: true, replace: true, negotiate: false, establish: false, sequence: false, terminate: false,
    retransmit_request: false, cancel: false, party_details: false, quote_cancel: false,
    order_mass_action_request: false, order_mass_status_request: false, order_status_request: false,
    party_list_request: false, request_for_quote: false, security_definition_request: false,
    quote_cancel_by_set: false, quote_cancel_by_group: false, quote_cancel_by_instrument: false
];

/// Those that have a group of orders. Any other template is refused.
pub const GROUPED: [Template; 4] =
    templates![mass_quote: true, one_sided_quote: true, cross: true, request_for_cross: true];
