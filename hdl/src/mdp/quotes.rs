//! Turns a book entry into a quote, and limits or a status into a notice. Latency 1.
//!
//! Only the top level matters. When it is deleted, the new best price is unknown but worse,
//! and that is enough to end a lock: no book is kept. Implied entries are left out.

use super::Sort;
use super::entries::Fields;
use crate::records::{Event, Notice, records};
use limitgate_abi::{kind, mdp, priced};
use rust_hdl::prelude::*;

records! {
    /// Bytes 20 to 27 of a book entry.
    Update {
        orders: 32,
        level: 8,
        action: 8,
        side: 8,
        padding: 8,
    }
}

#[derive(LogicBlock, Default)]
pub struct Quotes {
    pub clock: Signal<In, Clock>,
    pub entry: Signal<In, Fields>,
    pub quoted: Signal<Out, bool>,
    pub security: Signal<Out, Bits<32>>,
    pub quote: Signal<Out, Event>,
    pub noticed: Signal<Out, bool>,
    pub notice: Signal<Out, Notice>,
    pub fault: Signal<Out, bool>,
    sort: Signal<Local, Sort>,
    from_8: Signal<Local, Bits<64>>,
    from_20: Signal<Local, Bits<64>>,
    change: Signal<Local, Update>,
    outright: Signal<Local, bool>,
    emptied: Signal<Local, bool>,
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
        self.from_8.next = self.entry.val().from_8;
        self.from_20.next = self.entry.val().from_20;
        self.change.next = self.from_20.val().into();
        self.outright.next =
            (self.change.val().side.index() == mdp::BID) || (self.change.val().side.index() == mdp::OFFER);
        self.emptied.next = self.change.val().action.index() == mdp::DELETE_THRU;

        self.is_quote.d.next = self.sort.val().book
            && self.outright.val()
            && ((self.change.val().level == 1) || self.emptied.val());
        self.untracked.d.next = self.sort.val().book
            && ((self.change.val().side.index() == mdp::BOOK_RESET)
                || (self.outright.val()
                    && ((self.change.val().action.index() == mdp::DELETE_FROM)
                        || (self.change.val().action.index() > mdp::OVERLAY))));
        self.id.d.next = self.from_8.val().get_bits::<32>(32);
        self.job.d.next = bits::<128>(0).into();
        self.job.d.next.kind = kind::QUOTE.to_bits();
        self.job.d.next.price = self.entry.val().from_0;
        self.job.d.next.sell = self.change.val().side.index() == mdp::OFFER;
        if self.emptied.val() || (self.entry.val().from_0 == 0x7fff_ffff_ffff_ffff_u64) {
            self.job.d.next.priced = priced::NONE.to_bits();
        } else if self.change.val().action.index() == mdp::DELETE {
            self.job.d.next.priced = priced::WORSE.to_bits();
        }

        self.is_notice.d.next = self.sort.val().limits || self.sort.val().status;
        self.news.d.next = bits::<192>(0).into();
        self.news.d.next.high = self.entry.val().from_0;
        self.news.d.next.low = self.entry.val().from_8;
        self.news.d.next.security = self.from_20.val().get_bits::<32>(32);
        if self.sort.val().status {
            self.news.d.next.is_status = true;
            self.news.d.next.security = self.from_20.val().get_bits::<32>(0);
            self.news.d.next.status = self.from_20.val().get_bits::<8>(56);
        }

        self.quoted.next = self.is_quote.q.val();
        self.security.next = self.id.q.val();
        self.quote.next = self.job.q.val();
        self.noticed.next = self.is_notice.q.val();
        self.notice.next = self.news.q.val();
        self.fault.next = self.untracked.q.val();
    }
}
