//! Self-contained HTML pages. Every label and file name goes through [`text`].

pub mod box_report;
pub mod explanation;
pub mod fdg;
pub mod report;
pub mod views;

use std::fmt::Display;

use base64::Engine;
use image::{ImageFormat, RgbImage};
use turnsight_recognize::Photo;

use crate::drawing::boxes::{self, Marking};
use crate::drawing::encode;
use crate::output::printable;

/// Anything, as text that is safe in an element and in a quoted attribute.
fn text(value: impl Display) -> String {
    printable(value)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub fn data_url(image: RgbImage, format: ImageFormat) -> String {
    format!(
        "data:{};base64,{}",
        format.to_mime_type(),
        base64::engine::general_purpose::STANDARD.encode(encode(image, format))
    )
}

/// A picture and its caption, which is HTML.
fn figure(image: RgbImage, format: ImageFormat, caption: &str) -> String {
    format!("<figure><img alt=\"\" src=\"{}\"><figcaption>{caption}</figcaption></figure>\n", data_url(image, format))
}

/// A photo with boxes, and a caption that is followed by what any numbers in it stand for.
fn boxed(photo: &Photo, markings: &[Marking], caption: &str) -> String {
    let (picture, legend) = boxes::draw(photo, markings);
    let legend: String = legend.iter().map(|(number, label)| format!("; #{number} is {}", text(label))).collect();
    figure(picture, ImageFormat::Jpeg, &format!("{caption}{legend}"))
}

fn document(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n<main>\n<h1>{title}</h1>\n{body}</main>\n</html>\n",
        include_str!("style.css"),
        title = text(title),
    )
}
