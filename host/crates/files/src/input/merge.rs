//! Several inputs as one stream of events in time order. On a tie, the earlier input goes first.

use super::blotter::round_trips;
use super::capture::pcap;
use super::closes::references;
use super::databento::csv::Export;
use super::databento::dbn;
use super::databento::json::JsonExport;
use super::events::Events;
use super::events::jsonl;
use super::hints::Hints;
use super::source::background::Background;
use super::source::reordered::Reordered;
use super::source::unsorted::Unsorted;
use super::source::{Context, Source};
use super::stream::{Format, Stream, identify};
use super::table::{Header, Table};
use super::{bars, blotter, fix};
use limitgate_engine::{Event, Place};
use limitgate_market::{Time, day_start};
use limitgate_records::trail_header::is_trail;
use limitgate_records::{Error, Result};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// The events that may wait in all the inputs together, and the fewest that one reads at a time.
const MOST_WAITING: usize = 8192;
const SMALLEST_CHUNK: usize = 8;
/// An input that has given this many events gets a thread of its own, if the inputs are few.
const LONG: usize = 1 << 15;
const FEW_INPUTS: usize = 8;
/// A day's references are stamped at most this long before its close.
const REFERENCES_MINUTES: i64 = 120;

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
    /// It is a table of references, of which only the days that the other inputs cover are used.
    is_of_references: bool,
}

#[derive(Default)]
pub struct Merge {
    pub context: Context,
    inputs: Vec<Input>,
    /// The inputs that have events waiting, by the time of the first.
    heads: BinaryHeap<Reverse<(Time, usize)>>,
    /// The inputs that must be read before the next event can be chosen.
    spent: VecDeque<usize>,
    /// The first events have been given, and whether there are references that end with the other inputs.
    has_begun: bool,
    has_references: bool,
}

fn is_of_references(header: &Header) -> bool {
    references::fits(header)
        && !blotter::has_sides(header)
        && !round_trips::fits(header)
        && (references::has_fixings(header) || !bars::fits(header))
}

fn table_source(stream: Stream, hints: &Hints) -> Result<Box<dyn Source>> {
    let name = stream.name.clone();
    let wanted = "the columns time and event; or for a blotter, time, symbol and price (--column gives a column its role)";
    let is_xml = stream.format == Format::Text && identify::is_xml(&stream.head);
    let stream = if is_xml { blotter::xml::as_table(stream, blotter::xml::TRADES)? } else { stream };
    let mut tables = Table::all(stream, hints, wanted, |header| {
        Events::fits(header)
            || Export::fits(header)
            || bars::fits(header)
            || blotter::fits(header)
            || round_trips::fits(header)
            || references::fits(header)
    })?;
    // A workbook of events may have other sheets, such as a broker's own.
    if tables.iter().any(|table| Events::fits(&table.header)) {
        tables.retain(|table| Events::fits(&table.header));
    }
    if tables.iter().any(|table| !is_of_references(&table.header)) {
        tables.retain(|table| !is_of_references(&table.header));
    }
    Ok(match tables.pop().filter(|_| tables.is_empty()) {
        Some(table) if Events::fits(&table.header) => Box::new(Events::new(table)?),
        Some(table) if Export::fits(&table.header) => Box::new(Export::new(table)?),
        Some(table) if round_trips::fits(&table.header) => {
            Unsorted::boxed(|context| round_trips::read(table, context))
        }
        Some(table) if is_of_references(&table.header) => {
            Unsorted::boxed(|context| references::read(table, context))
        }
        Some(table) if bars::fits(&table.header) && !blotter::is_certain(&table.header) => {
            Unsorted::boxed(|context| bars::read(table, context))
        }
        Some(table) => Unsorted::boxed(|context| blotter::read(table, context)),
        None => {
            return Err(Error::input(format!("{name} has several sheets of events; save each as a file")));
        }
    })
}

impl Merge {
    /// Adds a file of any format but a journal.
    pub fn add(&mut self, stream: Stream, hints: &Hints) -> Result<()> {
        let (name, is_trail) = (stream.name.clone(), is_trail(&stream.head));
        let hints = &hints.of_file(&name);
        let (unit, usable, source): (_, _, Box<dyn Source>) = match stream.format {
            Format::Dbn => {
                let usable = "; of statistics, only indicative prices, settlements, fixings and price limits (types 2, 3, 10, 17 and 18) are read";
                ("record", usable, Box::new(dbn::Records::new(stream)?))
            }
            Format::Capture => (
                "packet",
                "; only MDP 3.0 over UDP and iLink 3 over TCP are read",
                Box::new(pcap::Capture::new(stream)?),
            ),
            Format::JsonLines if JsonExport::fits(&stream.head) => {
                ("line", "", Box::new(JsonExport::new(stream, hints)?))
            }
            Format::Fix => {
                let units = hints.fix_prices;
                let usable = "; only the FIX messages D, G and F are read";
                ("line", usable, Unsorted::boxed(move |context| fix::read(stream, units, context)))
            }
            Format::JsonLines => ("line", "", Box::new(jsonl::JsonLines::new(stream, hints)?)),
            Format::Secdef => {
                let what = "this is CME's secdef.dat, whose definitions have no time";
                return Err(Error::input(format!("{name}: {what}; give it with --instruments")));
            }
            Format::Frame => ("row", "", table_source(stream, hints)?),
            Format::Text | Format::Workbook | Format::Journal => ("line", "", table_source(stream, hints)?),
        };
        self.push(name, unit, usable, if is_trail { Reordered::boxed(source) } else { source });
        Ok(())
    }

