//! How much a file of boxes may hold. Beyond a limit, it is refused at once.

use super::mark::Mark;

/// The megabytes of a JSON file, which may tell of a whole data set: COCO's own has 450.
pub(super) const JSON_MEGABYTES: u64 = 512;
/// Those of any other file, and of one row of a JSON file.
pub(super) const MEGABYTES: u64 = 16;
/// The rows of one list in a JSON file.
pub(super) const ROWS: usize = 5_000_000;
pub(super) const YAML_DEPTH: usize = 32;
pub(super) const BOXES_PER_PHOTO: usize = 10_000;
pub(super) const OUTLINE_POINTS: usize = 10_000;
/// The bad rows of one file, and the errors that are kept of a whole data set.
pub(super) const ERRORS: usize = 1_000;

/// The bad rows of one file so far.
#[derive(Default)]
pub(super) struct Budget {
    errors: usize,
    first: Option<String>,
}

impl Budget {
    /// Adds a row to a photo's. The error is why the whole file is refused.
    pub fn push(&mut self, marks: &mut Vec<Result<Mark, String>>, mark: Result<Mark, String>) -> Result<(), String> {
        let mark = mark.and_then(Mark::checked);
        if let Err(cause) = &mark {
            let first = self.first.get_or_insert_with(|| cause.clone());
            self.errors += 1;
            if self.errors > ERRORS {
                return Err(format!("it has more than the limit of {ERRORS} bad rows; the first is {first}"));
            }
        }
        if marks.len() == BOXES_PER_PHOTO {
            return Err(format!("it has more than the limit of {BOXES_PER_PHOTO} boxes on one photo"));
        }
        marks.push(mark);
        Ok(())
    }

    /// The same for all the rows of one photo.
    pub fn collect(
        &mut self,
        rows: impl IntoIterator<Item = Result<Mark, String>>,
    ) -> Result<Vec<Result<Mark, String>>, String> {
        let mut marks = Vec::new();
        rows.into_iter().try_for_each(|mark| self.push(&mut marks, mark))?;
        Ok(marks)
    }
}

/// The start of some text from a file, for a message.
pub(super) fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    if start.len() < text.len() { start + "..." } else { start }
}
