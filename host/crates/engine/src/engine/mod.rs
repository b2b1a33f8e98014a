//! Runs events through the market and a gate.
//!
//! Each event has two steps. The first, in `plan`, may refuse it and changes nothing. The second
//! cannot fail, unless a card does.
//!
//! Orders, cancels and trades gather into a batch, which is judged before anything changes the
//! table. So the vector paths are used, and every event still meets the table of its own moment.

mod batch;

use crate::backend::Gate;
use crate::error::{Error, GateError, Result};
use crate::event::{Event, Kind, Marking, Origin};
use crate::firm::Firm;
use crate::observer::Observer;
use crate::place::Place;
use crate::plan::{self, Placement, Plan};
use crate::state::State;
use crate::symbols::{Symbol, Symbols};
use crate::table::Claim;
use limitgate_gate::{Entry, Order, Price, Quote, Report, Slot, Verdict, reference};
use limitgate_market::{Bar, Market, News, Outdated, Time};
use limitgate_risk::Notice;

pub struct Engine<G> {
    pub gate: G,
    /// Whether an event that names a symbol which the rules lack is refused, or only warned of.
    pub refuses_unknown_symbols: bool,
    /// `None` unless the firm has limits of its own.
    pub firm: Option<Box<Firm>>,
    state: State,
    positions: Vec<u32>,
    orders: Vec<Order>,
    verdicts: Vec<Verdict>,
    /// The batch has a good-till order.
    has_good_till: bool,
    reports: Vec<Report>,
}

/// One call's arguments.
struct Run<'a, O> {
    events: &'a [Event],
    symbols: &'a Symbols,
    out: &'a mut O,
}

