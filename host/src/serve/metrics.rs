//! Prometheus metrics, served from threads of their own.

use crate::error::{Error, Result};
use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const FRESH: Duration = Duration::from_millis(100);
const PATIENCE: Duration = Duration::from_secs(2);
const MOST_SCRAPES: usize = 32;

type Page = Arc<Mutex<(Option<Instant>, String)>>;

pub struct Metrics {
    page: Page,
    pub address: SocketAddr,
}

impl Metrics {
    /// A bare port is on the loopback address.
    pub fn address(text: &str) -> Result<SocketAddr, String> {
        let on_loopback = text.parse().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
        on_loopback.or_else(|_| text.parse()).map_err(|_| "give a port, or an address and a port".into())
    }

    pub fn listen(address: SocketAddr) -> Result<Self> {
        let bound = TcpListener::bind(address).and_then(|listener| Ok((listener.local_addr()?, listener)));
        let (address, listener) =
            bound.map_err(|error| Error::failure(format!("cannot listen on {address}"), error))?;
        let metrics = Self { page: Page::default(), address };
        let page = metrics.page.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().filter(|_| Arc::strong_count(&page) < MOST_SCRAPES) {
                let page = page.clone();
                std::thread::spawn(move || answer(stream, &page));
            }
        });
        Ok(metrics)
    }

    pub fn update(&self, render: impl FnOnce() -> String) {
        if let Ok(mut page) = self.page.try_lock()
            && page.0.is_none_or(|made| made.elapsed() > FRESH)
        {
            *page = (Some(Instant::now()), render());
        }
    }
}

/// Every request gets the one page.
fn answer(mut stream: TcpStream, page: &Page) -> std::io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let (mut request, mut part, started) = (Vec::new(), [0; 1024], Instant::now());
    while !request.windows(4).any(|bytes| bytes == b"\r\n\r\n") {
        match stream.read(&mut part)? {
            length if length == 0 || request.len() > 8192 || started.elapsed() > PATIENCE => return Ok(()),
            length => request.extend_from_slice(&part[..length]),
        }
    }
    let body = page.lock().map(|page| page.1.clone()).unwrap_or_default();
    let head =
        "HTTP/1.1 200 OK\r\nContent-Type: text/plain; version=0.0.4\r\nConnection: close\r\nContent-Length";
    stream.write_all(format!("{head}: {}\r\n\r\n{body}", body.len()).as_bytes())
}

/// One metric in Prometheus's text format. Each sample is its labels, and its value.
pub fn family(name: &str, help: &str, samples: impl IntoIterator<Item = (String, i128)>) -> String {
    let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
    let samples: String =
        samples.into_iter().map(|(labels, value)| format!("limitgate_{name}{labels} {value}\n")).collect();
    format!("# HELP limitgate_{name} {help}\n# TYPE limitgate_{name} {kind}\n{samples}")
}

pub fn label(name: &str, value: &str) -> String {
    format!(
        "{{{name}=\"{}\"}}",
        crate::output::text::printable(value).replace('\\', "\\\\").replace('"', "\\\"")
    )
}
