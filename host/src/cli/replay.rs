//! `limitgate replay`.

use super::backend::{Choice, take_idle};
use super::rules::Setting;
use crate::engine::{Batch, Engine, Observer};
use crate::error::{Error, Result};
use crate::gate::{Gate, Quote, Slot, SoftwareGate, Verdict};
use crate::input::stream::{Bytes, Stream};
use crate::input::{Filter, Hints, Merge};
use crate::limits::Book;
use crate::market::{Change, Market};
use crate::output::file::{Output, is_standard, resolved};
use crate::output::report::Report;
use crate::output::rows::{RowFormat, Timeline, Verdicts};
use crate::output::summary::Summary;
use crate::output::{Format, text};
use crate::rulebook::Rulebook;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Inputs of fewer bytes than this are over before a progress bar could be read.
const LONG: u64 = 8 << 20;
const MOST_EXPLAINED: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate replay day.csv --limits limits.csv --verdicts - --timeline timeline.csv
  limitgate replay definition.dbn.zst mbo.dbn.zst --rules exchange --report day.html
  limitgate replay settlements.csv session.pcap --backend sim")]
pub struct Arguments {
    /// Event CSV or JSON Lines, Databento DBN or CSV, pcap, or a journal; plain, gzip or zstd; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Judge only these products or contracts, such as ES,NQH9
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    symbols: Vec<String>,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    setting: Setting,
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
    /// Write a page with a picture of the day
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// The format of verdicts and timeline [default: jsonl for a .jsonl file, else csv]
    #[arg(long, value_name = "FORMAT")]
    rows: Option<RowFormat>,
    /// The format of the summary
    #[arg(long, default_value = "table")]
    format: Format,
}

impl Outputs {
    fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.verdicts, &self.timeline, &self.report].into_iter().filter_map(Option::as_deref)
    }
}

/// Hands what happens to each writer.
#[derive(Default)]
pub struct Recorder {
    summary: Summary,
    /// The slots whose want of limits has been explained.
    explained: BTreeSet<Slot>,
    verdicts: Option<Verdicts>,
    timeline: Option<Timeline>,
    report: Option<(Report, Output)>,
}

impl Recorder {
    fn explain(&mut self, batch: &Batch) {
        for (event, slot, verdict) in batch.rows() {
            if verdict == Verdict::NoLimits
                && self.explained.len() < MOST_EXPLAINED
                && self.explained.insert(slot)
            {
                self.warned(format!(
                    "{} is no_limits: {}",
                    batch.symbols.name(event.symbol),
                    batch.market.why_no_limits(slot)
                ));
            }
        }
    }
}

impl Observer for Recorder {
    #[inline]
    fn judged(&mut self, batch: &Batch) -> Result<()> {
        let unlimited = self.summary.unlimited();
        self.summary.count(batch);
        if self.summary.unlimited() != unlimited && self.explained.len() < MOST_EXPLAINED {
            self.explain(batch);
        }
        self.report.iter_mut().for_each(|(report, _)| report.trades(batch));
        self.verdicts.as_mut().map_or(Ok(()), |verdicts| verdicts.write(batch))
    }

    fn changed(&mut self, change: Change) -> Result<()> {
        self.report.iter_mut().for_each(|(report, _)| report.change(&change));
        self.timeline
            .as_mut()
            .map_or(Ok(()), |timeline| timeline.write(&change))
            .map(|()| self.summary.keep(change))
    }

    fn warned(&mut self, warning: String) {
        text::warn(&warning);
        self.summary.warnings.push(warning);
    }

