//! Stands between the inputs and the engine. It follows each channel's sequence, and tells the market
//! when the feed is in doubt.

use super::channel::{Freshness, Part};
use super::instruments::Instruments;
use super::output::Output;
use super::unread::Unread;
use super::updates::Updates;
use crate::error::{Error, Result};
use crate::event::{Event, Id, Kind, Place, Wire};
use crate::state::State;
use crate::symbols::{Symbol, Symbols};
use limitgate_abi::record::Notice;
use limitgate_gate::Side;
use limitgate_globex::channels::Channels;
use limitgate_globex::mdp::{
    self, ChannelId, Feeds, Header, Route, Scope, Sequenced, Sequencer, Snapshot, Update,
};
use limitgate_globex::{Directory, SecurityId};
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{News, Time};
use std::collections::BTreeMap;
use std::net::SocketAddr;

#[derive(Default)]
pub(super) struct Channel {
    pub sequencer: Sequencer,
    pub freshness: Freshness,
    pub last_packet: u32,
    /// It has been joined live, and its first packet has not come yet.
    pub is_joining: bool,
    pub losses: u64,
}

/// A step in a channel's sequence, with its packet decoded.
pub(super) enum Step {
    Packet(u32, Vec<Update>),
    Gap { resumes_at: u32 },
    NewWeek,
}

pub(super) fn step(sequenced: Sequenced) -> Step {
    match sequenced {
        Sequenced::Packet { number, bytes } => Step::Packet(number, decoded(bytes)),
        Sequenced::Gap { resumes_at } => Step::Gap { resumes_at },
        Sequenced::NewWeek => Step::NewWeek,
    }
}

fn decoded(packet: &[u8]) -> Vec<Update> {
    let mut updates = Vec::new();
    mdp::decode(packet, &mut |update| updates.push(update));
    updates
}

pub struct Translator {
    pub(super) feeds: Feeds,
    pub(super) channels: BTreeMap<ChannelId, Channel>,
    pub(super) updates: Updates,
    /// Packets come straight from sockets, whose reader alone says when a wait is over.
    pub(super) is_live: bool,
    /// What the market was last told.
    pub(super) has_gap: bool,
    is_waiting: bool,
    /// The earliest of the channels' deadlines.
    pub(super) deadline: Time,
    /// By symbol: whether the directory has been searched for it.
    introduced: Vec<bool>,
    last: (Time, Place),
    /// An empty vector, kept for its room.
    spare: Vec<Event>,
}

impl Translator {
    pub fn new(directory: Directory, channels: Channels, rulebook: Rulebook) -> Self {
        let (feeds, updates) = (Feeds::new(channels), Updates::new(Instruments::new(directory, rulebook)));
        let (channels, is_live, has_gap, is_waiting, introduced, last, spare) = Default::default();
        Self {
            feeds,
            channels,
            updates,
            is_live,
            has_gap,
            is_waiting,
            deadline: Time::NEVER,
            introduced,
            last,
            spare,
        }
    }

