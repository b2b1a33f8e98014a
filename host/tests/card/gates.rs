//! The Verilated core against every software path.

use crate::SimulatedBus;
use limitgate_abi::GROUPS;
use limitgate_driver::{Bus, Card};
use limitgate_engine::backend::selftest::{self, Cases};
use limitgate_engine::backend::{CardGate, Load, Standby, records};
use limitgate_gate::*;
use limitgate_sim::Simulator;
use std::collections::BTreeSet;
use std::time::Duration;

enum Step {
    Order(Order),
    Quote(Slot, Side, Option<Price>),
}

/// The software side of the comparison.
#[derive(Default)]
struct Twin {
    gate: SoftwareGate,
    batch: Vec<Order>,
    from_hardware: Vec<Verdict>,
    seen: BTreeSet<Verdict>,
}

impl Twin {
    fn compare(&mut self) {
        for path in BatchPath::available() {
            let mut verdicts = vec![Verdict::Malformed; self.batch.len()];
            self.gate.check_all_on(path, &self.batch, &mut verdicts);
            assert_eq!(verdicts, self.from_hardware, "{path:?} on {:?}", self.batch);
        }
        self.batch.clear();
        self.seen.extend(self.from_hardware.drain(..));
    }
}

fn differential(seed: u64, contracts: usize, rounds: usize) {
    let (mut cases, mut twin) = (Cases(fastrand::Rng::with_seed(seed)), Twin::default());
    let mut card = Card::open(Simulator::default()).unwrap();
    card.clear().unwrap();
    card.lease(Duration::from_secs(600)).unwrap();
    let slots: Vec<_> = Slot::all().take(contracts).collect();
    let (mut entries, mut quotes) = (vec![Entry::default(); contracts], vec![Quote::default(); contracts]);
    let (mut hardware_locks, mut software_locks) = (vec![[false; 2]; contracts], vec![[false; 2]; contracts]);
    let as_records = |updates: &[(Slot, Entry)]| -> Vec<_> {
        updates.iter().map(|(s, e)| (s.index() as u16, records::entry(e))).collect()
    };
    let mut split_rounds = 0;

    for round in 0..rounds {
        // A leader's update holds its group for a few clocks, so leaders change between rounds.
        let count = if round == 0 { contracts } else { GROUPS };
        let quiet: Vec<_> = slots[..count].iter().map(|&slot| (slot, cases.entry(slot))).collect();
        let lead = |(slot, entry): (Slot, Entry)| {
            (slot, Entry { role: if contracts > GROUPS { entry.role } else { Role::Alone }, ..entry })
        };
        let quiet: Vec<_> = quiet.into_iter().map(lead).collect();
        card.load(&as_records(&quiet)).unwrap();
        twin.gate.load(&quiet);
        quiet.iter().for_each(|&(slot, entry)| entries[slot.index()] = entry);

        let movable = if contracts > GROUPS { GROUPS..contracts } else { 0..contracts };
        let chosen: BTreeSet<_> = (0..6).map(|_| slots[cases.0.usize(movable.clone())]).collect();
        let update: Vec<_> = chosen.into_iter().map(|slot| lead((slot, cases.entry(slot)))).collect();
        let steps: Vec<_> = (0..4000)
            .map(|_| {
                let (slot, entry) = match cases.0.u8(..4) {
                    0 => update[cases.0.usize(..update.len())],
                    pick => {
                        let at = cases.0.usize(..if pick == 1 { GROUPS } else { contracts });
                        (slots[at], entries[at])
                    }
                };
                match cases.0.u8(..60) {
                    0 => Step::Quote(slot, cases.side(), cases.best(&entry)),
                    _ => Step::Order(cases.order(slot, &entry)),
                }
            })
            .collect();

        let before = card.status().unwrap().generation;
        card.bus().streams.stall([0, 10, 60][round % 3], round as u64);
        card.bus().streams.events.extend(steps.iter().zip(0..).map(|(step, tag)| {
            let event = match *step {
                Step::Order(order) => records::order(order),
                Step::Quote(slot, side, price) => records::quote(slot, side, price),
            };
            limitgate_abi::record::Event { tag, ..event }
        }));
        card.load(&as_records(&update)).unwrap();
        card.bus().drain().unwrap();

        let answers = std::mem::take(&mut card.bus().streams.answers);
        assert_eq!(answers.len(), steps.len());
        let mut pending = Some(&update);
        for ((step, (answer, _)), tag) in steps.iter().zip(answers).zip(0..) {
            assert_eq!(answer.tag, tag);
            if let Some(update) = pending.take_if(|_| answer.generation != before) {
                twin.compare();
                twin.gate.load(update);
                update.iter().for_each(|&(slot, entry)| entries[slot.index()] = entry);
                split_rounds += usize::from(tag > 0);
            }
            match *step {
                Step::Order(order) => {
                    twin.batch.push(order);
                    twin.from_hardware.push(Verdict::from_code(answer.verdict));
                }
                Step::Quote(slot, side, price) => {
                    twin.compare();
                    *quotes[slot.index()].side(side) = price;
                    twin.gate.set_quote(slot, quotes[slot.index()]);
                    assert_eq!(
                        answer.locked,
                        *reference::lock(&entries[slot.index()], quotes[slot.index()]).side(side)
                    );
                }
            }
        }
        twin.compare();

        let (mut from_card, mut from_software) = (Vec::new(), Vec::new());
        card.reports(&mut from_card).unwrap();
        twin.gate.take_reports(&mut from_software);
        from_card.iter().for_each(|r| hardware_locks[r.slot as usize][usize::from(r.sell)] = r.locked);
        from_software.iter().for_each(|r| software_locks[r.slot.index()][r.side as usize] = r.locked);
        assert_eq!(hardware_locks, software_locks);
    }
    assert_eq!(split_rounds, rounds, "every update fell in mid-stream");
    assert_eq!(twin.seen.len(), 8, "every verdict of the table came up");
}