    #[inline]
    fn quoted(&mut self, market: &Market, slot: Slot, quote: Quote) {
        self.report.iter_mut().for_each(|(report, _)| report.quote(market, slot, quote));
    }
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Arguments { files, symbols, outputs, setting, choice } = arguments;
    let inputs: Vec<_> =
        files.iter().chain(&setting.limits).map(PathBuf::as_path).chain(setting.rules.files()).collect();
    check_paths(&inputs, &outputs.paths().chain(choice.waveform.as_deref()).collect::<Vec<_>>())?;
    let size = files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = if size < LONG {
        ProgressBar::hidden()
    } else {
        ProgressBar::new(size).with_style(style).with_finish(ProgressFinish::AndClear)
    };
    let mut merge = open(&files, &setting.hints, |bytes| Box::new(bar.wrap_read(bytes)))?;
    let rulebook = setting.rulebook(merge.choices.take().unwrap_or_default())?;
    merge.filter = Filter::new(&symbols, &rulebook);
    let book = setting.thresholds(&rulebook)?;
    replay(merge, rulebook, book, &choice, &outputs, || bar.finish_and_clear())
}

pub fn open(files: &[PathBuf], hints: &Hints, wrap: impl Fn(Bytes) -> Bytes) -> Result<Merge> {
    let mut merge = Merge::default();
    files.iter().try_for_each(|file| merge.add(Stream::open_through(file, &wrap)?, hints))?;
    Ok(merge)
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

pub fn replay(
    mut merge: Merge,
    rulebook: Rulebook,
    book: Book,
    choice: &Choice,
    outputs: &Outputs,
    done: impl FnOnce(),
) -> Result<()> {
    let rows = |path: &Option<PathBuf>| {
        path.as_deref()
            .map(|path| Ok::<_, Error>((Output::create(path)?, RowFormat::of(path, outputs.rows))))
            .transpose()
    };
    let mut recorder = Recorder {
        verdicts: rows(&outputs.verdicts)?.map(|(output, format)| Verdicts::new(output, format)),
        timeline: rows(&outputs.timeline)?.map(|(output, format)| Timeline::new(output, format)),
        report: rows(&outputs.report)?.map(|(output, _)| (Report::default(), output)),
        ..Recorder::default()
    };
    let ran = match choice.hardware(take_idle)? {
        Some((card, name)) => drain(&mut merge, rulebook, book, card, &mut recorder).map(|_| name),
        None => drain(&mut merge, rulebook, book, SoftwareGate::default(), &mut recorder)
            .map(|_| "software".into()),
    };
    done();
    let Recorder { mut summary, verdicts, timeline, report, .. } = recorder;
    summary.backend = ran?;
    let page = report.map(|(mut report, mut output)| {
        output.buffer = report.page(&summary).into();
        output
    });
    Output::finish_all(
        [verdicts.map(|rows| rows.output), timeline.map(|rows| rows.output), page].into_iter().flatten(),
    )?;
    let account =
        if outputs.format == Format::Json { text::json_document(&summary.json()) } else { summary.text() };
    match outputs.paths().any(is_standard) {
        true => std::io::stderr()
            .write_all(account.as_bytes())
            .map_err(|error| Error::writing("standard error", error)),
        false => text::print(account),
    }
}

/// Runs every event. The engine is `None` if there were none.
pub fn drain<G: Gate>(
    merge: &mut Merge,
    rulebook: Rulebook,
    book: Book,
    gate: G,
    recorder: &mut Recorder,
) -> Result<Option<Engine<G>>> {
    let (mut events, mut engine, mut parts) = (Vec::new(), None, Some((rulebook, book, gate)));
    loop {
        let more = merge.next(&mut events)?;
        merge.context.warnings.drain(..).for_each(|warning| recorder.warned(warning));
        let (true, Some(first), Some(last)) = (more, events.first(), events.last()) else { break };
        if let Some((rulebook, book, gate)) = parts.take() {
            let market = Market::new(rulebook, book, first.time)
                .map_err(|error| merge.locate((first.place, error)))?;
            engine = Some(Engine::new(market, gate));
        }
        engine
            .iter_mut()
            .try_for_each(|engine| engine.run(&events, &merge.context.symbols, recorder))
            .map_err(|error| merge.locate(error))?;
        recorder.summary.events += events.len() as u64;
        recorder.summary.span.get_or_insert((first.time, last.time)).1 = last.time;
    }
    if let Some(engine) = &mut engine {
        engine.finish(recorder)?;
        recorder.summary.editions = engine.market.editions_used().to_vec();
    }
    Ok(engine)
}
