//! The page, as a user meets it.

use image::{RgbImage, imageops};

use super::Server;
use super::browser::{Browser, ENTER};
use crate::support::{Dir, jpeg, paste, repository, sample, table};

/// Puts in the camera a film of pictures, each for a third of a second.
pub fn play(dir: &Dir, pictures: impl IntoIterator<Item = RgbImage>) {
    let frames: Vec<u8> = pictures.into_iter().flat_map(|picture| jpeg(&picture).repeat(10)).collect();
    // A camera that is on still reads the old file, and is disconnected if that is cut short.
    dir.write("next.mjpeg", frames);
    std::fs::rename(dir.path("next.mjpeg"), dir.path("film.mjpeg")).unwrap();
}

/// A full turn of a rendered sample, in the middle of the camera's picture.
fn turn(object: &str) -> impl Iterator<Item = RgbImage> {
    (0..16).map(move |step| {
        let path = repository(&format!("assets/{}/{object}/{step:02}.jpg", ["learn", "test"][step % 2]));
        let view = imageops::resize(&image::open(path).unwrap().into_rgb8(), 480, 480, imageops::CatmullRom);
        RgbImage::from_fn(640, 480, |x, y| view[(x.clamp(80, 559) - 80, y)])
    })
}

pub fn together(objects: &[(&str, f32)]) -> RgbImage {
    let mut scene = table(640, 480);
    objects.iter().for_each(|&(object, x)| _ = paste(&mut scene, &sample(object), [x, 250.0], 0.0, 1.25));
    scene
}

/// There is a box with this name, around this column of the camera's picture.
#[track_caller]
fn assert_boxed(browser: &Browser, label: &str, x: f32) {
    let spans = format!("Math.abs((it.offsetLeft + it.offsetWidth / 2) / it.parentNode.offsetWidth * 640 - {x}) < 40");
    browser.wait_for(&format!("$$('.box').some((it) => it.textContent.startsWith('{label} ') && {spans})"));
}

#[test]
#[ignore = "needs Chromium"]
fn two_objects_are_taught_recognised_corrected_and_renamed_and_all_is_there_after_a_restart() {
    let dir = Dir::new();
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, true));
    for object in ["mug", "truck"] {
        play(&dir, turn(object));
        browser.open(&format!("{}/#teach", server.url));
        if object == "mug" {
            browser.click("#camera-start");
        }
        browser.wait_for("$('#outline').getAttribute('d')");
        browser.enter("#name", object);
        browser.shows("#advice", "Done");
        browser.wait_for("$$('#taught img').length >= 4");
        browser.value("$('#cameras option').text = 'Webcam'");
        browser.photograph("teach");
        browser.press("#record", ENTER);
        browser.shows("#toast", &format!("Learned {object}"));
    }

    play(&dir, [together(&[("mug", 170.0), ("truck", 460.0)])]);
    browser.open(&server.url);
    assert_boxed(&browser, "mug", 170.0);
    assert_boxed(&browser, "truck", 460.0);
    browser.click(".box span");
    browser.wait_for("$('#explanation').srcdoc");
    browser.enter_frame();
    browser.shows("h1", "mug");
    browser.wait_for("$('img').naturalWidth > 0");
    browser.photograph("why");

    // The same mug in other colours is unknown, until the user says what it is.
    let mut repainted = sample("mug");
    repainted.pixels_mut().for_each(|pixel| pixel.0.rotate_left(1));
    let (mut scene, before) = (table(640, 480), dir.objects("m"));
    paste(&mut scene, &repainted, [320.0, 250.0], 0.0, 1.6);
    play(&dir, [scene]);
    browser.open(&server.url);
    browser.shows("#answers", "Nothing known");
    browser.press("#answers button", ENTER);
    browser.click("#corrections button");
    assert_boxed(&browser, "mug", 320.0);

    browser.press("nav a[href='#objects']", ENTER);
    browser.enter("#cards input", "<b>é</b>");
    browser.shows("#toast", "Renamed mug to <b>é</b>.");
    drop(server);
    let (server, views) = (Server::start(&dir, ""), before[0]["mug ".len()..].parse::<usize>().unwrap() + 1);
    assert_eq!(server.objects(), [format!("<b>é</b> {views}"), before[1].clone()]);
    browser.open(&server.url);
    browser.click("#camera-start");
    assert_boxed(&browser, "<b>é</b>", 320.0);
    browser.click("nav a[href='#objects']");
    browser.wait_for(&format!("$$('#cards > li:first-child img').length == {views} && $$('#cards > li').length == 2"));
    assert_eq!(browser.value("[$('#cards input').value, $$('b').length]"), serde_json::json!(["<b>é</b>", 0]));
}

