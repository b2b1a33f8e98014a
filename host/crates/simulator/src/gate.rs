//! One run of the gate: its real translator, engine, catalog and sessions, joined as the live server joins them.

use crate::disk::Disk;
use crate::feed::{Packet, Side};
use crate::terms::{FAR, LISTED, Outcome, REFERENCE, SPREAD, stamp};
use limitgate_engine::catalog::{Catalog, IdTable};
use limitgate_engine::firm::{Accounts, Firm, SessionRisk, products};
use limitgate_engine::wire::{Output, Translator};
use limitgate_engine::{Batch, Engine, Event, Kind, Observer, Place, Symbols};
use limitgate_gate::{Price, SoftwareGate, Verdict};
use limitgate_globex::channels::{Channel, Channels, Feed, FeedKind};
use limitgate_globex::ilink::{Ask, Message, Refusal, SessionNews};
use limitgate_globex::{Class, Code, Directory, DisplayFactor, Instrument};
use limitgate_market::rulebook::{Choices, Rulebook};
use limitgate_market::{Change, Market, News, Time};
use limitgate_risk::{Risk, RiskLimits};
use limitgate_session::{Judge, Relay, SessionName, Sessions, Store};
use std::cell::RefCell;
use std::error::Error;
use std::net::SocketAddr;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

static RULEBOOK: LazyLock<Rulebook> =
    LazyLock::new(|| Rulebook::new(Choices::default()).expect("the built-in rules are sound"));
static PRODUCTS: LazyLock<limitgate_risk::Products> = LazyLock::new(|| products(&RULEBOOK));
const ACCOUNTS_LOG: &str = "accounts";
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
    risk: Option<SessionRisk>,
    /// Each order's id and verdict, since these were last taken.
    pub verdicts: Vec<(String, Verdict)>,
}

impl Judge for TableJudge {
    fn judge(
        &mut self,
        frame: &[u8],
        message: &Message,
        skipped: &[u32],
        now: Duration,
        mut refuse: impl FnMut(usize, Refusal),
    ) {
        let table = self.table.borrow();
        let mut firm = self.risk.as_mut().and_then(|risk| risk.begin(frame, message, &table));
        message.for_each(skipped, |place, ask| match ask {
            Ask::Order(order, part) => {
                let found = table.find(order.instrument, None);
                let (in_points, ruling) = found.judge(order);
                let refusal = match &mut firm {
                    Some(firm) => {
                        let finding = firm.order(&found, &in_points, part, ruling.verdict, time(now));
                        firm.refusal(&found, ruling, &finding, time(now))
                    }
                    None => found.refusal(ruling, time(now)),
                };
                self.verdicts.push((
                    order.id.into(),
                    refusal.as_ref().map_or(ruling.verdict, |refusal| refusal.verdict),
                ));
                refusal.into_iter().for_each(|refusal| refuse(place, refusal));
            }
            Ask::Cancel { security, side, part, .. } => {
                if let Some((firm, (security, side))) = firm.as_mut().zip(security.zip(side)) {
                    firm.cancel_side(&table.find(security, None), side, part);
                }
            }
            Ask::Unjudged(verdict) => refuse(place, Refusal::of_message(verdict, stamp(now))),
        });
    }

    fn established(&mut self, _: SessionName) {}

