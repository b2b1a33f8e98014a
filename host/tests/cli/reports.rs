//! The exchange's reports free just what they say has gone, and a covered counts by its delta.

use crate::limits_hold::{a_bid, quote_taken};
use crate::risk_files::{DEFINITIONS, desk, judged, risk};
use crate::risk_live::{buy, fill, report_of, start};
use crate::scripted::{Script, UUID, message, upstream};
use crate::{Desk, answers};
use limitgate_globex::encode::ilink::mass_quote;
use limitgate_globex::ilink::frames::append_group;
use limitgate_globex::ilink::layout::{self, business_reject, quote_cancel, quote_cancel_ack};
use limitgate_globex::ilink::padded;
use limitgate_rehearsal::{FUTURE, PUT};

const LIMIT: &str = "max_position = 20";
const BY_INSTRUMENT: u8 = 1;
const ALL: u8 = 4;
/// Tag 9775, as a real answer to a firm's own cancel has it.
const SOLICITED: u8 = b'0';

/// Its id is always 100. `owner` is the session whose quotes it is of, if that is another.
fn cancel_quotes(number: u32, security: Option<u32>, owner: &str) -> Vec<u8> {
    use quote_cancel::*;
    let mut frame = message(TEMPLATE, BLOCK, |frame| {
        SEQ_NUM.set(frame, number);
        QUOTE_ID.set(frame, 100);
        QUOTE_CANCEL_TYPE.set(frame, security.map_or(ALL, |_| BY_INSTRUMENT));
        ORIG_ORDER_USER.set(frame, padded(owner));
    });
    let entry = append_group(&mut frame, 0, quote_entries::BLOCK, security.iter().len());
    if let Some(security) = security {
        quote_entries::SECURITY_ID.set(entry, security);
    }
    append_group(&mut frame, 0, quote_sets::BLOCK, 0);
    frame
}

fn cancelled(number: u32, code: u8, status: u8, group: &str, owner: &str) -> Vec<u8> {
    use quote_cancel_ack::*;
    message(TEMPLATE, BLOCK, |frame| {
        SEQ_NUM.set(frame, number);
        quote_cancel_ack::UUID.set(frame, crate::scripted::UUID);
        QUOTE_ID.set(frame, 100);
        UNSOLICITED_CANCEL_TYPE.set(frame, code);
        QUOTE_STATUS.set(frame, status);
        CANCELLED_SYMBOL.set(frame, padded(group));
        ORIG_ORDER_USER.set(frame, padded(owner));
    })
}

/// Runs a story that begins with a bid for 19 of the future, and returns what works after it.
fn after_a_quote(story: impl FnOnce(&mut Script)) -> Vec<i64> {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("", LIMIT)), &[&exchange], "");
    let mut script = Script::begin(&server, 0, &exchange);
    script.passes(a_bid(1, 19));
    script.hears(quote_taken(1, 1));
    story(&mut script);
    server.working()
}

#[test]
fn the_answer_to_a_cancel_frees_what_the_cancel_asked_for() {
    for (security, left) in [(Some(PUT), vec![19]), (Some(FUTURE), vec![]), (None, vec![])] {
        let found = after_a_quote(|script| {
            script.passes(cancel_quotes(2, security, ""));
            script.hears(cancelled(2, SOLICITED, security.map_or(ALL, |_| BY_INSTRUMENT), "ES", ""));
        });
        assert_eq!(found, left, "{security:?}");
    }
}

#[test]
fn one_cancels_second_answer_is_not_taken_for_the_next_cancels() {
    let found = after_a_quote(|script| {
        script.passes(cancel_quotes(2, None, ""));
        script.hears(cancelled(2, SOLICITED, ALL, "ES", ""));
        script.passes(a_bid(3, 7));
        script.passes(cancel_quotes(4, None, ""));
        script.hears(cancelled(3, SOLICITED, ALL, "EW", ""));
    });
    assert_eq!(found, [7]);
}

