//! Follows each channel's packets, and tells the market how far each channel can be trusted.

use super::channel::{Channel, Freshness, Part};
use super::output::Output;
use super::unread::Unread;
use super::updates::Updates;
use crate::error::Result;
use limitgate_gate::{Doubt, Side};
use limitgate_globex::SecurityId;
use limitgate_globex::mdp::{
    self, BookSnapshot, ChannelId, Detail, Header, Scope, Sequenced, Sequencer, Snapshot, Update,
};
use limitgate_market::News;
use limitgate_market::channels::ChannelNews;

/// A step in a channel's sequence, with its packet decoded.
enum Step {
    Packet(u32, Vec<Update>),
    Gap { resumes_at: u32 },
    NewWeek,
}

fn decoded(packet: &[u8], wants_details: bool) -> Vec<Update> {
    let mut updates = Vec::new();
    mdp::decode_with(packet, wants_details, &mut |update| updates.push(update));
    updates
}

fn part_of(side: Side) -> Part {
    if side == Side::Buy { Part::Bid } else { Part::Offer }
}

/// One channel, with all that its packets are read with.
pub struct Reading<'a, 'b> {
    pub id: ChannelId,
    pub channel: &'a mut Channel,
    pub updates: &'a mut Updates,
    pub out: &'a mut Output<'b>,
}

impl Reading<'_, '_> {
    pub fn tell(&mut self, news: ChannelNews) -> Result<()> {
        self.out.news("", News::Channel(self.id, news))
    }

    /// Packets up to `last_lost` are missing. The market is told of each loss, even within another.
    pub fn lose(&mut self, last_lost: u32, cause: Doubt) -> Result<()> {
        self.channel.freshness.lose(last_lost);
        for &security in &self.channel.carried {
            self.updates.forget_deeper_levels(security);
        }
        self.tell(ChannelNews::Loss { cause, since: self.channel.last_read })
    }

    /// Takes a packet of an incremental feed. One that comes in its turn, as nearly all do, is not copied.
    /// Returns whether it was such a one, or the other feed's copy.
    #[inline]
    pub fn incremental(&mut self, header: Header, bytes: &[u8]) -> Result<bool> {
        let now = self.out.time.0;
        if self.channel.sequencer.is_copy(header) {
            return Ok(true);
        } else if !self.channel.sequencer.take_if_next(now, header) {
            return self
                .follow(|sequencer, mut out| sequencer.push(now, header, bytes, &mut out))
                .map(|()| false);
        }
        let mut outcome = self.begin_packet(header.number);
        mdp::decode_with(bytes, self.updates.serves_accounts, &mut |update| {
            if outcome.is_ok()
                && let Err(error) = self.update(header.number, update)
            {
                outcome = Err(error);
            }
        });
        outcome.map(|()| true)
    }

    /// Reads all that `act` makes the sequencer give.
    pub fn follow(&mut self, act: impl FnOnce(&mut Sequencer, &mut dyn FnMut(Sequenced))) -> Result<()> {
        let mut steps = Vec::new();
        act(&mut self.channel.sequencer, &mut |sequenced| {
            steps.push(match sequenced {
                Sequenced::Packet { number, bytes } => {
                    Step::Packet(number, decoded(bytes, self.updates.serves_accounts))
                }
                Sequenced::Gap { resumes_at } => Step::Gap { resumes_at },
                Sequenced::NewWeek => Step::NewWeek,
            })
        });
        steps.into_iter().try_for_each(|step| self.step(step))
    }

    fn step(&mut self, step: Step) -> Result<()> {
        match step {
            Step::Packet(number, updates) => {
                self.begin_packet(number)?;
                updates.into_iter().try_for_each(|update| self.update(number, update))
            }
            // The loss has been counted, and the packet that follows shows where it ends.
            Step::Gap { resumes_at } if self.channel.is_resuming && resumes_at > self.channel.last_packet => {
                Ok(())
            }
            Step::Gap { resumes_at } => {
                self.channel.losses += 1;
                self.lose(resumes_at.saturating_sub(1), Doubt::Lost)
            }
            Step::NewWeek => {
                self.channel.freshness = Freshness::default();
                self.tell(ChannelNews::Recovered)
            }
        }
    }

    #[inline]
    fn begin_packet(&mut self, number: u32) -> Result<()> {
        if std::mem::take(&mut self.channel.is_resuming) {
            self.resume_at(number)?;
        }
        self.channel.last_packet = number;
        self.channel.last_read = self.out.time;
        Ok(())
    }

