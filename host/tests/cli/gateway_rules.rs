//! The gateway keeps to CME's rules of a session, where the made-up exchange is more lenient.

use crate::scripted::*;
use crate::server::Server;
use crate::*;
use limitgate_globex::encode::ilink::{frame, mass_quote};
use limitgate_globex::ilink::frames::append_group;
use limitgate_globex::ilink::layout::{
    self, BACKUP, NO_U32, PRIMARY, business_reject, party_details, party_details_ack, response, sequence,
};
use limitgate_globex::ilink::padded;
use std::net::TcpListener;

fn serve<'a>(desk: &'a Desk, upstreams: &[&TcpListener]) -> Server<'a> {
    Server::with_gateways(
        desk,
        &upstreams.iter().map(|upstream| upstream.local_addr().unwrap()).collect::<Vec<_>>(),
        "",
    )
}

#[test]
fn not_applied_may_count_the_number_that_establish_gave_and_the_firm_is_not_told_of_it() {
    for count in [2, 1] {
        let (desk, upstream) = (Desk::new(), upstream());
        let server = serve(&desk, &[&upstream]);
        let mut script = Script::begin(&server, 0, &upstream);
        script.firm.send([good(1), bad(2)].concat());
        script.exchange.expect("514 #1");
        script.firm.expect("523 #1");
        let Script { mut firm, mut exchange } = Script::connect(&server, 0, &upstream).establish([3, 1]);
        firm.send(good(3));
        exchange.send(gap(2, count));
        exchange.expect("sequence 3, 514 #3");
        exchange.send(report(UUID, 1));
        firm.expect("522 #2");
    }
}

#[test]
fn a_real_loss_is_reported_as_the_exchange_counts() {
    let (desk, upstream) = (Desk::new(), upstream());
    let server = serve(&desk, &[&upstream]);
    let mut script = Script::begin(&server, 0, &upstream);
    script.firm.send(bad(1));
    script.firm.expect("523 #1");
    let Script { mut firm, mut exchange } = Script::connect(&server, 0, &upstream).establish([3, 1]);
    exchange.send(gap(1, 3));
    firm.expect("not applied 2+2");
    firm.send([good(2), good(3)].concat());
    exchange.expect("514 #1, sequence 3, 514 #3");
}

#[test]
fn a_number_that_a_business_reject_has_left_unused_may_be_refused_and_cancels_follow() {
    let (desk, upstream) = (Desk::new(), upstream());
    let server = serve(&desk, &[&upstream]);
    let Script { mut firm, mut exchange } = Script::begin(&server, 0, &upstream);
    firm.send([good(1), good(2)].concat());
    exchange.expect("514 #1, 514 #2");
    exchange.send(message(business_reject::TEMPLATE, business_reject::BLOCK, |frame| {
        response::SEQ_NUM.set(frame, 1);
        response::UUID.set(frame, UUID);
        business_reject::REF_SEQ_NUM.set(frame, NO_U32);
    }));
    firm.expect("521 #1");
    firm.send([bad(2), a_cancel(3)].concat());
    firm.expect("523 #2");
    exchange.expect("516 #2");
}

