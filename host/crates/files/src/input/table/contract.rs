//! A row's contract, and whether it is a future or an option at all. Blotters and tables of positions share these rules.

use super::records::Records;
use super::simplified;
use limitgate_gate::symbol::{Month, Outright};
use limitgate_market::MonthDates;
use limitgate_records::Result;

const EXPIRY: &[&str] = &[
    "expiry",
    "contractmonth",
    "expiration",
    "expirationdate",
    "maturitymonthyear",
    "maturity",
    "month",
    "exp",
];
const STRIKE: &[&str] = &["strike", "strikeprice"];
const RIGHT: &[&str] = &["right", "putcall", "callput", "putorcall", "pc", "cp"];
pub const ASSET_CLASS: &[&str] = &["assetcategory", "assetclass", "sectype", "securitytype"];
pub const ACCOUNT: &[&str] =
    &["account", "accountid", "accountname", "acct", "accountnumber", "clientaccountid"];

/// The word is in lower case, with only its letters and digits.
pub fn is_other_asset(class: &str) -> bool {
    matches!(class, "stk" | "cs" | "stocks" | "cash" | "forex" | "bond" | "bonds" | "fund" | "cfd")
}

/// The columns that give what a symbol may lack.
#[derive(Clone, Copy)]
pub struct ContractColumns {
    expiry: usize,
    strike: usize,
    right: usize,
}

impl ContractColumns {
    pub fn find(records: &mut Records) -> Self {
        Self {
            expiry: records.column("expiry", EXPIRY),
            strike: records.column("strike", STRIKE),
            right: records.column("right", RIGHT),
        }
    }

    /// The row's symbol, with the month and the strike that other columns may give.
    pub fn name(self, records: &mut Records) -> Result<String> {
        // A web page or a spreadsheet may part the words of a symbol with a space that does not break.
        let mut name = records.name()?.replace('\u{a0}', " ");
        let is_a_root = name.trim_start_matches(['/', '@']).bytes().all(|byte| byte.is_ascii_alphanumeric());
        let has_expiry = !simplified(records.table.row.cell(self.expiry)).is_empty();
        if is_a_root && has_expiry && Outright::parse(&name.to_ascii_uppercase()).is_none() {
            name = match records.table.date(self.expiry)? {
                Some((date, _)) => format!("{name}{}", Month::of(date)),
                None => format!("{name} {}", records.table.text(self.expiry)),
            };
        }
        let right = match simplified(records.table.row.cell(self.right)).as_str() {
            "c" | "call" => 'C',
            "p" | "put" => 'P',
            _ if records
                .price(self.strike)
                .is_ok_and(|strike| strike.is_none_or(|strike| strike.nanos() == 0)) =>
            {
                return Ok(name);
            }
            _ => {
                let cause = "is a strike, but no column says put or call; pass --column right=NAME";
                return Err(records.table.cell_fault(self.strike, cause));
            }
        };
        let strike = records.price(self.strike)?;
        let strike = strike
            .ok_or_else(|| records.table.fault("the option has no strike; pass --column strike=NAME"))?;
        let is_whole = name.to_ascii_uppercase().ends_with(&format!(" {right}{strike}"));
        Ok(if is_whole { name } else { format!("{name} {right}{strike}") })
    }
}