    /// Nothing came before the week's first packet.
    #[cold]
    fn resume_at(&mut self, number: u32) -> Result<()> {
        match number.saturating_sub(1) {
            0 if self.channel.freshness.restore() => self.tell(ChannelNews::Recovered),
            last_lost if !self.channel.freshness.bound_loss(last_lost) => self.lose(last_lost, Doubt::Lost),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn update(&mut self, number: u32, update: Update) -> Result<()> {
        let freshness = &mut self.channel.freshness;
        match update {
            Update::Top { security, side, .. } => {
                freshness.note_change(security, part_of(side), number);
                self.note_carried(security)?;
            }
            Update::Detail(security, Detail::Level(side, _)) => {
                freshness.note_change(security, Part::Levels(side), number)
            }
            Update::Detail(security, Detail::Indicative(_)) => {
                freshness.note_change(security, Part::Indicative, number)
            }
            Update::Trade { security, .. } => self.note_trade(security)?,
            Update::Limits { security, .. } => {
                freshness.note_change(security, Part::Limits, number);
                self.note_carried(security)?;
            }
            Update::Status { scope: Scope::Security(security), .. } => {
                freshness.note_change(security, Part::Status, number);
                self.note_carried(security)?;
            }
            Update::Status { .. } => freshness.note_group_status(number),
            Update::Fault => self.lose(number, Doubt::Lost)?,
            _ => {}
        }
        self.updates.mdp(update, self.out)
    }

    #[inline]
    fn note_trade(&mut self, security: SecurityId) -> Result<()> {
        if self.note_carried(security)? && self.channel.freshness.note_trade(security) {
            self.tell_of(security, ChannelNews::Trade)?;
        }
        Ok(())
    }

    /// Tells the market that this channel carries the instrument, once. Returns whether it has a name.
    #[inline]
    fn note_carried(&mut self, security: SecurityId) -> Result<bool> {
        if self.channel.carried.contains(&security) {
            return Ok(true);
        }
        Ok(self.tell_of(security, ChannelNews::Carries)? && self.channel.carried.insert(security))
    }

    /// Returns whether the id has a name to tell the news under.
    #[inline(never)]
    fn tell_of(&mut self, security: SecurityId, news: ChannelNews) -> Result<bool> {
        let Some(named) = self.updates.instruments.find(security, self.out)? else { return Ok(false) };
        self.out.news(named.name(), News::Channel(self.id, news)).map(|()| true)
    }

    /// Takes a packet of a loop of snapshots or definitions.
    pub fn looped(&mut self, bytes: &[u8], is_live: bool) -> Result<()> {
        decoded(bytes, self.updates.serves_accounts).into_iter().try_for_each(|update| match update {
            Update::Snapshot(snapshot) => self.snapshot(&snapshot, is_live),
            Update::Detail(security, Detail::Snapshot(book)) => self.book_snapshot(security, &book),
            Update::Fault => {
                self.updates.count_unread(Unread::UnsoundLoop);
                Ok(())
            }
            Update::Definition(mut instrument) if is_live => {
                instrument.channel = instrument.channel.or(Some(self.id));
                self.updates.mdp(Update::Definition(instrument), self.out)
            }
            update => self.updates.mdp(update, self.out),
        })
    }

    fn book_snapshot(&mut self, security: SecurityId, book: &BookSnapshot) -> Result<()> {
        for side in [Side::Buy, Side::Sell] {
            if self.channel.freshness.take_if_current(security, book.as_of_packet, Part::Levels(side)) {
                self.updates.set_levels(security, side, book.sides[side as usize], self.out)?;
            }
        }
        if self.channel.freshness.take_if_current(security, book.as_of_packet, Part::Indicative) {
            self.updates.take_detail(security, Detail::Indicative(book.indicative), self.out)?;
        }
        Ok(())
    }

    fn snapshot(&mut self, snapshot: &Snapshot, is_live: bool) -> Result<()> {
        let Snapshot { security, low, high, .. } = *snapshot;
        let is_named = self.note_carried(security)?;
        let tops = [(Side::Buy, snapshot.bid), (Side::Sell, snapshot.offer)]
            .map(|(side, top)| (part_of(side), Some(Update::Top { security, side, top })));
        // Some products have no limits at all. Those of the rules always have, so theirs are only missing.
        let instruments = &self.updates.instruments;
        let is_unlimited = || {
            instruments
                .named(security)
                .is_some_and(|named| !named.is_option && !instruments.is_listed_future(named.name()))
        };
        let limits =
            (low.or(high).is_some() || is_unlimited()).then_some(Update::Limits { security, low, high });
        let status = snapshot.phase.map(|phase| Update::Status { scope: Scope::Security(security), phase });
        let parts = [(Part::Limits, limits), (Part::Status, status)].into_iter().chain(tops);
        let current = parts.filter(|&(part, _)| {
            self.channel.freshness.take_if_current(security, snapshot.as_of_packet, part)
        });
        let references =
            snapshot.references.iter().map(|&reference| Update::Reference { security, reference });
        for update in references.chain(current.filter_map(|(_, update)| update)) {
            self.updates.mdp(update, self.out)?;
        }
        if self.channel.freshness.is_before_loss(snapshot.as_of_packet) {
            return Ok(());
        }
        if is_live {
            self.channel.sequencer.expect_packet(self.out.time.0, snapshot.as_of_packet);
        }
        if self.channel.freshness.note_snapshot(snapshot, is_named) {
            self.tell_of(security, ChannelNews::Snapshot)?;
        }
        if self.channel.freshness.end_loss(snapshot.loop_length) {
            self.tell(ChannelNews::Recovered)
        } else {
            Ok(())
        }
    }
}
