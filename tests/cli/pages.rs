//! Pages and drawings.

use crate::support::{Dir, clutter, paste, sample};

const HOSTILE: &str = "<script>\"x\"&\\N";

#[test]
fn labels_and_file_names_stay_text() {
    let dir = Dir::with_model();
    dir.run(&format!("model rename mug {HOSTILE} --model m")).exits(0);
    dir.copy("assets/test/mug/01.jpg", "in/truck/<img>.jpg");
    dir.run("explain in/truck/<img>.jpg --model m --output explain.html").exits(0);
    dir.run("evaluate in --model m --report report.html").exits(0);
    dir.run(&format!("model show {HOSTILE} --model m --output show.html")).exits(0);
    for page in ["explain.html", "report.html", "show.html"].map(|name| dir.text(name)) {
        assert!(
            page.contains("&lt;script&gt;&quot;x&quot;&amp;\\N")
                && !page.contains("<script")
                && !page.contains("<img>")
        );
        assert_eq!(
            page.matches(" src=\"").count() + page.matches(" href=\"").count(),
            page.matches("=\"data:image/").count()
        );
    }
    assert!(
        dir.run(&format!("model show {HOSTILE} --model m"))
            .exits(0)
            .stdout
            .contains(r#"label="<script>\"x\"&amp;\\N\n"#)
    );
}

#[test]
fn the_terms_add_up_and_both_kinds_of_vertex_are_linked() {
    let (dir, mut scene) = (Dir::with_model(), clutter(400, 300, 3));
    paste(&mut scene, &sample("carton"), [200.0, 150.0], 0.3, 1.2);
    dir.save("scene.png", &scene);
    let best = dir.run("explain scene.png --model m --output e.html --json").exits(0).rows()[0]["candidates"][0].take();
    let sum: f64 = best["terms"].as_object().unwrap().values().map(|cost| cost.as_f64().unwrap()).sum();
    assert!(best["label"] == "carton" && (sum - best["distance"].as_f64().unwrap()).abs() < 1e-3, "{best}");
    let page = dir.text("e.html");
    assert!(page.matches("<g class=\"region\">").count() >= 3 && page.matches("<g class=\"patch\">").count() >= 10);
    dir.run("explain scene.png --model m --output m").exits(2).says("would overwrite a model");
}

#[test]
fn evaluation_counts_confusions_and_strangers() {
    let dir = Dir::with_model();
    dir.copy("assets/test/mug/01.jpg", "in/mug/1.jpg");
    dir.copy("assets/test/rocket/01.jpg", "in/mug/2.jpg");
    dir.copy("assets/stranger.jpg", "in/other/1.jpg");
    let row = dir.run("evaluate in --model m --json --report r.html").exits(0).rows().remove(0);
    assert_eq!((&row["correct"], &row["top1"]), (&2.into(), &0.5.into()));
    assert_eq!(row["confusions"], serde_json::json!([{"label": "mug", "answer": "rocket", "count": 1}]));
    assert_eq!(dir.text("r.html").matches("<figure>").count(), 1);
}
