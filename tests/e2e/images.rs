//! Image files as other programs write them.

use std::collections::BTreeMap;
use std::io::Write;

use png::ColorType;
use serde_json::{Value, json};
use tiff::tags::Tag;

use crate::support::{Folder, Run};

/// One directory of a little-endian TIFF.
#[derive(Clone)]
struct Page {
    /// The type, the count and the bytes of each tag.
    tags: BTreeMap<u16, (u16, usize, Vec<u8>)>,
    /// An empty one is left out, as in a sparse file.
    chunks: Vec<Vec<u8>>,
}

impl Page {
    /// One row of grey, in one strip.
    fn row(width: u32, bits: u32, data: &[u8]) -> Self {
        Self { tags: BTreeMap::new(), chunks: vec![data.into()] }
            .with(Tag::ImageWidth, &[width])
            .with(Tag::ImageLength, &[1])
            .with(Tag::BitsPerSample, &[bits])
            .with(Tag::PhotometricInterpretation, &[1])
    }

    fn floats(values: &[f32]) -> Self {
        let data: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        Self::row(values.len() as u32, 32, &data).with(Tag::SampleFormat, &[3])
    }

    fn with(mut self, tag: Tag, values: &[u32]) -> Self {
        let (kind, size) = if values.iter().all(|&value| value < 1 << 16) { (3, 2) } else { (4, 4) };
        let bytes = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size)).collect();
        self.tags.insert(tag.to_u16(), (kind, values.len(), bytes));
        self
    }

    fn text(mut self, tag: Tag, text: &str) -> Self {
        self.tags.insert(tag.to_u16(), (2, text.len() + 1, format!("{text}\0").into()));
        self
    }

    fn tiled(self, width: u32, height: u32) -> Self {
        self.with(Tag::TileWidth, &[width]).with(Tag::TileLength, &[height])
    }

    fn palette(self, colour: impl Fn(u32) -> [u32; 3]) -> Self {
        let map: Vec<u32> = (0..768).map(|at| colour(at % 256)[at as usize / 256] * 257).collect();
        self.with(Tag::PhotometricInterpretation, &[3]).with(Tag::ColorMap, &map)
    }

    fn file(self) -> Vec<u8> {
        tiff_file([self])
    }
}

fn tiff_file(pages: impl IntoIterator<Item = Page>) -> Vec<u8> {
    let (mut file, mut link) = (b"II*\0\0\0\0\0".to_vec(), 4);
    let append = |file: &mut Vec<u8>, bytes: &[u8]| {
        file.extend(bytes);
        if bytes.is_empty() { 0 } else { (file.len() - bytes.len()) as u32 }
    };
    for page in pages {
        let offsets: Vec<u32> = page.chunks.iter().map(|chunk| append(&mut file, chunk)).collect();
        let lengths: Vec<u32> = page.chunks.iter().map(|chunk| chunk.len() as u32).collect();
        let page = match page.tags.contains_key(&Tag::TileWidth.to_u16()) {
            true => page.with(Tag::TileOffsets, &offsets).with(Tag::TileByteCounts, &lengths),
            false => page.with(Tag::StripOffsets, &offsets).with(Tag::StripByteCounts, &lengths),
        };
        let mut directory = (page.tags.len() as u16).to_le_bytes().to_vec();
        for (tag, (kind, count, mut value)) in page.tags {
            if value.len() > 4 {
                value = append(&mut file, &value).to_le_bytes().into();
            }
            value.resize(4, 0);
            directory.extend(
                [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &value].concat(),
            );
        }
        let start = append(&mut file, &directory);
        file[link..link + 4].copy_from_slice(&start.to_le_bytes());
        link = append(&mut file, &[0; 4]) as usize;
    }
    file
}

/// A row of three pixels.
fn png_file(colour: ColorType, frames: &[&[u8]], set: impl Fn(&mut png::Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 3, 1);
    encoder.set_color(colour);
    set(&mut encoder);
    let mut writer = encoder.write_header().unwrap();
    frames.iter().for_each(|frame| writer.write_image_data(frame).unwrap());
    writer.finish().unwrap();
    file
}

