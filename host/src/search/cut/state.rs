//! A multiway cut as a Potts model, whose labels are the terminals.
//!
//! To cut edges, each node takes a label and each edge is a factor. To cut nodes it is the other way round: a node
//! is cut unless all its edges have one label.

use std::sync::Arc;

use lconvex_sdk::{Decimal, Error, Result};

use crate::model::{EdgeId, Kind, Network, Node};
use crate::reductions::network::{Adjacency, Parts};
use crate::report::{Answer, Link, Solution};
use crate::search::factors::{
    Factor, FactorGraph, Form, Label, Labels, Scope, Variable, divisor, merge_dominated,
};

pub(super) struct Cut<'n> {
    network: &'n Network,
    cuts_nodes: bool,
    /// For each edge, or each node, that can be cut: the variables that it joins. Terminals join none.
    scopes: Vec<Scope>,
    /// For each node, or each edge, the terminal that it must go with.
    terminals: Vec<Option<Label>>,
    /// Of what is left after merging.
    pub graph: FactorGraph<'static>,
    pub merges: Vec<[u32; 2]>,
    /// The greatest common divisor of all capacities.
    pub step: i128,
}

impl<'n> Cut<'n> {
    /// There must be a finite cut.
    pub fn new(kind: Kind, network: &'n Network) -> Result<Self> {
        let terminal = |node: Node| network.terminal_at[node].map(|terminal| terminal.0);
        let (mut scopes, terminals): (Vec<Scope>, Vec<_>) = if kind.limits_nodes() {
            let adjacency = Adjacency::of(network);
            let edges = |node| {
                adjacency.around(node).iter().filter(move |_| !network.is_terminal(node)).map(|arc| arc.0.0)
            };
            let terminals = network.edges.iter().map(|edge| terminal(edge.u).or(terminal(edge.v)));
            (network.nodes().map(|node| edges(node).collect()).collect(), terminals.collect())
        } else {
            let ends = network.edges.iter().map(|edge| Scope::from_slice(&[edge.u.0, edge.v.0]));
            (ends.collect(), network.nodes().map(terminal).collect())
        };
        scopes.iter_mut().for_each(|scope| {
            scope.sort_unstable();
            scope.dedup();
        });
        let (graph, merges) = (FactorGraph::new(Vec::new(), Vec::new(), 0, None)?, Vec::new());
        let mut cut =
            Self { network, cuts_nodes: kind.limits_nodes(), scopes, terminals, graph, merges, step: 0 };
        let finite = (0..cut.scopes.len()).flat_map(|index| cut.capacity(index));
        let (step, total) = (divisor(finite.clone()), finite.sum::<i128>());
        cut.step = step.max(1);
        let unlimited = total.checked_add(cut.step).ok_or_else(Error::overflow)?;
        let mut factors = Vec::from_iter((0..).zip(&cut.scopes).filter_map(|(id, scope)| {
            let weight = cut.capacity(id as usize).unwrap_or(unlimited);
            (weight > 0 && scope.len() > 1).then(|| Factor {
                id,
                scope: scope.clone(),
                weight,
                form: Form::Potts { only: None },
            })
        }));
        if factors.iter().try_fold(0_i128, |sum, factor| sum.checked_add(factor.weight)).is_none() {
            return Err(Error::overflow());
        }
        cut.merges =
            merge_dominated(&mut factors, &Vec::from_iter(cut.terminals.iter().map(Option::is_none)));
        cut.graph = FactorGraph::new(cut.variables_of(&mut factors), factors, 0, None)?;
        // The divisor of all capacities is what the relaxation's bound is rounded by.
        cut.graph.step = cut.step;
        Ok(cut)
    }

    fn capacity(&self, index: usize) -> Option<i128> {
        match self.cuts_nodes {
            true if self.network.terminal_at[index].is_some() => Some(0),
            true => self.network.node_capacities[index],
            false => self.network.edges[index].capacity,
        }
    }

    /// The variables that are in some factor. The scopes are renumbered to match.
    fn variables_of(&self, factors: &mut [Factor]) -> Vec<Variable> {
        let mut indices = vec![None; self.terminals.len()];
        factors.iter().flat_map(|factor| &factor.scope).for_each(|&end| indices[end as usize] = Some(0));
        let all = Labels::from_iter(0..self.network.terminals.len() as Label);
        let (zeros, zero, mut variables) =
            (Arc::<[i128]>::from(vec![0; all.len()]), Arc::<[i128]>::from([0]), Vec::new());
        for (id, index) in (0..).zip(&mut indices).filter_map(|(id, index)| Some((id, index.as_mut()?))) {
            let (labels, costs) = match self.terminals[id as usize] {
                Some(terminal) => (Labels::from([terminal]), zero.clone()),
                None => (all.clone(), zeros.clone()),
            };
            *index = variables.len() as u32;
            variables.push(Variable { id, slot: *index, labels, costs });
        }
        factors
            .iter_mut()
            .flat_map(|factor| &mut factor.scope)
            .for_each(|end| *end = indices[*end as usize].unwrap_or(0));
        variables
    }

    /// A label for each variable of the graph, under which no more is cut than in this solution.
    pub fn labels(&self, solution: &Solution) -> Vec<Label> {
        let mut is_cut = vec![false; self.scopes.len()];
        match solution {
            Solution::CutEdges(links) => links.iter().for_each(|link| is_cut[link.edge as usize] = true),
            Solution::CutNodes(nodes) => {
                nodes.iter().flat_map(|name| self.network.find(name)).for_each(|node| is_cut[node] = true)
            }
            _ => {}
        }
        let mut parts = Parts::new(self.terminals.clone());
        for (scope, _) in self.scopes.iter().zip(is_cut).filter(|(_, is_cut)| !is_cut) {
            parts.try_join(scope.iter().copied());
        }
        self.graph.variables.iter().map(|variable| parts.terminal(variable.id).unwrap_or(0)).collect()
    }

    /// The cut of a labeling, less all that can be put back, with its value.
    pub fn answer(&self, labels: &[Label]) -> (i128, Answer) {
        let mut all = Vec::from_iter(self.terminals.iter().map(|terminal| terminal.unwrap_or(0)));
        self.graph
            .variables
            .iter()
            .zip(labels)
            .for_each(|(variable, &label)| all[variable.id as usize] = label);
        self.merges
            .iter()
            .rev()
            .for_each(|&[variable, leader]| all[variable as usize] = all[leader as usize]);
        let is_cut = |&index: &usize| {
            self.scopes[index].iter().any(|&end| all[end as usize] != all[self.scopes[index][0] as usize])
        };
        let (mut cut, kept): (Vec<_>, Vec<_>) = (0..self.scopes.len()).partition(is_cut);
        cut.sort_by_key(|&index| self.capacity(index).map(|capacity| -capacity));
        let mut parts = Parts::new(self.terminals.clone());
        cut = kept
            .into_iter()
            .chain(cut)
            .filter(|&index| !parts.try_join(self.scopes[index].iter().copied()))
            .collect();
        cut.sort_unstable();
        let (value, cut) = (
            cut.iter().flat_map(|&index| self.capacity(index)).sum(),
            cut.into_iter().map(|index| index as u32),
        );
        let solution = match self.cuts_nodes {
            true => Solution::CutNodes(cut.map(|node| self.network.name(Node(node))).collect()),
            false => Solution::CutEdges(cut.map(|edge| Link::of(self.network, EdgeId(edge))).collect()),
        };
        (value, Answer { objective: Decimal::new(value, self.network.capacity_places), solution })
    }
}
