//! Graphical models in the format of the UAI competitions.

use std::path::Path;
use std::str::FromStr;

use lconvex_sdk::{Error, Result};

use super::text::{self, invalid_at};

/// Costs count units of 10^−9.
pub(crate) const COST_PLACES: u32 = 9;

/// Variables whose states are the integers from 0, and factors on them.
#[derive(Debug)]
pub(crate) struct Model {
    pub source: String,
    /// For each variable; never 0.
    pub state_counts: Vec<u32>,
    pub factors: Vec<Factor>,
}

#[derive(Debug)]
pub(crate) struct Factor {
    /// Distinct variables; there may be none.
    pub scope: Vec<u32>,
    /// −ln of each value, the last variable's state changing fastest. `None` is infinite: the value was 0.
    pub costs: Vec<Option<i128>>,
    /// Where its values begin.
    pub line: u32,
}

impl Model {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&text::read(path)?, &path.display().to_string())
    }

    /// The factor as messages name it.
    pub fn describe(&self, factor: usize) -> String {
        format!("{}:{}: factor {factor}", self.source, self.factors[factor].line)
    }

    // Nothing is allocated on the word of a count: every list grows only as its items are read.
    fn parse(text: &str, source: &str) -> Result<Self> {
        let lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or_default()));
        let words = lines.flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
        let mut reader = Reader { words, source, line: 1 };
        if !matches!(reader.word("MARKOV or BAYES")?.to_ascii_uppercase().as_str(), "MARKOV" | "BAYES") {
            return Err(reader.invalid("a UAI model starts with MARKOV or BAYES"));
        }
        let state_counts = reader.list("the number of variables", |reader| {
            reader.number::<std::num::NonZeroU32>("a number of states").map(u32::from)
        })?;
        let scopes = reader.list("the number of factors", |reader| reader.scope(state_counts.len()))?;
        let factors =
            scopes.into_iter().map(|scope| reader.factor(scope, &state_counts)).collect::<Result<_>>()?;
        match reader.word("") {
            Ok(extra) => Err(reader.invalid(format_args!("{extra:?} follows the last factor"))),
            Err(_) => Ok(Self { source: source.into(), state_counts, factors }),
        }
    }
}

struct Reader<'a, Words> {
    words: Words,
    source: &'a str,
    line: u32,
}

impl<'a, Words: Iterator<Item = (u32, &'a str)>> Reader<'a, Words> {
    fn invalid(&self, cause: impl std::fmt::Display) -> Error {
        invalid_at(self.source, self.line, cause)
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        let (line, word) =
            self.words.next().ok_or_else(|| self.invalid(format_args!("the file ends before {what}")))?;
        self.line = line;
        Ok(word)
    }

    fn number<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.word(what)?;
        word.parse().map_err(|_| self.invalid(format_args!("expected {what}, found {word:?}")))
    }

    fn list<T>(&mut self, count: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.number::<u32>(count)?).map(|_| item(self)).collect()
    }

    fn scope(&mut self, variable_count: usize) -> Result<Vec<u32>> {
        let scope = self.list("the size of a scope", |reader| reader.number::<u32>("a variable"))?;
        let mut sorted = scope.clone();
        sorted.sort_unstable();
        if let Some(last) = sorted.last().filter(|&&last| last as usize >= variable_count) {
            return Err(
                self.invalid(format_args!("there is no variable {last}: the model has {variable_count}"))
            );
        }
        match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(self.invalid(format_args!("the scope holds variable {} twice", pair[0]))),
            None => Ok(scope),
        }
    }

    fn factor(&mut self, scope: Vec<u32>, state_counts: &[u32]) -> Result<Factor> {
        let size =
            scope.iter().fold(1_u64, |size, &at| size.saturating_mul(state_counts[at as usize].into()));
        let stated: u64 = self.number("the size of a factor")?;
        if stated != size {
            return Err(
                self.invalid(format_args!("the factor states {stated} values, but its scope has {size}"))
            );
        }
        let line = self.line;
        let costs = (0..size).map(|_| self.cost()).collect::<Result<_>>()?;
        Ok(Factor { scope, costs, line })
    }

    fn cost(&mut self) -> Result<Option<i128>> {
        let word = self.word("a factor's value")?;
        // The exponent is taken apart, so that 1e-400 is a large cost and not a zero.
        let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
        match (mantissa.parse::<f64>(), exponent.parse::<i16>()) {
            (Ok(0.0), Ok(_)) => Ok(None),
            (Ok(mantissa), Ok(exponent)) if mantissa.is_finite() && mantissa > 0.0 => {
                let logarithm = mantissa.ln() + f64::from(exponent) * std::f64::consts::LN_10;
                Ok(Some((-logarithm * 10_f64.powi(COST_PLACES as i32)).round() as i128))
            }
            (Ok(mantissa), _) if mantissa < 0.0 => {
                Err(self.invalid(format_args!("the value {word} is negative; factors are not logarithms")))
            }
            _ => Err(self.invalid(format_args!("expected a factor's value, found {word:?}"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODEL: &str = "MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n\n2\n0.5 1e-400\n6 # by rows\n1 2 0\n1 1 1\n";

    #[test]
    fn values_become_costs() {
        let model = Model::parse(MODEL, "m.uai").unwrap();
        assert_eq!(model.state_counts, [2, 3]);
        assert_eq!(model.factors[0].costs, [Some(693_147_181), Some(921_034_037_198)]);
        assert_eq!(model.factors[1].costs[..3], [Some(0), Some(-693_147_181), None]);
        assert_eq!(model.describe(1), "m.uai:10: factor 1");
    }

    #[test]
    fn survives_damage() {
        crate::formats::mutation::assert_survives(MODEL, Model::parse);
    }
}
