use fastrand::Rng;
use lconvex_sdk::{Control, Result};

use super::{BlockId, ExchangeSearch, Exchanges, PushRelabel};
use crate::set_function::SetFunction;
use crate::{LazyArcs, Network, NodeId};

const NODES: u32 = 9;

impl LazyArcs<i64> for Vec<SetFunction<i64>> {
    fn expand(&mut self, _: &mut Network<i64>, _: NodeId) -> bool {
        true
    }
}

impl Exchanges<i64> for Vec<SetFunction<i64>> {
    fn is_in_block(&self, _: NodeId) -> bool {
        true
    }

    fn exchange_arcs(&self, node: NodeId, except: Option<BlockId>, mut visit: impl FnMut(BlockId, NodeId)) {
        for (block, function) in (0..).zip(self).filter(|&(block, _)| Some(block) != except) {
            function.exchange_arcs(node, |head| visit(block, head));
        }
    }

    fn capacity(&self, block: BlockId, ends: [NodeId; 2]) -> i64 {
        self[block as usize].capacity(ends)
    }

    fn exchange(&mut self, block: BlockId, ends: [NodeId; 2], amount: i64) {
        self[block as usize].exchange(ends, amount);
    }
}

/// Numbers of every size up to a million.
fn amount(rng: &mut Rng) -> i64 {
    let bits = rng.u32(..20);
    rng.i64(..).rem_euclid(2 << bits)
}

#[test]
fn searches_and_pushes_both_find_the_least_minimizer() -> Result<()> {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let (mut network, mut blocks) = (Network::with_nodes(NODES as usize), Vec::new());
        let mut values = vec![0; 1 << NODES];
        let mut add =
            |term: &dyn Fn(usize) -> i64| (0..).zip(&mut values).for_each(|(set, sum)| *sum += term(set));
        let holds = |set: usize, node: NodeId| (set >> node & 1) as i64;
        for tail in 0..NODES {
            let (head, capacity) = ((tail + rng.u32(1..NODES)) % NODES, amount(&mut rng));
            let excess = amount(&mut rng) - amount(&mut rng);
            network.add_arc([tail, head], [capacity, 0], 0);
            network.add_excess(tail, excess);
            add(&|set| holds(set, tail) * (capacity * (1 - holds(set, head)) - excess));
        }
        for _ in 0..4 {
            // A concave function of how many of four nodes a set holds.
            let (nodes, weight) = (rng.choose_multiple(0..NODES, 4), amount(&mut rng));
            let concave = |count: i64| weight * count * (4 - count);
            add(&|set| concave(nodes.iter().map(|&node| holds(set, node)).sum()));
            let table: Vec<_> = (0..16_u32).map(|set| Some(concave(set.count_ones().into()))).collect();
            let block = SetFunction::new(nodes, &table, 1 << 40)?;
            block.nodes.iter().zip(&block.base).for_each(|(&node, &base)| network.add_excess(node, -base));
            blocks.push(block);
        }
        let least = (0..values.len()).min_by_key(|&set| (values[set], set));

        let control = Control::default();
        for pushes in [false, true] {
            let (mut network, mut blocks) = (network.clone(), blocks.clone());
            if pushes {
                PushRelabel::run(&mut network, &mut blocks, &Vec::from_iter(0..NODES), &control)?;
                let stranded: i64 = (0..NODES).map(|node| network.excess(node).max(0)).sum();
                assert_eq!(Some(-stranded), least.map(|set| values[set]));
            }
            let mut search = ExchangeSearch::default();
            let cut = search.max_flow(&mut network, &mut blocks, &control)?;
            assert_eq!(Some(cut.iter().map(|&node| 1 << node).sum()), least);
        }
    }
    Ok(())
}
