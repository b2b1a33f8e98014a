//! What the card tells the server: locks, the exchange's notices, and its own failure.

use super::Live;
use crate::error::{Error, Result};
use crate::event::{Event, Kind};
use crate::input::mdp;

impl Live {
    pub(super) fn tend_card(&mut self) -> Result<()> {
        let news = self.engine.gate.tend();
        self.engine.poll(&mut self.witness)?;
        if news.lost {
            self.take("", Kind::Gap)?;
        }
        for (subject, kind) in news.notices.into_iter().filter_map(mdp::notice) {
            let name = match subject {
                mdp::Subject::Security(id) => self.engine.market.security(id).map(str::to_owned),
                mdp::Subject::Group(code) => Some(code),
                mdp::Subject::Feed => None,
            };
            name.map_or(Ok(()), |name| self.take(&name, kind))?;
        }
        Ok(())
    }

    /// Journals the locks that the card has found by itself, and acts on its failure.
    pub(super) fn check_card(&mut self) -> Result<()> {
        for (slot, quote) in std::mem::take(&mut self.engine.gate.adopted) {
            *self.engine.market.standing(slot) = quote;
            let name = self
                .engine
                .market
                .table()
                .find_map(|(at, name, _)| name.filter(|_| at == slot))
                .unwrap_or_default();
            let symbol = self.context.symbols.intern(name.as_bytes()).map_err(Error::Input)?;
            self.record(&Event::new(self.engine.market.now(), symbol, Kind::Quote(quote)));
        }
        let Some(failure) = self.engine.gate.failure.take() else { return Ok(()) };
        if self.card_only {
            self.sync();
            return Err(Error::failure("the card has failed, and --backend allows no other", failure));
        }
        self.witness.log.error(
            "card",
            &format!("THE CARD HAS FAILED; software now answers, with the locks intact: {failure}"),
        );
        // Its feed has gone with it.
        if self.engine.gate.has_securities() { self.take("", Kind::Gap) } else { Ok(()) }
    }
}
