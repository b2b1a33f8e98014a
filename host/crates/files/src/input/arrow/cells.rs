//! Spells an array's values as a text file would have them.

use super::times::{self, Stamps};
use crate::input::float::write_float;
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, downcast_integer};
use arrow_schema::{DataType, TimeUnit};
use limitgate_gate::Price;

/// Appends the value in a row, which is not null.
pub type Speller = Box<dyn FnMut(usize, &mut Vec<u8>) + Send>;

pub fn is_fractional(kind: &DataType) -> bool {
    match kind {
        DataType::Dictionary(_, values) => is_fractional(values),
        _ => kind.is_numeric() && !kind.is_integer(),
    }
}

fn each<T: ArrowPrimitiveType>(
    array: &ArrayRef,
    mut spell: impl FnMut(T::Native, &mut Vec<u8>) + Send + 'static,
) -> Speller {
    let values = array.as_primitive::<T>().values().clone();
    Box::new(move |row, out| spell(values[row], out))
}

fn decimals<T: DecimalType>(array: &ArrayRef, nanos: fn(T::Native, i8) -> Option<i64>) -> Speller {
    let array = array.as_primitive::<T>().clone();
    Box::new(move |row, out| match nanos(array.value(row), array.scale()) {
        Some(nanos) => Price::from_nanos(nanos).write(out),
        None => {
            let text = array.value_as_string(row);
            let bare =
                if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
            out.extend_from_slice(bare.as_bytes());
        }
    })
}

/// A decimal in billionths, if it has no more places than that and fits.
fn billionths(units: impl TryInto<i64>, scale: i8) -> Option<i64> {
    units.try_into().ok()?.checked_mul(10_i64.checked_pow((9 - i32::from(scale)).try_into().ok()?)?)
}

/// A type that no reader has a use for is spelt as its name, so that it cannot pass for an empty cell.
pub fn speller(array: &ArrayRef) -> Result<Speller, String> {
    macro_rules! integers {
        ($kind:ty) => {
            each::<$kind>(array, |number, out| {
                out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes())
            })
        };
    }
    macro_rules! texts {
        ($typed:expr) => {{
            let typed = $typed.clone();
            Box::new(move |row, out| out.extend_from_slice(typed.value(row).as_ref()))
        }};
    }
    let clock = |unit: &TimeUnit| {
        let unit = times::nanos_in(unit);
        move |count: i64, out: &mut Vec<u8>| times::write_clock(count.saturating_mul(unit), out)
    };
    Ok(downcast_integer! {
        array.data_type() => (integers),
        DataType::Float64 => each::<Float64Type>(array, write_float),
        // Its shortest spelling is the number that was meant.
        DataType::Float32 => each::<Float32Type>(array, |number, out| out.extend(number.to_string().bytes())),
        DataType::Decimal32(..) => decimals::<Decimal32Type>(array, billionths),
        DataType::Decimal64(..) => decimals::<Decimal64Type>(array, billionths),
        DataType::Decimal128(..) => decimals::<Decimal128Type>(array, billionths),
        DataType::Decimal256(..) => decimals::<Decimal256Type>(array, |_, _| None),
        DataType::Utf8 => texts!(array.as_string::<i32>()),
        DataType::LargeUtf8 => texts!(array.as_string::<i64>()),
        DataType::Utf8View => texts!(array.as_string_view()),
        DataType::Binary => texts!(array.as_binary::<i32>()),
        DataType::LargeBinary => texts!(array.as_binary::<i64>()),
        DataType::BinaryView => texts!(array.as_binary_view()),
        DataType::Boolean => {
            let truths = array.as_boolean().clone();
            Box::new(move |row, out| out.extend_from_slice(if truths.value(row) { b"true" } else { b"false" }))
        }
        DataType::Date32 => each::<Date32Type>(array, |days, out| times::write_date(days.into(), out)),
        DataType::Date64 => each::<Date64Type>(array, |millis, out| times::write_date(millis.div_euclid(86_400_000), out)),
        DataType::Time32(unit) => {
            let write = clock(unit);
            let write = move |count: i32, out: &mut Vec<u8>| write(count.into(), out);
            match unit {
                TimeUnit::Second => each::<Time32SecondType>(array, write),
                _ => each::<Time32MillisecondType>(array, write),
            }
        }
        DataType::Time64(unit @ TimeUnit::Microsecond) => each::<Time64MicrosecondType>(array, clock(unit)),
        DataType::Time64(unit) => each::<Time64NanosecondType>(array, clock(unit)),
        DataType::Timestamp(unit, zone) => {
            let mut stamps = Stamps::new(unit, zone.as_deref())?;
            let write = move |count: i64, out: &mut Vec<u8>| stamps.write(count, out);
            match unit {
                TimeUnit::Second => each::<TimestampSecondType>(array, write),
                TimeUnit::Millisecond => each::<TimestampMillisecondType>(array, write),
                TimeUnit::Microsecond => each::<TimestampMicrosecondType>(array, write),
                TimeUnit::Nanosecond => each::<TimestampNanosecondType>(array, write),
            }
        }
        DataType::Dictionary(..) if !array.as_any_dictionary().values().is_empty() => {
            let dictionary = array.as_any_dictionary();
            let (keys, mut spell) = (dictionary.normalized_keys(), speller(dictionary.values())?);
            Box::new(move |row, out| spell(keys[row], out))
        }
        other => {
            let name = format!("<{other}>");
            Box::new(move |_, out| out.extend_from_slice(name.as_bytes()))
        }
    })
}
