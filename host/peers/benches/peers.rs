//! One order through limitgate, openpit and nautilus-risk. Every order is built ahead and is
//! inside its band, so that no peer is charged for making one or for wording a rejection.

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use std::hint::black_box;

const CONTRACTS: usize = 16;
const ORDERS: usize = 1024;
const BAND: [&str; 2] = ["860", "940"];

/// Each order's contract and price.
fn orders() -> Vec<(usize, String)> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..ORDERS).map(|_| (rng.usize(..CONTRACTS), format!("{}.25", rng.u32(860..940)))).collect()
}

fn time<T: Clone>(criterion: &mut Criterion, name: &str, orders: &[T], mut passes: impl FnMut(T) -> bool) {
    assert!(orders.iter().cloned().all(&mut passes), "{name} refused an order");
    criterion.benchmark_group("peers").throughput(Throughput::Elements(ORDERS as u64)).bench_function(
        name,
        |bencher| {
            let run =
                |orders: Vec<T>| orders.into_iter().for_each(|order| _ = black_box(passes(black_box(order))));
            bencher.iter_batched(|| orders.to_vec(), run, BatchSize::NumIterations(1));
        },
    );
}

fn limitgate(criterion: &mut Criterion) {
    use limitgate_gate::{Entry, Limits, Order, Side, Slot, SoftwareGate, State};
    let slot = |contract| Slot::new(contract).unwrap();
    let entry =
        Entry::new(State::Open, Some(Limits::new(BAND[0].parse().unwrap(), BAND[1].parse().unwrap())));
    let mut gate = SoftwareGate::default();
    gate.load(&(0..CONTRACTS).map(|contract| (slot(contract), entry)).collect::<Vec<_>>());
    let orders: Vec<_> =
        orders().iter().map(|(contract, price)| (slot(*contract), price.parse().unwrap())).collect();
    time(criterion, "limitgate", &orders, |(slot, price)| {
        gate.check(Order::limit(slot, Side::Buy, price)).passes()
    });
}

/// A policy of the cheapest kind, in an engine with no locking, stopped after its first stage.
fn openpit(criterion: &mut Criterion) {
    use openpit::param::{AccountId, Asset, Price, Quantity, Side, TradeAmount};
    use openpit::pretrade::{PreTradeContext, PreTradePolicy, Reject, RejectCode, RejectScope, Rejects};
    use openpit::{Engine, Instrument, OrderOperation, SyncMode};

    struct Bands(rustc_hash::FxHashMap<Instrument, (Price, Price)>);

    impl<S: SyncMode> PreTradePolicy<OrderOperation, (), (), S> for Bands {
        fn name(&self) -> &str {
            "bands"
        }

        fn check_pre_trade_start(
            &self,
            _: &PreTradeContext<S::StorageLockingPolicyFactory>,
            order: &OrderOperation,
        ) -> Result<(), Rejects> {
            match self.0.get(&order.instrument) {
                Some((low, high)) if order.price.is_none_or(|price| *low <= price && price <= *high) => {
                    Ok(())
                }
                _ => Err(Reject::new(
                    "bands",
                    RejectScope::Order,
                    RejectCode::InvalidFieldValue,
                    "outside the band",
                    "",
                )
                .into()),
            }
        }
    }

    let instrument =
        |contract| Instrument::new(Asset::new(format!("F{contract}")).unwrap(), Asset::new("USD").unwrap());
    let price = |text: &str| Price::from_str(text).unwrap();
    let bands = Bands(
        (0..CONTRACTS).map(|contract| (instrument(contract), (price(BAND[0]), price(BAND[1])))).collect(),
    );
    let engine = Engine::builder::<OrderOperation, (), ()>().no_sync().pre_trade(bands).build().unwrap();
    let order = |(contract, at): (usize, String)| OrderOperation {
        instrument: instrument(contract),
        account_id: AccountId::from_u64(1),
        side: Side::Buy,
        trade_amount: TradeAmount::Quantity(Quantity::from_str("1").unwrap()),
        price: Some(price(&at)),
    };
    assert!(engine.start_pre_trade(order((0, "859.75".into()))).is_err());
    time(criterion, "openpit", &orders().into_iter().map(order).collect::<Vec<_>>(), |order| {
        engine.start_pre_trade(order).is_ok()
    });
}

/// It has no price band, so this is its stock check of an order, with no account to look at.
fn nautilus(criterion: &mut Criterion) {
    use nautilus_common::messages::execution::{SubmitOrder, TradingCommand};
    use nautilus_common::msgbus::{self, MessagingSwitchboard, TypedIntoHandler};
    use nautilus_common::{cache::Cache, clock::TestClock, throttler::RateLimit};
    use nautilus_model::enums::{OrderSide, OrderType};
    use nautilus_model::instruments::{Instrument, InstrumentAny, stubs::futures_contract_es};
    use nautilus_model::orders::{Order, OrderTestBuilder};
    use nautilus_risk::engine::{RiskEngine, config::RiskEngineConfig};
    use std::cell::{Cell, RefCell};
    use std::rc::Rc;

    let (cache, clock, passed) = (
        Rc::new(RefCell::new(Cache::default())),
        Rc::new(RefCell::new(TestClock::new())),
        Rc::new(Cell::new(false)),
    );
    let future = InstrumentAny::FuturesContract(futures_contract_es(Some(0.into()), None));
    cache.borrow_mut().add_instrument(future.clone()).unwrap();
    let flag = passed.clone();
    msgbus::register_trading_command_endpoint(
        MessagingSwitchboard::exec_engine_queue_execute(),
        TypedIntoHandler::from(move |_: TradingCommand| flag.set(true)),
    );
    let submit = |(number, (_, price)): (usize, (usize, String))| {
        let mut builder = OrderTestBuilder::new(OrderType::Limit);
        builder.instrument_id(future.id()).client_order_id(format!("O-{number}").as_str().into());
        let order = builder.side(OrderSide::Buy).price(price.as_str().into()).quantity("1".into()).build();
        cache.borrow_mut().add_order(order.clone(), None, None, false).unwrap();
        let (trader, strategy, id, event) =
            (order.trader_id(), order.strategy_id(), order.client_order_id(), order.init_event().clone());
        TradingCommand::SubmitOrder(SubmitOrder::new(
            trader,
            None,
            strategy,
            future.id(),
            id,
            event,
            None,
            None,
            None,
            nautilus_core::UUID4::new(),
            0.into(),
        ))
    };
    let orders: Vec<_> = orders().into_iter().enumerate().map(submit).collect();
    let config = RiskEngineConfig { max_order_submit: RateLimit::new(100_000_000, 1), ..Default::default() };
    let mut engine = RiskEngine::new(
        config,
        nautilus_portfolio::Portfolio::new(cache.clone(), clock.clone(), None),
        clock,
        cache,
    );
    time(criterion, "nautilus", &orders, |order| {
        engine.execute(order);
        passed.replace(false)
    });
}

criterion_group!(benches, limitgate, openpit, nautilus);
criterion_main!(benches);
