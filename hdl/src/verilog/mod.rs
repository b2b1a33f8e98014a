//! Prints the blocks as Verilog that an FPGA engineer can review without the Rust.
//!
//! rust-hdl translates each block's `update` into a syntax tree. Its own printer makes a module
//! for every instance, down to each register, so the trees are printed here instead.

mod logic;
mod modules;
mod sources;
mod tree;

use crate::cable::{CableGate, sized};
use crate::core::Core;
use crate::gigabit::phy::PhySetup;
use crate::gigabit::receiver::GmiiReceiver;
use crate::gigabit::sender::GmiiSender;
use crate::serial::SerialCore;
use crate::serial::cable::SerialCable;
use crate::settings;
use crate::xgmii::receiver::XgmiiReceiver;
use crate::xgmii::sender::XgmiiSender;
use limitgate_abi as abi;
use limitgate_abi::record::Capacity;
use limitgate_abi::sizes::{ALVEO, LEAST, Sizes, VERSA};
use sha2::{Digest, Sha256};
use sources::{Number, Numbers};
use tree::Instance;

/// The top module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Top {
    /// `limitgate_core`, with AXI ports.
    Core,
    /// `limitgate_serial`: the core behind a UART.
    Serial,
    /// `limitgate_wire`: the gate between two streams of Ethernet frames.
    #[value(name = "wire")]
    Cable,
    /// `limitgate_serial_wire`: that behind a UART.
    #[value(name = "serial-wire")]
    SerialCable,
    /// `limitgate_gmii_receiver`, a gigabit MAC's receiving half.
    GmiiReceiver,
    /// `limitgate_gmii_sender`, its sending half.
    GmiiSender,
    /// `limitgate_phy_setup`, for a Marvell 88E1512.
    PhySetup,
    /// `limitgate_xgmii_receiver`, a 10 Gb/s MAC's receiving half.
    XgmiiReceiver,
    /// `limitgate_xgmii_sender`, its sending half.
    XgmiiSender,
}

/// Whose sizes the cable path has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Board {
    /// 32 sessions, 4 channels, 32,768 ids and windows of 64 KiB.
    Alveo,
    /// 4 sessions, 2 channels, 512 ids and windows of 4 KiB.
    Versa,
}

/// The size of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Slots {
    /// 4 slots and short queues, for proofs.
    #[value(name = "4")]
    Four = 4,
    /// 1,024 slots.
    #[value(name = "1024")]
    Standard = 1024,
}

/// What to build.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Options {
    /// The top module
    #[arg(long, default_value = "core")]
    pub top: Top,
    /// Slots in the table
    #[arg(long, default_value = "1024")]
    pub slots: Slots,
    /// The sizes of the cable path
    #[arg(long, default_value = "alveo")]
    pub board: Board,
    /// The clock, which the driver needs to time the watchdog
    #[arg(long, default_value_t = settings::CLOCK_KHZ as u32, value_parser = clap::value_parser!(u32).range(25_000..=750_000))]
    pub clock_khz: u32,
    /// Leave out the iLink front end; its ports stay, and take nothing
    #[arg(long)]
    pub no_ilink: bool,
    /// Leave out the MDP front end; its ports stay, and take nothing
    #[arg(long)]
    pub no_mdp: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            top: Top::Core,
            slots: Slots::Standard,
            board: Board::Alveo,
            clock_khz: settings::CLOCK_KHZ as u32,
            no_ilink: false,
            no_mdp: false,
        }
    }
}

macro_rules! cable {
    ($top:expr, $sizes:expr, $depth:literal) => {
        match $top {
            Top::Cable => Instance::of::<sized!(CableGate, $sizes, $depth)>(),
            _ => Instance::of::<sized!(SerialCable, $sizes, $depth)>(),
        }
    };
}

