//! Judges a firm's business messages, and puts each verdict in the audit trail. It allocates nothing.

use super::board::{Board, View};
use super::counts::Counts;
use crate::trail::{TRAIL_IS_FULL, TrailSender};
use compact_str::{CompactString, format_compact};
use limitgate_engine::catalog::Found;
use limitgate_files::output::judged::Judged;
use limitgate_gate::{Doubt, Limits, Order, Price, Side, Slot, Verdict};
use limitgate_globex::ilink::frames::stop_price;
use limitgate_globex::ilink::layout::{header, mass_quote, replace};
use limitgate_globex::ilink::quotes::{Kept, MassQuote, QuoteEntry};
use limitgate_globex::ilink::reject::Reject;
use limitgate_globex::ilink::{Origin, Request, decode, padded, text};
use limitgate_globex::{SecurityId, WirePrice};
use limitgate_market::Time;
use std::fmt::{self, Display};
use std::sync::Arc;
use std::time::Instant;

/// A group's count is one byte.
const MOST_ENTRIES: usize = 255;

/// Why something is refused, in the words of its reject.
pub struct Refusal {
    verdict: Verdict,
    symbol: CompactString,
    /// The price that is outside the limits, if one is.
    price: Option<Price>,
    limits: Option<Limits>,
    /// The words for a verdict that has more than one cause.
    cause: Option<&'static str>,
    time: Time,
}

impl Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (symbol, [low, high]) = (&self.symbol, Limits::sides(self.limits));
        write!(out, "limitgate {}: ", self.verdict.name())?;
        match (self.verdict, self.price.zip(low), self.price.zip(high)) {
            _ if let Some(cause) = self.cause => out.write_str(cause),
            (Verdict::BelowLimit, Some((price, low)), _) => {
                write!(out, "{symbol} at {price} is under its lower limit of {low}")
            }
            (Verdict::AboveLimit, _, Some((price, high))) => {
                write!(out, "{symbol} at {price} is over its upper limit of {high}")
            }
            (Verdict::Halted, ..) => {
                write!(out, "{symbol} is not trading")
            }
            (Verdict::Closed, ..) => write!(out, "{symbol} is closed"),
            (Verdict::NoLimits, ..) => write!(out, "the limits of {symbol} are not known"),
            (Verdict::UnknownSymbol, ..) => write!(out, "{symbol} is no instrument that the gate knows"),
            (Verdict::UnknownUnits, ..) => write!(out, "the display factor of {symbol} is not known"),
            (Verdict::Killed, ..) => out.write_str("the kill switch is thrown"),
            (Verdict::Unsupported, ..) => {
                out.write_str("this kind of message can trade, and cannot be judged")
            }
            _ => out.write_str("the message is not well formed"),
        }
    }
}

/// What is to be done with a business message.
pub enum Ruling<'a> {
    Pass,
    RefuseOrder(Refusal),
    /// It cannot be judged.
    RefuseMessage(Refusal),
    /// Some entries are left out, which the judge still holds. The refusal is that of the first new one.
    CutQuote(MassQuote<'a>, Option<Refusal>),
}

/// One price or pair of prices that is asked about.
struct Asked {
    id: CompactString,
    security: SecurityId,
    side: Side,
    price: Option<WirePrice>,
    stop: Option<WirePrice>,
    qty: u32,
}

pub struct Judge {
    board: Arc<Board>,
    pub(super) counts: Arc<Counts>,
    trail: Option<TrailSender>,
    /// The session's name in the trail.
    pub(super) session: Arc<str>,
    /// Something has been judged since this was last cleared.
    pub(super) has_judged: bool,
    /// Of the message that is being judged.
    trader: CompactString,
    is_replace: bool,
    /// Of the last mass quote.
    kept: Vec<Kept>,
    refused: Vec<(QuoteEntry, Verdict)>,
}

fn symbol(found: &Found, id: SecurityId) -> CompactString {
    found.name.map_or_else(|| format_compact!("#{id}"), CompactString::from)
}

impl Judge {
    pub fn new(board: Arc<Board>, counts: Arc<Counts>, trail: Option<TrailSender>, session: &str) -> Self {
        let (kept, refused) = (Vec::with_capacity(MOST_ENTRIES), Vec::with_capacity(MOST_ENTRIES));
        Self {
            board,
            counts,
            trail,
            session: session.into(),
            has_judged: false,
            trader: CompactString::default(),
            is_replace: false,
            kept,
            refused,
        }
    }

