//! A market segment that keeps each order and each position, by CME's rules for replaces, spreads and busts.

use crate::book::{Matching, Report, report};
use crate::sbe::ilink::*;
use crate::sbe::{Block, padded};
use crate::terms::{FAR, LISTED, Outcome, REFERENCE, SPREAD, on_wire};
use fastrand::Rng;
use std::collections::BTreeMap;

pub const BUY: u8 = 1;
pub const SELL: u8 = 2;
pub const GOOD_TILL: u8 = 1;

#[derive(Clone, Default)]
struct Resting {
    cl_ord_id: [u8; 20],
    security_id: u32,
    side: u8,
    cum_qty: u32,
    leaves_qty: u32,
    time_in_force: u8,
    /// As its first replace chose.
    is_mitigated: Option<bool>,
    is_quote: bool,
    /// It has filled since the firm's last message was taken.
    has_just_filled: bool,
}

#[derive(Clone, Copy)]
struct Trade {
    sec_exec_id: u64,
    order_id: u64,
    security_id: u32,
    side: u8,
    qty: u32,
    points: i64,
}

#[derive(Default)]
pub struct Matcher {
    /// By the exchange's id.
    resting: BTreeMap<u64, Resting>,
    /// The fills that may yet be cancelled or corrected.
    trades: Vec<Trade>,
    /// By security: the position, and its cost in points.
    held: BTreeMap<u32, (i64, i64)>,
    serial: u64,
    /// How many contracts busts have taken back.
    pub undone: i64,
    pub busts: u64,
    pub crossed_replaces: u64,
}

fn sign(side: u8) -> i64 {
    if side == BUY { 1 } else { -1 }
}

/// Each month that one contract trades, with whether it is on the order's own side.
fn months(security: u32) -> Vec<(u32, i64)> {
    if security == SPREAD.0 { vec![(LISTED[0].id, -1), (FAR.0, 1)] } else { vec![(security, 1)] }
}

