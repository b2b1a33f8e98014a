//! Each contract's market price and its mark, in billionths of a point.

use super::black;
use crate::contracts::Happening;
use crate::contracts::{self, CONTRACTS, ContractId, FAR, NANOS, NEAR, SPREAD};
use crate::terms::{EXPIRY, stamp};
use std::time::Duration;

const SECOND: Duration = Duration::from_secs(1);

/// An option's last price of its own, with its future's mark then.
#[derive(Clone, Copy)]
struct Basis {
    price: i64,
    future: i64,
    time: Duration,
    volatility: Option<f64>,
}

#[derive(Clone, Copy, Default)]
struct Contract {
    bid: Option<i64>,
    offer: Option<i64>,
    quoted_at: Option<Duration>,
    /// The near future's mark at that time.
    quoted_future: i64,
    last: Option<i64>,
    indicative: Option<i64>,
    /// A trade that its book has not yet made room for.
    outside: Option<(i64, Duration)>,
    mark: Option<i64>,
    has_traded: bool,
    basis: Option<Basis>,
}

pub struct Marks {
    all: [Contract; contracts::COUNT],
    is_open: bool,
    /// When the near future's mark last moved.
    moved_at: Duration,
    pub now: Duration,
}

pub fn points(nanos: i64) -> f64 {
    nanos as f64 / 1e9
}

fn years_left(now: Duration) -> f64 {
    (EXPIRY - stamp(now)) as f64 / 1e9 / (365.0 * 86_400.0)
}

impl Marks {
    /// Each outright begins at its usual price, which is its settlement.
    pub fn new() -> Self {
        let mut marks =
            Self { all: Default::default(), is_open: true, moved_at: Duration::ZERO, now: Duration::ZERO };
        for contract in (0..contracts::COUNT).filter(|&contract| CONTRACTS[contract].is_outright()) {
            marks.place(contract, CONTRACTS[contract].price * NANOS);
        }
        marks
    }

    pub fn mark(&self, contract: ContractId) -> i64 {
        self.all[contract].mark.unwrap_or(0)
    }

    /// Of an option: the volatility that its last price implied, or else the middle of its book, with the years that
    /// it has left. `None` if neither implies any.
    pub fn volatility(&self, contract: ContractId) -> Option<(f64, f64)> {
        let (right, strike) = CONTRACTS[contract].option?;
        let own = self.all[contract];
        let book = own.bid.zip(own.offer).zip(own.quoted_at).filter(|_| self.can_be_traded(contract));
        let of_book = book.map(|((bid, offer), time)| Basis {
            price: (bid + offer) / 2,
            future: own.quoted_future,
            time,
            volatility: None,
        });
        own.basis.into_iter().chain(of_book).find_map(|Basis { price, future, time, volatility }| {
            let implied = || {
                black::volatility(
                    right as f64,
                    points(strike * NANOS),
                    points(future),
                    years_left(time),
                    points(price),
                )
            };
            Some((volatility.unwrap_or_else(implied), years_left(time.max(self.moved_at))))
                .filter(|&(found, _)| found > 0.0)
        })
    }

    /// Only ES has pre-opens.
    fn can_be_traded(&self, contract: ContractId) -> bool {
        let Contract { bid, offer, .. } = self.all[contract];
        let is_shut = !self.is_open && CONTRACTS[contract].symbol.starts_with("ES");
        !is_shut && bid.zip(offer).is_none_or(|(bid, offer)| bid <= offer)
    }

    /// The price that an order on this side would meet.
    pub fn market(&self, contract: ContractId, side: i64) -> Option<i64> {
        let Contract { bid, offer, last, indicative, mark, .. } = self.all[contract];
        match (self.can_be_traded(contract), side > 0) {
            (true, true) => offer.or(bid).or(last),
            (true, false) => bid.or(offer).or(last),
            (false, _) => indicative.or(mark),
        }
    }

    fn within_book(&self, contract: ContractId, price: i64) -> i64 {
        let Contract { bid, offer, .. } = self.all[contract];
        match self.can_be_traded(contract) {
            true => price.clamp(bid.unwrap_or(i64::MIN), offer.unwrap_or(i64::MAX)),
            false => price,
        }
    }

