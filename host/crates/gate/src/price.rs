//! Prices.

use std::fmt::{self, Display};
use std::str::FromStr;

const ONE: u64 = 1_000_000_000;

/// A price: a signed 64-bit count of 1e-9 points, as in DBN. CME's wire has units of its own.
///
/// Text is parsed exactly: a price that does not fit is an error, never rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
#[repr(transparent)]
pub struct Price(i64);

/// Why text is not a [`Price`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PriceError {
    /// It is not a decimal number.
    NotANumber,
    /// It has more than nine decimal places.
    TooFine,
    /// It is past ±9,223,372,036.854775807.
    TooLarge,
}

impl Price {
    /// The least price. As a lower limit, it means that there is none.
    pub const MIN: Self = Self(i64::MIN);
    /// The greatest price. As an upper limit, it means that there is none.
    pub const MAX: Self = Self(i64::MAX);

    /// The price of this many units of 1e-9.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// The price in units of 1e-9.
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// The price of this many units, where the greatest value means that there is no price.
    #[doc(hidden)]
    pub fn nullable(nanos: i64) -> Option<Self> {
        (nanos != i64::MAX).then_some(Self(nanos))
    }

    /// Parses `-12.5` and the like.
    #[inline]
    #[doc(hidden)]
    pub fn parse(text: &[u8]) -> Result<Self, PriceError> {
        let (negative, digits) = match text {
            [b'-', rest @ ..] => (true, rest),
            [b'+', rest @ ..] | rest => (false, rest),
        };
        let (mut whole, mut fraction, mut unit) = (0_u64, 0, None);
        for &byte in digits {
            let digit = u64::from(byte.wrapping_sub(b'0'));
            match unit {
                None if digit < 10 => whole = (whole * 10 + digit).min(10 * ONE),
                None if byte == b'.' => unit = Some(ONE),
                Some(1) if (1..10).contains(&digit) => return Err(PriceError::TooFine),
                Some(last) if digit < 10 => {
                    let next = (last / 10).max(1);
                    (fraction, unit) = (fraction + digit * next, Some(next));
                }
                _ => return Err(PriceError::NotANumber),
            }
        }
        if matches!(digits, [] | [b'.']) {
            return Err(PriceError::NotANumber);
        }
        let size = i128::from(whole * ONE + fraction);
        i64::try_from(if negative { -size } else { size }).map(Self).map_err(|_| PriceError::TooLarge)
    }

    /// Appends the shortest exact text.
    #[doc(hidden)]
    pub fn write(self, out: &mut Vec<u8>) {
        let (size, mut digits) = (self.0.unsigned_abs(), itoa::Buffer::new());
        if self.0 < 0 {
            out.push(b'-');
        }
        out.extend_from_slice(digits.format(size / ONE).as_bytes());
        write_fraction(size % ONE, out);
    }
}

/// Appends billionths as `.25`, or nothing for none.
#[inline]
pub fn write_fraction(billionths: u64, out: &mut Vec<u8>) {
    if billionths == 0 {
        return;
    }
    let (mut text, three) =
        ([b'.'; 10], |part: u32| [part / 100, part / 10 % 10, part % 10].map(|digit| b'0' + digit as u8));
    let parts = [billionths as u32 / 1_000_000, billionths as u32 / 1000 % 1000, billionths as u32 % 1000];
    text[1..].copy_from_slice(parts.map(three).as_flattened());
    let zeros = text.iter().rev().take_while(|&&digit| digit == b'0').count();
    // A copy of a fixed length needs no call.
    out.extend_from_slice(&text);
    out.truncate(out.len() - zeros);
}

impl FromStr for Price {
    type Err = PriceError;

    fn from_str(text: &str) -> Result<Self, PriceError> {
        Self::parse(text.as_bytes())
    }
}

impl Display for Price {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // On the stack, since a gateway words its rejects on the order's path.
        let (mut text, mut length) = ([0; 24], 0);
        let (mut whole, mut fraction, size) =
            (itoa::Buffer::new(), itoa::Buffer::new(), self.0.unsigned_abs());
        let fraction = &fraction.format(ONE + size % ONE).trim_end_matches('0')[1..];
        let [sign, point] = [(self.0 < 0, "-"), (!fraction.is_empty(), ".")]
            .map(|(is_due, mark)| if is_due { mark } else { "" });
        for part in [sign, whole.format(size / ONE), point, fraction] {
            text[length..][..part.len()].copy_from_slice(part.as_bytes());
            length += part.len();
        }
        out.pad(str::from_utf8(&text[..length]).map_err(|_| fmt::Error)?)
    }
}

impl Display for PriceError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::NotANumber => "is not a number; write it as 855.25",
            Self::TooFine => "does not fit: a price has at most 9 decimal places, and is never rounded",
            Self::TooLarge => "does not fit: a price lies within ±9223372036.854775807",
        })
    }
}

impl std::error::Error for PriceError {}

/// Written as text, so that no reader takes it for a float.
#[cfg(feature = "serde")]
impl serde::Serialize for Price {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Price {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged, expecting = "a price, such as \"855.25\"")]
        enum Spelt {
            Text(String),
            Whole(i64),
            Bare(f64),
        }
        let text = match Spelt::deserialize(from)? {
            Spelt::Text(text) => text,
            Spelt::Whole(number) => number.to_string(),
            // A bare 0.25 in a user's file prints back as the digits that they typed.
            Spelt::Bare(number) => number.to_string(),
        };
        text.parse().map_err(|error| serde::de::Error::custom(format!("{text} {error}")))
    }
}

#[cfg(test)]
mod tests {
    use crate::*;

    #[test]
    fn text_is_read_exactly_or_refused() {
        for (text, expected) in [
            ("855.25", Ok(855_250_000_000)),
            ("-.000000001", Ok(-1)),
            ("+1.5000000000000", Ok(1_500_000_000)),
            ("9223372036.854775807", Ok(i64::MAX)),
            ("-9223372036.854775808", Ok(i64::MIN)),
            ("9223372036.854775808", Err(PriceError::TooLarge)),
            ("99999999999999999999999999", Err(PriceError::TooLarge)),
            ("1.0000000001", Err(PriceError::TooFine)),
            ("1.2.3", Err(PriceError::NotANumber)),
            ("-", Err(PriceError::NotANumber)),
            ("NaN", Err(PriceError::NotANumber)),
        ] {
            assert_eq!(text.parse().map(Price::nanos), expected, "{text}");
        }
    }

    #[test]
    fn every_price_survives_being_written() {
        let mut rng = fastrand::Rng::with_seed(2);
        for nanos in (0..10_000).map(|_| rng.i64(..) >> rng.u32(..64)).chain([0, i64::MIN]) {
            assert_eq!(Price::from_nanos(nanos).to_string().parse(), Ok(Price::from_nanos(nanos)));
        }
    }
}
