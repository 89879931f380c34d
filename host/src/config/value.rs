//! The values of a config, each with where it was written.

use std::fmt;
use std::sync::Arc;

use lconvex_sdk::handle::PluginHandle;
use lconvex_sdk::{Decimal, Error, Result};

use crate::formats::table::Sheet;
use crate::model::{Image, Location};

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub location: Location,
    pub data: Data,
}

#[derive(Clone, Debug)]
pub(crate) enum Data {
    Text(String),
    /// The digits as written, so that no number passes through a float.
    Number(String),
    Flag(bool),
    List(Vec<Value>),
    Keys(Vec<(String, Value)>),
    /// A table that a library user handed over.
    Rows(Arc<Sheet>),
    /// Likewise.
    Image(Arc<Image>),
    Plugin(PluginHandle),
}

impl Value {
    pub fn invalid(&self, cause: impl fmt::Display) -> Error {
        self.location.invalid(cause)
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let found = match &self.data {
            Data::Text(text) => format!("the text {text:?}"),
            Data::Number(digits) => format!("the number {digits}"),
            Data::Flag(flag) => flag.to_string(),
            Data::List(_) => "a list".into(),
            Data::Keys(_) => "a section".into(),
            Data::Rows(_) => "a table".into(),
            Data::Image(_) => "an array".into(),
            Data::Plugin(_) => "a plugin".into(),
        };
        self.invalid(format_args!("expected {expected}, found {found}"))
    }

    /// A text or a name: the integer `7` is the name `"7"`.
    pub fn text(&self) -> Result<&str> {
        match &self.data {
            Data::Text(text) | Data::Number(text) => Ok(text),
            _ => Err(self.unexpected("a text")),
        }
    }

    pub fn plugin(&self) -> Option<&PluginHandle> {
        if let Data::Plugin(handle) = &self.data { Some(handle) } else { None }
    }

    pub fn flag(&self) -> Result<bool> {
        if let Data::Flag(flag) = self.data { Ok(flag) } else { Err(self.unexpected("true or false")) }
    }

    pub fn integer(&self) -> Result<i128> {
        let exact = self.text().ok().and_then(|text| text.parse::<Decimal>().ok());
        exact.and_then(|number| number.scaled(0)).ok_or_else(|| self.unexpected("a whole number"))
    }

    pub fn list(&self) -> Result<&[Value]> {
        if let Data::List(items) = &self.data { Ok(items) } else { Err(self.unexpected("a list")) }
    }

    pub fn keys(&self) -> Result<&[(String, Value)]> {
        if let Data::Keys(keys) = &self.data { Ok(keys) } else { Err(self.unexpected("keys with values")) }
    }
}
