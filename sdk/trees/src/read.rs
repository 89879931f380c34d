//! Builds trees from edge tables and lists of rays, and says why a table is not a tree.

use indexmap::IndexSet;
use lconvex_sdk::coordinates::CENTRE;
use lconvex_sdk::{Options, Result, Table};
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{NamedTree, Site, Tree};

type Names<'a> = IndexSet<&'a str, FxBuildHasher>;

/// With [`MAX_RAYS`], twice as many sites still fit the 24 bits that a vertex's code has for one.
const MAX_EDGES: usize = 7_000_000;
const MAX_RAYS: usize = 1_000_000;

/// Vertices in an order in which each comes after its parent.
struct Rooted<'a> {
    names: Vec<&'a str>,
    parents: Vec<u32>,
    /// The row of the edge to the parent.
    rows: Vec<usize>,
}

impl NamedTree {
    /// The integers.
    pub fn line() -> Self {
        Self { is_line: true, ..Self::assemble(&Rooted::root("0"), &[("-", 0), ("+", 0)]).0 }
    }

    /// Endless rays, named by the list under `key`, from a centre called `O`.
    pub fn star(options: &Options, key: &str) -> Result<Self> {
        let rays: Vec<(&str, u32)> = ray_names(options, key)?.into_iter().map(|name| (name, 0)).collect();
        if rays.is_empty() {
            return Err(options.invalid(key, "a star needs at least one ray"));
        }
        Ok(Self::assemble(&Rooted::root(CENTRE), &rays).0)
    }

    /// The tree of the table under `key`, whose columns are u, v and length.
    pub fn with_lengths(options: &Options, key: &str, table: &Table) -> Result<Self> {
        let rooted = Rooted::of(options, key, table)?;
        let (lengths, places) = table.lengths(2)?;
        let (mut named, sites) = Self::assemble(&rooted, &[]);
        named.root_lengths = vec![0; sites.len()];
        for (&site, &row) in sites.iter().zip(&rooted.rows).skip(1) {
            let above = named.root_lengths[named.tree.parent(site) as usize];
            named.root_lengths[site as usize] = above + lengths[row];
        }
        named.length_places = places;
        named.uniform_lengths = lengths.iter().all(|&length| length == lengths[0]);
        Ok(named)
    }

    /// The tree of the table under `key`, with a ray at each vertex listed under `rays_key`, if that is set.
    pub fn with_rays(options: &Options, key: &str, table: &Table, rays_key: Option<&str>) -> Result<Self> {
        let rooted = Rooted::of(options, key, table)?;
        let mut rays = Vec::new();
        if let Some(rays_key) = rays_key {
            let names: Names = rooted.names.iter().copied().collect();
            for name in ray_names(options, rays_key)? {
                let unknown = || options.invalid(rays_key, format_args!("{key} has no vertex {name:?}"));
                rays.push((name, names.get_index_of(name).ok_or_else(unknown)? as u32));
            }
        }
        let (named, _) = Self::assemble(&rooted, &rays);
        let is_on_ray = |name: &&str| matches!(named.on_ray(name), Some((_, 1..)));
        if let Some(name) = named.names(false).filter(is_on_ray).min() {
            return Err(options.invalid(key, format_args!("{name:?} is also the name of a vertex on a ray")));
        }
        Ok(named)
    }

