use super::*;
use crate::{Entry, Limits, Price, Row, SharedGate, Side, State, Verdict};
use std::fs;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

const FIVE: Option<Price> = Some(Price::from_nanos(5));

fn band(low: i64, high: i64) -> Row {
    let limits = Limits::new(Price::from_nanos(low), Price::from_nanos(high));
    Row::new(Some(&Entry::new(State::Open, Some(limits))), false)
}

fn table(rows: &[(&str, Row)]) -> Table {
    Table {
        slots: rows.iter().map(|&(name, row)| (Key::contract(name), row)).collect(),
        year: 2009,
        ..Table::default()
    }
}

#[test]
fn a_reader_never_sees_half_an_update() {
    let folder = tempfile::tempdir().unwrap();
    let mut publisher = Publisher::create(&folder.path().join("table")).unwrap();
    // 25 is outside both bands, but inside one's low with the other's high.
    let mut publish = |turn: usize| {
        publisher.publish(table(&[("ESH2009", [band(10, 20), band(30, 40), band(0, 5)][turn % 3])]));
        publisher.beat(Duration::MAX);
    };
    publish(0);
    let (gate, done) = (SharedGate::open(folder.path().join("table")).unwrap(), AtomicBool::new(false));
    let contract = gate.contract("esh9").unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| (0..).take_while(|_| !done.load(Relaxed)).for_each(publish));
        let mut seen = [0; Verdict::CODES];
        while seen[Verdict::BelowLimit as usize].min(seen[Verdict::AboveLimit as usize]) < 1_000_000 {
            seen[gate.check(contract, Side::Buy, Some(Price::from_nanos(25))) as usize] += 1;
        }
        done.store(true, Relaxed);
        assert_eq!(seen[Verdict::Accept as usize], 0);
    });
}

#[test]
fn a_contract_is_followed_to_a_new_slot_and_never_mistaken_for_another() {
    let folder = tempfile::tempdir().unwrap();
    let mut publisher = Publisher::create(&folder.path().join("table")).unwrap();
    publisher.publish(table(&[("ESH2009", band(0, 9))]));
    let gate = SharedGate::open(folder.path().join("table")).unwrap();
    let contract = gate.contract("ESH9").unwrap();
    assert_eq!(gate.check(contract, Side::Buy, FIVE), Verdict::Stale, "there has been no heartbeat");
    publisher.beat(Duration::MAX);
    assert_eq!(gate.check(contract, Side::Buy, FIVE), Verdict::Accept);
    publisher.publish(table(&[("NQH2009", band(0, 9)), ("ESH2009", band(7, 9))]));
    assert_eq!(gate.check(contract, Side::Buy, FIVE), Verdict::BelowLimit);
    for _ in 0..2 {
        publisher.publish(table(&[("NQH2009", band(0, 9))]));
        assert_eq!(gate.check(contract, Side::Buy, FIVE), Verdict::UnknownSymbol);
    }
    assert!(Publisher::create(&folder.path().join("table")).is_err(), "one writer at a time");
    drop(publisher);
    assert_eq!(gate.check(contract, Side::Buy, FIVE), Verdict::Stale);
}

#[test]
fn a_strike_that_is_set_apart_later_gets_its_own_row_and_the_others_keep_theirs() {
    let folder = tempfile::tempdir().unwrap();
    let mut publisher = Publisher::create(&folder.path().join("table")).unwrap();
    publisher.publish(table(&[("ESH2009 C1", band(0, 9))]));
    let gate = SharedGate::open(folder.path().join("table")).unwrap();
    let strikes = ["ESH9 P800", "ESH09 P810"].map(|symbol| gate.contract(symbol).unwrap());
    let exceptions = vec![(Key::strike("ESH2009 P800"), band(7, 9))];
    publisher.publish(Table { exceptions, ..table(&[("ESH2009 C1", band(0, 9))]) });
    publisher.beat(Duration::MAX);
    assert_eq!(
        strikes.map(|strike| gate.check(strike, Side::Buy, FIVE)),
        [Verdict::BelowLimit, Verdict::Accept]
    );
}

#[test]
fn a_file_that_is_truncated_overwritten_or_replaced_reads_as_stale_and_is_published_again() {
    let folder = tempfile::tempdir().unwrap();
    let (path, copy) = (folder.path().join("table"), folder.path().join("copy"));
    let truncate = |length| fs::File::options().write(true).open(&path).unwrap().set_len(length).unwrap();
    let accidents: [&dyn Fn(); 5] = [
        &|| truncate(0),
        &|| truncate(4096),
        &|| _ = fs::copy(&copy, &path).unwrap(),
        &|| fs::rename(&copy, &path).unwrap(),
        &|| fs::remove_file(&path).unwrap(),
    ];
    let mut publisher = Publisher::create(&path).unwrap();
    for accident in accidents {
        publisher.publish(table(&[("ESH2009", band(0, 9))]));
        publisher.beat(Duration::MAX);
        fs::copy(&path, &copy).unwrap();
        let gate = SharedGate::open(&path).unwrap();
        let contract = gate.contract("ESH9").unwrap();
        assert_eq!(SharedGate::open(&copy).unwrap().check(contract, Side::Buy, FIVE), Verdict::Stale);
        publisher.publish(table(&[("ESH2009", band(7, 9))]));
        assert!(!publisher.repair().unwrap());

        accident();
        assert!(publisher.repair().unwrap());
        publisher.beat(Duration::MAX);
        assert_eq!(gate.check(contract, Side::Buy, FIVE), Verdict::Stale);
        assert_eq!(SharedGate::open(&path).unwrap().check(contract, Side::Buy, FIVE), Verdict::BelowLimit);
    }
}
