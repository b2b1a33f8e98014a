//! The simulated card beside software: its table, its iLink and MDP front ends, and a server in front of it.

#[path = "../cli/encode.rs"]
mod encode;
mod every_kind;
mod feed;
mod forwarded;
mod gates;
mod model;
mod orders;
mod quotes;
mod server;
mod units;
mod vectors;
mod whole_day;

use limitgate::{Entry, Limits, Price, Side, Slot, SoftwareGate, State, Verdict};
use limitgate_driver::{Bus, Card};
use limitgate_engine::backend::{Binding, CardGate, Gate, Load};
use limitgate_globex::DisplayFactor;
use limitgate_globex::ilink::{self, Request};
use limitgate_globex::mdp::{self, Header, Sequenced, Sequencer, Top, Update};
use limitgate_sim::{Frame, Simulator};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

/// A simulated card whose streams stay within reach while a driver owns its bus.
#[derive(Clone, Default)]
pub struct SimulatedBus(pub Rc<RefCell<Simulator>>);

impl Bus for SimulatedBus {
    fn read(&mut self, offset: usize) -> limitgate_driver::Result<u32> {
        self.0.borrow_mut().read(offset)
    }

    fn write(&mut self, offset: usize, value: u32) -> limitgate_driver::Result<()> {
        self.0.borrow_mut().write(offset, value)
    }
}

impl SimulatedBus {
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

/// Whether it is a mass quote or a cross that is too short to have a group.
fn lacks_its_group(frame: &[u8]) -> bool {
    let [block, template, schema] = [4, 6, 8].map(|at| u16::from_le_bytes([frame[at], frame[at + 1]]));
    let known = limitgate_abi::ilink::GROUPED.iter().find(|known| known.id == template && schema == 8);
    known.is_some_and(|known| block < known.block || frame.len() < usize::from(block) + 15)
}

/// The card, and a software gate fed by the software decoders.
struct Pair {
    bus: SimulatedBus,
    card: CardGate,
    software: SoftwareGate,
    sequencer: Sequencer,
    factor: DisplayFactor,
    slots: BTreeMap<u32, Slot>,
    /// Every lock, as each has reported it.
    locks: [BTreeMap<(Slot, u8), bool>; 2],
}

impl Pair {
    /// Each security has limits of 100 and 200. No missing packet is waited for.
    fn new(securities: impl IntoIterator<Item = u32>) -> Self {
        Self::with_factor(securities, DisplayFactor::ONE)
    }

    fn with_factor(securities: impl IntoIterator<Item = u32>, factor: DisplayFactor) -> Self {
        let bus = SimulatedBus::default();
        let (card, slots) = (bus.gate(), securities.into_iter().zip(Slot::all()).collect());
        let mut pair = Self {
            bus,
            card,
            software: SoftwareGate::default(),
            sequencer: Sequencer::default(),
            factor,
            slots,
            locks: Default::default(),
        };
        pair.card.card().time_feed(Duration::ZERO, Duration::ZERO).unwrap();
        pair.sequencer.restore(0, Some(1));
        for (security, slot) in pair.slots.clone() {
            pair.card.bind(security, Some(Binding::Slot(slot, factor))).unwrap();
            pair.limit(security, 100, 200);
        }
        pair
    }

    fn limit(&mut self, security: u32, low: i64, high: i64) {
        let update = [(
            self.slots[&security],
            Entry::new(State::Open, Some(Limits::new(Price::from_nanos(low), Price::from_nanos(high)))),
        )];
        self.card
            .commit(&update.map(|(slot, entry)| Load { slot, entry, factor: Some(self.factor) }))
            .unwrap();
        self.software.load(&update);
    }

