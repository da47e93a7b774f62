//! `serve`: its API, what it refuses, and its page.

mod api;
mod browser;
mod corrections;
mod description;
mod page;
mod page_jobs;
mod preset;
mod proxy;
mod refusals;

use std::io::{BufRead, BufReader};
use std::process::Child;

use serde_json::Value;

use crate::support::Dir;

/// A server for the model `m` on a free port. Dropping it kills it.
struct Server {
    child: Child,
    url: String,
}

struct Answer {
    status: u16,
    headers: ureq::http::HeaderMap,
    body: Vec<u8>,
}

fn request(method: &str, url: &str, headers: &[(&str, &str)], body: &[u8]) -> Answer {
    let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().new_agent();
    let request = headers.iter().fold(ureq::http::Request::builder(), |request, (name, it)| request.header(*name, *it));
    let (head, mut body) = agent.run(request.method(method).uri(url).body(body).unwrap()).unwrap().into_parts();
    Answer {
        status: head.status.as_u16(),
        headers: head.headers,
        body: body.with_config().limit(1 << 30).read_to_vec().unwrap(),
    }
}

impl Answer {
    #[track_caller]
    fn ok(self) -> Vec<u8> {
        assert_eq!(self.status, 200, "{}", String::from_utf8_lossy(&self.body));
        self.body
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_slice(&self.ok()).unwrap()
    }

    #[track_caller]
    fn refused(self, status: u16, reason: &str) {
        let body: Value = serde_json::from_slice(&self.body).unwrap();
        assert!(self.status == status && body["error"].as_str().unwrap().contains(reason), "{} {body}", self.status);
    }
}

impl Server {
    fn start(dir: &Dir, flags: &str) -> Self {
        let mut child = dir.command(format!("serve --model m --port 0 --json {flags}").trim()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, url: serde_json::from_str::<Value>(&line).unwrap()["url"].as_str().unwrap().to_owned() }
    }

    /// `line` is a method and a path under `/api/`.
    fn ask_with(&self, line: &str, headers: &[(&str, &str)], body: &[u8]) -> Answer {
        let (method, path) = line.split_once(' ').unwrap();
        request(method, &format!("{}/api/{path}", self.url), headers, body)
    }

    fn ask(&self, line: &str, body: &[u8]) -> Answer {
        self.ask_with(line, &[], body)
    }

    /// Posts files as a form does.
    fn upload(&self, path: &str, files: &[(&str, Vec<u8>)]) -> Answer {
        let part = |(name, bytes): &(&str, Vec<u8>)| {
            let head =
                format!("--boundary\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\r\n");
            [head.as_bytes(), bytes, b"\r\n"].concat()
        };
        let body: Vec<u8> = files.iter().flat_map(part).chain(*b"--boundary--\r\n").collect();
        self.ask_with(&format!("POST {path}"), &[("Content-Type", "multipart/form-data; boundary=boundary")], &body)
    }

    /// Each object as "label views".
    fn objects(&self) -> Vec<String> {
        let text = |row: &Value| format!("{} {}", row["label"].as_str().unwrap(), row["views"]);
        self.ask("GET objects", b"").json().as_array().unwrap().iter().map(text).collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
