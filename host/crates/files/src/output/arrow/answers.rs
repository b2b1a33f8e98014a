//! The verdict of each row of one frame, in the frame's own order. A row that asks for nothing has nulls.

use super::columns::{PRICE, Sink, batch};
use crate::output::file::Output;
use crate::output::sink::Rows;
use arrow_array::{ArrayRef, Decimal128Array, DictionaryArray, Int8Array, LargeStringArray, StringArray};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use limitgate_engine::Batch;
use limitgate_gate::{Limits, Price, Verdict};
use limitgate_records::Result;
use limitgate_records::judged::{columns, limits, warning};
use std::collections::BTreeMap;
use std::sync::Arc;

/// In place of a limit that there is not. It is no price, since those have 64 bits.
const NO_LIMIT: i128 = i64::MAX as i128 + 1;

pub struct Answers {
    sink: Box<dyn Sink>,
    /// The frame's position among the inputs.
    input: usize,
    verdicts: Vec<Option<Verdict>>,
    limits: [Vec<i128>; 2],
    /// With a risk file: the warnings and the errors, by row.
    firms_texts: Option<[BTreeMap<usize, String>; 2]>,
}

impl Answers {
    pub fn new(sink: Box<dyn Sink>, input: usize, rows: usize, has_accounts: bool) -> Self {
        let (verdicts, limits) = (vec![None; rows], [(); 2].map(|()| vec![NO_LIMIT; rows]));
        Self { sink, input, verdicts, limits, firms_texts: has_accounts.then(Default::default) }
    }

    /// Its dictionary has every word that `of` can give, so that two audits' columns have one type.
    fn words(&self, of: fn(Verdict) -> Option<&'static str>) -> ArrayRef {
        let mut words: Vec<_> = Verdict::ALL.into_iter().filter_map(of).collect();
        words.sort_unstable();
        words.dedup();
        let mut keys = [-1; Verdict::CODES];
        for verdict in Verdict::ALL {
            keys[verdict as usize] =
                of(verdict).and_then(|word| words.binary_search(&word).ok()).map_or(-1, |at| at as i8);
        }
        let keys: Vec<i8> = self
            .verdicts
            .iter()
            .map(|verdict| verdict.map_or(-1, |verdict| keys[verdict as usize]))
            .collect();
        let valid = NullBuffer::new(BooleanBuffer::collect_bool(keys.len(), |row| keys[row] >= 0));
        Arc::new(DictionaryArray::new(
            Int8Array::new(keys.into(), Some(valid)),
            Arc::new(StringArray::from(words)),
        ))
    }
}

fn limit_column(limits: Vec<i128>) -> ArrayRef {
    let valid = NullBuffer::new(BooleanBuffer::collect_bool(limits.len(), |row| limits[row] != NO_LIMIT));
    Arc::new(Decimal128Array::new(limits.into(), Some(valid)).with_data_type(PRICE))
}

impl Rows for Answers {
    fn judged(&mut self, batch: &Batch) -> Result<()> {
        for (event, slot, verdict) in batch.rows().filter(|(event, ..)| event.place.input() == self.input) {
            let row = event.place.number() as usize;
            // Of a row with several verdicts, the first refusal counts.
            if self.verdicts[row].is_some_and(|earlier| !earlier.passes()) {
                continue;
            }
            self.verdicts[row] = Some(verdict);
            let nanos = |limit: Option<Price>| limit.map_or(NO_LIMIT, |limit| limit.nanos().into());
            [self.limits[0][row], self.limits[1][row]] = Limits::sides(limits(batch, slot)).map(nanos);
            if let Some(([warnings, errors], firm)) = self.firms_texts.as_mut().zip(batch.firm) {
                warnings.extend(warning(batch, slot).map(|warning| (row, warning.into())));
                errors.extend(firm.breach.map(|breach| (row, breach.explain(&firm.refuser))));
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<Option<Output>> {
        let mut all = vec![
            ("verdict", self.words(|verdict| Some(columns(verdict).0))),
            ("reason", self.words(|verdict| columns(verdict).1)),
        ];
        let texts = |texts: BTreeMap<usize, String>| -> ArrayRef {
            Arc::new((0..self.verdicts.len()).map(|row| texts.get(&row)).collect::<LargeStringArray>())
        };
        all.extend(["low", "high"].into_iter().zip(self.limits.map(limit_column)));
        all.extend(["warning", "error"].into_iter().zip(self.firms_texts.into_iter().flatten().map(texts)));
        self.sink.take(batch(all))?;
        self.sink.finish()
    }
}
