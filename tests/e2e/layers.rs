//! The host keeps to the layers of `docs/architecture.md`, and no file leads back to itself.

use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

/// Each folder, and the others that it may use. `api` and `cli` may use all.
const LAYERS: [(&str, &str); 12] = [
    ("model", ""),
    ("report", "model"),
    ("formats", ""),
    ("config", "model formats"),
    ("objective", ""),
    ("plugins", ""),
    ("descent", "objective"),
    ("convexity", "objective"),
    ("reductions", "model report objective plugins descent convexity"),
    ("search", "model report objective plugins descent convexity reductions"),
    ("verify", "model report convexity"),
    ("output", "model report formats"),
];

/// The file of the module at this path, if there is one.
fn file_of(module: &Path) -> Option<PathBuf> {
    [module.with_extension("rs"), module.join("mod.rs")].into_iter().find(|file| file.is_file())
}

/// The modules that a module declares or names, outside its comments and tests.
fn named_by(module: &Path, root: &Path) -> Vec<PathBuf> {
    let text = fs::read_to_string(file_of(module).unwrap()).unwrap();
    let code = text.split("mod tests {").next().unwrap().split("#[cfg(test)]\n").enumerate();
    let lines = code.flat_map(|(index, part)| part.lines().skip(index.min(1)));
    let code =
        Vec::from_iter(lines.filter(|line| !line.trim().starts_with("//") && *line != "    use super::*;"))
            .join(" ");
    let mut named = Vec::new();
    for (prefix, base) in [("crate::", root), ("super::", module.parent().unwrap()), ("mod ", module)] {
        for rest in code.replace("(in crate::", "(").split(prefix).skip(1) {
            let paths = rest.strip_prefix('{').map_or(vec![rest], |list| {
                list.split('}').take(1).flat_map(|list| list.split(',')).collect()
            });
            for path in paths {
                let parts = path
                    .trim()
                    .split(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
                    .next()
                    .unwrap()
                    .split("::");
                let deeper = parts.scan(base.to_owned(), |at, part| {
                    file_of(&at.join(part)).map(|_| {
                        at.push(part);
                        at.clone()
                    })
                });
                named.push(deeper.last().unwrap_or(base.into()));
            }
        }
    }
    named.retain(|other| other != module);
    named
}

#[test]
fn no_arrow_points_back_up() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let layer = |module: &Path| {
        module
            .strip_prefix(&root)
            .unwrap()
            .iter()
            .next()
            .map_or("the root".into(), |top| top.to_string_lossy().into_owned())
    };
    let mut modules =
        Vec::from_iter(LAYERS.map(|layer| layer.0).iter().chain(&["api", "cli"]).map(|top| root.join(top)));
    let mut arrows = Vec::new();
    for from in 0.. {
        let Some(module) = modules.get(from).cloned() else { break };
        for other in named_by(&module, &root) {
            if let Some((own, allowed)) = LAYERS.iter().find(|entry| entry.0 == layer(&module)) {
                assert!(
                    allowed.split(' ').chain([*own]).any(|name| name == layer(&other)),
                    "{module:?} uses {other:?}"
                );
            }
            if other != root {
                let to = modules.iter().position(|known| *known == other).unwrap_or(modules.len());
                modules.extend((to == modules.len()).then_some(other));
                arrows.push((from, to));
            }
        }
    }
    assert!(modules.len() > 150, "{}", modules.len());
    for circle in tarjan_scc(&DiGraph::<(), (), usize>::from_edges(arrows)) {
        assert_eq!(
            circle.len(),
            1,
            "{:#?}",
            Vec::from_iter(circle.iter().map(|module| &modules[module.index()]))
        );
    }
}
