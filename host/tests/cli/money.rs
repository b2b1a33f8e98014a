//! Every sum is in the risk file's currency, and none is guessed.

use crate::risk_files::{DEFINITIONS, desk};
use crate::risk_live::start;
use crate::scripted::upstream;
use crate::{Desk, answers};

/// Nothing but its definition knows of AAA, BBB, CCC or JJJ. BBB's tags leave doubt, and CCC is in euros.
const OTHERS: &str = "35=d|55=ZCN5|48=11|6937=ZC|15=USD|969=0.25|9787=1|1147=5000|1146=1|
35=d|55=ZNM5|48=12|6937=ZN|15=USD|969=0.015625|9787=1|1147=100000|1146=15.625|
35=d|55=NIYM5|48=13|6937=NIY|15=JPY|969=5|9787=1|1147=500|1146=2500|
35=d|55=JJJM5|48=18|6937=JJJ|15=JPY|969=5|9787=1|1147=500|1146=2500|
35=d|55=AAAM5|48=14|6937=AAA|15=USD|969=1|9787=0.01|1147=60000|1146=6|
35=d|55=BBBM5|48=15|6937=BBB|15=USD|969=1|9787=1|1147=5000|
35=d|55=CCCM5|48=16|6937=CCC|15=EUR|969=1|9787=1|1147=10|1146=10|
35=d|55=CLM5|48=17|6937=CL|15=USD|969=1|9787=0.01|1147=1000|1146=10|
";

/// One default account that may trade ES and this product, after these lines for the whole file.
fn firm(head: &str, account: &str, code: &str, product: &str) -> Desk {
    let desk = desk(&format!(
        "version = 1\n{head}\n[accounts.desk]\ndefault = true\n{account}\n\
         [accounts.desk.products.ES]\n[accounts.desk.products.{code}]\n{product}\n"
    ));
    desk.write("secdef.dat", format!("{DEFINITIONS}{OTHERS}"));
    desk
}

/// Each row is `event,symbol,side,price,qty`.
fn verdicts(desk: &Desk, code: &str, rows: &[&str]) -> Vec<String> {
    let rows: String = rows.iter().map(|row| format!("2025-04-07 09:00,{row}\n")).collect();
    desk.write("day.csv", format!("time,event,symbol,side,price,qty\n{rows}"));
    let files = "references.csv day.csv --risk risk.toml --instruments secdef.dat";
    let unjudged = if code == "NIY" { "CL" } else { code };
    answers(&desk.replay(&format!("{files} --unjudged {unjudged}")).0)
}

#[test]
fn one_contract_is_worth_what_the_exchange_says() {
    for (head, code, symbol, key, price, worth) in [
        ("", "ZC", "ZCN5", "", "460.25", 23_012.5),
        ("", "ZN", "ZNM5", "", "112.5", 112_500.0),
        ("", "AAA", "AAAM5", "", "45", 27_000.0),
        ("", "BBB", "BBBM5", "multiplier = 50", "400", 20_000.0),
        ("", "ZC", "ZCN5", "multiplier = 10", "460", 4600.0),
        ("", "CL", "CLM5", "", "-37.63", 37_630.0),
        ("rates.JPY = 0.0067", "JJJ", "JJJM5", "", "32000", 107_200.0),
        ("currency = 'JPY'", "JJJ", "JJJM5", "", "32000", 16_000_000.0),
    ] {
        for (most, answer) in [(worth, "accept"), (worth - 0.25, "order_value")] {
            let desk = firm(head, "", code, &format!("max_value = {most}\n{key}"));
            assert_eq!(
                verdicts(&desk, code, &[&format!("order,{symbol},buy,{price},1")]),
                [answer],
                "{symbol}"
            );
        }
    }
}

#[test]
fn a_gain_in_cents_or_in_yen_hides_no_loss_in_dollars() {
    for (code, gain) in [
        ("ZC", ["fill,ZCN5,buy,450,5", "fill,ZCN5,sell,460,5"]),
        ("NIY", ["fill,NIYM5,buy,32000,1", "fill,NIYM5,sell,32500,1"]),
    ] {
        // Each gain is of $2,500, and then ES loses $250,000.
        for (most, answer) in [(247_500, "loss"), (247_501, "accept")] {
            let desk = firm("rates.JPY = 0.01", &format!("max_loss = {most}"), code, "");
            let later = ["fill,ESM5,buy,5000,50", "fill,ESM5,sell,4900,50", "order,ESM5,buy,4900,1"];
            assert_eq!(verdicts(&desk, code, &[&gain[..], &later].concat())[4], answer, "{code}");
        }
    }
}

