//! Builds trees from edge tables and lists of rays, and says why a table is not a tree.

use lconvex_sdk::{Options, Result, Table};
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{NamedTree, Tree};

/// With [`MAX_RAYS`], twice as many sites still fit the 24 bits that a vertex's code has for one.
const MAX_EDGES: usize = 7_000_000;
const MAX_RAYS: usize = 1_000_000;

/// Vertices in an order in which each comes after its parent.
#[derive(Default)]
struct Outline<'a> {
    names: Vec<&'a str>,
    parents: Vec<u32>,
    /// The row of the edge to the parent.
    rows: Vec<usize>,
}

impl NamedTree {
    /// The integers.
    pub fn line() -> Self {
        Self { is_line: true, ..Self::assemble(Outline::root("0"), &[("-", 0), ("+", 0)]) }
    }

    /// Endless rays, named by the list under `key`, from a centre called `O`.
    pub fn star(options: &Options, key: &str) -> Result<Self> {
        let rays: Vec<(&str, u32)> = ray_names(options, key)?.into_iter().map(|name| (name, 0)).collect();
        if rays.is_empty() {
            return Err(options.invalid(key, "a star needs at least one ray"));
        }
        Ok(Self::assemble(Outline::root("O"), &rays))
    }

    /// The tree of the table under `key`, whose columns are u, v and length.
    pub fn with_lengths(options: &Options, key: &str, table: &Table) -> Result<Self> {
        let outline = Outline::of(options, key, table)?;
        let (lengths, places) = table.lengths(2)?;
        let mut from_root = vec![0; outline.names.len()];
        for vertex in 1..from_root.len() {
            from_root[vertex] = from_root[outline.parents[vertex] as usize] + lengths[outline.rows[vertex]];
        }
        let names = outline.names.clone();
        let mut named = Self::assemble(outline, &[]);
        named.root_lengths = vec![0; from_root.len()];
        for (name, length) in names.into_iter().zip(from_root) {
            named.root_lengths[named.vertices[name] as usize] = length;
        }
        named.length_places = places;
        named.uniform_lengths = lengths.iter().all(|&length| length == lengths[0]);
        Ok(named)
    }

    /// The tree of the table under `key`, with a ray at each vertex listed under `rays_key`, if that is set.
    pub fn with_rays(options: &Options, key: &str, table: &Table, rays_key: Option<&str>) -> Result<Self> {
        let outline = Outline::of(options, key, table)?;
        let mut rays = Vec::new();
        if let Some(rays_key) = rays_key {
            let index: FxHashMap<&str, u32> = outline.names.iter().copied().zip(0..).collect();
            for name in ray_names(options, rays_key)? {
                let unknown = || options.invalid(rays_key, format_args!("{key} has no vertex {name:?}"));
                rays.push((name, *index.get(name).ok_or_else(unknown)?));
            }
        }
        let named = Self::assemble(outline, &rays);
        let is_on_ray = |name: &&str| matches!(named.on_ray(name), Some((_, 1..)));
        match named.vertices.keys().map(|name| &**name).filter(is_on_ray).min() {
            Some(name) => {
                Err(options.invalid(key, format_args!("{name:?} is also the name of a vertex on a ray")))
            }
            None => Ok(named),
        }
    }

    fn assemble<'a>(Outline { mut names, mut parents, .. }: Outline<'a>, rays: &[(&'a str, u32)]) -> Self {
        let core = names.len();
        names.extend(rays.iter().map(|ray| ray.0));
        parents.extend(rays.iter().map(|ray| ray.1));
        let (tree, sites) = Tree::new(&parents, |vertex| vertex >= core);
        let mut by_site = vec![Box::default(); names.len()];
        names.iter().zip(&sites).for_each(|(&name, &site)| by_site[site as usize] = name.into());
        let index = |range: std::ops::Range<usize>| {
            range.map(|vertex| (names[vertex].into(), sites[vertex])).collect()
        };
        let (vertices, rays) = (index(0..core), index(core..names.len()));
        Self {
            tree,
            names: by_site,
            vertices,
            rays,
            root_lengths: Vec::new(),
            length_places: 0,
            uniform_lengths: true,
            is_line: false,
        }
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

impl<'a> Outline<'a> {
    fn root(name: &'a str) -> Self {
        Self { names: vec![name], parents: vec![0], rows: vec![0] }
    }

    fn of(options: &Options, key: &str, table: &'a Table) -> Result<Self> {
        let rows = table.row_count();
        if rows == 0 || rows > MAX_EDGES {
            let cause = format!("a tree has 1 to {MAX_EDGES} edges, and this has {rows}");
            return Err(options.invalid(key, cause));
        }
        let mut graph: UnGraph<&str, ()> = UnGraph::with_capacity(rows + 1, rows);
        let mut index: FxHashMap<&str, NodeIndex> = FxHashMap::default();
        let mut parts = UnionFind::new(2 * rows);
        for row in 0..rows {
            let names = [0, 1].map(|column| table.cell(row, column));
            let [u, v] = names.map(|name| *index.entry(name).or_insert_with(|| graph.add_node(name)));
            if !parts.union(u.index(), v.index()) {
                let [u, v] = names;
                let cause = format!("the edge from {u:?} to {v:?} closes a cycle, so this is not a tree");
                return Err(
                    table.invalid(row, cause + "; the oriented-modular domain takes some graphs with cycles")
                );
            }
            graph.add_edge(u, v, ());
        }
        let root = NodeIndex::new(0);
        if let Some(apart) = graph.node_indices().find(|vertex| !parts.equiv(0, vertex.index())) {
            let cause = format!("not a tree: no path leads from {:?} to {:?}", graph[root], graph[apart]);
            return Err(options.invalid(key, cause));
        }
        let (mut outline, mut queue) = (Self::root(graph[root]), vec![root]);
        for next in 0..graph.node_count() {
            let parent = queue[outline.parents[next] as usize];
            for edge in graph.edges(queue[next]).filter(|edge| edge.target() != parent) {
                queue.push(edge.target());
                outline.names.push(graph[edge.target()]);
                outline.parents.push(next as u32);
                outline.rows.push(edge.id().index());
            }
        }
        Ok(outline)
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
