//! Line rate and latency, counted in clocks.

use crate::cable::*;
use limitgate_driver::Card;
use limitgate_sim::CableCard;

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
fn delays(card: &mut Card<CableCard>, frame: Vec<u8>) -> (i64, i64) {
    let (start, beats) = (card.bus().clock(), frame.len().div_ceil(8) as i64);
    let delay = (pass(card, &[frame])[0].first_clock - start) as i64;
    (delay, delay - (beats - 1))
}

#[test]
fn a_segment_of_one_message_is_cut_through() {
    let (mut card, mut found) = (card(), Vec::new());
    for (place, (tags, has_options)) in (0..).zip([(0, false), (0, true), (2, true)]) {
        let mut trader = Trader {
            firm: Connection { tags, has_options, ..Connection::new(place) }.open(&mut card),
            sent: 0,
        };
        found
            .push([buy(150), buy(99), cancel()].map(|message| delays(&mut card, trader.segment(&message)).0));
    }
    assert_eq!(found, [[22; 3]; 3]);
    assert_eq!(delays(&mut card, datagram(FEED, 319, &[0; 1400])).0, 22);
}

#[test]
fn any_other_segment_leaves_soon_after_its_last_byte() {
    let mut card = card();
    let mut trader = Trader::new(&mut card, 0);
    let (several, split) = (trader.segment(&buy(99).repeat(11)), trader.segment(&buy(99)[..119]));
    assert_eq!([several.clone(), split, several].map(|frame| delays(&mut card, frame).1), [25; 3]);
}

#[test]
fn the_exchanges_frames_take_four_clocks() {
    let mut card = card();
    let start = card.bus().clock();
    card.bus().inbound.send(&datagram(FEED, 14310, &[0; 1400]));
    card.bus().drain();
    assert_eq!(card.bus().inbound.departed[0].first_clock - start, 4);
}
