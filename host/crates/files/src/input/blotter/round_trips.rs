//! A table whose rows are round trips, each with the fill that opened it and the one that closed it.

use super::columns::{ID, QTY, SIDE};
use crate::input::Context;
use crate::input::source::unsorted;
use crate::input::table::contract::{ACCOUNT, ContractColumns};
use crate::input::table::records::Records;
use crate::input::table::words::{contracts, order_id, position_side};
use crate::input::table::{ABSENT, Header, Table};
use limitgate_engine::{Event, Kind};
use limitgate_gate::Side;
use limitgate_records::Result;

/// The names of the price and of the time of one of a row's two fills.
struct Names {
    price: &'static [&'static str],
    time: &'static [&'static str],
}

const ENTRY_AND_EXIT: [Names; 2] = [
    Names {
        price: &["entryprice", "openprice", "avgentryprice", "entrypx"],
        time: &["entrytime", "enteredat", "opentime", "entrydatetime", "openedat"],
    },
    Names {
        price: &["exitprice", "closeprice", "avgexitprice", "exitpx"],
        time: &["exittime", "exitedat", "closetime", "exitdatetime", "closedat"],
    },
];
const BUY_AND_SELL: [Names; 2] = [
    Names { price: &["buyprice"], time: &["boughttimestamp", "buytime"] },
    Names { price: &["sellprice"], time: &["soldtimestamp", "selltime"] },
];
/// The side of the position, which is that of its entry.
const DIRECTION: &[&str] = &["marketpos", "marketposition", "longshort", "tradetype", "type"];

fn has_all(header: &Header, ends: &[Names; 2]) -> bool {
    ends.iter().all(|end| header.find(end.price).and(header.find(end.time)).is_some())
        && header.find(QTY).is_some()
}

pub fn fits(header: &Header) -> bool {
    has_all(header, &ENTRY_AND_EXIT) || has_all(header, &BUY_AND_SELL)
}

#[derive(Clone, Copy)]
struct End {
    price: usize,
    time: usize,
}

struct RoundTrips {
    records: Records,
    contract: ContractColumns,
    ends: [End; 2],
    /// `None` if the first end is always the buy.
    direction: Option<usize>,
    qty: usize,
    account: usize,
    id: usize,
}

pub fn read(table: Table, context: &mut Context) -> Result<Vec<Event>> {
    let mut trips = RoundTrips::new(Records::new(table)?)?;
    let mut events = Vec::new();
    while trips.records.next()?.is_some() {
        for event in trips.fills(context)? {
            unsorted::push(&mut events, event).map_err(|cause| trips.records.table.fault(cause))?;
        }
    }
    trips.records.describe("a table of round trips", &["each row is two fills".into()], context);
    context.warnings.extend(trips.records.table.footer_warning());
    events.sort_by_key(|event| event.time);
    Ok(events)
}

impl RoundTrips {
    fn new(mut records: Records) -> Result<Self> {
        let has_entries = has_all(&records.table.header, &ENTRY_AND_EXIT);
        let names = if has_entries { &ENTRY_AND_EXIT } else { &BUY_AND_SELL };
        let column = |names: &[&str]| records.table.header.find(names).unwrap_or(ABSENT);
        let ends = names.each_ref().map(|end| End { price: column(end.price), time: column(end.time) });
        let direction = has_entries.then(|| records.column("side", &[SIDE, DIRECTION].concat()));
        if direction == Some(ABSENT) {
            return Err(records.table.fault("no column says long or short; name it with --column side=NAME"));
        }
        records.table.numeric = ends.map(|end| end.price).into();
        Ok(Self {
            contract: ContractColumns::find(&mut records),
            qty: records.column("qty", QTY),
            account: records.column("account", ACCOUNT),
            id: records.column("id", &[ID, &["tradenumber", "tradeid"]].concat()),
            ends,
            direction,
            records,
        })
    }

    /// A trade that is still open has only its first.
    fn fills(&mut self, context: &mut Context) -> Result<Vec<Event>> {
        let name = self.contract.name(&mut self.records)?;
        let qty = contracts(&mut self.records.table, self.qty)?.unsigned_abs();
        let first_side = match self.direction {
            Some(column) => position_side(&self.records.table, column)?
                .ok_or_else(|| self.records.table.cell_fault(column, "is not long or short"))?,
            None => Side::Buy,
        };
        let other_side = if first_side == Side::Buy { Side::Sell } else { Side::Buy };
        let mut events = Vec::new();
        for (end, side) in self.ends.into_iter().zip([first_side, other_side]) {
            let Some(time) = self.records.time_in(end.time)? else { continue };
            let price = self.records.price(end.price)?;
            let table = &self.records.table;
            let price = price
                .ok_or_else(|| table.cell_fault(end.price, "is empty, though its fill has a time; add it"))?;
            // An id may be only the row's number in its own file.
            let id = table.text(self.id);
            let fill_id = if id.is_empty() { id } else { format!("{id} {side:?} {}", time.0) };
            let kind = Kind::fill(Some(side), price, qty, &table.text(self.account), &fill_id);
            events.push(Event {
                id: order_id(table.row.cell(self.id)),
                ..self.records.event(time, &name, kind, context)?
            });
        }
        Ok(events)
    }
}
