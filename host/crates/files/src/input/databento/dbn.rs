//! Databento's binary encoding, versions 1 to 3.

use super::meaning::{Books, Defined, Leg, Record, Statistic, Step, bar_length};
use crate::input::stream::{Bytes, Stream};
use crate::input::{Context, Source};
use dbn::decode::dbn::fsm::{DbnFsm, ProcessResult};
use dbn::{HasRType, Metadata, RecordHeader, RecordRef, SType, VersionUpgradePolicy, rtype, v1, v2, v3};
use foldhash::HashMap;
use limitgate_engine::{Event, Place};
use limitgate_engine::{Symbol, Symbols};
use limitgate_market::Time;
use limitgate_market::time::SECOND;
use limitgate_records::damaged;
use limitgate_records::{Error, Result};
use std::io::Read;
use std::ops::Range;

const LARGEST_METADATA: u32 = 256 << 20;
const TOO_SHORT: &str = "the file is damaged: the record is too short for its type";
const DAY: i64 = 86_400 * SECOND;

/// Each instrument id's names, and when each holds: ids are used again on other days.
type Mappings = HashMap<u32, Vec<(Range<i64>, String)>>;

pub struct Records {
    name: String,
    bytes: Bytes,
    buffer: Box<[u8]>,
    /// The part of the buffer that has not been made into records.
    unread: Range<usize>,
    /// Casts every kind of record but `mbo`, which is the bulk of the data and is read in place.
    decoder: DbnFsm,
    meaning: Meaning,
}

#[derive(Default)]
struct Meaning {
    version: u8,
    count: u64,
    books: Books,
    mappings: Mappings,
    /// A continuous symbol such as `ES.c.0` names no contract, so it serves only for bars.
    continuous: Mappings,
    known: HashMap<u32, (Range<i64>, Symbol)>,
}

impl Records {
    pub fn new(mut stream: Stream) -> Result<Self> {
        let fault = |cause: String| Error::input(cause).at(format!("{}, in its metadata", stream.name));
        let mut prelude = [0; 8];
        stream.bytes.read_exact(&mut prelude).map_err(|error| fault(damaged(&error)))?;
        let [_, _, _, version, length @ ..] = prelude;
        if !(1..=3).contains(&version) {
            return Err(fault(format!("this release reads DBN versions 1 to 3, not {version}")));
        }
        let length = u32::from_le_bytes(length);
        if length > LARGEST_METADATA {
            return Err(fault(format!("it is over {} MiB; the file is damaged", LARGEST_METADATA >> 20)));
        }
        let mut head = prelude.to_vec();
        stream
            .bytes
            .by_ref()
            .take(length.into())
            .read_to_end(&mut head)
            .map_err(|error| fault(damaged(&error)))?;
        if head.len() < 8 + length as usize {
            return Err(fault(damaged(&std::io::ErrorKind::UnexpectedEof.into())));
        }
        let as_is = VersionUpgradePolicy::AsIs;
        let metadata = crate::input::panics::contained(|| {
            dbn::decode::dbn::MetadataDecoder::with_upgrade_policy(&head[..], as_is).decode()
        });
        let metadata = metadata
            .ok_or_else(|| fault("it is damaged".into()))?
            .map_err(|error| fault(error.to_string()))?;
        let builder = DbnFsm::builder()
            .upgrade_policy(as_is)
            .skip_metadata(true)
            .buffer_size(stream.buffer.min(32 << 10))
            .ts_out(metadata.ts_out);
        let decoder = builder.input_dbn_version(Some(version)).and_then(|builder| builder.build());
        let decoder = decoder.map_err(|error| fault(error.to_string()))?;
        let mut meaning = Meaning { version, ..Meaning::default() };
        let is_continuous = metadata.stype_in == Some(SType::Continuous);
        *(if is_continuous { &mut meaning.continuous } else { &mut meaning.mappings }) = mappings(&metadata);
        let buffer = vec![0; stream.buffer].into();
        Ok(Self { name: stream.name, bytes: stream.bytes, buffer, unread: 0..0, decoder, meaning })
    }

