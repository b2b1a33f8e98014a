//! Follows a card that is in an Ethernet cable: it must know each id before an order names it, and its
//! refusals go into the audit trail.

use crate::ledger::Ledger;
use crate::trail::TrailSender;
use compact_str::format_compact;
use limitgate_abi::record::Refusal;
use limitgate_abi::wire::SESSIONS;
use limitgate_driver::{Counters, Flows};
use limitgate_engine::State;
use limitgate_engine::wire::Translator;
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Entry, Side, Verdict};
use limitgate_globex::ilink::text;
use limitgate_globex::{SecurityId, WirePrice};
use limitgate_records::judged::Judged;
use limitgate_records::{Error, Result};
use serde_json::{Value, json};
use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

/// How often the tallies are read, and new definitions are looked for.
const INTERVAL: Duration = Duration::from_millis(100);
/// The most records taken in one turn, so that a slow link cannot hold up the table.
const RECORDS_PER_TURN: usize = 8;
/// The most ids that the card is given before any order names them, which leaves places for others; and
/// the most in one turn.
const IDS_AHEAD: usize = 1500;
const IDS_PER_TURN: usize = 2;

pub struct Cable {
    flows: Flows,
    pub tallies: Counters,
    /// The firm's port in each session's connection.
    connections: [Option<u16>; SESSIONS],
    read: Option<Instant>,
    /// How many definitions there were at the last look, and the ids that the card is yet to be given.
    defined: usize,
    ahead: VecDeque<SecurityId>,
    /// The ids for which the card had no room.
    unplaced: BTreeSet<SecurityId>,
}

impl Cable {
    pub fn new(flows: Flows) -> Self {
        let (tallies, connections, read, defined, ahead, unplaced) = Default::default();
        Self { flows, tallies, connections, read, defined, ahead, unplaced }
    }

    pub fn poll(
        &mut self,
        ledger: &mut Ledger,
        translator: &mut Translator,
        trail: Option<&TrailSender>,
    ) -> Result<()> {
        let mut wanted = self.record_refusals(RECORDS_PER_TURN, ledger, translator, trail);
        if self.read.is_none_or(|time| time.elapsed() > INTERVAL) {
            self.read = Some(Instant::now());
            let read =
                ledger.engine.gate.on_card(|gate| Ok((gate.card().tallies()?, gate.card().connections()?)));
            read.into_iter().for_each(|read| (self.tallies, self.connections) = read);
            if std::mem::replace(&mut self.defined, translator.defined()) != self.defined {
                self.ahead = translator.ids_to_watch(IDS_AHEAD).into();
                self.ahead.retain(|&id| ledger.state().security(id).is_none());
            }
        }
        wanted.extend(self.ahead.drain(..self.ahead.len().min(IDS_PER_TURN)));
        wanted.into_iter().try_for_each(|id| self.watch(id, ledger, translator))
    }

    /// Returns the ids that the card did not know.
    pub fn record_refusals(
        &self,
        most: usize,
        ledger: &mut Ledger,
        translator: &Translator,
        trail: Option<&TrailSender>,
    ) -> Vec<SecurityId> {
        let mut records = Vec::new();
        ledger.engine.gate.on_card(|gate| Ok(gate.card().refusals(most, &mut records)?));
        for (record, trail) in records.iter().filter_map(|record| Some((record, trail?))) {
            trail.send(&self.row(record, ledger.state(), translator));
        }
        let unknown =
            records.iter().filter(|record| Verdict::from_code(record.verdict) == Verdict::UnknownSymbol);
        unknown.map(|record| record.security as SecurityId).collect()
    }

    fn watch(&mut self, id: SecurityId, ledger: &mut Ledger, translator: &mut Translator) -> Result<()> {
        if ledger.state().security(id).is_some() || self.unplaced.contains(&id) || ledger.closed().is_some() {
            return Ok(());
        }
        let mut events = Vec::from_iter(translator.watch_of(id, ledger.now(), &mut ledger.symbols)?);
        let translated = translator.translate(&mut events, &mut ledger.symbols);
        let applied = translated.map_err(|(_, error)| Error::from(error));
        match applied.and_then(|()| events.iter().try_for_each(|event| ledger.apply(event))) {
            Err(cause) if cause.is_bad_input() => {
                self.unplaced.insert(id);
                tracing::warn!(
                    event = "card",
                    security = id,
                    "the card will refuse this id's orders: {cause}"
                );
                Ok(())
            }
            applied => applied,
        }
    }

    /// The time and the limits are those of now, which is a moment after the refusal.
    fn row(&self, record: &Refusal, state: &State, translator: &Translator) -> Judged {
        let security = record.security as SecurityId;
        let name = translator.name_of(security).or_else(|| state.security(security));
        let factor = translator.factor_of(security);
        let points = |price: u64| Some(factor?.to_points(WirePrice::new(price as i64)?));
        let id = [record.id_start, record.id_middle, record.id_end].map(u64::to_le_bytes).concat();
        let session = self.flows.sessions().get(record.session as usize).map(ToString::to_string);
        let entry = name.and_then(|name| state.entry(state.find(name)?));
        let (time, verdict) = match Verdict::from_code(record.verdict) {
            Verdict::Closed if entry.is_some_and(|entry| entry.stale().is_some()) => {
                (state.market().now(), Verdict::Stale)
            }
            verdict => (state.market().now(), verdict),
        };
        Judged {
            id: text(&id[..20]),
            symbol: name.map_or_else(|| format_compact!("#{security}"), |name| Shape::short(name).into()),
            limits: entry.and_then(Entry::shown),
            side: [(1, Side::Buy), (2, Side::Sell)]
                .into_iter()
                .find(|side| side.0 == record.side)
                .map(|side| side.1),
            price: points(record.price),
            qty: Some(record.qty as u32),
            stop: points(record.stop).filter(|_| record.stop != 0),
            ..Judged::new(time, verdict, session.unwrap_or_default().into(), record.generation)
        }
    }

    pub fn json(&self) -> Value {
        let sessions = self.flows.sessions().iter().zip(self.connections);
        let sessions =
            sessions.map(|(session, port)| json!({ "session": session.to_string(), "firm_port": port }));
        let tallies = self.tallies.iter().map(|&(name, count)| (name.to_lowercase(), count.into()));
        json!({ "sessions": sessions.collect::<Value>(), "tallies": Value::Object(tallies.collect()) })
    }
}
