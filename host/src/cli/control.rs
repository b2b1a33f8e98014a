//! The connection to a running server.

use limitgate_records::{Error, Result};
use serde_json::Value;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

const LONGEST_WAIT: Duration = Duration::from_secs(10);
const LONGEST_REPLY: u64 = 256 << 20;

#[derive(clap::Args)]
pub struct Socket {
    /// The server's socket
    #[arg(
        long = "socket",
        value_name = "PATH",
        env = "LIMITGATE_SOCKET",
        default_value = "/run/limitgate/socket"
    )]
    pub path: PathBuf,
}

/// Sends one request, and returns the reply. A refusal is an error.
pub fn ask(path: &Path, request: &Value) -> Result<Value> {
    let exchange = || -> io::Result<Value> {
        let (mut stream, mut line) = (UnixStream::connect(path)?, String::new());
        stream.set_read_timeout(Some(LONGEST_WAIT))?;
        stream.write_all(format!("{request}\n").as_bytes())?;
        BufReader::new(stream.take(LONGEST_REPLY)).read_line(&mut line)?;
        serde_json::from_str(&line).map_err(|_| io::Error::other("it sent no reply"))
    };
    let reply = exchange().map_err(|error| {
        let cure = match error.kind() {
            ErrorKind::NotFound | ErrorKind::ConnectionRefused => {
                "start limitgate serve, or give its --socket"
            }
            ErrorKind::PermissionDenied => "run this as the server's user",
            _ => "see the server's log",
        };
        Error::failure(format!("no server answers at {}", path.display()), format!("{error}; {cure}"))
    })?;
    match reply["ok"] == true {
        true => Ok(reply),
        false => {
            Err(Error::failure("the server refused", reply["error"].as_str().unwrap_or("it gave no reason")))
        }
    }
}
