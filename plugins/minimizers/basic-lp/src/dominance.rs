//! Dead-end elimination: drops the labels that a minimizer does not need, before any table is written.
//!
//! A label is *dominated* if trading it for label 0 makes no assignment dearer: its own cost and the least
//! that it adds to each of its terms sum to at least 0. Each label dropped may expose more.
//!
//! Invariant: the LP's optimum stays as it is, and its dual extends to a dominated label: each term sends it
//! what it sends label 0, and that least addition. Then the label is nowhere cheaper than label 0, beside any
//! label that was kept longer.
//!
//! Complexity: a round reads each table twice. Variables in a term of three or more are left alone.
//!
//! Source: Goldstein, "Efficient rotamer elimination applied to protein side-chains and related spin
//! glasses" (1994).

use lconvex_sdk::{Control, Cost, Error, Label, LocalProblem, Piece, Result, TermId, Variable};

/// Later rounds find little.
const ROUNDS: usize = 4;

/// What became of a label. One that was dropped earlier compares less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Its own cost is infinite.
    Forbidden,
    /// It was dropped in this test of a variable, counting all tests.
    Dominated(u32),
    Kept,
}

/// The labels of all variables.
#[derive(Debug, Default)]
pub struct Labels {
    statuses: Vec<Vec<Status>>,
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
            let status = |cost: &Cost| if cost.is_finite() { Status::Kept } else { Status::Forbidden };
            let statuses: Vec<Status> = costs.iter().map(status).collect();
            labels.kept.push(kept_after(&statuses, Status::Forbidden));
            labels.statuses.push(statuses);
        }
        Ok(labels)
    }

    /// In ascending order. Label 0 is always one of them.
    pub fn kept(&self, variable: Variable) -> &[Label] {
        &self.kept[variable as usize]
    }

    pub fn statuses(&self, variable: Variable) -> &[Status] {
        &self.statuses[variable as usize]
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
                let pair = |&term: &TermId| PairTerm::of(problem, term, index as Variable);
                let Some(pairs) = terms.iter().map(pair).collect::<Option<Vec<_>>>() else { continue };
                let status = Status::Dominated(tests);
                tests += 1;
                let mut has_shrunk = false;
                for &label in &self.kept[index][1..] {
                    if self.is_dominated(label, own_costs[index][label as usize], &pairs)? {
                        (self.statuses[index][label as usize], has_shrunk) = (status, true);
                    }
                }
                if has_shrunk {
                    self.kept[index] = kept_after(&self.statuses[index], status);
                    pairs.iter().for_each(|pair| is_due[pair.partner as usize] = true);
                }
            }
        }
        Ok(())
    }

    fn is_dominated(&self, label: Label, own_cost: Cost, pairs: &[PairTerm]) -> Result<bool> {
        let mut total = own_cost;
        for pair in pairs {
            let Some(least) = pair.least_addition(label, self.kept(pair.partner))? else { return Ok(false) };
            total = total.minus(-least)?;
        }
        Ok(total >= Cost::ZERO)
    }

    /// How much more `term` sends to a dominated label than to label 0, in the problem's own units.
    pub fn extra_message(
        &self,
        problem: &LocalProblem,
        term: TermId,
        variable: Variable,
        label: Label,
    ) -> Result<i128> {
        let not_dominated = || Error::failed(format_args!("label {label} was dropped without a reason"));
        let pair = PairTerm::of(problem, term, variable).ok_or_else(not_dominated)?;
        let partner_labels = kept_after(self.statuses(pair.partner), self.statuses(variable)[label as usize]);
        pair.least_addition(label, &partner_labels)?.ok_or_else(not_dominated)
    }
}

fn kept_after(statuses: &[Status], moment: Status) -> Vec<Label> {
    (0..).zip(statuses).filter(|&(_, &status)| status > moment).map(|(label, _)| label).collect()
}

/// A term on two variables, as one of them sees it.
struct PairTerm<'a> {
    problem: &'a LocalProblem,
    term: TermId,
    partner: Variable,
    /// If the term is a table: its values, and the strides of the variable's label and of its partner's.
    table: Option<(&'a [Cost], [usize; 2])>,
}

impl<'a> PairTerm<'a> {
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

    /// A bound on how much more `label` costs than label 0 if the partner takes one of `partner_labels`.
    /// There is none if `label` is allowed where label 0 is not.
    fn least_addition(&self, label: Label, partner_labels: &[Label]) -> Result<Option<i128>> {
        let mut least = None;
        for &other in partner_labels {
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
        assert!(
            labels.statuses(2)[1] < labels.statuses(1)[1] && labels.statuses(1)[1] < labels.statuses(0)[1]
        );
    }
}
