//! The table of a trade date's accounts, the fullest first.

use super::day::{Day, Holding};
use limitgate_risk::AccountUse;
use std::cmp::Reverse;
use std::collections::HashMap;

pub const HEADINGS: [&str; 6] =
    ["Account", "Under", "State", "Profit", "Fullest limit", "Use of each limit at the end"];

/// The largest share of a limit that the account has used, in percent, with that limit. A position counts by the
/// worst that it has been all day, and all else as it stands at the end.
fn fullest(account: &AccountUse, worst_holding: Option<&Holding>) -> Option<(i64, String)> {
    let of_day = worst_holding
        .and_then(|holding| Some((holding.share()?, format!("max_position in {}", holding.product))));
    let at_end = account.fullest().and_then(|one| Some((one.share()?, one.name())));
    at_end.into_iter().chain(of_day).max_by_key(|(share, _)| *share).filter(|(share, _)| *share > 0)
}

fn uses(account: &AccountUse) -> String {
    let used = account.uses.iter().filter(|one| one.used.is_some_and(|used| used != Default::default()));
    let words =
        used.filter_map(|one| Some(format!("{}: {} of {}", one.name(), one.used?.in_cents(), one.most?)));
    words.collect::<Vec<_>>().join("; ")
}

pub fn rows(day: &Day) -> Vec<Vec<String>> {
    // The holdings are sorted with the fullest first.
    let worst: HashMap<&str, &Holding> =
        day.holdings.iter().rev().map(|holding| (holding.account.as_str(), holding)).collect();
    let of_account = |account: &AccountUse| fullest(account, worst.get(account.name.as_str()).copied());
    let mut accounts: Vec<_> = day.accounts.iter().map(|account| (account, of_account(account))).collect();
    accounts.sort_by_key(|(_, fullest)| Reverse(fullest.as_ref().map(|(share, _)| *share)));
    let row = |(account, fullest): (&AccountUse, Option<(i64, String)>)| {
        vec![
            account.name.clone(),
            account.parent.clone().unwrap_or_default(),
            account.closed.map_or("open", |reason| reason.name()).into(),
            account.profit.in_cents().to_string(),
            fullest.map(|(share, limit)| format!("{share}% of {limit}")).unwrap_or_default(),
            uses(account),
        ]
    };
    accounts.into_iter().map(row).collect()
}
