//! What goes wrong with connections, with the gate's process, and with its machine.

use super::limits::ACCOUNTS;
use super::trading::Trading;
use crate::gate::Gate;
use crate::terms::{Outcome, require, trace};
use limitgate_storage::Trouble;
use std::time::Duration;

/// What may have become of the log since the gate last ran.
#[derive(Clone, Copy, PartialEq)]
enum Past {
    Whole,
    /// One bit is flipped, or the machine has stopped.
    Flipped,
    CutShort,
    /// Any records were in the process's own memory alone.
    Spilled,
}

impl Trading {
    /// All that is on its way is lost.
    pub(super) fn cut(&mut self, place: usize) {
        let session = &mut self.sessions[place];
        session.firm.resends = self.rng.u8(..4) != 0;
        session.link = None;
        session.firm.disconnect();
        session.exchange.disconnect();
        self.model.disconnect(place);
    }

    /// The firm never asks for the reports that it has missed under the old one, so an operator mostly steps in.
    pub(super) fn change_uuid(&mut self, place: usize) -> Outcome {
        self.cut(place);
        self.sessions[place].firm.give_up_session();
        self.tally.new_uuids += 1;
        if self.rng.u8(..4) == 0 { Ok(()) } else { self.end_doubts() }
    }

    /// The gate dies in the middle of a turn, or stops cleanly, and starts again.
    pub(super) fn crash(&mut self, place: usize) -> Outcome {
        self.read(place, true)?;
        self.gate.check_replica(self.now)?;
        let is_clean = self.rng.u8(..4) == 0;
        if is_clean {
            self.cut_all();
        }
        let is_stored = is_clean && self.gate.storage.stop();
        if is_stored {
            self.machine.lose_power(&mut self.rng);
        }
        let has_spills = !is_stored && self.gate.storage.die(&mut self.rng);
        self.tally.crashes += 1;
        self.restart(if has_spills { Past::Spilled } else { Past::Whole })
    }

    /// A bit of the log flips, or the machine loses its power. Each kill has been answered, and so is on the disk.
    pub(super) fn harm(&mut self) -> Outcome {
        self.machine.disk.contents().is_full = false;
        self.gate.storage.catch_up();
        self.turn(true)?;
        let past = if self.rng.u8(..3) == 0 {
            self.machine.lose_power(&mut self.rng);
            Past::CutShort
        } else {
            self.gate.storage.catch_up();
            self.machine.disk.contents().flip_a_bit(&mut self.rng);
            Past::Flipped
        };
        self.tally.harms += 1;
        self.restart(past)?;
        // The file is begun again before the next bit flips.
        self.gate.storage.begin_again();
        Ok(())
    }

    /// The firm is away for so long that some of its fills are over a minute old, and some may not be.
    pub(super) fn rest(&mut self) {
        self.cut_all();
        self.now += Duration::from_millis(self.rng.u64(58_500..60_500));
        self.tally.rests += 1;
    }

    fn cut_all(&mut self) {
        for place in 0..self.sessions.len() {
            self.cut(place);
        }
    }

    fn restart(&mut self, past: Past) -> Outcome {
        // A process that is killed says nothing of its connections' ends.
        for link in self.sessions.iter_mut().filter_map(|session| session.link.as_mut()) {
            link.relay.judge.fall_silent();
        }
        self.cut_all();
        self.gate = Gate::with_accounts(&self.machine, &self.model.tree.risk_file(), self.now)?;
        self.may_lose_sessions |= past != Past::Whole;
        self.check_trouble(past)?;
        self.model.marks.restart();
        if self.model.has_lost_past {
            self.trade_all()?;
        }
        // The accounts may trade again before the feed has shown any book.
        if self.rng.u8(..4) == 0 { Ok(()) } else { self.quote_all() }
    }

    fn check_trouble(&mut self, past: Past) -> Outcome {
        let trouble = self.gate.storage.trouble;
        trace(|| format!("    the gate starts, with {trouble:?}"));
        let is_right = match past {
            // Damage is found again, until the file has been begun anew.
            Past::Whole => trouble.is_none() || self.model.has_lost_past,
            Past::Flipped => trouble != Some(Trouble::KillsLost) || self.model.has_lost_past,
            Past::CutShort => trouble.is_some(),
            Past::Spilled => true,
        };
        require(is_right, || format!("the gate starts with {trouble:?}"))?;
        let Some(trouble) = trouble else { return Ok(()) };
        // The end of an earlier run may have been lost, and an operator have given the positions since.
        if trouble == Trouble::EndLost && past != Past::CutShort {
            return Ok(());
        }
        self.model.take_damage(trouble == Trouble::KillsLost);
        if past == Past::CutShort {
            for place in 0..self.sessions.len() {
                self.sessions[place].firm.give_up_session();
            }
        }
        // The morning's table of positions ends no doubt.
        let rows: Vec<_> = (0..ACCOUNTS).flat_map(|account| self.true_positions(account)).collect();
        self.gate.risk().lock().open_with(&rows).map(drop).map_err(|error| error.to_string())
    }
}
