//! What a user lists of a card's cable.

use limitgate_driver::{Flows, Session};
use limitgate_market::channels::ChannelId;
use std::str::FromStr;

/// It is written `FIRM[:PORT]=EXCHANGE:PORT[/NAME]`.
#[derive(Clone, Debug)]
pub struct CardSession {
    pub flow: Session,
    /// The iLink session's id and the firm's, as a risk file has them. Empty if it is not given.
    pub name: String,
}

impl FromStr for CardSession {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (flow, name) = text.split_once('/').unwrap_or((text, ""));
        if name.len() > 8 || !name.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Err("after the / give the iLink session's id and the firm's, such as ABC123");
        }
        Ok(Self { flow: flow.parse()?, name: name.into() })
    }
}

#[derive(Clone)]
pub struct CableChoice {
    pub flows: Flows,
    /// Each of these is in the order of its places on the card.
    pub sessions: Vec<CardSession>,
    pub channels: Vec<ChannelId>,
}
