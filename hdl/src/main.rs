//! Prints the core's Verilog, or its ABI.

use clap::Parser;
use limitgate_hdl::{Options, manual, verilog};
use std::io::Write;

/// Prints the limitgate core's Verilog, or its ABI
#[derive(Parser)]
enum Command {
    /// The design, as one Verilog file
    Verilog(Options),
    /// The registers and records, as Markdown
    Registers,
    /// The registers and records, as a C header
    Header,
}

fn main() -> std::io::Result<()> {
    let text = match Command::parse() {
        Command::Verilog(options) => verilog(options),
        Command::Registers => manual::markdown(),
        Command::Header => manual::c_header(),
    };
    std::io::stdout().write_all(text.as_bytes())
}
