//! A [`Network`] from the tables of `[problem]`, with the columns and defaults of its kind.

use std::borrow::Cow;

use lconvex_sdk::{Column, Decimal, Error, Result, Table};

use super::file::NetworkFile;
use super::{Edge, Network, Terminal};
use crate::config::{Config, Section};
use crate::input::table::{self, Rules, Sheet, UNLIMITED};
use crate::input::width::{Headroom, Magnitude, fits};
use crate::report::Kind;

/// No kind needs more headroom than this and the square of the network's size.
const AMPLE_HEADROOM_BITS: u32 = 16;

/// The numbers as written, until their common units are known. `None` is unlimited.
#[derive(Default)]
struct Amounts {
    costs: Vec<Decimal>,
    capacities: Vec<Option<Decimal>>,
    node_capacities: Vec<Option<Decimal>>,
    demands: Vec<Decimal>,
}

struct Reader<'a> {
    problem: Section<'a>,
    rules: Rules<'a>,
    kind: Kind,
    network: Network,
    amounts: Amounts,
}

impl Network {
    /// Reads the config's network, and refuses the keys of `[problem]` that its kind does not take.
    /// The node kinds also take `tree`, which is left to them.
    pub fn read(config: &Config) -> Result<Self> {
        let (problem, kind) = (config.problem()?, config.kind()?);
        let keys = ["edges", "network", "nodes", "terminals", "tree"];
        problem.allow(if kind.limits_nodes() { &keys } else { &keys[..4] })?;
        let mut file = match (problem.path("network")?, problem.has("edges")) {
            (Some(path), false) => NetworkFile::read(&path)?,
            (None, true) => NetworkFile::default(),
            (Some(_), true) => {
                return Err(problem.invalid("network", "give either network or edges, not both"));
            }
            (None, false) => return Err(problem.missing("edges")),
        };
        let network = Self { notes: std::mem::take(&mut file.notes), ..Self::default() };
        let mut reader =
            Reader { rules: Rules::of(&problem)?, problem, kind, network, amounts: Amounts::default() };
        reader.read_edges(&file.edges)?;
        reader.read_nodes(file.nodes, &file.terminals)?;
        reader.read_terminals(&file.terminals)?;
        reader.network.notes.extend(reader.network.names.lookalike_note("nodes"));
        reader.in_common_units()
    }
}

