//! What each event does to a ledger. The same events always give the same ledger.

mod close;
mod dispatch;
mod doubts;
mod fills;
mod numbering;
mod operator;
mod orders;
mod origin;
mod plans;
mod quotes;
mod reload;
mod reports;
mod stakes;
mod succession;
