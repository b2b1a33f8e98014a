//! A replay as one page that needs no network and runs no script.
//!
//! `recorder` keeps a bounded record of each trade date as the replay runs. `page` lays the record out, with
//! a picture from `price_chart` for each contract and one from `position_chart` for each account.

mod accounts;
mod axis;
mod day;
mod marks;
mod page;
mod position_chart;
mod price_chart;
mod recorder;
mod track;

pub use day::TradeDate;
pub use page::page;
pub use recorder::Report;
