//! Turns a book entry into a quote, and limits or a status into a notice. Latency 1.
//!
//! Only the top level matters. When it is deleted, the new best price is unknown but worse,
//! and that is enough to end a lock: no book is kept. Implied entries are left out.

use super::beat::Sort;
use super::entries::Fields;
use crate::records::{Event, Notice, records};
use limitgate_abi::{kind, mdp, priced};
use rust_hdl::prelude::*;

/// The level of the best price.
const TOP_LEVEL: usize = 1;

records! {
    /// Bytes 20 to 27 of a book entry.
    Update {
        orders: 32,
        level: 8,
        action: 8,
        side: 8,
        padding: 8,
    }
    /// Bytes 8 to 15 of a book entry.
    Subject {
        size: 32,
        security: 32,
    }
    /// Bytes 20 to 27 of an entry of limits.
    LimitsTail {
        variation_high: 32,
        security: 32,
    }
    /// Bytes 4 to 11 of a status.
    StatusHead {
        time_high: 32,
        group_head: 32,
    }
    /// Bytes 12 to 19 of a status.
    StatusNames {
        group_tail: 16,
        asset: 48,
    }
    /// Bytes 20 to 27 of a status.
    StatusTail {
        security: 32,
        date_and_flags: 24,
        code: 8,
    }
    /// What a notice of a status has in place of its two prices.
    Scope {
        asset: 48,
        spare: 16,
        group_head: 32,
        group_tail_and_asset_head: 32,
    }
}

#[derive(LogicBlock, Default)]
pub struct Quotes {
    pub clock: Signal<In, Clock>,
    pub entry: Signal<In, Fields>,
    pub quoted: Signal<Out, bool>,
    /// That of the quote, or of the notice.
    pub security: Signal<Out, Bits<32>>,
    pub quote: Signal<Out, Event>,
    pub noticed: Signal<Out, bool>,
    pub notice: Signal<Out, Notice>,
    pub fault: Signal<Out, bool>,
    sort: Signal<Local, Sort>,
    second: Signal<Local, Bits<64>>,
    subject: Signal<Local, Subject>,
    limits_tail: Signal<Local, LimitsTail>,
    status_head: Signal<Local, StatusHead>,
    status_names: Signal<Local, StatusNames>,
    status_tail: Signal<Local, StatusTail>,
    scope: Signal<Local, Scope>,
    scope_bits: Signal<Local, Bits<128>>,
    change: Signal<Local, Update>,
    outright: Signal<Local, bool>,
    emptied: Signal<Local, bool>,
    /// The greatest price, which stands for none.
    null_price: Signal<Local, Bits<64>>,
    is_quote: DFF<bool>,
    id: DFF<Bits<32>>,
    job: DFF<Event>,
    is_notice: DFF<bool>,
    news: DFF<Notice>,
    untracked: DFF<bool>,
}

impl Logic for Quotes {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_quote, id, job, is_notice, news, untracked);
        self.sort.next = self.entry.val().sort.into();
        self.second.next = self.entry.val().second;
        self.subject.next = self.second.val().into();
        self.change.next = self.entry.val().third.into();
        self.limits_tail.next = self.entry.val().third.into();
        self.status_head.next = self.entry.val().first.into();
        self.status_names.next = self.second.val().into();
        self.status_tail.next = self.entry.val().third.into();
        self.scope.next.asset = self.status_names.val().asset;
        self.scope.next.spare = 0.into();
        self.scope.next.group_head = self.status_head.val().group_head;
        self.scope.next.group_tail_and_asset_head = self.second.val().get_bits::<32>(0);
        self.scope_bits.next = self.scope.val().into();
        self.outright.next =
            (self.change.val().side.index() == mdp::BID) || (self.change.val().side.index() == mdp::OFFER);
        self.null_price.next = !bits::<64>(0) >> 1;
        self.emptied.next = self.change.val().action.index() == mdp::DELETE_THRU;

        self.is_quote.d.next = self.sort.val().book
            && self.outright.val()
            && ((self.change.val().level.index() == TOP_LEVEL) || self.emptied.val());
        self.untracked.d.next = self.sort.val().book
            && ((self.change.val().side.index() == mdp::BOOK_RESET)
                || (self.outright.val()
                    && ((self.change.val().action.index() == mdp::DELETE_FROM)
                        || (self.change.val().action.index() > mdp::OVERLAY))));
        self.id.d.next = self.subject.val().security;
        if self.sort.val().limits {
            self.id.d.next = self.limits_tail.val().security;
        } else if self.sort.val().status {
            self.id.d.next = self.status_tail.val().security;
        }
        self.job.d.next = 0.into();
        if self.sort.val().book {
            self.job.d.next.kind = kind::QUOTE.to_bits();
        }
        self.job.d.next.price = self.entry.val().first;
        self.job.d.next.sell = self.change.val().side.index() == mdp::OFFER;
        if self.emptied.val() || (self.entry.val().first == self.null_price.val()) {
            self.job.d.next.priced = priced::NONE.to_bits();
        } else if self.change.val().action.index() == mdp::DELETE {
            self.job.d.next.priced = priced::WORSE.to_bits();
        }

        self.is_notice.d.next = self.sort.val().limits || self.sort.val().status;
        self.news.d.next = 0.into();
        self.news.d.next.high = self.entry.val().first;
        self.news.d.next.low = self.entry.val().second;
        self.news.d.next.security = self.limits_tail.val().security;
        if self.sort.val().status {
            self.news.d.next.is_status = true;
            self.news.d.next.security = self.status_tail.val().security;
            self.news.d.next.high = self.scope_bits.val().get_bits::<64>(0);
            self.news.d.next.low = self.scope_bits.val().get_bits::<64>(64);
            self.news.d.next.status = self.status_tail.val().code;
        }

        self.quoted.next = self.is_quote.q.val();
        self.security.next = self.id.q.val();
        self.quote.next = self.job.q.val();
        self.noticed.next = self.is_notice.q.val();
        self.notice.next = self.news.q.val();
        self.fault.next = self.untracked.q.val();
    }
}
