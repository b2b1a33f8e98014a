//! Makes a user's text safe to show: in a terminal, a spreadsheet, JSON or a page.

use crate::error::{Error, Result};
use std::borrow::Cow;
use std::cell::RefCell;
use std::io::Write;

/// It would move a terminal's cursor, or turn the text around.
fn is_control(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Spells control characters out, as JSON does.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_control) {
        return text.into();
    }
    text.chars()
        .map(|letter| if is_control(letter) { format!("\\u{:04x}", letter as u32) } else { letter.into() })
        .collect()
}

/// Appends one CSV cell. A quote mark goes before whatever a spreadsheet would take for a formula.
#[inline]
pub fn csv_cell(text: &str, out: &mut Vec<u8>) {
    const IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], b' ');
        while byte <= b'~' {
            table[byte as usize] = !matches!(byte, b',' | b'"' | b';');
            byte += 1;
        }
        table
    };
    match text.as_bytes() {
        [] => {}
        [b' ' | b'=' | b'+' | b'-' | b'@', ..] => escaped_csv_cell(text, out),
        bytes if bytes.iter().fold(true, |all, &byte| all & IS_PLAIN[usize::from(byte)]) => {
            out.extend_from_slice(bytes)
        }
        _ => escaped_csv_cell(text, out),
    }
}

#[cold]
fn escaped_csv_cell(text: &str, out: &mut Vec<u8>) {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<limitgate_gate::Price>().is_err();
    // Some spreadsheets part cells at a semicolon.
    let (text, quote) = (printable(text), text.contains([',', '"', ';']).then_some(b'"'));
    out.extend(quote.into_iter().chain(is_formula.then_some(b'\'')));
    out.extend(
        text.bytes().flat_map(|byte| std::iter::repeat_n(byte, 1 + usize::from(byte == b'"'))).chain(quote),
    );
}

/// One line of JSON, with its line end.
pub fn json_line(value: &serde_json::Value) -> String {
    format!("{}\n", printable(&value.to_string()))
}

/// Appends a JSON string, as [`json_line`] would write it.
pub fn json_string(text: &str, out: &mut Vec<u8>) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\') {
        ["\"", text, "\""].iter().for_each(|part| out.extend_from_slice(part.as_bytes()));
    } else {
        out.extend_from_slice(printable(&serde_json::Value::from(text).to_string()).as_bytes());
    }
}

pub fn json_document(value: &serde_json::Value) -> String {
    format!("{value:#}").lines().map(|line| format!("{}\n", printable(line))).collect()
}

pub fn html(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Rows in columns, two spaces apart.
pub fn columns(indent: &str, rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| printable(cell).chars().count()).max()
    };
    let widths: Vec<_> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String =
            row.iter().zip(&widths).map(|(cell, width)| format!("{:width$}  ", printable(cell))).collect();
        format!("{indent}{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

/// Such as `13,705`.
pub fn count(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", count(number / 1000), number % 1000) }
}

pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = std::io::stdout().lock();
    out.write_all(text.as_ref())
        .and_then(|()| out.flush())
        .map_err(|error| Error::writing("standard output", error))
}

/// Messages, each after its label.
pub type Told = Vec<(&'static str, String)>;

thread_local!(static COLLECTED: RefCell<Option<Told>> = const { RefCell::new(None) });

/// Runs a job, and returns what it tells on this thread in place of printing that.
pub fn collect_told<T>(job: impl FnOnce() -> T) -> (T, Told) {
    let (outer, outcome) = (COLLECTED.replace(Some(Vec::new())), job());
    (outcome, COLLECTED.replace(outer).unwrap_or_default())
}

/// A line on standard error. If that is closed there is nobody to tell.
pub fn tell(label: &'static str, message: &str) {
    COLLECTED.with_borrow_mut(|collected| match collected {
        Some(told) => told.push((label, printable(message).into())),
        None => drop(writeln!(std::io::stderr(), "limitgate: {label}: {}", printable(message))),
    });
}

pub fn warn(message: &str) {
    tell("warning", message);
}

/// Says how something was understood.
pub fn note(message: &str) {
    tell("note", message);
}
