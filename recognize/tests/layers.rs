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
