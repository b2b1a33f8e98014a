//! The commands as functions, for the Python package. Each takes the words that its command does, so the two
//! cannot come to read a file or an option differently.

use super::rules::Setting;
use super::{limits, replay};
use crate::replay::Writers;
use clap::{Args, Command, FromArgMatches};
use limitgate_files::input::frame::Frame;
use limitgate_files::input::{Hints, Stop};
use limitgate_files::output::report::{Report, page};
use limitgate_files::output::sink::Rows;
use limitgate_files::output::summary::Summary;
use limitgate_gate::SoftwareGate;
use limitgate_market::rulebook::Choices;
use limitgate_records::{Error, Result};
use std::ffi::OsString;
use std::path::PathBuf;

pub use super::run_program;

/// One run of a command.
pub struct Call {
    /// Its arguments, without its name.
    pub words: Vec<OsString>,
    /// Tables in memory, by the names that the words give them.
    pub frames: Vec<(PathBuf, Frame)>,
    /// Another thread can end the run with this.
    pub stop: Stop,
}

impl Call {
    fn parse<T: Args + FromArgMatches>(&self, hints: fn(&mut T) -> &mut Hints) -> Result<T> {
        let given =
            T::augment_args(Command::new("limitgate").no_binary_name(true)).try_get_matches_from(&self.words);
        let mut arguments = given.and_then(|given| T::from_arg_matches(&given)).map_err(|error| {
            // The usage, which is the command's, follows a blank line.
            let text = error.render().to_string();
            let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            Error::input(cause.split_whitespace().collect::<Vec<_>>().join(" "))
        })?;
        let hints = hints(&mut arguments);
        (hints.frames, hints.stop) = (self.frames.clone(), self.stop.clone());
        Ok(arguments)
    }

    /// What `limitgate limits` would print.
    pub fn limits(&self) -> Result<String> {
        limits::rendered(&self.parse(|arguments: &mut limits::Arguments| &mut arguments.hints)?)
    }

    /// The rules that the options of `limitgate replay` choose.
    pub fn rules(&self, known_halts: bool) -> Result<crate::Rules> {
        let setting = self.parse(|setting: &mut Setting| &mut setting.hints)?;
        let rulebook = setting.rulebook(Choices { known_halts, ..Choices::default() })?;
        Ok(crate::Rules { thresholds: setting.thresholds(&rulebook)?, rulebook })
    }

    /// Replays in software, and returns the summary with the page, if that is wanted. `rows` is given the names
    /// of the inputs of events, and whether there is a risk file.
    pub fn replay(
        &self,
        wants_page: bool,
        rows: impl FnOnce(&[PathBuf], bool) -> Result<Vec<Box<dyn Rows>>>,
    ) -> Result<(Summary, Option<String>)> {
        let arguments =
            self.parse(|arguments: &mut replay::Arguments| &mut arguments.setting.hints)?.settle();
        let (replay, mut writers) = (arguments.open(|bytes| bytes)?, Writers::default());
        writers.rows = rows(&arguments.files, replay.firm.is_some())?;
        (writers.report, writers.stop) = (wants_page.then(Report::default), self.stop.clone());
        replay.run(SoftwareGate::default(), &mut writers)?;
        let Writers { mut summary, rows, report, .. } = writers;
        rows.into_iter().try_for_each(|rows| rows.finish().map(drop))?;
        summary.backend = "software".into();
        summary.command = self.words.iter().map(|word| word.to_string_lossy().into()).collect();
        let page = report.map(|report| page(report, &summary));
        Ok((summary, page))
    }
}
