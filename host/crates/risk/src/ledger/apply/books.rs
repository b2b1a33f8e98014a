//! Keeps the books of the accounts that bar self-matches in step with the working orders.

use crate::event::Message;
use crate::ids::{HoldingId, OrderId, SessionId};
use crate::ledger::parts::{Asked, Books, Standing, Way};
use crate::ledger::state::Ledger;
use crate::report::Pulled;

impl Ledger {
    /// An order of this holding stood as `old`, and stands as `new`.
    #[inline]
    pub(super) fn change_books(&mut self, id: HoldingId, old: Option<Standing>, new: Option<Standing>) {
        if !self.wants.books || old == new {
            return;
        }
        for id in self.holdings.path(id) {
            if self.accounts[self.holdings[id].account].rules.bars_self_matches {
                self.books.change(id, old, new);
            }
        }
    }

    /// Begins every book again. It takes as long as there are orders.
    pub(in crate::ledger) fn fill_books(&mut self) {
        self.books = Books::default();
        if self.wants.books {
            let orders: Vec<_> =
                self.orders.iter().map(|(_, order)| (order.holding, order.standing())).collect();
            for (holding, standing) in orders {
                self.change_books(holding, None, standing);
            }
        }
    }

    pub(super) fn ask_to_cancel(&mut self, id: OrderId, message: Option<Message>) {
        let way = match message {
            Some(message) => {
                self.sessions.ask(message.stream, message.number, Asked::Cancel { order: id });
                Way::Session(self.sessions.streams[message.stream].session)
            }
            None => self.orders[id].way(),
        };
        self.set_leaving(id, Some(way));
    }

    /// A connection has ended, so a later order may reach the exchange where a cancel has not.
    pub(super) fn doubt_cancels(&mut self, session: SessionId) {
        let requests = self.sessions.all[session].requests.iter().map(|request| &request.asked);
        let cancels = requests.filter(|asked| {
            matches!(asked, Asked::Cancel { .. } | Asked::Pull { .. } | Asked::Quote { qty: 0, .. })
        });
        for asked in cancels.cloned().collect::<Vec<_>>() {
            match asked {
                Asked::Pull { pulled, .. } => self.set_quotes_leaving(session, pulled, false),
                other => self.set_leaving(other.order().expect("it is of an order"), None),
            }
        }
        self.sessions.all[session].requests.retain(|request| !matches!(request.asked, Asked::Cancel { .. }));
    }

    /// The order may have ended.
    pub(super) fn set_leaving(&mut self, id: OrderId, way: Option<Way>) {
        if self.orders.get(id).is_some_and(|order| order.leaving != way) {
            self.change_order(id, |order| order.leaving = way);
        }
    }

    /// A cancel of quotes has been sent, or will not be applied after all.
    pub(super) fn set_quotes_leaving(&mut self, session: SessionId, pulled: Pulled, are_leaving: bool) {
        if !self.wants.books && are_leaving {
            return;
        }
        let mut found = std::mem::take(&mut self.outbox.scratch);
        self.orders.find_pulled(session, self.sessions.all[session].label, pulled, &mut found);
        for id in found.drain(..) {
            self.set_leaving(id, are_leaving.then_some(Way::Session(session)));
        }
        self.outbox.scratch = found;
    }
}
