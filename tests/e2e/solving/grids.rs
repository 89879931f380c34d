//! Images as grids, against the same terms in a list, which is how `submodular-flow` gets them.

use fastrand::Rng;
use lconvex::model::{Function, Image, Plugin, Restoration, Unwrapping};
use lconvex::{Monitor, Options, Problem, Report, Result, Settings};

fn solved(problem: &Problem, adjust: impl FnOnce(&mut Settings)) -> Result<Report> {
    let mut settings = Settings::default();
    settings.certificate = true;
    adjust(&mut settings);
    problem.solve_with(&settings, &Monitor::default())
}

fn any_function(rng: &mut Rng, unit: i64) -> Function {
    match rng.u8(..6) {
        0 | 1 => Function::Linear,
        2 => Function::Square,
        3 => Function::Hinge(i128::from(3 * unit).into()),
        4 => Function::Within(i128::from(rng.i64(20..150) * unit).into()),
        _ => Function::Values([0, 1, 4, 9, 16].map(|value| Some(value.into())).into()),
    }
}

fn any_image(rng: &mut Rng, unit: i64) -> Result<Image> {
    let shapes: [&[usize]; 5] = [&[300], &[17, 19], &[1, 40, 3], &[5, 6, 7], &[3, 70]];
    let shape = shapes[rng.usize(..5)];
    let count = shape.iter().product();
    let levels =
        Vec::from_iter((0..count).map(|at: usize| ((at as i64 / 50 * 23 + rng.i64(0..90)) * unit) as i32));
    let image = Image::new(shape, &levels)?;
    match rng.u8(..4) {
        0 => image.mask((0..count).filter(|_| rng.u8(..5) == 0)),
        1 => image.weights(&Image::new(shape, &Vec::from_iter((0..count).map(|_| rng.u8(..4))))?),
        2 if shape.len() > 1 => image.channel_axis(-1),
        _ => Ok(image),
    }
}

#[test]
fn a_grid_has_the_optimum_of_its_list_and_a_certificate_for_it() -> Result<()> {
    let (mut rng, mut infeasible) = (Rng::with_seed(21), 0);
    for round in 0..120 {
        // The widest steps are past 64 bits, so that a grid is given up on the way.
        let (unit, weight) = [(1, 1), (1, 30), (1, 5000), (250, 3), (250, 10_i64.pow(13))][rng.usize(..5)];
        let (image, smooth) = (any_image(&mut rng, unit)?, any_function(&mut rng, unit));
        let problem: Problem = match round % 3 {
            0 => Unwrapping::new(image, (64 * unit) as f64)?.smooth(smooth)?.into(),
            _ => Restoration::new(image)?
                .data(1, any_function(&mut rng, unit / 3))?
                .smooth(weight, smooth)?
                .into(),
        };
        let listed = Plugin::named("submodular-flow", Options::default())?;
        let expected = solved(&problem, |settings| settings.minimizers = vec![listed])?;
        let strategy = [unit > 1 || rng.bool(), rng.bool()];
        let report = solved(&problem, |settings| [settings.scaling, settings.long_steps] = strategy)?;
        assert_eq!(
            (report.status.name(), report.objective()),
            (expected.status.name(), expected.objective()),
            "{problem:?}"
        );
        assert_eq!(problem.verify(&report)?.unchecked, [""; 0], "{problem:?}");
        infeasible += usize::from(report.objective().is_none());
    }
    assert!((1..30).contains(&infeasible), "{infeasible}");
    Ok(())
}

#[test]
fn heavy_smoothing_takes_few_steps_and_the_same_on_any_threads() -> Result<()> {
    let mut rng = Rng::with_seed(22);
    let levels =
        Vec::from_iter((0..181 * 203).map(|at| (at % 203 / 60 * 40 + at / 203 / 4) as u8 + rng.u8(..60)));
    let problem = Restoration::new(Image::new(&[181, 203], &levels)?)?.smooth(2000, Function::Linear)?.into();
    let [one, three] = [1, 3].map(|threads| solved(&problem, |settings| settings.threads = threads).unwrap());
    assert!(one.iterations <= 4, "{}", one.iterations);
    assert!((&one.status, &one.certificate) == (&three.status, &three.certificate));
    assert_eq!(problem.verify(&one)?.unchecked, [""; 0]);
    Ok(())
}

#[test]
fn a_strip_of_wide_numbers_under_a_huge_weight_takes_few_steps() -> Result<()> {
    let mut rng = Rng::with_seed(23);
    let image = Image::new(&[3, 700], &Vec::from_iter((0..2100).map(|_| rng.i32(0..(1 << 30) - 1))))?;
    for (function, weight, most) in
        [(Function::Linear, 5_000_000_000_i64, 4), (Function::Square, 100_000_000, 40)]
    {
        let problem = Restoration::new(image.clone())?.smooth(weight, function)?.into();
        let report = solved(&problem, |settings| settings.max_iterations = Some(most))?;
        assert_eq!((report.status.name(), problem.verify(&report)?.unchecked.len()), ("optimal", 0));
    }
    Ok(())
}
