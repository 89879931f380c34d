//! Nodes by what people call them: their `label` or `name`, where their id is a serial number.

use lconvex_sdk::{Column, Error, Result};

use super::rules::Rules;
use crate::formats::table::Sheet;
use crate::model::{Name, Names, Network, Node};

#[derive(Default)]
pub(super) struct Labels {
    labels: Names,
    /// For each label, the first node that has it, and another if there is one.
    bearers: Vec<(Node, Option<Node>)>,
}

impl Labels {
    pub fn add(&mut self, sheet: &Sheet, nodes: &[Node], rules: &Rules) {
        let columns =
            ["label", "name"].map(|heading| rules.positions(&Column::name(heading), sheet.headings()));
        for column in columns.concat() {
            for (row, &node) in
                nodes.iter().enumerate().filter(|&(row, _)| !sheet.cell(row, column).is_empty())
            {
                let label = self.labels.intern(sheet.cell(row, column)) as usize;
                match self.bearers.get_mut(label) {
                    Some((first, other)) => *other = other.or((*first != node).then_some(node)),
                    None => self.bearers.push((node, None)),
                }
            }
        }
    }

    /// The id of the node that `name` stands for; an id wins over a label. An unknown name stays as it is.
    pub fn resolve(&self, name: &str, network: &Network, doubts: &mut Doubts) -> Result<Name> {
        let bearers = self.labels.find(name).map(|label| self.bearers[label as usize]);
        let id = |node| network.name(node);
        match (network.find(name), bearers) {
            (Some(node), Some((first, other))) if first != node && other != Some(node) => {
                doubts.clash.get_or_insert_with(|| format!(
                    "{name:?} was taken as a node's id, but is also the label of the node {:?}; to name nodes by \
                     an attribute, set columns = {{ node = \"label\" }}",
                    id(first)
                ));
                Ok(id(node))
            }
            (Some(node), _) => {
                if *id(node) != *name {
                    doubts.spelling.get_or_insert_with(|| Names::same_number_note([name, &id(node)]));
                }
                Ok(id(node))
            }
            (None, Some((node, None))) => {
                doubts.by_label.get_or_insert_with(|| {
                    format!(
                        "names that are no ids were found among the labels: {name:?} is the node {:?}",
                        id(node)
                    )
                });
                Ok(id(node))
            }
            (None, Some((first, Some(other)))) => Err(Error::invalid(format_args!(
                "{name:?} is the label of both the nodes {:?} and {:?}; give its id",
                id(first),
                id(other)
            ))),
            (None, None) => Ok(name.into()),
        }
    }

    /// The end of a message about a name that is neither an id nor a label.
    pub fn suggestion(&self, name: &str) -> String {
        let near = lconvex_sdk::suggest::nearest(name, self.labels.iter().map(Name::as_str));
        near.map_or(String::new(), |near| format!("; the nearest label is {near:?}"))
    }
}

/// The first name of each sort that was not plainly an id.
#[derive(Default)]
pub(super) struct Doubts {
    clash: Option<String>,
    by_label: Option<String>,
    spelling: Option<String>,
}

impl Doubts {
    pub fn notes(self) -> impl Iterator<Item = String> {
        [self.clash, self.by_label, self.spelling].into_iter().flatten()
    }
}
