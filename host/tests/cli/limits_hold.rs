//! No order passes that could take a position past its limit, by any way that once let one through.

use crate::risk_files::{risk, told};
use crate::risk_live::{buy, fill, report_of, start};
use crate::scripted::{Script, UUID, message, numbered, upstream};
use crate::server::{Server, eventually};
use crate::{Desk, answers};
use limitgate_globex::encode::ilink::{cross, mass_quote};
use limitgate_globex::ilink::layout::{self, new_order, replace};
use limitgate_globex::ilink::padded;
use limitgate_rehearsal::{FUTURE, on_wire};

const LIMIT: &str = "max_position = 10";

/// Of the order that the exchange knows as 71.
fn a_replace(number: u32, qty: u32, is_mitigated: bool) -> Vec<u8> {
    message(replace::TEMPLATE, replace::BLOCK, |frame| {
        use replace::*;
        SEQ_NUM.set(frame, number);
        CL_ORD_ID.set(frame, padded(format!("r{number}")));
        ORDER_ID.set(frame, 71);
        SECURITY_ID.set(frame, FUTURE);
        SIDE.set(frame, 1);
        ORDER_QTY.set(frame, qty);
        PRICE.set(frame, 470_000 * 1_000_000_000);
        ORD_TYPE.set(frame, b'2');
        OFM_OVERRIDE.set(frame, is_mitigated.into());
    })
}

pub fn a_bid(number: u32, qty: u32) -> Vec<u8> {
    let mut frame = mass_quote(number, &[(FUTURE, [Some((on_wire(4700), qty)), None])]);
    layout::mass_quote::SEQ_NUM.set(&mut frame, number);
    frame
}

pub fn quote_taken(number: u32, quote: u32) -> Vec<u8> {
    message(layout::quote_ack::TEMPLATE, layout::quote_ack::BLOCK, |frame| {
        layout::quote_ack::SEQ_NUM.set(frame, number);
        layout::quote_ack::UUID.set(frame, UUID);
        layout::quote_ack::QUOTE_ID.set(frame, quote);
    })
}

#[test]
fn every_replace_that_waits_counts_as_all_that_could_fill() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("", "max_position = 28")), &[&exchange], "");
    let mut script = Script::begin(&server, 0, &exchange);
    script.passes(buy(1, 10, "a"));
    script.hears(report_of!(execution_report_new 1, "a", 71, ORDER_QTY = 10));
    script.passes(a_replace(2, 10, false));
    // The first replace has set the mitigation of all that follow, whatever they say.
    script.passes(a_replace(3, 10, true));
    assert_eq!(server.working(), [28]);
    script.is_refused(a_replace(4, 10, false), "this order would make 37");
    script.hears(fill(2, "a", 71, [9, 1]));
    script.hears(report_of!(execution_report_modify 3, "r2", 71, LEAVES_QTY = 10));
    script.is_refused(a_replace(5, 2, true), "this order would make 29");
    script.hears(report_of!(execution_report_modify 4, "r3", 71, LEAVES_QTY = 10));
    assert_eq!(server.working(), [10]);
}

#[test]
fn a_mitigated_replace_needs_no_room_and_a_reject_says_so() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("", LIMIT)), &[&exchange], "");
    let mut script = Script::begin(&server, 0, &exchange);
    script.passes(buy(1, 10, "a"));
    script.hears(report_of!(execution_report_new 1, "a", 71, ORDER_QTY = 10));
    script.is_refused(a_replace(2, 10, false), "would make 19; with in-flight mitigation it would pass");
    for number in 3..103 {
        script.passes(a_replace(number, 10, true));
    }
    assert_eq!(server.working(), [10]);
}

#[test]
fn reports_count_though_the_firm_reads_none_and_its_orders_stop_once_it_is_far_behind() {
    const FILLS: u32 = 60_000;
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("", "max_position = 100000")), &[&exchange], "");
    let mut script = Script::begin(&server, 0, &exchange);
    script.passes(a_bid(1, 100));
    script.passes(a_bid(2, 100));
    assert_eq!(server.working(), [200], "the first quote can fill whole before the second rests");
    script
        .exchange
        .send((1..=FILLS).flat_map(|number| fill(number, "other", 72, [1, 0])).collect::<Vec<_>>());
    eventually("every fill has counted", || {
        (server.positions() == [format!("desk ESM5 {FILLS}")]).then_some(())
    });
    script.firm.send([buy(3, 1, "late"), crate::scripted::a_cancel(4)].concat());
    script.exchange.expect("516 #3");
    for _ in 0..=FILLS {
        script.firm.frame();
    }
    script.passes(buy(5, 1, "again"));
}

