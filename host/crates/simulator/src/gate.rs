//! One run of the gate: its real translator, engine, catalog and sessions, joined as the live server joins them.

use crate::disk::Disk;
use crate::feed::{Packet, Side};
use crate::terms::{LISTED, Outcome, REFERENCE, stamp};
use limitgate_engine::catalog::{Catalog, IdTable};
use limitgate_engine::wire::{Output, Translator};
use limitgate_engine::{Batch, Engine, Event, Kind, Observer, Place, Symbols};
use limitgate_gate::{Price, SoftwareGate, Verdict};
use limitgate_globex::channels::{Channel, Channels, Feed, FeedKind};
use limitgate_globex::ilink::{Ask, Message, Refusal};
use limitgate_globex::{Code, Directory, DisplayFactor, Instrument};
use limitgate_market::rulebook::{Choices, Rulebook};
use limitgate_market::{Change, Market, News, Time};
use limitgate_session::{Judge, Relay, SessionName, Sessions};
use std::cell::RefCell;
use std::error::Error;
use std::net::SocketAddr;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

static RULEBOOK: LazyLock<Rulebook> =
    LazyLock::new(|| Rulebook::new(Choices::default()).expect("the built-in rules are sound"));
/// How far a packet's time may be from the clock.
const TOLERANCE: u64 = 60_000_000_000;

/// No socket is ever opened on it.
fn address(market: usize, side: Side) -> SocketAddr {
    ([127, 0, 0, 1], 1 + 3 * market as u16 + side as u16).into()
}

fn time(now: Duration) -> Time {
    Time(stamp(now) as i64)
}

struct Unobserved;

impl Observer for Unobserved {
    fn judged(&mut self, _: &Batch) {}
    fn changed(&mut self, _: Change) {}
    fn warned(&mut self, _: String) {}
}

pub struct TableJudge {
    table: Rc<RefCell<IdTable>>,
    /// Each order's id and verdict, since these were last taken.
    pub verdicts: Vec<(String, Verdict)>,
}

impl Judge for TableJudge {
    fn judge(
        &mut self,
        _: &[u8],
        message: &Message,
        skipped: &[u32],
        now: Duration,
        mut refuse: impl FnMut(usize, Refusal),
    ) {
        let table = self.table.borrow();
        message.for_each(skipped, |place, ask| match ask {
            Ask::Order(order) => {
                let found = table.find(order.instrument, None);
                let (_, ruling) = found.judge(order);
                self.verdicts.push((order.id.into(), ruling.verdict));
                found.refusal(ruling, time(now)).into_iter().for_each(|refusal| refuse(place, refusal));
            }
            Ask::Cancel { .. } => {}
            Ask::Unjudged(verdict) => refuse(place, Refusal::of_message(verdict, stamp(now))),
        });
    }

    fn established(&mut self, _: SessionName) {}
}

pub struct Gate {
    engine: Engine<SoftwareGate>,
    translator: Translator,
    symbols: Symbols,
    events: Vec<Event>,
    catalog: Catalog,
    table: Rc<RefCell<IdTable>>,
    sessions: Arc<Sessions>,
}

fn translator() -> Result<Translator, Box<dyn Error>> {
    let (mut directory, mut channels) = (Directory::default(), Channels::default());
    for (market, listed) in LISTED.iter().enumerate() {
        let (group, factor) =
            (Code::new(listed.group.as_bytes()).unwrap_or_default(), DisplayFactor::new("0.01".parse()?));
        directory.insert(Instrument {
            id: listed.id,
            symbol: listed.symbol.into(),
            group,
            asset: group,
            factor,
            ..Instrument::default()
        })?;
        let kinds = [
            (Side::A, FeedKind::Incremental),
            (Side::B, FeedKind::Incremental),
            (Side::Snapshots, FeedKind::Snapshot),
        ];
        let feeds = kinds
            .map(|(side, kind)| Feed { address: address(market, side), kind, name: String::new() })
            .into();
        let groups = vec![(listed.group.into(), listed.group.into())];
        channels.0.push(Channel { id: listed.channel, feeds, groups, ..Channel::default() });
    }
    Ok(Translator::new(directory, channels, RULEBOOK.clone()))
}

