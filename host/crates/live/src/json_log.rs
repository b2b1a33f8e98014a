//! The log: one line of JSON for each `tracing` event. A slow reader loses lines, and delays nothing.
//!
//! Every line has `logged`, `severity` and `event`. A field named `row` holds a JSON object, whose
//! keys are put beside those.

use limitgate_records::text::json_line;
use serde_json::{Value, json};
use std::fmt::Debug;
use std::io::Write;
use tracing::field::{Field, Visit};
use tracing::subscriber::DefaultGuard;
use tracing::{Event, Level, Subscriber};
use tracing_appender::non_blocking::{ErrorCounter, NonBlocking, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

const MOST_WAITING: usize = 4096;

/// Logs the events of the thread that made it, and of the server's threads, until it is dropped.
pub struct JsonLog {
    dropped: ErrorCounter,
    _subscriber: DefaultGuard,
    _worker: WorkerGuard,
}

impl JsonLog {
    pub fn to(out: impl Write + Send + 'static) -> Self {
        let (writer, _worker) =
            NonBlockingBuilder::default().buffered_lines_limit(MOST_WAITING).lossy(true).finish(out);
        let dropped = writer.error_counter();
        let _subscriber =
            tracing::subscriber::set_default(tracing_subscriber::registry().with(JsonLines(writer)));
        Self { dropped, _subscriber, _worker }
    }

    pub fn dropped_lines(&self) -> u64 {
        self.dropped.dropped_lines() as u64
    }
}

struct JsonLines(NonBlocking);

impl<S: Subscriber> Layer<S> for JsonLines {
    fn on_event(&self, event: &Event, _: Context<S>) {
        let severity = match *event.metadata().level() {
            Level::ERROR => "error",
            Level::WARN => "warning",
            _ => "info",
        };
        let mut line = Line(json!({ "logged": jiff::Timestamp::now(), "severity": severity, "event": null }));
        event.record(&mut line);
        // The events of libraries have no name.
        if !line.0["event"].is_null() {
            self.0.clone().write_all(json_line(&line.0).as_bytes()).ok();
        }
    }
}

struct Line(Value);

impl Visit for Line {
    fn record_u64(&mut self, field: &Field, value: u64) {
        self.0[field.name()] = value.into();
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        match (field.name(), self.0.as_object_mut()) {
            ("row", Some(line)) => {
                line.extend(serde_json::from_str::<serde_json::Map<_, _>>(value).unwrap_or_default())
            }
            (name, _) => self.0[name] = value.into(),
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}
