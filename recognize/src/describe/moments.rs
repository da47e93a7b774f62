//! Where the cells of a mask lie on the whole.

use turnsight_images::Raster;
use turnsight_images::pose::Point;

/// The mean of the set cells' centres, and their covariance as `[xx, xy, yy]`.
pub(super) fn moments(mask: &Raster<bool>) -> (Point, [f32; 3]) {
    let mut sums = [0; 6];
    for y in 0..mask.height() {
        let add = |[count, sum, squares]: [usize; 3], (x, &inside): (usize, &bool)| {
            let inside = usize::from(inside);
            [count + inside, sum + inside * x, squares + inside * x * x]
        };
        let [count, x, xx] = mask.row(y).iter().enumerate().fold([0; 3], add);
        sums.iter_mut().zip([count, x, count * y, xx, x * y, count * y * y]).for_each(|(sum, value)| *sum += value);
    }
    let [_, x, y, xx, xy, yy] = sums.map(|sum| sum as f32 / sums[0].max(1) as f32);
    ([x + 0.5, y + 0.5], [xx - x * x, xy - x * y, yy - y * y])
}

/// The centres of the first and the last set cell of each row. No other cell lies further in any direction.
pub(super) fn row_ends(mask: &Raster<bool>) -> impl Iterator<Item = Point> {
    (0..mask.height()).flat_map(|y| {
        let row = mask.row(y);
        let ends = [row.iter().position(|&inside| inside), row.iter().rposition(|&inside| inside)];
        ends.into_iter().flatten().map(move |x| [x as f32 + 0.5, y as f32 + 0.5])
    })
}
