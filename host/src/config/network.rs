//! A network from the tables of `[problem]`, with the columns and defaults of its kind.

use lconvex_sdk::{Column, Result, Table};

use super::journal::Journal;
use super::labels::{Doubts, Labels};
use super::rules::Rules;
use super::section::Section;
use super::select::select;
use super::{arcs, graph, sites, table, unused};
use crate::formats::network::NetworkFile;
use crate::formats::table::{Sheet, UNLIMITED};
use crate::model::{Data, Kind, NetworkBuilder, Node, Problem};

struct Reader<'a> {
    problem: &'a Section<'a>,
    rules: &'a Rules<'a>,
    kind: Kind,
    builder: NetworkBuilder,
    labels: Labels,
    doubts: Doubts,
}

pub(super) fn read(problem: &Section, kind: Kind, journal: &Journal) -> Result<Problem> {
    let keys = ["edges", "network", "nodes", "terminals", "arcs", "tree"];
    problem.allow(if kind.limits_nodes() { &keys } else { &keys[..5] })?;
    let (rules, [of_edges, of_nodes, of_terminals]) = (&Rules::of(problem, journal)?, columns(kind));
    let (mut file, mut edges) = graph::load(&of_edges, rules)?;
    let nodes = table::load("nodes", &of_nodes, rules)?;
    let terminals = table::load("terminals", &of_terminals, rules)?;
    let (nodes, terminals) = (nodes.as_deref(), terminals.as_deref());
    graph::name_nodes(&mut file, &mut edges, &Vec::from_iter(nodes.into_iter().chain(terminals)), rules)?;
    let mut builder = NetworkBuilder::new(kind)?;
    builder.network.is_trivalent = problem.word("tree", &["star", "trivalent"])? == Some("trivalent");
    builder.network.location = problem.location("decimals").clone();
    let (labels, doubts) = Default::default();
    let mut reader = Reader { problem, rules, kind, builder, labels, doubts };
    reader.read_edges(&edges, &of_edges)?;
    drop(edges);
    reader.read_nodes(&file, nodes, &of_nodes)?;
    let in_file = Some(&file.terminals).filter(|sheet| sheet.row_count() > 0);
    reader
        .read_terminals(terminals.or(in_file).ok_or_else(|| problem.missing("terminals"))?, &of_terminals)?;
    reader.doubts.notes().for_each(|note| journal.note(note));
    let mut built = reader.builder.build()?;
    if let Data::Network(network) = &mut built.data {
        built.notes.extend(arcs::settle(problem, &file, network)?);
    }
    Ok(built)
}

/// Of the edges, the nodes and the terminals.
fn columns(kind: Kind) -> [Vec<Column>; 3] {
    let ([cost, capacity, demand], has_demands) =
        (["cost", "capacity", "demand"].map(Column::number), kind.has_demands());
    let [mut edges, mut nodes, mut terminals] = [&["u", "v"][..], &["node"], &["node"]]
        .map(|names| Vec::from_iter(names.iter().map(|name| Column::name(name))));
    let limited = if kind.limits_nodes() { &mut nodes } else { &mut edges };
    limited.push(capacity.or(if has_demands { UNLIMITED } else { "1" }));
    edges.extend(kind.has_costs().then(|| if has_demands { cost } else { cost.or("0") }));
    terminals.extend(has_demands.then(|| demand.or("1")));
    [edges, nodes, terminals]
}

impl Reader<'_> {
    fn read_edges(&mut self, sheet: &Sheet, columns: &[Column]) -> Result<()> {
        let table = select(sheet, columns, self.rules)?;
        self.review_edges(sheet, columns);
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

    fn review_edges(&self, sheet: &Sheet, columns: &[Column]) {
        let mixed = columns[2..].iter().filter_map(|column| unused::mixed_units(sheet, column, self.rules));
        mixed.for_each(|note| self.rules.journal.note(note));
        if self.kind.limits_nodes() {
            let ends =
                Vec::from_iter(columns.iter().flat_map(|end| self.rules.positions(end, sheet.headings())));
            let unused = unused::numeric_columns(sheet, |heading| ends.contains(&heading));
            if !unused.is_empty() {
                self.rules.journal.note(format!(
                    "{}: the edges' weights under {} are unused: in {} only a node has a capacity, 1 by default",
                    sheet.source,
                    unused::listed(&unused),
                    self.kind
                ));
            }
        }
    }

    fn add_nodes(&mut self, table: &Table) -> Vec<Node> {
        (0..table.row_count()).map(|row| self.builder.add_node(table.cell(row, 0))).collect()
    }

    /// The same for the config's table, which may give the nodes of a file by their labels.
    fn add_nodes_by_label(&mut self, sheet: &Sheet, table: &Table) -> Result<Vec<Node>> {
        let mut nodes = Vec::with_capacity(table.row_count());
        for row in 0..table.row_count() {
            let id = self.labels.resolve(table.cell(row, 0), &self.builder.network, &mut self.doubts);
            nodes.push(self.builder.add_node(&id.map_err(|cause| table.invalid(row, cause))?));
        }
        self.labels.add(sheet, &nodes, self.rules);
        Ok(nodes)
    }

    fn read_nodes(
        &mut self,
        file: &NetworkFile,
        from_config: Option<&Sheet>,
        columns: &[Column],
    ) -> Result<()> {
        let in_file = self.add_nodes(&select(&file.nodes, &columns[..1], self.rules)?);
        self.labels.add(&file.nodes, &in_file, self.rules);
        self.add_nodes(&select(&file.terminals, &columns[..1], self.rules)?);
        let (sheet, joined) = (from_config.unwrap_or(&file.nodes), self.builder.network.node_count());
        let table = select(sheet, columns, self.rules)?;
        let nodes = from_config.map_or(Ok(in_file), |sheet| self.add_nodes_by_label(sheet, &table))?;
        let network = &mut self.builder.network;
        if let Some(first) = network.nodes().nth(joined) {
            let (count, first) = (network.node_count() - joined, network.name(first));
            self.rules
                .journal
                .note(format!("no edge touches {count} of the listed nodes, such as {first:?}"));
        }
        let mut sheets = Vec::from_iter([&file.nodes].into_iter().chain(from_config));
        sheets.retain(|sheet| sheet.row_count() > 0);
        network.sites = (!sheets.is_empty()).then(|| sites::read(&network.names, &sheets, self.rules));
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
            let (name, capacity) = (self.builder.network.name(node), table::limit(table, row, 1)?);
            if std::mem::replace(&mut listed[node], true) {
                return Err(table.invalid(row, format_args!("the node {name:?} is listed twice")));
            }
            self.builder.node_capacity(name, capacity).map_err(|cause| table.invalid(row, cause))?;
        }
        Ok(())
    }

    fn read_terminals(&mut self, sheet: &Sheet, columns: &[Column]) -> Result<()> {
        let table = select(sheet, columns, self.rules)?;
        for row in 0..table.row_count() {
            let (name, here) = (table.cell(row, 0), |cause| table.invalid(row, cause));
            let id = self.labels.resolve(name, &self.builder.network, &mut self.doubts).map_err(here)?;
            let hint = match self.builder.network.find(&id) {
                Some(_) if *id == *name => String::new(),
                Some(_) => format!(", the second time as {name:?}"),
                None => self.labels.suggestion(name),
            };
            self.builder
                .add_terminal(id)
                .map_err(|cause| table.invalid(row, format_args!("{cause}{hint}")))?;
            if self.kind.has_demands() {
                self.builder.demand(table::limit(&table, row, 1)?).map_err(here)?;
            }
        }
        Ok(())
    }
}