#[test]
fn a_cancel_on_behalf_of_another_session_frees_nothing_of_this_one() {
    let found = after_a_quote(|script| {
        script.passes(cancel_quotes(2, None, "XYZ789"));
        script.hears(cancelled(2, SOLICITED, ALL, "ES", "XYZ789"));
        script.passes(buy(3, 1, "a"));
        script.hears(report_of!(execution_report_cancel 3, "a", 999, ORIG_ORDER_USER = padded("XYZ789")));
    });
    assert_eq!(found, [19, 1]);
}

#[test]
fn an_unsolicited_cancel_frees_a_group_only_if_it_is_of_the_whole_group() {
    for (code, status, group, left) in [
        (b'A', BY_INSTRUMENT, "ES", vec![]),
        (b'A', ALL, "NQ", vec![19]),
        (b'F', ALL, "ES", vec![]),
        (b'D', BY_INSTRUMENT, "ES", vec![19]),
    ] {
        let found = after_a_quote(|script| script.hears(cancelled(2, code, status, group, "")));
        assert_eq!(found, left, "{}", char::from(code));
    }
}

#[test]
fn an_entry_with_four_null_fields_is_a_cancel_of_both_sides() {
    let found = after_a_quote(|script| {
        let mut frame = mass_quote(2, &[(FUTURE, [None, None])]);
        layout::mass_quote::SEQ_NUM.set(&mut frame, 2);
        script.passes(frame);
        script.hears(quote_taken(2, 2));
    });
    assert_eq!(found, [0; 0]);
}

#[test]
fn an_order_keeps_its_name_when_a_second_of_that_name_is_refused() {
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", risk("", LIMIT)), &[&exchange], "");
    let mut script = Script::begin(&server, 0, &exchange);
    script.passes(buy(1, 6, "a"));
    script.passes(buy(2, 9, "a"));
    assert_eq!(server.working(), [9, 6]);
    script.hears(report_of!(execution_report_new 1, "a", 71, ORDER_QTY = 6));
    script.hears(message(business_reject::TEMPLATE, business_reject::BLOCK, |frame| {
        business_reject::SEQ_NUM.set(frame, 2);
        business_reject::UUID.set(frame, UUID);
        business_reject::REF_SEQ_NUM.set(frame, 2);
        business_reject::BUSINESS_REJECT_REASON.set(frame, 133);
    }));
    assert_eq!(server.working(), [6]);
    script.hears(fill(3, "a", 71, [2, 4]));
    assert_eq!(server.client().ask_raw(r#"{"event":"leaves","id":"a","qty":1}"#)["ok"], true);
    assert_eq!(server.working(), [1]);
}

/// A put, or a spread of two, with futures bought against it.
const COVEREDS: &str =
    "35=d|55=UD:1|48=21|167=MLEG|1151=EW|969=5|9787=0.01|555=2|602=4|623=1|624=1|602=1|623=1|624=1|1017=40|
35=d|55=UD:2|48=22|167=MLEG|1151=EW|969=5|9787=0.01|555=2|602=4|623=1|624=1|602=1|623=1|624=1|1017=0.1|
35=d|55=UD:3|48=23|167=MLEG|1151=EW|969=5|9787=0.01|555=2|602=4|623=1|624=2|602=5|623=1|624=1|
35=d|55=UD:4|48=24|167=MLEG|1151=EW|969=5|9787=0.01|555=2|602=23|623=1|624=1|602=1|623=1|624=1|1017=0.25|
";

#[test]
fn a_covereds_future_counts_by_its_delta_rounded_up() {
    for (symbol, passes, is_refused) in [("UD:1", 1, 2), ("UD:2", 500, 501), ("UD:4", 200, 201)] {
        let desk = desk(&risk("", "max_position = 50\n[accounts.desk.products.ES.options]"));
        let orders = [is_refused, passes].map(|qty| format!("2025-04-07 09:00,order,{symbol},buy,5,{qty}\n"));
        desk.write("secdef.dat", format!("{DEFINITIONS}{COVEREDS}"))
            .write("day.csv", format!("time,event,symbol,side,price,qty\n{}", orders.concat()));
        assert_eq!(answers(&judged(&desk, "day.csv")), ["position", "accept"], "{symbol}");
    }
}
