//! What an edition takes a contract to be.

use crate::feed::{Profile, Scope};
use crate::rulebook::{Calendar, Edition, Expiry, ProductId};
use crate::time::Time;
use limitgate_gate::symbol::{Month, Outright, Shape};

pub type Future = (ProductId, Month);

#[derive(Clone, Debug, PartialEq)]
pub enum Listing {
    Future(Future),
    /// A series of options.
    Option {
        future: Future,
        expiry: Expiry,
    },
    /// Its legs.
    Spread(Vec<Future>),
    /// The edition has no rule for it.
    Other,
}

impl Listing {
    /// `name` has its years in full. What a definition says comes before what the name suggests.
    pub fn of(name: &str, profile: Option<&Profile>, edition: &Edition, calendar: &Calendar) -> Self {
        let future = |leg: Outright| Some((edition.product(leg.product)?, leg.month(0)));
        let named = |name: &String| future(Outright::parse(name)?);
        let by_shape = Shape::parse(name).and_then(|shape| match shape {
            Shape::Future(only) => future(only).map(Self::Future),
            Shape::Spread(near, far) => Some(Self::Spread(vec![future(near)?, future(far)?])),
            Shape::Option(series, ..) => {
                let found = edition.option_series(calendar, series.product, series.month(0))?;
                Some(Self::Option {
                    future: (edition.option_class(series.product)?.0, found.future),
                    expiry: found.expiry,
                })
            }
        });
        let by_definition = profile.and_then(|profile| {
            let Some(underlying) = &profile.underlying else {
                let legs: Vec<_> = profile.legs.iter().map(named).collect::<Option<_>>()?;
                return (!legs.is_empty()).then_some(Self::Spread(legs));
            };
            let future @ (product, month) = named(underlying)?;
            let expiry = match (profile.expiry, &by_shape) {
                (Some(at), _) => Expiry { day: at.chicago().date(), at },
                (None, Some(Self::Option { expiry, .. })) => *expiry,
                (None, _) => edition.expiry(calendar, product, month),
            };
            Some(Self::Option { future, expiry })
        });
        by_definition.or(by_shape).unwrap_or(Self::Other)
    }

    pub fn product(&self) -> Option<ProductId> {
        match self {
            Self::Future((product, _)) | Self::Option { future: (product, _), .. } => Some(*product),
            Self::Spread(legs) => legs.first().map(|&(product, _)| product),
            Self::Other => None,
        }
    }

    /// When it stops for good, by the rules.
    pub fn expiry(&self, edition: &Edition, calendar: &Calendar) -> Option<Time> {
        let of_future = |&(product, month): &Future| edition.expiry(calendar, product, month).at;
        match self {
            Self::Future(future) => Some(of_future(future)),
            Self::Option { expiry, .. } => Some(expiry.at),
            Self::Spread(legs) => legs.iter().map(of_future).min(),
            Self::Other => None,
        }
    }
}

/// The group and the asset are the definition's, or else the edition's. If neither has them, the
/// product's code stands for both.
pub fn scope<'a>(name: &'a str, profile: Option<&'a Profile>, edition: &'a Edition) -> Scope<'a> {
    let shape = Shape::parse(name);
    let product = shape.map(Shape::product);
    let of_edition = || match shape? {
        Shape::Option(series, ..) => edition.option_class(series.product)?.1?.group.as_deref(),
        other => edition[edition.product(other.product())?].group.as_deref(),
    };
    Scope {
        product,
        group: profile.and_then(|profile| profile.group.as_deref()).or_else(of_edition).or(product),
        asset: profile.and_then(|profile| profile.asset.as_deref()).or(product),
    }
}
