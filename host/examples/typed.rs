//! Solves a petgraph network and an image from memory, and checks both answers.

use lconvex::Problem;
use lconvex::model::{Function, Image, Kind, NetworkBuilder, Restoration};
use lconvex::report::Solution;
use petgraph::graph::UnGraph;

fn main() -> lconvex::Result<()> {
    // Three towns in a triangle of roads. Each needs one unit of connection to the others.
    let roads = UnGraph::<(), f64>::from_edges([(0, 1, 4.0), (1, 2, 5.0), (2, 0, 6.5)]);
    let mut network = NetworkBuilder::new(Kind::MinCostMultiflow)?;
    for road in roads.raw_edges() {
        network.add_edge(road.source().index(), road.target().index()).cost(road.weight)?;
    }
    for town in roads.node_indices() {
        network.add_terminal(town.index())?.demand(1)?;
    }
    let problem = network.build()?;
    let report = problem.solve()?;
    assert_eq!(report.objective(), Some("7.75".parse()?));
    assert!(problem.verify(&report)?.unchecked.is_empty());

    // A step between two noisy grey levels, and a dead pixel to fill in.
    let pixels: [u8; 8] = [12, 8, 200, 204, 10, 255, 196, 200];
    let image = Image::new(&[2, 4], &pixels)?.mask([5])?;
    let problem = Problem::from(Restoration::new(image)?.smooth(10, Function::Linear)?);
    let report = problem.solve()?;
    if let Some(Solution::Pixels(grid)) = report.solution() {
        grid.rows().for_each(|row| println!("{:?}", Vec::from_iter(row.iter().flatten())));
    }
    assert!(problem.verify(&report)?.unchecked.is_empty());
    Ok(())
}
