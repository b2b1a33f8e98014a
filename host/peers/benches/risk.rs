//! Every check of one order, beside openpit's nearest policies; and what many working orders cost. It prints Markdown.
//!
//! Both are given orders that are built ahead, that name their instrument and their account, and that pass.

use limitgate_gate::{Entry, FullOrder, Limits, OrderKind, Side, Slot, SoftwareGate, State, Verdict};
use limitgate_risk::{
    OrderName, PriceNews, Product, Products, Pulled, QuoteIds, Report, Risk, RiskLimits, Sender, StreamEvent,
    StreamName, Ticket,
};
use std::hint::black_box;
use std::time::{Duration, Instant};

const CONTRACTS: usize = 16;
const ORDERS: usize = 1024;
const TURNS: usize = 501;
const BAND: [&str; 2] = ["860", "940"];
const LIMITS: &str = "version = 1
[accounts.desk]
max_working = 1000000
max_rate = 1000000
max_repeats = 1000
max_loss = 1000000
[accounts.desk.products.ES]
max_order = 500
max_value = 100000000
max_through = 100
max_position = 10000000";

/// Each order's symbol and price.
fn orders() -> Vec<(String, String)> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..ORDERS).map(|_| (symbol(rng.usize(..CONTRACTS)), format!("{}.25", rng.u32(860..940)))).collect()
}

fn symbol(contract: usize) -> String {
    format!("ES{}{}", ["H", "M", "U", "Z"][contract % 4], 5 + contract / 4)
}

struct Ours {
    gate: SoftwareGate,
    slots: rustc_hash::FxHashMap<String, Slot>,
    risk: Risk,
    now: i64,
}

impl Ours {
    fn new() -> Self {
        let (mut gate, mut products) = (SoftwareGate::default(), Products::default());
        let slots: rustc_hash::FxHashMap<_, _> =
            (0..CONTRACTS).map(|contract| (symbol(contract), Slot::new(contract).unwrap())).collect();
        let entry =
            Entry::new(State::Open, Some(Limits::new(BAND[0].parse().unwrap(), BAND[1].parse().unwrap())));
        gate.load(&slots.values().map(|&slot| (slot, entry)).collect::<Vec<_>>());
        products.futures.insert(
            "ES".into(),
            Product { tick: "0.25".parse().ok(), multiplier: "50".parse().ok(), display_factor: None },
        );
        let mut risk = Risk::new(products);
        risk.reserve();
        risk.set_limits(RiskLimits::parse(LIMITS, &|_| true).unwrap());
        for symbol in slots.keys() {
            risk.hear(symbol, PriceNews::Best(Side::Sell, "900".parse().ok()));
        }
        risk.revalue();
        Self { gate, slots, risk, now: 0 }
    }

    /// It is told the time, as the gateway tells it that of the read. Orders come 100,000 a second.
    fn passes(&mut self, order: &FullOrder<&str>) -> bool {
        let verdict = self.gate.check_order(&order.convert(self.slots[order.instrument], Some));
        self.now += 10_000;
        self.risk.judge_named(order, &Ticket::default(), verdict, self.now).verdict.passes()
    }

    fn end(&mut self, id: &str) {
        let order = OrderName::new(id.into(), 0);
        self.risk.report("desk", Report::Leaves { order, left: 0, is_status: false }).unwrap();
    }
}

fn built<'a>(orders: &'a [(String, String)], ids: &'a [String]) -> Vec<FullOrder<'a, &'a str>> {
    let order = |((symbol, price), id): (&'a (String, String), &'a String)| FullOrder {
        id,
        account: "desk",
        ..FullOrder::new(symbol.as_str(), Side::Buy, 1, price.parse().ok())
    };
    orders.iter().cycle().zip(ids).map(order).collect()
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// Each one's median time for an order, in nanoseconds. They take turns, so that each meets the same noise.
fn medians(mut turns: [&mut dyn FnMut() -> Duration; 2]) -> [f64; 2] {
    let times: Vec<_> = (0..TURNS).map(|_| turns.each_mut().map(|turn| turn())).collect();
    [0, 1].map(|which| {
        let mut own: Vec<_> = times.iter().map(|pair| pair[which]).collect();
        own.sort();
        own[TURNS / 2].as_nanos() as f64 / ORDERS as f64
    })
}

