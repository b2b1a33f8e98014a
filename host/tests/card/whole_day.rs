//! The demo's capture, with every order and quote sent through the card's front ends as it is on the wire.

use super::SimulatedBus;
use limitgate::{SoftwareGate, Verdict};
use limitgate_engine::backend::{Gate, Standby};
use limitgate_engine::wire::Translator;
use limitgate_engine::{Batch, Engine, Event, Kind, Observer, Wire};
use limitgate_files::input::stream::Stream;
use limitgate_files::input::{Hints, Merge, instruments, limits};
use limitgate_globex::Directory;
use limitgate_globex::ilink::{Piece, Request, decode};
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{Change, Market};
use std::path::Path;

#[derive(Default, PartialEq)]
struct Record(Vec<Verdict>, Vec<Change>);

impl Observer for Record {
    fn judged(&mut self, batch: &Batch) {
        self.0.extend(
            batch
                .rows()
                .filter(|(event, ..)| event.kind.judged_as() != Some("trade"))
                .map(|(.., verdict)| verdict),
        );
    }

    fn changed(&mut self, change: Change) {
        self.1.push(change);
    }

    fn warned(&mut self, warning: String) {
        panic!("{warning}");
    }
}

/// With a wire, the card alone sees the quotes and judges the orders.
fn day(folder: &Path, gate: impl Gate, wire: Option<&SimulatedBus>) -> Record {
    let (rulebook, hints, open) = (Rulebook::new(Default::default()).unwrap(), Hints::default(), |name| {
        Stream::open(&folder.join(name), &Default::default()).unwrap()
    });
    let (mut merge, mut directory, mut reader) =
        (Merge::default(), Directory::default(), limits::Reader::new(&rulebook, &hints));
    reader
        .read(open("limits.csv"))
        .and(merge.add(open("day.pcap"), &hints))
        .and(instruments::read(open("secdef.dat"), &mut directory))
        .unwrap();
    let (mut packets, mut chunk, mut record) = (Vec::new(), Vec::new(), Record::default());
    while merge.next(&mut chunk).unwrap() {
        for mut event in chunk.drain(..) {
            while let Kind::Datagrams(run) = &mut event.kind
                && let Some(rest) = Event::of_datagrams(run.split_off(1))
            {
                packets.push(std::mem::replace(&mut event, rest));
            }
            packets.push(event);
        }
    }
    let (symbols, start) = (&mut merge.context.symbols, packets[0].time);
    let watches = ["ESH9", "ESH9 P800"]
        .map(|name| Event::new(start, symbols.intern(name.as_bytes()).unwrap(), Kind::Watch));
    let mut translator = Translator::new(directory, Default::default(), rulebook.clone());
    let mut engine = Engine::new(Market::new(rulebook.clone(), reader.thresholds, start).unwrap(), gate);
    for packet in watches.into_iter().chain(packets) {
        let mut events = vec![packet.clone()];
        translator.translate(&mut events, symbols).unwrap();
        engine.advance(packet.time, &mut record).unwrap();
        events.retain(|event| wire.is_none() || !matches!(event.kind, Kind::Best { .. }));
        let before = record.0.len();
        if let (Some(wire), Kind::Datagrams(_) | Kind::Wire(_)) = (wire, &packet.kind) {
            match &packet.kind {
                Kind::Datagrams(run) => {
                    run.iter().for_each(|one| drop(wire.send(&[], &[one.bytes.to_vec()])))
                }
                Kind::Wire(seen)
                    if let Wire::Ilink(Piece::Request(frame), _) = &**seen
                        && matches!(decode(frame), Request::Order { .. }) =>
                {
                    let out = wire.send(&[frame.to_vec()], &[]);
                    record.0.push(Verdict::from_code(out[0].verdict as u64));
                }
                _ => {}
            }
            engine.poll(&mut record).unwrap();
        }
        engine.run(&events, symbols, &mut record).unwrap();
        // The engine judged the order too, for the pre-open's sake. The front end's verdict is kept.
        record.0.truncate(before + 1);
    }
    record
}

#[test]
fn a_limit_down_day_through_the_front_ends_is_the_same_day() {
    let folder = tempfile::tempdir().unwrap();
    let saved = std::process::Command::new(env!("CARGO_BIN_EXE_limitgate"))
        .args(["demo", "--save"])
        .arg(folder.path())
        .output();
    assert!(saved.unwrap().status.success());
    let expected = day(folder.path(), SoftwareGate::default(), None);
    assert!(
        [Verdict::Halted, Verdict::Queue, Verdict::BelowLimit]
            .iter()
            .all(|verdict| expected.0.contains(verdict))
            && expected.1.len() > 15
    );
    let (wire, mut gate) = (SimulatedBus::default(), Standby::default());
    gate.attach(wire.gate()).unwrap();
    assert!(day(folder.path(), gate, Some(&wire)) == expected);
}
