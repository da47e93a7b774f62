//! Scaling pixels of three or four bytes. Naming those two types saves compiling a dozen others.

use std::cell::RefCell;

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::{Filter, FilterType, PixelTrait, ResizeAlg, ResizeOptions, Resizer};

use crate::boxes::Bounds;

/// A thread keeps its buffers for the next time, unless they have more bytes than this.
const MOST_KEPT: usize = 1 << 20;

thread_local! {
    static RESIZER: RefCell<Resizer> = RefCell::default();
}

/// Hamming's windowed sinc as a polynomial in the square, since a small picture's weights take as long as its pixels.
fn hamming(offset: f64) -> f64 {
    const TERMS: [f64; 9] = [
        0.9999999957,
        -3.9149423812,
        6.4127464065,
        -5.7185453079,
        3.0922779942,
        -1.1033878804,
        0.2745556981,
        -0.0472155529,
        0.004511032,
    ];
    let square = offset * offset;
    if square < 1.0 { TERMS.iter().rev().fold(0.0, |sum, term| sum * square + term) } else { 0.0 }
}

/// A part of a picture of this size, or else all of it, at another size.
pub fn resized<P: PixelTrait>(
    bytes: &[u8],
    size: [u32; 2],
    part: Option<Bounds>,
    [width, height]: [u32; 2],
) -> Vec<u8> {
    let [left, top, right, bottom] =
        part.map_or([0, 0, size[0], size[1]].map(f64::from), |part| part.sides().map(f64::from));
    let filter = match part.is_none() || right - left > width.into() {
        true => FilterType::Custom(Filter::new("Hamming", hamming, 1.0).expect("its reach is positive")),
        false => FilterType::Bilinear,
    };
    // Weighing by alpha would copy the whole picture, for the sake of a fringe that the mask trims.
    let options = ResizeOptions::new().resize_alg(ResizeAlg::Convolution(filter)).use_alpha(false);
    let mut result = vec![0; width as usize * height as usize * size_of::<P>()];
    let source = TypedImageRef::<P>::from_buffer(size[0], size[1], bytes).expect("the picture has that size");
    let mut target = TypedImage::<P>::from_buffer(width, height, &mut result).expect("the result has that size");
    RESIZER.with_borrow_mut(|resizer| {
        let options = options.crop(left, top, right - left, bottom - top);
        resizer.resize_typed(&source, &mut target, &options).expect("the part is in the picture");
        if resizer.size_of_internal_buffers() > MOST_KEPT {
            resizer.reset_internal_buffers();
        }
    });
    result
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_polynomial_is_hammings_filter() {
        for offset in (-100..=100).filter(|&step| step != 0).map(|step| f64::from(step) / 100.0) {
            let angle = offset * std::f64::consts::PI;
            assert!((super::hamming(offset) - angle.sin() / angle * (0.54 + 0.46 * angle.cos())).abs() < 1e-7);
        }
        assert_eq!(super::hamming(1.2), 0.0);
    }
}
