//! Both decoders against an outside one. `tests/data/test_wire.py` makes the vectors and runs this.

use super::Pair;
use crate::event::Kind;
use crate::input::ilink::decode_frame;
use crate::input::mdp::Subject;
use crate::{Side, Verdict};
use serde::Deserialize;

#[derive(Deserialize)]
struct Vector {
    is_packet: bool,
    bytes: Vec<u8>,
    /// What the outside decoder found: each security id, and its event as a journal would have it.
    events: Vec<(Option<u32>, Kind)>,
}

/// The hardware shows a price by its verdict or lock at a limit there, and one unit beyond.
#[test]
#[ignore = "needs CME's schemas and captures; `make test-data` runs it"]
fn the_outside_decoder_agrees() {
    let vectors: Vec<Vector> =
        serde_json::from_slice(&std::fs::read(std::env::var("LIMITGATE_VECTORS").unwrap()).unwrap()).unwrap();
    for Vector { is_packet, bytes, events } in vectors {
        let mut pair =
            Pair::new(events.iter().flat_map(|event| event.0).collect::<std::collections::BTreeSet<_>>());
        if !is_packet {
            assert_eq!(
                Vec::from_iter(decode_frame(&bytes).map(|message| (message.security, message.kind))),
                events
            );
            pair.judge(std::slice::from_ref(&bytes));
            if let [(Some(id), Kind::Order { price: Some(price), .. })] = events[..] {
                for (shift, verdict) in
                    [(1, Verdict::BelowLimit), (0, Verdict::Accept), (-1, Verdict::AboveLimit)]
                {
                    pair.limit(id, price.nanos() + shift, price.nanos() + shift);
                    assert_eq!(pair.judge(std::slice::from_ref(&bytes)), [verdict]);
                }
            }
            continue;
        }
        pair.restore(u32::from_le_bytes(*bytes.first_chunk().unwrap()));
        let decoded =
            pair.feed(&[bytes]).unwrap().into_iter().map(|(subject, kind)| {
                (if let Subject::Security(id) = subject { Some(id) } else { None }, kind)
            });
        assert_eq!(decoded.collect::<Vec<_>>(), events);
        let mut probed = Vec::new();
        for event in events.iter().rev() {
            if let &(Some(id), Kind::Best { side, price: Some(price) }) = event
                && !probed.contains(&(id, side))
            {
                probed.push((id, side));
                for (shift, locked) in [(0, true), (if side == Side::Sell { -1 } else { 1 }, false)] {
                    pair.limit(id, price.nanos() + shift, price.nanos() + shift);
                    assert_eq!(pair.locked(id, side), locked);
                }
            }
        }
    }
}
