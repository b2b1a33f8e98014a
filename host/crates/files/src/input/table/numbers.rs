//! Numbers as people and spreadsheets spell them.

use crate::input::Mark;
use limitgate_gate::Price;
use limitgate_market::{DecimalPrice, quoted};
use rust_decimal::Decimal;

/// What a cell can mean. Each meaning is in the plain spelling, such as `-1200.5`.
#[derive(Debug, PartialEq)]
pub enum Number {
    None,
    Either(String),
    Only(Mark, String),
    Ambiguous { point: String, comma: String },
}

impl Number {
    pub fn with(self, mark: Mark) -> Option<String> {
        match self {
            Self::None => None,
            Self::Either(plain) => Some(plain),
            Self::Only(only, plain) => (only == mark).then_some(plain),
            Self::Ambiguous { point, comma } => Some(if mark == Mark::Point { point } else { comma }),
        }
    }
}

pub fn read(text: &str) -> Number {
    match (plain(text, '.', ','), plain(text, ',', '.')) {
        (Some(point), Some(comma)) if point == comma => Number::Either(point),
        (Some(point), Some(comma)) => Number::Ambiguous { point, comma },
        (Some(plain), None) => Number::Only(Mark::Point, plain),
        (None, Some(plain)) => Number::Only(Mark::Comma, plain),
        (None, None) => Number::None,
    }
}

fn plain(text: &str, mark: char, separator: char) -> Option<String> {
    let sign = if text.starts_with(['-', '−']) { "-" } else { "" };
    let text = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let text = text.strip_prefix('$').unwrap_or(text);
    let (text, exponent) =
        text.split_once(['e', 'E']).map_or((text, None), |(text, exponent)| (text, Some(exponent)));
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    // Between groups of three digits, a character that could not be read is a separator like any other.
    let groups: Vec<_> =
        whole.split([separator, ' ', '\u{a0}', '\u{202f}', '\'', '’', char::REPLACEMENT_CHARACTER]).collect();
    let grouped = groups.len() == 1
        || ((1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3));
    let whole = groups.concat();
    let digits = whole.len() + fraction.len() > 0
        && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    let plain = (grouped && digits).then(|| format!("{sign}0{whole}.{fraction}0"))?;
    match exponent {
        None => Some(plain),
        Some(exponent) => {
            let exponent = exponent.parse::<i8>().ok().filter(|_| groups.len() == 1)?;
            Decimal::from_str_exact(&plain).ok()?;
            Some(Decimal::from_scientific(&format!("{plain}e{exponent}")).ok()?.to_string())
        }
    }
}

/// A price of more than four decimal places that is as near to a whole cent as a 32-bit float can
/// come is that cent. Any other is kept to nine places.
pub fn without_noise(value: Decimal) -> Decimal {
    let cents = value.round_dp(2);
    let is_noise = value.scale() > 4 && (value - cents).abs() <= value.abs() / Decimal::from(1 << 23);
    if is_noise { cents } else { value.round_dp(9) }
}

/// A price that stands alone, read as a blotter's is. Its decimal mark is a point.
pub fn lone_price(text: &str) -> Result<Price, String> {
    let number = read(text.trim()).with(Mark::Point).and_then(|plain| plain.parse::<Decimal>().ok());
    let number = number.ok_or_else(|| format!("{} is not a number; write it as 855.25", quoted(text)))?;
    Price::from_decimal(without_noise(number.normalize()))
        .map_err(|cause| format!("{} {cause}", quoted(text)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_floats_noise_is_rounded_off() {
        for (written, meant) in [
            ("4755.24999999999", "4755.25"),
            ("2100.10009765625", "2100.1"),
            ("4755.2499", "4755.2499"),
            ("4755.24912", "4755.24912"),
            ("0.0078125", "0.0078125"),
            ("0.30000000000000004", "0.3"),
        ] {
            assert_eq!(lone_price(written).unwrap().to_string(), meant);
        }
    }

    #[test]
    fn a_number_has_every_meaning_that_it_could_and_no_other() {
        for (text, point, comma) in [
            ("1,200", Some("1200"), Some("1.2")),
            ("1,200.50", Some("1200.5"), None),
            ("1.200,50", None, Some("1200.5")),
            ("855,25", None, Some("855.25")),
            ("0,250", None, Some("0.25")),
            ("1\u{a0}200", Some("1200"), Some("1200")),
            ("8.5525E+02", Some("855.25"), None),
            ("−5", Some("-5"), Some("-5")),
            ("12,00,0", None, None),
            ("1e99", None, None),
            ("", None, None),
        ] {
            let meaning = |mark| {
                read(text).with(mark).map(|plain| plain.parse::<limitgate_gate::Price>().unwrap().to_string())
            };
            assert_eq!(
                (meaning(Mark::Point).as_deref(), meaning(Mark::Comma).as_deref()),
                (point, comma),
                "{text}"
            );
        }
    }
}
