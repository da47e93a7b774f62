//! Choosing the findings that are worth more work.

use std::collections::HashMap;

use super::finding::Finding;
use crate::imaging::pose::distance;

/// The graphs of two views of one object seldom differ by this much.
const LAGGARD: f32 = 1.0;
/// Two poses are in one place within this share of their size, and the same within that.
const BESIDE: f32 = 0.5;
const SAME_POSE: f32 = 0.1;

/// Sorts findings best first, and keeps at most `most` of them, no more than `each` of one object.
pub(crate) fn keep_best(findings: &mut Vec<Finding>, most: usize, each: usize) {
    findings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut counts = HashMap::new();
    findings.retain(|finding| *counts.entry(finding.object).and_modify(|count| *count += 1).or_insert(1) <= each);
    findings.truncate(most);
}

pub(crate) fn least_distance(findings: &[Finding]) -> f32 {
    findings.iter().map(|finding| finding.distance).fold(f32::INFINITY, f32::min)
}

/// Leaves out the views that are too far behind another of their object to catch up by their graphs.
pub(super) fn drop_laggards(findings: &mut Vec<Finding>) {
    findings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut leaders: Vec<(usize, f32)> = Vec::new();
    findings.retain(|finding| match leaders.iter().find(|leader| leader.0 == finding.object) {
        Some(leader) => finding.distance < leader.1 + LAGGARD,
        None => (leaders.push((finding.object, finding.distance)), true).1,
    });
}

/// Keeps the best view of `objects` objects, and whichever others are among the best `views` and within `margin`
/// of the best.
pub(crate) fn narrow(findings: &mut Vec<Finding>, objects: usize, (views, margin): (usize, f32)) {
    findings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let limit = findings.first().map_or(0.0, |best| best.distance + margin);
    let (mut seen, mut rank) = (Vec::new(), 0);
    findings.retain(|finding| {
        let needed = seen.len() < objects && !seen.contains(&finding.object);
        seen.extend(needed.then_some(finding.object));
        rank += 1;
        needed || rank <= views && finding.distance <= limit
    });
}

/// Keeps the best `most` findings, without repeats, and with no more than `each` of one object in one place.
pub(crate) fn thin(findings: &mut Vec<Finding>, (most, each): (usize, usize)) {
    findings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut kept: Vec<Finding> = Vec::with_capacity(most);
    for finding in findings.drain(..) {
        let beside = |other: &&Finding| {
            other.object == finding.object
                && distance(other.pose.centre(), finding.pose.centre()) < BESIDE * other.pose.size()
        };
        let repeats = kept
            .iter()
            .filter(beside)
            .any(|other| other.view == finding.view && other.pose.is_near(&finding.pose, SAME_POSE));
        if !repeats && kept.iter().filter(beside).count() < each {
            kept.push(finding);
        }
        if kept.len() == most {
            break;
        }
    }
    *findings = kept;
}
