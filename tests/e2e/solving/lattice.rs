use fastrand::Rng;

use super::{WAYS, config, image, least, rows, verified};

/// A function as it is written, and its values. `None` is infinite.
type Function = (&'static str, fn(i128) -> Option<i128>);

const FUNCTIONS: [Function; 5] = [
    ("linear", Some),
    ("square", |t| Some(t * t)),
    ("hinge 1", |t| Some((t - 1).max(0))),
    ("within 1", |t| (t <= 1).then_some(0)),
    ("within 2", |t| (t <= 2).then_some(0)),
];

fn any_function(rng: &mut Rng) -> Function {
    FUNCTIONS[rng.usize(..FUNCTIONS.len())]
}

fn assert_optimum(text: &str, optimum: Option<i128>) {
    for way in WAYS {
        assert_eq!(verified(text, way).objective(), optimum.map(Into::into), "{way:?}\n{text}");
    }
}

#[test]
fn a_feasible_start_is_found_whenever_there_is_one() {
    let (mut rng, mut infeasible) = (Rng::with_seed(7), 0);
    for _ in 0..50 {
        // The variable, the vertex or the other variable, the offset, the weight and the function.
        let mut term = |others| {
            (rng.usize(..3), rng.usize(..others), rng.i128(-4..=4), rng.i128(1..=3), any_function(&mut rng))
        };
        let (anchors, links) = ([12; 4].map(&mut term), [3; 3].map(&mut term));
        let optimum = least(3, 12, |x| {
            let at = |variable: usize| i128::from(x[variable]);
            let anchors = anchors.map(|(u, vertex, _, weight, f)| (at(u) - vertex as i128, weight, f));
            let links = links.map(|(u, v, offset, weight, f)| (at(u) - at(v) - offset, weight, f));
            anchors.iter().chain(&links).map(|(t, weight, f)| Some(weight * f.1(t.abs())?)).sum()
        });
        let anchors = rows(anchors.map(|(u, vertex, _, weight, (name, _))| {
            format!("variable = {u}, vertex = {vertex}, weight = {weight}, function = '{name}'")
        }));
        let links = rows(links.map(|(u, v, offset, weight, (name, _))| {
            format!("u = {u}, v = {v}, offset = {offset}, weight = {weight}, function = '{name}'")
        }));
        let domain = "[domain]\nplugin = 'integer-lattice'\nmin = 0\nmax = 11";
        assert_optimum(
            &format!("kind = 'labeling'\nanchors = {anchors}\nlinks = {links}\n{domain}"),
            optimum,
        );
        infeasible += usize::from(optimum.is_none());
    }
    assert!((5..45).contains(&infeasible), "{infeasible}");
}

#[test]
fn small_masked_images_are_restored_and_unwrapped_as_by_brute_force() {
    const PIXELS: usize = 4;
    let (mut rng, folder) = (Rng::with_seed(8), tempfile::tempdir().unwrap());
    for width in [1, 2, 2, PIXELS].repeat(6) {
        let levels = [(); PIXELS].map(|()| rng.u8(..8));
        let known = [(); PIXELS].map(|()| rng.u8(..4).min(1));
        let (data, smooth) = (any_function(&mut rng), any_function(&mut rng));
        let files = image(&folder, "image", width, 7, &levels) + &image(&folder, "mask", width, 1, &known);
        let common = format!("{files}smooth = '{}'\n", smooth.0);
        let beside = (1..PIXELS).filter(|pixel| pixel % width > 0).map(|pixel| [pixel - 1, pixel]);
        let pairs: Vec<_> = beside.chain((width..PIXELS).map(|pixel| [pixel - width, pixel])).collect();

        let restored = least(PIXELS, 8, |x| {
            let misfits = (0..PIXELS).filter(|&pixel| known[pixel] > 0);
            let misfits = misfits.map(|pixel| data.1(x[pixel].abs_diff(levels[pixel].into()).into()));
            misfits.chain(pairs.iter().map(|&[u, v]| smooth.1(x[u].abs_diff(x[v]).into()))).sum()
        });
        assert_optimum(&format!("{common}kind = 'image-restoration'\ndata = '{}'", data.0), restored);

        let unwrapped = least(PIXELS, 5, |wraps| {
            let phase = |pixel: usize| u32::from(levels[pixel]) + 8 * wraps[pixel];
            let pairs = pairs.iter().filter(|&&[u, v]| known[u] > 0 && known[v] > 0);
            pairs.map(|&[u, v]| smooth.1(phase(u).abs_diff(phase(v)).into())).sum()
        });
        assert_optimum(&format!("{common}kind = 'phase-unwrapping'\nperiod = 8"), unwrapped);
    }
}

#[test]
fn an_image_that_threads_share_has_the_same_result_for_any_number_of_them() {
    const SIDE: usize = 210;
    let (mut rng, folder) = (Rng::with_seed(9), tempfile::tempdir().unwrap());
    let levels: Vec<u8> =
        (0..SIDE * SIDE).map(|at| (at % SIDE + at / SIDE + rng.usize(..24)) as u8 % 64).collect();
    let file = image(&folder, "image", SIDE, 63, &levels);
    for keys in ["kind = 'image-restoration'\nsmooth_weight = 6", "kind = 'phase-unwrapping'\nperiod = 64"] {
        let [alone, shared] = ["solver.threads=1", "solver.threads=3"]
            .map(|threads| lconvex::solve(&config(&format!("{file}{keys}"), &[threads])).unwrap());
        assert_eq!(alone.status.name(), "optimal");
        assert!(alone.status == shared.status && alone.history == shared.history, "{keys}");
    }
}

#[test]
fn grey_levels_may_span_their_whole_range() {
    const BRIGHTEST: i32 = (1 << 30) - 1;
    let header = format!("{:117}\n", "{'descr': '<i4', 'fortran_order': False, 'shape': (1, 2), }");
    let levels = [-BRIGHTEST, BRIGHTEST].map(i32::to_le_bytes).concat();
    let file = tempfile::Builder::new().suffix(".npy").tempfile().unwrap();
    std::fs::write(&file, [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), &levels].concat()).unwrap();
    let report = verified(&format!("kind = 'image-restoration'\nimage = '{}'", file.path().display()), &[]);
    assert_eq!(report.objective(), Some((2 * i128::from(BRIGHTEST)).into()));
}

