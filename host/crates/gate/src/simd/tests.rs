//! Every vector path against the rules written plainly.

use crate::{BatchPath, Entry, Limits, Order, Price, Side, Slot, SoftwareGate, State, Verdict};

const NANOS: [i64; 9] = [i64::MIN, i64::MIN + 1, -1, 0, 1, 1 << 32, (1 << 32) + 1, i64::MAX - 1, i64::MAX];

#[test]
fn every_path_agrees_at_every_length_and_alignment_and_at_the_ends_of_the_range() {
    let (mut rng, mut seen) = (fastrand::Rng::with_seed(28), std::collections::BTreeSet::new());
    let price = |rng: &mut fastrand::Rng| Price::from_nanos(NANOS[rng.usize(..NANOS.len())]);
    for contracts in [1, 15, 16, 17] {
        let mut gate = SoftwareGate::default();
        for length in (0..330).chain([5000]) {
            let mut entry = |slot: Slot| {
                let limits = (rng.u8(..8) > 0).then(|| Limits::new(price(&mut rng), price(&mut rng)));
                let state = if rng.bool() { State::Open } else { State::ALL[rng.usize(..State::ALL.len())] };
                (slot, Entry { passive: rng.bool(), ..Entry::new(state, limits) })
            };
            gate.load(&Slot::all().take(contracts).map(&mut entry).collect::<Vec<_>>());
            let order = |_| {
                let slot = match rng.u8(..) {
                    0 => Slot::UNKNOWN,
                    1 => Slot::new([16, 255, 256][rng.usize(..3)]).unwrap(),
                    _ => Slot::new(rng.usize(..contracts.max(16))).unwrap(),
                };
                match rng.u8(..8) {
                    0 => Order::market(slot),
                    1 => Order::cancel(slot),
                    2 | 3 => Order::trade(slot, price(&mut rng)),
                    kind => {
                        Order::limit(slot, if kind < 6 { Side::Buy } else { Side::Sell }, price(&mut rng))
                    }
                }
            };
            let all: Vec<_> = (0..=length).map(order).collect();
            for orders in [&all[1..], &all[..length]] {
                let on = |path: BatchPath| {
                    let mut verdicts = vec![Verdict::Malformed; length];
                    gate.check_all_on(path, orders, &mut verdicts);
                    verdicts
                };
                let plain = on(BatchPath::Reference);
                BatchPath::available().into_iter().for_each(|path| assert_eq!(on(path), plain, "{path:?}"));
                seen.extend(plain);
            }
        }
    }
    assert_eq!(seen.len(), 8, "{seen:?}");
}
