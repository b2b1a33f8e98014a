//! The limitgate core in rust-hdl, one block per file, and the Verilog made from it.
//!
//! Every block runs on one clock, with a synchronous reset. rust-hdl prints operators without
//! adding brackets, and Verilog ranks `==` above `&`: bracket every comparison. A bare integer
//! is 32 bits wide in Verilog and widens its neighbours, so never put one under `all()`.

// rust-hdl translates only plain statements and operators, which rules out clippy's rewrites.
#![allow(
    clippy::collapsible_if,
    clippy::collapsible_match,
    clippy::manual_range_contains,
    clippy::needless_range_loop
)]

mod arbiter;
mod axi_lite;
mod bounds;
mod byte_stream;
mod cable;
mod commands;
mod compare;
mod core;
mod counter;
mod gate;
mod gigabit;
mod guard;
mod host_port;
mod ilink;
mod judge;
mod locks;
mod lookup;
pub mod manual;
mod mdp;
mod memory;
mod outlet;
mod plan;
mod queue;
mod readout;
mod records;
mod serial;
mod settings;
mod several;
mod table;
mod timer;
mod verilog;
mod wipe;
mod xgmii;

pub use verilog::{Board, Options, Slots, Top, verilog};
