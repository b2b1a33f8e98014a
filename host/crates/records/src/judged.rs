//! An order, a cancel or a trade with its verdict, apart from the batch that it was judged in.

use crate::text::json_string;
use compact_str::CompactString;
use limitgate_engine::{Batch, Event};
use limitgate_gate::{Doubt, Entry, FullOrder, Limits, OrderKind, Price, Side, Slot, TimeInForce, Verdict};
use limitgate_market::Time;
use limitgate_market::time::TimeWriter;
use limitgate_risk::Breach;
use serde_json::{Value, json};
use std::sync::Arc;

/// The warning of an order that was refused only on paper, since the gate is observing.
pub const OBSERVED: &str = "observed";

/// The `verdict` column, and the `reason`.
pub fn columns(verdict: Verdict) -> (&'static str, Option<&'static str>) {
    if verdict.passes() { (verdict.name(), None) } else { ("reject", Some(verdict.name())) }
}

pub fn side_name(side: Option<Side>) -> &'static str {
    side.map_or("", |side| if side == Side::Buy { "buy" } else { "sell" })
}

pub fn limits(batch: &Batch, slot: Slot) -> Option<Limits> {
    batch.state.entry(slot).and_then(Entry::shown)
}

/// The `warning` column. The firm's own limits come first.
pub fn warning(batch: &Batch, slot: Slot) -> Option<&'static str> {
    batch.firm.and_then(|firm| firm.warning).map(Verdict::name).or_else(|| batch.state.entry(slot)?.warning())
}

/// One order, cancel or trade. Making one allocates nothing, unless its id or its symbol is long.
#[derive(Clone, Debug)]
pub struct Judged {
    pub time: Time,
    pub event: &'static str,
    pub id: CompactString,
    pub symbol: CompactString,
    pub verdict: Verdict,
    pub limits: Option<Limits>,
    pub session: Arc<str>,
    pub side: Option<Side>,
    pub price: Option<Price>,
    pub qty: Option<u32>,
    pub stop: Option<Price>,
    /// These three are only of an order.
    pub tif: Option<TimeInForce>,
    pub kind: Option<OrderKind>,
    pub other_price: Option<Price>,
    pub account: CompactString,
    /// That of the table which judged it.
    pub generation: u64,
    /// Why it was refused, where the verdict has more than one cause.
    pub cause: Option<&'static str>,
    /// Which of the firm's own limits it breaks, and by how much.
    pub breach: Option<Breach>,
    /// There is a risk file, so its row shows its account and its warning.
    pub has_account: bool,
    /// What a person should know of an order, whatever its verdict.
    pub warning: Option<&'static str>,
    /// Who sent it: an operator's id, or a Unix user.
    pub trader: CompactString,
}

impl Judged {
    /// An order of which nothing is known but its verdict.
    #[inline]
    pub fn new(time: Time, verdict: Verdict, session: Arc<str>, generation: u64) -> Self {
        let (id, symbol, limits, side, price, qty, stop, cause, trader) = Default::default();
        let (tif, kind, other_price, account) = Default::default();
        Self {
            time,
            event: "order",
            id,
            symbol,
            verdict,
            limits,
            session,
            side,
            price,
            qty,
            stop,
            tif,
            kind,
            other_price,
            account,
            generation,
            cause,
            breach: None,
            has_account: false,
            warning: None,
            trader,
        }
    }

    /// With all the terms of an order.
    #[inline]
    pub fn with_order<I>(mut self, order: &FullOrder<I>) -> Self {
        self.set_order(order);
        self
    }

    #[inline]
    pub fn set_order<I>(&mut self, order: &FullOrder<I>) {
        let FullOrder { side, kind, qty, price, stop, other_price, tif, account, id, .. } = *order;
        (self.side, self.kind, self.qty, self.tif) = (Some(side), Some(kind), Some(qty), Some(tif));
        (self.price, self.stop, self.other_price) = (price, stop, other_price);
        (self.id, self.account) = (id.into(), account.into());
    }

