use super::encode::*;
use super::{Pair, damage};
use crate::Side;
use fastrand::Rng;
use limitgate_engine::backend::Gate;
use limitgate_gate::Role;

fn random_message(rng: &mut Rng) -> Vec<u8> {
    let (growth, count) = ([rng.usize(..9), rng.usize(..9)], rng.usize(..4));
    match rng.u8(..6) {
        0 => message(rng.usize(51..200), 0, &vec![0x2e; rng.usize(..20)]),
        1 => status(growth[0], "ES", [1, 0x7fff_ffff][rng.usize(..2)], [2, 17, 21, 103][rng.usize(..4)]),
        2 => grouped(
            50,
            growth,
            &(0..count).map(|_| limits_entry(rng.u32(..9), rng.i64(..), NULL)).collect::<Vec<_>>(),
        ),
        _ => {
            let mut entry = || {
                let (kind, action, price) = (
                    b"0101EF"[rng.usize(..6)],
                    [0, 0, 1, 2, 3, 5][rng.usize(..6)],
                    [99, 100, 101, 199, 200, 201, NULL][rng.usize(..7)],
                );
                book_entry(rng.u32(..5), kind, action, rng.u8(1..3), price)
            };
            grouped(46, growth, &(0..count).map(|_| entry()).collect::<Vec<_>>())
        }
    }
}

fn random_packet(rng: &mut Rng, sequence: u32) -> Vec<u8> {
    packet(sequence, &(0..rng.usize(..6)).map(|_| random_message(rng)).collect::<Vec<_>>())
}

#[test]
fn messages_at_every_alignment_back_to_back_on_both_feeds_give_the_twins_locks_and_notices() {
    let (mut rng, mut pair, mut locks) = (Rng::with_seed(46), Pair::new(0..4), 0);
    for round in 0..1500 {
        let packets: Vec<_> = (1..=4).map(|turn| random_packet(&mut rng, 4 * round + turn)).collect();
        pair.bus.0.borrow_mut().streams.stall([0, 0, 50][round as usize % 3], round.into());
        pair.feed(&[0, 0, 1, 2, 1, 2, 3, 3].map(|turn| packets[turn].clone())).unwrap();
        locks += u32::from(pair.locked(0, Side::Sell));
    }
    assert!(locks > 200 && pair.card.card().counters().unwrap().contains(&("DUPLICATES", 6000)));
}

#[test]
fn a_damaged_packet_never_hangs_the_parser_and_both_know_when_they_have_lost_track() {
    let (mut rng, mut pair, mut faults) = (Rng::with_seed(4), Pair::new(0..4), 0);
    for round in 0..6000 {
        let sequence = 0x1000_0000 + 4 * round;
        pair.restore(sequence);
        let mut packets = [0, 1].map(|turn| random_packet(&mut rng, sequence + turn));
        damage(&mut rng, &mut packets[0]);
        match pair.feed(&packets) {
            Some(_) => drop(pair.locked(0, Side::Sell)),
            None => faults += 1,
        }
    }
    assert!((2000..5500).contains(&faults), "{faults}");
}

/// The gate keeps only the top of the book. Here the whole book is kept, to see what that loses.
#[test]
fn beside_a_full_book_no_lock_is_missed_and_a_false_one_needs_the_limit_to_rise() {
    let (mut rng, mut pair, mut offers) = (Rng::with_seed(5), Pair::new([7]), Vec::<i64>::new());
    let (mut low, mut in_doubt, mut tally) = (100, false, [0; 3]);
    for sequence in 1..8000 {
        let entry = match (rng.u8(..20), rng.i64(low..low + 4)) {
            (0, _) => {
                // The exchange cancels the offers that a higher limit would leave under it.
                let new = rng.i64(90..110).min(offers.first().copied().unwrap_or(110));
                in_doubt |= new > low;
                low = new;
                pair.limit(7, low, 999);
                book_entry(8, b'1', 0, 1, 0)
            }
            (1, _) => book_entry(7, b'F', 0, 1, low),
            (2, _) => {
                offers.clear();
                book_entry(7, b'1', 3, 1, NULL)
            }
            (3..12, _) if !offers.is_empty() => {
                let at = rng.usize(..offers.len());
                book_entry(7, b'1', 2, at as u8 + 1, offers.remove(at))
            }
            (_, price) => match offers.binary_search(&price) {
                Ok(at) => book_entry(7, b'1', 1, at as u8 + 1, price),
                Err(at) => {
                    offers.insert(at, price);
                    in_doubt &= at > 0;
                    book_entry(7, b'1', 0, at as u8 + 1, price)
                }
            },
        };
        pair.feed(&[packet(sequence, &[grouped(46, [0, 0], &[entry])])]).unwrap();
        let (truly, seen) = (offers.first().is_some_and(|&best| best <= low), pair.locked(7, Side::Sell));
        assert!(seen == truly || (seen && in_doubt), "at {sequence}: {offers:?} against {low}");
        tally[usize::from(truly) + 2 * usize::from(seen != truly)] += 1;
    }
    assert!(tally[0] > 1000 && tally[1] > 1000 && tally[2] > 0, "{tally:?}");
}

#[test]
fn a_gap_or_a_reset_halts_options_until_the_host_restores_the_feed() {
    for fault in [
        packet(2, &[]),
        packet(1, &[message(4, 9, &[0; 12])]),
        packet(1, &[grouped(46, [0, 0], &[book_entry(7, b'J', 0, 0, NULL)])]),
    ] {
        let mut pair = Pair::new([7, 8]);
        let (slot, entry, _) = pair.software.contracts().last().unwrap();
        pair.card.commit(&[(slot, crate::Entry { role: Role::Follows(0), ..entry }).into()]).unwrap();
        let dropped = |pair: &Pair| {
            pair.bus
                .send(&[7, 8].map(|id| order(514, 116, id, false, 150, 1, "")), &[])
                .iter()
                .map(|frame| frame.dropped)
                .collect::<Vec<_>>()
        };
        assert!(pair.feed(&[fault]).is_none());
        assert_eq!(dropped(&pair), [false, true]);
        pair.restore(9);
        assert_eq!(dropped(&pair), [false, false]);
    }
}

/// The figure in docs/hardware.md.
#[test]
fn options_are_halted_20_clocks_after_the_last_byte_of_the_quote() {
    use limitgate_abi::record::Event;
    let mut pair = Pair::new([7, 8]);
    let roles: Vec<_> = pair
        .software
        .contracts()
        .zip([Role::Leads(0), Role::Follows(0)])
        .map(|((slot, entry, _), role)| (slot, crate::Entry { role, ..entry }).into())
        .collect();
    pair.card.commit(&roles).unwrap();
    let bytes = packet(1, &[grouped(46, [0, 0], &[best(7, true, Some(100))])]);
    let mut sim = pair.bus.0.borrow_mut();
    sim.streams.send_packet(&bytes);
    // The entry's last byte that matters, its type, is in the packet's eighth beat.
    sim.run(7);
    sim.streams.events.extend([Event { slot: 1, price: 150, ..Event::default() }; 40]);
    let clocks = (0..).find(|_| {
        sim.run(1);
        sim.streams
            .answers
            .last()
            .is_some_and(|(answer, _)| answer.verdict == limitgate_abi::verdict::HALTED as u64)
    });
    assert_eq!(clocks, Some(20));
}
