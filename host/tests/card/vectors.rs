//! Both decoders against an outside one. `tests/data/test_wire.py` makes the vectors and runs this.

use super::{Pair, best_price};
use limitgate::{Side, Verdict};
use limitgate_engine::Kind;
use limitgate_globex::DisplayFactor;
use limitgate_globex::ilink::{self, Request};
use limitgate_globex::mdp::{self, Phase, Scope, Update};
use limitgate_market::News;
use serde::Deserialize;

/// The outside decoder gives prices as the wire has them.
const AS_SENT: DisplayFactor = DisplayFactor::ONE;

fn of_request(request: Request) -> Option<(Option<u32>, Kind)> {
    match request {
        Request::Order { security, side, price, qty, .. } => Some((
            Some(security),
            Kind::Order {
                side,
                price: price.map(|price| AS_SENT.to_points(price)),
                qty,
                tif: Default::default(),
                more: None,
            },
        )),
        Request::Cancel { security, .. } => Some((security, Kind::Cancel)),
        Request::Refused(verdict) => Some((None, Kind::Refused(verdict))),
        Request::Harmless { .. } => None,
    }
}

fn of_update(update: Update) -> Option<(Option<u32>, Kind)> {
    let (security, kind) = match update {
        Update::Top { security, side, top } => {
            (security, Kind::Best { side, price: best_price(side, top, AS_SENT) })
        }
        Update::Trade { security, price, qty } => {
            (security, Kind::Trade { price: AS_SENT.to_points(price), qty })
        }
        Update::Limits { security, low, high } => {
            let [low, high] = [low, high].map(|price| price.map(|price| AS_SENT.to_points(price)));
            (security, Kind::News(News::Band { low, high }))
        }
        Update::Status { scope: Scope::Security(security), phase: Phase::In(state) } => {
            (security, Kind::News(News::Status(state)))
        }
        _ => return None,
    };
    Some((Some(security), kind))
}

#[test]
#[ignore = "needs CME's schemas; `make test-data` runs it"]
fn every_template_of_every_schema_is_sorted() {
    let templates: Vec<(String, usize, String)> =
        serde_json::from_slice(&std::fs::read(std::env::var("LIMITGATE_VECTORS").unwrap()).unwrap()).unwrap();
    for (schema, template, expected) in templates {
        let sort = match schema.starts_with("ilink") {
            true => ilink::sort(template).map(|sort| format!("{sort:?}")),
            false => mdp::sort(template).map(|sort| format!("{sort:?}")),
        };
        let sort = sort.unwrap_or_else(|| panic!("template {template} of {schema} is not sorted"));
        assert!(
            expected.split('|').any(|expected| expected == sort),
            "template {template} of {schema} is {sort}, not {expected}"
        );
    }
}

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
            assert_eq!(Vec::from_iter(of_request(ilink::decode(&bytes))), events);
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
        let decoded = pair.feed(&[bytes]).unwrap().into_iter().filter_map(of_update);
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
