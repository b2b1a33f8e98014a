//! A card either enforces a limit, or the file is refused by that limit's key.

use limitgate_gate::Side;
use limitgate_risk::{Fill, OrderName, Products, Report, Risk, RiskLimits};

/// Why a card with the first desk's session, or with both, cannot take a firm that has these lines.
fn unfit(firm: &str, desk: &str, sessions: &[&str]) -> Option<String> {
    let file = format!(
        "version = 1
        [accounts.firm]\n{firm}
        [accounts.west]\nparent = 'firm'\nsessions = ['WES123']
        [accounts.east]\nparent = 'firm'\nsessions = ['EAS123']\n{desk}\n"
    );
    RiskLimits::parse(&file, &|_| true).unwrap().unfit_for_a_card(sessions)
}

#[test]
fn a_limit_that_the_card_cannot_enforce_is_named_unless_it_only_warns() {
    for (line, key, reason) in [
        ("max_repeats = 5", "max_repeats", "repeated"),
        ("max_stress = 5", "max_stress", "stress"),
        ("products.ES.max_delta = 5", "max_delta", "delta"),
        ("self_match = false", "self_match", "self_match"),
    ] {
        for cause in [unfit(line, "", &["EAS123"]), unfit("", line, &["EAS123"])] {
            assert!(cause.unwrap().contains(key), "{key}");
        }
        assert_eq!(unfit("", line, &["WES123"]), None);
        assert_eq!(unfit(&format!("warn = ['{reason}']\n{line}"), "", &["EAS123"]), None);
    }
}

#[test]
fn a_parents_sum_can_bind_only_one_account_of_the_card() {
    for (line, key) in [("products.ES.max_position = 5", "max_position"), ("max_rate = 5", "max_rate")] {
        assert_eq!(unfit(line, "", &["EAS123"]), None);
        assert!(unfit(line, "", &["EAS123", "WES123"]).unwrap().contains(key));
    }
    let of_each_order_or_by_a_hold = "max_loss = 5\nproducts.ES = { max_order = 5, max_traded = 5 }";
    assert_eq!(unfit(of_each_order_or_by_a_hold, "", &["EAS123", "WES123"]), None);
}

#[test]
fn the_card_tells_neither_traders_nor_parties_apart() {
    let trader = "[accounts.ann]\nparent = 'east'\ntraders = ['ANN']";
    assert!(unfit("", trader, &["EAS123"]).unwrap().contains("traders"));
    assert!(unfit("", "parties = [7]", &["EAS123"]).unwrap().contains("parties"));
}

#[test]
fn the_card_is_told_when_a_parent_has_reached_max_traded() {
    let file = "version = 1\n[accounts.firm]\nproducts.ES.max_traded = 10\n[accounts.desk]\nparent = 'firm'";
    let mut risk = Risk::new(Products::default());
    risk.set_limits(RiskLimits::parse(file, &|_| true).unwrap());
    let desk = risk.ledger().account_named("desk").unwrap();
    let contract = risk.contract("ESM5");
    for (side, qty, is_held) in [(Side::Buy, 9, false), (Side::Sell, 1, true)] {
        let fill =
            Fill { contract, side: Some(side), qty, price: "5000".parse().unwrap(), trade: 0, report: 0 };
        risk.report("desk", Report::Filled(OrderName::new("".into(), 0), fill, None)).unwrap();
        assert_eq!(risk.ledger().account_room(desk, 0).may_only_reduce, is_held);
    }
}
