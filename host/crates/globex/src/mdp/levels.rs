//! The levels of a book, and the indicative opening price. The firm's own limits need these, and a card does not.

use super::framing::Message;
use crate::instrument::SecurityId;
use crate::units::{Places, WirePrice};
use limitgate_abi::mdp::*;
use limitgate_abi::schema::mdp as table;
use limitgate_gate::Side;

/// The most levels that the feed sends of any book.
const DEEPEST: usize = 10;
/// Tag 269, and with it tag 286.
const OPENING_PRICE: u8 = b'4';
const INDICATIVE: u8 = 5;

/// One side of a book, best first. A level is `None` if it is empty, or has not been heard of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Levels([Option<WirePrice>; DEEPEST]);

/// What an entry does to one side. The best level's place is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LevelChange {
    Insert(u8, Option<WirePrice>),
    Set(u8, Option<WirePrice>),
    Delete(u8),
    Clear,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Detail {
    Level(Side, LevelChange),
    /// `None` withdraws it.
    Indicative(Option<WirePrice>),
    Snapshot(Box<BookSnapshot>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct BookSnapshot {
    /// The last packet of the incremental feed that it takes account of.
    pub as_of_packet: u32,
    /// By side.
    pub sides: [Levels; 2],
    pub indicative: Option<WirePrice>,
}

impl LevelChange {
    pub fn is_of_the_best(self) -> bool {
        matches!(self, Self::Insert(0, _) | Self::Set(0, _) | Self::Delete(0) | Self::Clear)
    }
}

impl Levels {
    pub fn best(&self) -> Option<WirePrice> {
        self.0[0]
    }

    /// `depth` is how many levels the feed keeps up to date, or zero if that is not known. A level that is pushed
    /// past those is dropped, since nothing more will be said of it.
    #[inline]
    pub fn apply(&mut self, change: LevelChange, depth: u8) {
        let depth = if depth == 0 { DEEPEST } else { DEEPEST.min(depth.into()) };
        let levels = &mut self.0[..depth];
        match change {
            LevelChange::Insert(place, price) if usize::from(place) < depth => {
                levels[place.into()..].rotate_right(1);
                levels[usize::from(place)] = price;
            }
            LevelChange::Set(place, price) if usize::from(place) < depth => {
                levels[usize::from(place)] = price
            }
            LevelChange::Delete(place) if usize::from(place) < depth => {
                levels[usize::from(place)] = None;
                levels[place.into()..].rotate_left(1);
            }
            LevelChange::Clear => levels.fill(None),
            _ => {}
        }
    }

    /// After a gap, any level may have gone.
    pub fn forget_all_but_the_best(&mut self) {
        self.0[1..].fill(None);
    }
}

fn side_of(entry_type: u8) -> Option<Side> {
    match usize::from(entry_type) {
        BID => Some(Side::Buy),
        OFFER => Some(Side::Sell),
        _ => None,
    }
}

/// Of an entry of a book update. `None` for an implied one.
#[inline]
pub(super) fn of_entry(entry: &[u8], places: Places) -> Option<(SecurityId, Detail)> {
    use table::book::md_entries::*;
    let price = WirePrice::with_places(MD_ENTRY_PX.get(entry), places);
    let place = MD_PRICE_LEVEL.get(entry).wrapping_sub(1);
    let change = match usize::from(MD_UPDATE_ACTION.get(entry)) {
        NEW => LevelChange::Insert(place, price),
        CHANGE | OVERLAY => LevelChange::Set(place, price),
        DELETE => LevelChange::Delete(place),
        DELETE_THRU => LevelChange::Clear,
        _ => return None,
    };
    Some((SECURITY_ID.get(entry), Detail::Level(side_of(MD_ENTRY_TYPE.get(entry))?, change)))
}

/// Gives `out` each indicative opening price in a message of a session's statistics.
pub(super) fn of_statistics(message: &Message, out: &mut impl FnMut(SecurityId, Detail)) -> Option<()> {
    use table::session_statistics::{EARLIER_TEMPLATE, TEMPLATE, md_entries::*};
    let places = match u16::try_from(message.template?).ok()? {
        TEMPLATE => Places::Nine,
        EARLIER_TEMPLATE => Places::Seven,
        _ => return None,
    };
    for entry in message.groups(ROOT_BLOCK)?.next(MD_ENTRY_TYPE.end(), MD_ENTRY_TYPE.end())? {
        if MD_ENTRY_TYPE.get(entry) == OPENING_PRICE && OPEN_CLOSE_SETTL_FLAG.get(entry) == INDICATIVE {
            let stands = usize::from(MD_UPDATE_ACTION.get(entry)) != DELETE;
            let price = WirePrice::with_places(MD_ENTRY_PX.get(entry), places).filter(|_| stands);
            out(SECURITY_ID.get(entry), Detail::Indicative(price));
        }
    }
    Some(())
}

pub(super) fn of_snapshot(message: &Message, places: Places) -> Option<(SecurityId, Detail)> {
    use table::snapshot::{self as root, md_entries::*};
    let as_of_packet = root::LAST_MSG_SEQ_NUM_PROCESSED.get(message.body);
    let mut book = BookSnapshot { as_of_packet, ..BookSnapshot::default() };
    for entry in
        message.groups(root::LOW_LIMIT_PRICE.end())?.next(MD_ENTRY_TYPE.end(), MD_ENTRY_TYPE.end())?
    {
        let price = WirePrice::with_places(MD_ENTRY_PX.get(entry), places);
        if let Some(side) = side_of(MD_ENTRY_TYPE.get(entry)) {
            book.sides[side as usize]
                .apply(LevelChange::Set(MD_PRICE_LEVEL.get(entry).wrapping_sub(1), price), 0);
        } else if MD_ENTRY_TYPE.get(entry) == OPENING_PRICE && OPEN_CLOSE_SETTL_FLAG.get(entry) == INDICATIVE
        {
            book.indicative = price;
        }
    }
    Some((root::SECURITY_ID.get(message.body), Detail::Snapshot(book.into())))
}
