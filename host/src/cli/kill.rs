//! `limitgate kill` and `limitgate release`.

use super::control::{Socket, ask};
use limitgate_records::text::{columns, print, printable};
use limitgate_records::{Error, Result};
use serde_json::{Value, json};
use std::time::{Duration, Instant};

const LOOK_INTERVAL: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct Switch {
    #[command(flatten)]
    socket: Socket,
    /// Only this account of the risk file
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    account: Option<String>,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate kill --socket gate.sock
  limitgate kill --socket gate.sock --account desk1 --cancel")]
pub struct Arguments {
    #[command(flatten)]
    switch: Switch,
    /// Also drop the sessions, so that the exchange cancels what rests, and report what is left
    #[arg(long)]
    cancel: bool,
    /// How long to wait for the firm to connect again and be told of those cancels
    #[arg(long, value_name = "SECONDS", default_value_t = 10, requires = "cancel")]
    wait: u16,
}

impl Switch {
    fn ask(&self, key: &str, word: &str) -> Result<Value> {
        ask(&self.socket.path, &json!({ key: word, "account": self.account }))
    }

    /// The server's status. With no risk file it would take an account's kill or release for the whole gate's.
    fn status(&self) -> Result<Value> {
        let status = ask(&self.socket.path, &json!({ "query": "status" }))?;
        match self.account.is_some() && status["accounts"][0].is_null() {
            true => Err(Error::input("the server has no risk file, and so no accounts; leave out --account")),
            false => Ok(status),
        }
    }

    fn name(&self) -> String {
        self.account
            .as_ref()
            .map_or("The kill switch".into(), |account| format!("The kill switch of {}", printable(account)))
    }
}

pub fn release(switch: &Switch) -> Result<()> {
    switch.status()?;
    switch.ask("event", "release")?;
    let mut text = format!("{} is released.\n", switch.name());
    for account in switch.status()?["accounts"].as_array().into_iter().flatten() {
        let name = printable(&account["account"].to_string()).into_owned();
        let is_named = switch.account.as_ref().is_some_and(|named| account["account"] == *named);
        match account["state"].as_str() {
            Some("loss") if is_named => {
                text += &format!(
                    "The account {name} is still past max_loss, so it may only reduce; raise the limit to reopen it.\n"
                );
            }
            Some("reduce_only") if is_named => {
                text += "The whole firm may still only reduce, until a release that names no account.\n";
            }
            Some("killed" | "loss" | "reduce_only") if switch.account.is_none() => {
                text += &format!("The account {name} stays closed until --account names it.\n");
            }
            _ => {}
        }
    }
    print(text)
}

pub fn kill(Arguments { switch, cancel, wait }: Arguments) -> Result<()> {
    if switch.account.is_some() {
        switch.status()?;
    }
    switch.ask("event", "kill")?;
    let status = switch.status()?;
    let effect = if status["gate"] == "observing" {
        "but the gate is only observing, and REFUSES NOTHING"
    } else {
        "only cancels pass"
    };
    if !cancel {
        return print(format!(
            "{} is thrown: {effect}. Orders that rest at the exchange stay there.\n",
            switch.name()
        ));
    }
    let before = (!status["accounts"][0].is_null()).then(|| switch.ask("query", "orders")).transpose()?;
    switch.ask("event", "pull")?;
    print(format!(
        "{} is thrown: {effect}. The sessions are dropped, so that the exchange cancels what rests.\n",
        switch.name()
    ))?;
    let Some(before) = before else {
        return Err(Error::failure(
            "nothing is confirmed gone",
            "with no risk file the server follows no order; look at the exchange, which keeps good-till orders",
        ));
    };
    let until = Instant::now() + Duration::from_secs(wait.into());
    let mut left = before.clone();
    while orders(&left).any(|order| order["kind"] != "good-till") && Instant::now() < until {
        std::thread::sleep(LOOK_INTERVAL);
        left = switch.ask("query", "orders")?;
    }
    report(&before, &left)
}

fn orders(reply: &Value) -> impl Iterator<Item = &Value> {
    reply["orders"].as_array().into_iter().flatten()
}

fn report(before: &Value, left: &Value) -> Result<()> {
    const KEYS: [&str; 6] = ["account", "id", "symbol", "side", "qty", "kind"];
    let [all, count] = [before, left].map(|reply| reply["count"].as_u64().unwrap_or(0));
    print(format!("Confirmed gone: {} of {all} orders and sides of quotes.\n", all.saturating_sub(count)))?;
    if count == 0 {
        return Ok(());
    }
    let row = |order: &Value| {
        KEYS.map(|key| order[key].as_str().map_or_else(|| order[key].to_string(), String::from)).to_vec()
    };
    let rows: Vec<_> = [KEYS.map(String::from).to_vec()].into_iter().chain(orders(left).map(row)).collect();
    print(format!("\nNot confirmed gone:\n{}", columns("  ", &rows)))?;
    let cure = "the exchange keeps good-till orders, so cancel those yourself; the rest are confirmed once the firm connects again";
    Err(Error::failure(format!("{count} may still rest"), cure))
}
