//! `limitgate rehearse`.

mod server;
mod trading;

use jiff::civil::time;
use limitgate_market::Time;
use limitgate_records::text::{print, printable};
use limitgate_records::{Error, Result};
use limitgate_rehearsal::{CHANNEL, Exchange, FUTURE, FeedAddresses, Feeds, PUT, day};
use server::Server;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use std::ffi::OsString;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{fs, io};
use trading::Script;

/// The rehearsal begins in mid-week, so the server must recover from snapshots.
const PACKETS_SO_FAR: u32 = 48_210;
/// The feed sends a packet at least this often, in real time.
const TICK: Duration = Duration::from_millis(10);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate rehearse
  limitgate rehearse --no-trader --port 9000 --speed 60 --save rehearsal

With --no-trader, point your own iLink 3 session at the port. Any key is accepted.")]
pub struct Arguments {
    /// Run the day this many times as fast as real time
    #[arg(long, value_name = "FACTOR", default_value_t = 600, value_parser = clap::value_parser!(u32).range(1..=3000))]
    speed: u32,
    /// The gateway's port on the loopback address [default: any that is free]
    #[arg(long)]
    port: Option<u16>,
    /// Leave the trading to your own strategy
    #[arg(long)]
    no_trader: bool,
    /// Keep the settings, the journal and the audit trail in this folder, which must be new or empty
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
}

fn failed(what: &'static str) -> impl Fn(io::Error) -> Error {
    move |error| Error::failure(what, error)
}

fn instant_of(minute: u32) -> Time {
    Time::at(day::DATE, time((minute / 60) as i8, (minute % 60) as i8, 0, 0))
}

fn show(clock: &str, who: &str, what: &str) -> Result<()> {
    print(format!("{clock}  {who:8}  {}\n", printable(what)))
}

pub fn run(Arguments { speed, port, no_trader, save }: Arguments, program: &[OsString]) -> Result<()> {
    let is_stopped = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, is_stopped.clone()).map_err(failed("cannot handle signals"))?;
    }
    let scratch =
        tempfile::TempDir::with_prefix("limitgate").map_err(failed("cannot make a temporary folder"))?;
    let (folder, trading) = (save.as_deref().unwrap_or(scratch.path()), day::trading(day::START));
    let exchange = Exchange::listen((Ipv4Addr::LOCALHOST, 0).into(), trading)
        .map_err(failed("cannot start the exchange"))?;
    let addresses = FeedAddresses::on_loopback().map_err(failed("cannot find ports for the feeds"))?;
    let feeds = Feeds::new(addresses, trading, day::LAST_FIXING, PACKETS_SO_FAR)
        .map_err(failed("cannot start the feeds"))?;
    // A socket's path must be short, which that of --save need not be.
    let socket = scratch.path().join("socket");
    let config = write_settings(folder, &socket, addresses, port.unwrap_or(0), exchange.address, speed)?;
    if !no_trader {
        let add = || {
            fs::write(folder.join("risk.toml"), day::RISK)?;
            fs::write(&config, fs::read_to_string(&config)? + "risk = \"risk.toml\"\n")
        };
        add().map_err(|error| Error::writing(folder.display(), error))?;
    }
    let server = Server::start(program, &config, socket)?;
    print(format!(
        "A made-up limit-down day at {speed} times the speed, on loopback. The server is given no price limits: it hears the feed.\n\
         iLink 3 is on {}, with ESM5 as security {FUTURE} and ESM5 P4500 as {PUT}.\n\
         In another terminal: limitgate status --watch --socket {}\n\n",
        server.gateway,
        server.socket.display()
    ))?;
    let script = (!no_trader)
        .then(|| Script::connect(server.gateway))
        .transpose()
        .map_err(failed("the trader cannot connect"))?;
    let mut stage = Stage { exchange, feeds, server, script, speed, is_stopped };
    stage.play()?;
    stage.sum_up(save.as_deref())
}

