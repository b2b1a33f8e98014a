//! Answers a client's lines.

use super::{Server, kill_event};
use crate::protocol::{Line, Parser, Reply, refusal, withdrawn};
use crate::trail::TRAIL_IS_FULL;
use limitgate_engine::{Event, FirmNews, Kind};
use limitgate_gate::{Slot, Verdict};
use limitgate_market::News;
use limitgate_records::Result;
use limitgate_records::judged::{Judged, OBSERVED};
use limitgate_records::trail::Action;
use limitgate_risk::Position;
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
        let who = (&*parser.name, parser.user.as_str());
        let answered = parsed.and_then(|line| match line {
            Line::Event(event) => self.apply(event, who),
            Line::Header => Ok(Reply::Other(json!({ "ok": true }))),
            Line::Status => Ok(Reply::Other(self.status().json())),
            Line::Positions => self.positions().map(Reply::Other),
            Line::Orders(account) => self.orders(&account).map(Reply::Other),
            Line::NewPositions(rows) => self.load_positions(&rows, who).map(Reply::Other),
        });
        let mut reply = match answered {
            Ok(reply) => reply,
            Err(error) if error.is_bad_input() => self.refuse(&error.to_string()),
            Err(error) => return Err(error),
        };
        self.follow_card()?;
        self.publish();
        if let Reply::Verdict(row) = &mut reply
            && self.is_observing
            && row.event == "order"
            && !row.verdict.passes()
        {
            (row.warning, row.has_account) = (Some(OBSERVED), true);
        }
        if let (Reply::Verdict(row), Some(trail)) = (&mut reply, &self.trail) {
            if row.event == "order" && row.verdict.passes() && trail.sender.is_full() {
                (row.verdict, row.cause) = (Verdict::Closed, Some(TRAIL_IS_FULL));
            }
            (row.session, row.trader, row.generation) =
                (parser.name.clone(), parser.user.clone(), self.generations.present);
            trail.sender.send(row);
        }
        Ok(match (reply, self.closed()) {
            (Reply::Verdict(row), _) if self.is_observing && row.event == "order" => {
                Reply::Verdict(waved_through(row))
            }
            (reply, Some(why)) => withdrawn(reply, why),
            (reply, None) => reply,
        })
    }

    /// Puts what an operator has done in the audit trail.
    pub(crate) fn record_action(
        &self,
        event: &'static str,
        (session, user): (&str, &str),
        account: &str,
        detail: &str,
    ) {
        let (time, generation) = (self.ledger.now(), self.generations.present);
        self.trail.iter().for_each(|trail| {
            trail.sender.send_action(&Action { time, event, session, generation, user, account, detail })
        });
    }

    /// The reply to a line that cannot be taken.
    pub fn refuse(&mut self, cause: &str) -> Reply {
        self.ledger.recorder.verdicts[Verdict::Malformed as usize] += 1;
        Reply::Other(refusal(cause))
    }

    /// Applies an event, and records it if it is an operator's doing.
    fn apply(&mut self, event: Event, who: (&str, &str)) -> Result<Reply> {
        let (kind, symbol) =
            (matches!(event.kind, Kind::Kill(_) | Kind::Firm(_)).then(|| event.kind.clone()), event.symbol);
        let reply = match &kind {
            Some(Kind::Firm(news)) if matches!(&**news, FirmNews::Pull { account } if account.is_empty()) => {
                self.gateways.cut(true);
                Reply::Other(json!({ "ok": true }))
            }
            _ => self.run(event)?,
        };
        // An action's row has the generation that follows from it.
        kind.iter().for_each(|_| self.publish());
        match kind {
            Some(Kind::Kill(is_killed)) => self.record_action(kill_event(is_killed), who, "", ""),
            Some(Kind::Firm(news)) => match *news {
                FirmNews::Kill { account, is_killed } => {
                    self.record_action(kill_event(is_killed), who, &account, "")
                }
                FirmNews::Pull { account } => self.record_action("pull", who, &account, ""),
                FirmNews::Position { account, qty, price } => {
                    let (account, symbol) = (account.into(), self.ledger.symbols.name(symbol).into());
                    self.record_positions(&[Position { account, symbol, qty, price, profit: None }], who)
                }
                FirmNews::Outcome { .. } | FirmNews::Step(..) => {}
            },
            _ => {}
        }
        Ok(reply)
    }

    fn run(&mut self, event: Event) -> Result<Reply> {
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

/// A client acts on its reply, so a gate that only observes accepts, and gives the reason as a warning.
fn waved_through(row: Judged) -> Judged {
    if row.verdict.passes() {
        row
    } else {
        Judged { verdict: Verdict::Accept, warning: Some(row.verdict.name()), has_account: true, ..row }
    }
}
