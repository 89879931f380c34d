//! Which terminals each node is adjacent to.

use crate::model::{Network, Node};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Contact {
    None,
    One(Node),
    Several,
}

pub(super) struct Contacts(Vec<Contact>);

impl Contacts {
    pub fn of(network: &Network, edges: impl Iterator<Item = [Node; 2]>) -> Self {
        let mut contacts = Self(vec![Contact::None; network.node_count()]);
        for [u, v] in edges {
            match [u, v].map(|end| network.is_terminal(end)) {
                [true, false] => contacts.add(v, u),
                [false, true] => contacts.add(u, v),
                _ => {}
            }
        }
        contacts
    }

    pub fn add(&mut self, node: Node, terminal: Node) {
        self.0[node] =
            if self.has_other_than(node, terminal) { Contact::Several } else { Contact::One(terminal) };
    }

    #[inline]
    pub fn has_other_than(&self, node: Node, terminal: Node) -> bool {
        self.0[node] != Contact::None && self.0[node] != Contact::One(terminal)
    }

    /// Whether any path along an edge between these inner nodes could end sooner, at a terminal beside one.
    #[inline]
    pub fn make_needless(&self, ends: [Node; 2]) -> bool {
        match ends.map(|end| self.0[end]) {
            [Contact::Several, _] | [_, Contact::Several] => true,
            [first, second] => first == second && first != Contact::None,
        }
    }
}
