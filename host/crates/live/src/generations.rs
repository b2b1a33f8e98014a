//! Numbers each change of the table, and hands the table to the gateway's threads.

use crate::gateway::Board;
use crate::journalled::Journalled;
use limitgate_engine::catalog::Catalog;
use limitgate_engine::halt::Halt;
use limitgate_engine::wire::Translator;
use limitgate_gate::Verdict;
use std::sync::Arc;
use std::time::Duration;

#[derive(Default)]
pub struct Generations {
    /// It counts from 1 at each start.
    pub present: u64,
    revision: Option<([u64; 3], Option<Verdict>)>,
    /// `None` if there is no gateway.
    pub board: Option<Arc<Board>>,
    catalog: Catalog,
}

impl Generations {
    /// Lets the gateways refuse what these halts name, while the whole table is worked out again.
    pub fn halt_ahead(&mut self, halts: Vec<Halt>) {
        if let Some(board) = self.board.as_ref().filter(|_| !halts.is_empty()) {
            let table = board.table().halted(halts);
            self.present = table.generation;
            self.revision = None;
            board.publish(table);
        }
    }

    /// Publishes any change, and vouches for the table for `good_for`.
    pub fn update(&mut self, journalled: &mut Journalled, translator: &mut Translator, good_for: Duration) {
        let outdated = journalled.engine.take_outdated();
        let named = translator.take_named();
        let state = journalled.engine.state();
        let gate = journalled.engine.gate.software();
        let revision = Some(state.shared_revision(gate));
        if std::mem::replace(&mut self.revision, revision) != revision
            || !outdated.is_empty()
            || !named.is_empty()
        {
            self.present += 1;
            if let Some(board) = &self.board {
                self.catalog.update(state.market(), named, &outdated);
                board.publish(self.catalog.table(state, gate, self.present));
            }
        }
        if let Some(board) = &self.board {
            board.vouch(good_for);
        }
    }
}
