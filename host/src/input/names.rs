//! Names numbered in order of first appearance.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::config::suggestion;
use crate::report::Name;

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    names: Vec<Name>,
    numbers: FxHashMap<Name, u32>,
}

impl Names {
    /// The name's number, which is new if the name is.
    pub fn intern(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| {
            let (name, number) = (Name::from(name), self.names.len() as u32);
            self.numbers.insert(name.clone(), number);
            self.names.push(name);
            number
        })
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Name> {
        self.names.iter()
    }

    /// The end of a message about a name that is not among these.
    pub fn suggestion(&self, name: &str) -> String {
        suggestion(name, self.iter().map(Name::as_str))
    }
}

impl Index<u32> for Names {
    type Output = Name;

    fn index(&self, number: u32) -> &Name {
        &self.names[number as usize]
    }
}
