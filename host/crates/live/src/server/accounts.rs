//! What the server does for the firm's accounts, apart from judging their orders.

use super::Server;
use limitgate_engine::firm::{Firm, Held};
use limitgate_records::judged::side_name;
use limitgate_records::{Error, Result};
use limitgate_risk::{Position, Resting, RiskLimits};
use serde_json::{Value, json};
use tracing::{error, info, warn};

/// A query lists no more working orders than this.
const MOST_LISTED: usize = 10_000;

/// A connection's name in the audit trail, and its user's.
type Who<'a> = (&'a str, &'a str);

impl Server {
    fn risk(&self) -> Result<Held<'_>> {
        Ok(self.accounts.as_ref().ok_or(limitgate_engine::Error::NoRiskFile)?.accounts.hold())
    }

    /// The journal has been read back by now, so none of its old events reaches the accounts.
    pub(super) fn open_accounts(&mut self) -> Result<()> {
        if self.is_observing {
            warn!(
                event = "observe",
                "the gate is only observing: it judges and records every order, and refuses none"
            );
        }
        let Some(kept) = &mut self.accounts else { return Ok(()) };
        let (mut firm, limits, opening) = (
            Firm::new(kept.accounts.clone(), Vec::new()),
            std::mem::take(&mut kept.limits),
            kept.opening.take(),
        );
        kept.doubt.iter().for_each(|doubt| {
            error!(
                event = "accounts",
                "{doubt}; give each account's positions with limitgate risk positions --load"
            )
        });
        kept.accounts.hold().is_observing = self.is_observing;
        firm.follow(self.ledger.state().market());
        self.ledger.engine.firm = Some(firm.into());
        self.translator.serve_accounts();
        self.set_risk_limits(&limits, ("start", ""));
        let Some(rows) = opening else { return Ok(()) };
        if self.risk()?.open_with(&rows).map_err(|cause| Error::input(cause).at("--positions"))? {
            self.record_positions(&rows, ("start", ""));
        } else {
            info!(
                event = "accounts",
                "--positions is as an earlier start loaded it, so the positions that have followed from it stand"
            );
        }
        Ok(())
    }

    /// Puts them in force at one instant.
    pub(crate) fn set_risk_limits(&self, limits: &RiskLimits, who: Who) {
        let changes = self.risk().map(|mut risk| risk.set_limits(limits)).unwrap_or_default();
        let shown = |value: &'_ str| if value.is_empty() { "none" } else { value }.to_owned();
        for [account, key, old, new] in &changes {
            let detail = format!("{key}: {} -> {}", shown(old), shown(new));
            info!(event = "risk", account = %account, "{detail}");
            self.record_action("reload", who, account, &detail);
        }
        info!(event = "risk", changes = changes.len(), "the risk file is in force");
    }

    pub(super) fn load_positions(&self, rows: &[Position], who: Who) -> Result<Value> {
        self.risk()?.set_positions(rows, true).map_err(Error::input)?;
        self.record_positions(rows, who);
        Ok(json!({ "ok": true }))
    }

    pub(super) fn record_positions(&self, rows: &[Position], who: Who) {
        for Position { account, symbol, qty, price, .. } in rows {
            let detail =
                if symbol.is_empty() { "none".into() } else { format!("{symbol}: {qty} at {price}") };
            self.record_action("positions", who, account, &detail);
        }
    }

    pub(super) fn positions(&self) -> Result<Value> {
        let row = |row: Position| json!({ "account": row.account, "symbol": row.symbol, "qty": row.qty, "price": row.price, "profit": row.profit.map(|sum| sum.to_string()) });
        let rows = self.risk()?.positions();
        Ok(
            json!({ "ok": true, "query": "positions", "positions": rows.into_iter().map(row).collect::<Value>() }),
        )
    }

    pub(super) fn orders(&self, account: &str) -> Result<Value> {
        let row = |Resting { account, id, symbol, side, qty, is_good_till, is_quote }: Resting| {
            let kind = if is_quote {
                "quote"
            } else if is_good_till {
                "good-till"
            } else {
                "day"
            };
            json!({ "account": account, "id": id, "symbol": symbol, "side": side_name(Some(side)), "qty": qty, "kind": kind })
        };
        let mut risk = self.risk()?;
        let listed: Vec<_> = risk.resting(account).take(MOST_LISTED).collect();
        let usage = risk
            .usage(self.ledger.now().0)
            .into_iter()
            .filter(|own| account.is_empty() || own.name == account);
        let count = usage.map(|own| own.working).sum::<i64>().max(listed.len() as i64);
        drop(risk);
        Ok(
            json!({ "ok": true, "query": "orders", "count": count, "orders": listed.into_iter().map(row).collect::<Value>() }),
        )
    }

    pub(super) fn follow_accounts(&self) {
        let Ok(mut risk) = self.risk() else { return };
        let (losers, has_cuts) = (risk.take_losers(), risk.take_cuts());
        risk.shorten_log_if_long();
        drop(risk);
        if has_cuts {
            self.gateways.cut(false);
        }
        for account in &losers {
            error!(event = "loss", account = %account, "the account has reached max_loss");
            self.record_action("loss", ("server", ""), account, "max_loss is reached");
        }
    }
}