    /// Also returns the site of each vertex.
    fn assemble<'a>(rooted: &Rooted<'a>, rays: &[(&'a str, u32)]) -> (Self, Vec<Site>) {
        let parents: Vec<u32> = rooted.parents.iter().copied().chain(rays.iter().map(|ray| ray.1)).collect();
        let (tree, sites) = Tree::new(&parents, |vertex| vertex >= rooted.names.len());
        let mut by_site = vec![""; sites.len()];
        for (&name, &site) in rooted.names.iter().chain(rays.iter().map(|ray| &ray.0)).zip(&sites) {
            by_site[site as usize] = name;
        }
        let names = (0..).zip(by_site).map(|(site, name)| (tree.is_endless(site), name.into())).collect();
        let named = Self {
            tree,
            names,
            root_lengths: Vec::new(),
            length_places: 0,
            uniform_lengths: true,
            is_line: false,
            is_finite: rays.is_empty(),
        };
        (named, sites)
    }
}

fn ray_names<'a>(options: &'a Options, key: &str) -> Result<Vec<&'a str>> {
    let names = options.list(key).unwrap_or_default();
    if names.len() > MAX_RAYS {
        let cause = format!("{} rays are past the limit of {MAX_RAYS}", names.len());
        return Err(options.invalid(key, cause));
    }
    let mut seen = FxHashSet::default();
    match names.iter().find(|&&name| !seen.insert(name)) {
        Some(name) => Err(options.invalid(key, format_args!("the ray {name:?} is listed twice"))),
        None => Ok(names),
    }
}

impl<'a> Rooted<'a> {
    fn root(name: &'a str) -> Self {
        Self { names: vec![name], parents: vec![0], rows: vec![0] }
    }

    fn of(options: &Options, key: &str, table: &'a Table) -> Result<Self> {
        let rows = table.row_count();
        if rows == 0 || rows > MAX_EDGES {
            let cause = format!("a tree has 1 to {MAX_EDGES} edges, and this has {rows}");
            return Err(options.invalid(key, cause));
        }
        let mut graph: UnGraph<(), ()> = UnGraph::with_capacity(rows + 1, rows);
        let (mut names, mut parts) = (Names::default(), UnionFind::new(2 * rows));
        for row in 0..rows {
            let [u, v] = [0, 1].map(|column| names.insert_full(table.cell(row, column)).0);
            if !parts.union(u, v) {
                let (u, v, hint) =
                    (names[u], names[v], "oriented-modular takes some graphs with cycles, and any-graph all");
                let cause =
                    format!("the edge from {u:?} to {v:?} closes a cycle, so this is not a tree; {hint}");
                return Err(table.invalid(row, cause));
            }
            graph.extend_with_edges([(u as u32, v as u32)]);
        }
        if let Some(apart) = (0..names.len()).find(|&vertex| !parts.equiv(0, vertex)) {
            let cause = format!("not a tree: no path leads from {:?} to {:?}", names[0], names[apart]);
            return Err(options.invalid(key, cause));
        }
        let (mut rooted, mut queue) = (Self::root(names[0]), vec![NodeIndex::new(0)]);
        for next in 0..graph.node_count() {
            let parent = queue[rooted.parents[next] as usize];
            for edge in graph.edges(queue[next]).filter(|edge| edge.target() != parent) {
                queue.push(edge.target());
                rooted.names.push(names[edge.target().index()]);
                rooted.parents.push(next as u32);
                rooted.rows.push(edge.id().index());
            }
        }
        Ok(rooted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_rays(edges: &[(&str, &str)], rays: &[&str]) -> Result<NamedTree> {
        let options = Options::default().with_list("rays", rays);
        NamedTree::with_rays(&options, "first", &Table::of_edges(edges.iter().copied()), Some("rays"))
    }

    #[test]
    fn no_two_vertices_share_a_name() {
        assert!(with_rays(&[("a", "b:2")], &["a"]).is_ok());
        let message = with_rays(&[("a", "a:2")], &["a"]).unwrap_err().to_string();
        assert!(message.contains(r#""a:2" is also the name of a vertex on a ray"#), "{message}");
    }

    #[test]
    fn an_unknown_vertex_gets_a_hint() {
        let edges = [("Bonn", "Mainz"), ("Mainz", "Trier")];
        let refusal =
            |rays: &[&str], name: &str| with_rays(&edges, rays).unwrap().parse(name, 9).unwrap_err();
        assert!(refusal(&[], "Maniz").ends_with(r#"did you mean "Mainz"?"#));
        assert!(!refusal(&[], "Hamburg").contains("did you mean"));
        assert!(refusal(&["Bonn", "Trier"], "Tirer:2").ends_with("or Trier:3"));
    }
}
