//! The directories of a TIFF file, and their tags.

use std::io::Cursor;

use lconvex_sdk::{Error, Result};
use tiff::decoder::{Decoder, IfdDecoder};
use tiff::tags::{IfdPointer, Tag};
use tiff::{Directory, TiffError};

use crate::formats::image::raster::{damaged, several};

const MAX_DIRECTORIES: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Page,
    Mask,
    /// A smaller copy of a page or a mask.
    Overview,
}

/// Every directory, nested ones too. There is at least one.
pub(super) fn all(decoder: &mut Decoder<Cursor<&[u8]>>) -> Result<Vec<(Role, Directory)>> {
    let (mut pointers, mut directories) = (Vec::from_iter(decoder.ifd_pointer()), Vec::new());
    while let Some(&pointer) = pointers.get(directories.len()) {
        let directory = decoder.read_directory(pointer).map_err(damaged)?;
        let mut tags = Tags::of(decoder, &directory);
        let role = match (tags.number(Tag::NewSubfileType)?.unwrap_or(0), tags.number(Tag::SubfileType)?) {
            (flags, old) if flags & 1 != 0 || old == Some(2) => Role::Overview,
            (flags, _) if flags & 4 != 0 => Role::Mask,
            _ => Role::Page,
        };
        for next in tags.numbers(Tag::SubIfd)?.into_iter().map(IfdPointer).chain(directory.next()) {
            if next.0 != 0 && !pointers.contains(&next) {
                pointers.push(next);
            }
            if pointers.len() > MAX_DIRECTORIES {
                return Err(several(format_args!("more than {MAX_DIRECTORIES} pages")));
            }
        }
        directories.push((role, directory));
    }
    if directories.is_empty() { Err(damaged("it has no directory")) } else { Ok(directories) }
}

pub(super) struct Tags<'a>(IfdDecoder<'a>);

impl<'a> Tags<'a> {
    pub fn of(decoder: &'a mut Decoder<Cursor<&[u8]>>, directory: &'a Directory) -> Self {
        Self(decoder.read_directory_tags(directory))
    }

    /// Empty if the tag is absent, as are `bytes` and `text`.
    pub fn numbers(&mut self, tag: Tag) -> Result<Vec<u64>> {
        Ok(self.0.find_tag_unsigned_vec(tag).map_err(bad(tag))?.unwrap_or_default())
    }

    /// The tag's one value, which it may repeat for each channel.
    pub fn number(&mut self, tag: Tag) -> Result<Option<u64>> {
        let numbers = self.numbers(tag)?;
        if numbers.iter().any(|&number| number != numbers[0]) {
            return Err(damaged(format_args!("the tag {tag:?} has values that differ")));
        }
        Ok(numbers.first().copied())
    }

    pub fn required(&mut self, tag: Tag) -> Result<u64> {
        self.number(tag)?.ok_or_else(|| damaged(format_args!("the tag {tag:?} is missing")))
    }

    pub fn bytes(&mut self, tag: Tag) -> Result<Vec<u8>> {
        let value = self.0.find_tag(tag).map_err(bad(tag))?;
        value.map_or(Ok(Vec::new()), |value| value.into_u8_vec().map_err(bad(tag)))
    }

    pub fn text(&mut self, tag: Tag) -> Result<String> {
        let value = self.0.find_tag(tag).map_err(bad(tag))?;
        value.map_or(Ok(String::new()), |value| value.into_string().map_err(bad(tag)))
    }
}

fn bad(tag: Tag) -> impl Fn(TiffError) -> Error {
    move |cause| damaged(format_args!("the tag {tag:?}: {cause}"))
}