/// Returns the path of the server's settings.
fn write_settings(
    folder: &Path,
    socket: &Path,
    feeds: FeedAddresses,
    port: u16,
    upstream: SocketAddr,
    speed: u32,
) -> Result<PathBuf> {
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(
            Error::input("this folder has files in it; give --save a new or empty one").at(folder.display())
        );
    }
    let (socket, start) = (serde_json::json!(socket.to_string_lossy()), instant_of(day::START - 1));
    let settings = format!(
        "version = 1\nbackend = \"software\"\nstart = \"{start}\"\nspeed = {speed}\nsocket = {socket}\njournal = \"journal\"\n\
         verdicts = \"verdicts.csv\"\ntimeline = \"timeline.csv\"\nchannels = \"config.xml\"\nfeed = [{CHANNEL}]\n\
         gateway = [\"127.0.0.1:{port}={upstream}\"]\n"
    );
    let path = folder.join("limitgate.toml");
    fs::create_dir_all(folder)
        .and_then(|()| fs::write(folder.join("config.xml"), feeds.config_xml()))
        .and_then(|()| fs::write(&path, settings))
        .map_err(|error| Error::writing(folder.display(), error))?;
    Ok(path)
}

struct Stage {
    exchange: Exchange,
    feeds: Feeds,
    server: Server,
    script: Option<Script>,
    speed: u32,
    is_stopped: Arc<AtomicBool>,
}

impl Stage {
    /// Keeps to the server's clock. If it falls behind, it leaves nothing out.
    fn play(&mut self) -> Result<()> {
        let (origin, started) = (self.server.now()?, Instant::now());
        for minute in day::START..day::END {
            let due =
                Duration::from_nanos((instant_of(minute).0 - origin.0).max(0) as u64 / u64::from(self.speed));
            while let Some(left) =
                due.checked_sub(started.elapsed()).filter(|_| !self.is_stopped.load(Relaxed))
            {
                std::thread::sleep(left.min(TICK));
                self.feeds.send(&[]).map_err(failed("the feed cannot be sent"))?;
            }
            if self.is_stopped.load(Relaxed) {
                break;
            }
            self.play_minute(minute)?;
        }
        Ok(())
    }

    fn play_minute(&mut self, minute: u32) -> Result<()> {
        let clock = format!("{:02}:{:02}", minute / 60, minute % 60);
        let losses = [
            (day::A_LOSES.start, "the A feed loses ten minutes of packets"),
            (day::BOTH_LOSE.start, "both feeds lose two minutes of packets"),
        ];
        let loss = losses.into_iter().find(|&(from, _)| from == minute).map(|(_, words)| words);
        day::announcement(minute).or(loss).map_or(Ok(()), |words| show(&clock, "exchange", words))?;
        day::publish(minute, &mut self.feeds, &self.exchange).map_err(failed("the feed cannot be sent"))?;
        // The server reads the feed before it answers, so it has then heard all of this minute.
        self.server.status()?;
        let action = day::ACTIONS.into_iter().find(|&(at, _)| at == minute);
        if action.is_some() || day::announcement(minute).is_some() {
            // Its log is written from another thread.
            std::thread::sleep(TICK);
        }
        self.server.news().iter().try_for_each(|words| show(&clock, "gate", words))?;
        let Some(script) = &mut self.script else { return Ok(()) };
        let mut lines = Vec::new();
        if let Some((_, mistake)) = day::MISTAKES.into_iter().find(|&(at, _)| at == minute) {
            lines = script.blunder(mistake).map_err(failed("the firm's session has failed"))?;
        }
        if let Some((_, action)) = action {
            lines.push(script.act(action).map_err(failed("the firm's session has failed"))?);
        }
        lines.iter().try_for_each(|(sender, words)| show(&clock, &sender.to_lowercase(), words))
    }

    fn sum_up(self, saved: Option<&Path>) -> Result<()> {
        let (status, arrivals) = (self.server.status()?, self.exchange.arrivals());
        let ([passed, refused], late) = (
            ["passed", "refused"].map(|key| &status["gateways"][0][key]),
            arrivals.iter().filter(|arrival| arrival.was_refused).count(),
        );
        drop(self.server);
        print(super::status::accounts(&status))?;
        print(format!(
            "\nThe gate passed {passed} and refused {refused}. The exchange received {}, and had to refuse {late}.\n",
            arrivals.len()
        ))?;
        self.exchange
            .faults()
            .iter()
            .try_for_each(|fault| print(format!("The exchange ended a session: {fault}.\n")))?;
        saved.map_or(Ok(()), |folder| {
            print(format!(
                "The audit trail is {}.\n",
                printable(&folder.join("verdicts.csv").to_string_lossy())
            ))
        })
    }
}
