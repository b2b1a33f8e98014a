//! What a user can say about a file that is ambiguous.

use super::frame::Frame;
use super::stop::Stop;
use encoding_rs::Encoding;
use jiff::tz::TimeZone;
use limitgate_market::time::zone;
use limitgate_records::{Error, Result, resolved};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What `--column` can name. Each is the first name that its readers look for.
const ROLES: [&str; 26] = [
    "date",
    "time",
    "event",
    "symbol",
    "side",
    "price",
    "qty",
    "id",
    "type",
    "stop",
    "action",
    "expiry",
    "strike",
    "right",
    "bid",
    "ask",
    "open",
    "high",
    "low",
    "close",
    "fixing",
    "tif",
    "account",
    "fillprice",
    "filltime",
    "fillid",
];

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Ambiguous files")]
pub struct Hints {
    /// Whether 03/04/2008 is in March or in April, if the file does not show it
    #[arg(long, value_name = "ORDER")]
    pub dates: Option<DateOrder>,
    /// The decimal mark, if the file does not show what 1,200 means
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Mark>,
    /// Which pass of the hour that daylight saving repeats is meant
    #[arg(long, value_name = "PASS")]
    pub repeated_hour: Option<Pass>,
    /// The zone of times that have no offset, in one file or in all [default: America/Chicago]
    #[arg(long = "time-zone", value_name = "[FILE=]ZONE", value_parser = |text: &str| ForFile::parse(text, zone))]
    pub time_zones: Vec<ForFile<TimeZone>>,
    /// The encoding of text with no byte-order mark, such as windows-1252 or utf-16le [default: utf-8]
    #[arg(long = "encoding", value_name = "[FILE=]NAME", value_parser = |text: &str| ForFile::parse(text, encoding))]
    pub encodings: Vec<ForFile<&'static Encoding>>,
    /// Which column has which role, as in price=LmtPx; NAME is left empty for a role that has none
    #[arg(long = "column", value_name = "ROLE=NAME")]
    pub columns: Vec<Renaming>,
    /// The contract or the index of a file that has no symbol column
    #[arg(skip)]
    pub symbols: Vec<ForFile<String>>,
    /// That of the one file that [`of_file`](Self::of_file) has made these hints for
    #[arg(skip)]
    pub symbol: Option<String>,
    /// The units of a FIX log's prices
    #[arg(skip)]
    pub fix_prices: Option<Units>,
    /// The zone of the one file that [`of_file`](Self::of_file) has made these hints for
    #[arg(skip)]
    pub time_zone: Option<TimeZone>,
    /// That zone was given for every file, and not for this one alone
    #[arg(skip)]
    pub is_zone_shared: bool,
    /// Tables in memory, each of which is read in place of the file that has its name
    #[arg(skip)]
    pub frames: Vec<(PathBuf, Frame)>,
    #[arg(skip)]
    pub stop: Stop,
}

/// The name of the file `-`.
pub const STANDARD_INPUT: &str = "standard input";

fn encoding(name: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or_else(|| format!("{name} is no encoding such as utf-8, utf-16le or windows-1252"))
}

/// A value for the one file that is named with it, or else for every file.
#[derive(Clone, Debug)]
pub struct ForFile<T> {
    file: Option<PathBuf>,
    value: T,
    /// All copies of the hints share this.
    is_found: Arc<AtomicBool>,
}

impl ForFile<String> {
    /// Some symbols have an equals sign of their own, as `ES=F` has.
    pub fn text(text: &str) -> Result<Self, String> {
        let (file, value) = match text.split_once('=') {
            Some((file, value)) if file == "-" || file.contains('.') || Path::new(file).exists() => {
                (Some(file.into()), value)
            }
            _ => (None, text),
        };
        Ok(Self { file, value: value.into(), is_found: Arc::default() })
    }
}

impl<T> ForFile<T> {
    fn parse<E: ToString>(text: &str, parse: fn(&str) -> Result<T, E>) -> Result<Self, String> {
        let (file, value) =
            text.rsplit_once('=').map_or((None, text), |(file, value)| (Some(file.into()), value));
        Ok(Self { file, value: parse(value).map_err(|cause| cause.to_string())?, is_found: Arc::default() })
    }

    /// The file's own value comes before one for every file. A file may be named without its folder.
    fn choose<'a>(all: &'a [Self], name: &str) -> Option<&'a Self> {
        let path = Path::new(if name == STANDARD_INPUT { "-" } else { name });
        let is_named = |file: &PathBuf| path.ends_with(file) || resolved(path) == resolved(file);
        let own = all.iter().rfind(|given| given.file.as_ref().is_some_and(is_named));
        own.inspect(|own| own.is_found.store(true, Relaxed))
            .or_else(|| all.iter().rfind(|given| given.file.is_none()))
    }

    fn require_found(all: &[Self], flag: &str) -> Result<()> {
        match all.iter().find_map(|given| given.file.as_ref().filter(|_| !given.is_found.load(Relaxed))) {
            Some(file) => {
                Err(Error::input(format!("{flag} names {}, which is not among the inputs", file.display())))
            }
            None => Ok(()),
        }
    }
}

impl Hints {
    /// The hints for the file of this name.
    pub fn of_file(&self, name: &str) -> Self {
        let zone = ForFile::choose(&self.time_zones, name);
        let is_zone_shared = zone.is_some_and(|zone| zone.file.is_none());
        let symbol = ForFile::choose(&self.symbols, name).map(|given| given.value.clone());
        Self { time_zone: zone.map(|zone| zone.value.clone()), is_zone_shared, symbol, ..self.clone() }
    }

    pub fn frame(&self, path: &Path) -> Option<&Frame> {
        self.frames.iter().find(|(name, _)| name == path).map(|(_, frame)| frame)
    }

    pub fn encoding_of(&self, name: &str) -> Option<&'static Encoding> {
        ForFile::choose(&self.encodings, name).map(|given| given.value)
    }

    /// Refuses a hint for a file or a column that no input has had.
    pub fn require_all_used(&self) -> Result<()> {
        ForFile::require_found(&self.time_zones, "--time-zone")?;
        ForFile::require_found(&self.symbols, "--symbol")?;
        ForFile::require_found(&self.encodings, "--encoding")?;
        let is_missing = |column: &&Renaming| !column.name.is_empty() && !column.is_found.load(Relaxed);
        match self.columns.iter().find(is_missing) {
            Some(Renaming { role, name, .. }) => {
                Err(Error::input(format!("--column {role}={name}: no input has a column of that name")))
            }
            None => Ok(()),
        }
    }
}

/// Gives a role to the column of some name, in each file that has one.
#[derive(Clone, Debug)]
pub struct Renaming {
    pub role: &'static str,
    pub name: String,
    /// All copies of the hints share this.
    is_found: Arc<AtomicBool>,
}

impl Renaming {
    pub(super) fn mark_found(&self) {
        self.is_found.store(true, Relaxed);
    }
}

impl FromStr for Renaming {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (role, name) = text.split_once('=').ok_or("write it as ROLE=NAME, such as price=LmtPx")?;
        let role =
            ROLES.iter().find(|known| known.eq_ignore_ascii_case(&role.trim().replace(['_', '-'], "")));
        let role = role.ok_or_else(|| format!("the role is one of {}", ROLES.join(", ")))?;
        Ok(Self { role, name: name.trim().into(), is_found: Arc::default() })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Units {
    /// Index points, such as 4755.25
    Points,
    /// As on CME's wire, such as 475525
    Wire,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Pass {
    First,
    Second,
}
