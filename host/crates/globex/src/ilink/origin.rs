//! Who sent a business message, and the id by which an answer names it.

use super::field::Field;
use super::layout::{NO_U64, header};

/// Each part is absent, in the schema's own way, if the template has no such field.
pub struct Origin {
    /// Tag 5392, the operator's id.
    pub sender: [u8; 20],
    pub location: [u8; 5],
    /// `PartyDetailsListReqID`.
    pub party: u64,
    /// `OrderRequestID`; of a mass quote, its `QuoteID`.
    pub request: u64,
    pub manual: u8,
}

impl Origin {
    #[inline]
    pub fn of(frame: &[u8]) -> Self {
        let template = header::TEMPLATE.get(frame);
        // The offsets of the sender, the location, the party, the request and the manual flag.
        let (sender, location, party, request, manual) = match template {
            514 => (21, 93, Some(61), 69, 110),
            515 => (21, 101, Some(61), 85, 118),
            516 => (21, 77, Some(8), 61, 16),
            517 | 567 => (21, 49, Some(0), 54, 16),
            528 | 568 => (21, 41, Some(0), 46, 16),
            529 | 530 => (21, 55, Some(0), 8, 16),
            533 | 560 => (21, 57, Some(0), 8, 16),
            539 => (67, 95, Some(0), 8, 100),
            543 => (21, 49, Some(0), 8, 16),
            544 => (21, 65, None, 8, 16),
            566 => (21, 58, None, 8, 16),
            _ => {
                return Self {
                    sender: [0; 20],
                    location: [0; 5],
                    party: NO_U64,
                    request: NO_U64,
                    manual: u8::MAX,
                };
            }
        };
        let block = usize::from(header::BLOCK.get(frame));
        let id = match template {
            517 | 567 | 528 | 568 => Field::<u32>::in_body(request).get(frame).into(),
            _ => Field::in_body(request).get(frame),
        };
        Self {
            sender: Field::in_body(sender).get(frame),
            location: Field::in_body(location).get(frame),
            party: party.filter(|&at| at < block).map_or(NO_U64, |at| Field::in_body(at).get(frame)),
            request: if request < block { id } else { NO_U64 },
            manual: Field::in_body(manual).get(frame),
        }
    }
}
