//! The server's loop, and the signals that steer it.

use crate::actions::Who;
use crate::clients::Clients;
use crate::json_log::JsonLog;
use crate::metrics::Metrics;
use crate::new_limits::NewLimits;
use crate::server::Server;
use crate::status::Status;
use crate::systemd::Systemd;
use compact_str::CompactString;
use limitgate_market::limits::ThresholdTable;
use limitgate_records::{Error, Result};
use limitgate_risk::RiskLimits;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithOrigin;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use tracing::{error, info};

/// What the limits files and the risk file say, of those that the server was given.
pub type Loaded = (Option<ThresholdTable>, Option<RiskLimits>);

/// Reads them again.
pub type Loader = Arc<dyn Fn() -> Result<Loaded> + Send + Sync>;

/// The signals that must never end a server, even while it starts.
pub struct Signals {
    reload: SignalsInfo<WithOrigin>,
    /// Set with each of those, so that looking for one needs no system call.
    has_reload: Arc<AtomicBool>,
}

fn flag_for(signals: &[i32]) -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for &signal in signals {
        signal_hook::flag::register(signal, flag.clone())
            .map_err(|error| Error::failure("cannot handle signals", error))?;
    }
    Ok(flag)
}

impl Signals {
    pub fn catch() -> Result<Self> {
        // A file-size limit is one more way for the disk to be full, and no reason to die.
        flag_for(&[SIGXFSZ])?;
        let reload =
            SignalsInfo::new([SIGHUP]).map_err(|error| Error::failure("cannot handle signals", error))?;
        Ok(Self { reload, has_reload: flag_for(&[SIGHUP])? })
    }

    /// If a reload has been asked for, the user who asked. A terminal that hangs up is no user.
    fn take_reload(&mut self) -> Option<Option<u32>> {
        if !self.has_reload.swap(false, Relaxed) {
            return None;
        }
        let origin = self.reload.pending().last()?;
        Some(origin.process.map(|process| process.uid))
    }
}

/// A thread that is reading the files again, and the user who has asked for that.
struct Reload {
    thread: JoinHandle<Result<(Option<ThresholdTable>, Option<NewLimits>)>>,
    user: CompactString,
}

impl Reload {
    fn begin(loader: Loader, in_force: Arc<RiskLimits>, user: CompactString) -> Self {
        let load = move || {
            let (thresholds, limits) = loader()?;
            Ok((thresholds, limits.map(|limits| NewLimits::new(limits, &in_force))))
        };
        Self { thread: std::thread::spawn(load), user }
    }

    fn finish(self, server: &mut Server) -> Result<()> {
        let loaded = self.thread.join().unwrap_or_else(|_| Err(Error::input("the files could not be read")));
        let (thresholds, limits) = match loaded {
            Ok(loaded) => loaded,
            Err(cause) => {
                error!(event = "reload", "{cause}; the old limits stay in force");
                return Ok(());
            }
        };
        if let Some(thresholds) = thresholds {
            server.load(thresholds)?;
        }
        let who = Who { session: "signal", user: &self.user };
        server.record_action("reload", who, "", "");
        if let Some(limits) = limits {
            server.set_risk_limits(limits, who);
        }
        Ok(())
    }
}

/// Serves until a signal, or until standard input ends if nothing else can reach it.
pub fn run(
    mut server: Server,
    mut clients: Clients,
    mut metrics: Option<Metrics>,
    log: &JsonLog,
    mut signals: Signals,
    loader: Loader,
) -> Result<()> {
    let stop = flag_for(&[SIGINT, SIGTERM])?;
    let mut reload: Option<Reload> = None;
    let Status { feed, routes, .. } = server.status();
    clients
        .watch_feed(feed.iter().flat_map(|(feed, _)| &feed.sockets).map(|feed| feed.socket.as_raw_fd()))?;
    for wakeup in server.wakeups() {
        clients.watch_wakeup(wakeup)?;
    }
    // A service's standard input is empty, and a server with a feed or a gateway has work without it.
    let works_alone = feed.is_some() || !routes.is_empty();
    server.turn()?;
    info!(event = "ready", backend = server.backend(), trade_date = %server.state().market().trade_date());
    let mut systemd = Systemd::ready();

    while !stop.load(Relaxed) && (works_alone || clients.expects_more()) {
        let has_packets = clients.wait(server.longest_sleep())?;
        server.read_feed(has_packets)?;
        if reload.is_none()
            && let Some(uid) = signals.take_reload()
        {
            let user = uid.map(|uid| clients.users.name(uid)).unwrap_or_default();
            reload = Some(Reload::begin(loader.clone(), server.risk_limits(), user));
        }
        if let Some(reload) = reload.take_if(|reload| reload.thread.is_finished()) {
            reload.finish(&mut server)?;
        }
        clients.serve(&mut server)?;
        if let Some(metrics) = &mut metrics {
            metrics.refresh(&server, clients.count(), log.dropped_lines());
        }
        systemd.reassure(|| server.are_gateways_responsive());
    }
    systemd.stopping();
    let closed = server.stop();
    clients.finish();
    closed
}
