//! `limitgate rules`, and the options that choose the rules in every other command.

use limitgate_files::input::stream::Stream;
use limitgate_files::input::{self, Hints};
use limitgate_market::limits::ThresholdTable;
use limitgate_market::rulebook::{BUILT_IN, CALENDAR, Choices, Rulebook, built_in};
use limitgate_records::text::{print, warn};
use limitgate_records::{Error, Result};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  limitgate rules 2009 > mine.toml\n  limitgate replay day.csv --rules mine.toml"
)]
pub struct Arguments {
    /// What to print
    #[arg(default_value = "2020", value_parser = BUILT_IN.iter().map(|(name, _)| *name).chain(["calendar"]).collect::<Vec<_>>())]
    edition: String,
}

pub fn run(arguments: Arguments) -> Result<()> {
    print(built_in(&arguments.edition).unwrap_or(CALENDAR))
}

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Rules")]
pub struct Rules {
    /// 2008, 2009, 2013, 2020, exchange, or your own file [default: by trade date]
    #[arg(long, value_name = "EDITION|FILE")]
    rules: Option<String>,
    /// Days to add to the trading calendar, or to change
    #[arg(long, value_name = "FILE")]
    calendar: Vec<PathBuf>,
}

impl Rules {
    /// The rules that these options choose, over those of `base`.
    pub fn rulebook(&self, mut base: Choices, hints: &Hints) -> Result<Rulebook> {
        for path in &self.calendar {
            base.calendar.extend(input::calendar::read(Stream::open(path, hints)?, hints)?);
        }
        let Some(name) = &self.rules else { return Ok(Rulebook::new(base)?) };
        base.edition = Some(match built_in(name) {
            Some(_) => name.to_ascii_lowercase(),
            None if name != "-" && !Path::new(name).exists() => {
                let names = BUILT_IN.map(|(name, _)| name).join(", ");
                return Err(Error::input(format!(
                    "--rules {name} is neither a file nor one of the editions {names}"
                )));
            }
            None => String::from_utf8_lossy(&Stream::open(Path::new(name), hints)?.whole()?)
                .replace("\r\n", "\n")
                .replace('\r', "\n"),
        });
        Rulebook::new(base).map_err(|error| Error::from(error).at(name))
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.calendar.iter().map(PathBuf::as_path).chain(self.rules.as_deref().map(Path::new))
    }
}

/// What every command that runs the market takes.
#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Rules")]
pub struct Setting {
    /// A limits file, or the exchange's published table
    #[arg(long, value_name = "FILE")]
    pub limits: Vec<PathBuf>,
    /// Accept a buy under the lower limit and a sell over the upper, which cannot trade there
    #[arg(long)]
    pub allow_passive: bool,
    /// Pass every order of these products, such as CL,BTC, with no check of limits or hours
    #[arg(long, value_name = "CODES", value_delimiter = ',')]
    unjudged: Vec<String>,
    #[command(flatten)]
    pub rules: Rules,
    #[command(flatten)]
    pub hints: Hints,
}

impl Setting {
    pub fn rulebook(&self, mut base: Choices) -> Result<Rulebook> {
        base.allow_passive |= self.allow_passive;
        base.unjudged.extend(self.unjudged.iter().map(|code| code.trim().to_ascii_uppercase()));
        base.unjudged.sort();
        base.unjudged.dedup();
        self.rules.rulebook(base, &self.hints)
    }

    pub fn thresholds(&self, rulebook: &Rulebook) -> Result<ThresholdTable> {
        let mut reader = input::limits::Reader::new(rulebook, &self.hints);
        self.limits.iter().try_for_each(|path| reader.read(Stream::open(path, &self.hints)?))?;
        reader.warnings.iter().for_each(|warning| warn(warning));
        Ok(reader.thresholds)
    }
}
