//! The unary costs and arcs that reproduce a table on two stars.
//!
//! The table itself determines them. A label is *free* if it is finite while the other variable stays. Two
//! free labels interact by an arc of capacity f(a, 0) + f(0, b) − f(a, b). A label that is not free is either
//! forbidden or finite with just one partner, which it then implies by an infinite arc.
//! The time is linear in the size of the table.

use lconvex_sdk::{Error, Label, Result};

use crate::Capacity;

/// A label of the table's first (0) or second (1) variable.
pub(super) type Choice = (usize, Label);

#[derive(Debug, Default)]
pub(super) struct Gadget<C> {
    pub costs: Vec<(Choice, C)>,
    pub arcs: Vec<([Choice; 2], C)>,
}

impl<C: Capacity> Gadget<C> {
    /// `value` is `None` where the table is infinite, and 0 at (0, 0).
    pub fn new(rays: [u32; 2], value: impl Fn([Label; 2]) -> Option<C>, infinity: C) -> Result<Self> {
        let at = |(position, label): Choice, partner: Label| {
            value(if position == 0 { [label, partner] } else { [partner, label] })
        };
        let refuse = |what: &str| Error::declined(format_args!("a table is not k-submodular: {what}"));
        let mut gadget = Self { costs: Vec::new(), arcs: Vec::new() };
        for choice in
            [0, 1].into_iter().flat_map(|position| (1..=rays[position]).map(move |label| (position, label)))
        {
            let other = 1 - choice.0;
            let mut partners =
                (1..=rays[other]).filter_map(|partner| Some(((other, partner), at(choice, partner)?)));
            let Some(alone) = at(choice, 0) else {
                let cost = match (partners.next(), partners.next()) {
                    (None, _) => infinity,
                    (Some((partner, together)), None) => {
                        gadget.arcs.push(([choice, partner], infinity));
                        // Two labels that imply each other pay their joint cost once.
                        at(partner, 0)
                            .map_or(if choice.0 == 0 { together } else { C::ZERO }, |alone| together - alone)
                    }
                    _ => return Err(refuse("a label is allowed with two labels, but not with staying")),
                };
                gadget.costs.push((choice, cost));
                continue;
            };
            gadget.costs.push((choice, alone));
            for partner in (1..=rays[other]).filter(|_| choice.0 == 0) {
                let Some(partner_alone) = at((other, partner), 0) else { continue };
                let saving = at(choice, partner).map(|together| alone + partner_alone - together);
                match saving.filter(|&saving| saving >= C::ZERO) {
                    None => return Err(refuse("two moves cost more together than apart")),
                    Some(saving) if saving > C::ZERO => {
                        gadget.costs.push((choice, -saving));
                        gadget.arcs.push(([choice, (other, partner)], saving));
                    }
                    Some(_) => {}
                }
            }
        }
        Ok(gadget)
    }
}