    /// An event that an engine has judged. The caller knows its session and its generation.
    pub fn of(batch: &Batch, (event, slot, verdict): (&Event, Slot, Verdict)) -> Self {
        let (side, price, qty) = event.kind.terms();
        let judged = Self {
            event: event.kind.judged_as().unwrap_or_default(),
            id: event.id.text(),
            symbol: batch.symbols.name(event.symbol).into(),
            limits: limits(batch, slot),
            warning: batch.state.entry(slot).and_then(Entry::warning),
            cause: batch
                .state
                .entry(slot)
                .and_then(Entry::stale)
                .filter(|_| verdict == Verdict::Stale)
                .map(Doubt::words),
            side,
            price,
            qty,
            ..Self::new(event.time, verdict, Arc::default(), 0)
        };
        let judged = match event.kind.order((), &event.id.text()) {
            Some(order) => judged.with_order(&order),
            None => judged,
        };
        batch
            .firm
            .into_iter()
            .fold(judged, |judged, firm| judged.with_firm(&firm.account, firm.breach, firm.warning))
    }

    /// With what the firm's own limits say of it.
    #[inline]
    pub fn with_firm(mut self, account: &str, breach: Option<Breach>, warning: Option<Verdict>) -> Self {
        self.set_firm(account, breach, warning);
        self
    }

    #[inline]
    pub fn set_firm(&mut self, account: &str, breach: Option<Breach>, warning: Option<Verdict>) {
        (self.account, self.breach, self.has_account) = (account.into(), breach, true);
        self.warning = warning.map(Verdict::name).or(self.warning);
    }

    /// Why it was refused, where the verdict does not say all.
    pub fn error(&self) -> Option<String> {
        self.breach.map(|breach| breach.to_string()).or(self.cause.map(String::from))
    }

    /// Its row of the verdicts file.
    pub fn json(&self) -> Value {
        let ((verdict, reason), [low, high]) = (columns(self.verdict), Limits::sides(self.limits));
        let mut row = json!({
            "time": self.time.to_string(), "event": self.event, "id": self.id, "symbol": self.symbol,
            "verdict": verdict, "reason": reason, "low": low, "high": high,
        });
        if self.has_account {
            (row["account"], row["warning"]) = (json!(self.account), json!(self.warning));
        }
        self.error().into_iter().for_each(|cause| row["error"] = cause.into());
        row
    }

    /// Appends [`json`](Self::json) as a line, with no allocation unless it has an error.
    pub fn write_json(&self, time_writer: &mut TimeWriter, out: &mut Vec<u8>) {
        let ((verdict, reason), [low, high]) = (columns(self.verdict), Limits::sides(self.limits));
        out.extend_from_slice(b"{\"time\":\"");
        time_writer.write(self.time, out);
        out.push(b'"');
        let key = |name: &str, out: &mut Vec<u8>| {
            [",\"", name, "\":"].iter().for_each(|part| out.extend_from_slice(part.as_bytes()))
        };
        let texts = [self.event, &self.id, &self.symbol, verdict].map(Some).into_iter().chain([reason]);
        for (name, text) in ["event", "id", "symbol", "verdict", "reason"].into_iter().zip(texts) {
            key(name, out);
            match text {
                Some(text) => json_string(text, out),
                None => out.extend_from_slice(b"null"),
            }
        }
        for (name, limit) in [("low", low), ("high", high)] {
            key(name, out);
            out.extend_from_slice(if limit.is_some() { b"\"" } else { b"null" });
            if let Some(limit) = limit {
                limit.write(out);
                out.push(b'"');
            }
        }
        if self.has_account {
            key("account", out);
            json_string(&self.account, out);
            key("warning", out);
            match self.warning {
                Some(warning) => json_string(warning, out),
                None => out.extend_from_slice(b"null"),
            }
        }
        if let Some(cause) = self.error() {
            key("error", out);
            json_string(&cause, out);
        }
        out.extend_from_slice(b"}\n");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::json_line;

    #[test]
    fn the_line_that_is_written_is_that_of_the_value() {
        for (id, verdict, limits) in [
            ("a 1", Verdict::Accept, Some(Limits::new(Price::from_nanos(-5), Price::MAX))),
            ("\"\\\u{1b}\u{7f}\u{202e}é", Verdict::Halted, None),
        ] {
            let (mut line, plain) = (Vec::new(), Judged::new(Time(1 << 60), verdict, Arc::default(), 0));
            let judged = Judged {
                id: id.into(),
                limits,
                cause: limits.is_none().then_some("why"),
                has_account: limits.is_some(),
                ..plain
            };
            judged.write_json(&mut TimeWriter::default(), &mut line);
            assert_eq!(String::from_utf8(line).unwrap(), json_line(&judged.json()));
        }
    }
}
