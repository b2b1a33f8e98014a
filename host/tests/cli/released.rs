//! Programs and files of the first release, which must keep working. `samples/release` holds that
//! release's C example, and the journal of a server of its that could no longer start.

use crate::server::{Server, eventually};
use crate::*;
use limitgate::{
    BatchPath, Contract, Entry, Limits, Order, Price, PriceError, SharedGate, Side, Slot, SoftwareGate,
    State, Verdict,
};

#[test]
fn a_rust_program_that_uses_each_released_item_still_works() {
    let price = |text: &str| text.parse::<Price>().map_err(|error: PriceError| error.to_string()).unwrap();
    let (slot, limits) =
        (Slot::new(3).unwrap(), Limits::new(price("855.25"), Price::from_nanos(975_000_000_000)));
    assert_eq!(
        (slot.index(), Slot::all().count(), Slot::new(Slot::COUNT), limits.low.nanos()),
        (3, 1024, None, 855_250_000_000)
    );
    let mut gate = SoftwareGate::default();
    gate.load(&[
        (slot, Entry::new(State::Open, Some(limits))),
        (Slot::new(4).unwrap(), Entry::new(State::Halted, Some(Limits::ANY)).allow_passive(true)),
    ]);
    let orders = [
        Order::limit(slot, Side::Buy, Price::MAX),
        Order::market(slot),
        Order::cancel(Slot::UNKNOWN),
        Order::trade(slot, Price::MIN),
    ];
    for path in BatchPath::available() {
        let mut verdicts = [Verdict::Closed; 4];
        gate.check_all_on(path, &orders, &mut verdicts);
        assert_eq!(verdicts.map(Verdict::name), ["above_limit", "accept", "accept", "below_limit"]);
        gate.check_all(&orders[..1], &mut verdicts[1..2]);
        assert!(!verdicts[1].passes() && gate.check(orders[1]).passes());
    }
}

#[test]
fn the_released_c_program_and_rust_reader_still_read_the_shared_table() {
    let desk = Desk::new();
    let server = Server::start(&desk, "09:00", "");
    server.client().tell("settle ESH9 900");
    // It is changed as the changelog says, since `limitgate_check` is gone.
    let source = fs::read_to_string(format!("{HOST}/tests/samples/release/check.c")).unwrap();
    assert!(source.contains("limitgate_check("));
    desk.write("check.c", source.replace("limitgate_check(", "limitgate_check_limit("));
    desk.compile(&desk.path("check.c").display().to_string(), "include", "check");
    let script =
        "./check table ESH9 820000000000; ./check table ESH9 1; ./check table ESH9 9223372036854775807";
    eventually("it answers", || {
        (desk.shell(script).ok() == "send, code 7\nhold, code 3\nhold, code 10\n").then_some(())
    });
    let gate = SharedGate::open(desk.path("table")).unwrap();
    let contract: Contract = gate.contract("ESH9").unwrap();
    eventually("it answers", || gate.check(contract, Side::Sell, None).passes().then_some(()));
}

#[test]
fn a_journal_whose_table_was_full_of_watches_when_the_primary_month_rolled_opens() {
    let desk = Desk::new();
    fs::create_dir(desk.path("journal")).unwrap();
    for sample in fs::read_dir(format!("{HOST}/tests/samples/release/full-table")).unwrap().flatten() {
        let name = sample.path().file_stem().unwrap().display().to_string();
        desk.write(
            &format!("journal/{name}"),
            zstd::decode_all(fs::File::open(sample.path()).unwrap()).unwrap(),
        );
    }
    let serve = |time: &str| {
        Server::spawn(&desk, desk.command(&format!("serve --socket sock --journal journal --start {time}")))
    };
    let server = serve("2025-03-21T09:00");
    let mut client = server.client();
    client.tell("settle SPX 5662.89").tell("fixing ESM5 5712").tell("nyse_halt 1");
    assert_eq!([client.answer("sell ESH5 5680"), client.answer("sell ESM5 5712")], ["closed", "halted"]);
    drop(server);
    // June has the slot of March, which has expired. The other watches are where they were.
    let server = serve("2025-03-25T09:00");
    let mut client = server.client();
    client.tell("settle SPX 5767.57").tell("fixing ESM5 5815.5");
    assert_eq!([client.answer("sell ESM5 5815"), client.answer("sell ESM5 5000")], ["accept", "below_limit"]);
    assert_eq!(client.ask("watch ESH26-ESM27")["slot"], 2);
}
