//! The firm's own limits, inside a trading process.

use super::Error;
use limitgate_engine::firm::facts::{self, Facts};
use limitgate_engine::firm::products;
use limitgate_files::input::risk::read_limits;
use limitgate_gate::symbol::{Shape, tidy};
use limitgate_gate::{Contract, FullOrder, Price, SharedGate, Side, Verdict};
use limitgate_market::rulebook::{Choices, Rulebook};
use limitgate_risk::{Breach, Fill, OrderName, Position, Report, Risk, Source, Terms, Ticket};
use std::collections::HashMap;
use std::path::Path;
use std::time::Instant;

/// One account of a risk file, for a process that sends its own orders.
///
/// Price limits, ticks, sizes, market prices and the kill switches come from the table of
/// `limitgate serve --shared FILE --risk FILE`. Positions and working orders are this value's own, so the caller
/// tells it of each fill and of each order's end, and gives it the positions when it starts. No other process, and
/// no gateway, shares them.
///
/// ```no_run
/// use limitgate::{Account, FullOrder, Side};
///
/// let mut desk = Account::open("/dev/shm/limitgate", "risk.toml", "desk1")?;
/// let price = "5110.25".parse()?;
/// let verdict = desk.check(&FullOrder { id: "a1", ..FullOrder::new("ESM5", Side::Buy, 5, Some(price)) });
/// if verdict.passes() {
///     // The order is sent. Two lots fill, and the rest is cancelled.
///     desk.fill("a1", "ESM5", Side::Buy, 2, price);
///     desk.leaves("a1", 0);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Account {
    gate: SharedGate,
    facts: SharedGate,
    /// The generation of the facts that have been taken.
    taken: Option<u64>,
    risk: Risk,
    name: String,
    /// By each spelling that has been met.
    contracts: HashMap<String, Contract>,
    /// The contracts whose facts are followed, by their names in full.
    followed: HashMap<String, Facts>,
    is_killed: bool,
    breach: Option<Breach>,
    opened: Instant,
}

impl Account {
    /// `table` is the server's `--shared`, and `risk` is the risk file that has the account `name`.
    pub fn open(table: impl AsRef<Path>, risk: impl AsRef<Path>, name: &str) -> Result<Self, Error> {
        let open = |path: &Path| {
            SharedGate::open(path).map_err(|cause| {
                Error::Invalid(format!(
                    "{}: {cause}; start limitgate serve with --shared and --risk",
                    path.display()
                ))
            })
        };
        let (gate, facts) = (open(table.as_ref())?, open(&facts::path_beside(table.as_ref()))?);
        let rules = Rulebook::new(Choices::default()).map_err(Error::of)?;
        let (mut own, opened, (taken, contracts, followed, is_killed, breach)) =
            (Risk::new(products(&rules)), Instant::now(), Default::default());
        own.reserve();
        let mut account = Self {
            gate,
            facts,
            taken,
            risk: own,
            name: name.into(),
            contracts,
            followed,
            is_killed,
            breach,
            opened,
        };
        account.reload(risk)?;
        account.refresh();
        Ok(account)
    }

    /// Reads the risk file again. After an error the old limits stay in force.
    pub fn reload(&mut self, risk: impl AsRef<Path>) -> Result<(), Error> {
        // The server has the definitions, and so it is the one to refuse a product that is not known.
        let mut limits =
            read_limits(risk.as_ref(), &|_| true).map_err(|cause| Error::Invalid(cause.to_string()))?;
        limits.accounts.retain(|account| account.name == self.name);
        if limits.accounts.is_empty() {
            return Err(Error::Invalid(format!(
                "{} has no account {:?}",
                risk.as_ref().display(),
                self.name
            )));
        }
        self.risk.set_limits(&limits);
        Ok(())
    }

