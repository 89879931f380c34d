//! Raises the bound by block-coordinate ascent, and reads a labeling off the messages.
//!
//! Problem: a good bound in few passes. A pass visits the variables in order, and then backwards. Each collects the
//! min-marginals of the factors behind it, and shares its belief among the factors ahead.
//! Invariant: the bound never falls. The ascent may stall short of the LP's optimum, and on a cut it soon does.
//! Complexity: one min-marginal for each end of a factor, or two in the middle of a wide one.
//! Source: Kolmogorov, "A new look at reweighted message passing" (2015).

use lconvex_sdk::{Control, Result};

use super::layout::{Layout, Point};
use super::marginal::{Number, least};
use crate::search::factors::Label;

pub(in crate::search) fn pass_messages(
    layout: &Layout,
    messages: &mut [f64],
    control: &Control,
) -> Result<()> {
    let (count, mut marginal, mut belief) = (layout.graph.variables.len(), Vec::new(), Vec::new());
    let forwards = (0..count).map(|variable| (variable, true));
    for (variable, is_forward) in forwards.chain((0..count).rev().map(|variable| (variable, false))) {
        control.check()?;
        let ends = layout.incidence.row(variable as u32).iter().map(|&end| end as usize);
        let sides = |end: usize| {
            let all = layout.ends_of(layout.ends[end].factor as usize);
            let (earlier, later) = (end > all.start, end + 1 < all.end);
            if is_forward { (earlier, later) } else { (later, earlier) }
        };
        belief.clear();
        belief.extend_from_slice(&layout.costs[layout.labels_of(variable)]);
        let (mut behind, mut ahead) = (0, 0);
        for end in ends.clone() {
            let ((is_behind, is_ahead), range) = (sides(end), layout.ends[end].message.clone());
            (behind, ahead) = (behind + u32::from(is_behind), ahead + u32::from(is_ahead));
            if is_behind {
                layout.min_marginal(end, messages, 1.0, &mut marginal);
                let floor = least(&marginal).lesser(f64::MAX);
                for (amount, &cost) in messages[range.clone()].iter_mut().zip(&marginal) {
                    *amount = -(cost - floor).lesser(layout.ceiling);
                }
            }
            belief.iter_mut().zip(&messages[range]).for_each(|(belief, amount)| *belief -= amount);
        }
        let (floor, share) = (least(&belief), 1.0 / f64::from(behind.max(ahead)));
        for end in ends.filter(|&end| sides(end).1) {
            for (amount, belief) in messages[layout.ends[end].message.clone()].iter_mut().zip(&belief) {
                *amount += share * (belief - floor);
            }
        }
    }
    Ok(())
}

/// Gives each variable in turn its best label, given those before it and the messages of the rest.
pub(in crate::search) fn decode(layout: &Layout, point: &Point) -> Vec<Label> {
    let (mut messages, mut marginal, mut costs) = (point.messages.clone(), Vec::new(), Vec::new());
    layout.add_rebates(&mut messages, &point.cycles, |multiplier| multiplier);
    let mut labels = Vec::with_capacity(layout.graph.variables.len());
    for (index, variable) in layout.graph.variables.iter().enumerate() {
        let ends =
            layout.incidence.row(index as u32).iter().map(|&end| (end as usize, &layout.ends[end as usize]));
        costs.clear();
        costs.extend_from_slice(&layout.costs[layout.labels_of(index)]);
        for (number, end) in ends.clone() {
            if number == layout.ends_of(end.factor as usize).start {
                costs
                    .iter_mut()
                    .zip(&messages[end.message.clone()])
                    .for_each(|(cost, amount)| *cost -= amount);
            } else {
                layout.min_marginal(number, &messages, 1.0, &mut marginal);
                costs
                    .iter_mut()
                    .zip(&marginal)
                    .for_each(|(cost, more)| *cost += more.lesser(4.0 * layout.ceiling));
            }
        }
        let floor = least(&costs);
        let chosen = costs.iter().position(|&cost| cost == floor).unwrap_or(0);
        for (_, end) in ends {
            messages[end.message.clone()].fill(f64::INFINITY);
            messages[end.message.start + chosen] = 0.0;
        }
        labels.push(variable.labels[chosen]);
    }
    labels
}
