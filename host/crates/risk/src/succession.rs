//! Moves working orders to the stream that has followed theirs, since the exchange reports on them there.
//!
//! An order that stayed with an ended stream would be taken for one whose fills cannot be seen.

use crate::ids::StreamId;
use crate::risk::Risk;
use foldhash::HashSet;

impl Risk {
    /// The exchange says that the session's stream before this one ended with the report `last`. `name` is
    /// that stream's, if it came through here.
    pub fn follow_on(&mut self, id: StreamId, name: Option<&str>, last: u32) {
        match name.and_then(|name| self.stream_named(name)) {
            Some(earlier) => {
                self.announce(earlier, last.saturating_add(1));
                self.redirect(earlier, Some(id));
                self.streams[earlier.0 as usize].successor = Some(id);
                self.hand_on(earlier);
            }
            None if last > 0 && self.streams[id.0 as usize].progress.next == 0 => self.began_unseen(id),
            None => {}
        }
    }

    /// The streams that `from` has followed are now followed by `to`.
    pub(crate) fn redirect(&mut self, from: StreamId, to: Option<StreamId>) {
        let followed = self.streams.iter_mut().filter(|stream| stream.successor == Some(from));
        followed.for_each(|stream| stream.successor = to);
    }

    /// Moves the stream's orders to its successor, unless it lacks a report. An order with a request that the
    /// stream has left unanswered stays with it, since what became of that request is in doubt.
    ///
    /// It must not be called as a gap closes: the report that closes it has yet to be applied to these orders.
    pub(crate) fn hand_on(&mut self, id: StreamId) {
        let stream = &self.streams[id.0 as usize];
        let Some(successor) = stream.successor.filter(|&other| other != id && !stream.has_gap()) else {
            return;
        };
        let in_doubt: HashSet<_> =
            stream.requests.iter().filter_map(|request| Some(request.asked.order()?.place)).collect();
        self.recount_if_needed();
        for order in self.orders.ids(|order| order.stream == Some(id) && !order.is_unsure) {
            if !in_doubt.contains(&order.place) {
                self.change_order(order, |order| (order.stream, order.heard) = (Some(successor), 0));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{OrderName, Products, Pulled, Report, Risk, RiskLimits, Source, StreamId, Ticket};
    use limitgate_gate::{FullOrder, OrderKind, Price, Side, Verdict};

    const DAY: i64 = 86_400_000_000_000;
    const LIMITS: &str =
        "version = 1\n[accounts.desk]\ndefault = true\n[accounts.desk.products.ES]\nmax_position = 10";

    fn establish(risk: &mut Risk, name: &str, earlier: Option<(&str, u32)>) -> StreamId {
        let id = risk.connect(name, "ABC123");
        earlier.into_iter().for_each(|(earlier, last)| risk.follow_on(id, Some(earlier), last));
        risk.establish(id, 1);
        id
    }

    fn buy(risk: &mut Risk, stream: StreamId, kind: OrderKind, qty: u32) -> Verdict {
        let order =
            FullOrder { kind, id: "a", ..FullOrder::new("ESM5", Side::Buy, qty, Some(Price::from_nanos(1))) };
        let ticket = Ticket { stream: Some(stream), number: 1, quote: (7, 1, 1), ..Ticket::default() };
        risk.judge(&order, &ticket, Verdict::Accept, 0).verdict
    }

    fn hear(risk: &mut Risk, id: StreamId, number: u32, report: Report) {
        assert!(risk.is_news(id, number));
        risk.report(Source::Stream { id, number, party: 0 }, &report);
    }

    fn acknowledgement() -> Report {
        Report::Answered(OrderName { name: "a".into(), number: 71, ..OrderName::default() }, 6)
    }

    /// A stream named `first` has bought 6 and had this answer, if any, and has ended.
    fn after_first(kind: OrderKind, answer: Option<Report>) -> (Risk, StreamId) {
        let mut risk = Risk::new(Products::default());
        risk.set_limits(&RiskLimits::parse(LIMITS, &|_| true).unwrap());
        risk.begin_day(DAY, 2025, |_| false);
        let first = establish(&mut risk, "first", None);
        assert_eq!(buy(&mut risk, first, kind, 6), Verdict::Accept);
        answer.into_iter().for_each(|answer| hear(&mut risk, first, 1, answer));
        risk.disconnect(first);
        (risk, first)
    }

    fn after_the_close(mut risk: Risk, stream: StreamId) -> Verdict {
        risk.begin_day(2 * DAY, 2025, |_| false);
        buy(&mut risk, stream, OrderKind::New, 10)
    }

    #[test]
    fn an_order_from_an_earlier_uuid_counts_until_the_close_and_leaves_no_doubt() {
        let (mut risk, _) = after_first(OrderKind::New, Some(acknowledgement()));
        let second = establish(&mut risk, "second", Some(("first", 1)));
        assert_eq!(buy(&mut risk, second, OrderKind::New, 5), Verdict::Position);
        assert_eq!(after_the_close(risk, second), Verdict::Accept);
    }

    #[test]
    fn a_cancel_of_all_quotes_ends_those_from_an_earlier_uuid() {
        let (mut risk, _) =
            after_first(OrderKind::Quote, Some(Report::QuoteAnswered { quote: 7, is_taken: true }));
        let second = establish(&mut risk, "second", Some(("first", 1)));
        assert_eq!(buy(&mut risk, second, OrderKind::New, 10), Verdict::Position);
        risk.ask_to_pull(second, 1, 8, Pulled::All);
        hear(&mut risk, second, 1, Report::QuoteAnswered { quote: 8, is_taken: true });
        assert_eq!(buy(&mut risk, second, OrderKind::New, 10), Verdict::Accept);
    }

    #[test]
    fn the_orders_move_to_the_newest_uuid_once_the_missing_reports_have_come() {
        let (mut risk, first) = after_first(OrderKind::New, None);
        let second = establish(&mut risk, "second", Some(("first", 1)));
        risk.disconnect(second);
        let third = establish(&mut risk, "third", Some(("second", 0)));
        assert_eq!(buy(&mut risk, third, OrderKind::New, 1), Verdict::UnknownPosition);
        hear(&mut risk, first, 1, acknowledgement());
        assert_eq!(after_the_close(risk, third), Verdict::Accept);
    }

    #[test]
    fn the_last_missing_report_does_not_undo_a_newer_one() {
        let (mut risk, first) = after_first(OrderKind::New, Some(acknowledgement()));
        let order = || OrderName { name: "a".into(), number: 71, ..OrderName::default() };
        hear(&mut risk, first, 3, Report::Replaced(order(), Some(9)));
        let second = establish(&mut risk, "second", Some(("first", 3)));
        hear(&mut risk, first, 2, Report::Replaced(order(), Some(2)));
        assert_eq!(buy(&mut risk, second, OrderKind::New, 2), Verdict::Position);
    }

    #[test]
    fn the_last_missing_report_ends_the_quotes_that_it_cancels() {
        let (mut risk, first) =
            after_first(OrderKind::Quote, Some(Report::QuoteAnswered { quote: 7, is_taken: true }));
        let second = establish(&mut risk, "second", Some(("first", 2)));
        hear(&mut risk, first, 2, Report::Pulled(Pulled::All));
        assert_eq!(buy(&mut risk, second, OrderKind::New, 10), Verdict::Accept);
    }

    #[test]
    fn the_close_leaves_a_doubt_wherever_a_fill_could_have_gone_unseen() {
        for (doubt, answer, earlier, is_connected) in [
            ("the exchange has not said that one follows the other", Some(acknowledgement()), None, true),
            ("a report is missing", Some(acknowledgement()), Some(("first", 2)), true),
            ("the order was never answered", None, Some(("first", 0)), true),
            ("the new stream is not connected", Some(acknowledgement()), Some(("first", 1)), false),
        ] {
            let (mut risk, _) = after_first(OrderKind::New, answer);
            let second = establish(&mut risk, "second", earlier);
            (!is_connected).then(|| risk.disconnect(second));
            assert_eq!(after_the_close(risk, second), Verdict::UnknownPosition, "{doubt}");
        }
    }
}