    /// Adds a reader from elsewhere, whose places are lines.
    pub fn add_source(&mut self, name: String, source: Box<dyn Source>) {
        self.push(name, "line", "", source);
    }

    fn push(&mut self, name: String, unit: &'static str, usable: &'static str, source: Box<dyn Source>) {
        self.spent.push_back(self.inputs.len());
        self.inputs.push(Input {
            name,
            unit,
            source: Some(source),
            waiting: VecDeque::new(),
            latest: Time::default(),
            count: 0,
            usable,
            is_of_references: false,
        });
        self.context.chunk = self.context.chunk.min(MOST_WAITING / self.inputs.len()).max(SMALLEST_CHUNK);
    }

    /// Replaces `events` with the next ones. Returns whether there were any.
    pub fn next(&mut self, events: &mut Vec<Event>) -> Result<bool> {
        events.clear();
        while let Some(position) = self.spent.pop_front() {
            self.refill(position)?;
        }
        if !std::mem::replace(&mut self.has_begun, true) {
            self.skip_early_references();
        }
        if self.has_references && self.heads.iter().all(|head| self.inputs[head.0.1].is_of_references) {
            return Ok(false);
        }
        // Take runs from the input that is earliest, until one is spent and must be read again.
        while let Some(Reverse((_, first))) = self.heads.pop() {
            let rival = self.heads.peek().map_or((Time::NEVER, 0), |head| head.0);
            let waiting = &mut self.inputs[first].waiting;
            let is_early = |time: Time| (time, first) < rival;
            let run = waiting.partition_point(|event| is_early(event.time));
            if let Some(late) = waiting[run - 1].split_off_late(is_early) {
                waiting.insert(run, late);
            }
            if run == waiting.len() && events.is_empty() {
                *waiting = std::mem::replace(events, std::mem::take(waiting).into()).into();
            } else {
                events.extend(waiting.drain(..run));
            }
            let Some(next) = waiting.front() else {
                self.spent.push_back(first);
                break;
            };
            self.heads.push(Reverse((next.time, first)));
        }
        Ok(!events.is_empty())
    }

    /// A table of references may cover decades.
    fn skip_early_references(&mut self) {
        let others = self.inputs.iter().filter(|input| !input.is_of_references);
        let first = others.filter_map(|input| Some(input.waiting.front()?.time)).min();
        let Some((first, rulebook)) = first.zip(self.context.rulebook.as_ref()) else { return };
        let from = day_start(rulebook, first).plus_minutes(-REFERENCES_MINUTES);
        for input in self.inputs.iter_mut().filter(|input| input.is_of_references) {
            input.waiting.retain(|event| event.time >= from);
            self.has_references = true;
        }
        let heads = self
            .inputs
            .iter()
            .zip(0..)
            .filter_map(|(input, at)| Some(Reverse((input.waiting.front()?.time, at))));
        self.heads = heads.collect();
    }

    fn refill(&mut self, position: usize) -> Result<()> {
        let (are_few, input) = (self.inputs.len() <= FEW_INPUTS, &mut self.inputs[position]);
        while let Some(source) = input.source.as_mut().filter(|_| input.waiting.is_empty()) {
            let mut events = Vec::from(std::mem::take(&mut input.waiting));
            if !are_few {
                events.shrink_to(2 * self.context.chunk);
            }
            self.context.input = position;
            if !source.read(&mut events, &mut self.context)? {
                input.source = None;
            }
            input.is_of_references |= std::mem::take(&mut self.context.has_read_references);
            let before = input.count;
            for event in &events {
                if event.time < input.latest {
                    let cause = format!(
                        "time runs backwards, from {} to {}; sort the file by time",
                        input.latest, event.time
                    );
                    return Err(Error::input(cause).at(input.place(event.place)));
                }
                let (count, last) = event.extent();
                (input.count, input.latest) = (input.count + count, last);
            }
            if are_few && (before..input.count).contains(&LONG) {
                let moved = input.source.take().map(|source| Background::new(source, &self.context));
                input.source = moved.map(|source| Box::new(source) as _);
            }
            if input.source.is_none() && input.count == 0 {
                self.context.warnings.push(format!("{} holds no events{}", input.name, input.usable));
            }
            input.waiting = events.into();
        }
        self.heads.extend(input.waiting.front().map(|first| Reverse((first.time, position))));
        Ok(())
    }

    /// Each input's name, with the number of events that it has given.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, usize)> {
        self.inputs.iter().map(|input| (input.name.as_str(), input.count))
    }

    /// Says where an event's error was met.
    pub fn locate(&self, (place, error): (Place, impl Into<Error>)) -> Error {
        error.into().at(self.inputs[place.input()].place(place))
    }
}

impl Input {
    fn place(&self, place: Place) -> String {
        format!("{}, {} {}", self.name, self.unit, place.number())
    }
}
