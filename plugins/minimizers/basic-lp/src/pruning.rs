//! Drops the labels that a minimizer does not need, before any table is written.
//!
//! A label is *dominated* if trading it for label 0 makes no assignment dearer: its own cost and the least
//! that it adds to each of its terms sum to at least 0 (Goldstein, "Efficient rotamer elimination applied to
//! protein side-chains and related spin glasses", 1994). Each label dropped may expose more. A round reads
//! each table twice, and variables in a term of three or more are left alone.
//!
//! The LP's optimum stays as it is, and its dual extends to a dominated label: each term sends it what it
//! sends label 0, and that least addition. Then the label is nowhere cheaper than label 0, in the company
//! of any label that outlived it.

use lconvex_sdk::{Control, Cost, Error, Label, LocalProblem, Piece, Result, TermId, Variable};

/// Later rounds find little.
const ROUNDS: usize = 4;

/// What became of a label. Of two fates, the earlier is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// Its own cost is infinite.
    Forbidden,
    /// It was dropped in this test of a variable, counting all tests.
    Dominated(u32),
    Kept,
}

/// The labels of all variables.
#[derive(Debug, Default)]
pub struct Labels {
    fates: Vec<Vec<Fate>>,
    kept: Vec<Vec<Label>>,
}

impl Labels {
    /// All that their own costs do not forbid.
    pub fn allowed(own_costs: &[Vec<Cost>]) -> Result<Self> {
        let mut labels = Self::default();
        for costs in own_costs {
            if !costs[0].is_finite() {
                return Err(Error::failed("the local problem forbids staying"));
            }
            let fate = |cost: &Cost| if cost.is_finite() { Fate::Kept } else { Fate::Forbidden };
            let fates: Vec<Fate> = costs.iter().map(fate).collect();
            labels.kept.push(outliving(&fates, Fate::Forbidden));
            labels.fates.push(fates);
        }
        Ok(labels)
    }

    /// In ascending order. Label 0 is always one of them.
    pub fn kept(&self, variable: Variable) -> &[Label] {
        &self.kept[variable as usize]
    }

    pub fn fates(&self, variable: Variable) -> &[Fate] {
        &self.fates[variable as usize]
    }

    /// `terms` are all those that `own_costs` do not account for.
    pub fn drop_dominated(
        &mut self,
        problem: &LocalProblem,
        own_costs: &[Vec<Cost>],
        terms: &[TermId],
        control: &Control,
    ) -> Result<()> {
        let mut incident = vec![Vec::new(); problem.variable_count()];
        for &term in terms {
            problem.scope(term).iter().for_each(|&variable| incident[variable as usize].push(term));
        }
        let mut is_due = vec![true; incident.len()];
        let mut tests = 0;
        for _ in 0..ROUNDS {
            for (index, terms) in incident.iter().enumerate() {
                if !std::mem::take(&mut is_due[index]) || self.kept[index].len() == 1 {
                    continue;
                }
                control.check()?;
                let link = |&term: &TermId| Link::of(problem, term, index as Variable);
                let Some(links) = terms.iter().map(link).collect::<Option<Vec<_>>>() else { continue };
                let fate = Fate::Dominated(tests);
                tests += 1;
                let mut has_shrunk = false;
                for &label in &self.kept[index][1..] {
                    if self.is_dominated(label, own_costs[index][label as usize], &links)? {
                        (self.fates[index][label as usize], has_shrunk) = (fate, true);
                    }
                }
                if has_shrunk {
                    self.kept[index] = outliving(&self.fates[index], fate);
                    links.iter().for_each(|link| is_due[link.partner as usize] = true);
                }
            }
        }
        Ok(())
    }

    fn is_dominated(&self, label: Label, own_cost: Cost, links: &[Link]) -> Result<bool> {
        let mut total = own_cost;
        for link in links {
            let Some(least) = link.least_addition(label, self.kept(link.partner))? else { return Ok(false) };
            total = total.minus(-least)?;
        }
        Ok(total >= Cost::ZERO)
    }

    /// How much more `term` sends to a dominated label than to label 0, in the problem's own units.
    pub fn premium(
        &self,
        problem: &LocalProblem,
        term: TermId,
        variable: Variable,
        label: Label,
    ) -> Result<i128> {
        let not_dominated = || Error::failed(format_args!("label {label} was dropped without a reason"));
        let link = Link::of(problem, term, variable).ok_or_else(not_dominated)?;
        let company = outliving(self.fates(link.partner), self.fates(variable)[label as usize]);
        link.least_addition(label, &company)?.ok_or_else(not_dominated)
    }
}

fn outliving(fates: &[Fate], moment: Fate) -> Vec<Label> {
    (0..).zip(fates).filter(|&(_, &fate)| fate > moment).map(|(label, _)| label).collect()
}

/// A term on two variables, as one of them sees it.
struct Link<'a> {
    problem: &'a LocalProblem,
    term: TermId,
    partner: Variable,
    /// If the term is a table: its values, and the strides of the variable's label and of its partner's.
    table: Option<(&'a [Cost], [usize; 2])>,
}

impl<'a> Link<'a> {
    fn of(problem: &'a LocalProblem, term: TermId, variable: Variable) -> Option<Self> {
        let &[first, second] = problem.scope(term) else { return None };
        let row = problem.shapes()[second as usize].label_count() as usize;
        let (partner, strides) = if variable == first { (second, [row, 1]) } else { (first, [1, row]) };
        let table = match problem.piece(term) {
            Piece::Table { values, .. } => Some((values, strides)),
            _ => None,
        };
        Some(Self { problem, term, partner, table })
    }

    #[inline(always)]
    fn value(&self, own: Label, other: Label) -> Result<Cost> {
        match self.table {
            Some((values, strides)) => Ok(values[own as usize * strides[0] + other as usize * strides[1]]),
            None => self.problem.value(self.term, |v| if v == self.partner { other } else { own }),
        }
    }

    /// A bound on how much more `label` costs than label 0 whenever the partner takes one of `company`.
    /// There is none if `label` is allowed where label 0 is not.
    fn least_addition(&self, label: Label, company: &[Label]) -> Result<Option<i128>> {
        let mut least = None;
        for &other in company {
            let Some(moved) = self.value(label, other)?.finite() else { continue };
            let Some(stayed) = self.value(0, other)?.finite() else { return Ok(None) };
            least = Some(least.unwrap_or(i128::MAX).min(moved - stayed));
        }
        Ok(least.or(Some(0)))
    }
}

#[cfg(test)]
mod tests {
    use lconvex_sdk::Shape;

    use super::*;

    #[test]
    fn each_label_dropped_exposes_the_next() {
        // On a path of ties of weight 2, the middle pays 1 to move: too little while either end may follow.
        let mut problem = LocalProblem::new(3);
        (0..3).for_each(|variable| problem.set_shape(variable, Shape::Star { rays: 2 }));
        let terms = [[0, 1], [1, 2]].map(|pair| {
            let term = problem.add_term(&pair);
            problem.set_piece(term, Piece::Tie { pair, weight: Cost::from(2) });
            term
        });
        let own_costs = [[0, 1, -9], [0, 1, 1], [0, 2, 2]].map(|costs| costs.map(Cost::from).to_vec());
        let mut labels = Labels::allowed(&own_costs).unwrap();
        labels.drop_dominated(&problem, &own_costs, &terms, &Control::default()).unwrap();
        assert_eq!(labels.kept, [vec![0, 2], vec![0], vec![0]]);
        assert!(labels.fates(2)[1] < labels.fates(1)[1] && labels.fates(1)[1] < labels.fates(0)[1]);
    }
}
