//! Whether the status, the objective and the bound of a network's result follow from what was recomputed.

use lconvex_sdk::Result;

use super::exact::{from_halves, halves, multiply, require};
use super::findings::{self, Findings};
use super::searched;
use crate::report::{Report, SearchTree, Status};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sense {
    Least,
    Greatest,
}

/// What a kind promises. Values are counted in halves of 10^−`places`.
pub(super) struct Claim {
    sense: Sense,
    places: u32,
    /// The most that an approximate value may be, as a fraction of the bound.
    ratio: Option<[i128; 2]>,
    /// Every solution's value is a multiple of this.
    divisor: i128,
    /// The bound from the tree of a search, in whole units.
    searched: Option<i128>,
}

impl Claim {
    pub fn new(sense: Sense, places: u32) -> Self {
        Self { sense, places, ratio: None, divisor: 1, searched: None }
    }

    /// For a kind whose solutions take whole numbers of things that have these prices.
    pub fn rounded(self, ratio: [i128; 2], prices: impl Iterator<Item = i128>) -> Self {
        let divisor = prices.fold(0, num_integer::gcd);
        Self { ratio: Some(ratio), divisor: divisor.saturating_mul(2).max(2), ..self }
    }

    /// `bound` checks the document's tree, if it has one.
    pub fn searched(self, report: &Report, bound: impl FnOnce(&SearchTree) -> Result<i128>) -> Result<Self> {
        Ok(Self { searched: report.certificate.tree.as_ref().map(bound).transpose()?, ..self })
    }

    /// `value` is the solution's worth and `proved` the bound that `proof` gives, where the document has them.
    pub fn judge(
        &self,
        report: &Report,
        value: Option<i128>,
        proved: Option<i128>,
        proof: &str,
        findings: &mut Findings,
    ) -> Result<()> {
        match value {
            Some(value) => findings.confirm_value(report, from_halves(value, self.places)?)?,
            None if report.solution().is_some() => return Err(findings::wrong_solution(report)),
            None => {}
        }
        if report.nodes.is_some() && self.ratio.is_some() {
            let whole = |halves: i128| num_integer::div_ceil(halves, self.divisor) * (self.divisor / 2);
            let proved = proved.map(whole).into_iter().chain(self.searched).max();
            return searched::judge(report, value.map(whole), proved, self.places, findings);
        }
        let stopped = match report.status {
            Status::Stopped(_) => true,
            Status::Optimal(_) => false,
            Status::Approximate(_) if self.ratio.is_some() => false,
            _ => return Err(findings::impossible_status(report)),
        };
        let Some(proved) = proved else {
            findings.no_certificate(report);
            return Ok(());
        };
        let proved = if self.sense == Sense::Least { proved.max(0) } else { proved };
        let bound = from_halves(proved, self.places)?;
        if let Some(stated) = report.bound {
            // A stopped solve may state less than its certificate proves.
            let weaker = |stated| stopped && (stated < proved) == (self.sense == Sense::Least);
            let follows =
                halves(stated, self.places).is_some_and(|stated| stated == proved || weaker(stated));
            require!(follows, "the bound from the {proof} is {bound}, not {stated}");
        }
        let side = if self.sense == Sense::Least { "less" } else { "more" };
        findings.confirm(format!("by the {proof}, no solution is worth {side} than {bound}"));
        let Some(value) = value.filter(|_| !stopped) else { return Ok(()) };
        if let (Status::Approximate(_), Some([above, below])) = (&report.status, self.ratio) {
            let within = multiply(value, below)? <= multiply(proved, above)?;
            require!(within, "the objective is more than {above}/{below} of the bound {bound}");
            findings.confirm(format!("the objective is within {above}/{below} of that"));
        } else {
            require!(
                (value - proved).abs() < self.divisor,
                "the bound {bound} does not prove the solution optimal"
            );
            findings.confirm(match value == proved {
                true => "the solution meets that bound, and so is optimal".into(),
                false => format!(
                    "values are multiples of {}, so it is optimal",
                    from_halves(self.divisor, self.places)?
                ),
            });
        }
        Ok(())
    }
}
