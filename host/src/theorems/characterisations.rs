//! Midpoint convexity, convexity of the Lovász extension, and local submodularity with a connected domain
//! are one property. The convexity check, which picks among them, must agree too.

use std::collections::{BTreeMap, BTreeSet};

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::order::{Mixture, Neighbourhood, geodesic};
use lconvex_sdk::{Control, Cost, Vertex};

use super::samples::Sample;
use crate::convexity::{Verdict, judge};
use crate::objective::{Objective, TableTerm};

type Point = Vec<Vertex>;

/// A function that is infinite except at the points listed.
struct Function<'a> {
    domain: &'a DomainHandle,
    values: BTreeMap<Point, Cost>,
}

fn midpoints(domain: &DomainHandle, x: &Point, y: &Point) -> [Point; 2] {
    let pairs: Vec<_> = x.iter().zip(y).map(|(&a, &b)| domain.midpoints(a, b).unwrap().unwrap()).collect();
    [0, 1].map(|which| pairs.iter().map(|pair| pair[which]).collect())
}

/// The least set that has `seeds` and is closed under midpoints, unless it is large.
fn convex_hull(domain: &DomainHandle, mut points: Vec<Point>) -> Option<Vec<Point>> {
    let mut done = 0;
    while done < points.len() && points.len() <= 24 {
        for earlier in 0..done {
            for middle in midpoints(domain, &points[earlier], &points[done]) {
                points.extend(Some(middle).filter(|middle| !points.contains(middle)));
            }
        }
        done += 1;
    }
    (4..=24).contains(&points.len()).then_some(points)
}

impl Function<'_> {
    fn at(&self, point: &[Vertex]) -> Cost {
        self.values.get(point).copied().unwrap_or(Cost::INFINITE)
    }

    fn pairs(&self) -> impl Iterator<Item = (&Point, &Point)> {
        self.values.keys().flat_map(|x| self.values.keys().filter(move |&y| x < y).map(move |y| (x, y)))
    }

    fn is_midpoint_convex(&self) -> bool {
        self.pairs().all(|(x, y)| {
            let [lower, upper] = midpoints(self.domain, x, y);
            self.at(x).plus(self.at(y)).unwrap() >= self.at(&lower).plus(self.at(&upper)).unwrap()
        })
    }

    /// Tries the geodesics between all vertices, and between random points of those, at random times.
    fn has_convex_extension(&self, random: &mut fastrand::Rng) -> bool {
        let extension = |point: &Mixture<Point>| {
            let (sum, denominator) = point.average(|vertex| Ok(self.at(vertex))).unwrap();
            sum.finite().map(|sum| (sum, i128::from(denominator)))
        };
        let is_below_chord = |from: &Mixture<Point>, to: &Mixture<Point>, (time, whole): (u64, u64)| {
            let between = geodesic(self.domain, from, to, (time, whole)).unwrap();
            let ((a, over_a), (b, over_b), (c, over_c)) =
                (extension(from)?, extension(to)?, extension(&between)?);
            let chord = i128::from(whole - time) * a * over_b + i128::from(time) * b * over_a;
            (c * over_a * over_b * i128::from(whole) <= chord * over_c).then_some(between)
        };
        let ends = self.pairs().map(|(x, y)| (Mixture::pure(x.clone()), Mixture::pure(y.clone())));
        let centres: Option<Vec<_>> = ends.map(|(x, y)| is_below_chord(&x, &y, (1, 2))).collect();
        centres.is_some_and(|centres| {
            (0..20).all(|_| {
                let [from, to] = [(); 2].map(|()| random.choice(&centres).unwrap());
                is_below_chord(from, to, (random.u64(1..5), random.u64(5..8))).is_some()
            })
        })
    }

    fn is_locally_submodular_and_connected(&self) -> bool {
        let mut pending: Vec<Point> = self.values.keys().take(1).cloned().collect();
        let mut reached = BTreeSet::from_iter(pending.clone());
        while let Some(point) = pending.pop() {
            let around: Vec<_> =
                point.iter().map(|&at| Neighbourhood::around(self.domain, at).unwrap()).collect();
            for kind in 0..around[0].len() {
                let visit = |other: &[Vertex]| {
                    pending.extend(
                        (self.at(other).is_finite() && reached.insert(other.to_vec()))
                            .then(|| other.to_vec()),
                    );
                    Ok(self.at(other))
                };
                let factors: Vec<_> = around.iter().map(|around| &around[kind]).collect();
                if Neighbourhood::violation(&factors, visit).unwrap().is_some() {
                    return false;
                }
            }
        }
        reached.len() == self.values.len()
    }

    fn is_judged_convex(&self, variables: usize) -> bool {
        let mut objective = Objective::new(variables);
        let (scope, rows) = ((0..variables as u32).collect(), self.values.clone().into_iter().collect());
        objective.add_table(TableTerm { scope, rows, default: Cost::INFINITE });
        match judge(objective.iter(), objective.penalties(), self.domain, 0, &Control::default()).unwrap() {
            Verdict::Sampled { .. } => panic!("a small table is left undecided"),
            verdict => verdict == Verdict::Proved,
        }
    }
}

#[test]
fn the_characterisations_agree_on_convex_and_other_functions() {
    for mut sample in Sample::with_midpoints() {
        let mut counts = [0; 2];
        while counts[0] < 8 || counts[1] < 8 {
            let variables = sample.random.usize(1..=2);
            let seeds = (0..sample.random.usize(2..=3)).map(|_| sample.point(variables)).collect();
            let Some(mut points) = convex_hull(&sample.domain, seeds) else { continue };
            let (objective, domain, random) =
                (sample.convex_objective(variables), &sample.domain, &mut sample.random);
            // Each of these may or may not spoil the convexity: a hole, a bump, a dent.
            random.shuffle(&mut points);
            points.truncate(points.len() - usize::from(random.u32(..4) == 0));
            let mut values: BTreeMap<_, _> =
                points.iter().map(|x| (x.clone(), objective.value(domain, x).unwrap())).collect();
            values
                .entry(points[0].clone())
                .and_modify(|value| *value = value.minus(random.i128(-1..=1) * 3).unwrap());
            let function = Function { domain, values };
            let convex = function.is_midpoint_convex();
            assert_eq!(function.has_convex_extension(random), convex, "{}", sample.name);
            assert_eq!(function.is_locally_submodular_and_connected(), convex, "{}", sample.name);
            assert_eq!(function.is_judged_convex(variables), convex, "{}", sample.name);
            counts[usize::from(convex)] += 1;
        }
    }
}
