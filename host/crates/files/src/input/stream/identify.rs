//! Says what a file is when it cannot serve where it was given, and where it goes instead.

use super::fix_separator;
use limitgate_records::JOURNAL_MAGIC;

/// Why a file that begins with these bytes is of no use anywhere.
pub fn unreadable(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [0x50..=0x5f, 0x2a, 0x4d, 0x18, _, _, _, _, b'D', b'B', b'Z', ..] => {
            "this is DBZ, the format that Databento had before DBN; convert it with Databento's `dbn` program, or download it again as DBN"
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "this is an old or encrypted workbook; save it as .xlsx or CSV",
        [b'%', b'P', b'D', b'F', b'-', ..] => {
            "this is a PDF; save its text first, as `pdftotext -layout` does"
        }
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => {
            "this is an Arrow or Feather file; save it as Parquet or CSV"
        }
        _ => return None,
    })
}

pub fn is_parquet(head: &[u8]) -> bool {
    matches!(head, [b'P', b'A', b'R', b'1', ..=31, ..])
}

/// Whether it is HTML or XML.
pub fn is_markup(head: &[u8]) -> bool {
    let start = head.trim_ascii_start().to_ascii_lowercase();
    let openings = [
        "<!",
        "<?xml",
        "<html",
        "<head",
        "<meta",
        "<body",
        "<table",
        "<div",
        "<p",
        "<h1",
        "<h2",
        "<configuration",
    ];
    openings.iter().any(|opening| start.starts_with(opening.as_bytes()))
}

/// Whether one of the first lines has all of these names.
fn has_line_with(text: &str, names: &[&str]) -> bool {
    text.lines().take(10).any(|line| names.iter().all(|name| line.contains(name)))
}

pub fn is_limits_file(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head).to_lowercase();
    has_line_with(&text, &["period", "product", "band", "level1"]) && !text.starts_with(JOURNAL_MAGIC)
}

/// Whether it begins with an element of XML. Some tables have their columns' names in angle brackets.
pub fn is_xml(head: &[u8]) -> bool {
    is_markup(head)
        || (head.trim_ascii_start().starts_with(b"<") && memchr::memmem::find(head, b"=\"").is_some())
}

/// What the file is and where it goes, if its first bytes show that.
pub fn misplaced(head: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(head).to_lowercase();
    let has = |part: &str| text.contains(part);
    let has_header = |names: &[&str]| has_line_with(&text, names);
    let (what, goes) = match head {
        [b'D', b'B', b'N', ..=31, ..] => ("Databento's DBN", "give it to `limitgate replay`"),
        [0xd4, 0xc3, 0xb2, 0xa1, ..]
        | [0x4d, 0x3c, 0xb2, 0xa1, ..]
        | [0xa1, 0xb2, ..]
        | [0x0a, 0x0d, 0x0d, 0x0a, ..] => ("a packet capture", "give it to `limitgate replay`"),
        _ if text.starts_with(JOURNAL_MAGIC) => ("a server's journal", "give it to `limitgate replay`"),
        _ if limitgate_globex::secdef::separator(head).is_some() => {
            ("CME's secdef.dat, whose definitions have no time", "give it with --instruments")
        }
        _ if fix_separator::is_log(head) => ("a FIX log", "give it to `limitgate replay`"),
        _ if is_markup(head) && has("<channel") => {
            ("CME's config.xml, which lists channels", "give it with --channels")
        }
        _ if is_markup(head) && has("messageschema") => {
            ("an SBE schema", "limitgate needs none, since it knows the layouts")
        }
        _ if is_markup(head) => (
            "a web page or XML",
            "if it is CME's notice of limits, give it with --limits or `limits --table`",
        ),
        _ if text.lines().skip(1).take(10).any(|line| line.starts_with("{\"")) && !text.starts_with('{') => {
            ("JSON Lines with other text above it", "remove that text, so that each line is one object")
        }
        _ if is_limits_file(head) => ("a limits file", "give it with --limits"),
        _ if has_header(&["contracts", "10%", "20%"]) => ("CME's table of limits", "give it with --limits"),
        _ if has_header(&["time", "event"]) => ("a file of events", "give it to `limitgate replay`"),
        _ if has_header(&["date", "kind"]) => ("a calendar", "give it with --calendar"),
        _ if has("[hours]") || has("first_trade_date") => ("an edition of the rules", "give it with --rules"),
        _ if ["close", "settle", "djia", "sp500"].iter().any(|name| has_header(&["date", name])) => (
            "a file of closes",
            "give it to `limitgate limits` with --closes, or to `limitgate replay` with a symbol column",
        ),
        _ if head.contains(&0) => {
            ("not UTF-8 text", "if it is text, name its encoding, as in --encoding utf-16le")
        }
        _ => return None,
    };
    Some(format!("this is {what}; {goes}"))
}
