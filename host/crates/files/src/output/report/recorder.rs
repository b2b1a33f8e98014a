//! Keeps what the page will draw, as a replay runs.

use super::day::{Contract, Day, Holding, Shading, TradeDate};
use super::marks::Shape;
use crate::output::summary::wall;
use foldhash::HashMap;
use limitgate_engine::firm::SharedRisk;
use limitgate_engine::{Batch, Event, Kind, State};
use limitgate_gate::{Entry, Price, Quote, Slot, Verdict, symbol};
use limitgate_market::{Bar, Change, Condition, Time, What};
use limitgate_records::judged::{Judged, side_name};
use std::cmp::Reverse;

/// Pictures of contracts, and as many again of accounts, on one page.
const MOST_CHARTS: usize = 96;
/// The title of the picture of the orders that belong to no product.
const OTHERS: &str = "Other symbols";

/// How a product last stood.
struct Standing {
    /// Its primary contract.
    symbol: String,
    condition: Condition,
}

/// One table of the risk file.
#[derive(Default)]
struct Followed {
    /// The position and its worst cases, as last seen.
    sizes: [i64; 3],
    /// Its place among the day's holdings, once it has one.
    place: Option<usize>,
}

#[derive(Default)]
pub struct Report {
    pub(super) days: Vec<Day>,
    /// How many pictures there was no room for.
    pub(super) left_out: usize,
    today: Day,
    /// The places of today's contracts, by their symbols and by their names in full.
    places: HashMap<String, usize>,
    products: HashMap<String, Standing>,
    followed: Vec<Followed>,
}

