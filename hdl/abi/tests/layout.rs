//! Pins every released offset, size and code: a change here breaks someone's program.

use limitgate_abi::record::{Answer, Entry, Event, LAYOUTS};
use limitgate_abi::{CODES, reg, wire};
use std::collections::BTreeSet;

fn listed(items: impl Iterator<Item = (&'static str, usize)>) -> String {
    items.map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
}

/// Each word of a line that is not spare, with the sum of the numbers before it.
fn placed(line: &str) -> BTreeSet<(usize, &str)> {
    let number = |word: &str| word.split_once('=').map_or(0, |(_, number)| number.parse().unwrap());
    let words =
        line.split(' ').scan(0, |sum, word| Some((std::mem::replace(sum, *sum + number(word)), word)));
    words.filter(|(_, word)| !word.starts_with("spare=")).collect()
}

#[test]
fn offsets_fields_and_codes_stay_where_they_are() {
    let mut now: Vec<_> = reg::ALL.iter().map(|r| format!("{} {:#04x}", r.name, r.value)).collect();
    now.extend(wire::ALL.iter().map(|r| format!("wire::{} {:#04x}", r.name, r.value)));
    for layout in LAYOUTS {
        let fields = listed(layout.fields.iter().map(|f| (f.name, f.value)));
        now.push(format!("{}: {fields}", layout.name));
    }
    for (name, codes) in CODES {
        now.push(format!("{name}: {}", listed(codes.iter().map(|c| (c.name, c.value)))));
    }
    // A later version may add lines, add fields and codes at the end of a line, and give spare bits a use.
    let files = [
        include_str!("v1.txt"),
        include_str!("v1.1.txt"),
        include_str!("v1.2.txt"),
        include_str!("wire-v2.txt"),
    ];
    let latest: Vec<_> = files.into_iter().flat_map(str::lines).collect();
    for pinned in &latest {
        assert!(now.iter().any(|line| placed(pinned).is_subset(&placed(line))), "{pinned}");
    }
    assert_eq!(now.iter().find(|line| !latest.contains(&line.as_str())), None, "pin what is new");
}

#[test]
fn fields_pack_from_the_lowest_bit() {
    let event = Event { price: 0x1_0000_0002, kind: 3, sell: true, slot: 5, tag: 9, ..Event::default() };
    assert_eq!(event.words(), [2, 1, 0x0005_8003, 9]);
    assert_eq!(Event::from_words(event.words()), event);
    assert_eq!(Answer::from_words([0x0002_0117, 4]).generation, 2);
    assert_eq!(Entry::default().words(), [0; 5]);
}
