//! A risk file on its way into force.

use limitgate_risk::{Difference, RiskLimits};
use std::sync::Arc;

/// A risk file that is ready to be put in force. Comparing files takes time, so another thread may make it.
pub struct NewLimits {
    pub limits: Arc<RiskLimits>,
    pub differences: Vec<Difference>,
}

impl NewLimits {
    pub fn new(limits: RiskLimits, in_force: &RiskLimits) -> Self {
        Self { differences: limits.differences_from(in_force), limits: limits.into() }
    }
}
