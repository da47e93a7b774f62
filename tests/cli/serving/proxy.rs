//! Behind nginx with TLS, under a sub-path, as `docs/serve.md` describes.

use std::io::Write;
use std::process::Command;

use super::Server;
use super::browser::Browser;
use crate::network::{free_port, nginx};
use crate::support::{Dir, Ran};

#[test]
#[ignore = "needs nginx and Chromium"]
fn the_page_works_behind_a_proxy_and_shows_its_errors() {
    let (dir, port) = (Dir::new(), free_port());
    let server = Server::start(&dir, "--token secret");
    let keys = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem";
    Ran::of(Command::new("openssl").current_dir(dir.path("")).args(keys.split(' ')).output().unwrap()).exits(0);
    let _proxy =
        nginx(&dir, port, &format!("location /eyes/ {{ proxy_pass {}/; client_max_body_size 100k; }}", server.url));
    let browser = Browser::start(&dir, false);
    browser.open(&format!("https://localhost:{port}/eyes/"));
    browser.enter("#token", "secret");
    browser.click("#samples");
    browser.shows("#answers", "carton");
    dir.write("large.jpg", vec![0; 200_000]);
    browser.press("#photo", dir.path("large.jpg").to_str().unwrap());
    browser.shows("#toast", "too large for the proxy before Turnsight (HTTP 413)");
}

#[test]
fn a_forwarded_request_needs_the_token() {
    let dir = Dir::with_model();
    let (open, guarded) = (Server::start(&dir, ""), Server::start(&dir, "--token secret"));
    for name in ["Forwarded", "X-Forwarded-For", "X-Real-IP", "Via"] {
        open.ask_with("GET model", &[(name, "192.0.2.7")], b"").refused(403, "--token");
        guarded.ask_with("GET objects", &[(name, "192.0.2.7"), ("Authorization", "Bearer secret")], b"").ok();
    }
    let host = open.url.trim_start_matches("http://");
    let mut nginx = std::net::TcpStream::connect(host).unwrap();
    write!(nginx, "GET /api/objects HTTP/1.0\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
    assert!(std::io::read_to_string(nginx).unwrap().contains("through a proxy"));
}
