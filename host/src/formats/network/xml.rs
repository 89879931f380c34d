//! XML as a stream of elements. No DTD is read, and no entity of one is expanded.

use std::borrow::Cow;

use lconvex_sdk::{Error, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::text::{composed, invalid_at};

pub(super) trait Visitor {
    fn start(&mut self, tag: &BytesStart, line: u32) -> Result<()>;

    /// `text` is what stands between the previous tag and this one.
    fn end(&mut self, text: &str);
}

pub(super) fn visit(text: &str, source: &str, visitor: &mut impl Visitor) -> Result<()> {
    let (mut reader, mut content) = (Reader::from_str(text), String::new());
    let (mut line, mut counted, mut depth) = (1, 0, 0_usize);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count() as u32;
        counted = position;
        let here = |cause| invalid_at(source, line, cause);
        match reader.read_event().map_err(|cause| here(malformed(cause)))? {
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => return Err(here(Error::invalid("the file ends inside an element"))),
            Event::Start(tag) => {
                visitor.start(&tag, line).map_err(here)?;
                depth += 1;
                content.clear();
            }
            Event::End(_) => {
                visitor.end(&composed(content.trim()));
                depth = depth.saturating_sub(1);
                content.clear();
            }
            Event::Text(text) => content.push_str(&text),
            Event::CData(text) => content.push_str(&text),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                content.push_str(
                    &quick_xml::escape::unescape(&reference).map_err(|cause| here(malformed(cause)))?,
                );
            }
            _ => {}
        }
    }
}

pub(super) fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Result<Option<Cow<'a, str>>> {
    let found = tag.try_get_attribute(name).map_err(malformed)?;
    found.map(|found| found.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)).transpose()
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!("not valid XML: {cause}"))
}
