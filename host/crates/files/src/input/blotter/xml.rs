//! A broker's statement in XML, such as Interactive Brokers' Flex report, turned into text that reads like a
//! CSV file. Each record is one element, whose attributes are its columns.

use crate::input::stream::{Stream, identify};
use limitgate_records::{Error, Result};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// The elements that are records. Of those that a file has, only the first counts, since the rest sum it up.
pub const TRADES: &[&str] = &["Trade", "TradeConfirm", "Execution", "Fill", "Order"];
pub const POSITIONS: &[&str] = &["OpenPosition", "Position"];
/// A fill's row also has the time of its order, which must not pass for its own.
const LEFT_OUT: &str = "orderTime";

struct Record {
    /// Its place among the names that are wanted.
    rank: usize,
    line: u64,
    attributes: Vec<(String, String)>,
}

fn record(element: &BytesStart, line: u64, wanted: &[&str]) -> Result<Option<Record>, quick_xml::Error> {
    let Some(rank) = wanted.iter().position(|name| name.eq_ignore_ascii_case(element.local_name().as_ref()))
    else {
        return Ok(None);
    };
    let mut attributes = Vec::new();
    for attribute in element.attributes() {
        let attribute = attribute?;
        let value = quick_xml::escape::unescape(&attribute.value)?.into_owned();
        attributes.push((attribute.key.as_ref().to_owned(), value));
    }
    attributes.retain(|(name, _)| name != LEFT_OUT || wanted[rank] == "Order");
    Ok((!attributes.is_empty()).then_some(Record { rank, line, attributes }))
}

/// An error comes with its line.
fn records(text: &str, wanted: &[&str], found: &mut Vec<Record>) -> Result<(), (u64, String)> {
    let (mut reader, mut depth, mut line, mut counted) = (Reader::from_str(text), 0, 1, 0);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let start = text.len().min(reader.buffer_position() as usize).max(counted);
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..start]).count() as u64;
        counted = start;
        let unsound =
            |error: quick_xml::Error| (line, format!("this is not sound XML ({error}); export it again"));
        match reader.read_event().map_err(unsound)? {
            Event::Start(element) => {
                depth += 1;
                found.extend(record(&element, line, wanted).map_err(unsound)?);
            }
            Event::End(_) => depth -= 1,
            Event::Eof if depth > 0 => return Err((line, "the file is truncated; export it again".into())),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// Each row is on its element's line, where there is room for that.
fn table(records: &[Record]) -> String {
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in records.iter().flat_map(|record| &record.attributes) {
        if !names.contains(&name.as_str()) && names.len() <= crate::input::table::rows::MOST_CELLS {
            names.push(name);
        }
    }
    let quoted = |cell: &str| format!("\"{}\"", cell.replace('"', "\"\"").replace(['\r', '\n'], " "));
    let (mut text, mut line) = (names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(","), 1);
    for Record { line: own, attributes, .. } in records {
        let cell = |name: &&str| {
            attributes.iter().find(|(own, _)| own == name).map_or(String::new(), |(_, value)| quoted(value))
        };
        let ahead = own.saturating_sub(line).max(1);
        text += &"\n".repeat(ahead as usize);
        text += &names.iter().map(cell).collect::<Vec<_>>().join(",");
        line += ahead;
    }
    text
}

pub fn as_table(stream: Stream, wanted: &[&str]) -> Result<Stream> {
    let (name, buffer, head) = (stream.name.clone(), stream.buffer, stream.head.clone());
    let (bytes, mut found) = (stream.whole()?, Vec::new());
    let outcome = records(&String::from_utf8_lossy(&bytes), wanted, &mut found);
    let Some(rank) = found.iter().map(|record| record.rank).min() else {
        let lacks = format!("the XML has no element named {}; export that section too", wanted.join(" or "));
        let is_statement = memchr::memmem::find(&head, b"<Flex").is_some();
        return Err(Error::at_line(
            &name,
            1,
            identify::misplaced(&head).filter(|_| !is_statement).unwrap_or(lacks),
        ));
    };
    outcome.map_err(|(line, cause)| Error::at_line(&name, line, cause))?;
    found.retain(|record| record.rank == rank);
    Ok(Stream::of_text(name, table(&found).into(), buffer))
}
