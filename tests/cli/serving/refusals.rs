//! What the server refuses, and how.

use std::io::{Read, Write};
use std::net::TcpStream;

use super::{Server, request};
use crate::support::{Dir, clutter, jpeg, sample, table};

impl Server {
    fn connect(&self) -> TcpStream {
        TcpStream::connect(self.url.trim_start_matches("http://")).unwrap()
    }

    /// Starts a request with a body, which is left to the caller.
    fn begin(&self, header: &str) -> TcpStream {
        let mut stream = self.connect();
        write!(stream, "POST /api/classify HTTP/1.1\r\nHost: localhost\r\n{header}\r\n\r\n").unwrap();
        stream
    }
}

/// What the server says up to the end of its JSON, or until it hangs up.
fn heard(stream: &mut TcpStream) -> String {
    let (mut text, mut byte) = (String::new(), [0]);
    while !text.ends_with('}') && stream.read(&mut byte).is_ok_and(|count| count == 1) {
        text.push(byte[0].into());
    }
    text
}

#[test]
fn mistakes_get_a_status_and_a_reason_and_change_nothing() {
    let (dir, mug) = (Dir::new(), jpeg(&sample("mug")));
    let server = Server::start(&dir, "");
    server.ask("POST classify", &mug).refused(409, "no objects");
    server.ask("GET model", b"").refused(404, "nothing has been taught");
    server.ask("POST objects/mug/views", &jpeg(&table(99, 99))).refused(400, "seems to hold no object");
    assert_eq!(dir.list(""), [""; 0]);
    dir.run("learn @assets/learn/mug @assets/learn/ball --model m").exits(0);
    let before = dir.read("m");
    for route in ["classify", "locate", "explain", "preview", "background", "objects/mug/views"] {
        for body in [&b""[..], b"text", &mug[..200]] {
            server.ask(&format!("POST {route}"), body).refused(400, "the photo: ");
        }
    }
    for (line, body, status, reason) in [
        ("POST classify?min_confidence=2", &mug[..], 400, "from 0 to 1"),
        ("POST classify?min_confidence=NaN", &mug, 400, "from 0 to 1"),
        ("POST classify?top=2", &mug, 400, "unknown field"),
        ("POST objects/%0A/views", &mug, 400, "cannot be a label"),
        ("POST objects/%FF/views", &mug, 400, "UTF-8"),
        ("PATCH objects/mug", b"mug", 400, "the body must be"),
        ("PATCH objects/mug", br#"{"label": " "}"#, 400, "cannot be a label"),
        ("PATCH objects/mug", br#"{"label": "ball"}"#, 409, "already an object"),
        ("PATCH objects/cup", br#"{"label": "jug"}"#, 404, "no object \"cup\""),
        ("DELETE objects/cup", b"", 404, "no object \"cup\""),
        ("GET objects/cup/views", b"", 404, "no object \"cup\""),
        ("DELETE objects/mug/views/%C3%A9", b"", 404, "not the id"),
        ("GET classify", b"", 405, "method not allowed"),
        ("GET nothing", b"", 404, "not found"),
    ] {
        server.ask(line, body).refused(status, reason);
    }
    server.upload("objects/mug/views", &[]).refused(400, "no file");
    server.upload("objects/mug/views", &vec![("1.jpg", mug); 49]).refused(400, "48 files");
    server
        .ask_with("POST background", &[("Content-Type", "multipart/form-data; boundary=b")], b"--")
        .refused(400, "form");
    assert!(dir.read("m") == before);
    dir.write("m", "something else");
    server.ask("GET objects", b"").refused(500, "not a Turnsight model");
}

#[test]
fn no_web_site_reaches_the_model() {
    let dir = Dir::with_model();
    let server = Server::start(&dir, "");
    for header in [
        ("Origin", "https://example.org"),
        ("Origin", "null"),
        ("Origin", "http://127.0.0.1:1"),
        ("Host", "example.org"),
        ("Host", "localhost.example.org"),
        ("Sec-Fetch-Site", "cross-site"),
    ] {
        for line in ["GET objects", "DELETE objects/mug"] {
            server.ask_with(line, &[header], b"").refused(403, if header.0 == "Host" { "Host" } else { "Origin" });
        }
    }
    request("GET", &server.url, &[("Host", "example.org")], b"").refused(403, "Host");
    server.ask_with("GET objects", &[("Origin", &server.url), ("Sec-Fetch-Site", "same-origin")], b"").ok();
    server.ask_with("GET objects", &[("Origin", "http://localhost:9"), ("Host", "localhost:9")], b"").ok();
    assert_eq!(server.objects().len(), 8);
}

#[test]
fn another_address_needs_a_token_and_then_every_request_does() {
    let dir = Dir::new();
    dir.run("serve --model m --port 0 --host 0.0.0.0").exits(2).says("needs --token");
    let server = Server::start(&dir, "--token open-sesame");
    server.ask("GET objects", b"").refused(401, "token");
    for wrong in ["Bearer open", "Bearer open-sesame2", "Basic open-sesame", "Bearer"] {
        server.ask_with("POST samples", &[("Authorization", wrong)], b"").refused(401, "token");
    }
    server.ask_with("GET objects", &[("Authorization", "Bearer open-sesame")], b"").ok();
    request("GET", &server.url, &[], b"").ok();
}

#[test]
fn it_does_not_start_on_a_wrong_file_or_a_busy_port() {
    let dir = Dir::new();
    let server = Server::start(&dir, "");
    let port = server.url.rsplit(':').next().unwrap();
    dir.run(&format!("serve --model m --port {port}")).exits(2).says("choose another --port");
    dir.run("serve --model nowhere/m --port 0").exits(2).says("nowhere/m: there is no such folder");
    dir.run("serve --model @Cargo.toml --port 0").exits(2).says("not a Turnsight model");
}

#[test]
fn bodies_are_limited_one_by_one_and_together() {
    let dir = Dir::new();
    let (server, megabyte) = (Server::start(&dir, ""), vec![0; 1 << 20]);
    assert!(heard(&mut server.begin("Content-Length: 268435457")).starts_with("HTTP/1.1 413"));
    server.ask("POST classify", &megabyte.repeat(257)).refused(413, "256 MB");
    let mut chunked = server.begin("Transfer-Encoding: chunked");
    (0..257).for_each(|_| chunked.write_all(&[b"100000\r\n", &megabyte[..], b"\r\n"].concat()).unwrap());
    assert!(heard(&mut chunked).starts_with("HTTP/1.1 413"));

    let mut uploads: Vec<_> = (0..9).map(|_| server.begin("Content-Length: 67108864")).collect();
    for _ in 0..63 {
        uploads.iter_mut().for_each(|upload| upload.write_all(&megabyte).unwrap());
    }
    uploads.iter_mut().for_each(|upload| upload.write_all(&megabyte).unwrap());
    let answers: Vec<_> = uploads.iter_mut().map(heard).collect();
    assert_eq!(
        answers.iter().filter(|it| it.contains("503") && it.contains("too many uploads")).count(),
        1,
        "{answers:?}"
    );
}

#[test]
fn slow_clients_hold_up_nobody_and_are_sent_away() {
    let dir = Dir::with_model();
    let server = Server::start(&dir, "--threads 1");
    let (mut slow, mut silent) = ([0; 4].map(|_| server.begin("Content-Length: 9")), server.connect());
    assert_eq!(server.ask("POST classify", &jpeg(&sample("mug"))).json()["label"], "mug");
    let mut crowd: Vec<_> = (0..128).map(|_| server.connect()).collect();
    assert!(heard(&mut crowd[127]).ends_with(r#"{"error":"too many connections; close a few"}"#));
    drop(crowd);
    assert!(slow.iter_mut().all(|stream| heard(stream).starts_with("HTTP/1.1 408")));
    assert!(!heard(&mut silent).contains("200"));
    assert_eq!(server.objects().len(), 8);
}

#[test]
fn a_full_queue_refuses_and_live_frames_are_dropped_while_the_model_is_locked() {
    let dir = Dir::with_model();
    let (server, photo) = (Server::start(&dir, "--threads 1"), jpeg(&clutter(64, 64, 1)));
    // While this lasts, the one worker waits for the file.
    let writer = rusqlite::Connection::open(dir.path("m")).unwrap();
    writer.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let (sender, answers) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        for _ in 0..34 {
            scope.spawn(|| sender.send(server.ask("POST classify", &jpeg(&sample("mug")))).unwrap());
        }
        let (first, live) = (answers.recv().unwrap(), server.ask("POST locate?live=true", &photo));
        drop(writer);
        assert_eq!(first.headers["retry-after"], "1");
        first.refused(503, "too many requests");
        live.refused(429, "dropped");
    });
    assert_eq!(answers.try_iter().filter(|answer| answer.status == 200).count(), 33);
}
