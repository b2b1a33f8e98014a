//! Two sessions of one account trade against its limits on position, through cuts, stalls and crashes.
//!
//! The exchange's own position must never pass a limit, and at the end the gate must know exactly what the
//! exchange does: each position, what it cost, and each order that rests.

mod matcher;
mod strategy;

use crate::disk::Disk;
use crate::exchange::Exchange;
use crate::firm::{Fate, Firm};
use crate::gate::Gate;
use crate::link::Link;
use crate::terms::{FAR, LISTED, Outcome, require, trace};
use crate::world::Tally;
use fastrand::Rng;
use limitgate_gate::Verdict;
use limitgate_risk::Amount;
use matcher::Matcher;
use std::sync::Arc;
use std::time::Duration;
use strategy::Style;

const STEPS: usize = 80;
const MOST_IN_ALL: i64 = 12;
const MOST_IN_A_MONTH: i64 = 16;
const MULTIPLIER: i64 = 50;

#[derive(Default)]
struct Session {
    firm: Firm,
    exchange: Exchange<Matcher>,
    link: Option<Link>,
}

impl Session {
    fn cut(&mut self) {
        self.link = None;
        self.firm.disconnect();
        self.exchange.disconnect();
    }

    fn is_quiet(&self) -> bool {
        self.link.as_ref().is_some_and(Link::is_idle)
            && self.firm.is_settled()
            && self.firm.outbox.is_empty()
            && self.exchange.outbox.is_empty()
    }
}

pub struct Trading {
    rng: Rng,
    now: Duration,
    style: Style,
    /// How many months are traded. With two, so is their spread.
    months: usize,
    sessions: [Session; 2],
    disk: Arc<Disk>,
    gate: Gate,
    tally: Tally,
}

fn risk_file(style: Style) -> String {
    let is_strict = style == Style::Strict;
    format!(
        "version = 1\n[accounts.desk]\ndefault = true\nstrict_replaces = {is_strict}\n[accounts.desk.products.ES]\nmax_position = {MOST_IN_ALL}\nmax_contract_position = {MOST_IN_A_MONTH}\n"
    )
}

impl Trading {
    pub fn new(seed: u64) -> Outcome<Self> {
        let (mut rng, disk, now) = (Rng::with_seed(seed), Arc::<Disk>::default(), Duration::ZERO);
        let (style, mut sessions) =
            ([Style::Mitigated, Style::Strict, Style::Loose][rng.usize(..3)], <[Session; 2]>::default());
        for (session, name) in sessions.iter_mut().zip([b"ONE", b"TWO"]) {
            (session.firm.name, session.exchange.counts_next) = (*name, rng.u8(..4) != 0);
        }
        let gate = Gate::with_accounts(&disk, &risk_file(style), now)?;
        Ok(Self { months: rng.usize(1..3), rng, now, style, sessions, disk, gate, tally: Tally::default() })
    }

    pub fn run(mut self) -> Outcome<Tally> {
        for step in 0..STEPS {
            self.now += Duration::from_micros(self.rng.u64(1..4000));
            self.step().and_then(|()| self.turn(true)).map_err(|broken| format!("step {step}: {broken}"))?;
        }
        self.settle().and_then(|()| self.compare()).map_err(|broken| format!("at the end: {broken}"))?;
        for Session { exchange, .. } in &self.sessions {
            self.tally.crossed_replaces += exchange.book.crossed_replaces;
            self.tally.busts += exchange.book.busts;
        }
        Ok(self.tally)
    }

    fn step(&mut self) -> Outcome {
        let (place, choice) = (self.rng.usize(..2), self.rng.u8(..100));
        trace(|| format!("{:>12?} session {place}, step {choice}", self.now));
        let (session, rng) = (&mut self.sessions[place], &mut self.rng);
        let reports = match choice {
            0..50 if session.firm.can_send() => {
                (0..rng.u8(1..3)).for_each(|_| {
                    strategy::send(
                        &mut session.firm,
                        &session.exchange.book,
                        self.style,
                        self.months,
                        self.now,
                        rng,
                    )
                });
                // A fill now crosses whatever the firm has just sent.
                if rng.u8(..3) == 0 { session.exchange.book.fill(rng) } else { Vec::new() }
            }
            50..75 => session.exchange.book.fill(rng),
            75..78 => session.exchange.book.undo_a_fill(rng),
            78..82 if session.firm.can_send() => {
                session.firm.ask_for_old(rng);
                Vec::new()
            }
            82..90 => {
                session.link.iter_mut().for_each(|link| link.is_stalled = [(); 2].map(|()| rng.u8(..3) == 0));
                Vec::new()
            }
            90..95 => {
                session.firm.resends = rng.u8(..4) != 0;
                session.cut();
                Vec::new()
            }
            95..97 => return self.crash(place),
            _ => Vec::new(),
        };
        session.exchange.send(reports);
        self.check_limits()
    }

