//! One line of CME's `secdef.dat`: a FIX Security Definition (35=d).
//!
//! There are two layouts. Today tag 55 is the symbol, 1151 the group and 6937 the asset. In the
//! layout from before MDP 3.0, tag 107 is the symbol, 55 the group and 1151 the asset, and an
//! event's date is apart from its time.

use crate::bytes::text;
use crate::instrument::{Class, Code, Instrument, signed_ratio};
use crate::units::{DisplayFactor, WirePrice};
use jiff::civil::Date;
use limitgate_gate::{Currency, Price, StatedSpecs, Strike};

const SECOND: i64 = 1_000_000_000;
/// The value of tag 865 for the last trading time.
const LAST_TRADE: &[u8] = b"7";
/// The value of tag 871 under which the older layout names a tick table.
const TICK_TABLE: &[u8] = b"23";
/// The value of tag 1022 for the book of real orders, and not of implied ones.
pub(crate) const OUTRIGHT_BOOK: &[u8] = b"GBX";

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("the line is no security definition (35=d)")]
    NotADefinition,
    #[error("the definition has no tag {0}; the line may be cut short, so download the file again")]
    Missing(u32),
    #[error("tag {tag} is {value:?}, which is not {wanted}")]
    Value { tag: u32, value: String, wanted: &'static str },
}

/// The byte between the fields of a line: SOH as CME writes it, or what a person replaced that with.
pub fn separator(line: &[u8]) -> Option<u8> {
    let at = memchr::memmem::find(line, b"35=d")?;
    line.get(at + 4).copied().filter(|byte| matches!(byte, 1 | b'|' | b'^' | b';' | b',' | b'\t'))
}

#[derive(Clone, Copy)]
struct Field<'a> {
    tag: u32,
    value: &'a [u8],
}

impl Field<'_> {
    fn error(self, wanted: &'static str) -> Error {
        Error::Value { tag: self.tag, value: text(&self.value[..self.value.len().min(60)]).into(), wanted }
    }

    fn id(self) -> Result<u32, Error> {
        digits(self.value).and_then(|id| id.try_into().ok()).ok_or_else(|| self.error("a security id"))
    }

    fn count<T: TryFrom<i64>>(self) -> Result<T, Error> {
        digits(self.value)
            .and_then(|count| count.try_into().ok())
            .ok_or_else(|| self.error("a whole number in its range"))
    }

    fn number(self) -> Result<Price, Error> {
        Price::parse(self.value).map_err(|_| self.error("a number with at most 9 decimal places"))
    }

    /// In ten-thousandths. CME takes no account of its sign.
    fn delta(self) -> Result<u32, Error> {
        let delta = self.number()?.nanos().unsigned_abs().div_ceil(100_000);
        delta.try_into().map_err(|_| self.error("a delta from 0.01 to 40"))
    }

    fn code(self) -> Result<Code, Error> {
        Code::new(self.value).ok_or_else(|| self.error("a code of at most 6 characters"))
    }

    /// `date` is tag 866, if the field holds only the time of day.
    fn time(self, date: Option<Self>) -> Result<i64, Error> {
        let parts = match date {
            Some(date) => Some((date.value, self.value)),
            None => self.value.split_at_checked(8),
        };
        parts
            .and_then(|(date, clock)| timestamp(date, clock))
            .ok_or_else(|| self.error("a time such as 20250620133000000"))
    }
}

fn digits(text: &[u8]) -> Option<i64> {
    let step = |number: i64, byte: &u8| byte.is_ascii_digit().then(|| number * 10 + i64::from(byte - b'0'));
    text.iter().take(18).try_fold(0, step).filter(|_| (1..=18).contains(&text.len()))
}

/// A date as `20250620`, and a time in UTC as `133000` and any fraction, or as `-13:30:00.5`.
fn timestamp(date: &[u8], clock: &[u8]) -> Option<i64> {
    let date = digits(date).filter(|_| date.len() == 8)?;
    let date = Date::new((date / 10_000) as i16, (date / 100 % 100) as i8, (date % 100) as i8).ok()?;
    let mut padded = [b'0'; 15];
    let figures = clock.iter().filter(|byte| !b"-:.".contains(byte));
    padded.iter_mut().zip(figures).for_each(|(place, &figure)| *place = figure);
    let (clock, nanos) = (digits(&padded[..6])?, digits(&padded[6..])?);
    let time =
        jiff::civil::Time::new((clock / 10_000) as i8, (clock / 100 % 100) as i8, (clock % 100) as i8, 0)
            .ok()?;
    let seconds = jiff::tz::Offset::UTC.to_timestamp(date.to_datetime(time)).ok()?.as_second();
    Some(seconds.saturating_mul(SECOND).saturating_add(nanos))
}

