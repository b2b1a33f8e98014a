//! A table's header, and which of its columns has which role.

use super::rows::Row;
use crate::input::Hints;

/// Column names, in lower case and with only their letters and digits.
#[derive(Default)]
pub struct Header {
    names: Vec<String>,
    /// The names as the file has them.
    spelt: Vec<String>,
    /// The roles that the user has settled, each with its column or [`ABSENT`].
    chosen: Vec<(&'static str, usize)>,
}

pub fn simplified(text: &[u8]) -> String {
    let letters = text.iter().filter(|byte| byte.is_ascii_alphanumeric());
    letters.map(|letter| char::from(letter.to_ascii_lowercase())).collect()
}

impl Header {
    pub fn of(row: &Row) -> Self {
        let spelt = row.cells().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect();
        Self { names: row.cells().map(simplified).collect(), spelt, chosen: Vec::new() }
    }

    /// The header with the roles that `--column` gives.
    pub(crate) fn with_roles(mut self, hints: &Hints) -> Self {
        for renaming in &hints.columns {
            let exact = self.spelt.iter().position(|name| *name == renaming.name);
            let near = || self.names.iter().position(|name| *name == simplified(renaming.name.as_bytes()));
            let column = if renaming.name.is_empty() { Some(ABSENT) } else { exact.or_else(near) };
            self.chosen.extend(column.inspect(|_| renaming.mark_found()).map(|at| (renaming.role, at)));
        }
        self
    }

    /// Whether the user has said which column has this role.
    pub fn is_chosen(&self, role: &str) -> bool {
        self.chosen.iter().any(|&(chosen, _)| chosen == role)
    }

    /// The column that the user chose for a role among these names; or else the column with the first of
    /// them that any has, unless it was chosen for another role.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        if let Some(&(_, at)) = self.chosen.iter().rfind(|(role, _)| names.contains(role)) {
            return Some(at).filter(|&at| at != ABSENT);
        }
        let is_free = |&at: &usize| self.chosen.iter().all(|&(_, chosen)| chosen != at);
        names.iter().find_map(|name| self.names.iter().position(|column| column == name).filter(is_free))
    }

    pub fn spelt(&self) -> &[String] {
        &self.spelt
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The other columns whose names differ from this one's only in case, spacing or marks, unless the user chose it.
    pub fn twins(&self, column: usize) -> impl Iterator<Item = usize> {
        let is_chosen = self.chosen.iter().any(|&(_, chosen)| chosen == column);
        (0..self.names.len())
            .filter(move |&at| !is_chosen && at != column && self.names.get(column) == Some(&self.names[at]))
    }

    /// As [`find`](Self::find), refusing two of one name. An absent column is past every row's end.
    pub fn column(&self, names: &[&str]) -> Result<usize, String> {
        match self.find(names) {
            Some(at) if self.twins(at).next().is_some() => {
                Err(format!("two columns are named {}; keep one", self.names[at]))
            }
            found => Ok(found.unwrap_or(ABSENT)),
        }
    }
}

pub const ABSENT: usize = usize::MAX;
