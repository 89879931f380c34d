//! GML. Attributes of nodes and edges become columns; of their nested lists, only a position is kept.

use std::borrow::Cow;

use lconvex_sdk::{Error, Result};
use quick_xml::escape::unescape;

use super::file::NetworkFile;
use crate::formats::text::{composed, invalid_at};

pub(super) fn parse(text: &str, source: &str) -> Result<NetworkFile> {
    let mut file = NetworkFile::with_attributes(source);
    let mut tokens = Tokens { rest: text, source, line: 1 };
    let (mut open, mut graphs) = (Vec::<&str>::new(), 0);
    while let Some(token) = tokens.next()? {
        let key = match token {
            Token::Word(key) => key,
            Token::Close if open.pop().is_some() => continue,
            _ => return Err(tokens.invalid("not GML: expected a key")),
        };
        let value = match tokens.next()? {
            Some(Token::Word(value)) => Cow::Borrowed(value),
            Some(Token::Quoted(value)) => unescaped(value),
            Some(Token::Open) => {
                open.push(key);
                match open.as_slice() {
                    ["graph"] if graphs > 0 => return Err(tokens.invalid("a second graph begins here")),
                    ["graph"] => graphs += 1,
                    ["graph", "node"] => file.nodes.begin_row(tokens.line),
                    ["graph", "edge"] => file.edges.begin_row(tokens.line),
                    _ => {}
                }
                continue;
            }
            _ => return Err(tokens.invalid(format_args!("not GML: the key {key:?} has no value"))),
        };
        match (open.as_slice(), key) {
            (["graph"], "directed") => file.pairs_arcs = value == "1",
            (["graph", "node"], "id") => file.nodes.push(0, &value),
            (["graph", "node"], _) | (["graph", "node", "graphics"], "x" | "y") => {
                file.nodes.push_named(key, &value)
            }
            (["graph", "edge"], "source") => file.edges.push(0, &value),
            (["graph", "edge"], "target") => file.edges.push(1, &value),
            (["graph", "edge"], _) => file.edges.push_named(key, &value),
            _ => {}
        }
    }
    file.is_arc = vec![file.pairs_arcs; file.edges.row_count()];
    match open.last() {
        Some(list) => Err(tokens.invalid(format_args!("the file ends inside {list:?}: a `]` is missing"))),
        None => file.with_declared_ends(),
    }
}

/// GML writes accents as HTML's entities. An `&` that begins none stands for itself.
fn unescaped(text: &str) -> Cow<'_, str> {
    let Some(start) = text.find('&') else { return text.into() };
    let mut plain = String::from(&text[..start]);
    for piece in text[start + 1..].split('&') {
        let (name, rest) = piece.split_once(';').unwrap_or_default();
        match unescape(&format!("&{name};")) {
            Ok(character) => plain.extend([&character, rest]),
            Err(_) => plain.extend(["&", piece]),
        }
    }
    composed(&plain).into_owned().into()
}

enum Token<'a> {
    Word(&'a str),
    Quoted(&'a str),
    Open,
    Close,
}

struct Tokens<'a> {
    rest: &'a str,
    source: &'a str,
    line: u32,
}

impl<'a> Tokens<'a> {
    fn next(&mut self) -> Result<Option<Token<'a>>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let until = |stop: fn(char) -> bool| self.rest.find(stop).unwrap_or(self.rest.len());
            let (token, length) = match self.rest.chars().next() {
                None => return Ok(None),
                Some('#') => (None, until(|c| c == '\n')),
                Some('[') => (Some(Token::Open), 1),
                Some(']') => (Some(Token::Close), 1),
                Some('"') => {
                    let end =
                        self.rest[1..].find('"').ok_or_else(|| self.invalid("a quote is never closed"))?;
                    (Some(Token::Quoted(&self.rest[1..=end])), end + 2)
                }
                Some(_) => {
                    let end = until(|c| c.is_whitespace() || matches!(c, '[' | ']' | '"'));
                    (Some(Token::Word(&self.rest[..end])), end)
                }
            };
            self.take(length);
            if token.is_some() {
                return Ok(token);
            }
        }
    }

    fn take(&mut self, bytes: usize) {
        self.line += self.rest[..bytes].bytes().filter(|&byte| byte == b'\n').count() as u32;
        self.rest = &self.rest[bytes..];
    }

    fn invalid(&self, cause: impl std::fmt::Display) -> Error {
        invalid_at(self.source, self.line, cause)
    }
}
