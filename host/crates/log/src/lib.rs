//! The server's one log: a ring of records in shared memory, and the file that they are moved to. It knows
//! nothing of what a record means, and has no thread and no clock.
//!
//! Any thread [appends](Log::append) a record without waiting, and from that moment the record outlasts the
//! process. Each reader follows the [`Log`] with a [`Cursor`] of its own. One of them copies records to a
//! [`LogFile`], where each has a checksum.
//!
//! ```
//! use limitgate_log::{Log, Share, Topic, Topics};
//!
//! let log = Log::in_memory(1 << 10);
//! let mut cursor = log.end();
//! assert!(log.append(Topic::new(1), b"hello", Share::ALL));
//!
//! let mut read = Vec::new();
//! log.read(&mut cursor, log.end(), Topics::ALL, |record| read.push(record.bytes.to_vec()));
//! assert_eq!(read, [b"hello"]);
//! log.release(cursor);
//! ```
//!
//! This is a part of `limitgate`, and its interface may change in any release.

mod file;
mod frame;
mod log;
mod prefetch;
mod record;
mod ring;

pub use file::{Disk, Found, LogFile, OpenError};
pub use frame::{Entry, entries, write_frame};
pub use log::{Cursor, Log};
pub use record::{Record, Topic, Topics};
pub use ring::{HEADER_WORDS, Memory, Note, Share, Unsound};
