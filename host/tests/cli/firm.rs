//! A whole firm in a replay: accounts within accounts, and the limits on spreads, options, churn and self-matches.

use crate::risk_files::{DEFINITIONS, desk, judged};
use crate::{Desk, answers};

/// Two options that expire in May, one of each kind that expires at the day's fixing, and a covered of the first.
const OPTIONS: &str = "\
35=d|55=EW3K5 C5100|48=11|167=OOF|311=ESM5|1151=EW|201=1|202=510000|969=5|9787=0.01|865=7|1145=20250516200000000000000|
35=d|55=EW3K5 P4900|48=12|167=OOF|311=ESM5|1151=EW|201=0|202=490000|969=5|9787=0.01|865=7|1145=20250516200000000000000|
35=d|55=E1AJ5 C4900|48=13|167=OOF|311=ESM5|1151=EW|201=1|202=490000|969=5|9787=0.01|865=7|1145=20250407200000000000000|
35=d|55=E1AJ5 P4900|48=14|167=OOF|311=ESM5|1151=EW|201=0|202=490000|969=5|9787=0.01|865=7|1145=20250407200000000000000|
35=d|55=UD:1|48=15|167=MLEG|1151=EW|969=5|9787=0.01|555=2|602=11|623=1|624=1|602=1|623=1|624=2|1017=0.3|
";
const COLUMNS: &str = "event,account,symbol,side,price,qty,id,bid,ask,stop";
/// The future at 5000, the call at 40 and the put at 45.
const MARKET: &str = "trade,,ESM5,,5000,1 = accept
    trade,,EW3K5 C5100,,40,1 = accept
    trade,,EW3K5 P4900,,45,1 = accept";

/// A firm over two desks, of which the first takes every session and has two traders. Each account has the lines that are given for it.
pub fn tree(firm: &str, desk: &str, trader: &str) -> String {
    format!(
        "version = 1
        [accounts.firm]\n{firm}
        [accounts.east]\nparent = 'firm'\ndefault = true\n{desk}
        [accounts.west]\nlike = 'east'
        [accounts.ann]\nparent = 'east'\ntraders = ['ANN']\n{trader}
        [accounts.bob]\nlike = 'ann'\ntraders = ['BOB']\n"
    )
}

/// A line is a date and a time, or a row of `COLUMNS` and after `=` its answer.
#[track_caller]
fn told(risk: &str, story: &str) -> Desk {
    let mut day = format!("time,{COLUMNS}\n");
    let mut expected = Vec::new();
    let mut time = "2025-04-07 09:00";
    for line in story.lines().map(str::trim) {
        if line.starts_with("20") {
            time = line;
            continue;
        }
        let (row, answer) = line.split_once(" = ").unwrap_or((line, ""));
        let empty_cells = ",".repeat(COLUMNS.matches(',').count() - row.matches(',').count());
        day += &format!("{time},{row}{empty_cells}\n");
        expected.extend(answer.split_whitespace());
    }
    let desk = desk(risk);
    desk.write("secdef.dat", format!("{DEFINITIONS}{OPTIONS}")).write("day.csv", day);
    let verdicts = judged(&desk, "day.csv");
    assert_eq!(answers(&verdicts), expected, "{verdicts}");
    desk
}

#[test]
fn a_parent_binds_the_net_of_the_positions_under_it_and_the_sum_of_the_orders() {
    let limit = |most: u32| format!("products.ES.max_position = {most}");
    told(
        &tree(&limit(20), &limit(15), &limit(10)),
        "order,ann,ESM5,buy,4990,11 = position
        order,ann,ESM5,buy,4990,10 = accept
        order,bob,ESM5,buy,4990,6 = position
        order,bob,ESM5,buy,4990,5 = accept
        order,west,ESM5,buy,4990,6 = position
        position,west,ESM5,,5000,-3
        order,west,ESM5,buy,4990,9 = position
        order,west,ESM5,buy,4990,8 = accept",
    );
}

