//! Cameras on the network and an MQTT broker, all on loopback. They need `ffmpeg`, `mediamtx` and `mosquitto`.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{Dir, Ran, jpeg, repository, sample};

/// Dropping it kills it.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Starts a server in the folder, and waits until it listens.
pub fn listening(dir: &Dir, line: &str, port: u16) -> Running {
    let (program, arguments) = line.split_once(' ').unwrap();
    let started =
        Command::new(program).args(arguments.split(' ')).current_dir(dir.path("")).stdout(Stdio::null()).spawn();
    let server = Running(started.unwrap());
    let is_up = |_| {
        std::thread::sleep(Duration::from_millis(50));
        TcpStream::connect(("127.0.0.1", port)).is_ok()
    };
    assert!((0..600).any(is_up), "{line}");
    server
}

/// Starts nginx with TLS, by the folder's `cert.pem` and `key.pem`.
pub fn nginx(dir: &Dir, port: u16, locations: &str) -> Running {
    let folders =
        ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|it| format!("{it}_temp_path {it};")).concat();
    let settings = format!(
        "daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders}
         server {{ listen 127.0.0.1:{port} ssl; ssl_certificate cert.pem; ssl_certificate_key key.pem; {locations} }} }}"
    );
    dir.write("nginx.conf", settings);
    listening(dir, &format!("nginx -e stderr -p {} -c nginx.conf", dir.path("").display()), port)
}

/// A camera that wants the password `hush`, and shows one object to each connection. It then hangs up, or else stalls.
fn camera(shows: &'static [(&str, bool)]) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        let (mut shows, mut stalled) = (shows.iter(), Vec::new());
        for mut stream in listener.incoming().flatten() {
            let head =
                Vec::from_iter(BufReader::new(&stream).lines().map_while(Result::ok).take_while(|it| !it.is_empty()));
            if !head.iter().any(|line| line.ends_with("Basic bWU6aHVzaA==")) {
                let _ = write!(
                    stream,
                    "HTTP/1.1 401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"it\"\r\nContent-Length: 0\r\n\r\n"
                );
            } else if let Some(&(object, hangs_up)) = shows.next() {
                let frame = jpeg(&sample(object));
                let head = format!("--next\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n", frame.len());
                let _ =
                    write!(stream, "HTTP/1.1 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=next\r\n\r\n");
                for _ in 0..60 {
                    let _ = stream.write_all(&[head.as_bytes(), &frame, b"\r\n"].concat());
                    std::thread::sleep(Duration::from_millis(30));
                }
                stalled.extend((!hangs_up).then_some(stream));
            }
        }
    });
    port
}

/// Watches until these labels were printed, and returns what it said besides.
fn watch(dir: &Dir, address: &str, labels: &[&str]) -> String {
    let mut command = dir.command("watch --model m --steady 1");
    let mut child = command.env("TURNSIGHT_INPUT", address).env("no_proxy", "127.0.0.1").spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    labels.iter().for_each(|label| assert!(lines.any(|line| line.unwrap().starts_with(label)), "{label}"));
    let arguments =
        Command::new("ps").args(["-ww", "-o", "args=", "--ppid", &child.id().to_string()]).output().unwrap();
    assert!(!Ran::of(arguments).stdout.contains("hush"));
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    Ran::of(child.wait_with_output().unwrap()).exits(0).stderr
}

#[cfg(unix)]
#[test]
#[ignore = "waits for a stalled camera"]
fn a_camera_that_hangs_up_or_stalls_is_connected_to_again_and_a_wrong_password_is_an_error() {
    let (mut dir, port) = (Dir::with_model(), camera(&[("mug", true), ("truck", false), ("rocket", false)]));
    dir.set("no_proxy", "127.0.0.1");
    let wrong = dir.run(&format!("watch --model m --input http://me:hush2@127.0.0.1:{port}/live")).exits(2);
    assert!(!wrong.says("refuses the user name or the password").stderr.contains("hush"));
    let said = watch(&dir, &format!("http://me:hush@127.0.0.1:{port}/live?key=hush"), &["mug", "truck", "rocket"]);
    assert!(
        said.contains("no frames are coming") && said.contains("connected again") && !said.contains("hush"),
        "{said}"
    );
}

