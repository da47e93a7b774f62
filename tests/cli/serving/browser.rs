//! Driving Chromium through `chromedriver`, with a film for its camera.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use base64::Engine;
use serde_json::{Value, json};

use super::request;
use turnsight_images::pose::Point;

use crate::support::Dir;

pub const ENTER: &str = "\u{e007}";
/// Only a page that is broken takes this long over anything.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Browser {
    driver: Child,
    session: String,
}

impl Browser {
    /// With `camera`, that plays the file `film.mjpeg` as it is when a page turns the camera on. Without, it is refused.
    pub fn start(dir: &Dir, camera: bool) -> Self {
        let mut driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(driver.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let port = lines.find_map(|line| Some(line.split_once("successfully on port ")?.1.replace('.', ""))).unwrap();
        let args = [
            "--headless --no-sandbox --disable-dev-shm-usage --no-proxy-server --window-size=1200,900"
                .split(' ')
                .collect(),
            vec!["--use-fake-device-for-media-stream"],
            vec![if camera { "--use-fake-ui-for-media-stream" } else { "--deny-permission-prompts" }],
        ];
        let mut args: Vec<String> = args.concat().into_iter().map(String::from).collect();
        args.push(format!("--use-file-for-fake-video-capture={}", dir.path("film.mjpeg").display()));
        let mut browser = Self { driver, session: format!("http://127.0.0.1:{port}/session") };
        let started =
            browser.post("", json!({"capabilities": {"alwaysMatch": {"acceptInsecureCerts": true, "goog:chromeOptions": {"args": args}}}}));
        browser.session += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        request("POST", &format!("{}{path}", self.session), &[], body.to_string().as_bytes()).json()["value"].take()
    }

    pub fn open(&self, url: &str) {
        self.post("/url", json!({"url": "about:blank"}));
        self.post("/url", json!({ "url": url }));
    }

    /// The value of an expression in the page, in which `$` and `$$` look up a selector.
    #[track_caller]
    pub fn value(&self, expression: &str) -> Value {
        let lookups = "const $ = (it) => document.querySelector(it), $$ = (it) => [...document.querySelectorAll(it)]";
        self.post("/execute/sync", json!({"script": format!("{lookups}; return {expression}"), "args": []}))
    }

    #[track_caller]
    pub fn wait_for(&self, condition: &str) {
        let start = Instant::now();
        while self.value(&format!("Boolean({condition})")) != true {
            assert!(start.elapsed() < PATIENCE, "{condition} on this page:\n{}", self.value("document.body.innerText"));
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    #[track_caller]
    pub fn shows(&self, selector: &str, text: &str) {
        let test = format!("it.checkVisibility() && it.textContent.includes({})", json!(text));
        self.wait_for(&format!("$$({}).some((it) => {test})", json!(selector)));
    }

    #[track_caller]
    fn act(&self, selector: &str, action: &str, body: Value) {
        self.shows(selector, "");
        let found = self.post("/element", json!({"using": "css selector", "value": selector}));
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.post(&format!("/element/{id}/{action}"), body);
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.shows(selector, "");
        // The page takes a quick second click on one place for a double click.
        self.value("document.dispatchEvent(new PointerEvent('pointerdown'))");
        self.act(selector, "click", json!({}));
    }

    /// Sends keys to a button or a link, or a path to a file field.
    #[track_caller]
    pub fn press(&self, selector: &str, keys: &str) {
        self.act(selector, "value", json!({ "text": keys }));
    }

    /// Drags the mouse between two places, in shares of an element.
    #[track_caller]
    pub fn drag(&self, selector: &str, from: [f32; 2], to: [f32; 2]) {
        let steps = [self.move_to(selector, from), button("Down", 0), self.move_to(selector, to), button("Up", 0)];
        self.point(&steps);
    }

    /// Clicks one place twice, as fast as a hand would, with the left button (0) or the right one (2).
    #[track_caller]
    pub fn double_click(&self, selector: &str, number: u8) {
        let (down, up, pause) =
            (button("Down", number), button("Up", number), json!({"type": "pause", "duration": 250}));
        self.point(&[self.move_to(selector, [0.5; 2]), down.clone(), up.clone(), pause, down, up]);
    }

    #[track_caller]
    fn move_to(&self, selector: &str, [x, y]: Point) -> Value {
        self.shows(selector, "");
        let place = format!("((it) => [it.x + {x} * it.width, it.y + {y} * it.height].map(Math.round))");
        let place = self.value(&format!("{place}($({}).getBoundingClientRect())", json!(selector)));
        json!({"type": "pointerMove", "x": place[0], "y": place[1]})
    }

    fn point(&self, steps: &[Value]) {
        self.post("/actions", json!({"actions": [{"type": "pointer", "id": "mouse", "actions": steps}]}));
    }

    /// Replaces a field's text, and presses Enter.
    #[track_caller]
    pub fn enter(&self, selector: &str, text: &str) {
        self.act(selector, "clear", json!({}));
        self.press(selector, &format!("{text}{ENTER}"));
    }

    /// Looks into the page's only frame, until the next page is opened.
    pub fn enter_frame(&self) {
        self.post("/frame", json!({"id": 0}));
    }

    fn command(&self, name: &str, params: Value) {
        self.post("/goog/cdp/execute", json!({"cmd": name, "params": params}));
    }

    /// Runs a script at the start of every page that is opened from now on.
    pub fn prepare(&self, script: &str) {
        self.command("Page.addScriptToEvaluateOnNewDocument", json!({ "source": script }));
    }

    /// Makes the page a phone's, in the dark.
    pub fn become_phone(&self) {
        let size = json!({"width": 360, "height": 760, "deviceScaleFactor": 1, "mobile": false});
        self.command("Emulation.setDeviceMetricsOverride", size);
        self.command(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": "dark"}]}),
        );
    }

    /// Leaves a screenshot in `target/tmp`, for people to look at.
    pub fn photograph(&self, name: &str) {
        self.screen().save(format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR"))).unwrap();
    }

    fn screen(&self) -> image::RgbImage {
        let text = request("GET", &format!("{}/screenshot", self.session), &[], b"").json()["value"].take();
        let png = base64::engine::general_purpose::STANDARD.decode(text.as_str().unwrap()).unwrap();
        image::load_from_memory(&png).unwrap().into_rgb8()
    }

    /// Waits until an element is drawn in many colours, which a blank or broken one is not.
    #[track_caller]
    pub fn sees_a_picture_in(&self, selector: &str) {
        self.shows(selector, "");
        let start = Instant::now();
        loop {
            let sides = "(({x, y, width, height}) => [x, y, width, height].map((it) => Math.max(0, Math.round(it))))";
            let place = self.value(&format!("{sides}($({}).getBoundingClientRect())", json!(selector)));
            let [x, y, width, height] = [0, 1, 2, 3].map(|side| place[side].as_u64().unwrap() as u32);
            let part = image::imageops::crop_imm(&self.screen(), x, y, width, height).to_image();
            if std::collections::HashSet::<_>::from_iter(part.pixels()).len() > 1000 {
                return;
            }
            assert!(start.elapsed() < PATIENCE, "{selector} is blank");
        }
    }

    /// Drops files and folders on the page.
    pub fn drop_files(&self, paths: &[std::path::PathBuf]) {
        for step in ["dragEnter", "dragOver", "drop"] {
            let data = json!({"items": [], "files": paths, "dragOperationsMask": 1});
            self.command("Input.dispatchDragEvent", json!({"type": step, "x": 300, "y": 300, "data": data}));
        }
    }
}

fn button(way: &str, number: u8) -> Value {
    json!({"type": format!("pointer{way}"), "button": number})
}

impl Drop for Browser {
    fn drop(&mut self) {
        request("DELETE", &self.session, &[], b"");
        let _ = self.driver.kill().and_then(|()| self.driver.wait());
    }
}
