//! Looking only where something is new.

use image::RgbImage;
use turnsight_recognize::{Model, Options, Photo};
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
