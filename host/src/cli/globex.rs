//! The options that describe Globex: its instruments and its channels.

use limitgate_engine::wire::Translator;
use limitgate_files::input::stream::Stream;
use limitgate_files::input::{Hints, channels, instruments};
use limitgate_globex::Directory;
use limitgate_market::rulebook::Rulebook;
use limitgate_records::Result;
use std::path::{Path, PathBuf};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Globex")]
pub struct Globex {
    /// Definitions: CME's secdef.dat, Databento's, or a capture of them; plain, gzip or zstd
    #[arg(long, value_name = "FILE", num_args = 1..)]
    instruments: Vec<PathBuf>,
    /// CME's config.xml, which says what each address carries
    #[arg(long, value_name = "FILE")]
    channels: Option<PathBuf>,
}

impl Globex {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.instruments.iter().chain(&self.channels).map(PathBuf::as_path)
    }

    pub fn has_channels(&self) -> bool {
        self.channels.is_some()
    }

    pub fn translator(&self, rulebook: &Rulebook, hints: &Hints) -> Result<Translator> {
        let mut directory = Directory::default();
        self.instruments
            .iter()
            .try_for_each(|path| instruments::read(Stream::open(path, hints)?, &mut directory))?;
        let channels =
            self.channels.as_deref().map(|path| channels::read(Stream::open(path, hints)?)).transpose()?;
        Ok(Translator::new(directory, channels.unwrap_or_default(), rulebook.clone()))
    }
}
