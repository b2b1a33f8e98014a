//! Reads whole numbers quickly.

/// Digits alone, with no zero in front: so the number prints back as the same text.
#[inline]
pub fn whole_number(text: &[u8]) -> Option<u64> {
    if !matches!(text, [b'1'..=b'9', ..]) || text.len() > 19 {
        return None;
    }
    let (eights, rest) = text.as_chunks::<8>();
    let start =
        eights.iter().try_fold(0, |number, eight| Some(number * 100_000_000 + eight_digits(eight)?))?;
    rest.iter()
        .try_fold(start, |number, byte| byte.is_ascii_digit().then(|| number * 10 + u64::from(byte - b'0')))
}

/// Joins neighbouring digits, then pairs, then fours, all within one word.
#[inline]
fn eight_digits(text: &[u8; 8]) -> Option<u64> {
    let each = |byte| u64::from_ne_bytes([byte; 8]);
    let digits = u64::from_le_bytes(*text) ^ each(b'0');
    ((digits | digits.wrapping_add(each(0x76))) & each(0x80) == 0).then(|| {
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_whole_number_is_one_that_prints_back_as_its_text() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let byte = |_| if rng.u8(..20) == 0 { rng.u8(..) } else { rng.u8(b'0'..=b'9') };
            let text: Vec<_> = (0..19).map(byte).collect();
            let text = &text[..rng.usize(..=19)];
            let number = String::from_utf8_lossy(text).parse::<u64>().ok();
            let expected = number.filter(|&number| number > 0 && number.to_string().as_bytes() == text);
            assert_eq!(super::whole_number(text), expected, "{text:?}");
        }
    }
}