    fn read(&mut self, place: usize, is_rough: bool) -> Outcome {
        let Session { firm, exchange, link } = &mut self.sessions[place];
        let link = link.get_or_insert_with(|| {
            firm.connect();
            Link::new(self.gate.relay(format!("segment-{place}")))
        });
        link.read(firm, exchange, self.now, is_rough.then_some(&mut self.rng))
            .map_err(|fault| format!("the gate has closed a connection: {fault}"))?;
        for (id, verdict) in std::mem::take(&mut link.relay.judge.verdicts) {
            trace(|| format!("    {id} is answered {verdict:?}"));
            self.tally.at_a_limit += u64::from(verdict == Verdict::Position);
            require(
                matches!(verdict, Verdict::Accept | Verdict::Position | Verdict::UnknownPosition),
                || format!("{id} is answered {verdict:?}"),
            )?;
        }
        Ok(())
    }

    fn turn(&mut self, is_rough: bool) -> Outcome {
        for place in 0..self.sessions.len() {
            self.read(place, is_rough)?;
            let Session { firm, exchange, link } = &mut self.sessions[place];
            link.as_mut().map_or(Ok(()), |link| {
                link.write(firm, exchange, self.now, is_rough.then_some(&mut self.rng))
            })?;
            self.disk.contents().last_write = None;
            exchange.take_turn(self.now).and_then(|()| firm.take_turn(self.now))?;
        }
        self.check_limits()
    }

    /// The gate dies in the middle of a turn, and starts again from its files.
    fn crash(&mut self, place: usize) -> Outcome {
        self.read(place, true)?;
        self.disk.contents().crash(&mut self.rng);
        self.sessions.iter_mut().for_each(Session::cut);
        self.gate = Gate::with_accounts(&self.disk, &risk_file(self.style), self.now)?;
        self.disk.contents().last_write = None;
        self.tally.crashes += 1;
        Ok(())
    }

    fn settle(&mut self) -> Outcome {
        self.sessions
            .iter_mut()
            .flat_map(|session| &mut session.link)
            .for_each(|link| link.is_stalled = [false; 2]);
        for _ in 0..200 {
            self.now += Duration::from_millis(5);
            self.turn(false)?;
            if self.sessions.iter().all(Session::is_quiet) {
                return Ok(());
            }
        }
        Err("a session never comes to rest".into())
    }

    fn sum(&self, of: impl Fn(&Matcher) -> i64) -> i64 {
        self.sessions.iter().map(|session| of(&session.exchange.book)).sum()
    }

    /// What rests could all fill at any moment, so it is held to the limits too. No gate can stop a bust from
    /// moving a position, so each loosens them by its size.
    fn check_limits(&self) -> Outcome {
        let slack =
            if self.style == Style::Loose { i64::from(u32::MAX) } else { self.sum(|book| book.undone) };
        // An order that reduces one month is never refused, though it may add to the sum over two.
        let in_all = if self.months == 1 { MOST_IN_ALL } else { 2 * MOST_IN_A_MONTH };
        for (months, most) in [
            (&[LISTED[0].id, FAR.0][..], in_all),
            (&[LISTED[0].id], MOST_IN_A_MONTH),
            (&[FAR.0], MOST_IN_A_MONTH),
        ] {
            for sign in [1, -1] {
                let worst = self.sum(|book| book.worst(months, sign));
                require(worst <= most + slack, || {
                    format!(
                        "the exchange's worst case in {months:?} is {worst}, over {most} and {slack} for busts"
                    )
                })?;
            }
        }
        Ok(())
    }

    fn compare(&self) -> Outcome {
        let mut risk = self.gate.accounts()?.hold();
        require(risk.usage(0).iter().all(|account| account.closed.is_none()), || {
            "the account is still closed".into()
        })?;
        let rows = risk.positions();
        for (id, symbol) in [(LISTED[0].id, LISTED[0].symbol), FAR] {
            let (position, cost) = (self.sum(|book| book.held(id).0), self.sum(|book| book.held(id).1));
            let row = rows.iter().find(|row| row.symbol == symbol).cloned().unwrap_or_default();
            let profit = Amount::whole(MULTIPLIER * (position * (row.price.nanos() / 1_000_000_000) - cost));
            require((row.qty.into(), row.profit.unwrap_or_default()) == (position, profit), || {
                format!(
                    "the exchange has {position} {symbol} with a profit of {profit}, and the gate has {row:?}"
                )
            })?;
        }
        let mut theirs: Vec<_> =
            self.sessions.iter().flat_map(|session| session.exchange.book.sizes()).collect();
        let mut ours: Vec<_> = risk.resting("").map(|order| order.qty).collect();
        [&mut theirs, &mut ours].into_iter().for_each(|sizes| sizes.sort_unstable());
        // The exchange never speaks of an order that was sent into a gap and then skipped, so it counts until the close.
        let has_skipped = self.sessions.iter().any(|session| {
            session.firm.asks.values().any(|(_, fate)| *fate != Fate::Sent && *fate != Fate::RefusedByGate)
        });
        let covers = ours.len() >= theirs.len()
            && ours.iter().rev().zip(theirs.iter().rev()).all(|(ours, theirs)| ours >= theirs);
        require(ours == theirs || (has_skipped && covers), || {
            format!(
                "{theirs:?} rest at the exchange, and the gate counts {:?}",
                risk.resting("").collect::<Vec<_>>()
            )
        })
    }
}
