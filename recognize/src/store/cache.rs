//! The parts of a model that were read lately, within a budget of memory.

use std::any::{Any, TypeId};
use std::sync::Arc;

use quick_cache::{DefaultHashBuilder, OptionsBuilder, Weighter, sync};

/// Threads wait for each other only within one share of the cache.
const SHARES: usize = 4;

/// A value, and about how many bytes it takes.
type Kept = (Arc<dyn Any + Send + Sync>, usize);

#[derive(Clone)]
struct ByBytes;

impl<K> Weighter<K, Kept> for ByBytes {
    fn weight(&self, _: &K, (_, bytes): &Kept) -> u64 {
        // The rest is what any entry takes.
        *bytes as u64 + 200
    }
}

/// Values by their type and number.
pub(super) struct Cache(sync::Cache<(TypeId, i64), Kept, ByBytes>);

impl Cache {
    pub fn new(bytes: usize) -> Self {
        let options = OptionsBuilder::new()
            .shards(SHARES)
            .weight_capacity(bytes as u64)
            .estimated_items_capacity(bytes / 10_000)
            .build()
            .expect("both capacities are given");
        Self(sync::Cache::with_options(options, ByBytes, DefaultHashBuilder::default(), Default::default()))
    }

    /// The value that is kept, or else the one that `read` gives with its size. `read` must not use rayon: while it
    /// waited, its thread could take up a job that waits for this value.
    pub fn get<T: Any + Send + Sync, E>(
        &self,
        number: i64,
        read: impl FnOnce() -> Result<(T, usize), E>,
    ) -> Result<Arc<T>, E> {
        let read = || read().map(|(value, bytes)| (Arc::new(value) as _, bytes));
        let (value, _) = self.0.get_or_insert_with(&(TypeId::of::<T>(), number), read)?;
        Ok(value.downcast().expect("the type is part of the key"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_once_until_the_budget_is_spent() {
        let cache = Cache::new(1_000_000);
        let get = |number: i64, value: Result<u32, ()>| cache.get(number, || Ok((value?, 10_000))).map(|kept| *kept);
        assert_eq!([get(0, Err(())), get(0, Ok(7)), get(0, Ok(8))], [Err(()), Ok(7), Ok(7)]);
        assert_eq!(cache.get(0, || Ok::<_, ()>(("another type", 1))).as_deref(), Ok(&"another type"));
        assert!((1..1000).all(|number| get(number, Ok(1)) == Ok(1)));
        assert!((50..100).contains(&(0..1000).filter(|&number| get(number, Err(())).is_ok()).count()));
    }
}
