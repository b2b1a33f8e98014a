//! Little-endian fields at fixed offsets. Bytes past the end of a message read as zero.

use compact_str::CompactString;

#[inline]
pub fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    bytes.get(at..).and_then(<[u8]>::first_chunk).copied().unwrap_or([0; N])
}

#[inline]
pub fn u8_at(bytes: &[u8], at: usize) -> u8 {
    bytes.get(at).copied().unwrap_or(0)
}

#[inline]
pub fn u16_at(bytes: &[u8], at: usize) -> usize {
    u16::from_le_bytes(field(bytes, at)).into()
}

#[inline]
pub fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(field(bytes, at))
}

#[inline]
pub fn i64_at(bytes: &[u8], at: usize) -> i64 {
    i64::from_le_bytes(field(bytes, at))
}

/// Text that is padded with zeros. Each byte is one character.
#[inline]
pub fn text(padded: &[u8]) -> CompactString {
    let length = padded.iter().position(|&byte| byte == 0).unwrap_or(padded.len());
    let bytes = padded[..length].trim_ascii();
    match str::from_utf8(bytes) {
        Ok(ascii) if bytes.is_ascii() => ascii.into(),
        _ => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}

/// Text that is cut or padded with zeros to `N` bytes. It allocates nothing.
pub fn padded<const N: usize>(text: impl std::fmt::Display) -> [u8; N] {
    let mut bytes = [0; N];
    // The only error is that the text does not fit.
    std::io::Write::write_fmt(&mut &mut bytes[..], format_args!("{text}")).ok();
    bytes
}
