//! The firm's own limits, inside a trading process.

use super::Error;
use limitgate_engine::firm::facts;
use limitgate_engine::firm::products;
use limitgate_files::input::risk::read_limits;
use limitgate_gate::symbol::{Shape, tidy};
use limitgate_gate::{Contract, FullOrder, Price, SharedGate, Side, Verdict};
use limitgate_market::rulebook::{Choices, Rulebook};
use limitgate_risk::{
    AccountId, Binding, Breach, Facts, Fill, NotKnown, OrderName, Position, PriceNews, Report, Risk, Switch,
    Terms, Ticket,
};
use std::collections::HashMap;
use std::path::Path;
use std::time::Instant;

/// One account of a risk file, for a process that sends its own orders.
///
/// Price limits, ticks, sizes, market prices and the operator's switches come from the table of
/// `limitgate serve --shared FILE --risk FILE`. Positions and working orders are this value's own, so the caller
/// tells it of each fill and of each order's end, and gives it the positions when it starts. No other process, and
/// no gateway, shares them. So it holds its own orders to the limits of each account above its own, and takes the
/// kills and the holds of those from the server.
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
    /// As the server has it.
    binding: Binding,
    /// With the account that has the limit, if that is one above.
    breach: Option<(Breach, Option<AccountId>)>,
    opened: Instant,
    /// The server's time at that instant, in nanoseconds since 1970. Zero until the server has said.
    opened_at: i64,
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
        let rules = Rulebook::new(Choices::default()).map_err(Error::of)?;
        let mut account = Self {
            gate: open(table.as_ref())?,
            facts: open(&facts::path_beside(table.as_ref()))?,
            taken: None,
            risk: Risk::new(products(&rules)),
            name: name.into(),
            contracts: HashMap::new(),
            followed: HashMap::new(),
            binding: Binding::default(),
            breach: None,
            opened: Instant::now(),
            opened_at: 0,
        };
        account.risk.reserve();
        account.reload(risk)?;
        account.refresh();
        Ok(account)
    }

    /// Reads the risk file again. After an error the old limits stay in force.
    pub fn reload(&mut self, risk: impl AsRef<Path>) -> Result<(), Error> {
        // The server has the definitions, and so it is the one to refuse a product that is not known.
        let limits =
            read_limits(risk.as_ref(), &|_| true).map_err(|cause| Error::Invalid(cause.to_string()))?;
        if limits.tree().named(&self.name).is_none() {
            return Err(Error::Invalid(format!(
                "{} has no account {:?}",
                risk.as_ref().display(),
                self.name
            )));
        }
        self.risk.set_limits(limits);
        Ok(())
    }

    /// Judges an order by the exchange's limits and then by the account's. If it passes, it is working from now on.
    /// An order with the id of a working one replaces it, and counts beside it until [`leaves`](Self::leaves) answers
    /// it, unless it [`is_mitigated`](FullOrder::is_mitigated). The order's own `account` is not looked at.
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
        let verdict = if verdict.passes() && self.binding.is_killed { Verdict::Killed } else { verdict };
        let now = self.now();
        let finding = self.risk.judge_named(
            &FullOrder { account: &self.name, ..*order },
            &Ticket::default(),
            verdict,
            now,
        );
        self.breach = finding.breach.map(|breach| (breach, finding.refuser));
        finding.verdict
    }

    /// If the account's limits refused the last order: the limit, its value and the order's.
    pub fn why(&self) -> Option<String> {
        let (breach, refuser) = self.breach?;
        Some(breach.explain(refuser.map_or("", |refuser| self.risk.ledger().account_name(refuser))))
    }

    /// It never goes back, and never jumps once the server has been heard.
    #[inline]
    fn now(&self) -> i64 {
        self.opened_at + self.opened.elapsed().as_nanos() as i64
    }

    /// The order's cancel has been sent. It counts until [`leaves`](Self::leaves) ends it, but under
    /// `self_match = false` a later order may pass its price.
    pub fn cancel(&mut self, id: &str) {
        self.risk.cancel(&self.name, id);
    }

    /// Moves the position, and takes as much off the order with this id. Give a spread's fill by its legs, with no id.
    pub fn fill(&mut self, id: &str, symbol: &str, side: Side, qty: u32, price: Price) {
        self.follow(symbol);
        self.risk.set_time(self.now());
        let fill =
            Fill { contract: self.risk.contract(symbol), side: Some(side), qty, price, report: 0, trade: 0 };
        let report = Report::Filled(OrderName::new(id.into(), 0), fill, None);
        if id.is_empty() {
            // Another leg may follow, so the loss is tested only when the caller does something else.
            self.risk.report_with_more(&self.name, report, 1).expect("its limits always have the account");
        } else {
            self.report(report);
        }
        self.risk.revalue();
    }

    /// The exchange says that so much of the order still works, which answers each replace. Zero ends the order.
    pub fn leaves(&mut self, id: &str, qty: u32) {
        self.report(Report::Leaves { order: OrderName::new(id.into(), 0), left: qty, is_status: false });
    }

    fn report(&mut self, report: Report) {
        self.risk.report(&self.name, report).expect("its limits always have the account");
    }

    /// Sets a position, of which a short one is negative. Its loss is counted from `price`.
    pub fn set_position(&mut self, symbol: &str, qty: i32, price: Price) -> Result<(), Error> {
        self.follow(symbol);
        let row = Position { account: self.name.clone(), symbol: symbol.into(), qty, price, profit: None };
        let outcome = self.risk.set_positions(&[row], false);
        self.risk.take_notices();
        outcome.map_err(|cause| match cause {
            NotKnown::Price { .. } => Error::Invalid(cause.to_string()),
            _ => Error::UnknownSymbol(cause.to_string()),
        })
    }

    /// Reopens the account after it, or one above it, has reached `max_loss` or `max_traded` by this value's own
    /// fills. A limit that it is still past keeps its hold.
    pub fn release(&mut self) {
        self.risk.set_time(self.now());
        let limits = self.risk.ledger().limits().clone();
        let tree = limits.tree();
        for account in tree.named(&self.name).into_iter().flat_map(|own| tree.path(own)) {
            self.risk
                .throw(&account.name, Switch::Release)
                .expect("its limits have each account on its path");
        }
    }

    fn find(&mut self, symbol: &str) -> Option<Contract> {
        let contract = self.gate.contract(symbol)?;
        self.contracts.insert(symbol.into(), contract);
        self.follow(symbol);
        Some(contract)
    }

    /// Begins to follow the facts of a contract, and of its legs or its future.
    fn follow(&mut self, symbol: &str) {
        let name = tidy(symbol);
        let year = facts::day(&self.facts).map_or(0, |day| day.year);
        let name = Shape::parse(&name).map_or(name.clone(), |shape| shape.full_name(year));
        let future = self.risk.future_of(&name);
        for name in name.split('-').chain([name.as_str()]).chain(future.as_deref()) {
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
        let day = facts::day(&self.facts);
        if let Some(day) = day {
            if self.opened_at == 0 {
                self.opened_at = day.now - self.opened.elapsed().as_nanos() as i64;
            }
            self.risk.set_time(day.now);
        }
        if let Some(day) = day.filter(|day| day.start > self.risk.ledger().day()) {
            let fixing = |name: &str| facts::of_contract(&self.facts, name)?.reference;
            self.risk.begin_day(day.start, day.year, |_| false, fixing);
            for known in self.followed.values_mut() {
                *known = Facts { tick: known.tick, specs: known.specs, ..Facts::default() };
            }
        }
        let binding = facts::binding(&self.facts, &self.name).unwrap_or_default();
        if binding.is_reduce_only != self.binding.is_reduce_only {
            // It is thrown for the whole of this ledger, so that a release of the account does not lift it.
            let switch = if binding.is_reduce_only { Switch::ReduceOnly } else { Switch::Release };
            self.risk.throw("", switch).expect("the whole firm needs no name");
        }
        self.binding = binding;
        for (name, known) in &mut self.followed {
            let unpriced = Facts { tick: known.tick, specs: known.specs, ..Facts::default() };
            let now = facts::of_contract(&self.facts, name).unwrap_or(unpriced);
            if (now.tick, now.specs) != (known.tick, known.specs) {
                self.risk.define(name, Terms { tick: now.tick, specs: now.specs, ..Terms::default() });
            }
            if let Some(reference) = now.reference {
                self.risk.hear(name, PriceNews::Reference(reference));
            }
            if (now.market, now.mark) != (known.market, known.mark) {
                self.risk.hear(name, PriceNews::Told { market: now.market, mark: now.mark });
            }
            *known = now;
        }
        self.risk.revalue();
    }
}
