//! Several inputs as one stream of events in time order. On a tie, the earlier input goes first.

use super::databento_csv::Export;
use super::events::Events;
use super::stream::{Format, Stream};
use super::table::Table;
use super::{Filter, Hints, dbn, jsonl, pcap};
use crate::error::{Error, Result};
use crate::event::{Event, Place};
use crate::journal;
use crate::symbol::{Symbol, Symbols};
use crate::time::Time;
use foldhash::HashMap;
use std::collections::VecDeque;

/// What the inputs share.
#[derive(Default)]
pub struct Context {
    pub symbols: Symbols,
    pub warnings: Vec<String>,
    /// The position of the input being read.
    pub input: usize,
}

impl Context {
    /// Events read at a time: few enough to stay in the cache.
    pub const CHUNK: usize = 512;
}

pub trait Source {
    /// Appends about [`Context::CHUNK`] events. Returns whether there may be more.
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool>;
}

struct Input {
    name: String,
    /// What its places are counted in.
    unit: &'static str,
    source: Option<Box<dyn Source>>,
    waiting: VecDeque<Event>,
    latest: Time,
    count: usize,
    /// Which of its kind's contents would have been events.
    usable: &'static str,
}

#[derive(Default)]
pub struct Merge {
    pub context: Context,
    /// The rules that the first journal among the inputs was written under.
    pub choices: Option<crate::rulebook::Choices>,
    pub filter: Filter,
    inputs: Vec<Input>,
    /// What each security id is called, as of the events so far.
    names: HashMap<u32, Symbol>,
    met_a_stranger: bool,
}

impl Merge {
    pub fn add(&mut self, stream: Stream, hints: &Hints) -> Result<()> {
        let name = stream.name.clone();
        let usable = match stream.format {
            Format::Dbn => "; of statistics, only the price limits (types 17 and 18) are read",
            Format::Capture => {
                "; only iLink orders and cancels, and MDP templates 30, 46, 48 and 50, are read"
            }
            _ => "",
        };
        let (unit, source): (_, Box<dyn Source>) = match stream.format {
            Format::Dbn => ("record", Box::new(dbn::Records::new(stream)?)),
            Format::Capture => ("packet", Box::new(pcap::Capture::new(stream)?)),
            Format::JsonLines => ("line", Box::new(jsonl::JsonLines::new(stream, hints)?)),
            Format::Journal => {
                let reader = journal::Reader::new(stream)?;
                self.choices.get_or_insert_with(|| reader.choices.clone());
                ("line", Box::new(reader))
            }
            Format::Text | Format::Workbook => {
                let mut tables = Table::all(stream, hints, "the columns time and event", |header| {
                    Events::fits(header) || Export::fits(header)
                })?;
                let table = tables.pop().filter(|_| tables.is_empty());
                let table = table.ok_or_else(|| {
                    Error::input(format!("{name} has several sheets of events; save each as a file"))
                })?;
                (
                    "line",
                    if Events::fits(&table.header) {
                        Box::new(Events::new(table)?)
                    } else {
                        Box::new(Export::new(table)?)
                    },
                )
            }
        };
        self.inputs.push(Input {
            name,
            unit,
            source: Some(source),
            waiting: VecDeque::new(),
            latest: Time::default(),
            count: 0,
            usable,
        });
        Ok(())
    }

    /// Replaces `events` with the next ones. Returns whether there were any.
    pub fn next(&mut self, events: &mut Vec<Event>) -> Result<bool> {
        while self.next_run(events)? {
            self.filter.apply(events, &self.context.symbols);
            if !events.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn next_run(&mut self, events: &mut Vec<Event>) -> Result<bool> {
        events.clear();
        for position in 0..self.inputs.len() {
            self.refill(position)?;
        }
        // Take runs from the input that is earliest, until one is spent and must be read again.
        while let Some((_, first)) = self.heads().min() {
            let rival = self.heads().filter(|&(_, other)| other != first).min().unwrap_or((Time::NEVER, 0));
            let waiting = &mut self.inputs[first].waiting;
            let run = waiting.partition_point(|event| (event.time, first) < rival);
            if run == waiting.len() && events.is_empty() {
                *waiting = std::mem::replace(events, std::mem::take(waiting).into()).into();
            } else {
                events.extend(waiting.drain(..run));
            }
            if waiting.is_empty() {
                break;
            }
        }
        self.name_securities(events);
        Ok(!events.is_empty())
    }

    fn heads(&self) -> impl Iterator<Item = (Time, usize)> {
        self.inputs
            .iter()
            .enumerate()
            .filter_map(|(position, input)| Some((input.waiting.front()?.time, position)))
    }

    fn refill(&mut self, position: usize) -> Result<()> {
        let input = &mut self.inputs[position];
        while let Some(source) = input.source.as_mut().filter(|_| input.waiting.is_empty()) {
            let mut events = Vec::from(std::mem::take(&mut input.waiting));
            self.context.input = position;
            if !source.read(&mut events, &mut self.context)? {
                input.source = None;
            }
            input.count += events.len();
            if input.source.is_none() && input.count == 0 {
                self.context.warnings.push(format!("{} holds no events{}", input.name, input.usable));
            }
            for event in &events {
                if event.time < input.latest {
                    let cause = format!(
                        "time runs backwards, from {} to {}; sort the file by time",
                        input.latest, event.time
                    );
                    return Err(Error::input(cause).at(input.place(event.place)));
                }
                input.latest = event.time;
            }
            input.waiting = events.into();
        }
        Ok(())
    }

    fn name_securities(&mut self, events: &mut [Event]) {
        let stand_ins = self.context.symbols.stand_ins();
        for event in events {
            if let Some(security) = event.security() {
                self.names.insert(security, event.symbol);
            } else if !stand_ins.is_empty()
                && let Some(security) = stand_ins.get(&event.symbol)
            {
                match self.names.get(security) {
                    Some(&named) => event.symbol = named,
                    None if !std::mem::replace(&mut self.met_a_stranger, true) => self.context.warnings.push(format!(
                        "security id {security} has no name, nor may others; replay definitions too, or a watch event with the symbol and the id"
                    )),
                    None => {}
                }
            }
        }
    }

    /// Says where an event's error was met.
    pub fn locate(&self, (place, error): (Place, Error)) -> Error {
        error.at(self.inputs[place.input()].place(place))
    }
}

impl Input {
    fn place(&self, place: Place) -> String {
        format!("{}, {} {}", self.name, self.unit, place.number())
    }
}
