//! The fixing: the volume-weighted price of the trades just before the stock market closes.

use crate::points::Points;
use limitgate_gate::Price;

#[derive(Default)]
pub struct Fixing {
    qty: i128,
    /// In units of 1e-9.
    value: i128,
}

impl Fixing {
    pub fn trade(&mut self, price: Price, qty: u32) {
        self.qty += i128::from(qty);
        self.value = self.value.saturating_add(i128::from(price.nanos()) * i128::from(qty));
    }

    /// `None` if there were no trades.
    pub fn price(&self) -> Option<Points> {
        Points::try_from(Price::from_nanos(self.value.checked_div(self.qty)?.try_into().ok()?)).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_trade_counts_by_its_size() {
        let mut fixing = Fixing::default();
        assert_eq!(fixing.price(), None);
        [("4200", 3), ("4201.75", 1)]
            .iter()
            .for_each(|(price, qty)| fixing.trade(price.parse().unwrap(), *qty));
        assert_eq!(fixing.price().unwrap().to_string(), "4200.4375");
    }
}