    /// Returns whether there was more.
    fn refill(&mut self) -> Result<bool, String> {
        self.buffer.copy_within(self.unread.clone(), 0);
        let kept = self.unread.len();
        let length = self.bytes.read(&mut self.buffer[kept..]).map_err(|error| damaged(&error))?;
        self.unread = 0..kept + length;
        if length == 0 && kept > 0 {
            Err(damaged(&std::io::ErrorKind::UnexpectedEof.into()))
        } else {
            Ok(length > 0)
        }
    }

    fn step(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool, String> {
        while into.len() < context.chunk {
            let unread = &self.buffer[self.unread.clone()];
            match first_record(unread)? {
                Some(record) if record[1] == rtype::MBO => {
                    self.unread.start += self.meaning.orders(unread, record.len(), into, context)?
                }
                Some(_) => self.others(into, context)?,
                None => {
                    if !self.refill()? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// Takes a run of whole records that are not `mbo`.
    fn others(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<(), String> {
        let (unread, space, mut length) = (&self.buffer[self.unread.clone()], self.decoder.space(), 0);
        while let Ok(Some(record)) = first_record(&unread[length..])
            && record[1] != rtype::MBO
            && length + record.len() <= space.len()
        {
            length += record.len();
        }
        assert!(length > 0, "the decoder is empty, and so has room for a record");
        space[..length].copy_from_slice(&unread[..length]);
        self.decoder.fill(length);
        self.unread.start += length;
        loop {
            while let Some(record) = self.decoder.next_buffered_record() {
                self.meaning.take(record, into, context)?;
                self.meaning.count += 1;
            }
            match self.decoder.process_batch() {
                ProcessResult::Err(error) => return Err(format!("the file is damaged: {error}")),
                ProcessResult::ReadMore(_) => return Ok(()),
                _ => {}
            }
        }
    }
}

/// `None` if the bytes end before it does. The decoder casts each record in place, so it must never
/// get one whose length would put the next out of alignment.
#[inline]
fn first_record(bytes: &[u8]) -> Result<Option<&[u8]>, &'static str> {
    match bytes.first() {
        Some(&words) if words < 4 || words % 2 == 1 => {
            Err("the file is damaged: the record's length is impossible")
        }
        words => Ok(words.and_then(|&words| bytes.get(..4 * usize::from(words)))),
    }
}

impl Source for Records {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        self.step(into, context).map_err(|cause| {
            Error::input(cause).at(format!("{}, record {}", self.name, self.meaning.count + 1))
        })
    }
}

fn name_at(mappings: &Mappings, id: u32, time: Time) -> Option<&str> {
    Some(&mappings.get(&id)?.iter().rfind(|(span, _)| span.contains(&time.0))?.1)
}

fn mappings(metadata: &Metadata) -> Mappings {
    let mut by_id = HashMap::<_, Vec<_>>::default();
    for mapping in &metadata.mappings {
        for interval in &mapping.intervals {
            let nanos = |julian_day: i32| i64::from(julian_day - 2_440_588).saturating_mul(DAY);
            let span = nanos(interval.start_date.to_julian_day())..nanos(interval.end_date.to_julian_day());
            let (id, name) = match metadata.stype_out {
                SType::InstrumentId => (&interval.symbol, &mapping.raw_symbol),
                _ => (&mapping.raw_symbol, &interval.symbol),
            };
            if let (Ok(id), Err(_)) = (id.parse(), name.parse::<u32>()) {
                by_id.entry(id).or_default().push((span, name.clone()));
            }
        }
    }
    by_id
}

#[inline]
fn get<'a, T: HasRType<Header = RecordHeader>>(record: RecordRef<'a>) -> Result<&'a T, &'static str> {
    let sound = record.header().record_size() >= size_of::<T>();
    sound.then(|| record.get()).flatten().ok_or(TOO_SHORT)
}

impl Meaning {
    #[inline]
    fn symbol(&mut self, id: u32, time: Time, symbols: &mut Symbols) -> Result<Symbol, String> {
        match self.known.get(&id) {
            Some((span, symbol)) if span.contains(&time.0) => Ok(*symbol),
            _ => self.look_up(id, time, symbols),
        }
    }

    #[cold]
    fn look_up(&mut self, id: u32, time: Time, symbols: &mut Symbols) -> Result<Symbol, String> {
        let symbol = match name_at(&self.mappings, id, time) {
            Some(name) => symbols.intern(name.as_bytes()).map_err(|error| error.to_string())?,
            None => symbols.stand_in(id).map_err(|error| error.to_string())?,
        };
        let today = time.0 / DAY * DAY;
        self.known.insert(id, (today..today + DAY, symbol));
        Ok(symbol)
    }

    /// Takes the `mbo` records of this length that `bytes` begins with, and returns how many bytes they had.
    fn orders(
        &mut self,
        bytes: &[u8],
        length: usize,
        into: &mut Vec<Event>,
        context: &mut Context,
    ) -> Result<usize, String> {
        macro_rules! field {
            ($record:ident, $($name:ident).+, $type:ty) => {{
                const AT: usize = std::mem::offset_of!(v3::MboMsg, $($name).+);
                <$type>::from_le_bytes(std::array::from_fn(|byte| $record[AT + byte]))
            }};
        }
        let (before, mut last) = (self.count, (None, Time::default(), Symbol::NONE));
        for record in bytes
            .chunks_exact(length)
            .take(context.chunk - into.len())
            .take_while(|record| record[..2] == bytes[..2])
        {
            let record = record.first_chunk::<{ size_of::<v3::MboMsg>() }>().ok_or(TOO_SHORT)?;
            let (id, time) =
                (field!(record, hd.instrument_id, u32), Time::new(field!(record, ts_recv, u64))?);
            // An id keeps its name until the day ends.
            if Some(id) != last.0 || time >= last.1 {
                last =
                    (Some(id), Time(time.0 / DAY * DAY + DAY), self.symbol(id, time, &mut context.symbols)?);
            }
            let step = Step {
                action: field!(record, action, u8),
                side: field!(record, side, u8),
                price: field!(record, price, i64),
                size: field!(record, size, u32),
                order: field!(record, order_id, u64),
                flags: field!(record, flags, u8),
            };
            let place = Place::new(context.input, self.count + 1);
            Record { time, symbol: last.2, place, into }.order(&mut self.books, step)?;
            self.count += 1;
        }
        Ok((self.count - before) as usize * length)
    }

    #[inline(always)]
    fn take(
        &mut self,
        record: RecordRef,
        into: &mut Vec<Event>,
        context: &mut Context,
    ) -> Result<(), String> {
        let (id, place) = (record.header().instrument_id, Place::new(context.input, self.count + 1));
        // Each arm reads one type of record, and makes the place where its events go.
        macro_rules! read {
            ($type:ty) => {{
                let message = get::<$type>(record)?;
                let time = Time::new(message.ts_recv)?;
                (message, Record { time, symbol: self.symbol(id, time, &mut context.symbols)?, place, into })
            }};
        }
        macro_rules! top_of_book {
            ($type:ty) => {{
                let (message, mut out) = read!($type);
                if message.action as u8 == b'T' {
                    out.trade(message.price, message.size, message.sequence.into())?;
                }
                out.quote(message.levels[0].bid_px, message.levels[0].ask_px);
            }};
        }
        macro_rules! statistic {
            ($type:ty) => {{
                let (message, mut out) = read!($type);
                out.statistic(Statistic {
                    kind: message.stat_type,
                    price: message.price,
                    date: message.ts_ref,
                    update: message.update_action,
                    flags: message.stat_flags,
                });
            }};
        }
        macro_rules! definition {
            ($type:ty, $leg:expr) => {{
                let (message, mut out) = read!($type);
                out.symbol = context
                    .symbols
                    .intern(text(&message.raw_symbol).as_bytes())
                    .map_err(|error| error.to_string())?;
                out.definition(
                    &mut self.books,
                    Defined {
                        id,
                        class: message.instrument_class as u8,
                        low: message.low_limit_price,
                        high: message.high_limit_price,
                        tick: message.min_price_increment,
                        as_of: message.hd.ts_event,
                        expiry: message.expiration,
                        underlying: &text(&message.underlying),
                        group: &text(&message.group),
                        asset: &text(&message.asset),
                        display_factor: message.display_factor,
                        least_qty: message.min_trade_vol,
                        most_qty: message.max_trade_vol,
                        scaled_tick_value: message.min_price_increment_amount,
                        units: message.unit_of_measure_qty,
                        currency: &text(&message.currency),
                        strike: message.strike_price,
                        depth: message.market_depth,
                        band: message.max_price_variation,
                        tick_table: message.tick_rule,
                        leg: $leg(message),
                    },
                );
            }};
        }
        match (record.header().rtype, self.version) {
            (rtype::MBP_0, _) => {
                let (message, mut out) = read!(v3::TradeMsg);
                out.trade(message.price, message.size, message.sequence.into())?;
            }
            (rtype::MBP_1, _) => top_of_book!(v3::Mbp1Msg),
            (rtype::MBP_10, _) => top_of_book!(v3::Mbp10Msg),
            (rtype::BBO_1S | rtype::BBO_1M, _) => {
                let (message, mut out) = read!(v3::BboMsg);
                out.quote(message.levels[0].bid_px, message.levels[0].ask_px);
            }
            (rtype::STATUS, _) => {
                let (message, mut out) = read!(v3::StatusMsg);
                out.status(message.action, message.trading_event, message.is_trading as u8);
            }
            (rtype::STATISTICS, 3) => statistic!(v3::StatMsg),
            (rtype::STATISTICS, _) => statistic!(v1::StatMsg),
            (rtype::INSTRUMENT_DEF, 1) => definition!(v1::InstrumentDefMsg, |_| None),
            (rtype::INSTRUMENT_DEF, 2) => definition!(v2::InstrumentDefMsg, |_| None),
            (rtype::INSTRUMENT_DEF, _) => definition!(v3::InstrumentDefMsg, leg_of),
            (rtype::SYMBOL_MAPPING, 1) => {
                self.remap(id, text(&get::<v1::SymbolMappingMsg>(record)?.stype_out_symbol))
            }
            (rtype::SYMBOL_MAPPING, _) => {
                self.remap(id, text(&get::<v3::SymbolMappingMsg>(record)?.stype_out_symbol))
            }
            (rtype::SYSTEM | rtype::ERROR, _) => {}
            (other, _) => {
                self.bar(record, bar_length(other).ok_or_else(|| unusable(other))?, into, context)?
            }
        }
        Ok(())
    }

    #[cold]
    fn bar(
        &mut self,
        record: RecordRef,
        length: i64,
        into: &mut Vec<Event>,
        context: &mut Context,
    ) -> Result<(), String> {
        let (message, place) = (get::<v3::OhlcvMsg>(record)?, Place::new(context.input, self.count + 1));
        let (id, time) = (message.hd.instrument_id, Time::new(message.hd.ts_event)?);
        let symbol = match name_at(&self.continuous, id, time) {
            Some(name) => context.symbols.intern(name.as_bytes()).map_err(|error| error.to_string())?,
            None => self.symbol(id, time, &mut context.symbols)?,
        };
        Ok(Record { time, symbol, place, into }.bar(length, message.low, message.high)?)
    }

    /// A live session's mapping holds until the next.
    fn remap(&mut self, id: u32, name: String) {
        self.known.remove(&id);
        self.mappings.insert(id, vec![(0..i64::MAX, name)]);
    }
}

fn leg_of(message: &v3::InstrumentDefMsg) -> Option<Leg> {
    (message.leg_count > 0).then(|| Leg {
        position: message.leg_index,
        symbol: text(&message.leg_raw_symbol),
        side: message.leg_side as u8,
        ratio: message.leg_ratio_qty_numerator,
        delta: message.leg_delta,
    })
}

pub fn unusable(rtype: u8) -> String {
    format!(
        "records of type {rtype} are not read; use the schemas mbo, mbp-1, mbp-10, tbbo, bbo, trades, ohlcv, definition, statistics or status"
    )
}

fn text(chars: &[std::ffi::c_char]) -> String {
    chars.iter().map(|&letter| char::from(letter as u8)).take_while(|&letter| letter != '\0').collect()
}
