//! The report page, as headless Chromium sees it.

use crate::*;

fn browse(desk: &Desk) -> String {
    // Chromium's sandbox does not start as root.
    let root = if rustix::process::geteuid().is_root() { "--no-sandbox" } else { "" };
    let quiet = "--disable-gpu --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    desk.shell(&format!("timeout 120 chromium --headless {root} {quiet} --user-data-dir=profile --dump-dom \"file://$PWD/day.html\"")).ok()
}

#[test]
fn the_demos_page_shows_every_part_of_the_day_and_fetches_nothing() {
    let desk = Desk::new();
    desk.run("demo --report day.html").ok();
    let page = browse(&desk);
    for part in ["lock", "period", "preopen", "halted"] {
        assert!(page.contains(&format!("<rect class=\"{part}\"")), "{part}");
    }
    for part in [
        "<path class=\"limit\" d=\"M",
        "<td>The ladder; chapter 358",
        "<td>below_limit</td>",
        "<td>late</td>",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(["<script", "src=", "href=", "url("].iter().all(|fetch| !page.contains(fetch)));
}

#[test]
fn symbols_and_ids_stay_text() {
    let desk = Desk::new();
    let (symbol, id) = ("<b>x</b>\"onload=x", "<img/src=x>");
    desk.write("day.csv", format!("time,event,symbol,price,id,low\n2024-05-08 09:00,band,{symbol},,,5\n2024-05-08 09:00,trade,{symbol},1,{id},\n"));
    desk.run("replay day.csv --rules exchange --report day.html").ok();
    let page = browse(&desk);
    assert!(
        page.contains("<h3>&lt;b&gt;x&lt;/b&gt;\"onload=x</h3>")
            && page.contains("<td>&lt;img/src=x&gt;</td>"),
        "{page}"
    );
    assert!(!page.contains("<img") && !page.contains("\" onload"));
}

#[test]
fn a_long_day_makes_a_small_page_that_keeps_one_nanoseconds_touch_of_the_limit() {
    let row = |at: u64, ask: u64| format!("{},quote,ESH9,,{ask}\n", 1_231_804_800_000_000_000 + at);
    let mut day = String::from("time,event,symbol,price,ask\n2009-01-12 15:15,settle,ESH9,900,\n");
    for step in 0..200_000 {
        day += &row(step * 200_000_000, 890 + step % 20);
        if step == 77_777 {
            day += &(row(step * 200_000_000 + 1, 860) + &row(step * 200_000_000 + 2, 890));
        }
    }
    let desk = Desk::new();
    desk.write("day.csv", day).run("replay day.csv --limits limits.csv --report day.html").ok();
    let page = desk.read("day.html");
    let path = |class: &str| {
        page.split(&format!("<path class=\"{class}\" d=\"M")).nth(1).unwrap().split('"').next().unwrap()
    };
    let limit = path("limit").split([' ', 'H']).nth(1).unwrap();
    assert_eq!(path("price").matches(&format!("V{limit}L")).count(), 1, "the price reaches the limit once");
    assert!(page.len() < 60_000 && page.matches("<rect class=\"lock\"").count() == 1, "{} bytes", page.len());
}

const EVE: &str = "2025-04-04\n15:00 settle SPX 5074.08\n15:00 fixing ESM5 5110.25\n";

/// The page of a story, as the browser has it.
fn page_of(desk: &Desk, text: &str, options: &str) -> String {
    desk.write("day.csv", story(text).0).run(&format!("replay day.csv --report day.html {options}")).ok();
    browse(desk)
}

/// All that stands between each `start` and the `end` that follows it.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

/// The first two numbers of each path of a class: where it begins.
fn starts(page: &str, class: &str) -> Vec<[i64; 2]> {
    let start = |path: &str| {
        let mut numbers = path.split(|letter: char| !letter.is_ascii_digit());
        [(); 2].map(|()| numbers.next().unwrap().parse().unwrap())
    };
    between(page, &format!("<path class=\"{class}\" d=\"M"), "\"").into_iter().map(start).collect()
}

#[test]
fn each_order_is_marked_by_its_verdict_and_the_weekend_is_left_out() {
    let day = "2025-04-06\n16:30 buy ESM5 5000 1 early\n17:00 buy ESM5 4755.25 1 first\n2025-04-07
        03:00 sell ESM5 4700 2 low\n03:00 trade ESM5 4600\n09:00 buy CLK5 60 1 oil
        09:01 buy NQM5 17000 1 blind\n14:59 buy ESM5 5000 1 last";
    let page = page_of(&Desk::new(), &format!("{EVE}{day}"), "");
    assert_eq!(between(&page, "<h2>", "</h2>")[..2], ["Warnings", "Monday 2025-04-07"]);
    let chart = between(&page, "<h3>ESM5</h3>", "</svg>")[0];
    let [accepted, queued, refused, bust, limit] =
        ["accepted", "queued", "refused", "bust", "limit"].map(|class| starts(chart, class));
    assert_eq!([&accepted, &queued, &refused, &bust].map(Vec::len), [2, 1, 1, 1]);
    assert!(accepted[1][0] - accepted[0][0] > 8900, "the session fills the width of 9,900: {accepted:?}");
    assert!(accepted[0][1] == limit[0][1] && limit[0][1] < refused[0][1] && refused[0][1] < bust[0][1]);
    assert!(chart.contains("<title>03:00:00 order low sell 2 ESM5 at 4700: below_limit</title>"), "{chart}");

    let list = |title: &str| between(&page, &format!("<h2>{title}</h2>"), "</table>")[0];
    let (refused, unjudged) = (list("Refused orders"), list("Orders that could not be judged"));
    assert!(refused.contains("<td>low") && !refused.contains("<td>oil") && unjudged.contains("<td>oil"));
    assert!(between(&page, "<section class=\"warnings\">", "</section>")[0].contains("NQM5 is no_limits"));
    assert!(unjudged.contains("<td>blind") && list("Unknown symbols").contains("<td>CLK5"));
}

#[test]
fn days_from_different_years_get_a_chart_each_and_a_short_summary() {
    let days =
        "2019-06-03\n15:00 settle SPX 2744.45\n15:00 fixing ESM9 2749.5\n2019-06-04\n09:00 buy ESM9 2760
        2022-06-02\n15:00 settle SPX 4176.82\n15:00 fixing ESM2 4175.25\n2022-06-03\n09:00 buy ESM2 4100";
    let desk = Desk::new();
    let page = page_of(&desk, &format!("{days}\n{EVE}2025-04-07\n09:00 buy ESM5 4000"), "");
    let dates: Vec<_> =
        between(&page, "<h2>", "</h2>").into_iter().filter(|title| title.contains("day 20")).collect();
    assert_eq!(dates, ["Tuesday 2019-06-04", "Friday 2022-06-03", "Monday 2025-04-07"]);
    assert_eq!(between(&page, "<h3>", "</h3>"), ["ESM9", "ESM2", "ESM5"]);
    let summary = desk.run("replay day.csv").ok();
    assert!(summary.lines().count() < 60 && summary.contains("days with no orders or prices"), "{summary}");
}

#[test]
fn an_accounts_position_is_drawn_against_its_limit() {
    let desk = Desk::new();
    desk.write("risk.toml", "version = 1\n[accounts.desk]\ndefault = true\nproducts.ES.max_position = 10\n");
    let day = "2025-04-07\n09:00 buy ESM5 5000 10 a\n09:30 fill ESM5 5000 4 a\n10:00 buy ESM5 5000 1 b";
    let page = page_of(&desk, &format!("{EVE}{day}"), "--risk risk.toml");
    let figure = between(&page, "<h3>Account desk: ES</h3>", "</figure>")[0];
    assert!(
        figure.contains("It ends at 4. Its worst case reached 10, with a max_position of 10."),
        "{figure}"
    );
    let (limit, zero) = (starts(figure, "limit")[0][1], starts(figure, "position")[0][1]);
    let last = between(between(figure, "<path class=\"position\"", "</path>")[0], "V", "H").pop().unwrap();
    assert!((zero - last.parse::<i64>().unwrap() - (zero - limit) * 4 / 10).abs() <= 1, "{figure}");
    assert!(between(figure, "<path class=\"worst\"", "</path>")[0].contains(&format!("V{limit}")));
}
