//! What every writer of a replay's rows has in common.

use super::file::Output;
use limitgate_engine::Batch;
use limitgate_market::Change;
use limitgate_records::Result;

pub trait Rows {
    fn judged(&mut self, _batch: &Batch) -> Result<()> {
        Ok(())
    }

    fn changed(&mut self, _change: &Change) -> Result<()> {
        Ok(())
    }

    /// There are no more rows. Returns their file, if they have one, to be put in its place.
    fn finish(self: Box<Self>) -> Result<Option<Output>>;
}
