//! Tells a FIX log by what parts its fields.

/// What logs print in place of the byte 1 that parts the fields. The longer come first.
const SEPARATORS: [&str; 9] = ["\u{1}", "<SOH>", "\\x01", "\\001", "\u{2401}", "^A", "|", ";", "^"];

/// The separator that follows the line's message type, if it has one.
pub fn separator(line: &str) -> Option<&'static str> {
    let after_type = |(at, found): (usize, &str)| {
        let rest = line[at + found.len()..].trim_start_matches(|letter: char| letter.is_ascii_alphanumeric());
        let is_a_tag =
            !line[..at].ends_with(|letter: char| letter.is_ascii_digit()) || line[..at].ends_with("01");
        SEPARATORS
            .into_iter()
            .find(|separator| is_a_tag && rest.trim_start_matches(' ').starts_with(separator))
    };
    line.match_indices("35=").find_map(after_type)
}

/// Whether a message comes before any line that could be a table's header.
pub fn is_log(head: &[u8]) -> bool {
    let is_header = |line: &str| {
        ["event", "symbol", "price"].iter().any(|name| line.contains(name)) && line.contains("time")
    };
    let text = String::from_utf8_lossy(head);
    let mut lines = text.split(['\r', '\n']);
    lines
        .find(|line| separator(line).is_some() || is_header(&line.to_ascii_lowercase()))
        .is_some_and(|line| separator(line).is_some())
}
