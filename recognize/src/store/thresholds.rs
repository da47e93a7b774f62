//! The thresholds that were tuned on the user's own photos.

use super::database::Database;
use super::tables::WITH_CHOICES;
use crate::error::Error;
use crate::settings::Task;

impl Database {
    pub fn threshold(&self, task: Task) -> Result<Option<f32>, Error> {
        if self.format < WITH_CHOICES {
            return Ok(None);
        }
        match self
            .rows("SELECT min_confidence FROM thresholds WHERE task = ?", [task.to_string()], |row| row.get(0))?
            .pop()
        {
            Some(least) if !(0.0..=1.0).contains(&least) => Err(self.damaged("its threshold is not from 0 to 1")),
            saved => Ok(saved),
        }
    }

    pub fn save_threshold(&self, task: Task, least: Option<f32>) -> Result<(), Error> {
        match least {
            Some(least) => self.write("REPLACE INTO thresholds VALUES (?, ?)", (task.to_string(), least)),
            None => self.write("DELETE FROM thresholds WHERE task = ?", [task.to_string()]),
        }
    }
}
