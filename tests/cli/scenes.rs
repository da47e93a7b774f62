//! Drawn things that the networks were not trained on, learned on paper and looked for on other tables.

use image::RgbImage;
use turnsight_scenes::{Exposure, Plan, Top};

use crate::support::{Dir, sample};

/// Training takes its seeds from 0 up, and comes nowhere near these.
const FIRST: u64 = 1 << 41;

pub fn plan(thing: u64, top: Top) -> Plan {
    Plan::simple(FIRST + thing, top, [240, 200])
}

pub fn photo(plan: &Plan, seed: u64) -> RgbImage {
    let pixels = plan.draw(FIRST + seed).pixels.into_flattened();
    RgbImage::from_raw(plan.size[0] as u32, plan.size[1] as u32, pixels).unwrap()
}

#[test]
fn things_learned_on_paper_are_named_on_wood_on_stone_and_in_the_dark() {
    let dir = Dir::new();
    for thing in 0..16 {
        for view in (0..5).filter(|_| thing < 8) {
            dir.save(&format!("learn/{thing}/{view}.png"), &photo(&plan(thing, Top::Paper), 100 * thing + view));
        }
        let dark = Plan { exposure: Exposure::Dim, ..plan(thing, Top::Cloth) };
        for (plan, view) in [plan(thing, Top::Wood), plan(thing, Top::Stone), dark].iter().zip(50..) {
            let folder = if thing < 8 { "known" } else { "strange" };
            dir.save(&format!("{folder}/{thing}/{view}.png"), &photo(plan, 100 * thing + view));
        }
    }
    dir.run("learn learn --model m").exits(0);
    let [known, strange] =
        ["known", "strange"].map(|folder| dir.run(&format!("evaluate {folder} --model m --json")).rows().remove(0));
    assert!(known["top1"].as_f64() > Some(0.9) && known["accuracy"].as_f64() > Some(0.8), "{known}");
    assert!(strange["accuracy"].as_f64() > Some(0.8), "{strange}");
}

#[test]
fn the_same_product_in_other_colours_is_unknown() {
    let dir = Dir::with_model();
    for object in ["carton", "mug", "rocket", "truck"] {
        let mut photo = sample(object);
        photo.pixels_mut().for_each(|pixel| pixel.0.rotate_left(1));
        dir.save(&format!("in/{object}.png"), &photo);
    }
    assert_eq!(dir.run("classify in --model m --json").exits(1).column("label"), ["-"; 4]);
}

#[test]
fn a_grey_camera_names_its_objects_and_refuses_others() {
    let dir = Dir::new();
    let grey = |photo: RgbImage| image::DynamicImage::from(photo).grayscale().into_rgb8();
    for object in ["mug", "rocket"] {
        for view in 0..8 {
            let path = crate::support::repository(&format!("assets/learn/{object}/{:02}.jpg", 2 * view));
            dir.save(&format!("learn/{object}/{view}.png"), &grey(image::open(path).unwrap().into_rgb8()));
        }
    }
    for object in ["ball", "carton", "mug", "rocket", "toadstool", "tower-a"] {
        dir.save(&format!("in/{object}.png"), &grey(sample(object)));
    }
    dir.run("learn learn --model m").exits(0);
    assert_eq!(dir.run("classify in --model m --json").exits(0).column("label"), ["-", "-", "mug", "rocket", "-", "-"]);
}

#[test]
fn a_learned_picture_keeps_enough_of_its_surroundings_to_be_cut_out_again() {
    let dir = Dir::new();
    dir.save("in/1.png", &photo(&Plan { extent: 0.4, ..plan(1, Top::Wood) }, 1));
    dir.run("learn in --model m").exits(0);
    let connection = rusqlite::Connection::open(dir.path("m")).unwrap();
    let (png, jpeg): (Vec<u8>, Vec<u8>) =
        connection.query_row("SELECT png, jpeg FROM pictures", [], |row| row.try_into()).unwrap();
    let mask = image::load_from_memory(&png).unwrap().into_luma8();
    assert!(mask.enumerate_pixels().filter(|it| it.2[0] > 0).map(|(x, y, _)| x.min(y)).min() >= Some(15));
    dir.write("again.jpg", jpeg);
    assert!(dir.run("classify again.jpg --model m --json").exits(0).rows()[0]["confidence"].as_f64() > Some(0.99));
}
