//! One seed's run: random steps and faults, then a calm in which everything must come right.

use crate::firm::Fate;
use crate::gate::Gate;
use crate::judge::Note;
use crate::link::Link;
use crate::market::Market;
use crate::orders::Kind;
use crate::storage::Machine;
use crate::tally::Tally;
use crate::terms::{LISTED, LOWEST_LIMIT, Outcome, require, trace};
use fastrand::Rng;
use limitgate_session::Fault;
use std::time::Duration;

/// Most runs are short, since most faults show within a few steps. One in twenty is long.
const SHORT_RUN: usize = 60;
const LONG_RUN: usize = 400;
const ORDERS: [Kind; 14] = {
    use Kind::*;
    [
        Limit,
        Limit,
        Limit,
        Limit,
        Market,
        Stop,
        Replace,
        Quote,
        Quote,
        Cross,
        Cancel,
        Cancel,
        QuoteCancel,
        Unknown,
    ]
};

pub struct World {
    rng: Rng,
    now: Duration,
    markets: [Market; 2],
    machine: Machine,
    gate: Gate,
    is_killed: bool,
    has_references: bool,
    /// A trade reopens a future with its last limits, so a run has either trades or limits that move.
    has_trades: bool,
    /// A crash has lost a session's records, so the gate may refuse to establish that session.
    has_lost_records: bool,
    tally: Tally,
}

impl World {
    pub fn new(seed: u64) -> Outcome<Self> {
        let mut rng = Rng::with_seed(seed);
        let mut markets = LISTED.each_ref().map(|listed| Market::new(listed, rng.u8(..5) != 0));
        for market in &mut markets {
            market.exchange.counts_next = rng.u8(..4) != 0;
        }
        let machine = Machine::new();
        let has_references = rng.bool();
        Ok(Self {
            now: Duration::ZERO,
            markets,
            gate: Gate::start(&machine, has_references, false, Duration::ZERO)?,
            machine,
            is_killed: false,
            has_references,
            has_trades: rng.u8(..3) == 0,
            has_lost_records: false,
            tally: Tally::default(),
            rng,
        })
    }

    pub fn run(mut self) -> Outcome<Tally> {
        for place in 0..self.markets.len() {
            self.recover_feed(place)?;
        }
        for step in 0..if self.rng.u8(..20) == 0 { LONG_RUN } else { SHORT_RUN } {
            self.now += Duration::from_micros(self.rng.u64(1..4000));
            self.step().and_then(|()| self.turn(true)).map_err(|broken| format!("step {step}: {broken}"))?;
        }
        self.calm().map_err(|broken| format!("at the end: {broken}"))?;
        for Market { firm, exchange, .. } in &self.markets {
            let count = |wanted: Fate| firm.asks.values().filter(|(_, fate)| *fate == wanted).count() as u64;
            self.tally.refused += count(Fate::RefusedByGate);
            self.tally.skipped += count(Fate::Skipped);
            self.tally.applied += exchange.book.applied.len() as u64;
            self.tally.traded += exchange.book.traded;
        }
        Ok(self.tally)
    }

    fn note(&self, place: usize, what: &str) {
        trace(|| format!("{:>12?} {} {what}", self.now, LISTED[place].symbol));
    }

