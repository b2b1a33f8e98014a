//! A second reading of the 2009 rules, for one Tuesday and a few contracts. It shares nothing
//! with the market: it has no timers and no table, and steps through every minute.

/// Minutes from midnight.
pub const fn at(hour: i64, minute: i64) -> i64 {
    60 * hour + minute
}

/// Symbol, family (ES or YM), whether it is the primary month, and reference.
pub const FUTURES: [(&str, usize, bool, i64); 6] = [
    ("ESH9", 0, true, 900),
    ("YMH9", 1, true, 8400),
    ("ESM9", 0, false, 897),
    ("SPH9", 0, true, 901),
    ("YMM9", 1, false, 8350),
    ("DJH9", 1, true, 8400),
];
pub const THRESHOLDS: [[i64; 4]; 2] = [[40, 80, 160, 240], [420, 850, 1700, 2600]];
pub const DOW: i64 = 8500;

#[derive(Clone, Copy, Default)]
pub struct Family {
    pub quote: (Option<i64>, Option<i64>),
    /// A declared lock, and the limits that it was declared under.
    pub declared: Option<((bool, bool), (i64, i64))>,
    level: usize,
    period_end: Option<i64>,
    halt: Option<(i64, usize)>,
    at_0815: (bool, bool),
    preopen: bool,
}

#[derive(Default)]
pub struct Oracle {
    now: i64,
    pub families: [Family; 2],
    nyse: Option<(usize, i64)>,
    used: usize,
}

impl Oracle {
    pub fn limits(&self, future: usize) -> (i64, i64) {
        let (_, family, primary, reference) = FUTURES[future];
        let (thresholds, state) = (THRESHOLDS[family], self.families[family]);
        match () {
            _ if self.now < at(8, 30) && !state.preopen => {
                (reference - thresholds[0], reference + thresholds[0])
            }
            _ if family == 1 && !primary => (i64::MIN, i64::MAX),
            _ => (reference - thresholds[state.level.max(1)], i64::MAX),
        }
    }

    /// Limit offered, and limit bid.
    fn lock(&self, family: usize) -> (bool, bool) {
        let (Family { quote: (bid, ask), declared, .. }, (low, high)) =
            (self.families[family], self.limits(family));
        let quoted = (ask.is_some_and(|ask| ask <= low), bid.is_some_and(|bid| bid >= high));
        declared.filter(|declared| declared.1 == (low, high)).map_or(quoted, |declared| declared.0)
    }

    pub fn react(&mut self) {
        for family in 0..2 {
            let (offered, state) = (self.lock(family).0, &mut self.families[family]);
            if offered
                && self.now >= at(8, 30)
                && state.level < 3
                && state.halt.is_none()
                && self.nyse.is_none()
            {
                state.period_end.get_or_insert(self.now + 10);
            }
        }
    }

    pub fn run_to(&mut self, minute: i64) {
        while self.now < minute {
            let locks = [self.lock(0), self.lock(1)];
            self.now += 1;
            for (family, (state, lock)) in self.families.iter_mut().zip(locks).enumerate() {
                state.level = state.level.max(1);
                match self.now {
                    now if now == at(8, 15) => state.at_0815 = lock,
                    now if now == at(8, 25) => {
                        state.preopen = (state.at_0815.0 && lock.0) || (state.at_0815.1 && lock.1)
                    }
                    now if now == at(8, 30) => state.preopen = false,
                    now if now == at(13, 30) && family == 0 && state.level == 1 => {
                        (state.level, state.period_end) = (2, None)
                    }
                    _ => {}
                }
                if let Some((_, level)) = state.halt.take_if(|halt| halt.0 == self.now) {
                    state.level = state.level.max(level);
                }
                if state.period_end.take_if(|end| *end == self.now).is_some() {
                    if lock.0 { state.halt = Some((self.now + 2, state.level + 1)) } else { state.level += 1 }
                }
            }
            if self.nyse.is_some_and(|halt| halt.1 == self.now) {
                self.resume();
            }
            self.react();
        }
    }

    pub fn halt(&mut self, level: usize, minutes: i64) {
        self.nyse = Some((level.max(self.nyse.map_or(0, |halt| halt.0)), self.now + minutes));
        self.used = self.used.max(level);
        self.families.iter_mut().for_each(|state| state.period_end = None);
    }

    pub fn resume(&mut self) {
        if let Some((level, _)) = self.nyse.take() {
            self.families.iter_mut().for_each(|state| state.level = state.level.max(level + 1).min(3));
        }
    }

    pub fn index(&mut self, value: i64) {
        let level = (1..=3).filter(|&level| value <= DOW - THRESHOLDS[1][level]).count();
        if (at(8, 30)..at(15, 0)).contains(&self.now) && self.nyse.is_none() && level > self.used {
            self.used = level;
            match (level, self.now) {
                (1, now) if now >= at(13, 30) => {}
                (1, now) => self.halt(1, if now < at(13, 0) { 60 } else { 30 }),
                (2, now) if now < at(13, 0) => self.halt(2, if now < at(12, 0) { 120 } else { 60 }),
                _ => self.halt(level, 9999),
            }
        }
    }

    /// On the future itself, or on an option on it.
    pub fn verdict(&self, future: usize, option: bool, price: Option<i64>) -> &'static str {
        let (symbol, family, primary, _) = FUTURES[future];
        let (state, (low, high)) = (self.families[family], self.limits(future));
        let halted = self.nyse.is_some() || (state.halt.is_some() && (family == 0 || primary));
        match price {
            _ if ["SPH9", "DJH9"].contains(&symbol) && (at(8, 15)..at(8, 30)).contains(&self.now) => "closed",
            _ if halted || (state.preopen && (option || price.is_none())) => "halted",
            _ if option && self.lock(family) != (false, false) => "halted",
            _ if option => "accept",
            Some(price) if price < low => "below_limit",
            Some(price) if price > high => "above_limit",
            _ if state.preopen => "queue",
            _ => "accept",
        }
    }
}
