//! Correcting, dropping and checking on the page.

use serde_json::json;

use super::Server;
use super::browser::{Browser, ENTER};
use super::corrections::score;
use super::page::{play, together};
use crate::inspecting::{GOOD, board, with_boards};
use crate::jobs::bench;
use crate::support::{Dir, jpeg};

const DOWN: &str = "\u{e015}";
const TAB: &str = "\u{e004}";

/// The page with a photo of a mug, a truck and a stranger, in a format that the browser cannot draw.
fn with_photo(dir: &Dir) -> (Server, Browser) {
    let (server, browser) = (Server::start(dir, ""), Browser::start(dir, false));
    dir.save("s.tiff", &bench(&["mug", "truck"], true));
    browser.open(&format!("{}/#recognise", server.url));
    browser.press("#photo", dir.path("s.tiff").to_str().unwrap());
    browser.wait_for("$$('.box').length == 2 && $('#outline').getAttribute('d')");
    (server, browser)
}

#[test]
#[ignore = "needs Chromium"]
fn each_answer_is_explained_as_itself_and_a_missed_thing_is_named_with_the_keyboard() {
    let dir = Dir::with_model();
    let (server, browser) = with_photo(&dir);
    let before = score(&server);
    browser.sees_a_picture_in("#still");
    for (x, label) in [(0.2, "mug"), (0.52, "truck"), (0.2, "mug")] {
        browser.drag("#pointing", [x, 0.35], [x, 0.35]);
        browser.wait_for(&format!("$('#explanation').srcdoc.includes('<h1>{label}')"));
        browser.sees_a_picture_in("#explanation");
        browser.click("#why button[type=submit]");
    }
    browser.press("#pointing", &format!("{}{ENTER}", DOWN.repeat(12)));
    browser.enter("#new-name", "eye");
    browser.shows("#answers", "eye");
    browser.click("nav a[href='#objects']");
    browser.click("nav a[href='#recognise']");
    browser.shows("#answers", "eye");
    assert_eq!(score(&server), before);
}

#[test]
#[ignore = "needs Chromium"]
fn a_kit_is_checked_and_its_unknown_thing_is_taught_and_given_a_price() {
    let dir = Dir::with_model();
    let (_server, browser) = with_photo(&dir);
    browser.click("#recognise summary");
    browser.press("#kit", &format!("mug,2\ntruck{TAB}"));
    browser.shows("#verdict", "Missing: mug\nExtra: something unknown");
    browser.photograph("kit");
    browser.value("$$('#answers button').find((it) => it.textContent.includes('Something else')).id = 'other'");
    browser.click("#other");
    browser.enter("#new-name", "eye");
    browser.shows("#verdict", "Extra: eye");
    browser.click("#kit-from-picture");
    browser.shows("#verdict", "Complete");
    browser.click("nav a[href='#objects']");
    // The new object's row moves those below it.
    browser.shows("[data-key=eye]", "1 view");
    browser.click("[data-key=mug] summary");
    browser.press("[data-key=mug] .column", "price");
    browser.enter("[data-key=mug] .text", "<b>4</b>");
    browser.shows("#toast", "Saved the data of mug.");
    browser.photograph("data");
    browser.click("nav a[href='#recognise']");
    browser.shows("#answers", "price: <b>4</b>");
}

#[test]
#[ignore = "needs Chromium"]
fn before_a_camera_a_kit_is_judged_and_teaching_ends_when_nothing_new_shows() {
    let dir = Dir::with_model();
    play(&dir, [together(&[("ball", 320.0)])]);
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, true));
    browser.open(&server.url);
    browser.click("#camera-start");
    browser.click("#recognise summary");
    browser.press("#kit", &format!("ball{TAB}"));
    browser.shows("#verdict", "Complete");
    browser.click("nav a[href='#teach']");
    browser.enter("#name", "round");
    browser.shows("#advice", "turning shows nothing new");
}

#[test]
#[ignore = "needs Chromium"]
fn changes_keep_what_was_typed_and_are_undone_after_a_reload() {
    let dir = Dir::with_model();
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, false));
    let (before, url) = (score(&server), format!("{}/#objects", server.url));
    browser.become_phone();
    browser.open(&url);
    browser.press("[data-key=ball] input", " half typed");
    browser.value("$('[data-key=mug]').scrollIntoView()");
    browser.press("[data-key=mug] .gallery button", ENTER);
    let scrolled = browser.value("scrollY");
    browser.wait_for("$$('[data-key=mug] img').length == 7");
    assert_eq!(browser.value("[scrollY, $('[data-key=ball] input').value]"), json!([scrolled, "ball half typed"]));
    browser.click("[data-key=mug] .danger");
    browser.shows("#toast", "Removed mug.");
    assert_eq!(score(&server), before - 1);
    browser.open(&url);
    for step in ["removed mug", "removed a view of mug"] {
        browser.shows("#undo", step);
        browser.press("#undo", ENTER);
        browser.shows("#toast", &format!("Undone: {step}."));
    }
    assert!(server.objects().contains(&"mug 8".into()) && score(&server) == before);
}

#[test]
#[ignore = "needs Chromium"]
fn a_typed_name_is_for_one_object_and_what_is_skipped_is_said() {
    let dir = Dir::new();
    for object in ["mug", "truck", "ball", "rocket"] {
        dir.copy(&format!("assets/learn/{object}/00.jpg"), format!("{object}/a.jfif"));
    }
    dir.write("notes.txt", "words");
    let mut archive = zip::ZipWriter::new(std::fs::File::create(dir.path("a.zip")).unwrap());
    archive.start_file("DCIM/1.jpg", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut archive, &dir.read("rocket/a.jfif")).and_then(|()| Ok(archive.finish()?)).unwrap();
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, false));
    browser.open(&format!("{}/#teach", server.url));
    browser.press("#name", "cork");
    browser.drop_files(&[dir.path("a.zip")]);
    browser.shows("#toast", "Learned 1 view of cork.");
    browser.drop_files(&["mug", "truck", "notes.txt"].map(|it| dir.path(it)));
    browser.shows("#toast", "Learned 2 views of mug, truck.\nSkipped notes.txt");
    browser.wait_for("$$('#taught img').length == 3");
    browser.click("nav a[href='#recognise']");
    browser.drop_files(&[dir.path("ball")]);
    browser.shows("#toast", "Learned 1 view of ball.");
    assert_eq!(server.objects(), ["ball 1", "cork 1", "mug 1", "truck 1"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_part_is_inspected() {
    let dir = with_boards(8);
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, false));
    browser.open(&format!("{}/#recognise", server.url));
    browser.click("#inspecting");
    for (name, pieces, verdict) in [("a.jpg", &GOOD[..], "Good board"), ("b.jpg", &GOOD[1..], "Faulty board: missing")]
    {
        dir.write(name, jpeg(&board(pieces, 20)));
        browser.press("#photo", dir.path(name).to_str().unwrap());
        browser.shows("#inspection", verdict);
    }
    browser.value("$('#inspection').scrollIntoView()");
    browser.sees_a_picture_in("#inspection img");
    browser.photograph("inspect");
}