impl<G: Gate> Engine<G> {
    pub fn new(market: Market, gate: G) -> Self {
        Self {
            gate,
            refuses_unknown_symbols: false,
            firm: None,
            state: State::new(market),
            positions: Vec::new(),
            orders: Vec::new(),
            verdicts: Vec::new(),
            has_good_till: false,
            reports: Vec::new(),
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn market(&self) -> &Market {
        self.state.market()
    }

    /// Takes events in time order, up to the first that is refused. An error comes with its place.
    pub fn run(
        &mut self,
        events: &[Event],
        symbols: &Symbols,
        out: &mut impl Observer,
    ) -> Result<(), (Place, Error)> {
        let mut run = Run { events, symbols, out };
        if self.firm.is_some() {
            let mut take = |(event, position): (&Event, u32)| {
                self.take_with_firm(event, position, &mut run).map_err(|error| (event.place, error))
            };
            return events.iter().zip(0..).try_for_each(&mut take);
        }
        for (event, position) in events.iter().zip(0..) {
            self.take(event, position, &mut run).map_err(|error| (event.place, error))?;
        }
        let last_place = || events.last().map(|last| last.place).unwrap_or_default();
        self.judge(&mut run).map(drop).map_err(|error| (last_place(), error.into()))
    }

    /// Does all that is due up to `time`.
    pub fn advance(&mut self, time: Time, out: &mut impl Observer) -> Result<()> {
        if time < self.market().now() {
            return Err(Error::Backwards { from: self.market().now(), to: time });
        }
        self.market().check_time(time)?;
        if self.market().due() <= time {
            self.show_accounts(out);
        }
        while self.market().due() <= time {
            self.state.step()?;
            self.synchronise(out)?;
        }
        self.state.market.pass(time);
        if let Some(firm) = &mut self.firm {
            firm.follow(&self.state);
        }
        Ok(())
    }

    /// Takes the locks that the gate has found since it was last asked.
    #[inline]
    pub fn poll(&mut self, out: &mut impl Observer) -> Result<(), GateError> {
        self.gate.take_reports(&mut self.reports)?;
        if self.reports.is_empty() { Ok(()) } else { self.synchronise(out) }
    }

    /// Marks the firm's positions at the present prices, and returns what a person should be told.
    pub fn revalue(&mut self) -> Vec<Notice> {
        self.firm.as_mut().map(|firm| firm.revalue(&self.state.market)).unwrap_or_default()
    }

    /// The input has ended.
    pub fn finish(&mut self, out: &mut impl Observer) -> Result<(), GateError> {
        self.state.market.report_differences(true);
        self.synchronise(out)
    }

    /// Tells the observer of every standing quote that it has not been told had mattered.
    pub fn report_quotes(&mut self, out: &mut impl Observer) {
        for slot in self.state.table.slots() {
            self.report_quote(slot, out);
        }
    }

    /// The names whose entries may have changed since the last call, whether or not they have slots.
    pub fn take_outdated(&mut self) -> Outdated {
        self.state.market.take_outdated()
    }

    /// Lets the observer see how the accounts stand, as it must before a trade date ends and at the end of a run.
    pub fn show_accounts(&self, out: &mut impl Observer) {
        if let Some(firm) = &self.firm {
            out.accounts_stand(self.market().now(), &firm.risk);
        }
    }

    /// Answers `closed` from now on, to all but cancels.
    pub fn shut(&mut self) {
        self.state.shut();
    }

    /// Must be called before events come with a new table of symbols.
    pub fn forget_symbols(&mut self) {
        self.state.table.forget_symbols();
    }

    /// Whether news from the feed would change nothing. The firm's limits need definitions that the market has.
    pub fn is_repeat(&self, news: &News, name: &str) -> bool {
        self.market().is_repeat(news, name) && !(self.firm.is_some() && matches!(news, News::Define(_)))
    }

    /// Each verdict rests on all that came before it, so no event waits in a batch.
    #[inline(never)]
    fn take_with_firm(&mut self, event: &Event, position: u32, run: &mut Run<impl Observer>) -> Result<()> {
        self.advance(event.time, run.out)?;
        let name = run.symbols.name(event.symbol);
        if let Some(firm) = &mut self.firm {
            firm.prepare(event, name, &self.state.market)?;
        }
        self.take(event, position, run)?;
        self.judge(run)?;
        if let Some(firm) = &mut self.firm {
            firm.learn(event, name, &self.state.market);
            if !firm.defers_marks {
                for notice in firm.revalue(&self.state.market) {
                    run.out.warned(format!("account {}: {notice}", notice.account()));
                }
            }
            if event.kind.is_the_firms() {
                run.out.accounts_moved(event.time, &firm.risk);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn take(&mut self, event: &Event, position: u32, run: &mut Run<impl Observer>) -> Result<()> {
        if event.time >= self.market().due() || event.time < self.market().now() {
            self.judge(run)?;
            self.advance(event.time, run.out)?;
        }
        self.state.market.pass(event.time);
        let (order, is_wanted) = match (&event.kind, self.state.table.cached(event.symbol)) {
            // Of such an order, `FullOrder::judge` asks the table only this, so it may wait in the batch.
            (&Kind::Order { side, price, tif, more: None, .. }, Some(slot)) if self.firm.is_none() => {
                self.has_good_till |= tif.is_good_till();
                (Order::priced(slot, side, price), self.market().wants_orders())
            }
            (Kind::Order { .. }, Some(slot)) => return Ok(self.full_order(event, position, slot, run)?),
            (Kind::Cancel, Some(slot)) => (Order::cancel(slot), self.market().wants_orders()),
            (&Kind::Trade { price, .. }, Some(slot))
                if !self.market().is_opening(run.symbols.name(event.symbol)) =>
            {
                (Order::trade(slot, price), self.market().wants_trades())
            }
            (&Kind::Fill { price, .. }, Some(slot))
                if !self.market().is_opening(run.symbols.name(event.symbol)) =>
            {
                (Order::trade(slot, price), false)
            }
            (&Kind::Bar(bar), Some(slot)) => return Ok(self.bar(slot, bar, event.symbol, run)?),
            (&Kind::Quote(quote), Some(slot)) => {
                return Ok(self.quote(slot, run, |standing| *standing = quote)?);
            }
            (&Kind::Best { side, price }, Some(slot)) => {
                return Ok(self.quote(slot, run, |standing| *standing.side(side) = price)?);
            }
            _ => return self.take_rarer(event, position, run),
        };
        self.positions.push(position);
        self.orders.push(order);
        if is_wanted { Ok(self.count(event, order, run)?) } else { Ok(()) }
    }

    #[inline(never)]
    fn take_rarer(&mut self, event: &Event, position: u32, run: &mut Run<impl Observer>) -> Result<()> {
        self.judge(run)?;
        let name = run.symbols.name(event.symbol);
        let nowhere = Slot::UNKNOWN;
        let order = match event.kind {
            Kind::Firm(_) if self.firm.is_none() && self.refuses_unknown_symbols => {
                return Err(Error::NoRiskFile);
            }
            Kind::Marking(Marking::Settlement(price, _))
                if event.origin != Origin::Trusted && self.market().has_rules_for(name) =>
            {
                return Err(Error::NotPositive { symbol: name.into(), price });
            }
            Kind::Clock | Kind::Datagrams(_) | Kind::Wire(_) | Kind::Firm(_) | Kind::Marking(_) => {
                return Ok(());
            }
            Kind::Refused(verdict) => {
                self.answer(position, Order::market(nowhere), verdict, run);
                return Ok(());
            }
            Kind::RefusedTrade(verdict) => {
                self.answer(position, Order::trade(nowhere, Price::MIN), verdict, run);
                return Ok(());
            }
            Kind::Order { side, price, .. } => Order::priced(nowhere, side, price),
            Kind::Trade { price, .. } | Kind::Fill { price, .. } => Order::trade(nowhere, price),
            Kind::Cancel | Kind::Quote(_) | Kind::Best { .. } | Kind::Bar(_) => Order::cancel(nowhere),
            _ => {
                let plan = plan::plan(&self.state, event, name, self.refuses_unknown_symbols)?;
                self.reserve_id(event, &plan)?;
                self.apply(event, name, plan);
                return Ok(self.synchronise(run.out)?);
            }
        };
        if matches!(event.kind, Kind::Trade { .. } | Kind::Fill { .. }) && self.market().is_opening(name) {
            self.state.tell(&News::Status(limitgate_gate::State::Open).heard(), name);
            self.synchronise(run.out)?;
        }
        let slot = match plan::placement(&self.state, &event.kind, name)? {
            Placement::Unknown => Slot::UNKNOWN,
            Placement::Fits(key) => self.state.place(key, Claim::Used).unwrap_or(Slot::UNKNOWN),
            Placement::Nowhere(entry) => {
                let check = |part: Order| reference::verdict(Some(&entry), false, part);
                let verdict = event.kind.order((), "").map_or_else(
                    || check(order),
                    |whole| whole.judge(nowhere, || Some(entry), check).verdict,
                );
                self.answer(position, order, verdict, run);
                return Ok(());
            }
        };
        if self.state.has_work() {
            self.synchronise(run.out)?;
        }
        self.state.table.remember(event.symbol, slot);
        self.take(event, position, run)
    }

    /// Judges an order that has more to it than one price.
    #[inline(never)]
    fn full_order(
        &mut self,
        event: &Event,
        position: u32,
        slot: Slot,
        run: &mut Run<impl Observer>,
    ) -> Result<(), GateError> {
        self.judge(run)?;
        let Some(whole) = event.kind.order((), "") else { return Ok(()) };
        let mut outcome = Ok(());
        let ruling = whole.judge(
            slot,
            || self.state.entry(slot).copied(),
            |part| {
                let mut verdict = [Verdict::Closed];
                outcome = std::mem::replace(&mut outcome, Ok(()))
                    .and_then(|()| self.gate.judge(&[part], &mut verdict));
                verdict[0]
            },
        );
        let order = Order::priced(slot, whole.side, whole.price);
        let verdict = outcome.map(|()| self.answer(position, order, ruling.verdict, run))?;
        // A stop order is not in the book until it is triggered.
        if self.market().wants_orders() && whole.stop.is_none() {
            self.note(event, order, verdict, run)
        } else {
            Ok(())
        }
    }

    /// The last thing that can refuse a watch. Until it is bound, a reserved id is an unknown one.
    fn reserve_id(&mut self, event: &Event, plan: &Plan) -> Result<()> {
        match event.security().filter(|&id| {
            event.kind == Kind::Watch && plan.contract.is_some() && self.state.security(id).is_none()
        }) {
            Some(id) if !self.gate.reserve(id)? => Err(Error::NoPlaceForId(id)),
            _ => Ok(()),
        }
    }

    fn apply(&mut self, event: &Event, name: &str, Plan { contract, warning }: Plan) {
        if let Some(warning) = warning {
            self.state.market.warn(name, warning);
        }
        match (&event.kind, contract.and_then(|key| self.state.place(key, Claim::Used))) {
            (Kind::News(news), _) => self.state.tell(news, name),
            (Kind::Watch, Some(slot)) => self.state.watch(name, slot, event.security()),
            (Kind::Unwatch, _) => self.state.unwatch(name),
            (Kind::Kill(is_killed), _) => self.state.set_killed(*is_killed),
            (Kind::Recall(memory), _) => self.state.recall(memory),
            _ => {}
        }
    }

    /// Judges the batch now, since the market must be told of its last order or trade.
    #[inline(never)]
    fn count(&mut self, event: &Event, order: Order, run: &mut Run<impl Observer>) -> Result<(), GateError> {
        self.judge(run)?.map_or(Ok(()), |answered| self.note(event, order, answered, run))
    }

    /// Tells the market of an order in a pre-open, or of a trade that counts for a fixing or a breaker.
    fn note(
        &mut self,
        event: &Event,
        order: Order,
        answered: Verdict,
        run: &mut Run<impl Observer>,
    ) -> Result<(), GateError> {
        if self.state.table.get(order.slot()).is_none() {
            return Ok(());
        }
        // Neither the kill switch nor a doubt of this gate's stops the exchange.
        let verdict = if matches!(answered, Verdict::Killed | Verdict::Stale) {
            let entry = self.state.entry(order.slot()).map(|&entry| Entry { doubt: None, ..entry });
            reference::verdict(entry.as_ref(), false, order)
        } else {
            answered
        };
        let occupant = &mut self.state.table[order.slot()];
        let market = &mut self.state.market;
        let has_effect = match event.kind {
            Kind::Order { side, price: Some(price), qty, .. } if verdict == Verdict::Queue => {
                market.queue(occupant.contract, event.id.text(), Some((side, price, qty)))
            }
            Kind::Cancel => market.queue(occupant.contract, event.id.text(), None),
            Kind::Trade { price, qty } if verdict.passes() || verdict == Verdict::NoLimits => {
                occupant.has_history = true;
                market.trade(occupant.contract, price, qty)
            }
            _ => return Ok(()),
        };
        self.state.mark_changed();
        if has_effect { self.synchronise(run.out) } else { Ok(()) }
    }

    #[inline]
    fn quote(
        &mut self,
        slot: Slot,
        run: &mut Run<impl Observer>,
        change: impl Fn(&mut Quote),
    ) -> Result<(), GateError> {
        if slot == Slot::UNKNOWN {
            return Ok(());
        }
        let occupant = &mut self.state.table[slot];
        let before = occupant.quote;
        change(&mut occupant.quote);
        let quote = occupant.quote;
        if !std::mem::replace(&mut occupant.has_history, true) {
            self.state.mark_changed();
        }
        run.out.quoted(&self.state, slot, quote);
        if quote != before {
            self.judge(run)?;
            self.gate.set_quote(slot, quote)?;
            self.poll(run.out)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn bar(
        &mut self,
        slot: Slot,
        bar: Bar,
        symbol: Symbol,
        run: &mut Run<impl Observer>,
    ) -> Result<(), GateError> {
        run.out.bar(&self.state, slot, run.symbols.name(symbol), bar);
        let contract = self.state.table.get(slot).map(|occupant| occupant.contract);
        if contract.is_some_and(|contract| self.state.market.bar(contract, bar)) {
            self.judge(run)?;
            self.synchronise(run.out)?;
        }
        Ok(())
    }

    fn report_quote(&mut self, slot: Slot, out: &mut impl Observer) {
        if let Some((name, quote)) = self.state.take_quote(slot) {
            out.quote_mattered(name, quote);
        }
    }

    /// Brings the gate up to date with the market, and the market with the locks that follow.
    fn synchronise(&mut self, out: &mut impl Observer) -> Result<(), GateError> {
        loop {
            let work = self.state.take_work();
            for &slot in &work.emptied {
                self.gate.set_quote(slot, Quote::default())?;
            }
            if !work.loads.is_empty() {
                self.gate.commit(&work.loads)?;
            }
            if let Some(firm) = self.firm.as_mut().filter(|_| !work.loads.is_empty()) {
                firm.follow_entries(&self.state, work.loads.iter().map(|load| load.slot));
            }
            for &(security, binding) in &work.bindings {
                self.gate.bind(security, binding)?;
            }
            self.gate.take_reports(&mut self.reports)?;
            for (slot, quote) in self.gate.take_quotes() {
                self.state.table[slot].quote = quote;
            }
            for load in &work.loads {
                self.report_quote(load.slot, out);
            }
            for report in std::mem::take(&mut self.reports) {
                self.state.report(report);
                self.report_quote(report.slot, out);
            }
            if !self.state.market.react() {
                break;
            }
        }
        for warning in self.state.market.take_warnings() {
            out.warned(warning);
        }
        for change in self.state.market.take_changes() {
            out.changed(change);
        }
        Ok(())
    }
}
