//! The thread that keeps the ledger's replica, and answers questions from it. It never waits for a disk.

use super::readers::Reader;
use crate::wakeup::Wakeup;
use crate::worker::{Stop, Worker};
use limitgate_log::{Cursor, Log};
use limitgate_records::Result;
use limitgate_risk::Ledger;
use limitgate_storage::{Past, Replica, Trouble};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// It looks for records this often, so that no order need wake it.
const INTERVAL: Duration = Duration::from_millis(5);
/// How long it waits for another thread to finish a record.
const PAUSE: Duration = Duration::from_micros(50);

type Question = Box<dyn FnOnce(&Replica, &Log) + Send>;

/// The ledger as earlier processes left it.
pub struct Kept {
    pub ledger: Ledger,
    pub trouble: Option<Trouble>,
}

/// Any thread may have one.
#[derive(Clone)]
pub struct Follower(Sender<Question>);

struct Following {
    replica: Replica,
    reader: Reader,
    questions: Receiver<Question>,
    wakeup: Wakeup,
}

impl Follower {
    /// Reading the past takes time that no cancel should wait for, so the thread does that, and sends `kept` a copy.
    /// `cursor` is where the past ends.
    pub fn start(
        past: Past,
        cursor: Cursor,
        reader: Reader,
        kept: Option<Sender<Kept>>,
        wakeup: Wakeup,
    ) -> Result<(Self, Worker)> {
        let (sender, questions) = channel();
        let worker = Worker::start("follower", move |stop| {
            let (ledger, trouble) = past.ledger();
            drop(past);
            if let Some(kept) = kept {
                kept.send(Kept { ledger: ledger.clone(), trouble }).ok();
            }
            Following { replica: Replica::new(ledger, cursor), reader, questions, wakeup }.run(&stop);
        })?;
        Ok((Self(sender), worker))
    }

    /// The replica will have had every event so far. The server's thread is woken once the answer is there.
    pub fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&Replica, &Log) -> T + Send + 'static,
    ) -> Receiver<T> {
        let (sender, answer) = channel();
        let answer_it = move |replica: &Replica, log: &Log| {
            sender.send(question(replica, log)).ok();
        };
        self.0.send(Box::new(answer_it)).ok();
        answer
    }
}

impl Following {
    fn run(mut self, stop: &Stop) {
        loop {
            let is_last = stop.is_asked();
            let question = self.questions.recv_timeout(INTERVAL);
            self.catch_up();
            if let Ok(question) = question {
                question(&self.replica, self.reader.log());
                self.wakeup.wake();
            }
            if is_last {
                return;
            }
        }
    }

    fn catch_up(&mut self) {
        let end = self.reader.log().end();
        loop {
            self.replica.follow(self.reader.log(), end);
            self.reader.move_to(self.replica.cursor());
            if self.replica.cursor().has_reached(end) {
                return;
            }
            std::thread::sleep(PAUSE);
        }
    }
}