impl Matcher {
    fn next_id(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    /// Its random part keeps it apart from the other segment's.
    fn exec_id(&mut self, rng: &mut Rng) -> [u8; 40] {
        padded(&format!("{}:{}", self.next_id(), rng.u64(..)))
    }

    pub fn held(&self, security: u32) -> (i64, i64) {
        self.held.get(&security).copied().unwrap_or_default()
    }

    pub fn sizes(&self) -> impl Iterator<Item = i64> {
        self.resting.values().map(|order| order.leaves_qty.into())
    }

    /// The position over these months if all that would move it one way filled. `way` is 1 for long.
    pub fn worst(&self, among: &[u32], way: i64) -> i64 {
        let moved = |order: &Resting| {
            let net: i64 = months(order.security_id)
                .iter()
                .filter(|(month, _)| among.contains(month))
                .map(|(_, ratio)| ratio)
                .sum();
            (way * sign(order.side) * net * i64::from(order.leaves_qty)).max(0)
        };
        among.iter().map(|&month| way * self.held(month).0).sum::<i64>()
            + self.resting.values().map(moved).sum::<i64>()
    }

    /// An order's id, its security and its side.
    pub fn any_order(&self, rng: &mut Rng) -> Option<(u64, u32, u8)> {
        let orders: Vec<_> = self.resting.iter().filter(|(_, order)| !order.is_quote).collect();
        rng.choice(orders).map(|(&id, order)| (id, order.security_id, order.side))
    }

    fn book(&mut self, trade: Trade, times: i64) {
        let (held, moved) = (
            self.held.entry(trade.security_id).or_default(),
            times * sign(trade.side) * i64::from(trade.qty),
        );
        *held = (held.0 + moved, held.1 + moved * trade.points);
    }

    /// Fills a part of anything that rests.
    pub fn fill(&mut self, rng: &mut Rng) -> Vec<Report> {
        let Some((&order_id, order)) = rng.choice(&mut self.resting) else { return Vec::new() };
        let last_qty = rng.u32(1..=order.leaves_qty);
        (order.cum_qty, order.leaves_qty, order.has_just_filled) =
            (order.cum_qty + last_qty, order.leaves_qty - last_qty, true);
        let Resting { cl_ord_id, security_id, side, cum_qty, leaves_qty, time_in_force, .. } = *order;
        self.resting.retain(|_, order| order.leaves_qty > 0);
        let (sec_exec_id, exec_id, is_spread) =
            (rng.u64(1..1 << 60), self.exec_id(rng), security_id == SPREAD.0);
        let mut reports = Vec::new();
        if is_spread {
            reports.push(report!(ExecutionReportTradeSpread {
                exec_id,
                cl_ord_id,
                order_id,
                security_id,
                side,
                last_qty,
                cum_qty,
                leaves_qty,
                sec_exec_id,
                total_num_securities: 2
            }));
        }
        for (security_id, ratio) in months(security_id) {
            let (side, points) =
                (if ratio > 0 { side } else { BUY + SELL - side }, REFERENCE + rng.i64(-9..10));
            let (trade, last_px, exec_id) = (
                Trade { sec_exec_id, order_id, security_id, side, qty: last_qty, points },
                on_wire(points),
                self.exec_id(rng),
            );
            self.book(trade, 1);
            self.trades.extend((!is_spread).then_some(trade));
            reports.push(match is_spread {
                true => report!(ExecutionReportTradeSpreadLeg {
                    exec_id,
                    cl_ord_id,
                    order_id,
                    security_id,
                    side,
                    last_qty,
                    last_px,
                    sec_exec_id
                }),
                false => report!(ExecutionReportTradeOutright {
                    exec_id,
                    cl_ord_id,
                    order_id,
                    security_id,
                    side,
                    last_qty,
                    last_px,
                    cum_qty,
                    leaves_qty,
                    time_in_force,
                    sec_exec_id
                }),
            });
        }
        reports
    }

    /// Cancels a fill, or corrects its price.
    pub fn undo_a_fill(&mut self, rng: &mut Rng) -> Vec<Report> {
        let Some(old) = rng.choice(0..self.trades.len()).map(|place| self.trades.swap_remove(place)) else {
            return Vec::new();
        };
        let is_bust = rng.bool();
        let new = if is_bust {
            old
        } else {
            Trade { sec_exec_id: rng.u64(1..1 << 60), points: old.points + 3, ..old }
        };
        self.book(old, -1);
        self.book(new, (!is_bust).into());
        self.trades.extend((!is_bust).then_some(new));
        (self.undone, self.busts) = (self.undone + i64::from(is_bust) * i64::from(old.qty), self.busts + 1);
        let Trade { sec_exec_id, order_id, security_id, side, qty: last_qty, points } = new;
        let (exec_type, orig_secondary_execution_id) =
            if is_bust { (b'H', u64::MAX) } else { (b'G', old.sec_exec_id) };
        vec![report!(ExecutionReportTradeAddendumOutright {
            exec_id: self.exec_id(rng),
            exec_type,
            sec_exec_id,
            orig_secondary_execution_id,
            order_id,
            security_id,
            side,
            last_qty,
            last_px: on_wire(points)
        })]
    }

    fn cancelled(order_id: u64, Resting { cl_ord_id, security_id, side, cum_qty, .. }: Resting) -> Report {
        report!(ExecutionReportCancel { cl_ord_id, order_id, security_id, side, cum_qty })
    }

    fn replace(
        &mut self,
        OrderCancelReplaceRequest { cl_ord_id, order_id, order_qty, ofm_override, .. }: OrderCancelReplaceRequest,
    ) -> Report {
        let Some(mut order) = self.resting.remove(&order_id) else {
            return report!(OrderCancelReplaceReject { cl_ord_id, order_id });
        };
        self.crossed_replaces += u64::from(order.has_just_filled);
        if !*order.is_mitigated.get_or_insert(ofm_override == 1) {
            order.cum_qty = 0;
        }
        (order.cl_ord_id, order.leaves_qty) = (cl_ord_id, order_qty.saturating_sub(order.cum_qty));
        let Resting { security_id, side, cum_qty, leaves_qty, time_in_force, .. } = order;
        if leaves_qty == 0 {
            return Self::cancelled(order_id, order);
        }
        self.resting.insert(order_id, order);
        report!(ExecutionReportModify {
            cl_ord_id,
            order_id,
            security_id,
            side,
            order_qty,
            cum_qty,
            leaves_qty,
            time_in_force
        })
    }

    fn quote(&mut self, entry: &MassQuoteQuoteEntries) {
        for (side, leaves_qty) in
            [(BUY, entry.bid_size), (SELL, entry.offer_size)].into_iter().filter(|&(_, qty)| qty != u32::MAX)
        {
            let (security_id, cl_ord_id, order_id) =
                (entry.security_id, padded(&entry.quote_entry_id.to_string()), self.next_id());
            self.resting.retain(|_, old| !old.is_quote || (old.security_id, old.side) != (security_id, side));
            self.resting.extend((leaves_qty > 0).then(|| {
                (
                    order_id,
                    Resting {
                        cl_ord_id,
                        security_id,
                        side,
                        leaves_qty,
                        is_quote: true,
                        ..Resting::default()
                    },
                )
            }));
        }
    }

    fn answer(&mut self, frame: &[u8]) -> Outcome<Report> {
        Ok(
            if let Some(NewOrderSingle { cl_ord_id, security_id, side, order_qty, time_in_force, .. }) =
                Block::from_frame(frame)
            {
                let order_id = self.next_id();
                if order_id.is_multiple_of(11) {
                    return Ok(report!(ExecutionReportReject { cl_ord_id, security_id, side, order_qty }));
                }
                self.resting.insert(
                    order_id,
                    Resting {
                        cl_ord_id,
                        security_id,
                        side,
                        leaves_qty: order_qty,
                        time_in_force,
                        ..Resting::default()
                    },
                );
                report!(ExecutionReportNew {
                    cl_ord_id,
                    order_id,
                    security_id,
                    side,
                    order_qty,
                    time_in_force
                })
            } else if let Some(request) = OrderCancelReplaceRequest::from_frame(frame) {
                self.replace(request)
            } else if let Some(OrderCancelRequest { cl_ord_id, order_id, .. }) = Block::from_frame(frame) {
                match self.resting.remove(&order_id) {
                    Some(order) => Self::cancelled(order_id, Resting { cl_ord_id, ..order }),
                    None => report!(OrderCancelReject { cl_ord_id, order_id }),
                }
            } else if let Some(MassQuote { quote_id, quote_entries, .. }) = Block::from_frame(frame) {
                quote_entries.iter().for_each(|entry| self.quote(entry));
                report!(MassQuoteAck { quote_id })
            } else {
                let QuoteCancel { quote_id, quote_cancel_type, .. } =
                    Block::from_frame(frame).ok_or("the matcher has no use for this message")?;
                self.resting.retain(|_, order| !order.is_quote);
                report!(QuoteCancelAck { quote_id, quote_status: quote_cancel_type })
            },
        )
    }
}

impl Matching for Matcher {
    fn take(&mut self, frame: &[u8]) -> Outcome<Vec<Report>> {
        let answer = self.answer(frame)?;
        self.resting.values_mut().for_each(|order| order.has_just_filled = false);
        Ok(vec![answer])
    }

    /// It spares good-till orders.
    fn cancel_all(&mut self) -> Vec<Report> {
        let gone = self.resting.extract_if(.., |_, order| order.time_in_force != GOOD_TILL);
        let (quotes, orders): (Vec<_>, Vec<_>) = gone.partition(|(_, order)| order.is_quote);
        let of_quotes = (!quotes.is_empty()).then(|| {
            report!(QuoteCancelAck { cancelled_symbol: padded("ES"), unsolicited_cancel_type: b'1' })
        });
        orders.into_iter().map(|(id, order)| Self::cancelled(id, order)).chain(of_quotes).collect()
    }
}
