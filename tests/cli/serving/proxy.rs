//! Behind nginx with TLS, under a sub-path, as `docs/serve.md` describes.

use std::process::Command;

use super::Server;
use super::browser::Browser;
use crate::network::{free_port, listening};
use crate::support::{Dir, Ran};

#[test]
#[ignore = "needs nginx and Chromium"]
fn the_page_works_behind_a_proxy_and_shows_its_errors() {
    let (dir, port) = (Dir::new(), free_port());
    let server = Server::start(&dir, "--token secret");
    let keys = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem";
    Ran::of(Command::new("openssl").current_dir(dir.path("")).args(keys.split(' ')).output().unwrap()).exits(0);
    let folders =
        ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|it| format!("{it}_temp_path {it};")).concat();
    let settings = format!(
        "daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders}
         server {{ listen 127.0.0.1:{port} ssl; ssl_certificate cert.pem; ssl_certificate_key key.pem;
         location /eyes/ {{ proxy_pass {}/; client_max_body_size 100k; }} }} }}",
        server.url
    );
    dir.write("nginx.conf", settings);
    let _proxy = listening(&dir, &format!("nginx -e stderr -p {} -c nginx.conf", dir.path("").display()), port);
    let browser = Browser::start(&dir, false);
    browser.open(&format!("https://localhost:{port}/eyes/"));
    browser.enter("#token", "secret");
    browser.click("#samples");
    browser.shows("#answers", "carton");
    dir.write("large.jpg", vec![0; 200_000]);
    browser.press("#photo", dir.path("large.jpg").to_str().unwrap());
    browser.shows("#toast", "too large for the proxy before Turnsight (HTTP 413)");
}
