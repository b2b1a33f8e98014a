//! Properties of seeded random days.

use crate::oracle::{DOW, FUTURES, Oracle, THRESHOLDS, at};
use crate::*;
use fastrand::Rng;
use limitgate::Price;
use std::collections::{BTreeSet, HashMap};

/// A story with the oracle's answers, and the same with extra `clock` events.
fn random_day(seed: u64) -> [String; 2] {
    let (mut rng, mut oracle) = (Rng::with_seed(seed), Oracle::default());
    let settlements =
        FUTURES.map(|(symbol, .., reference)| format!("15:15 settle {symbol} {reference}\n")).concat();
    let mut days =
        [(); 2].map(|()| format!("2009-01-12\n{settlements}15:15 settle DJIA {DOW}\n2009-01-13\n"));
    let (mut minute, calm) = (at(7, 55), rng.u32(10..150));
    while minute < at(15, 15) {
        oracle.run_to(minute);
        let (family, future) = (rng.usize(..2), rng.usize(..FUTURES.len()));
        let mut near = |future| {
            let ((low, high), reference) = (oracle.limits(future), FUTURES[future].3);
            [low, low, high][rng.usize(..3)].clamp(reference / 3, 2 * reference) + rng.i64(-1..=1)
        };
        let (best, price) = (near(family), near(future));
        let line = match rng.u32(..if minute < at(8, 30) { 20 } else { 20 + 8 * calm }) {
            0..8 => {
                let quote = if best > FUTURES[family].3 { (Some(best), None) } else { (None, Some(best)) };
                oracle.families[family].quote = quote;
                let [bid, ask] =
                    [quote.0, quote.1].map(|side| side.map_or("-".into(), |price| price.to_string()));
                format!("quote {} {bid} {ask}", FUTURES[family].0)
            }
            8 => {
                let (word, lock) = [
                    ("offered", Some((true, false))),
                    ("bid", Some((false, true))),
                    ("none", Some((false, false))),
                    ("auto", None),
                ][rng.usize(..4)];
                oracle.families[family].declared = lock.map(|lock| (lock, oracle.limits(family)));
                format!("declare {} {word}", FUTURES[family].0)
            }
            9 => {
                let value = DOW - THRESHOLDS[1][[1, 1, 1, 2, 2, 3][rng.usize(..6)]] + rng.i64(0..3);
                oracle.index(value);
                format!("index DJIA {value}")
            }
            20 if seed.is_multiple_of(3) => {
                let level = rng.usize(1..=2);
                oracle.halt(level, 9999);
                format!("nyse_halt {level}")
            }
            21..26 if seed.is_multiple_of(3) => {
                oracle.resume();
                "nyse_resume".into()
            }
            _ => match (FUTURES[future].0, rng.u8(..8)) {
                (symbol, 0) => format!("buy {symbol} - = {}", oracle.verdict(future, false, None)),
                (symbol, 1 | 2) => format!("buy {symbol}_P800 5 = {}", oracle.verdict(future, true, Some(5))),
                (symbol, _) => {
                    format!("sell {symbol} {price} = {}", oracle.verdict(future, false, Some(price)))
                }
            },
        };
        oracle.react();
        let clock = format!("{:02}:{:02}", minute / 60, minute % 60);
        days.iter_mut().for_each(|day| *day += &format!("{clock} {line}\n"));
        if rng.u8(..4) == 0 {
            days[1] += &format!("{clock}:{:02} clock\n", rng.u8(..60));
            minute += 1;
        }
    }
    days.map(|day| day + "15:20 clock")
}

#[test]
fn random_days_keep_every_promise_on_every_backend() {
    let (desk, mut causes) = (Desk::new(), BTreeSet::new());
    for seed in 0..40 {
        let [(plain, expected), (with_clocks, _)] = random_day(seed).map(|day| story(&day));
        desk.write("day.csv", &plain).write("clocks.csv", with_clocks);
        let (verdicts, timeline) = desk.replay("day.csv --limits limits.csv");
        for ((row, found), expected) in verdicts.lines().skip(1).zip(answers(&verdicts)).zip(&expected) {
            assert_eq!(&found, expected, "seed {seed}: {row}\n{timeline}");
        }
        assert_eq!(answers(&verdicts).len(), expected.len());

        let clocked =
            desk.run("replay clocks.csv --limits limits.csv --verdicts - --timeline timeline.csv").ok();
        assert!(
            clocked == verdicts && desk.read("timeline.csv") == timeline,
            "seed {seed}: clock events changed something"
        );

        let orders = plain
            .lines()
            .filter(|line| line.contains(",order,"))
            .map(|line| line.split(',').nth(4).unwrap().parse::<Price>());
        for (price, row) in orders.zip(verdicts.lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>()))
        {
            if let (Ok(price), "") = (price, row[5]) {
                assert!(
                    (row[6].parse().unwrap_or(Price::MIN)..=row[7].parse().unwrap_or(Price::MAX))
                        .contains(&price),
                    "{row:?}"
                );
            }
        }
        check_levels_and_followers(&timeline);
        causes
            .extend(["state", "level", "lock"].iter().flat_map(|change| rows(&timeline, change, &["cause"])));
    }
    for cause in [
        "both tests",
        "end of the period",
        "ended off the limit",
        "lapses",
        "staff",
        "level 1 halt declared",
        "NYSE level 2",
        "NYSE level 3",
    ] {
        assert!(causes.iter().any(|seen| seen.contains(cause)), "no day had: {cause}");
    }
}

fn check_levels_and_followers(timeline: &str) {
    let table: Vec<Vec<_>> = timeline.lines().skip(1).map(|row| row.split(',').collect()).collect();
    let (mut levels, mut states) = (HashMap::new(), HashMap::new());
    for instant in table.chunk_by(|a, b| a[0] == b[0]) {
        for row in instant {
            states.insert(row[1], row[4]);
            assert!(
                row[5].is_empty() || levels.insert(row[1], row[5]) <= Some(row[5]),
                "a level went back: {row:?}"
            );
        }
        for (leader, follower) in [("ES", "SP"), ("YM", "DJ")] {
            assert!(states.get(leader) != Some(&"halted") || states[follower] != "open", "{instant:?}");
        }
    }
}
