//! What a blotter says has become of its orders, which the firm's own limits need.

use super::Blotter;
use crate::input::Context;
use crate::input::table::ABSENT;
use crate::input::table::records::Stamp;
use crate::input::table::words::order_id;
use limitgate_engine::{Event, FirmNews, Id, Kind, Outcome, ReportedFill, Sent};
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

    /// Whether the row's status says that its order has had no fill.
    pub(super) fn is_unfilled(&self) -> bool {
        let status = self.word(self.status);
        let is_working =
            matches!(status.as_str(), "working" | "new" | "open" | "submitted" | "accepted" | "pending");
        (has_ended(&status) || is_working) && self.word(self.filled).trim_matches('0').is_empty()
    }

    /// How much of an order of this size has filled. With no status, a price to have filled at shows that all has.
    fn filled_size(&mut self, qty: u32) -> Result<u32> {
        if !self.word(self.filled).is_empty() {
            let size = self.records.table.signed(self.filled)?.abs();
            return u32::try_from(size)
                .map_err(|_| self.records.table.cell_fault(self.filled, "is not a number of contracts"));
        }
        let has_fill_price = !self.word(self.fill_price).trim_matches('0').is_empty();
        let has_rows_of_reports = self.reported != ABSENT || ![ABSENT, self.side].contains(&self.action);
        let is_shown =
            self.status == ABSENT && self.filled == ABSENT && !has_rows_of_reports && has_fill_price;
        Ok(if is_shown || is_filled(&self.word(self.status)) { qty } else { 0 })
    }

    /// Takes an order's own columns for its status and its fills. Each is as of its own time, if the row has that.
    pub(super) fn with_status(
        &mut self,
        mut event: Event,
        outcomes: &mut Vec<Event>,
        context: &Context,
    ) -> Result<Event> {
        let Kind::Order { side, qty, .. } = event.kind else { return Ok(event) };
        let status = self.word(self.status);
        let id = match event.id {
            Id::None => Id::Text(format!("line {}", self.records.table.line).into()),
            ref own => own.clone(),
        };
        let ended_at = self.records.time_in(self.end_time)?;
        let mut time = event.time;
        let filled = self.filled_size(qty)?;
        if filled > 0 {
            let price = self.price_of_fill(context.symbols.name(event.symbol), context)?;
            let cause = "the order has filled, and no column says at what price; name it with --column fillprice=NAME";
            let price = price.ok_or_else(|| self.records.table.fault(cause))?;
            time = time.max(self.records.time_in(self.fill_time)?.or(ended_at).unwrap_or(time));
            let fill = ReportedFill { is_total: true, ..ReportedFill::new(side, price, filled) };
            outcomes.push(Event {
                time,
                id: id.clone(),
                kind: self.outcome(Outcome::Fill(fill)),
                ..event.clone()
            });
        }
        if has_ended(&status) || is_filled(&status) {
            time = time.max(ended_at.filter(|_| filled < qty).unwrap_or(time));
            outcomes.push(Event {
                time,
                id: id.clone(),
                kind: self.outcome(Outcome::Leaves(0)),
                ..event.clone()
            });
        }
        event.kind = event.kind.sent_as(Sent { first_id: id.text(), ..Sent::default() });
        Ok(event)
    }
}
