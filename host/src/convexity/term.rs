//! One term, as a function of its variables' vertices.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Measure, Result, Vertex};

use super::guarantee::corners;
use crate::objective::{Penalty, TableTerm};

/// A vertex for each variable of a term.
pub(super) type Point = Vec<Vertex>;

#[derive(Clone, Copy)]
pub(super) enum TermFunction<'a> {
    /// An anchor or a link, which leaves its domain's guarantee where the measure is one of `breaks`.
    Pair {
        penalty: &'a Penalty,
        anchor: Option<Vertex>,
        breaks: &'a [i128],
    },
    Table(&'a TableTerm),
}

impl TermFunction<'_> {
    pub fn arity(self) -> usize {
        match self {
            Self::Pair { anchor, .. } => 2 - usize::from(anchor.is_some()),
            Self::Table(table) => table.scope.len(),
        }
    }

    pub fn value(self, domain: &DomainHandle, point: &[Vertex]) -> Result<Cost> {
        match self {
            Self::Table(table) => Ok(table.value(point)),
            Self::Pair { penalty, anchor, .. } => {
                let (a, b) = (point[0], anchor.unwrap_or_else(|| point[1]));
                penalty.at(match penalty.measure {
                    Measure::DISTANCE => domain.distance(a, b)?,
                    other => domain.tabulate(other, &[a], &[b])?[0],
                })
            }
        }
    }

    /// For an anchor that is infinite outside a ball, the centre and the radius.
    pub fn ball(self) -> Option<(Vertex, i128)> {
        let Self::Pair { penalty, anchor: Some(centre), .. } = self else { return None };
        let corners = corners(penalty);
        let radius = *corners.iter().rfind(|&&t| penalty.at(t) != Ok(Cost::INFINITE))?;
        (penalty.measure == Measure::DISTANCE && corners.last() != Some(&radius)).then_some((centre, radius))
    }
}

/// A table's rows that differ from its default, in a reproducible order.
pub(super) fn exceptions(table: &TableTerm) -> Vec<Point> {
    let mut rows: Vec<Point> =
        table.rows.iter().filter(|row| *row.1 != table.default).map(|row| row.0.clone()).collect();
    rows.sort_unstable();
    rows
}