#[test]
fn each_account_that_lists_any_product_must_list_the_orders() {
    let story = |future: &str, option: &str| {
        format!("order,ann,ESM5,buy,4990,1 = {future}\norder,ann,EW3K5 C5100,buy,40,1 = {option}")
    };
    let all = "products.ES.options = {}";
    told(&tree("", "", ""), &story("not_permitted", "not_permitted"));
    told(&tree(all, "", ""), &story("accept", "accept"));
    told(&tree(all, "products.ES = {}", all), &story("accept", "not_permitted"));
    told(&tree("products.NQ = {}", "", all), &story("not_permitted", "not_permitted"));
}

#[test]
fn a_kill_and_a_loss_reach_down_and_no_further() {
    told(
        &tree("products.ES = {}", "max_loss = 1000", ""),
        "kill,east
        order,bob,ESM5,buy,4990,1 = killed
        order,west,ESM5,buy,4990,1 = accept
        release,bob
        order,bob,ESM5,buy,4990,1 = killed
        release,east
        position,ann,ESM5,,5000,1
        position,bob,ESM5,,5000,1
        trade,,ESM5,,4990.25,1 = accept
        order,bob,ESM5,buy,4980,1 = accept
        trade,,ESM5,,4990,1 = accept
        order,bob,ESM5,buy,4980,1 = loss
        order,bob,ESM5,sell,4995,1 = accept
        order,west,ESM5,buy,4980,1 = accept",
    );
}

#[test]
fn a_spread_has_its_own_size_and_collar() {
    told(
        &tree(
            "products.ES = { max_order = 50, max_through = 10, spreads = { max_order = 500, max_through = 0.5 } }",
            "",
            "",
        ),
        "quote,,ESM5,,,,,5000,5000.25
        quote,,ESM5-ESU5,,,,,40,40.05
        order,ann,ESM5,buy,5000,51 = order_size
        order,ann,ESM5,buy,5010.25,50 = accept
        order,ann,ESM5-ESU5,buy,40,501 = order_size
        order,ann,ESM5-ESU5,buy,40.6,500 = through_market
        order,ann,ESM5-ESU5,buy,40.55,500 = accept",
    );
}

/// By QuantLib's `BlackCalculator`, the call's delta is 0.316705 and the put's is -0.313431.
#[test]
fn options_count_by_their_delta_and_a_hedge_makes_room() {
    let risk = tree("products.ES = { max_delta = 1000, options = {} }", "", "");
    told(
        &risk,
        &format!(
            "{MARKET}
            order,ann,EW3K5 C5100,buy,40,2000,a = accept
            order,ann,EW3K5 C5100,buy,40,1158 = delta
            order,bob,EW3K5 C5100,buy,40,1157 = accept
            order,bob,ESM5,buy,5000,1 = delta
            position,west,ESM5,,5000,-100
            order,bob,EW3K5 P4900,sell,45,320 = delta
            order,bob,EW3K5 P4900,sell,45,319 = accept"
        ),
    );
}

#[test]
fn an_account_that_may_only_reduce_may_hedge_its_options_and_no_more() {
    told(
        &tree("products.ES.options = {}", "", ""),
        &format!(
            "{MARKET}
            position,ann,EW3K5 C5100,,40,100
            reduce_only,firm
            order,ann,ESM5,buy,5000,1 = reduce_only
            order,bob,ESM5,sell,5000,1 = reduce_only
            order,ann,ESM5,sell,5000,32 = reduce_only
            order,ann,ESM5,sell,5000,31 = accept"
        ),
    );
}

#[test]
fn a_covered_counts_by_its_net_delta() {
    // Each is 0.316705 of a future long, and 0.3 short.
    told(
        &tree("products.ES = { max_delta = 10, options = {} }", "", ""),
        &format!("{MARKET}\norder,ann,UD:1,buy,40,599 = delta\norder,ann,UD:1,buy,40,598 = accept"),
    );
}

#[test]
fn an_option_with_no_price_has_the_worse_of_no_delta_and_a_whole_one() {
    told(
        &tree("products.ES = { max_delta = 10, options = {} }", "", ""),
        "position,ann,EW3K5 P4900,,0,100
        order,ann,EW3K5 C5100,buy,40,11 = delta
        order,ann,EW3K5 C5100,buy,40,10 = accept",
    );
}

