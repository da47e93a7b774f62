//! Negotiating with simulated drivers.

use std::cell::Cell;

use v4l::format::Description;
use v4l::{FrameInterval, FrameSize, frameinterval, framesize};

use super::*;

/// It starts in H.264 at 7.5 frames a second, as another program may have left it.
struct Driver {
    codes: &'static [&'static [u8; 4]],
    /// With none, any even size up to 1,000 will do.
    sizes: &'static [[u32; 2]],
    intervals: &'static [[u32; 2]],
    is_continuous: bool,
    /// What it does to a format that it is given.
    adjust: fn(&mut Format) -> io::Result<()>,
    format: Cell<Format>,
    interval: Cell<[u32; 2]>,
}

fn webcam() -> Driver {
    Driver {
        codes: &[b"H264", b"YUYV", b"MJPG"],
        sizes: &[[1920, 1080], [640, 480]],
        intervals: &[[1, 60], [1, 30], [2, 15]],
        is_continuous: false,
        adjust: |_| Ok(()),
        format: Cell::new(Format::new(1920, 1080, FourCC::new(b"H264"))),
        interval: Cell::new([2, 15]),
    }
}

impl Capture for Driver {
    fn enum_frameintervals(&self, fourcc: FourCC, width: u32, height: u32) -> io::Result<Vec<FrameInterval>> {
        let listed = |interval| FrameInterval { index: 0, fourcc, width, height, typ: 0, interval };
        match &self.intervals.iter().map(|&[top, bottom]| Fraction::new(top, bottom)).collect::<Vec<_>>()[..] {
            [] => Err(ErrorKind::InvalidInput.into()),
            &[min, max] if self.is_continuous => {
                Ok(vec![listed(FrameIntervalEnum::Stepwise(frameinterval::Stepwise {
                    min,
                    max,
                    step: Fraction::new(1, 1),
                }))])
            }
            all => Ok(all.iter().map(|&interval| listed(FrameIntervalEnum::Discrete(interval))).collect()),
        }
    }

    fn enum_framesizes(&self, fourcc: FourCC) -> io::Result<Vec<FrameSize>> {
        let range = framesize::Stepwise {
            min_width: 16,
            max_width: 1000,
            step_width: 2,
            min_height: 16,
            max_height: 1000,
            step_height: 2,
        };
        let sizes =
            self.sizes.iter().map(|&[width, height]| FrameSizeEnum::Discrete(framesize::Discrete { width, height }));
        let sizes = sizes.chain(self.sizes.is_empty().then_some(FrameSizeEnum::Stepwise(range)));
        Ok(sizes.map(|size| FrameSize { index: 0, fourcc, typ: 0, size }).collect())
    }

    fn enum_formats(&self) -> io::Result<Vec<Description>> {
        let listed = |code| Description {
            index: 0,
            typ: 1,
            flags: 0.into(),
            description: String::new(),
            fourcc: FourCC::new(code),
        };
        Ok(self.codes.iter().copied().map(listed).collect())
    }

    fn format(&self) -> io::Result<Format> {
        Ok(self.format.get())
    }

    fn set_format(&self, &(mut format): &Format) -> io::Result<Format> {
        (self.adjust)(&mut format)?;
        self.format.set(format);
        self.format()
    }

    fn params(&self) -> io::Result<Parameters> {
        Ok(Parameters::new(Fraction::new(self.interval.get()[0], self.interval.get()[1])))
    }

    fn set_params(&self, parameters: &Parameters) -> io::Result<Parameters> {
        self.interval.set([parameters.interval.numerator, parameters.interval.denominator]);
        self.params()
    }
}

#[test]
fn what_another_program_left_is_replaced() {
    let driver = webcam();
    let layout = agree(&driver, None).unwrap();
    assert_eq!((layout.encoding, layout.size, driver.interval.get()), (Encoding::Jpeg, [640, 480], [1, 30]));
}

#[test]
fn the_rate_is_the_nearest_to_thirty_exactly_as_it_is_offered() {
    for (intervals, is_continuous, expected) in [
        (&[[1001, 30_000]][..], false, [1001, 30_000]),
        (&[[1, 10], [2, 15], [1, 5]], false, [1, 10]),
        (&[[1, 90], [1, 1]], true, [1, 30]),
        (&[[1, 12], [1, 1]], true, [1, 12]),
        (&[[1, 120], [1, 50]], true, [1, 50]),
        (&[], false, [2, 15]),
    ] {
        let driver = Driver { intervals, is_continuous, ..webcam() };
        assert_eq!((agree(&driver, None).unwrap().size, driver.interval.get()), ([640, 480], expected));
    }
}

#[test]
fn the_layout_is_what_the_driver_answers() {
    let padded = |format: &mut Format| {
        (format.stride, format.quantization, format.colorspace) = (1344, Quantization::FullRange, Colorspace::Rec709);
        Ok(())
    };
    let layout = agree(&Driver { codes: &[b"YUYV"], adjust: padded, ..webcam() }, None).unwrap();
    assert_eq!((layout.stride, layout.is_full_range, layout.matrix), (1344, true, [0.2126, 0.0722]));
    let plain = agree(&Driver { codes: &[b"YUYV"], ..webcam() }, None).unwrap();
    assert_eq!((plain.is_full_range, plain.matrix), (false, BT_601));
}

#[test]
fn a_refused_format_gives_way_to_the_next() {
    let no_jpeg =
        |format: &mut Format| if format.fourcc.repr == *b"MJPG" { Err(ErrorKind::InvalidInput.into()) } else { Ok(()) };
    assert_eq!(agree(&Driver { adjust: no_jpeg, ..webcam() }, None).unwrap().encoding, Encoding::Yuyv);
}

#[test]
fn sizes_come_from_lists_and_from_ranges_and_what_cannot_be_had_is_explained() {
    assert_eq!(agree(&Driver { sizes: &[], ..webcam() }, Some([800, 600])).unwrap().size, [800, 600]);
    for (driver, wanted, expected) in [
        (webcam(), Some([800, 600]), "choose one of 640x480, 1920x1080"),
        (Driver { codes: &[b"H264"], ..webcam() }, None, "none of MJPEG"),
        (Driver { adjust: |_| Err(ErrorKind::ResourceBusy.into()), ..webcam() }, None, "the camera is busy"),
    ] {
        let message = agree(&driver, wanted).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
