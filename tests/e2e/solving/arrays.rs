//! Signals, volumes, channels and weights, from memory.

use std::f64::consts::TAU;

use fastrand::Rng;
use lconvex::model::{Function, Image, Plugin, Restoration, Unwrapping};
use lconvex::report::Solution;
use lconvex::{Decimal, Monitor, Options, Problem, Report, Result, Settings};

use super::least;

/// Four or five pixels, each shape with its axis of channels.
const SHAPES: [(&[usize], Option<usize>); 7] = [
    (&[5], None),
    (&[2, 2], None),
    (&[2, 2], Some(0)),
    (&[2, 1, 2], None),
    (&[1, 2, 2], Some(2)),
    (&[2, 2, 1], Some(2)),
    (&[2, 1, 1, 2], None),
];

/// A function, and 16 times its value at a number of quarters. `None` is infinite.
fn any_function(rng: &mut Rng) -> (Function, fn(i128) -> Option<i128>) {
    match rng.u8(..4) {
        0 => (Function::Linear, |t| Some(4 * t)),
        1 => (Function::Square, |t| Some(t * t)),
        2 => (Function::Hinge(Decimal::new(5, 1)), |t| Some(4 * (t - 2).max(0))),
        _ => (Function::Within(2.into()), |t| (t <= 8).then_some(0)),
    }
}

/// Each two pixels that touch, with the places among the `axes` along which they differ.
fn pairs(shape: &[usize], axes: &[usize], has_diagonals: bool) -> Vec<(usize, usize, Vec<usize>)> {
    let count: usize = shape.iter().product();
    let at = |pixel: usize, axis: usize| pixel / shape[axis + 1..].iter().product::<usize>() % shape[axis];
    let touching = |(u, v)| {
        let differing = (0..shape.len()).filter(|&axis| at(u, axis) != at(v, axis));
        let crossed = |axis| {
            axes.iter().position(|&own| own == axis).filter(|_| at(u, axis).abs_diff(at(v, axis)) == 1)
        };
        let crossed: Vec<usize> = differing.map(crossed).collect::<Option<_>>()?;
        (has_diagonals || crossed.len() == 1).then_some((u, v, crossed))
    };
    (0..count).flat_map(|u| (u + 1..count).map(move |v| (u, v))).filter_map(touching).collect()
}

/// A small problem's image and keys. Its weights count halves.
struct Case {
    shape: &'static [usize],
    channels: Option<usize>,
    weights: Vec<u8>,
    axis_weights: Vec<u8>,
    neighbours: i128,
    pairs: Vec<(usize, usize, Vec<usize>)>,
}

impl Case {
    fn any(rng: &mut Rng) -> Self {
        let ((shape, channels), has_diagonals) = (SHAPES[rng.usize(..SHAPES.len())], rng.bool());
        let axes = Vec::from_iter((0..shape.len()).filter(|&axis| Some(axis) != channels));
        Self {
            shape,
            channels,
            weights: (0..shape.iter().product()).map(|_: usize| rng.u8(..6)).collect(),
            axis_weights: axes.iter().map(|_| rng.u8(1..4)).collect(),
            neighbours: if has_diagonals {
                3_i128.pow(axes.len() as u32) - 1
            } else {
                2 * axes.len() as i128
            },
            pairs: pairs(shape, &axes, has_diagonals),
        }
    }

    fn halves(&self, counts: &[u8]) -> Result<Image> {
        Image::new(self.shape, &Vec::from_iter(counts.iter().map(|&count| f32::from(count) / 2.0)))
    }

    fn weighted(&self, image: Image) -> Result<Image> {
        let image =
            self.channels.into_iter().try_fold(image, |image, axis| image.channel_axis(axis as isize))?;
        image.weights(&self.halves(&self.weights)?)
    }

    fn axis_weight(&self, crossed: &[usize]) -> i128 {
        crossed.iter().map(|&axis| self.axis_weights[axis]).min().unwrap().into()
    }
}

fn verified(problem: &Problem, minimizer: &str) -> Result<Report> {
    let mut settings = Settings::default();
    settings.minimizers = vec![Plugin::named(minimizer, Options::default())?];
    let report = problem.solve_with(&settings, &Monitor::default())?;
    let reread: Report = serde_json::from_value(serde_json::to_value(&report).unwrap()).unwrap();
    assert_eq!((&reread.status, &reread.regions), (&report.status, &report.regions));
    assert_eq!(problem.verify(&reread)?.unchecked, [""; 0], "{problem:?}");
    Ok(report)
}

