//! Times the max-flow kernel alone. `max_flow FILE` prints the value of the flow and the seconds it took.
//!
//! The file holds integers: the numbers of nodes and of arcs; each node's excess, which is its capacity from
//! the source less its capacity to the sink; and each arc's tail, head, forward and backward capacity.
//! Nodes are numbered from 0.

use std::error::Error;
use std::time::Instant;
use std::{env, fs};

use lconvex_flow::{Forest, Network, NodeId};
use lconvex_sdk::Control;

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("usage: max_flow FILE")?;
    let mut network = read(&fs::read_to_string(path)?)?;
    let supplied = supply(&network);

    let started = Instant::now();
    Forest::default().max_flow(&mut network, &mut (), &Control::default())?;
    let seconds = started.elapsed().as_secs_f64();

    println!("{} {seconds}", supplied - supply(&network));
    Ok(())
}

fn read(text: &str) -> Result<Network<i64>, Box<dyn Error>> {
    // Sums of 32-bit numbers cannot overflow the network's 64 bits.
    let numbers: Vec<i32> = text.split_ascii_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let (&[nodes, arcs], rest) = numbers.split_first_chunk().ok_or("the file lacks its two counts")?;
    let (excesses, rest) = rest.split_at_checked(nodes.try_into()?).ok_or("a node lacks its excess")?;
    if rest.len() != 4 * usize::try_from(arcs)? {
        return Err(format!("expected {arcs} arcs of four numbers each").into());
    }

    let mut network = Network::with_nodes(excesses.len());
    network.reserve_arcs(rest.len() / 4);
    for (node, &excess) in (0..).zip(excesses) {
        network.add_excess(node, excess.into());
    }
    for &[tail, head, forward, backward] in rest.as_chunks().0 {
        if tail == head
            || [tail, head].iter().any(|end| !(0..nodes).contains(end))
            || forward.min(backward) < 0
        {
            return Err(format!("arc {tail} {head} needs two distinct nodes and no negative capacity").into());
        }
        network.add_arc([tail as NodeId, head as NodeId], [forward.into(), backward.into()], 0);
    }
    Ok(network)
}

/// The excess that has not reached a deficit.
fn supply(network: &Network<i64>) -> i64 {
    (0..network.node_count() as NodeId).map(|node| network.excess(node).max(0)).sum()
}
