//! Arrays of any shape through the command: their files, their keys, their outputs and their refusals.

use std::f32::consts::TAU;
use std::fs;
use std::io::{Read, Write};

use serde_json::{Value, json};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::support::{Folder, Run, configs};

fn npy(descr: &str, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let shape = String::from_iter(shape.iter().map(|length| format!("{length}, ")));
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn floats(shape: &[usize], values: &[f32]) -> Vec<u8> {
    npy("<f4", shape, &Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())))
}

/// Solves the file `i`.
fn solve(folder: &Folder, kind: &str, keys: &str, flags: &[&str]) -> Run {
    fs::write(folder.path("c.toml"), format!("[problem]\nkind = '{kind}'\nimage = 'i'\n{keys}")).unwrap();
    folder.run(&[&["solve", "c.toml", "--json"], flags].concat())
}

fn restore(folder: &Folder, keys: &str, flags: &[&str]) -> Run {
    solve(folder, "image-restoration", keys, flags)
}

fn unwrap(folder: &Folder, keys: &str, flags: &[&str]) -> Run {
    solve(folder, "phase-unwrapping", keys, flags)
}

/// The pixels that a file is read as.
fn pixels(file: Vec<u8>) -> Value {
    restore(&Folder::new().with("i", file), "smooth_weight = 0", &[]).exits(0).json()["solution"]["pixels"]
        .take()
}

/// Big-endian, with 16-bit samples that are doubled and lowered by 1, and the first row of an affine.
fn nifti(shape: &[i16], samples: &[i16]) -> Vec<u8> {
    let mut file = vec![0; 352];
    let dim = [&[shape.len() as i16], shape].concat();
    for (at, bytes) in [
        (0, 348_i32.to_be_bytes().to_vec()),
        (40, dim.iter().flat_map(|length| length.to_be_bytes()).collect()),
        (70, [4_i16, 16].map(i16::to_be_bytes).concat()),
        (108, [352.0, 2.0, -1.0].map(f32::to_be_bytes).concat()),
        (280, [0.5, 0.0, 0.0, -90.0].map(f32::to_be_bytes).concat()),
        (344, b"n+1\0".into()),
    ] {
        file[at..][..bytes.len()].copy_from_slice(&bytes);
    }
    file.extend(samples.iter().flat_map(|sample| sample.to_be_bytes()));
    file
}

#[test]
fn every_shape_comes_back_from_every_format_that_holds_it() {
    for (shape, keys, names) in [
        (&[12][..], "", &["r.npy", "r.nii"][..]),
        (&[3, 4], "", &["r.npy", "r.tif", "r.nii", "r.png"]),
        (&[2, 3, 2], "", &["r.npy", "r.tif", "r.nii.gz"]),
        (&[2, 2, 3], "channel_axis = -1", &["r.npy", "r.tiff", "r.nii", "r.png"]),
        (&[2, 3, 2], "channel_axis = 0", &["r.tif"]),
        (&[2, 3, 1, 2], "", &["r.npy", "r.tif", "r.nii"]),
    ] {
        let folder =
            Folder::new().with("i", npy("|u1", shape, &[5, 80, 2, 255, 9, 0, 31, 4, 77, 100, 6, 13]));
        let flags = Vec::from_iter(names.iter().flat_map(|name| ["-o", name]).chain(["--plot", "r.svg"]));
        let result = restore(&folder, keys, &flags).exits(0).json();
        for name in names {
            assert_eq!(
                pixels(fs::read(folder.path(name)).unwrap()),
                result["solution"]["pixels"],
                "{shape:?} {name}"
            );
        }
    }
    let volume = Folder::new().with("i", npy("|u1", &[2, 2, 2], b"together"));
    // tifffile reads a stack's pixels in one piece.
    restore(&volume, "smooth_weight = 0", &["-o", "r.tif"]).exits(0);
    assert!(fs::read(volume.path("r.tif")).unwrap().windows(8).any(|bytes| bytes == b"together"));
    restore(&volume, "", &["-o", "r.png"]).exits(2).mentions(&["[2, 2, 2]", ".npy"]);
}

#[test]
fn a_spare_axis_counts_only_if_the_config_counts_it() {
    let folder = Folder::new().with("i", npy("|u1", &[2, 1, 1], &[4, 4]));
    assert_eq!(restore(&folder, "", &[]).json()["solution"]["pixels"], json!([[4], [4]]));
    assert_eq!(restore(&folder, "channel_axis = 2", &[]).json()["solution"]["pixels"], json!([[[4]], [[4]]]));
}