/// By QuantLib's `blackFormula`, the put gains 216.5583 points in a fall of 7%, which is $10,827.92.
#[test]
fn stress_is_the_loss_in_the_worse_direction_with_the_working_orders_filled() {
    for (most, answer) in [(1_082_795, "accept"), (1_082_790, "stress")] {
        let risk = tree(&format!("max_stress = {most}\nproducts.ES.options = {{}}"), "", "");
        told(&risk, &format!("{MARKET}\norder,ann,EW3K5 P4900,sell,45,100 = {answer}"));
    }
    // One future loses $12,500 in a move of 5%.
    told(
        &tree("max_stress = 125000\nstress = 5\nproducts.ES = {}", "", ""),
        "trade,,ESM5,,5000,1 = accept
        position,west,ESM5,,5000,4
        order,ann,ESM5,buy,4990,7 = stress
        order,ann,ESM5,buy,4990,6 = accept
        order,bob,ESM5,sell,5010,15 = stress
        order,bob,ESM5,sell,5010,14 = accept",
    );
}

#[test]
fn a_month_with_no_price_but_its_positions_is_stressed_at_that() {
    // Ten NQ at 18000 lose $252,000 in a move of 7%, and one ES loses $17,500.
    for (most, answer) in [(269_500, "accept"), (269_499, "stress")] {
        told(
            &tree(&format!("max_stress = {most}\nproducts = {{ ES = {{}}, NQ = {{}} }}"), "", ""),
            &format!("position,ann,NQM5,,18000,10\norder,bob,ESM5,buy,4990,1 = {answer}"),
        );
    }
}

#[test]
fn an_option_that_expires_in_the_money_becomes_its_future() {
    for (option, held, fixing, futures) in [
        ("C4900", 30, "4900.25", 30),
        ("C4900", -30, "5000", -30),
        ("P4900", 30, "4899.75", -30),
        ("P4900", -30, "4850", 30),
        ("C4900", 30, "4900", 0),
        ("P4900", 30, "5000", 0),
    ] {
        let most_bought = 40 - futures;
        let most_sold = 40 + futures;
        told(
            &tree("products.ES = { max_position = 40, options = {} }", "", ""),
            &format!(
                "position,ann,E1AJ5 {option},,50,{held}
                2025-04-07 15:00
                fixing,,ESM5,,{fixing}
                settle,,SPX,,4950
                2025-04-07 17:30
                order,bob,ESM5,buy,4900,{} = position
                order,bob,ESM5,buy,4900,{most_bought} = accept
                order,bob,ESM5,sell,4910,{} = position
                order,bob,ESM5,sell,4910,{most_sold} = accept",
                most_bought + 1,
                most_sold + 1
            ),
        );
    }
}

#[test]
fn an_order_may_not_meet_another_under_the_account_that_bars_that() {
    told(
        &tree("products.ES = {}", "self_match = false", ""),
        "order,ann,ESM5,sell,5001,1,offer = accept
        order,bob,ESM5,buy,5001,1 = self_match
        order,bob,ESM5,buy,,1 = self_match
        order,bob,ESU5,buy,5001,1 = accept
        order,west,ESM5,buy,5001,1 = accept
        order,bob,ESM5,buy,5000.75,1,bid = accept
        order,ann,ESM5,sell,5000.75,1,offer = self_match
        order,ann,ESM5,sell,4990,1,stop,,,4995 = accept
        order,bob,ESM5,buy,4999,1 = accept
        cancel,ann,ESM5,,,,offer = accept
        order,bob,ESM5,buy,5001,1 = self_match
        order,ann,ESM5,buy,5001,1 = accept
        leaves,ann,,,,0,offer
        order,bob,ESM5,buy,5001,1 = accept",
    );
}

#[test]
fn churn_holds_the_account_until_a_release_after_it_has_passed() {
    told(
        &tree("", "products.ES.max_traded = 100", ""),
        "fill,ann,ESM5,buy,5000,50 = accept
        2025-04-07 09:01
        fill,ann,ESM5,sell,5000,50 = accept
        fill,bob,ESM5,buy,5000,49 = accept
        order,bob,ESM5,buy,4990,1 = accept
        fill,bob,ESM5,buy,5000,1 = accept
        order,ann,ESM5,buy,4990,1 = traded
        order,bob,ESM5,sell,5010,50 = accept
        order,west,ESM5,buy,4990,1 = accept
        release,east
        order,ann,ESM5,buy,4990,1 = traded
        2025-04-07 09:05
        order,ann,ESM5,buy,4990,1 = traded
        release,east
        order,ann,ESM5,buy,4990,1 = accept",
    );
}