fn npy_row(descr: &str, width: usize, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': (1, {width}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn solve(folder: Folder, kind: &str, keys: &str) -> Run {
    let config = format!("[problem]\nkind = '{kind}'\nimage = 'i'\n{keys}");
    folder.with("c.toml", config).run(&["solve", "c.toml", "--json"])
}

/// Keeps the known pixels, and fills a masked one with the mean of its neighbours.
fn inpaint(folder: Folder, keys: &str) -> Run {
    solve(folder, "image-restoration", &format!("data = 'within 0'\nsmooth = 'square'\n{keys}"))
}

#[track_caller]
fn reads(file: impl AsRef<[u8]>, row: &[i32]) -> Run {
    reads_all(file, json!([row]))
}

#[track_caller]
fn reads_all(file: impl AsRef<[u8]>, pixels: Value) -> Run {
    let run = inpaint(Folder::new().with("i", file), "").exits(0);
    assert_eq!(run.json()["solution"]["pixels"], pixels);
    run
}

#[track_caller]
fn refuses(file: impl AsRef<[u8]>, words: &[&str]) {
    inpaint(Folder::new().with("i", file), "").exits(2).mentions(words);
}

#[test]
fn nodata_is_masked() {
    for (value, text) in [(-9999.0, "-9999"), (0.1, "0.1"), (f32::MIN, "-3.40282e+38"), (f32::NAN, "nan")] {
        reads(Page::floats(&[10.0, value, 30.0]).text(Tag::GdalNodata, text).file(), &[10, 20, 30]);
    }
    let wide = Page::row(3, 32, &[10, u32::MAX, 30].map(u32::to_le_bytes).concat());
    reads(wide.clone().text(Tag::GdalNodata, "4294967295").file(), &[10, 20, 30])
        .mentions(&["1 of 3 pixels"]);
    refuses(wide.clone().text(Tag::GdalNodata, "none").file(), &["nodata"]);
    refuses(wide.file(), &["row 0, column 1", "4294967295"]);
}

#[test]
fn an_internal_mask_is_applied_and_overviews_are_skipped() {
    let mask = |page: Page, flags| {
        page.with(Tag::NewSubfileType, &[flags]).with(Tag::PhotometricInterpretation, &[4])
    };
    let pages = [
        Page::row(3, 8, &[10, 99, 30]),
        mask(Page::row(3, 1, &[0b1010_0000]), 4),
        Page::row(1, 8, &[7]).with(Tag::NewSubfileType, &[1]),
        mask(Page::row(1, 1, &[0]), 5),
    ];
    reads(tiff_file(pages), &[10, 20, 30]);
}

#[test]
fn transparent_pixels_are_masked() {
    let rgba = [10, 10, 10, 255, 1, 2, 3, 0, 30, 30, 30, 255];
    reads(png_file(ColorType::Rgba, &[&rgba], |_| ()), &[10, 20, 30]);
    reads(png_file(ColorType::Grayscale, &[&[10, 99, 30]], |png| png.set_trns(vec![0, 99])), &[10, 20, 30]);
    refuses(
        png_file(ColorType::GrayscaleAlpha, &[&[1, 255, 2, 255, 3, 128]], |_| ()),
        &["column 2", "partly"],
    );
    let planes = Page { chunks: vec![vec![10, 99, 30], vec![255, 0, 255]], ..Page::row(3, 8, &[]) };
    let planes = planes.with(Tag::SamplesPerPixel, &[2]).with(Tag::PlanarConfiguration, &[2]);
    reads(planes.clone().with(Tag::ExtraSamples, &[2]).file(), &[10, 20, 30]);
    reads_all(planes.with(Tag::ExtraSamples, &[0]).file(), json!([[[10, 99, 30]], [[255, 0, 255]]]));
}

