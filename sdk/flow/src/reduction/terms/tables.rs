//! Terms that are given by their values: arcs for two variables that can move, a block for more.

use lconvex_sdk::{Error, Label, LocalProblem, Result, Shape, TermId, Variable};

use super::{Form, Terms};
use crate::reduction::Blocks;
use crate::reduction::gadget::Gadget;
use crate::reduction::nodes::Nodes;
use crate::set_function::{MAX_ELEMENTS, SetFunction};
use crate::{Capacity, Network, NodeId};

impl<C: Capacity> Terms<C> {
    #[inline(never)]
    pub(super) fn install_table(
        &mut self,
        nodes: &mut Nodes<C>,
        network: &mut Network<C>,
        problem: &LocalProblem,
        term: TermId,
    ) -> Result<()> {
        let mut movable: Vec<(Variable, u32)> = Vec::new();
        for &variable in problem.scope(term) {
            match nodes.shape(variable) {
                Shape::FIXED => {}
                Shape::Star { rays } => movable.push((variable, rays)),
                _ => {
                    return Err(Error::declined(
                        "a term on a ball is neither a gap nor a cost of its radius",
                    ));
                }
            }
        }
        // Fixed variables have one label, so leaving them out does not move an entry.
        let values: Vec<Option<C>> =
            problem.table(term)?.into_iter().map(|value| value.finite().map(C::narrow)).collect();
        if movable.len() > 2 {
            return self.install_set_function(nodes, network, term, &movable, &values);
        }
        let rays = [0, 1].map(|place| movable.get(place).map_or(0, |&(_, rays)| rays));
        let gadget =
            Gadget::new(rays, |[a, b]| values[(a * (rays[1] + 1) + b) as usize], self.budget.infinity())?;
        let mut node = |network: &mut Network<C>, (place, label): (usize, Label)| {
            nodes.of_label(network, movable[place].0, label)
        };
        let charges: Vec<(NodeId, C)> =
            gadget.charges.into_iter().map(|(choice, amount)| (node(network, choice), amount)).collect();
        charges.iter().for_each(|&(node, amount)| network.add_excess(node, -amount));
        for (choices, capacity) in gadget.arcs {
            let ends = choices.map(|choice| node(network, choice));
            self.add_arc(network, term, ends, [capacity, C::ZERO], None);
        }
        self.table_charges.insert(term, charges);
        self.installed[term as usize].form = Form::Table;
        Ok(())
    }

    fn install_set_function(
        &mut self,
        nodes: &mut Nodes<C>,
        network: &mut Network<C>,
        term: TermId,
        movable: &[(Variable, u32)],
        values: &[Option<C>],
    ) -> Result<()> {
        let obstacle = match movable.len() {
            _ if self.blocks == Blocks::Forbidden => Some("an arc joins only two".to_owned()),
            _ if movable.iter().any(|&(_, rays)| rays > 1) => {
                Some("some have more than two labels".to_owned())
            }
            count => (count > MAX_ELEMENTS).then(|| format!("the limit is {MAX_ELEMENTS}")),
        };
        if let Some(obstacle) = obstacle {
            return Err(Error::declined(format_args!(
                "a table has {} variables that can move, and {obstacle}",
                movable.len()
            )));
        }
        // The last variable is the lowest bit of an entry's index.
        let members =
            movable.iter().rev().map(|&(variable, _)| nodes.of_label(network, variable, 1)).collect();
        let function = SetFunction::new(members, values, self.budget.infinity())?;
        function
            .nodes
            .iter()
            .zip(&function.base)
            .for_each(|(&node, &amount)| network.add_excess(node, -amount));
        self.set_functions.insert(term, function);
        self.installed[term as usize].form = Form::SetFunction;
        Ok(())
    }

    #[inline]
    pub fn set_functions_of(&self, variable: Variable) -> impl Iterator<Item = (TermId, &SetFunction<C>)> {
        let terms = if self.set_functions.is_empty() { &[] } else { self.incident.row(variable) };
        terms.iter().filter_map(|term| Some((*term, self.set_functions.get(term)?)))
    }

    #[inline]
    pub fn has_set_functions(&self) -> bool {
        !self.set_functions.is_empty()
    }

    pub fn set_function(&self, term: TermId) -> &SetFunction<C> {
        &self.set_functions[&term]
    }

    pub fn set_function_mut(&mut self, term: TermId) -> &mut SetFunction<C> {
        self.set_functions.get_mut(&term).expect("the search names only blocks that it was shown")
    }
}
