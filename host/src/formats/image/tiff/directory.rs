//! The directories of a TIFF file, and their tags.

use indexmap::IndexSet;
use lconvex_sdk::{Error, Result};
use tiff::tags::{Tag, Type};

use crate::formats::image::raster::{damaged, reserved};
use crate::formats::image::sample::word;

const MAX_DIRECTORIES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Page,
    Mask,
    /// A smaller copy of a page or a mask.
    Overview,
}

#[derive(Clone, Copy)]
pub(super) struct File<'a> {
    pub bytes: &'a [u8],
    pub is_big_endian: bool,
    /// The bytes of an offset: 4, or 8 in a BigTIFF.
    offset_size: usize,
}

impl<'a> File<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let is_bigtiff = matches!(bytes, [_, _, 43, 0, ..] | [_, _, 0, 43, ..]);
        Self { bytes, is_big_endian: bytes.starts_with(b"MM"), offset_size: if is_bigtiff { 8 } else { 4 } }
    }

    /// Every directory, nested ones too. There is at least one.
    pub fn directories(self) -> Result<Vec<(Role, Directory<'a>)>> {
        let first = self.span(self.offset_size as u64, self.offset_size as u64);
        let first = self.number(first.ok_or_else(|| damaged("the file ends early"))?);
        let (mut offsets, mut directories) = (IndexSet::from([first]), Vec::new());
        while let Some(&offset) = offsets.get_index(directories.len()) {
            let broken = || damaged(format_args!("the directory at byte {offset} is missing or cut short"));
            let (directory, next) = self.directory(offset).ok_or_else(broken)?;
            for next in directory.numbers(Tag::SubIfd)?.into_iter().chain([next]) {
                if next != 0 {
                    offsets.insert(next);
                }
                if offsets.len() > MAX_DIRECTORIES {
                    return Err(Error::invalid(format_args!(
                        "the file has more pages than the limit of {MAX_DIRECTORIES}"
                    )));
                }
            }
            directories.push((directory.role()?, directory));
        }
        Ok(directories)
    }

    /// With the offset of the next one.
    fn directory(self, offset: u64) -> Option<(Directory<'a>, u64)> {
        let mut rest = self.bytes.get(usize::try_from(offset).ok()?..)?;
        let count = self.number(rest.split_off(..if self.offset_size == 8 { 8 } else { 2 })?);
        let entries = rest.split_off(..usize::from(u16::try_from(count).ok()?) * self.entry_size())?;
        Some((Directory { file: self, entries }, self.number(rest.get(..self.offset_size)?)))
    }

    /// An entry is a tag, a type, a count, and the values or their offset.
    fn entry_size(self) -> usize {
        4 + 2 * self.offset_size
    }

    fn span(self, offset: u64, length: u64) -> Option<&'a [u8]> {
        self.bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
    }

    fn number(self, bytes: &[u8]) -> u64 {
        word(bytes, 0, 8 * bytes.len(), self.is_big_endian)
    }
}

pub(super) struct Directory<'a> {
    pub file: File<'a>,
    entries: &'a [u8],
}

impl<'a> Directory<'a> {
    fn role(&self) -> Result<Role> {
        Ok(match (self.number(Tag::NewSubfileType)?.unwrap_or(0), self.number(Tag::SubfileType)?) {
            (flags, old) if flags & 1 != 0 || old == Some(2) => Role::Overview,
            (flags, _) if flags & 4 != 0 => Role::Mask,
            _ => Role::Page,
        })
    }

    fn entry(&self, code: u16) -> Option<&'a [u8]> {
        self.entries
            .chunks_exact(self.file.entry_size())
            .rfind(|entry| self.file.number(&entry[..2]) == u64::from(code))
    }

    /// A tag's code, type and values in this machine's byte order, unless it is absent or damaged.
    pub fn native(&self, code: u16) -> Option<(u16, u16, Vec<u8>)> {
        let kind = self.file.number(&self.entry(code)?[2..4]) as u16;
        let (size, mut bytes) = self
            .values(Tag::from_u16_exhaustive(code), true)
            .map(|(size, bytes)| (size, bytes.to_vec()))
            .ok()?;
        if self.file.is_big_endian != cfg!(target_endian = "big") {
            // A fraction is two words.
            let word = if kind == Type::RATIONAL.to_u16() { size / 2 } else { size };
            bytes.chunks_mut(word).for_each(<[u8]>::reverse);
        }
        (!bytes.is_empty()).then_some((code, kind, bytes))
    }

    /// The size of each of a tag's values, and their bytes. An absent tag has none. Only one that `is_copied`
    /// may hold other numbers than integers.
    fn values(&self, tag: Tag, is_copied: bool) -> Result<(usize, &'a [u8])> {
        let file = self.file;
        let Some(entry) = self.entry(tag.to_u16()) else { return Ok((1, &[])) };
        let size = match Type::from_u16(file.number(&entry[2..4]) as u16) {
            Some(Type::BYTE | Type::ASCII | Type::UNDEFINED) => 1,
            Some(Type::SHORT | Type::SSHORT) => 2,
            Some(Type::LONG | Type::SLONG | Type::IFD) => 4,
            Some(Type::LONG8 | Type::SLONG8 | Type::IFD8) => 8,
            Some(Type::DOUBLE | Type::RATIONAL) if is_copied => 8,
            _ => return Err(damaged(format_args!("the tag {tag:?} has the wrong type"))),
        };
        let (count, field) = entry[4..].split_at(file.offset_size);
        let (count, offset) = (file.number(count), file.number(field));
        let bytes = match count.saturating_mul(size as u64) {
            length if length <= field.len() as u64 => Some(&field[..length as usize]),
            length => file.span(offset, length),
        };
        let too_long =
            || damaged(format_args!("the {count} values of the tag {tag:?} run past the file's end"));
        Ok((size, bytes.ok_or_else(too_long)?))
    }

    pub fn numbers(&self, tag: Tag) -> Result<Vec<u64>> {
        let (size, bytes) = self.values(tag, false)?;
        let mut numbers = reserved(bytes.len() / size)?;
        numbers.extend(bytes.chunks_exact(size).map(|value| self.file.number(value)));
        Ok(numbers)
    }

    /// The tag's one value, which it may repeat for each channel.
    pub fn number(&self, tag: Tag) -> Result<Option<u64>> {
        let numbers = self.numbers(tag)?;
        if numbers.iter().any(|&number| number != numbers[0]) {
            return Err(damaged(format_args!("the tag {tag:?} has values that differ")));
        }
        Ok(numbers.first().copied())
    }

    pub fn required(&self, tag: Tag) -> Result<u64> {
        self.number(tag)?.ok_or_else(|| damaged(format_args!("the tag {tag:?} is missing")))
    }

    pub fn bytes(&self, tag: Tag) -> Result<&'a [u8]> {
        Ok(self.values(tag, false)?.1)
    }

    pub fn text(&self, tag: Tag) -> Result<String> {
        Ok(String::from_utf8_lossy(self.bytes(tag)?).trim_end_matches('\0').into())
    }
}
