//! Files as text, whatever encoding and line ends they were saved with.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use lconvex_sdk::{Error, Result};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// It keeps offsets into the decoded text within 32 bits.
const MAX_FILE_BYTES: u64 = 1 << 30;
const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];
const MAX_DEFLATE_RATIO: u64 = 1032;

/// The file's extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The same, before any `.gz`.
pub(crate) fn format_extension(path: &Path) -> String {
    if extension(path) == "gz" { extension(&path.with_extension("")) } else { extension(path) }
}

pub(super) fn invalid_at(source: &str, line: u32, cause: impl Display) -> Error {
    Error::invalid(cause).at(format_args!("{source}:{line}"))
}

/// Opens a file of at most `limit` bytes.
pub(super) fn open(path: &Path, limit: u64) -> Result<File> {
    let file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limit) {
        return Err(too_large(limit).at(path.display()));
    }
    Ok(file)
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    Error::invalid(format_args!("{}: cannot be read: {cause}", path.display()))
}

pub(super) fn too_large(limit: u64) -> Error {
    Error::invalid(format_args!("the file is larger than the limit of {} GiB", limit >> 30))
}

/// The file's text, unpacked and [`composed`], with `\n` ending each line.
pub(crate) fn read(path: &Path) -> Result<String> {
    let mut bytes = read_within_limit(open(path, MAX_FILE_BYTES)?, path)?;
    if bytes.starts_with(&GZIP_MAGIC) {
        // A small file can unpack past the limit, so it is measured before it is held.
        let mut unpacked = MultiGzDecoder::new(bytes.as_slice()).take(MAX_FILE_BYTES + 1);
        let may_be_too_large = bytes.len() as u64 * MAX_DEFLATE_RATIO > MAX_FILE_BYTES;
        if may_be_too_large
            && io::copy(&mut unpacked, &mut io::sink()).is_ok_and(|size| size > MAX_FILE_BYTES)
        {
            return Err(too_large(MAX_FILE_BYTES).at(path.display()));
        }
        bytes = read_within_limit(MultiGzDecoder::new(bytes.as_slice()), path)?;
    }
    decode(bytes, path).map_err(|error| error.at(path.display()))
}

fn read_within_limit(reader: impl Read, path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(path, &cause))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        Err(too_large(MAX_FILE_BYTES).at(path.display()))
    } else {
        Ok(bytes)
    }
}

/// The text in Unicode's composed form, so that an accented name is the same whichever system wrote it.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

fn decode(bytes: Vec<u8>, path: &Path) -> Result<String> {
    let refusal = match bytes.as_slice() {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            Some("this is a workbook or an archive; save the table as CSV")
        }
        [0x1F, 0x8B, ..]
        | [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..]
        | [0xFD, b'7', b'z', ..]
        | [0x28, 0xB5, 0x2F, 0xFD, ..] => {
            Some("the file is compressed, and only one layer of gzip is read; unpack it first")
        }
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Some("the encoding is UTF-32; save it as UTF-8"),
        _ => None,
    };
    if let Some(refusal) = refusal {
        return Err(Error::invalid(refusal));
    }
    let binary = || Error::invalid("this is not a text file: it holds zero bytes");
    let declared = declared(&bytes)?.map(|encoding| (encoding, 0));
    let mut text = match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)).or(declared) {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| damaged(encoding, &bytes))?
            .into_owned(),
        None if bytes.contains(&0) => return Err(binary()),
        None => String::from_utf8(bytes).or_else(|error| legacy(error.as_bytes(), path))?,
    };
    if text.contains('\0') {
        return Err(binary());
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Ok(if let Cow::Owned(changed) = composed(&text) { changed } else { text })
}

/// The encoding that an XML declaration names, unless the bytes show that an editor has since saved them as UTF-8.
fn declared(bytes: &[u8]) -> Result<Option<&'static Encoding>> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split("?>").next());
    let label = declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let Some(label) = label else { return Ok(None) };
    let is_utf8 = || str::from_utf8(bytes).is_ok();
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        Some(encoding) if encoding.output_encoding() == UTF_8 || (encoding.is_single_byte() && is_utf8()) => {
            Ok(None)
        }
        None if !is_utf8() => {
            Err(Error::invalid(format_args!("the encoding {label:?} is unknown; save the file as UTF-8")))
        }
        encoding => Ok(encoding),
    }
}

/// UTF-16 without a byte-order mark shows in the zero half of each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let zeros = |parity| bytes.iter().take(512).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let many = bytes.len().min(512) / 4;
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, parity)| zeros(parity) > many && zeros(1 - parity) <= many / 4)
        .map(|(encoding, _)| (encoding, 0))
}

/// Reads Windows-1252, unless most of the accents are UTF-8: that is a damaged file.
fn legacy(bytes: &[u8], path: &Path) -> Result<String> {
    let accents: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    if accents >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return Err(damaged(UTF_8, bytes));
    }
    // Western languages have no runs of accented letters; other scripts have little else.
    if bytes.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii())) {
        log::warn!("{}: read as Windows-1252, which may garble its names; save it as UTF-8", path.display());
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

fn damaged(encoding: &'static Encoding, bytes: &[u8]) -> Error {
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    let line = text.lines().take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER)).count() + 1;
    let name = encoding.name();
    Error::invalid(format_args!("line {line} is not {name}, unlike the rest; save the file as UTF-8"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: Vec<u8>) -> Result<String> {
        super::decode(bytes, Path::new("file"))
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "u,v\r\nKöln,Zürich\r\n";
        let utf16 = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect();
        let marked = format!("\u{feff}{text}");
        let forms: [Vec<u8>; 8] = [
            text.nfd().collect::<String>().into(),
            text.into(),
            marked.clone().into(),
            utf16(u16::to_le_bytes, &marked),
            utf16(u16::to_be_bytes, &marked),
            utf16(u16::to_le_bytes, text),
            utf16(u16::to_be_bytes, text),
            b"u,v\rK\xf6ln,Z\xfcrich\r\x1a".into(),
        ];
        for bytes in forms {
            assert_eq!(decode(bytes).unwrap(), "u,v\nKöln,Zürich\n");
        }
    }

    #[test]
    fn mixed_encodings_and_workbooks_are_refused() {
        assert!(decode(b"K\xc3\xb6ln\nZ\xfcrich".into()).unwrap_err().to_string().contains("line 2"));
        assert!(decode(b"PK\x03\x04".into()).unwrap_err().to_string().contains("CSV"));
    }
}