impl Reader<'_> {
    /// The config's table, or else the network file's.
    fn table(&self, key: &str, from_file: &Sheet, columns: &[Column]) -> Result<Table> {
        let sheet = table::load(&self.problem, key, columns)?;
        table::select(sheet.as_deref().unwrap_or(from_file), columns, &self.rules)
    }

    fn read_edges(&mut self, from_file: &Sheet) -> Result<()> {
        let (cost, capacity) = (Column::number("cost"), Column::number("capacity"));
        let mut columns = vec![Column::name("u"), Column::name("v")];
        match self.kind {
            Kind::MinCostMultiflow | Kind::TerminalBackup => columns.extend([capacity.or(UNLIMITED), cost]),
            Kind::MaxMultiflow => columns.extend([capacity.or("1"), cost.or("0")]),
            Kind::MultiwayCut => columns.push(capacity.or("1")),
            _ => {}
        }
        let table = self.table("edges", from_file, &columns)?;
        self.network.edges.reserve_exact(table.row_count());
        for row in 0..table.row_count() {
            self.problem.config.check_stop(row)?;
            let [u, v] = [0, 1].map(|column| self.network.names.intern(table.cell(row, column)));
            self.network.edges.push(Edge { u, v, cost: 0, capacity: None });
            if columns.len() > 2 {
                self.amounts.capacities.push(self.amount(&table, row, 2, "capacity")?);
            }
            if columns.len() > 3 {
                self.amounts.costs.push(self.finite_amount(&table, row, 3, "cost")?);
            }
        }
        Ok(())
    }

    fn read_nodes(&mut self, from_file: Sheet, file_terminals: &Sheet) -> Result<()> {
        let mut columns = vec![Column::name("node")];
        for sheet in [&from_file, file_terminals] {
            let table = table::select(sheet, &columns, &self.rules)?;
            for row in 0..table.row_count() {
                self.network.names.intern(table.cell(row, 0));
            }
        }
        columns.extend(self.kind.limits_nodes().then(|| Column::number("capacity").or("1")));
        let from_config = table::load(&self.problem, "nodes", &columns)?;
        let table = table::select(from_config.as_deref().unwrap_or(&from_file), &columns, &self.rules)?;
        let joined = self.network.node_count();
        let nodes: Vec<u32> =
            (0..table.row_count()).map(|row| self.network.names.intern(table.cell(row, 0))).collect();
        if self.network.node_count() > joined {
            let (count, first) = (self.network.node_count() - joined, &self.network.names[joined as u32]);
            self.network
                .notes
                .push(format!("no edge touches {count} of the listed nodes, such as {first:?}"));
        }
        if self.kind.limits_nodes() {
            self.read_node_capacities(&table, &nodes)?;
        }
        self.network.node_sheets = [from_file].into_iter().chain(from_config.map(Cow::into_owned)).collect();
        Ok(())
    }

    fn read_node_capacities(&mut self, table: &Table, nodes: &[u32]) -> Result<()> {
        let mut unlisted = Some(Decimal::from(1));
        if let Some(value) = self.rules.default("capacity") {
            unlisted = self.problem.limit_of(value)?;
            if unlisted.is_some_and(Decimal::is_negative) {
                return Err(value.invalid("the default capacity is negative"));
            }
        }
        self.amounts.node_capacities = vec![unlisted; self.network.node_count()];
        let mut listed = vec![false; self.network.node_count()];
        for (row, &node) in nodes.iter().enumerate() {
            if std::mem::replace(&mut listed[node as usize], true) {
                return Err(
                    table.invalid(row, format_args!("the node {:?} is listed twice", table.cell(row, 0)))
                );
            }
            self.amounts.node_capacities[node as usize] = self.amount(table, row, 1, "capacity")?;
        }
        Ok(())
    }

    fn read_terminals(&mut self, from_file: &Sheet) -> Result<()> {
        let mut columns = vec![Column::name("node")];
        columns.extend(self.kind.has_demands().then(|| Column::number("demand").or("1")));
        if !self.problem.has("terminals") && from_file.row_count() == 0 {
            return Err(self.problem.missing("terminals"));
        }
        let table = self.table("terminals", from_file, &columns)?;
        let mut listed = vec![false; self.network.node_count()];
        for row in 0..table.row_count() {
            let name = table.cell(row, 0);
            let Some(node) = self.network.names.find(name) else {
                let hint = self.network.hint(self.problem.config, name);
                return Err(
                    table.invalid(row, format_args!("the terminal {name:?} is no node of the network{hint}"))
                );
            };
            if std::mem::replace(&mut listed[node as usize], true) {
                return Err(table.invalid(row, format_args!("the terminal {name:?} is listed twice")));
            }
            self.network.terminals.push(Terminal { node, demand: 0 });
            if self.kind.has_demands() {
                self.amounts.demands.push(self.finite_amount(&table, row, 1, "demand")?);
            }
        }
        if table.row_count() < 2 {
            let cause = format_args!("at least two terminals are needed, not {}", table.row_count());
            return Err(self.problem.invalid("terminals", cause));
        }
        Ok(())
    }

    fn amount(&self, table: &Table, row: usize, column: usize, what: &str) -> Result<Option<Decimal>> {
        let must_be_whole = self.kind == Kind::TerminalBackup && what != "cost";
        match table::limit(table, row, column)? {
            Some(number) if number.is_negative() => {
                Err(table.invalid(row, format_args!("the {what} {number} is negative")))
            }
            Some(number) if must_be_whole && number.places() > 0 => Err(table.invalid(
                row,
                format_args!("the {what} {number} is not whole, and terminal-backup buys whole units"),
            )),
            amount => Ok(amount),
        }
    }

    fn finite_amount(&self, table: &Table, row: usize, column: usize, what: &str) -> Result<Decimal> {
        let amount = self.amount(table, row, column, what)?;
        amount.ok_or_else(|| table.invalid(row, format_args!("the {what} must be finite")))
    }

    fn in_common_units(self) -> Result<Network> {
        let Self { problem, mut network, amounts, .. } = self;
        let limits = amounts.capacities.iter().chain(&amounts.node_capacities).flatten();
        let costs = Magnitude::of(amounts.costs.iter().copied());
        let flows = Magnitude::of(limits.chain(&amounts.demands).copied());
        network.magnitudes = [costs, flows];
        if [costs, flows].iter().any(|&alone| !fits(&[alone], alone.places, 0)) {
            let size = network.node_count() + network.edges.len();
            network.require_headroom(problem.config, Headroom::of(AMPLE_HEADROOM_BITS + 2 * size.ilog2()))?;
        }
        (network.cost_places, network.capacity_places) = (costs.places, flows.places);
        let flow_units = |number: Decimal| number.scaled(flows.places).ok_or_else(Error::overflow);
        for (edge, cost) in network.edges.iter_mut().zip(amounts.costs) {
            edge.cost = cost.scaled(costs.places).ok_or_else(Error::overflow)?;
        }
        for (edge, capacity) in network.edges.iter_mut().zip(amounts.capacities) {
            edge.capacity = capacity.map(flow_units).transpose()?;
        }
        for (terminal, demand) in network.terminals.iter_mut().zip(amounts.demands) {
            terminal.demand = flow_units(demand)?;
        }
        let node_capacities =
            amounts.node_capacities.into_iter().map(|limit| limit.map(flow_units).transpose());
        network.node_capacities = node_capacities.collect::<Result<_>>()?;
        Ok(network)
    }
}
