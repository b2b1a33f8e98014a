//! Turns decoded messages into events.

use super::books::Books;
use super::instruments::{Instruments, Named};
use super::output::Output;
use super::unread::Unread;
use crate::error::Result;
use crate::event::{Id, Kind, Marking};
use compact_str::{CompactString, format_compact};
use foldhash::{HashMap, HashSet};
use limitgate_gate::{Price, Side, Verdict};
use limitgate_globex::mdp::{Phase, Reference, Scope, Top, Update};
use limitgate_globex::{Directory, DisplayFactor, SecurityId};
use limitgate_market::{DatedReference, GroupStatus, News, Points};
use std::mem::discriminant;

pub struct Updates {
    pub instruments: Instruments,
    /// The latest update of each kind for the ids that have no name or no factor yet.
    held: HashMap<SecurityId, Vec<Update>>,
    /// How many messages were not read, by what they were.
    pub unread: HashMap<Unread, u64>,
    pub warnings: Vec<String>,
    warned_of_a_name: bool,
    warned_of_a_factor: bool,
    /// Products' futures whose quotes could not be read, so that their locks are not known.
    pub unread_futures: HashSet<SecurityId>,
    /// The firm has limits of its own, which need every book's levels and the exchange's reports.
    pub serves_accounts: bool,
    pub(super) books: Books,
}

/// Whether the later update leaves nothing of the earlier one.
fn supersedes(later: &Update, earlier: &Update) -> bool {
    match (later, earlier) {
        (Update::Top { side, .. }, Update::Top { side: other, .. }) => side == other,
        (Update::Reference { reference, .. }, Update::Reference { reference: other, .. }) => {
            reference.is_fixing == other.is_fixing
        }
        _ => discriminant(later) == discriminant(earlier),
    }
}

#[inline]
fn best(side: Side, top: Top, factor: DisplayFactor) -> Option<Price> {
    match top {
        Top::At(price) => Some(factor.to_points(price)),
        Top::WorseThan(price) => {
            Some(Price::from_nanos(factor.to_points(price).nanos() + if side == Side::Buy { -1 } else { 1 }))
        }
        Top::Empty => None,
    }
}

fn status(phase: Phase) -> News {
    match phase {
        Phase::In(state) => News::Status(state),
        Phase::Opening => News::Opening,
    }
    .heard()
}

impl Updates {
    pub fn new(instruments: Instruments) -> Self {
        Self {
            instruments,
            held: Default::default(),
            unread: Default::default(),
            warnings: Vec::new(),
            warned_of_a_name: false,
            warned_of_a_factor: false,
            unread_futures: Default::default(),
            serves_accounts: false,
            books: Books::default(),
        }
    }

    #[inline]
    pub fn count_unread(&mut self, what: Unread) {
        *self.unread.entry(what).or_default() += 1;
    }

    /// The id's name and factor, or else a name to show and the reason that its prices cannot be read.
    pub(super) fn scale(
        &mut self,
        id: SecurityId,
        out: &mut Output,
    ) -> Result<Result<(Named, DisplayFactor), (CompactString, Verdict)>> {
        Ok(match self.instruments.find(id, out)? {
            Some(named) if let Some(factor) = named.instrument.factor => {
                self.instruments.remember(id, out.symbols.intern(named.name().as_bytes())?);
                Ok((named, factor))
            }
            Some(named) => {
                let name = CompactString::from(named.name());
                if !std::mem::replace(&mut self.warned_of_a_factor, true) {
                    let cure = "give its definition with --instruments, or a display_factor in the edition";
                    self.warnings.push(format!("{name} has no known display factor, nor may others, so its prices on the wire cannot be read; {cure}"));
                }
                Err((name, Verdict::UnknownUnits))
            }
            None => {
                self.warn_of_no_name(id);
                Err((format_compact!("#{id}"), Verdict::UnknownSymbol))
            }
        })
    }

    pub fn warn_of_no_name(&mut self, id: SecurityId) {
        if !std::mem::replace(&mut self.warned_of_a_name, true) {
            let cure = "give definitions with --instruments, or a watch event with the symbol and the id";
            self.warnings.push(format!("security id {id} has no name, nor may others; {cure}"));
        }
    }

