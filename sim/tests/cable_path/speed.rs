//! Line rate and latency, counted in clocks.

use crate::cable::*;

#[test]
fn the_smallest_frames_pass_with_no_clock_between_them_both_ways() {
    let mut card = card();
    let (firm, stream) = (Connection::new(0).open(&mut card), [buy(99), buy(150)].concat().repeat(20));
    // Six bytes make a segment 60 long. A real line also has 24 bytes between frames.
    let frames: Vec<_> =
        stream.chunks(6).zip(0..).map(|(bytes, index)| firm.segment(6 * index, bytes)).collect();
    frames.iter().for_each(|_| card.bus().inbound.send(&datagram(FEED, 14310, &[0; 18])));
    let start = card.bus().clock();
    let got = pass(&mut card, &frames);
    for got in [&got, &card.bus().inbound.departed] {
        assert_eq!(got.len(), frames.len());
        assert!(got.last().unwrap().last_clock - start <= 8 * frames.len() as u64 + 32);
    }
    assert_eq!(tallies(&mut card), [("REFUSED", 20)]);
}

/// The clocks to a frame's first byte out, from its first byte in and from its last.
fn delays(frame: Vec<u8>, before: &[Vec<u8>]) -> (i64, i64) {
    let mut card = card();
    pass(&mut card, before);
    let (start, beats) = (card.bus().clock(), frame.len().div_ceil(8) as i64);
    let delay = (pass(&mut card, &[frame])[0].first_clock - start) as i64;
    (delay, delay - (beats - 1))
}

#[test]
fn a_segment_of_one_message_is_cut_through() {
    let mut found = Vec::new();
    for (tags, has_options) in [(0, false), (0, true), (2, true)] {
        let firm = Connection { tags, has_options, ..Connection::new(0) };
        let each =
            [buy(150), buy(99), cancel()].map(|message| delays(firm.segment(0, &message), &[firm.syn()]).0);
        found.push(each);
    }
    assert_eq!(found, [[22; 3]; 3]);
    assert_eq!(delays(datagram(FEED, 9, &[0; 1400]), &[]).0, 22);
}

#[test]
fn any_other_segment_leaves_soon_after_its_last_byte() {
    let firm = Connection::new(0);
    let (syn, whole) = (firm.syn(), firm.segment(0, &buy(99)));
    let several = delays(firm.segment(0, &buy(99).repeat(11)), std::slice::from_ref(&syn));
    let split = delays(firm.segment(0, &buy(99)[..119]), std::slice::from_ref(&syn));
    assert_eq!([several.1, split.1, delays(whole.clone(), &[syn, whole]).1], [-3, 22, 22]);
}

#[test]
fn the_exchanges_frames_take_three_clocks() {
    let mut card = card();
    let start = card.bus().clock();
    card.bus().inbound.send(&datagram(FEED, 14310, &[0; 1400]));
    card.bus().drain();
    assert_eq!(card.bus().inbound.departed[0].first_clock - start, 3);
}
