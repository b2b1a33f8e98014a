//! `limitgate replay`.

use super::backend::{Backend, Choice, take_idle};
use super::globex::Globex;
use super::risk_files::RiskFiles;
use super::rules::Setting;
use crate::replay::{Inputs, Replay, Writers};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use limitgate_files::input::stream::{Bytes, Stream, is_limits_file};
use limitgate_files::input::{Filter, ForFile, Hints, Units};
use limitgate_files::output::Format;
use limitgate_files::output::file::{Output, is_standard};
use limitgate_files::output::layout::{self, Content, Layout};
use limitgate_files::output::report::{self, Report};
use limitgate_gate::SoftwareGate;
use limitgate_market::rulebook::Choices;
use limitgate_records::{Error, Result};
use limitgate_records::{resolved, text};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Inputs of fewer bytes than this are over before a progress bar could be read.
const LONG: u64 = 8 << 20;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate replay day.csv --limits limits.csv --verdicts - --timeline timeline.csv
  limitgate replay references.csv blotter.csv --column price=LmtPx --report audit.html
  limitgate replay references.csv fix.log --risk risk.toml --positions positions.csv --verdicts -
  limitgate replay definition.dbn.zst mbo.dbn.zst --rules exchange --report day.html
  limitgate replay session.pcap --instruments secdef.dat.gz --channels config.xml --backend sim")]
pub struct Arguments {
    /// Events, a blotter, a FIX log, closes and fixings, limits, bars, Databento's files, pcap, Parquet, or a journal; plain, gzip or zstd; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Judge only these products or contracts, such as ES,NQH9
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    symbols: Vec<String>,
    /// Leave out the halts and pauses that really happened
    #[arg(long, help_heading = "Rules")]
    no_known_halts: bool,
    /// Add them to the replay of a journal too
    #[arg(long, help_heading = "Rules", conflicts_with = "no_known_halts")]
    known_halts: bool,
    /// The contract or the index of a file that has no symbol column
    #[arg(long = "symbol", value_name = "[FILE=]SYMBOL", value_parser = ForFile::text, help_heading = "Ambiguous files")]
    named: Vec<ForFile<String>>,
    /// The units of a FIX log's prices [default: those that fit the day's references]
    #[arg(long, value_name = "UNITS", help_heading = "Ambiguous files")]
    fix_prices: Option<Units>,
    /// With --backend sim: write the captures' frames as a card in the cable would send them on
    #[arg(long, value_name = "FILE.pcap", conflicts_with_all = ["symbols", "risk"], help_heading = "Output")]
    forwarded: Option<PathBuf>,
    #[command(flatten)]
    risk: RiskFiles,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    pub setting: Setting,
    #[command(flatten)]
    globex: Globex,
    #[command(flatten)]
    choice: Choice,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Outputs {
    /// Write a row for each order, cancel and trade; - is standard output
    #[arg(long, value_name = "FILE")]
    verdicts: Option<PathBuf>,
    /// Write a row for each change of a product's state, level or lock
    #[arg(long, value_name = "FILE")]
    timeline: Option<PathBuf>,
    /// Write a page with a picture of each trade date
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// The format of verdicts and timeline [default: jsonl or parquet if the file's name ends so, else csv]
    #[arg(long, value_name = "FORMAT")]
    rows: Option<Layout>,
    /// The format of the summary
    #[arg(long, default_value = "table")]
    format: Format,
}

impl Outputs {
    fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.verdicts, &self.timeline, &self.report].into_iter().filter_map(Option::as_deref)
    }
}

impl Arguments {
    /// Gives the hints to the readers, and moves each limits file among the inputs to `--limits`.
    pub fn settle(mut self) -> Self {
        let Setting { limits, hints, .. } = &mut self.setting;
        (hints.symbols, hints.fix_prices) = (std::mem::take(&mut self.named), self.fix_prices);
        let is_of_limits = |file: &mut PathBuf| {
            (file.is_file() || hints.frame(file).is_some())
                && Stream::open(file, hints).is_ok_and(|stream| is_limits_file(&stream.head))
        };
        let count = self.files.len();
        limits.extend(self.files.extract_if(.., is_of_limits).take(count - 1));
        self
    }

    /// Opens every input. `wrap` sees the bytes of the files of events as they are stored.
    pub fn open(&self, wrap: impl Fn(Bytes) -> Bytes) -> Result<Replay> {
        let Self { setting, globex, .. } = self;
        let Inputs { merge, choices } = open(&self.files, &setting.hints, wrap)?;
        // A journal is replayed as its server ran.
        let known_halts = self.known_halts || (!self.no_known_halts && choices.is_none());
        let rulebook = setting.rulebook(Choices { known_halts, ..choices.unwrap_or_default() })?;
        let (filter, thresholds, translator) = (
            Filter::new(&self.symbols, &rulebook),
            setting.thresholds(&rulebook)?,
            globex.translator(&rulebook, &setting.hints)?,
        );
        let firm = self.risk.for_replay(&rulebook, &translator, &setting.hints)?;
        setting.hints.require_all_used()?;
        Ok(Replay { merge, translator, filter, rulebook, thresholds, firm })
    }
}

