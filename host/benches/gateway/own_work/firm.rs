//! A firm of 100 accounts that trades 1,000 instruments. Each order has any account and any instrument.

use crate::stage::listed;
use fastrand::Rng;
use limitgate::Side;
use limitgate_globex::ilink::layout::{execution_report_new, header, mass_quote, new_order};
use limitgate_globex::{Class, Directory, Instrument, encode};
use limitgate_rehearsal::on_wire;

const ACCOUNTS: usize = 100;
const DESKS: usize = 10;
const INSTRUMENTS: usize = 1000;
pub const QUOTE_ENTRIES: usize = 15;
const LIMITS: &str = "max_order = 50\nmax_value = 1e9\nmax_through = 100\nmax_position = 1e7";

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// No account has a parent, and each has the limits that the last release had.
    Plain,
    /// No account has a parent, and each has every limit.
    OneLevel,
    /// The traders are in desks, and those in one firm. Each of them has every limit.
    ThreeLevels,
}

/// `place` says which orders it takes, and what it is under.
fn account(name: &str, place: &str, shape: Shape) -> String {
    let [of_account, of_product] = match shape {
        Shape::Plain => ["", ""],
        _ => [
            "max_stress = 1e12\nself_match = false",
            "max_delta = 1e7\nmax_traded = 1e9\nspreads.max_order = 500",
        ],
    };
    format!(
        "[accounts.{name}]\n{place}\n{of_account}
        max_working = 1e6\nmax_rate = 1e5\nmax_repeats = 20\nmax_loss = 1e9
        [accounts.{name}.products.ES]\nincludes.MES = 10\n{LIMITS}\n{of_product}
        [accounts.{name}.products.ES.options]\n{LIMITS}
        [accounts.{name}.products.NQ]\nincludes.MNQ = 10\n{LIMITS}\n{of_product}\n"
    )
}

pub struct Firm {
    rng: Rng,
    instruments: Vec<Instrument>,
    /// The exchange's ids of the orders that rest.
    working: Vec<u64>,
    serial: u32,
}

/// In whole points. The offer is two points higher.
fn best_bid(instrument: &Instrument) -> i64 {
    match instrument.class {
        Class::Future => 4798,
        _ => 20,
    }
}

impl Firm {
    pub fn new() -> Self {
        Self { rng: Rng::new(), instruments: listed(INSTRUMENTS), working: Vec::new(), serial: 0 }
    }

    pub fn directory(&self) -> Directory {
        let mut directory = Directory::default();
        for instrument in &self.instruments {
            directory.insert(instrument.clone()).unwrap();
        }
        directory
    }

    /// No limit is reached. The traders share a session, each with its own party.
    pub fn risk_file(&self, shape: Shape) -> String {
        let mut file = String::from("version = 1\n");
        if shape == Shape::ThreeLevels {
            file += &account("firm", "", shape);
            file.extend((0..DESKS).map(|desk| account(&format!("desk{desk}"), "parent = 'firm'", shape)));
        }
        for party in 1..=ACCOUNTS {
            let mut place = format!("sessions = ['ABC123']\nparties = [{party}]\n");
            if shape == Shape::ThreeLevels {
                place += &format!("parent = 'desk{}'", party % DESKS);
            }
            file += &account(&format!("trader{party}"), &place, shape);
        }
        file
    }

    /// The lines that give the server its references, and a quote in each instrument.
    pub fn market_events(&self) -> Vec<String> {
        let mut lines = Vec::from(
            ["event,symbol,price,bid,ask", "settle,SPX,5000,,", "settle,NDX,5000,,"].map(String::from),
        );
        for future in self.instruments.iter().filter(|instrument| instrument.class == Class::Future) {
            lines.push(format!("fixing,{},5000,,", future.symbol));
        }
        for instrument in &self.instruments {
            let bid = best_bid(instrument);
            lines.push(format!("quote,{},,{bid},{}", instrument.symbol, bid + 2));
        }
        lines
    }

    /// A limit order that rests. Its id is as long as iLink allows.
    pub fn order(&mut self) -> Vec<u8> {
        self.serial += 1;
        let instrument = &self.instruments[self.rng.usize(..INSTRUMENTS)];
        let (side, price) = match self.rng.bool() {
            true => (Side::Buy, best_bid(instrument) - self.rng.i64(0..5)),
            false => (Side::Sell, best_bid(instrument) + self.rng.i64(2..7)),
        };
        let id = format!("order{:015}", self.serial);
        let qty = self.rng.u32(1..20);
        let mut order = encode::ilink::new_order(instrument.id, side, Some(on_wire(price)), qty, &id);
        new_order::PARTY_DETAILS_LIST_REQ_ID.set(&mut order, self.rng.u64(1..=ACCOUNTS as u64));
        new_order::SENDER_ID.set(&mut order, limitgate_globex::ilink::padded("TRADER1"));
        order
    }

    /// Both sides of a run of options. Each run has one account that quotes it.
    pub fn mass_quote(&mut self) -> Vec<u8> {
        self.serial += 1;
        let first_option =
            self.instruments.iter().position(|one| matches!(one.class, Class::Option { .. })).unwrap();
        let runs = self.instruments[first_option..].chunks_exact(QUOTE_ENTRIES);
        let (run, party) = self.rng.choice(runs.zip(1..ACCOUNTS as u32)).unwrap();
        let mut entries = Vec::new();
        for option in run {
            let bid = best_bid(option);
            entries
                .push((option.id, [bid, bid + 2].map(|price| Some((on_wire(price), self.rng.u32(1..20))))));
        }
        let mut quote = encode::ilink::mass_quote(self.serial, &entries);
        mass_quote::PARTY_DETAILS_LIST_REQ_ID.set(&mut quote, party.into());
        quote
    }

    pub fn note_acknowledged(&mut self, answers: &[&[u8]]) {
        for answer in answers {
            if header::TEMPLATE.get(answer) == execution_report_new::TEMPLATE {
                self.working.push(execution_report_new::ORDER_ID.get(answer));
            }
        }
    }

    pub fn take_any_working(&mut self) -> u64 {
        let place = self.rng.usize(..self.working.len());
        self.working.swap_remove(place)
    }
}