/// Validation, size and value, rate, loss, and a band. None of them keeps a working order or a position.
fn openpit() -> impl FnMut() -> Duration {
    use openpit::param::{AccountId, Asset, Pnl, Price, Quantity, Side, TradeAmount, Volume};
    use openpit::pretrade::policies::*;
    use openpit::pretrade::{PreTradeContext, PreTradePolicy, Reject, RejectCode, RejectScope, Rejects};
    use openpit::storage::NoLocking;
    use openpit::{
        Engine, Instrument, OrderOperation, SyncMode, WithExecutionReportOperation, WithFinancialImpact,
    };

    type Reports = WithExecutionReportOperation<WithFinancialImpact<()>>;
    struct Bands(rustc_hash::FxHashMap<Instrument, (Price, Price)>);

    impl<S: SyncMode> PreTradePolicy<OrderOperation, Reports, (), S> for Bands {
        fn name(&self) -> &str {
            "bands"
        }

        fn check_pre_trade_start(
            &self,
            _: &PreTradeContext<S::StorageLockingPolicyFactory>,
            order: &OrderOperation,
        ) -> Result<(), Rejects> {
            let is_within = self
                .0
                .get(&order.instrument)
                .zip(order.price)
                .is_some_and(|((low, high), price)| *low <= price && price <= *high);
            is_within.then_some(()).ok_or_else(|| {
                Reject::new("bands", RejectScope::Order, RejectCode::InvalidFieldValue, "outside", "").into()
            })
        }
    }

    let (dollars, price) = (Asset::new("USD").unwrap(), |text: &str| Price::from_str(text).unwrap());
    let instrument = |symbol: &str| Instrument::new(Asset::new(symbol).unwrap(), dollars.clone());
    let bands = Bands(
        (0..CONTRACTS)
            .map(|contract| (instrument(&symbol(contract)), (price(BAND[0]), price(BAND[1]))))
            .collect(),
    );
    let limit = OrderSizeLimit {
        max_quantity: Quantity::from_str("500").ok(),
        max_notional: Volume::from_str("100000000").ok(),
    };
    let rate = RateLimitBrokerBarrier {
        limit: RateLimit { max_orders: 1_000_000_000, window: Duration::from_secs(1) },
    };
    let loss = PnlBoundsBrokerBarrier {
        settlement_asset: dollars.clone(),
        lower_bound: Pnl::from_str("-1000000").ok(),
        upper_bound: None,
    };
    let builder = Engine::builder::<OrderOperation, Reports, ()>().no_sync();
    let rate = RateLimitPolicy::new(
        RateLimitSettings::new(Some(rate), [], [], []).unwrap(),
        builder.storage_builder(),
    );
    let loss = PnlBoundsKillSwitchPolicy::new(
        PnlBoundsKillSwitchSettings::new([loss], []).unwrap(),
        builder.storage_builder(),
    );
    let size = OrderSizeLimitPolicy::<NoLocking>::new(
        OrderSizeLimitSettings::new(Some(OrderSizeBrokerBarrier { limit }), [], []).unwrap(),
    );
    let engine = builder
        .pre_trade(OrderValidationPolicy::new())
        .pre_trade(bands)
        .pre_trade(size)
        .pre_trade(rate)
        .pre_trade(loss)
        .build()
        .unwrap();
    let order = |(symbol, at): (String, String)| OrderOperation {
        instrument: instrument(&symbol),
        account_id: AccountId::from_u64(1),
        side: Side::Buy,
        trade_amount: TradeAmount::Quantity(Quantity::from_str("1").unwrap()),
        price: Some(price(&at)),
    };
    let orders: Vec<_> = orders().into_iter().map(order).collect();
    move || {
        let orders = orders.clone();
        timed(|| {
            orders
                .into_iter()
                .for_each(|order| engine.execute_pre_trade(black_box(order)).expect("it passes").commit())
        })
    }
}

