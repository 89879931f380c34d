//! What is learnt while the tables of one problem are read.

use std::cell::RefCell;
use std::collections::BTreeMap;

use lconvex_sdk::{Error, Result};

#[derive(Default)]
pub(crate) struct Journal {
    notes: RefCell<Vec<String>>,
    /// For each column and the heading that `columns` gives it, whether any table has that heading.
    headings: RefCell<BTreeMap<[String; 2], Result<()>>>,
}

impl Journal {
    pub(super) fn note(&self, note: String) {
        if !self.notes.borrow().contains(&note) {
            self.notes.borrow_mut().push(note);
        }
    }

    /// One entry of `columns` serves all tables, so a table may lack its heading as long as another has it.
    pub(super) fn look_for(&self, column: &str, heading: &str, absence: Option<Error>) {
        let (key, mut headings) = ([column, heading].map(String::from), self.headings.borrow_mut());
        match absence {
            Some(error) => _ = headings.entry(key).or_insert(Err(error)),
            None => _ = headings.insert(key, Ok(())),
        }
    }

    pub(super) fn has_looked_for(&self, column: &str) -> bool {
        self.headings.borrow().keys().any(|key| key[0] == column)
    }

    /// The notes. Fails if an entry of `columns` named a heading that no table has.
    pub(super) fn close(self) -> Result<Vec<String>> {
        self.headings.into_inner().into_values().collect::<Result<()>>()?;
        Ok(self.notes.into_inner())
    }
}
