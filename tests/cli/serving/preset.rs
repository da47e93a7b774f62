//! Changing the preset, through the route and on the page.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Sender, channel};

use super::Server;
use super::browser::Browser;
use crate::support::{Dir, jpeg, sample};
use crate::tiny;

const DEEP: &[u8] = br#"{"preset": "deep"}"#;

/// A folder with a model, whose commands download the tiny backbone from loopback. Its last byte waits for the sender.
fn with_mirror() -> (Dir, Sender<()>) {
    let (mut dir, listener) = (Dir::new().with_networks(1), TcpListener::bind("127.0.0.1:0").unwrap());
    dir.set("HF_ENDPOINT", format!("http://{}", listener.local_addr().unwrap()));
    for (variable, value) in [("TURNSIGHT_BACKBONE", ""), ("HF_HUB_OFFLINE", ""), ("NO_PROXY", "*"), ("no_proxy", "*")]
    {
        dir.set(variable, value);
    }
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let (mut stream, weights) = (listener.accept().unwrap().0, tiny::dinov2(1));
        BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
        write!(stream, "HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n", weights.len()).unwrap();
        let (most, last) = weights.split_at(weights.len() - 1);
        stream.write_all(most).unwrap();
        let _ = receiver.recv().map(|()| stream.write_all(last));
    });
    dir.run("learn @assets/learn/mug @assets/learn/truck --model m").exits(0);
    (dir, sender)
}

#[test]
fn the_route_downloads_and_rebuilds_while_answers_go_on() {
    let (dir, finish) = with_mirror();
    let server = Server::start(&dir, "");
    let label = || server.ask("POST classify", &jpeg(&sample("mug"))).json()["label"].take();
    assert_eq!(server.ask("GET settings", b"").json()["deep_download"], 88_249_960);
    std::thread::scope(|scope| {
        let change = scope.spawn(|| server.ask("PUT settings", DEEP).json());
        while server.ask("GET progress", b"").json()["done"].as_u64().unwrap_or(0) == 0 {
            assert!(!change.is_finished());
        }
        let meanwhile = label();
        finish.send(()).unwrap();
        let settings = change.join().unwrap();
        assert!(meanwhile == "mug" && settings["preset"] == "deep" && settings["deep_download"] == 0, "{settings}");
    });
    assert!(label() == "mug" && server.ask("GET progress", b"").json().is_null());
    server.ask("PUT settings", br#"{"preset": "deeper"}"#).refused(400, "deeper");
}

#[test]
fn the_route_makes_an_empty_model_or_says_why_it_cannot() {
    let dir = Dir::new();
    Server::start(&dir, "").ask("PUT settings", DEEP).refused(502, "timm/mobilenetv4");
    assert!(dir.list(".").is_empty());
    let dir = dir.with_networks(1);
    let server = Server::start(&dir, "");
    server.ask("PUT settings", DEEP).ok();
    server.ask("POST objects/mug/views", &jpeg(&sample("mug"))).ok();
    assert!(server.objects() == ["mug 1"] && server.ask("GET settings", b"").json()["preset"] == "deep");
}

#[test]
#[ignore = "needs Chromium"]
fn the_switch_states_the_download_and_shows_its_progress() {
    let (dir, finish) = with_mirror();
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, false));
    browser.open(&format!("{}/#objects", server.url));
    browser.shows("#deep-note", "downloads 88 MB");
    browser.click("#deep");
    browser.shows("#deep-note", "Downloading");
    browser.wait_for("$('#deep-progress').checkVisibility() && $('#deep-progress').value > 0.5");
    browser.photograph("preset");
    finish.send(()).unwrap();
    browser.shows("#toast", "now has the deep preset");
    browser.wait_for("$('#deep').checked && !$('#deep').disabled && !$('#deep-note').textContent.includes('MB')");
    browser.click("#deep");
    browser.shows("#toast", "now has the standard preset");
}

#[test]
#[ignore = "needs Chromium"]
fn an_offline_model_is_offered_the_standard_preset() {
    let dir = Dir::with_model().with_networks(1);
    let (server, browser) = (Server::start(&dir, ""), Browser::start(&dir, false));
    browser.open(&format!("{}/#objects", server.url));
    browser.shows("#deep-note", "This model is offline");
    browser.click("#standard");
    browser.shows("#toast", "now has the standard preset");
    assert_eq!(server.ask("GET settings", b"").json()["preset"], "standard");
}
