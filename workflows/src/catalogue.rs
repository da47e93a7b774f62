//! Lists of photos with their labels and data, as a shop keeps them.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use turnsight_datasets::check_label;
use turnsight_files::{decode_text, read_small};
use turnsight_recognize::{Data, Lesson, Model, Source};

use crate::names::folder_for;
use crate::session::Session;
use crate::table::{self, Row, as_it_was, inert};
use crate::text::path_text;

/// The file in an exported folder that has the objects' data.
pub(crate) const DATA_FILE: &str = "data.csv";
const MOST_MEGABYTES: u64 = 64;

fn read(list: &Path) -> Result<Vec<Row>> {
    let read = || table::rows(&decode_text(&read_small(list, MOST_MEGABYTES)?));
    read().with_context(|| path_text(list))
}

/// The cells of a row that have text and a heading, but for some columns.
fn data(headings: &Row, row: &Row, apart: &[usize]) -> Data {
    let cells = headings.cells.iter().zip(&row.cells).enumerate().filter(|cell| !apart.contains(&cell.0));
    let cells = cells.map(|(_, (name, text))| (as_it_was(name).to_owned(), as_it_was(text).to_owned()));
    cells.filter(|(name, text)| !name.is_empty() && !text.is_empty()).collect()
}

/// A lesson for each label. A row that cannot be used gets a remark with its line.
pub(crate) fn lessons(list: &Path, session: &Session) -> Result<Vec<Lesson>> {
    let (mut rows, folder) = (read(list)?, list.parent().unwrap_or(Path::new("")));
    ensure!(!rows.is_empty(), "{}: the list is empty", list.display());
    let (file, label) = (rows[0].column("file"), rows[0].column("label"));
    // Without those headings, the first two columns are taken. A first row that names a photo is no heading.
    let has_headings = file.or(label).is_some() || !turnsight_images::is_photo(rows[0].cell(0).as_ref());
    let headings = if has_headings { rows.remove(0) } else { Row { line: 0, cells: Vec::new() } };
    let file = file.unwrap_or(usize::from(label == Some(0)));
    let label = label.unwrap_or(usize::from(file == 0));
    let (mut lessons, mut places) = (Vec::<Lesson>::new(), HashMap::new());
    for row in &rows {
        let name = row.cell(file);
        let photo = [name.to_owned(), name.replace('\\', "/")]
            .into_iter()
            .map(|name| folder.join(name))
            .find(|it| it.is_file());
        let photo = photo.with_context(|| format!("there is no photo {name:?}"));
        let own = as_it_was(row.cell(label));
        match photo.and_then(|photo| Ok(check_label(own).map(|()| photo)?)) {
            Ok(photo) => {
                let place = *places.entry(own).or_insert(lessons.len());
                lessons.extend((place == lessons.len()).then(|| Lesson::new(own, [])));
                lessons[place].views.push(Source::File(photo));
                lessons[place].data.extend(data(&headings, row, &[file, label]));
            }
            Err(error) => session.error(format_args!("{}, line {}: {error}", list.display(), row.line)),
        }
    }
    Ok(lessons)
}

/// The file that an export has for a model's data, if there is any.
pub(crate) fn exported(model: &Model) -> Option<Vec<u8>> {
    let objects = Vec::from_iter(
        model.objects().iter().map(|it| (&it.label, model.data(&it.label))).filter(|it| !it.1.is_empty()),
    );
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in objects.iter().flat_map(|it| it.1) {
        names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
    }
    let mut file = table::line(["label"].iter().chain(&names).map(|name| inert(name)));
    for (label, data) in &objects {
        let text =
            |name: &&str| data.iter().find(|column| column.0 == *name).map_or(String::new(), |column| inert(&column.1));
        file.extend(table::line([inert(label)].into_iter().chain(names.iter().map(text))));
    }
    (!objects.is_empty()).then_some(file)
}

/// Gives the lessons of an exported folder their data back.
pub(crate) fn add_exported(folder: &Path, lessons: &mut [Lesson]) -> Result<()> {
    let list = folder.join(DATA_FILE);
    let rows = if list.is_file() { read(&list)? } else { Vec::new() };
    let Some((headings, rows)) = rows.split_first().filter(|it| it.0.cell(0) == "label") else { return Ok(()) };
    let by_folder: HashMap<_, _> = rows.iter().map(|row| (folder_for(as_it_was(row.cell(0))), row)).collect();
    for lesson in lessons {
        lesson
            .data
            .extend(by_folder.get(Path::new(&lesson.label)).map(|row| data(headings, row, &[0])).unwrap_or_default());
    }
    Ok(())
}
