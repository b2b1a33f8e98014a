//! Lays the page out: what needs attention, each trade date's pictures, the lists, and the sources.

use super::axis::TimeAxis;
use super::day::{Contract, Day, Holding};
use super::marks::Shape;
use super::recorder::Report;
use super::{accounts, position_chart, price_chart};
use crate::output::refusals::{MOST_LISTED, Refusals, cells, headings};
use crate::output::summary::{BARS, Summary, gist, wall};
use limitgate_market::Change;
use limitgate_records::text::{count, html};

/// So many of a trade date's pictures of positions are shown at first.
const MOST_UNFOLDED: usize = 8;
const OF_PRICES: [(&str, &str); 7] = [
    ("price", "trades and quotes"),
    ("limit", "limit"),
    ("lock", "lock"),
    ("period", "period"),
    ("preopen", "pre-open"),
    ("halted", "halt"),
    ("closed", "closed, and cut short"),
];
const OF_POSITIONS: [(&str, &str); 3] =
    [("position", "position"), ("worst", "if all working buys or sells filled"), ("limit", "max_position")];

pub fn page(mut report: Report, summary: &Summary) -> String {
    report.end_day();
    let mut out = format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>limitgate report</title><style>{}</style>\n<h1>limitgate report</h1><p>{}</p>\n",
        include_str!("page.css"),
        html(&summary.heading())
    );
    out += &totals(summary);
    if !summary.warnings.is_empty() {
        let items: String =
            summary.warnings.iter().map(|warning| format!("<li>{}\n", html(warning))).collect();
        out += &format!("<section class=\"warnings\"><h2>Warnings</h2><ul>\n{items}</ul></section>\n");
    }
    out.extend(report.days.iter().map(|day| pictures(day, summary)));
    if !report.days.is_empty() {
        out += "<p>Market orders, options and spreads are marked in the strip named others. An order that is far off \
                the scale is at its edge. Point at a mark to read it, unless there are hundreds of its kind.</p>\n";
    }
    if report.left_out > 0 {
        let more = count(report.left_out as u64);
        out += &format!(
            "<p>{more} more pictures are left out; replay fewer days, or choose with --symbols.</p>\n"
        );
    }

    let verdicts = summary
        .tally()
        .into_iter()
        .map(|(verdict, counts)| [verdict.name().to_owned()].into_iter().chain(counts.map(count)).collect());
    out += &table("Verdicts", &["Verdict or reason", "Orders", "Cancels", "Trades"], verdicts, None);
    out += &refusals(summary);
    let row = |change: &Change| {
        let time = format!("{} {}", change.time.chicago().date(), wall(change.time));
        vec![time, change.symbol.clone(), gist(change), change.cause.clone(), change.rule.clone()]
    };
    let (names, changes) = (["Time", "Contract", "Change", "Cause", "Rule"], &summary.changes);
    out += &table("Timeline", &names, changes.rows().iter().map(row), changes.omission());
    out + &sources(summary) + "</html>\n"
}

fn totals(summary: &Summary) -> String {
    let ([passed, refused, unjudged], bustable) = (summary.orders(), summary.bustable());
    let figures = [
        (passed, "accepted", if passed == 1 { "order passed" } else { "orders passed" }),
        (refused, "refused", "refused"),
        (unjudged, "unjudged", "could not be judged"),
        (bustable, "bust", if bustable == 1 { "trade may be busted" } else { "trades may be busted" }),
    ];
    let figure = |(number, class, words): (u64, &str, &str)| {
        format!(
            "<span class=\"{}\"><b>{}</b> {words}</span>",
            if number > 0 { class } else { "none" },
            count(number)
        )
    };
    format!("<div class=\"totals\">{}</div>\n", figures.map(figure).concat())
}

fn keys(keys: &[(&str, &str)]) -> String {
    keys.iter().map(|(class, words)| format!("<span><i class=\"{class}\"></i>{words}</span>")).collect()
}

/// The shapes that a picture has, each with how many it stands for.
fn counted_shapes(contract: &Contract) -> String {
    let key = |(shape, number): (Shape, u64)| {
        let (class, outline, words) = (shape.class(), shape.outline(), shape.words());
        let sample =
            format!("<svg viewBox=\"-70 -70 140 140\"><path class=\"{class}\" d=\"M0 0{outline}\"/></svg>");
        format!("<span>{sample}{} {words}</span>", count(number))
    };
    let counts = Shape::ALL.into_iter().zip(contract.marks.iter().map(|marks| marks.count));
    counts.filter(|&(_, number)| number > 0).map(key).collect()
}