    fn hear(&mut self, news: SessionNews) {
        if let Some(risk) = &mut self.risk {
            risk.hear(news, || self.table.borrow());
        }
    }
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

/// Two months of the first future, and the spread that buys the far one.
fn two_months() -> Result<Translator, Box<dyn Error>> {
    let (mut directory, near) = (Directory::default(), (LISTED[0].id, LISTED[0].symbol));
    let plain = Instrument {
        group: Code::new(b"ES").unwrap_or_default(),
        factor: DisplayFactor::new("0.01".parse()?),
        ..Instrument::default()
    };
    for (id, symbol) in [near, FAR] {
        directory.insert(Instrument { id, symbol: symbol.into(), ..plain.clone() })?;
    }
    let (class, ratios) = (Class::Spread([near.0, FAR.0].into()), [-1, 1].into());
    directory.insert(Instrument { id: SPREAD.0, symbol: SPREAD.1.into(), class, ratios, ..plain })?;
    Ok(Translator::new(directory, Channels::default(), RULEBOOK.clone()))
}

fn reference() -> Outcome<limitgate_market::Points> {
    Price::from_nanos(REFERENCE * 1_000_000_000).try_into().map_err(|_| "the reference is a price".into())
}

impl Gate {
    fn new(disk: &Arc<Disk>, translator: Translator, now: Duration) -> Outcome<Self> {
        let (sessions, files) = (Sessions::new(disk.clone()), disk.contents().files.clone());
        files
            .iter()
            .filter(|(name, _)| *name != ACCOUNTS_LOG)
            .for_each(|(name, bytes)| sessions.load(name, Ok(bytes)));
        let market = Market::new(RULEBOOK.clone(), Default::default(), time(now))
            .map_err(|error| error.to_string())?;
        let (engine, (symbols, events, catalog, table)) =
            (Engine::new(market, SoftwareGate::default()), Default::default());
        Ok(Self { engine, translator, symbols, events, catalog, table, sessions: sessions.into() })
    }

    /// With references it computes limits of its own too.
    pub fn start(disk: &Arc<Disk>, has_references: bool, is_killed: bool, now: Duration) -> Outcome<Self> {
        let (mut gate, reference) =
            (Self::new(disk, translator().map_err(|error| error.to_string())?, now)?, reference()?);
        gate.translate(now, |translator, out| {
            out.news("", News::FeedServes(true))?;
            translator.join(&LISTED.each_ref().map(|listed| listed.channel), 1, out)?;
            for listed in LISTED.iter().filter(|_| has_references) {
                out.news(listed.index, News::Settle(reference))?;
                out.news(listed.symbol, News::Fixing(reference))?;
            }
            translator.define_ahead(out)
        })?;
        gate.set_killed(is_killed, now).map(|()| gate)
    }

    /// It hears no feed, and has the accounts of this risk file as its last run left them.
    pub fn with_accounts(disk: &Arc<Disk>, risk_file: &str, now: Duration) -> Outcome<Self> {
        let (mut gate, reference) =
            (Self::new(disk, two_months().map_err(|error| error.to_string())?, now)?, reference()?);
        let (log, store) = (disk.contents().files.get(ACCOUNTS_LOG).cloned(), disk.clone());
        let restored =
            log.map_or_else(|| Ok(Risk::new(PRODUCTS.clone())), |log| Risk::restore(PRODUCTS.clone(), &log));
        let write = move |offset: u64, bytes: &[u8]| store.write(ACCOUNTS_LOG, offset, bytes);
        let accounts = Accounts::new(
            restored.map_err(|error| format!("the accounts' log: {error}"))?,
            Some(Box::new(write)),
        );
        accounts
            .hold()
            .set_limits(&RiskLimits::parse(risk_file, &|_| true).map_err(|error| error.to_string())?);
        gate.engine.firm = Some(Firm::new(accounts.into(), Vec::new()).into());
        gate.translate(now, |translator, out| {
            out.news(LISTED[0].index, News::Settle(reference))?;
            [LISTED[0].symbol, FAR.1]
                .iter()
                .try_for_each(|symbol| out.news(symbol, News::Fixing(reference)))?;
            translator.define_ahead(out)
        })?;
        gate.publish(now).map(|()| gate)
    }

    pub fn accounts(&self) -> Outcome<&Accounts> {
        Ok(&self.engine.firm.as_ref().ok_or("the gate has no accounts")?.accounts)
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
            TableJudge {
                table: self.table.clone(),
                risk: self.engine.firm.as_ref().map(|firm| SessionRisk::new(firm.accounts.clone())),
                verdicts: Vec::new(),
            },
            self.sessions.clone(),
            upstream,
        )
    }
}