#[test]
fn a_tree_that_cannot_be_is_refused_with_its_line() {
    for (accounts, words) in [
        ("[accounts.a]\nparent = 'b'\n[accounts.b]\nparent = 'a'", "circle"),
        ("[accounts.a]\nparent = 'a'", "circle"),
        ("[accounts.a]\nlike = 'a'", "circle"),
        ("[accounts.a]\nparent = 'nobody'", "no such account"),
        ("[accounts.a]\nlike = 7", "name of another account"),
        ("[accounts.a]\ntraders = ['X']", "no account above this one has any"),
        ("[accounts.a]\nstress = -1", "stress"),
        ("[accounts.a]\nproducts.ES.spreads.max_position = 1", "max_position"),
    ] {
        desk(&format!("version = 1\n{accounts}\n")).run("risk check risk.toml").refused(&["line 3", words]);
    }
    let twice = tree("", "", "").replace("'BOB'", "'ann'");
    desk(&twice).run("risk check risk.toml").refused(&["ANN is in the account \"ann\" too"]);
}

#[test]
fn check_says_where_each_of_a_traders_limits_comes_from() {
    let risk = tree("max_loss = 900\nself_match = false", "products.ES.max_order = 5", "max_loss = 100");
    let words = desk(&risk).run("risk check risk.toml").ok();
    let of_bob = words.split("\n\n").find(|part| part.starts_with("Account bob")).unwrap();
    for part in ["those of BOB in the sessions of east", "It is under east and firm", "From firm: An order"] {
        assert!(of_bob.contains(part), "{part}: {of_bob}");
    }
    let has_line = |parts: [&str; 3]| of_bob.lines().any(|line| parts.iter().all(|part| line.contains(part)));
    assert!(has_line(["max_loss", "100", "(like ann)"]), "{of_bob}");
    assert!(has_line(["max_loss", "900", "(from firm)"]), "{of_bob}");
    assert!(has_line(["max_order", "5", "(from east)"]), "{of_bob}");
}

#[test]
fn a_suggested_file_has_the_new_limits_and_passes_the_day_that_it_is_from() {
    let day = format!(
        "{MARKET}
        quote,,ESM5,,,,,5000,5000.25
        quote,,ESU5,,,,,5040,5040.25
        quote,,ESM5-ESU5,,,,,40,40.05
        order,ann,ESM5,buy,5000,10,a = accept
        fill,ann,ESM5,buy,5000,10,a = accept
        order,ann,ESM5-ESU5,buy,40,200 = accept
        order,bob,EW3K5 C5100,buy,40,100 = accept"
    );
    let desk = told(&tree("products.ES.options = {}", "", ""), &day);
    let suggested = desk.run("risk suggest references.csv day.csv --instruments secdef.dat --margin 1").ok();
    for part in [
        "parent = ",
        "self_match = false",
        "max_stress = ",
        "max_delta = 32 ",
        "max_traded = ",
        ".spreads]\nmax_order = 210  # the most was 200 ",
    ] {
        assert!(suggested.contains(part), "{part}: {suggested}");
    }
    told(&suggested, &day);
}

#[test]
fn the_report_begins_with_the_fullest_account_and_draws_only_those_that_traded() {
    let desk = told(
        &tree("products.ES.max_position = 100", "", "products.ES.max_position = 10"),
        "order,ann,ESM5,buy,5000,2 = accept
        2025-04-07 09:10
        order,bob,ESM5,buy,5000,9,b = accept
        fill,bob,ESM5,buy,5000,9,b = accept
        trade,,ESM5,,5001,1 = accept",
    );
    desk.run("replay references.csv day.csv --risk risk.toml --instruments secdef.dat --report day.html")
        .ok();
    let page = desk.read("day.html");
    let place = |part: &str| page.find(part).unwrap_or_else(|| panic!("{part}: {page}"));
    let rows = [
        "<tr><td>bob<td>east<td>open<td>450<td>90% of",
        "<tr><td>ann<td>east",
        "<tr><td>firm<td>",
        "Account bob: ES",
    ];
    assert!(rows.map(place).is_sorted());
    assert!(!page.contains("Account west"));
}
