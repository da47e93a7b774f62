//! The thresholds that were tuned on the user's own photos.

use super::database::Database;
use super::tables::WITH_CHOICES;
use crate::error::Error;
use crate::settings::Task;

/// The name of the row that has the tolerance.
const INSPECT: &str = "inspect";

/// A tolerance for [`Model::inspect`](crate::Model::inspect), if it is a number above 0.
///
/// # Errors
///
/// If it is not.
pub fn checked_tolerance(tolerance: f32) -> Result<f32, Error> {
    if tolerance.is_normal() && tolerance > 0.0 { Ok(tolerance) } else { Err(Error::BadTolerance) }
}

impl Database {
    fn tuned(&self, name: &str, is_valid: impl Fn(f32) -> bool) -> Result<Option<f32>, Error> {
        if self.format < WITH_CHOICES {
            return Ok(None);
        }
        match self.rows("SELECT min_confidence FROM thresholds WHERE task = ?", [name], |row| row.get(0))?.pop() {
            Some(value) if !is_valid(value) => Err(self.damaged("its threshold is out of range")),
            saved => Ok(saved),
        }
    }

    fn save_tuned(&self, name: &str, value: Option<f32>) -> Result<(), Error> {
        match value {
            Some(value) => self.write("REPLACE INTO thresholds VALUES (?, ?)", (name, value)),
            None => self.write("DELETE FROM thresholds WHERE task = ?", [name]),
        }
    }

    pub fn threshold(&self, task: Task) -> Result<Option<f32>, Error> {
        self.tuned(&task.to_string(), |least| (0.0..=1.0).contains(&least))
    }

    pub fn save_threshold(&self, task: Task, least: Option<f32>) -> Result<(), Error> {
        self.save_tuned(&task.to_string(), least)
    }

    pub fn tolerance(&self) -> Result<Option<f32>, Error> {
        self.tuned(INSPECT, |tolerance| checked_tolerance(tolerance).is_ok())
    }

    pub fn save_tolerance(&self, tolerance: Option<f32>) -> Result<(), Error> {
        self.save_tuned(INSPECT, tolerance.map(checked_tolerance).transpose()?)
    }
}
