//! `replay --forwarded`: sends a capture's frames through the simulated card's Ethernet ports, each
//! under the table of its own time.

mod survey;

use crate::replay::Replay;
use etherparse::PacketBuilder;
use limitgate_driver::{Bus, Card, Flows};
use limitgate_engine::backend::CardGate;
use limitgate_engine::wire::Translator;
use limitgate_engine::{Batch, Engine, Event, Kind, Observer, Wire};
use limitgate_files::input::Merge;
use limitgate_files::input::spellings::Spellings;
use limitgate_files::output::capture::Capture;
use limitgate_files::output::file::Output;
use limitgate_globex::SecurityId;
use limitgate_globex::ilink::frames::first_frame;
use limitgate_market::{Change, Market, Time};
use limitgate_records::text::warn;
use limitgate_records::{Error, Result};
use limitgate_sim::CableCard;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::Path;
use std::rc::Rc;
use survey::{Ends, Survey};

/// A card whose ports stay within reach while the engine owns its bus.
#[derive(Clone, Default)]
struct Shared(Rc<RefCell<CableCard>>);

impl Bus for Shared {
    fn read(&mut self, offset: usize) -> limitgate_driver::Result<u32> {
        self.0.borrow_mut().read(offset)
    }

    fn write(&mut self, offset: usize, value: u32) -> limitgate_driver::Result<()> {
        self.0.borrow_mut().write(offset, value)
    }
}

/// The replay proper reports all that happens.
struct Unheard;

impl Observer for Unheard {
    fn judged(&mut self, _: &Batch) {}
    fn changed(&mut self, _: Change) {}
    fn warned(&mut self, _: String) {}
}

struct Forwarder {
    card: Shared,
    survey: Survey,
    flows: Flows,
    /// The connections whose start, or first payload, has gone by.
    begun: BTreeSet<Ends>,
    /// The ids whose names are not yet known.
    unnamed: BTreeSet<SecurityId>,
    is_killed: bool,
    capture: Capture,
    output: Output,
}

/// `open` gives the replay from its beginning. The output is returned unfinished.
pub fn write(path: &Path, open: impl Fn() -> Result<Replay>) -> Result<Output> {
    let with_frames = || {
        let mut replay = open()?;
        replay.merge.context.keeps_frames = true;
        Ok::<_, Error>(replay)
    };
    let (output, survey, card) =
        (Output::create(path)?, Survey::of(with_frames()?.merge)?, Shared::default());
    if survey.frames == 0 {
        return Err(Error::input("--forwarded needs a capture with frames in it among the inputs"));
    }
    let mut gate = CardGate::new(Card::open(Box::new(card.clone()) as Box<dyn Bus>)?)?;
    let flows = survey.flows()?;
    gate.card()
        .list(&flows)
        .map_err(|cause| Error::input(format!("{cause}; filter the capture to fewer")))?;
    let (begun, is_killed, capture) = Default::default();
    let unnamed = survey.securities.clone();
    let mut forwarder = Forwarder { card, survey, flows, begun, unnamed, is_killed, capture, output };
    if let Some(mut engine) = forwarder.run(with_frames()?, gate)? {
        explain(&engine.gate.card().tallies()?);
    }
    Ok(forwarder.output)
}

impl Forwarder {
    fn run(&mut self, replay: Replay, gate: CardGate) -> Result<Option<Engine<CardGate>>> {
        let Replay { mut merge, mut translator, rulebook, thresholds, .. } = replay;
        let (mut events, mut has_more, mut spellings) = (Vec::new(), true, Spellings::new(rulebook.clone()));
        while events.is_empty() && has_more {
            has_more = merge.next(&mut events)?;
        }
        let Some(first) = events.first() else { return Ok(None) };
        let market = Market::new(rulebook, thresholds, first.time);
        let mut engine = Engine::new(market.map_err(|error| merge.locate((first.place, error)))?, gate);
        loop {
            spellings.apply(&mut events, &mut merge.context).map_err(|error| merge.locate(error))?;
            for event in std::mem::take(&mut events) {
                self.take(event, &mut engine, &mut translator, &mut merge)?;
            }
            if !has_more {
                return Ok(Some(engine));
            }
            has_more = merge.next(&mut events)?;
        }
    }

