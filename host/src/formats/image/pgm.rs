//! PGM, binary (`P5`) and plain (`P2`).

use std::io::{BufRead, Read};

use lconvex_sdk::Result;

use super::raster::{Raster, Samples, checked_size, damaged};

pub(super) fn decode(mut file: impl BufRead) -> Result<Raster> {
    let mut magic = [0; 2];
    file.read_exact(&mut magic).map_err(damaged)?;
    let (width, height) = checked_size(number(&mut file)?, number(&mut file)?)?;
    let (white, header_end) = number_and_end(&mut file)?;
    let white = u16::try_from(white).ok().filter(|&white| white > 0);
    let white = white.ok_or_else(|| damaged("the greatest level must be from 1 to 65535"))?;
    let samples = if magic[1] == b'2' {
        Samples::whole((0..width * height).map(|_| number(&mut file)).collect::<Result<Vec<_>>>()?)?
    } else {
        let depth = if white < 256 { 1 } else { 2 };
        let (expected, mut bytes) = (width * height * depth, Vec::new());
        file.take(expected as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
        // One byte ends the header, but Windows programs write two.
        let skipped = usize::from(header_end == Some(b'\r') && bytes.len() > expected && bytes[0] == b'\n');
        let pixels = bytes.get(skipped..skipped + expected).ok_or_else(|| damaged("the file ends early"))?;
        let level = |pixel: &[u8]| pixel.iter().fold(0, |level, &byte| level << 8 | i32::from(byte));
        Samples::Whole(pixels.chunks_exact(depth).map(level).collect())
    };
    if !samples.pixels_where(|level| level > white.into()).is_clear() {
        return Err(damaged(format_args!("a pixel is above the stated greatest level, {white}")));
    }
    Ok(Raster { width, height, white: Some(white), samples })
}

fn number(file: &mut impl BufRead) -> Result<u64> {
    Ok(number_and_end(file)?.0)
}

/// The next number, after any space and comments, and the one byte that ends it.
fn number_and_end(file: &mut impl BufRead) -> Result<(u64, Option<u8>)> {
    let (mut number, mut end, mut in_comment) = (None::<u64>, None, false);
    for byte in file.bytes() {
        match byte.map_err(damaged)? {
            byte if in_comment && !matches!(byte, b'\n' | b'\r') => {}
            b'#' => in_comment = true,
            digit @ b'0'..=b'9' => {
                number = Some(number.unwrap_or(0).saturating_mul(10).saturating_add((digit - b'0').into()));
            }
            space if space.is_ascii_whitespace() && number.is_some() => {
                end = Some(space);
                break;
            }
            space if space.is_ascii_whitespace() => in_comment = false,
            other => return Err(damaged(format_args!("expected a number, found {:?}", other as char))),
        }
    }
    Ok((number.ok_or_else(|| damaged("the file ends early"))?, end))
}
