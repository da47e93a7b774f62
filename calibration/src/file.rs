//! The calibration file.

use serde::Deserialize;
use turnsight_files::decode_text;
use turnsight_recognize::Calibration;

use crate::Error;

const VERSION: i64 = 1;

#[derive(Deserialize)]
struct Header {
    version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: i64,
    colour_difference: f32,
    pixel_count: u32,
    compactness: f32,
    saturation: f32,
    average_size: f32,
    hue_bin_width: f32,
}

/// A calibration as TOML, with a comment on each value.
pub fn to_toml(calibration: &Calibration) -> String {
    let thresholds = calibration.thresholds;
    format!(
        "# A Turnsight calibration. Use it with: turnsight learn DIR --model MODEL --calibration THIS_FILE
# The values may be edited. Raising any of the first five gives fewer, larger regions.
version = {VERSION}

# Neighbours whose colours differ less than this are one region (0 to 500).
colour_difference = {:?}

# Regions of fewer pixels join a neighbour. An object is scaled to about 3,100 pixels (1 to 3000).
pixel_count = {}

# Thinner regions join a neighbour. A square has 1, and a strip 38 times as long as wide has 0.1 (0 to 1).
compactness = {:?}

# Neighbours that are both closer to grey than this are one region (0 to 255).
saturation = {:?}

# The k of Felzenszwalb and Huttenlocher: how strongly large regions are preferred (0 to 1000000).
average_size = {:?}

# The width of a hue bin, on a circle of 256. Only the thesis preset has bins (1 to 85).
hue_bin_width = {:?}
",
        thresholds.colour_difference,
        thresholds.pixel_count,
        thresholds.compactness,
        thresholds.saturation,
        thresholds.average_size,
        calibration.hue_bin_width
    )
}

fn parse<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, Error> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().filter(|span| span.start > 0).and_then(|span| text.get(..span.start));
        let place = before.map(|before| format!("line {}: ", before.matches('\n').count() + 1));
        Error::Malformed(format!("{}{}", place.unwrap_or_default(), error.message().trim()))
    })
}

/// Reads a calibration file, in any encoding and with any line endings.
pub fn from_toml(bytes: &[u8]) -> Result<Calibration, Error> {
    let text = decode_text(bytes).replace("\r\n", "\n").replace('\r', "\n");
    if let Some(version) = parse::<Header>(&text)?.version.filter(|&version| version != VERSION) {
        let advice = if version > VERSION { "; upgrade Turnsight" } else { "" };
        return Err(Error::Malformed(format!(
            "it has version {version}, and this release reads version {VERSION}{advice}"
        )));
    }
    let file: File = parse(&text)?;
    let mut calibration = Calibration::default();
    calibration.thresholds.colour_difference = file.colour_difference;
    calibration.thresholds.pixel_count = file.pixel_count;
    calibration.thresholds.compactness = file.compactness;
    calibration.thresholds.saturation = file.saturation;
    calibration.thresholds.average_size = file.average_size;
    calibration.hue_bin_width = file.hue_bin_width;
    calibration.check().map_err(|error| Error::Malformed(error.to_string()))?;
    Ok(calibration)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> String {
        to_toml(&Calibration::default())
    }

    #[test]
    fn editors_do_not_change_the_values() {
        let windows = format!("\u{feff}{}", sample().replace('\n', "\r\n").replace("8.0", "8"));
        let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [windows.as_bytes(), &wide, sample().replace('\n', "\r").as_bytes()] {
            assert_eq!(from_toml(bytes).unwrap(), Calibration::default());
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (right, wrong, expected) in [
            ("saturation =", "saturaton =", "line 15: unknown field `saturaton`"),
            ("saturation = 20.0", "", "missing field `saturation`"),
            ("compactness = 0.1", "compactness = 0,1", "line 12: "),
            ("compactness = 0.1", "compactness = nan", "compactness is NaN, but must be from 0 to 1"),
            ("version = 1", "version = 2\nnew = 1", "it has version 2"),
        ] {
            let message = from_toml(sample().replace(right, wrong).as_bytes()).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }

    #[test]
    fn mutated_files_are_refused_or_in_range() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mutant = |_| {
            let mut bytes = sample().into_bytes();
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..bytes.len());
                bytes[at] = if rng.bool() { rng.u8(..) } else { *rng.choice(b"-9e.=\n").unwrap() };
            }
            from_toml(&bytes).ok()
        };
        let accepted: Vec<Calibration> = (0..3000).filter_map(mutant).collect();
        assert!(
            (100..2900).contains(&accepted.len()) && accepted.iter().all(|calibration| calibration.check().is_ok())
        );
    }
}
