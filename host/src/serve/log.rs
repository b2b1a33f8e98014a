//! One line of JSON per entry, on standard error. A slow reader loses lines, and delays nothing.

use crate::output::text::json_line;
use serde_json::{Value, json};
use std::cell::Cell;
use std::io::Write;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

pub struct Log {
    lines: Option<SyncSender<String>>,
    /// Closes when the last line is out.
    done: Receiver<()>,
    dropped: Cell<u64>,
}

impl Log {
    pub fn to(mut out: impl Write + Send + 'static) -> Self {
        let ((lines, queue), (alive, done)) = (sync_channel::<String>(4096), sync_channel(0));
        std::thread::spawn(move || {
            queue.iter().for_each(|line| drop(out.write_all(line.as_bytes())));
            drop(alive);
        });
        Self { lines: Some(lines), done, dropped: Cell::new(0) }
    }

    pub fn dropped(&self) -> u64 {
        self.dropped.get()
    }

    pub fn info(&self, event: &str, fields: Value) {
        self.write("info", event, fields);
    }

    pub fn warn(&self, event: &str, message: &str) {
        self.write("warning", event, json!({ "message": message }));
    }

    pub fn error(&self, event: &str, message: &str) {
        self.write("error", event, json!({ "message": message }));
    }

    fn write(&self, severity: &str, event: &str, fields: Value) {
        let mut entry = json!({ "logged": jiff::Timestamp::now(), "severity": severity, "event": event });
        fields.as_object().into_iter().flatten().for_each(|(key, value)| entry[key] = value.clone());
        let sent = self.lines.as_ref().is_some_and(|lines| lines.try_send(json_line(&entry)).is_ok());
        self.dropped.set(self.dropped.get() + u64::from(!sent));
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        self.lines = None;
        self.done.recv_timeout(Duration::from_secs(1)).ok();
    }
}
