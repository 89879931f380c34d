//! A model file as costs.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use lconvex_sdk::{Decimal, Error, Result};

use super::precision::Precision;
use super::repair::{COST_PLACES, Repair, repair, units};
use crate::formats::text::{self, extension, invalid_at};

/// Variables whose states are the integers from 0, and factors on them.
#[derive(Debug)]
pub(crate) struct Model {
    pub source: String,
    /// For each variable; never 0.
    pub state_counts: Vec<u32>,
    pub factors: Vec<Factor>,
    pub notes: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Factor {
    /// Distinct variables; there may be none.
    pub scope: Vec<u32>,
    /// −ln of each value, the last variable's state changing fastest. `None` is infinite: the value was 0.
    pub costs: Vec<Option<Decimal>>,
    values: Vec<Value>,
    precision: Precision,
    /// Where its values begin.
    pub line: u32,
}

/// The exponent is kept apart, so that 1e-400 is a large cost and not a zero.
#[derive(Clone, Copy, Debug)]
struct Value {
    mantissa: f64,
    exponent: i16,
}

impl Value {
    fn cost(self) -> f64 {
        -(self.mantissa.ln() + f64::from(self.exponent) * std::f64::consts::LN_10)
    }
}

impl Model {
    pub fn read(path: &Path) -> Result<Self> {
        let mut model = Self::parse(&text::read(path)?, &path.display().to_string())?;
        let unpacked = if extension(path) == "gz" { path.with_extension("") } else { path.into() };
        let beside = ["uai.evid", "evid", "uai.evid.gz"].map(|ending| unpacked.with_extension(ending));
        // The competitions give every model such a file, and most observe nothing.
        let observes =
            |file: &&PathBuf| text::read(file).is_ok_and(|text| text.split_whitespace().count() > 2);
        model.notes.extend(beside.iter().find(observes).map(|file| {
            format!(
                "the evidence in {} is not applied; fix a variable with an anchor of \"within 0\"",
                file.display()
            )
        }));
        Ok(model)
    }

    /// The number of states of each variable of the factor.
    pub fn shape(&self, factor: &Factor) -> Vec<u32> {
        factor.scope.iter().map(|&variable| self.state_counts[variable as usize]).collect()
    }

    /// Makes convex the factors on at most `max_states` states that are so up to the digits written, with a note.
    /// It ends at the first factor that is not, since the model will be refused for that.
    pub fn repair(&mut self, max_states: u32, check_stop: impl Fn() -> Result<()>) -> Result<()> {
        let file =
            self.factors.iter().map(|factor| factor.precision).fold(Precision::default(), Precision::max);
        let (mut count, mut largest, mut total) = (0, 0.0_f64, 0.0);
        for index in 0..self.factors.len() {
            check_stop()?;
            let (shape, factor) = (self.shape(&self.factors[index]), &mut self.factors[index]);
            if shape.iter().any(|&states| states > max_states) {
                continue;
            }
            let (precision, values) = (factor.precision.within(file), &factor.values);
            let uncertainty = |entry: usize| match values[entry] {
                Value { mantissa: 0.0, .. } => 0.0,
                Value { mantissa, exponent } => precision.uncertainty(mantissa, exponent),
            };
            match repair(&shape, &Vec::from_iter(values.iter().map(|value| value.cost())), uncertainty) {
                Repair::Needless => {}
                Repair::Done(costs, change) => {
                    (factor.costs, count, largest, total) =
                        (costs, count + 1, largest.max(change), total + change);
                }
                Repair::Impossible => break,
            }
        }
        self.notes.extend((count > 0).then(|| {
            format!(
                "{}: factors that are convex only up to the digits written were repaired: {count}; no cost moved by \
                 more than {largest:.1e}, and no objective by more than {total:.1e}",
                self.source
            )
        }));
        Ok(())
    }

    /// The factor as messages name it.
    pub fn describe(&self, factor: usize) -> String {
        format!("{}:{}: factor {factor}", self.source, self.factors[factor].line)
    }

    // Nothing is allocated on the word of a count: every list grows only as its items are read.
    fn parse(text: &str, source: &str) -> Result<Self> {
        let lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or_default()));
        let lines = lines.filter(|(_, line)| line.split_whitespace().next() != Some("c"));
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
            Err(_) => Ok(Self { source: source.into(), state_counts, factors, notes: Vec::new() }),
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
        let mut precision = Precision::default();
        let values: Vec<Value> = (0..size).map(|_| self.value(&mut precision)).collect::<Result<_>>()?;
        let cost =
            |value: &Value| units(value.cost(), COST_PLACES).map(|units| Decimal::new(units, COST_PLACES));
        Ok(Factor { scope, costs: values.iter().map(cost).collect(), values, precision, line })
    }

    fn value(&mut self, precision: &mut Precision) -> Result<Value> {
        let word = self.word("a factor's value")?;
        let (digits, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
        match (digits.parse::<f64>(), exponent.parse::<i16>()) {
            (Ok(mantissa), Ok(exponent)) if mantissa.is_finite() && mantissa >= 0.0 => {
                *precision = precision.max(Precision::of(digits, exponent));
                Ok(Value { mantissa, exponent })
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
        let cost = |units| Some(Decimal::new(units, COST_PLACES));
        assert_eq!(model.factors[0].costs, [cost(693_147_181), cost(921_034_037_198)]);
        assert_eq!(model.factors[1].costs[..3], [cost(0), cost(-693_147_181), None]);
        assert_eq!(model.describe(1), "m.uai:10: factor 1");
    }

    #[test]
    fn survives_damage() {
        crate::formats::mutation::assert_survives(MODEL, Model::parse);
    }
}
