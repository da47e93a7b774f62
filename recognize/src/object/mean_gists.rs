//! The mean gist of each of a model's objects, and what sets it apart from the others.

use crate::describe::tokens::{Gist, Token};

pub(crate) struct MeanGists {
    pub objects: Vec<Gist>,
    /// Of all their values.
    sum: Vec<f32>,
}

impl MeanGists {
    /// From the gists of each object's views.
    pub fn new<'a>(objects: impl Iterator<Item = impl Iterator<Item = &'a Gist> + Clone>) -> Self {
        let objects = Vec::from_iter(objects.map(|views| Gist {
            class: Token::mean(views.clone().map(|view| (&view.class, 1.0))),
            mean: Token::mean(views.map(|view| (&view.mean, 1.0))),
        }));
        let mut sum = vec![0.0; objects.first().map_or(0, |gist| gist.values().count())];
        objects.iter().for_each(|gist| sum.iter_mut().zip(gist.values()).for_each(|(sum, value)| *sum += value));
        Self { objects, sum }
    }

    /// How far a gist lies on the way from an object, at 0, to the mean of the others, at 1. What they all have in common, such
    /// as being packets or standing on paper, does not lie along that way. The objects `without` are taken as not learned.
    pub fn towards_others(&self, object: usize, seen: &Gist, without: &[usize]) -> f32 {
        let mut others = self.sum.clone();
        for &left_out in without.iter().chain([&object]) {
            others.iter_mut().zip(self.objects[left_out].values()).for_each(|(sum, value)| *sum -= value);
        }
        // A vector of zeros counts as one of the others, so that there is a way even if the object has only twins, or is alone.
        let (count, mut along, mut length) = ((self.objects.len() - without.len()) as f32, 0.0, f32::MIN_POSITIVE);
        for ((own, others), seen) in self.objects[object].values().zip(others).zip(seen.values()) {
            let way = others / count - own;
            (along, length) = (along + (seen - own) * way, length + way * way);
        }
        along / length
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It has much in common with every other.
    fn gist(shares: [f32; 3]) -> Gist {
        let token = Token::along(&[1.0, shares[0], shares[1], shares[2]].repeat(32));
        Gist { class: token.clone(), mean: token }
    }

    #[test]
    fn the_way_leads_from_an_object_to_the_others_that_are_learned() {
        let views = [[0.5, 0.0, 0.0], [0.0, 0.5, 0.0], [0.0, 0.0, 0.5]].map(|shares| [gist(shares)]);
        let means = |count: usize| MeanGists::new(views[..count].iter().map(|views| views.iter()));
        let way = |seen: &Gist| means(3).towards_others(0, seen, &[]);
        assert!(way(&views[0][0]).abs() < 0.02 && way(&views[1][0]) > 0.6);
        assert!((0.2..0.5).contains(&way(&gist([0.25, 0.25, 0.0]))));
        let seen = gist([0.3, 0.1, 0.2]);
        assert_eq!(means(3).towards_others(0, &seen, &[2]), means(2).towards_others(0, &seen, &[]));
        assert!((means(1).towards_others(0, &seen, &[]) - seen.distance(&views[0][0])).abs() < 0.03);
    }
}
