//! Dates as data vendors and spreadsheets spell them.

use crate::input::DateOrder;
use jiff::civil::{Date, date};

pub(crate) const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// What a cell can mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dated {
    Either(Date),
    Only(DateOrder, Date),
    Ambiguous { month_first: Date, day_first: Date },
}

impl Dated {
    pub fn with(self, order: DateOrder) -> Option<Date> {
        match self {
            Self::Either(date) => Some(date),
            Self::Only(only, date) => (only == order).then_some(date),
            Self::Ambiguous { month_first, day_first } => {
                Some(if order == DateOrder::MonthFirst { month_first } else { day_first })
            }
        }
    }
}

/// The date that `text` begins with, and the rest of it.
pub fn read(text: &str) -> Option<(Dated, &str)> {
    let (first, rest) = word(text)?;
    if named(&WEEKDAYS, first).is_some() {
        return three_parts(rest);
    }
    match (first.parse::<i32>(), first.len()) {
        (Ok(_), 8) => Some((Dated::Either(make(&first[..4], first[4..6].parse().ok()?, &first[6..])?), rest)),
        // A spreadsheet's count of days. A fraction is left as the rest.
        (Ok(serial @ 20_000..), 5) => {
            Some((Dated::Either(date(1899, 12, 30) + jiff::Span::new().days(serial)), rest))
        }
        _ => three_parts(text),
    }
}

/// The next run of digits or of letters.
pub(crate) fn word(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start_matches([' ', '-', '/', '.', ',']);
    let digits = text.starts_with(|letter: char| letter.is_ascii_digit());
    let within = |letter: char| if digits { letter.is_ascii_digit() } else { letter.is_ascii_alphabetic() };
    Some(text.split_at(text.find(|letter| !within(letter)).unwrap_or(text.len())))
        .filter(|(word, _)| !word.is_empty())
}

pub(crate) fn named(names: &[&str], word: &str) -> Option<i8> {
    let word = word.to_ascii_lowercase();
    names.iter().position(|name| word.len() >= 3 && name.starts_with(&word)).map(|index| index as i8 + 1)
}

fn make(year: &str, month: i8, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, year) => year + if year < 70 { 2000 } else { 1900 },
        (4, year) => year,
        _ => return None,
    };
    Date::new(year, month, day.parse().ok()?).ok()
}

fn three_parts(text: &str) -> Option<(Dated, &str)> {
    let (a, rest) = word(text)?;
    let (b, rest) = word(rest)?;
    let (c, rest) = word(rest)?;
    let dated = match (named(&MONTHS, a), named(&MONTHS, b)) {
        (Some(month), _) => Dated::Either(make(c, month, b)?),
        (_, month) if a.len() == 4 => Dated::Either(make(a, month.or(b.parse().ok())?, c)?),
        (_, Some(month)) => Dated::Either(make(c, month, a)?),
        _ => match (make(c, a.parse().ok()?, b), make(c, b.parse().ok()?, a)) {
            (Some(one), Some(other)) if one == other => Dated::Either(one),
            (Some(month_first), Some(day_first)) => Dated::Ambiguous { month_first, day_first },
            (Some(date), None) => Dated::Only(DateOrder::MonthFirst, date),
            (None, date) => Dated::Only(DateOrder::DayFirst, date?),
        },
    };
    Some((dated, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_vendors_spelling_is_the_same_day() {
        for text in [
            "2008-10-24",
            "2008/10/24",
            "20081024",
            "10/24/2008",
            "10/24/08",
            "24.10.2008",
            "Oct 24, 2008",
            "24-Oct-08",
            "24 October 2008",
            "Friday, October 24, 2008",
            "39745",
            "2008-10-24T00:00:00-04:00",
        ] {
            let dated = read(text).unwrap().0;
            assert_eq!(
                dated.with(DateOrder::MonthFirst).or(dated.with(DateOrder::DayFirst)),
                Some(date(2008, 10, 24)),
                "{text}"
            );
        }
        assert!(matches!(read("03/04/2008"), Some((Dated::Ambiguous { .. }, ""))));
        for text in ["", "Total", "2008-02-30", "13/13/2008", "Oct 2008", "12345"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
