//! The two accounts, with every limit of a risk file set at random.

use crate::contracts::{CONTRACTS, MICRO, RATE};
use fastrand::Rng;
use limitgate_gate::Verdict;

/// Its place among the accounts.
pub type AccountId = usize;

pub const ACCOUNTS: usize = 2;
pub const SESSIONS: [&str; 2] = ["ONE123", "TWO123"];
pub const USUAL_PARTY: u64 = 1;
pub const OTHER_PARTY: u64 = 7;

/// The first account is the default, and so has both sessions, but for one party in the second.
pub fn account_of(session: usize, party: u64) -> AccountId {
    usize::from(session == 1 && party == OTHER_PARTY)
}

pub fn sessions_of(account: AccountId) -> std::ops::Range<usize> {
    account..SESSIONS.len()
}

/// In contracts, dollars and points.
#[derive(Clone, Copy, Debug)]
pub struct TableLimits {
    pub order: i64,
    pub value: i64,
    pub through: i64,
    pub position: i64,
    pub contract_position: i64,
}

#[derive(Clone, Debug)]
pub struct Limits {
    pub name: String,
    pub working: i64,
    pub rate: i64,
    pub repeats: i64,
    pub loss: i64,
    pub takes_market_orders: bool,
    /// A reason that only warns.
    pub warn: Option<Verdict>,
    pub futures: TableLimits,
    pub options: TableLimits,
}

impl TableLimits {
    /// `worth` is about what one contract is worth.
    fn random(worth: i64, rng: &mut Rng) -> Self {
        Self {
            order: rng.i64(6..11),
            value: worth * rng.i64(6..12),
            through: rng.i64(2..5),
            position: rng.i64(4..24),
            contract_position: rng.i64(6..28),
        }
    }

    fn lines(self) -> String {
        let Self { order, value, through, position, contract_position } = self;
        let value = value * RATE / 10;
        format!(
            "max_order = {order}\nmax_value = {value}\nmax_through = {through}\n\
             max_position = {position}\nmax_contract_position = {contract_position}\n"
        )
    }
}

impl Limits {
    /// Its name is new as often as not.
    pub fn random(account: AccountId, rng: &mut Rng) -> Self {
        const MAY_WARN: [Verdict; 4] =
            [Verdict::OrderSize, Verdict::ThroughMarket, Verdict::WorkingOrders, Verdict::Rate];
        Self {
            name: format!("{}{}", ["desk", "other"][account], rng.u8(..2)),
            working: rng.i64(3..14),
            rate: rng.i64(6..40),
            repeats: rng.i64(1..4),
            loss: 25 * rng.i64(20..400),
            takes_market_orders: rng.bool(),
            warn: MAY_WARN.get(rng.usize(..16)).copied(),
            futures: TableLimits::random(250_000, rng),
            options: TableLimits::random(2000, rng),
        }
    }
}

pub fn risk_file(accounts: &[Limits; ACCOUNTS]) -> String {
    let ways_in =
        ["default = true".into(), format!("sessions = {:?}\nparties = [{OTHER_PARTY}]", &SESSIONS[1..])];
    let mut file = format!("version = 1\ncurrency = \"EUR\"\nrates = {{ USD = 0.{RATE} }}\n");
    let multiplier = CONTRACTS[MICRO].multiplier;
    for (limits, way_in) in accounts.iter().zip(ways_in) {
        let Limits { name, working, rate, repeats, loss, takes_market_orders, .. } = limits;
        let loss = loss * RATE / 10;
        let warn: Vec<&str> = limits.warn.map(Verdict::name).into_iter().collect();
        file += &format!(
            "[accounts.{name}]\n{way_in}\nmax_working = {working}\nmax_rate = {rate}\nmax_repeats = {repeats}\n\
             max_loss = {loss}\nmarket_orders = {takes_market_orders}\nwarn = {warn:?}\n\
             [accounts.{name}.products.ES]\nincludes = {{ MES = 10 }}\n{}\
             [accounts.{name}.products.MES]\nmultiplier = {multiplier}\n\
             [accounts.{name}.products.ES.options]\n{}",
            limits.futures.lines(),
            limits.options.lines(),
        );
    }
    file
}
