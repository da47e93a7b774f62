//! A recording counts the same however it arrives, and says so if it is not whole.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use serde_json::{Value, json};

use crate::counting::belt;
use crate::support::{Dir, Ran};
use crate::videos::ffmpeg;

const WATCH: &str = "watch --model m --json --line 200,0,200,300 --input";

/// Three mugs pass, fast.
fn clip() -> Vec<u8> {
    let mugs = |frame: u8| {
        Vec::from_iter((0..3u8).map(|it| ("mug", [50.0 * f32::from(frame) - 400.0 * f32::from(it), 150.0])))
    };
    (0..30).flat_map(|frame| belt(&mugs(frame), None)).collect()
}

fn forward(ran: &Ran) -> Value {
    ran.rows().last().unwrap()["counts"]["mug"]["forward"].clone()
}

/// The address of a server that promises all of a file, and sends so much of it.
fn serve(file: Vec<u8>, sent: usize) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}/download?id=7", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
        write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", file.len()).unwrap();
        stream.write_all(&file[..sent.min(file.len())]).unwrap();
    });
    address
}

#[test]
fn jpegs_count_the_same_through_a_pipe_and_over_http_and_a_cut_is_an_error() {
    let (mut dir, clip) = (Dir::with_model(), clip());
    dir.set("no_proxy", "127.0.0.1");
    assert_eq!(forward(&dir.feed(&format!("{WATCH} -"), &clip).exits(0)), 3);
    assert_eq!(forward(&dir.run(&format!("{WATCH} {}", serve(clip.clone(), usize::MAX))).exits(0)), 3);
    dir.write("cut", &clip[..clip.len() / 2]);
    assert_eq!(forward(&dir.run(&format!("{WATCH} cut")).exits(2).says("cut: the stream is cut short")), 2);
    let broken = serve(clip.clone(), clip.len() / 2);
    assert_eq!(forward(&dir.run(&format!("{WATCH} {broken}")).exits(2).says("broke off")), 2);
    dir.run("watch --model m --line 700,0,700,300 --input cut").exits(2).says("outside the frame of 640 by 300");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_film_is_counted_in_its_own_pixels_and_in_any_container_and_a_cut_one_is_an_error() {
    let mut dir = Dir::with_model();
    dir.set("no_proxy", "127.0.0.1");
    dir.write("clip", clip());
    ffmpeg(&dir, "-r 5 -f mjpeg -i clip -vf scale=2560:1200 -preset ultrafast -pix_fmt yuv420p wide.mp4");
    let wide = serve(dir.read("wide.mp4"), usize::MAX);
    let ran = dir.run(&format!("watch --model m --json --line 2200,0,2200,1200 --input {wide}")).exits(0);
    assert_eq!(forward(&ran), 3);
    let mut boxes = ran.rows().into_iter().map(|row| row["objects"][0]["box"].clone()).filter(Value::is_array);
    assert!(boxes.all(|it| it[1].as_u64() < Some(600) && it[3].as_u64() > Some(700)));
    for (name, flags) in
        [("a.mp4", "-movflags +faststart"), ("a.mkv", "-g 1"), ("a.avi", "-q:v 2"), ("a.ts", "-q:v 2 -r 25")]
    {
        ffmpeg(&dir, &format!("-r 5 -f mjpeg -i clip -pix_fmt yuv420p -g 1 {flags} {name}"));
        assert_eq!(forward(&dir.run(&format!("{WATCH} {name}")).exits(0)), 3, "{name}");
        let whole = dir.read(name);
        dir.write(name, &whole[..whole.len() / 2]);
        let cut = dir.run(&format!("{WATCH} {name}")).exits(2).says(&format!("{name}: the video is cut short"));
        assert!([json!(1), json!(2)].contains(&forward(&cut)), "{name}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_film_is_learned_beside_its_thumbnail_but_not_beside_its_live_photo() {
    let dir = Dir::new();
    (0..8).for_each(|view| dir.copy(&format!("assets/learn/truck/{:02}.jpg", 2 * view), format!("{view}.jpg")));
    ffmpeg(&dir, "-framerate 4 -i %d.jpg -pix_fmt yuv420p -crf 12 turn.mp4");
    ffmpeg(&dir, "-framerate 4 -i %d.jpg -r 25 -q:v 2 turn.ts");
    ffmpeg(&dir, "-i 0.jpg -vf scale=448:448 large.jpg");
    let files = [
        ("film/a.mp4", "turn.mp4"),
        ("film/a.jpg", "0.jpg"),
        ("live/a.mp4", "turn.mp4"),
        ("live/a.jpg", "large.jpg"),
        ("ts/a.ts", "turn.ts"),
    ];
    files.iter().for_each(|(name, source)| dir.write(format!("in/{name}"), dir.read(source)));
    dir.write("in/ts/page.ts", "export const GREETING = 1;");
    dir.run("learn in --model m").exits(0);
    assert_eq!(dir.objects("m"), ["film 9", "live 1", "ts 8"]);
}
