//! iLink 3 frames: the software twin of `hdl/src/ilink.rs`.

use crate::event::{Id, Kind};
use crate::gate::{Side, Verdict};
use crate::price::Price;
use crate::symbol::decode;
use limitgate_abi::ilink::*;

/// The hardware needs four beats to know a frame, and no message is shorter.
const SHORTEST: usize = 25;

/// The little-endian bytes at an offset; those past the end read as zero.
pub fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    bytes.get(at..).and_then(<[u8]>::first_chunk).copied().unwrap_or([0; N])
}

pub fn short(bytes: &[u8], at: usize) -> usize {
    u16::from_le_bytes(field(bytes, at)).into()
}

/// The length of the frame that these bytes begin, if its framing header is sound.
pub fn frame_length(bytes: &[u8]) -> Option<usize> {
    Some(short(bytes, 0)).filter(|&length| short(bytes, 2) == MARKER && length >= HEADER)
}

pub fn template(frame: &[u8]) -> usize {
    short(frame, 6)
}

/// What a frame asks of the gate.
#[derive(Debug, PartialEq)]
pub struct Message {
    pub kind: Kind,
    pub security: Option<u32>,
    pub id: Id,
}

/// `None` for a message that passes with no verdict to show, such as a heartbeat.
pub fn decode_frame(frame: &[u8]) -> Option<Message> {
    let refused = |verdict| Some(Message { kind: Kind::Refused(verdict), security: None, id: Id::None });
    let block = short(frame, 4);
    if frame_length(frame) != Some(frame.len())
        || !(SHORTEST..=LONGEST).contains(&frame.len())
        || frame.len() < HEADER + block
    {
        return refused(Verdict::Malformed);
    }
    let known =
        TEMPLATES.iter().find(|known| usize::from(known.id) == template(frame) && short(frame, 8) == SCHEMA);
    let Some(known) = known else { return refused(Verdict::Unsupported) };
    let body = &frame[HEADER..];
    if block < known.block.into() || (known.judged && body.len() != block) {
        return refused(Verdict::Malformed);
    }
    let security = |at| Some(u32::from_le_bytes(field(body, at)));
    let id = || {
        let text = field::<20>(body, ORDER_ID);
        Id::Text(decode(text.split(|&byte| byte == 0).next().unwrap_or_default()).into())
    };
    let side = match usize::from(body.get(SIDE).copied().unwrap_or(0)) {
        _ if usize::from(known.id) == CANCEL => {
            return Some(Message { kind: Kind::Cancel, security: security(CANCEL_SECURITY), id: id() });
        }
        _ if MASS_CANCELS.contains(&known.id) => {
            return Some(Message { kind: Kind::Cancel, security: None, id: Id::None });
        }
        _ if !known.judged => return None,
        BUY => Side::Buy,
        SELL => Side::Sell,
        _ => return refused(Verdict::Malformed),
    };
    let (price, qty) =
        (Price::from_wire(i64::from_le_bytes(field(body, PRICE))), u32::from_le_bytes(field(body, QTY)));
    Some(Message { kind: Kind::Order { side, price, qty }, security: security(SECURITY), id: id() })
}
