use std::collections::BTreeMap;

use super::*;

fn open(building: &str, rank: i32, prime: Option<i32>) -> Result<Building> {
    let options = Options::default().with_text("building", building).with_text("rank", rank);
    Building::open(&prime.into_iter().fold(options, |options, prime| options.with_text("prime", prime)))
}

fn symplectic(rank: i32, prime: i32) -> Building {
    open("symplectic", rank, Some(prime)).unwrap()
}

fn random_walk(building: &Building, steps: usize, random: &mut fastrand::Rng) -> Vertex {
    (0..steps).fold(building.origin(), |at, step| {
        random.choice(building.neighbourhood(at, Side::BOTH[step % 2]).unwrap()).unwrap()
    })
}

#[test]
fn spheres_have_the_known_sizes_and_the_distance_counts_hops() {
    let building = symplectic(2, 2);
    let mut hops = BTreeMap::from([(building.origin(), 0)]);
    let mut sphere = vec![building.origin()];
    for (radius, size) in (1..).zip([15, 45, 420, 960]) {
        let mut next = Vec::new();
        for (at, side) in sphere.iter().flat_map(|&at| Side::BOTH.map(|side| (at, side))) {
            let members = building.neighbourhood(at, side).unwrap();
            for &[_, atom] in building.covers(at, side).unwrap().iter().filter(|cover| cover[0] == 0) {
                hops.entry(members[atom as usize]).or_insert_with_key(|&new| {
                    next.push(new);
                    radius
                });
            }
        }
        assert_eq!(next.len(), size);
        sphere = next;
    }
    assert!(hops.iter().all(|(&vertex, &hops)| building.distance(building.origin(), vertex) == hops));
}

#[test]
fn tables_equal_single_distances() {
    let mut random = fastrand::Rng::with_seed(2);
    for (rank, prime) in [(1, 5), (2, 2), (2, 3), (3, 2)] {
        let building = symplectic(rank, prime);
        for round in 0..8 {
            let [rows, columns] = [round % 2, round / 4].map(|side| {
                let at = random_walk(&building, random.usize(..4), &mut random);
                let members = building.neighbourhood(at, Side::BOTH[side]).unwrap();
                assert_eq!(members.len() as u32, building.shape(at, Side::BOTH[side]).unwrap().label_count());
                members
            });
            let table = building.distances(&rows, &columns);
            for at in (0..40).map(|_| random.usize(..table.len())) {
                assert_eq!(
                    table[at],
                    building.distance(rows[at / columns.len()], columns[at % columns.len()])
                );
            }
        }
    }
}

#[test]
fn the_standard_apartment_lies_in_the_building_with_its_midpoints() {
    let (apartment, building) = (open("apartment", 2, None).unwrap(), symplectic(2, 3));
    let embed = |vertex| {
        let x: Vec<i32> = apartment.name(vertex).split(' ').map(|word| word.parse().unwrap()).collect();
        let [a, b, c, d] = [(x[0] + 1) >> 1, (x[1] + 1) >> 1, -(x[0] >> 1), -(x[1] >> 1)].map(|exponent| {
            format!("{}/{}", 3_u32.pow(exponent.max(0) as u32), 3_u32.pow((-exponent).max(0) as u32))
        });
        // The rows are sheared by a symplectic map, so that the reduction has work to do.
        building.parse(&format!("{a} 0 {a} {a}; 0 {b} {b} 0; 0 0 {c} 0; 0 0 0 {d}")).unwrap()
    };
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let [a, b] = [(); 2]
            .map(|()| apartment.parse(&format!("{} {}", random.i32(-9..9), random.i32(-9..9))).unwrap());
        assert_eq!(building.distance(embed(a), embed(b)), apartment.distance(a, b));
        assert_eq!(building.delta_distance(embed(a), embed(b)), apartment.delta_distance(a, b));
        assert_eq!(
            building.midpoints(embed(a), embed(b)),
            apartment.midpoints(a, b).map(|pair| pair.map(embed))
        );
    }
}

#[test]
fn any_basis_names_the_same_vertex() {
    let building = symplectic(1, 2);
    let vertex = building.parse("3/2 7; -1/6 1").unwrap_err().to_string();
    assert!(vertex.contains("inverse of its Gram matrix"), "{vertex}");
    assert_eq!(building.name(building.parse("3/2 7; -1/2 1").unwrap()), "1/2 1; 0 2");
}

#[test]
fn what_is_no_vertex_or_no_building_is_refused() {
    let building = symplectic(1, 2);
    let names =
        [("1 0", "2 rows"), ("1 0; 0 1/0", "fraction"), ("1 2; 2 4", "dependent"), ("1/2 0; 0 1", "Gram")];
    for (name, cause) in names {
        assert!(building.parse(name).unwrap_err().to_string().contains(cause), "{name}");
    }
    assert!(open("apartment", 2, None).unwrap().parse("1 2 3").is_err());
    for (rank, largest, next) in [(1, 4093, 4099), (2, 11, 13), (3, 2, 3)] {
        assert!(
            open("symplectic", rank, Some(largest)).is_ok() && open("symplectic", rank, Some(next)).is_err()
        );
    }
    assert!(open("symplectic", 2, Some(4)).is_err() && open("symplectic", 0, Some(2)).is_err());
    assert!(open("apartment", 7, None).is_ok() && open("apartment", 8, None).is_err());
}
