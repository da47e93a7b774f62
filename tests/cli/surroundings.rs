//! What is not the object must not be learned as the object.

use image::{Rgb, RgbImage, imageops};
use turnsight_recognize::{LearnedView, Model};
use turnsight_scenes::{Kind, Plan, Surroundings, Top};

use crate::scenes::{photo, plan};
use crate::support::{Dir, clutter, paste, sample, table, view};

/// A cluttered desk with a large carton on it, where it takes the eye.
fn desk() -> RgbImage {
    let mut desk =
        photo(&Plan { thing: None, surroundings: Surroundings::Clutter, size: [480, 360], ..plan(0, Top::Wood) }, 3);
    imageops::overlay(&mut desk, &clutter(130, 360, 4), 350, 0);
    paste(&mut desk, &sample("carton"), [170.0, 175.0], 0.0, 1.3);
    desk
}

/// The desk with something small beside the carton. A hand shakes the camera by `shake` pixels, and the exposure drifts.
fn on_desk(object: Option<&RgbImage>, number: usize, shake: f32) -> RgbImage {
    let (mut scene, mut rng) = (desk(), fastrand::Rng::with_seed(number as u64));
    object.map(|object| paste(&mut scene, object, [295.0, 190.0], 0.0, 0.8));
    let [dx, dy, roll, gain] = [shake, shake, shake / 500.0, 0.08].map(|most| most * (2.0 * rng.f32() - 1.0));
    RgbImage::from_fn(400, 300, |x, y| {
        let (x, y) = (x as f32 - 200.0, y as f32 - 150.0);
        let Rgb(colour) =
            imageops::interpolate_bilinear(&scene, 240.0 + dx + x - roll * y, 180.0 + dy + y + roll * x).unwrap();
        Rgb(colour.map(|value| (f32::from(value) * (1.0 + gain)) as u8))
    })
}

fn save_turn(dir: &Dir, object: &str, views: usize, shake: f32) {
    for number in 0..views {
        dir.save(
            &format!("learn/{object}/{number}.png"),
            &on_desk(Some(&view(object, number)), number + object.len(), shake),
        );
    }
}

/// The objects are known on another backdrop, and neither the desk nor the carton on it is.
#[track_caller]
fn assert_only_they_are_known(dir: &Dir, objects: &[&str]) {
    dir.save("empty.png", &on_desk(None, 99, 8.0));
    let known: String = objects.iter().map(|object| format!(" @assets/test/{object}/01.jpg")).collect();
    let ran = dir.run(&format!("classify empty.png @assets/test/carton/01.jpg{known} --model m --json"));
    assert_eq!(ran.column("label"), [&["-"; 2], objects].concat(), "{}", ran.stdout);
}

#[test]
fn what_stays_put_while_one_object_turns_is_left_out_with_or_without_a_tripod() {
    for shake in [0.0, 14.0] {
        let dir = Dir::new();
        save_turn(&dir, "mug", 8, shake);
        dir.run("learn learn --model m").exits(0);
        assert_only_they_are_known(&dir, &["mug"]);
    }
}

#[test]
fn a_round_object_is_kept_whole_though_only_its_marks_move() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/toadstool --model m").exits(0);
    let area = |view: &LearnedView| view.mask.cells().iter().filter(|&&inside| inside).count();
    let areas: Vec<_> = Model::open(dir.path("m")).unwrap().views("toadstool").unwrap().iter().map(area).collect();
    assert!(areas.iter().all(|area| 10 * area > 9 * areas.iter().max().unwrap()), "{areas:?}");
}

#[test]
fn what_the_folders_share_is_left_out_whether_they_are_learned_together_or_in_turn() {
    let dir = Dir::new();
    save_turn(&dir, "rocket", 1, 10.0);
    save_turn(&dir, "toadstool", 1, 10.0);
    dir.run("learn learn --model m").exits(0);
    assert_only_they_are_known(&dir, &["rocket", "toadstool"]);
    save_turn(&dir, "mug", 1, 10.0);
    dir.run("learn learn/mug --model m").exits(0);
    assert_only_they_are_known(&dir, &["mug", "rocket", "toadstool"]);
}

#[test]
fn what_changes_while_the_object_stays_the_same_is_left_out() {
    let dir = Dir::new();
    for (number, other) in ["carton", "toadstool", "tower-a", "rocket"].into_iter().enumerate() {
        let mut scene = photo(
            &Plan { thing: None, size: [440, 300], ..plan(0, [Top::Wood, Top::Stone][number % 2]) },
            number as u64,
        );
        paste(&mut scene, &sample(other), [180.0, 150.0], 0.0, 1.1);
        paste(&mut scene, &view("mug", number), [330.0, 150.0], 0.0, 0.9);
        dir.save(&format!("mug/{number}.png"), &scene);
    }
    dir.run("learn mug --model m").exits(0);
    assert_only_they_are_known(&dir, &["mug"]);
}

