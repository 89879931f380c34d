//! Follows the steps of a tree, with a stack of its own, since a document may nest them to any depth.

use lconvex_sdk::Result;

use crate::report::tree::Step;
use crate::verify::exact::{or_fault, require};

/// The bounds of a subproblem of which nothing is known, and of one that has no solution.
pub(super) const UNKNOWN: i128 = i128::MIN;
pub(super) const INFEASIBLE: i128 = i128::MAX;

/// What a step makes of a subproblem.
pub(super) struct Division<S> {
    /// A bound for all of it.
    pub floor: i128,
    /// A bound for what lies in no child.
    pub rest: i128,
    pub children: Vec<S>,
    /// Whether they are independent parts, whose bounds add up, and not cases.
    pub adds: bool,
}

impl<S> Division<S> {
    /// Cases that cover the subproblem, or hold one of its optima.
    pub fn cases(children: Vec<S>) -> Self {
        Self { floor: UNKNOWN, rest: INFEASIBLE, children, adds: false }
    }

    fn count(&mut self, bound: i128) {
        self.rest = match (self.rest, bound) {
            _ if !self.adds => self.rest.min(bound),
            (INFEASIBLE, _) | (_, INFEASIBLE) => INFEASIBLE,
            (UNKNOWN, _) | (_, UNKNOWN) => UNKNOWN,
            (sum, bound) => sum.checked_add(bound).unwrap_or(UNKNOWN),
        };
    }
}

/// The bound that the steps prove for the root. `divide` checks one step, other than a leaf.
pub(super) fn walk<S>(
    root: S,
    steps: &[Step],
    divide: impl Fn(S, &Step) -> Result<Division<S>>,
) -> Result<i128> {
    let (mut open, mut steps) = (vec![Division::cases(vec![root])], steps.iter().enumerate());
    let mut bound = UNKNOWN;
    while let Some(top) = open.last_mut() {
        let Some(subproblem) = top.children.pop() else {
            bound = top.floor.max(top.rest);
            open.pop();
            open.last_mut().into_iter().for_each(|parent| parent.count(bound));
            continue;
        };
        let (index, step) = or_fault!(steps.next(), "the search tree ends early: a subproblem has no leaf");
        if *step == Step::Leaf {
            top.count(UNKNOWN);
            continue;
        }
        let mut division = divide(subproblem, step)
            .map_err(|fault| fault.at(format_args!("step {index} of the search tree")))?;
        division.children.reverse();
        open.push(division);
    }
    require!(steps.next().is_none(), "the search tree has steps after its last leaf");
    Ok(bound)
}
