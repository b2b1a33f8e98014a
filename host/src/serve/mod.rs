//! The live gate: the market on the wall clock, behind a socket.
//!
//! One thread does all that touches the market, and blocks on nothing but the journal's disk.

mod clients;
mod clock;
mod live;
mod log;
mod metrics;
mod protocol;
mod recovery;
#[cfg(all(test, feature = "sim"))]
mod tests;

pub use clients::Clients;
pub use clock::Clock;
pub use live::{Live, Parts};
pub use log::Log;
pub use metrics::Metrics;

use crate::error::{Error, Result};
use crate::limits::Book;
use serde_json::json;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

/// Reads the limits files again.
pub type Loader = Arc<dyn Fn() -> Result<Book> + Send + Sync>;

/// Serves until a signal, or until standard input ends if that is the only client.
pub fn run(mut live: Live, mut clients: Clients, metrics: Option<Metrics>, loader: Loader) -> Result<()> {
    let [stop, reload, ignored] = [(); 3].map(|()| Arc::new(AtomicBool::new(false)));
    // A file-size limit is one more way for the disk to be full, and no reason to die.
    for (signal, flag) in [(SIGINT, &stop), (SIGTERM, &stop), (SIGHUP, &reload), (SIGXFSZ, &ignored)] {
        signal_hook::flag::register(signal, flag.clone())
            .map_err(|error| Error::failure("cannot handle signals", error))?;
    }
    let mut loading: Option<JoinHandle<Result<Book>>> = None;
    live.turn()?;
    live.log().info("ready", json!({ "backend": live.backend(), "trade_date": live.trade_date() }));

    while !stop.load(Relaxed) && clients.expects_more() {
        clients.wait(live.patience())?;
        if loading.is_none() && reload.swap(false, Relaxed) {
            let loader = loader.clone();
            loading = Some(std::thread::spawn(move || loader()));
        }
        match loading.take_if(|thread| thread.is_finished()).and_then(|thread| thread.join().ok()) {
            Some(Ok(book)) => live.load(book)?,
            Some(Err(error)) => live.log().error("reload", &format!("{error}; the old limits stay in force")),
            None => {}
        }
        clients.serve(&mut live)?;
        if let Some(metrics) = &metrics {
            metrics.update(|| live.metrics(clients.count()));
        }
    }
    let closed = live.stop();
    clients.finish();
    closed
}
