//! What a blotter says has become of its orders, which the firm's own limits need.

use super::Blotter;
use super::columns::{FILLED, STATUS};
use crate::input::Context;
use crate::input::table::ABSENT;
use crate::input::table::records::Stamp;
use crate::input::table::words::order_id;
use limitgate_engine::{Event, FirmNews, Id, Kind, Outcome, Sent};
use limitgate_records::Result;

/// A word is in lower case, with only its letters and digits.
fn has_ended(word: &str) -> bool {
    ["cancel", "reject", "expire", "doneforday"].iter().any(|part| word.contains(part))
        && !word.contains("pending")
}

fn is_filled(status: &str) -> bool {
    matches!(status, "filled" | "complete" | "completed" | "executed")
}

impl Blotter {
    fn outcome(&self, outcome: Outcome) -> Kind {
        Kind::Firm(
            FirmNews::Outcome { account: self.records.table.text(self.account).into(), outcome }.into(),
        )
    }

    /// Takes a row that is the exchange's own word that an order has ended or has been replaced.
    pub(super) fn answer(
        &mut self,
        stamp: Stamp,
        outcomes: &mut Vec<Event>,
        context: &mut Context,
    ) -> Result<()> {
        let (words, Stamp::At(time)) = ([self.action, self.reported].map(|column| self.word(column)), stamp)
        else {
            return Ok(());
        };
        let says = |options: &[&str]| words.iter().any(|word| options.contains(&word.as_str()));
        let left = if says(&["canceled", "cancelled", "rejected", "expired"])
            || matches!(words[1].as_str(), "4" | "8" | "c")
        {
            0
        } else if says(&["replaced", "modified"]) || words[1] == "5" {
            let Ok((_, qty)) = self.side_and_size() else { return Ok(()) };
            qty
        } else {
            return Ok(());
        };
        let event = self.records.event(time, "", self.outcome(Outcome::Leaves(left)), context)?;
        outcomes.push(Event { id: order_id(self.records.table.row.cell(self.id)), ..event });
        Ok(())
    }

    /// Takes an order's own columns for its status and its fills, as of the order's time.
    pub(super) fn with_status(&mut self, mut event: Event, outcomes: &mut Vec<Event>) -> Result<Event> {
        let [status, filled] =
            [STATUS, FILLED].map(|names| self.records.table.header.find(names).unwrap_or(ABSENT));
        let (Kind::Order { side, price, qty, .. }, word) = (&event.kind, self.word(status)) else {
            return Ok(event);
        };
        let stated =
            (!self.word(filled).is_empty()).then(|| self.records.table.signed(filled)).transpose()?;
        let stated = stated.map(|size| {
            u32::try_from(size.abs())
                .map_err(|_| self.records.table.cell_fault(filled, "is not a number of contracts"))
        });
        let qty = stated.transpose()?.unwrap_or(if is_filled(&word) { *qty } else { 0 });
        let price = if qty == 0 {
            None
        } else {
            self.records.price(self.fill_price)?.filter(|price| price.nanos() != 0).or(*price)
        };
        let fill = (qty > 0).then(|| price.map(|price| Outcome::FilledInAll { side: *side, price, qty }));
        let fill = fill.map(|fill| {
            fill.ok_or_else(|| {
                self.records
                    .table
                    .fault("the order has filled, and no column says at what price; add one named fill price")
            })
        });
        let id = if event.id == Id::None {
            Id::Text(format!("line {}", self.records.table.line).into())
        } else {
            event.id.clone()
        };
        for outcome in fill
            .transpose()?
            .into_iter()
            .chain((has_ended(&word) || is_filled(&word)).then_some(Outcome::Leaves(0)))
        {
            outcomes.push(Event { id: id.clone(), kind: self.outcome(outcome), ..event.clone() });
        }
        event.kind = event.kind.sent_as(Sent { first_id: id.text(), ..Sent::default() });
        Ok(event)
    }
}
