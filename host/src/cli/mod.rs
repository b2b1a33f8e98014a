//! The command line, one file per command.

mod backend;
mod bench;
mod card;
mod demo;
mod demo_day;
mod globex;
mod limits;
mod replay;
mod rules;
mod serve;

use clap::{CommandFactory, Parser, Subcommand};
use limitgate_files::output::text::{print, tell};
use limitgate_files::{Error, Result};
use std::process::ExitCode;

/// CME and CBOT equity-index price limits, enforced in an FPGA or in software
#[derive(Parser)]
#[command(
    name = "limitgate",
    version,
    after_help = "Examples:
  limitgate demo
  limitgate limits --product YM --period 2008Q4 --closes djia.csv
  limitgate replay day.csv --limits limits.csv --verdicts verdicts.csv

Exit status: 0 when the run completes (rejections are results), 2 for bad usage or input, 1 for other failures."
)]
struct Program {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Replay a built-in limit-down day
    Demo(demo::Arguments),
    /// Compute thresholds and limit prices, or read the exchange's table
    Limits(limits::Arguments),
    /// Judge recorded events, and give an account of the day
    Replay(replay::Arguments),
    /// Print a built-in edition or the calendar, to start your own from
    Rules(rules::Arguments),
    /// Find, inspect, load, test or close a card
    Card(card::Arguments),
    /// Run the live gate on the wall clock
    Serve(serve::Arguments),
    /// Time the software gate against a card
    Bench(bench::Arguments),
    /// Print a shell's completions
    #[command(
        after_help = "Example:\n  limitgate completions bash > ~/.local/share/bash-completion/completions/limitgate"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    #[command(after_help = "Example:\n  limitgate man | man -l -")]
    Man,
}

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    let (code, message) = match run(Program::parse().command) {
        Ok(()) | Err(Error::ClosedPipe) => return ExitCode::SUCCESS,
        Err(error) => (if error.is_bad_input() { 2 } else { 1 }, error.to_string()),
    };
    tell("error", &message);
    ExitCode::from(code)
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Demo(arguments) => demo::run(arguments),
        Command::Limits(arguments) => limits::run(arguments),
        Command::Replay(arguments) => replay::run(arguments),
        Command::Rules(arguments) => rules::run(arguments),
        Command::Card(arguments) => card::run(arguments),
        Command::Serve(arguments) => serve::run(arguments),
        Command::Bench(arguments) => bench::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Program::command(), "limitgate", &mut script);
            print(script)
        }
        Command::Man => print(man_page().map_err(|error| Error::failure("cannot make the man page", error))?),
    }
}

/// One page, with each command's help after the program's.
fn man_page() -> std::io::Result<Vec<u8>> {
    let (mut program, mut page) = (Program::command().disable_help_subcommand(true), Vec::new());
    program.build();
    let man = clap_mangen::Man::new(program.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_extra_section(&mut page)?;
    let mut commands: Vec<_> = program.get_subcommands().cloned().collect();
    while !commands.is_empty() {
        let mut command = commands.remove(0);
        commands.splice(..0, command.get_subcommands().cloned().collect::<Vec<_>>());
        let help: String = command
            .render_long_help()
            .to_string()
            .lines()
            .map(|line| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-")))
            .collect();
        page.extend(
            format!(
                ".SH \"{}\"\n.nf\n{help}.fi\n",
                command.get_bin_name().unwrap_or_default().to_uppercase()
            )
            .bytes(),
        );
    }
    Ok(page)
}