#[test]
fn no_leg_of_a_spread_and_no_option_is_exempt_for_reducing_something_else() {
    told(
        &risk(
            "",
            "max_position = 10\nmax_contract_position = 1000\n[accounts.desk.products.ES.options]\nmax_position = 10",
        ),
        "position,ESM5,,5000,1000
         position,ESU5,,5000,-1000
         order,ESM5,sell,5000,1000,a = position
         order,ESM5,sell,5000,10,b = accept
         order,ESU5,buy,5000,11,c = position
         order,ESM5-ESU5,buy,1,990,d = accept
         position,ESM5 P4500,,10,12
         order,ESM5 P4500,sell,10,23,e = position
         order,ESM5 P4500,sell,10,22,f = accept",
    );
}

fn two_accounts(first: &str, first_lines: &str) -> String {
    format!(
        "version = 1\n[accounts.{first}]\n{first_lines}\nproducts.ES.max_position = 10\n\
         [accounts.spare]\nproducts.ES.max_position = 10\n"
    )
}

#[test]
fn an_account_that_is_renamed_keeps_its_position_its_orders_and_its_kill() {
    for is_by_restart in [false, true] {
        let (desk, exchange) = (Desk::new(), upstream());
        let mut server =
            start(desk.write("risk.toml", two_accounts("old", "default = true")), &[&exchange], "");
        let mut script = Script::begin(&server, 0, &exchange);
        script.passes(buy(1, 10, "a"));
        script.hears(fill(1, "a", 71, [6, 4]));
        desk.run("kill --socket sock --account old").ok();
        if is_by_restart {
            drop(server);
            server = start(desk.write("risk.toml", two_accounts("new", "default = true")), &[&exchange], "");
        } else {
            server.reload(&two_accounts("new", "default = true"));
        }
        assert_eq!(server.states(), ["killed", "open"]);
        assert_eq!((server.positions(), server.working()), (vec!["new ESM5 6".into()], vec![4]));
        desk.run("release --socket sock --account new").ok();
        assert_eq!(server.client().answer("buy ESM5 4700"), "position");
    }
}

#[test]
fn an_account_that_may_stand_for_a_dropped_one_is_closed_until_it_is_given_positions() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", two_accounts("old", "")), &[&exchange], "");
    let position = r#"{"event":"position","account":"old","symbol":"ESM5","qty":10,"price":4700}"#;
    assert_eq!(server.client().ask_raw(position)["ok"], true);
    server.reload(&two_accounts("new", ""));
    assert_eq!(server.states(), ["unknown_position", "open"]);
}

#[test]
fn a_session_that_traded_unlisted_under_observe_does_not_start_flat_when_it_is_listed() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", two_accounts("desk", "")), &[&exchange], "--observe");
    let mut script = Script::begin(&server, 0, &exchange);
    script.passes(buy(1, 50, "a"));
    script.hears(fill(1, "a", 71, [50, 0]));
    server.stop();
    let server = start(desk.write("risk.toml", two_accounts("desk", "default = true")), &[&exchange], "");
    let mut script = Script::connect(&server, 0, &exchange).establish([2, 2]);
    script.is_refused(buy(2, 1, "b"), "unknown_position");
}

/// The parties 1 and 2 of one session are two accounts.
fn with_parties<'a>(desk: &'a Desk, exchange: &limitgate_rehearsal::Exchange) -> Server<'a> {
    let account = |party: u8| {
        format!(
            "[accounts.party{party}]\nsessions = [\"ABC123\"]\nparties = [{party}]\nproducts.ES.max_position = 10\n"
        )
    };
    desk.write("risk.toml", format!("version = 1\n{}{}", account(1), account(2)));
    Server::with_gateways(desk, &[exchange.address], "--risk risk.toml")
}

#[test]
fn no_replace_quote_or_side_of_a_cross_is_tested_in_one_account_and_counted_in_another() {
    let (desk, exchange) = (Desk::new(), crate::rig::exchange());
    let server = with_parties(&desk, &exchange);
    let mut trader = server.trader(0, 7);
    let mut outcome = |frame: Vec<u8>| crate::rig::outcome(&mut trader, frame);
    let mut order = buy(0, 5, "r0");
    new_order::PARTY_DETAILS_LIST_REQ_ID.set(&mut order, 1);
    assert_eq!(outcome(order), "accepted");
    let mut of_other = a_replace(0, 5, true);
    replace::ORDER_ID.set(&mut of_other, u64::MAX);
    replace::PARTY_DETAILS_LIST_REQ_ID.set(&mut of_other, 2);
    assert!(outcome(of_other).contains("not_permitted"));
    for (party, has_passed) in [(1, true), (2, false)] {
        let mut quote = a_bid(party as u32, 1);
        layout::mass_quote::PARTY_DETAILS_LIST_REQ_ID.set(&mut quote, party);
        outcome(quote);
        assert_eq!(server.working(), [5, 1], "{has_passed}");
    }
    // The buy fits the second account, and the sale belongs to none.
    let mut both = cross(FUTURE, on_wire(4700), 1, ["x", "y"]);
    let first_side = both.len() - 2 * layout::cross::sides::BLOCK;
    layout::cross::sides::PARTY_DETAILS_LIST_REQ_ID.set(&mut both[first_side..], 2);
    assert!(outcome(both).contains("unknown_account"));
    assert_eq!(server.working(), [5, 1]);
}

