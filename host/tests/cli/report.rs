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
        page.contains("<h2>&lt;b&gt;x&lt;/b&gt;\"onload=x</h2>")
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