/// The fields of a line that are read.
#[derive(Default)]
struct Fields<'a> {
    is_definition: bool,
    is_deleted: bool,
    is_option: bool,
    is_spread: bool,
    id: Option<Field<'a>>,
    tag_55: Option<Field<'a>>,
    tag_107: Option<Field<'a>>,
    tag_1151: Option<Field<'a>>,
    asset: Option<Field<'a>>,
    factor: Option<Field<'a>>,
    tick: Option<Field<'a>>,
    low: Option<Field<'a>>,
    high: Option<Field<'a>>,
    updated: Option<Field<'a>>,
    channel: Option<u32>,
    future: Option<Field<'a>>,
    future_id: Option<Field<'a>>,
    legs: Vec<u32>,
    /// Each leg's side and ratio.
    sides: Vec<u8>,
    ratios: Vec<u8>,
    deltas: Vec<u32>,
    least_qty: u32,
    most_qty: u32,
    tick_value: Option<Field<'a>>,
    units: Option<Field<'a>>,
    currency: Option<Currency>,
    band: Option<Field<'a>>,
    tick_table: u8,
    strike: Option<Field<'a>>,
    is_call: Option<bool>,
    depth: u8,
    /// The attribute that is being read is the tick table, and the book is that of real orders.
    in_tick_table: bool,
    in_outright_book: bool,
    /// The event that is being read is the last trade.
    in_last_trade: bool,
    expiry_date: Option<Field<'a>>,
    expiry_time: Option<Field<'a>>,
}

impl<'a> Fields<'a> {
    #[inline]
    fn take(&mut self, field: Field<'a>) -> Result<(), Error> {
        match field.tag {
            15 => self.currency = Currency::new(field.value),
            35 => self.is_definition = field.value == b"d",
            48 => self.id = Some(field),
            52 => self.updated = self.updated.or(Some(field)),
            55 => self.tag_55 = Some(field),
            107 => self.tag_107 = Some(field),
            167 => self.is_option |= field.value == b"OOF",
            201 => self.is_call = Some(field.value == b"1"),
            202 => self.strike = Some(field),
            264 if self.in_outright_book => self.depth = field.count()?,
            309 => self.future_id = self.future_id.or(Some(field)),
            311 => self.future = self.future.or(Some(field)),
            461 => self.take_classification(field.value),
            555 => self.is_spread = field.value != b"0",
            562 => self.least_qty = field.count()?,
            602 => self.legs.push(field.id()?),
            623 => self.ratios.push(field.count()?),
            624 => self.sides.push(field.count()?),
            1140 => self.most_qty = field.count()?,
            1143 => self.band = Some(field),
            1146 => self.tick_value = Some(field),
            1147 => self.units = Some(field),
            6350 => self.tick_table = field.count()?,
            779 => self.updated = Some(field),
            865 => self.in_last_trade = field.value == LAST_TRADE,
            866 if self.in_last_trade => self.expiry_date = Some(field),
            871 => self.in_tick_table = field.value == TICK_TABLE,
            872 if self.in_tick_table => self.tick_table = field.count()?,
            969 => self.tick = Some(field),
            980 => self.is_deleted = field.value == b"D",
            1017 if !self.legs.is_empty() => {
                self.deltas.resize(self.legs.len() - 1, 0);
                self.deltas.push(field.delta()?);
            }
            1022 => self.in_outright_book = field.value == OUTRIGHT_BOOK,
            1145 if self.in_last_trade => self.expiry_time = Some(field),
            1148 => self.low = Some(field),
            1149 => self.high = Some(field),
            1151 => self.tag_1151 = Some(field),
            1180 => self.channel = field.id().ok().filter(|&channel| channel != 0),
            6937 => self.asset = Some(field),
            9787 => self.factor = Some(field),
            _ => {}
        }
        Ok(())
    }

    /// Tag 461 begins with OC for a call, and with OP for a put.
    fn take_classification(&mut self, code: &[u8]) {
        self.is_option |= code.starts_with(b"O");
        if let [b'O', right @ (b'C' | b'P'), ..] = code {
            self.is_call.get_or_insert(*right == b'C');
        }
    }

    fn class(&mut self) -> Result<Class, Error> {
        if self.is_spread {
            return Ok(Class::Spread(std::mem::take(&mut self.legs).into()));
        }
        if !self.is_option {
            return Ok(Class::Future);
        }
        // The older layout may have only a product's code, or "[N/A]", in place of the symbol.
        let future = self
            .future
            .map(|field| text(field.value))
            .filter(|symbol| symbol.ends_with(|last: char| last.is_ascii_digit()));
        Ok(Class::Option {
            future: future.unwrap_or_default(),
            future_id: self.future_id.map(Field::id).transpose()?,
        })
    }

