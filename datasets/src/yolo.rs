//! YOLO: a text file for each photo, and a list of classes in its folder or above.

use std::path::Path;
use turnsight_images::boxes::Bounds;

use super::classes::{Index, is_class_list};
use super::files::lines;
use super::found::Labelled;
use super::limits::{Budget, excerpt};
use super::mark::{Entry, Mark, SHARES};

/// Whether a text is empty or has a line of numbers, and so is no README or list of paths.
pub(super) fn is_boxes(path: &Path, text: &str) -> bool {
    let numeric = |line: &str| {
        let numbers = line.split_whitespace().take_while(|word| word.replace(',', ".").parse::<f32>().is_ok());
        numbers.take(3).count() == 3
    };
    !is_class_list(path) && (text.trim().is_empty() || lines(text).any(numeric))
}

/// A line has a class and then a centre and a size, perhaps with a confidence or keypoints, or else the corners of an outline.
fn mark(line: &str, Index { names, has_keypoints, .. }: &Index) -> Result<Mark, String> {
    let number = |word: &str| {
        word.parse()
            .ok()
            .filter(|value: &f32| value.is_finite())
            .ok_or_else(|| format!("{:?} is not a number", excerpt(word)))
    };
    let numbers: Vec<f32> = line.split_whitespace().map(number).collect::<Result<_, _>>()?;
    let label = names.get(&(numbers[0] as i64)).filter(|_| numbers[0].fract() == 0.0);
    let label = label.ok_or_else(|| format!("there is no class {} in the list of {}", numbers[0], names.len()))?;
    // The third number of a keypoint says how visible it is, and no share of a photo is 2.
    let are_keypoints = |rest: &[f32]| {
        *has_keypoints || rest.chunks(3).all(|it| matches!(it, [_, _, 0.0 | 1.0 | 2.0])) && rest.contains(&2.0)
    };
    match numbers[1..] {
        [x, y, width, height, ref rest @ ..] if rest.len() < 2 || are_keypoints(rest) => Ok(Mark::within(
            label,
            Bounds::new(x - width / 2.0, y - height / 2.0, x + width / 2.0, y + height / 2.0),
            SHARES,
        )),
        ref corners if corners.len() >= 6 => Ok(Mark::around(label, corners.as_chunks().0.to_vec(), SHARES)),
        _ => Err("expected a class, a centre and a size".into()),
    }
}

pub(super) fn parse(text: &str, index: &Index) -> Result<Vec<Entry>, String> {
    let rows = lines(text).zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let marks = rows.map(|(line, number)| mark(line, index).map_err(|cause| format!("line {number}: {cause}")));
    Ok(vec![Entry { name: None, marks: Budget::default().collect(marks)? }])
}

/// The content of `data.yaml`. JSON's strings are YAML's too.
pub(super) fn yaml(labels: &[String]) -> String {
    format!("train: images\nval: images\nnc: {}\nnames: {}\n", labels.len(), serde_json::json!(labels))
}

/// The file of each photo, with its path.
pub(super) fn write(photos: &[Labelled], as_masks: bool) -> Vec<(String, String)> {
    let of_photo = |photo: &Labelled| {
        let lines = photo.objects.iter().map(|found| {
            if let Some(outline) = found.outlines.iter().max_by_key(|line| line.len()).filter(|_| as_masks) {
                let shares = outline
                    .iter()
                    .flat_map(|point| [0, 1].map(|axis| f64::from(point[axis]) / f64::from(photo.size[axis])));
                return format!("{}{}\n", found.class, String::from_iter(shares.map(|share| format!(" {share:.6}"))));
            }
            let [left, top, right, bottom] =
                [0, 1, 2, 3].map(|it| f64::from(found.bounds[it]) / f64::from(photo.size[it % 2]));
            let (x, y) = (left.midpoint(right), top.midpoint(bottom));
            format!("{} {x:.6} {y:.6} {:.6} {:.6}\n", found.class, right - left, bottom - top)
        });
        (format!("labels/{}.txt", photo.stem()), lines.collect())
    };
    photos.iter().map(of_photo).collect()
}
