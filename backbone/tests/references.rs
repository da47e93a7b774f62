//! The real networks beside `timm` and `transformers`. The expected values are theirs, in floats, for the same picture.

use turnsight_backbone::{Backbone, Dinov2, Map, MobileNet, Pretrained, Prompt, Sam, Source};

fn pattern(width: usize, height: usize) -> Vec<[u8; 3]> {
    let pixel = |(x, y): (usize, usize)| {
        let is_on_disc = x.abs_diff(50).pow(2) + y.abs_diff(40).pow(2) < 900;
        [(x / 9 + y / 13) % 2 * 150 + 40, x + 2 * y, 200 * usize::from(is_on_disc)].map(|value| value as u8)
    };
    (0..width * height).map(|at| pixel((at % width, at / width))).collect()
}

fn maps<N: Pretrained + Backbone>(width: usize, height: usize) -> Vec<Map> {
    Source::from_env(N::PUBLISHED).unwrap().load::<N>(&|_, _| true).unwrap().maps(&pattern(width, height), width)
}

fn check(maps: &[Map], expected: &[(usize, [(usize, f32); 3])], tolerance: f32) {
    assert_eq!(maps.len(), expected.len());
    for (map, (length, values)) in maps.iter().zip(expected) {
        assert_eq!(map.values.len(), *length);
        for &(at, value) in values {
            assert!((map.values[at] - value).abs() < tolerance, "{} for {value}", map.values[at]);
        }
    }
}

#[test]
#[ignore = "downloads the weights"]
fn mobilenet_gives_the_maps_of_timm() {
    let expected = [
        (36864, [(21678, 29.337), (33042, 17.088), (32830, 10.241)]),
        (18432, [(6373, 17.3), (10121, 8.984), (14761, 6.885)]),
        (27648, [(233, 24.076), (26236, 8.024), (8552, 4.554)]),
        (1536, [(1061, 60.987), (753, 29.633), (394, 15.879)]),
    ];
    // It runs in 16-bit integers, and these are among its largest values.
    check(&maps::<MobileNet>(128, 96), &expected, 0.2);
}

#[test]
#[ignore = "downloads the weights"]
fn dinov2_gives_the_tokens_of_transformers() {
    let expected = [
        (26880, [(323, 0.282), (20036, 0.213), (11274, 0.153)]),
        (26880, [(3780, 0.366), (13764, 0.277), (6468, 0.222)]),
        (384, [(268, 0.148), (47, 0.085), (246, 0.032)]),
    ];
    check(&maps::<Dinov2>(140, 98), &expected, 0.012);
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
