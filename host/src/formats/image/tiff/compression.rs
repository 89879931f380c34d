//! The compression of a TIFF's strips and tiles.

use std::io::Read;

use fax::Color;
use fax::decoder::{DecodeStatus, Group4Decoder, pels};
use lconvex_sdk::{Error, Result};
use tiff::tags::Tag;
use weezl::{BitOrder, LzwStatus};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::directory::Directory;

type Outcome = std::result::Result<(), Box<dyn std::error::Error>>;

/// The photometric interpretation of colours that JPEG turns into red, green and blue.
pub(super) const YCBCR: u64 = 6;
const ENDS_EARLY: &str = "its data end early";

pub(super) enum Compression {
    None,
    Group4,
    Lzw,
    Jpeg { tables: Vec<u8>, is_ycbcr: bool },
    Deflate,
    PackBits,
    Zstd,
}

impl Compression {
    pub fn of(tags: &Directory) -> Result<Self> {
        let code = tags.number(Tag::Compression)?.unwrap_or(1);
        let name = match code {
            1 => return Ok(Self::None),
            4 => return Ok(Self::Group4),
            5 => return Ok(Self::Lzw),
            7 => {
                let is_ycbcr = tags.number(Tag::PhotometricInterpretation)? == Some(YCBCR);
                return Ok(Self::Jpeg { tables: tags.bytes(Tag::JPEGTables)?.into(), is_ycbcr });
            }
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            34926 | 50000 => return Ok(Self::Zstd),
            2 | 3 => "CCITT Group 3",
            6 => "old-style JPEG",
            33003 | 33005 | 34712 => "JPEG 2000",
            34887 => "LERC",
            34925 => "LZMA",
            50001 => "WebP",
            50002 | 52546 => "JPEG XL",
            _ => "unknown",
        };
        Err(Error::invalid(format_args!(
            "TIFF compression {code} ({name}) is not read; save the image with Deflate, LZW or ZSTD"
        )))
    }

    /// Fills `rows`, which are the first of a strip or tile of this size.
    pub fn expand(
        &self,
        mut data: &[u8],
        size: (usize, usize),
        row_bytes: usize,
        rows: &mut [u8],
    ) -> Outcome {
        match self {
            Self::None => data.read_exact(rows).map_err(|_| ENDS_EARLY.into()),
            Self::Group4 => group4(data, size.0, row_bytes, rows),
            Self::Lzw => lzw(data, rows),
            Self::Jpeg { tables, is_ycbcr } => jpeg(tables, *is_ycbcr, data, size, row_bytes, rows),
            Self::Deflate => deflate(data, rows),
            Self::PackBits => pack_bits(data, rows).ok_or(ENDS_EARLY.into()),
            Self::Zstd => Ok(ruzstd::decoding::StreamingDecoder::new(data)?.read_exact(rows)?),
        }
    }
}

fn deflate(data: &[u8], rows: &mut [u8]) -> Outcome {
    let mut decoder = flate2::bufread::ZlibDecoder::new(data);
    decoder.read_exact(rows)?;
    // Reaching the end of the stream tests its checksum.
    decoder.read(&mut [0]).map(drop).map_err(Into::into)
}

fn lzw(mut data: &[u8], mut rows: &mut [u8]) -> Outcome {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
    while !rows.is_empty() {
        let step = decoder.decode_bytes(data, rows);
        (data, rows) = (&data[step.consumed_in..], &mut rows[step.consumed_out..]);
        // What follows the last pixel does not matter: some writers leave out the end code.
        if !rows.is_empty() && !matches!(step.status?, LzwStatus::Ok) && step.consumed_out == 0 {
            return Err(ENDS_EARLY.into());
        }
    }
    Ok(())
}

fn pack_bits(mut data: &[u8], mut rows: &mut [u8]) -> Option<()> {
    while !rows.is_empty() {
        let header = *data.split_off_first()? as i8;
        if header != i8::MIN {
            let run = rows.split_off_mut(..rows.len().min(usize::from(header.unsigned_abs()) + 1))?;
            match header {
                0.. => run.copy_from_slice(data.split_off(..run.len())?),
                _ => run.fill(*data.split_off_first()?),
            }
        }
    }
    Some(())
}

fn group4(data: &[u8], width: usize, row_bytes: usize, rows: &mut [u8]) -> Outcome {
    let width = u16::try_from(width).map_err(|_| "Group 4 rows are read up to 65535 pixels")?;
    let mut decoder = Group4Decoder::new(data.bytes(), width)?;
    for row in rows.chunks_exact_mut(row_bytes) {
        if decoder.advance()? == DecodeStatus::End {
            return Err(ENDS_EARLY.into());
        }
        row.fill(0);
        for (column, colour) in pels(decoder.transition(), width).enumerate() {
            row[column / 8] |= u8::from(colour == Color::Black) << (7 - column % 8);
        }
    }
    Ok(())
}

fn jpeg(
    tables: &[u8],
    is_ycbcr: bool,
    data: &[u8],
    size: (usize, usize),
    row_bytes: usize,
    rows: &mut [u8],
) -> Outcome {
    // The shared tables are a stream of their own, whose end marker and the data's start marker must go.
    let stream = match (tables, data) {
        ([tables @ .., _, _], [_, _, data @ ..]) => [tables, data].concat(),
        _ => data.into(),
    };
    let options =
        DecoderOptions::default().set_max_width(size.0).set_max_height(size.1).set_strict_mode(true);
    let mut header = JpegDecoder::new_with_options(ZCursor::new(&stream), options);
    header.decode_headers()?;
    let colours = header.input_colorspace().ok_or("its JPEG stream has no frame")?;
    if header.dimensions().map(|(width, _)| width * colours.num_components()) != Some(row_bytes) {
        return Err("its JPEG stream has another width or depth".into());
    }
    // Vector instructions round the colours in their own way.
    let options =
        if is_ycbcr { options.set_use_unsafe(false) } else { options.jpeg_set_out_colorspace(colours) };
    let samples = JpegDecoder::new_with_options(ZCursor::new(&stream), options).decode()?;
    rows.copy_from_slice(samples.get(..rows.len()).ok_or(ENDS_EARLY)?);
    Ok(())
}
