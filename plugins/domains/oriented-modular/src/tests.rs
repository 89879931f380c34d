use super::*;

type Edges = Vec<(usize, usize)>;

fn open(edges: &Edges, directed: bool) -> Result<OrientedModular> {
    let options = Options::default().with_table("edges", Table::of_edges(edges.iter().copied()));
    OrientedModular::open(&options.with_text("directed", directed))
}

fn refusal(edges: &Edges, directed: bool) -> String {
    open(edges, directed).err().expect("the graph is refused").to_string()
}

/// A product of paths. A vertex is named by its coordinates, as the digits of a number in base `side`.
fn grid(side: usize, dimensions: u32) -> Edges {
    let from = |at| (0..dimensions).map(move |axis| (at, side.pow(axis)));
    let inside =
        (0..side.pow(dimensions)).flat_map(from).filter(|(at, stride)| at / stride % side + 1 < side);
    inside.map(|(at, stride)| (at, at + stride)).collect()
}

fn distances(size: usize, edges: &Edges) -> Vec<Vec<usize>> {
    let mut hops: Vec<Vec<_>> =
        (0..size).map(|a| (0..size).map(|b| usize::from(a != b) * 99).collect()).collect();
    edges.iter().for_each(|&(a, b)| (hops[a][b], hops[b][a]) = (1, 1));
    for [via, a, b] in (0..size.pow(3)).map(|code| [code / size / size, code / size % size, code % size]) {
        hops[a][b] = hops[a][b].min(hops[a][via] + hops[via][b]);
    }
    hops
}

fn has_median(hops: &[Vec<usize>], [a, b, c]: [usize; 3]) -> bool {
    hops.iter().any(|m| [(a, b), (b, c), (a, c)].iter().all(|&(x, y)| m[x] + m[y] == hops[x][y]))
}

fn is_modular(hops: &[Vec<usize>]) -> bool {
    (0..hops.len()).all(|a| (0..a).all(|b| (0..b).all(|c| has_median(hops, [a, b, c]))))
}

fn is_admissible(arcs: &Edges, hops: &[Vec<usize>]) -> bool {
    let opposed = |&(a, b): &(usize, usize), &(c, d): &(usize, usize)| {
        a != c && b != d && hops[b][c] == 1 && hops[d][a] == 1
    };
    !arcs.iter().any(|first| arcs.iter().any(|second| opposed(first, second)))
}

#[test]
fn recognition_agrees_with_the_definitions() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut outcomes = [0; 3];
    for _ in 0..1500 {
        let (left, size) = (random.usize(2..4), random.usize(5..8));
        let pairs = (0..left).flat_map(|a| (left..size).map(move |b| (a, b)));
        let edges: Edges = pairs.filter(|_| random.f32() < 0.7).collect();
        let hops = distances(size, &edges);
        if hops[0].contains(&99) {
            continue;
        }
        let oriented = |mask: u32| -> Edges {
            (0..)
                .zip(&edges)
                .map(|(bit, &(a, b))| if mask >> bit & 1 == 1 { (b, a) } else { (a, b) })
                .collect()
        };
        let admissible = (0..1 << edges.len()).map(oriented).find(|arcs| is_admissible(arcs, &hops));
        match (is_modular(&hops), admissible) {
            (false, _) => {
                let message = refusal(&edges, false);
                let triple: Vec<usize> = message.split('"').filter_map(|name| name.parse().ok()).collect();
                assert!(!has_median(&hops, triple.try_into().unwrap()), "{message}");
                outcomes[0] += 1;
            }
            (true, None) => {
                assert!(refusal(&edges, false).contains("not orientable"));
                outcomes[1] += 1;
            }
            (true, Some(arcs)) => {
                assert!(open(&edges, false).is_ok() && open(&arcs, true).is_ok());
                let arbitrary = oriented(random.u32(..));
                assert_eq!(open(&arbitrary, true).is_ok(), is_admissible(&arbitrary, &hops));
                outcomes[2] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn far_from_the_first_vertex_too_a_missing_median_is_found() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut outcomes = [0; 2];
    for round in 0..300 {
        let (size, mut edges) = if round % 2 == 0 { (25, grid(5, 2)) } else { (27, grid(3, 3)) };
        // Each vertex taken out stays as a leaf, which changes no median.
        for gone in random.choose_multiple(0..size, 1 + round % 3) {
            let kept = edges.iter().copied().find(|&(a, b)| a == gone || b == gone);
            edges.retain(|&(a, b)| (a != gone && b != gone) || Some((a, b)) == kept);
        }
        random.shuffle(&mut edges);
        let hops = distances(size, &edges);
        if !hops[0].contains(&99) {
            assert_eq!(open(&edges, false).is_ok(), is_modular(&hops), "{edges:?}");
            outcomes[usize::from(is_modular(&hops))] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn refusals_say_why() {
    assert!(refusal(&vec![(0, 1), (1, 2), (2, 0)], false).contains("no median"));
    assert!(refusal(&vec![(0, 1), (2, 3)], false).contains("not connected"));
    assert!(refusal(&vec![(0, 1), (1, 0)], true).contains("both directions"));
    assert!(refusal(&vec![(0, 1), (1, 2), (2, 3), (3, 0)], true).contains("not admissible"));
    assert!(refusal(&grid(101, 2), false).contains("at most 10000 vertices"));
    assert!(refusal(&(1..5000).map(|leaf| (leaf, 0)).collect(), true).contains("more than 4096"));
    let misspelt = open(&vec![(1234, 5678)], false).unwrap().parse("1243").unwrap_err();
    assert!(misspelt.to_string().ends_with(r#"did you mean "1234"?"#), "{misspelt}");
}

#[test]
fn lengths_must_be_constant_on_orbits() {
    let square = |last: &str| {
        let mut table = Table::new("streets.csv", 3);
        let rows = [["a", "b", "1.5"], ["b", "c", "4"], ["c", "d", "1.5"], ["d", "a", last]];
        (2..).zip(rows).for_each(|(line, row)| table.push(line, &row));
        OrientedModular::open(&Options::default().with_table("edges", table))
    };
    let domain = square("4").unwrap();
    assert_eq!(domain.length(domain.parse("a").unwrap(), domain.parse("c").unwrap()), 55);
    let message = square("3").err().unwrap().to_string();
    assert!(
        message.starts_with(r#"streets.csv:5: the edge "d" - "a" has length 3 but "b" - "c""#),
        "{message}"
    );
}

#[test]
fn a_grid_is_well_oriented_unless_that_is_dear_or_overruled() {
    let summary =
        |domain: OrientedModular| (domain.properties().well_oriented, domain.neighbourhoods.largest());
    assert_eq!(summary(open(&grid(50, 2), false).unwrap()), (true, 9));
    assert_eq!(summary(open(&grid(5, 2), true).unwrap()), (false, 4));
    assert_eq!(summary(open(&grid(4, 4), false).unwrap()), (false, 16));
}

#[test]
fn on_a_grid_steps_repeat_along_lines_and_delta_distance_is_the_largest_difference() {
    let domain = open(&grid(10, 2), false).unwrap();
    let at = |name| domain.parse(name).unwrap();
    assert_eq!(domain.repeat(at("22"), at("23"), 5), Some(at("27")));
    assert_eq!(domain.repeat(at("22"), at("33"), 7), Some(at("99")));
    assert_eq!(domain.repeat(at("22"), at("33"), 8), None);
    assert_eq!(domain.delta_distance(at("12"), at("85")), Some(7));
}