#[test]
fn restorations_agree_with_brute_force() -> Result<()> {
    let mut rng = Rng::with_seed(11);
    for round in 0..80 {
        let (case, data, smooth) = (Case::any(&mut rng), any_function(&mut rng), any_function(&mut rng));
        // Levels of three quarters.
        let [levels, edges] = [6, 4].map(|most| Vec::from_iter(case.weights.iter().map(|_| rng.u8(..most))));
        let image =
            Image::new(case.shape, &Vec::from_iter(levels.iter().map(|&level| 0.75 * f64::from(level))))?;
        let restoration = Restoration::with_resolution(case.weighted(image)?, 0.75)?
            .data(3, data.0)?
            .smooth(7, smooth.0)?;
        let restoration = restoration.axis_weights(&case.axis_weights)?.neighbours(case.neighbours)?;
        let problem = restoration.pair_weights(&[case.halves(&edges)?])?.into();
        let optimum = least(levels.len(), 6, |x| {
            let known = (0..x.len()).filter(|&at| case.weights[at] > 0);
            let misfits = known.map(|at| {
                Some(
                    3 * i128::from(case.weights[at])
                        * data.1(3 * i128::from(x[at].abs_diff(levels[at].into())))?,
                )
            });
            let steps = case.pairs.iter().filter(|pair| edges[pair.0] > 0).map(|(u, v, crossed)| {
                Some(
                    case.axis_weight(crossed)
                        * i128::from(edges[*u])
                        * smooth.1(3 * i128::from(x[*u].abs_diff(x[*v])))?,
                )
            });
            misfits.chain(steps).sum()
        });
        let report = verified(&problem, ["network-flow", "basic-lp"][round % 2])?;
        assert_eq!(report.objective(), optimum.map(|sum| Decimal::new(sum * 3125, 5)), "{problem:?}");
    }
    Ok(())
}

#[test]
fn unwrappings_and_their_regions_agree_with_brute_force() -> Result<()> {
    let (mut rng, mut joined, mut tied) = (Rng::with_seed(12), 0, 0);
    for round in 0..80 {
        let (case, smooth) = (Case::any(&mut rng), any_function(&mut rng));
        // Long periods are stated in another way than short ones.
        let period = [6, 1200][rng.usize(..2)];
        let levels = Vec::from_iter(case.weights.iter().map(|_| rng.u16(..6) * (period / 6)));
        let unwrapping = Unwrapping::new(case.weighted(Image::new(case.shape, &levels)?)?, period.into())?
            .smooth(smooth.0)?;
        let unwrapping = unwrapping.axis_weights(&case.axis_weights)?.neighbours(case.neighbours)?;
        let problem = unwrapping.local_slope(false).regions(true).into();
        let energy = |wraps: &[u32]| {
            let phase = |at: usize| i128::from(levels[at]) + i128::from(period) * i128::from(wraps[at]);
            let known =
                case.pairs.iter().map(|pair| (pair, i128::from(case.weights[pair.0] * case.weights[pair.1])));
            let term = |((u, v, crossed), weight): (&(usize, usize, Vec<usize>), i128)| {
                Some(weight * case.axis_weight(crossed) * smooth.1(4 * (phase(*u) - phase(*v)).abs())?)
            };
            known.filter(|pair| pair.1 > 0).map(term).sum::<Option<i128>>()
        };
        let (optimum, report) =
            (least(levels.len(), 4, energy), verified(&problem, ["network-flow", "basic-lp"][round % 2])?);
        assert_eq!(report.objective(), optimum.map(|sum| Decimal::new(sum * 15625, 6)), "{problem:?}");
        let (Some(regions), Some(Solution::Wraps(wraps))) = (&report.regions, report.solution()) else {
            continue;
        };
        for &(u, v, _) in &case.pairs {
            let Some(rise) = wraps.cells[v].zip(wraps.cells[u]).map(|(to, from)| to - from) else { continue };
            let is_tied = optimum
                == least(levels.len(), 4, |k| energy(k).filter(|_| k[v] as i32 - k[u] as i32 != rise));
            let is_joined = regions.cells[u] == regions.cells[v] && regions.cells[u] != Some(0);
            assert!(!(is_joined && is_tied), "{problem:?}");
            (joined, tied) = (joined + usize::from(is_joined), tied + usize::from(is_tied));
        }
    }
    assert!(joined > 10 && tied > 10, "{joined} {tied}");
    Ok(())
}

