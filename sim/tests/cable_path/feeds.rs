//! What the card does by itself with the feeds that it taps.

use crate::cable::*;
use crate::common::reports;
use limitgate_abi::record::Family;
use limitgate_abi::verdict::*;
use limitgate_driver::Card;
use limitgate_gate::Side;
use limitgate_globex::Code;
use limitgate_globex::encode::mdp::{book, heartbeat, limits, packet, status};
use limitgate_globex::mdp::{Scope, Top};
use limitgate_sim::CableCard;
use std::time::Duration;

const OPEN: u8 = 17;
const HALT: u8 = 2;
const PRE_OPEN: u8 = 21;
/// The future is on the last channel, and its option on the first.
const PORT: u16 = 14316;

struct Market {
    card: Card<CableCard>,
    trader: Trader,
    next: u32,
}

impl Market {
    fn new() -> Self {
        let (mut card, es) = (card(), u64::from_le_bytes(*b"ES\0\0\0\0\0\0"));
        card.time_feed(Duration::from_millis(10), Duration::from_secs(32)).unwrap();
        card.set_family(1, Family { group: es, asset: es }).unwrap();
        card.set_source(FUTURE, 1, Some(3)).and_then(|()| card.set_source(OPTION, 2, Some(0))).unwrap();
        for channel in 0..4 {
            card.next_packet(channel).and_then(|_| card.restore(1)).unwrap();
        }
        let trader = Trader::new(&mut card, 0);
        Self { card, trader, next: 1 }
    }

    fn frame(&mut self, messages: &[Vec<u8>]) -> Vec<u8> {
        self.next += 1;
        datagram(FEED, PORT, &packet(self.next - 1, self.next.into(), messages))
    }

    /// The verdict on an order whose last beat comes 64 clocks after the packet's.
    fn after(&mut self, messages: &[Vec<u8>], order: &[u8]) -> usize {
        let frame = self.frame(messages);
        self.card.bus().inbound.send(&frame);
        self.card.bus().run((frame.len().max(60).div_ceil(8) + 64 - (54 + order.len()).div_ceil(8)) as u64);
        self.trader.ask(&mut self.card, order)
    }

    fn ask(&mut self, order: &[u8]) -> usize {
        self.trader.ask(&mut self.card, order)
    }

    fn lapse(&mut self) {
        self.card.begin_epoch().and_then(|()| self.card.begin_epoch()).unwrap();
    }
}

fn of_group(group: &str, code: u8) -> Vec<u8> {
    status(Scope::Group { group: Code::new(group.as_bytes()).unwrap(), asset: Code::default() }, code)
}

#[test]
fn a_halt_binds_within_64_clocks_and_only_the_host_ends_it() {
    let mut market = Market::new();
    assert_eq!(
        market.after(&[of_group("NQ", HALT), status(Scope::Security(OPTION), HALT)], &buy(150)),
        ACCEPT
    );
    for (message, code) in [
        (of_group("ES", HALT), HALTED),
        (status(Scope::Security(FUTURE), HALT), HALTED),
        (of_group("ES", PRE_OPEN), QUEUE),
    ] {
        assert_eq!(market.after(&[message], &buy(150)), code);
        assert_eq!(
            market.after(&[of_group("ES", OPEN), status(Scope::Security(FUTURE), OPEN)], &buy(150)),
            code
        );
        assert_eq!(market.trader.send(&mut market.card, &cancel()), cancel());
        market.card.begin_epoch().unwrap();
        assert_eq!((market.ask(&buy(150)), market.card.heard().unwrap().has_news), (code, true));
        market.card.begin_epoch().unwrap();
        assert_eq!((market.ask(&buy(150)), market.card.heard().unwrap().has_news), (ACCEPT, false));
    }
}

#[test]
fn a_tighter_limit_binds_within_64_clocks_and_a_looser_one_does_not() {
    let (mut market, band) =
        (Market::new(), |low, high| limits(FUTURE, Some(on_wire(low)), Some(on_wire(high))));
    assert_eq!(market.after(&[band(120, 300)], &buy(119)), BELOW_LIMIT);
    assert_eq!([120, 200, 201].map(|price| market.ask(&buy(price))), [ACCEPT, ACCEPT, ABOVE_LIMIT]);
    assert_eq!(market.after(&[band(50, 180)], &buy(181)), ABOVE_LIMIT);
    assert_eq!([119, 120, 180].map(|price| market.ask(&buy(price))), [BELOW_LIMIT, ACCEPT, ACCEPT]);
    market.lapse();
    assert_eq!([100, 200].map(|price| market.ask(&buy(price))), [ACCEPT; 2]);
}

#[test]
fn a_halt_at_the_end_of_a_full_packet_binds_as_soon() {
    let (mut market, quote) = (Market::new(), book(FUTURE, &[(Side::Buy, Top::At(on_wire(150))); 40]));
    assert_eq!(market.after(&[quote, of_group("ES", HALT)], &buy(150)), HALTED);
}

#[test]
fn a_gap_closes_its_own_channel_within_64_clocks_until_the_other_feed_or_the_host_mends_it() {
    let mut market = Market::new();
    let missing = market.frame(&[heartbeat()]);
    assert_eq!(market.after(&[heartbeat()], &buy(150)), STALE);
    market.card.bind(79, 1).and_then(|()| market.card.set_source(79, 1, Some(0))).unwrap();
    assert_eq!(market.ask(&order_of(false, 79, 1, 150, NO_PRICE)), ACCEPT);
    market.card.bus().inbound.send(&missing);
    market.card.bus().drain();
    market.next -= 1;
    assert_eq!(market.after(&[heartbeat()], &buy(150)), ACCEPT);

    // A packet that has been read, and then turns out to be damaged, is a loss.
    let damaged = market.frame(&[heartbeat()]);
    market.card.bus().inbound.send_bad(&damaged);
    assert_eq!(market.after(&[heartbeat()], &buy(150)), STALE);
    market.lapse();
    assert_eq!(market.ask(&buy(150)), ACCEPT);
}

#[test]
fn a_listed_feed_makes_and_ends_a_lock() {
    let mut market = Market::new();
    for (tags, padding) in (0..3).flat_map(|tags| (0..8).map(move |padding| (tags, padding))) {
        for (price, is_locked) in [(100, true), (101, false)] {
            let mut offer = book(FUTURE, &[(Side::Sell, Top::At(on_wire(price)))]);
            // The message is padded, and ends its event.
            offer.extend(vec![0; padding]);
            (offer[0], offer[18]) = (offer.len() as u8, 0x84);
            let unlisted = datagram(FEED, 14309, &packet(market.next, 0, std::slice::from_ref(&offer)));
            let listed = market.frame(&[offer]);
            for (frame, expected) in [(unlisted, vec![]), (listed, vec![(1, true, is_locked)])] {
                market.card.bus().inbound.send(&tagged(frame, tags));
                market.card.bus().run(300);
                assert_eq!(reports(&mut market.card), expected, "{tags} tags, {padding} more bytes");
            }
            assert_eq!(
                market.ask(&order_of(false, OPTION, 1, 5, NO_PRICE)),
                if is_locked { HALTED } else { ACCEPT }
            );
        }
    }
}
