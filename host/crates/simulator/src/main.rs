//! Runs the simulator on many seeds, or shows each step of one.

use clap::Parser;
use std::process::ExitCode;

#[derive(Parser)]
#[command(about = "Tries to make the gate break a promise")]
struct Arguments {
    /// How many seeds to run
    #[arg(long, default_value_t = 10_000)]
    seeds: u64,
    /// The first of them
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// Run only this seed, and print each step
    #[arg(long, value_name = "SEED", conflicts_with_all = ["seeds", "first"])]
    trace: Option<u64>,
}

fn main() -> ExitCode {
    let Arguments { seeds, first, trace } = Arguments::parse();
    let outcome = match trace {
        Some(seed) => limitgate_simulator::run(seed, true),
        None => limitgate_simulator::run_all(first..first.saturating_add(seeds)),
    };
    match outcome {
        Ok(tally) => {
            print!("Every promise was kept.\n{tally}");
            ExitCode::SUCCESS
        }
        Err(broken) => {
            println!("A promise was broken: {broken}");
            ExitCode::FAILURE
        }
    }
}
