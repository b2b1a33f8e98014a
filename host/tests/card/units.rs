//! The front ends compare prices in the wire's units, and must agree with software in points.

use super::Pair;
use super::encode::*;
use limitgate::{Price, Side, Verdict};
use limitgate_engine::backend::{Binding, Gate};
use limitgate_globex::DisplayFactor;

fn nanos(text: &str) -> i64 {
    text.parse::<Price>().unwrap().nanos()
}

fn pair(factor: &str) -> Pair {
    Pair::with_factor([7], DisplayFactor::new(factor.parse().unwrap()).unwrap())
}

#[test]
fn an_order_and_a_quote_are_read_in_their_instruments_units() {
    // The factor, the lower limit in points, and on the wire: that limit, and a tick under it.
    let products = [
        ("0.01", "4755.25", "475525", "475500"),
        ("0.01", "16321.5", "1632150", "1632125"),
        ("0.01", "1711.4", "171140", "171130"),
        ("1", "35849", "35849", "35848"),
    ];
    for (factor, low, at, under) in products {
        let mut pair = pair(factor);
        pair.limit(7, nanos(low), i64::MAX);
        let sells = [at, under].map(|price| order(514, 116, 7, true, nanos(price), 1, ""));
        assert_eq!(pair.judge(&sells), [Verdict::Accept, Verdict::BelowLimit]);
        for (number, ask, is_locked) in [(1, nanos(at), true), (2, 2 * nanos(at) - nanos(under), false)] {
            pair.feed(&[packet(number, &[grouped(46, [0, 0], &[best(7, true, Some(ask))])])]).unwrap();
            assert_eq!(pair.locked(7, Side::Sell), is_locked);
        }
    }
}

#[test]
fn prices_that_do_not_scale_exactly_fall_on_the_same_side_of_a_limit_in_both() {
    let mut rng = fastrand::Rng::with_seed(9787);
    for factor in ["0.01", "0.0001", "0.03125", "0.000000007", "1"] {
        let (mut pair, mut seen) = (pair(factor), std::collections::BTreeSet::new());
        for _ in 0..40 {
            let low = 2 * rng.i64(-5_000_000..5_000_000);
            let high = low + 2 * rng.i64(0..1000);
            pair.limit(7, low, high);
            let near = [low, high].into_iter().flat_map(|limit| {
                (-2..=2).map(move |step| {
                    (i128::from(limit) * 1_000_000_000 / i128::from(nanos(factor))) as i64 + step
                })
            });
            seen.extend(
                pair.judge(
                    &near
                        .chain([i64::MIN, NULL - 1])
                        .map(|price| order(514, 116, 7, rng.bool(), price, 1, ""))
                        .collect::<Vec<_>>(),
                ),
            );
        }
        assert_eq!(seen.len(), 3);
    }
}

#[test]
fn with_no_factor_an_order_is_refused_for_that_reason_and_a_cancel_passes() {
    let mut pair = pair("0.01");
    pair.card.bind(7, Some(Binding::UnknownUnits)).unwrap();
    let out = pair.bus.send(&[order(514, 116, 7, true, 15_000, 1, ""), cancel(7, "")], &[]);
    assert_eq!(
        out.iter().map(|frame| Verdict::from_code(frame.verdict as u64)).collect::<Vec<_>>(),
        [Verdict::UnknownUnits, Verdict::Accept]
    );
}
