//! The two uncompressed camera formats, in BT.601 with video levels.

use turnsight_recognize::Raster;

fn rgb(luma: u8, blue: u8, red: u8) -> [u8; 3] {
    let (luma, blue, red) = (298 * (i32::from(luma) - 16) + 128, i32::from(blue) - 128, i32::from(red) - 128);
    [luma + 409 * red, luma - 100 * blue - 208 * red, luma + 516 * blue].map(|value| (value >> 8).clamp(0, 255) as u8)
}

/// Y0 U Y1 V for each two pixels; `None` if bytes are missing.
pub fn from_yuyv(bytes: &[u8], width: usize, height: usize) -> Option<Raster<[u8; 3]>> {
    let stride = 2 * width.next_multiple_of(2);
    (width * height > 0 && bytes.len() >= stride * height).then(|| {
        Raster::from_fn(width, height, |x, y| {
            let pair = &bytes[y * stride + x / 2 * 4..];
            rgb(pair[x % 2 * 2], pair[1], pair[3])
        })
    })
}

/// All Y, then U V for each two by two pixels; `None` if bytes are missing.
pub fn from_nv12(bytes: &[u8], width: usize, height: usize) -> Option<Raster<[u8; 3]>> {
    let stride = width.next_multiple_of(2);
    (width * height > 0 && bytes.len() >= stride * (height + height.div_ceil(2))).then(|| {
        Raster::from_fn(width, height, |x, y| {
            let colour = &bytes[(height + y / 2) * stride + x / 2 * 2..];
            rgb(bytes[y * stride + x], colour[0], colour[1])
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_layouts_give_the_standard_colours() {
        let (black, white, red) = ([0; 3], [255; 3], [255, 0, 0]);
        assert_eq!(from_yuyv(&[16, 128, 235, 128, 81, 90, 81, 240], 2, 2).unwrap().cells(), [black, white, red, red]);
        let planar = [16, 235, 81, 81, 235, 16, 81, 81, 128, 128, 90, 240];
        assert_eq!(from_nv12(&planar, 4, 2).unwrap().cells(), [black, white, red, red, white, black, red, red]);
        assert_eq!((from_yuyv(&[0; 7], 2, 2), from_nv12(&planar[1..], 4, 2)), (None, None));
    }
}
