//! The log of changes. A record holds a thing as it now stands, so reading a log back judges nothing.
//!
//! A log is [`FIRST_LINE`], and then batches. A batch is its length and its CRC-32, in four bytes each, and then
//! its records in postcard's encoding. A change to any type in a record needs a new version and a migration.

use crate::account::Standing;
use crate::contracts::{ContractId, Stake};
use crate::ids::{AccountId, StreamId};
use crate::limits::Settings;
use crate::orders::Working;
use crate::stream::{Progress, Request};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

pub(crate) const FORMAT: &str = "limitgate accounts ";
pub(crate) const FIRST_LINE: &str = "limitgate accounts 1\n";
pub(crate) const BATCH_HEADER: usize = 8;

/// A fill that has been counted: its signed size, and its price in billionths.
pub(crate) type Traded = (i64, i64);

#[derive(Serialize, Deserialize)]
pub(crate) enum Record<'a> {
    /// The trade date's start and its year.
    Day(i64, i16),
    /// The caller's note of its run.
    Run(Cow<'a, str>),
    Settings(Cow<'a, Settings>),
    /// A fingerprint of the last table of positions that a start has loaded.
    Opening(u32),
    Contract(ContractId, Cow<'a, str>),
    Account(AccountId, Cow<'a, Standing>),
    Holding(ContractId, AccountId, Stake),
    Order(u32, Cow<'a, Working>),
    Gone(u32),
    Stream(StreamId, Cow<'a, Progress>),
    /// The number of the stream's next report.
    Heard(StreamId, u32),
    Sent(StreamId, Cow<'a, Request>),
    /// By its place among the unanswered.
    Answered(StreamId, u32),
    /// Under one of its ids, and whether it is of the trade date before.
    Fill(u64, Traded, bool),
}

/// The batch that is being written. It is `None` if no log is kept.
#[derive(Default)]
pub(crate) struct Log(pub Option<Vec<u8>>);

struct Appender<'a>(&'a mut Vec<u8>);

impl postcard::ser_flavors::Flavor for Appender<'_> {
    type Output = ();

    #[inline]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.0.push(byte);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        // Most are a number's few bytes, just written one at a time. Copying those together stalls the processor.
        match bytes {
            [byte] => self.0.push(*byte),
            _ if bytes.len() <= 10 => bytes.iter().for_each(|&byte| self.0.push(byte)),
            _ => self.0.extend_from_slice(bytes),
        }
        Ok(())
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}

impl Log {
    #[inline]
    pub fn add<'a>(&mut self, record: impl FnOnce() -> Record<'a>) {
        if let Some(batch) = &mut self.0 {
            if batch.is_empty() {
                batch.extend_from_slice(&[0; BATCH_HEADER]);
            }
            postcard::serialize_with_flavor(&record(), Appender(batch))
                .expect("every record has an encoding");
        }
    }

    /// Gives `take` the batch, unless it is empty, and begins the next.
    #[inline]
    pub fn end_batch(&mut self, take: impl FnOnce(&[u8])) {
        let Some(batch) = self.0.as_mut().filter(|batch| !batch.is_empty()) else { return };
        let (header, records) = batch.split_at_mut(BATCH_HEADER);
        header[..4].copy_from_slice(&(records.len() as u32).to_le_bytes());
        header[4..].copy_from_slice(&crc32fast::hash(records).to_le_bytes());
        take(batch);
        batch.clear();
    }
}
