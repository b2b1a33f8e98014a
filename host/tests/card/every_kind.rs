//! Seeded orders of every kind against seeded entries: the card's cable and its stream, each beside software.

use crate::SimulatedBus;
use etherparse::PacketBuilder;
use fastrand::Rng;
use limitgate::{
    Entry, FullOrder, Limits, OrderKind, Price, Side, Slot, SoftwareGate, State, TimeInForce, Verdict,
};
use limitgate_driver::{Bus, Card, Flows, OrderNetwork};
use limitgate_engine::backend::{Binding, CardGate, Gate, Load};
use limitgate_globex::encode::ilink::{cross, mass_quote, order};
use limitgate_globex::{DisplayFactor, WirePrice};
use limitgate_sim::CableCard;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

const SECURITIES: u32 = 96;

#[derive(Clone, Default)]
struct CableBus(Rc<RefCell<CableCard>>);

impl Bus for CableBus {
    fn read(&mut self, offset: usize) -> limitgate_driver::Result<u32> {
        self.0.borrow_mut().read(offset)
    }

    fn write(&mut self, offset: usize, value: u32) -> limitgate_driver::Result<()> {
        self.0.borrow_mut().write(offset, value)
    }
}

impl CableBus {
    /// Returns the payload as the exchange gets it. With none, it sends a SYN.
    fn send(&self, sequence: u32, payload: &[u8]) -> Vec<u8> {
        let ip = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4([192, 0, 2, 10], [198, 51, 100, 1], 9);
        let (tcp, mut frame, mut card) = (ip.tcp(7, 9000, sequence, 999), Vec::new(), self.0.borrow_mut());
        if payload.is_empty() { tcp.syn() } else { tcp.ack(6) }.write(&mut frame, payload).unwrap();
        card.outbound.send(&frame);
        card.drain();
        card.outbound.departed.pop().unwrap().bytes.split_off(54)
    }
}

/// Every state, with each way of treating its limits.
fn loads() -> Vec<Load> {
    let load = |(place, slot): (usize, Slot)| {
        let limits =
            (place / 6 % 4 != 0).then(|| Limits::new(Price::from_nanos(100), Price::from_nanos(200)));
        let mut entry = Entry::new(State::ALL[place % 6], limits).allow_passive(place / 24 % 2 == 1);
        entry.binds_good_till = place >= 48;
        Load { slot, entry, factor: Some(DisplayFactor::ONE) }
    };
    Slot::all().take(SECURITIES as usize).enumerate().map(load).collect()
}

fn load(gate: &mut CardGate) {
    gate.commit(&loads()).unwrap();
    for (security, slot) in (0..SECURITIES).zip(Slot::all()) {
        gate.bind(security, Some(Binding::Slot(slot, DisplayFactor::ONE))).unwrap();
    }
}

fn any_order(rng: &mut Rng) -> FullOrder<'static, u32, WirePrice> {
    let (kind, tif, shape) = (OrderKind::ALL[rng.usize(..4)], TimeInForce::ALL[rng.usize(..5)], rng.u8(..6));
    let (security, side) = (rng.u32(..SECURITIES + 2), [Side::Buy, Side::Sell][rng.usize(..2)]);
    let mut price = || WirePrice::new([99, 100, 150, 150, 200, 201][rng.usize(..6)]);
    let plain = FullOrder { kind, ..FullOrder::new(security, side, 1, price()) };
    match kind {
        OrderKind::Quote => FullOrder { side: Side::Buy, other_price: price(), ..plain },
        OrderKind::Cross => plain,
        _ => FullOrder {
            tif,
            price: plain.price.filter(|_| shape % 3 != 0),
            stop: price().filter(|_| shape < 2),
            ..plain
        },
    }
}

#[test]
fn the_cable_and_the_stream_give_softwares_verdict_on_every_kind_of_order() {
    let (cable, stream, mut software) =
        (CableBus::default(), SimulatedBus::default(), SoftwareGate::default());
    let mut gates =
        [CardGate::new(Card::open(Box::new(cable.clone()) as Box<dyn Bus>).unwrap()).unwrap(), stream.gate()];
    gates.iter_mut().for_each(load);
    software.load(&Vec::from_iter(loads().iter().map(|load| (load.slot, load.entry))));
    let session = ["192.0.2.10=198.51.100.1:9000".parse().unwrap()];
    let mut flows = Flows::new(session.into(), Vec::new(), OrderNetwork::around(&session)).unwrap();
    flows.rewrites = u16::MAX;
    gates[0].card().list(&flows).unwrap();
    cable.send(0, &[]);

    let (mut rng, mut sequence, mut seen) = (Rng::with_seed(26), 1, BTreeSet::new());
    for _ in 0..2500 {
        let asked = any_order(&mut rng);
        let frame = match (asked.kind, asked.price) {
            (OrderKind::Cross, Some(price)) => cross(asked.instrument, price, 1, ["a", "b"]),
            (OrderKind::Quote, bid) => {
                mass_quote(1, &[(asked.instrument, [bid, asked.other_price].map(|price| Some((price?, 1))))])
            }
            _ => order(&asked),
        };
        let slot = Slot::new(asked.instrument as usize)
            .filter(|_| asked.instrument < SECURITIES)
            .unwrap_or(Slot::UNKNOWN);
        let expected =
            software.check_order(&asked.convert(slot, |price| Some(DisplayFactor::ONE.to_points(price))));
        seen.insert((asked.kind.name(), expected));

        let (got, mut verdicts) = (cable.send(sequence, &frame), Vec::new());
        sequence += frame.len() as u32;
        let take = |segment: limitgate_driver::Recorded| {
            verdicts.extend(segment.rulings.iter().map(|ruling| Verdict::from_code(ruling.verdict)));
            true
        };
        gates[0].card().records(take).unwrap();
        assert_eq!(
            (
                verdicts.into_iter().min_by_key(|&verdict| (verdict.passes(), verdict == Verdict::Halted)),
                got == frame
            ),
            (Some(expected), expected.passes()),
            "{asked:?}"
        );
        if matches!(asked.kind, OrderKind::New | OrderKind::Replace) {
            assert_eq!(
                Verdict::from_code(stream.send(&[frame], &[])[0].verdict as u64),
                expected,
                "{asked:?}"
            );
        }
    }
    // A quote is never queued.
    assert_eq!(seen.len(), 4 * 8 - 1);
}