#[test]
fn an_account_that_holds_what_cannot_be_valued_may_only_reduce() {
    for (code, symbol) in [("BBB", "BBBM5"), ("CCC", "CCCM5")] {
        let rows = [
            &format!("order,{symbol},buy,400,1"),
            "order,ESM5,buy,5000,1",
            &format!("position,{symbol},,400,2"),
            "order,ESM5,buy,5000,1",
            &format!("order,{symbol},sell,400,2"),
        ];
        let found = verdicts(&firm("", "max_loss = 1000", code, ""), code, &rows);
        assert_eq!(found, ["no_market", "accept", "no_market", "accept"], "{code}");
    }
}

#[test]
fn a_refusal_names_the_key_that_is_lacking_and_a_reload_with_it_mends_that() {
    let limits = |head: &str| {
        format!(
            "version = 1\ncurrency = 'EUR'\n{head}\n[accounts.desk]\ndefault = true\nproducts.ES.max_value = 1e6\n"
        )
    };
    let (desk, exchange) = (Desk::new(), upstream());
    let server = start(desk.write("risk.toml", limits("")), &[&exchange], "");
    let reply = server.client().ask("buy ESM5 4700").to_string();
    assert!(reply.contains("no_market") && reply.contains("rates.USD"), "{reply}");
    server.reload(&limits("rates.USD = 0.9"));
    assert_eq!(server.client().answer("buy ESM5 4700"), "accept");
}

#[test]
fn check_shows_each_multiplier_with_its_source() {
    let others = "[accounts.desk.products.AAA]\n[accounts.desk.products.BBB]\n[accounts.desk.products.CCC]\n\
                  [accounts.desk.products.CL]\nmultiplier = 500";
    let words = firm("", "", "ZC", others).run("risk check risk.toml --instruments secdef.dat").ok();
    for part in [
        "ES has a multiplier of 50 USD, from the edition",
        "ZC has a multiplier of 50 USD, from the built-in table. One contract is worth its price times 50 USD",
        "AAA has a multiplier of 600 USD, from its definition",
        "CL has a multiplier of 500 USD, from the risk file",
        "BBB has no known multiplier; give products.BBB.multiplier",
        "EUR has no rate; give rates.EUR",
    ] {
        assert!(words.contains(part), "no {part:?} in {words}");
    }
}

#[test]
fn a_settlement_may_be_negative_as_an_event_or_in_a_table() {
    for settlements in [
        "time,event,symbol,price\n2025-04-04 13:30,settle,CLM5,-37.63\n",
        "date,contract,settle\n2025-04-04,CLM5,-37.63\n",
    ] {
        let desk = firm("", "max_loss = 7630", "CL", "");
        desk.write("settlements.csv", settlements).write(
            "day.csv",
            "time,event,symbol,side,price,qty\n2025-04-07 09:00,position,CLM5,,-30,1\n2025-04-07 09:00,order,ESM5,buy,5000,1\n",
        );
        let files = "references.csv settlements.csv day.csv --risk risk.toml --instruments secdef.dat";
        assert_eq!(answers(&desk.replay(&format!("{files} --unjudged CL")).0), ["loss"], "{settlements}");
    }
}

#[test]
fn a_settlement_in_a_table_keeps_its_fractions() {
    for (most, answer) in [("484.375", "loss"), ("484.376", "accept")] {
        let desk = firm("", &format!("max_loss = {most}"), "ZN", "");
        desk.write("settlements.csv", "date,contract,settle\n2025-04-04,ZNM5,112.515625\n").write(
            "day.csv",
            "time,event,symbol,side,price,qty\n2025-04-07 09:00,position,ZNM5,,113,1\n2025-04-07 09:00,order,ESM5,buy,5000,1\n",
        );
        let files = "references.csv settlements.csv day.csv --risk risk.toml --instruments secdef.dat";
        assert_eq!(answers(&desk.replay(files).0), [answer]);
    }
}
