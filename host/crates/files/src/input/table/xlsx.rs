//! A workbook's sheets, each turned into text that reads like a CSV file.

use super::rows::MOST_CELLS;
use crate::input::float::float_text;
use crate::input::stream::Stream;
use calamine::{DataRef, Reader, Xlsx};
use limitgate_records::{Error, Result};
use std::io::{self, Cursor, Read};

const LARGEST_UNPACKED: u64 = 64 << 20;
const MOST_ROWS: u32 = 1 << 20;

pub fn sheets(stream: Stream) -> Result<Vec<Stream>> {
    let (name, buffer, bytes) = (stream.name.clone(), stream.buffer, stream.whole()?);
    let read = || -> Result<Vec<Stream>, String> {
        check_size(&bytes)?;
        let mut workbook = Xlsx::new(Cursor::new(&bytes)).map_err(unreadable)?;
        let sheets =
            workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
        let sheets: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
        let mut room = LARGEST_UNPACKED as usize;
        let convert = |sheet: &String| {
            let text = sheet_text(&mut workbook, sheet, room)?;
            room = room.saturating_sub(text.len());
            Ok(Stream::of_text(format!("{name}, sheet {sheet}"), text.into(), buffer))
        };
        sheets.iter().map(convert).collect()
    };
    crate::input::panics::contained(read)
        .unwrap_or_else(|| Err(unreadable("it is damaged")))
        .map_err(|cause| Error::input(cause).at(&name))
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("this is no sound .xlsx workbook ({error}); save it again, or as CSV")
}

fn too_large() -> String {
    format!("the workbook unpacks to over {} MiB; save the one sheet as CSV", LARGEST_UNPACKED >> 20)
}

/// The sizes that an archive declares may be false, so it is unpacked to be counted.
fn check_size(bytes: &[u8]) -> Result<(), String> {
    let (mut archive, mut room) =
        (zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?, LARGEST_UNPACKED);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = if part.size() > room {
            part.size()
        } else {
            io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(unreadable)?
        };
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// Cells are streamed: a range would reserve memory for every empty cell before the last.
fn sheet_text(workbook: &mut Xlsx<Cursor<&Vec<u8>>>, sheet: &str, room: usize) -> Result<String, String> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut text, mut at, mut width) = (String::new(), (0, 0), 0);
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let ((row, column), value) = (cell.get_position(), cell_text(cell.get_value()));
        if value.is_empty() {
            continue;
        }
        if column as usize >= MOST_CELLS || row >= MOST_ROWS || (row, column) < at {
            return Err(format!(
                "sheet {sheet}, row {}: a cell is out of order, or past column {MOST_CELLS}",
                u64::from(row) + 1
            ));
        }
        if row > at.0 {
            text += &",".repeat((width - at.1) as usize);
            text += &"\n".repeat((row - at.0) as usize);
            at = (row, 0);
        }
        text += &",".repeat((column - at.1) as usize);
        text += &format!("\"{}\"", value.replace('"', "\"\"").replace(['\r', '\n'], " "));
        (at.1, width) = (column, width.max(column));
        if text.len() > room {
            return Err(too_large());
        }
    }
    Ok(text + &",".repeat((width - at.1) as usize))
}

fn cell_text(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => float_text(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(stamp) if (0.0..3e6).contains(&stamp.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = stamp.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        DataRef::DateTime(stamp) => stamp.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
