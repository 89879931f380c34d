//! Positions for a graph that has none, such that distances on the page follow distances in the graph.
//!
//! Each component starts from pivot MDS (Brandes and Pich, 2006) and is refined by stress majorization
//! (Gansner, Koren and North, 2004) against its neighbours and the pivots. In a small component every node
//! is a pivot. The work is O(pivots × edges) plus a fixed budget, and the result is the same on every run.

use super::geometry::{Frame, Point, point};

/// The pivots that the first layout uses, and all that a large component has.
const FEW_PIVOTS: usize = 32;
/// Up to this size, every node of a component is a pivot.
const SMALL: usize = 700;
/// The pairs of nodes that the refinement may visit, over all its rounds.
const BUDGET: usize = 60_000_000;
const MAX_ROUNDS: usize = 200;
const GAP: f64 = 1.5;

pub(super) struct Graph {
    pub neighbours: Vec<Vec<u32>>,
}

impl Graph {
    pub fn new(node_count: usize, edges: impl IntoIterator<Item = [u32; 2]>) -> Self {
        let mut neighbours = vec![Vec::new(); node_count];
        for [u, v] in edges.into_iter().filter(|[u, v]| u != v) {
            neighbours[u as usize].push(v);
            neighbours[v as usize].push(u);
        }
        Self { neighbours }
    }

    /// Searches breadth first through the nodes whose `hops` are unknown. Returns them in that order.
    pub fn search(&self, sources: impl IntoIterator<Item = u32>, hops: &mut [Option<u32>]) -> Vec<u32> {
        let mut order: Vec<u32> = sources.into_iter().filter(|&node| hops[node as usize].is_none()).collect();
        order.iter().for_each(|&node| hops[node as usize] = Some(0));
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            for &neighbour in &self.neighbours[node as usize] {
                if hops[neighbour as usize].is_none() {
                    hops[neighbour as usize] = hops[node as usize].map(|hops| hops + 1);
                    order.push(neighbour);
                }
            }
            next += 1;
        }
        order
    }

    pub fn layout(&self) -> Vec<Point> {
        let count = self.neighbours.len();
        let (mut hops, mut local) = (vec![None; count], vec![0; count]);
        let mut components: Vec<Vec<u32>> = (0..count as u32)
            .map(|node| self.search([node], &mut hops))
            .filter(|nodes| !nodes.is_empty())
            .collect();
        components.sort_by_key(|nodes| std::cmp::Reverse(nodes.len()));
        let mut shapes = Vec::new();
        for nodes in &components {
            (0..).zip(nodes).for_each(|(index, &node)| local[node as usize] = index);
            let renumber =
                |&node: &u32| self.neighbours[node as usize].iter().map(|&to| local[to as usize]).collect();
            let component = Self { neighbours: nodes.iter().map(renumber).collect() };
            shapes.push(component.connected_layout(BUDGET / count * nodes.len()));
        }
        let mut points = vec![Point::default(); count];
        for (&node, position) in components.iter().flatten().zip(shelved(shapes)) {
            points[node as usize] = position;
        }
        points
    }

    /// Keeps the given positions, and puts every other node beside its placed neighbours.
    pub fn complete(&self, mut given: Vec<Option<Point>>) -> Vec<Point> {
        let extent = Frame::around(&given.iter().flatten().copied().collect::<Vec<_>>());
        let step = extent.width.max(extent.height).max(1e-6) / 40.0;
        let placed = (0..given.len() as u32).filter(|&node| given[node as usize].is_some());
        for node in self.search(placed, &mut vec![None; given.len()]) {
            let near: Vec<Point> =
                self.neighbours[node as usize].iter().filter_map(|&to| given[to as usize]).collect();
            let mean = near.iter().fold(Point::default(), |sum, &at| sum + at * (1.0 / near.len() as f64));
            given[node as usize].get_or_insert(mean + scatter(node as usize) * step);
        }
        let apart = |node| extent.at(0.0, 1.0) + scatter(node) * step;
        given.iter().enumerate().map(|(node, at)| at.unwrap_or_else(|| apart(node))).collect()
    }

    fn connected_layout(&self, budget: usize) -> Vec<Point> {
        let count = self.neighbours.len();
        if count <= 2 {
            return (0..count).map(|node| point(node as f64, 0.0)).collect();
        }
        let pivots = self.pivots(if count <= SMALL { count } else { FEW_PIVOTS });
        let mut points = project(&pivots[..pivots.len().min(FEW_PIVOTS)]);
        // A pivot stands for the nodes around it.
        let fraction = count as f64 / pivots.len() as f64;
        for _ in 0..(budget / (count * pivots.len())).min(MAX_ROUNDS) {
            for node in 0..count {
                let far = pivots.iter().map(|(pivot, hops)| (*pivot, f64::from(hops[node]), fraction));
                let near = self.neighbours[node].iter().map(|&to| (to as usize, 1.0, 1.0));
                let (mut sum, mut total) = (Point::default(), 0.0);
                for (other, distance, fraction) in far.chain(near).filter(|pair| pair.0 != node) {
                    let weight = f64::min(fraction, distance * distance) / (distance * distance);
                    sum = sum + (points[other] + (points[node] - points[other]).unit() * distance) * weight;
                    total += weight;
                }
                points[node] = sum * (1.0 / total);
            }
        }
        self.square_up(&mut points);
        points
    }

    /// Each pivot is the node farthest from those before it. With it come its distances.
    fn pivots(&self, wanted: usize) -> Vec<(usize, Vec<f32>)> {
        let mut nearest = vec![f32::INFINITY; self.neighbours.len()];
        let next_pivot = |_| {
            let pivot = (0..nearest.len()).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
            let mut hops = vec![None; nearest.len()];
            self.search([pivot as u32], &mut hops);
            let hops: Vec<f32> = hops.into_iter().map(|hops| hops.unwrap_or(0) as f32).collect();
            nearest.iter_mut().zip(&hops).for_each(|(nearest, &hops)| *nearest = nearest.min(hops));
            (pivot, hops)
        };
        (0..wanted).map(next_pivot).collect()
    }

    /// Turns a drawing whose edges mostly meet at right angles, so that a grid stands upright.
    fn square_up(&self, points: &mut [Point]) {
        let (mut sum, mut count) = (Point::default(), 0.0);
        for (from, neighbours) in points.iter().zip(&self.neighbours) {
            for along in neighbours.iter().map(|&to| points[to as usize] - *from) {
                let (sine, cosine) = (4.0 * along.y.atan2(along.x)).sin_cos();
                (sum, count) = (sum + point(cosine, sine), count + 1.0);
            }
        }
        if sum.length() > 0.4 * count {
            let (sine, cosine) = (-sum.y.atan2(sum.x) / 4.0).sin_cos();
            points.iter_mut().for_each(|at| *at = *at * cosine + at.turned() * sine);
        }
    }
}

