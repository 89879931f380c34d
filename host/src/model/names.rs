//! Names numbered in order of first appearance. A whole number is one name, whether written as an integer or a float.

use std::ops::Index;

use indexmap::IndexSet;
use lconvex_sdk::Decimal;
use lconvex_sdk::suggest::suggestion;
use rustc_hash::{FxBuildHasher, FxHashMap};
use unicode_normalization::UnicodeNormalization;

use super::name::Name;

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    names: IndexSet<Name, FxBuildHasher>,
    /// The numbers of the names that were first written as floats, by their value.
    floats: FxHashMap<i128, u32>,
    /// The first two spellings that were found to be one name.
    joined: Option<[Name; 2]>,
}

impl Names {
    /// The name's number, which is new if the name is. Of two spellings, that as an integer is kept.
    pub fn intern(&mut self, name: &str) -> u32 {
        if let Some(number) = self.names.get_index_of(name) {
            return number as u32;
        }
        let Some(number) = self.find_respelt(name) else {
            self.floats.extend(Self::whole_float(name).map(|value| (value, self.names.len() as u32)));
            return self.names.insert_full(name.into()).0 as u32;
        };
        self.joined.get_or_insert_with(|| [name.into(), self.names[number as usize].clone()]);
        if Self::whole_float(name).is_none() {
            self.names.insert(name.into());
            self.names.swap_remove_index(number as usize);
        }
        number
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.names.get_index_of(name).map(|number| number as u32).or_else(|| self.find_respelt(name))
    }

    fn find_respelt(&self, name: &str) -> Option<u32> {
        if let Some(value) = Self::whole_float(name) {
            let as_integer = || Some(self.names.get_index_of(value.to_string().as_str())? as u32);
            return self.floats.get(&value).copied().or_else(as_integer);
        }
        let value: i128 = (!self.floats.is_empty()).then(|| name.parse().ok())??;
        self.floats.get(&value).copied().filter(|_| value.to_string() == name)
    }

    /// The value of a name such as `2.0` or `1e+05`. No program writes a float as `02.0`, `2.` or `12e3`.
    pub fn whole_float(name: &str) -> Option<i128> {
        let unsigned = name.strip_prefix('-').unwrap_or(name).as_bytes();
        let digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let is_float = match unsigned[digits..] {
            [b'.', b'0'..=b'9', ..] => digits == 1 || (digits > 1 && unsigned[0] != b'0'),
            [b'e' | b'E', ..] => digits == 1 && unsigned[0] != b'0',
            _ => false,
        };
        is_float.then(|| name.parse::<Decimal>().ok()?.scaled(0))?
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Name> {
        self.names.iter()
    }

    /// Says which of these `things` were written in two ways, and which are probably one, typed twice.
    pub fn notes(&self, things: &str) -> impl Iterator<Item = String> + use<> {
        let alike = |[first, second]: [&Name; 2]| {
            format!("{first:?} and {second:?} look alike, but are two different {things}")
        };
        [self.spelling_note(), self.lookalikes().map(alike)].into_iter().flatten()
    }

    pub fn spelling_note(&self) -> Option<String> {
        self.joined.as_ref().map(|[first, second]| Self::same_number_note([first, second]))
    }

    pub fn same_number_note([first, second]: [&str; 2]) -> String {
        format!("whole numbers written as floats are the same names as the integers: {first:?} is {second:?}")
    }

    /// Two names that differ only in case, width, spaces or a full stop.
    fn lookalikes(&self) -> Option<[&Name; 2]> {
        // Numbers cannot look alike, and single letters in two cases are usually meant.
        let words =
            self.iter().filter(|name| name.len() > 1 && !name.bytes().all(|byte| byte.is_ascii_digit()));
        let mut seen = FxHashMap::default();
        // A name that is its own folded form is found from the other side.
        for (name, folded) in words.filter_map(|name| Some((name, folded(name)?))) {
            let plain = self.names.get(folded.as_str());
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
        &self.names[number as usize]
    }
}
