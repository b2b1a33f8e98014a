//! Who sent a business message, and the id by which an answer names it.

use super::layout::*;

/// Each part is absent, in the schema's own way, if the message has no such field.
pub struct Origin {
    /// Tag 5392, the operator's id.
    pub sender: [u8; 20],
    pub location: [u8; 5],
    pub party: u64,
    /// The message's own id, such as `OrderRequestID` or `QuoteID`.
    pub request: u64,
    pub manual: u8,
    /// FIX's type of message.
    pub message_type: &'static str,
}

impl Origin {
    #[inline]
    pub fn of(frame: &[u8]) -> Self {
        let block = usize::from(header::BLOCK.get(frame));
        let absent = Self {
            sender: [0; 20],
            location: [0; 5],
            party: NO_U64,
            request: NO_U64,
            manual: u8::MAX,
            message_type: "",
        };
        macro_rules! origins {
            ($($name:ident $message_type:literal $id:ident $($party:ident)?;)*) => {
                match header::TEMPLATE.get(frame) {
                    $($name::TEMPLATE => Self {
                        sender: $name::SENDER_ID.get(frame),
                        location: $name::LOCATION.get(frame),
                        party: [$($name::$party.get(frame),)? NO_U64][0],
                        request: if block < $name::$id.end() { NO_U64 } else { $name::$id.get(frame).into() },
                        manual: $name::MANUAL_ORDER_INDICATOR.get(frame),
                        message_type: $message_type,
                    },)*
                    _ => absent,
                }
            };
        }
        origins! {
            new_order "D" ORDER_REQUEST_ID PARTY_DETAILS_LIST_REQ_ID;
            replace "G" ORDER_REQUEST_ID PARTY_DETAILS_LIST_REQ_ID;
            cancel "F" ORDER_REQUEST_ID PARTY_DETAILS_LIST_REQ_ID;
            mass_quote "i" QUOTE_ID PARTY_DETAILS_LIST_REQ_ID;
            one_sided_quote "i" QUOTE_ID PARTY_DETAILS_LIST_REQ_ID;
            quote_cancel "Z" QUOTE_ID PARTY_DETAILS_LIST_REQ_ID;
            quote_cancel_by_set "Z" QUOTE_ID PARTY_DETAILS_LIST_REQ_ID;
            quote_cancel_by_group "Z" QUOTE_ID PARTY_DETAILS_LIST_REQ_ID;
            quote_cancel_by_instrument "Z" QUOTE_ID PARTY_DETAILS_LIST_REQ_ID;
            order_mass_action_request "CA" ORDER_REQUEST_ID PARTY_DETAILS_LIST_REQ_ID;
            order_mass_status_request "AF" MASS_STATUS_REQ_ID PARTY_DETAILS_LIST_REQ_ID;
            order_status_request "H" ORD_STATUS_REQ_ID PARTY_DETAILS_LIST_REQ_ID;
            execution_ack "BN" ORDER_ID PARTY_DETAILS_LIST_REQ_ID;
            request_for_quote "R" QUOTE_REQ_ID PARTY_DETAILS_LIST_REQ_ID;
            security_definition_request "c" SECURITY_REQ_ID PARTY_DETAILS_LIST_REQ_ID;
            cross "s" ORDER_REQUEST_ID;
            request_for_cross "s" ORDER_REQUEST_ID;
        }
    }
}