#[test]
#[ignore = "needs Chromium"]
fn a_first_visit_on_a_phone_without_a_camera_has_the_samples_and_files() {
    let dir = Dir::new();
    play(&dir, [table(640, 480)]);
    let (server, browser) = (Server::start(&dir, "--token secret"), Browser::start(&dir, false));
    let assert_fits = |name: &str| {
        browser.photograph(name);
        assert_eq!(browser.value("document.documentElement.scrollWidth <= innerWidth"), true, "{name}");
    };
    browser.become_phone();
    browser.open(&server.url);
    browser.enter("#token", "secret");
    browser.click("#camera-start");
    browser.shows("#camera-note", "not allowed to use the camera");
    assert_fits("phone-teach");
    browser.click("#samples");
    browser.shows("#answers", "carton");
    assert_fits("phone-recognise");

    browser.click("nav a[href='#objects']");
    browser.wait_for("$$('#cards > li:first-child img').length == 8");
    assert_fits("phone-objects");
    browser.press("#cards .gallery button", ENTER);
    browser.shows("#cards > li:first-child p", "7 views");
    browser.click("#cards .danger");
    browser.shows("#count", "7");
    browser.press("#undo", ENTER);
    browser.shows("#count", "8");

    browser.click("nav a[href='#teach']");
    dir.copy("assets/stranger.jpg", "more/train/<i>new/monday/1.jpg");
    dir.copy("assets/stranger.jpg", "more/test/other/1.jpg");
    dir.write("more/train/<i>new/notes.txt", "not a photo");
    browser.press("#folder", dir.path("more").to_str().unwrap());
    browser.shows("#toast", "Learned 1 view of <i>new.\nSkipped more/train/<i>new/notes.txt");
    assert_eq!(dir.objects("m")[..2], ["<i>new 1", "ball 7"]);
}

#[test]
#[ignore = "needs Chromium"]
fn no_black_frame_is_sent_while_the_camera_starts() {
    let dir = Dir::with_model();
    play(&dir, [together(&[("mug", 320.0)])]);
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, true));
    browser.prepare(
        "const toBlob = HTMLCanvasElement.prototype.toBlob;
        window.greens = [];
        HTMLCanvasElement.prototype.toBlob = function (...how) {
            greens.push(this.getContext('2d').getImageData(0, 0, 1, 1).data[1]);
            toBlob.apply(this, how);
        }",
    );
    // A start has a moment without a picture, into which only some looks fall.
    for start in 0..20 {
        browser.open(&server.url);
        if start == 0 {
            browser.click("#camera-start");
        }
        browser.wait_for("greens.length > 0");
        assert_ne!(browser.value("greens[0]"), 0, "at start {start}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_slider_moves_the_threshold() {
    let dir = Dir::with_model();
    play(&dir, [together(&[("mug", 115.0), ("rocket", 315.0), ("carton", 510.0)])]);
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, true));
    browser.open(&server.url);
    browser.click("#camera-start");
    browser.wait_for("$$('.box').length == 3");
    browser.photograph("recognise");
    browser.value("performance.clearResourceTimings()");
    browser.press("#threshold", "\u{e010}");
    browser.shows("#threshold-value", "95%");
    browser.wait_for("performance.getEntriesByType('resource').some((it) => it.name.includes('min_confidence=0.95'))");
}

#[test]
#[ignore = "needs Chromium"]
fn an_outline_is_corrected_with_a_click_and_an_answer_is_none_of_them() {
    let dir = Dir::new();
    let block = crate::held::mug_on_a_block(&dir);
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, false));
    browser.open(&format!("{}/#objects", server.url));
    browser.click("#cards .gallery img");
    browser.click("#not-it");
    browser.drag("#correct-picture", block, block);
    browser.shows("#correct-note", "This would change 3 views");
    browser.sees_a_picture_in("#outcome");
    browser.photograph("correct");
    assert_eq!(server.ask("GET history", b"").json(), serde_json::json!([]));
    browser.click("#correct-save");
    browser.shows("#toast", "Changed the outline in 3 views of");
    browser.click("#cards .gallery img");
    browser.wait_for("$('#is-it').checked && $('#correct-save').disabled");
    browser.open(&format!("{}/#recognise", server.url));
    browser.press("#photo", repository("assets/test/mug/01.jpg").to_str().unwrap());
    browser.shows("#answers", "mug");
    browser.click("#answers button");
    browser.click("#stranger");
    browser.shows("#answers", "Nothing known");
}

#[test]
#[ignore = "needs Chromium"]
fn what_crosses_a_line_that_was_drawn_is_counted() {
    let dir = Dir::with_model();
    play(&dir, (0..16u8).map(|step| together(&[("mug", 140.0 + 45.0 * f32::from(step.min(16 - step)))])));
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, true));
    browser.open(&server.url);
    browser.click("#camera-start");
    browser.click("#follow");
    browser.drag("#pad", [0.45, 0.05], [0.55, 0.95]);
    browser.wait_for("/mug [1-9]\\d* forward, [1-9]\\d* backward/.test($('#counts').textContent)");
    browser.shows(".box", "#");
    browser.photograph("count");
    let total = "parseInt($('#counts').textContent.slice('mug'.length))";
    browser.click("nav a[href='#objects']");
    browser.wait_for(&format!("{total} > {}", browser.value(total).as_u64().unwrap() + 1));
    browser.click("nav a[href='#recognise']");
    browser.shows("#counts", "mug");
}

#[test]
#[ignore = "needs Chromium"]
fn a_double_click_or_a_right_click_does_no_more_than_one_click() {
    let dir = Dir::with_model();
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, false));
    browser.open(&format!("{}/#objects", server.url));
    let views = || server.ask("GET objects/ball/views", b"").json();
    let before = views();
    browser.double_click("#cards .gallery li:nth-child(2) img", 0);
    browser.double_click("#correct-frame", 2);
    browser.shows("#correct-note", "Click a part");
    assert_eq!(views(), before);
    browser.click("#correct button[type=submit]");
    browser.double_click("#cards .danger", 0);
    browser.shows("#toast", "Removed ball");
    assert_eq!(server.objects().len(), 7);
}
