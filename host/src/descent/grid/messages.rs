//! The flow of a grid as the dual of the same terms in a list, which is what a certificate holds.

use std::convert::Infallible;

use lconvex_sdk::{Cost, GridProblem, Message, TermId};

use super::state::Grid;

impl Grid<'_, '_> {
    pub(super) fn messages(&self) -> Vec<Message> {
        let (objective, offsets, mut messages) = (self.objective, self.problem.offsets(), Vec::new());
        let may_move =
            |v: usize| (self.range[0]..=self.range[1]).contains(&(i64::from(self.point[v]) + self.length()));
        let mut term = objective.count(objective.anchors.as_slice(), usize::MAX) as TermId;
        let Ok(()) = objective.try_for_terms(&objective.links, |first, index, _| {
            let (pair, second) = (index * self.point.len() + first, first + offsets[index] as usize);
            let flow = GridProblem::carried(self.flows[pair], self.problem.capacities()[pair]);
            // A term with one variable that can move hands it its whole cost, which is no less than the flow.
            if flow != 0 && may_move(first) && may_move(second) {
                let message =
                    |(variable, amount)| Message { term, variable, label: 1, amount: Cost::from(amount) };
                messages.extend([(first as u32, flow), (second as u32, -flow)].map(message));
            }
            term += 1;
            Ok::<_, Infallible>(())
        });
        messages
    }
}
