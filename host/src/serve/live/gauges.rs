//! The server's state as Prometheus metrics.

use super::Live;
use crate::gate::Verdict;
use crate::market::Change;
use crate::serve::metrics::{family, label};

impl Live {
    pub fn metrics(&self, clients: usize) -> String {
        let one = |name, help, value: i128| family(name, help, [(String::new(), value)]);
        let products = self.engine.market.conditions();
        let each = |name, help, value: fn(&Change) -> u8| {
            family(name, help, products.iter().map(|now| (label("product", &now.product), value(now).into())))
        };
        let verdicts = Verdict::ALL.map(|verdict| {
            (label("verdict", verdict.name()), self.witness.verdicts[verdict as usize].into())
        });
        [
            family("verdicts_total", "Orders, cancels and trades answered on the socket.", verdicts),
            each("state", "0 closed, 1 halted, 2 pre-open, 3 open.", |now| now.condition.state as u8),
            each("level", "The level in force; 0 under a band.", |now| {
                now.condition.level.map_or(0, |level| level.number())
            }),
            each("locked", "The primary contract is at a limit.", |now| now.condition.lock.any().into()),
            one("card_up", "A card is answering.", self.engine.gate.has_card().into()),
            one(
                "gate_shut",
                "The kill switch or a journal failure has closed the gate.",
                self.engine.gate.refusal().is_some().into(),
            ),
            one(
                "lacking",
                "References and thresholds missing for the coming trade date.",
                self.engine.market.lacking().len() as i128,
            ),
            one("clients", "Connections.", clients as i128),
            one(
                "timer_late_nanoseconds",
                "How late the last timer fired.",
                self.latest_timer.as_nanos() as i128,
            ),
            one("clock_drift_seconds", "The system clock's lead over the market's.", self.drift.into()),
            one(
                "log_lines_dropped_total",
                "Lines lost to a slow reader of the log.",
                self.witness.log.dropped().into(),
            ),
        ]
        .concat()
    }
}
