//! A drawn picture, and the comparison of what a network makes of it with a reference.

pub fn pattern(width: usize, height: usize) -> Vec<[u8; 3]> {
    let pixel = |(x, y): (usize, usize)| {
        let is_on_disc = x.abs_diff(50).pow(2) + y.abs_diff(40).pow(2) < 900;
        [(x / 9 + y / 13) % 2 * 150 + 40, x + 2 * y, 200 * usize::from(is_on_disc)].map(|value| value as u8)
    };
    (0..width * height).map(|at| pixel((at % width, at / width))).collect()
}

/// Each map has its expected length, and the expected values in some places.
pub fn check(maps: &[Vec<f32>], expected: &[(usize, [(usize, f32); 3])], tolerance: f32) {
    assert_eq!(maps.len(), expected.len());
    for (map, (length, values)) in maps.iter().zip(expected) {
        assert_eq!(map.len(), *length);
        for &(at, value) in values {
            assert!((map[at] - value).abs() < tolerance, "{} for {value}", map[at]);
        }
    }
}
