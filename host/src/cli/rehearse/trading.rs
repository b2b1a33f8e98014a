//! The rehearsal's own trader.

use limitgate_gate::Side;
use limitgate_globex::encode::ilink::{cancel, new_order};
use limitgate_globex::ilink::layout;
use limitgate_rehearsal::day::{Action, Mistake};
use limitgate_rehearsal::{Answer, FUTURE, PUT, Trader, instruments, on_wire};
use std::io;
use std::net::SocketAddr;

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

    /// Does something, and says what came of it.
    pub fn act(&mut self, action: Action) -> io::Result<String> {
        let id = format!("order{}", self.trader.next_to_send());
        match action {
            Action::Order(side, security, points) => {
                self.trader.send(new_order(security, side, Some(on_wire(points)), 1, &id))?;
                let symbol =
                    instruments().into_iter().find(|listed| listed.id == security).unwrap_or_default().symbol;
                let answer = self.answer_to(&id)?;
                if security == PUT && answer.kind() == "accepted" {
                    self.resting = answer.order();
                }
                let outcome = outcome(&answer);
                Ok(format!(
                    "{} {symbol} at {points}: {outcome}",
                    if side == Side::Buy { "buys" } else { "sells" }
                ))
            }
            Action::Cancel => {
                let mut frame = cancel(PUT, &id);
                layout::cancel::ORDER_ID.set(&mut frame, self.resting);
                self.trader.send(frame)?;
                Ok(format!("cancels its resting order: {}", outcome(&self.answer_to(&id)?)))
            }
            Action::Reconnect => {
                self.trader.connect(self.gateway)?;
                let (all, mut rejects) = (self.trader.numbers_received(), 0);
                self.trader.ask_again(all.clone())?;
                while !self.trader.misses_nothing() {
                    rejects += usize::from(self.trader.answer()?.kind() == "rejected");
                }
                Ok(format!(
                    "reconnects, and is sent all {} messages again, with the {rejects} rejects in place",
                    all.len()
                ))
            }
        }
    }

    /// Makes a mistake, and says what came of it.
    pub fn blunder(&mut self, mistake: Mistake) -> io::Result<String> {
        let mut send = |security: u32, side: Side, points: i64, qty: u32| {
            let id = format!("order{}", self.trader.next_to_send());
            self.trader.send(new_order(security, side, Some(on_wire(points)), qty, &id))?;
            self.answer_to(&id)
        };
        match mistake {
            Mistake::SlippedFinger(qty, points) => Ok(format!(
                "slips a finger, and sells {qty} ESM5 at {points}: {}",
                outcome(&send(FUTURE, Side::Sell, points, qty)?)
            )),
            Mistake::Runaway(count, points) => {
                let answers =
                    (0..count).map(|_| send(PUT, Side::Buy, points, 1)).collect::<io::Result<Vec<_>>>()?;
                let passed = answers.iter().filter(|answer| answer.kind() != "rejected").count();
                Ok(format!(
                    "runs away, and buys a put {count} times: {passed} pass, and the last is {}",
                    answers.last().map(outcome).unwrap_or_default()
                ))
            }
        }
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
