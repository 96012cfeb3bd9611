//! The imports of the library and of the Python module run one way.

use crate::support::c::source;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each folder may import from those after it.
const LAYERS: [&str; 16] = [
    "ffi",
    "rows",
    "set",
    "pattern",
    "engine/multi",
    "engine/searcher",
    "engine/mismatch",
    "engine/paper",
    "engine/single",
    "engine",
    "kernels",
    "syntax",
    "model",
    "simd",
    "tuning",
    "util",
];

/// The source of each module that is no test, by a path such as `engine/sink`.
fn modules(root: &Path, folder: &Path, found: &mut BTreeMap<String, String>) {
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.strip_prefix(root).unwrap().with_extension("");
        let name = name.to_str().unwrap().replace('\\', "/");
        if path.is_dir() {
            modules(root, &path, found);
        } else if !name.ends_with("tests") {
            let name = name.trim_end_matches("/mod").replace("lib", "");
            found.insert(name, std::fs::read_to_string(path).unwrap());
        }
    }
}

/// The modules that each one names in its `use` lines. A re-export is not an import.
fn imports(root: &str) -> BTreeMap<String, BTreeSet<String>> {
    let (root, mut sources) = (source(root), BTreeMap::new());
    modules(&root, &root, &mut sources);
    let imports_of = |name: &str, code: &str| {
        let mut imported = BTreeSet::new();
        for statement in code.split("\nuse ").skip(1) {
            let (mut path, mut words) = (
                Vec::from_iter(name.split('/')),
                statement.split([';', '{']).next().unwrap().split("::"),
            );
            match words.next() {
                Some("crate") => path.clear(),
                Some("super") => _ = path.pop(),
                _ => continue,
            }
            path.extend(words);
            let mut ancestors = (0..=path.len()).rev().map(|depth| path[..depth].join("/"));
            imported.extend(ancestors.find(|module| sources.contains_key(module)));
        }
        imported
    };
    (sources
        .iter()
        .map(|(name, code)| (name.clone(), imports_of(name, code))))
    .collect()
}

#[test]
fn each_layer_imports_only_from_those_below_it() {
    let layer = |module: &str| LAYERS.iter().position(|layer| module.starts_with(layer));
    for (module, imported) in imports("src") {
        for other in imported {
            let is_allowed = match module.starts_with("ffi") {
                // The crate's root has the public API.
                true => {
                    other.is_empty()
                        || ["ffi", "rows", "util"]
                            .iter()
                            .any(|layer| other.starts_with(layer))
                }
                false => layer(&module) <= layer(&other),
            };
            assert!(is_allowed, "`{module}` imports `{other}`");
        }
    }
}

#[test]
fn no_imports_run_in_a_circle() {
    for root in ["src", "bindings/python/src"] {
        if !source(root).exists() {
            return crate::support::skipped("the packaged crate has no Python module");
        }
        let mut left = imports(root);
        assert!(left.values().flatten().count() > left.len());
        // Without a circle, there is always a module that imports none of those which are left.
        while let Some(leaf) = left
            .keys()
            .find(|&name| left[name].iter().all(|other| !left.contains_key(other)))
        {
            left.remove(&leaf.clone());
        }
        assert!(left.is_empty(), "in or above a circle: {:?}", left.keys());
    }
}
