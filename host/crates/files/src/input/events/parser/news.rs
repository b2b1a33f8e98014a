//! The events that tell the market or an account something.

use super::{Events, Word};
use crate::input::table::simplified;
use crate::input::table::words::position_size;
use limitgate_engine::{FirmNews, Kind, Outcome};
use limitgate_gate::{Lock, Price, State};
use limitgate_market::News;
use limitgate_market::rulebook::Level;
use limitgate_records::Result;
use limitgate_risk::Switch;

impl Events {
    pub(super) fn account(&self) -> String {
        self.table.text(self.more[2])
    }

    /// With no risk file, a kill or a release is of the whole gate, whatever account it names.
    pub(super) fn of_account(&mut self, word: Word, has_accounts: bool) -> Result<Kind> {
        let account = self.account().into();
        if matches!(word, Word::Leaves | Word::Position) && self.table.row.cell(self.qty).is_empty() {
            return Err(self.missing("qty"));
        }
        let news = match word {
            Word::Leaves if self.table.row.cell(self.id).is_empty() => return Err(self.missing("id")),
            Word::Leaves => {
                FirmNews::Outcome { account, outcome: Outcome::Leaves(self.count(self.qty, 0)?.unwrap_or(0)) }
            }
            Word::Position => {
                let qty = position_size(&mut self.table, self.qty, self.side)?;
                let price = self.table.price(self.price)?.or((qty == 0).then_some(Price::from_nanos(0)));
                FirmNews::Position { account, qty, price: price.ok_or_else(|| self.missing("price"))? }
            }
            Word::Pull => FirmNews::Pull { account },
            Word::ReduceOnly => FirmNews::Switch { account, switch: Switch::ReduceOnly },
            Word::ReleaseToReduce if self.account().is_empty() => return Err(self.missing("account")),
            Word::ReleaseToReduce => FirmNews::Switch { account, switch: Switch::ReleaseToReduce },
            _ if !has_accounts || self.account().is_empty() => return Ok(Kind::Kill(word == Word::Kill)),
            Word::Kill => FirmNews::Switch { account, switch: Switch::Kill },
            _ => FirmNews::Switch { account, switch: Switch::Release },
        };
        Ok(Kind::Firm(news.into()))
    }

    pub(super) fn news(&mut self, word: Word) -> Result<News> {
        let state = simplified(self.table.row.cell(self.state));
        Ok(match word {
            Word::Settle => News::Settle(self.points()?),
            Word::Index => News::Index(self.points()?),
            Word::Fixing => News::Fixing(self.points()?),
            Word::List => News::List,
            Word::NyseHalt => {
                let level = self.count(self.level, 1)?.ok_or_else(|| self.missing("level"))?;
                let level = u8::try_from(level).ok().and_then(|level| Level::try_from(level).ok());
                News::NyseHalt(level.ok_or_else(|| self.table.cell_fault(self.level, "is not 1, 2 or 3"))?)
            }
            Word::NyseResume => News::NyseResume,
            Word::Declare => News::Declare(match state.as_str() {
                "auto" => None,
                "offered" | "bid" | "none" => Some(Lock { offered: state == "offered", bid: state == "bid" }),
                _ => return Err(self.table.cell_fault(self.state, "is none of offered, bid, none or auto")),
            }),
            Word::Band => match (self.optional(self.low)?, self.optional(self.high)?) {
                (None, None) => return Err(self.missing("low or high")),
                (Some(low), Some(high)) if low > high => {
                    return Err(self.table.cell_fault(self.low, "is above high; swap them"));
                }
                (low, high) => News::Band { low: low.or(Some(Price::MIN)), high: high.or(Some(Price::MAX)) },
            },
            Word::Status => {
                let found = State::ALL.into_iter().find(|known| known.name() == state);
                News::Status(found.ok_or_else(|| {
                    self.table.cell_fault(
                        self.state,
                        "is none of open, preopen, nocancel, halted, postclose or closed",
                    )
                })?)
            }
            _ => News::Restore,
        })
    }
}
