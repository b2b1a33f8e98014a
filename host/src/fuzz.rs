//! One entry point per parser. Each must return on any bytes at all, with no panic.

use crate::replay::{Inputs, Replay, Writers};
use jiff::civil::Date;
use limitgate_engine::wire::Translator;
use limitgate_engine::{Datagrams, Event, Kind, Symbol, Symbols};
use limitgate_files::input::closes::Wanted;
use limitgate_files::input::stream::Stream;
use limitgate_files::input::{self, Hints};
use limitgate_gate::SoftwareGate;
use limitgate_globex::Directory;
use limitgate_globex::ilink::{Flow, frames, layout};
use limitgate_live::Clock;
use limitgate_live::gateway::{Board, Judge, Outboxes, Relay, Sessions};
use limitgate_market::Time;
use limitgate_market::limits::ThresholdTable;
use limitgate_market::rulebook::{Choices, Edition, Rulebook};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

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
        let mut inputs = Inputs::default();
        inputs.add(stream(bytes)?, &Hints::default()).ok().map(|()| inputs.merge)
    };
    let Some(mut merge) = open() else { return };
    let (mut events, mut times) = (Vec::new(), Vec::new());
    while let Ok(true) = merge.next(&mut events) {
        times.extend(events.iter().map(|event| event.time));
    }
    if let (Some(first), Some(last), Some(merge)) = (times.first(), times.last(), open())
        && first.plus_minutes(10_000) > *last
    {
        let rulebook = RULES[bytes.len() % 2].clone();
        Replay::new(merge, rulebook, ThresholdTable::default())
            .run(SoftwareGate::default(), &mut Writers::default())
            .ok();
    }
}

/// A firm's own records and CME's notices. The first byte chooses a beginning, since chance would
/// seldom find one, and the rest follow it.
pub fn records(bytes: &[u8]) {
    const BEGINNINGS: [&str; 7] = [
        "Date,Time,Symbol,Side,Qty,Price,Type,Stop,Expiry,Strike,Right\n2009-01-12,09:00,",
        "Symbol,Time,Open,High,Low,Close\nES,2009-01-12 09:00,",
        "8=FIX.4.2|35=D|60=20090112-15:00:00|54=1|38=1|",
        "{\"ts_recv\":\"1231772400000000000\",\"hd\":{\"rtype\":1,\"instrument_id\":1},",
        "time,event,side,symbol\n2009-01-12 09:00,order,buy,",
        "<p>1st Quarter 2009<table><tr><td>Contracts<td>5%<td>10%<td>20%<td>30%<tr><td>DJIA Futures",
        "June 2015 through August 2015\nContract 8% 12% 16%\nNikkei Stock Average Futures ",
    ];
    let Some((choice, rest)) = bytes.split_first() else { return };
    let choice = usize::from(*choice) % BEGINNINGS.len();
    let read = if choice < 5 { events } else { tables };
    read(&[BEGINNINGS[choice].as_bytes(), rest].concat());
}

/// Closes, limits files, published tables, calendars, editions and settings.
pub fn tables(bytes: &[u8]) {
    let (hints, wanted) = (Hints::default(), [Wanted::Closes, Wanted::Fixings][bytes.len() % 2]);
    stream(bytes).map(|stream| input::closes::read(stream, &hints, wanted, Date::MIN..=Date::MAX));
    stream(bytes).map(|stream| input::limits::Reader::new(&RULES[0], &hints).read(stream));
    stream(bytes).map(|stream| input::calendar::read(stream, &hints));
    stream(bytes).map(input::config::read);
    Edition::parse(&String::from_utf8_lossy(bytes)).ok();
}

/// `secdef.dat`, and the other formats of definitions.
pub fn instruments(bytes: &[u8]) {
    stream(bytes).map(|stream| input::instruments::read(stream, &mut Directory::default()));
}

/// `config.xml`.
pub fn channels(bytes: &[u8]) {
    stream(bytes).map(input::channels::read);
}

