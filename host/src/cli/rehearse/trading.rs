//! The rehearsal's own firm.

use limitgate_gate::Side;
use limitgate_globex::encode::ilink::{cancel, new_order};
use limitgate_globex::ilink::{layout, padded};
use limitgate_rehearsal::day::{Action, DESKS, MAKER, Mistake};
use limitgate_rehearsal::{Answer, FUTURE, PUT, Trader, instruments, on_wire};
use std::io;
use std::net::SocketAddr;

/// A sender, and what it has done.
pub type Line = (&'static str, String);

pub struct Script {
    trader: Trader,
    gateway: SocketAddr,
    /// The exchange's id of the last order of the put, which never trades.
    resting: u64,
}

impl Script {
    pub fn connect(gateway: SocketAddr) -> io::Result<Self> {
        let mut trader = Trader::new(jiff::Timestamp::now().as_microsecond() as u64);
        trader.connect(gateway).map(|()| Self { trader, gateway, resting: 0 })
    }

    /// Sends an order, and returns its answer.
    fn order(
        &mut self,
        sender: &str,
        security: u32,
        side: Side,
        points: i64,
        qty: u32,
    ) -> io::Result<Answer> {
        let id = format!("order{}", self.trader.next_to_send());
        let mut frame = new_order(security, side, Some(on_wire(points)), qty, &id);
        layout::new_order::SENDER_ID.set(&mut frame, padded(sender));
        self.trader.send(frame)?;
        self.answer_to(&id)
    }

    /// Does something, and says who has and what came of it.
    pub fn act(&mut self, action: Action) -> io::Result<Line> {
        match action {
            Action::Order(side, security, points) => {
                let sender = if security == PUT { MAKER } else { DESKS[usize::from(side == Side::Buy)] };
                let answer = self.order(sender, security, side, points, 1)?;
                if security == PUT && answer.kind() == "accepted" {
                    self.resting = answer.order();
                }
                let symbol =
                    instruments().into_iter().find(|listed| listed.id == security).unwrap_or_default().symbol;
                let verb = if side == Side::Buy { "buys" } else { "sells" };
                Ok((sender, format!("{verb} {symbol} at {points}: {}", outcome(&answer))))
            }
            Action::Cancel => {
                let id = format!("order{}", self.trader.next_to_send());
                let mut frame = cancel(PUT, &id);
                layout::cancel::SENDER_ID.set(&mut frame, padded(MAKER));
                layout::cancel::ORDER_ID.set(&mut frame, self.resting);
                self.trader.send(frame)?;
                Ok((MAKER, format!("cancels its resting order: {}", outcome(&self.answer_to(&id)?))))
            }
            Action::Reconnect => {
                self.trader.connect(self.gateway)?;
                let (all, mut rejects) = (self.trader.numbers_received(), 0);
                self.trader.ask_again(all.clone())?;
                while !self.trader.misses_nothing() {
                    rejects += usize::from(self.trader.answer()?.kind() == "rejected");
                }
                let count = all.len();
                Ok((
                    "firm",
                    format!(
                        "reconnects, and is sent all {count} messages again, with the {rejects} rejects in place"
                    ),
                ))
            }
        }
    }

    /// Makes a mistake, and says who has and what came of it.
    pub fn blunder(&mut self, mistake: Mistake) -> io::Result<Vec<Line>> {
        let [first, second] = DESKS;
        Ok(match mistake {
            Mistake::SlippedFinger(qty, points) => {
                let answer = outcome(&self.order(first, FUTURE, Side::Sell, points, qty)?);
                vec![(first, format!("slips a finger, and sells {qty} ESM5 at {points}: {answer}"))]
            }
            Mistake::Runaway(count, points) => {
                let answers = (0..count).map(|_| self.order(MAKER, PUT, Side::Buy, points, 1));
                let answers = answers.collect::<io::Result<Vec<_>>>()?;
                let passed = answers.iter().filter(|answer| answer.kind() != "rejected").count();
                let last = answers.last().map(outcome).unwrap_or_default();
                vec![(
                    MAKER,
                    format!("runs away, and buys a put {count} times: {passed} pass, and the last is {last}"),
                )]
            }
            Mistake::Crowding(qty, points) => {
                let mut lines = Vec::new();
                for desk in DESKS {
                    let answer = outcome(&self.order(desk, FUTURE, Side::Buy, points, qty)?);
                    lines.push((desk, format!("buys {qty} ESM5 at {points}: {answer}")));
                }
                lines
            }
            Mistake::Crossing(points) => {
                let answer = outcome(&self.order(second, FUTURE, Side::Sell, points, 1)?);
                vec![(second, format!("sells ESM5 at {points}: {answer}"))]
            }
        })
    }

    /// A fill of an earlier order may come first.
    fn answer_to(&mut self, id: &str) -> io::Result<Answer> {
        loop {
            let answer = self.trader.answer()?;
            if answer.id() == id {
                return Ok(answer);
            }
        }
    }
}

fn outcome(answer: &Answer) -> String {
    if answer.kind() == "rejected" { format!("REJECTED {}", answer.text()) } else { answer.kind().into() }
}
