//! Keeps the events of chosen products or contracts.

use limitgate_engine::Event;
use limitgate_engine::{Symbol, Symbols};
use limitgate_gate::symbol::{Shape, tidy};
use limitgate_market::rulebook::Rulebook;

/// The default keeps everything.
#[derive(Default)]
pub struct Filter {
    wanted: Vec<String>,
    /// One product's halts follow from another's quotes, so those must stay.
    linked: bool,
    /// By symbol: whether to keep what is judged, and whether to keep the rest.
    known: Vec<Option<(bool, bool)>>,
}

impl Filter {
    pub fn new(wanted: &[String], rulebook: &Rulebook) -> Self {
        let linked = rulebook.editions().iter().any(|edition| !edition.feed_decides());
        Self { wanted: wanted.iter().map(|name| tidy(name.trim())).collect(), linked, known: Vec::new() }
    }

    pub fn apply(&mut self, events: &mut Vec<Event>, symbols: &Symbols) {
        if self.wanted.is_empty() {
            return;
        }
        events.retain(|event| {
            self.known.resize(self.known.len().max(event.symbol.index() + 1), None);
            let (judged, others) = *self.known[event.symbol.index()].get_or_insert_with(|| {
                let name = symbols.name(event.symbol);
                let (shape, is_named) =
                    (Shape::parse(name), |name: &str| self.wanted.iter().any(|wanted| wanted == name));
                let chosen = event.symbol == Symbol::NONE
                    || is_named(name)
                    || shape.is_some_and(|shape| is_named(shape.product()));
                let is_a_product = self
                    .wanted
                    .iter()
                    .filter_map(|wanted| Shape::parse(wanted))
                    .any(|shape| shape.product() == name);
                (
                    chosen,
                    chosen || is_a_product || (self.linked && matches!(shape, None | Some(Shape::Future(_)))),
                )
            });
            if event.kind.judged_as().is_some() { judged } else { others }
        });
    }
}
