//! Serves one page over HTTP, from a thread of its own.
//!
//! The exporter's own listener is not used. It cannot say which port it was given, and it keeps
//! connections open, which would hang a script that reads until the server closes.

use hyper::Response;
use hyper::header::CONTENT_TYPE;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// So that slow scrapers cannot use up the server's file descriptors.
const LONGEST_SCRAPE: Duration = Duration::from_secs(2);
const MOST_SCRAPES: usize = 32;

/// Makes the page.
type Page = Arc<Mutex<dyn FnMut() -> String + Send>>;

/// Returns the address that was bound.
pub fn serve(address: SocketAddr, render: impl FnMut() -> String + Send + 'static) -> io::Result<SocketAddr> {
    let page: Page = Arc::new(Mutex::new(render));
    let listener = TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    let bound = listener.local_addr()?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    let accept_all = async move {
        loop {
            match listener.accept().await {
                Ok((stream, _)) if Arc::strong_count(&page) <= MOST_SCRAPES => {
                    tokio::spawn(answer(stream, page.clone()));
                }
                Ok(_) => {}
                Err(_) => tokio::time::sleep(LONGEST_SCRAPE).await,
            }
        }
    };
    std::thread::spawn(move || runtime.block_on(accept_all));
    Ok(bound)
}

async fn answer(stream: tokio::net::TcpStream, page: Page) {
    let reply = |_| {
        let mut render = page.lock().expect("no scrape has panicked");
        std::future::ready(
            Response::builder().header(CONTENT_TYPE, "text/plain; version=0.0.4").body(render()),
        )
    };
    let connection = http1::Builder::new()
        .keep_alive(false)
        .half_close(true)
        .serve_connection(TokioIo::new(stream), service_fn(reply));
    tokio::time::timeout(LONGEST_SCRAPE, connection).await.ok();
}
