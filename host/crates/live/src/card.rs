//! Follows the card: its locks, the exchange's notices, its kill switch, and its failure.

use crate::cable::{Cable, CableChoice};
use crate::journalled::Journalled;
use crate::storage::Recording;
use limitgate_engine::backend::CardGate;
use limitgate_engine::catalog::IdTable;
use limitgate_engine::wire::{Health, Translator};
use limitgate_engine::{Event, Kind};
use limitgate_gate::Doubt;
use limitgate_globex::mdp::ChannelId;
use limitgate_market::News;
use limitgate_market::channels::{CARD_CHANNEL, ChannelNews};
use limitgate_records::{Error, Result};
use std::time::{Duration, Instant};

/// How often the card is read.
pub const POLL: Duration = Duration::from_millis(1);
/// A card whose feed stays broken is restored no more often than this.
const RESTORE_INTERVAL: Duration = Duration::from_millis(200);

/// The card that a server is to use.
pub struct CardChoice {
    pub gate: CardGate,
    /// Its backend's name.
    pub name: String,
    /// Stop if it fails, where otherwise software would take over.
    pub is_required: bool,
    /// What its Ethernet ports carry, if it is in a cable.
    pub cable: Option<CableChoice>,
}

pub struct CardMonitor {
    pub name: String,
    pub cable: Option<Cable>,
    is_required: bool,
    polled: Instant,
    /// As the card's switch was last seen or set.
    is_killed: bool,
    /// The market's doubt of the feed comes from the card's alone, and so ends with it.
    owns_gap: bool,
    /// When the card was last given a `restore` from the server's own feed.
    restored: Option<Instant>,
    /// The engine's revision when the primary months were last given their ids.
    bound_at: Option<u64>,
}

impl CardMonitor {
    /// Loads the card. The kill switch stays thrown if either the journal or the card has it so.
    pub fn attach(
        CardChoice { mut gate, name, is_required, cable }: CardChoice,
        journalled: &mut Journalled,
        recording: &Recording,
        has_recovered: bool,
    ) -> Result<Self> {
        // What the card's own feed said while no server ran is lost.
        if has_recovered && gate.card().identity().mdp && journalled.state().securities().next().is_some() {
            miss_the_feed(journalled)?;
        }
        let day = journalled.state().market().day_start();
        let risk = journalled.engine.firm.as_ref().map(|firm| &firm.risk);
        let cable =
            cable.map(|choice| Cable::attach(choice, gate.card(), risk, recording, day)).transpose()?;
        journalled.engine.gate.is_in_a_cable = cable.is_some();
        if cable.is_none() && gate.card().has_wire_path()? {
            tracing::warn!(event = "card", "the card has Ethernet ports, but no --card-session is given");
        }
        let is_killed = journalled.state().is_killed() || gate.card().status()?.killed;
        if is_killed {
            gate.card().kill()?;
            journalled.apply_own(Kind::Kill(true))?;
        }
        if journalled.closed().is_none() {
            journalled.engine.gate.attach(gate)?;
        }
        Ok(Self {
            name,
            cable,
            is_required,
            polled: Instant::now(),
            is_killed,
            owns_gap: false,
            restored: None,
            bound_at: None,
        })
    }

    /// Reads the card, if it is time to. `channel` is the one that it taps, if the server hears that too.
    pub fn poll(
        &mut self,
        journalled: &mut Journalled,
        translator: &mut Translator,
        channel: Option<ChannelId>,
        table: Option<&IdTable>,
    ) -> Result<()> {
        if self.polled.elapsed() < POLL {
            return Ok(());
        }
        self.polled = Instant::now();
        let Some(reading) = journalled.engine.gate.read_card() else { return Ok(()) };
        journalled.poll()?;
        if std::mem::replace(&mut self.is_killed, reading.is_killed) != reading.is_killed {
            journalled.apply_own(Kind::Kill(reading.is_killed))?;
        }
        if let Some((cable, table)) = self.cable.as_mut().zip(table) {
            return cable.poll(journalled, translator, table);
        }
        // The server has then heard all that the card has, and knows whether anything is missing.
        if let Some(own) = channel.and_then(|channel| translator.channel_state(channel)) {
            let is_due =
                reading.has_gap && self.restored.is_none_or(|time| time.elapsed() > RESTORE_INTERVAL);
            if let Some(next) = own.next_packet.filter(|_| is_due && own.health == Health::Whole) {
                self.restored = Some(Instant::now());
                journalled.engine.gate.replace_quotes();
                journalled.engine.gate.restore(next);
                tracing::info!(
                    event = "restore",
                    next_packet = next,
                    "the card has the server's quotes after a gap in its feed"
                );
            }
            return Ok(());
        }
        let is_in_doubt = journalled.state().market().has_gap();
        self.owns_gap =
            !reading.has_lost_notices && if is_in_doubt { self.owns_gap } else { reading.has_gap };
        if reading.has_gap || reading.has_lost_notices {
            lose_packets(journalled)?;
        } else if std::mem::take(&mut self.owns_gap) {
            journalled.apply_own(Kind::News(News::Restore))?;
        }
        for notice in reading.notices {
            journalled
                .apply_own(Kind::News(News::Channel(CARD_CHANNEL, ChannelNews::Lists(Box::default()))))?;
            let mut events = Vec::new();
            translator.notice(notice, journalled.engine.state(), &mut events, &mut journalled.symbols)?;
            for event in events.iter() {
                journalled.apply(event)?;
            }
        }
        Ok(())
    }

