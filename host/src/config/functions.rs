//! The functions that a config can name: the built-in ones and those of `[problem.functions]`, which come first.

use lconvex_sdk::suggest::suggestion;
use lconvex_sdk::{Error, Result};

use super::section::Section;
use crate::formats::number::parse_limit;
use crate::model::Function;

const BUILT_IN: [&str; 6] = ["linear", "square", "hinge", "within", "at_least", "at_most"];

pub(super) struct Functions<'a>(Section<'a>);

impl<'a> Functions<'a> {
    pub fn of(problem: &Section<'a>) -> Result<Self> {
        problem.section("functions").map(Self)
    }

    /// The function written as `text`. `locate` says where a bad one was written.
    pub fn named(&self, text: &str, locate: impl Fn(String) -> Error) -> Result<Function> {
        let suffix = text.rsplit_once(' ').filter(|_| self.0.get(text).is_none());
        let (inner, side): (_, fn(Function) -> Function) = match suffix {
            Some((inner, word)) if word.eq_ignore_ascii_case("above") => (inner, Function::above),
            Some((inner, word)) if word.eq_ignore_ascii_case("below") => (inner, Function::below),
            _ => return self.without_suffix(text, &locate),
        };
        let function = side(self.without_suffix(inner.trim_end(), &locate)?);
        function.validate().map(|()| function).map_err(|_| locate(format!("{inner:?} has one side already")))
    }

    fn without_suffix(&self, text: &str, locate: impl Fn(String) -> Error) -> Result<Function> {
        if let Some(list) = self.0.get(text) {
            let values = list.list()?.iter().map(|value| self.0.limit_of(value));
            let function = Function::Values(values.collect::<Result<_>>()?);
            return function.validate().map(|()| function).map_err(|cause| self.0.invalid(text, cause));
        }
        let (name, argument) = text.split_once(' ').map_or((text, ""), |(name, rest)| (name, rest.trim()));
        let name = name.to_ascii_lowercase();
        let threshold = || match parse_limit(argument, self.0.config.decimals()?) {
            Ok(Some(number)) if !number.is_negative() => Ok(number),
            _ => Err(locate(format!("{text:?} needs a number that is not negative, as in \"{name} 2\""))),
        };
        match (name.as_str(), argument) {
            ("linear", "") => Ok(Function::Linear),
            ("square", "") => Ok(Function::Square),
            ("hinge", _) => threshold().map(Function::Hinge),
            ("within", _) => threshold().map(Function::Within),
            ("at_least", "") => Ok(Function::at_least()),
            ("at_most", "") => Ok(Function::at_most()),
            ("at_least" | "at_most", _) => Err(locate(format!(
                "{name} takes no number: a link's limit is its offset, and an anchor's its vertex"
            ))),
            _ => {
                let hint =
                    suggestion(&name, BUILT_IN.into_iter().chain(self.0.entries().map(|(name, _)| name)));
                Err(locate(format!("unknown function {text:?}{hint}")))
            }
        }
    }
}
