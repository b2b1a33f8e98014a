//! The options of `limitgate limits`.

use crate::cli::rules::Rules;
use limitgate_files::input::Hints;
use limitgate_files::output::limits::Format;
use limitgate_market::Points;
use limitgate_market::rulebook::Term;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate limits --product ES --period 2025-04-07 --fixing 5110.25 --index-close 5074.08
  limitgate limits --product ES --from 2025-04-01 --to 2025-04-30 --closes spx.csv --fixings fixings.csv
  limitgate limits --product YM --from 2008Q1 --to 2012Q4 --closes djia.csv --format csv > limits.csv
  limitgate limits --product NKD --period 2008-01 --settlement 15250
  limitgate limits --table notice.html")]
pub struct Arguments {
    /// A product's code, such as ES or YM
    #[arg(long, required_unless_present = "table")]
    pub(super) product: Option<String>,
    /// A quarter (2008Q4), a month (2008-01) or a trade date (2025-04-07)
    #[arg(long, required_unless_present_any = ["table", "from"])]
    pub(super) period: Option<Term>,
    /// The first period of a range, which gets a row for each
    #[arg(long, value_name = "PERIOD", requires = "to", conflicts_with_all = ["period", "settlement", "fixing", "index_close"])]
    pub(super) from: Option<Term>,
    /// The last period of the range
    #[arg(long, value_name = "PERIOD", requires = "from")]
    pub(super) to: Option<Term>,
    /// Daily closes: with the month before a quarter, or the index's of the day before a trade date
    #[arg(long, value_name = "FILE", requires = "product")]
    pub(super) closes: Option<PathBuf>,
    /// For trade dates: daily fixings, each under the date on which it was set
    #[arg(long, value_name = "FILE", requires = "product", conflicts_with_all = ["fixing", "settlement"])]
    pub(super) fixings: Option<PathBuf>,
    /// Let a settlement stand in where --fixings has no fixing; the limits are then off by their difference
    #[arg(long, requires = "fixings")]
    pub(super) allow_settlement: bool,
    /// Go on even if a trading day has no close or no fixing
    #[arg(long, requires = "closes")]
    pub(super) allow_gaps: bool,
    /// The exchange's published table, or a limits file; with --closes, the two are compared
    #[arg(long, value_name = "FILE")]
    pub(super) table: Option<PathBuf>,
    /// Shows the limit prices around it; for a month, it also picks the tier
    #[arg(long, value_name = "PRICE", requires = "product", conflicts_with = "fixing")]
    pub(super) settlement: Option<Points>,
    /// For a trade date: the fixing of the day before
    #[arg(long, value_name = "PRICE", requires = "product")]
    pub(super) fixing: Option<Points>,
    /// For a trade date: the cash index's close of the day before; for today's Nikkei, its average
    #[arg(long, value_name = "PRICE", requires = "product", conflicts_with = "closes")]
    pub(super) index_close: Option<Points>,
    #[arg(long, default_value = "table")]
    pub(super) format: Format,
    #[command(flatten)]
    pub(super) rules: Rules,
    #[command(flatten)]
    pub hints: Hints,
}
