//! The block of a node whose capacity b is shared by flows from several directions.
//!
//! Each direction, or *port*, has an entry node, into which flow y comes, and an exit node, out of which flow
//! z goes. The bases are the flows with y, z ≤ b at each port, Σy = Σz = T ≤ 2b, and y + z ≤ T at each port,
//! which says that no flow turns back. When the ball's radius is positive the node is *saturated*: T = 2b.
//!
//! With Y the ports whose entry is in a set and W those whose exit is not, these are the bases of
//! b × (min(2, |Y|) + min(2, |W|) − 2) if saturated. Otherwise they are those of b × min(2, |Y|, |W|),
//! lowered to 0 where Y and W are the same single port.
//!
//! Invariant: the flows are a base. Complexity: an exchange capacity has a closed form, which takes O(1), or
//! O(ports) from an exit back to an entry.
//!
//! Source: Hirai's survey, §3.2, which leaves the function for three ports to its references.

use smallvec::SmallVec;

use crate::{ArcId, Capacity, Network, NodeId};

/// One direction of a [`Ball`].
#[derive(Clone, Copy, Debug)]
pub struct BallPort<C> {
    /// The owner's name for the direction.
    pub direction: u32,
    /// The entry node and the exit node.
    pub nodes: [NodeId; 2],
    /// The flow through the entry and through the exit.
    pub flows: [C; 2],
}

/// The flow that bypasses a port, and that port's index.
type Tightest<C> = [(C, usize); 3];

const ENTRY: usize = 0;
const EXIT: usize = 1;

/// A base of the block. Its nodes are numbered as *elements* of the ground set: twice the port's
/// index, plus 1 for an exit.
#[derive(Clone, Debug, Default)]
pub struct Ball<C> {
    /// Nearly all balls have two.
    ports: SmallVec<[BallPort<C>; 2]>,
    capacity: C,
    saturated: bool,
    total: C,
    /// With two ports and no saturation the block is just an arc each way, which is much faster to search.
    arcs: Option<[ArcId; 2]>,
}

impl<C: Capacity> Ball<C> {
    const NO_PORTS: Tightest<C> = [(C::MAX, usize::MAX); 3];

    /// Its ports, in the order of adding.
    pub fn ports(&self) -> &[BallPort<C>] {
        &self.ports
    }

    /// Whether it needs exchanges. With two ports, arcs do the same.
    #[inline]
    pub fn is_block(&self) -> bool {
        self.ports.len() > 2
    }

    /// Whether all of its capacity must be used.
    pub fn is_saturated(&self) -> bool {
        self.saturated
    }

    /// Turns the flow on the ball's own arcs into a base, so that it can be sent back by exchanges.
    pub fn detach(&mut self, network: &Network<C>) {
        self.saturated = false;
        for (port, arc) in self.arcs.take().into_iter().flatten().enumerate() {
            self.exchange([2 * port, 3 - 2 * port], self.capacity - network.residual(arc));
        }
    }

    /// The entry and the exit of the port in this direction, if there is one.
    #[inline]
    pub fn port(&self, direction: u32) -> Option<[NodeId; 2]> {
        self.ports.iter().find(|port| port.direction == direction).map(|port| port.nodes)
    }

    /// Adds a port that carries nothing, and returns the element of its entry.
    pub fn add_port(&mut self, direction: u32, nodes: [NodeId; 2]) -> usize {
        self.ports.push(BallPort { direction, nodes, flows: [C::ZERO; 2] });
        2 * (self.ports.len() - 1)
    }

    /// Gives the base back to the excesses, and leaves a ball with no ports. Returns those it had.
    pub fn clear(&mut self, network: &mut Network<C>) -> impl Iterator<Item = BallPort<C>> {
        self.configure(network, C::ZERO, false);
        self.ports.drain(..)
    }

