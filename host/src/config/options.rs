//! A `[domain]` or `[minimizer]` section as the options that its plugin declared.

use lconvex_sdk::{Column, Description, Error, Options, Result, SettingKind, Table};

use super::journal::Journal;
use super::rules::Rules;
use super::section::Section;
use super::select::select;
use super::table;
use super::value::{Data, Value};
use crate::formats::table::Sheet;
use crate::model::Names;
use crate::model::width::{Magnitude, fits};

impl Section<'_> {
    /// Every key but `plugin`, checked against the description, with tables read.
    pub fn options(&self, description: &Description, journal: &Journal) -> Result<Options> {
        let mut known: Vec<&str> = description.settings.iter().map(|setting| setting.key.as_str()).collect();
        known.dedup();
        known.push("plugin");
        let columns = description.settings.iter().flat_map(|setting| match &setting.kind {
            SettingKind::Table(columns) => columns.as_slice(),
            _ => &[],
        });
        let mut headings: Vec<&str> = columns.map(|column| column.heading.as_str()).collect();
        headings.sort_unstable();
        headings.dedup();
        let table_keys: &[&str] = if headings.is_empty() { &[] } else { &["columns", "defaults"] };
        self.allow(&[&known, table_keys].concat())?;
        for key in table_keys {
            self.section(key)?.allow(&headings)?;
        }
        let mut options = Options::new(&format!("{}: [{}]", self.location, self.name));
        for (key, value) in self.entries() {
            let declared = description.settings.iter().filter(|setting| setting.key == key);
            // With several kinds the best fit wins; where none fits, the first one explains why.
            if let Some(setting) = declared.min_by_key(|setting| misfit(&setting.kind, value)) {
                options = self.add_option(options, key, &setting.kind, journal)?;
                options = options.written_at(self.place(key));
            }
        }
        Ok(options)
    }

    fn add_option(
        &self,
        options: Options,
        key: &str,
        kind: &SettingKind,
        journal: &Journal,
    ) -> Result<Options> {
        let absent = || self.missing(key);
        Ok(match kind {
            SettingKind::Flag => options.with_text(key, self.flag(key)?.ok_or_else(absent)?),
            SettingKind::Integer => options.with_text(key, self.integer(key)?.ok_or_else(absent)?),
            SettingKind::Text => options.with_text(key, self.text(key)?.ok_or_else(absent)?),
            SettingKind::Word(words) => {
                let words: Vec<&str> = words.iter().map(|word| word.as_str()).collect();
                options.with_text(key, self.word(key, &words)?.ok_or_else(absent)?)
            }
            SettingKind::List => {
                let items = self.list(key)?.ok_or_else(absent)?.iter().map(Value::text);
                options.with_list(key, items.collect::<Result<Vec<_>>>()?)
            }
            SettingKind::Table(columns) => {
                let rules = Rules::of(self, journal)?;
                let sheet = table::load(key, columns, &rules)?.ok_or_else(absent)?;
                let table = spelt_alike(select(&sheet, columns, &rules)?, &sheet, columns, journal);
                require_room_for_lengths(&table, columns)?;
                options.with_table(key, table)
            }
        })
    }
}

/// A plugin compares names as text, so it is given one spelling of each whole number.
fn spelt_alike(table: Table, sheet: &Sheet, columns: &[Column], journal: &Journal) -> Table {
    let rows = 0..table.row_count();
    let named = Vec::from_iter((0..columns.len()).filter(|&column| !columns[column].numeric));
    let cells = || rows.clone().flat_map(|row| named.iter().map(move |&column| (row, column)));
    if cells().all(|(row, column)| Names::whole_float(table.cell(row, column)).is_none()) {
        return table;
    }
    let (mut names, mut respelt) = (Names::default(), Table::new(&sheet.source, columns.len()));
    cells().for_each(|(row, column)| _ = names.intern(table.cell(row, column)));
    for row in rows.clone() {
        let cell = |column| match names.find(table.cell(row, column)) {
            Some(number) if named.contains(&column) => names[number].as_str(),
            _ => table.cell(row, column),
        };
        respelt.push(sheet.line(row), &Vec::from_iter((0..columns.len()).map(cell)));
    }
    names.spelling_note().into_iter().for_each(|note| journal.note(note));
    respelt
}

/// The plugin would refuse such lengths too, but it cannot work out the rounding under which all else fits.
fn require_room_for_lengths(table: &Table, columns: &[Column]) -> Result<()> {
    let Some(column) = columns.iter().position(|column| column.numeric && column.heading == "length") else {
        return Ok(());
    };
    let total = Magnitude::of((0..table.row_count()).filter_map(|row| table.number(row, column).ok()));
    if fits(&[total], total.places, 2) { Ok(()) } else { Err(Error::overflow()) }
}

/// 0 where the value is plainly of this kind, 1 where it may be, 2 where it is not.
fn misfit(kind: &SettingKind, value: &Value) -> u8 {
    let holds_rows = |items: &[Value]| items.iter().any(|item| item.keys().is_ok());
    match (kind, &value.data) {
        (SettingKind::Flag, Data::Flag(_))
        | (SettingKind::Integer, Data::Number(_))
        | (SettingKind::Table(_), Data::Rows(_)) => 0,
        (SettingKind::Word(words), Data::Text(text)) if words.iter().any(|word| word == text.as_str()) => 0,
        (SettingKind::List, Data::List(items)) if !holds_rows(items) => 0,
        (SettingKind::Text, Data::Text(_) | Data::Number(_))
        | (SettingKind::Table(_), Data::Text(_) | Data::List(_)) => 1,
        _ => 2,
    }
}
