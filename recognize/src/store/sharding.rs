//! Keeping the index of landmarks up to date, in a time that depends on the change and hardly on the model.
//!
//! New landmarks go into a new shard, which takes in the shards that are not much larger (Bentley and Saxe, 1980). Those of a
//! removed object stay where they are, unread, until their shard is made anew.

use super::Database;
use super::blob::pack;
use super::tables::{leaf_row, leaves};
use crate::error::Error;
use crate::object::shard::Shard;

/// A shard of no more views than this is made anew by any change to it, so that a small model is always as if it had been
/// learned at once.
const SMALL: i64 = 128;
/// Each shard stays at least this many times as large as the next. More makes fewer shards to search, and longer changes.
const GROWTH: i64 = 4;
/// About the most views of a shard, which bounds the memory for making it.
const LARGEST: i64 = 24_000;

#[derive(Clone, Copy)]
struct Count {
    shard: i64,
    /// How many views it was made of, and how many of those the model still has.
    views: i64,
    live: i64,
}

/// The shards to take apart when `new` views are added.
fn outdated(mut counts: Vec<Count>, mut new: i64) -> Vec<i64> {
    counts.sort_by_key(|count| count.live);
    let is_outdated = |&&Count { views, live, .. }: &&Count| {
        let is_stale = live < views && (views <= SMALL || 2 * live < views);
        let is_outdated = is_stale || new > 0 && live <= (GROWTH * new).clamp(SMALL, LARGEST / 2);
        new += if is_outdated { live } else { 0 };
        is_outdated
    };
    counts.iter().filter(is_outdated).map(|count| count.shard).collect()
}

impl Database {
    /// Brings the learned measure up to date, and puts every object's landmarks into a shard.
    pub fn index(&self) -> Result<(), Error> {
        self.learn_metrics()?;
        let query = "SELECT id, views, (SELECT ifnull(sum(views), 0) FROM places WHERE shelf = shelves.id) FROM shelves
            WHERE id NOT IN (SELECT id FROM retired WHERE kind = 'shelf')";
        let counts =
            self.rows(query, [], |row| Ok(Count { shard: row.get(0)?, views: row.get(1)?, live: row.get(2)? }))?;
        let unindexed = || self.number("SELECT sum(views) FROM places WHERE shelf IS NULL", []);
        for shard in outdated(counts, unindexed()?) {
            self.write("UPDATE places SET shelf = NULL WHERE shelf = ?", [shard])?;
            self.write("INSERT INTO retired VALUES ('shelf', ?)", [shard])?;
        }
        let query = "SELECT id, parts, views FROM places JOIN objects USING (id) WHERE shelf IS NULL ORDER BY label";
        let members: Vec<[i64; 3]> = self.rows(query, [], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?]))?;
        let shards = 1 + unindexed()?.max(0) / LARGEST;
        members.chunks(members.len().div_ceil(shards as usize).max(1)).try_for_each(|members| self.make_shard(members))
    }

    /// Each member is an object, the row of its landmarks and the number of its views.
    fn make_shard(&self, members: &[[i64; 3]]) -> Result<(), Error> {
        let views = members.iter().fold(0i64, |sum, member| sum.saturating_add(member[2]));
        self.write("INSERT INTO shelves (views, data) VALUES (?, x'')", [views])?;
        let id = self.connection.last_insert_rowid();
        let landmarks = members.iter().map(|&[_, parts, views]| Ok((parts, self.landmarks(parts, views as usize)?)));
        let shard = Shard::new(landmarks, |length, node, leaf| {
            self.write(&format!("INSERT INTO {} VALUES (?, ?)", leaves(length)), (leaf_row(id, node), pack(&leaf, b"")))
        })?;
        self.write("UPDATE shelves SET data = ? WHERE id = ?", (pack(&shard, b""), id))?;
        members.iter().try_for_each(|member| self.write("UPDATE places SET shelf = ? WHERE id = ?", [id, member[0]]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn objects_that_come_one_by_one_leave_few_shards_and_are_seldom_indexed_again() {
        let (mut counts, mut indexed) = (Vec::<Count>::new(), 0);
        for shard in 0..10_000 {
            let gone = outdated(counts.clone(), 8);
            let views = 8 + counts.extract_if(.., |it| gone.contains(&it.shard)).map(|it| it.live).sum::<i64>();
            counts.push(Count { shard, views, live: views });
            indexed += views;
            assert!(counts.len() <= 10);
        }
        assert!(indexed < 30 * 80_000, "{indexed}");
    }

    #[test]
    fn a_large_shard_is_left_alone_until_half_of_it_is_gone() {
        let count = |views, live| vec![Count { shard: 1, views, live }];
        assert!(outdated(count(800, 400), 8).is_empty() && outdated(count(64, 64), 0).is_empty());
        assert!(outdated(count(800, 392), 0) == [1] && outdated(count(64, 56), 0) == [1]);
    }
}