#[test]
fn no_report_of_an_ended_order_ends_a_quote_or_a_newer_order_of_its_name() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("", LIMIT)), &[&exchange], "");
    let mut script = Script::begin(&server, 0, &exchange);
    script.passes(a_bid(1, 6));
    script.hears(quote_taken(1, 1));
    script.passes(buy(2, 4, "1"));
    script.hears(report_of!(execution_report_status 2, "1", 70, ORD_STATUS = b'4'));
    script.hears(report_of!(execution_report_status 3, "gone", 69, ORD_STATUS = b'U'));
    script.hears(report_of!(execution_report_cancel 4, "gone", 68));
    assert_eq!(server.working(), [6, 4]);
}

#[test]
fn a_fill_is_counted_once_and_says_so_or_else_is_an_error() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", two_accounts("desk", "")), &[&exchange], "");
    let fill = |account: &str, price: u32, id: &str| {
        let event = serde_json::json!({
            "event": "fill", "account": account, "symbol": "ESM5", "side": "buy", "qty": 3, "price": price, "fill_id": id,
        });
        server.client().ask_raw(&event.to_string())
    };
    for account in ["dessk", ""] {
        let reply = fill(account, 4700, "a");
        assert!(
            reply["reason"] == "malformed" && reply["error"].as_str().unwrap().contains("account"),
            "{reply}"
        );
    }
    let counted =
        [(4700, "a"), (4700, "a"), (4000, "b")].map(|(price, id)| fill("desk", price, id)["counted"].clone());
    assert_eq!(counted, [true, false, true]);
    assert_eq!(server.positions(), ["desk ESM5 6"]);
}

#[test]
fn a_market_order_is_known_by_its_type_whatever_price_it_carries() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("market_orders = false", LIMIT)), &[&exchange], "");
    let mut script = Script::begin(&server, 0, &exchange);
    for (number, order_type) in [(1, b'1'), (2, b'K')] {
        let mut order = buy(0, 1, "a");
        new_order::ORD_TYPE.set(&mut order, order_type);
        script.is_refused(numbered(number, order), "market_orders is false");
    }
    let mut replace = a_replace(3, 1, true);
    replace::ORD_TYPE.set(&mut replace, b'1');
    script.is_refused(replace, "market_orders is false");
    let log = "8=FIX.4.4|35=D|11=a|54=1|38=1|40=1|44=5000|55=ESM5|60=20250407-14:00:00|\n";
    let desk = crate::risk_files::desk(&risk("market_orders = false", LIMIT));
    assert_eq!(answers(&crate::risk_files::judged(desk.write("fix.log", log), "fix.log")), ["not_permitted"]);
}

#[test]
fn the_answer_to_a_firms_own_cancel_frees_no_other_quote_of_the_group_that_it_names() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("", LIMIT)), &[&exchange], "");
    let mut script = Script::begin(&server, 0, &exchange);
    script.passes(a_bid(1, 6));
    script.hears(quote_taken(1, 1));
    for (number, code, group, left) in [(2, b'0', "ES", vec![6]), (3, b'A', "", vec![])] {
        script.hears(message(layout::quote_cancel_ack::TEMPLATE, layout::quote_cancel_ack::BLOCK, |frame| {
            use layout::quote_cancel_ack as ack;
            ack::SEQ_NUM.set(frame, number);
            ack::UUID.set(frame, UUID);
            ack::QUOTE_ID.set(frame, 9);
            ack::UNSOLICITED_CANCEL_TYPE.set(frame, code);
            ack::CANCELLED_SYMBOL.set(frame, padded(group));
        }));
        assert_eq!(server.working(), left);
    }
}

#[test]
fn under_reduce_only_just_what_reduces_passes_until_a_release_and_the_trail_replays() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("", LIMIT)), &[&exchange], "");
    let mut client = server.client();
    assert_eq!(client.ask_raw(r#"{"event":"position","symbol":"ESM5","qty":2,"price":4700}"#)["ok"], true);
    for account in ["desk", ""] {
        let switch = |event: &str| serde_json::json!({ "event": event, "account": account }).to_string();
        assert_eq!(client.ask_raw(&switch("reduce_only"))["ok"], true);
        assert_eq!(server.states(), ["reduce_only"]);
        assert_eq!(
            ["buy ESM5 4700", "sell ESM5 4700"].map(|order| client.answer(order)),
            ["reduce_only", "accept"]
        );
        assert_eq!(client.ask_raw(&switch("release"))["ok"], true);
        assert_eq!(client.answer("buy ESM5 4700"), "accept");
    }
    server.stop();
    assert_eq!(desk.read("trail.csv").matches("-05:00,reduce_only,").count(), 2);
    for options in ["", "--risk risk.toml"] {
        desk.run(&format!("replay trail.csv {options}")).ok();
    }
}