    fn step(&mut self) -> Outcome {
        let place = self.rng.usize(..2);
        let now = self.now;
        let choice = self.rng.u8(..200);
        let is_quiet = self.markets[place].is_quiet();
        let Market { listed, channel, firm, exchange, link, .. } = &mut self.markets[place];
        let rng = &mut self.rng;
        macro_rules! step {
            ($what:literal, $act:expr) => {{
                $act;
                $what
            }};
        }
        let what = match choice {
            0..80 if firm.can_send() => step!(
                "orders",
                for _ in 0..rng.u8(1..4) {
                    (rng.u8(..6) == 0).then(|| firm.send(Kind::Details, listed.id, now, rng));
                    firm.send(ORDERS[rng.usize(..ORDERS.len())], listed.id, now, rng);
                }
            ),
            80..84 if firm.can_send() => step!("the firm's heartbeat", firm.beat(now)),
            84..88 if firm.can_send() => step!("a request for old messages", firm.ask_for_old(rng)),
            88..91 if is_quiet => return self.send_garbled(place),
            91..100 => step!("a fill", {
                let fill = exchange.book.fill(rng);
                exchange.send(fill);
            }),
            100..104 => step!("the exchange's heartbeat", exchange.beat()),
            104..112 => step!("a halt or its end", channel.set_open(rng.u8(..3) != 0, now, rng)),
            112..122 if self.has_trades && channel.trading().is_open => {
                step!("a trade", channel.trade(now, rng))
            }
            112..122 if !self.has_trades => {
                step!("new limits", channel.set_low(LOWEST_LIMIT + rng.i64(0..20), now, rng))
            }
            122..128 => step!("the feed's heartbeat", channel.beat(now, rng)),
            128..138 => step!("a snapshot", channel.snapshot(rng.usize(..3), now)),
            138..142 => {
                step!("feeds go down or come up", channel.is_down = [(); 2].map(|()| rng.u8(..3) == 0))
            }
            142..148 => return self.recover_feed(place),
            148 => {
                step!("a packet from last week", self.gate.handle_packet(place, &channel.old_packet(), now)?)
            }
            149..155 => step!(
                "a stall or its end",
                link.iter_mut().for_each(|link| link.is_stalled = [(); 2].map(|()| rng.u8(..3) == 0))
            ),
            155..163 => step!("a cut", {
                firm.resends = rng.u8(..4) != 0;
                self.markets[place].cut();
            }),
            163..165 => return self.fail_over(place),
            165..167 => return self.crash(),
            167 => step!("the disk fills", self.machine.disk.contents().is_full = true),
            168..174 => step!("the disk has room", self.machine.disk.contents().is_full = false),
            174..178 => step!("a kill or a release", {
                self.is_killed = rng.u8(..4) == 0;
                self.gate.set_killed(self.is_killed, now)?;
            }),
            178 => return self.pass_time(),
            _ => return Ok(()),
        };
        self.note(place, what);
        Ok(())
    }

    /// Everything that is due happens. Unless `is_rough`, the network delivers all that waits.
    fn turn(&mut self, is_rough: bool) -> Outcome {
        self.deliver_packets()?;
        for place in 0..self.markets.len() {
            self.read(place, is_rough)?;
            let Market { firm, exchange, link, .. } = &mut self.markets[place];
            let now = self.now;
            let rng = is_rough.then_some(&mut self.rng);
            link.as_mut().map_or(Ok(()), |link| link.write(firm, exchange, now, rng))?;
            exchange.take_turn(now).and_then(|()| firm.take_turn(now))?;
        }
        self.gate.storage.work(&mut self.rng);
        Ok(())
    }

    fn deliver_packets(&mut self) -> Outcome {
        // A wait that is over ends before the packets that come after it are read.
        self.gate.publish(self.now)?;
        for (place, Market { channel, .. }) in self.markets.iter_mut().enumerate() {
            channel.beat_if_due(self.now, &mut self.rng);
            for packet in channel.arrivals(self.now).iter() {
                self.gate.handle_packet(place, packet, self.now)?;
            }
        }
        self.gate.publish(self.now)
    }

    /// The gate reads a market's connection, which the firm makes again if it is lost.
    fn read(&mut self, place: usize, is_rough: bool) -> Outcome {
        let market = &mut self.markets[place];
        let mut link = market.link.take().unwrap_or_else(|| {
            market.firm.connect();
            Link::new(self.gate.relay(market.upstream()))
        });
        let outcome =
            link.read(&mut market.firm, &mut market.exchange, self.now, is_rough.then_some(&mut self.rng));
        for note in std::mem::take(&mut link.relay.judge.notes) {
            let Note::Judged(judgement) = note else { continue };
            self.tally.in_sight += market.check_verdicts(&judgement, self.is_killed, self.now)?;
        }
        match outcome {
            Ok(()) => market.link = Some(link),
            Err(Fault::NumberingLost(_)) if self.has_lost_records => {
                market.firm.give_up_session();
                market.cut();
            }
            Err(fault) => return Err(format!("the gate has closed a connection: {fault}")),
        }
        Ok(())
    }

