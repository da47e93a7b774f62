//! Doing what the user meant where the input could be read in two ways, or refusing and saying how.

use crate::data_sets::{table, yolo};
use crate::support::{Dir, OBJECTS};

#[test]
fn a_flat_folder_of_many_things_is_refused_until_the_user_says_what_it_is() {
    let dir = Dir::new();
    for (object, number) in OBJECTS.iter().zip(1..) {
        dir.copy(&format!("assets/learn/{object}/00.jpg"), format!("named/{object}.jpg"));
        dir.copy(&format!("assets/learn/{object}/00.jpg"), format!("numbered/IMG_000{number}.jpg"));
        dir.copy(&format!("assets/learn/truck/{:02}.jpg", 2 * number - 2), format!("truck/{object}.jpg"));
    }
    dir.run("learn named --model m").exits(2).says("--one-per-photo");
    dir.run("learn numbered --model m").exits(2).says("--label NAME");
    assert_eq!(dir.run("learn named --one-per-photo --model m --json").exits(0).column("label"), OBJECTS);
    dir.run("learn numbered --label all --model one").exits(0);
    dir.run("learn truck --model one").exits(0);
    assert_eq!(dir.objects("one"), ["all 8", "truck 8"]);
}

#[test]
fn boxes_beside_the_photos_are_used_unless_most_photos_have_none() {
    let (dir, boxes) = table("set/images/a.png");
    dir.write("set/labels/a.txt", yolo(boxes));
    dir.write("set/classes.txt", "mug\nrocket");
    assert_eq!(dir.run("learn set/images --model m --json").exits(0).column("label"), ["mug", "rocket"]);
    ["b", "c"].iter().for_each(|name| dir.copy("assets/stranger.jpg", format!("set/images/{name}.jpg")));
    dir.run("learn set --model m").exits(2).says("add --no-boxes");
}

#[test]
fn careless_labels_tune_no_model_into_silence() {
    let dir = Dir::with_model();
    for (object, folder) in [("mug", "Mug"), ("tower-a", "Tower A"), ("truck", "truck")] {
        for view in ["01", "03", "05"] {
            dir.copy(&format!("assets/test/{object}/{view}.jpg"), format!("filed/{folder}/{view}.jpg"));
            dir.copy(&format!("assets/test/{object}/{view}.jpg"), format!("misfiled/{object}s/{view}.jpg"));
        }
    }
    dir.copy("assets/test/mug/07.jpg", "misfiled/mug/07.jpg");
    assert_eq!(dir.run("evaluate filed --tune --model m --json").exits(0).column("correct"), ["9"]);
    dir.run("evaluate misfiled --tune --model m").exits(2).says("The model was not changed");
    let (drawn, boxes) = table("a.png");
    ["a", "b", "c"].iter().for_each(|name| dir.write(format!("set/{name}.png"), drawn.read("a.png")));
    dir.write("set/a.txt", yolo(boxes));
    dir.write("set/classes.txt", "Mug\nRocket");
    let tuned = dir.run("evaluate set --boxes set --tune --model m --json").exits(0).says("tuning leaves that out");
    assert_eq!([tuned.column("photos"), tuned.column("f1")], [["1"], ["1.0"]]);
}
