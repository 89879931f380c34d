//! That giving some variables one label never raises a labeling's value, shown by a flow.
//!
//! Call the variables that change B. Each gains at least the cost of its cheapest other label less that of the new
//! one, which is its supply. A Potts factor that lies wholly among those that will have the label gains its weight if
//! it joined B to the others. Any other Potts factor may lose its weight, but only if B holds all its members among
//! them, so that is its demand from those members. If a flow meets all demands, the gains cover the losses for every B.

use lconvex_sdk::{Cost, Result};
use rustc_hash::FxHashMap;

use super::factors::{Factor, Form, Model, least, zeros};
use crate::model::{EdgeId, Node};
use crate::verify::exact::{add, or_fault, require};
use crate::verify::flow::max_flow;

const SOURCE: Node = Node(0);
const SINK: Node = Node(1);

#[derive(Default)]
struct Arcs {
    incident: Vec<Vec<(EdgeId, Node)>>,
    /// The tail and the capacity of each.
    arcs: Vec<(Node, Option<i128>)>,
    demand: i128,
}

impl Arcs {
    fn node(&mut self) -> Node {
        self.incident.push(Vec::new());
        Node(self.incident.len() as u32 - 1)
    }

    fn arc(&mut self, tail: Node, head: Node, capacity: Option<i128>) {
        self.incident[tail].push((EdgeId(self.arcs.len() as u32), head));
        self.incident[head].push((EdgeId(self.arcs.len() as u32), tail));
        self.arcs.push((tail, capacity));
    }

    fn demand(&mut self, node: Node, amount: i128) -> Result<()> {
        self.arc(node, SINK, Some(amount));
        add(self.demand, amount).map(|demand| self.demand = demand)
    }
}

pub(super) fn require_persistent<'a>(
    model: &Model,
    factors: &[(u32, &Factor)],
    labels: impl Fn(u32) -> &'a [u32],
    label: u32,
    variables: &[u32],
) -> Result<()> {
    let mut arcs = Arcs { incident: vec![Vec::new(); 2], ..Arcs::default() };
    let free = variables.iter().copied().filter(|&variable| labels(variable).len() > 1);
    let mut members =
        FxHashMap::from_iter(free.map(|at| (at, (arcs.node(), model.costs_of(at, labels(at))))));
    for &(term, factor) in factors {
        let inside = Vec::from_iter(factor.scope.iter().filter_map(|end| Some(members.get(end)?.0)));
        if inside.is_empty() {
            continue;
        }
        let lists = Vec::from_iter(factor.scope.iter().map(|&end| labels(end)));
        if let [only] = Vec::from_iter((0..lists.len()).filter(|&end| lists[end].len() > 1))[..] {
            let costs = members.get_mut(&factor.scope[only]).into_iter().flat_map(|member| &mut member.1);
            for (cost, more) in costs.zip(model.least(factor, &lists, &zeros(&lists), only, 1)?) {
                *cost = cost.plus(more)?;
            }
            continue;
        }
        require!(matches!(factor.form, Form::Potts), "term {term} is no Potts factor");
        let settled = lists.iter().filter(|list| **list == [label]).count();
        let is_inner = inside.len() + settled == lists.len();
        let can_agree =
            lists[0].iter().any(|common| lists.iter().all(|list| list.binary_search(common).is_ok()));
        if !can_agree || (settled > 0 && !is_inner) {
            continue;
        }
        let entrance = arcs.node();
        inside
            .iter()
            .chain((settled > 0).then_some(&SOURCE))
            .for_each(|&node| arcs.arc(node, entrance, None));
        if is_inner {
            let exit = arcs.node();
            arcs.arc(entrance, exit, Some(factor.weight));
            inside.iter().for_each(|&node| arcs.arc(exit, node, None));
        } else {
            arcs.demand(entrance, factor.weight)?;
        }
    }
    for (variable, (node, mut costs)) in members {
        let own = std::mem::replace(
            &mut costs[labels(variable).partition_point(|&other| other < label)],
            Cost::INFINITE,
        );
        match least(&costs)
            .minus(or_fault!(own.finite(), "variable {variable} cannot take the label"))?
            .finite()
        {
            Some(loss @ ..0) => arcs.demand(node, -loss)?,
            gain => arcs.arc(SOURCE, node, gain),
        }
    }
    let is_tail = |node: Node, arc: EdgeId| arcs.arcs[arc].0 == node;
    let capacity = |node: Node, arc: EdgeId| if is_tail(node, arc) { arcs.arcs[arc].1 } else { Some(0) };
    let flow = max_flow(&arcs.incident, SOURCE, |node| node == SINK, is_tail, capacity);
    require!(flow == Some(arcs.demand), "its variables may lose by taking label {label}");
    Ok(())
}