    /// Judges an order by the exchange's limits and then by the account's. If it passes, it is working from now on.
    /// An order with the id of a working one replaces it. The order's own `account` is not looked at.
    pub fn check(&mut self, order: &FullOrder<&str>) -> Verdict {
        self.breach = None;
        if !self.refresh() {
            return Verdict::Stale;
        }
        let Some(contract) =
            self.contracts.get(order.instrument).copied().or_else(|| self.find(order.instrument))
        else {
            return Verdict::UnknownSymbol;
        };
        let verdict = self.gate.check_order(&order.convert(contract, Some));
        let verdict = if verdict.passes() && self.is_killed { Verdict::Killed } else { verdict };
        let now = self.opened.elapsed().as_nanos() as i64;
        let finding =
            self.risk.judge(&FullOrder { account: &self.name, ..*order }, &Ticket::default(), verdict, now);
        self.breach = finding.breach;
        finding.verdict
    }

    /// If the account's limits refused the last order: the limit, its value and the order's.
    pub fn why(&self) -> Option<String> {
        self.breach.map(|breach| breach.to_string())
    }

    /// Moves the position, and takes as much off the order with this id. Give a spread's fill by its legs, with no id.
    pub fn fill(&mut self, id: &str, symbol: &str, side: Side, qty: u32, price: Price) {
        self.follow(symbol);
        let fill = Fill { symbol: symbol.into(), side: Some(side), qty, price, report: 0, trade: 0 };
        self.risk.report(
            Source::Named(&self.name),
            &Report::Filled(OrderName { name: id.into(), ..OrderName::default() }, fill, None),
        );
    }

    /// The exchange says that so much of the order still works. Zero ends it.
    pub fn leaves(&mut self, id: &str, qty: u32) {
        let order = OrderName { name: id.into(), ..OrderName::default() };
        self.risk.report(Source::Named(&self.name), &Report::Leaves { order, left: qty, is_status: false });
    }

    /// Sets a position, of which a short one is negative. Its loss is counted from `price`.
    pub fn set_position(&mut self, symbol: &str, qty: i32, price: Price) -> Result<(), Error> {
        self.follow(symbol);
        let row = Position { account: self.name.clone(), symbol: symbol.into(), qty, price, profit: None };
        self.risk.set_positions(&[row], false).map_err(|cause| Error::UnknownSymbol(cause.to_string()))
    }

    /// Reopens the account after it has reached `max_loss`.
    pub fn release(&mut self) {
        self.risk.set_killed(&self.name, false).ok();
    }

    fn find(&mut self, symbol: &str) -> Option<Contract> {
        let contract = self.gate.contract(symbol)?;
        self.contracts.insert(symbol.into(), contract);
        self.follow(symbol);
        Some(contract)
    }

    /// Begins to follow the facts of a contract and of its legs.
    fn follow(&mut self, symbol: &str) {
        let (name, year) = (tidy(symbol), facts::day(&self.facts).map_or(0, |(_, year)| year));
        let name = Shape::parse(&name).map_or(name.clone(), |shape| shape.full_name(year));
        for name in name.split('-').chain([name.as_str()]) {
            if !self.followed.contains_key(name) {
                self.followed.insert(name.into(), Facts::default());
                self.taken = None;
            }
        }
        self.refresh();
    }

    /// Takes the server's facts, if they have changed. Returns whether they are current.
    #[inline]
    fn refresh(&mut self) -> bool {
        let generation = self.facts.generation();
        if generation.is_some() && std::mem::replace(&mut self.taken, generation) != generation {
            self.take_facts();
        }
        generation.is_some()
    }

    fn take_facts(&mut self) {
        if let Some((start, year)) = facts::day(&self.facts).filter(|&(start, _)| start > self.risk.day()) {
            self.risk.begin_day(start, year, |_| false);
        }
        self.is_killed = facts::is_killed(&self.facts, &self.name).unwrap_or(false);
        for (name, known) in &mut self.followed {
            let now =
                Facts::read(&self.facts, name).unwrap_or(Facts { prices: Default::default(), ..*known });
            if (now.tick, now.specs) != (known.tick, known.specs) {
                self.risk.define(name, &Terms { tick: now.tick, specs: now.specs, ..Terms::default() });
            }
            *known = now;
        }
        self.risk.settle(|name| self.followed.get(name)?.reference);
        self.followed
            .iter()
            .for_each(|(name, known)| self.risk.set_prices(name, |prices| *prices = known.prices));
    }
}
