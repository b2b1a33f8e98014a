//! How far each of the log's readers has got. The ring is released as far as all have.

use limitgate_log::{Cursor, Log};
use std::sync::{Arc, Mutex, MutexGuard};

pub struct Readers {
    pub log: Arc<Log>,
    /// Its lock is never held during a write to a disk.
    cursors: Mutex<Vec<Cursor>>,
}

/// One reader's place among them.
pub struct Reader {
    readers: Arc<Readers>,
    place: usize,
}

impl Readers {
    pub fn new(log: Arc<Log>) -> Arc<Self> {
        Arc::new(Self { log, cursors: Mutex::default() })
    }

    fn cursors(&self) -> MutexGuard<'_, Vec<Cursor>> {
        self.cursors.lock().expect("no thread has panicked halfway through releasing records")
    }

    /// Every reader must be added before any moves on. Nothing is released until each has said where it is.
    pub fn add(self: &Arc<Self>) -> Reader {
        let mut cursors = self.cursors();
        cursors.push(Cursor::default());
        Reader { readers: self.clone(), place: cursors.len() - 1 }
    }
}

impl Reader {
    pub fn log(&self) -> &Log {
        &self.readers.log
    }

    /// It needs no record before this.
    pub fn move_to(&self, cursor: Cursor) {
        let mut cursors = self.readers.cursors();
        assert!(cursor.has_reached(cursors[self.place]), "what a reader has passed may have been released");
        if std::mem::replace(&mut cursors[self.place], cursor) != cursor {
            self.log().release(cursors.iter().copied().fold(cursor, Cursor::min));
        }
    }
}