/// Pivot MDS: the two leading singular vectors of the doubly centred squared distances.
fn project(pivots: &[(usize, Vec<f32>)]) -> Vec<Point> {
    let (count, rank) = (pivots[0].1.len(), pivots.len());
    let squared = |hops: f32| f64::from(hops).powi(2);
    let means: Vec<f64> = pivots
        .iter()
        .map(|(_, hops)| hops.iter().copied().map(squared).sum::<f64>() / count as f64)
        .collect();
    let centred = |node: usize| {
        let row: Vec<f64> =
            pivots.iter().zip(&means).map(|((_, hops), mean)| squared(hops[node]) - mean).collect();
        let mean = row.iter().sum::<f64>() / rank as f64;
        row.into_iter().map(|entry| entry - mean).collect::<Vec<_>>()
    };
    let mut gram = vec![vec![0.0; rank]; rank];
    for row in (0..count).map(centred) {
        gram.iter_mut().zip(&row).for_each(|(sums, &entry)| add_scaled(sums, &row, entry));
    }
    let mut axes: Vec<(Vec<f64>, f64)> = Vec::new();
    for seed in [0, rank] {
        let (mut axis, mut norm) =
            ((0..rank).map(|index| scatter(seed + index * index).x).collect::<Vec<_>>(), 0.0);
        for _ in 0..60 {
            axis = gram.iter().map(|row| dot(row, &axis)).collect();
            for (earlier, _) in &axes {
                let shared = dot(earlier, &axis);
                add_scaled(&mut axis, earlier, -shared);
            }
            norm = dot(&axis, &axis).sqrt().max(1e-9);
            axis.iter_mut().for_each(|entry| *entry /= norm);
        }
        axes.push((axis, norm.powf(-0.25)));
    }
    let along = |row: &[f64], (axis, scale): &(Vec<f64>, f64)| dot(row, axis) * scale;
    let points: Vec<Point> =
        (0..count).map(centred).map(|row| point(along(&row, &axes[0]), along(&row, &axes[1]))).collect();
    // An edge becomes about 1 long, and twins are shaken apart.
    let (pivot, hops) = &pivots[0];
    let drawn: f64 = points.iter().map(|&at| (at - points[*pivot]).length()).sum();
    let scale = hops.iter().copied().map(f64::from).sum::<f64>() / drawn.max(1e-9);
    points.iter().enumerate().map(|(node, &at)| at * scale + scatter(node) * 0.1).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_scaled(sum: &mut [f64], addend: &[f64], factor: f64) {
    sum.iter_mut().zip(addend).for_each(|(sum, addend)| *sum += factor * addend);
}

/// Unit vectors a golden angle apart, so that no two are alike.
fn scatter(index: usize) -> Point {
    let (sine, cosine) = (index as f64 * 2.399_963_229_728_653).sin_cos();
    point(cosine, sine)
}

/// The shapes side by side in rows, as one list of points.
fn shelved(shapes: Vec<Vec<Point>>) -> Vec<Point> {
    let frames: Vec<Frame> = shapes.iter().map(|shape| Frame::around(shape).inset(-GAP / 2.0)).collect();
    let row_width = 1.2 * frames.iter().map(|frame| frame.width * frame.height).sum::<f64>().sqrt();
    let (mut cursor, mut row_height, mut points) = (Point::default(), 0.0, Vec::new());
    for (shape, frame) in shapes.into_iter().zip(frames) {
        if cursor.x > 0.0 && cursor.x + frame.width > row_width {
            (cursor, row_height) = (point(0.0, cursor.y + row_height), 0.0);
        }
        points.extend(shape.into_iter().map(|at| at - frame.at(0.0, 0.0) + cursor));
        (cursor.x, row_height) = (cursor.x + frame.width, frame.height.max(row_height));
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_stands_upright_and_other_components_keep_clear_of_it() {
        let side = 6;
        let across = (0..side * side).filter(|node| node % side > 0).map(|node| [node - 1, node]);
        let grid: Vec<[u32; 2]> = across.chain((side..side * side).map(|node| [node - side, node])).collect();
        let points = Graph::new(41, grid.iter().copied().chain([[36, 37], [37, 38], [39, 39]])).layout();
        for [u, v] in grid {
            let along = points[u as usize] - points[v as usize];
            assert!(
                along.x.abs().min(along.y.abs()) < 0.3 && (0.8..1.6).contains(&along.length()),
                "{along:?}"
            );
        }
        for (index, &at) in points.iter().enumerate() {
            assert!(points[..index].iter().all(|&other| (at - other).length() > 0.7));
        }
    }
}
