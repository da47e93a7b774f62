//! The layers that are read give `timm`'s maps when they are run in floats, and the integers stay near those.

#[path = "../../tests/comparing/mod.rs"]
mod comparing;

use comparing::{check, pattern};

use super::*;
use crate::Source;

/// What a layer makes of a map of this size.
fn convolved(layer: &Layer, source: &[f32], [width, height]: [usize; 2]) -> Vec<f32> {
    let Shape { inputs, kernel, stride, is_rectified, .. } = layer.shape;
    let channels = source.len() / (width * height);
    let mut map = Vec::new();
    for [x, y] in (0..height).step_by(stride).flat_map(|y| (0..width).step_by(stride).map(move |x| [x, y])) {
        for (output, filter) in layer.weights.chunks(kernel * kernel * inputs).enumerate() {
            let mut sum = layer.biases[output];
            for (tap, weights) in filter.chunks(inputs).enumerate() {
                let [x, y] = [x + tap % kernel, y + tap / kernel].map(|it| it.wrapping_sub(kernel / 2));
                if x < width && y < height {
                    let cell = &source[(y * width + x) * channels + if inputs == 1 { output } else { 0 }..];
                    sum += weights.iter().zip(cell).map(|(weight, value)| weight * value).sum::<f32>();
                }
            }
            map.push(if is_rectified { sum.max(0.0) } else { sum });
        }
    }
    map
}

fn maps_in_floats(layers: &[Layer], pixels: &[[u8; 3]], mut size: [usize; 2]) -> [Vec<f32>; 3] {
    let mut map = Vec::from_iter(pixels.iter().flat_map(|&pixel| standardised(pixel).into_iter().chain([0.0])));
    let (mut maps, mut shortcut) = (<[Vec<f32>; 3]>::default(), Vec::new());
    for layer in layers {
        map = convolved(layer, &map, size);
        size = size.map(|side| side / layer.shape.stride);
        if layer.name.ends_with("pw_proj") {
            if !layer.name.ends_with(".0.pw_proj") {
                map.iter_mut().zip(&shortcut).for_each(|(value, earlier)| *value += earlier);
            }
            shortcut.clone_from(&map);
        }
        if let Some(place) = MAPS.iter().position(|&name| name == layer.name) {
            maps[place].clone_from(&map);
        }
    }
    maps
}

#[test]
#[ignore = "downloads the weights"]
fn mobilenet_gives_the_maps_of_timm() {
    let (source, pixels) = (Source::from_env(MobileNet::PUBLISHED).unwrap(), pattern(128, 96));
    let network: MobileNet = source.load(&|_, _| true).unwrap();
    let file = std::fs::read(source.file().unwrap()).unwrap();
    let exact = maps_in_floats(&layers(&Tensors::parse(&file).unwrap()).unwrap(), &pixels, [128, 96]);
    let expected = [
        (36864, [(21678, 29.337), (33042, 17.088), (32830, 10.241)]),
        (9216, [(3689, 19.782), (5801, 13.71), (1865, 6.612)]),
        (27648, [(233, 24.076), (26236, 8.024), (8552, 4.554)]),
    ];
    check(&exact, &expected, 0.01);
    for (map, exact) in network.maps(&pixels, 128).iter().zip(&exact) {
        assert_eq!(map.values.len(), exact.len());
        let error: f32 = map.values.iter().zip(exact).map(|(value, exact)| (value - exact).powi(2)).sum();
        let share = (error / exact.iter().map(|value| value * value).sum::<f32>()).sqrt();
        assert!(share < 0.03, "the integers are off by {share}");
    }
}
