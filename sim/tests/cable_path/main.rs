//! The card in an Ethernet cable, frame by frame.

mod cable;
#[path = "../common/mod.rs"]
mod common;
mod orders;
mod speed;
mod streams;
mod traffic;
