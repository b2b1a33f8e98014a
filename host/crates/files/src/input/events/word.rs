//! The words of the `event` column.

pub const EVENTS: &str = "order, replace, cancel, trade, fill, quote, settle, index, fixing, list, nyse_halt, nyse_resume, declare, band, status, watch, unwatch, restore, kill, reduce_only, release, pull, leaves, position or clock";

#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Order,
    Replace,
    Cancel,
    Trade,
    Fill,
    Quote,
    Settle,
    Index,
    Fixing,
    List,
    NyseHalt,
    NyseResume,
    Declare,
    Band,
    Status,
    Watch,
    Unwatch,
    Restore,
    Kill,
    ReduceOnly,
    Release,
    ReleaseToReduce,
    Pull,
    Leaves,
    Position,
    Clock,
}

#[inline]
pub fn word(text: &[u8]) -> Option<Word> {
    Some(match text {
        b"order" => Word::Order,
        b"replace" => Word::Replace,
        b"cancel" => Word::Cancel,
        b"trade" => Word::Trade,
        b"fill" => Word::Fill,
        b"quote" => Word::Quote,
        b"settle" => Word::Settle,
        b"index" => Word::Index,
        b"fixing" => Word::Fixing,
        b"list" => Word::List,
        b"nysehalt" => Word::NyseHalt,
        b"nyseresume" => Word::NyseResume,
        b"declare" => Word::Declare,
        b"band" => Word::Band,
        b"status" => Word::Status,
        b"watch" => Word::Watch,
        b"unwatch" => Word::Unwatch,
        b"kill" => Word::Kill,
        b"reduceonly" => Word::ReduceOnly,
        b"release" => Word::Release,
        b"releasetoreduce" => Word::ReleaseToReduce,
        b"restore" => Word::Restore,
        b"pull" => Word::Pull,
        b"leaves" => Word::Leaves,
        b"position" => Word::Position,
        // The audit trail has these.
        b"clock" | b"reload" | b"positions" | b"loss" | b"traded" => Word::Clock,
        _ => return None,
    })
}
