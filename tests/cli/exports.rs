//! Data sets and pictures on their way out. `python/tests` opens them with other tools.

use crate::data_set_layouts::turned;
use crate::data_sets::table;
use crate::support::Dir;

#[test]
fn what_is_exported_is_read_again_and_no_labels_are_overwritten() {
    let (dir, _) = table("in/a/desk.png");
    dir.write("in/b/desk.jpg", turned(&image::open(dir.path("in/a/desk.png")).unwrap().into_rgb8()));
    dir.save("in/b/bare.png", &crate::support::table(200, 200));
    dir.run("learn @assets/learn/mug --label <a>~&~\"b\":~#é --model m").exits(0);
    dir.run("learn @assets/learn/rocket --model m").exits(0);
    for (format, photos) in [("yolo", "images"), ("coco", "images"), ("voc", "JPEGImages")] {
        let export = format!("locate in --model m --export {format} --format {format}");
        dir.run(&export).exits(0).says("exported 3 photos");
        assert_eq!(image::image_dimensions(dir.path(format!("{format}/{photos}/b/desk.jpg"))).unwrap(), (500, 300));
        for folder in ["in", format] {
            let row =
                dir.run(&format!("evaluate {folder} --boxes {format} --model m --json")).exits(0).rows().remove(0);
            assert!(
                row["f1"] == 1.0 && row["boxes"] == 4 && row["photos"] == 3 && row["map50"] == 1.0,
                "{format} {row}"
            );
        }
        dir.run(&export).exits(2).says("not empty");
        dir.run(&format!("{export} --overwrite")).exits(0);
    }
    assert_eq!(dir.text("yolo/labels/b/bare.txt"), "");
    dir.run("locate in --model m --report r.html").exits(0);
    assert!(dir.text("r.html").find("bare.png").unwrap() < dir.text("r.html").find("desk.").unwrap());
}

#[test]
fn a_models_pictures_are_learned_again_with_their_angles() {
    let dir = Dir::new();
    dir.run("learn @assets/learn/truck @assets/learn/mug --model m").exits(0);
    dir.run("model export out --model m").exits(0);
    dir.run("model export out --model m").exits(2).says("not empty");
    dir.run("learn out --model again").exits(0);
    assert!(dir.objects("again") == dir.objects("m") && dir.list("out/truck")[1] == "002__45.png");
    let ran = dir.run("classify @assets/test/mug/01.jpg @assets/test/truck/01.jpg --model again --json").exits(0);
    assert_eq!(ran.column("label"), ["mug", "truck"]);
}
