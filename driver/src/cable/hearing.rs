//! Tells the card which instruments the feed's messages bind, and ends what it has heard.

use crate::{Bus, Card, Result};
use limitgate_abi::record::{Binding, Family, Prices};
use limitgate_abi::wire;

/// What the card has heard from its feeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Heard {
    /// A halt, a limit or a gap is in force, until [`Card::begin_epoch`] has been called twice.
    pub has_news: bool,
    /// A bit for each channel whose locks are not known.
    pub locks_unknown: u8,
}

impl<B: Bus> Card<B> {
    /// The ids that have been bound since the last call, in an image with Ethernet ports.
    pub fn take_newly_bound(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.ids.newly_bound)
    }

    /// Gives an id that is bound its family, or else zero; and the place of its channel, if that is tapped.
    pub fn set_source(&mut self, security: u32, family: u8, channel: Option<usize>) -> Result<()> {
        let (family, channel) = (family.into(), channel.map_or(0, |place| place as u64 + 1));
        let write = self.ids.change(security, |binding| Binding { family, channel, ..binding });
        self.write_bindings(write)
    }

    /// Gives an id that is bound its class, whose terms must already be stored for every account in use.
    pub fn set_class(&mut self, security: u32, class: u8) -> Result<()> {
        let write = self.ids.change(security, |binding| Binding { class: class.into(), ..binding });
        write.map_or(Ok(()), |write| self.write_bindings([write]))
    }

    /// Names a family.
    pub fn set_family(&mut self, place: u8, family: Family) -> Result<()> {
        self.store(&family.words(), wire::STORE_FAMILY, place.into())
    }

    /// Sets the market prices of an id that is bound.
    pub fn set_prices(&mut self, security: u32, prices: Prices) -> Result<()> {
        let Some(Binding { index, .. }) = self.ids.binding(security) else { return Ok(()) };
        self.store(&prices.words(), wire::STORE_PRICES, index as u32)
    }

    /// Reads what the card has heard.
    pub fn heard(&mut self) -> Result<Heard> {
        let word = self.read_alive(wire::HEARD)?;
        Ok(Heard { has_news: word & 1 == 1, locks_unknown: (word >> 8) as u8 })
    }

    /// Says that the table has all that the card had heard before the last call, which so lapses.
    pub fn begin_epoch(&mut self) -> Result<()> {
        self.write_and_confirm(&[(wire::HEARD, 0)])
    }

    /// The number of a channel's next packet, if it has had one. [`restore`](Self::restore) is then of that channel.
    pub fn next_packet(&mut self, channel: usize) -> Result<Option<u32>> {
        self.bus().write(wire::CHANNEL, channel as u32)?;
        Ok(Some(self.read_alive(wire::NEXT_PACKET)?).filter(|&next| next != 0))
    }
}