    /// Runs with no fault until both sessions have nothing on its way.
    fn settle(&mut self) -> Outcome {
        for link in self.markets.iter_mut().flat_map(|market| &mut market.link) {
            link.is_stalled = [false; 2];
        }
        for _ in 0..200 {
            self.now += Duration::from_millis(1);
            self.turn(false)?;
            if self.markets.iter().all(Market::is_quiet) {
                return Ok(());
            }
        }
        Err("a session never comes to rest".into())
    }

    /// An order that the exchange rejects as having used no number, so that the firm uses that again.
    fn send_garbled(&mut self, place: usize) -> Outcome {
        self.note(place, "a garbled order");
        self.settle()?;
        self.markets[place].firm.send(Kind::Garbled, LISTED[place].id, self.now, &mut self.rng);
        self.settle()
    }

    /// The feeds work, and a snapshot follows a quiet moment.
    fn recover_feed(&mut self, place: usize) -> Outcome {
        self.note(place, "the feed recovers");
        self.markets[place].channel.is_down = [false; 2];
        self.markets[place].channel.beat(self.now, &mut self.rng);
        for wait in [3, 11, 11] {
            self.now += Duration::from_millis(wait);
            self.turn(false)?;
        }
        self.markets[place].channel.snapshot(0, self.now);
        self.turn(false)
    }

    /// The other segment stays connected meanwhile, which is how the gate tells the two apart.
    fn fail_over(&mut self, place: usize) -> Outcome {
        self.note(place, "a failover");
        self.settle()?;
        let market = &mut self.markets[place];
        for _ in 0..self.rng.u8(..3) {
            market.firm.send(Kind::Limit, market.listed.id, self.now, &mut self.rng);
        }
        self.turn(true)?;
        self.markets[place].cut();
        self.markets[place].is_on_backup ^= true;
        self.tally.failovers += 1;
        self.settle()
    }

    /// The gate dies in the middle of a turn, and starts again from its files.
    fn crash(&mut self) -> Outcome {
        self.note(0, "a crash");
        let place = self.rng.usize(..2);
        self.deliver_packets().and_then(|()| self.read(place, true))?;
        self.has_lost_records |= self.gate.storage.die(&mut self.rng);
        for market in &mut self.markets {
            market.cut();
            market.channel.restart(self.now);
        }
        self.tally.crashes += 1;
        self.gate = Gate::start(&self.machine, self.has_references, self.is_killed, self.now)?;
        Ok(())
    }

    /// Forty seconds pass, in which a firm may send nothing but orders that are refused.
    fn pass_time(&mut self) -> Outcome {
        self.note(0, "forty seconds pass");
        let is_busy = self.rng.bool();
        for _ in 0..16 {
            self.settle()?;
            self.now += Duration::from_millis(2500);
            for Market { firm, listed, .. } in &mut self.markets {
                is_busy.then(|| firm.send(Kind::Hopeless, listed.id, self.now, &mut self.rng));
                firm.beat_if_due(self.now);
            }
        }
        Ok(())
    }

    fn calm(&mut self) -> Outcome {
        self.settle()?;
        for Market { firm, exchange, listed, .. } in &mut self.markets {
            firm.send(Kind::Cancel, listed.id, self.now, &mut self.rng);
            firm.beat(self.now);
            exchange.beat();
        }
        self.settle()?;
        require(self.markets.iter().all(|market| !market.exchange.book.applied.is_empty()), || {
            "the last cancel has not passed".into()
        })?;
        self.markets.iter().try_for_each(Market::check_books)
    }
}
