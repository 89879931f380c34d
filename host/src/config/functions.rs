//! The functions that a config can name: the built-in ones and those of `[problem.functions]`.

use lconvex_sdk::suggest::suggestion;
use lconvex_sdk::{Error, Result};

use super::section::Section;
use crate::formats::number::parse_limit;
use crate::model::Function;

const BUILT_IN: [&str; 4] = ["linear", "square", "hinge", "within"];

pub(super) struct Functions<'a>(Section<'a>);

impl<'a> Functions<'a> {
    pub fn of(problem: &Section<'a>) -> Result<Self> {
        let section = problem.section("functions")?;
        if let Some((name, value)) = section.entries().find(|(name, _)| BUILT_IN.contains(name)) {
            return Err(value.invalid(format_args!("the function {name} is built in; choose another name")));
        }
        Ok(Self(section))
    }

    /// The function written as `text`. `locate` says where a bad one was written.
    pub fn named(&self, text: &str, locate: impl Fn(String) -> Error) -> Result<Function> {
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
            _ => {
                let hint =
                    suggestion(&name, BUILT_IN.into_iter().chain(self.0.entries().map(|(name, _)| name)));
                Err(locate(format!("unknown function {text:?}{hint}")))
            }
        }
    }
}