#[test]
fn nifti_is_scaled_and_keeps_its_affine() {
    let file = nifti(&[2, 1, 1, 2], &[1, 1, 30, 30]);
    let folder = Folder::new().with("i", &file);
    let run = restore(&folder, "smooth_weight = 99", &["-o", "r.nii.gz"])
        .exits(0)
        .mentions(&["multiplied by 2", "2 channels"]);
    assert_eq!(run.json()["solution"]["pixels"], json!([[[[1, 59]]], [[[1, 59]]]]));
    let mut written = Vec::new();
    flate2::read::GzDecoder::new(fs::File::open(folder.path("r.nii.gz")).unwrap())
        .read_to_end(&mut written)
        .unwrap();
    assert_eq!((&written[252..328], &written[352..]), (&file[252..328], &[1, 1, 59, 59][..]));
    let joined = restore(&folder, "smooth_weight = 99\nchannel_axis = 'none'", &[]).json();
    assert_eq!(joined["solution"]["pixels"], json!([[[[30, 30]]], [[[30, 30]]]]));

    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&nifti(&[9000, 9000, 9000], &[])).unwrap();
    for (file, cause) in [(packed.finish().unwrap(), "9000 × 9000 × 9000"), (nifti(&[3], &[1]), "ends early")]
    {
        restore(&Folder::new().with("i", file), "", &[]).exits(2).mentions(&[cause]);
    }
}

