//! What an order meets when the thread that hears the market has fallen behind, or an expiry cannot be decided.

use limitgate_gate::{FullOrder, Price, Side, Strike, Verdict};
use limitgate_risk::{Position, PriceNews, Products, Risk, RiskLimits, Terms, Ticket};

const SECOND: i64 = 1_000_000_000;
const EXPIRY: i64 = 30 * 86_400 * SECOND;
const CALL: &str = "ESM5 C5100";

fn price(points: &str) -> Price {
    points.parse().unwrap()
}

fn maker() -> Risk {
    let mut risk = Risk::new(Products::default());
    let limits =
        "version = 1\n[accounts.maker]\ndefault = true\nproducts.ES = { max_delta = 50, options = {} }";
    risk.set_limits(RiskLimits::parse(limits, &|_| true).unwrap());
    let mut terms = Terms { future: Some("ESM5".into()), expiry: Some(EXPIRY), ..Terms::default() };
    terms.specs.strike = Some(Strike { is_call: true, price: price("5100") });
    risk.define(CALL, terms);
    risk.contract(CALL);
    risk
}

fn buy(risk: &mut Risk, qty: u32, now: i64) -> Verdict {
    let order = FullOrder::new(CALL, Side::Buy, qty, Some(price("40")));
    risk.judge_named(&order, &Ticket::default(), Verdict::Accept, now).verdict
}

#[test]
fn an_option_has_a_whole_delta_while_its_futures_move_is_over_a_second_old() {
    let mut risk = maker();
    risk.hear("ESM5", PriceNews::Trade(price("5000")));
    risk.hear(CALL, PriceNews::Trade(price("40")));
    risk.revalue();
    // Its delta is a little under a third. Weights do not grow old while the market stands still.
    assert_eq!(buy(&mut risk, 100, 5 * SECOND), Verdict::Accept);

    risk.set_time(10 * SECOND);
    risk.hear("ESM5", PriceNews::Trade(price("5001")));
    assert_eq!(buy(&mut risk, 1, 11 * SECOND), Verdict::Accept);
    assert_eq!(buy(&mut risk, 1, 11 * SECOND + 1), Verdict::Delta);
    risk.revalue();
    assert_eq!(buy(&mut risk, 1, 12 * SECOND), Verdict::Accept);
}

#[test]
fn an_option_that_expires_with_no_price_of_its_future_leaves_the_position_unknown() {
    let mut risk = maker();
    let held =
        Position { account: "maker".into(), symbol: CALL.into(), qty: 10, price: price("40"), profit: None };
    risk.set_positions(&[held], true).unwrap();
    risk.begin_day(EXPIRY + SECOND, 1970, |_| false, |_| None);
    let order = FullOrder::new("ESM5", Side::Buy, 1, Some(price("5000")));
    let finding = risk.judge_named(&order, &Ticket::default(), Verdict::Accept, EXPIRY + SECOND);
    assert_eq!(finding.verdict, Verdict::UnknownPosition);
}
