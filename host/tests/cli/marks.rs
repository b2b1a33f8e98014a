//! A loss is counted at a price that the market bears out.

use crate::Desk;
use crate::risk_files::{risk, told};
use crate::risk_live::{buy, fill, start};
use crate::scripted::{Script, upstream};
use crate::server::{Server, eventually};
use rustix::process::Signal;

const OPTIONS: &str = "[accounts.desk.products.ES.options]";

#[test]
fn a_stub_or_a_crossed_quote_moves_no_mark_and_a_real_offer_does() {
    told(
        &risk("max_loss = 5000", ""),
        "position,ESM5,,5000,10
        quote,ESM5,,,,,4700,5000.25
        order,ESM5,buy,4900,1 = accept
        quote,ESM5,,,,,4700,
        order,ESM5,buy,4900,1 = accept
        quote,ESM5,,,,,5100,4800
        order,ESM5,buy,4900,1 = accept
        quote,ESM5,,,,,4700,4990.25
        order,ESM5,buy,4900,1 = accept
        quote,ESM5,,,,,4700,4990
        order,ESM5,buy,4900,1 = loss",
    );
}

#[test]
fn a_quote_of_the_pre_open_moves_no_mark_unless_it_is_still_there_at_the_open() {
    for (last_quote, answer) in [("4999,5001", "accept"), ("4700,4900", "loss")] {
        told(
            &risk("max_loss = 5000", "max_through = 2"),
            &format!(
                "2025-04-06 16:50
                position,ESM5,,5000,10
                quote,ESM5,,,,,4700,4800
                order,ESM5,buy,5002,1 = queue
                order,ESM5,buy,5002.25,1 = through_market
                quote,ESM5,,,,,{last_quote}
                2025-04-06 17:00:01
                order,ESM5,buy,4890,1 = {answer}"
            ),
        );
    }
}

#[test]
fn a_month_with_no_quote_keeps_its_distance_from_the_lead_month() {
    told(
        &risk("max_loss = 5000", ""),
        "position,ESU5,,5000,10
        quote,ESM5,,,,,4990,4990.25
        order,ESM5,buy,4900,1 = accept
        quote,ESM5,,,,,4989.75,4990
        order,ESM5,buy,4900,1 = loss",
    );
    told(
        &risk("max_loss = 1", ""),
        "position,ESM5,,5000,-10
        position,ESU5,,5000,10
        quote,ESM5,,,,,5200,5200.25
        quote,ESM5,,,,,4800,4800.25
        order,ESM5,buy,4800,11 = accept",
    );
}

#[test]
fn a_roll_is_no_loss_whether_it_comes_whole_or_by_its_legs() {
    for roll in [
        "fill,ESM5-ESU5,buy,0,10 = accept",
        "fill,ESM5,sell,4800,10 = accept\nfill,ESU5,buy,4800,10 = accept",
    ] {
        told(
            &risk("max_loss = 1000", ""),
            &format!(
                "quote,ESM5,,,,,5000,5000.25
                position,ESM5,,5000,10
                {roll}
                order,ESU5,buy,4990,1 = accept
                quote,ESM5,,,,,4997.75,4998
                order,ESU5,buy,4990,1 = loss"
            ),
        );
    }
}

#[test]
fn a_stray_offer_hides_no_loss_in_an_option() {
    told(
        &risk("max_loss = 100000", OPTIONS),
        "position,ESM5 P4500,,30,100
        quote,ESM5 P4500,,,,,,500
        order,ESM5,sell,5100,1 = accept
        trade,ESM5 P4500,,6,1 = accept
        order,ESM5,sell,5100,1 = loss",
    );
}

/// By QuantLib's Black formula, the put is worth 64.774 after the fall. Its intrinsic value is still nothing.
#[test]
fn an_option_with_no_quote_moves_with_its_future() {
    for (most, answer) in [(17_386, "loss"), (17_388, "accept")] {
        told(
            &risk(&format!("max_loss = {most}"), OPTIONS),
            &format!(
                "quote,ESM5,,,,,5000,5000.25
                position,ESM5 P4500,,30,-10
                quote,ESM5,,,,,4799.75,4800
                order,ESM5,buy,4800,1 = {answer}"
            ),
        );
    }
}

#[test]
fn a_position_that_is_given_again_keeps_the_days_loss_and_a_release_keeps_its_hold() {
    told(
        &risk("max_loss = 45000", ""),
        "position,ESM5,,5000,8
        quote,ESM5,,,,,4899.75,4900
        position,ESM5,,4902,8
        order,ESM5,buy,4800,1 = accept
        quote,ESM5,,,,,4887.25,4887.5
        order,ESM5,buy,4800,1 = loss
        release
        order,ESM5,buy,4800,1 = loss",
    );
}

impl Server<'_> {
    fn await_loss(&self, loss: &str) {
        eventually(&format!("a loss of {loss}"), || {
            (self.status()["accounts"][0]["limits"][0]["used"] == loss).then_some(())
        });
    }
}

#[test]
fn marks_outlast_a_restart() {
    for is_clean in [true, false] {
        let (desk, exchange) = (Desk::new(), upstream());
        let server = start(desk.write("risk.toml", risk("max_loss = 5000", "")), &[&exchange], "");
        let mut script = Script::begin(&server, 0, &exchange);
        script.passes(buy(1, 10, "a"));
        script.hears(fill(1, "a", 71, [10, 0]));
        server.client().tell("quote ESM5 4695 4696");
        server.await_loss("2000");
        if is_clean {
            server.stop();
        } else {
            server.signal(Signal::KILL);
            drop(server);
        }

        // The fixing is 300 points higher, and the journal gives it again.
        let server = start(&desk, &[&exchange], "");
        server.client().tell("quote ESM5 4680 4720");
        server.await_loss("2000");
        assert_eq!(server.states(), ["open"]);
    }
}
