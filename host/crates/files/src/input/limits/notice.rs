//! CME's notice of limits as a saved web page, or as text copied from one.
//!
//! Such text keeps no columns: a cell may be on a line of its own, or the whole table on one line.
//! So it is read as a run of words, in which a row is a product's name and then its numbers.

use super::published::{bare, no_product, no_title, quarter};
use crate::input::stream::identify;
use crate::input::table::dates;
use crate::input::table::numbers::{self, Number};
use crate::input::table::{Header, Table};
use crate::input::{Hints, Mark};
use html5gum::{DefaultEmitter, Token, Tokenizer};
use limitgate_gate::symbol::Month;
use limitgate_market::MonthDates;
use limitgate_market::rulebook::{Rulebook, Term};
use limitgate_records::Result;

/// The percentages that head the columns: of the US products, and of the Nikkei.
const LAYOUTS: [&[&str]; 2] = [&["5%", "10%", "20%", "30%"], &["8%", "12%", "16%"]];
/// The most words that a header, or a product's name, may have.
const LONGEST_HEADER: usize = 40;
const LONGEST_NAME: usize = 16;
/// Tags that may stand within a word. Any other parts two words.
const INLINE: [&[u8]; 9] = [b"sup", b"sub", b"span", b"font", b"b", b"i", b"em", b"strong", b"a"];

/// A word, with the number of its line.
type Word = (u64, String);

/// A page's text, with each piece on the line that it had.
fn text_of(page: &str) -> String {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    let (mut text, mut is_code, mut read) = (String::new(), false, 0);
    let mut lines_owed = 0;
    for token in Tokenizer::new_with_emitter(page, emitter).flatten() {
        let (name, end, opens) = match &token {
            Token::StartTag(tag) => (&tag.name, tag.span.end, true),
            Token::EndTag(tag) => (&tag.name, tag.span.end, false),
            Token::String(piece) if !is_code => {
                let piece = String::from_utf8_lossy(&piece.value);
                lines_owed -= piece.matches('\n').count() as isize;
                text += &piece;
                continue;
            }
            _ => continue,
        };
        lines_owed += page.get(read..end).map_or(0, |passed| passed.matches('\n').count()) as isize;
        read = end;
        is_code = opens && matches!(&name[..], b"script" | b"style");
        if !INLINE.contains(&&name[..]) {
            text += " ";
            text += &"\n".repeat(std::mem::take(&mut lines_owed).max(0) as usize);
        }
    }
    text
}

fn words_of(bytes: &[u8]) -> Vec<Word> {
    let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let text = if identify::is_markup(bytes) { text_of(&text) } else { text };
    let of_line = |(line, number): (&str, u64)| {
        let words = line.split(|letter: char| letter.is_whitespace() || letter == '|');
        words.filter(|word| !word.is_empty()).map(|word| (number, word.to_owned())).collect::<Vec<_>>()
    };
    text.lines().zip(1..).flat_map(of_line).collect()
}

/// If a header begins at the first word: its length, and how many columns of limits it has.
fn header(words: &[Word]) -> Option<(usize, usize)> {
    let first = words
        .first()
        .filter(|(_, word)| bare(word).starts_with("contract") && word.len() <= "contracts:".len());
    let percents = words.iter().take(LONGEST_HEADER).zip(1..).filter(|((_, word), _)| word.ends_with('%'));
    LAYOUTS.iter().filter(|_| first.is_some()).find_map(|layout| {
        let found: Vec<_> = percents.clone().take(layout.len()).collect();
        let is_layout =
            found.iter().map(|((_, word), _)| word.trim_start_matches('(')).eq(layout.iter().copied());
        is_layout.then(|| (found[layout.len() - 1].1, layout.len()))
    })
}

/// The months of a title such as "June 2015 through August 2015".
fn months(title: &[Word]) -> Option<Vec<Term>> {
    let month = |name: &Word, year: &Word| {
        let dated = dates::read(&format!("{} 1 {}", name.1, year.1))?.0;
        Some(Month::of(dated.with(crate::input::DateOrder::MonthFirst)?))
    };
    title.windows(5).rev().filter(|words| words[2].1.eq_ignore_ascii_case("through")).find_map(|words| {
        let (first, last) = (month(&words[0], &words[1])?, month(&words[3], &words[4])?);
        (first.plus(2) == last).then(|| (0..3).map(|ahead| Term::Month(first.plus(ahead))).collect())
    })
}

