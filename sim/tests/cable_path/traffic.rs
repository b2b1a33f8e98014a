//! Which frames pass, and which are dropped.

use crate::cable::*;
use limitgate_driver::{Card, Error, Flows, OrderNetwork, Session};
use limitgate_sim::Simulator;

/// A frame of this Ethernet type; or of IPv4, with this protocol.
fn of_type(kind: u16) -> Vec<u8> {
    [&[0xff; 12][..], &kind.to_be_bytes(), &[0; 46]].concat()
}

fn of_protocol(protocol: u8) -> Vec<u8> {
    let mut frame = datagram(EXCHANGE, 9000, &[1; 18]);
    frame[23] = protocol;
    frame
}

#[test]
fn the_networks_own_traffic_passes_untouched_both_ways() {
    let (mut card, mut igmp) = (card(), of_protocol(2));
    igmp[14] = 0x46;
    let tcp = |to| Connection { to, ..Connection::new(0) }.segment(0, &buy(99));
    let (arp, lldp, ptp, bgp) = (of_type(0x806), of_type(0x88cc), of_type(0x88f7), tcp((EXCHANGE, 179)));
    let plain =
        [arp, igmp, lldp, ptp, bgp, datagram(FEED, 319, &[7; 8000]), tcp((EXCHANGE, 22)), tcp((FEED, 9000))];
    for frame in (0..3).flat_map(|tags| plain.clone().map(|frame| tagged(frame, tags))) {
        card.bus().inbound.send(&frame);
        card.bus().inbound.send_bad(&frame);
        card.bus().outbound.send(&frame);
        card.bus().outbound.send_bad(&frame);
        for got in [pass(&mut card, &[]), std::mem::take(&mut card.bus().inbound.departed)] {
            let got: Vec<_> = got.iter().map(|frame| (&frame.bytes, frame.is_bad)).collect();
            assert_eq!(got, [(&frame, false), (&frame, true)]);
        }
    }
    assert_eq!(tallies(&mut card), []);
}

#[test]
fn ipv6_tunnels_and_the_like_pass_only_if_they_are_named() {
    let (mut card, mut flows) = (card(), flows());
    let (vxlan, gre, mpls) = (datagram(EXCHANGE, 4789, &[1; 18]), of_protocol(47), of_type(0x8847));
    let frames = [of_type(0x86dd), vxlan, gre, mpls];
    assert_eq!((pass(&mut card, &frames), tallies(&mut card)), (vec![], vec![("NOT_ALLOWED", 4)]));
    for (name, frame) in ["ipv6", "udp", "ip", "ethernet"].into_iter().zip(&frames) {
        flows.allowed = vec![name.parse().unwrap()];
        card.list(&flows).unwrap();
        assert_eq!(
            Vec::from_iter(pass(&mut card, &frames).into_iter().map(|got| got.bytes)),
            std::slice::from_ref(frame)
        );
    }
}

#[test]
fn with_the_cables_swapped_no_order_arrives() {
    let (mut card, firm) = (card(), Connection::new(0));
    let unlisted = Connection { to: (EXCHANGE, 9099), ..firm };
    for frame in [firm.syn(), firm.segment(0, &buy(150)), unlisted.segment(0, &buy(150))] {
        card.bus().inbound.send(&frame);
    }
    card.bus().drain();
    assert_eq!(Vec::from_iter(card.bus().inbound.departed.iter().map(|frame| frame.is_bad)), [true; 3]);
    assert_eq!(tallies(&mut card), [("UNLISTED", 1), ("SWAPPED", 2)]);
}

#[test]
fn what_cannot_be_judged_is_dropped_and_counted() {
    let mut card = card();
    let mut trader = Trader::new(&mut card, 0);
    trader.send(&mut card, &cancel());
    let firm = trader.firm;
    let changed = |at: usize, byte: u8| {
        let mut frame = firm.segment(0, &buy(150));
        frame[at] = byte;
        frame
    };
    for (frame, tally) in [
        (Connection { to: ([198, 51, 100, 9], 9099), ..firm }.syn(), "UNLISTED"),
        (changed(29, 11), "UNLISTED"),
        (Connection::new(1).segment(0, &cancel()), "MIDWAY"),
        (Connection { port: 7, ..firm }.segment(0, &cancel()), "MIDWAY"),
        (firm.segment(9000, &cancel()), "OUT_OF_ORDER"),
        (changed(20, 0x20), "UNREADABLE"),
        (changed(21, 3), "UNREADABLE"),
        (changed(14, 0x46), "UNREADABLE"),
        (changed(47, 0x30), "UNREADABLE"),
        (changed(47, 0x02), "UNREADABLE"),
        (Connection { tags: 3, ..firm }.segment(0, &cancel()), "UNREADABLE"),
    ] {
        let count = |card: &mut Card<_>| {
            card.tallies().unwrap().into_iter().find(|(name, _)| *name == tally).unwrap().1
        };
        let (good, before) = (trader.segment(&cancel()), count(&mut card));
        let got: Vec<_> =
            pass(&mut card, &[frame, good.clone()]).into_iter().map(|frame| frame.bytes).collect();
        assert_eq!((got, count(&mut card)), (vec![good], before + 1), "{tally}");
    }
}

#[test]
fn a_list_that_the_card_cannot_hold_is_refused() {
    let list = |sessions: &[&str]| {
        let sessions: Vec<Session> = sessions.iter().map(|text| text.parse().unwrap()).collect();
        Flows::new(sessions.clone(), vec![], OrderNetwork::around(&sessions))
    };
    let many: Vec<_> = (1..34).map(|port| format!("192.0.2.1=192.0.2.2:{port}")).collect();
    let too_many = list(&Vec::from_iter(many.iter().map(String::as_str))).unwrap();
    assert!(matches!(card().list(&too_many), Err(Error::TooManyFlows { most: 32, given: 33, .. })));
    assert!(list(&["192.0.2.1=192.0.2.2:9", "192.0.2.1:5=192.0.2.2:9"]).unwrap_err().contains("told apart"));
    let flows = list(&["192.0.2.1:4=192.0.2.2:9", "192.0.2.1:5=192.0.2.2:9"]).unwrap();
    assert!(matches!(Card::open(Simulator::default()).unwrap().list(&flows), Err(Error::NoWirePath)));
    for text in ["192.0.2.0", "192.0.2.0/33", "192.0.2.0/24:9-8", "192.0.2.0/24:"] {
        assert!(text.parse::<OrderNetwork>().is_err(), "{text}");
    }
}
