//! The library's engine. Verdicts, states and prices go to Python as text, and times as nanoseconds.

use crate::errors::bad_input;
use crate::job::{self, Given};
use crate::values::{self, Terms, optional_price, price, size};
use limitgate::{
    AccountEvent, AccountStanding, Event, FullOrder, Limits, Price, Standing, State, Time, Verdict,
};
use limitgate_records::text::Told;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

type Value<'a, 'py> = &'a Bound<'py, PyAny>;
/// The state, the two limits, the level, and whether it is locked.
type Stands = (&'static str, Option<String>, Option<String>, Option<u8>, bool);
/// The time, the symbol, what has changed, how it stands, until when, and the cause.
type Changed = (i64, String, &'static str, Stands, Option<i64>, String);
/// The side, the price and the size.
type FillTerms<'py> = (Option<String>, Bound<'py, PyAny>, i64);
/// A limit's key, its product, how much is used and how much may be.
type Used = (&'static str, String, String, String);
/// The name, the parent, the reason that it is closed for, the count of working orders, the profit and the uses.
type Account = (String, Option<String>, Option<&'static str>, i64, String, Vec<Used>);

fn stands(standing: Standing) -> Stands {
    let [low, high] = Limits::sides(standing.limits).map(|limit| limit.map(|limit| limit.to_string()));
    (standing.state.name(), low, high, standing.level, standing.is_locked)
}

/// An event that has at most two prices and one whole number.
fn event(name: &str, [first, second]: [Option<Value>; 2], number: i64) -> PyResult<Event> {
    let needed = || price(first.ok_or_else(|| bad_input(format!("the {name} has no price")))?);
    let states =
        [State::Closed, State::Halted, State::PostClose, State::NoCancel, State::PreOpen, State::Open];
    Ok(match name {
        "cancel" => {
            Event::Cancel(number.try_into().map_err(|_| bad_input(format!("the id {number} is negative")))?)
        }
        "trade" => Event::Trade { price: needed()?, qty: size(number)? },
        "quote" => Event::Quote { bid: optional_price(first)?, ask: optional_price(second)? },
        "settle" => Event::Settle(needed()?),
        "fixing" => Event::Fixing(needed()?),
        "index" => Event::Index(needed()?),
        "nyse_halt" => Event::NyseHalt(
            number.try_into().map_err(|_| bad_input(format!("level {number} is not 1, 2 or 3")))?,
        ),
        "nyse_resume" => Event::NyseResume,
        "band" => Event::Band(Limits::new(
            optional_price(first)?.unwrap_or(Price::MIN),
            optional_price(second)?.unwrap_or(Price::MAX),
        )),
        _ => {
            let word = first.map(ToString::to_string).unwrap_or_default();
            let state = states.into_iter().find(|state| state.name() == word);
            let known = || states.map(State::name).join(", ");
            Event::Status(
                state.ok_or_else(|| bad_input(format!("the state {word:?} is none of {}", known())))?,
            )
        }
    })
}

#[pyclass(frozen, module = "limitgate._native")]
pub struct Engine(Mutex<limitgate::Engine>);

impl Engine {
    /// No Python runs while it is held, so nobody waits for it who holds the GIL that its holder needs.
    fn hold(&self) -> MutexGuard<'_, limitgate::Engine> {
        self.0.lock().expect("no call has panicked halfway through an event")
    }

    fn tell(&self, time: Value, account: &str, event: AccountEvent) -> PyResult<Option<Verdict>> {
        let time = values::time(time)?;
        self.hold().apply_to_account(time, account, event).map_err(bad_input)
    }
}

#[pymethods]
impl Engine {
    #[staticmethod]
    fn open(python: Python, given: Given, known_halts: bool, start: Value) -> PyResult<(Self, Told)> {
        let (rules, told) = job::run(python, given, move |call| call.rules(known_halts))?;
        let engine = limitgate::Engine::new(rules, values::time(start)?).map_err(bad_input)?;
        Ok((Self(Mutex::new(engine)), told))
    }

    fn advance(&self, time: Value) -> PyResult<()> {
        let time = values::time(time)?;
        self.hold().advance(time).map_err(bad_input)
    }

    fn order(
        &self,
        time: Value,
        symbol: &str,
        terms: Terms,
        id: Option<u64>,
        account: &str,
        is_mitigated: bool,
    ) -> PyResult<&'static str> {
        let id = id.map(|id| id.to_string()).unwrap_or_default();
        let (time, order) =
            (values::time(time)?, FullOrder { id: &id, account, is_mitigated, ..terms.order(symbol)? });
        self.hold().apply_order(time, &order).map(Verdict::name).map_err(bad_input)
    }

    fn apply(
        &self,
        time: Value,
        symbol: &str,
        name: &str,
        values: [Option<Bound<PyAny>>; 2],
        number: i64,
        is_confirmed: bool,
    ) -> PyResult<Option<&'static str>> {
        let (time, event) =
            (values::time(time)?, event(name, values.each_ref().map(Option::as_ref), number)?);
        let apply = if is_confirmed { limitgate::Engine::apply_confirmed } else { limitgate::Engine::apply };
        Ok(apply(&mut self.hold(), time, symbol, event).map_err(bad_input)?.map(Verdict::name))
    }

    fn set_risk(&self, file: PathBuf) -> PyResult<()> {
        self.hold().set_risk(file).map_err(bad_input)
    }

    fn fill(
        &self,
        time: Value,
        symbol: &str,
        terms: FillTerms,
        id: Option<u64>,
        account: &str,
    ) -> PyResult<&'static str> {
        let (side, filled_at, qty) = terms;
        let id = &id.map(|id| id.to_string()).unwrap_or_default();
        let side = side.as_deref().map(values::side).transpose()?;
        let fill = AccountEvent::Fill { id, symbol, side, price: price(&filled_at)?, qty: size(qty)? };
        Ok(self.tell(time, account, fill)?.expect("every fill that is taken gets a verdict").name())
    }

    fn leaves(&self, time: Value, id: u64, qty: u32, account: &str) -> PyResult<()> {
        self.tell(time, account, AccountEvent::Leaves(&id.to_string(), qty)).map(drop)
    }

    fn position(&self, time: Value, symbol: &str, qty: i32, price: Value, account: &str) -> PyResult<()> {
        self.tell(time, account, AccountEvent::Position(symbol, qty, values::price(price)?)).map(drop)
    }

    fn throw(&self, time: Value, switch: &str, account: &str) -> PyResult<()> {
        let event = match switch {
            "kill" => AccountEvent::Kill,
            "reduce_only" => AccountEvent::ReduceOnly,
            _ => AccountEvent::Release,
        };
        self.tell(time, account, event).map(drop)
    }

    fn why(&self) -> Option<String> {
        self.hold().why().map(String::from)
    }

    fn accounts(&self) -> Vec<Account> {
        let row = |account: AccountStanding| {
            let uses =
                account.uses.into_iter().map(|one| (one.limit, one.product, one.used, one.most)).collect();
            (
                account.name,
                account.parent,
                account.closed.map(Verdict::name),
                account.working,
                account.profit,
                uses,
            )
        };
        self.hold().accounts().into_iter().map(row).collect()
    }

    fn standing(&self, symbol: &str) -> Option<Stands> {
        self.hold().standing(symbol).map(stands)
    }

    fn next_deadline(&self) -> i64 {
        self.hold().next_deadline().nanos()
    }

    fn take_timeline(&self) -> Vec<Changed> {
        let row = |change: limitgate::Change| {
            let (time, until) = (change.time.nanos(), change.until.map(Time::nanos));
            (time, change.symbol, change.what, stands(change.standing), until, change.cause)
        };
        self.hold().take_timeline().into_iter().map(row).collect()
    }

    fn take_warnings(&self) -> Vec<String> {
        self.hold().take_warnings()
    }
}
