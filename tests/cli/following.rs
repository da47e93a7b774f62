//! Looking only where something is new.

use image::RgbImage;
use turnsight_recognize::{Detection, Model, Options, Photo};
use turnsight_workflows::Remarks;
use turnsight_workflows::track::Watcher;

use crate::support::{Dir, jpeg, paste, sample, table};

fn photo(things: &[(&str, [f32; 2])]) -> Photo {
    let mut scene: RgbImage = table(640, 480);
    things.iter().for_each(|&(object, place)| _ = paste(&mut scene, &sample(object), place, 0.0, 0.8));
    Photo::read(&jpeg(&scene)[..]).unwrap()
}

#[test]
fn a_search_keeps_to_the_places_that_it_is_given() {
    let dir = Dir::with_model();
    let (model, scene) =
        (Model::open(dir.path("m")).unwrap(), photo(&[("carton", [160.0, 240.0]), ("truck", [480.0, 240.0])]));
    let labels = |places: &[[f32; 2]]| {
        let found = model.scene_at(&scene, places, &Options::default()).unwrap().objects;
        Vec::from_iter(found.into_iter().map(|it| it.label))
    };
    assert_eq!(labels(&[[0.25, 0.5]]), ["carton"]);
    assert_eq!(labels(&[[0.75, 0.5], [0.5, 0.05]]), ["truck"]);
    assert!(labels(&[[0.5, 0.05]]).is_empty());
    assert_eq!(labels(&[]).len(), 2);
}

#[test]
fn a_moving_thing_is_not_recognised_again_while_others_come_and_go() {
    let dir = Dir::with_model();
    let (model, mut watcher, mut first) = (Model::open(dir.path("m")).unwrap(), Watcher::new(1, None), None);
    for frame in 0..10u8 {
        let travelled = 21.3 * f32::from(frame);
        let things = [("carton", [110.0 + travelled, 130.0]), ("truck", [480.0, 370.0])];
        let has_truck = (3..6).contains(&frame);
        let scene = photo(&things[..1 + usize::from(has_truck)]);
        let seen = watcher.look(&model, &scene, &Options::default(), None, &Remarks::default()).unwrap().objects;
        let find = |label: &str| seen.iter().map(|it| &it.detection).find(|it| it.label == label);
        let carton = find("carton").unwrap();
        let first = first.get_or_insert_with(|| carton.clone());
        // A new match would have another distance.
        assert_eq!(carton.candidates, first.candidates, "frame {frame}");
        assert!((carton.bounds[0] as f32 - first.bounds[0] as f32 - travelled).abs() < 2.0, "frame {frame}");
        assert!(frame >= 6 || find("truck").is_some() == has_truck, "frame {frame}");
    }
}

/// Each frame's find of the carton, if it has one. Frames are so many seconds apart.
fn cartons(frames: impl Iterator<Item = Photo>, seconds: f64) -> Vec<Option<Detection>> {
    let dir = Dir::with_model();
    let (model, mut watcher) = (Model::open(dir.path("m")).unwrap(), Watcher::new(1, None));
    let look = |(frame, number): (Photo, u8)| {
        let time = Some(seconds * f64::from(number));
        let seen = watcher.look(&model, &frame, &Options::default(), time, &Remarks::default()).unwrap().objects;
        seen.into_iter().map(|it| it.detection).find(|it| it.label == "carton")
    };
    frames.zip(0..).map(look).collect()
}

/// How often it was recognised anew, which gives another distance.
fn looks(finds: &[Option<Detection>]) -> usize {
    Vec::from_iter(finds.iter().flatten()).chunk_by(|a, b| a.candidates == b.candidates).count()
}

#[test]
fn a_leaving_thing_is_followed_and_its_mask_is_cut_at_the_edge() {
    let finds = cartons((0..12u8).map(|it| photo(&[("carton", [530.0 + 8.0 * f32::from(it), 240.0])])), 0.04);
    assert_eq!(looks(&finds), 1);
    let [first, last] = [0, 11].map(|it| finds[it].as_ref().unwrap());
    let cell = |it: &Detection| (it.bounds[2] - it.bounds[0]) as f32 / it.mask.width() as f32;
    assert!(last.bounds[2] == 640 && 4 * last.mask.width() < 3 * first.mask.width());
    assert!((cell(last) / cell(first) - 1.0).abs() < 0.05);
}

#[test]
fn an_entering_thing_soon_has_its_whole_box() {
    let frame = |it: u8| photo(&[("carton", [-60.0 + 14.0 * f32::from(it), 240.0])]);
    let (finds, whole) = (cartons((0..16).map(frame), 0.04), cartons([frame(15)].into_iter(), 0.04));
    let [last, whole] = [&finds[15], &whole[0]].map(|it| it.as_ref().unwrap().bounds);
    assert!(looks(&finds) <= 4 && (0..4).all(|side| last[side].abs_diff(whole[side]) <= 4), "{last:?} {whole:?}");
}

#[test]
fn a_turning_thing_is_recognised_in_every_few_frames_unless_those_are_far_apart() {
    let frame = |it: u8| {
        let mut scene = table(640, 480);
        paste(&mut scene, &sample("carton"), [200.0 + 6.0 * f32::from(it), 240.0], 0.06 * f32::from(it), 0.8);
        Photo::read(&jpeg(&scene)[..]).unwrap()
    };
    let [quick, slow] = [0.04, 1.0].map(|seconds| cartons((0..13).map(frame), seconds));
    assert!(quick.iter().all(Option::is_some));
    assert!((3..=5).contains(&looks(&quick)) && looks(&slow) > looks(&quick), "{} {}", looks(&quick), looks(&slow));
}