#[test]
fn a_sparse_tile_is_nodata_or_zero() {
    let page = Page { chunks: vec![vec![10], vec![], vec![30]], ..Page::row(3, 8, &[]) }.tiled(1, 1);
    reads(page.clone().file(), &[10, 0, 30]).mentions(&["sparse"]);
    reads(page.text(Tag::GdalNodata, "255").file(), &[10, 20, 30]);
}

#[test]
fn white_is_zero_inverts_only_levels_and_says_so() {
    let inverted = |page: Page| page.with(Tag::PhotometricInterpretation, &[0]).file();
    reads(inverted(Page::floats(&[3.0, 5.0])), &[3, 5]).mentions(&["as stored"]);
    reads(inverted(Page::row(2, 8, &[3, 5])), &[252, 250]).mentions(&["255 − v"]);
    let folder = Folder::new().with("i", "P2 3 1 255 10 99 30").with("m", inverted(Page::row(3, 1, &[0x40])));
    let run = inpaint(folder, "mask = 'm'").mentions(&["m: ", "zero is white", "True"]);
    assert_eq!(run.json()["solution"]["pixels"], json!([[10, 20, 30]]));
}

#[test]
fn packed_samples_and_fill_order() {
    reads(Page::row(3, 12, &[0xab, 0xc0, 0x01, 0xff, 0xf0]).file(), &[0xabc, 1, 0xfff]);
    reads(Page::row(3, 4, &[0x1f, 0x70]).with(Tag::SampleFormat, &[2]).file(), &[1, -1, 7]);
    reads(Page::row(3, 1, &[0b011]).with(Tag::FillOrder, &[2]).file(), &[255, 255, 0]);
    reads(Page::row(2, 8, &[0x80, 0x01]).with(Tag::FillOrder, &[2]).file(), &[1, 128]);
}

#[test]
fn compressed_tiles_that_overhang_the_image() {
    let tile: Vec<u8> = (0..4096_u32).map(|at| (at * at / 999 % 5) as u8).collect();
    let mut deflate = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    deflate.write_all(&tile).unwrap();
    for (code, data) in [
        (5, weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(&tile).unwrap()),
        (8, deflate.finish().unwrap()),
        (32773, tile.chunks(128).flat_map(|run| [&[127], run].concat()).collect()),
        (50000, ruzstd::encoding::compress_to_vec(&tile[..], ruzstd::encoding::CompressionLevel::Fastest)),
    ] {
        let file = |data| {
            Page::row(61, 8, data)
                .with(Tag::ImageLength, &[64])
                .tiled(64, 64)
                .with(Tag::Compression, &[code])
                .file()
        };
        let run = inpaint(Folder::new().with("i", file(&data)), "").exits(0);
        assert_eq!(run.json()["solution"]["pixels"], Value::from_iter(tile.chunks(64).map(|row| &row[..61])));
        refuses(file(&data[..data.len() / 2]), &["tile 0"]);
    }
    refuses(Page::row(1, 8, &[0]).with(Tag::Compression, &[34887]).file(), &["LERC"]);
}

#[test]
fn predictors() {
    reads(Page::row(3, 8, &[10, 5, 255]).with(Tag::Predictor, &[2]).file(), &[10, 15, 14]);
    // 1 and 2 are 3f80 and 4000, and then zeros.
    let floats = Page::row(2, 32, &[0x3f, 1, 0x40, 0x80, 0, 0, 0, 0]).with(Tag::SampleFormat, &[3]);
    reads(floats.with(Tag::Predictor, &[3]).file(), &[1, 2]);
}

#[test]
fn a_palette_gives_its_greys_or_as_a_ramp_its_indices() {
    let page = || Page::row(3, 8, &[0, 7, 200]);
    reads(page().palette(|at| [255 - at; 3]).file(), &[255, 248, 55]).mentions(&["greys"]);
    reads(page().palette(|at| [0, at, at / 3]).file(), &[0, 7, 200]).mentions(&["indices"]);
    reads_all(
        page().palette(|at| [at, 0, 255 - at]).file(),
        json!([[[0, 0, 255], [7, 0, 248], [200, 0, 55]]]),
    );
    let green = vec![0, 0, 0, 0, 100, 0, 0, 200, 0];
    reads(png_file(ColorType::Indexed, &[&[2, 0, 1]], |png| png.set_palette(green.clone())), &[2, 0, 1]);
}

