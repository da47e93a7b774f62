//! The rendered samples that are built in.

use anyhow::Result;
use include_dir::{Dir, include_dir};
use turnsight_recognize::{Lesson, Photo, Source};
use turnsight_workflows::text::path_text;
use turnsight_workflows::{Group, Input};

pub static LEARN: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/learn");
pub static TEST: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/test");
pub static STRANGER: &[u8] = include_bytes!("../assets/stranger.jpg");

pub fn lessons(root: &Dir) -> Result<Vec<Lesson>> {
    let lesson = |folder: &Dir| {
        let views = folder.files().map(|file| Ok(Source::Photo(file.path().to_owned(), Photo::read(file.contents())?)));
        Ok(Lesson::new(path_text(folder.path()), views.collect::<Result<Vec<_>>>()?))
    };
    root.dirs().map(lesson).collect()
}

/// Those to learn.
pub fn groups() -> Vec<Group> {
    let group = |folder: &Dir| Group {
        label: Some(path_text(folder.path())),
        inputs: folder.files().map(|file| Input::Content(file.path().to_owned(), file.contents().into())).collect(),
    };
    LEARN.dirs().map(group).collect()
}
