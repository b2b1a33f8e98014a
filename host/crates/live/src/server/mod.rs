//! Keeps the ledger, the card and the shared table in step with the clock and the feed.

mod accounts;
mod answers;

use crate::accounts::KeptAccounts;
use crate::card::{self, CardMonitor};
use crate::clock::Clock;
use crate::disk::Disk;
use crate::feed::{Feed, translate};
use crate::gateway::{Board, Cores, Gateways};
use crate::generations::Generations;
use crate::ledger::Ledger;
use crate::parts::Parts;
use crate::recorder::Recorder;
use crate::recovery::recover;
use crate::reminders::Reminders;
use crate::shared::SharedTable;
use crate::status::Status;
use crate::trail::Trail;
use limitgate_engine::wire::Translator;
use limitgate_engine::{Kind, State};
use limitgate_gate::Verdict;
use limitgate_market::News;
use limitgate_market::channels::{CARD_CHANNEL, ChannelId, ChannelNews};
use limitgate_market::limits::ThresholdTable;
use limitgate_records::rows::{change_json, timeline_header};
use limitgate_records::{Error, Result};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tracing::{info, warn};

/// How often the shared table's lease is renewed, and the server's files are looked at.
const HEARTBEAT: Duration = Duration::from_millis(50);
/// How late a change that was due may be before readers of the table call it stale.
const LATENESS: Duration = Duration::from_millis(20);

/// Readers of the shared table cannot look into the feed's sockets, so they believe it for this long
/// after those were last emptied.
const SHARED_FEED_LEASE: Duration = Duration::from_millis(250);

pub struct Server {
    ledger: Ledger,
    translator: Translator,
    clock: Clock,
    shared: Option<SharedTable>,
    card: Option<CardMonitor>,
    feed: Option<Feed>,
    generations: Generations,
    /// These stop before the trail does, so that it gets their last rows.
    gateways: Gateways,
    trail: Option<Trail>,
    accounts: Option<KeptAccounts>,
    is_observing: bool,
    reminders: Reminders,
    files_checked: Instant,
    timer_lateness: Duration,
    /// When the system clock was found to have stepped far.
    clock_stepped: Option<Instant>,
}

fn kill_event(is_killed: bool) -> &'static str {
    if is_killed { "kill" } else { "release" }
}

impl Server {
    pub fn start(parts: Parts) -> Result<Self> {
        let Parts {
            rulebook,
            thresholds,
            translator,
            mut clock,
            mut journal,
            timeline,
            feed,
            gateways,
            trail,
            ..
        } = parts;
        let rows =
            timeline.as_ref().map(|timeline| (timeline.format, timeline_header(timeline.format).to_vec()));
        let mut recorder = Recorder { timeline: rows, is_recovering: true, ..Recorder::default() };
        let mut recovered = recover(&rulebook, journal.as_mut(), &mut clock, &mut recorder)?;
        recovered.engine.report_quotes(&mut recorder);
        recorder.is_recovering = false;
        let has_recovered = recovered.date.is_some();
        let mut ledger = Ledger::new(recovered, recorder, Disk::start(journal, timeline)?, rulebook.choices);
        ledger.advance(clock.now())?;
        let (reminders, files_checked, timer_lateness) =
            (Reminders::default(), Instant::now(), Duration::ZERO);
        let mut server = Self {
            ledger,
            translator,
            clock,
            shared: None,
            card: None,
            feed,
            generations: Generations::default(),
            gateways,
            trail,
            accounts: parts.accounts,
            is_observing: parts.is_observing,
            reminders,
            files_checked,
            timer_lateness,
            clock_stepped: None,
        };
        thresholds.map_or(Ok(()), |thresholds| server.load(thresholds))?;
        server.open_accounts()?;
        server.join_the_market(parts.card.as_ref().is_some_and(|card| card.cable.is_some()))?;
        let accounts = server.accounts.as_ref().map(|kept| kept.accounts.clone());
        server.card = parts
            .card
            .map(|card| CardMonitor::attach(card, &mut server.ledger, accounts.as_ref(), has_recovered))
            .transpose()?;
        server.shared = parts.publisher.map(|publisher| SharedTable::new(publisher, parts.facts));
        if let Some(board) = server.generations.board.clone() {
            server.publish();
            board.open(server.clock.clone(), server.feed.as_ref().map(|feed| feed.backlog.clone()), accounts);
            server.gateways.announce();
        }
        server.ledger.wait_for_disk();
        server
            .state()
            .market()
            .conditions()
            .iter()
            .for_each(|now| info!(event = "standing", row = %change_json(now)));
        Ok(server)
    }