#[test]
fn a_stack_has_the_axes_that_its_description_gives() {
    let stack = |description: &str| {
        tiff_file((1..=4).map(|level| Page::row(1, 8, &[level]).text(Tag::ImageDescription, description)))
    };
    reads_all(stack("made by hand"), json!([[[1]], [[2]], [[3]], [[4]]]));
    reads_all(stack(r#"{"shape": [4, 1, 1, 1, 1]}"#), json!([[[[[1]]]], [[[[2]]]], [[[[3]]]], [[[[4]]]]]));
    let nested = json!([[[[1]], [[2]]], [[[3]], [[4]]]]);
    assert!(!reads_all(stack(r#"{"shape": [2, 2, 1, 1]}"#), nested.clone()).stdout.contains("channels"));
    reads_all(stack("ImageJ=1.54\nimages=4\nchannels=2\nslices=2\n"), nested.clone()).mentions(&["axis 1"]);
    let ome = r#"<OME><Pixels DimensionOrder="XYZCT" SizeZ="2" SizeC="2" SizeT="1"/></OME>"#;
    reads_all(stack(ome), nested).mentions(&["axis 0"]);
    let colour = |rgb: &[u8]| {
        Page::row(1, 8, rgb).with(Tag::SamplesPerPixel, &[3]).with(Tag::PhotometricInterpretation, &[2])
    };
    reads_all(tiff_file([colour(&[5, 5, 5]), colour(&[1, 2, 3])]), json!([[[[5, 5, 5]]], [[[1, 2, 3]]]]));
    let page = Page::row(16384, 8, &[0]).with(Tag::ImageLength, &[16384]);
    refuses(tiff_file([page.clone(), page]), &["2 × 16384 × 16384"]);
}

#[test]
fn colours_are_channels_and_a_mask_serves_them_all() {
    let folder = Folder::new().with("i", "P3 3 1 255  10 0 50  9 9 9  30 0 70").with("m", "P2 3 1 1 1 0 1");
    assert_eq!(
        inpaint(folder, "mask = 'm'").json()["solution"]["pixels"],
        json!([[[10, 0, 50], [20, 0, 60], [30, 0, 70]]])
    );
}

#[test]
fn a_jpeg_is_read_in_colour() {
    // Two pixels of (200, 100, 50), as Pillow saves them at quality 100.
    let file = include_bytes!("../fixtures/orange.jpg");
    let result = inpaint(Folder::new().with("i", file), "").exits(0).json();
    let pixels: [[[i32; 3]; 2]; 1] = serde_json::from_value(result["solution"]["pixels"].clone()).unwrap();
    assert!(
        pixels[0]
            .iter()
            .all(|pixel| pixel.iter().zip([200, 100, 50]).all(|(read, saved)| (read - saved).abs() <= 1))
    );
    refuses(&file[..file.len() / 2], &["cannot be decoded"]);
}

#[test]
fn complex_samples_are_angles() {
    let parts = [1_i16, 0, 0, 1, -1, 0, 0, -1].map(i16::to_le_bytes).concat();
    let run = solve(
        Folder::new().with("i", Page::row(4, 32, &parts).with(Tag::SampleFormat, &[5]).file()),
        "phase-unwrapping",
        "",
    );
    assert_eq!(run.json()["solution"]["wraps"], json!([[0, 0, 0, 1]]));
}

#[test]
fn extra_frames_are_refused() {
    let (page, frame) = (Page::row(1, 8, &[7]), &[1, 2, 3][..]);
    refuses(tiff_file([page.clone(), Page::row(2, 8, &[7, 7])]), &["page 1", "no stack"]);
    refuses(page.text(Tag::ImageDescription, "ImageJ=1.54\nimages=9\n").file(), &["frames"]);
    refuses(
        png_file(ColorType::Grayscale, &[frame; 2], |png| png.set_animated(2, 0).unwrap()),
        &["2 frames"],
    );
    refuses("P5 1 1 255\naP5 1 1 255\nb", &["several images"]);
    refuses("P2 1 1 255 7\n# next\nP2 1 1 255 8", &["several images"]);
    refuses(npy_row("|u1", 1, &[7]).repeat(2), &["several arrays"]);
    reads("P2 1 1 255 7 8 9", &[7]).mentions(&["after the last pixel"]);
}

#[test]
fn any_value_may_lie_under_a_mask_of_booleans() {
    for (descr, data) in [
        ("<i8", [10, i64::MIN, 30].map(i64::to_le_bytes)),
        ("<u8", [10, u64::MAX, 30].map(u64::to_le_bytes)),
        (">f8", [10.0, f64::INFINITY, 30.0].map(f64::to_be_bytes)),
    ] {
        let folder = || {
            Folder::new()
                .with("i", npy_row(descr, 3, &data.concat()))
                .with("m", npy_row("|b1", 3, &[255, 0, 1]))
        };
        assert_eq!(inpaint(folder(), "mask = 'm'").json()["solution"]["pixels"], json!([[10, 20, 30]]));
        let run = solve(folder(), "phase-unwrapping", "mask = 'm'\nperiod = 64");
        assert_eq!(run.json()["solution"]["wraps"], json!([[0, null, 0]]));
    }
}

#[test]
fn vast_tiles_are_refused_with_their_size() {
    let two = Page { chunks: vec![vec![0]; 2], ..Page::row(2, 8, &[]) };
    refuses(two.tiled(1 << 31, 16).file(), &["2147483648 × 16"]);
    let strips = Page::row(100_000, 8, &[0]).with(Tag::ImageLength, &[100_000]).with(Tag::RowsPerStrip, &[1]);
    refuses(strips.file(), &["100000 × 100000"]);
    let thin = Page { chunks: vec![vec![0]; 9], ..Page::row(1, 8, &[]) }.with(Tag::ImageLength, &[9]);
    refuses(thin.tiled(1 << 28, 1).file(), &["2415919104 pixels"]);
}

#[test]
fn a_note_names_the_likely_period() {
    let unwrap = |file, keys| solve(Folder::new().with("i", file), "phase-unwrapping", keys).exits(0);
    let levels = |ends: [i16; 2]| npy_row("<i2", 2, &ends.map(i16::to_le_bytes).concat());
    let floats = |ends: [f32; 2]| Page::floats(&ends).file();
    for (file, advice) in [
        (levels([3, 4000]), "period = 4096"),
        (levels([-4096, 4094]), "period = 8192"),
        (levels([-180, 179]), "period = 360"),
        (floats([0.0, 4095.0]), "period = 4096"),
        (floats([-170.5, 150.0]), "period = 360"),
        (floats([-0.5, 0.49]), "period = 1"),
        (floats([-0.004, 0.004]), "range"),
    ] {
        unwrap(file, "").mentions(&[advice]);
    }
    for (file, keys) in
        [(floats([-3.0, 3.1]), ""), (levels([-32000, 32000]), ""), (levels([3, 4000]), "period = 4096")]
    {
        assert!(!unwrap(file, keys).stdout.contains("taken as"));
    }
}

#[test]
fn unwrapping_that_is_stopped_at_once_has_a_solution() {
    let folder = Folder::new().with("i", "P2 4 1 255 100 200 44 144");
    let result = solve(folder, "phase-unwrapping", "[solver]\ntime_limit = 1e-9").exits(4).json();
    assert_eq!(result["solution"]["wraps"], json!([[0, 0, 1, 1]]));
    assert_eq!(result["objective"], json!(300));
}
