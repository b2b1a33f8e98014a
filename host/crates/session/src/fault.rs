//! Why the gateway ends a connection. No fault of a disk, of the feed or of one message is among these.

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("the {0} sent bytes that are not iLink frames")]
    OutOfStep(&'static str),
    #[error("the session's numbering is not known, since {0}; negotiate a new UUID")]
    NumberingLost(String),
    #[error("a newer connection has established this session")]
    Displaced,
}
