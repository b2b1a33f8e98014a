//! Thresholds from an average, a settlement or an index's close.

use super::prices::daily_step;
use super::thresholds::Thresholds;
use crate::points::Points;
use crate::rulebook::{Edition, Formula, Percent, ProductId};
use rust_decimal::Decimal;

/// Thresholds, and a line of working for each: the band, then the levels.
pub struct Working {
    pub thresholds: Thresholds,
    pub steps: Vec<String>,
    /// Where the exchange's practice differs from its formula.
    pub note: Option<String>,
}

/// A threshold, with the arithmetic that gave it.
type Step = (Decimal, String);

fn shown(value: Decimal) -> Decimal {
    value.round_dp(4).normalize()
}

fn down(step: Points, what: String, exact: Decimal) -> Step {
    (step.floor(exact), format!("{what} = {}, down to a multiple of {step}", shown(exact)))
}

fn working(band: Step, levels: [Step; 3]) -> Result<Working, String> {
    let points = |(value, how): &Step| match value.is_zero() {
        true => Err(format!(
            "a threshold comes to zero ({how}); set a smaller step for the product in a --rules file"
        )),
        false => Points::new(*value),
    };
    let three = [points(&levels[0])?, points(&levels[1])?, points(&levels[2])?];
    let thresholds = Thresholds::new(points(&band)?, Some(three))?;
    let steps = [band].into_iter().chain(levels).map(|(_, how)| how).collect();
    Ok(Working { thresholds, steps, note: None })
}

/// From P, the average close over the month before the quarter.
pub fn quarterly(edition: &Edition, product: ProductId, average: Decimal) -> Result<Working, String> {
    let own_step = edition.leader(product).step;
    let mut published = None;
    let (levels, band_step) = match edition.rule(product).formula {
        Formula::Multiples { percent, step, band_step } => {
            let first = down(own_step.unwrap_or(step), format!("{percent} of P"), percent.of(average));
            let times = |count: u8| (first.0 * Decimal::from(count), format!("{count} times level 1"));
            ([first.clone(), times(2), times(3)], band_step)
        }
        Formula::Percents { levels, step, band_step, published_band } => {
            let step = own_step.unwrap_or(step);
            published = published_band.map(|percent| (step.nearest(percent.of(average)), percent, step));
            let level = |exact, percent| {
                (step.nearest(exact), format!("{percent} of P = {}, to the nearest {step}", shown(exact)))
            };
            (levels.map(|percent| level(percent.of(average), percent)), band_step)
        }
        _ => return Err("the product has no quarterly formula".into()),
    };
    let band = down(band_step, "half of level 1".into(), levels[0].0 / Decimal::TWO);
    let note = published.filter(|&(other, ..)| other != band.0).map(|(other, percent, step)| {
        let (other, ours) = (shown(other), shown(band.0));
        format!("CME's notices would give a band of {other}, which is {percent} of P to the nearest {step}; the filing's formula gives {ours}")
    });
    Ok(Working { note, ..working(band, levels)? })
}

/// Tiers come from the lead month's settlement, and one on a boundary takes the lower tier.
/// Offsets come from the index's average, and the band is level 1.
pub fn monthly(edition: &Edition, product: ProductId, basis: Points) -> Result<Working, String> {
    let tiers = match edition.rule(product).formula {
        Formula::Tiers(ref tiers) => tiers,
        Formula::Offsets { levels, step, .. } => {
            let levels = levels
                .map(|percent| down(step, format!("{percent} of {basis}"), percent.of(basis.decimal())));
            return working((levels[0].0, "level 1".into()), levels);
        }
        _ => return Err("the product has no monthly formula".into()),
    };
    let tier = tiers.iter().find(|tier| tier.up_to.is_none_or(|top| basis <= top)).ok_or("no tier fits")?;
    let name = tier.up_to.map_or("the top tier".into(), |top| format!("the tier up to {top}"));
    Ok(Working {
        thresholds: Thresholds::new(tier.band, None)?,
        steps: vec![format!("{basis} is in {name}")],
        note: None,
    })
}

/// From the cash index's close.
pub fn daily(edition: &Edition, product: ProductId, close: Points) -> Result<Working, String> {
    let Formula::Daily { band, levels, .. } = edition.rule(product).formula else {
        return Err("the product has no daily formula".into());
    };
    let offset = |percent: Percent| {
        down(daily_step(edition, product), format!("{percent} of {close}"), percent.of(close.decimal()))
    };
    working(offset(band), levels.map(offset))
}

/// What [`daily`] gives, without the working. The market asks for these with every entry that it works out.
pub fn daily_thresholds(edition: &Edition, product: ProductId, close: Points) -> Option<Thresholds> {
    let Formula::Daily { band, levels, .. } = edition.rule(product).formula else { return None };
    let step = daily_step(edition, product);
    let offset = |percent: Percent| Points::new(step.floor(percent.of(close.decimal()))).ok();
    let [one, two, three] = levels.map(offset);
    Thresholds::new(offset(band)?, Some([one?, two?, three?])).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rulebook::{Choices, Rulebook};
    use limitgate_gate::Price;

    #[test]
    fn the_daily_thresholds_are_the_same_with_and_without_their_working() {
        let (rulebook, mut rng) = (Rulebook::new(Choices::default()).unwrap(), fastrand::Rng::with_seed(28));
        let mut found = [0, 0];
        for edition in rulebook.all_editions() {
            for product in edition.ids().flat_map(|product| [product; 200]) {
                let nanos = 1 + (rng.i64(0..50_000_000_000_000) >> rng.u32(..16));
                let close = Points::try_from(Price::from_nanos(nanos)).unwrap();
                let expected = daily(edition, product, close).ok().map(|working| working.thresholds);
                assert_eq!(daily_thresholds(edition, product, close), expected, "{close}");
                found[usize::from(expected.is_some())] += 1;
            }
        }
        assert!(found.iter().all(|&count| count > 1000), "{found:?}");
    }
}
