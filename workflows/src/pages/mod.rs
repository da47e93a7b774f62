//! Self-contained HTML pages. Each module gathers the values for its file in `templates/`, where all of them stay text.

pub(crate) mod box_report;
pub(crate) mod curve;
pub mod explanation;
pub mod fdg;
pub(crate) mod report;
pub(crate) mod review;
pub mod views;

use std::sync::LazyLock;

use base64::Engine;
use image::{ImageFormat, RgbImage};
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde_json::{Value, json};
use turnsight_images::boxes::Bounds;
use turnsight_recognize::Photo;

use crate::drawing::boxes::{self, Marking};
use crate::drawing::encode;
use crate::text::{counted, printable};

/// Of a report's photos, those after this many are listed without pictures.
const MOST_PICTURES: usize = 300;

macro_rules! templates {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("templates/", $name)))),*] };
}

static TEMPLATES: LazyLock<Environment> = LazyLock::new(|| {
    let mut all = Environment::new();
    all.set_undefined_behavior(UndefinedBehavior::Strict);
    all.set_formatter(|page, _, value| Ok(page.write_str(&escaped(&printable(value)))?));
    all.add_filter("counted", |count: usize, noun: &str| counted(count, noun));
    all.add_filter("fixed", |value: f64, digits: usize| format!("{value:.digits$}"));
    let frame = templates!["page.html", "style.css", "boxed.html", "curve.html"];
    let pages =
        templates!["box_report.html", "explanation.html", "fdg.html", "report.html", "review.html", "views.html"];
    for (name, source) in frame.into_iter().chain(pages) {
        all.add_template(name, source).expect("the built-in templates are valid");
    }
    all
});

/// Text that is safe in an element and in a quoted attribute.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

fn render(name: &str, values: &Value) -> String {
    let page = TEMPLATES.get_template(name).and_then(|template| template.render(Serde(values)));
    page.expect("each page gives its template all its values")
}

/// A picture as an address that holds it.
pub fn data_url(image: RgbImage, format: ImageFormat) -> String {
    let text = base64::engine::general_purpose::STANDARD.encode(encode(image, format));
    format!("data:{};base64,{text}", format.to_mime_type())
}

/// A photo with a box for each label and confidence, as an address that holds it.
pub fn boxed_url(photo: &Photo, objects: &[(String, f32, Bounds)]) -> String {
    let markings = Vec::from_iter(objects.iter().zip(1..).map(|((label, confidence, bounds), number)| Marking {
        bounds: *bounds,
        label,
        number,
        remark: format!("{confidence:.2}"),
        colour: boxes::colour_of(number),
    }));
    data_url(boxes::draw(photo, &markings).0, ImageFormat::Jpeg)
}

/// For `boxed.html`: a photo with boxes, and what any numbers in it stand for.
fn boxed(photo: &Photo, markings: &[Marking]) -> Value {
    let (picture, legend) = boxes::draw(photo, markings);
    json!({"picture": data_url(picture, ImageFormat::Jpeg), "legend": Vec::from_iter(legend)})
}
