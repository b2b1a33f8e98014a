//! The exchange's notices of limits, as text and as saved pages. The wording here is made up.

use crate::*;

const ROWS: &str =
    "period,product,band,level1,level2,level3\n2009Q3,EMD,27,55,110,165\n2009Q3,YM,450,850,1700,2600\n";

#[test]
fn a_notice_reads_alike_as_columns_as_a_run_of_words_and_as_a_page() {
    let cells = [
        ["Contracts", "5% Limit (Overnight Hours)", "10% Limit", "20% Limit", "30% Limit"],
        ["MidCap 400™ & E-mini®", "27.00", "55.00", "110.00", "165.00"],
        ["DJIA℠ Futures", "450.00", "850.00", "1,700.00", "2,600.00"],
    ];
    let joined = |cell: &str, row: &str| cells.map(|cells| cells.join(cell)).join(row);
    let page = joined("</td>\n<td><p>", "<tr><td>").replace('&', "&amp;").replace('®', "<sup>&reg;</sup>");
    let desk = Desk::new();
    for body in [
        joined("\t", "\n"),
        joined("\n", "\n\n"),
        joined(" ", " "),
        format!("<script>var rows = [1, 2, 3, 4];</script><table><tr><td>{page}</table>"),
    ] {
        let opening = if body.starts_with('<') { "<!DOCTYPE html><h1>" } else { "" };
        desk.write("notice", format!("{opening}Limits for the Third Quarter 2009\n\n{body}\n"));
        assert_eq!(desk.run("limits --table notice --format csv").ok(), ROWS, "{body}");
    }
}

#[test]
fn a_notice_with_a_strange_or_short_row_is_refused() {
    let desk = Desk::new();
    let head = "<html>3rd Quarter 2009<table>\n<tr><td>Contracts<td>5% Limit<td>10% Limit<td>20% Limit<td>30% Limit\n";
    for (row, cause) in
        [("Mystery<td>1<td>2<td>3<td>4", "Mystery"), ("DJIA Futures<td>450<td>850", "fewer than 4")]
    {
        desk.write("notice", format!("{head}<tr><td>{row}</table>"));
        desk.run("limits --table notice").refused(&["notice, line 3", cause]);
    }
}

#[test]
fn a_nikkei_notice_gives_three_months() {
    let notice = "Offsets, June 2015 through August 2015\nContract 8% 12% 16%\nNikkei Stock Average Futures 1580 2370 3170\n";
    let found = Desk::new().write("notice", notice).run("limits --table notice --format csv").ok();
    assert!(
        found
            .lines()
            .skip(1)
            .eq(["06", "07", "08"].map(|month| format!("2015-{month},NKD,1580,1580,2370,3170"))),
        "{found}"
    );
}
