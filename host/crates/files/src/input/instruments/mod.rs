//! Fills the directory of instruments: from `secdef.dat`, from Databento's definitions, or from a
//! capture of definition messages.

use crate::input::hints::Hints;
use crate::input::merge::Merge;
use crate::input::stream::identify;
use crate::input::stream::{Format, Stream};
use crate::input::table::rows::Lines;
use limitgate_engine::{Event, Kind};
use limitgate_gate::symbol::Shape;
use limitgate_globex::mdp::{self, Update};
use limitgate_globex::{Class, Code, Directory, DisplayFactor, Instrument, SecurityId, secdef};
use limitgate_market::{Definition, News, Points};
use limitgate_records::{Error, Result};

/// A later definition of an id replaces an earlier one.
pub fn read(stream: Stream, directory: &mut Directory) -> Result<()> {
    let name = stream.name.clone();
    let count = match stream.format {
        Format::Secdef => read_secdef(stream, directory)?,
        Format::Text | Format::Fix if memchr::memmem::find(&stream.head, b"instrument_id").is_none() => {
            let cause = identify::misplaced(&stream.head).unwrap_or_else(|| {
                "this is no security definition (35=d); give secdef.dat, DBN definitions or a capture".into()
            });
            return Err(Error::at_line(&name, 1, cause));
        }
        _ => read_events(stream, directory)?,
    };
    if count > 0 {
        Ok(())
    } else {
        Err(Error::input(format!(
            "{name} holds no definitions; give secdef.dat, DBN definitions or a capture of them"
        )))
    }
}

fn read_secdef(stream: Stream, directory: &mut Directory) -> Result<usize> {
    let (mut lines, mut count) = (Lines::new(stream.bytes, stream.buffer), 0);
    // The first line's separator, and whether that line ended with it.
    let mut layout = None;
    loop {
        let number = lines.number + 1;
        let fault = |cause: String| Error::at_line(&stream.name, number, cause);
        let Some(line) = lines.next_line().map_err(fault)?.map(<[u8]>::trim_ascii) else { return Ok(count) };
        if line.is_empty() || line.starts_with(b"#") {
            continue;
        }
        let (separator, is_closed) = *layout.get_or_insert_with(|| {
            let separator = secdef::separator(line).unwrap_or(1);
            (separator, line.ends_with(&[separator]))
        });
        let instrument = secdef::parse(line, separator).map_err(|error| fault(error.to_string()))?;
        if is_closed && !line.ends_with(&[separator]) {
            return Err(fault("the line is cut short; download the file again".into()));
        }
        directory.insert(instrument).map_err(|full| fault(full.to_string()))?;
        lines.note_data();
        count += 1;
    }
}

fn read_events(stream: Stream, directory: &mut Directory) -> Result<usize> {
    let (mut merge, mut events, mut count) = (Merge::default(), Vec::new(), 0);
    // A leg may be defined after its spread.
    let mut spreads = Vec::new();
    merge.add(stream, &Hints::default())?;
    while merge.next(&mut events)? {
        for event in &events {
            for instrument in definitions(event, merge.context.symbols.name(event.symbol)) {
                if let Kind::News(News::Define(definition)) = &event.kind
                    && !(definition.legs.is_empty() && definition.parts.is_empty())
                {
                    let parts = definition.parts.iter().map(|(leg, _)| leg.clone());
                    spreads.push((
                        instrument.id,
                        if definition.parts.is_empty() { definition.legs.clone() } else { parts.collect() },
                    ));
                }
                directory
                    .insert(instrument)
                    .map_err(|full| merge.locate((event.place, Error::input(full))))?;
                count += 1;
            }
        }
    }
    for (id, legs) in spreads {
        let legs: Option<_> = legs.iter().map(|leg| Some(directory.by_symbol(leg)?.id)).collect();
        if let Some((spread, legs)) = directory.by_id(id).zip(legs) {
            directory
                .insert(Instrument { class: Class::Spread(legs), ..Instrument::clone(spread) })
                .map_err(Error::input)?;
        }
    }
    Ok(count)
}

fn definitions(event: &Event, symbol: &str) -> Vec<Instrument> {
    let mut found = Vec::new();
    match &event.kind {
        Kind::News(News::Define(definition)) => {
            found.extend(event.security().map(|id| instrument(id, symbol, definition)))
        }
        Kind::Datagrams(run) => run.iter().for_each(|datagram| {
            mdp::decode(datagram.bytes, &mut |update| {
                if let Update::Definition(instrument) = update {
                    found.push(*instrument);
                }
            })
        }),
        _ => {}
    }
    found
}

fn instrument(id: SecurityId, symbol: &str, definition: &Definition) -> Instrument {
    let code =
        |text: &Option<String>| text.as_ref().and_then(|text| Code::new(text.as_bytes())).unwrap_or_default();
    let class = match &definition.underlying {
        Some(future) => Class::Option { future: future.into(), future_id: None },
        None if matches!(Shape::parse(symbol), Some(Shape::Future(_))) => Class::Future,
        None => Class::Spread(Box::default()),
    };
    Instrument {
        id,
        symbol: symbol.into(),
        class,
        group: code(&definition.group),
        asset: code(&definition.asset),
        factor: definition.display_factor.and_then(|factor| DisplayFactor::new(factor.price())),
        tick: definition.tick.map(Points::price),
        limits: definition.limits,
        expiry: definition.expiry.map(|expiry| expiry.0),
        updated: definition.as_of.0,
        channel: definition.channel,
        specs: definition.specs,
        ratios: definition.parts.iter().map(|&(_, ratio)| ratio).collect(),
        deltas: definition.deltas.as_slice().into(),
        depth: definition.depth.unwrap_or(0),
    }
}
