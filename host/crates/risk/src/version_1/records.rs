//! The format. After its first line it has batches, each of which is its length and its CRC-32 in four bytes
//! each, and then records in postcard's encoding. A record holds a thing as it then stood.

#![expect(
    dead_code,
    reason = "each field must be read to reach the next, though today's ledger has no use for some"
)]

use limitgate_gate::Side;
use serde::Deserialize;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

pub const FIRST_LINE: &[u8] = b"limitgate accounts 1\n";

#[derive(Deserialize)]
pub struct Standing {
    pub name: String,
    pub is_killed: bool,
    pub reached_loss: Option<i128>,
    pub needs_positions: bool,
    pub is_stated: bool,
}

#[derive(Deserialize)]
pub struct Stake {
    pub position: i64,
    pub cost: i128,
    pub last: i64,
    pub carried: i64,
    pub carried_price: i64,
    pub earlier_profit: i128,
}

#[derive(Deserialize)]
pub struct Working {
    pub serial: u32,
    pub account: u32,
    pub contract: u32,
    pub side: Side,
    pub stream: Option<u32>,
    scope: u64,
    pub name: String,
    pub number: u64,
    pub left: u32,
    /// What it may rest at once so many replaces are answered.
    pub asked: u32,
    pub unanswered: u32,
    pub filled: u32,
    pub price: i64,
    pub heard: u32,
    left_after_legs: u32,
    legs_due: i16,
    pub quote_set: Option<u16>,
    pub is_unmitigated: bool,
    counts_both: bool,
    pub is_good_till: bool,
    is_unsure: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct OrderId {
    pub place: u32,
    pub serial: u32,
}

#[derive(Deserialize)]
pub enum Pulled {
    All,
    Contract(String),
    Group(String),
    Set(u16, Option<Side>),
}

#[derive(Deserialize)]
pub enum Asked {
    New(OrderId),
    Replace(OrderId),
    Quote { order: OrderId, entry: u32, qty: u32 },
    Pull(Pulled),
}

#[derive(Deserialize)]
pub struct Request {
    pub number: u32,
    /// The order's id, or the quote's.
    pub name: String,
    pub asked: Asked,
}

#[derive(Deserialize)]
struct Unseen {
    order: u64,
    account: u32,
    contract: u32,
    side: Side,
    price: i64,
    qty: u32,
}

/// A correction that had come before its fill, and had not been counted.
#[derive(Deserialize)]
pub struct Correction {
    pub account: u32,
    contract: u32,
    traded: (i64, i64),
    new: u64,
    old: u64,
}

#[derive(Default, Deserialize)]
pub struct Progress {
    /// Empty if its place is free.
    pub name: String,
    pub session: String,
    pub next: u32,
    pub missing: Vec<Range<u32>>,
    is_mendable: bool,
    unseen: Vec<Unseen>,
    pub early: Vec<Correction>,
    pub was_cut_off: bool,
    pub day: i64,
}

/// Every setting's value, by its account and its key.
pub type Settings = BTreeMap<(String, String), String>;

#[derive(Deserialize)]
enum Record {
    Day(i64, i16),
    Run(String),
    Settings(Settings),
    Opening(u32),
    Contract(u32, String),
    Account(u32, Standing),
    Holding(u32, u32, Stake),
    Order(u32, Working),
    Gone(u32),
    Stream(u32, Progress),
    Heard(u32, u32),
    Sent(u32, Request),
    Answered(u32, u32),
    /// Under one of its ids: its size and its price, and whether it is of the trade date before.
    Fill(u64, (i64, i64), bool),
}

/// How each thing stands after the last record, by its number in the log.
#[derive(Default)]
pub struct Contents {
    pub day: i64,
    pub year: i16,
    pub run: String,
    pub settings: Settings,
    pub opening: u32,
    pub contracts: BTreeMap<u32, String>,
    pub accounts: BTreeMap<u32, Standing>,
    /// By the account and the contract.
    pub stakes: BTreeMap<(u32, u32), Stake>,
    pub orders: BTreeMap<u32, Working>,
    pub streams: BTreeMap<u32, Progress>,
    pub requests: BTreeMap<u32, VecDeque<Request>>,
    pub old_fills: Vec<(u64, (i64, i64))>,
    pub fills: Vec<(u64, (i64, i64))>,
    /// Not every record could be read.
    pub is_damaged: bool,
}

impl Contents {
    pub fn read(log: &[u8]) -> Self {
        let mut contents = Self::default();
        contents.is_damaged = contents.read_batches(log).is_none();
        contents
    }

    /// A last batch that is cut short is left out, since nothing was sent on the strength of it.
    fn read_batches(&mut self, log: &[u8]) -> Option<()> {
        let mut rest = log.strip_prefix(FIRST_LINE)?;
        let mut has_start = false;
        while let Some((length, after)) = rest.split_first_chunk()
            && let Some((sum, after)) = after.split_first_chunk()
        {
            let sum = u32::from_le_bytes(*sum);
            let Some((mut batch, after)) = after.split_at_checked(u32::from_le_bytes(*length) as usize)
            else {
                // The checksum leaves the length out. If it fits a shorter batch, the length is what is damaged.
                return (has_start && !fits_a_beginning(after, sum)).then_some(());
            };
            if crc32fast::hash(batch) != sum {
                return None;
            }
            while !batch.is_empty() {
                let (record, after) = postcard::take_from_bytes(batch).ok()?;
                self.take(record)?;
                batch = after;
            }
            rest = after;
            has_start = true;
        }
        has_start.then_some(())
    }

    fn take(&mut self, record: Record) -> Option<()> {
        match record {
            Record::Day(start, year) => {
                self.old_fills = std::mem::take(&mut self.fills);
                self.day = start;
                self.year = year;
            }
            Record::Run(run) => self.run = run,
            Record::Settings(settings) => self.settings = settings,
            Record::Opening(fingerprint) => self.opening = fingerprint,
            Record::Contract(id, name) => _ = self.contracts.insert(id, name),
            Record::Account(id, standing) => _ = self.accounts.insert(id, standing),
            Record::Holding(contract, account, stake) => _ = self.stakes.insert((account, contract), stake),
            Record::Order(place, order) => _ = self.orders.insert(place, order),
            Record::Gone(place) => _ = self.orders.remove(&place),
            Record::Stream(id, progress) => _ = self.streams.insert(id, progress),
            Record::Heard(id, next) => self.streams.get_mut(&id)?.next = next,
            Record::Sent(id, request) => self.requests.entry(id).or_default().push_back(request),
            Record::Answered(id, place) => _ = self.requests.get_mut(&id)?.remove(place as usize)?,
            Record::Fill(hash, traded, true) => self.old_fills.push((hash, traded)),
            Record::Fill(hash, traded, false) => self.fills.push((hash, traded)),
        }
        Some(())
    }
}

fn fits_a_beginning(bytes: &[u8], sum: u32) -> bool {
    let mut hasher = crc32fast::Hasher::new();
    bytes.iter().any(|&byte| {
        hasher.update(&[byte]);
        hasher.clone().finalize() == sum
    })
}
