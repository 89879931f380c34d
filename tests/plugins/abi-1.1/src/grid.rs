//! Edmonds and Karp. It reads a grid's arrays itself, so it pins their meaning as well as their layout.

use super::GridProblem;

/// Sends flow along one shortest path, if there is one. Otherwise `reached` is the least minimum cut.
pub fn augment(problem: &GridProblem, flows: &mut [i64], reached: &mut [bool]) -> bool {
    let (count, mut arcs) = (problem.costs.len(), vec![Vec::new(); reached.len()]);
    let mut excesses: Vec<i64> = problem.costs.iter().map(|cost| -cost).collect();
    for (pair, (flow, &[forward, backward])) in flows.iter_mut().zip(&problem.capacities).enumerate() {
        let (first, second) = (pair % count, pair % count + problem.offsets[pair / count] as usize);
        *flow = (*flow).clamp(-backward, forward);
        if second < count {
            (excesses[first], excesses[second]) = (excesses[first] - *flow, excesses[second] + *flow);
            arcs[first].push((second, pair, 1, forward - *flow));
            arcs[second].push((first, pair, -1, backward + *flow));
        }
    }
    reached.iter_mut().zip(&excesses).for_each(|(reached, &excess)| *reached = excess > 0);
    let sources = (0..count).filter(|&node| reached[node]).map(|node| (node, excesses[node], Vec::new()));
    let mut queue = std::collections::VecDeque::from_iter(sources);
    while let Some((node, amount, path)) = queue.pop_front() {
        if excesses[node] < 0 {
            path.into_iter()
                .for_each(|(pair, sign): (usize, i64)| flows[pair] += sign * amount.min(-excesses[node]));
            return true;
        }
        for &(next, pair, sign, room) in &arcs[node] {
            if room > 0 && !std::mem::replace(&mut reached[next], true) {
                queue.push_back((next, amount.min(room), [&path[..], &[(pair, sign)]].concat()));
            }
        }
    }
    false
}