/// The whole design as one Verilog-2001 file.
///
/// Its source hash is the first 64 bits of the SHA-256 of its modules, without their comments and
/// with that hash at zero.
pub fn verilog(options: Options) -> String {
    let top = match (options.top, options.slots) {
        (Top::Core, Slots::Four) => Instance::of::<Core<3, 2>>(),
        (Top::Core, Slots::Standard) => Instance::of::<Core<11, 8>>(),
        (Top::Serial, Slots::Four) => Instance::of::<SerialCore<3, 2>>(),
        (Top::Serial, Slots::Standard) => Instance::of::<SerialCore<11, 8>>(),
        (Top::Cable | Top::SerialCable, Slots::Four) => cable!(options.top, LEAST, 2),
        (Top::Cable | Top::SerialCable, _) if options.board == Board::Versa => cable!(options.top, VERSA, 4),
        (Top::Cable | Top::SerialCable, _) => cable!(options.top, ALVEO, 8),
        (Top::XgmiiReceiver, _) => Instance::of::<XgmiiReceiver>(),
        (Top::XgmiiSender, _) => Instance::of::<XgmiiSender>(),
        (Top::GmiiReceiver, _) => Instance::of::<GmiiReceiver>(),
        (Top::GmiiSender, _) => Instance::of::<GmiiSender>(),
        (Top::PhySetup, _) => Instance::of::<PhySetup>(),
    };
    let (top_type, top_name) = match options.top {
        Top::Core => ("Core", "limitgate_core"),
        Top::Serial => ("SerialCore", "limitgate_serial"),
        Top::Cable => ("CableGate", "limitgate_wire"),
        Top::SerialCable => ("SerialCable", "limitgate_serial_wire"),
        Top::GmiiReceiver => ("GmiiReceiver", "limitgate_gmii_receiver"),
        Top::GmiiSender => ("GmiiSender", "limitgate_gmii_sender"),
        Top::PhySetup => ("PhySetup", "limitgate_phy_setup"),
        Top::XgmiiReceiver => ("XgmiiReceiver", "limitgate_xgmii_receiver"),
        Top::XgmiiSender => ("XgmiiSender", "limitgate_xgmii_sender"),
    };
    let print = |hash: u64| modules::print(&top, top_type, top_name, &numbers(options, hash));
    let mut digest = Sha256::new();
    print(0).lines().filter(|line| !line.trim_start().starts_with("//")).for_each(|line| digest.update(line));
    let hash = digest.finalize().iter().take(8).fold(0, |hash, &byte| hash << 8 | u64::from(byte));
    format!(
        "// Generated by limitgate-hdl: edit the Rust, not this file.\n// Source hash: {hash:016x}\n//\n\
         // A register NAME is the flop NAME_q, which takes the value NAME_d at each rising clock edge.\n\
         // A record is a vector, and RECORD_FIELD_LSB is the lowest bit of one of its fields.\n\
         `timescale 1ns / 1ps\n\
         // The modules share a file, and a block takes a whole record even if it needs only part.\n\
         /* verilator lint_off DECLFILENAME */\n/* verilator lint_off UNUSEDSIGNAL */\n{FALSE_LOOPS}\n{}\n\
         /* verilator lint_on DECLFILENAME */\n/* verilator lint_on UNUSEDSIGNAL */\n",
        print(hash)
    )
}

/// A block that both feeds a child and reads it looks like a loop to Verilator. Yosys checks for real ones.
const FALSE_LOOPS: &str = "/* verilator lint_off UNOPTFLAT */\n";

