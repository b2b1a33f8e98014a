//! The record by which a start says that records before it are lost.

use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_engine::topics::LOSS;
use limitgate_log::{Entry, Topics};

#[derive(Clone, Copy, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub enum Loss {
    /// The machine stopped while the server ran, so its last records may not have reached the disk.
    End,
    /// Any number of records of the topics with these bits.
    Records(u8),
}

/// What an entry of the log says is missing.
pub struct Missing {
    pub topics: Topics,
    /// It is only one record.
    pub is_one: bool,
}

impl Missing {
    /// `None` for a sound record, and for the loss of an end.
    pub fn of(entry: &Entry) -> Option<Self> {
        let missing = match *entry {
            Entry::Damage { topics, is_one } => Self { topics, is_one },
            Entry::Record(record) if record.topic == LOSS => match borsh::from_slice(record.bytes) {
                Ok(Loss::End) => return None,
                Ok(Loss::Records(bits)) => Self { topics: Topics(bits), is_one: false },
                Err(_) => Self { topics: Topics::ALL, is_one: false },
            },
            Entry::Record(_) | Entry::Torn(_) => return None,
        };
        // What is missing may have told of a loss of any other.
        let may_be_of_a_loss = missing.topics.has(LOSS) && missing.topics != Topics::ALL;
        Some(if may_be_of_a_loss { Self { topics: Topics::ALL, is_one: false } } else { missing })
    }
}
