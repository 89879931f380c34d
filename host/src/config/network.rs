//! A network from the tables of `[problem]`, with the columns and defaults of its kind.

use lconvex_sdk::{Column, Result, Table};

use super::rules::Rules;
use super::section::Section;
use super::select::select;
use super::{sites, table};
use crate::formats::network::{self, NetworkFile};
use crate::formats::table::{Sheet, UNLIMITED};
use crate::model::{Kind, NetworkBuilder, Node, Problem};

struct Reader<'a> {
    problem: &'a Section<'a>,
    rules: Rules<'a>,
    kind: Kind,
    builder: NetworkBuilder,
    notes: &'a mut Vec<String>,
}

pub(super) fn read(problem: &Section, kind: Kind, notes: &mut Vec<String>) -> Result<Problem> {
    let keys = ["edges", "network", "nodes", "terminals", "tree"];
    problem.allow(if kind.limits_nodes() { &keys } else { &keys[..4] })?;
    let mut file = match (problem.path("network")?, problem.has("edges")) {
        (Some(path), false) => network::read(&path)?,
        (None, true) => NetworkFile::default(),
        (Some(_), true) => return Err(problem.invalid("network", "give either network or edges, not both")),
        (None, false) => return Err(problem.missing("edges")),
    };
    notes.append(&mut file.notes);
    let mut builder = NetworkBuilder::new(kind)?;
    builder.network.is_trivalent = problem.word("tree", &["star", "trivalent"])? == Some("trivalent");
    builder.network.location = problem.location("decimals").clone();
    let mut reader = Reader { problem, rules: Rules::of(problem)?, kind, builder, notes };
    reader.read_edges(&file.edges)?;
    reader.read_nodes(&file)?;
    reader.read_terminals(&file.terminals)?;
    reader.builder.build()
}

impl Reader<'_> {
    /// The config's table, or else the network file's.
    fn table(&self, key: &str, from_file: &Sheet, columns: &[Column]) -> Result<Table> {
        let sheet = table::load(self.problem, key, columns)?;
        select(sheet.as_deref().unwrap_or(from_file), columns, &self.rules)
    }

    fn read_edges(&mut self, from_file: &Sheet) -> Result<()> {
        let (cost, capacity, has_demands) =
            (Column::number("cost"), Column::number("capacity"), self.kind.has_demands());
        let mut columns = vec![Column::name("u"), Column::name("v")];
        columns.extend(
            (!self.kind.limits_nodes()).then(|| capacity.or(if has_demands { UNLIMITED } else { "1" })),
        );
        columns.extend(self.kind.has_costs().then(|| if has_demands { cost } else { cost.or("0") }));
        let table = self.table("edges", from_file, &columns)?;
        for row in 0..table.row_count() {
            self.problem.config.check_stop(row)?;
            let [u, v] = [0, 1].map(|column| self.builder.add_node(table.cell(row, column)));
            let (edge, here) = (self.builder.join(u, v), |cause| table.invalid(row, cause));
            if columns.len() > 2 {
                edge.capacity(table::limit(&table, row, 2)?).map_err(here)?;
            }
            if columns.len() > 3 {
                edge.cost(table::limit(&table, row, 3)?).map_err(here)?;
            }
        }
        Ok(())
    }

    fn add_nodes(&mut self, table: &Table) -> Vec<Node> {
        (0..table.row_count()).map(|row| self.builder.add_node(table.cell(row, 0))).collect()
    }

    fn read_nodes(&mut self, file: &NetworkFile) -> Result<()> {
        let mut columns = vec![Column::name("node")];
        for sheet in [&file.nodes, &file.terminals] {
            self.add_nodes(&select(sheet, &columns, &self.rules)?);
        }
        columns.extend(self.kind.limits_nodes().then(|| Column::number("capacity").or("1")));
        let from_config = table::load(self.problem, "nodes", &columns)?;
        let table = select(from_config.as_deref().unwrap_or(&file.nodes), &columns, &self.rules)?;
        let joined = self.builder.network.node_count();
        let (nodes, network) = (self.add_nodes(&table), &mut self.builder.network);
        if let Some(first) = network.nodes().nth(joined) {
            let (count, first) = (network.node_count() - joined, network.name(first));
            self.notes.push(format!("no edge touches {count} of the listed nodes, such as {first:?}"));
        }
        let mut sheets = Vec::from_iter([&file.nodes].into_iter().chain(from_config.as_deref()));
        sheets.retain(|sheet| sheet.row_count() > 0);
        network.sites = (!sheets.is_empty()).then(|| sites::read(network, &sheets, &self.rules));
        if self.kind.limits_nodes() { self.read_node_capacities(&table, &nodes) } else { Ok(()) }
    }

    fn read_node_capacities(&mut self, table: &Table, nodes: &[Node]) -> Result<()> {
        if let Some(value) = self.rules.default("capacity") {
            let unlisted = self.problem.limit_of(value)?;
            for node in self.builder.network.nodes() {
                let name = self.builder.network.name(node);
                self.builder.node_capacity(name, unlisted).map_err(|cause| value.invalid(cause))?;
            }
        }
        let mut listed = vec![false; self.builder.network.node_count()];
        for (row, &node) in nodes.iter().enumerate() {
            let (name, capacity) = (table.cell(row, 0), table::limit(table, row, 1)?);
            if std::mem::replace(&mut listed[node], true) {
                return Err(table.invalid(row, format_args!("the node {name:?} is listed twice")));
            }
            self.builder.node_capacity(name, capacity).map_err(|cause| table.invalid(row, cause))?;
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
        for row in 0..table.row_count() {
            let (name, here) = (table.cell(row, 0), |cause| table.invalid(row, cause));
            let network = &self.builder.network;
            if let (None, Some(Ok(sites))) = (network.find(name), &network.sites)
                && let Some((node, _)) =
                    Node::zip(&sites.labels).find(|(_, label)| label.as_deref() == Some(name))
            {
                let hint = format!("it is the label of the node {:?}", network.name(node));
                return Err(table
                    .invalid(row, format_args!("the terminal {name:?} is no node of the network; {hint}")));
            }
            self.builder.add_terminal(name).map_err(here)?;
            if self.kind.has_demands() {
                self.builder.demand(table::limit(&table, row, 1)?).map_err(here)?;
            }
        }
        Ok(())
    }
}