    /// Takes any update but a snapshot or a fault, which concern the whole channel.
    #[inline(always)]
    pub fn mdp(&mut self, update: Update, out: &mut Output) -> Result<()> {
        match update {
            Update::Top { security, side, top }
                if let Some((symbol, factor, is_option)) = self.instruments.scaled(security) =>
            {
                if !is_option {
                    out.push_for(symbol, || Kind::Best { side, price: best(side, top, factor) });
                }
            }
            Update::Detail(security, detail) => return self.take_detail(security, detail, out),
            Update::Trade { security, price, qty }
                if let Some((symbol, factor, _)) = self.instruments.scaled(security) =>
            {
                out.push_for(symbol, || Kind::Trade { price: factor.to_points(price), qty })
            }
            Update::Unread { template } => self.count_unread(Unread::Mdp(template)),
            update => return self.rarer(update, out),
        }
        Ok(())
    }

    /// Takes an instrument's first quote or trade, and every other kind of update.
    #[inline(never)]
    fn rarer(&mut self, update: Update, out: &mut Output) -> Result<()> {
        match update {
            Update::Status { scope: Scope::Group { group, asset }, phase } => {
                let state = if let Phase::In(state) = phase { Some(state) } else { None };
                let status = GroupStatus {
                    group: group.text().unwrap_or_default().into(),
                    asset: asset.text().map(String::from),
                    state,
                };
                out.news("", News::GroupStatus(Box::new(status)))
            }
            Update::Status { scope: Scope::Security(id), phase } => match self.instruments.find(id, out)? {
                Some(named) => out.news(named.name(), status(phase)),
                None => self.hold(id, update),
            },
            Update::Trade { security, price, qty } => match self.scale(security, out)? {
                Ok((named, factor)) => {
                    out.push(named.name(), Id::None, Kind::Trade { price: factor.to_points(price), qty })
                }
                Err((name, reason)) => out.push(&name, Id::None, Kind::RefusedTrade(reason)),
            },
            Update::Top { security, .. }
            | Update::Limits { security, .. }
            | Update::Reference { security, .. } => match self.scale(security, out)? {
                Ok((named, factor)) => self.priced(update, &named, factor, out),
                Err((name, _)) => {
                    if matches!(update, Update::Top { .. }) && self.instruments.is_listed_future(&name) {
                        self.unread_futures.insert(security);
                    }
                    self.hold(security, update)
                }
            },
            Update::Definition(instrument) => {
                let id = instrument.id;
                let was_sent = self.instruments.define(*instrument, self.held.contains_key(&id), out)?;
                if was_sent { self.release(id, out) } else { Ok(()) }
            }
            Update::Detail(..) | Update::Snapshot(_) | Update::Fault | Update::Unread { .. } => Ok(()),
        }
    }

    /// No option has a lock or a reference, and the rules give it no limits.
    fn priced(&self, update: Update, named: &Named, factor: DisplayFactor, out: &mut Output) -> Result<()> {
        match update {
            Update::Limits { low, high, .. } if !named.is_option || self.instruments.feed_decides() => {
                let limits = factor.limits(low, high);
                out.news(named.name(), News::Band { low: Some(limits.low), high: Some(limits.high) }.heard())
            }
            Update::Reference { reference: Reference { is_fixing: false, price, date }, .. }
                if self.serves_accounts && !self.instruments.is_listed_future(named.name()) =>
            {
                let settlement = Marking::Settlement(factor.to_points(price), Some(date));
                out.push(named.name(), Id::None, Kind::Marking(settlement))
            }
            _ if named.is_option => Ok(()),
            Update::Top { side, top, .. } => {
                out.push(named.name(), Id::None, Kind::Best { side, price: best(side, top, factor) })
            }
            Update::Reference { reference: Reference { is_fixing, price, date }, .. } => {
                match Points::try_from(factor.to_points(price)) {
                    Ok(price) => {
                        out.news(named.name(), News::Dated(DatedReference { is_fixing, price, date }))
                    }
                    Err(_) => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    fn hold(&mut self, id: SecurityId, update: Update) -> Result<()> {
        self.count_unread(Unread::Unnamed);
        if self.held.len() < Directory::CAPACITY {
            let held = self.held.entry(id).or_default();
            held.retain(|earlier| !supersedes(&update, earlier));
            held.push(update);
        }
        Ok(())
    }

    /// Takes what was held for an id that has just been named.
    pub fn release(&mut self, id: SecurityId, out: &mut Output) -> Result<()> {
        self.unread_futures.remove(&id);
        self.held.remove(&id).into_iter().flatten().try_for_each(|update| self.mdp(update, out))?;
        [Side::Buy, Side::Sell].into_iter().try_for_each(|side| self.tell_best(id, side, out))
    }
}
