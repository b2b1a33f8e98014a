//! The card in an Ethernet cable, frame by frame.

mod accounts;
mod cable;
#[path = "../common/mod.rs"]
mod common;
mod connections;
mod feeds;
mod orders;
mod speed;
mod streams;
mod traffic;
