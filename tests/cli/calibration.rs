//! Calibrating, and learning with a calibration.

use crate::support::Dir;

#[test]
fn monochrome_objects_get_one_region_and_others_keep_their_parts() {
    let dir = Dir::new();
    let ran = dir.run("calibrate @assets/monochrome --output c.toml --json").exits(0);
    assert!(ran.column("classified") == ["16"; 4] && ran.column("vertices") == ["1"; 4]);
    assert_eq!(dir.run("segment @assets/monochrome --calibration c.toml --json").exits(0).column("regions"), ["1"; 64]);
    let tower = dir.run("segment @assets/test/tower-a --calibration c.toml --json").exits(0);
    assert!(tower.rows().iter().all(|row| row["regions"].as_u64().unwrap() >= 4));
    for preset in ["offline", "thesis"] {
        dir.run(&format!("learn @assets/monochrome --model {preset} --preset {preset} --calibration c.toml")).exits(0);
        assert_eq!(
            dir.run(&format!("model list --model {preset} --json")).exits(0).column("vertices"),
            ["1"; 4],
            "{preset}"
        );
    }
}

#[test]
fn photos_that_cannot_pass_are_named() {
    let dir = Dir::new();
    dir.copy("assets/monochrome/red/00.jpg", "in/red/1.jpg");
    dir.copy("assets/test/tower-a/01.jpg", "in/red/2.jpg");
    dir.copy("assets/monochrome/red/00.jpg", "in/scarlet/1.jpg");
    dir.run("calibrate in --output c.toml").exits(2).says("2.jpg: has ").says("1.jpg: is taken for");
    assert!(dir.text("c.toml").contains("version = 1"));
}

#[test]
fn a_model_keeps_its_calibration_and_takes_no_other() {
    let dir = Dir::new();
    dir.copy("tests/fixtures/format-1.toml", "c.toml");
    dir.run("learn @assets/monochrome/red --model m --calibration c.toml").exits(0);
    dir.run("learn @assets/monochrome/yellow --model m").exits(0);
    assert_eq!(dir.run("model list --model m --json").exits(0).column("vertices"), ["1"; 2]);
    dir.write("other.toml", dir.text("c.toml").replace("saturation = ", "saturation = 1"));
    dir.run("learn @assets/monochrome/blue --model m --calibration other.toml").exits(2).says("without --calibration");
    dir.write("wrong.toml", dir.text("c.toml").replace("colour_", "color_"));
    dir.run("learn @assets/monochrome/blue --model m --calibration wrong.toml")
        .exits(2)
        .says("wrong.toml: line 6: unknown field `color_difference`");
}
