//! The ECP5 board's top level, through its UART pins, with the real driver.

mod common;

use common::*;
use limitgate_abi::serial::{ANSWER_OUT, EVENT_WORD, OFFER, ORDER_OUT, ORDER_WORD, QUOTE_WORD};
use limitgate_abi::verdict::*;
use limitgate_abi::{IDENTITY, reg};
use limitgate_driver::{Bus, Serial};
use limitgate_sim::Board;
use std::io::{Read, Write};

#[test]
fn the_driver_loads_the_board_and_gets_verdicts_and_locks() {
    let mut card = loaded(Serial::new(Board::default()), &future_and_options());
    let manifest = include_str!("../../bitstreams/ecp5-versa/manifest.json");
    assert!(manifest.contains(&format!("{:016x}", card.identity().source_hash)), "the bitstream is stale");
    assert_eq!(
        [99, 100, 201].map(|price| verdict(&mut card, order(1, price))),
        [BELOW_LIMIT, ACCEPT, ABOVE_LIMIT]
    );
    card.send(offer(1, 100)).unwrap();
    assert_eq!(reports(&mut card), [(1, true, true)]);

    let mut probe = |register, words: &[u32], offer| {
        words.iter().for_each(|&word| card.bus().write(register, word).unwrap());
        card.bus().write(OFFER, offer).unwrap();
    };
    probe(EVENT_WORD, &order(2, 5).words(), 1);
    probe(ORDER_WORD, &[7, 8, 0x1ff], 2);
    probe(QUOTE_WORD, &[7, 8, 0x1ff], 4);
    assert_eq!(card.bus().read(ANSWER_OUT).unwrap() as usize & 0xf, HALTED);
    let refused = 0x3ff | (MALFORMED as u32) << 10;
    assert_eq!([0, 4, 8].map(|word| card.bus().read(ORDER_OUT + word).unwrap()), [7, 8, refused]);
    assert!(card.status().unwrap().locks_unknown);
}

#[test]
fn a_damaged_or_partial_request_is_ignored() {
    let mut board = Board::default();
    board.write_all(&[0x57, reg::KILL as u8, 0, 1, 0, 0, 0, 0, 0x52, 0]).unwrap();
    assert_eq!(board.read(&mut [0]).unwrap(), 0);
    board.idle(1 << 20);
    let mut bus = Serial::new(board);
    assert_eq!(bus.read(reg::ID).unwrap(), IDENTITY);
    assert_eq!(bus.read(reg::STATUS).unwrap() & 2, 0, "not killed");
}
