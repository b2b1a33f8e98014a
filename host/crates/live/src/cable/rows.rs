//! Joins each of a firm's messages with the card's rulings on it, for the audit trail and for the ledger.

use compact_str::CompactString;
use limitgate_abi::record::Ruling;
use limitgate_abi::wire::reason;
use limitgate_engine::catalog::{Found, IdTable};
use limitgate_engine::firm::{Caller, MessageJudge, Row, Settled, View};
use limitgate_gate::symbol::Shape;
use limitgate_gate::{OrderKind, Verdict};
use limitgate_globex::SecurityId;
use limitgate_globex::ilink::{Message, Part, WireOrder};
use limitgate_market::Time;
use std::slice::ChunkBy;

const CUT: &str = "the card had cut the connection, so this was not sent on";
const UNREAD: &str = "the server was behind in reading the card's records";
const ALLOWANCE: &str = "the card's own copy of the limit had no room, though the server's had";
const UNSEEN: &str = "the start of this order has no record";

pub(super) struct Context<'a> {
    pub table: &'a IdTable,
    /// When the segment passed, by the card's clock; and when it was read.
    pub time: Time,
    pub now: Time,
    /// Takes the ids that the card did not know.
    pub unknown: &'a mut Vec<SecurityId>,
}

/// What the card has decided of an order.
#[derive(Clone, Copy)]
struct Decision {
    verdict: Verdict,
    /// The exchange's rules passed it.
    is_within_rules: bool,
    /// Why it was refused, if the verdict does not say.
    detail: &'static str,
    generation: u64,
}

impl Decision {
    const UNASKED: Self =
        Self { verdict: Verdict::Unsupported, is_within_rules: false, detail: "", generation: 0 };

    fn of_one(ruling: &Ruling) -> Self {
        let code = ruling.verdict as usize;
        let verdict = match code {
            reason::UNREAD_RECORDS => Verdict::Closed,
            reason::ACCOUNT_KILLED => Verdict::Killed,
            _ => Verdict::ALL.into_iter().find(|&known| known as usize == code).unwrap_or(Verdict::Malformed),
        };
        Self {
            verdict,
            is_within_rules: code == reason::ACCOUNT_KILLED || verdict.passes() || verdict.is_the_firms(),
            detail: if code == reason::UNREAD_RECORDS { UNREAD } else { "" },
            generation: ruling.generation,
        }
    }

    /// The exchange's rules come first, for each of the order's prices. A limit comes before what a pre-open bars.
    fn of(rulings: &[Ruling]) -> Self {
        let rank = |decision: &Self| {
            (decision.is_within_rules, decision.verdict.passes(), decision.verdict == Verdict::Halted)
        };
        rulings.iter().map(Self::of_one).min_by_key(rank).unwrap_or(Self::UNASKED)
    }
}

type ByOrder<'a> = ChunkBy<'a, Ruling, fn(&Ruling, &Ruling) -> bool>;

fn by_order(rulings: &[Ruling]) -> ByOrder<'_> {
    rulings.chunk_by(|one, other| one.position == other.position)
}

/// Tells the judge what the card has done with one message, and gives each row the card's verdict.
struct CardsWord<'a, 'c> {
    context: &'a mut Context<'c>,
    /// Nothing of the message has been sent on.
    is_cut: bool,
    entries: ByOrder<'a>,
    /// An order, or a cross, stands or falls whole. So does each entry of a mass quote.
    of_whole: Decision,
    /// That of the order whose row comes next.
    of_order: Option<Decision>,
    symbol: CompactString,
}

impl Caller for CardsWord<'_, '_> {
    fn settled(&mut self, order: &WireOrder, part: Part, found: &Found) -> Option<Settled> {
        if order.kind == OrderKind::Quote && !part.is_second {
            self.of_whole = Decision::of(self.entries.next().unwrap_or_default());
        }
        let mut decision = self.of_whole;
        match decision.verdict {
            Verdict::UnknownSymbol => self.context.unknown.push(order.instrument),
            Verdict::Closed if decision.detail.is_empty() && found.is_stale() => {
                decision.verdict = Verdict::Stale
            }
            _ => {}
        }
        self.of_order = Some(decision);
        Some(Settled {
            verdict: if decision.is_within_rules { Verdict::Accept } else { decision.verdict },
            is_sent: decision.verdict.passes() && !self.is_cut,
        })
    }

    fn sends_cancels(&self) -> bool {
        !self.is_cut
    }

    fn amend<'a>(&'a mut self, mut row: Row<&'a str>) -> Row<&'a str> {
        row.time = self.context.time.0;
        row.generation = 0;
        if let Some(decision) = self.of_order.take() {
            overrule(&mut row, decision);
        }
        if self.is_cut && row.verdict.is_some_and(Verdict::passes) {
            row.verdict = Some(Verdict::Closed);
            row.detail = CUT;
        }
        self.symbol = Shape::short(row.symbol).into();
        Row { symbol: &self.symbol, ..row }
    }
}

/// Puts the card's verdict in place of the server's own.
fn overrule(row: &mut Row<&str>, decision: Decision) {
    let own = row.verdict.replace(decision.verdict).expect("an order has a verdict");
    row.generation = decision.generation;
    if decision.verdict.passes() || !decision.is_within_rules {
        row.breach = None;
        row.detail = decision.detail;
    } else if own != decision.verdict {
        row.breach = None;
        row.detail = ALLOWANCE;
    }
    // What the card passes and the server would not have is a warning.
    if decision.verdict.passes() && !own.passes() {
        row.warning = own.name();
    }
}

/// If the connection `is_cut`, nothing of the message has been sent on.
pub(super) fn of_message(
    judge: &mut MessageJudge,
    frame: &[u8],
    rulings: &[Ruling],
    is_cut: bool,
    context: &mut Context,
) {
    let view = View { table: context.table, refusal: None, time: context.now };
    let mut word = CardsWord {
        context,
        is_cut,
        entries: by_order(rulings),
        of_whole: Decision::of(rulings),
        of_order: None,
        symbol: CompactString::default(),
    };
    judge.judge(frame, &Message::read(frame), &[], view, &mut word);
}

/// For orders whose messages began before the records do.
pub(super) fn of_unread_orders(judge: &mut MessageJudge, rulings: &[Ruling], context: &Context) {
    for decision in by_order(rulings).map(Decision::of) {
        send_bare_row(judge, Decision { detail: UNSEEN, ..decision }, context);
    }
}

pub(super) fn of_broken_stream(judge: &mut MessageJudge, context: &Context) {
    send_bare_row(judge, Decision { verdict: Verdict::Malformed, detail: CUT, ..Decision::UNASKED }, context);
}

fn send_bare_row(judge: &mut MessageJudge, decision: Decision, context: &Context) {
    if let Some(trail) = &mut judge.trail {
        trail.send(&Row {
            time: context.time.0,
            generation: decision.generation,
            verdict: Some(decision.verdict),
            event: "order",
            session: &judge.session,
            detail: decision.detail,
            ..Row::default()
        });
    }
}
