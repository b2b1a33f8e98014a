//! An order path on the table that `limitgate serve --shared FILE` publishes. It reads lines such as
//! `ESH9 sell 820` from standard input, and says whether each order may be sent.
//!
//!     echo 'ESH9 sell 820' | cargo run --example order_path /dev/shm/limitgate

use limitgate::{Contract, SharedGate, Side, Verdict};
use std::collections::HashMap;
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let gate = SharedGate::open(std::env::args_os().nth(1).ok_or("usage: order_path TABLE")?)?;
    // A symbol is looked up once. After that, a check takes no lock and makes no system call.
    let mut contracts: HashMap<String, Contract> = HashMap::new();
    for line in std::io::stdin().lines() {
        let line = line?;
        let (symbol, side, price) = match line.split_whitespace().collect::<Vec<_>>()[..] {
            [symbol, "buy", price] => (symbol, Side::Buy, price.parse()?),
            [symbol, "sell", price] => (symbol, Side::Sell, price.parse()?),
            _ => return Err("write SYMBOL buy|sell PRICE".into()),
        };
        if !contracts.contains_key(symbol) {
            contracts.extend(gate.contract(symbol).map(|contract| (symbol.to_owned(), contract)));
        }
        let verdict = contracts
            .get(symbol)
            .map_or(Verdict::UnknownSymbol, |&contract| gate.check(contract, side, Some(price)));
        println!("{}: {}", if verdict.passes() { "send" } else { "hold" }, verdict.name());
    }
    Ok(())
}
