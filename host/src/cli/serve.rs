//! `limitgate serve`.

use super::backend::{Backend, Choice, take};
use super::globex::Globex;
use super::rules::Setting;
use limitgate_files::input::events::parse_time;
use limitgate_files::output::file::{Output, is_standard};
use limitgate_files::output::rows::{RowFormat, Timeline};
use limitgate_files::{Error, Result};
use limitgate_gate::shared::Publisher;
use limitgate_live::journal::Writer;
use limitgate_live::{CardChoice, Clients, Clock, Log, Metrics, Parts, Server, Signals};
use limitgate_market::Time;
use limitgate_market::rulebook::Choices;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate serve --socket gate.sock --journal journal --shared /dev/shm/limitgate
  limitgate serve --limits limits.csv --start '2009-01-13 08:00' --speed 60

Each line in is an event, as JSON or as CSV after a header, and gets one line of JSON back.
SIGHUP reads the limits files again.")]
pub struct Arguments {
    /// Listen on this Unix socket, and not on standard input
    #[arg(long, value_name = "PATH")]
    socket: Option<PathBuf>,
    /// Keep a journal here, and recover from it on starting
    #[arg(long, value_name = "FOLDER")]
    journal: Option<PathBuf>,
    /// Publish the table in this file, for other processes to map; put it in /dev/shm or /run
    #[arg(long, value_name = "FILE")]
    shared: Option<PathBuf>,
    /// Write the timeline as it happens, from the start of the trade date
    #[arg(long, value_name = "FILE")]
    timeline: Option<PathBuf>,
    /// Serve Prometheus metrics; a bare port is on the loopback address
    #[arg(long, value_name = "[ADDRESS:]PORT", value_parser = Metrics::address)]
    metrics: Option<SocketAddr>,
    /// For a rehearsal: start the clock at this time, or where the journal ends if that is later
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    start: Option<Time>,
    /// For a rehearsal: run the clock this many times as fast
    #[arg(long, value_name = "FACTOR", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    speed: u32,
    #[command(flatten)]
    setting: Setting,
    #[command(flatten)]
    globex: Globex,
    #[command(flatten)]
    choice: Choice,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Arguments { socket, journal, shared, timeline, metrics, start, speed, setting, globex, choice } =
        arguments;
    let signals = Signals::catch()?;
    if setting.limits.iter().chain(&timeline).map(PathBuf::as_path).chain(globex.files()).any(is_standard) {
        return Err(Error::input(
            "serve's --limits, --timeline, --instruments and --channels must be files, not -",
        ));
    }
    let rulebook = setting.rulebook(Choices::default())?;
    let thresholds = (!setting.limits.is_empty()).then(|| setting.thresholds(&rulebook)).transpose()?;
    let translator = globex.translator(&rulebook)?;
    // All that another server might hold is claimed before the card is wiped.
    let journal = journal.as_deref().map(Writer::open).transpose()?;
    let publisher = shared
        .map(|path| {
            Publisher::create(&path)
                .map_err(|error| Error::failure(format!("cannot publish in {}", path.display()), error))
        })
        .transpose()?;
    let clients = socket.as_deref().map_or_else(Clients::standard, Clients::listen)?;
    let metrics = metrics.map(Metrics::listen).transpose()?;
    let timeline = timeline
        .map(|path| Ok::<_, Error>(Timeline::new(Output::growing(&path)?, RowFormat::of(&path, None))))
        .transpose()?;
    let log = Log::to(std::io::stderr());
    if journal.is_none() {
        tracing::warn!(event = "journal", "with no --journal, a restart forgets the day");
    }
    if let Some(metrics) = &metrics {
        tracing::info!(event = "metrics", address = %metrics.address);
    }
    let is_required = matches!(choice.backend, Some(Backend::Card | Backend::Sim));
    let card = choice.hardware(take)?.map(|(gate, name)| CardChoice { gate, name, is_required });
    let clock = Clock::new(start, speed);
    let server = Server::start(Parts {
        rulebook: rulebook.clone(),
        thresholds,
        translator,
        clock,
        journal,
        publisher,
        timeline,
        card,
    })?;
    let reload = move || match setting.limits.is_empty() {
        true => Err(Error::input("the server was started with no --limits")),
        false => setting.thresholds(&rulebook),
    };
    limitgate_live::run(server, clients, metrics, &log, signals, Arc::new(reload))
}
