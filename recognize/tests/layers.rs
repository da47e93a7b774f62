//! The modules depend on each other one way only.

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

#[test]
fn each_module_uses_only_those_declared_before_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let layers: Vec<&str> = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    let mut checked = 0;
    for (rank, layer) in layers.iter().enumerate() {
        for file in WalkDir::new(source.join(layer)).into_iter().map(Result::unwrap).filter(|it| it.path().is_file()) {
            let text = fs::read_to_string(file.path()).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            for path in code.flat_map(|line| line.split("crate::").skip(1)) {
                let used = path.split("::").next().unwrap();
                assert!(layers[..=rank].contains(&used), "{} uses crate::{path}", file.path().display());
                checked += 1;
            }
        }
    }
    assert!(checked > 100);
}

/// The modules beside a file that its `use` lines name, and "mod" if it takes something from the folder's own.
fn siblings_used(file: &Path) -> Vec<String> {
    let (text, folder) = (fs::read_to_string(file).unwrap(), file.parent().unwrap());
    let own = format!("use crate::{}::", folder.file_name().unwrap().to_str().unwrap());
    let paths = text.lines().filter_map(|line| line.strip_prefix("use super::").or(line.strip_prefix(&own)));
    let first = |path: &str| path.split([':', ';']).next().unwrap().to_owned();
    let is_module = |name: &String| folder.join(name).is_dir() || folder.join(name).with_extension("rs").is_file();
    paths.map(first).map(|name| Some(name).filter(is_module).unwrap_or("mod".into())).collect()
}

#[test]
fn no_module_of_the_three_steps_imports_one_that_imports_it() {
    for step in ["score", "propose", "verify", "verify/align", "decide"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(step);
        let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
        let mut left: Vec<_> =
            files.map(|it| (it.file_stem().unwrap().to_str().unwrap().to_owned(), siblings_used(&it))).collect();
        let names: Vec<String> = left.iter().map(|it| it.0.clone()).filter(|name| name != "mod").collect();
        left.iter_mut().find(|it| it.0 == "mod").unwrap().1 = names;
        while let Some(leaf) =
            left.iter().position(|it| it.1.iter().all(|used| left.iter().all(|other| other.0 != *used)))
        {
            left.swap_remove(leaf);
        }
        assert!(left.is_empty(), "{step}: {left:?}");
    }
}
