//! Runs a reader of events on a thread of its own, a few batches ahead of the engine.
//!
//! The thread has a copy of the table of symbols. A symbol that it adds gets its number in the real
//! table when its batch is taken, so a replay gives the same output with or without the thread.

use super::reader::{Context, Source};
use limitgate_engine::{Event, Symbol};
use limitgate_records::Result;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::thread::JoinHandle;

/// A batch takes far longer to read than a thread takes to wake.
const READS_PER_BATCH: usize = 16;
/// One read's events fit in the first cache.
const EVENTS_PER_READ: usize = 256;
const BATCHES_AHEAD: usize = 4;

struct Batch {
    events: Vec<Event>,
    /// The symbols that are new to the thread's table, each with the id that it stands in for.
    symbols: Vec<(String, Option<u32>)>,
    warnings: Vec<String>,
    notes: Vec<String>,
    has_more: Result<bool>,
}

pub struct Background {
    batches: Receiver<Batch>,
    /// Takes used vectors back to the thread.
    spent: Sender<Vec<Event>>,
    thread: Option<JoinHandle<()>>,
    /// The real table's symbol for each of the thread's.
    real: Vec<Symbol>,
    are_tables_alike: bool,
}

impl Background {
    pub fn new(source: Box<dyn Source>, context: &Context) -> Self {
        let ((sender, batches), (spent, reused)) = (sync_channel(BATCHES_AHEAD), channel());
        let own =
            Context { chunk: EVENTS_PER_READ, warnings: Vec::new(), notes: Vec::new(), ..context.clone() };
        let thread = Some(std::thread::spawn(move || read_all(source, own, &sender, &reused)));
        Self { batches, spent, thread, real: context.symbols.all().collect(), are_tables_alike: true }
    }
}

fn read_all(
    mut source: Box<dyn Source>,
    mut context: Context,
    batches: &SyncSender<Batch>,
    reused: &Receiver<Vec<Event>>,
) {
    let mut fresh = Vec::new();
    loop {
        let (mut events, known): (Vec<Event>, _) =
            (reused.try_recv().unwrap_or_default(), context.symbols.all().len());
        // The other core has had the batch's memory, and one long copy gets it back far sooner than many small writes.
        let read = |_| {
            let has_more = source.read(&mut fresh, &mut context);
            events.append(&mut fresh);
            has_more
        };
        let has_more =
            (0..READS_PER_BATCH).map(read).find(|has_more| !matches!(has_more, Ok(true))).unwrap_or(Ok(true));
        let Context { symbols, warnings, notes, .. } = &mut context;
        let new = symbols
            .all()
            .skip(known)
            .map(|symbol| (symbols.name(symbol).to_owned(), symbols.stands_for(symbol)));
        let (is_last, warnings, notes) =
            (!matches!(has_more, Ok(true)), std::mem::take(warnings), std::mem::take(notes));
        if batches.send(Batch { events, symbols: new.collect(), warnings, notes, has_more }).is_err()
            || is_last
        {
            return;
        }
    }
}

impl Source for Background {
    /// `into` must be empty.
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        let Ok(batch) = self.batches.recv() else {
            // The thread sends a last batch unless it has panicked, and that must not pass for the file's end.
            let panic = self.thread.take().and_then(|thread| thread.join().err());
            std::panic::resume_unwind(panic.unwrap_or_else(|| Box::new("a reader was read past its end")));
        };
        for (name, id) in batch.symbols {
            let symbol = match id {
                Some(id) => context.symbols.stand_in(id),
                None => context.symbols.intern(name.as_bytes()),
            }?;
            self.are_tables_alike &= symbol.index() == self.real.len();
            self.real.push(symbol);
        }
        self.spent.send(std::mem::replace(into, batch.events)).ok();
        if !self.are_tables_alike {
            into.iter_mut().for_each(|event| event.symbol = self.real[event.symbol.index()]);
        }
        context.warnings.extend(batch.warnings);
        context.notes.extend(batch.notes);
        batch.has_more
    }
}