/// With so many orders working, each step ends the oldest and sends another.
fn steady<'a>(orders: &'a [FullOrder<'a, &'a str>]) -> impl FnMut() -> Duration {
    let (mut ours, mut next) = (Ours::new(), orders.iter().cycle());
    assert!(orders.iter().all(|order| ours.passes(order)));
    move || {
        timed(|| {
            for order in next.by_ref().take(ORDERS) {
                ours.end(order.id);
                assert!(ours.passes(black_box(order)));
            }
        })
    }
}

/// With both sides of so many contracts quoted, each step cancels one contract's quote and makes it again.
fn requoting(contracts: usize) -> impl FnMut() -> Duration {
    let mut risk = Risk::new(Products::default());
    let limits = "version = 1\n[accounts.desk]\ndefault = true\nproducts.ES.options.max_position = 1e9";
    risk.set_limits(RiskLimits::parse(limits, &|_| true).unwrap());
    let name = StreamName { name: "stream".into(), label: "ABC123".into(), segment: "segment".into() };
    let stream = risk.connect(&name);
    let ids: Vec<_> = (1..=contracts).map(|strike| risk.contract(&format!("ESM5 C{strike}"))).collect();
    let mut number = 0;
    let mut requote = move |contract| {
        let answer = |risk: &mut Risk, number: u32| {
            risk.handle_reports(
                stream,
                number,
                Sender::default(),
                [Report::QuoteAnswered { quote: number, is_taken: true }].into_iter(),
            )
        };
        number += 1;
        risk.follow(stream, StreamEvent::Pull { number, quote: number, pulled: Pulled::Contract(contract) });
        answer(&mut risk, number);
        number += 1;
        let quote = QuoteIds { quote: number, entry: 1, set: 1 };
        let ticket = Ticket { stream: Some(stream), number, quote, ..Ticket::default() };
        for side in [Side::Buy, Side::Sell] {
            let order =
                FullOrder { kind: OrderKind::Quote, ..FullOrder::new(contract, side, 1, "1".parse().ok()) };
            assert!(risk.judge(&order, &ticket, Verdict::Accept, 0).verdict.passes());
        }
        answer(&mut risk, number);
    };
    for &contract in &ids {
        requote(contract);
    }
    let mut next = ids.into_iter().cycle();
    move || timed(|| next.by_ref().take(ORDERS).for_each(&mut requote))
}

fn main() {
    let (terms, ids) = (orders(), (0..100_000).map(|id| format!("order{id}")).collect::<Vec<_>>());
    let (orders, mut ours) = (built(&terms, &ids), Ours::new());
    let mut turn = || {
        let time = timed(|| assert!(orders[..ORDERS].iter().all(|order| ours.passes(black_box(order)))));
        ids[..ORDERS].iter().for_each(|id| ours.end(id));
        time
    };
    let ([own, theirs], [many, few]) = (
        medians([&mut turn, &mut openpit()]),
        medians([&mut steady(&orders), &mut steady(&orders[..10_000])]),
    );
    println!("| Work | ns each | Beside | ns each | Ratio |\n|---|--:|---|--:|--:|");
    println!(
        "| Every check of one order | {own:.1} | openpit's nearest policies | {theirs:.1} | {:.2}x as fast |",
        theirs / own
    );
    println!(
        "| An order and its end, with 100,000 working | {many:.1} | 10,000 working | {few:.1} | {:.2}x the time |",
        many / few
    );
    let [many, few] = medians([&mut requoting(15_000), &mut requoting(150)]);
    println!(
        "| A quote's cancel by instrument and its return, with 30,000 sides | {many:.1} | 300 sides | {few:.1} | {:.2}x the time |",
        many / few
    );
}