#[test]
fn a_tiff_keeps_its_georeference_and_its_nodata_value() {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<tiff::encoder::colortype::Gray32Float>(4, 1).unwrap();
    image.encoder().write_tag(Tag::ModelPixelScaleTag, &[30.0, 20.0, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::GdalNodata, "-9999").unwrap();
    image.write_data(&[0.25, 0.5, -9999.0, 0.75]).unwrap();
    let folder = Folder::new().with("i", file.into_inner());
    unwrap(&folder, "period = 1", &["-o", "r.tif", "--regions", "regions.tif"])
        .exits(0)
        .mentions(&["cuts off 1 island"]);
    let [mut phase, mut regions] = ["r.tif", "regions.tif"]
        .map(|name| Decoder::new(fs::File::open(folder.path(name)).unwrap()).unwrap());
    assert_eq!(phase.get_tag_ascii_string(Tag::GdalNodata).unwrap(), "-9999");
    assert!(
        matches!(phase.read_image().unwrap(), DecodingResult::F64(values) if values == [0.25, 0.5, -9999.0, 0.75])
    );
    assert!(regions.find_tag(Tag::GdalNodata).unwrap().is_none());
    for mut file in [phase, regions] {
        assert_eq!(file.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap(), [30.0, 20.0, 0.0]);
    }
}

#[test]
fn a_complex_image_is_its_angle_and_complex_weights_are_their_size() {
    let parts = [(0.0, 1.0), (0.3, 2.0), (0.6, 3.0), (0.9, 1.0), (0.2, 0.0)];
    let parts = parts
        .map(|(turns, size): (f32, f32)| [(TAU * turns).cos(), (TAU * turns).sin()].map(|part| size * part));
    let bytes =
        |order: fn(f32) -> [u8; 4]| Vec::from_iter(parts.as_flattened().iter().copied().flat_map(order));
    for (file, keys) in [
        (npy("<c8", &[1, 5], &bytes(f32::to_le_bytes)), ""),
        (bytes(f32::to_le_bytes), "raw = { type = 'complex64', width = 5 }\nweights_raw.type = 'complex64'"),
        (
            bytes(f32::to_be_bytes),
            "raw = { type = 'complex64', shape = [1, 5], byte_order = 'big' }\n\
             weights_raw = { type = 'complex64', byte_order = 'big' }",
        ),
    ] {
        let keys = format!("weights = 'i'\nslope = 'none'\nreference = [0, 3]\n{keys}");
        let result =
            unwrap(&Folder::new().with("i", file), &keys, &[]).exits(0).mentions(&["no angle"]).json();
        assert_eq!(result["solution"]["wraps"], json!([[-1, -1, 0, 0, null]]));
        // Steps of 0.3 periods, of the weights 2, 6 and 3.
        assert!((result["objective"].as_f64().unwrap() - 11.0 * 0.3 * 65536.0).abs() < 11.0);
    }
}

#[test]
fn floats_are_restored_in_their_own_unit() {
    let folder = Folder::new().with("i", floats(&[3], &[0.1, 2.3456, 0.1]));
    let run = restore(&folder, "smooth_weight = 0.4", &["-o", "r.csv", "-o", "r.json", "-o", "r.npy"]);
    run.exits(0).mentions(&["resolution is taken as 0.001", "moved 1 of its pixels"]);
    assert_eq!(folder.text("r.csv"), "0.3\n1.946\n0.3\n");
    assert!(
        fs::read(folder.path("r.npy")).unwrap().ends_with(&[0.3, 1.946, 0.3].map(f64::to_le_bytes).concat())
    );
    folder.run(&["verify", "c.toml", "r.json"]).exits(0).mentions(&["worth 1.5568"]);
    folder
        .run(&["verify", "c.toml", "r.json", "--set", "problem.resolution=0.002"])
        .exits(1)
        .mentions(&["0.001"]);
}

#[test]
fn pair_weights_let_an_edge_stand() {
    let folder = Folder::new().with("i", npy("|u1", &[2, 3], &[0, 8, 90, 4, 0, 80]));
    let folder = folder
        .with("down", floats(&[1, 3], &[1.0; 3]))
        .with("across", floats(&[2, 2], &[0.5, 0.0, 0.5, 0.0]));
    let keys = "smooth_weight = 900\npair_weights = ['down', 'across']";
    assert_eq!(restore(&folder, keys, &[]).json()["solution"]["pixels"], json!([[3, 3, 85], [3, 3, 85]]));
    restore(&folder, "pair_weights = ['across', 'down']", &[])
        .exits(2)
        .mentions(&["axis 0", "[1, 3]", "[2, 2]"]);
    restore(&folder, &format!("{keys}\nneighbours = 8"), &[]).exits(2).mentions(&["diagonals"]);
}

#[test]
fn bad_keys_are_refused_with_their_cause() {
    let folder = Folder::new()
        .with("i", floats(&[2, 3], &[1.0, 2.0, 3.0, f32::NAN, 1.0, 2.0]))
        .with("turned", floats(&[3, 2], &[1.0; 6]));
    let folder = folder.with("below", floats(&[2, 3], &[1.0, 1.0, 1.0, 1.0, 1.0, -0.5])).with("bare", [7; 5]);
    let folder = folder.with("vast", floats(&[2, 3], &[f32::INFINITY; 6]));
    for (keys, words) in [
        ("weights = 'turned'", &["c.toml:4", "weights", "[2, 3]", "[3, 2]"][..]),
        ("mask = 'turned'", &["mask", "[3, 2]"]),
        ("weights = 'below'", &["row 1, column 2", "negative"]),
        ("weights = 'vast'", &["infinite"]),
        ("weights = 'bare'", &["weights_raw"]),
        ("weights = 'bare'\nweights_raw.type = 'uint8'", &["5 bytes", "2 × 3"]),
        ("raw = { type = 'float32', width = 1000 }", &["whole rows of 1000"]),
        ("raw = { type = 'float', width = 1 }", &["raw.type"]),
        ("channel_axis = 2", &["axis 2"]),
        ("smooth_weight = [1, 2, 3]", &["needs 2"]),
        ("smooth_weight = [1, -2]", &["negative"]),
        ("neighbours = 26", &["4 or 8"]),
    ] {
        restore(&folder, keys, &[]).exits(2).mentions(words);
        unwrap(&folder, keys, &[]).exits(2).mentions(words);
    }
    restore(&folder, "resolution = 0", &[]).exits(2).mentions(&["resolution", "positive"]);
    restore(&folder, "resolution = 1e-12", &[]).exits(2).mentions(&["coarser resolution"]);
    restore(&folder, "", &["--regions", "r.npy"]).exits(2).mentions(&["phase-unwrapping"]);
    unwrap(&folder, "reference = [1, 0]", &[]).exits(2).mentions(&["row 1, column 0", "masked"]);
    unwrap(&folder, "reference = [2, 0]", &[]).exits(2).mentions(&["no pixel [2, 0]"]);
}

#[test]
fn verify_refuses_false_regions_and_a_moved_reference() {
    // The middle step is half a period, and may go either way.
    let folder = Folder::new().with("i", npy("|u1", &[6], &[0, 1, 2, 130, 131, 132]));
    let result = unwrap(&folder, "reference = 5", &["--regions", "r.csv"]).exits(0).json();
    assert_eq!(folder.text("r.csv"), "1\n1\n1\n2\n2\n2\n");
    let verify = |key: &str, value: Value| {
        let mut changed = result.clone();
        *changed.pointer_mut(key).unwrap() = value;
        fs::write(folder.path("r.json"), changed.to_string()).unwrap();
        folder.run(&["verify", "c.toml", "r.json"])
    };
    verify("/regions/0", json!(0)).exits(0).mentions(&["part of a region"]);
    verify("/regions/3", json!(1)).exits(1).mentions(&["region 1", "at no cost"]);
    verify("/solution/wraps/5", json!(1)).exits(1).mentions(&["reference"]);
    verify("/solution/wraps", json!([[0, 0, 0], [0, 0, 0]])).exits(1).mentions(&["shape"]);
    verify("/solution/wraps", json!([[0, 0, 0], 0, 0, 0])).mentions(&["differ in length"]);
}

/// A result that was stored on one machine must verify on another, and under later versions.
#[test]
fn the_terms_of_a_local_slope_stay_the_same() {
    let run = Folder::new().run(&["solve", configs().join("radar.toml").to_str().unwrap()]);
    run.exits(0).mentions(&["104676833.228522"]);
}