#[test]
fn the_empty_scene_is_kept_for_later_objects_and_is_never_an_answer() {
    let dir = Dir::new();
    save_turn(&dir, "mug", 1, 10.0);
    dir.save("learn/nothing/1.png", &on_desk(None, 50, 10.0));
    dir.run("learn learn --background learn/nothing --model m").exits(0).says("1 photo of the empty scene");
    assert_eq!(dir.objects("m"), ["mug 1"]);
    save_turn(&dir, "rocket", 1, 10.0);
    dir.save("learn/rocket/forgot.png", &on_desk(None, 51, 0.0));
    dir.run("learn learn/rocket --model m").exits(0).says("forgot.png: seems to hold no object");
    dir.run("model merge m --model merged").exits(0);
    assert_only_they_are_known(&dir, &["mug", "rocket"]);

    // Once the carton is an object, it is still no answer where it is part of the desk.
    dir.save("both.png", &on_desk(Some(&sample("mug")), 52, 10.0));
    dir.run("learn @assets/learn/carton --model merged").exits(0);
    let labels =
        || dir.run("classify empty.png both.png @assets/test/carton/01.jpg --model merged --json").column("label");
    assert_eq!(labels(), ["-", "mug", "carton"]);
    // The objects' own photos show the desk too.
    dir.run("model remove mug rocket --model merged").exits(0);
    assert_eq!(labels(), ["-", "-", "carton"]);
    dir.run("model remove --background --model merged").exits(0);
    assert_eq!(labels(), ["carton"; 3]);
    dir.run("learn learn/mug --background nowhere --model m").exits(2).says("nowhere: ");
}

#[test]
fn a_plate_a_sheet_or_a_hand_is_unknown_when_empty_and_costs_the_object_little() {
    let (dir, product) = (Dir::new(), |thing| Plan { kind: Kind::Product, extent: 0.45, ..plan(thing, Top::Paper) });
    let shots = || (0..4).flat_map(|thing| (0..5).map(move |view| (thing, 10 * thing + view)));
    shots().for_each(|(thing, seed)| {
        dir.save(&format!("wood/{thing}/{seed}.png"), &photo(&Plan { top: Top::Wood, ..product(thing) }, 100 + seed))
    });
    let named_after = |name: &str, surroundings, hand| {
        for (thing, seed) in shots() {
            let setting = Plan { surroundings, hand, ..product(thing) };
            dir.save(&format!("{name}/{thing}/{seed}.png"), &photo(&setting, seed));
            dir.save(&format!("empty/{seed}.png"), &photo(&Plan { thing: None, ..setting }, seed));
        }
        dir.run(&format!("learn {name} --model {name}.model")).exits(0);
        assert_eq!(
            dir.run(&format!("classify empty --model {name}.model --json")).column("label"),
            ["-"; 20],
            "{name}"
        );
        dir.run(&format!("evaluate wood --model {name}.model --json")).rows()[0]["correct"].as_u64().unwrap()
    };
    let bare = named_after("bare", Surroundings::Bare, false);
    let others = [
        ("plate", Surroundings::Plate, false),
        ("sheet", Surroundings::Sheet, false),
        ("hand", Surroundings::Bare, true),
    ];
    let others = others.map(|(name, surroundings, hand)| named_after(name, surroundings, hand));
    assert!(bare >= 12 && others.iter().all(|named| 4 * named >= 3 * bare), "{bare} {others:?}");
}

#[test]
fn a_picture_that_is_all_object_keeps_its_own_colour() {
    let dir = Dir::new();
    let packet = |colour: [u8; 3]| {
        let mut packet = RgbImage::from_pixel(200, 280, Rgb(colour));
        for (object, centre) in [("rocket", [50.0, 70.0]), ("toadstool", [140.0, 130.0]), ("tower-a", [60.0, 215.0])] {
            paste(&mut packet, &sample(object), centre, 0.2, 0.75);
        }
        imageops::overlay(&mut packet, &clutter(200, 30, 1), 0, 8);
        packet
    };
    for (label, colour) in [("blue", [40, 80, 190]), ("orange", [240, 130, 30])] {
        dir.save(&format!("learn/{label}/1.png"), &packet(colour));
        let mut scene = table(420, 400);
        imageops::overlay(&mut scene, &packet(colour), 90, 70);
        dir.save(&format!("in/{label}.png"), &scene);
    }
    dir.run("learn learn --model m").exits(0);
    assert_eq!(dir.run("classify in --model m --json").column("label"), ["blue", "orange"]);
    let mask = Model::open(dir.path("m")).unwrap().views("orange").unwrap().remove(0).mask;
    assert!(mask.cells().iter().filter(|&&inside| inside).count() > mask.cells().len() * 9 / 10);
}

#[test]
fn a_view_that_disagrees_is_named_and_comes_first_in_the_report() {
    let dir = Dir::new();
    (0..8).for_each(|number| dir.save(&format!("mug/{number}.png"), &view("mug", number)));
    assert!(
        !dir.run("learn mug @assets/learn/truck --preset offline --model sound").exits(0).stderr.contains("warning")
    );
    dir.save("mug/5<b>.png", &sample("rocket"));
    for _ in ["new", "learned before"] {
        let ran = dir.run("learn mug --model m --report views.html").exits(0);
        let page = dir.text("views.html");
        assert!(
            page.contains("9 views, 1 of them doubtful")
                && page.matches("<figure>").count() == 9
                && !page.contains("5<b>")
        );
        assert!(page.find("5&lt;b&gt;.png").unwrap() < page.find("0.png").unwrap());
        assert!(
            ran.stderr.contains("learned before")
                || ran.stderr.contains("\"mug\" disagree: what was cut from mug/5<b>.png is")
        );
    }
    dir.run("learn mug --model m --report mug/0.png").exits(2).says("would overwrite an input");
}
