//! An image's solution as a point, and what an unwrapping claims beyond its value.

use lconvex_sdk::coordinates::Coordinates;
use lconvex_sdk::{Cost, Decimal, Error, Result, Side, Vertex};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::exact::{add, or_fault, require};
use super::findings::Findings;
use super::local::parse;
use super::terms::Terms;
use crate::model::{Image, Restoration, Unwrapping, place};
use crate::report::{Grid, LocalDual, Report, Status, VariableId};

pub(super) fn of_restoration(terms: &Terms, given: &Restoration, grid: &Grid) -> Result<Vec<Vertex>> {
    point(terms, &given.image, cells(&given.image, grid, given.resolution, "solution")?, false)
}

pub(super) fn of_unwrapping(terms: &Terms, given: &Unwrapping, grid: &Grid) -> Result<Vec<Vertex>> {
    let cells = cells(&given.image, grid, 1.into(), "solution")?;
    for &pixel in &given.references {
        require!(
            cells[pixel] == Some(0),
            "the wraps of the reference, {}, are not 0",
            place(&given.image.shape, pixel)
        );
    }
    point(terms, &given.image, cells, true)
}

fn cells<'a>(image: &Image, grid: &'a Grid, resolution: Decimal, name: &str) -> Result<&'a [Option<i32>]> {
    let fits = grid.shape == image.shape
        && Some(&grid.width) == grid.shape.last()
        && grid.cells.len() == image.levels.len();
    require!(fits, "the pixels of the {name} do not have the image's shape, {:?}", image.shape);
    require!(
        grid.resolution == resolution,
        "the pixels of the {name} count units of {}, not of {resolution}",
        grid.resolution
    );
    Ok(&grid.cells)
}

fn point(terms: &Terms, image: &Image, cells: &[Option<i32>], may_be_masked: bool) -> Result<Vec<Vertex>> {
    let vertex = |(pixel, cell): (usize, &Option<i32>)| {
        let level = cell.or((may_be_masked && !image.known[pixel]).then_some(0));
        let level = or_fault!(level, "{} has no value", place(&image.shape, pixel));
        terms.domain.vertex(Coordinates::Number(level.into())).map_err(Error::failed)
    };
    cells.iter().enumerate().map(vertex).collect()
}

/// Checks that all optimal solutions agree on the wraps within each region, relative to each other. The filter's
/// dual has been checked.
///
/// Two optimal solutions differ by steps up that cost nothing. Such a step cannot take one pixel of a pair
/// without the other if the dual leaves that a cost. So it takes all or none of the pixels that hold each
/// other in this way.
pub(super) fn check_regions(
    terms: &Terms,
    image: &Image,
    point: &[Vertex],
    report: &Report,
    findings: &mut Findings,
) -> Result<()> {
    let Some(regions) = &report.regions else { return Ok(()) };
    require!(matches!(report.status, Status::Optimal(_)), "only an optimal solution has regions");
    let labels = cells(image, regions, 1.into(), "regions")?;
    // The lack of a certificate has been noted.
    let Some(duals) = &report.certificate.local_duals else { return Ok(()) };
    let mut component = vec![0; labels.len()];
    for (index, members) in kosaraju_scc(&holds(terms, point, &duals.filter)?).into_iter().enumerate() {
        members.into_iter().for_each(|pixel| component[pixel.index()] = index);
    }
    let mut firsts = FxHashMap::default();
    for (pixel, label) in labels.iter().enumerate() {
        let Some(label) = label.filter(|&label| label != 0) else { continue };
        require!(image.known[pixel], "{} is masked, but is in region {label}", place(&image.shape, pixel));
        if component[*firsts.entry(label).or_insert(pixel)] != component[pixel] {
            // Only a dual in whole units is sure to be tight, and so to show every hold.
            require!(
                duals.filter.denominator > 1,
                "part of region {label} can be shifted by a period at no cost"
            );
            findings.doubt(format!("the certificate does not show that region {label} holds together"));
            return Ok(());
        }
    }
    findings.confirm("shifting any part of a region by a period, against the rest of it, costs more");
    Ok(())
}

/// Has an arc from u to v where a step of u without v costs at least one unit more than the dual's bound
/// allows for.
fn holds(terms: &Terms, point: &[Vertex], dual: &LocalDual) -> Result<DiGraph<(), ()>> {
    let mut graph = DiGraph::with_capacity(point.len(), 0);
    point.iter().for_each(|_| _ = graph.add_node(()));
    let mut messages = Vec::from_iter(&dual.messages);
    messages.sort_by_key(|message| message.term);
    let mut messages = messages.into_iter().peekable();
    for (index, term) in (0..).zip(terms.iter()) {
        let &[u, v] = term.scope() else { continue };
        let [first, second] =
            [u, v].map(|pixel| terms.domain.neighbourhood(point[pixel as usize], Side::Filter));
        let (choices, mut sent) = ([first?, second?], [[0; 2]; 2]);
        while let Some(message) = messages.next_if(|message| message.term == index) {
            let end = usize::from(message.variable != VariableId::Index(u));
            let vertex = message.vertex.as_deref().map(|name| parse(&terms.domain, name)).transpose()?;
            let moves = usize::from(vertex != Some(choices[end][0]));
            sent[end][moves] = add(sent[end][moves], message.amount)?;
        }
        let values = terms.values(term, &[&choices[0], &choices[1]])?;
        require!(values.len() == 4, "the wraps of a pixel cannot rise");
        let left =
            |at: usize| values[at].times(dual.denominator)?.minus(add(sent[0][at / 2], sent[1][at % 2])?);
        let left = (0..4).map(left).collect::<Result<Vec<_>>>()?;
        let enough =
            left.iter().copied().fold(Cost::INFINITE, Cost::min).plus(Cost::new(dual.denominator)?)?;
        for (alone, from, to) in [(left[2], u, v), (left[1], v, u)] {
            if alone >= enough {
                graph.add_edge(from.into(), to.into(), ());
            }
        }
    }
    Ok(graph)
}
