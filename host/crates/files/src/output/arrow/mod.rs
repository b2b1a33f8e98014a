//! A replay's rows as Arrow's record batches. Times are nanoseconds in Chicago's zone, and prices are decimals.

mod answers;
mod columns;
mod timeline;
mod verdicts;

pub use answers::Answers;
pub use columns::Sink;
pub use timeline::Timeline;
pub use verdicts::Verdicts;
