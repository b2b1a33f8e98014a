//! Joins each of a firm's messages with the card's rulings on it, for the audit trail and for the accounts.

use crate::trail::TrailSender;
use limitgate_abi::record::Ruling;
use limitgate_abi::wire::reason;
use limitgate_engine::catalog::IdTable;
use limitgate_engine::firm::SessionRisk;
use limitgate_gate::symbol::Shape;
use limitgate_gate::{OrderKind, Verdict};
use limitgate_globex::SecurityId;
use limitgate_globex::ilink::{Ask, Message, Origin, text};
use limitgate_market::Time;
use limitgate_records::judged::Judged;
use limitgate_risk::Breach;
use std::sync::Arc;

const CUT: &str = "the card had cut the connection, so this was not sent on";
const UNREAD: &str = "the server was behind in reading the card's records";
const ALLOWANCE: &str = "the card's own copy of the limit had no room, though the server's had";
const UNSEEN: &str = "the start of this order has no record";

pub(super) struct Context<'a> {
    pub table: &'a IdTable,
    pub trail: Option<&'a TrailSender>,
    /// When the segment passed, by the card's clock; and when it was read.
    pub time: Time,
    pub now: Time,
    /// Takes the ids that the card did not know.
    pub unknown: &'a mut Vec<SecurityId>,
}

pub(super) struct Rows {
    /// The session's name in the trail.
    pub label: Arc<str>,
    /// `None` unless the firm has limits of its own.
    pub risk: Option<SessionRisk>,
}

/// What the card has decided of an order.
#[derive(Clone, Copy)]
struct Decision {
    verdict: Verdict,
    /// The exchange's rules passed it.
    is_within_rules: bool,
    words: Option<&'static str>,
    generation: u64,
}

impl Decision {
    /// The exchange's rules come first, for each of the order's prices. A limit comes before what a pre-open bars.
    fn of(rulings: &[Ruling]) -> Self {
        let each = rulings.iter().map(|ruling| {
            let (verdict, is_within_rules, words) = match ruling.verdict as usize {
                reason::UNREAD_RECORDS => (Verdict::Closed, false, Some(UNREAD)),
                reason::ACCOUNT_KILLED => (Verdict::Killed, true, None),
                code => {
                    let verdict = Verdict::ALL
                        .into_iter()
                        .find(|&known| known as usize == code)
                        .unwrap_or(Verdict::Malformed);
                    (verdict, verdict.passes() || verdict.is_the_firms(), None)
                }
            };
            Self { verdict, is_within_rules, words, generation: ruling.generation }
        });
        let unasked =
            Self { verdict: Verdict::Unsupported, is_within_rules: false, words: None, generation: 0 };
        each.min_by_key(|decision| {
            (decision.is_within_rules, decision.verdict.passes(), decision.verdict == Verdict::Halted)
        })
        .unwrap_or(unasked)
    }
}

fn of_one_order(one: &Ruling, other: &Ruling) -> bool {
    one.position == other.position
}

impl Rows {
    fn blank(&self, verdict: Verdict, generation: u64, context: &Context) -> Judged {
        Judged::new(context.time, verdict, self.label.clone(), generation)
    }

    /// For orders whose messages began before the records do.
    pub fn of_unread_orders(&self, rulings: &[Ruling], context: &Context) {
        for Decision { verdict, generation, .. } in rulings.chunk_by(of_one_order).map(Decision::of) {
            let row = Judged {
                breach: Some(Breach::Other(verdict, UNSEEN)),
                ..self.blank(verdict, generation, context)
            };
            context.trail.iter().for_each(|trail| trail.send(&row));
        }
    }

    pub fn of_broken_stream(&self, context: &Context) {
        let row = Judged {
            breach: Some(Breach::Other(Verdict::Malformed, CUT)),
            ..self.blank(Verdict::Malformed, 0, context)
        };
        context.trail.iter().for_each(|trail| trail.send(&row));
    }

    /// If the connection `is_cut`, nothing of the message has been sent on.
    pub fn of_message(&mut self, frame: &[u8], rulings: &[Ruling], is_cut: bool, context: &mut Context) {
        let message = Message::read(frame);
        let blank =
            Judged { trader: text(&Origin::of(frame).sender), ..self.blank(Verdict::Accept, 0, context) };
        let follows = !is_cut || message.can_trade();
        let mut firm = self
            .risk
            .as_mut()
            .filter(|_| follows)
            .and_then(|risk| risk.begin(frame, &message, context.table));
        // An order, or a cross, stands or falls whole. So does each entry of a mass quote.
        let (mut orders, mut decision) = (rulings.chunk_by(of_one_order), Decision::of(rulings));
        message.for_each(&[], |_, ask| {
            let mut row = match ask {
                Ask::Order(order, part) => {
                    if order.kind == OrderKind::Quote && !part.is_second {
                        decision = Decision::of(orders.next().unwrap_or_default());
                    }
                    let found = context.table.find(order.instrument, None);
                    context
                        .unknown
                        .extend((decision.verdict == Verdict::UnknownSymbol).then_some(order.instrument));
                    let (order, Decision { verdict, is_within_rules, words, generation }) =
                        (found.judge(order).0, decision);
                    let verdict = if verdict == Verdict::Closed && words.is_none() && found.is_stale() {
                        Verdict::Stale
                    } else {
                        verdict
                    };
                    let (symbol, limits, breach) = (
                        Shape::short(&found.symbol()).into(),
                        found.limits(),
                        words.map(|words| Breach::Other(verdict, words)),
                    );
                    let row = Judged {
                        verdict,
                        symbol,
                        limits,
                        warning: found.warning(),
                        generation,
                        breach,
                        ..blank.clone().with_order(&order)
                    };
                    firm.iter_mut().fold(row, |row, firm| {
                        firm.settle(verdict.passes() && !is_cut);
                        let own = firm.order(
                            &found,
                            &order,
                            part,
                            if is_within_rules { Verdict::Accept } else { verdict },
                            context.now,
                        );
                        let breach = match own.verdict {
                            _ if verdict.passes() || !is_within_rules => breach,
                            same if same == verdict => own.breach,
                            _ => Some(Breach::Other(verdict, ALLOWANCE)),
                        };
                        // What the card passes and the server would not have is a warning.
                        let warning =
                            Some(own.verdict).filter(|own| verdict.passes() && !own.passes()).or(own.warning);
                        row.with_firm(firm.account(&own), breach, warning)
                    })
                }
                Ask::Cancel { security, side, id, part } => {
                    let found = security.map(|security| context.table.find(security, None));
                    if let Some(((firm, side), found)) =
                        firm.as_mut().filter(|_| !is_cut).zip(side).zip(found.as_ref())
                    {
                        firm.cancel_side(found, side, part);
                    }
                    let (symbol, limits) = found
                        .map(|found| (Shape::short(&found.symbol()).into(), found.limits()))
                        .unwrap_or_default();
                    Judged { event: "cancel", id: id.into(), symbol, limits, side, ..blank.clone() }
                }
                Ask::Unjudged(verdict) => Judged { verdict, ..blank.clone() },
            };
            if is_cut && row.verdict.passes() {
                (row.verdict, row.breach) = (Verdict::Closed, Some(Breach::Other(Verdict::Closed, CUT)));
            }
            context.trail.iter().for_each(|trail| trail.send(&row));
        });
    }
}