#[test]
fn a_million_events_get_the_same_answers_from_the_hardware_and_every_path() {
    differential(1, 1024, 250);
}

#[test]
fn so_do_those_of_a_table_small_enough_for_registers() {
    differential(2, 16, 30);
}

#[test]
fn the_self_test_passes_a_good_card_and_fails_one_that_accepts_too_much() {
    struct Faulty(Simulator, bool);
    impl Bus for Faulty {
        fn read(&mut self, offset: usize) -> limitgate_driver::Result<u32> {
            let value = self.0.read(offset)?;
            Ok(if self.1 && offset == limitgate_abi::reg::ANSWER && value & 15 == 3 {
                value | 7
            } else {
                value
            })
        }
        fn write(&mut self, offset: usize, value: u32) -> limitgate_driver::Result<()> {
            self.0.write(offset, value)
        }
    }
    let run = |faulty| {
        let bus: Box<dyn Bus> = Box::new(Faulty(Simulator::default(), faulty));
        selftest::compare(&mut CardGate::new(Card::open(bus).unwrap()).unwrap(), 32)
    };
    assert!(run(false).unwrap() > 1000);
    assert!(run(true).unwrap_err().to_string().contains("self-test failed"));
}

#[test]
fn a_withheld_quote_costs_no_access_and_still_meets_a_new_limit() {
    use limitgate_engine::backend::Gate;
    let (wire, mut standby, slot) = (SimulatedBus::default(), Standby::default(), Slot::new(1).unwrap());
    let price = |points: i64| Price::from_nanos(points * 1_000_000_000);
    let load = |low| Load {
        slot,
        entry: Entry {
            state: State::Open,
            limits: Some(Limits { low: price(low), high: price(999) }),
            ..Entry::default()
        },
        factor: None,
    };
    let offer = |points| Quote { bid: None, ask: Some(price(points)) };
    let locks = |standby: &mut Standby| {
        let mut reports = Vec::new();
        standby.on_card(|card| card.take_reports(&mut reports)).unwrap();
        reports.iter().map(|report| report.locked).collect::<Vec<_>>()
    };
    standby.is_in_a_cable = true;
    standby.attach(wire.gate()).and_then(|()| standby.commit(&[load(100)])).unwrap();
    let clock = wire.0.borrow().clock();
    standby.set_quote(slot, offer(150)).unwrap();
    assert_eq!(wire.0.borrow().clock(), clock);
    standby.commit(&[load(150)]).unwrap();
    assert_eq!(locks(&mut standby), [true]);
    standby.set_quote(slot, offer(151)).unwrap();
    assert_eq!(locks(&mut standby), [false]);
}
