//! Names numbered in order of first appearance.

use std::ops::Index;

use indexmap::IndexSet;
use lconvex_sdk::suggest::suggestion;
use rustc_hash::{FxBuildHasher, FxHashMap};
use unicode_normalization::UnicodeNormalization;

use super::name::Name;

#[derive(Clone, Debug, Default)]
pub(crate) struct Names(IndexSet<Name, FxBuildHasher>);

impl Names {
    /// The name's number, which is new if the name is.
    pub fn intern(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| self.0.insert_full(name.into()).0 as u32)
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.0.get_index_of(name).map(|number| number as u32)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Name> {
        self.0.iter()
    }

    /// Says so if two of these `things` are probably one, typed twice.
    pub fn lookalike_note(&self, things: &str) -> Option<String> {
        let [first, second] = self.lookalikes()?;
        Some(format!("{first:?} and {second:?} look alike, but are two different {things}"))
    }

    /// Two names that differ only in case, width, spaces or a full stop.
    fn lookalikes(&self) -> Option<[&Name; 2]> {
        // Numbers cannot look alike, and single letters in two cases are usually meant.
        let words =
            self.iter().filter(|name| name.len() > 1 && !name.bytes().all(|byte| byte.is_ascii_digit()));
        let mut seen = FxHashMap::default();
        // A name that is its own folded form is found from the other side.
        for (name, folded) in words.filter_map(|name| Some((name, folded(name)?))) {
            let plain = self.0.get(folded.as_str());
            if let Some(other) = plain.or_else(|| seen.insert(folded, name)) {
                return Some([other, name]);
            }
        }
        None
    }

    /// The end of a message about a name that is not among these.
    pub fn suggestion(&self, name: &str) -> String {
        suggestion(name, self.iter().map(Name::as_str))
    }
}

/// The name without its case, width, spaces and final full stop, if that changes it.
fn folded(name: &str) -> Option<String> {
    let word = name.trim_end_matches('.');
    if word.len() == name.len()
        && word.bytes().all(|byte| byte.is_ascii_graphic() && !byte.is_ascii_uppercase())
    {
        return None;
    }
    let mut folded = if word.is_ascii() {
        word.to_ascii_lowercase()
    } else {
        word.nfkc().collect::<String>().to_lowercase()
    };
    folded.retain(|c| !c.is_whitespace());
    (folded != name).then_some(folded)
}

impl Index<u32> for Names {
    type Output = Name;

    fn index(&self, number: u32) -> &Name {
        &self.0[number as usize]
    }
}