fn label(row: &Judged) -> String {
    let price = row.terms.price.or(row.terms.stop).map_or("the market".into(), |price| price.to_string());
    let qty = row.terms.qty.map(|qty| qty.to_string()).unwrap_or_default();
    let time = wall(row.time);
    let side = side_name(row.terms.side);
    let reason = row.verdict.name();
    let words = [&time, row.event, &row.id, side, &qty, &row.symbol, "at", &price];
    format!("{}: {reason}", words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
}

impl Report {
    /// All that follows is of this trade date.
    pub fn begin_day(&mut self, when: TradeDate) {
        self.end_day();
        let start = when.span.start;
        let carried =
            |(code, standing): (&String, &Standing)| (code.clone(), Shading::new(start, standing.condition));
        self.today = Day { when, shadings: self.products.iter().map(carried).collect(), ..Day::default() };
        self.followed.iter_mut().for_each(|followed| followed.place = None);
    }

    /// A day with nothing to draw is dropped. Where pictures must be left out, those with orders stay, and the
    /// fullest accounts'.
    pub(super) fn end_day(&mut self) {
        let mut day = std::mem::take(&mut self.today);
        self.places.clear();
        day.contracts.retain(|contract| !contract.is_empty());
        day.contracts.sort_by_key(|contract| (contract.product.is_empty(), Reverse(contract.marked())));
        day.holdings.sort_by_key(|holding| Reverse(holding.share()));
        let room = |count: fn(&Day) -> usize| MOST_CHARTS - self.days.iter().map(count).sum::<usize>();
        let (for_contracts, for_holdings) = (room(|day| day.contracts.len()), room(|day| day.holdings.len()));
        self.left_out += day.contracts.len().saturating_sub(for_contracts)
            + day.holdings.len().saturating_sub(for_holdings);
        day.contracts.truncate(for_contracts);
        day.holdings.truncate(for_holdings);
        if !day.contracts.is_empty() || !day.holdings.is_empty() {
            self.days.push(day);
        }
    }

    fn place(&mut self, product: &str, symbol: &str) -> usize {
        if let Some(&place) = self.places.get(symbol) {
            return place;
        }
        let mut contract = Contract { symbol: symbol.into(), product: product.into(), ..Contract::default() };
        if let Some(standing) = self.products.get(product).filter(|standing| standing.symbol == symbol) {
            contract.set_limits(self.today.shadings[product].from, standing.condition.limits);
        }
        self.places.insert(symbol.into(), self.today.contracts.len());
        self.today.contracts.push(contract);
        self.today.contracts.len() - 1
    }

    pub fn change(&mut self, change: &Change) {
        // Such a row may be of any month, and changes nothing.
        if change.what == What::Reached {
            return;
        }
        let Change { time, ref product, ref symbol, condition, .. } = *change;
        let primary = self.place(product, symbol);
        let shading = self.today.shadings.entry(product.clone());
        shading.or_insert_with(|| Shading::new(time, condition)).set(time, condition);
        let before = self.products.insert(product.clone(), Standing { symbol: symbol.clone(), condition });
        // The timeline has only the primary month's limits. Another's are known again at its next order.
        if before.is_some_and(|before| before.condition.limits != condition.limits) {
            let months = self.today.contracts.iter_mut().filter(|contract| contract.product == *product);
            months.for_each(|contract| contract.set_limits(time, None));
        }
        self.today.contracts[primary].set_limits(time, condition.limits);
    }

    /// The picture of the slot's own contract, if it has one already.
    #[inline]
    fn known(&self, state: &State, slot: Slot) -> Option<usize> {
        self.places.get(state.name(slot)?).copied()
    }

    /// The picture that a slot's orders go on, and whether their prices are on its scale.
    fn find(&mut self, state: &State, slot: Slot) -> (usize, bool) {
        match state.product_of(slot).zip(state.name(slot)) {
            Some(((product, true), name)) => {
                let place = self.place(product, &symbol::Shape::short(name));
                self.places.insert(name.into(), place);
                (place, true)
            }
            Some(((product, false), _)) if let Some(standing) = self.products.get(product) => {
                (self.place(product, &standing.symbol.clone()), false)
            }
            _ => (self.place("", OTHERS), false),
        }
    }

    #[inline]
    fn contract(&mut self, place: usize, state: &State, slot: Slot, time: Time) -> &mut Contract {
        let contract = &mut self.today.contracts[place];
        contract.set_limits(time, state.entry(slot).and_then(Entry::shown));
        contract
    }

    /// Other months than the primary are drawn only from their first order on.
    #[inline]
    fn prices(&mut self, state: &State, slot: Slot, time: Time, prices: [Option<Price>; 2]) {
        let place = self
            .known(state, slot)
            .or_else(|| state.headline(slot).is_some().then(|| self.find(state, slot).0));
        if let Some(contract) = place.map(|place| self.contract(place, state, slot, time)) {
            prices.into_iter().flatten().for_each(|price| contract.prices.sample(time, [price.nanos()]));
        }
    }

    pub fn judged(&mut self, batch: &Batch) {
        for row @ (event, slot, verdict) in batch.rows() {
            match event.kind {
                Kind::Order { price, .. } => {
                    let price = price.or_else(|| event.kind.order((), "")?.stop);
                    self.mark(batch, row, Shape::of_order(verdict), price);
                }
                Kind::Refused(_) => self.mark(batch, row, Shape::of_order(verdict), None),
                Kind::Trade { price, .. } | Kind::Fill { price, .. } if verdict.is_bustable() => {
                    self.mark(batch, row, Shape::Bust, Some(price))
                }
                Kind::Trade { price, .. } | Kind::Fill { price, .. } => {
                    self.prices(batch.state, slot, event.time, [Some(price), None])
                }
                _ => {}
            }
        }
    }

    #[inline]
    fn mark(&mut self, batch: &Batch, row: (&Event, Slot, Verdict), shape: Shape, price: Option<Price>) {
        let (time, slot, state) = (row.0.time, row.1, batch.state);
        let (place, is_to_scale) =
            self.known(state, slot).map_or_else(|| self.find(state, slot), |place| (place, true));
        let contract = if is_to_scale {
            self.contract(place, state, slot, time)
        } else {
            &mut self.today.contracts[place]
        };
        contract.marks[shape as usize]
            .add(time, price.filter(|_| is_to_scale), || label(&Judged::of(batch, row)));
    }

    pub fn bar(&mut self, state: &State, slot: Slot, bar: Bar) {
        self.prices(state, slot, state.market().now(), [Some(bar.low), Some(bar.high)]);
    }

    /// A crossed quote, as a book has before it opens, is no price.
    pub fn quote(&mut self, state: &State, slot: Slot, quote: Quote) {
        if quote.bid.zip(quote.ask).is_none_or(|(bid, ask)| bid <= ask) {
            self.prices(state, slot, state.market().now(), [quote.bid, quote.ask]);
        }
    }

    pub fn sum_up_accounts(&mut self, time: Time, risk: &SharedRisk) {
        let risk = risk.lock();
        if risk.ledger().day() == self.today.when.span.start.0 {
            self.today.accounts = risk.ledger().usage(time.0);
        }
    }

    /// A table is drawn on each day on which it has a position or a working order.
    pub fn accounts(&mut self, time: Time, risk: &SharedRisk) {
        let holdings = &mut self.today.holdings;
        for (index, now) in risk.lock().ledger().exposures().enumerate() {
            self.followed.resize_with(self.followed.len().max(index + 1), Followed::default);
            let (followed, sizes) = (&mut self.followed[index], [now.position, now.worst[0], now.worst[1]]);
            let before = std::mem::replace(&mut followed.sizes, sizes);
            match followed.place {
                Some(place) if sizes != before => holdings[place].track.sample(time, sizes),
                None if sizes != [0; 3] || before[0] != 0 => {
                    let mut holding = Holding {
                        account: now.account.into(),
                        product: format!("{}{}", now.product, if now.is_options { " options" } else { "" }),
                        scale: now.scale,
                        max_position: now.max_position,
                        track: Default::default(),
                    };
                    holding.track.sample(self.today.when.span.start, [before[0]; 3]);
                    holding.track.sample(time, sizes);
                    followed.place = Some(holdings.len());
                    holdings.push(holding);
                }
                _ => {}
            }
        }
    }
}
