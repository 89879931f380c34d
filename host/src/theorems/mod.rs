//! The paper's theorems as seeded property tests, on every domain where they apply.

mod characterisations;
mod descent;
pub(crate) mod samples;

use lconvex_sdk::order::{Mixture, Neighbourhood, fractional_join};
use lconvex_sdk::{Cost, Side};
use samples::Sample;

#[test]
fn localisations_are_submodular() {
    for mut sample in Sample::all() {
        for side in Side::BOTH.repeat(4) {
            let objective = sample.convex_objective(2);
            let (point, domain) = (sample.point(2), &sample.domain);
            let [first, second] = [0, 1].map(|at| Neighbourhood::of(domain, point[at], side).unwrap());
            let violation = Neighbourhood::violation(&[&first, &second], |x| objective.value(domain, x));
            assert_eq!(violation, Ok(None), "{}", sample.name);
        }
    }
}

#[test]
fn distance_is_l_convex_and_its_negative_is_not() {
    for mut sample in Sample::all() {
        let mut negative_fails = false;
        for round in 0..12 {
            let (point, domain) = (sample.point(2), &sample.domain);
            let [first, second] = [0, round % 2].map(|at| Neighbourhood::around(domain, point[at]).unwrap());
            for (first, second) in first.iter().zip(&second) {
                let violation = |sign: i128| {
                    Neighbourhood::violation(&[first, second], |x| {
                        Cost::new(sign * domain.distance(x[0], x[1])?)
                    })
                };
                assert_eq!(violation(1), Ok(None), "{}", sample.name);
                negative_fails = negative_fails || violation(-1).unwrap().is_some();
            }
        }
        assert!(negative_fails, "{}", sample.name);
    }
}

#[test]
fn the_subdivision_is_well_oriented_modular_and_its_distance_is_l_convex() {
    // At a leaf, a twisted tree-grid is only part of a building, and its intervals lack complements.
    for mut sample in Sample::all().filter(|sample| sample.domain.plugin() != "twisted-tree-grid") {
        for side in Side::BOTH.repeat(3) {
            let [first, second] = [(); 2].map(|()| {
                let vertex = sample.point(1)[0];
                let star = Neighbourhood::subdivided(&sample.domain, vertex.into(), Side::Filter).unwrap();
                let centre = *sample.random.choice(&star.members()[1..]).unwrap();
                Neighbourhood::subdivided(&sample.domain, centre, side).unwrap()
            });
            let order = first.order();
            assert_eq!(order.check_modular(), Ok(()), "{}", sample.name);
            for top in 0..order.label_count() {
                let atoms = (1..order.label_count())
                    .filter(|&atom| order.rank(atom) == 1 && order.is_below(atom, top));
                assert_eq!(
                    atoms.into_iter().try_fold(0, |join, atom| order.join(join, atom)),
                    Some(top),
                    "{}",
                    sample.name
                );
            }
            let violation = Neighbourhood::violation(&[&first, &second], |x| {
                Cost::new(sample.domain.distance(x[0], x[1])?)
            });
            assert_eq!(violation, Ok(None), "{}", sample.name);
        }
    }
}

#[test]
fn on_a_polar_space_the_fractional_join_has_its_closed_form() {
    let mut proper_fractions = 0;
    for mut sample in Sample::with_midpoints() {
        for side in Side::BOTH.repeat(6) {
            let factors: Vec<_> = sample
                .point(2)
                .into_iter()
                .map(|at| Neighbourhood::of(&sample.domain, at, side).unwrap())
                .collect();
            let orders: Vec<_> = factors.iter().map(Neighbourhood::order).collect();
            let polar_join = |p: &[u32], q: &[u32]| {
                vec![orders[0].polar_join(p[0], q[0]), orders[1].polar_join(p[1], q[1])]
            };
            for _ in 0..50 {
                let [p, q] = [(); 2].map(|()| [0, 1].map(|at| sample.random.u32(..orders[at].label_count())));
                let both = polar_join(&p, &q);
                let closed_form =
                    Mixture::new([(polar_join(&both, &p), 1), (polar_join(&both, &q), 1)]).unwrap();
                assert_eq!(fractional_join(&orders, &p, &q).unwrap(), closed_form, "{}", sample.name);
                proper_fractions += usize::from(closed_form.denominator() == 2);

                // In a neighbourhood, ⊓ and ⊔ are the midpoints.
                let vertex = |label: u32| factors[0].members()[label as usize].lower;
                let mut operations = [orders[0].meet(p[0], q[0]), both[0]].map(vertex);
                operations.rotate_left(side as usize);
                assert_eq!(
                    sample.domain.midpoints(vertex(p[0]), vertex(q[0])),
                    Ok(Some(operations)),
                    "{}",
                    sample.name
                );
            }
        }
    }
    assert!(proper_fractions > 500);
}