impl Gate {
    /// With references it computes limits of its own too.
    pub fn start(disk: &Arc<Disk>, has_references: bool, is_killed: bool, now: Duration) -> Outcome<Self> {
        let (sessions, files) = (Sessions::new(disk.clone()), disk.contents().files.clone());
        files.iter().for_each(|(name, bytes)| sessions.load(name, Ok(bytes)));
        let start = || -> Result<Self, Box<dyn Error>> {
            let engine = Engine::new(
                Market::new(RULEBOOK.clone(), Default::default(), time(now))?,
                SoftwareGate::default(),
            );
            let (symbols, events, catalog, table) = Default::default();
            let mut gate = Self {
                engine,
                translator: translator()?,
                symbols,
                events,
                catalog,
                table,
                sessions: sessions.into(),
            };
            let reference = Price::from_nanos(REFERENCE * 1_000_000_000)
                .try_into()
                .map_err(|_| "the reference is a price")?;
            gate.translate(now, |translator, out| {
                out.news("", News::FeedServes(true))?;
                translator.join(&LISTED.each_ref().map(|listed| listed.channel), 1, out)?;
                for listed in LISTED.iter().filter(|_| has_references) {
                    out.news(listed.index, News::Settle(reference))?;
                    out.news(listed.symbol, News::Fixing(reference))?;
                }
                translator.define_ahead(out)
            })?;
            Ok(gate)
        };
        let mut gate = start().map_err(|error| error.to_string())?;
        gate.set_killed(is_killed, now).map(|()| gate)
    }

    fn translate(
        &mut self,
        now: Duration,
        step: impl FnOnce(&mut Translator, &mut Output) -> limitgate_engine::Result<()>,
    ) -> Outcome {
        let mut out = Output {
            events: &mut self.events,
            symbols: &mut self.symbols,
            time: time(now),
            place: Place::default(),
        };
        step(&mut self.translator, &mut out).map_err(|error| error.to_string())
    }

    pub fn set_killed(&mut self, is_killed: bool, now: Duration) -> Outcome {
        self.translate(now, |_, out| out.push("", Default::default(), Kind::Kill(is_killed)))?;
        self.publish(now)
    }

    pub fn hear(&mut self, market: usize, packet: &Packet, now: Duration) -> Outcome {
        let is_timely = packet.sent.abs_diff(stamp(now)) < TOLERANCE;
        self.translate(now, |translator, out| {
            translator.hear(address(market, packet.side), &packet.bytes, is_timely, out)
        })
    }

    /// Applies all that has been heard and all that is due, and gives the sessions the table that follows.
    pub fn publish(&mut self, now: Duration) -> Outcome {
        self.translate(now, Translator::settle)?;
        self.engine.advance(time(now), &mut Unobserved).map_err(|error| error.to_string())?;
        let has_events = !self.events.is_empty();
        for event in self.events.drain(..) {
            if !matches!(&event.kind, Kind::News(news) if self.engine.market().is_repeat(news, self.symbols.name(event.symbol)))
            {
                self.engine
                    .run(&[event], &self.symbols, &mut Unobserved)
                    .map_err(|(_, error)| error.to_string())?;
            }
        }
        let outdated = self.engine.take_outdated();
        if has_events || !outdated.is_empty() {
            self.catalog.update(self.engine.market(), self.translator.take_named(), &outdated);
            self.table.replace(self.catalog.table(self.engine.state(), &self.engine.gate, 0));
        }
        Ok(())
    }

    pub fn relay(&self, upstream: String) -> Relay<TableJudge> {
        Relay::new(
            TableJudge { table: self.table.clone(), verdicts: Vec::new() },
            self.sessions.clone(),
            upstream,
        )
    }
}
