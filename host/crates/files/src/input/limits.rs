//! The limits file, which `limits --format csv` writes.

use super::stream::Stream;
use super::table::{Header, Table};
use super::{Hints, published};
use crate::error::{Error, Result};
use limitgate_market::limits::{ThresholdTable, Thresholds};
use limitgate_market::quoted;
use limitgate_market::rulebook::Rulebook;
use limitgate_market::rulebook::Term;

/// One row of thresholds.
pub struct Line {
    pub term: Term,
    pub product: String,
    pub thresholds: Thresholds,
}

const COLUMNS: [&str; 6] = ["period", "product", "band", "level1", "level2", "level3"];

fn fits(header: &Header) -> bool {
    COLUMNS[..3].iter().all(|name| header.find(&[name]).is_some())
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

    pub fn read(&mut self, stream: Stream) -> Result<()> {
        let wanted =
            "the columns period, product, band, level1, level2 and level3, or those of the exchange's table";
        let (name, before) = (stream.name.clone(), self.lines.len());
        for mut table in
            Table::all(stream, self.hints, wanted, |header| fits(header) || published::fits(header))?
        {
            if fits(&table.header) {
                self.read_rows(&mut table)?
            } else {
                published::read(&mut table, self.rulebook, self.term, |table, term, product| {
                    self.add(table, term, product)
                })?
            }
            self.warnings.extend(table.footer_warning());
        }
        if self.lines.len() == before {
            Err(Error::input(format!("{name} has a header and no thresholds")))
        } else {
            Ok(())
        }
    }

    fn read_rows(&mut self, table: &mut Table) -> Result<()> {
        let columns =
            COLUMNS.iter().map(|name| table.header.column(&[name]).map_err(|cause| table.fault(cause)));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        table.numeric = columns[2..].to_vec();
        while table.advance()? {
            let product = table.text(columns[1]).to_ascii_uppercase();
            let term = match table.text(columns[0]).parse::<Term>() {
                Ok(term) => term,
                Err(cause) => match (table.date(columns[0])?, table.row.cell(columns[0])) {
                    (Some((day, _)), _) => Term::Day(day),
                    (None, [b'0'..=b'9', ..]) => return Err(table.fault(cause)),
                    _ if self.rulebook.knows(&product) && !table.row.cell(0).starts_with(b"#") => {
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
            (Term::Month(_), _) => Err(format!("{} has a band and no levels", quoted(product))),
            (_, &[Some(band), Some(one), Some(two), Some(three)]) => {
                Thresholds::new(band, Some([one, two, three]))
            }
            _ => Err(format!("{} needs a band and three levels", quoted(product))),
        };
        let thresholds = thresholds
            .and_then(|thresholds| self.thresholds.insert(term, &leader, thresholds).map(|()| thresholds));
        self.lines.push(Line {
            term,
            product: product.into(),
            thresholds: thresholds.map_err(|cause| table.fault(cause))?,
        });
        Ok(())
    }
}