    /// Returns the verdicts, on which both agree.
    fn judge(&mut self, frames: &[Vec<u8>]) -> Vec<Verdict> {
        let out = self.bus.send(frames, &[]);
        assert_eq!(out.len(), frames.len());
        let compare = |(frame, out): (&Vec<u8>, Frame)| {
            let verdict = match ilink::decode(frame) {
                Request::Order { security, .. } => {
                    let (slot, mut verdict) =
                        (self.slots.get(&security).copied().unwrap_or(Slot::UNKNOWN), Verdict::Malformed);
                    ilink::Message::read(frame).for_each(&[], |_, ask| {
                        if let ilink::Ask::Order(order, _) = ask {
                            verdict = self.software.check_order(
                                &order.convert(slot, |price| Some(self.factor.to_points(price))),
                            );
                        }
                    });
                    verdict
                }
                Request::Refused(Verdict::Unsupported) if lacks_its_group(frame) => Verdict::Malformed,
                Request::Refused(verdict) => verdict,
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
    fn feed(&mut self, packets: &[Vec<u8>]) -> Option<Vec<Update>> {
        let (mut decoded, mut notices) = (Vec::new(), Vec::new());
        self.bus.send(&[], packets);
        for packet in packets {
            let Some(header) = Header::of(packet) else {
                decoded.push(Update::Fault);
                continue;
            };
            let out = &mut |next: Sequenced| match next {
                Sequenced::Packet { bytes, .. } if !has_an_old_template(bytes) => {
                    mdp::decode(bytes, &mut |update| decoded.push(update))
                }
                Sequenced::NewWeek => {}
                _ => decoded.push(Update::Fault),
            };
            self.sequencer.push(0, header, packet, out);
            self.sequencer.flush(0, out);
        }
        assert!(!self.card.card().notices(&mut notices).unwrap());
        let lost = decoded.contains(&Update::Fault);
        assert_eq!(self.card.card().status().unwrap().locks_unknown, lost, "{packets:02x?}");
        if lost {
            return None;
        }
        for update in &decoded {
            let &Update::Top { security, side, top } = update else { continue };
            let held = self.software.contracts().find(|held| self.slots.get(&security) == Some(&held.0));
            if let Some((slot, _, mut quote)) = held {
                *quote.side(side) = best_price(side, top, self.factor);
                self.software.set_quote(slot, quote);
            }
        }
        let told: Vec<_> = notices.into_iter().filter_map(mdp::notice).collect();
        let is_notice = |update: &&Update| matches!(update, Update::Limits { .. } | Update::Status { .. });
        assert!(told.iter().eq(decoded.iter().filter(is_notice)), "{told:?}, {decoded:?}");
        Some(decoded)
    }

    /// Whether this side is locked. Both agree on every lock.
    fn locked(&mut self, security: u32, side: Side) -> bool {
        for (gate, locks) in
            [&mut self.card as &mut dyn Gate, &mut self.software].into_iter().zip(&mut self.locks)
        {
            let mut reports = Vec::new();
            gate.take_reports(&mut reports).unwrap();
            locks.extend(reports.iter().map(|report| ((report.slot, report.side as u8), report.locked)));
            locks.retain(|_, locked| *locked);
        }
        assert_eq!(self.locks[0], self.locks[1]);
        self.locks[0].contains_key(&(self.slots[&security], side as u8))
    }

    /// What a host does after a fault: it sets every quote afresh, and restores the feed.
    fn restore(&mut self, sequence: u32) {
        for &slot in self.slots.values() {
            self.card.set_quote(slot, Default::default()).unwrap();
            self.software.set_quote(slot, Default::default());
        }
        self.card.card().restore(sequence).unwrap();
        self.sequencer.restore(0, Some(sequence));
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

fn best_price(side: Side, top: Top, factor: DisplayFactor) -> Option<Price> {
    match top {
        Top::At(price) => Some(factor.to_points(price)),
        Top::WorseThan(price) => {
            Some(Price::from_nanos(factor.to_points(price).nanos() + if side == Side::Sell { 1 } else { -1 }))
        }
        Top::Empty => None,
    }
}

/// The card does not read books and limits with seven decimal places, and takes them for a fault.
fn has_an_old_template(packet: &[u8]) -> bool {
    let mut rest = &packet[12..];
    while let [low, high, _, _, template, template_high, schema, schema_high, ..] = *rest {
        if matches!([template, template_high, schema, schema_high], [32 | 34, 0, 1, 0]) {
            return true;
        }
        rest = rest.get(usize::from(u16::from_le_bytes([low, high])).max(1)..).unwrap_or_default();
    }
    false
}
