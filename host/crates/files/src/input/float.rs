//! Floats, which workbooks, Parquet and Python hold, become text before anything takes them for a price.

use limitgate_gate::Price;

/// Spells a float to the 15 digits that a spreadsheet shows, since the rest is the noise of its arithmetic.
/// A whole number keeps every digit, since it may be an id or a time.
#[inline]
pub fn write_float(number: f64, out: &mut Vec<u8>) {
    let ten_thousandths = (number * 1e4) as i64;
    if number.abs() < 1e9 && ten_thousandths as f64 / 1e4 == number {
        Price::from_nanos(ten_thousandths * 100_000).write(out);
    } else if number.fract() == 0.0 {
        out.extend(format!("{number:.0}").bytes());
    } else {
        out.extend(format!("{number:.14e}").parse().unwrap_or(number).to_string().bytes());
    }
}

pub fn float_text(number: f64) -> String {
    let mut text = Vec::new();
    write_float(number, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_is_spelt_as_the_number_that_it_was_made_from() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let step = 10_i64.pow(rng.u32(..=9));
            let text = Price::from_nanos(rng.i64(-999_999_999_999_999..=999_999_999_999_999) / step * step)
                .to_string();
            assert_eq!(float_text(text.parse().unwrap()), text);
        }
        assert_eq!(
            [0.1 + 0.2, 9007199254740991.0, f64::NAN].map(float_text),
            ["0.3", "9007199254740991", "NaN"]
        );
    }
}
