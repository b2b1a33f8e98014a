//! Joins the firm's own limits to the rest: to an engine's events, and to a gateway's sessions.

mod accounts;
mod events;
pub mod facts;
mod session;
mod terms;

pub use accounts::{Accounts, Held, LogWriter};
pub use events::{Firm, FirmRow};
pub use session::{Judging, SessionRisk};
pub use terms::products;