    /// Sets the set function, and picks a base of it that takes up as much as it can of the flow that the
    /// arcs bring. A saturated ball needs two ports.
    pub fn configure(&mut self, network: &mut Network<C>, capacity: C, saturated: bool) {
        let wants_arcs = self.ports.len() == 2 && !saturated && capacity > C::ZERO;
        if (capacity, saturated, wants_arcs) == (self.capacity, self.saturated, self.arcs.is_some()) {
            return;
        }
        self.arcs.take().into_iter().flatten().for_each(|arc| _ = network.remove_arc(arc, self.capacity));
        for port in &mut self.ports {
            network.add_excess(port.nodes[ENTRY], port.flows[ENTRY]);
            network.add_excess(port.nodes[EXIT], -port.flows[EXIT]);
            port.flows = [C::ZERO; 2];
        }
        (self.capacity, self.saturated, self.total) = (capacity, false, C::ZERO);
        if wants_arcs {
            let ends = [[0, 3], [2, 1]].map(|elements| elements.map(|element| self.node(element)));
            let arc = |ends: [NodeId; 2]| {
                let flow = network.excess(ends[0]).min(-network.excess(ends[1]));
                network.add_arc(ends, [capacity, C::ZERO], flow)
            };
            self.arcs = Some(ends.map(arc));
            return;
        }
        if saturated && let [first, second] = &mut self.ports[..] {
            // There is only one base.
            for port in [first, second] {
                port.flows = [capacity; 2];
                network.add_excess(port.nodes[ENTRY], -capacity);
                network.add_excess(port.nodes[EXIT], capacity);
            }
            (self.saturated, self.total) = (true, capacity + capacity);
            return;
        }
        // First what both sides ask for; if saturated, then what either does, and then any flow at all.
        self.fill(network, C::min);
        if saturated {
            self.fill(network, C::max);
            self.fill(network, |_, _| capacity);
        }
        self.saturated = saturated;
    }

    /// Sends from entries to exits what `wanted` makes of their excess and deficit, until nothing more fits.
    fn fill(&mut self, network: &mut Network<C>, wanted: impl Fn(C, C) -> C) {
        let elements = 2 * self.ports.len();
        let mut before = None;
        while self.spare() > C::ZERO && before.replace(self.total) != Some(self.total) {
            for entry in (0..elements).step_by(2) {
                for exit in (1..elements).step_by(2) {
                    let [from, to] = [entry, exit].map(|element| self.node(element));
                    let amount =
                        wanted(network.excess(from), -network.excess(to)).min(self.capacity([entry, exit]));
                    if amount > C::ZERO {
                        self.exchange([entry, exit], amount);
                        network.add_excess(from, -amount);
                        network.add_excess(to, amount);
                    }
                }
            }
        }
    }

    #[inline]
    fn node(&self, element: usize) -> NodeId {
        self.ports[element / 2].nodes[element % 2]
    }

    #[inline]
    fn spare(&self) -> C {
        self.capacity + self.capacity - self.total
    }

    /// The flow that does not touch a port.
    #[inline]
    fn bypassing(&self, port: &BallPort<C>) -> C {
        self.total - port.flows[ENTRY] - port.flows[EXIT]
    }

    /// The three ports that the least flow bypasses. Whichever two an exchange uses, the tightest of the
    /// others is among them.
    #[inline]
    fn tightest(&self) -> Tightest<C> {
        let mut tightest = Self::NO_PORTS;
        for (index, port) in self.ports.iter().enumerate() {
            if self.bypassing(port) < tightest[2].0 {
                tightest[2] = (self.bypassing(port), index);
                tightest.sort_unstable();
            }
        }
        tightest
    }

    /// The exchange capacity between two different elements.
    pub fn capacity(&self, elements: [usize; 2]) -> C {
        self.capacity_given(elements, || self.tightest())
    }

    /// The most that can be sent back to an entry from the exit of another port, and that exit's element.
    #[inline]
    pub fn best_reverse_exchange(&self, entry: usize) -> Option<(C, usize)> {
        if let [_, _] = self.ports[..] {
            let exit = 3 - entry;
            return Some((self.capacity_given([exit, entry], || Self::NO_PORTS), exit));
        }
        let tightest = self.tightest();
        let exits = (1..2 * self.ports.len()).step_by(2).filter(|&exit| exit != entry + 1);
        exits.map(|exit| (self.capacity_given([exit, entry], || tightest), exit)).max()
    }

