//! `limitgate demo`.

use super::backend::{Backend, Choice};
use super::demo_day;
use super::replay::{Outputs, write};
use crate::replay::Replay;
use limitgate_files::input::stream::Stream;
use limitgate_files::input::{Hints, Merge, limits};
use limitgate_files::output::file::Output;
use limitgate_market::rulebook::{Choices, Rulebook};
use limitgate_records::Result;
use std::io::Cursor;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  limitgate demo --report day.html\n  limitgate demo --backend sim --save ."
)]
pub struct Arguments {
    /// Also write the day's inputs to this folder: day.csv and limits.csv, and the same day as day.pcap and secdef.dat
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    choice: Choice,
}

pub fn run(Arguments { save, outputs, mut choice }: Arguments, words: Vec<String>) -> Result<()> {
    choice.backend.get_or_insert(Backend::Software);
    save.as_deref().map_or(Ok(()), save_in)?;
    let stream = |name: &str, text: String| Stream::new(name, Box::new(Cursor::new(text)));
    let (rulebook, hints, mut merge) =
        (Rulebook::new(Choices::default())?, Hints::default(), Merge::default());
    let mut reader = limits::Reader::new(&rulebook, &hints);
    reader.read(stream("limits.csv", demo_day::LIMITS.into())?)?;
    merge.add(stream("day.csv", demo_day::events())?, &hints)?;
    write(Replay::new(merge, rulebook.clone(), reader.thresholds), &choice, &outputs, words, || {})
}

fn save_in(folder: &Path) -> Result<()> {
    let files: [(&str, Vec<u8>); 4] = [
        ("day.csv", demo_day::events().into()),
        ("limits.csv", demo_day::LIMITS.into()),
        ("day.pcap", demo_day::capture()?),
        ("secdef.dat", demo_day::secdef().into()),
    ];
    let filled = |(name, bytes): (&str, Vec<u8>)| {
        let mut output = Output::create(&folder.join(name))?;
        output.buffer = bytes;
        Ok(output)
    };
    Output::finish_all(files.into_iter().map(filled).collect::<Result<Vec<_>>>()?)
}
