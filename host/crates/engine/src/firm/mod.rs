//! Joins the firm's own limits to the rest: to an engine's events, to a gateway's sessions, and to the log.

mod events;
pub mod facts;
mod judge;
mod prices;
mod row;
mod session;
mod shared;
mod terms;

pub use events::{Firm, FirmRow};
pub use judge::{Caller, MessageJudge, Settled, View};
pub use row::{LOG_IS_FULL, OBSERVED, Row, RowSender, RowTerms, has_room_for_orders};
pub use session::SessionRisk;
pub use shared::{LockedRisk, SharedRisk};
pub use terms::products;
