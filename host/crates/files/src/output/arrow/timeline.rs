//! The timeline, with the columns of the CSV file.

use super::columns::{BATCH, Sink, batch, decimal, prices, times, unless_empty};
use crate::output::file::Output;
use crate::output::sink::Rows;
use arrow_array::{ArrayRef, StringArray, UInt8Array};
use limitgate_gate::{Limits, Price};
use limitgate_market::{Change, Time};
use limitgate_records::Result;
use std::sync::Arc;

pub struct Timeline {
    sink: Box<dyn Sink>,
    rows: Vec<Change>,
}

impl Timeline {
    pub fn new(sink: Box<dyn Sink>) -> Self {
        Self { sink, rows: Vec::new() }
    }

    fn flush(&mut self) -> Result<()> {
        let rows = std::mem::take(&mut self.rows);
        let text = |of: fn(&Change) -> &str| -> ArrayRef {
            Arc::new(rows.iter().map(of).map(unless_empty).collect::<StringArray>())
        };
        let time = |of: fn(&Change) -> Option<Time>| -> ArrayRef {
            let mut builder = times();
            builder.extend(rows.iter().map(|row| of(row).map(|time| time.0)));
            Arc::new(builder.finish())
        };
        let price = |of: fn(&Change) -> Option<Price>| -> ArrayRef {
            let mut builder = prices();
            builder.extend(rows.iter().map(of).map(decimal));
            Arc::new(builder.finish())
        };
        let levels: UInt8Array =
            rows.iter().map(|row| row.condition.level.map(|level| level.number())).collect();
        self.sink.take(batch([
            ("time", time(|row| Some(row.time))),
            ("product", text(|row| &row.product)),
            ("symbol", text(|row| &row.symbol)),
            ("change", text(|row| row.what.name())),
            ("state", text(|row| row.condition.state.name())),
            ("level", Arc::new(levels)),
            ("lock", text(|row| row.condition.lock.name())),
            ("low", price(|row| Limits::sides(row.condition.limits)[0])),
            ("high", price(|row| Limits::sides(row.condition.limits)[1])),
            ("price", price(|row| row.price)),
            ("until", time(|row| row.until)),
            ("cause", text(|row| &row.cause)),
            ("rule", text(|row| &row.rule)),
        ]))
    }
}

impl Rows for Timeline {
    fn changed(&mut self, change: &Change) -> Result<()> {
        if self.rows.len() == BATCH {
            self.flush()?;
        }
        self.rows.push(change.clone());
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<Option<Output>> {
        self.flush()?;
        self.sink.finish()
    }
}