#[test]
fn a_smoothed_start_is_within_a_few_levels_of_the_optimum() {
    const WIDTH: usize = 23;
    let (mut rng, folder) = (Rng::with_seed(10), tempfile::tempdir().unwrap());
    let levels: Vec<u8> =
        (0..70 * WIDTH).map(|at| (at % WIDTH / 8 * 60 + at / WIDTH) as u8 + rng.u8(..60)).collect();
    let file = image(&folder, "image", WIDTH, 255, &levels);
    for keys in ["smooth_weight = 15", "smooth = 'square'\nsmooth_weight = 1.5"] {
        for neighbours in [4, 8] {
            let text = format!("{file}kind = 'image-restoration'\nneighbours = {neighbours}\n{keys}");
            let [smoothed, plain] = [&[][..], &["solver.scaling=false"]].map(|way| verified(&text, way));
            assert_eq!(smoothed.objective(), plain.objective());
            assert!(smoothed.iterations <= 5 && plain.iterations > 20, "{} {text}", smoothed.iterations);
        }
    }
}

#[test]
fn a_long_step_ends_exactly_where_its_slope_does() {
    // The chain moves as one until it meets the nearest anchor, which outweighs the others.
    for nearest in [2, 33, 513, 1000, 131_072, 987_654_321_012_i64] {
        let anchor =
            |variable, vertex, weight| format!("variable = {variable}, vertex = {vertex}, weight = {weight}");
        let anchors = rows([anchor(0, 3 * nearest, 1), anchor(1, nearest + 1, 1), anchor(2, nearest, 5)]);
        let links = rows([[0, 1], [1, 2]].map(|[u, v]| format!("u = {u}, v = {v}, weight = 9")));
        let start = rows((0..3).map(|variable| format!("variable = {variable}, vertex = 0")));
        let text = format!("kind = 'labeling'\nanchors = {anchors}\nlinks = {links}\nstart = {start}");
        let report = verified(&text, &["domain.plugin=integer-lattice", "solver.scaling=false"]);
        assert_eq!((report.objective(), report.iterations), (Some(i128::from(2 * nearest + 1).into()), 2));
    }
}
