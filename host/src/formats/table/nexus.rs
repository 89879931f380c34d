//! The tree of a NEXUS file. Blocks other than `TAXA` and `TREES` are skipped.

use std::borrow::Cow;

use lconvex_sdk::Result;
use rustc_hash::FxHashMap;

use super::newick::{Scanner, edges};
use super::sheet::Sheet;

const MAGIC: &str = "#NEXUS";

pub(super) fn is_nexus(text: &str) -> bool {
    text.trim_start().get(..MAGIC.len()).is_some_and(|start| start.eq_ignore_ascii_case(MAGIC))
}

pub(super) fn parse(text: &str, source: &str) -> Result<Sheet> {
    let mut scanner = Scanner::new(text, source);
    let (mut taxa, mut translation, mut tree) = (Vec::new(), FxHashMap::default(), None);
    scanner.word()?;
    while !scanner.is_at_end()? {
        let command = scanner.word()?.unwrap_or_default().to_ascii_lowercase();
        if command == "tree" || command == "utree" {
            if tree.is_some() {
                return Err(scanner.invalid("a second tree begins here; keep one tree in the file"));
            }
            while !scanner.eat('=')? {
                scanner.word()?.ok_or_else(|| scanner.unexpected("`=`"))?;
            }
            tree = Some(scanner.tree()?);
            continue;
        }
        let words = arguments(&mut scanner)?;
        match command.as_str() {
            "taxlabels" => taxa = words,
            "translate" if words.len() % 2 == 1 => {
                return Err(scanner.invalid("TRANSLATE lists pairs, as in `1 a, 2 b`"));
            }
            "translate" => translation.extend(words.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone()))),
            _ => {}
        }
    }
    let mut vertices = tree.ok_or_else(|| scanner.invalid("the NEXUS file has no TREE"))?;
    // Without a translation, a leaf may give its taxon by number.
    if translation.is_empty() && taxa.iter().all(|taxon| taxon.parse::<usize>().is_err()) {
        translation.extend((1..).map(|number: usize| number.to_string().into()).zip(taxa));
    }
    for leaf in vertices.iter_mut().filter(|vertex| !vertex.is_inner) {
        if let Some(taxon) = translation.get(&leaf.label) {
            leaf.label = taxon.clone();
        }
    }
    edges(&vertices, source)
}

/// The words up to the end of a command.
fn arguments<'a>(scanner: &mut Scanner<'a>) -> Result<Vec<Cow<'a, str>>> {
    let mut words = Vec::new();
    while !scanner.eat(';')? && !scanner.is_at_end()? {
        if !scanner.eat(',')? && !scanner.eat('=')? {
            words.extend(scanner.word()?);
        }
    }
    Ok(words)
}