    /// Begins to follow the feed, and gives the market every definition that a gateway or a cable will need.
    fn join_the_market(&mut self, has_cable: bool) -> Result<()> {
        let (ledger, translator) = (&mut self.ledger, &mut self.translator);
        let has_sessions = has_cable || !self.gateways.routes().is_empty();
        ledger.apply_own(Kind::News(News::FeedServes(self.feed.is_some())))?;
        // With no feed of its own, the server still goes by what its card has heard and lost.
        let is_followed = |id: &ChannelId| {
            self.feed.as_ref().map_or(*id == CARD_CHANNEL, |feed| feed.channels.contains(id))
        };
        let left: Vec<_> =
            ledger.state().market().channels().map(|(id, _)| id).filter(|id| !is_followed(id)).collect();
        left.into_iter()
            .try_for_each(|id| ledger.apply_own(Kind::News(News::Channel(id, ChannelNews::Left))))?;
        ledger.apply_own(Kind::News(News::ClockStepped(false)))?;
        if self.feed.is_some() || has_sessions {
            translator.recall_watches(ledger.state());
        }
        self.feed.iter_mut().try_for_each(|feed| feed.begin(ledger, translator, self.clock.speed()))?;
        if has_sessions {
            let mut definitions = Vec::new();
            translate(ledger, &mut definitions, |out| translator.define_ahead(out))?;
            definitions.iter().try_for_each(|event| ledger.apply(event))?;
            if self.gateways.board().is_none() {
                let (board, trail) = (Board::new(self.clock.clone(), self.is_observing), self.trail.as_ref());
                self.gateways.start(board, trail.map(|trail| &trail.sender), &Cores::default())?;
            }
            self.generations.board = self.gateways.board().cloned();
        }
        Ok(())
    }

    pub fn state(&self) -> &State {
        self.ledger.state()
    }

    pub fn has_card(&self) -> bool {
        self.ledger.engine.gate.has_card()
    }

    pub fn backend(&self) -> &str {
        self.card.as_ref().filter(|_| self.has_card()).map_or("software", |card| &card.name)
    }

    /// Why the gate has been closed for good, if it has.
    pub fn closed(&self) -> Option<&str> {
        self.ledger.closed()
    }

    /// The ticket that the journal must reach for all that has been applied to be durable.
    pub(crate) fn ticket(&self) -> u64 {
        self.ledger.ticket()
    }

    pub(crate) fn disk(&self) -> &Disk {
        &self.ledger.disk
    }

    /// How many replies have had this verdict.
    pub fn count_of(&self, verdict: Verdict) -> u64 {
        self.ledger.recorder.verdicts[verdict as usize]
    }

