//! The core's iLink and MDP front ends, beside their software twins.

#[path = "../../tests/cli/encode.rs"]
pub mod encode;
mod orders;
mod quotes;
mod vectors;
mod whole_day;

use crate::event::Kind;
use crate::gate::{CardGate, Gate};
use crate::input::ilink::decode_frame;
use crate::input::mdp::{self, Channel, Subject};
use crate::{Entry, Limits, Order, Price, Side, Slot, SoftwareGate, State, Verdict};
use limitgate_driver::{Bus, Card};
use limitgate_sim::{Frame, Simulator};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A simulated card whose streams stay within reach while a driver owns its bus.
#[derive(Clone, Default)]
pub struct Wired(pub Rc<RefCell<Simulator>>);

impl Bus for Wired {
    fn read(&mut self, offset: usize) -> limitgate_driver::Result<u32> {
        self.0.borrow_mut().read(offset)
    }

    fn write(&mut self, offset: usize, value: u32) -> limitgate_driver::Result<()> {
        self.0.borrow_mut().write(offset, value)
    }
}

impl Wired {
    pub fn gate(&self) -> CardGate {
        CardGate::new(Card::open(Box::new(self.clone()) as Box<dyn Bus>).unwrap()).unwrap()
    }

    /// Sends them all back to back, and returns the frames that come out.
    pub fn send(&self, frames: &[Vec<u8>], packets: &[Vec<u8>]) -> Vec<Frame> {
        let mut sim = self.0.borrow_mut();
        frames.iter().for_each(|frame| sim.streams.send_frame(frame));
        packets.iter().for_each(|packet| sim.streams.send_packet(packet));
        sim.drain().unwrap();
        std::mem::take(&mut sim.streams.frames)
    }
}

/// The card, and a software gate fed by the software decoders.
struct Pair {
    wire: Wired,
    card: CardGate,
    software: SoftwareGate,
    channel: Channel,
    slots: BTreeMap<u32, Slot>,
    /// Every lock, as each has reported it.
    locks: [BTreeMap<(Slot, u8), bool>; 2],
}

impl Pair {
    /// Each security has limits of 100 and 200.
    fn new(securities: impl IntoIterator<Item = u32>) -> Self {
        let wire = Wired::default();
        let (card, slots) = (wire.gate(), securities.into_iter().zip(Slot::all()).collect());
        let mut pair = Self {
            wire,
            card,
            software: SoftwareGate::default(),
            channel: Channel { expected: Some(1) },
            slots,
            locks: Default::default(),
        };
        for (security, slot) in pair.slots.clone() {
            pair.card.bind(security, slot).unwrap();
            pair.limit(security, 100, 200);
        }
        pair
    }

    fn limit(&mut self, security: u32, low: i64, high: i64) {
        let update = [(
            self.slots[&security],
            Entry::new(State::Open, Some(Limits::new(Price::from_nanos(low), Price::from_nanos(high)))),
        )];
        self.card.commit(&update).unwrap();
        self.software.load(&update);
    }

    /// Returns the verdicts, on which both agree.
    fn judge(&mut self, frames: &[Vec<u8>]) -> Vec<Verdict> {
        let out = self.wire.send(frames, &[]);
        assert_eq!(out.len(), frames.len());
        let compare = |(frame, out): (&Vec<u8>, Frame)| {
            let verdict = match decode_frame(frame).map(|message| (message.kind, message.security)) {
                Some((Kind::Order { side, price, .. }, Some(id))) => self.software.check(Order::priced(
                    self.slots.get(&id).copied().unwrap_or(Slot::UNKNOWN),
                    side,
                    price,
                )),
                Some((Kind::Refused(verdict), _)) => verdict,
                _ => Verdict::Accept,
            };
            assert_eq!(
                (&out.bytes, Verdict::from_code(out.verdict as u64), out.dropped),
                (frame, verdict, !verdict.passes())
            );
            verdict
        };
        frames.iter().zip(out).map(compare).collect()
    }

    /// Returns what software decoded, or `None` if both have lost track. They agree on the notices.
    fn feed(&mut self, packets: &[Vec<u8>]) -> Option<Vec<(Subject, Kind)>> {
        let (mut decoded, mut notices) = (Vec::new(), Vec::new());
        self.wire.send(&[], packets);
        packets.iter().for_each(|packet| {
            self.channel.decode(packet, &mut |subject, kind| decoded.push((subject, kind)))
        });
        assert!(!self.card.card().notices(&mut notices).unwrap());
        let lost = decoded.iter().any(|(_, kind)| *kind == Kind::Gap);
        assert_eq!(self.card.card().status().unwrap().locks_unknown, lost, "{packets:02x?}");
        if lost {
            return None;
        }
        for (subject, kind) in &decoded {
            let (Subject::Security(id), &Kind::Best { side, price }) = (subject, kind) else { continue };
            let held = self.software.contracts().find(|held| self.slots.get(id) == Some(&held.0));
            if let Some((slot, _, mut quote)) = held {
                *quote.side(side) = price;
                self.software.quote(slot, quote).unwrap();
            }
        }
        let told: Vec<_> = notices.into_iter().filter_map(mdp::notice).collect();
        assert!(
            told.iter()
                .eq(decoded.iter().filter(|(_, kind)| matches!(kind, Kind::Band { .. } | Kind::Status(_)))),
            "{told:?}, {decoded:?}"
        );
        Some(decoded)
    }

    /// Whether this side is locked. Both agree on every lock.
    fn locked(&mut self, security: u32, side: Side) -> bool {
        for (gate, locks) in
            [&mut self.card as &mut dyn Gate, &mut self.software].into_iter().zip(&mut self.locks)
        {
            let mut reports = Vec::new();
            gate.reports(&mut reports).unwrap();
            locks.extend(reports.iter().map(|report| ((report.slot, report.side as u8), report.locked)));
            locks.retain(|_, locked| *locked);
        }
        assert_eq!(self.locks[0], self.locks[1]);
        self.locks[0].contains_key(&(self.slots[&security], side as u8))
    }

    /// What a host does after a fault: it sets every quote afresh, and restores the feed.
    fn restore(&mut self, sequence: u32) {
        for &slot in self.slots.values() {
            self.card
                .quote(slot, Default::default())
                .and(self.software.quote(slot, Default::default()))
                .unwrap();
        }
        self.card.card().restore(sequence).unwrap();
        self.channel.expected = Some(sequence);
    }
}

/// Cuts, lengthens or flips a bit of a message, mostly where its headers are.
fn damage(rng: &mut fastrand::Rng, bytes: &mut Vec<u8>) {
    match rng.u8(..4) {
        0 => bytes.truncate(rng.usize(1..bytes.len())),
        1 => bytes.extend(std::iter::repeat_n(0x2e, rng.usize(1..20))),
        way => {
            let at = rng.usize(..bytes.len().min(if way == 2 { 36 } else { 999 }));
            bytes[at] ^= 1 << rng.u8(..8);
        }
    }
}
