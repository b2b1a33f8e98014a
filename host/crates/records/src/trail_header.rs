//! How an audit trail begins, which is how it and its version are known.

/// The header is the format's version: each version has the last one's columns, and more after them.
pub const CSV_HEADER: &str = "time,event,id,symbol,verdict,reason,low,high,session,side,price,qty,stop,generation,\
    trader,tif,account,order_kind,other_price,warning,detail\n";
const VERSION_1_COLUMNS: usize = 14;
pub const JSON_START: &str = "{\"time\":";

/// How many of today's columns a trail lacks. `None` if `start` does not begin with a trail's header.
pub fn missing_columns(start: &[u8]) -> Option<usize> {
    let header = &start[..memchr::memchr(b'\n', start)?];
    let rest = CSV_HEADER
        .as_bytes()
        .strip_prefix(header)
        .filter(|rest| matches!(rest.first(), Some(b',' | b'\n')))?;
    let commas = |text: &[u8]| memchr::memchr_iter(b',', text).count();
    (commas(header) + 1 >= VERSION_1_COLUMNS).then(|| commas(rest))
}

/// Whether a file that begins so is an audit trail, of any version.
pub fn is_trail(start: &[u8]) -> bool {
    let first_line = start.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let has_key = |key: &str| memchr::memmem::find(first_line, format!(",\"{key}\":").as_bytes()).is_some();
    missing_columns(start).is_some()
        || (start.starts_with(JSON_START.as_bytes()) && has_key("session") && has_key("generation"))
}
