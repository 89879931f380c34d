//! A network with its numbers as given, until their common units are known.

use std::fmt::Display;

use lconvex_sdk::{Decimal, Error, Result};

use super::index::{Node, TerminalId};
use super::kind::{Input, Kind};
use super::network::{Edge, Network, Terminal};
use super::number::{Number, finite, not_negative};
use super::problem::{Data, Problem};
use super::rounding::places_that_fit;
use super::width::{Headroom, Magnitude, fits, units};

/// No kind needs more headroom than this and the square of the network's size.
const AMPLE_HEADROOM_BITS: u32 = 16;

/// Builds the [`Problem`] of a multiflow, a cut or a backup network.
///
/// Nodes are known by how they print, so the edges of any graph library will do. Edges are undirected, and
/// a result refers to them by the order in which they were added.
///
/// ```
/// use lconvex::model::{Kind, NetworkBuilder};
///
/// let mut network = NetworkBuilder::new(Kind::MultiwayCut)?;
/// for (terminal, capacity) in [("a", 1.5), ("b", 2.0), ("c", f64::INFINITY)] {
///     network.add_edge(terminal, "hub").capacity(capacity)?.add_terminal(terminal)?;
/// }
/// assert_eq!(network.build()?.solve()?.objective(), Some("3.5".parse()?));
/// # Ok::<(), lconvex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NetworkBuilder {
    kind: Kind,
    pub(crate) network: Network,
    costs: Vec<Option<Decimal>>,
    /// Of the edges, or in the node kinds of the nodes. `None` is unlimited.
    capacities: Vec<Option<Decimal>>,
    demands: Vec<Decimal>,
}

impl NetworkBuilder {
    /// An empty network. Fails if the kind is not one of a network.
    pub fn new(kind: Kind) -> Result<Self> {
        let (network, costs, capacities, demands) = Default::default();
        let builder = Self { kind, network, costs, capacities, demands };
        builder.require(kind.is_network(), "network").map(|()| builder)
    }

    /// Adds an edge, and its ends if they are new.
    pub fn add_edge(&mut self, u: impl Display, v: impl Display) -> &mut Self {
        let [u, v] = [self.add_node(&u.to_string()), self.add_node(&v.to_string())];
        self.join(u, v)
    }

    /// Sets the cost of a unit of flow on the latest edge. The kinds with demands need one on every edge.
    pub fn cost(&mut self, cost: impl Number) -> Result<&mut Self> {
        self.require(self.kind.has_costs(), "costs")?;
        *latest(&mut self.costs, "edge")? = Some(finite(not_negative(cost, "cost")?, "cost")?);
        Ok(self)
    }

    /// Sets the capacity of the latest edge. It is unlimited in the kinds with demands, and otherwise 1.
    pub fn capacity(&mut self, capacity: impl Number) -> Result<&mut Self> {
        self.require(!self.kind.limits_nodes(), "capacities on edges")?;
        *latest(&mut self.capacities, "edge")? = self.amount(capacity, "capacity")?;
        Ok(self)
    }

    /// Sets the capacity of a node, in the two node kinds. It is otherwise 1.
    pub fn node_capacity(&mut self, node: impl Display, capacity: impl Number) -> Result<&mut Self> {
        self.require(self.kind.limits_nodes(), "capacities on nodes")?;
        let node = self.find(&node.to_string(), "name")?;
        self.capacities[node] = self.amount(capacity, "capacity")?;
        Ok(self)
    }

    /// Makes a terminal of a node that an edge has named.
    pub fn add_terminal(&mut self, node: impl Display) -> Result<&mut Self> {
        let node = self.find(&node.to_string(), "terminal")?;
        if self.network.is_terminal(node) {
            return Err(Error::invalid(format_args!(
                "the terminal {:?} is listed twice",
                self.network.name(node)
            )));
        }
        self.network.terminal_at[node] = Some(TerminalId(self.demands.len() as u32));
        self.network.terminals.push(Terminal { node, demand: 0 });
        self.demands.push(i128::from(self.kind.has_demands()).into());
        Ok(self)
    }

    /// Sets the demand of the latest terminal, in the kinds with demands. It is otherwise 1.
    pub fn demand(&mut self, demand: impl Number) -> Result<&mut Self> {
        self.require(self.kind.has_demands(), "demands")?;
        *latest(&mut self.demands, "terminal")? = finite(self.amount(demand, "demand")?, "demand")?;
        Ok(self)
    }

