//! The verdicts file and the timeline file, as CSV or JSON Lines.

use super::file::Output;
use super::sink::Rows;
use limitgate_engine::Batch;
use limitgate_engine::{Event, Id};
use limitgate_gate::{Limits, Slot, Verdict};
use limitgate_market::Change;
use limitgate_market::time::TimeWriter;
use limitgate_records::Result;
use limitgate_records::judged::{Judged, columns, limits, warning};
use limitgate_records::rows::{RowFormat, timeline_header, write_change};
use limitgate_records::text::csv_cell;

pub struct Verdicts {
    output: Output,
    format: RowFormat,
    time_writer: TimeWriter,
    /// The last row's limits, and its text from them on.
    tail: (Option<Limits>, Vec<u8>),
}

impl Verdicts {
    /// With `has_accounts`, there is a risk file.
    pub fn new(mut output: Output, format: RowFormat, has_accounts: bool) -> Self {
        if format == RowFormat::Csv {
            output.buffer.extend_from_slice(b"time,event,id,symbol,verdict,reason,low,high");
            output.buffer.extend_from_slice(if has_accounts { b",account,warning\n" } else { b"\n" });
        }
        Self { output, format, time_writer: TimeWriter::default(), tail: (None, b",,\n".into()) }
    }

    fn write_csv(&mut self, batch: &Batch, (event, slot, verdict): (&Event, Slot, Verdict)) {
        let (out, (verdict, reason), limits) =
            (&mut self.output.buffer, columns(verdict), limits(batch, slot));
        self.time_writer.write(event.time, out);
        [",", event.kind.judged_as().unwrap_or_default(), ","]
            .iter()
            .for_each(|text| out.extend_from_slice(text.as_bytes()));
        match &event.id {
            Id::Number(number) => out.extend_from_slice(itoa::Buffer::new().format(*number).as_bytes()),
            id => csv_cell(&id.text(), out),
        }
        out.push(b',');
        csv_cell(batch.symbols.name(event.symbol), out);
        [",", verdict, ",", reason.unwrap_or_default()]
            .iter()
            .for_each(|text| out.extend_from_slice(text.as_bytes()));
        if self.tail.0 != limits {
            let [low, high] =
                Limits::sides(limits).map(|side| side.map(|price| price.to_string()).unwrap_or_default());
            self.tail = (limits, format!(",{low},{high}\n").into());
        }
        out.extend_from_slice(&self.tail.1);
        if let Some(firm) = batch.firm {
            out.pop();
            out.push(b',');
            csv_cell(&firm.account, out);
            [",", warning(batch, slot).unwrap_or_default(), "\n"]
                .iter()
                .for_each(|text| out.extend_from_slice(text.as_bytes()));
        }
    }
}

impl Rows for Verdicts {
    fn judged(&mut self, batch: &Batch) -> Result<()> {
        for row in batch.rows() {
            match self.format {
                RowFormat::Csv => self.write_csv(batch, row),
                RowFormat::Jsonl => {
                    Judged::of(batch, row).write_json(&mut self.time_writer, &mut self.output.buffer)
                }
            }
        }
        self.output.spill()
    }

    fn finish(self: Box<Self>) -> Result<Option<Output>> {
        Ok(Some(self.output))
    }
}

pub struct Timeline {
    output: Output,
    format: RowFormat,
}

impl Timeline {
    pub fn new(mut output: Output, format: RowFormat) -> Self {
        output.buffer.extend_from_slice(timeline_header(format));
        Self { output, format }
    }
}

impl Rows for Timeline {
    fn changed(&mut self, change: &Change) -> Result<()> {
        write_change(change, self.format, &mut self.output.buffer);
        self.output.spill()
    }

    fn finish(self: Box<Self>) -> Result<Option<Output>> {
        Ok(Some(self.output))
    }
}
