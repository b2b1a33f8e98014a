//! Stands between the inputs and the engine. It follows each channel's sequence, and tells the market
//! when the feed is in doubt.

use super::channel::Channel;
use super::instruments::Instruments;
use super::output::Output;
use super::packets::Reading;
use super::sessions::Sessions;
use super::unread::Unread;
use super::updates::Updates;
use crate::datagram::{Datagram, Run};
use crate::error::{Error, Result};
use crate::event::{Event, Id, Kind, Wire};
use crate::place::Place;
use crate::state::State;
use crate::symbols::{Symbol, Symbols};
use limitgate_abi::record::Notice;
use limitgate_gate::Doubt;
use limitgate_globex::channels::Channels;
use limitgate_globex::mdp::{self, ChannelId, Feeds, Header, Route};
use limitgate_globex::{Directory, SecurityId};
use limitgate_market::channels::{ChannelListing, ChannelNews};
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{News, Time};
use std::collections::BTreeMap;
use std::net::SocketAddr;

pub struct Translator {
    pub(super) feeds: Feeds,
    pub(super) channels: BTreeMap<ChannelId, Channel>,
    pub(super) updates: Updates,
    sessions: Sessions,
    /// Packets come straight from sockets, whose reader alone says when a wait is over.
    pub(super) is_live: bool,
    /// What the market was last told.
    has_gap: bool,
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
        let feeds = Feeds::new(channels);
        let updates = Updates::new(Instruments::new(directory, rulebook));
        Self {
            feeds,
            channels: BTreeMap::new(),
            updates,
            sessions: Sessions::default(),
            is_live: false,
            has_gap: false,
            is_waiting: false,
            deadline: Time::NEVER,
            introduced: Vec::new(),
            last: Default::default(),
            spare: Vec::new(),
        }
    }

    /// From now on it also gives what the firm's own limits need.
    pub fn serve_accounts(&mut self) {
        self.updates.serves_accounts = true;
    }

    pub fn directory(&self) -> &Directory {
        &self.updates.instruments.directory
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
                Kind::Datagrams(_) | Kind::Wire(_) | Kind::Watch | Kind::News(News::Define(_))
            )
        };
        if is_idle && !events.iter().any(concerns_the_wire) {
            return Ok(());
        }
        let mut given = std::mem::replace(events, std::mem::take(&mut self.spare));
        for event in given.drain(..) {
            let out = &mut Output { events, symbols, time: event.time, place: event.place };
            let taken = self.take(event, out);
            self.last = (out.time, out.place);
            taken.map_err(|error| (out.place, error))?;
        }
        self.spare = given;
        Ok(())
    }

    /// The input has ended, so a packet that is missing will not come. Appends what waited behind it.
    pub fn finish(&mut self, events: &mut Vec<Event>, symbols: &mut Symbols) -> Result<(), (Place, Error)> {
        let (time, place) = self.last;
        let out = &mut Output { events, symbols, time, place };
        self.on_every_channel(out, |reading| {
            reading.follow(|sequencer, mut out| sequencer.flush(time.0, &mut out))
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
        let id = notice.security as SecurityId;
        let market = state.market();
        self.updates
            .instruments
            .rename(id, state.security(id).map(|name| (name, market.display_factor(name))));
        let out = &mut Output { events, symbols, time: market.now(), place: Place::default() };
        mdp::notice(notice).map_or(Ok(()), |update| self.updates.mdp(update, out))
    }

    /// Ends every wait of a capture that is over by the output's time.
    #[inline]
    fn catch_up(&mut self, out: &mut Output) -> Result<()> {
        let now = out.time;
        while self.deadline <= now && !self.is_live {
            out.time = self.deadline;
            self.expire(out)?;
            out.time = now;
        }
        Ok(())
    }

    /// A packet that comes in its turn, or is the other feed's copy, raises no doubt and only puts the deadline
    /// off. So while there is no doubt to end, the market need not be told.
    fn datagrams(&mut self, run: &Run, out: &mut Output) -> Result<()> {
        run.iter().try_for_each(|Datagram { time, place, to, bytes }| {
            out.time = time;
            out.place = place;
            self.catch_up(out)?;
            let is_routine = self.datagram(to, bytes, true, out)?;
            let has_no_doubt = !(self.is_waiting || self.has_gap) && self.updates.unread_futures.is_empty();
            if is_routine && has_no_doubt && self.deadline != Time::NEVER {
                Ok(())
            } else {
                self.tell_doubts(out)
            }
        })
    }

    #[inline]
    fn take(&mut self, mut event: Event, out: &mut Output) -> Result<()> {
        self.catch_up(out)?;
        match event.kind {
            Kind::Datagrams(run) => return self.datagrams(&run, out),
            Kind::Wire(wire) => return self.wire(*wire, out),
            Kind::Watch | Kind::News(News::Define(_)) => return self.name(event, out),
            Kind::News(News::Restore) => {
                self.restore(event.id.number(), out.time);
                out.events.push(event);
                return self.tell_doubts(out);
            }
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
            return out.symbols.intern(named.name().as_bytes());
        }
        self.introduced.resize(self.introduced.len().max(symbol.index() + 1), false);
        self.introduced[symbol.index()] = true;
        let name = out.symbols.name(symbol).to_owned();
        self.updates.instruments.introduce(&name, out).map(|_| symbol)
    }

    /// A watch with no id takes the directory's. A watch whose id is another instrument's there is refused.
    fn name(&mut self, mut event: Event, out: &mut Output) -> Result<()> {
        let name = out.symbols.name(event.symbol).to_owned();
        let instruments = &mut self.updates.instruments;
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
            channel.is_resuming = false;
        }
        self.has_gap = false;
        self.updates.unread_futures.clear();
    }

    fn wire(&mut self, wire: Wire, out: &mut Output) -> Result<()> {
        match wire {
            Wire::Ilink(piece, ends) => return self.sessions.take(piece, ends, &mut self.updates, out),
            Wire::Frame { .. } => return Ok(()),
            // The next packet would show the gap, but there may be none before the next order.
            Wire::Damaged { to } => {
                if let Some(id) = self.feeds.incremental(to) {
                    let mut reading = self.reading(id, out)?;
                    reading.lose(reading.channel.last_packet.saturating_add(1), Doubt::Lost)?;
                }
            }
        }
        self.tell_doubts(out)
    }

    /// The market is told what `config.xml` says of a channel when it is first met.
    #[inline]
    pub(super) fn reading<'a, 'b>(
        &'a mut self,
        id: ChannelId,
        out: &'a mut Output<'b>,
    ) -> Result<Reading<'a, 'b>> {
        if !self.channels.contains_key(&id) {
            self.meet(id, out)?;
        }
        let channel = self.channels.get_mut(&id).expect("it has just been met");
        Ok(Reading { id, channel, updates: &mut self.updates, out })
    }

    #[cold]
    fn meet(&mut self, id: ChannelId, out: &mut Output) -> Result<()> {
        self.channels.insert(id, Channel::default());
        out.news("", News::Channel(id, ChannelNews::Lists(listing(self.feeds.channels(), id).into())))
    }

    /// A packet that `is_timely` was sent at about the time that the clock shows. No other is read.
    /// Returns whether it came in its turn, or was a copy of one that did.
    #[inline(always)]
    pub(super) fn datagram(
        &mut self,
        to: SocketAddr,
        bytes: &[u8],
        is_timely: bool,
        out: &mut Output,
    ) -> Result<bool> {
        let is_live = self.is_live;
        match (self.feeds.route(to, bytes), Header::of(bytes)) {
            (Route::Idle, _) => {}
            (Route::Sequence { channel: id, starts_afresh }, Some(header)) => {
                let mut reading = self.reading(id, out)?;
                if starts_afresh {
                    *reading.channel = Channel::default();
                    reading.tell(ChannelNews::Recovered)?;
                }
                if is_live && !reading.channel.sequencer.has_read(header) {
                    reading.channel.is_mistimed = !is_timely;
                }
                if is_timely {
                    return reading.incremental(header, bytes);
                }
            }
            (Route::Loop { channel: id }, _) => {
                let mut reading = self.reading(id, out)?;
                reading.channel.is_mistimed = !is_timely;
                is_timely.then(|| reading.looped(bytes, is_live)).transpose()?;
            }
            _ => self.updates.count_unread(Unread::NotMdp),
        }
        Ok(false)
    }

    pub(super) fn on_every_channel(
        &mut self,
        out: &mut Output,
        act: impl Fn(&mut Reading) -> Result<()>,
    ) -> Result<()> {
        for (&id, channel) in &mut self.channels {
            act(&mut Reading { id, channel, updates: &mut self.updates, out })?;
        }
        self.tell_doubts(out)
    }

    /// Ends the waits that are over at the output's time.
    pub(super) fn expire(&mut self, out: &mut Output) -> Result<()> {
        let now = out.time.0;
        self.on_every_channel(out, |reading| {
            reading.follow(|sequencer, mut out| sequencer.expire(now, &mut out))
        })
    }

    /// Tells the market of any change in how far the feed can be trusted. A capture may have been cut or
    /// filtered, so its silence is only a wait.
    pub(super) fn tell_doubts(&mut self, out: &mut Output) -> Result<()> {
        let has_gap = !self.updates.unread_futures.is_empty();
        let mut is_waiting = false;
        self.deadline = Time::NEVER;
        for (&id, channel) in &mut self.channels {
            let unseen = channel.unseen();
            let sequencer = &channel.sequencer;
            is_waiting |= sequencer.is_waiting() || (unseen.is_some() && !self.is_live);
            self.deadline = self.deadline.min(sequencer.deadline().map_or(Time::NEVER, Time));
            if std::mem::replace(&mut channel.told, unseen) != unseen {
                let news = if self.is_live {
                    ChannelNews::Unseen(unseen)
                } else {
                    ChannelNews::Quiet(unseen.is_some())
                };
                out.news("", News::Channel(id, news))?;
            }
        }
        if std::mem::replace(&mut self.has_gap, has_gap) != has_gap {
            out.news("", if has_gap { News::Gap } else { News::QuotesKnown })?;
        }
        if std::mem::replace(&mut self.is_waiting, is_waiting) == is_waiting {
            Ok(())
        } else {
            out.news("", News::Waiting(is_waiting))
        }
    }
}

fn listing(listed: &Channels, id: ChannelId) -> ChannelListing {
    let own = || listed.0.iter().filter(move |channel| channel.id == id);
    let pairs = own().flat_map(|channel| &channel.groups);
    ChannelListing {
        codes: pairs.flat_map(|(product, group)| [product.clone(), group.clone()]).collect(),
        is_for_options: own().any(|channel| channel.is_for_options()),
    }
}
