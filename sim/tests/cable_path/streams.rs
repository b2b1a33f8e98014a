//! Seeded streams, cut anywhere, with the faults of a real network.

use crate::cable::*;
use fastrand::Rng;
use limitgate_driver::Card;
use limitgate_sim::CableCard;

/// One session's messages, whether each must be refused, and what the exchange has of them.
struct Stream {
    firm: Connection,
    messages: Vec<(Vec<u8>, bool)>,
    bytes: Vec<u8>,
    sent: usize,
    received: Vec<u8>,
}

fn any_message(rng: &mut Rng) -> (Vec<u8>, bool) {
    let (price, stop) = (rng.i64(80..220), if rng.bool() { NO_PRICE } else { rng.i64(90..210) });
    let mut order = order_of(rng.bool(), FUTURE, rng.u8(1..=2), price, stop);
    let at = site(&order);
    rng.fill(&mut order[at..at + 6]);
    match rng.u8(..6) {
        0 => (cancel(), false),
        1 => (message(506, 14 + rng.usize(..20)), false),
        _ => (order, [price, stop].iter().any(|&price| price != NO_PRICE && !(100..=200).contains(&price))),
    }
}

impl Stream {
    fn new(place: u16, rng: &mut Rng) -> Self {
        let firm = Connection { tags: rng.usize(..3), has_options: rng.bool(), ..Connection::new(place) };
        let messages: Vec<_> = (0..100).map(|_| any_message(rng)).collect();
        let bytes = messages.iter().flat_map(|(bytes, _)| bytes.clone()).collect();
        Self { firm, messages, bytes, sent: 0, received: Vec::new() }
    }

    /// Takes a segment as the exchange would, and checks that what it has seen before is the same.
    fn receive(&mut self, offset: usize, bytes: &[u8]) {
        let old = bytes.len().min(self.received.len() - offset);
        assert_eq!(bytes[..old], self.received[offset..offset + old]);
        self.received.extend(&bytes[old..]);
    }
}

fn run(card: &mut Card<CableCard>, seed: u64) {
    let (mut rng, mut recorded) = (Rng::with_seed(seed), Vec::new());
    let longest = [9, 60, 300, 1400][seed as usize % 4];
    let mut streams: Vec<_> = (0..4).map(|place| Stream::new(4 * seed as u16 + place, &mut rng)).collect();
    streams.iter().for_each(|stream| _ = stream.firm.open(card));
    card.bus().outbound.stall(if seed < 4 { 0 } else { 30 }, seed);
    while streams.iter().any(|stream| stream.sent < stream.bytes.len()) {
        // Each is a session's place, an offset in its stream, and whether the exchange can take the frame.
        let (mut expected, mut queued) = (Vec::new(), 0);
        while queued < 1500 {
            let (place, fault) = (rng.usize(..4), rng.u8(..12));
            let stream = &mut streams[place];
            let offset = match fault {
                0 | 1 => stream.sent.saturating_sub(rng.usize(..2 * longest)),
                2 => stream.sent + rng.usize(1..99),
                _ => stream.sent,
            };
            let end = stream.bytes.len().min(offset + rng.usize(1..=longest));
            let mut frame = stream.firm.segment(offset, stream.bytes.get(offset..end).unwrap_or_default());
            queued += frame.len();
            if offset >= end {
                continue;
            }
            *frame.last_mut().unwrap() ^= u8::from(fault == 3);
            if fault == 4 {
                card.bus().outbound.send_bad(&frame)
            } else {
                card.bus().outbound.send(&frame)
            }
            if fault != 2 {
                expected.push((place, offset, fault));
            }
            stream.sent = if (2..=4).contains(&fault) { stream.sent } else { stream.sent.max(end) };
        }
        let mut got = pass(card, &[]).into_iter().peekable();
        for (place, offset, fault) in expected {
            let is_damaged =
                |frame: &limitgate_sim::Departure| frame.is_bad || payload(&frame.bytes).is_none();
            match fault {
                // A changed byte may spoil a message's header, and then the frame is dropped.
                3 => _ = got.next_if(|frame| payload(&frame.bytes).is_none()),
                4 => assert!(got.next().unwrap().is_bad, "seed {seed}"),
                _ => {
                    let frame = got.next().filter(|frame| !is_damaged(frame));
                    let frame = frame.unwrap_or_else(|| panic!("seed {seed}: {:?}", tallies(card)));
                    streams[place].receive(offset, &payload(&frame.bytes).unwrap());
                }
            }
        }
        assert_eq!(got.next(), None, "seed {seed}");
        streams.iter().for_each(|stream| card.bus().inbound.send(&stream.firm.receipt(stream.sent)));
        card.bus().drain();
        recorded.extend(records(card));
    }
    for (stream, place) in streams.iter().zip(4 * seed..) {
        let own: Vec<_> =
            recorded.iter().filter(|segment| segment.header.session == place).cloned().collect();
        assert_eq!(Vec::from_iter(own.iter().flat_map(|segment| segment.bytes.clone())), stream.bytes);
        let (mut rest, mut verdicts) = (&stream.received[..], verdicts(&own).into_iter());
        for (sent, is_refused) in &stream.messages {
            assert_eq!(was_refused(sent, rest.split_off(..sent.len()).unwrap()), *is_refused, "seed {seed}");
            assert!(sent.len() < 128 || passes(verdicts.next().unwrap()) != *is_refused, "seed {seed}");
        }
        assert_eq!(verdicts.next(), None);
    }
}

#[test]
fn the_exchange_gets_each_stream_whole_with_only_its_bad_orders_changed() {
    let mut card = card();
    (0..8).for_each(|seed| run(&mut card, seed));
}

#[test]
fn an_order_may_be_cut_after_any_byte() {
    let mut card = card();
    let (firm, mut offset) = (Connection::new(0).open(&mut card), 0);
    for order in [buy(99), buy(100), order_of(true, FUTURE, 2, 201, 0)] {
        for cut in 1..order.len() {
            let got = pass(
                &mut card,
                &[firm.segment(offset, &order[..cut]), firm.segment(offset + cut, &order[cut..])],
            );
            let got: Vec<_> = got.iter().flat_map(|frame| payload(&frame.bytes).unwrap()).collect();
            assert_eq!(was_refused(&order, &got), order != buy(100), "cut at {cut}");
            offset += order.len();
        }
    }
}