/// An MDP packet, whole and then in two halves, through the translator.
pub fn mdp(bytes: &[u8]) {
    let (first, second) = bytes.split_at(bytes.len() / 2);
    let mut datagrams = Datagrams::default();
    [bytes, first, second].iter().for_each(|bytes| datagrams.push(([239, 255, 0, 1], 14310).into(), bytes));
    let mut events: Vec<_> = datagrams
        .take()
        .map(|datagram| Event::new(Time(1 << 60), Symbol::NONE, Kind::Datagram(datagram)))
        .collect();
    let mut translator = Translator::new(Directory::default(), Default::default(), RULES[0].clone());
    translator.translate(&mut events, &mut Symbols::default()).ok();
}

/// TCP segments of iLink frames: each is a sequence number, a length and that many bytes.
pub fn ilink(mut bytes: &[u8]) {
    let (mut flow, out) = (Flow::default(), &mut drop);
    while let [a, b, length, rest @ ..] = bytes {
        let (payload, after) = rest.split_at(usize::from(*length).min(rest.len()));
        flow.segment((i16::from_le_bytes([*a, *b]) as i32) as u32, payload, out);
        bytes = after;
    }
    flow.finish(out);
}

/// A connection through the gateway, and a session's file. Each frame is a byte that chooses its
/// sender and its template, a length, and that many bytes; the rest of its root block is zeros.
pub fn gateway(mut bytes: &[u8]) {
    const TEMPLATES: [u16; 20] =
        [500, 503, 506, 507, 508, 514, 515, 516, 517, 518, 567, 544, 501, 504, 506, 507, 509, 513, 521, 522];
    const FIRMS: usize = 12;
    let (Ok(folder), now) = (tempfile::tempdir(), Instant::now()) else { return };
    let Ok(sessions) = Sessions::open(Some(folder.path())) else { return };
    if bytes.starts_with(b"limitgate") {
        std::fs::write(folder.path().join("sessions/-0-127.0.0.1:9.session"), bytes).ok();
        bytes = &[1, 0, 13, 0, 5, 0, 4, 0];
    }
    let judge = Judge::new(Arc::new(Board::new(Clock::new(None, 0), None)), Arc::default(), None, "");
    let (mut relay, mut out) =
        (Relay::new(judge, sessions.into(), ([127, 0, 0, 1], 9).into(), 0), Outboxes::default());
    let mut unread = [Vec::new(), Vec::new()];
    while let [choice, length, rest @ ..] = bytes {
        let (body, after) = rest.split_at(usize::from(*length).min(rest.len()));
        let (index, is_raw) = (usize::from(*choice) % TEMPLATES.len(), *choice >= 200);
        let (template, side) = (TEMPLATES[index], usize::from(index >= FIRMS));
        if is_raw {
            unread[side].extend_from_slice(body);
        } else {
            let block = if template == 518 { 147 } else { 133 }.max(body.len());
            frames::append(&mut unread[side], template, block)[12..][..body.len()].copy_from_slice(body);
        }
        let Ok(used) = relay.take_responses(&unread[1], now, &mut out) else { return };
        unread[1].drain(..used);
        let Ok(used) = relay.take_requests(&unread[0], now, &mut out) else { return };
        unread[0].drain(..used);
        // The table is stale, so only whole frames that cannot trade may have been sent on.
        while let Some(frame) = frames::first_frame(&out.to_exchange).expect("frames are in step") {
            assert!(![514, 515, 544].contains(&layout::header::TEMPLATE.get(frame)));
            out.to_exchange.drain(..frame.len());
        }
        assert!(out.to_exchange.is_empty());
        out.to_firm.clear();
        bytes = after;
    }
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
            [
                super::events,
                super::records,
                super::tables,
                super::instruments,
                super::channels,
                super::mdp,
                super::ilink,
                super::gateway,
            ]
            .iter()
            .for_each(|target| target(&bytes));
        }
    }
}
