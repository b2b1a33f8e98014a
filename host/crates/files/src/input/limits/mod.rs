//! The limits file, which `limits --format csv` writes, and the exchange's notices of limits.

mod notice;
mod published;

use crate::input::Hints;
use crate::input::stream::Stream;
use crate::input::stream::identify;
use crate::input::table::{Header, Table};
use limitgate_market::limits::{ThresholdTable, Thresholds};
use limitgate_market::quoted;
use limitgate_market::rulebook::Rulebook;
use limitgate_market::rulebook::Term;
use limitgate_records::{Error, Result};
use notice::Notice;

/// One row of thresholds.
pub struct Line {
    pub term: Term,
    pub product: String,
    pub thresholds: Thresholds,
}

/// A saved web page is read whole, up to this size.
const LARGEST_NOTICE: u64 = 4 << 20;
const COLUMNS: [&str; 6] = ["period", "product", "band", "level1", "level2", "level3"];

fn fits(header: &Header) -> bool {
    COLUMNS[..3].iter().all(|name| header.find(&[name]).is_some())
}

fn no_table(name: &str, head: &[u8]) -> Error {
    let wanted =
        "the columns period, product, band, level1, level2 and level3, or those of the exchange's table";
    let is_page = identify::is_markup(head) && !String::from_utf8_lossy(head).contains("<channel");
    let cause = identify::misplaced(head).filter(|_| !is_page);
    Error::at_line(
        name,
        1,
        cause.unwrap_or(format!("found no header; the file needs a row that names {wanted}")),
    )
}

/// Reads limits files and published tables into one table of thresholds.
pub struct Reader<'a> {
    pub rulebook: &'a Rulebook,
    pub hints: &'a Hints,
    /// For a published table whose title does not say.
    pub term: Option<Term>,
    pub thresholds: ThresholdTable,
    pub lines: Vec<Line>,
    pub warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(rulebook: &'a Rulebook, hints: &'a Hints) -> Self {
        Self {
            rulebook,
            hints,
            term: None,
            thresholds: ThresholdTable::default(),
            lines: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn read(&mut self, mut stream: Stream) -> Result<()> {
        let (name, before) = (stream.name.clone(), self.lines.len());
        let whole = if stream.frame.is_some() { None } else { stream.copy_if_small(LARGEST_NOTICE)? };
        let notice = || Notice::find(&name, whole.as_ref()?, self.hints);
        match Table::find_all(stream, self.hints, |header| fits(header) || published::fits(header))? {
            Ok(tables) => tables.into_iter().try_for_each(|table| self.read_table(table))?,
            Err((_, head)) => self.read_notice(&name, notice().ok_or_else(|| no_table(&name, &head))?)?,
        }
        if self.lines.len() == before {
            Err(Error::input(format!("{name} has a header and no thresholds")))
        } else {
            Ok(())
        }
    }

    fn read_table(&mut self, mut table: Table) -> Result<()> {
        if fits(&table.header) {
            self.read_rows(&mut table)?;
        } else {
            self.warn_if_pro_forma(
                &table.name,
                table.titles.iter().any(|title| published::bare(title).contains("proforma")),
            );
            published::read(&mut table, self.rulebook, self.term, |table, term, product| {
                self.add(table, term, product)
            })?;
        }
        self.warnings.extend(table.footer_warning());
        Ok(())
    }

    fn read_notice(&mut self, name: &str, mut notice: Notice) -> Result<()> {
        self.warn_if_pro_forma(name, notice.is_pro_forma());
        notice.read(self.rulebook, self.term, |table, term, product| self.add(table, term, product))
    }

    fn warn_if_pro_forma(&mut self, name: &str, is_pro_forma: bool) {
        self.warnings.extend(
            is_pro_forma.then(|| format!("{name} is pro forma; the limits in force may have differed")),
        );
    }

    fn read_rows(&mut self, table: &mut Table) -> Result<()> {
        let columns =
            COLUMNS.iter().map(|name| table.header.column(&[name]).map_err(|cause| table.fault(cause)));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        table.numeric = columns[2..].to_vec();
        if table.header.find(&["referencefrom"]).is_some() {
            self.warnings.push(format!("{}: its references are settlements in place of fixings, so its limits are not the exchange's", table.name));
        }
        while table.advance()? {
            let product = table.text(columns[1]).to_ascii_uppercase();
            let term = match table.text(columns[0]).parse::<Term>() {
                Ok(term) => term,
                Err(cause) => match (table.date(columns[0])?, table.row.cell(columns[0])) {
                    (Some((day, _)), _) => Term::Day(day),
                    (None, [b'0'..=b'9', ..]) => return Err(table.fault(cause)),
                    _ if self.rulebook.knows(&product) && !table.is_comment() => {
                        return Err(table.fault(cause));
                    }
                    _ => {
                        table.set_aside(cause);
                        continue;
                    }
                },
            };
            table.confirm()?;
            table.require_version_1()?;
            self.add(table, term, &product)?;
        }
        Ok(())
    }

    fn has_offsets(&self, code: &str, term: Term) -> bool {
        let found = self.rulebook.nearest_with(code, term);
        found.is_none_or(|(edition, product)| edition.rule(product).formula.is_two_way())
    }

    /// Takes the thresholds in the row's numeric columns.
    fn add(&mut self, table: &mut Table, term: Term, product: &str) -> Result<()> {
        let numbers = table
            .numeric
            .clone()
            .into_iter()
            .map(|column| table.points(column))
            .collect::<Result<Vec<_>>>()?;
        let (term, leader) = self.rulebook.storage_key(product, term).map_err(|cause| table.fault(cause))?;
        let thresholds = match (term, &numbers[..]) {
            (Term::Month(_), &[Some(band), None, None, None]) => Thresholds::new(band, None),
            (Term::Month(_), _) if !self.has_offsets(product, term) => {
                Err(format!("{} has a band and no levels", quoted(product)))
            }
            (_, &[Some(band), Some(one), Some(two), Some(three)]) => {
                Thresholds::new(band, Some([one, two, three]))
            }
            _ => Err(format!("{} needs a band and three levels", quoted(product))),
        };
        let column = table.header.find(&["reference"]).filter(|_| matches!(term, Term::Day(_)));
        let reference = column.map(|column| table.points(column)).transpose()?.flatten();
        let thresholds = thresholds.and_then(|thresholds| {
            self.thresholds.insert_with_reference(term, &leader, thresholds, reference).map(|()| thresholds)
        });
        self.lines.push(Line {
            term,
            product: product.into(),
            thresholds: thresholds.map_err(|cause| table.fault(cause))?,
        });
        Ok(())
    }
}
