//! A photo as `turnsight/_photos.py` hands it over.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use turnsight_images::{Photo, Raster};

use crate::errors::{invalid, of_photo};

#[derive(FromPyObject)]
pub struct Given {
    /// The file, or a name for messages.
    pub name: PathBuf,
    /// A file's content or bare pixels; `None` if the file is to be read.
    data: Option<PyBackedBytes>,
    /// The height, width and channels of bare pixels.
    shape: Option<[usize; 3]>,
    bgr: bool,
}

impl Given {
    pub fn file(&self) -> Option<&Path> {
        self.data.is_none().then_some(&self.name)
    }

    fn raster<const N: usize>(&self, bytes: &[u8], [height, width, _]: [usize; 3]) -> Option<Raster<[u8; N]>> {
        let mut pixels = bytes.as_chunks::<N>().0.to_vec();
        if self.bgr {
            pixels.iter_mut().for_each(|pixel| pixel.swap(0, 2));
        }
        Raster::new(width, height, pixels)
    }

    pub fn load(&self) -> PyResult<Photo> {
        let read = match (&self.data, self.shape) {
            (None, _) => Photo::open(&self.name),
            (Some(content), None) => Photo::read(&content[..]),
            (Some(bytes), Some(shape @ [height, width, channels])) => {
                let photo = match channels {
                    1 => Raster::new(width, height, bytes.iter().map(|&grey| [grey; 3]).collect())
                        .map(Photo::from_raster),
                    3 => self.raster(bytes, shape).map(Photo::from_raster),
                    _ => self.raster(bytes, shape).map(Photo::from_rgba),
                };
                return photo
                    .ok_or_else(|| invalid(format!("{}: its pixels do not fill its shape", self.name.display())));
            }
        };
        read.map_err(|error| of_photo(&self.name, &error))
    }
}