/// The constants that any block may name: the ABI's, and those of `settings`.
fn numbers(options: Options, hash: u64) -> Numbers {
    let (capacity, clock_khz) = (options.slots as usize, options.clock_khz as usize);
    let baud = abi::serial::BAUD as usize;
    let feature = |left_out: bool, bit: usize| if left_out { 0 } else { bit };
    let is_in_a_cable = matches!(options.top, Top::Cable | Top::SerialCable);
    let features = feature(options.no_ilink || is_in_a_cable, abi::feature::ILINK)
        | feature(options.no_mdp, abi::feature::MDP);
    let sizes = match (options.slots, options.board) {
        (Slots::Four, _) => LEAST,
        (_, Board::Versa) => VERSA,
        (_, Board::Alveo) => ALVEO,
    };
    let (key_bits, [capacity_low, capacity_high]) =
        (capacity.ilog2() as usize + 1, capacity_of(sizes).words());
    let wipe_bits = if is_in_a_cable { key_bits.max(sizes.ids + 1) } else { key_bits };
    let of_build = [
        ("KEY_BITS", key_bits, "Address bits of a memory with two words per slot."),
        ("WIPE_BITS", wipe_bits, "Address bits of the largest memory that is wiped."),
        ("SETTINGS_IDENTITY", settings::IDENTITY, ""),
        ("SETTINGS_WIRE_IDENTITY", settings::WIRE_IDENTITY, ""),
        ("SETTINGS_WIRE_CAPACITY_LOW", capacity_low as usize, ""),
        ("SETTINGS_WIRE_CAPACITY_HIGH", capacity_high as usize, ""),
        ("SETTINGS_WINDOW", 1 << sizes.window, "The most bytes of a session that may be unacknowledged."),
        ("SETTINGS_ROW_BITS", sizes.window - 3, "Address bits of a window's rows of eight bytes."),
        ("SETTINGS_LAST_ROW", (1 << (sizes.window - 3)) - 1, ""),
        ("SETTINGS_CLASS_BITS", sizes.classes, ""),
        ("SETTINGS_LAST_CLASS", (1 << sizes.classes) - 1, ""),
        ("SETTINGS_ALL_ACCOUNTS", (1 << (1 << sizes.sessions)) - 1, "A bit for each account."),
        ("WIRE_LONGEST_SEGMENT", abi::wire::LONGEST_SEGMENT, ""),
        ("SETTINGS_VERSION", settings::VERSION, ""),
        ("SETTINGS_CAPACITY", capacity, ""),
        ("SETTINGS_FEATURES", features, "The front ends that are built."),
        ("SETTINGS_HASH_HIGH", (hash >> 32) as usize, ""),
        ("SETTINGS_HASH_LOW", hash as u32 as usize, ""),
        ("SETTINGS_CLOCK_KHZ", clock_khz, ""),
        ("SETTINGS_BIT_CLOCKS", (clock_khz * 1000 + baud / 2) / baud, "Clocks in one bit on the UART."),
    ];
    let others = [
        ("reg", abi::reg::ALL),
        ("wire", abi::wire::ALL),
        ("feature", abi::feature::ALL),
        ("ilink", abi::ilink::ALL),
        ("mdp", abi::mdp::ALL),
        ("serial", abi::serial::ALL),
    ];
    // The manual describes the registers and the codes, so only the protocols' numbers get a comment.
    let of_abi = abi::CODES.iter().chain(&others).flat_map(|&(module, all)| {
        all.iter().map(move |named| {
            let doc = if matches!(module, "ilink" | "mdp" | "serial") { named.doc } else { "" };
            (
                format!("{module}_{}", named.name).to_uppercase(),
                Number { value: named.value, doc: doc.into() },
            )
        })
    });
    of_build
        .into_iter()
        .map(|(name, value, doc)| (name.to_owned(), Number { value, doc: doc.into() }))
        .chain(of_abi)
        .collect()
}

fn capacity_of(sizes: Sizes) -> Capacity {
    let Sizes { sessions, channels, families, ids, classes, counters, window, ring, rulings, .. } = sizes;
    let [sessions, channels, families, ids, classes, counters, window, ring, rulings] =
        [sessions, channels, families, ids, classes, counters, window, ring, rulings].map(|bits| bits as u64);
    Capacity { sessions, channels, families, ids, classes, counters, window, ring, rulings, spare: 0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    fn design() -> String {
        verilog(Options { top: Top::Serial, ..Options::default() })
    }

    /// `&(held | 1)` is never true, since the literal widens `held` with zeros. Lint does not see it.
    #[test]
    fn no_unsized_literal_stands_under_an_all() {
        let is_widened = |line: &str| {
            let reduced = ["= &(", "(&(", "& &(", "| &("].iter().find_map(|start| line.split_once(start));
            reduced.is_some_and(|(_, rest)| {
                rest.split([' ', ')']).any(|word| word.parse::<u32>().is_ok() || word.starts_with("'h"))
            })
        };
        assert!(is_widened("full_d = &(held | 1);"));
        assert_eq!(design().lines().find(|line| is_widened(line)), None);
    }

    #[test]
    fn each_module_is_printed_once_under_a_header_and_with_decimal_bounds() {
        let text = design();
        let modules: Vec<_> = text.split("\nmodule ").collect();
        assert!(
            modules[..modules.len() - 1].iter().all(|before| before
                .lines()
                .last()
                .unwrap()
                .starts_with("// "))
        );
        let bodies: BTreeSet<_> = modules[1..]
            .iter()
            .map(|module| &module[module.find('(').unwrap()..module.find("endmodule").unwrap()])
            .collect();
        assert_eq!(bodies.len(), modules.len() - 1);
        assert_eq!(text.matches("\nmodule limitgate_serial_compare ").count(), 1);
        assert!(text.split('[').skip(1).all(|rest| !rest.split(']').next().unwrap().contains("'h")));
    }
}
