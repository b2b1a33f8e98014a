//! Black's formula, and its inverse by halving. Prices are in points, and times in years.

/// By Marsaglia's series.
fn normal(x: f64) -> f64 {
    if x.abs() > 8.0 {
        return if x > 0.0 { 1.0 } else { 0.0 };
    }
    let mut sum = 0.0;
    let mut term = x;
    let mut divisor = 1.0;
    while sum + term != sum {
        sum += term;
        divisor += 2.0;
        term *= x * x / divisor;
    }
    0.5 + sum * (-x * x / 2.0).exp() / (2.0 * std::f64::consts::PI).sqrt()
}

/// `right` is 1 for a call, and -1 for a put.
pub fn premium(right: f64, strike: f64, future: f64, years: f64, volatility: f64) -> f64 {
    let deviation = volatility * years.sqrt();
    if deviation == 0.0 {
        return (right * (future - strike)).max(0.0);
    }
    let upper = (future / strike).ln() / deviation + deviation / 2.0;
    right * (future * normal(right * upper) - strike * normal(right * (upper - deviation)))
}

pub fn volatility(right: f64, strike: f64, future: f64, years: f64, price: f64) -> f64 {
    if price <= premium(right, strike, future, years, 0.0) {
        return 0.0;
    }
    let mut low = 0.0;
    let mut high = 2.0;
    for _ in 0..48 {
        let middle = f64::midpoint(low, high);
        if premium(right, strike, future, years, middle) < price {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

pub fn delta(right: f64, strike: f64, future: f64, years: f64, volatility: f64) -> f64 {
    let deviation = volatility * years.sqrt();
    right * normal(right * ((future / strike).ln() / deviation + deviation / 2.0))
}
