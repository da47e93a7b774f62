//! What the server sustains on loopback: `cargo bench --bench serving` prints one row for each question.
//!
//! The frames are 640 x 480, and show three of the samples on a plain table. Memory is read from `/proc`.

use std::io::{BufRead, BufReader, Cursor};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use image::{ImageFormat, Rgb, RgbImage};
use serde_json::Value;

const OBJECTS: [&str; 3] = ["mug", "rocket", "carton"];

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn frame(number: usize) -> Result<Vec<u8>> {
    let mut scene = RgbImage::from_pixel(640, 480, Rgb([190, 185, 175]));
    for (place, object) in OBJECTS.iter().enumerate() {
        let name = format!("assets/test/{object}/{:02}.jpg", 2 * number + 1);
        let view = image::open(Path::new(env!("CARGO_MANIFEST_DIR")).join(name))?.into_rgb8();
        for (x, y, &Rgb([red, green, blue])) in view.enumerate_pixels() {
            if red.max(green).max(blue) - red.min(green).min(blue) > 24 || !(90..195).contains(&green) {
                scene[(x + 205 * place as u32, y + 130)] = Rgb([red, green, blue]);
            }
        }
    }
    let mut bytes = Cursor::new(Vec::new());
    scene.write_to(&mut bytes, ImageFormat::Jpeg)?;
    Ok(bytes.into_inner())
}

fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().proxy(None).build().new_agent()
}

/// Locates in one frame after the other for some seconds. Returns how many a second; any error ends it.
fn client(url: &str, frames: &[Vec<u8>], seconds: u64) -> Result<f64> {
    let (agent, start, mut count) = (agent(), Instant::now(), 0);
    while start.elapsed().as_secs() < seconds {
        let answer = agent.post(format!("{url}/api/locate")).send(&frames[count % frames.len()])?;
        let found: Value = serde_json::from_slice(&answer.into_body().read_to_vec()?)?;
        ensure!(found["objects"].as_array().is_some_and(|all| all.len() == OBJECTS.len()), "wrong answer: {found}");
        count += 1;
    }
    Ok(count as f64 / start.elapsed().as_secs_f64())
}

fn megabytes(server: &Server) -> Result<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.0.id()))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
    Ok(line.trim_end_matches("kB").trim().parse::<u64>()? / 1024)
}

fn main() -> Result<()> {
    let (folder, frames) = (tempfile::tempdir()?, (0..8).map(frame).collect::<Result<Vec<_>>>()?);
    let mut command = Command::new(env!("CARGO_BIN_EXE_turnsight"));
    command.current_dir(folder.path()).args(["serve", "--model", "m", "--port", "0", "--json"]);
    let mut server = Server(command.stdout(Stdio::piped()).spawn()?);
    let line = BufReader::new(server.0.stdout.take().context("no output")?).lines().next().context("no address")??;
    let url = serde_json::from_str::<Value>(&line)?["url"].as_str().context("no address")?.to_owned();
    agent().post(format!("{url}/api/samples")).send_empty()?;
    println!("one client: {:.1} frames a second", client(&url, &frames, 8)?);

    std::thread::scope(|scope| {
        let clients = [(); 8].map(|()| scope.spawn(|| client(&url, &frames, 60)));
        let sample = |_| {
            std::thread::sleep(Duration::from_secs(10));
            megabytes(&server)
        };
        let memory: Vec<u64> = (0..6).map(sample).collect::<Result<_>>()?;
        let rate = clients.into_iter().map(|it| it.join().expect("a client does not panic")).sum::<Result<f64>>()?;
        println!("8 clients for a minute: {rate:.1} frames a second, no error; MB every 10 seconds: {memory:?}");

        let (watcher, mut views) = (scope.spawn(|| client(&url, &frames, 8)), 0);
        while !watcher.is_finished() {
            agent().post(format!("{url}/api/objects/taught/views")).send(include_bytes!("../assets/stranger.jpg"))?;
            agent().delete(format!("{url}/api/objects/taught")).call()?;
            views += 1;
        }
        let rate = watcher.join().expect("a client does not panic")?;
        println!("one client, while {views} objects are taught and removed: {rate:.1} frames a second");
        Ok(())
    })
}
