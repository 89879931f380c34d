//! PGM and PPM, binary (`P5`, `P6`) and plain (`P2`, `P3`).

use lconvex_sdk::Result;

use super::raster::{Raster, checked_shape, damaged, filled, several};
use super::sample::word;

pub(super) fn decode(file: &[u8]) -> Result<Raster> {
    let (is_plain, channels) = (file[1] < b'5', if matches!(file[1], b'3' | b'6') { 3 } else { 1 });
    let mut file = &file[2..];
    let (width, height) = (number(&mut file)?, number(&mut file)?);
    let shape = checked_shape([height, width].into_iter().chain((channels > 1).then_some(3)))?;
    let (white, header_end) = number_and_end(&mut file)?;
    let white = u16::try_from(white).ok().filter(|&white| white > 0);
    let white = white.ok_or_else(|| damaged("the greatest level must be from 1 to 65535"))?;
    let count = shape.iter().product();
    let raster = if is_plain {
        let samples = filled(count, |_| Ok(number(&mut file)? as f64))?;
        Raster::of_picture(&shape[..2], white, channels, |pixel, channel| {
            samples[pixel * channels + channel]
        })?
    } else {
        let bits = if white < 256 { 8 } else { 16 };
        let length = count * bits / 8;
        // One byte ends the header, but Windows programs write two.
        let skipped = usize::from(header_end == Some(b'\r') && file.len() > length && file[0] == b'\n');
        let samples = file.split_off(..skipped + length).ok_or_else(|| damaged("the file ends early"))?;
        let sample =
            |pixel, channel| word(&samples[skipped..], pixel * channels + channel, bits, true) as f64;
        Raster::of_picture(&shape[..2], white, channels, sample)?
    };
    if let Some(at) = raster.values.iter().position(|&level| level > white.into()) {
        let pixel = at / raster.shape.get(2).unwrap_or(&1);
        let (row, column) = (pixel / shape[1], pixel % shape[1]);
        return Err(damaged(format_args!(
            "row {row}, column {column} is above the stated greatest level, {white}"
        )));
    }
    with_rest(raster, file)
}

/// Accounts for what follows the pixels.
fn with_rest(mut raster: Raster, rest: &[u8]) -> Result<Raster> {
    let mut lines = rest.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    match lines.find(|line| !matches!(line, [] | [b'#', ..])) {
        Some([b'P', b'1'..=b'7', ..]) => return Err(several("several images or frames")),
        Some(_) => raster.notes.push(format!("the {} bytes after the last pixel are not used", rest.len())),
        None => {}
    }
    Ok(raster)
}

fn number(file: &mut &[u8]) -> Result<u64> {
    Ok(number_and_end(file)?.0)
}

/// The next number, after any space and comments, and the one byte that ends it.
fn number_and_end(file: &mut &[u8]) -> Result<(u64, Option<u8>)> {
    let (mut number, mut end, mut in_comment) = (None::<u64>, None, false);
    while let Some(&byte) = file.split_off_first() {
        match byte {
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