    /// Gives the card what an event has changed besides the table, and acts on its failure.
    pub fn follow(&mut self, journalled: &mut Journalled, translator: &mut Translator) -> Result<()> {
        if std::mem::replace(&mut self.is_killed, journalled.state().is_killed()) != self.is_killed {
            journalled.engine.gate.set_killed(self.is_killed);
        }
        if self.bound_at != Some(journalled.state().market().key_revision() + journalled.state().revision()) {
            watch_primaries(journalled, translator)?;
            self.bound_at = Some(journalled.state().market().key_revision() + journalled.state().revision());
        }
        if let Some(cable) = &mut self.cable {
            cable.follow(journalled, translator, false);
        }
        let Some(failure) = journalled.engine.gate.take_failure() else { return Ok(()) };
        if self.is_required {
            journalled.finish();
            return Err(Error::failure("the card has failed, and --backend allows no other", failure));
        }
        tracing::error!(
            event = "card",
            "THE CARD HAS FAILED; software now answers, with the locks intact: {failure}"
        );
        // Its feed has gone with it.
        if journalled.state().securities().next().is_some() { miss_the_feed(journalled) } else { Ok(()) }
    }
}

/// The card cannot see some lock. That matters only if the server hears no feed itself.
fn miss_quotes(journalled: &mut Journalled) -> Result<()> {
    if journalled.state().market().is_fed() { Ok(()) } else { journalled.apply_own(Kind::News(News::Gap)) }
}

/// The card's feed has gone unheard. If it has ever given a limit or a status, a halt may have been missed.
fn miss_the_feed(journalled: &mut Journalled) -> Result<()> {
    let was_heard = journalled.state().market().channels().any(|(id, _)| id == CARD_CHANNEL);
    if was_heard { lose_packets(journalled) } else { miss_quotes(journalled) }
}

/// A card reads no snapshots, so its instruments are stale until a `restore`.
fn lose_packets(journalled: &mut Journalled) -> Result<()> {
    if !journalled.state().market().channels().any(|(id, doubt)| id == CARD_CHANNEL && doubt.is_some()) {
        let loss = ChannelNews::Loss { cause: Doubt::Lost, since: journalled.now() };
        journalled.apply_own(Kind::News(News::Channel(CARD_CHANNEL, loss)))?;
    }
    miss_quotes(journalled)
}

/// A primary month's lock halts its options, so the card must know its id even if nobody trades it.
fn watch_primaries(journalled: &mut Journalled, translator: &mut Translator) -> Result<()> {
    let state = journalled.engine.state();
    let lacks_its_id = |name: &&str| translator.id_of(name).is_some_and(|id| state.security(id).is_none());
    let names: Vec<_> =
        state.primaries().map(|key| key.name.as_str()).filter(lacks_its_id).map(str::to_owned).collect();
    for name in names {
        let mut events =
            vec![Event::new(journalled.now(), journalled.symbols.intern(name.as_bytes())?, Kind::Watch)];
        translator.translate(&mut events, &mut journalled.symbols).map_err(|(_, error)| error)?;
        match events.iter().try_for_each(|event| journalled.apply(event)) {
            // With no place for its id, the card cannot see its lock.
            Err(Error::Refused { .. }) => miss_quotes(journalled)?,
            applied => applied?,
        }
    }
    Ok(())
}
