//! Refuses work that will not fit in memory, since an allocation that fails aborts the process.
//!
//! The figures are measured peaks of address space under the default minimizers, beyond what the problem itself holds.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use lconvex_sdk::{Error, Result, Shape, Side};

use super::limits;
use crate::model::{Data, Kind, Labeling, Problem, Stencil};

#[derive(Clone, Copy)]
pub(crate) enum Task {
    Solve,
    /// Solve, and keep the certificate however large it is.
    Certify,
    Check,
    Verify,
}

/// The bytes that an item takes in each [`Task`].
type Bytes = [u64; 4];

const NODE: Bytes = [550, 550, 10, 100];
/// Path generation usually needs a third of this, but may have to descend on all edges.
const EDGE: Bytes = [700, 700, 0, 60];
/// An edge of a multiway cut.
const CUT_EDGE: Bytes = [350, 350, 0, 60];
const VARIABLE: Bytes = [500, 500, 40, 100];
/// An anchor, a link or a table.
const TERM: Bytes = [300, 400, 50, 60];
/// What a link takes besides, on a domain whose local problems are tables.
const TABULATED_LINK: Bytes = [6_000, 6_000, 0, 0];
const TABLE_ROW: Bytes = [200, 200, 120, 120];
const PIXEL: Bytes = [60, 360, 16, 120];
/// Two neighbouring pixels.
const PIXEL_PAIR: Bytes = [26, 290, 10, 85];
/// What they take besides for the slopes of a weighted unwrapping, and for the dual that regions are read from.
const WEIGHTED_PAIR: Bytes = [4, 40, 20, 10];
const PAIR_IN_REGIONS: Bytes = [10, 50, 0, 60];

/// What reading takes for each byte of an image or a compressed file.
const BINARY_BYTE: u64 = 8;
const TEXT_BYTE: u64 = 2;
const COMMA: u64 = 16;
/// A line of a table.
const ROW: u64 = 420;
/// A line of XML, GML or JSON, where an item takes several.
const NESTED_LINE: u64 = 60;

/// The stacks of one more thread, in the host's pool and in those of the plugins, and its share of the work.
const THREAD: u64 = 8 << 20;
/// Buffers, and other costs that do not grow with the input.
const OVERHEAD: u64 = 3 << 20;
/// A smaller need is not worth asking the system about.
const NEGLIGIBLE: u64 = 1 << 20;

/// Fails unless the task fits. Returns the most threads that it leaves room for.
pub(crate) fn require(problem: &Problem, task: Task) -> Result<u32> {
    let sum = |items: &[(usize, Bytes)]| -> u64 {
        items.iter().map(|&(count, bytes)| count as u64 * bytes[task as usize]).sum()
    };
    let grid = |stencil: Stencil, is_weighted: bool, has_regions: bool| {
        let (pixels, pairs) = (stencil.pixel_count(), stencil.pair_count());
        let [weighted, in_regions] = [is_weighted, has_regions].map(|applies| pairs * usize::from(applies));
        sum(&[(pixels, PIXEL), (pairs, PIXEL_PAIR), (weighted, WEIGHTED_PAIR), (in_regions, PAIR_IN_REGIONS)])
    };
    let need = match &problem.data {
        Data::Network(network) => {
            let edge = if problem.kind == Kind::MultiwayCut { CUT_EDGE } else { EDGE };
            sum(&[(network.node_count(), NODE), (network.edges.len(), edge)])
        }
        Data::Labeling(labeling) => {
            let (links, rows) = (labeling.links.len(), labeling.tables.iter().map(|table| table.rows.len()));
            let terms = labeling.anchors.len() + links + labeling.tables.len();
            let plain = sum(&[(labeling.variables.len(), VARIABLE), (terms, TERM), (rows.sum(), TABLE_ROW)]);
            let tabulated = plain + sum(&[(links, TABULATED_LINK)]);
            // Opening the domain takes time, so it is done only where the answer matters.
            if spare(tabulated, "").is_err() && has_tables(labeling) { tabulated } else { plain }
        }
        Data::Restoration(it) => grid(it.stencil(), it.is_weighted(), false),
        Data::Unwrapping(it) => grid(it.stencil(), it.image.weights.is_some(), it.wants_regions),
    };
    let doing = ["solving", "solving", "checking", "verifying"][task as usize];
    let spare =
        spare(need, format_args!("{doing} this problem")).map_err(|why| problem.location.invalid(why))?;
    // Half is kept for what the estimate misses.
    Ok(u32::try_from(1 + spare / 2 / THREAD).unwrap_or(u32::MAX))
}

/// The bytes that the process may still take.
pub(super) fn room() -> u64 {
    limits::room().map_or(u64::MAX, |room| room.bytes)
}

/// Fails unless these files can be read into memory. One that cannot be opened is left to its reader.
pub(crate) fn require_to_read(paths: &[impl AsRef<Path>]) -> Result<()> {
    let mut paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    paths.sort_unstable();
    paths.dedup();
    let needs: Vec<(u64, &Path)> =
        paths.into_iter().filter_map(|path| Some((to_read(path)?, path))).collect();
    let Some((_, largest)) = needs.iter().max() else { return Ok(()) };
    let total = needs.iter().fold(0, |total, need| need.0.saturating_add(total));
    spare(total, "reading the input").map(drop).map_err(|error| error.at(largest.display()))
}

/// Judges by the file's head, since many short rows take far more than a few long ones.
fn to_read(path: &Path) -> Option<u64> {
    const SAMPLE: u64 = 1 << 16;
    // A pipe can be read only once.
    let length = fs::metadata(path).ok().filter(|found| found.is_file())?.len();
    let mut head = Vec::new();
    File::open(path).ok()?.take(SAMPLE).read_to_end(&mut head).ok()?;
    let of_line = |line: &[u8]| {
        let is_nested = line.first().is_none_or(|&first| first.is_ascii_whitespace() || first == b'<');
        let commas = line.iter().filter(|&&byte| byte == b',').count() as u64;
        line.len() as u64 * TEXT_BYTE + commas * COMMA + if is_nested { NESTED_LINE } else { ROW }
    };
    let of_head = match head.starts_with(b"P5") || head.contains(&0) {
        true => head.len() as u64 * BINARY_BYTE,
        false => head.split_inclusive(|&byte| byte == b'\n').map(of_line).sum(),
    };
    of_head.saturating_mul(length).checked_div(head.len() as u64)
}

fn has_tables(labeling: &Labeling) -> bool {
    const SAMPLE: usize = 64;
    let Ok(domain) = labeling.domain.open_domain() else { return false };
    let named = labeling.vertices.iter().take(SAMPLE).map(|name| domain.parse(name));
    let is_general = |vertex, side| matches!(domain.shape(vertex, side), Ok(Shape::General { .. }));
    named.flatten().any(|vertex| Side::BOTH.into_iter().any(|side| is_general(vertex, side)))
}

/// The bytes that `need` would leave.
fn spare(need: u64, work: impl Display) -> Result<u64> {
    let Some(room) = (need > NEGLIGIBLE).then(limits::room).flatten() else { return Ok(u64::MAX) };
    let need = need.saturating_add(OVERHEAD);
    room.bytes.checked_sub(need).ok_or_else(|| {
        let (need, left, limit) = (need.div_ceil(1_000_000), room.bytes / 1_000_000, room.limit);
        Error::invalid(format_args!(
            "{work} needs about {need} MB more memory, and only {left} MB are {limit}"
        ))
    })
}