pub struct Notice {
    table: Table,
    words: Vec<Word>,
    /// Where the header begins, and where it ends.
    header: (usize, usize),
    columns: usize,
}

impl Notice {
    /// `None` if the file has no table of limits.
    pub fn find(name: &str, bytes: &[u8], hints: &Hints) -> Option<Self> {
        let words = words_of(bytes);
        let (start, (length, columns)) = (0..words.len()).find_map(|at| Some((at, header(&words[at..])?)))?;
        let hints = Hints { decimal: hints.decimal.or(Some(Mark::Point)), ..hints.clone() };
        let mut table = Table::unread(name, Header::default(), &hints);
        table.line = words[start].0;
        Some(Self { table, words, header: (start, start + length), columns })
    }

    /// `term` is for a notice whose title does not say. `add` takes each row, with its term and its product.
    pub fn read(
        &mut self,
        rulebook: &Rulebook,
        term: Option<Term>,
        mut add: impl FnMut(&mut Table, Term, &str) -> Result<()>,
    ) -> Result<()> {
        let Self { table, words, header: (start, end), columns } = self;
        let joined =
            |words: &[Word]| words.iter().map(|(_, word)| word.as_str()).collect::<Vec<_>>().join(" ");
        let is_nikkei = *columns == LAYOUTS[1].len();
        let titled = if is_nikkei {
            months(&words[..*start])
        } else {
            quarter(&joined(&words[..*start])).map(|term| vec![term])
        };
        let terms = titled.or(term.map(|term| vec![term])).ok_or_else(|| no_title(table))?;
        // The Nikkei's band is its first level.
        table.numeric = if is_nikkei { vec![0, 0, 1, 2] } else { vec![0, 1, 2, 3] };
        let products: Vec<_> = rulebook.published().map(|(name, code)| (bare(name), code)).collect();
        let is_number = |(_, word): &Word| numbers::read(word) != Number::None;
        let has_numbers =
            |words: &[Word]| words.get(..*columns).is_some_and(|words| words.iter().all(is_number));
        let (mut at, mut row_start) = (*end, *end);
        while at < words.len() {
            let rest = &words[at..];
            table.line = rest[0].0;
            let named = |length: usize| {
                let name = bare(&joined(rest.get(..length)?));
                Some((length, products.iter().find(|(known, _)| *known == name)?.1))
            };
            // The first row follows the header's last words. Any other follows a row's last number, or its "na".
            let is_row_start = row_start == *end
                || words[row_start..at].iter().all(|word| is_number(word) || bare(&word.1).len() <= 2);
            match (1..=LONGEST_NAME).rev().filter(|_| is_row_start).find_map(named) {
                Some((length, code)) if has_numbers(&rest[length..]) => {
                    table.row.clear();
                    rest[length..][..*columns].iter().for_each(|(_, word)| table.row.push(word.as_bytes()));
                    terms.iter().try_for_each(|&term| add(table, term, code))?;
                    at += length + *columns;
                    at += words[at..].iter().take_while(|word| is_number(word)).count();
                    row_start = at;
                }
                Some((length, code)) if rest.get(length).is_some_and(is_number) => {
                    return Err(table.fault(format!(
                        "the row of {code} has fewer than {columns} numbers; copy the table again"
                    )));
                }
                _ if has_numbers(rest) => {
                    return Err(no_product(
                        table,
                        &joined(&words[row_start.max(at.saturating_sub(LONGEST_NAME))..at]),
                    ));
                }
                _ => at += 1,
            }
        }
        Ok(())
    }

    /// Whether it only forecasts the limits.
    pub fn is_pro_forma(&self) -> bool {
        self.words[..self.header.0].iter().any(|(_, word)| bare(word) == "proforma")
    }
}
