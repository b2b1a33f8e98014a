//! Spells a frame's rows on a thread of their own, while the reader parses those before them.

use super::{Batches, cells};
use crate::input::frame::Cells;
use arrow_array::Array;
use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

/// A block is sent when it has this many bytes, or cells.
const BLOCK: usize = 1 << 17;
const BLOCKS_AHEAD: usize = 4;

/// Whole rows. One with none is the end.
#[derive(Default)]
struct Block {
    text: Vec<u8>,
    /// Where each cell ends.
    ends: Vec<usize>,
    width: usize,
}

type Message = Result<Block, String>;

fn spell(batches: Batches, sender: &SyncSender<Message>) -> Result<(), String> {
    let send = |block: Block| sender.send(Ok(block)).map_err(|_| "nobody is reading");
    for batch in batches {
        let batch = batch?;
        let columns = batch.columns().iter().map(|array| Ok((array.logical_nulls(), cells::speller(array)?)));
        let mut columns = columns.collect::<Result<Vec<_>, String>>()?;
        let mut rows = 0..if columns.is_empty() { 0 } else { batch.num_rows() };
        while !rows.is_empty() {
            let cells = (rows.len() * columns.len()).min(BLOCK / 4);
            let (mut text, mut ends) = (Vec::with_capacity(cells * 8), Vec::with_capacity(cells));
            while text.len().max(ends.len()) < BLOCK
                && let Some(row) = rows.next()
            {
                for (nulls, spell) in &mut columns {
                    if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)) {
                        spell(row, &mut text);
                    }
                    ends.push(text.len());
                }
            }
            send(Block { text, ends, width: columns.len() })?;
        }
    }
    Ok(send(Block::default())?)
}

pub struct Rows {
    /// `None` after the end.
    source: Option<(Receiver<Message>, JoinHandle<()>)>,
    block: Block,
    /// The block's first cell that has not been read.
    unread: usize,
}

impl Rows {
    pub fn new(batches: Batches) -> Self {
        let (sender, receiver) = sync_channel(BLOCKS_AHEAD);
        let thread = std::thread::spawn(move || {
            if let Err(cause) = spell(batches, &sender) {
                sender.send(Err(cause)).ok();
            }
        });
        Self { source: Some((receiver, thread)), block: Block::default(), unread: 0 }
    }

    #[cold]
    fn next_block(&mut self) -> Result<bool, String> {
        let Some((receiver, _)) = &self.source else { return Ok(false) };
        (self.block, self.unread) = (receiver.recv().map_err(|_| "the rest of it could not be read")??, 0);
        if self.block.ends.is_empty() {
            self.close();
        }
        Ok(self.source.is_some())
    }

    /// Waits for the thread, which may hold memory that belongs to Python.
    fn close(&mut self) {
        if let Some((receiver, thread)) = self.source.take() {
            drop(receiver);
            thread.join().ok();
        }
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        self.close();
    }
}

impl Cells for Rows {
    fn next(&mut self, text: &mut Vec<u8>, cells: &mut Vec<Range<usize>>) -> Result<bool, String> {
        if self.unread == self.block.ends.len() && !self.next_block()? {
            return Ok(false);
        }
        let (before, ends) = self.block.ends[..self.unread + self.block.width].split_at(self.unread);
        let (first, place) = (before.last().copied().unwrap_or(0), text.len());
        let mut start = place;
        cells.extend(
            ends.iter().map(|end| place + end - first).map(|end| std::mem::replace(&mut start, end)..end),
        );
        text.extend_from_slice(&self.block.text[first..first + start - place]);
        self.unread += ends.len();
        Ok(true)
    }
}