    fn instrument(mut self) -> Result<Instrument, Error> {
        let (symbol, group, asset) = match (self.tag_107, self.asset) {
            (Some(symbol), None) => (symbol, self.tag_55, self.tag_1151),
            _ => (self.tag_55.ok_or(Error::Missing(55))?, self.tag_1151, self.asset),
        };
        let code = |field: Option<Field>| field.map_or(Ok(Code::default()), Field::code);
        let updated = self.updated.map(|field| field.time(None)).transpose()?.unwrap_or(0);
        let expiry = self.expiry_time.map(|field| field.time(self.expiry_date)).transpose()?;
        let mut instrument = Instrument {
            channel: self.channel,
            depth: self.depth,
            id: self.id.ok_or(Error::Missing(48))?.id()?,
            symbol: text(symbol.value),
            class: self.class()?,
            group: code(group)?,
            asset: code(asset)?,
            factor: self.factor.map(Field::number).transpose()?.and_then(DisplayFactor::new),
            expiry: if self.is_deleted { Some(updated) } else { expiry },
            updated,
            ..Instrument::default()
        };
        let price = |field: Option<Field>| {
            Ok(field.map(Field::number).transpose()?.and_then(|price| WirePrice::new(price.nanos())))
        };
        instrument.set_wire_prices(price(self.tick)?, price(self.low)?, price(self.high)?);
        // A few contracts are larger than a price can be, and are left with no value for a point.
        let money = |field: Option<Field>| field?.number().ok();
        let strike = instrument.in_points(price(self.strike)?).zip(self.is_call);
        let stated = StatedSpecs {
            least_qty: self.least_qty,
            most_qty: self.most_qty,
            tick: instrument.tick,
            tick_value: money(self.tick_value),
            units: money(self.units),
            currency: self.currency,
            band: instrument.in_points(price(self.band)?),
            tick_table: self.tick_table,
            strike: strike.map(|(price, is_call)| Strike { price, is_call }),
        };
        instrument.specs = stated.into();
        self.deltas.resize(self.sides.len(), 0);
        instrument.set_deltas(self.deltas);
        let ratios = self.ratios.into_iter().chain(std::iter::repeat(1));
        instrument.ratios =
            self.sides.into_iter().zip(ratios).map(|(side, ratio)| signed_ratio(side, ratio)).collect();
        Ok(instrument)
    }
}

/// Reads a line whose fields are parted by `separator`.
pub fn parse(line: &[u8], separator: u8) -> Result<Instrument, Error> {
    let (mut fields, mut rest) = (Fields::default(), line);
    while !rest.is_empty() {
        let (mut tag, mut at) = (0_u32, 0);
        while let Some(digit @ b'0'..=b'9') = rest.get(at) {
            (tag, at) = (tag.saturating_mul(10).saturating_add(u32::from(digit - b'0')), at + 1);
        }
        let end = at + rest[at..].iter().position(|&byte| byte == separator).unwrap_or(rest.len() - at);
        if let [b'=', value @ ..] = &rest[at..end]
            && !value.is_empty()
        {
            fields.take(Field { tag, value })?;
        }
        rest = rest.get(end + 1..).unwrap_or_default();
    }
    if fields.is_definition { fields.instrument() } else { Err(Error::NotADefinition) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EVENTS: &str = "864=2|865=5|1145=20240315133000000000|865=7|1145=20250620133000000000";
    const OLD_EVENTS: &str = "864=2|865=5|866=20240315|1145=133000000|865=7|866=20250620|1145=133000000";

    #[test]
    fn both_layouts_give_the_same_instrument_in_points() {
        let prices = "969=10|9787=0.01|1148=170010|1149=195030";
        let today = format!(
            "35=d|779=20250406160356000|1151=RY|6937=M2K|55=M2KM5|48=7|461=FFIXSX|{prices}|{EVENTS}|"
        );
        let older = format!(
            "1128=9|35=d|52=20250406160356000|48=7|55=RY|107=M2KM5|1151=M2K|{OLD_EVENTS}|{prices}|10=149"
        );
        let found = parse(today.as_bytes(), b'|').unwrap();
        assert_eq!(parse(older.as_bytes(), b'|').unwrap(), found);
        assert_eq!((found.symbol.as_str(), found.group.text().unwrap().as_str()), ("M2KM5", "RY"));
        assert_eq!(
            (found.limits.unwrap().to_string(), found.tick.unwrap().to_string()),
            ("1700.1 to 1950.3".into(), "0.1".into())
        );
        assert_eq!((found.updated, found.expiry), (1_743_955_436 * SECOND, Some(1_750_426_200 * SECOND)));
    }

    #[test]
    fn a_bad_field_is_named() {
        let error = |line: &str| parse(line.as_bytes(), b'|').unwrap_err().to_string();
        assert!(error("35=d|55=ESM5|48=x").contains("tag 48"));
        assert!(error("35=d|55=ESM5").contains("no tag 48"));
        assert!(error("35=d|55=ESM5|48=1|9787=0,01").contains("tag 9787"));
        assert!(error("35=d|55=ESM5|48=1|865=7|1145=20251320").contains("tag 1145"));
        assert!(error("35=D|55=ESM5|48=1").contains("no security definition"));
    }
}