#[test]
fn every_restoration_starts_near_its_optimum() -> Result<()> {
    let (mut rng, shape) = (Rng::with_seed(13), [9, 14, 12]);
    let levels = Vec::from_iter((0..1512).map(|at| (at % 12 / 4 * 60 + at / 168 * 5) as u8 + rng.u8(..60)));
    let weights = Image::new(&shape, &Vec::from_iter(levels.iter().map(|_| rng.f64() + 0.5)))?;
    let plain = Image::new(&shape, &levels)?;
    let masked = plain.clone().mask((0..1512).filter(|at| at % 7 == 0))?;
    let huber = Function::Values([0, 1, 4, 9, 16].map(|value| Some(value.into())).into());
    let smoothed =
        |image: &Image, weight: f64, function| Restoration::new(image.clone())?.smooth(weight, function);
    for restoration in [
        smoothed(&masked, 10.0, Function::Linear)?,
        smoothed(&masked, 1.0, Function::Square)?.data(1, Function::Within(0.into()))?,
        smoothed(&plain.clone().weights(&weights)?, 10.0, Function::Hinge(2.into()))?,
        smoothed(&plain, 3.0, Function::Linear)?
            .neighbours(26)?
            .pair_weights(std::slice::from_ref(&weights))?,
        smoothed(&plain, 1.0, huber)?.axis_weights(&[0.5, 2.0, 2.0])?,
        smoothed(&plain, 0.02, Function::Square)?.data(1, Function::Linear)?,
        smoothed(&plain, 0.3, Function::Linear)?.data(1, Function::Linear)?,
    ] {
        let (problem, mut unscaled) = (Problem::from(restoration), Settings::default());
        unscaled.scaling = false;
        let (started, plain) = (problem.solve()?, problem.solve_with(&unscaled, &Monitor::default())?);
        assert_eq!(started.objective(), plain.objective());
        assert!(
            started.iterations <= 8 && plain.iterations > 20,
            "{} {}",
            started.iterations,
            plain.iterations
        );
    }
    Ok(())
}

/// A square picture of a phase with noise that depends on x, and the true phase. Both x and y run from −1 to 1.
fn scene(
    side: usize,
    truth: impl Fn(f64, f64) -> f64,
    mut noise: impl FnMut(f64) -> f64,
) -> (Image, Vec<f64>) {
    let place = |at: usize| [at % side, at / side].map(|index| 2.0 * index as f64 / side as f64 - 1.0);
    let truth = Vec::from_iter((0..side * side).map(place).map(|[x, y]| truth(x, y)));
    let noisy = truth.iter().enumerate().map(|(at, phase)| phase + noise(place(at)[0]));
    (
        Image::from_complex(&[side, side], &Vec::from_iter(noisy.map(|phase| [phase.cos(), phase.sin()])))
            .unwrap(),
        truth,
    )
}

#[test]
fn a_local_slope_follows_fringes_that_are_denser_than_the_pixels() -> Result<()> {
    let mut rng = Rng::with_seed(14);
    // Its flanks rise by up to 3.5 radians a pixel.
    let (image, truth) = scene(96, |x, y| 88.0 * (-5.0 * (x * x + y * y)).exp(), |_| rng.f64() - 0.5);
    for (has_local_slope, expected) in [(true, 0..1), (false, 500..truth.len())] {
        let problem = Problem::from(Unwrapping::new(image.clone(), TAU)?.local_slope(has_local_slope));
        let unwrapped = problem.image(&problem.solve()?).unwrap();
        let wrong =
            unwrapped.iter().zip(&truth).filter(|&(found, truth)| (found - truth).abs() > 1.0).count();
        assert!(expected.contains(&wrong), "{wrong}");
    }
    Ok(())
}

#[test]
fn a_band_of_noise_parts_two_regions_and_takes_few_steps() -> Result<()> {
    const SIDE: usize = 160;
    let mut rng = Rng::with_seed(15);
    let (image, truth) =
        scene(SIDE, |x, y| 30.0 * x + 9.0 * y * y, |x| rng.f64() * if x.abs() < 0.5 { TAU } else { 1.0 });
    let problem = Problem::from(Unwrapping::new(image, TAU)?.regions(true));
    let report = problem.solve()?;
    assert!(report.iterations <= 9, "{}", report.iterations);
    let (labels, unwrapped) = (&report.regions.as_ref().unwrap().cells, problem.image(&report).unwrap());
    let [left, middle, right] = [0..36, 48..112, 124..SIDE]
        .map(|columns| Vec::from_iter((0..labels.len()).filter(|at| columns.contains(&(at % SIDE)))));
    assert!(middle.iter().filter(|&&at| labels[at] != Some(0)).count() < middle.len() / 50);
    assert_ne!(labels[left[0]], labels[right[0]]);
    for side in [left, right] {
        let off = |at: usize| ((unwrapped[at] - truth[at]) / TAU).round();
        let inside = Vec::from_iter(side.iter().copied().filter(|&at| labels[at] > Some(0)));
        assert!(inside.len() > side.len() * 9 / 10, "{}", inside.len());
        assert!(inside.iter().all(|&at| (labels[at], off(at)) == (labels[inside[0]], off(inside[0]))));
    }
    Ok(())
}
