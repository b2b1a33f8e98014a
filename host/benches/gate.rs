//! The gate's paths, each beside the least that the same bytes could cost.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use limitgate::{BatchPath, Entry, Limits, Order, Price, Side, Slot, SoftwareGate, State, Verdict};
use std::hint::black_box;

/// 16 KiB of orders fits the first cache; 256 MiB fits none.
const IN_CACHE: usize = 1 << 10;
const IN_MEMORY: usize = 1 << 24;

fn band(contract: usize) -> (i64, i64) {
    (100 + contract as i64, 9900 - contract as i64)
}

fn gate(contracts: usize) -> SoftwareGate {
    let entry = |(low, high)| {
        Entry::new(State::Open, Some(Limits::new(Price::from_nanos(low), Price::from_nanos(high))))
    };
    let mut gate = SoftwareGate::default();
    gate.load(
        &(0..contracts)
            .map(|contract| (Slot::new(contract).unwrap(), entry(band(contract))))
            .collect::<Vec<_>>(),
    );
    gate
}

/// Each order's price and contract: 16 bytes, as an `Order` is.
fn plain_orders(count: usize, contracts: usize) -> Vec<[i64; 2]> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(|_| [rng.i64(0..10_000), rng.i64(0..contracts as i64)]).collect()
}

fn order([price, contract]: [i64; 2]) -> Order {
    Order::limit(Slot::new(contract as usize).unwrap(), Side::Buy, Price::from_nanos(price))
}

fn one_order(criterion: &mut Criterion) {
    let (gate, plain) = (gate(1024), plain_orders(IN_CACHE, 1024));
    let (orders, bands): (Vec<_>, Vec<_>) =
        (plain.iter().copied().map(order).collect(), (0..1024).map(band).collect());
    let mut group = criterion.benchmark_group("one");
    group.throughput(Throughput::Elements(IN_CACHE as u64));
    // Each answer is hidden from the compiler, which would otherwise vectorise the loop.
    group.bench_function("check", |bencher| {
        bencher.iter(|| black_box(&orders).iter().for_each(|&order| _ = black_box(gate.check(order))))
    });
    group.bench_function("bare", |bencher| {
        bencher.iter(|| {
            for &[price, contract] in black_box(&plain) {
                let (low, high) = bands[contract as usize];
                black_box((low <= price) & (price <= high));
            }
        })
    });
}

/// Reads every byte of the orders and writes a byte for each, at the pace of a plain copy.
fn copy(orders: &[[i64; 2]], out: &mut [u8]) {
    for (orders, out) in orders.as_chunks::<16>().0.iter().zip(out.as_chunks_mut::<16>().0) {
        let [low, high] = orders.iter().fold([0; 2], |sum, order| [sum[0] ^ order[0], sum[1] ^ order[1]]);
        out[..8].copy_from_slice(&low.to_ne_bytes());
        out[8..].copy_from_slice(&high.to_ne_bytes());
    }
}

fn batches(criterion: &mut Criterion) {
    for (place, count, contracts) in [
        ("cache", IN_CACHE, 16),
        ("cache", IN_CACHE, 1024),
        ("memory", IN_MEMORY, 16),
        ("memory", IN_MEMORY, 1024),
    ] {
        let (gate, plain) = (gate(contracts), plain_orders(count, contracts));
        let (orders, mut verdicts, mut bytes): (Vec<_>, _, _) =
            (plain.iter().copied().map(order).collect(), vec![Verdict::Accept; count], vec![1; count]);
        let mut group = criterion.benchmark_group(format!("{place}-{contracts}"));
        group.throughput(Throughput::Elements(count as u64)).sample_size(30);
        group.bench_function("copy", |bencher| {
            bencher.iter(|| copy(black_box(&plain), black_box(&mut bytes)))
        });
        group.bench_function("best", |bencher| {
            bencher.iter(|| gate.check_all(black_box(&orders), black_box(&mut verdicts)))
        });
        for path in BatchPath::available().into_iter().filter(|&path| path != BatchPath::Reference) {
            let name = format!("{path:?}").to_lowercase();
            group.bench_function(name, |bencher| {
                bencher.iter(|| gate.check_all_on(path, black_box(&orders), black_box(&mut verdicts)))
            });
        }
    }
}

fn simulated(criterion: &mut Criterion) {
    use limitgate_abi::record::{Entry, Event};
    let mut card = limitgate_driver::Card::open(limitgate_sim::Simulator::default()).unwrap();
    let entry = |(low, high)| Entry {
        low: low as u64,
        high: high as u64,
        state: 3,
        limited: true,
        ..Entry::default()
    };
    card.clear()
        .and_then(|()| card.load(&(0..16).map(|slot| (slot, entry(band(slot.into())))).collect::<Vec<_>>()))
        .unwrap();
    card.lease(std::time::Duration::from_secs(600)).unwrap();
    let events: Vec<_> = plain_orders(IN_CACHE, 16)
        .iter()
        .map(|&[price, slot]| Event { price: price as u64, slot: slot as u64, ..Event::default() })
        .collect();
    criterion.benchmark_group("cache-16").throughput(Throughput::Elements(IN_CACHE as u64)).bench_function(
        "sim",
        |bencher| {
            bencher.iter(|| {
                card.bus().streams.events.extend(&events);
                card.bus().drain().unwrap();
                card.bus().streams.answers.clear();
            })
        },
    );
}

criterion_group!(benches, one_order, batches, simulated);
criterion_main!(benches);