#[test]
fn a_backup_carries_on_its_own_segments_numbers_and_leaves_the_other_segment_alone() {
    for (stands_by, restarts) in [(false, false), (true, false), (false, true)] {
        let (desk, upstreams) = (Desk::new(), [(); 3].map(|()| upstream()));
        let mut server = serve(&desk, &upstreams.each_ref());
        let [mut first, mut second] = [0, 1].map(|route| Script::begin(&server, route, &upstreams[route]));
        let standby = stands_by
            .then(|| Script::connect(&server, 2, &upstreams[2]).establish_as(BACKUP, KEEP_ALIVE_MS, [1, 1]));
        first.firm.send([good(1), good(2), good(3)].concat());
        first.exchange.expect("514 #1, 514 #2, 514 #3");
        second.firm.send([bad(1), bad(2), good(3)].concat());
        second.firm.expect("523 #1, 523 #2");
        second.exchange.expect("514 #1");
        drop(second);
        server.await_status("/gateways/1/connected", 0);
        if restarts {
            drop(server);
            server = serve(&desk, &upstreams.each_ref());
            first = Script::connect(&server, 0, &upstreams[0]).establish([4, 1]);
        }
        let backup = match standby {
            Some(mut backup) => {
                backup.exchange.send(message(sequence::TEMPLATE, sequence::BLOCK, |frame| {
                    sequence::NEXT_SEQ_NO.set(frame, 1);
                    sequence::FAULT_TOLERANCE_INDICATOR.set(frame, PRIMARY);
                }));
                backup.firm.expect("sequence 3");
                backup.firm.send(a_cancel(4));
                backup.exchange.expect("516 #2");
                backup
            }
            None => {
                let mut backup = Script::connect(&server, 2, &upstreams[2]).establish([4, 1]);
                backup.exchange.send(gap(2, 3));
                backup.firm.send(a_cancel(4));
                backup.exchange.expect("sequence 4, 516 #4");
                backup
            }
        };
        first.firm.send(a_cancel(4));
        first.exchange.expect("516 #4");
        for (mut script, expected) in [(first, "522 #1"), (backup, "522 #3")] {
            script.exchange.send(report(UUID, 1));
            script.firm.expect(expected);
        }
    }
}

#[test]
fn the_exchange_gets_heartbeats_while_every_order_is_withheld_and_none_once_the_firm_is_quiet() {
    let (desk, upstream) = (Desk::new(), upstream());
    let server = serve(&desk, &[&upstream]);
    let Script { mut firm, mut exchange } =
        Script::connect(&server, 0, &upstream).negotiate().establish_as(PRIMARY, 100, [1, 1]);
    for number in 1..4 {
        firm.send(bad(number));
        exchange.expect("sequence 1");
    }
    std::thread::sleep(std::time::Duration::from_millis(300));
    firm.send(good(4));
    exchange.expect("514 #1");
}

#[test]
fn a_business_reject_names_the_message_by_its_own_id() {
    let (desk, upstream) = (Desk::new(), upstream());
    let server = serve(&desk, &[&upstream]);
    let Script { mut firm, exchange: _exchange } = Script::begin(&server, 0, &upstream);
    let (mut sideless, mut cross, mut overlong) =
        (good(1), numbered(2, frame(544, &[0; 74])), numbered(3, mass_quote(33, &[])));
    layout::new_order::SIDE.set(&mut sideless, 0);
    layout::new_order::ORDER_REQUEST_ID.set(&mut sideless, 11);
    layout::cross::ORDER_REQUEST_ID.set(&mut cross, 22);
    append_group(&mut overlong, 0, 1, 1);
    for (mut request, id) in [(sideless, 11), (cross, 22), (overlong, 33)] {
        layout::new_order::SENDER_ID.set(&mut request, padded("DESK"));
        firm.send(request);
        let reject = firm.frame();
        assert_eq!(
            (business_reject::BUSINESS_REJECT_REF_ID.get(&reject), business_reject::SENDER_ID.get(&reject)),
            (id, padded("DESK"))
        );
    }
}

#[test]
fn party_details_on_demand_are_acknowledged_before_their_orders_reject() {
    let (desk, upstream) = (Desk::new(), upstream());
    let server = serve(&desk, &[&upstream]);
    let Script { mut firm, mut exchange } = Script::begin(&server, 0, &upstream);
    let mut details = numbered(1, frame(518, &[0; party_details::BLOCK]));
    party_details::MEMO.set(&mut details, padded("memo"));
    append_group(&mut details, 0, party_details::party_details::BLOCK, 2).fill(b'p');
    append_group(&mut details, 0, party_details::trd_reg_publications::BLOCK, 0);
    firm.send([details.clone(), bad(2), good(3)].concat());
    let ack = firm.frame();
    assert_eq!((describe(&ack), party_details_ack::MEMO.get(&ack)), ("519 #1".into(), padded("memo")));
    assert_eq!(ack[12 + party_details_ack::BLOCK..], details[12 + party_details::BLOCK..]);
    firm.expect("523 #2");
    exchange.expect("514 #1");
}
