//! The levels of each book that the feed sends.

use foldhash::HashMap;
use limitgate_globex::SecurityId;
use limitgate_globex::mdp::Levels;

#[derive(Default)]
pub struct Book {
    /// By side.
    pub sides: [Levels; 2],
    /// How many levels the feed sends, once its definition has said.
    pub depth: u8,
}

pub type Books = HashMap<SecurityId, Book>;
