//! Brute force. It reads a local problem's arrays itself, so it pins their meaning as well as their layout.

use abi_stable::sabi_trait::TD_Opaque;

use super::*;

const STILL: u32 = u32::MAX;
const RADIUS: u32 = u32::MAX - 1;

struct BruteForce;

pub extern "C" fn open(_: &Options) -> Reply<MinimizerBox> {
    ROk(MinimizerBox::from_value(BruteForce, TD_Opaque))
}

fn label_count(shape: Shape) -> u32 {
    match shape {
        Shape::Star { rays } => rays + 1,
        Shape::Twisted { first, second } => (first + 1) * (second + 1),
        Shape::General { labels, .. } => labels,
    }
}

fn reach(shape: Shape, Port(port): Port, label: Label) -> i128 {
    let along = |ray| i128::from(ray != 0) * if ray == port { 1 } else { -1 };
    match shape {
        Shape::Star { .. } if port != STILL => along(label),
        Shape::Twisted { second: 2, .. } if port != STILL => {
            let (ray, growth) = (label / 3, [0, -1, 1][label as usize % 3]);
            let halves = if ray != 0 && growth != 0 { 1 } else { 2 };
            if port == RADIUS { growth * halves } else { (along(ray) + growth) * halves / 2 }
        }
        _ => 0,
    }
}

/// `None` is infinite.
fn value(problem: &LocalProblem, term: usize, labels: &[Label]) -> Option<i128> {
    let Record { scope, ports, costs } = problem.records[term];
    let finite = |Cost(cost)| (cost != i128::MAX).then_some(cost);
    let times = |index: usize, count: i128| match costs[index] {
        _ if count == 0 => Some(0),
        NARROW_INFINITY => None,
        SEE_WIDE_COSTS => Some(finite(problem.wide_costs[term][index])? * count),
        narrow => Some(i128::from(narrow) * count),
    };
    let (label, shape) = (|v: Variable| labels[v as usize], |v: Variable| problem.shapes[v as usize]);
    if ports[0].0 == FLAT.0 {
        Some(0)
    } else if ports[0].0 == TIE.0 {
        let [a, b] = scope.map(label);
        times(0, if a == b { 0 } else { i128::from(a != 0) + i128::from(b != 0) })
    } else if ports[0].0 == TABLE.0 {
        let scope = match scope {
            WIDE_SCOPE => &problem.wide_scopes[term][..],
            [u, v] => &scope[..1 + usize::from(u != v)],
        };
        let index = scope.iter().fold(0, |index, &v| index * label_count(shape(v)) + label(v));
        finite(problem.tables[term][index as usize])
    } else {
        let sum: i128 = (0..2).map(|end| reach(shape(scope[end]), ports[end], label(scope[end]))).sum();
        times(usize::from(sum < 0), sum.abs())
    }
}

impl MinimizerObject for BruteForce {
    fn minimize(&mut self, problem: &LocalProblem, _: &Control<'_>) -> Reply<RVec<Move>> {
        let mut labels = vec![0; problem.shapes.len()];
        let mut best = (0, labels.clone());
        while let Some(wheel) = (0..labels.len()).find(|&v| labels[v] + 1 < label_count(problem.shapes[v])) {
            labels[..wheel].fill(0);
            labels[wheel] += 1;
            let total: Option<i128> =
                (0..problem.records.len()).map(|term| value(problem, term, &labels)).sum();
            if let Some(total) = total.filter(|&total| total < best.0) {
                best = (total, labels.clone());
            }
        }
        ROk((0..).zip(best.1).map(|(variable, label)| Move { variable, label }).collect())
    }

    fn proof_denominator(&self) -> Reply<ROption<u64>> {
        ROk(RNone)
    }

    fn messages(&self, _: &LocalProblem, _: TermId, _: TermId) -> Reply<RVec<Message>> {
        ROk(RVec::new())
    }

    appended!(MinimizerObject);
}
