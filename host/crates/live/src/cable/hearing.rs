//! Tells the card which of the feed's messages bind each instrument, and ends what it has heard once the table has that too.

use super::turn::AnyCard;
use crate::journalled::Journalled;
use limitgate_abi::record::{Capacity, Family};
use limitgate_driver::Result;
use limitgate_engine::wire::{Health, Translator};
use limitgate_globex::{Code, SecurityId};
use limitgate_market::channels::ChannelId;
use std::time::{Duration, Instant};

/// A card whose feed stays broken is restored no more often than this.
const RESTORE_INTERVAL: Duration = Duration::from_millis(200);

pub(super) struct Hearing {
    /// How many ids the card has room for.
    pub ids: usize,
    channels: Vec<ChannelId>,
    /// The family at each place but the first, which stands for any.
    families: Vec<Family>,
    most_families: usize,
    /// Each channel's next packet on the card, just after the last epoch began.
    awaited: Vec<Option<u32>>,
    /// A bit for each channel on which the card has had a packet.
    tapped: u8,
    tried_to_restore: Option<Instant>,
    has_restored: bool,
}

fn number_of(code: Code) -> u64 {
    code.text().unwrap_or_default().bytes().rev().fold(0, |number, byte| number << 8 | u64::from(byte))
}

impl Hearing {
    pub fn new(channels: Vec<ChannelId>, capacity: Capacity) -> Self {
        Self {
            ids: 1 << capacity.ids,
            awaited: vec![None; channels.len()],
            channels,
            families: Vec::new(),
            most_families: (1 << capacity.families) - 1,
            tapped: 0,
            tried_to_restore: None,
            has_restored: false,
        }
    }

    fn channel_of(&self, id: SecurityId, translator: &Translator) -> Option<usize> {
        let channel = translator.channel_of(id)?;
        self.channels.iter().position(|&own| own == channel)
    }

    /// Whether the card itself hears the instrument's prices.
    pub fn is_tapped(&self, id: SecurityId, translator: &Translator) -> bool {
        self.channel_of(id, translator).is_some_and(|place| self.tapped >> place & 1 == 1)
    }

    /// Whether the card has missed packets, and been restored, since the last call.
    pub fn take_restored(&mut self) -> bool {
        std::mem::take(&mut self.has_restored)
    }

    pub fn describe(&mut self, card: &mut AnyCard, id: SecurityId, translator: &Translator) -> Result<()> {
        let family = translator
            .directory()
            .by_id(id)
            .map(|found| Family { group: number_of(found.group), asset: number_of(found.asset) });
        let family = family.filter(|family| family.group != 0 && family.asset != 0);
        if let Some(new) =
            family.filter(|new| !self.families.contains(new) && self.families.len() < self.most_families)
        {
            self.families.push(new);
            card.set_family(self.families.len() as u8, new)?;
        }
        let place =
            self.families.iter().position(|&known| Some(known) == family).map_or(0, |place| place + 1);
        card.set_source(id, place as u8, self.channel_of(id, translator))
    }

    /// The card's table has all that the server has heard.
    pub fn poll(&mut self, journalled: &mut Journalled, translator: &Translator) {
        let own: Vec<_> = self.channels.iter().map(|&channel| translator.channel_state(channel)).collect();
        let next_of_own = |place: usize| own[place].as_ref().and_then(|own| own.next_packet);
        let read_all = |card: &mut AnyCard| {
            (0..own.len()).map(|place| card.next_packet(place)).collect::<Result<Vec<_>>>()
        };
        let heard = journalled.engine.gate.on_card(|gate| {
            let card = gate.card();
            let is_untapped = self.tapped.count_ones() < own.len() as u32;
            let heard = card.heard()?;
            let now = if heard.has_news || is_untapped { read_all(card)? } else { Vec::new() };
            self.tapped |=
                now.iter().zip(0..).map(|(next, place)| u8::from(next.is_some()) << place).sum::<u8>();
            // The numbers begin again each week, so the card's own may now be the lower.
            let has_caught_up = |place: usize| self.awaited[place].min(now[place]) <= next_of_own(place);
            if heard.has_news && (0..own.len()).all(has_caught_up) {
                card.begin_epoch()?;
                self.awaited = read_all(card)?;
            }
            Ok(heard)
        });
        let is_broken = |place: &usize| heard.is_some_and(|heard| heard.locks_unknown >> place & 1 == 1);
        let whole = |place: usize| {
            Some((
                place,
                next_of_own(place)
                    .filter(|_| own[place].as_ref().is_some_and(|own| own.health == Health::Whole))?,
            ))
        };
        let mendable: Vec<_> = (0..own.len()).filter(is_broken).filter_map(whole).collect();
        if !mendable.is_empty() && self.tried_to_restore.is_none_or(|time| time.elapsed() > RESTORE_INTERVAL)
        {
            self.tried_to_restore = Some(Instant::now());
            journalled.engine.gate.replace_quotes();
            for (place, next) in mendable {
                self.restore(journalled, place, next);
            }
        }
    }

    /// If the card has heard a later packet, the quotes that it was given may be older than its own.
    fn restore(&mut self, journalled: &mut Journalled, place: usize, next: u32) {
        if journalled
            .engine
            .gate
            .on_card(|gate| Ok(gate.card().next_packet(place)?))
            .is_some_and(|own| own <= Some(next))
        {
            journalled.engine.gate.restore(next);
            self.has_restored = true;
            tracing::info!(
                event = "restore",
                next_packet = next,
                "the card has the server's quotes after a gap in its feed"
            );
        }
    }
}
