use super::encode::*;
use super::{Pair, damage};
use crate::Verdict;
use limitgate_abi::ilink::TEMPLATES;
use std::collections::BTreeSet;

#[test]
fn frames_of_every_length_sound_or_damaged_get_the_twins_verdicts_under_stalls() {
    let (mut rng, mut seen) = (fastrand::Rng::with_seed(514), BTreeSet::new());
    let securities: Vec<_> = (0..300).map(|_| rng.u32(..)).collect();
    let mut pair = Pair::new(securities.iter().copied());
    for round in 0..30 {
        let mut one = || {
            let (security, price) =
                (securities[rng.usize(..300)], [99, 100, 200, 201, NULL, i64::MIN][rng.usize(..6)]);
            let known = TEMPLATES[rng.usize(..TEMPLATES.len())];
            let mut frame = match rng.u8(..8) {
                0 => frame(known.id.into(), &vec![1; usize::from(known.block) + rng.usize(..9) - 1]),
                1 => frame(
                    [517, 544, 539, 0][rng.usize(..4)],
                    &vec![0; [0, 90, 4083, 4084, 5000][rng.usize(..5)]],
                ),
                _ => order(514 + rng.usize(..2), 116 + rng.usize(..20), security, rng.bool(), price, 1, "id"),
            };
            if rng.u8(..3) == 0 {
                damage(&mut rng, &mut frame);
            }
            frame
        };
        let frames: Vec<_> = (0..500).map(|_| one()).collect();
        pair.bus.0.borrow_mut().streams.stall([0, 20, 70][round % 3], round as u64);
        let verdicts = pair.judge(&frames);
        seen.extend(verdicts);
    }
    use Verdict::*;
    assert_eq!(Vec::from_iter(seen), [BelowLimit, AboveLimit, UnknownSymbol, Accept, Malformed, Unsupported]);
}

#[test]
fn the_order_path_adds_15_clocks_even_beside_a_busy_feed() {
    let pair = Pair::new([7]);
    let frames = vec![order(514, 116, 7, false, 150, 1, "id"); 100];
    let packets: Vec<_> = (1..20)
        .map(|sequence| packet(sequence, &[grouped(46, [0, 0], &[best(7, true, Some(150)); 30])]))
        .collect();
    let start = pair.bus.0.borrow().clock();
    let out = pair.bus.send(&frames, &packets);
    assert!(
        out.iter().zip(1..).all(|(frame, count)| !frame.dropped && frame.clock == start + 31 * count - 1)
    );
}

#[test]
fn a_slow_senders_order_is_judged_by_the_table_at_its_end() {
    let mut pair = Pair::new([7]);
    let mut sim = pair.bus.0.borrow_mut();
    sim.streams.send_frame(&order(514, 4000, 7, false, 150, 1, "id"));
    sim.run(50);
    drop(sim);
    pair.limit(7, 160, 200);
    assert_eq!(Verdict::from_code(pair.bus.send(&[], &[])[0].verdict as u64), Verdict::BelowLimit);
    pair.card.card().kill().unwrap();
    let out =
        pair.bus.send(&[order(514, 116, 7, false, 170, 1, "id"), cancel(7, "id"), frame(506, &[0; 14])], &[]);
    assert_eq!(out.iter().map(|frame| frame.dropped).collect::<Vec<_>>(), [true, false, false]);
    assert!(pair.card.card().counters().unwrap().contains(&("FRAMES_REFUSED", 2)));
}
