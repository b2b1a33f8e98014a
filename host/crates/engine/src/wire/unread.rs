//! The kinds of message that are counted and not read.

use std::fmt::{self, Display};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unread {
    /// By its template, unless it is of another schema.
    Mdp(Option<usize>),
    Ilink(usize),
    IlinkCutOff,
    Unnamed,
    UnsoundLoop,
    NotMdp,
}

impl Display for Unread {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Mdp(Some(template)) => return write!(out, "MDP template {template}"),
            Self::Ilink(template) => return write!(out, "iLink template {template}"),
            Self::Mdp(None) => "MDP messages of another schema",
            Self::IlinkCutOff => "iLink bytes that are cut off",
            Self::Unnamed => "MDP entries of instruments with no name or no display factor",
            Self::UnsoundLoop => "unsound packets of snapshots or definitions",
            Self::NotMdp => "UDP datagrams that are not MDP",
        })
    }
}
