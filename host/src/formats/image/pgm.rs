//! PGM, binary (`P5`) and plain (`P2`).

use lconvex_sdk::Result;

use super::raster::{Raster, checked_size, damaged, several};
use super::sample::{Depth, word};

pub(super) fn decode(file: &[u8]) -> Result<Raster> {
    let (is_plain, mut file) = (file.starts_with(b"P2"), &file[2..]);
    let size @ (width, height) = checked_size(number(&mut file)?, number(&mut file)?)?;
    let (white, header_end) = number_and_end(&mut file)?;
    let white = u16::try_from(white).ok().filter(|&white| white > 0);
    let white = white.ok_or_else(|| damaged("the greatest level must be from 1 to 65535"))?;
    let depth = Depth::Whole(Some(white));
    let raster = if is_plain {
        Raster::new(size, depth, |_| Ok(number(&mut file)? as f64))?
    } else {
        let bits = if white < 256 { 8 } else { 16 };
        let length = width * height * bits / 8;
        // One byte ends the header, but Windows programs write two.
        let skipped = usize::from(header_end == Some(b'\r') && file.len() > length && file[0] == b'\n');
        let pixels = file.split_off(..skipped + length).ok_or_else(|| damaged("the file ends early"))?;
        Raster::new(size, depth, |pixel| Ok(word(&pixels[skipped..], pixel, bits, true) as f64))?
    };
    if let Some(pixel) = raster.values.iter().position(|&level| level > white.into()) {
        let (row, column) = (pixel / width, pixel % width);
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
