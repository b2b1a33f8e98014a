//! Answers a client's lines.

use super::{Server, kill_event};
use crate::protocol::{Line, Parser, Reply, refusal, withdrawn};
use crate::trail::TRAIL_IS_FULL;
use limitgate_engine::{Event, Kind};
use limitgate_gate::{Slot, Verdict};
use limitgate_market::News;
use limitgate_records::Result;
use limitgate_records::trail::Action;
use serde_json::json;
use std::time::Instant;

impl Server {
    /// The reply to one line. One that acknowledges a change must wait for the journal, as a connection sees to.
    pub fn answer(&mut self, parser: &mut Parser, line: &[u8]) -> Result<Reply> {
        if self.feed.as_ref().is_some_and(|feed| !feed.backlog.is_recent(Instant::now())) {
            self.hear(false)?;
        }
        self.begin_events()?;
        let parsed = parser.parse(line, self.ledger.now(), &mut self.ledger.symbols);
        let action = match &parsed {
            Ok(Line::Event(Event { kind: Kind::Kill(is_killed), .. })) => Some(kill_event(*is_killed)),
            _ => None,
        };
        let answered = parsed.and_then(|line| match line {
            Line::Event(event) => self.apply(event),
            Line::Header => Ok(Reply::Other(json!({ "ok": true }))),
            Line::Status => Ok(Reply::Other(self.status().json())),
        });
        let mut reply = match answered {
            Ok(reply) => reply,
            Err(error) if error.is_bad_input() => self.refuse(&error.to_string()),
            Err(error) => return Err(error),
        };
        self.follow_card()?;
        self.publish();
        action.into_iter().for_each(|event| self.record_action(event, &parser.name, &parser.user));
        if let (Reply::Verdict(row), Some(trail)) = (&mut reply, &self.trail) {
            if row.event == "order" && row.verdict.passes() && trail.sender.is_full() {
                (row.verdict, row.cause) = (Verdict::Closed, Some(TRAIL_IS_FULL));
            }
            (row.session, row.trader, row.generation) =
                (parser.name.clone(), parser.user.clone(), self.generations.present);
            trail.sender.send(row);
        }
        Ok(match self.closed() {
            Some(why) => withdrawn(reply, why),
            None => reply,
        })
    }

    /// Puts what an operator has done in the audit trail.
    pub(crate) fn record_action(&self, event: &'static str, session: &str, user: &str) {
        let (time, generation) = (self.ledger.now(), self.generations.present);
        self.trail
            .iter()
            .for_each(|trail| trail.sender.send_action(&Action { time, event, session, generation, user }));
    }

    /// The reply to a line that cannot be taken.
    pub fn refuse(&mut self, cause: &str) -> Reply {
        self.ledger.recorder.verdicts[Verdict::Malformed as usize] += 1;
        Reply::Other(refusal(cause))
    }

    fn apply(&mut self, event: Event) -> Result<Reply> {
        let (time, watched) = (event.time, (event.kind == Kind::Watch).then_some(event.symbol));
        if let (Kind::News(News::Restore), Some(sequence)) = (&event.kind, event.id.number()) {
            self.ledger.engine.gate.restore(sequence);
        }
        let mut events = vec![event];
        self.translator.translate(&mut events, &mut self.ledger.symbols).map_err(|(_, error)| error)?;
        events.iter().try_for_each(|event| self.ledger.apply(event))?;
        Ok(self.ledger.recorder.judged.take().map(Reply::Verdict).unwrap_or_else(|| {
            let mut reply = json!({ "ok": true, "time": time.to_string() });
            if let Some(symbol) = watched {
                reply["slot"] = json!(self.state().find(self.ledger.symbols.name(symbol)).map(Slot::index));
            }
            Reply::Other(reply)
        }))
    }
}