    #[inline]
    fn capacity_given(&self, [from, to]: [usize; 2], tightest: impl FnOnce() -> Tightest<C>) -> C {
        let (first, second) = (&self.ports[from / 2], &self.ports[to / 2]);
        let room = |port: &BallPort<C>, side: usize| self.capacity - port.flows[side];
        match (from % 2, to % 2) {
            (ENTRY, EXIT) => {
                let through = room(first, ENTRY).min(room(second, EXIT)).min(self.spare());
                if from / 2 == to / 2 { through.min(self.bypassing(first)) } else { through }
            }
            (ENTRY, _) => room(first, ENTRY).min(second.flows[ENTRY]).min(self.bypassing(first)),
            (_, EXIT) => first.flows[EXIT].min(room(second, EXIT)).min(self.bypassing(second)),
            _ if self.saturated => C::ZERO,
            _ => {
                let others =
                    tightest().into_iter().filter(|&(_, index)| index != from / 2 && index != to / 2);
                let through = first.flows[EXIT].min(second.flows[ENTRY]);
                others.map(|(bypassing, _)| bypassing).fold(through, C::min)
            }
        }
    }

    /// Names each node that flow can get to from an element, other than by the ball's own arcs.
    #[inline]
    pub fn exchange_arcs(&self, from: usize, mut visit: impl FnMut(NodeId)) {
        let flow = self.ports[from / 2].flows[from % 2];
        if self.is_block() && flow != if from % 2 == ENTRY { self.capacity } else { C::ZERO } {
            let tightest = if from % 2 == EXIT { self.tightest() } else { Self::NO_PORTS };
            let open = (0..2 * self.ports.len())
                .filter(|&to| to != from && self.capacity_given([from, to], || tightest) > C::ZERO);
            open.for_each(|to| visit(self.node(to)));
        }
    }

    /// Lets `amount` in at one element and out at another.
    #[inline]
    pub fn exchange(&mut self, [from, to]: [usize; 2], amount: C) {
        for (element, amount) in [(from, amount), (to, -amount)] {
            if element % 2 == ENTRY {
                self.ports[element / 2].flows[ENTRY] += amount;
                self.total += amount;
            } else {
                self.ports[element / 2].flows[EXIT] -= amount;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// h(X) − x(X), straight from the definition; bit p of `set` is element p.
    fn slack(ball: &Ball<i64>, set: usize) -> i64 {
        let ports = 0..ball.ports.len();
        let y: Vec<usize> = ports.clone().filter(|port| set >> (2 * port) & 1 == 1).collect();
        let w: Vec<usize> = ports.clone().filter(|port| set >> (2 * port + 1) & 1 == 0).collect();
        let units = match ball.saturated {
            true => (y.len().min(2) + w.len().min(2)) as i64 - 2,
            false if y.len() == 1 && y == w => 0,
            false => y.len().min(w.len()).min(2) as i64,
        };
        let entering: i64 = y.iter().map(|&port| ball.ports[port].flows[ENTRY]).sum();
        let leaving: i64 =
            ports.filter(|port| !w.contains(port)).map(|port| ball.ports[port].flows[EXIT]).sum();
        ball.capacity * units - entering + leaving
    }

    #[test]
    fn exchange_capacities_equal_their_definition() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..150 {
            let elements = 2 * random.usize(2..5);
            let (mut network, mut ball) = (Network::with_nodes(elements), Ball::default());
            for entry in (0..elements as u32).step_by(2) {
                ball.add_port(entry, [entry, entry + 1]);
                network.add_excess(entry, random.i64(0..5));
                network.add_excess(entry + 1, -random.i64(0..5));
            }
            ball.configure(&mut network, random.i64(0..6), random.bool());
            if ball.arcs.is_some() {
                ball.detach(&network);
            }
            for _ in 0..30 {
                assert!((0..1 << elements).all(|set| slack(&ball, set) >= 0));
                assert_eq!(slack(&ball, (1 << elements) - 1), 0);
                let from = random.usize(..elements);
                let to = (from + random.usize(1..elements)) % elements;
                let separating = (0..1 << elements).filter(|set| set >> from & 1 == 1 && set >> to & 1 == 0);
                let capacity = separating.map(|set| slack(&ball, set)).min().unwrap();
                assert_eq!(ball.capacity([from, to]), capacity, "{ball:?} from {from} to {to}");
                ball.exchange([from, to], random.i64(0..=capacity));
            }
        }
    }
}