    /// The problem. Costs and capacities with too many digits for 128 bits between them are rounded, and the
    /// result has a note of the places. Fails with fewer than two terminals, or if the numbers still do not fit.
    pub fn build(mut self) -> Result<Problem> {
        self.measure();
        let rounding = self.round_to_fit();
        let Self { kind, mut network, costs, capacities, demands } = self;
        if demands.len() < 2 {
            let cause = format_args!("at least two terminals are needed, not {}", demands.len());
            return Err(network.location.invalid(cause));
        }
        if let Some(edge) = costs.iter().position(Option::is_none).filter(|_| kind.has_demands()) {
            return Err(Error::invalid(format_args!("edge {edge} has no cost")));
        }
        if network.magnitudes.iter().any(|&alone| !fits(&[alone], alone.places, 0)) {
            let size = network.node_count() + network.edges.len();
            network.require_headroom(Headroom::of(AMPLE_HEADROOM_BITS + 2 * size.ilog2()))?;
        }
        [network.cost_places, network.capacity_places] = network.magnitudes.map(|numbers| numbers.places);
        for (edge, cost) in network.edges.iter_mut().zip(costs) {
            edge.cost = units(cost.unwrap_or_default(), network.cost_places)?;
        }
        for (terminal, demand) in network.terminals.iter_mut().zip(demands) {
            terminal.demand = units(demand, network.capacity_places)?;
        }
        for (index, capacity) in capacities.into_iter().enumerate() {
            let capacity = capacity.map(|finite| units(finite, network.capacity_places)).transpose()?;
            match kind.limits_nodes() {
                true => network.node_capacities.push(capacity),
                false => network.edges[index].capacity = capacity,
            }
        }
        let notes = network.names.notes("nodes").chain(rounding);
        Ok(Problem::new(kind, Data::Network(network), notes))
    }

    fn measure(&mut self) {
        self.network.magnitudes = [
            Magnitude::of(self.costs.iter().flatten().copied()),
            Magnitude::of(self.capacities.iter().flatten().chain(&self.demands).copied()),
        ];
    }

    /// Returns a note if anything was rounded.
    fn round_to_fit(&mut self) -> Option<String> {
        let (edges, given, zero) = (&self.network.edges, self.network.magnitudes, Decimal::default());
        let is_free = |((edge, cost), capacity): &((&Edge, &Option<Decimal>), &Option<Decimal>)| {
            edge.u != edge.v && cost.unwrap_or(zero) == zero && **capacity != Some(zero)
        };
        let free = edges.iter().zip(&self.costs).zip(&self.capacities).filter(is_free).count();
        let places = self.kind.has_costs().then(|| places_that_fit(given, free, edges.len()))??;
        self.costs.iter_mut().flatten().for_each(|cost| *cost = cost.rounded(places[0]));
        let amounts = self.capacities.iter_mut().flatten().chain(&mut self.demands);
        amounts.for_each(|amount| *amount = amount.rounded(places[1]));
        self.measure();
        let names = ["costs", if self.kind.has_demands() { "capacities and demands" } else { "capacities" }];
        let rounded = (0..2).filter(|&at| places[at] < given[at].places);
        let rounded =
            Vec::from_iter(rounded.map(|at| format!("the {} to {} decimal places", names[at], places[at])));
        Some(format!("numbers were rounded to fit 128-bit arithmetic: {}", rounded.join(", and ")))
    }

    /// The node of that name, which may be new.
    pub(crate) fn add_node(&mut self, name: &str) -> Node {
        let node = Node(self.network.names.intern(name));
        if node.index() == self.network.terminal_at.len() {
            self.network.terminal_at.push(None);
            self.capacities.extend(self.kind.limits_nodes().then_some(Some(Decimal::from(1))));
        }
        node
    }

    pub(crate) fn join(&mut self, u: Node, v: Node) -> &mut Self {
        self.network.edges.push(Edge { u, v, cost: 0, capacity: None });
        self.costs.extend(self.kind.has_costs().then_some(None));
        if !self.kind.limits_nodes() {
            self.capacities.push((!self.kind.has_demands()).then(|| 1.into()));
        }
        self
    }

    fn find(&self, name: &str, what: &str) -> Result<Node> {
        self.network.find(name).ok_or_else(|| {
            let hint = self.network.names.suggestion(name);
            Error::invalid(format_args!("the {what} {name:?} is no node of the network{hint}"))
        })
    }

    fn require(&self, holds: bool, what: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(Error::invalid(format_args!("{} has no {what}", self.kind))) }
    }

    fn amount(&self, number: impl Number, what: &str) -> Result<Option<Decimal>> {
        match not_negative(number, what)? {
            Some(number) if number.places() > 0 && self.kind.input() == (Input::Demands { whole: true }) => {
                let kind = self.kind;
                Err(Error::invalid(format_args!(
                    "the {what} {number} is not whole, and {kind} buys whole units"
                )))
            }
            amount => Ok(amount),
        }
    }
}

fn latest<'a, T>(items: &'a mut [T], what: &str) -> Result<&'a mut T> {
    items.last_mut().ok_or_else(|| Error::invalid(format_args!("there is no {what} yet")))
}
