//! TOML text to [`Value`]s.

use std::sync::Arc;

use lconvex_sdk::Result;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::value::{Data, Value};
use crate::formats::text::composed;
use crate::model::Location;

/// The document's top-level keys.
pub(super) fn document(text: &str, source: &str) -> Result<Vec<(String, Value)>> {
    let line_ends = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let converter = Converter { source: source.into(), line_ends: Some(line_ends) };
    let table = DeTable::parse(text).map_err(|error| {
        let location = converter.location(error.span().map_or(0, |span| span.start));
        let line = location.line.and_then(|line| text.lines().nth(line as usize - 1)).unwrap_or("");
        let hint = if line.contains(['“', '”', '‘', '’']) {
            "; use straight quotes, not curly ones"
        } else if line.contains('\u{a0}') {
            "; replace the no-break space with a plain one"
        } else if line.contains('\\') {
            "; write a path with / or between 'single quotes'"
        } else {
            ""
        };
        let excerpt: String = line.trim().chars().take(80).collect();
        location.invalid(format_args!("not valid TOML: {}, in `{excerpt}`{hint}", error.message().trim()))
    })?;
    converter.keys(table.into_inner())
}

/// The right side of an override. What is no TOML value is a text, so that words need no quotes.
pub(super) fn override_value(text: &str, location: &Location) -> Result<Value> {
    match DeValue::parse(text) {
        Ok(value) => Converter { source: location.source.clone(), line_ends: None }.value(value),
        Err(error) if text.starts_with(['[', '{', '"']) => {
            Err(location.invalid(format_args!("not a TOML value: {}", error.message().trim())))
        }
        Err(_) => Ok(Value { location: location.clone(), data: Data::Text(composed(text).into()) }),
    }
}

struct Converter {
    source: Arc<str>,
    line_ends: Option<Vec<usize>>,
}

impl Converter {
    fn location(&self, offset: usize) -> Location {
        let line = self.line_ends.as_ref().map(|ends| ends.partition_point(|&end| end < offset) as u32 + 1);
        Location { source: self.source.clone(), line }
    }

    fn keys(&self, table: DeTable) -> Result<Vec<(String, Value)>> {
        let mut entries: Vec<_> = table.into_iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        entries.into_iter().map(|(key, value)| Ok((key.into_inner().into(), self.value(value)?))).collect()
    }

    // The TOML parser bounds the nesting, and so this recursion.
    fn value(&self, value: Spanned<DeValue>) -> Result<Value> {
        let location = self.location(value.span().start);
        let data = match value.into_inner() {
            DeValue::String(text) => Data::Text(composed(&text).into()),
            DeValue::Integer(integer) if integer.radix() == 10 => {
                Data::Number(integer.as_str().trim_start_matches('+').into())
            }
            DeValue::Integer(integer) => {
                let number = i128::from_str_radix(integer.as_str(), integer.radix());
                Data::Number(number.map_err(|cause| location.invalid(cause))?.to_string())
            }
            DeValue::Float(float) => Data::Number(float.as_str().into()),
            DeValue::Boolean(flag) => Data::Flag(flag),
            DeValue::Datetime(date) => Data::Text(date.to_string()),
            DeValue::Array(items) => {
                Data::List(items.into_iter().map(|item| self.value(item)).collect::<Result<_>>()?)
            }
            DeValue::Table(table) => Data::Keys(self.keys(table)?),
        };
        Ok(Value { location, data })
    }
}