    pub fn hear(&mut self, contract: ContractId, happening: Happening) {
        let now = self.now;
        let future = self.mark(NEAR);
        let own = &mut self.all[contract];
        match happening {
            Happening::Quote { bid, offer } => {
                own.bid = bid.map(|bid| bid * NANOS);
                own.offer = offer.map(|offer| offer * NANOS);
                own.quoted_at = Some(now);
                own.quoted_future = future;
                match own.outside.take() {
                    Some((price, time)) if now - time < SECOND => self.trade(contract, price, time),
                    _ => self.hold(contract),
                }
            }
            Happening::Trade(price) => {
                own.last = Some(price * NANOS);
                self.trade(contract, price * NANOS, now);
            }
            Happening::Indicative(price) => own.indicative = Some(price * NANOS),
        }
    }

    pub fn fill(&mut self, contract: ContractId, price: i64) {
        self.all[contract].outside = None;
        self.set(contract, self.within_book(contract, price * NANOS));
    }

    fn trade(&mut self, contract: ContractId, price: i64, time: Duration) {
        let mark = self.within_book(contract, price);
        self.all[contract].outside = (mark != price).then_some((price, time));
        self.set(contract, mark);
    }

    pub fn shut(&mut self) {
        self.is_open = false;
    }

    /// Every book is to be empty by then, so that it does not matter which opens first.
    pub fn open(&mut self) {
        self.is_open = true;
        for (own, contract) in self.all.iter_mut().zip(&CONTRACTS) {
            own.indicative.take_if(|_| contract.symbol.starts_with("ES"));
        }
    }

    /// Only the marks outlast a restart.
    pub fn restart(&mut self) {
        for own in &mut self.all {
            *own = Contract {
                mark: own.mark,
                has_traded: own.has_traded,
                basis: own.basis,
                ..Contract::default()
            };
        }
    }

    fn hold(&mut self, contract: ContractId) {
        if let Some(mark) = self.all[contract].mark.filter(|&mark| self.within_book(contract, mark) != mark) {
            self.set(contract, self.within_book(contract, mark));
        }
    }

    /// How well a month's price is known.
    fn rank(&self, month: ContractId) -> (usize, bool, bool) {
        let Contract { bid, offer, has_traded, .. } = self.all[month];
        let sides = if self.can_be_traded(month) { bid.iter().chain(&offer).count() } else { 0 };
        (sides, has_traded, month == NEAR)
    }

    /// The market has given a contract this price.
    fn set(&mut self, contract: ContractId, price: i64) {
        let step = price - self.mark(contract);
        self.all[contract].has_traded = true;
        self.place(contract, price);
        let other = if contract == NEAR { FAR } else { NEAR };
        if [NEAR, FAR].contains(&contract) && step != 0 && self.rank(contract) > self.rank(other) {
            let followed = self.mark(other) + step;
            self.all[other].has_traded |= self.within_book(other, followed) != followed;
            self.place(other, self.within_book(other, followed));
        }
    }

    fn place(&mut self, contract: ContractId, price: i64) {
        let has_moved = self.all[contract].mark.replace(price) != Some(price);
        if let Some((right, strike)) = CONTRACTS[contract].option {
            let future = self.mark(NEAR);
            self.all[contract].basis = Some(Basis { price, future, time: self.now, volatility: None });
            self.all[contract].mark = Some(price.max(right * (future - strike * NANOS)));
        } else if contract == NEAR && has_moved {
            self.moved_at = self.now;
            for option in 0..SPREAD {
                self.follow_future(option);
            }
        }
    }

    fn follow_future(&mut self, contract: ContractId) {
        let future = self.mark(NEAR);
        let own = &mut self.all[contract];
        let Some(((right, strike), basis)) = CONTRACTS[contract].option.zip(own.basis.as_mut()) else {
            return;
        };
        let in_points = points(strike * NANOS);
        let implied = || {
            black::volatility(
                right as f64,
                in_points,
                points(basis.future),
                years_left(basis.time),
                points(basis.price),
            )
        };
        let volatility = basis.volatility.unwrap_or_else(implied);
        basis.volatility = Some(volatility);
        let price = match (basis.future, basis.time) == (future, self.now) {
            true => basis.price,
            false => {
                (black::premium(right as f64, in_points, points(future), years_left(self.now), volatility)
                    * 1e9)
                    .round() as i64
            }
        };
        own.mark = Some(price.max(right * (future - strike * NANOS)).max(0));
        let is_fresh = own.quoted_at.is_some_and(|time| self.now - time < SECOND);
        if is_fresh && self.within_book(contract, price) != price {
            self.place(contract, self.within_book(contract, price));
        }
    }
}