/// `words` are those of the command line, for the summary.
pub fn run(arguments: Arguments, words: Vec<String>) -> Result<()> {
    let arguments = arguments.settle();
    let Arguments { files, forwarded, risk, outputs, setting, globex, choice, .. } = &arguments;
    let inputs: Vec<_> = files
        .iter()
        .chain(&setting.limits)
        .map(PathBuf::as_path)
        .chain(setting.rules.files())
        .chain(globex.files())
        .chain(risk.files())
        .collect();
    let others = [&choice.waveform, forwarded].into_iter().filter_map(Option::as_deref);
    check_paths(&inputs, &outputs.paths().chain(others).collect::<Vec<_>>())?;
    let again = || arguments.open(|bytes| bytes);
    let frames = forwarded.as_ref().map(|path| forward(path, &inputs, choice, again)).transpose()?;
    let size = files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = if size < LONG {
        ProgressBar::hidden()
    } else {
        ProgressBar::new(size).with_style(style).with_finish(ProgressFinish::AndClear)
    };
    let replay = arguments.open(|bytes| Box::new(bar.wrap_read(bytes)))?;
    if arguments.known_halts && replay.rulebook.editions().iter().all(|edition| edition.feed_decides()) {
        text::warn("--known-halts does nothing under these rules, whose halts come from status events");
    }
    write(replay, choice, outputs, words, || bar.finish_and_clear())?;
    Output::finish_all(frames)
}

#[cfg_attr(not(feature = "sim"), expect(unused_variables, reason = "only the simulated card reads them"))]
fn forward(
    path: &Path,
    inputs: &[&Path],
    choice: &Choice,
    open: impl Fn() -> Result<Replay>,
) -> Result<Output> {
    let is_stream = |path: &Path| is_standard(path) || path.metadata().is_ok_and(|found| !found.is_file());
    if choice.backend != Some(Backend::Sim) {
        return Err(Error::input("--forwarded needs --backend sim"));
    } else if is_standard(path) || inputs.iter().copied().any(is_stream) {
        return Err(Error::input(
            "--forwarded reads the inputs more than once; give files, and not - or a pipe",
        ));
    }
    #[cfg(feature = "sim")]
    return super::forwarded::write(path, open);
    #[cfg(not(feature = "sim"))]
    Err(Error::input(super::backend::NO_SIM))
}

pub fn open(files: &[PathBuf], hints: &Hints, wrap: impl Fn(Bytes) -> Bytes) -> Result<Inputs> {
    let mut inputs = Inputs::default();
    files
        .iter()
        .try_for_each(|file| inputs.add(Stream::open_among(file, hints, files.len(), &wrap)?, hints))?;
    Ok(inputs)
}

fn check_paths(inputs: &[&Path], outputs: &[&Path]) -> Result<()> {
    for (paths, what) in [(inputs, "input"), (outputs, "output")] {
        if paths.iter().filter(|path| is_standard(path)).count() > 1 {
            return Err(Error::input(format!("only one {what} can be -")));
        }
    }
    for (position, output) in outputs
        .iter()
        .enumerate()
        .filter(|(_, path)| !is_standard(path) && path.metadata().map_or(true, |found| found.is_file()))
    {
        if inputs.iter().chain(&outputs[..position]).any(|other| resolved(other) == resolved(output)) {
            return Err(Error::input(format!(
                "{} is named twice, and would be overwritten; choose another output",
                output.display()
            )));
        }
    }
    Ok(())
}

/// Runs the replay on the chosen backend, calls `done`, and writes the outputs.
pub fn write(
    replay: Replay,
    choice: &Choice,
    outputs: &Outputs,
    words: Vec<String>,
    done: impl FnOnce(),
) -> Result<()> {
    let mut writers = Writers::default();
    let verdicts = Content::Verdicts { has_accounts: replay.firm.is_some() };
    for (path, content) in [(&outputs.verdicts, verdicts), (&outputs.timeline, Content::Timeline)] {
        writers
            .rows
            .extend(path.as_ref().map(|path| layout::create(path, outputs.rows, content)).transpose()?);
    }
    let mut page = outputs.report.as_deref().map(Output::create).transpose()?;
    writers.report = page.is_some().then(Report::default);
    let ran = match choice.hardware(take_idle)? {
        Some((card, name)) => replay.run(card, &mut writers).map(|_| name),
        None => replay.run(SoftwareGate::default(), &mut writers).map(|_| "software".into()),
    };
    done();
    let Writers { mut summary, rows, report, .. } = writers;
    (summary.backend, summary.command) = (ran?, words);
    if let Some((output, report)) = page.as_mut().zip(report) {
        output.buffer = report::page(report, &summary).into();
    }
    let files = rows.into_iter().map(|rows| rows.finish()).collect::<Result<Vec<_>>>()?;
    Output::finish_all(files.into_iter().chain([page]).flatten())?;
    let account =
        if outputs.format == Format::Json { text::json_document(&summary.json()) } else { summary.text() };
    match outputs.paths().any(is_standard) {
        true => std::io::stderr()
            .write_all(account.as_bytes())
            .map_err(|error| Error::writing("standard error", error)),
        false => text::print(account),
    }
}