    /// How many messages were not read, by what they were.
    pub fn unread(&self) -> BTreeMap<String, u64> {
        self.updates.unread.iter().map(|(what, &count)| (what.to_string(), count)).collect()
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.updates.warnings)
    }

    /// Must be called before events come with a new table of symbols.
    pub fn forget_symbols(&mut self) {
        self.introduced.clear();
        self.updates.instruments.forget_symbols();
    }

    /// The symbol's security id, if the directory has it.
    pub fn id_of(&self, name: &str) -> Option<SecurityId> {
        self.updates.instruments.directory.by_symbol(name).map(|instrument| instrument.id)
    }

    /// Replaces `events` with what they mean. An error comes with the place of the event that met it.
    pub fn translate(
        &mut self,
        events: &mut Vec<Event>,
        symbols: &mut Symbols,
    ) -> Result<(), (Place, Error)> {
        let is_idle = self.channels.is_empty()
            && self.updates.instruments.directory.is_empty()
            && symbols.stand_ins().is_empty();
        let concerns_the_wire = |event: &Event| {
            matches!(
                event.kind,
                Kind::Datagram(_) | Kind::Wire(_) | Kind::Watch | Kind::News(News::Define(_))
            )
        };
        if is_idle && !events.iter().any(concerns_the_wire) {
            return Ok(());
        }
        let mut given = std::mem::replace(events, std::mem::take(&mut self.spare));
        for event in given.drain(..) {
            let (time, place) = (event.time, event.place);
            self.last = (time, place);
            self.take(event, &mut Output { events, symbols, time, place }).map_err(|error| (place, error))?;
        }
        self.spare = given;
        Ok(())
    }

    /// The input has ended, so a packet that is missing will not come. Appends what waited behind it.
    pub fn finish(&mut self, events: &mut Vec<Event>, symbols: &mut Symbols) -> Result<(), (Place, Error)> {
        let (time, place) = self.last;
        let out = &mut Output { events, symbols, time, place };
        self.on_every_channel(out, |sequencer, steps| {
            sequencer.flush(time.0, &mut |next| steps.push(step(next)))
        })
        .map_err(|error| (place, error))
    }

    /// Appends what a card's notice means. The engine's own watches name its security id.
    pub fn notice(
        &mut self,
        notice: Notice,
        state: &State,
        events: &mut Vec<Event>,
        symbols: &mut Symbols,
    ) -> Result<()> {
        let (id, market) = (notice.security as SecurityId, state.market());
        self.updates
            .instruments
            .rename(id, state.security(id).map(|name| (name, market.display_factor(name))));
        let out = &mut Output { events, symbols, time: market.now(), place: Place::default() };
        mdp::notice(notice).map_or(Ok(()), |update| self.updates.mdp(update, out))
    }

    #[inline]
    fn take(&mut self, mut event: Event, out: &mut Output) -> Result<()> {
        while self.deadline <= event.time && !self.is_live {
            let due = self.deadline;
            out.time = due;
            self.on_every_channel(out, |sequencer, steps| {
                sequencer.expire(due.0, &mut |next| steps.push(step(next)))
            })?;
            out.time = event.time;
        }
        match event.kind {
            Kind::Datagram(datagram) => {
                self.datagram(datagram.to(), datagram.bytes(), out)?;
                return self.tell_doubts(out);
            }
            Kind::Wire(wire) => return self.wire(*wire, out),
            Kind::Watch | Kind::News(News::Define(_)) => return self.name(event, out),
            Kind::News(News::Restore) => self.restore(event.id.number(), out.time),
            _ => event.symbol = self.introduce(event.symbol, out)?,
        }
        out.events.push(event);
        Ok(())
    }

    /// Sends a symbol's definition the first time that it is met. Returns the symbol, or the name of the
    /// id that it stands in for.
    #[inline]
    fn introduce(&mut self, symbol: Symbol, out: &mut Output) -> Result<Symbol> {
        if self.introduced.get(symbol.index()) == Some(&true) {
            return Ok(symbol);
        }
        if let Some(&id) = out.symbols.stand_ins().get(&symbol) {
            let Some(named) = self.updates.instruments.find(id, out)? else {
                self.updates.warn_of_no_name(id);
                return Ok(symbol);
            };
            return out.symbols.intern(named.name.as_bytes());
        }
        self.introduced.resize(self.introduced.len().max(symbol.index() + 1), false);
        self.introduced[symbol.index()] = true;
        let name = out.symbols.name(symbol).to_owned();
        self.updates.instruments.introduce(&name, out).map(|_| symbol)
    }

    /// A watch with no id takes the directory's. A watch whose id is another instrument's there is refused.
    fn name(&mut self, mut event: Event, out: &mut Output) -> Result<()> {
        let (name, instruments) = (out.symbols.name(event.symbol).to_owned(), &mut self.updates.instruments);
        if let Kind::News(News::Define(definition)) = &event.kind {
            instruments.note_definition(&name, definition);
        } else {
            let listed = instruments.directory.by_symbol(&name).map(|instrument| instrument.id);
            if let Some(holder) = event
                .security()
                .filter(|&id| Some(id) != listed)
                .and_then(|id| instruments.directory.by_id(id))
            {
                return Err(Error::IdTaken { id: holder.id, holder: holder.symbol.to_string() });
            }
            match instruments.introduce(&name, out)? {
                Some(id) if event.id == Id::None => event.id = Id::Number(id.into()),
                Some(_) => {}
                None => instruments.introduce_group(&name, self.feeds.channels(), out)?,
            }
        }
        let security = event.security();
        out.events.push(event);
        let Some(id) = security else { return Ok(()) };
        self.updates.instruments.name(id, &name);
        self.updates.release(id, out)?;
        self.tell_doubts(out)
    }

    fn restore(&mut self, next_packet: Option<u32>, now: Time) {
        // A number can be meant for only one channel.
        let next_packet = next_packet.filter(|_| self.channels.len() == 1);
        for channel in self.channels.values_mut() {
            channel.sequencer.restore(now.0, next_packet);
            channel.freshness.restore();
            channel.is_joining = false;
        }
        self.has_gap = false;
        self.updates.unread_futures.clear();
    }

    fn wire(&mut self, wire: Wire, out: &mut Output) -> Result<()> {
        match wire {
            Wire::Ilink(piece) => return self.updates.ilink(piece, out),
            Wire::Frame { .. } => return Ok(()),
            // The next packet would show the gap, but there may be none before the next order.
            Wire::Damaged { to } => {
                if let Some(channel) = self.feeds.incremental(to).and_then(|id| self.channels.get_mut(&id)) {
                    channel.freshness.lose(channel.last_packet.saturating_add(1));
                }
            }
        }
        self.tell_doubts(out)
    }

    pub(super) fn datagram(&mut self, to: SocketAddr, bytes: &[u8], out: &mut Output) -> Result<()> {
        match (self.feeds.route(to, bytes), Header::of(bytes)) {
            (Route::Idle, _) => {}
            (Route::Sequence { channel: id, starts_afresh }, Some(header)) => {
                let (channel, mut steps) = (self.channels.entry(id).or_default(), Vec::new());
                if starts_afresh {
                    *channel = Channel::default();
                }
                if channel.sequencer.take_if_next(out.time.0, header) {
                    return self.packet(id, header.number, bytes, out);
                }
                channel.sequencer.push(out.time.0, header, bytes, &mut |next| steps.push(step(next)));
                steps.into_iter().try_for_each(|step| self.follow(id, step, out))?;
            }
            (Route::Loop { channel }, _) => {
                for update in decoded(bytes) {
                    match update {
                        Update::Snapshot(snapshot) => self.snapshot(channel, &snapshot, out)?,
                        Update::Fault => self.updates.count_unread(Unread::UnsoundLoop),
                        update => self.updates.mdp(update, out)?,
                    }
                }
            }
            _ => self.updates.count_unread(Unread::NotMdp),
        }
        Ok(())
    }

    pub(super) fn on_every_channel(
        &mut self,
        out: &mut Output,
        act: impl Fn(&mut Sequencer, &mut Vec<Step>),
    ) -> Result<()> {
        for id in self.channels.keys().copied().collect::<Vec<_>>() {
            let mut steps = Vec::new();
            act(&mut self.channels.entry(id).or_default().sequencer, &mut steps);
            steps.into_iter().try_for_each(|step| self.follow(id, step, out))?;
        }
        self.tell_doubts(out)
    }

    fn follow(&mut self, id: ChannelId, step: Step, out: &mut Output) -> Result<()> {
        let channel = self.channels.entry(id).or_default();
        let (number, updates) = match step {
            Step::Packet(number, updates) => (number, updates),
            Step::Gap { resumes_at } => {
                channel.freshness.lose(resumes_at.saturating_sub(1));
                channel.losses += 1;
                return self.tell_loss(out);
            }
            Step::NewWeek => {
                channel.freshness = Freshness::default();
                return Ok(());
            }
        };
        self.begin_packet(id, number, out)?;
        updates.into_iter().try_for_each(|update| self.update(id, number, update, out))
    }

    /// Takes a packet that has come in its turn, as nearly all do, with no copy and no allocation.
    #[inline]
    fn packet(&mut self, id: ChannelId, number: u32, bytes: &[u8], out: &mut Output) -> Result<()> {
        let mut outcome = self.begin_packet(id, number, out);
        mdp::decode(bytes, &mut |update| {
            if outcome.is_ok()
                && let Err(error) = self.update(id, number, update, out)
            {
                outcome = Err(error);
            }
        });
        outcome
    }

    #[inline]
    fn begin_packet(&mut self, id: ChannelId, number: u32, out: &mut Output) -> Result<()> {
        let Some(channel) = self.channels.get_mut(&id) else { return Ok(()) };
        channel.last_packet = number;
        let has_missed = std::mem::take(&mut channel.is_joining) && !channel.freshness.begin_at(number);
        if has_missed { self.tell_loss(out) } else { Ok(()) }
    }

    #[inline(always)]
    fn update(&mut self, id: ChannelId, number: u32, update: Update, out: &mut Output) -> Result<()> {
        let Some(Channel { freshness, .. }) = self.channels.get_mut(&id) else { return Ok(()) };
        match update {
            Update::Top { security, side, .. } => freshness.note_change(security, part_of(side), number),
            Update::Limits { security, .. } => freshness.note_change(security, Part::Limits, number),
            Update::Status { scope: Scope::Security(security), .. } => {
                freshness.note_change(security, Part::Status, number)
            }
            Update::Status { .. } => freshness.note_group_status(number),
            Update::Fault => {
                freshness.lose(number);
                if self.is_live {
                    self.tell_loss(out)?;
                }
            }
            _ => {}
        }
        self.updates.mdp(update, out)
    }

    fn snapshot(&mut self, id: ChannelId, snapshot: &Snapshot, out: &mut Output) -> Result<()> {
        let (freshness, security) = (&mut self.channels.entry(id).or_default().freshness, snapshot.security);
        let tops = [(Side::Buy, snapshot.bid), (Side::Sell, snapshot.offer)]
            .map(|(side, top)| (part_of(side), Some(Update::Top { security, side, top })));
        let limits = snapshot.low.or(snapshot.high).map(|_| Update::Limits {
            security,
            low: snapshot.low,
            high: snapshot.high,
        });
        let status = snapshot.phase.map(|phase| Update::Status { scope: Scope::Security(security), phase });
        let parts = [(Part::Limits, limits), (Part::Status, status)].into_iter().chain(tops);
        let current: Vec<_> = parts
            .filter(|&(part, _)| freshness.is_current(snapshot, part))
            .filter_map(|(_, update)| update)
            .collect();
        freshness.note_snapshot(snapshot);
        let references =
            snapshot.references.iter().map(|&reference| Update::Reference { security, reference });
        references.chain(current).try_for_each(|update| self.updates.mdp(update, out))
    }

    /// A live market is told of each loss, even within a gap, since each puts the feed's limits in doubt.
    fn tell_loss(&mut self, out: &mut Output) -> Result<()> {
        self.has_gap &= !self.is_live;
        self.tell_gap(out)
    }

    fn tell_gap(&mut self, out: &mut Output) -> Result<()> {
        if std::mem::replace(&mut self.has_gap, true) { Ok(()) } else { out.news("", News::Gap) }
    }

    /// Tells the market of any change in how far the feed can be trusted.
    pub(super) fn tell_doubts(&mut self, out: &mut Output) -> Result<()> {
        let (mut has_gap, mut is_waiting) = (!self.updates.unread_futures.is_empty(), false);
        self.deadline = Time::NEVER;
        for Channel { sequencer, freshness, .. } in self.channels.values() {
            has_gap |= freshness.has_loss() || sequencer.is_silent();
            is_waiting |= sequencer.is_waiting();
            self.deadline = self.deadline.min(sequencer.deadline().map_or(Time::NEVER, Time));
        }
        if has_gap {
            self.tell_gap(out)?;
        } else if std::mem::take(&mut self.has_gap) {
            out.news("", News::Restore)?;
        }
        if std::mem::replace(&mut self.is_waiting, is_waiting) == is_waiting {
            Ok(())
        } else {
            out.news("", News::Waiting(is_waiting))
        }
    }
}

fn part_of(side: Side) -> Part {
    if side == Side::Buy { Part::Bid } else { Part::Offer }
}
