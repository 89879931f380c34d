//! Image files.

mod dense;
mod jpeg;
pub(crate) mod nifti;
mod npy;
mod palette;
mod pgm;
mod png;
mod raster;
mod raw;
mod sample;
pub(crate) mod tiff;

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use lconvex_sdk::{Error, Result};
pub(crate) use raster::Raster;
use raster::reserved;
pub(crate) use raw::Raw;
pub(crate) use sample::{Depth, Stored};

use super::text;

/// Enough for the largest image in doubles or single complex numbers, with its header.
const MAX_FILE_BYTES: u64 = 3 << 30;

impl Raster {
    /// A file that has no header needs a layout. If it lacks one, the message names the `raw_key` for one, unless
    /// that is empty.
    pub fn read(path: &Path, layout: Option<&Raw>, raw_key: &str) -> Result<Self> {
        let file = text::open(path, MAX_FILE_BYTES)?;
        let length = file.metadata().map_or(0, |metadata| metadata.len() as usize);
        let raster = match layout {
            // A pipe has no length until it is read.
            Some(layout) if length > 0 => {
                layout.shape(length as u64).and_then(|_| layout.decode(&whole(file, length)?))
            }
            Some(layout) => whole(file, length).and_then(|bytes| layout.decode(&bytes)),
            None => Self::decode(BufReader::new(file), length, raw_key),
        };
        let mut raster = raster.map_err(|error| error.at(path.display()))?;
        let count = raster.missing.count_ones(..);
        if count > 0 {
            let all = raster.values.len();
            raster.notes.push(format!("{count} of {all} pixels are nodata or transparent, and are masked"));
        }
        let mut sidecar = path.as_os_str().to_owned();
        sidecar.push(".msk");
        if Path::new(&sidecar).exists() {
            raster.notes.push("the .msk file beside it is used only if it is given as the mask".into());
        }
        Ok(raster)
    }

    /// The first bytes tell the format, whatever the file is called.
    fn decode(mut file: impl BufRead, length: usize, raw_key: &str) -> Result<Self> {
        let decode: fn(&[u8]) -> Result<Self> = match file.fill_buf().map_err(Error::invalid)? {
            [0x89, b'P', b'N', b'G', ..] => png::decode,
            [b'P', b'2' | b'3' | b'5' | b'6', ..] => pgm::decode,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::decode,
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy::decode,
            [0xFF, 0xD8, 0xFF, ..] => jpeg::decode,
            [0x1F, 0x8B, 8, ..] => nifti::decode_gzip,
            start if nifti::is_header(start) => nifti::decode,
            _ => {
                let other = format!(", or if it has no header, describe it in problem.{raw_key}");
                return Err(Error::invalid(format_args!(
                    "this is no PNG, JPEG, PGM, TIFF, NPY or NIfTI image; save it as one of these{}",
                    if raw_key.is_empty() { "" } else { &other }
                )));
            }
        };
        decode(&whole(file, length)?)
    }
}

fn whole(file: impl Read, length: usize) -> Result<Vec<u8>> {
    let mut bytes = reserved(length)?;
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(Error::invalid)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(text::too_large(MAX_FILE_BYTES)) } else { Ok(bytes) }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use ::png::{BitDepth, ColorType};

    use super::*;
    use crate::formats::mutation::assert_no_panic;

    const LEVELS: [u16; 6] = [0, 1, 300, 4000, 50_000, 65_535];

    fn decode(bytes: &[u8]) -> Result<Raster> {
        Raster::decode(bytes, bytes.len(), "raw")
    }

    fn png_file(colour: ColorType, depth: BitDepth, data: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = ::png::Encoder::new(&mut bytes, 3, 2);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        encoder.write_header().unwrap().write_image_data(data).unwrap();
        bytes
    }

    fn npy_file(header: &str, data: &[u8]) -> Vec<u8> {
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
    }

    fn one_image_in_every_format() -> Vec<Vec<u8>> {
        let big_endian = LEVELS.map(u16::to_be_bytes).concat();
        let by_columns = [0, 3, 1, 4, 2, 5].map(|pixel| LEVELS[pixel].to_le_bytes()).concat();
        let mut tiff_file = Cursor::new(Vec::new());
        let mut encoder = ::tiff::encoder::TiffEncoder::new(&mut tiff_file).unwrap();
        encoder.write_image::<::tiff::encoder::colortype::Gray16>(3, 2, &LEVELS).unwrap();
        let mut nifti_file = Vec::new();
        nifti::write(&mut nifti_file, &[2, 3], &LEVELS.map(f64::from), Stored::U16, None).unwrap();
        vec![
            nifti_file,
            png_file(ColorType::Grayscale, BitDepth::Sixteen, &big_endian),
            [b"P5\n# a comment\n3 2\n65535\n", &big_endian[..]].concat(),
            b"P2 3 2 65535\r\n0 1 300\r\n4000 50000 65535".into(),
            npy_file("{'descr': '>u2', 'fortran_order': False, 'shape': (2, 3), }\n", &big_endian),
            npy_file("{'descr': '<u2', 'fortran_order': True, 'shape': (2, 3), }\n", &by_columns),
            tiff_file.into_inner(),
        ]
    }

    #[test]
    fn every_format_gives_the_same_pixels() {
        let expected = Raster::new(&[2, 3], Depth::Whole(Some(65535)), |at| Ok(LEVELS[at].into())).unwrap();
        for file in one_image_in_every_format() {
            assert_eq!(Raster { source: Default::default(), ..decode(&file).unwrap() }, expected);
        }
    }

    #[test]
    fn the_level_ten_is_not_taken_for_the_end_of_a_pgm_header() {
        for (file, levels) in [
            (&b"P5 2 1 255\r\n\x07\x0a"[..], [7, 10]),
            (b"P5 2 1 255\n\x0a\x07\0", [10, 7]),
            (b"P5 2 1 255\r\x0a\x07", [10, 7]),
        ] {
            assert_eq!(decode(file).unwrap().values, levels.map(f64::from));
        }
    }

    #[test]
    fn colour_has_channels_unless_it_is_grey() {
        let mut channels = [7; 18];
        let grey = decode(&png_file(ColorType::Rgb, BitDepth::Eight, &channels)).unwrap();
        assert_eq!(grey.values, [7.0; 6]);
        channels[16] = 8;
        let colour = decode(&png_file(ColorType::Rgb, BitDepth::Eight, &channels)).unwrap();
        assert_eq!(
            (colour.shape, colour.channels, colour.values),
            (vec![2, 3, 3], vec![2], channels.map(f64::from).into())
        );
    }

    #[test]
    fn a_vast_header_is_refused() {
        let npy = npy_file("{'descr': '<f8', 'fortran_order': False, 'shape': (100000, 100000), }\n", &[]);
        for file in [&b"P5 100000 100000 255\n"[..], &npy] {
            assert!(decode(file).unwrap_err().to_string().contains("100000 × 100000"));
        }
    }

    #[test]
    fn damaged_files_give_errors_or_whole_images() {
        for file in one_image_in_every_format() {
            assert_no_panic(&file, |bytes| decode(bytes).is_err());
        }
    }
}
