//! The real server, run as a child of the rehearsal, and what its log says.

use crate::cli::control::ask;
use limitgate_files::input::events::parse_time;
use limitgate_market::Time;
use limitgate_records::{Error, Result};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

/// Dropping it stops the server.
pub struct Server {
    child: Child,
    log: Receiver<String>,
    pub socket: PathBuf,
    pub gateway: SocketAddr,
}

impl Server {
    /// Starts it on a file of settings, which puts its socket at `socket`, and waits until it is ready.
    /// `program` is what this process's executable must be given to be limitgate.
    pub fn start(program: &[OsString], config: &Path, socket: PathBuf) -> Result<Self> {
        let spawn = || {
            let mut command = Command::new(std::env::current_exe()?);
            command.args(program);
            // In a group of its own, so that an interrupt reaches it only through the rehearsal.
            command.arg("serve").arg("--config").arg(config).process_group(0);
            command.stdin(Stdio::null()).stderr(Stdio::piped()).spawn()
        };
        let mut child = spawn().map_err(|error| Error::failure("cannot start the server", error))?;
        let ((sender, log), stderr) = (channel(), child.stderr.take());
        let lines = move || {
            stderr.into_iter().flat_map(|stderr| BufReader::new(stderr).lines().map_while(Result::ok))
        };
        std::thread::spawn(move || lines().try_for_each(|line| sender.send(line)));
        let (mut server, mut last) =
            (Self { child, log, socket, gateway: ([127, 0, 0, 1], 0).into() }, String::new());
        while let Ok(line) = server.log.recv() {
            let entry: Value = serde_json::from_str(&line).unwrap_or_default();
            server.gateway =
                entry["listen"].as_str().and_then(|address| address.parse().ok()).unwrap_or(server.gateway);
            if entry["event"] == "ready" {
                return Ok(server);
            }
            last = line;
        }
        Err(Error::failure("the server did not start", last.trim_start_matches("limitgate: error: ")))
    }

    pub fn status(&self) -> Result<Value> {
        ask(&self.socket, &json!({ "query": "status" }))
    }

    pub fn now(&self) -> Result<Time> {
        parse_time(self.status()?["time"].as_str().unwrap_or_default())
            .map_err(|cause| Error::failure("the server's time", cause))
    }

    /// What is worth showing of the log since the last call. Of several changes of state, that is the last.
    pub fn news(&self) -> Vec<String> {
        let entries: Vec<Value> =
            self.log.try_iter().filter_map(|line| serde_json::from_str(&line).ok()).collect();
        let state = entries
            .iter()
            .rfind(|entry| ["state", "level", "limits"].iter().any(|change| entry["change"] == *change));
        entries.iter().filter_map(describe).chain(state.and_then(describe_state)).collect()
    }
}

fn describe_state(entry: &Value) -> Option<String> {
    let text = |key: &str| entry[key].as_str();
    let limits = match (text("low"), text("high")) {
        (Some(low), Some(high)) => format!("from {low} to {high}"),
        (Some(low), None) => format!("from {low} up"),
        (None, _) => "but its limits are not known, so orders are refused".into(),
    };
    let level = entry["level"].as_u64().map(|level| format!(" at level {level}")).unwrap_or_default();
    Some(format!("{} is {}{level}, {limits}", text("symbol")?, text("state")?))
}

fn describe(entry: &Value) -> Option<String> {
    let text = |key: &str| entry[key].as_str();
    Some(match text("event")? {
        "change" if text("change")? == "lock" && text("lock")? != "none" => {
            format!("{} is limit {}, so its options are halted", text("symbol")?, text("lock")?)
        }
        "feed" => format!("channel {} is {}: {}", entry["channel"], text("health")?, text("message")?),
        _ if entry["severity"] == "error" => text("message")?.into(),
        _ => return None,
    })
}

impl Drop for Server {
    fn drop(&mut self) {
        kill_process(Pid::from_child(&self.child), Signal::TERM).ok();
        self.child.wait().ok();
    }
}
