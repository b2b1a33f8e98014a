//! The server's state as Prometheus metrics, which are served from a thread of their own.

use crate::scrapes;
use crate::server::Server;
use limitgate_files::output::text::printable;
use limitgate_files::{Error, Result};
use limitgate_gate::Verdict;
use metrics::{counter, describe_counter, describe_gauge, gauge};
use metrics_exporter_prometheus::PrometheusBuilder;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

const REFRESH: Duration = Duration::from_millis(100);

pub struct Metrics {
    pub address: SocketAddr,
    refreshed: Option<Instant>,
}

impl Metrics {
    /// A bare port is on the loopback address.
    pub fn address(text: &str) -> Result<SocketAddr, String> {
        let on_loopback = text.parse().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
        on_loopback.or_else(|_| text.parse()).map_err(|_| "give a port, or an address and a port".into())
    }

    /// A process may call this once.
    pub fn listen(wanted: SocketAddr) -> Result<Self> {
        let page = PrometheusBuilder::new()
            .install_recorder()
            .map_err(|error| Error::failure("cannot keep metrics", error))?;
        let address = scrapes::serve(wanted, page)
            .map_err(|error| Error::failure(format!("cannot listen on {wanted}"), error))?;
        describe_counter!(
            "limitgate_verdicts_total",
            "Orders, cancels and trades answered on the socket, and lines refused as malformed."
        );
        describe_counter!("limitgate_log_lines_dropped_total", "Lines lost to a slow reader of the log.");
        describe_gauge!("limitgate_state", "0 closed, 1 halted, 2 pre-open, 3 open.");
        describe_gauge!("limitgate_level", "The level in force; 0 under a band.");
        describe_gauge!("limitgate_locked", "The primary contract is at a limit.");
        describe_gauge!("limitgate_card_up", "A card is answering.");
        describe_gauge!("limitgate_gate_shut", "The kill switch or a journal failure has closed the gate.");
        describe_gauge!("limitgate_lacking", "References and thresholds missing for the coming trade date.");
        describe_gauge!("limitgate_clients", "Connections.");
        describe_gauge!("limitgate_timer_late_nanoseconds", "How late the last timer fired.");
        describe_gauge!("limitgate_clock_drift_seconds", "The system clock's lead over the market's.");
        Ok(Self { address, refreshed: None })
    }

    /// Brings the metrics up to date, unless they nearly are.
    pub(crate) fn refresh(&mut self, server: &Server, clients: usize, dropped_lines: u64) {
        if self.refreshed.is_some_and(|time| time.elapsed() < REFRESH) {
            return;
        }
        self.refreshed = Some(Instant::now());
        let state = server.state();
        for verdict in Verdict::ALL {
            counter!("limitgate_verdicts_total", "verdict" => verdict.name())
                .absolute(server.count_of(verdict));
        }
        counter!("limitgate_log_lines_dropped_total").absolute(dropped_lines);
        for standing in state.market().conditions() {
            let (labels, now) =
                ([("product", printable(&standing.product).into_owned())], standing.condition);
            gauge!("limitgate_state", &labels).set(now.state as u8);
            gauge!("limitgate_level", &labels).set(now.level.map_or(0, |level| level.number()));
            gauge!("limitgate_locked", &labels).set(u8::from(now.lock.any()));
        }
        gauge!("limitgate_card_up").set(u8::from(server.has_card()));
        gauge!("limitgate_gate_shut").set(u8::from(state.refusal().is_some()));
        gauge!("limitgate_lacking").set(state.market().lacking().len() as u32);
        gauge!("limitgate_clients").set(clients as u32);
        gauge!("limitgate_timer_late_nanoseconds").set(server.timer_lateness().as_nanos() as f64);
        gauge!("limitgate_clock_drift_seconds").set(server.clock_drift() as f64);
    }
}
