//! The verdicts: the columns of the CSV file, and each order's own terms.

use super::columns::{BATCH, Sink, batch, decimal, prices, times, unless_empty};
use crate::output::file::Output;
use crate::output::sink::Rows;
use arrow_array::builder::{
    ArrayBuilder, Decimal128Builder, StringBuilder, TimestampNanosecondBuilder, UInt32Builder,
};
use limitgate_engine::Batch;
use limitgate_gate::Limits;
use limitgate_records::Result;
use limitgate_records::judged::{Judged, columns, side_name};

const FIRST_TEXTS: [&str; 5] = ["event", "id", "symbol", "verdict", "reason"];
/// Only a risk file adds these.
const FIRMS_TEXTS: [&str; 3] = ["account", "warning", "error"];

pub struct Verdicts {
    sink: Box<dyn Sink>,
    time: TimestampNanosecondBuilder,
    first_texts: [StringBuilder; FIRST_TEXTS.len()],
    limits: [Decimal128Builder; 2],
    side: StringBuilder,
    price: Decimal128Builder,
    qty: UInt32Builder,
    firms_texts: Option<[StringBuilder; FIRMS_TEXTS.len()]>,
}

fn append<const N: usize>(builders: &mut [StringBuilder; N], texts: [&str; N]) {
    builders.iter_mut().zip(texts).for_each(|(builder, text)| builder.append_option(unless_empty(text)));
}

impl Verdicts {
    pub fn new(sink: Box<dyn Sink>, has_accounts: bool) -> Self {
        let (first_texts, side, qty) = Default::default();
        let (limits, firms_texts) = ([prices(), prices()], has_accounts.then(Default::default));
        Self { sink, time: times(), first_texts, limits, side, price: prices(), qty, firms_texts }
    }

    fn push(&mut self, row: &Judged) {
        let (verdict, reason) = columns(row.verdict);
        self.time.append_value(row.time.0);
        append(&mut self.first_texts, [row.event, &row.id, &row.symbol, verdict, reason.unwrap_or_default()]);
        for (builder, limit) in self.limits.iter_mut().zip(Limits::sides(row.limits)) {
            builder.append_option(decimal(limit));
        }
        self.side.append_option(unless_empty(side_name(row.terms.side)));
        self.price.append_option(decimal(row.terms.price));
        self.qty.append_option(row.terms.qty);
        if let Some(builders) = &mut self.firms_texts {
            append(
                builders,
                [&row.account, row.warning.unwrap_or_default(), &row.error().unwrap_or_default()],
            );
        }
    }

    fn flush(&mut self) -> Result<()> {
        let [low, high] = &mut self.limits;
        let mut all: Vec<(_, &mut dyn ArrayBuilder)> = vec![("time", &mut self.time)];
        all.extend(FIRST_TEXTS.into_iter().zip(self.first_texts.iter_mut().map(|builder| builder as _)));
        all.extend([("low", low as &mut dyn ArrayBuilder), ("high", high)]);
        all.extend([
            ("side", &mut self.side as &mut dyn ArrayBuilder),
            ("price", &mut self.price),
            ("qty", &mut self.qty),
        ]);
        all.extend(
            FIRMS_TEXTS.into_iter().zip(self.firms_texts.iter_mut().flatten().map(|builder| builder as _)),
        );
        self.sink.take(batch(all.into_iter().map(|(name, builder)| (name, builder.finish()))))
    }
}

impl Rows for Verdicts {
    fn judged(&mut self, batch: &Batch) -> Result<()> {
        if self.time.len() >= BATCH {
            self.flush()?;
        }
        batch.rows().for_each(|row| self.push(&Judged::of(batch, row)));
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<Option<Output>> {
        self.flush()?;
        self.sink.finish()
    }
}
