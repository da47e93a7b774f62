//! DINOv2 and SAM beside `transformers`. The expected values are its own, in floats, for the same picture.

mod comparing;

use comparing::{check, pattern};
use turnsight_backbone::{Backbone, Dinov2, Pretrained, Prompt, Sam, Source};

#[test]
#[ignore = "downloads the weights"]
fn dinov2_gives_the_tokens_of_transformers() {
    let expected = [
        (26880, [(323, 0.282), (20036, 0.213), (11274, 0.153)]),
        (26880, [(3780, 0.366), (13764, 0.277), (6468, 0.222)]),
        (384, [(268, 0.148), (47, 0.085), (246, 0.032)]),
    ];
    let maps =
        Source::from_env(Dinov2::PUBLISHED).unwrap().load::<Dinov2>(&|_, _| true).unwrap().maps(&pattern(140, 98), 140);
    check(&Vec::from_iter(maps.into_iter().map(|map| map.values)), &expected, 0.012);
}

#[test]
#[ignore = "downloads the weights"]
fn sam_gives_the_masks_of_transformers() {
    let mut pixels = pattern(512, 512);
    for (pixel, at) in pixels.iter_mut().zip(0usize..) {
        let (x, y) = (at % 512, at / 512);
        if x.abs_diff(310) < 20 && y.abs_diff(210) < 30 {
            *pixel = [250; 3];
        } else if x.abs_diff(300).pow(2) + y.abs_diff(200).pow(2) < 6400 {
            *pixel = [220, 40, 30];
        }
    }
    let network: Sam = Source::from_env(Sam::PUBLISHED).unwrap().load(&|_, _| true).unwrap();
    let sight = network.look(&pixels);
    // For each of the last three masks: its trust, its area, and its log-odds at one place.
    let point = [(0.082, 1212, 4.41), (0.958, 145, -23.8), (0.964, 150, -9.48)];
    let around = [(0.978, 1239, 10.34), (0.967, 1081, 2.42), (0.983, 1233, 9.36)];
    for (prompt, expected) in [
        (Prompt::Point([310.0, 210.0].map(|it| it / 512.0)), point),
        (Prompt::Box([220.0, 120.0, 380.0, 280.0].map(|it| it / 512.0)), around),
    ] {
        for (mask, (trust, area, odds)) in sight.masks(prompt)[1..].iter().zip(expected) {
            let own = (mask.trust, mask.odds.iter().filter(|&&odds| odds > 0.0).count(), mask.odds[40 * 128 + 70]);
            assert!((own.0 - trust).abs() < 0.02 && own.1.abs_diff(area) < 12 && (own.2 - odds).abs() < 0.5, "{own:?}");
        }
    }
}