#[cfg(unix)]
#[test]
#[ignore = "needs mediamtx"]
fn an_rtsp_camera_is_watched() {
    let (dir, port) = (Dir::with_model(), free_port());
    let settings = format!(
        "rtspAddress: 127.0.0.1:{port}\nrtspTransports: [tcp]\nrtmp: no\nhls: no\nwebrtc: no\nsrt: no\npaths: {{live: }}\n\
         authInternalUsers: [{{user: me, pass: hush, permissions: [{{action: read}}, {{action: publish}}]}}]\n"
    );
    dir.write("rtsp.yml", settings);
    let (_server, address) =
        (listening(&dir, "mediamtx rtsp.yml", port), format!("rtsp://me:hush@127.0.0.1:{port}/live"));
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args("-v error -nostdin -re -loop 1 -i".split(' ')).arg(repository("assets/test/mug/01.jpg"));
    ffmpeg.args("-pix_fmt yuv420p -g 10 -crf 14 -tune zerolatency -rtsp_transport tcp -f rtsp".split(' '));
    let _camera = Running(ffmpeg.arg(&address).spawn().unwrap());
    assert!(!watch(&dir, &address, &["mug"]).contains("hush"));
    dir.run(&format!("watch --model m --input {}", address.replace("hush", "wrong"))).exits(2).says("the password");
}

#[cfg(unix)]
#[test]
#[ignore = "needs nginx"]
fn a_password_goes_only_to_a_server_whose_certificate_is_trusted() {
    let (mut dir, port, camera) = (Dir::with_model(), free_port(), camera(&[("mug", true)]));
    dir.set("no_proxy", "127.0.0.1");
    for name in ["other", "cert"] {
        let keys = format!("req -x509 -newkey rsa:2048 -nodes -subj /CN=camera -keyout key.pem -out {name}.pem");
        Ran::of(Command::new("openssl").current_dir(dir.path("")).args(keys.split(' ')).output().unwrap()).exits(0);
    }
    let _proxy =
        nginx(&dir, port, &format!("location / {{ proxy_pass http://127.0.0.1:{camera}; proxy_buffering off; }}"));
    let address = format!("https://me:hush@127.0.0.1:{port}/live");
    for flags in ["", " --certificate other.pem"] {
        dir.run(&format!("watch --model m --input {address}{flags}")).exits(2).says("certificate is not trusted");
    }
    dir.set("TURNSIGHT_CERTIFICATE", "cert.pem");
    watch(&dir, &address, &["mug"]);
}

#[test]
fn a_socks_proxy_is_never_bypassed() {
    let (mut dir, proxy) = (Dir::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let mirror = TcpListener::bind("127.0.0.1:0").unwrap();
    dir.set("ALL_PROXY", format!("socks5h://{}", proxy.local_addr().unwrap()));
    dir.set("HF_ENDPOINT", format!("http://{}", mirror.local_addr().unwrap()));
    ["NO_PROXY", "no_proxy", "HF_HUB_OFFLINE"].into_iter().for_each(|name| dir.set(name, "0"));
    let greeting = std::thread::spawn(move || std::io::Read::bytes(BufReader::new(proxy.accept().unwrap().0)).next());
    dir.run("learn @assets/learn/mug --preset deep --model m").exits(2).says("download failed");
    assert_eq!(greeting.join().unwrap().unwrap().unwrap(), 5);
    dir.set("ALL_PROXY", "gopher://proxy");
    dir.run("learn @assets/learn/mug --preset deep --model m").exits(2).says("ALL_PROXY is not");
    assert!(mirror.set_nonblocking(true).is_ok() && mirror.accept().is_err());
}

#[test]
fn no_other_protocol_is_opened() {
    let said = Dir::with_model().run("watch --model m --input concat://me:hush@127.0.0.1/a").exits(2).says("only http");
    assert!(!said.stderr.contains("hush"));
}

/// The recipe in `docs/watching.md`.
#[cfg(unix)]
#[test]
#[ignore = "needs mosquitto"]
fn records_go_to_mqtt_by_a_pipe() {
    let (dir, port) = (Dir::with_model(), free_port());
    dir.write("clip", jpeg(&sample("mug")).repeat(3));
    let _broker = listening(&dir, &format!("mosquitto -p {port}"), port);
    let script = format!(
        "\"$0\" watch --model m --input clip --json | mosquitto_pub -h 127.0.0.1 -p {port} -t turnsight/belt -q 1 -r -l && \
         mosquitto_sub -h 127.0.0.1 -p {port} -t turnsight/belt -C 1 -W 20"
    );
    let piped =
        Command::new("sh").current_dir(dir.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_turnsight")]).output();
    assert_eq!(Ran::of(piped.unwrap()).exits(0).column("label"), ["mug"]);
}