    /// `barred` are the ids of a mass quote's entries that were refused when it was first sent.
    pub(super) fn rule<'a>(&mut self, frame: &'a [u8], barred: &[u32], now: Instant) -> Ruling<'a> {
        self.has_judged = true;
        self.trader = self.trail.as_ref().map(|_| text(&Origin::of(frame).sender)).unwrap_or_default();
        self.is_replace = header::TEMPLATE.get(frame) == replace::TEMPLATE;
        if MassQuote::is_template(header::TEMPLATE.get(frame)) {
            let view = self.view(now);
            return match MassQuote::parse(frame) {
                Some(quote) => self.quote(quote, barred, &view),
                None => self.unjudged(Verdict::Malformed, &view),
            };
        }
        match decode(frame) {
            Request::Order { security, side, price, qty, id } => {
                let asked = Asked { id, security, side, price, stop: stop_price(frame), qty };
                self.order(asked, &self.view(now)).map_or(Ruling::Pass, Ruling::RefuseOrder)
            }
            Request::Cancel { security, id } => {
                self.cancel(id, security, None, &self.board.glance(now));
                Ruling::Pass
            }
            Request::Harmless { .. } => Ruling::Pass,
            Request::Refused(verdict) => self.unjudged(verdict, &self.board.glance(now)),
        }
    }

    #[inline]
    fn view(&self, now: Instant) -> View {
        let (view, is_trail_full) =
            (self.board.view(now), self.trail.as_ref().is_some_and(TrailSender::is_full));
        View { refusal: view.refusal.or(is_trail_full.then_some((Verdict::Closed, TRAIL_IS_FULL))), ..view }
    }

    /// Whether nothing of the message is left to send on.
    pub(super) fn withholds(&self, ruling: &Ruling) -> bool {
        match ruling {
            Ruling::Pass => false,
            Ruling::CutQuote(..) => self.kept.iter().all(|&kept| kept == Kept::Nothing),
            _ => true,
        }
    }

    pub(super) fn kept(&self) -> &[Kept] {
        &self.kept
    }

    /// Appends the reject that a ruling calls for, if it calls for one.
    pub(super) fn write_reject(
        &self,
        ruling: &Ruling,
        request: &[u8],
        uuid: u64,
        number: u32,
        out: &mut Vec<u8>,
    ) {
        let reject = |refusal: &Refusal| Reject {
            uuid,
            number,
            time: refusal.time.0 as u64,
            verdict: refusal.verdict,
            text: padded(refusal),
        };
        match ruling {
            Ruling::RefuseOrder(refusal) => reject(refusal).order(request, out),
            Ruling::RefuseMessage(refusal) => reject(refusal).business(request, out),
            Ruling::CutQuote(quote, Some(refusal)) => reject(refusal).quotes(*quote, &self.refused, out),
            Ruling::CutQuote(_, None) | Ruling::Pass => {}
        }
    }

    fn quote<'a>(&mut self, quote: MassQuote<'a>, barred: &[u32], view: &View) -> Ruling<'a> {
        let (quote_id, mut first) = (mass_quote::ID.get(quote.frame_head()), None);
        self.kept.clear();
        self.refused.clear();
        for entry in quote.entries() {
            let is_barred = barred.contains(&entry.id);
            let refusal = if is_barred { None } else { self.entry(quote_id, &entry, view) };
            self.kept.push(match (is_barred || refusal.is_some(), entry.cancels_a_side()) {
                (false, _) => Kept::All,
                (true, true) => Kept::Cancel,
                (true, false) => Kept::Nothing,
            });
            self.refused.extend(refusal.as_ref().map(|refusal| (entry, refusal.verdict)));
            first = first.or(refusal);
        }
        if self.kept.iter().all(|&kept| kept == Kept::All) {
            Ruling::Pass
        } else {
            Ruling::CutQuote(quote, first)
        }
    }

    /// An entry's sides stand or fall together, so each gets the verdict of the one that is refused.
    fn entry(&self, quote_id: u32, entry: &QuoteEntry, view: &View) -> Option<Refusal> {
        let (found, security) =
            (view.table.find(entry.security, view.refusal.map(|(verdict, _)| verdict)), entry.security);
        let id = || format_compact!("{quote_id}/{}", entry.id);
        let asked = entry.sides.map(|quoted| {
            let quoted = quoted.filter(|quoted| quoted.qty != 0)?;
            Some(Asked {
                id: id(),
                security,
                side: quoted.side,
                price: quoted.price,
                stop: None,
                qty: quoted.qty,
            })
        });
        let checked = asked.each_ref().map(|asked| Some(check(asked.as_ref()?, &found)));
        let refused = checked.into_iter().flatten().find(|(verdict, _)| !verdict.passes());
        for (asked, own) in asked.into_iter().flatten().zip(checked.into_iter().flatten()) {
            self.record(asked, refused.unwrap_or(own).0, &found, view);
        }
        for cancelled in entry.sides.iter().flatten().filter(|quoted| quoted.qty == 0) {
            self.cancel(id(), Some(security), Some(cancelled.side), view);
        }
        refused.map(|refused| refusal(refused, &found, security, view))
    }

    #[inline]
    fn order(&self, asked: Asked, view: &View) -> Option<Refusal> {
        let (found, security) =
            (view.table.find(asked.security, view.refusal.map(|(verdict, _)| verdict)), asked.security);
        let checked @ (verdict, _) = check(&asked, &found);
        self.record(asked, verdict, &found, view);
        (!verdict.passes()).then(|| refusal(checked, &found, security, view))
    }

    fn record(&self, asked: Asked, verdict: Verdict, found: &Found, view: &View) {
        let points = |price: Option<WirePrice>| Some(found.factor?.to_points(price?));
        self.note(verdict, view, |blank| Judged {
            symbol: symbol(found, asked.security),
            limits: found.standing.limits,
            side: Some(asked.side),
            price: points(asked.price),
            qty: Some(asked.qty),
            stop: points(asked.stop),
            id: asked.id,
            ..blank
        });
    }

    fn cancel(&self, id: CompactString, security: Option<SecurityId>, side: Option<Side>, view: &View) {
        self.note(Verdict::Accept, view, |blank| {
            let found = security.map(|security| (view.table.find(security, None), security));
            Judged {
                event: "cancel",
                id,
                symbol: found.as_ref().map(|(found, security)| symbol(found, *security)).unwrap_or_default(),
                limits: found.and_then(|(found, _)| found.standing.limits),
                side,
                ..blank
            }
        });
    }

    fn unjudged(&self, verdict: Verdict, view: &View) -> Ruling<'static> {
        self.note(verdict, view, |blank| blank);
        let (symbol, price, limits) = Default::default();
        Ruling::RefuseMessage(Refusal { verdict, symbol, price, limits, cause: None, time: view.time })
    }

    /// Counts a verdict. `fill` adds what is known of the order, and runs only if a trail is kept.
    #[inline]
    fn note(&self, verdict: Verdict, view: &View, fill: impl FnOnce(Judged) -> Judged) {
        self.counts.verdicts[verdict as usize].add(1);
        if let Some(trail) = &self.trail {
            let (event, trader) = (if self.is_replace { "replace" } else { "order" }, self.trader.clone());
            let blank = Judged::new(view.time, verdict, self.session.clone(), view.table.generation);
            trail.send(&fill(Judged { event, trader, ..blank }));
        }
    }
}

/// The verdict, and the price that it is for. A stop price must be within both limits, whichever the side.
#[inline]
fn check(asked: &Asked, found: &Found) -> (Verdict, Option<Price>) {
    let [price, stop] = [asked.price, asked.stop].map(|price| Some(found.factor?.to_points(price?)));
    let at = |side: Side, price: Option<Price>| {
        (found.standing.check(Order::priced(Slot::UNKNOWN, side, price)), price)
    };
    let own = at(asked.side, price.or(stop));
    let stops = stop.into_iter().flat_map(|stop| [Side::Buy, Side::Sell].map(|side| at(side, Some(stop))));
    [own].into_iter().chain(stops).find(|(verdict, _)| !verdict.passes()).unwrap_or(own)
}

fn refusal(
    (verdict, price): (Verdict, Option<Price>),
    found: &Found,
    security: SecurityId,
    view: &View,
) -> Refusal {
    Refusal {
        verdict,
        symbol: symbol(found, security),
        price,
        limits: found.standing.limits,
        cause: view.refusal.map(|(_, cause)| cause).or(found
            .standing
            .doubt
            .filter(|_| verdict == Verdict::Stale)
            .map(Doubt::words)),
        time: view.time,
    }
}