    pub(crate) fn status(&self) -> Status<'_> {
        Status {
            state: self.state(),
            closed: self.closed(),
            backend: self.backend(),
            generation: self.generations.present,
            feed: self.feed.as_ref().map(|feed| (feed, &self.translator)),
            routes: self.gateways.routes(),
            sessions_fault: self.gateways.sessions_fault().or_else(|| self.accounts.as_ref()?.fault()),
            accounts: self.accounts.as_ref().map(|kept| &*kept.accounts),
            is_observing: self.is_observing,
            cable: self.card.as_ref().and_then(|card| card.cable.as_ref()),
            verdicts_lost: self.verdicts_lost(),
            trail: self.trail.as_ref(),
        }
    }

    /// Where the gateway's threads find the table, if there are any.
    pub fn board(&self) -> Option<&Arc<Board>> {
        self.generations.board.as_ref()
    }

    /// Whether every gateway has had a turn since the last call.
    pub(crate) fn are_gateways_responsive(&self) -> bool {
        self.gateways.are_responsive()
    }

    /// How many rows the audit trail lacks.
    fn verdicts_lost(&self) -> u64 {
        self.trail.as_ref().map_or(0, Trail::lacking)
    }

    pub fn timer_lateness(&self) -> Duration {
        self.timer_lateness
    }

    pub fn clock_drift(&self) -> i64 {
        self.reminders.drift
    }

    /// For a rehearsal, which may move it forward.
    pub fn clock(&mut self) -> &mut Clock {
        &mut self.clock
    }

    fn until_due(&self) -> Duration {
        if self.closed().is_some() {
            Duration::MAX
        } else {
            self.clock.between(self.clock.now(), self.state().market().due())
        }
    }

    /// How long the server may sleep before its next [`turn`](Self::turn).
    pub fn longest_sleep(&self) -> Duration {
        let for_the_feed = match &self.feed {
            Some(feed) if feed.is_readable => Duration::ZERO,
            Some(_) => self.clock.between(self.clock.now(), self.translator.deadline()),
            None => Duration::MAX,
        };
        self.until_due().min(for_the_feed).min(if self.has_card() { card::POLL } else { HEARTBEAT })
    }

    /// Takes what the feed has sent, and publishes its effect. `is_readable` is the poll's word that
    /// something has come.
    pub fn hear(&mut self, is_readable: bool) -> Result<()> {
        self.feed.iter_mut().for_each(|feed| feed.is_readable |= is_readable);
        loop {
            self.on_feed(Feed::take_turn)?;
            if !self.feed.as_ref().is_some_and(Feed::is_catching_up) {
                self.feed.iter().for_each(Feed::end_reading);
                return Ok(());
            }
        }
    }

    /// As [`hear`](Self::hear), for packets that are already in memory, each with its feed's address.
    pub fn hear_packets<'a>(&mut self, packets: impl Iterator<Item = (SocketAddr, &'a [u8])>) -> Result<()> {
        self.on_feed(|feed, ledger, translator, _| {
            packets.for_each(|(to, packet)| feed.hear(to, packet, true, ledger, translator));
            Ok(())
        })
    }

    fn on_feed(
        &mut self,
        work: impl FnOnce(&mut Feed, &mut Ledger, &mut Translator, &Clock) -> Result<()>,
    ) -> Result<()> {
        if self.feed.is_some() {
            self.begin_events()?;
        }
        if let Some(feed) = &mut self.feed {
            work(feed, &mut self.ledger, &mut self.translator, &self.clock)?;
            self.generations.halt_ahead(feed.halts(&self.ledger.symbols));
            feed.settle(&mut self.ledger, &mut self.translator)?;
            self.publish();
        }
        Ok(())
    }

    /// Brings the market to the present, and makes room for the symbols of new events.
    fn begin_events(&mut self) -> Result<()> {
        self.run_timers()?;
        if self.ledger.renew_symbols() {
            self.translator.forget_symbols();
        }
        Ok(())
    }

    /// Puts new thresholds in force.
    pub fn load(&mut self, thresholds: ThresholdTable) -> Result<()> {
        self.run_timers()?;
        self.ledger.apply_own(Kind::News(News::Thresholds(Box::new(thresholds))))?;
        self.publish();
        self.ledger.sync();
        if self.closed().is_none() {
            info!(event = "limits", "the limits files are in force");
        }
        Ok(())
    }

    fn run_timers(&mut self) -> Result<()> {
        let (now, due) = (self.clock.now(), self.state().market().due());
        if self.closed().is_none() {
            let day = self.state().market().day_start();
            self.ledger.advance(now)?;
            self.check_clock()?;
            if due <= now {
                self.publish();
                self.timer_lateness = self.clock.between(due, self.clock.now());
                info!(event = "timer", due = %due, late_ns = self.timer_lateness.as_nanos() as u64);
            }
            // The close has built the whole table again, and nothing trades just now.
            if self.state().market().day_start() != day {
                crate::ffi::release_free_memory();
            }
        }
        Ok(())
    }

    /// After a far step of the system clock, only the feed's times can show that the market's is still right.
    fn check_clock(&mut self) -> Result<()> {
        self.clock_stepped =
            self.clock.has_stepped().then(|| self.clock_stepped.unwrap_or_else(Instant::now));
        let is_in_doubt = self.clock_stepped > self.feed.as_ref().and_then(|feed| feed.confirmed_clock);
        if is_in_doubt == self.state().market().has_clock_stepped() {
            return Ok(());
        }
        self.ledger.apply_own(Kind::News(News::ClockStepped(is_in_doubt)))
    }

    /// Does all that does not wait for a client, and sends the journal to its disk.
    pub fn turn(&mut self) -> Result<()> {
        self.run_timers()?;
        let channel = self.feed.as_ref().and_then(|feed| feed.channels.first().copied());
        let trail = self.trail.as_ref().map(|trail| &trail.sender);
        let (was_killed, table) = (self.state().is_killed(), self.board().map(|board| board.table()));
        let table = table.as_ref().map(|table| &***table);
        self.card
            .iter_mut()
            .try_for_each(|card| card.poll(&mut self.ledger, &mut self.translator, channel, table, trail))?;
        if self.state().is_killed() != was_killed {
            self.record_action(kill_event(!was_killed), ("card", ""), "", "");
        }
        self.follow_card()?;
        self.follow_accounts();
        if self.files_checked.elapsed() >= HEARTBEAT {
            self.files_checked = Instant::now();
            self.feed.iter_mut().for_each(|feed| feed.health.note_sides(&feed.sockets, self.files_checked));
            self.shared.iter_mut().for_each(SharedTable::repair);
            self.reminders.note_sources(self.ledger.state().market(), self.generations.present);
            self.reminders.note_lost_verdicts(self.verdicts_lost());
        }
        self.publish();
        self.ledger.sync();
        if self.closed().is_some() {
            self.publish();
        }
        self.translator.take_warnings().iter().for_each(|warning| warn!(event = "input", "{warning}"));
        self.reminders.give(self.ledger.state().market(), &self.clock);
        Ok(())
    }

    fn follow_card(&mut self) -> Result<()> {
        self.card.iter_mut().try_for_each(|card| card.follow(&mut self.ledger, &mut self.translator))
    }

    fn publish(&mut self) {
        let good_for = self.until_due().saturating_add(LATENESS);
        self.generations.update(&mut self.ledger, &mut self.translator, good_for);
        if let Some(shared) = &mut self.shared {
            let lease = |feed: &Feed| SHARED_FEED_LEASE.saturating_sub(feed.backlog.age(Instant::now()));
            shared.update(
                &self.ledger.engine,
                self.feed.as_ref().map_or(good_for, |feed| good_for.min(lease(feed))),
            );
        }
    }

    pub fn stop(mut self) -> Result<()> {
        drop(std::mem::take(&mut self.gateways));
        if let Some((mut cable, board)) =
            self.card.as_mut().and_then(|card| card.cable.take()).zip(self.generations.board.as_ref())
        {
            // The card is closed first, so that no order passes after the last record that is read.
            self.ledger.engine.gate.on_card(|gate| Ok(gate.card().lease(Duration::ZERO)?));
            cable.read_records(
                &mut self.ledger,
                &board.table(),
                self.trail.as_ref().map(|trail| &trail.sender),
                || true,
            );
        }
        self.accounts.iter_mut().for_each(KeptAccounts::finish);
        self.trail.iter_mut().for_each(Trail::finish);
        self.ledger.save_quotes();
        self.ledger.finish();
        info!(event = "stopped", verdicts_lost = self.trail.as_ref().map(Trail::lacking));
        self.closed().map_or(Ok(()), |why| Err(Error::Failure(why.into())))
    }
}