    fn take(
        &mut self,
        event: Event,
        engine: &mut Engine<CardGate>,
        translator: &mut Translator,
        merge: &mut Merge,
    ) -> Result<()> {
        let (time, place) = (event.time, event.place);
        let apply =
            |event: Event, engine: &mut Engine<CardGate>, translator: &mut Translator, merge: &mut Merge| {
                let mut events = vec![event];
                translator.translate(&mut events, &mut merge.context.symbols)?;
                engine.run(&events, &merge.context.symbols, &mut Unheard)
            };
        let frame = match &event.kind {
            Kind::Wire(wire) if matches!(**wire, Wire::Frame { .. }) => Some(wire.clone()),
            _ => None,
        };
        apply(event, engine, translator, merge).map_err(|error| merge.locate(error))?;
        let Some(Wire::Frame { stamp, bytes }) = frame.as_deref() else { return Ok(()) };
        let is_outbound = self.survey.is_outbound(bytes);
        if is_outbound {
            engine.advance(time, &mut Unheard).map_err(|error| merge.locate((place, error)))?;
            let named: Vec<_> = self.unnamed.extract_if(.., |&id| translator.name_of(id).is_some()).collect();
            for id in named {
                let watch = translator.watch_of(id, time, &mut merge.context.symbols)?;
                // An id that cannot be watched stays unknown to the card, which refuses its orders.
                watch.map(|watch| apply(watch, engine, translator, merge));
            }
            if std::mem::replace(&mut self.is_killed, engine.state().is_killed()) != self.is_killed {
                if self.is_killed { engine.gate.card().kill() } else { engine.gate.card().release() }?;
            }
            engine.gate.keep_alive()?;
            // Nobody wants the records, and the capture's connections cannot be cut after the fact.
            let mut has_ruled = false;
            engine.gate.card().records(|segment| {
                has_ruled |= !segment.rulings.is_empty();
                true
            })?;
            if has_ruled {
                engine.gate.card().allow_rewrites(&self.flows)?;
            }
            self.open_if_unseen(bytes);
        }
        self.send(*stamp, bytes, is_outbound)
    }

    /// A card would have seen the start of a connection that is older than the capture. It is shown one,
    /// if the connection's first bytes here are those of a message.
    fn open_if_unseen(&mut self, frame: &[u8]) {
        let Some((_, Some((ends @ [from, to], tcp)))) = survey::parse(frame) else { return };
        let is_first = (tcp.syn() || !tcp.payload().is_empty()) && self.begun.insert(ends);
        if is_first && !tcp.syn() && first_frame(tcp.payload()).is_ok() {
            let ip = PacketBuilder::ethernet2([0; 6], [0; 6]).ipv4(from.ip().octets(), to.ip().octets(), 1);
            let (mut syn, mut card) = (Vec::new(), self.card.0.borrow_mut());
            let opening = ip.tcp(from.port(), to.port(), tcp.sequence_number().wrapping_sub(1), 0).syn();
            opening.write(&mut syn, &[]).expect("an empty segment fits a packet");
            card.outbound.send(&syn);
            card.drain();
            card.outbound.departed.clear();
        }
    }

    fn send(&mut self, stamp: Time, frame: &[u8], is_outbound: bool) -> Result<()> {
        let card = &mut *self.card.0.borrow_mut();
        if is_outbound { &mut card.outbound } else { &mut card.inbound }.send(frame);
        card.drain();
        for departed in card.outbound.departed.drain(..).chain(card.inbound.departed.drain(..)) {
            // A capture on the sending host has no padding, and gains none here.
            self.capture.frame(stamp, &departed.bytes[..departed.bytes.len().min(frame.len())]);
        }
        self.output.buffer.append(&mut self.capture.bytes);
        self.output.spill()
    }
}

/// Says why frames are missing from the output.
fn explain(tallies: &[(&str, u32)]) {
    for &(name, count) in tallies.iter().filter(|(_, count)| *count > 0) {
        let why = match name {
            "DAMAGED" => {
                "passed on as damaged, with a wrong checksum or cut short; if the capture was made on the sending host, mend it with tcprewrite --fixcsum"
            }
            "UNLISTED" => "dropped, as they go to an order port and are of no iLink session",
            "MIDWAY" => "dropped, as the capture joins their connection in the middle of a message",
            "OUT_OF_ORDER" => "dropped, as they are out of order",
            "NO_ROOM" => "dropped, as too many bytes before them were unacknowledged",
            "UNREADABLE" => {
                "dropped, as they are fragments, are too long, or have headers that the card does not read"
            }
            "CUT" => {
                "dropped, as their messages' lengths do not add up; the rest of each such connection is reset"
            }
            "NOT_ALLOWED" => {
                "dropped, as they are of a kind that the card passes only if --card-allow names it"
            }
            _ => continue,
        };
        warn(&format!("--forwarded: {count} of the firm's frames were {why}"));
    }
}