fn pictures(day: &Day, summary: &Summary) -> String {
    let times = TimeAxis::of_prices(day, summary.span.unwrap_or_default().1);
    let mut out = format!("<h2>{}</h2>\n", day.when.date.strftime("%A %Y-%m-%d"));
    if !day.accounts.is_empty() {
        out += &bare_table(&accounts::HEADINGS, accounts::rows(day).into_iter());
    }
    for contract in &day.contracts {
        let picture = price_chart::draw(contract, day.shadings.get(&contract.product), &times);
        let is_drawn = |(class, _): &(&str, &str)| {
            picture.contains(&format!("<rect class=\"{class}\""))
                || picture.contains(&format!("<path class=\"{class}\" d=\"M"))
        };
        let drawn: Vec<_> = OF_PRICES.into_iter().filter(is_drawn).collect();
        let (title, shapes, keys) = (html(&contract.symbol), counted_shapes(contract), keys(&drawn));
        out +=
            &format!("<figure><h3>{title}</h3>{picture}\n<figcaption>{shapes}{keys}</figcaption></figure>\n");
    }
    out + &positions(day)
}

/// The fullest are shown, and the rest are folded away.
fn positions(day: &Day) -> String {
    let times = TimeAxis::of_accounts(day);
    let figure = |holding: &Holding| {
        let title = html(&format!("{}: {}", holding.account, holding.product)).to_string();
        let picture = position_chart::draw(holding, &times);
        let caption = keys(&OF_POSITIONS) + &position_chart::caption(holding);
        format!("<figure><h3>Account {title}</h3>{picture}\n<figcaption>{caption}</figcaption></figure>\n")
    };
    let (shown, folded) = day.holdings.split_at(day.holdings.len().min(MOST_UNFOLDED));
    let mut out: String = shown.iter().map(figure).collect();
    if !folded.is_empty() {
        let figures: String = folded.iter().map(figure).collect();
        out += &format!("<details><summary>{} more positions</summary>\n{figures}</details>\n", folded.len());
    }
    out
}

/// What the page was made from, so that it can be filed and made again.
fn sources(summary: &Summary) -> String {
    let inputs: Vec<_> =
        summary.inputs.iter().map(|(name, events)| format!("{name} ({})", count(*events as u64))).collect();
    let mut lines = vec![format!(
        "Made by limitgate {}. Inputs, with their events: {}.",
        env!("CARGO_PKG_VERSION"),
        inputs.join(", ")
    )];
    lines.push(format!("Arguments: {}", summary.command.join(" ")));
    lines.extend((summary.bars > 0).then(|| BARS.to_owned()));
    lines.extend(summary.notes.iter().map(|note| format!("Note: {note}")));
    let lines: String = lines.iter().map(|line| format!("<p>{}</p>\n", html(line))).collect();
    format!("<h2>Sources and notes</h2>\n{lines}")
}

fn refusals(summary: &Summary) -> String {
    let Refusals { breaches, unjudged, busts, doubts, .. } = &summary.refusals;
    let ([_, refused_orders, unjudged_orders], [_, refused_trades]) = (summary.orders(), summary.refused());
    let lists = [
        ("Refused orders", breaches, refused_orders),
        ("Orders that could not be judged", unjudged, unjudged_orders),
        ("Trades that the exchange may bust", busts, summary.bustable()),
        ("Other doubtful trades", doubts, refused_trades - summary.bustable()),
    ];
    let mut out =
        format!("<p>Each list below holds its first {} rows at most.</p>\n", count(MOST_LISTED as u64));
    for (title, rows, all) in lists {
        let more = Some(all - rows.len() as u64).filter(|&more| more > 0);
        let omission =
            more.map(|more| format!("{} more are left out; --verdicts writes them all.", count(more)));
        out += &table(title, headings(rows), rows.iter().map(cells), omission);
    }
    if !summary.refusals.unknown.is_empty() {
        out += &table(
            "Unknown symbols",
            &["Symbol", "Events", "Likely cause"],
            summary.unknown_rows().into_iter(),
            None,
        );
    }
    out
}

fn table(
    title: &str,
    names: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
    omission: Option<String>,
) -> String {
    let mut rows = rows.peekable();
    let more = omission.map(|omission| format!("<p>{omission}</p>")).unwrap_or_default();
    match rows.peek() {
        None => format!("<h2>{title}</h2><p>None.</p>\n"),
        Some(_) => format!("<h2>{title}</h2>{}{more}\n", bare_table(names, rows)),
    }
}

fn bare_table(names: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |row: Vec<String>| {
        let cells: String = row.iter().map(|cell| format!("<td>{}", html(cell))).collect();
        format!("<tr>{cells}\n")
    };
    format!("<table><tr><th>{}\n{}</table>", names.join("<th>"), rows.map(line).collect::<String>())
}
