//! Puts the symbols of typed events into limitgate's own spelling, and says why one stays unknown.

use super::vendors::{Known, Meaning, meaning};
use crate::input::Context;
use limitgate_engine::{Error, Event, Kind, Origin, Place, Symbol};
use limitgate_gate::symbol::Shape;
use limitgate_market::rulebook::{Edition, Rulebook};
use limitgate_market::{News, Time, quoted, trade_date};
use std::collections::BTreeSet;

const MOST_NOTES: usize = 20;

impl Known for Rulebook {
    fn is_product(&self, code: &str) -> bool {
        self.knows(code)
    }

    fn is_option_class(&self, code: &str) -> bool {
        self.all_editions().any(|edition| edition.option_class(code).is_some())
    }

    fn is_index(&self, name: &str) -> bool {
        self.all_editions().any(|edition| edition.has_index(name))
    }
}

/// A symbol that is not in limitgate's spelling.
struct Foreign {
    meaning: Meaning,
    /// What it was last found to be, and in which minute. A primary month changes only on the minute.
    resolved: Option<(i64, Symbol)>,
}

pub struct Spellings {
    rulebook: Rulebook,
    /// By symbol: `None` until a typed event has had it.
    by_symbol: Vec<Option<Option<Foreign>>>,
    noted: BTreeSet<(Symbol, Symbol)>,
}

impl Spellings {
    pub fn new(rulebook: Rulebook) -> Self {
        Self { rulebook, by_symbol: Vec::new(), noted: BTreeSet::new() }
    }

    /// An error comes with the place of the event that met it.
    pub fn apply(&mut self, events: &mut [Event], context: &mut Context) -> Result<(), (Place, Error)> {
        for event in events.iter_mut().filter(|event| event.origin != Origin::Trusted) {
            if !matches!(self.by_symbol.get(event.symbol.index()), Some(Some(None))) {
                event.symbol = self.respell(event, context).map_err(|error| (event.place, error))?;
            }
        }
        Ok(())
    }

    fn respell(&mut self, event: &Event, context: &mut Context) -> Result<Symbol, Error> {
        let (rulebook, spelt) = (&self.rulebook, context.symbols.name(event.symbol));
        self.by_symbol.resize_with(self.by_symbol.len().max(event.symbol.index() + 1), || None);
        let look_up = || Some(Foreign { meaning: meaning(spelt, rulebook)?, resolved: None });
        let Some(foreign) = self.by_symbol[event.symbol.index()].get_or_insert_with(look_up) else {
            return Ok(event.symbol);
        };
        let minute = event.time.0 / Time(0).plus_minutes(1).0;
        let (name, why) = match (&foreign.meaning, foreign.resolved) {
            (Meaning::Name(_), Some((_, symbol))) => return Ok(symbol),
            (Meaning::Name(name), None) => (name.clone(), ""),
            (Meaning::Continuous(code, _), _) if !names_a_contract(&event.kind, code, rulebook) => {
                return context.symbols.intern(code.as_bytes());
            }
            (Meaning::Continuous(..), Some((then, symbol))) if then == minute => return Ok(symbol),
            (Meaning::Continuous(code, ahead), _) => match primary(rulebook, code, *ahead, event.time) {
                Some(name) => {
                    (name, if *ahead == 0 { ", the primary month" } else { ", the month after the primary" })
                }
                None => return Ok(event.symbol),
            },
        };
        let note = format!("{} is read as {name}{why}", quoted(spelt));
        let symbol = context.symbols.intern(name.as_bytes())?;
        foreign.resolved = Some((minute, symbol));
        if self.noted.len() < MOST_NOTES && self.noted.insert((event.symbol, symbol)) {
            context.notes.push(note);
        }
        Ok(symbol)
    }
}

/// A status or a declaration of a product's code is of the product, and SOX is an index too.
fn names_a_contract(kind: &Kind, code: &str, rulebook: &Rulebook) -> bool {
    match kind {
        Kind::News(News::Status(_) | News::Declare(_) | News::Index(_)) => false,
        Kind::News(News::Settle(_)) => !rulebook.is_index(code),
        _ => true,
    }
}

/// Where the feed decides there is no primary month, and any symbol may be a contract's.
fn primary(rulebook: &Rulebook, code: &str, ahead: i32, time: Time) -> Option<String> {
    let date = trade_date(rulebook, time);
    let edition = rulebook.edition_on(date).ok()?;
    let month = edition.primary(&rulebook.calendar, edition.product(code)?, date, time).plus(3 * ahead);
    Some(format!("{code}{}", month.short()))
}

/// The likely reason why `edition` has no such contract.
pub fn why_unknown(symbol: &str, edition: &Edition, rulebook: &Rulebook) -> String {
    let is_listed = |code: &str| edition.product(code).is_some();
    let code = match (Shape::parse(symbol), meaning(symbol, rulebook)) {
        _ if symbol.strip_prefix('#').is_some_and(|id| id.parse::<u32>().is_ok()) => {
            return "a security id with no name; give its definition with --instruments".into();
        }
        _ if rulebook.is_index(symbol) => return "an index, which is not traded".into(),
        (Some(Shape::Option(series, ..)), _) if edition.option_class(series.product).is_some() => {
            return "that month has no such week of options".into();
        }
        (Some(Shape::Spread(near, far)), _) if is_listed(near.product) => far.product.to_owned(),
        (Some(shape), _) => shape.product().to_owned(),
        (None, Some(Meaning::Continuous(code, _))) => code,
        (None, _) => {
            return "not a spelling of a contract that is known; write it as ESM5, ESM5 P4800 or ESM5-ESU5"
                .into();
        }
    };
    match rulebook.is_option_class(&code) {
        true => format!("edition {} has no {code}; check the date, or --rules", edition.name),
        false => format!(
            "{code} is no US equity-index product; give its definition with --instruments, or pass --unjudged {code}"
        ),
    }
}
