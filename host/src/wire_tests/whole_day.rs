//! The demo's day with the market in charge, and every order and quote through the front ends.

use super::Wired;
use super::encode::*;
use crate::engine::{Batch, Engine, Observer};
use crate::error::Result;
use crate::gate::{CardGate, Gate, Quote, Report, order_record};
use crate::input::stream::Stream;
use crate::input::{Hints, Merge, limits};
use crate::market::{Change, Market};
use crate::rulebook::Rulebook;
use crate::{Entry, Order, Price, Slot, SoftwareGate, Verdict};
use limitgate_abi::{kind, priced};

struct OnTheWire {
    wire: Wired,
    card: CardGate,
    sequence: u32,
}

fn security(slot: Slot) -> u32 {
    42_000_000 + 977 * slot.index() as u32
}

impl Gate for OnTheWire {
    fn commit(&mut self, updates: &[(Slot, Entry)]) -> Result<()> {
        updates.iter().try_for_each(|&(slot, _)| self.card.bind(security(slot), slot))?;
        self.card.commit(updates)
    }

    fn quote(&mut self, slot: Slot, quote: Quote) -> Result<()> {
        let sides = [(false, quote.bid), (true, quote.ask)]
            .map(|(sell, price)| best(security(slot), sell, price.map(Price::nanos)));
        self.sequence += 1;
        self.wire
            .send(&[], &[packet(self.sequence, &[grouped(46, [self.sequence as usize % 8, 0], &sides)])]);
        Ok(())
    }

    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<()> {
        for (&asked, verdict) in orders.iter().zip(verdicts) {
            let (event, id) = (order_record(asked), security(asked.slot()));
            let price = if event.priced == priced::NONE as u64 { NULL } else { event.price as i64 };
            let frame = if event.kind == kind::CANCEL as u64 {
                cancel(id, "")
            } else {
                order(514, 116, id, event.sell, price, 1, "")
            };
            *verdict = Verdict::from_code(self.wire.send(&[frame], &[])[0].verdict as u64);
        }
        Ok(())
    }

    fn reports(&mut self, into: &mut Vec<Report>) -> Result<()> {
        self.card.reports(into)
    }
}

#[derive(Default, PartialEq)]
struct Record(Vec<Verdict>, Vec<Change>);

impl Observer for Record {
    fn judged(&mut self, batch: &Batch) -> Result<()> {
        self.0.extend(batch.verdicts);
        Ok(())
    }

    fn changed(&mut self, change: Change) -> Result<()> {
        self.1.push(change);
        Ok(())
    }

    fn warned(&mut self, warning: String) {
        panic!("{warning}");
    }
}

fn day(gate: impl Gate) -> Record {
    let (rulebook, hints, mut merge) =
        (Rulebook::new(Default::default()).unwrap(), Hints::default(), Merge::default());
    let [day, thresholds] = crate::cli::demo_files()
        .map(|(name, text)| Stream::new(name, Box::new(std::io::Cursor::new(text))).unwrap());
    let mut reader = limits::Reader::new(&rulebook, &hints);
    reader.read(thresholds).and(merge.add(day, &hints)).unwrap();
    let (mut events, mut chunk, mut record) = (Vec::new(), Vec::new(), Record::default());
    while merge.next(&mut chunk).unwrap() {
        events.extend(chunk.drain(..).filter(|event| event.kind.judged_as() != Some("trade")));
    }
    let market = Market::new(rulebook.clone(), reader.book, events[0].time).unwrap();
    Engine::new(market, gate).run(&events, &merge.context.symbols, &mut record).unwrap();
    record
}

#[test]
fn a_limit_down_day_through_the_front_ends_is_the_same_day() {
    let wire = Wired::default();
    let expected = day(SoftwareGate::default());
    assert!(
        expected.0.contains(&Verdict::Halted)
            && expected.0.contains(&Verdict::Queue)
            && expected.1.len() > 15
    );
    assert!(day(OnTheWire { card: wire.gate(), wire, sequence: 0 }) == expected);
}
