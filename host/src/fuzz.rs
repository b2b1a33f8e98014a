//! One entry point per parser. Each must return on any bytes at all, with no panic.

use crate::gate::SoftwareGate;
use crate::input::stream::Stream;
use crate::input::{self, Hints, Merge};
use crate::limits::Book;
use crate::rulebook::{Choices, Edition, Rulebook};
use crate::symbol::Month;
use std::sync::LazyLock;

static RULES: LazyLock<[Rulebook; 2]> = LazyLock::new(|| {
    ["2009", "exchange"].map(|name| {
        Rulebook::new(Choices { edition: Some(name.into()), ..Choices::default() }).expect("it is built in")
    })
});

fn stream(bytes: &[u8]) -> Option<Stream> {
    Stream::new("fuzz", Box::new(std::io::Cursor::new(bytes.to_vec()))).ok()
}

/// Every format of events, through the market too unless the events span weeks.
pub fn events(bytes: &[u8]) {
    let open = || {
        let mut merge = Merge::default();
        merge.add(stream(bytes)?, &Hints::default()).ok().map(|()| merge)
    };
    let Some(mut merge) = open() else { return };
    let (mut events, mut times) = (Vec::new(), Vec::new());
    while let Ok(true) = merge.next(&mut events) {
        times.extend(events.iter().map(|event| event.time));
    }
    if let (Some(first), Some(last), Some(mut merge)) = (times.first(), times.last(), open())
        && first.plus_minutes(10_000) > *last
    {
        let rulebook = RULES[bytes.len() % 2].clone();
        crate::cli::drain(
            &mut merge,
            rulebook,
            Book::default(),
            SoftwareGate::default(),
            &mut Default::default(),
        )
        .ok();
    }
}

/// Closes, limits files, published tables, calendars and editions.
pub fn tables(bytes: &[u8]) {
    let (hints, month) = (Hints::default(), Month::of(jiff::civil::date(2008, 9, 1)));
    stream(bytes).map(|stream| input::closes::read(stream, &hints, month, &mut Vec::new()));
    stream(bytes).map(|stream| input::limits::Reader::new(&RULES[0], &hints).read(stream));
    stream(bytes).map(|stream| input::calendar::read(stream, &hints));
    Edition::parse(&String::from_utf8_lossy(bytes)).ok();
}

/// An MDP packet.
pub fn mdp(bytes: &[u8]) {
    input::mdp::Channel::default().decode(bytes, &mut |_, _| {});
}

/// TCP segments of iLink frames: each is a sequence number, a length and that many bytes.
pub fn ilink(mut bytes: &[u8]) {
    let (mut flow, out) =
        (input::tcp::Flow::default(), &mut |frame: &[u8]| drop(input::ilink::decode_frame(frame)));
    while let [a, b, length, rest @ ..] = bytes {
        let (payload, after) = rest.split_at(usize::from(*length).min(rest.len()));
        flow.segment((i16::from_le_bytes([*a, *b]) as i32) as u32, payload, out);
        bytes = after;
    }
    flow.finish(out);
}

#[cfg(test)]
mod tests {
    /// Inputs that once found a fault, named for the target that found them.
    #[test]
    fn every_finding_stays_fixed() {
        let findings: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/findings"))
            .unwrap()
            .flatten()
            .collect();
        assert!(!findings.is_empty());
        for finding in findings {
            let bytes = std::fs::read(finding.path()).unwrap();
            [super::events, super::tables, super::mdp, super::ilink].iter().for_each(|target| target(&bytes));
        }
    }
}
