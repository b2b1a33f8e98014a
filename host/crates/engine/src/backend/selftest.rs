//! Boundary cases, made from a seed, and a comparison of any gate with the software one.

use super::gate::{Gate, Load};
use crate::error::GateError;
use fastrand::Rng;
use limitgate_abi::GROUPS;
use limitgate_gate::{
    Entry, Limits, Lock, Order, Price, Quote, Role, Side, Slot, SoftwareGate, State, Verdict,
};

pub struct Cases(pub Rng);

impl Cases {
    /// Often at an end of the range, or where a 32-bit half carries or changes sign.
    fn price(&mut self) -> Price {
        const EDGES: [i64; 7] = [i64::MIN, i64::MAX, 0, 1 << 31, 1 << 32, -(1 << 32), 855_250_000_000];
        Price::from_nanos(match self.0.u8(..3) {
            0 => EDGES[self.0.usize(..EDGES.len())].saturating_add(self.0.i64(-1..=1)),
            _ => self.0.i64(..) >> self.0.u32(..40),
        })
    }

    /// Mostly at a limit of `entry`, or one unit either side of it.
    pub fn near(&mut self, entry: &Entry) -> Price {
        let Limits { low, high } = entry.limits.unwrap_or(Limits::ANY);
        let base = [low, high, self.price()][self.0.usize(..3)];
        Price::from_nanos(base.nanos().saturating_add(self.0.i64(-1..=1)))
    }

    /// Slots under 16 each lead their own group; some of the rest follow one.
    pub fn entry(&mut self, slot: Slot) -> Entry {
        let a = self.price();
        let b = self.price();
        let limits = if self.0.u8(..20) == 0 { Limits::new(a, b) } else { Limits::new(a.min(b), a.max(b)) };
        Entry {
            doubt: None,
            binds_good_till: false,
            is_unjudged: false,
            state: State::ALL[self.0.usize(..14).min(State::ALL.len() - 1)],
            limits: (self.0.u8(..12) != 0).then_some(limits),
            passive: self.0.u8(..4) == 0,
            role: match slot.index() {
                group @ 0..GROUPS => Role::Leads(group as u8),
                _ if self.0.u8(..4) == 0 => Role::Follows(self.0.u8(..GROUPS as u8)),
                _ => Role::Alone,
            },
            declared: (self.0.u8(..10) == 0).then(|| Lock { offered: self.0.bool(), bid: self.0.bool() }),
        }
    }

    pub fn order(&mut self, slot: Slot, entry: &Entry) -> Order {
        let slot = if self.0.u8(..50) == 0 { Slot::UNKNOWN } else { slot };
        match self.0.u8(..10) {
            0 => Order::cancel(slot),
            1 => Order::market(slot),
            2 | 3 => Order::trade(slot, self.near(entry)),
            _ => Order::limit(slot, self.side(), self.near(entry)),
        }
    }

    pub fn side(&mut self) -> Side {
        if self.0.bool() { Side::Buy } else { Side::Sell }
    }

    pub fn best(&mut self, entry: &Entry) -> Option<Price> {
        (self.0.u8(..4) != 0).then(|| self.near(entry))
    }
}

/// Loads, quotes and judges in `slots` slots spread over both gates, and returns how many
/// verdicts and reports were compared.
pub fn compare(gate: &mut dyn Gate, slots: usize) -> Result<usize, GateError> {
    let mut cases = Cases(Rng::with_seed(1));
    let mut software = SoftwareGate::default();
    let mut compared = 0;
    let chosen: Vec<_> = Slot::all()
        .filter(|slot| slot.index() < GROUPS || slot.index() % (Slot::COUNT / slots) == 0)
        .collect();
    // Twice, for the two banks.
    for _ in 0..2 {
        let entries: Vec<_> = chosen.iter().map(|&slot| (slot, cases.entry(slot))).collect();
        gate.commit(&entries.iter().copied().map(Load::from).collect::<Vec<_>>())?;
        software.load(&entries);
        for (slot, entry) in &entries {
            let quote = Quote { bid: cases.best(entry), ask: cases.best(entry) };
            let orders = [(); 12].map(|()| cases.order(*slot, entry));
            let run = |gate: &mut dyn Gate| {
                let mut verdicts = [Verdict::Malformed; 12];
                let mut reports = Vec::new();
                gate.take_reports(&mut Vec::new())?;
                gate.set_quote(*slot, quote)?;
                gate.judge(&orders, &mut verdicts)?;
                gate.take_reports(&mut reports).map(|()| (verdicts, reports))
            };
            let found = run(gate)?;
            let expected = run(&mut software)?;
            if found != expected {
                let case = format!(
                    "{entry:?}, {quote:?}, {orders:?}: the card gave {found:?}, and software {expected:?}"
                );
                return Err(GateError::SelfTest(case));
            }
            compared += orders.len() + found.1.len();
        }
    }
    Ok(compared)
}
